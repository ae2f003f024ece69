"""The size estimators on simulated surveys of the real networks."""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rds_core.networks.network import Network
from rds_core.size.estimate import estimate_size
from rds_core.support.display import tell
from rds_core.support.errors import DataUnavailable, one_of, whole_number
from rds_core.support.notes import as_notes
from rds_core.support.streams import keyed_generator
from rds_core.survey import Survey
from rds_papers.datasets.networks import NETWORKS, load_network
from rds_papers.engine.cells import run_cells
from rds_papers.own_estimators import Estimators, own_answers, with_own_rows
from rds_papers.own_functions import by_name
from rds_papers.real_networks.conditions import FIELDWORK
from rds_papers.real_networks.left_out import estimate_left_out, model_without

PUBLISHED = ("n3_psi", "n2_psi", "cross_network")
BENCHMARKED = ("calibrated", *PUBLISHED)


def run_benchmark(
    networks: Sequence[str] = NETWORKS,
    *,
    surveys: int = 100,
    bootstrap: int = 200,
    seed: int = 0,
    estimators: Estimators = BENCHMARKED,
) -> pd.DataFrame:
    """Run the size estimators on simulated surveys of real networks, under each kind of fieldwork.

    A network whose file is missing is skipped, with a message.

    Args:
        networks: Names from ``NETWORKS``. By default, all of them.
        surveys: How many surveys are made of each network under each fieldwork.
        bootstrap: The number of draws behind an interval; 0 for point estimates only.
        seed: A whole number that fixes the random numbers.
        estimators: Names of methods, and functions of your own as ``sweep`` takes them. A function
            gets the very surveys that the methods get.

    Returns:
        A row for each ``network``, ``fieldwork``, survey and ``method``. It holds the true
        ``population`` and the columns of ``estimates_of``.

    Raises:
        DataUnavailable: None of the networks can be loaded.

    >>> from rds_papers.real_networks import run_benchmark
    >>> trials = run_benchmark(["email_university"], surveys=1, bootstrap=0, estimators=["n3_psi"])
    >>> trials[["fieldwork", "method", "population"]]
           fieldwork  method  population
    0          ideal  n3_psi        1133
    1  five contacts  n3_psi        1133
    2          rough  n3_psi        1133
    """
    named = by_name("estimator", estimators, BENCHMARKED)
    shared = {"surveys": whole_number("surveys", surveys), "bootstrap": bootstrap, "seed": seed}
    cells, missing = [], {}
    for name in networks or NETWORKS:
        try:
            network = load_network(name)
        except DataUnavailable as error:
            missing[name] = error
            continue
        arrays = b"".join(values.tobytes() for values in model_without(name).values())
        same = shared | {"network": network, "weights": hashlib.sha256(arrays).hexdigest()}
        cells += [same | {"fieldwork": fieldwork} for fieldwork in FIELDWORK]
    if not cells:
        raise next(iter(missing.values()))
    for name, reason in missing.items():
        tell(f"The benchmark skipped {name}. {reason}")
    answers = own_answers(named, _surveys, cells)
    return with_own_rows(run_cells(_cell, cells, processes=True), named, answers)


def survey_of(network: Network, fieldwork: str, rng: np.random.Generator) -> Survey:
    """One of the benchmark's surveys: 500 respondents, or 250 of fewer than 4,000 people.

    Args:
        network: The population, as a ``Network``.
        fieldwork: In "ideal", respondents report all their contacts. In "five contacts", they
            report at most five. "rough" also has seeds and contacts with many ties, unused coupons,
            and degrees that are guessed and rounded.
        rng: A NumPy random generator.

    Returns:
        An anonymized ``Survey``.

    >>> import numpy as np
    >>> import rds_core as rds
    >>> from rds_papers.real_networks import survey_of
    >>> network = rds.random_network("poisson", population=1000, mean_degree=10, rng=1)
    >>> survey = survey_of(network, "five contacts", np.random.default_rng(2))
    >>> survey.sample_size, survey.hash_size
    (250, 100000)
    """
    conditions = FIELDWORK[one_of("fieldwork", fieldwork, FIELDWORK)]
    return conditions.survey(network, 500 if network.population >= 4000 else 250, rng)


def estimates_of(
    survey: Survey, network: str, bootstrap: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Estimate the size by each method of the benchmark, from one survey.

    Args:
        survey: A ``Survey`` with codes, such as one from ``survey_of``.
        network: The name of the network that was surveyed, from ``NETWORKS``. ``calibrated`` has
            the weights of the fit that left this network out.
        bootstrap: The number of draws behind an interval; 0 for point estimates only.
        rng: A NumPy random generator.

    Returns:
        A row for each ``method``, with ``estimate``, ``lower`` and ``upper``. ``cautioned`` is True
        only for ``calibrated``, and only if it warned of something in this survey.

    >>> import numpy as np
    >>> from rds_papers.real_networks import estimates_of, load_network, survey_of
    >>> rng = np.random.default_rng(1)
    >>> survey = survey_of(load_network("email_university"), "ideal", rng)
    >>> table = estimates_of(survey, "email_university", bootstrap=0, rng=rng)
    >>> table[["method", "estimate"]].round(-3)  # the truth is 1,133
              method  estimate
    0     calibrated    1000.0
    1         n3_psi    1000.0
    2         n2_psi    1000.0
    3  cross_network    1000.0
    """
    published = estimate_size(survey, PUBLISHED, bootstrap=bootstrap, rng=rng)
    ours = estimate_left_out(survey, network, bootstrap, rng)
    rows = [(r.method, r.estimate, r.lower, r.upper) for r in (ours, published, *published.others)]
    table = pd.DataFrame(rows, columns=["method", "estimate", "lower", "upper"])
    table = table.astype(dict.fromkeys(table.columns[1:], float))
    general = [note for note in as_notes(ours.warnings) if note.entry.general]
    return table.assign(
        cautioned=(table["method"] == ours.method) & bool(set(ours.warnings) - set(general))
    )


def _draw(
    network: Network, fieldwork: str, surveys: int, seed: int
) -> tuple[list[Survey], np.random.Generator]:
    """The surveys of one case, and the generator that goes on to draw their intervals."""
    rng = keyed_generator(seed, "real networks", network.name, fieldwork)
    return [survey_of(network, fieldwork, rng) for _ in range(surveys)], rng


def _surveys(cell: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], Survey]]:
    """The surveys of a cell, each after its setting."""
    network, fieldwork = cell["network"], cell["fieldwork"]
    drawn, _ = _draw(network, fieldwork, cell["surveys"], cell["seed"])
    for number, survey in enumerate(drawn):
        yield {"network": network.name, "fieldwork": fieldwork, "survey": number}, survey


def _cell(
    network: Network, fieldwork: str, surveys: int, bootstrap: int, seed: int, weights: str
) -> pd.DataFrame:
    """``weights`` is there so that new weights are not served the old ones' stored results."""
    drawn, rng = _draw(network, fieldwork, surveys, seed)
    table = pd.concat(estimates_of(survey, network.name, bootstrap, rng) for survey in drawn)
    return table.assign(network=network.name, population=network.population, fieldwork=fieldwork)


def case_scores(trials: pd.DataFrame) -> pd.DataFrame:
    """Score each method in each case, which is a network under one fieldwork.

    Args:
        trials: The result of ``run_benchmark``.

    Returns:
        A row for each ``network``, ``fieldwork`` and ``method``. ``ratio`` is the median of
        estimate / truth, ``error`` that of |log(estimate / truth)|, and ``width`` that of upper /
        lower. ``coverage``, ``no_estimate`` and ``cautioned`` are shares of the surveys.

        A survey without an estimate counts as the largest error, and one without an interval as a
        miss. A method that never gives one has no coverage or width.

    >>> import pandas as pd
    >>> from rds_papers.real_networks import case_scores
    >>> trials = pd.DataFrame({"estimate": [900, 1500], "lower": [600, 1100]})
    >>> trials["upper"] = [1200, 2200]
    >>> case = {"network": "town", "population": 1000, "fieldwork": "ideal", "method": "n3_psi"}
    >>> case_scores(trials.assign(**case, cautioned=False))[["ratio", "coverage", "width"]]
       ratio  coverage  width
    0    1.2       0.5    2.0
    """
    truth, upper = trials["population"], trials["upper"].fillna(math.inf)
    measures = trials.assign(
        ratio=trials["estimate"] / truth,
        error=np.log(trials["estimate"] / truth).abs().fillna(math.inf),
        width=(upper / trials["lower"]).fillna(math.inf),
        coverage=(trials["lower"] <= truth) & (truth <= upper),
        no_estimate=trials["estimate"].isna(),
    )
    has_intervals = trials["lower"].notna().groupby(trials["method"]).transform("any")
    measures[["coverage", "width"]] = (
        measures[["coverage", "width"]].astype(float).where(has_intervals, axis=0)
    )
    medians = dict.fromkeys(["ratio", "error", "width"], "median")
    shares = dict.fromkeys(["coverage", "no_estimate", "cautioned"], "mean")
    cases = measures.groupby(["network", "population", "fieldwork", "method"], sort=False)
    return cases.agg(medians | shares).reset_index()


def overall_scores(cases: pd.DataFrame) -> pd.DataFrame:
    """Score each method over all cases, and under each fieldwork.

    Args:
        cases: The result of ``case_scores``.

    Returns:
        A row for each ``fieldwork`` ("all" comes first) and ``method``. ``error``, ``coverage`` and
        ``no_estimate`` are means over the cases, and ``width`` is their median. ``worst_error`` and
        ``worst_coverage`` are those of the worst case.

    >>> import pandas as pd
    >>> from rds_papers.real_networks import overall_scores
    >>> cases = pd.DataFrame({"fieldwork": ["ideal", "rough"], "error": [0.1, 0.5]})
    >>> cases = cases.assign(method="n3_psi", coverage=0.9, width=2, no_estimate=0)
    >>> overall_scores(cases)[["fieldwork", "error", "worst_error"]]
      fieldwork  error  worst_error
    0       all    0.3          0.5
    1     ideal    0.1          0.1
    2     rough    0.5          0.5
    """
    by_fieldwork = [rows for _, rows in cases.groupby("fieldwork", sort=False)]
    both = pd.concat([cases.assign(fieldwork="all"), *by_fieldwork])
    scores = both.groupby(["fieldwork", "method"], sort=False).agg(
        error=("error", "mean"),
        worst_error=("error", "max"),
        coverage=("coverage", "mean"),
        worst_coverage=("coverage", "min"),
        width=("width", "median"),
        no_estimate=("no_estimate", "mean"),
    )
    return scores.reset_index()

"""Every size estimator on the same simulated surveys."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rds_core.networks.network import Network
from rds_core.size.calibrated.estimate import estimate_with
from rds_core.size.calibrated.faults import Faults
from rds_core.size.calibrated.model import WEIGHTS, load_model
from rds_core.size.estimate import estimate_size
from rds_core.size.signs_of_bias import SIGNS, signs_of_bias
from rds_core.size.sspse.estimate import size_likelihood
from rds_core.size.sspse.posterior import posterior_of
from rds_core.size.sspse.priors import size_prior
from rds_core.size_estimate import SizeEstimate
from rds_core.support.errors import DataUnavailable, InputError, whole_number
from rds_core.support.streams import keyed_generator
from rds_core.survey import Survey
from rds_papers.comparison.conditions import BRIGHTKITE, Condition
from rds_papers.datasets.brightkite import load_brightkite
from rds_papers.engine.cells import run_cells
from rds_papers.own_estimators import Estimators, own_answers, with_own_rows
from rds_papers.own_functions import by_name
from rds_papers.real_networks.left_out import path_without

FROM_CODES = ("n3_psi", "n2_psi", "cross_network", "cross_sample", "cross_alter")
FROM_IDENTITIES = ("n3", "n2", "n1", "preprint_n1")
PREPRINT_FROM_CODES = ("preprint_n2", "preprint_n3", "preprint_bootstrap")
PRIORS = {"sspse_right": 1.0, "sspse_half": 0.5, "sspse_double": 2.0}  # median over the truth
COMPARED = ("calibrated", *FROM_CODES, *PRIORS, *FROM_IDENTITIES, *PREPRINT_FROM_CODES)
_LEAST_PRIOR = 1.1  # times the sample size, which a prior's median has to exceed


def compare(
    conditions: Mapping[str, Condition],
    *,
    networks: int = 20,
    samples: int = 10,
    bootstrap: int = 400,
    seed: int = 0,
    calibrated: bool = True,
    estimators: Estimators = COMPARED,
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Run the size estimators on the same simulated surveys, under each condition.

    Brightkite is one network, which gets as many surveys as the other conditions. There
    ``calibrated`` uses the fit that left Brightkite out.

    Args:
        conditions: Each ``Condition``, by a name of your choice.
        networks: How many networks are drawn for each condition.
        samples: How many surveys are made of each network.
        bootstrap: The number of draws behind an interval; 0 for point estimates only.
        seed: A whole number that fixes the random numbers.
        calibrated: False leaves out the method of that name.
        estimators: Names of methods, and functions of your own as ``sweep`` takes them. A function
            gets the anonymized surveys that n3_psi gets.

    Returns:
        The trials, and a dict that says why any condition was skipped. The trials have a row for
        each ``condition``, ``network``, ``sample`` and ``method``. They hold the true
        ``population``, the columns of ``score``, and True or False for each sign of bias.

    >>> from rds_papers.comparison import Condition, compare
    >>> conditions = {"Small": Condition(population=500, sample_size=100)}
    >>> trials, skipped = compare(
    ...     conditions, networks=1, samples=2, bootstrap=0, estimators=["n3_psi", "n2_psi"]
    ... )
    >>> trials[["condition", "sample", "method", "population"]]
      condition  sample  method  population
    0     Small       0  n3_psi         500
    1     Small       0  n2_psi         500
    2     Small       1  n3_psi         500
    3     Small       1  n2_psi         500
    """
    named = by_name("estimator", estimators, COMPARED)
    # The two slowest methods run only if they are asked for. That changes no other's numbers.
    calibrated = calibrated and "calibrated" in named
    shared = {
        "sspse": not PRIORS.keys().isdisjoint(named),
        "samples": whole_number("samples", samples),
        "bootstrap": bootstrap,
        "seed": seed,
    }
    cells, skipped = [], {}
    for name, condition in conditions.items():
        try:
            real = load_brightkite() if condition.family == BRIGHTKITE else None
        except DataUnavailable as error:
            skipped[name] = str(error)
            continue
        weights = _weights_file(real).read_bytes()
        cell = {"name": name, "design": asdict(condition), "real": real, **shared}
        cell["weights"] = sha256(weights).hexdigest() if calibrated else None
        cells += [cell | {"number": i} for i in range(whole_number("networks", networks))]
    if not cells:
        raise InputError(" ".join(["There is no condition to compare under.", *skipped.values()]))
    answers = own_answers(named, _anonymized_surveys, cells)
    return with_own_rows(run_cells(_cell, cells, processes=True), named, answers), skipped


def score(
    survey: Survey,
    population: int,
    hash_size: int,
    bootstrap: int,
    rng: np.random.Generator,
    weights: Path | None = WEIGHTS,
) -> pd.DataFrame:
    """Estimate the size by every method of the comparison, from one survey.

    Methods that need identities see them. The others see the same survey through a hash.

    Args:
        survey: A ``Survey`` that is not yet anonymized.
        population: The true size. It sets the medians of the three priors of SS-PSE: the right
            size, half of it and double.
        hash_size: The number of possible codes.
        bootstrap: The number of draws behind an interval; 0 for point estimates only.
        rng: A NumPy random generator.
        weights: The file of fitted weights for ``calibrated``, or None to leave that method out.

    Returns:
        A row for each ``method``, with ``estimate``, ``lower``, ``upper`` and ``failure``.

    >>> import numpy as np
    >>> import rds_core as rds
    >>> from rds_papers.comparison import score
    >>> survey = rds.recruit(rds.random_network("poisson", 1000, 10, rng=1), 200, rng=2)
    >>> table = score(survey, 1000, hash_size=32_000, bootstrap=0, rng=np.random.default_rng(3))
    >>> table["method"].head(4).tolist()
    ['calibrated', 'n3_psi', 'n2_psi', 'cross_network']
    >>> round(table.set_index("method").loc["n3_psi", "estimate"].item(), -3)
    1000.0
    """
    results = _from_contacts(survey, hash_size, bootstrap, rng, weights)
    return _as_table([*results, *_sspse(survey.degree.tobytes(), population)])


def _from_contacts(
    survey: Survey, hash_size: int, bootstrap: int, rng: np.random.Generator, weights: Path | None
) -> list[SizeEstimate]:
    """The estimates of all methods but SS-PSE, which reads only the degrees."""
    hashed = survey.anonymize(hash_size, rng=rng)
    results = []
    for seen, methods in ((hashed, FROM_CODES + PREPRINT_FROM_CODES), (survey, FROM_IDENTITIES)):
        first = estimate_size(seen, methods, bootstrap=bootstrap, rng=rng)
        results += [first, *first.others]
    if weights:
        told = Faults(survey.code_error, survey.outsiders)
        results.append(estimate_with(load_model(weights), hashed, bootstrap, rng, told))
    return results


def _as_table(results: list[SizeEstimate]) -> pd.DataFrame:
    results = sorted(results, key=lambda result: COMPARED.index(result.method))
    kinds = {"method": "string", "estimate": float, "lower": float, "upper": float}
    kinds["failure"] = "string"
    columns = {name: [getattr(result, name) for result in results] for name in kinds}
    return pd.DataFrame(columns).astype(kinds)


def size_accuracy(trials: pd.DataFrame) -> pd.DataFrame:
    """Measure how close each method comes to the true size.

    Args:
        trials: The trials from ``compare``.

    Returns:
        A row for each ``condition`` and ``method``, with the ``population``, the number of
        ``surveys``, the ``failure_rate`` and four measures. ``bias`` is the median estimate over
        the truth, less 1, among the surveys with an estimate. ``coverage`` is the share of
        intervals that hold the truth. ``error`` is the median of |log(estimate / truth)|, and
        ``width`` that of upper / lower.

        A failure counts as the largest error, and a missing interval as one that misses and is as
        wide as any. Either median is NaN if it falls among those; ``coverage`` is NaN without any
        interval.

    >>> import pandas as pd
    >>> from rds_papers.comparison import size_accuracy
    >>> trials = pd.DataFrame({"estimate": [900, 1500], "lower": [600, 1100]})
    >>> trials["upper"] = [1200, 2200]
    >>> trials = trials.assign(condition="Baseline", method="n3_psi", population=1000)
    >>> size_accuracy(trials)[["method", "bias", "coverage", "width"]]
       method  bias  coverage  width
    0  n3_psi   0.2       0.5    2.0
    """
    truth, lower = trials["population"], trials["lower"]
    ratio, upper = trials["estimate"] / truth, trials["upper"].fillna(math.inf)
    measures = pd.DataFrame(
        {
            "population": truth,
            "bias": ratio - 1,
            "error": np.log(ratio).abs().fillna(math.inf),
            "failed": ratio.isna(),
            "covered": (lower <= truth) & (truth <= upper),
            "width": (upper / lower).fillna(math.inf),
            "has_interval": lower.notna(),
        }
    )
    summary = measures.groupby([trials["condition"], trials["method"]], sort=False).agg(
        population=("population", "first"),
        surveys=("failed", "size"),
        bias=("bias", "median"),
        error=("error", "median"),
        failure_rate=("failed", "mean"),
        coverage=("covered", "mean"),
        width=("width", "median"),
        has_interval=("has_interval", "any"),
    )
    summary["coverage"] = summary["coverage"].where(summary.pop("has_interval"))
    return summary.replace(math.inf, math.nan).reset_index()


def warning_rates(trials: pd.DataFrame) -> pd.DataFrame:
    """For each condition, the share of surveys in which ``rds-core size`` warns of each sign.

    Args:
        trials: The trials from ``compare``.

    Returns:
        A table with the conditions as its index, and a column for each sign of bias.

    >>> from rds_papers.comparison import Condition, compare, warning_rates
    >>> conditions = {"Small": Condition(population=500, sample_size=100)}
    >>> trials, skipped = compare(
    ...     conditions, networks=1, samples=2, bootstrap=0, estimators=["n3_psi", "n2_psi"]
    ... )
    >>> warning_rates(trials).columns.tolist()
    ['clustering', 'disagreement', 'large share', 'short lists', 'rough degrees']
    """
    return trials.groupby("condition", sort=False)[list(SIGNS)].mean()


def _weights_file(real: Network | None) -> Path:
    return path_without("friends") if real else WEIGHTS  # the group that holds Brightkite


@lru_cache(maxsize=4096)  # conditions that change only the contacts share their degrees
def _sspse(degrees: bytes, population: int) -> tuple[SizeEstimate, ...]:
    degree = np.frombuffer(degrees)
    likelihood = size_likelihood(Survey(recruiter=np.full(len(degree), -1), degree=degree))
    results = []
    for method, factor in PRIORS.items():
        median = max(factor * population, _LEAST_PRIOR * len(degree))
        posterior = posterior_of(likelihood, size_prior(len(degree), prior_median=median))
        lower, upper = posterior.interval
        results.append(
            SizeEstimate(method=method, estimate=posterior.median, lower=lower, upper=upper)
        )
    return tuple(results)


def _draw(
    condition: Condition, network: Network, number: int, sample: int, seed: int
) -> tuple[Survey, np.random.Generator]:
    """One survey, and the generator that goes on to hash it."""
    # The key leaves the condition out, so faults of fieldwork befall the same respondents.
    rng = keyed_generator(seed, "compare surveys", number, sample)
    return condition.survey(network, rng), rng


def _anonymized_surveys(cell: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], Survey]]:
    """The surveys of a cell as ``score`` hashes them, each after its setting."""
    condition, number = Condition(**cell["design"]), cell["number"]
    network = cell["real"] or condition.network(number, cell["seed"])
    for sample in range(cell["samples"]):
        plain, rng = _draw(condition, network, number, sample, cell["seed"])
        survey = plain.anonymize(condition.hash_size, rng=rng)
        yield {"condition": cell["name"], "network": number, "sample": sample}, survey


def _cell(
    name: str,
    design: Mapping[str, Any],
    real: Network | None,
    number: int,
    samples: int,
    bootstrap: int,
    seed: int,
    sspse: bool,
    weights: str | None,  # a digest, so that stored trials of other weights are not reused
) -> pd.DataFrame:
    condition, file = Condition(**design), _weights_file(real) if weights else None
    network = real or condition.network(number, seed)
    tables = []
    for sample in range(samples):
        survey, rng = _draw(condition, network, number, sample, seed)
        results = _from_contacts(survey, condition.hash_size, bootstrap, rng, file)
        if sspse:
            results += _sspse(survey.degree.tobytes(), network.population)
        table = _as_table(results)
        by_default = table[table["method"].isin(FROM_CODES)].set_index("method")["estimate"]
        shown = signs_of_bias(survey, by_default.dropna().to_dict())
        warned = {sign: sign in shown for sign in SIGNS}
        tables.append(table.assign(network=number, sample=sample, **warned))
    return pd.concat(tables).assign(condition=name, population=network.population)

"""The size estimators on simulated surveys of the real networks."""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rds_core.display import tell
from rds_core.errors import DataUnavailable, one_of, whole_number
from rds_core.networks.network import Network
from rds_core.size.estimate import estimate_size
from rds_core.streams import keyed_generator
from rds_core.survey import Survey
from rds_field.progress import progress
from rds_papers.datasets.networks import NETWORKS, load_network
from rds_papers.engine.cells import run_cells
from rds_papers.own_estimators import Estimators, by_name, own_sizes, with_own_rows
from rds_papers.real_networks.fieldwork import FIELDWORK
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
    """A row for each network, fieldwork, survey and method. Missing networks are skipped.

    ``estimators`` are names of methods, and functions of your own from a ``Survey`` to a size or
    None. A function gets the very surveys that the methods get, and has no interval.
    """
    named = by_name(estimators, BENCHMARKED)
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
    sizes = own_sizes(named, _surveys(cells))
    return with_own_rows(run_cells(_cell, cells, processes=True), named, sizes)


def survey_of(network: Network, fieldwork: str, rng: np.random.Generator) -> Survey:
    """One of the benchmark's surveys: 500 respondents, or 250 of fewer than 4,000 people."""
    conditions = FIELDWORK[one_of("fieldwork", fieldwork, FIELDWORK)]
    return conditions.survey(network, 500 if network.population >= 4000 else 250, rng)


def estimates_of(
    survey: Survey, network: str, bootstrap: int, rng: np.random.Generator
) -> pd.DataFrame:
    """A row a method. ``calibrated`` has the weights of the fit that left ``network`` out."""
    published = estimate_size(survey, PUBLISHED, bootstrap=bootstrap, rng=rng)
    ours = estimate_left_out(survey, network, bootstrap, rng)
    rows = [(r.method, r.estimate, r.lower, r.upper) for r in (ours, published, *published.others)]
    table = pd.DataFrame(rows, columns=["method", "estimate", "lower", "upper"])
    table = table.astype(dict.fromkeys(table.columns[1:], float))
    return table.assign(cautioned=(table["method"] == ours.method) & bool(ours.warnings))


def _draw(
    network: Network, fieldwork: str, surveys: int, seed: int
) -> tuple[list[Survey], np.random.Generator]:
    """The surveys of one case, and the generator that goes on to draw their intervals."""
    rng = keyed_generator(seed, "real networks", network.name, fieldwork)
    return [survey_of(network, fieldwork, rng) for _ in range(surveys)], rng


def _surveys(cells: Sequence[Mapping[str, Any]]) -> Iterator[tuple[dict[str, Any], Survey]]:
    """The surveys of these cells, each after its setting."""
    for cell in progress(cells, len(cells)):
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
    """A row for each method in each case, which is a network under one fieldwork.

    ``ratio`` is the median of estimate / truth, ``error`` that of |log(estimate / truth)|, and
    ``width`` that of upper / lower. A survey without an estimate counts as the largest error, and
    one without an interval as a miss. A method that never gives one has no coverage or width.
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
    """Each method over all cases and under each fieldwork: means, but the median of the widths."""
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

"""The simulation study of Gile and Handcock (2015): Figs 1 and 2, and Table 4."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from rds_core.networks.network import Network
from rds_core.prevalence.estimate import estimate_prevalence
from rds_core.prevalence.methods import METHODS
from rds_core.prevalence.result import LevelEstimate
from rds_core.sampling.recruitment import simple_rules
from rds_core.sampling.sample import check_sample, survey_by_rules
from rds_core.sampling.seeds import draw_seeds, seed_pool
from rds_core.support.errors import number, whole_number
from rds_core.support.streams import Rng, generator, keyed_generator, new_stream
from rds_core.survey import Survey
from rds_papers.engine.cells import CellFunction, run_cells
from rds_papers.gile2015.gwesp import gwesp, with_gwesp
from rds_papers.gile2015.two_groups import two_group_network

TIES_TO = {1: "infected_contacts"}
_NETWORKS_PER_CELL = 20
_NETWORKS_FOR_MEAN_GWESP = 50


@dataclass(frozen=True, kw_only=True)
class Condition:
    """A population and how it is surveyed. The defaults are those of Tables 1 and 2.

    Attributes:
        population, mean_degree, prevalence, homophily, differential_activity: The network, as in
            ``two_group_network``.
        sample_size, seeds: The numbers of respondents and of first respondents.
        infected_seeds: Draw the seeds from the infected alone.
        referral_bias: How much likelier an infected contact is to be given a coupon.
        gwesp_decay, gwesp_factor: Raise GWESP with this θ to this multiple of its mean. GWESP
            measures how many contacts two tied people share.

    >>> from rds_papers.gile2015 import Condition
    >>> condition = Condition(population=1000, homophily=2, infected_seeds=True)
    >>> condition.prevalence, condition.sample_size, condition.seeds
    (0.2, 500, 10)
    """

    population: int
    homophily: float = 1
    differential_activity: float = 1
    infected_seeds: bool = False
    referral_bias: float = 1
    gwesp_decay: float = 0
    gwesp_factor: float = 1
    prevalence: float = 0.2
    mean_degree: float = 7
    sample_size: int = 500
    seeds: int = 10


def draw_survey(condition: Condition, *, rng: Rng = None) -> Survey:
    """One network and one survey of it: seeds by degree, two coupons each, wave by wave.

    Args:
        condition: The population and how it is surveyed.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A ``Survey``. Its ``data`` has the columns ``infected`` (1 or 0) and ``infected_contacts``,
        the number of a respondent's ties to infected people.

    >>> from rds_papers.gile2015 import Condition, draw_survey
    >>> survey = draw_survey(Condition(population=1000, seeds=5, infected_seeds=True), rng=1)
    >>> survey.data["infected"].head(5).tolist()  # the seeds
    [1, 1, 1, 1, 1]
    """
    rng = generator(rng)
    network = draw_population(condition, rng)
    infected = network.attributes["infected"]
    if condition.gwesp_factor != 1:
        decay = condition.gwesp_decay
        target = condition.gwesp_factor * _mean_gwesp(condition)
        network = with_gwesp(network, target, decay, infected, rng=rng)
    running = np.concatenate([[0], np.cumsum(infected[network.indices], dtype=np.int64)])
    contacts = {TIES_TO[1]: np.diff(running[network.indptr])}
    network = replace(network, attributes={**network.attributes, **contacts})

    eligible = infected == 1 if condition.infected_seeds else None
    pool, stream = seed_pool(network, condition.seeds, "degree", eligible), new_stream(rng)
    seeds = draw_seeds(pool, condition.seeds, np.zeros(network.population, np.bool_), stream)
    preference = np.array([1, number("referral_bias", condition.referral_bias, 0.01, 100)])
    rules = simple_rules(2, by_waves=True)._replace(group=infected, preference=preference)
    return survey_by_rules(network, condition.sample_size, seeds, rules, stream)


def run_study(
    conditions: Mapping[str, Condition],
    networks: int,
    *,
    seed: int,
    bootstrap: int = 0,
    methods: Sequence[str] = tuple(METHODS),
) -> pd.DataFrame:
    """Run the prevalence estimators on simulated surveys, under each condition.

    Args:
        conditions: Each ``Condition``, by a name of your choice.
        networks: How many networks are drawn for each condition, at least 2. Each is surveyed once.
        seed: A whole number that fixes the random numbers.
        bootstrap: The number of draws behind an interval; 0 for point estimates only.
        methods: Names of methods of ``estimate_prevalence``. By default, all of them.

    Returns:
        A row for each ``condition``, ``network`` and ``method``. It holds the ``truth``, the
        ``estimate``, its standard error ``se``, and the interval from ``lower`` to ``upper``. A
        failed estimate is NaN.

    When the infected have twice as many ties, the plain mean is too high, and ss corrects it:

    >>> from rds_papers.gile2015 import Condition, run_study
    >>> active = Condition(population=5000, prevalence=0.2, differential_activity=2)
    >>> trials = run_study({"active": active}, networks=5, seed=1, methods=["mean", "ss"])
    >>> trials.groupby("method")["estimate"].mean().round(1).to_dict()
    {'mean': 0.3, 'ss': 0.2}
    """
    options = {"seed": seed, "bootstrap": bootstrap, "methods": list(methods)}
    return run_conditions(study_cell, conditions, networks, options)


def run_conditions(
    cell: CellFunction,
    conditions: Mapping[str, Condition],
    networks: int,
    options: Mapping[str, Any],
) -> pd.DataFrame:
    """Run ``cell(condition, first, last, **options)`` over the networks of each condition."""
    networks = whole_number("networks", networks, 2)
    cells = [
        {"condition": asdict(condition), "first": i, "last": min(i + _NETWORKS_PER_CELL, networks)}
        for condition in conditions.values()
        for i in range(0, networks, _NETWORKS_PER_CELL)
    ]
    trials = run_cells(cell, [{**each, **options} for each in cells], processes=True)
    trials.insert(0, "condition", np.repeat(list(conditions), len(trials) // len(conditions)))
    return trials


def study_cell(
    condition: dict[str, Any], first: int, last: int, seed: int, bootstrap: int, methods: list[str]
) -> pd.DataFrame:
    """Every method's estimate on the networks numbered from ``first`` up to ``last``."""
    settings, rows = Condition(**condition), []
    for network in range(first, last):
        rng = keyed_generator(seed, "gile2015", condition, network)
        survey = draw_survey(settings, rng=rng)
        found = infected_share(
            survey, methods, settings.population, bootstrap=bootstrap, ties_to=TIES_TO, rng=rng
        )
        rows += [{"network": network, "truth": true_share(settings), **row} for row in found]
    return pd.DataFrame(rows)


def true_share(condition: Condition) -> float:
    """The prevalence, once the number infected is whole."""
    return round(condition.population * condition.prevalence) / condition.population


def infected_share(
    survey: Survey, methods: Sequence[str], population: int, **options: Any
) -> list[dict[str, Any]]:
    """One record a method. ``options`` are those of ``estimate_prevalence``."""
    if not survey.data["infected"].any():  # a tiny survey can miss the infected
        return [{"method": method} | infected_numbers([]) for method in methods]
    result = estimate_prevalence(
        survey, "infected", methods, population=population, interval="bootstrap", **options
    )
    return [{"method": method} | infected_numbers(result[method].levels) for method in methods]


def infected_numbers(levels: Sequence[LevelEstimate]) -> dict[str, float]:
    """The numbers for the level "1", NaN where there is none."""
    names = ["estimate", "se", "lower", "upper", "affected_lower", "affected_upper"]
    level = next((each for each in levels if each.level == "1"), None)
    numbers = np.array([level and getattr(level, name) for name in names], float)
    return dict(zip(names, numbers, strict=True))


def prevalence_accuracy(
    trials: pd.DataFrame, by: Sequence[str] = ("condition", "method")
) -> pd.DataFrame:
    """Bias, spread and coverage. A failed estimate counts as an interval that missed.

    ``coverage`` is that of this package's 95% interval; ``coverage_95`` and ``coverage_90`` are
    those of the paper's, the estimate plus or minus a Gaussian quantile times the standard error.

    Args:
        trials: The result of ``run_study`` or ``run_shaped_surveys``.
        by: The columns that define a group of trials.

    Returns:
        A row for each group, with its numbers of ``trials`` and ``failures``. ``bias`` is the mean
        error, ``mse`` the mean squared error, and ``se_observed`` the standard deviation of the
        estimates. If the trials have standard errors, their mean ``se_bootstrap`` and the three
        coverages follow.

    >>> import pandas as pd
    >>> from rds_papers.gile2015 import prevalence_accuracy
    >>> trials = pd.DataFrame({"estimate": [0.2, 0.3], "lower": [0.15, 0.25]})
    >>> trials = trials.assign(upper=[0.25, 0.35], method="vh", truth=0.2, se=0.025)
    >>> prevalence_accuracy(trials, by=["method"])[["method", "bias", "mse", "coverage"]]
      method  bias    mse  coverage
    0     vh  0.05  0.005       0.5
    """
    error = trials["estimate"] - trials["truth"]
    scored = trials.assign(
        error=error,
        squared=error**2,
        failed=error.isna(),
        covered=trials["truth"].between(trials["lower"], trials["upper"]),
        within_95=error.abs() <= NormalDist().inv_cdf(0.975) * trials["se"],
        within_90=error.abs() <= NormalDist().inv_cdf(0.95) * trials["se"],
    )
    summary = scored.groupby(list(by), sort=False).agg(
        trials=("error", "size"),
        failures=("failed", "sum"),
        bias=("error", "mean"),
        se_observed=("estimate", "std"),
        mse=("squared", "mean"),
        se_bootstrap=("se", "mean"),
        coverage=("covered", "mean"),
        coverage_95=("within_95", "mean"),
        coverage_90=("within_90", "mean"),
    )
    if trials["se"].isna().all():
        summary = summary.loc[:, :"mse"]
    return summary.reset_index()


def draw_population(condition: Condition, rng: np.random.Generator) -> Network:
    """The condition's network, before any GWESP is added."""
    check_sample(condition.population, condition.sample_size, condition.seeds)
    return two_group_network(
        condition.population,
        condition.mean_degree,
        prevalence=condition.prevalence,
        homophily=condition.homophily,
        differential_activity=condition.differential_activity,
        rng=rng,
    )


@cache
def _mean_gwesp(condition: Condition) -> float:
    rng = keyed_generator("mean gwesp")
    networks = (draw_population(condition, rng) for _ in range(_NETWORKS_FOR_MEAN_GWESP))
    return float(np.mean([gwesp(network, condition.gwesp_decay) for network in networks]))

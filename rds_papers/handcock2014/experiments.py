"""The simulation study of SS-PSE in Handcock, Gile and Mar (2014, §4): Figs 5 and 6."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from rds_core.size.sspse.estimate import size_likelihood
from rds_core.size.sspse.posterior import posterior_of
from rds_core.size.sspse.priors import size_prior
from rds_core.support.errors import number
from rds_core.support.streams import keyed_generator
from rds_papers.gile2015.experiments import Condition, draw_survey, run_conditions

DEGREE_PRIOR = (7, 3)  # §4: the prior guesses at the mean and standard deviation of degree


def prior_means(population: int, sample_size: int) -> dict[str, float]:
    """The paper's three guesses at the size."""
    return {"low": (population + sample_size) / 2, "accurate": population, "high": 2 * population}


def run_sizes(
    conditions: Mapping[str, Condition], networks: int, *, cap_factors: Sequence[float], seed: int
) -> pd.DataFrame:
    """Run SS-PSE on simulated surveys, with a low, an accurate and a high guess at the size.

    The guesses are the means of the priors: halfway from the sample size to the truth, the truth,
    and twice the truth.

    Args:
        conditions: Each ``rds_papers.gile2015.Condition``, by a name of your choice.
        networks: How many networks are drawn for each condition, at least 2. Each is surveyed once.
        cap_factors: The largest sizes allowed, as multiples of the prior's mean, from 1.5 to 1,000.
        seed: A whole number that fixes the random numbers.

    Returns:
        A row for each ``condition``, ``network``, ``prior`` and ``cap_factor``. It holds the true
        ``population``, the posterior's ``mean`` and ``median``, and its 95% interval from ``lower``
        to ``upper``.

    >>> from rds_papers.gile2015 import Condition
    >>> from rds_papers.handcock2014 import run_sizes
    >>> conditions = {"small": Condition(population=200, sample_size=60)}
    >>> trials = run_sizes(conditions, networks=2, cap_factors=[5], seed=1)
    >>> trials.groupby("prior")["mean"].mean().sort_values().index.tolist()  # the guess matters
    ['low', 'accurate', 'high']
    """
    factors = [number("Each cap factor", factor, 1.5, 1000) for factor in cap_factors]
    return run_conditions(size_cell, conditions, networks, {"cap_factors": factors, "seed": seed})


def size_cell(
    condition: dict[str, Any], first: int, last: int, cap_factors: list[float], seed: int
) -> pd.DataFrame:
    """The posterior's summaries on the networks numbered from ``first`` up to ``last``."""
    settings, rows = Condition(**condition), []
    population, n = settings.population, settings.sample_size
    priors = {
        (name, factor): size_prior(n, prior_mean=mean, max_population=round(factor * mean))
        for factor in cap_factors
        for name, mean in prior_means(population, n).items()
    }
    for network in range(first, last):
        rng = keyed_generator(seed, "handcock2014", condition, network)
        likelihood = size_likelihood(draw_survey(settings, rng=rng), degree_prior=DEGREE_PRIOR)
        for (name, factor), prior in priors.items():
            posterior = posterior_of(likelihood, prior)
            found = posterior.mean, posterior.median, *posterior.interval
            rows.append((population, network, name, factor, *found))
    columns = ["population", "network", "prior", "cap_factor", "mean", "median", "lower", "upper"]
    return pd.DataFrame(rows, columns=columns)


def summarise_sizes(trials: pd.DataFrame) -> pd.DataFrame:
    """What Figs 5 and 6 show, as multiples of the true size.

    Args:
        trials: The result of ``run_sizes``.

    Returns:
        A row for each ``cap_factor``, ``condition`` and ``prior``, with its number of ``trials``.
        ``mean``, ``low`` and ``high`` are the mean and the central 95% of the posterior means.
        ``median_upper`` and ``median`` are the medians of the upper ends and of the posterior
        medians. ``coverage`` is the share of intervals that hold the truth.

    >>> import pandas as pd
    >>> from rds_papers.handcock2014 import summarise_sizes
    >>> trials = pd.DataFrame({"mean": [900, 1500], "median": [800, 1400], "lower": [600, 1100]})
    >>> case = {"cap_factor": 5, "condition": "plain", "population": 1000, "prior": "high"}
    >>> summarise_sizes(trials.assign(upper=3000, **case))[["mean", "median_upper", "coverage"]]
       mean  median_upper  coverage
    0   1.2           3.0       0.5
    """
    truth = trials["population"]
    groups = trials.assign(
        **{name: trials[name] / truth for name in ("mean", "median", "upper")},
        covered=truth.between(trials["lower"], trials["upper"]),
    ).groupby(["cap_factor", "condition", "population", "prior"], sort=False)
    columns = {
        "mean": groups["mean"].mean(),
        "low": groups["mean"].quantile(0.025),
        "high": groups["mean"].quantile(0.975),
        "coverage": groups["covered"].mean(),
        "median_upper": groups["upper"].median(),
        "median": groups["median"].median(),
        "trials": groups.size(),
    }
    return pd.DataFrame(columns).reset_index()

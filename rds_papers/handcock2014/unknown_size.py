"""Fig 7 of Handcock, Gile and Mar (2014): ss when the population's size is itself estimated."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rds_core.prevalence.estimate import fit_method
from rds_core.prevalence.intervals import level_estimates
from rds_core.prevalence.observed import observe
from rds_core.prevalence.outcome import read_outcome
from rds_core.prevalence.population import as_population
from rds_core.size.sspse.estimate import size_likelihood
from rds_core.size.sspse.posterior import posterior_of
from rds_core.size.sspse.priors import size_prior
from rds_core.size_estimate import SizeEstimate
from rds_core.support.streams import keyed_generator, new_stream
from rds_papers.gile2015.experiments import (
    Condition,
    draw_survey,
    infected_numbers,
    prevalence_accuracy,
    run_conditions,
    true_share,
)
from rds_papers.handcock2014.experiments import DEGREE_PRIOR


def run_unknown_size(
    conditions: Mapping[str, Condition],
    prior_means: Sequence[float],
    networks: int,
    *,
    bootstrap: int,
    seed: int,
) -> pd.DataFrame:
    """Estimate the prevalence by ss on simulated surveys, when the population's size is not known.

    ss is told the "prior mean" or the "posterior mean" as if it were exact, as in the paper, or the
    "whole posterior", as ``estimate_prevalence`` takes a size estimate.

    Args:
        conditions: Each ``rds_papers.gile2015.Condition``, by a name of your choice.
        prior_means: The guesses at the size. Each is the mean of a prior for SS-PSE.
        networks: How many networks are drawn for each condition, at least 2. Each is surveyed once.
        bootstrap: The number of draws behind an interval.
        seed: A whole number that fixes the random numbers.

    Returns:
        A row for each ``condition``, ``network``, ``prior_mean`` and ``size``, which is what ss was
        told. It holds the true prevalence ``truth``, with ``estimate``, ``se``, ``lower`` and
        ``upper``. It also holds the true number ``infected``, with an interval from
        ``affected_lower`` to ``affected_upper``.

    >>> from rds_papers.gile2015 import Condition
    >>> from rds_papers.handcock2014 import run_unknown_size
    >>> conditions = {"small": Condition(population=200, sample_size=60)}
    >>> trials = run_unknown_size(conditions, [300], networks=2, bootstrap=100, seed=1)
    >>> trials[["network", "size", "truth", "infected"]].head(3)
       network             size  truth  infected
    0        0       prior mean    0.2      40.0
    1        0   posterior mean    0.2      40.0
    2        0  whole posterior    0.2      40.0
    """
    options = {"prior_means": list(prior_means), "bootstrap": bootstrap, "seed": seed}
    return run_conditions(unknown_size_cell, conditions, networks, options)


def unknown_size_cell(
    condition: dict[str, Any],
    first: int,
    last: int,
    prior_means: list[float],
    bootstrap: int,
    seed: int,
) -> pd.DataFrame:
    """The networks numbered from ``first`` up to ``last``."""
    settings, rows = Condition(**condition), []
    priors = {mean: size_prior(settings.sample_size, prior_mean=mean) for mean in prior_means}
    truth = {"truth": true_share(settings), "infected": true_share(settings) * settings.population}
    for network in range(first, last):
        key = seed, "handcock2014 prevalence", condition, network
        survey = draw_survey(settings, rng=keyed_generator(*key))
        observed = observe(survey, read_outcome(survey, "infected"))
        likelihood = size_likelihood(survey, degree_prior=DEGREE_PRIOR)
        for mean, prior in priors.items():
            rng, posterior = keyed_generator(*key, mean), posterior_of(likelihood, prior)
            whole = SizeEstimate(
                method="sspse",
                estimate=posterior.median,
                upper=posterior.interval[1],
                draws=posterior.quantile(np.linspace(0.0005, 0.9995, 1000)),
            )
            sizes: dict[str, float | SizeEstimate] = {
                "prior mean": mean,
                "posterior mean": posterior.mean,
                "whole posterior": whole,
            }
            for name, size in sizes.items():
                population = as_population(size, survey.sample_size, bootstrap)
                fit = fit_method("ss", observed, population, bootstrap, new_stream(rng))
                numbers = infected_numbers(level_estimates(observed, fit, population, rng))
                rows.append(
                    {"network": network, "prior_mean": mean, "size": name} | truth | numbers
                )
    return pd.DataFrame(rows)


def summarise_unknown_size(trials: pd.DataFrame) -> pd.DataFrame:
    """Measure how well ss does when the population's size is not known.

    Args:
        trials: The result of ``run_unknown_size``.

    Returns:
        A row for each ``condition``, ``prior_mean`` and ``size``. It has the ``bias``, ``mse`` and
        ``coverage`` of ``prevalence_accuracy``. ``low`` and ``high`` hold the central 95% of the
        estimates. ``coverage_of_people`` is the share of intervals that hold the true number of
        infected people.

    >>> from rds_papers.gile2015 import Condition
    >>> from rds_papers.handcock2014 import run_unknown_size, summarise_unknown_size
    >>> conditions = {"small": Condition(population=200, sample_size=60)}
    >>> trials = run_unknown_size(conditions, [300], networks=2, bootstrap=100, seed=1)
    >>> summarise_unknown_size(trials)[["size", "trials", "failures"]]
                  size  trials  failures
    0       prior mean       2         0
    1   posterior mean       2         0
    2  whole posterior       2         0
    """
    by = ["condition", "prior_mean", "size"]
    covered = trials["infected"].between(trials["affected_lower"], trials["affected_upper"])
    groups = trials.assign(covered=covered).groupby(by, sort=False)
    more = {
        "low": groups["estimate"].quantile(0.025),
        "high": groups["estimate"].quantile(0.975),
        "coverage_of_people": groups["covered"].mean(),
    }
    summary = prevalence_accuracy(trials, by).drop(columns=["coverage_95", "coverage_90"])
    return summary.join(pd.DataFrame(more), on=by)

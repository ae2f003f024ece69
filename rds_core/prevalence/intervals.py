"""From weights and bootstrap draws to each level's estimate, interval and number of people."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from rds_core.prevalence.mixing import network_structure
from rds_core.prevalence.observed import Observed
from rds_core.prevalence.population import Population
from rds_core.prevalence.result import LevelEstimate
from rds_core.prevalence.weights import weighted
from rds_core.support.arrays import Floats

_Z = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Fit:
    """What a method makes of a survey.

    Attributes:
        weights: One a respondent, on any scale.
        draws: One row of estimates for each of ``Population.draws``; NaN where there is none.
        with_replacement: The standard error is then at least that of independent respondents.
            Resampling a single chain, for one, would otherwise give 0.
    """

    weights: Floats
    draws: Floats
    with_replacement: bool = False
    warnings: tuple[str, ...] = ()


def level_estimates(
    observed: Observed, fit: Fit, population: Population, rng: np.random.Generator
) -> tuple[LevelEstimate, ...]:
    """One estimate a level."""
    outcome, weights = observed.outcome, fit.weights / fit.weights.sum()
    homophily = activity = np.full(len(outcome.levels), np.nan)
    if not outcome.numeric:
        homophily, activity = network_structure(observed, weights)
    used, valid = weights > 0, ~np.isnan(fit.draws).any(axis=1)
    levels = []
    for k, (values, draws) in enumerate(zip(outcome.values.T, fit.draws[valid].T, strict=True)):
        estimate = weighted(weights, values)
        numbers = {"homophily": homophily[k], "differential_activity": activity[k]}
        numbers["sample_share"] = values[used].mean()
        people = None if outcome.numeric else population.size
        if people is not None:
            numbers["affected"] = people * estimate
        if len(draws) > 1 and used.sum() > 1:
            squares, se = (values - estimate) ** 2, float(draws.std(ddof=1))
            if fit.with_replacement:
                se = max(se, math.sqrt(weights**2 @ squares))
            spread = float(weights @ squares)
            numbers |= {
                "se": se,
                "design_effect": se**2 * used.sum() / spread if spread else np.nan,
            }
            if outcome.numeric:
                ends = estimate + se * np.array([-_Z, _Z])
            else:
                # A share of 0 or 1 has no spread to measure; Kish's effective size stands in.
                per_respondent = se**2 / spread if spread else float(weights @ weights)
                ends = wilson(estimate, per_respondent, np.array([-_Z, _Z]))
                if people is not None and population.uncertainty_known:
                    sizes = population.draws[valid]
                    if sizes[0] == sizes[-1]:
                        low, high = sizes[0] * ends
                    else:
                        shares = wilson(estimate, per_respondent, _normal_scores(draws, rng))
                        products = np.where(shares > 0, sizes, 0) * shares
                        low, high = np.quantile(products, [0.025, 0.975], method="inverted_cdf")
                    numbers["affected_lower"] = low
                    numbers["affected_upper"] = high if population.bounded else np.inf
            numbers["lower"], numbers["upper"] = ends
        levels.append(
            LevelEstimate(
                level=outcome.levels[k],
                estimate=estimate,
                respondents=int(used.sum() if outcome.numeric else used @ values),
                n=int(used.sum()),
                missing=int((~used).sum()),
                **{name: float(value) for name, value in numbers.items() if np.isfinite(value)},
            )
        )
    return tuple(levels)


def wilson(share: float | Floats, inverse_size: float | Floats, z: Floats) -> Floats:
    """Wilson's limits for a share, ``z`` standard errors away, at a given 1 / sample size."""
    shift = z**2 * inverse_size
    margin = z * np.sqrt(inverse_size * (np.abs(share * (1 - share)) + shift / 4))
    limits = np.clip((share + shift / 2 + margin) / (1 + shift), 0, 1)
    return np.where(z < 0, np.minimum(limits, share), np.maximum(limits, share))


def _normal_scores(draws: Floats, rng: np.random.Generator) -> Floats:
    """Standard normal values in the draws' order, which keeps their link with the population."""
    rank = np.lexsort((rng.random(len(draws)), draws)).argsort()
    return np.array([NormalDist().inv_cdf(p) for p in (rank + 0.5) / len(draws)])

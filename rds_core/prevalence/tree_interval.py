"""The ``trees`` interval, for the means of groups of respondents.

Student's t has 20 degrees of freedom: more with over 21 trees of equal weight, and at most the
number of respondents less one. The other cases:

- A share of 0 or 1: the effective sample size comes from the weights and the fourth answer of
  ``tree_variance``.
- ``sh``: each respondent's error also holds their effect on the recruitment between levels.
- ``ss``: the variance falls as the population runs out, to 0 in a census. It starts to fall at a
  tenth sampled, so the interval does not jump where ``ss`` takes the lead.
- An estimated population: the variance of ``ss`` over 20 quantiles of the size is added. For the
  number of people, the margins of size and share are added in squares, as logarithms.
- A difference: Newcombe's interval, from the groups' own intervals and their correlation. That is
  lowered by the groups' own r, since groups that keep apart share less of their error.
- Pooled sites: the margins of each site's share and size are added in squares. Differences between
  pooled groups take the groups as independent, which is usually too wide.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from rds_core.prevalence.intervals import wilson
from rds_core.prevalence.observed import Observed
from rds_core.prevalence.population import SMALL_FRACTION, Population
from rds_core.prevalence.tree_variance import (
    covariances,
    model_covariance,
    recruit_correlation,
    tree_sums,
)
from rds_core.prevalence.weights import salganik_heckathorn_slopes, successive_sampling, weighted
from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.survey import MISSING

DEGREES_OF_FREEDOM = 20


@dataclass(frozen=True)
class Weighting:
    """A method's weights, and what else moves its estimate.

    Attributes:
        by_size: The weights for each of ``Population.quantiles``; one row if they do not vary.
        unsampled: The factor on the variance for a population that runs out.
        slopes: For sh: each respondent's levels, and ``salganik_heckathorn_slopes``.
    """

    recruiter: Ints
    weights: Floats
    by_size: Floats
    unsampled: float = 1.0
    slopes: tuple[Floats, Floats] | None = None


def weighting(
    method: str, observed: Observed, weights: Floats, population: Population
) -> Weighting:
    """What the interval needs to know of ``method``, which gave these ``weights``."""
    plain = Weighting(observed.recruiter, weights, weights[None])
    if method == "sh":
        slopes = salganik_heckathorn_slopes(observed)
        return replace(plain, slopes=(observed.outcome.values, slopes))
    if method not in ("ss", "ma"):
        return plain
    people = np.array([successive_sampling(observed, size) for size in population.quantiles])
    asked = observed.outcome.missing + (observed.outcome.group != MISSING).sum()
    sampled = people.sum(axis=1) / (people**2).sum(axis=1) * observed.usable.sum() / asked
    # The first tenth earns nothing, so that the interval does not jump where ss takes the lead.
    unsampled = np.clip((1 - sampled) / (1 - SMALL_FRACTION), 0, 1).mean()
    return replace(plain, by_size=people if method == "ss" else plain.by_size, unsampled=unsampled)


@dataclass(frozen=True)
class Means:
    """Each array is [level, group], and holds 0 for a group without weight.

    Attributes:
        spread: The weighted variance of the values themselves.
        by_size: The estimates for each row of ``Weighting.by_size``, which comes first.
        covariance: As ``covariances`` gives it.
    """

    estimate: Floats
    se: Floats
    lower: Floats
    upper: Floats
    spread: Floats
    by_size: Floats
    covariance: Floats


def group_means(design: Weighting, values: Floats, member: Bools, numeric: bool) -> Means:
    """The mean of each column of ``values`` in each group, which is a row of ``member``.

    Respondents outside a group keep their place in the trees, and link those inside it.
    """
    recruiter, weights = design.recruiter, _summing_to_one(design.weights * member)
    used = weights > 0
    estimate = np.array([[weighted(row, column) for row in weights] for column in values.T])
    residual = values.T[:, None, :] - estimate[:, :, None]
    errors = weights * residual
    spread = (errors * residual).sum(axis=2)
    if design.slopes is not None:
        errors = errors + errors @ design.slopes[0] @ design.slopes[1]
    correlation = recruit_correlation(recruiter, values, used)

    by_size = (_summing_to_one(design.by_size[:, None] * member) @ values).swapaxes(1, 2)
    shifts = by_size - by_size.mean(axis=0)
    covariance = covariances(recruiter, weights, errors, np.sqrt(spread), correlation)
    covariance *= design.unsampled
    covariance += np.einsum("slg,slh->lgh", shifts, shifts) / len(shifts)
    variance = np.einsum("algg->alg", covariance).max(axis=0)

    trees = 1 / np.maximum((weights * tree_sums(recruiter, weights)).sum(axis=1), 1e-300)
    freedom = np.minimum(np.maximum(trees - 1, DEGREES_OF_FREEDOM), used.sum(axis=1) - 1)
    t = np.array([-1, 1])[:, None, None] * stdtrit(np.maximum(freedom, 1), 0.975)
    if numeric:
        lower, upper = estimate + t * np.sqrt(variance)
    else:  # a share of 0 or 1 has no spread to measure, so the model stands in
        model = np.einsum("lgg->lg", model_covariance(recruiter, weights, correlation))
        inverse_size = np.divide(variance, spread, out=model * design.unsampled, where=spread > 0)
        lower, upper = wilson(estimate, inverse_size, t)
    return Means(estimate, np.sqrt(variance), lower, upper, spread, by_size, covariance)


def _summing_to_one(weights: Floats) -> Floats:
    return weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300)

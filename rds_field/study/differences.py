"""The difference between two groups, with its interval."""

import math

import numpy as np

from rds_core.prevalence.result import LevelEstimate
from rds_core.prevalence.tree_interval import Means, Weighting
from rds_core.prevalence.tree_variance import recruit_correlation
from rds_core.support.arrays import Bools, Floats


def difference_variances(design: Weighting, member: Bools, means: Means) -> Floats:
    """``[level, g, h]``: the variance of the difference between the groups g and h."""
    own = np.einsum("algg->alg", means.covariance)
    largest = (own[..., None] + own[..., None, :] - 2 * means.covariance).max(axis=0)
    # Groups that recruit their own kind live in different parts of the network, and so share
    # less of their error than the trees show. Their correlation is lowered by that much.
    used = member & (design.weights > 0)
    apart = recruit_correlation(design.recruiter, used.T.astype(float), used.sum(axis=0)[None] > 0)
    return largest + (apart[:, None] + apart) * means.se[..., None] * means.se[:, None]


def difference(
    first: LevelEstimate, second: LevelEstimate, variance: float | None = None
) -> dict[str, float | None]:
    """``first`` minus ``second``, with Newcombe's interval, made of their own margins.

    The correlation between them follows from the ``variance`` of the difference, or is 0.
    """
    a, b = (np.array([x.estimate, x.se, x.lower, x.upper], float) for x in (first, second))
    variance = a[1] ** 2 + b[1] ** 2 if variance is None else variance
    both = 2 * a[1] * b[1]
    r = np.clip((a[1] ** 2 + b[1] ** 2 - variance) / both, -1, 1) if both > 0 else 0
    own, other = a[2:] - a[0], b[0] - b[:1:-1]
    ends = a[0] - b[0] + np.sqrt(np.maximum(own**2 + other**2 - 2 * r * own * other, 0)) * [-1, 1]
    se = np.nan if np.isnan(both) else math.sqrt(max(variance, 0))
    numbers = {"difference": a[0] - b[0], "se": se, "lower": ends[0], "upper": ends[1]}
    return {key: None if np.isnan(value) else float(value) for key, value in numbers.items()}

"""The variance of weighted means in an RDS sample, from who recruited whom.

With weights w that sum to 1, the error of a mean is about Σ e, where e = w · (y − mean). Its
variance is Σ e_i · e_j over the pairs that are related. A survey has too few trees to tell which
pairs those are, so there are four answers here, and an interval takes the largest:

1. Nobody is related.
2. Respondents at most ``NEAR`` steps apart in a tree are.
3. All respondents of a tree are.
4. Respondents d steps apart have the correlation r² · ``STAY`` ** (d − 1), where r is that between
   recruiter and recruit. This one stays large if all trees happened to enter the same community.

The constants were settled on half of the networks of ``benchmarks/prevalence_coverage.py``.
"""

import numpy as np

from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.compiled import kernel
from rds_core.survey import MISSING

NEAR = 4
STAY = 0.9


def covariances(
    recruiter: Ints, weights: Floats, errors: Floats, deviation: Floats, correlation: Floats
) -> Floats:
    """``[answer, level, g, h]``: the four covariances between the means of the groups g and h.

    ``weights`` is [group, respondent], ``errors`` [level, group, respondent], the standard
    ``deviation`` [level, group], and ``correlation`` holds each level's r.
    """
    # Errors are measured from the sample's own mean, which hides the related pairs' share of them.
    hidden = (weights * _near_sums(recruiter, weights)).sum(axis=1, keepdims=True)
    near = errors / np.sqrt(np.maximum(1 - hidden, 0.05))
    tree = errors / np.sqrt(np.maximum(1 - tree_sums(recruiter, weights), 1e-9))
    related = [
        (errors, errors),
        (near, _near_sums(recruiter, near.reshape(-1, len(recruiter))).reshape(near.shape)),
        (tree, tree_sums(recruiter, tree.reshape(-1, len(recruiter))).reshape(tree.shape)),
    ]
    model = model_covariance(recruiter, weights, correlation)
    model *= deviation[:, :, None] * deviation[:, None, :]
    return np.array([*(own @ others.swapaxes(1, 2) for own, others in related), model])


def model_covariance(recruiter: Ints, weights: Floats, correlation: Floats) -> Floats:
    """The fourth answer, for a standard deviation of 1."""
    lasting = np.minimum(correlation**2 / STAY, 1)[:, None, None]
    related = weights @ tree_sums(recruiter, weights, STAY).T
    return (1 - lasting) * (weights @ weights.T) + lasting * related


def recruit_correlation(recruiter: Ints, values: Floats, member: Bools) -> Floats:
    """r for each column of ``values``, about each group's own sample mean; at least 0."""
    means = member @ values / np.maximum(member.sum(axis=1), 1)[:, None]
    used = member.sum(axis=0) > 0
    residual = (values - member.T @ means) * used[:, None]
    recruits = np.flatnonzero((recruiter != MISSING) & used & used[recruiter])
    together = (residual[recruits] * residual[recruiter[recruits]]).sum(axis=0) * used.sum()
    alone = (residual**2).sum(axis=0) * len(recruits)
    return np.clip(together / np.maximum(alone, 1e-300), 0, 1)


def tree_sums(recruiter: Ints, rows: Floats, decay: float = 1.0) -> Floats:
    """For each respondent, the sum of a row over their tree, times ``decay`` for every step."""
    return _tree_sums(recruiter, np.array(rows, float, order="C"), decay)


@kernel
def _tree_sums(recruiter: Ints, rows: Floats, decay: float) -> Floats:
    for row in rows:
        for i in range(len(row) - 1, -1, -1):
            if recruiter[i] != MISSING:
                row[recruiter[i]] += decay * row[i]
        for i in range(len(row)):
            if recruiter[i] != MISSING:
                row[i] += decay * (row[recruiter[i]] - decay * row[i])
    return rows


@kernel
def _near_sums(recruiter: Ints, rows: Floats) -> Floats:
    """For each respondent, the sum of a row over those at most ``NEAR`` steps away."""
    sums = np.empty(rows.shape)
    for k in range(len(rows)):
        within = np.zeros((len(recruiter), NEAR + 2))  # column d + 1 reaches d steps
        for i in range(len(recruiter) - 1, -1, -1):  # first only downwards
            for d in range(1, NEAR + 2):
                within[i, d] += rows[k, i]
                if recruiter[i] != MISSING and d <= NEAR:
                    within[recruiter[i], d + 1] += within[i, d]
        for i in range(len(recruiter)):  # then also through the recruiter
            if recruiter[i] != MISSING:
                for d in range(NEAR + 1, 1, -1):
                    within[i, d] += within[recruiter[i], d - 1] - within[i, d - 2]
            sums[k, i] = within[i, NEAR + 1]
    return sums

"""Who is tied to whom: referrals, ties between groups, homophily and differential activity."""

import numpy as np

from rds_core.prevalence.observed import Observed
from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.survey import MISSING


def referrals(recruiter: Ints, group: Ints, groups: int, times: Ints | None = None) -> Floats:
    """``[g, h]`` counts the recruits in h of recruiters in g, each recruit ``times`` times."""
    known = (recruiter != MISSING) & (group != MISSING) & (group[recruiter] != MISSING)
    pair = (group[recruiter] * groups + group)[known]
    if times is None:
        return np.bincount(pair, minlength=groups**2).reshape(groups, groups).astype(float)
    rows = np.atleast_2d(times)  # there may be one row a draw
    cells = pair + groups**2 * np.arange(len(rows))[:, None]
    counts = np.bincount(cells.ravel(), rows[:, known].ravel(), len(rows) * groups**2)
    return counts.reshape(*times.shape[:-1], groups, groups).astype(float)


def row_shares(counts: Floats) -> Floats:
    """Each row over its sum; NaN for an empty row."""
    with np.errstate(invalid="ignore"):
        return counts / counts.sum(axis=1, keepdims=True)


def all_linked(counts: Floats, groups: Bools | slice = slice(None)) -> bool:
    """Whether a path of positive counts leads from each of these ``groups`` to every other."""
    reached: Bools = (counts > 0) | np.eye(len(counts), dtype=bool)
    for _ in range(len(counts).bit_length()):
        reached = reached @ reached
    return bool(reached[groups][:, groups].all())


def mixing_matrix(stubs: Floats, shares: Floats) -> Floats:
    """The symmetric matrix of tie ends between groups, whose rows add up to ``stubs``.

    Several rows of ``stubs`` give a matrix each.
    """
    return within_stubs(cross_ties(stubs, shares), stubs)


def cross_ties(stubs: Floats, shares: Floats) -> Floats:
    """The estimated number of ties between each two groups; 0 on the diagonal.

    ``shares[g, h]`` is the share of g's ties that lead to h. Each side gives an estimate of the
    ties between two groups, and Eq. 7 of Gile and Handcock (2015) takes their mean. A side with
    no data (NaN) is passed over; with neither, the two groups mix at random.
    """
    one_side = stubs[..., None] * shares
    by_chance = stubs[..., None] * stubs[..., None, :] / stubs.sum(axis=-1)[..., None, None]
    other_side = np.where(np.isnan(one_side.mT), one_side, one_side.mT)
    cross = (other_side + other_side.mT) / 2
    return np.where(np.isnan(cross), by_chance, cross) * (1 - np.eye(len(shares)))


def within_stubs(cross: Floats, stubs: Floats) -> Floats:
    """Shrink the ties between groups until no group gives more than it has; fill the diagonal."""
    given = cross.sum(axis=-1)
    room = np.divide(stubs, given, out=np.ones(stubs.shape), where=given > stubs)
    cross = cross * np.minimum(room[..., None], room[..., None, :])
    return cross + np.eye(stubs.shape[-1]) * np.maximum(stubs - cross.sum(axis=-1), 0)[..., None]


def tie_shares(observed: Observed, weights: Floats) -> Floats:
    """The share of each level's ties that lead to each level: reported, or else as referred."""
    outcome = observed.outcome
    referred = row_shares(referrals(observed.recruiter, outcome.group, outcome.groups))
    if observed.ties is None:
        return referred
    reported = row_shares((outcome.values.T * weights) @ np.nan_to_num(observed.ties))
    return np.where(np.isnan(reported), referred, reported)


def network_structure(observed: Observed, weights: Floats) -> tuple[Floats, Floats]:
    """Homophily and differential activity (Table 1 of the paper) of each level against the rest.

    NaN or infinite where the data do not tell.
    """
    weights = weights * observed.usable
    people = weights @ observed.outcome.values
    stubs = (weights * np.nan_to_num(observed.degree)) @ observed.outcome.values
    other_stubs, shares = stubs.sum() - stubs, tie_shares(observed, weights)
    with np.errstate(invalid="ignore", divide="ignore"):
        cross = stubs - mixing_matrix(stubs, shares).diagonal()
        homophily = stubs * other_stubs / stubs.sum() / np.where(cross > 1e-12, cross, 0)
        activity = stubs / people / (other_stubs / (people.sum() - people))
    return np.where(np.isnan(shares).all(), np.nan, homophily), activity

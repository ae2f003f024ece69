"""The weights of the estimators that need no simulation. Each is 0 for a respondent left out."""

import math
from contextlib import suppress

import numpy as np

from rds_core.prevalence.mixing import all_linked, referrals, row_shares
from rds_core.prevalence.observed import NoEstimate, Observed
from rds_core.support.arrays import Floats, Ints
from rds_core.support.compiled import kernel
from rds_core.survey import MISSING

AS_GOOD_AS_INFINITE = 1e12


def equal_weights(observed: Observed) -> Floats:
    """The sample mean's."""
    return (observed.outcome.group != MISSING).astype(float)


def volz_heckathorn(observed: Observed) -> Floats:
    """One over the degree (Volz and Heckathorn 2008)."""
    return np.where(observed.usable, 1 / observed.degree, 0)


def salganik_heckathorn(observed: Observed, times: Ints | None = None) -> Floats:
    """Level g gets a share in proportion to q_g / d̃_g (Salganik and Heckathorn 2004).

    q is the stationary distribution of recruitment between levels, and d̃ the harmonic mean
    degree. Ties are mutual, so a level that recruited nobody is taken to lead back to those who
    recruited it. In a resample, each respondent counts ``times`` times.
    """
    outcome = observed.outcome
    counts = referrals(observed.recruiter, outcome.group, outcome.groups, times)
    counts = np.where(counts.any(axis=1, keepdims=True), counts, counts.T)
    count = np.ones(len(outcome.group)) if times is None else times
    present = count @ outcome.values > 0
    seen = (count * observed.usable) @ outcome.values
    counts = counts[present][:, present]
    if not counts.any() or not all_linked(counts):
        raise NoEstimate("recruitment does not lead from every level to every other")
    if not seen[present].all():
        raise NoEstimate("at one of the levels nobody has a degree")
    per_respondent = np.zeros(outcome.groups)
    per_respondent[present] = stationary(row_shares(counts)) / seen[present]
    return count * volz_heckathorn(observed) * per_respondent[outcome.group]


def salganik_heckathorn_draws(observed: Observed, times: Ints) -> Floats:
    """The weights for each row of ``times``; 0 where there is no estimate."""
    outcome, weights = observed.outcome, np.zeros(times.shape)
    counts = referrals(observed.recruiter, outcome.group, outcome.groups, times)
    seen = (times * observed.usable) @ outcome.values
    plain = counts.all(axis=(1, 2)) & seen.all(axis=1)  # these need no checks, and go together
    per_respondent = (
        stationary(counts[plain] / counts[plain].sum(axis=2, keepdims=True)) / seen[plain]
    )
    weights[plain] = times[plain] * volz_heckathorn(observed) * per_respondent[:, outcome.group]
    for row in np.flatnonzero(~plain):
        with suppress(NoEstimate):
            weights[row] = salganik_heckathorn(observed, times[row])
    return weights


def salganik_heckathorn_slopes(observed: Observed) -> Floats:
    """``[g, i]``: how the logarithm of level g's weights grows as respondent i counts for more."""
    outcome, recruiter = observed.outcome, observed.recruiter
    counts = referrals(recruiter, outcome.group, outcome.groups)
    counts = np.where(counts.any(axis=1, keepdims=True), counts, counts.T)
    transitions = row_shares(counts)
    settled = stationary(transitions)
    fundamental = np.linalg.inv(np.eye(outcome.groups) - transitions + settled)
    own, source = outcome.values, outcome.values[recruiter] * (recruiter != MISSING)[:, None]
    strength = source @ (settled / counts.sum(axis=1)) * own.sum(axis=1)
    through_referrals = strength[:, None] * ((own - source @ transitions) @ fundamental) / settled
    seen = own * observed.usable[:, None]
    return (through_referrals - seen / seen.sum(axis=0)).T


def stationary(transitions: Floats) -> Floats:
    """The distribution that an irreducible Markov chain leaves unchanged; or one for each chain."""
    size = transitions.shape[-1]
    equations = (np.eye(size) - transitions + 1).swapaxes(-1, -2)
    return np.linalg.solve(equations, np.ones((size, 1)))[..., 0].astype(float)


def successive_sampling(observed: Observed, population: float) -> Floats:
    """One over the chance of being drawn in proportion to degree, without replacement."""
    degree, kind, count = np.unique(observed.filled_degree, return_inverse=True, return_counts=True)
    return people_per_respondent(degree, count, population)[kind] * observed.usable


@kernel
def people_per_respondent(degree: Floats, count: Ints, population: float) -> Floats:
    """1 / π for each degree, where π = 1 − exp(−t · degree) and Σ count / π = population.

    This is the fixed point that Gile (2011) finds by simulation. The sum is convex and falls
    with t, so Newton's method rises to the root from the with-replacement value.
    """
    people = np.ones(len(degree))
    population = min(population, AS_GOOD_AS_INFINITE)
    rate = sample_size = 0.0
    for k in range(len(degree)):
        rate += count[k] / degree[k] / population
        sample_size += count[k]
    if population <= sample_size:
        return people
    for _ in range(200):
        excess, slope = -population, 0.0
        for k in range(len(degree)):
            people[k] = -1 / math.expm1(-rate * degree[k])
            excess += count[k] * people[k]
            slope += count[k] * degree[k] * people[k] * (people[k] - 1)
        if excess <= 1e-12 * population:
            break
        rate += excess / slope
    return people


def weighted(weights: Floats, values: Floats) -> float:
    """The mean for weights that sum to 1, without rounding error if all values are the same."""
    seen = values[weights > 0]
    return float(seen[0] if len(seen) and (seen == seen[0]).all() else weights @ values)


def weighted_mean(weights: Floats, values: Floats) -> Floats:
    """Eq. 1 of Gile and Handcock (2015), for each column. NaN if nobody has a weight."""
    total = weights.sum()
    return weights @ values / total if total else np.full(values.shape[1], np.nan)

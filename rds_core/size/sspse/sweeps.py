"""One chain of the Gibbs sampler of Appendix B.

The paper's steps move N by a share of only about 1/√n a sweep, because ψ all but fixes N and N
all but fixes ψ. So each sweep ends with a few Metropolis moves that change ψ, η and N together.
They leave the posterior as it is.

A respondent without a degree contributes only the chance p of having been sampled.
"""

import math
from typing import NamedTuple

import numpy as np

from rds_core.size.sspse.degree_models import (
    PMF,
    ROWS,
    DegreeModel,
    depletion,
    log_chance,
    tabulate,
)
from rds_core.support.arrays import Floats
from rds_core.support.compiled import kernel

# A chain's state, and the columns of its trace. Of ψ, only t = Σψ and Σψ·s are ever needed.
SIZE, LOCATION, SHAPE, LOG_TIME, EXPOSURE = range(5)
_JOINT_MOVES = 3


class Target(NamedTuple):
    """The data and the prior on N, as kernels take them."""

    counts: Floats
    remaining: Floats
    sample_size: int
    edges: Floats
    log_prior: Floats  # of one size in each cell


@kernel
def run_chain(
    model: DegreeModel,
    target: Target,
    state: Floats,
    spread: Floats,
    trace: Floats,
    shares: Floats,
    rng: np.random.Generator,
) -> None:
    """Move ``state`` on by one sweep for each row of ``trace``, and record it there.

    ``spread`` turns three standard normals into a step in location, shape and log t. The rows of
    ``shares`` add up the degree distributions of the population and of the model's respondents.
    """
    n, limit = target.sample_size, len(target.counts)
    missing = n - len(target.remaining)
    table, other = np.zeros((ROWS, limit)), np.zeros((ROWS, limit))
    counts, step = np.empty(limit), np.empty(3)
    for sweep in range(len(trace)):
        size, time = state[SIZE], math.exp(state[LOG_TIME])
        log_prior = tabulate(model, state[LOCATION], state[SHAPE], table)

        # Step 5: the unseen degrees.
        unseen_total = _draw_unseen(table, time, int(size) - n, counts, rng)
        sampled = _sampled(table, time)
        for i in range(limit):
            counts[i] += target.counts[i]
            seen = table[PMF, i] * -math.expm1(-time * (i + 1)) / sampled
            shares[0, i] += (counts[i] + missing * seen) / size
            shares[1, i] += seen

        # Step 2: η, given every degree (Eq. B.3).
        _draw_step(spread, math.sqrt(n / size), step, rng)
        location, shape = state[LOCATION] + step[0], state[SHAPE] + step[1]
        new_prior = tabulate(model, location, shape, other)
        gain = new_prior - log_prior + log_chance(counts, other) - log_chance(counts, table)
        if _accept(gain + missing * math.log(_sampled(other, time) / sampled), rng):
            state[LOCATION], state[SHAPE], log_prior = location, shape, new_prior
            table, other = other, table

        # Step 3: ψ (Eq. 2.7). With no degree missing, the draw is always accepted.
        new_time = exposure = 0.0
        for remaining in target.remaining:
            wait = rng.standard_exponential() / (unseen_total * (1 - missing / n) + remaining)
            new_time += wait
            exposure += wait * remaining
        gain = math.log(_sampled(table, new_time) / _sampled(table, time))
        if _accept(missing * (gain - (new_time - time) * unseen_total / n), rng):
            time, state[LOG_TIME], state[EXPOSURE] = new_time, math.log(new_time), exposure

        # Step 4: N (Eq. 2.13).
        rate = depletion(table, time)[0]
        size = _propose_size(target, rate, rng)
        if _accept(_log_prior(target, size) - _log_prior(target, state[SIZE]), rng):
            state[SIZE] = size

        weight = log_prior + log_chance(target.counts, table) - state[EXPOSURE]
        weight += _size_weight(target, state[SIZE], rate)
        for _ in range(_JOINT_MOVES):
            weight = _move_jointly(model, target, state, weight, spread, step, other, rng)
        for column in range(len(state)):
            trace[sweep, column] = state[column]


@kernel
def _move_jointly(
    model: DegreeModel,
    target: Target,
    state: Floats,
    weight: float,
    spread: Floats,
    step: Floats,
    table: Floats,
    rng: np.random.Generator,
) -> float:
    """Shift η, scale all of ψ, and draw N to match, with the unseen degrees summed out.

    ``weight`` is the log of the state's density over the chance of proposing its N. The new
    state's is returned.
    """
    _draw_step(spread, 1.0, step, rng)
    location, shape = state[LOCATION] + step[0], state[SHAPE] + step[1]
    log_time, exposure = state[LOG_TIME] + step[2], state[EXPOSURE] * math.exp(step[2])
    new = tabulate(model, location, shape, table) + log_chance(target.counts, table) - exposure
    rate = depletion(table, math.exp(log_time))[0]
    size = _propose_size(target, rate, rng)
    new += _size_weight(target, size, rate)
    if not _accept(new - weight + len(target.remaining) * step[2], rng):
        return weight
    state[SIZE], state[LOCATION], state[SHAPE] = size, location, shape
    state[LOG_TIME], state[EXPOSURE] = log_time, exposure
    return new


@kernel
def _draw_unseen(
    table: Floats, time: float, people: int, counts: Floats, rng: np.random.Generator
) -> float:
    """Count the unseen of each degree (Eq. 2.8) in one multinomial draw, and sum their degrees."""
    beyond = 0.0
    for i in range(len(counts) - 1, -1, -1):
        weight = table[PMF, i] * math.exp(-time * i)
        beyond += weight
        counts[i] = weight / beyond if weight > 0 else 0.0  # given a degree of at least i + 1
    total = 0.0
    for i in range(len(counts)):
        drawn = rng.binomial(people, counts[i]) if people else 0
        counts[i] = drawn
        people -= drawn
        total += drawn * (i + 1)
    return total


@kernel
def _propose_size(target: Target, rate: float, rng: np.random.Generator) -> float:
    """Eq. 2.13 without the prior is negative binomial. ``rate`` is -log γ."""
    if _size_is_known(target):
        return target.edges[0]
    mean = rng.standard_gamma(target.sample_size + 1.0) / math.expm1(rate)
    return float(target.sample_size + rng.poisson(mean)) if mean < 1e15 else math.inf


@kernel
def _size_weight(target: Target, size: float, rate: float) -> float:
    """The log of π(N) · N!/(N - n)! · γ^(N - n) · p^missing, over the chance of proposing N."""
    n, known, log_p = target.sample_size, len(target.remaining), math.log(-math.expm1(-rate))
    if _size_is_known(target):
        return (n - known) * log_p - (size - n) * rate
    return _log_prior(target, size) - (known + 1) * log_p


@kernel
def _size_is_known(target: Target) -> bool:
    return target.edges[-1] - target.edges[0] == 1


@kernel
def _log_prior(target: Target, size: float) -> float:
    if size >= target.edges[-1]:
        return -math.inf
    return float(target.log_prior[np.searchsorted(target.edges[1:-1], size, side="right")])


@kernel
def _sampled(table: Floats, time: float) -> float:
    return -math.expm1(-depletion(table, time)[0])


@kernel
def _draw_step(spread: Floats, scale: float, step: Floats, rng: np.random.Generator) -> None:
    """A symmetric step of random length, so that the chain suits narrow and wide places alike."""
    scale *= 2 * math.exp(-2.5 * rng.random())
    step[0] = step[1] = step[2] = 0.0
    for column in range(3):
        normal = scale * rng.standard_normal()
        for row in range(3):
            step[row] += spread[row, column] * normal


@kernel
def _accept(log_ratio: float, rng: np.random.Generator) -> bool:
    return log_ratio > -rng.standard_exponential()

"""The likelihood of N by numerical integration, with the degree distribution integrated out.

With t = Σψ and p = 1 - γ(t), summing Eq. 2.12 over the unseen degrees leaves

    L(N, η) = N!/(N - n)! · Π u_i f(u_i) · ∫ h(t) (1 - p)^(N - n) dt,

where h is the convolution of the functions exp(-s_k t). It depends on the order of the degrees
and on nothing else. N meets η and t only through p, the chance of being sampled. So η is
integrated out once for each of a few values of p, and the result serves every N and every prior.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import gammaln

from rds_core.size.sspse.degree_models import (
    ARRIVED,
    PMF,
    ROWS,
    WAITING,
    DegreeModel,
    depletion,
    first_guess,
    log_chance,
    race,
    tabulate,
)
from rds_core.size.sspse.degrees import Degrees
from rds_core.size.sspse.priors import LARGEST_POPULATION
from rds_core.size.sspse.quadrature import (
    NODE,
    ORIGIN,
    REACH,
    STEP,
    WALK_LENGTH,
    accumulate,
    begin,
    position,
    record,
)
from rds_core.support.arrays import Floats
from rds_core.support.compiled import kernel

# The values of logit p: close together where the integral bends, and wide enough for any N.
_LOGITS = 1.5 * np.sinh(0.25 * np.arange(-14, 14))
_SIZES = 120  # the values of N between which the likelihood is interpolated
_LONGEST_SHAPE_STEP = 0.8
RULED_OUT = 1.92
"""The drop in log likelihood that bounds a 95% likelihood interval."""


@dataclass(frozen=True, eq=False)
class Likelihood:
    """What the degrees say about N, whatever its prior.

    Attributes:
        knots: Values of log(N - n + 1).
        log_values: The log likelihood at each, up to a constant.
        unseen: For each, the distribution of degree among those who were not sampled.
        seen: For each, the distribution of degree that the model expects among respondents.
    """

    degrees: Degrees
    knots: Floats
    log_values: Floats
    unseen: Floats
    seen: Floats

    def log_at(self, sizes: Floats) -> Floats:
        """The log likelihood of these population sizes."""
        return CubicSpline(self.knots, self.log_values)(self._place(sizes))

    def smallest_likely_size(self) -> float:
        """The lower end of the 95% likelihood interval, which no prior has a part in."""
        sizes = self.degrees.sample_size + np.expm1(np.linspace(0, self.knots[-1], 2000))
        return float(sizes[self.log_at(sizes) > -RULED_OUT][0])

    def onto_knots(self, sizes: Floats, weights: Floats) -> Floats:
        """For each row of ``weights``, share a size's weight between the two knots around it."""
        below, beyond = _between(self.knots, self._place(sizes))
        total = partial(np.bincount, minlength=len(self.knots))
        return np.array(
            [total(below, row * (1 - beyond)) + total(below + 1, row * beyond) for row in weights]
        )

    def _place(self, sizes: Floats) -> Floats:
        return np.log1p(sizes - self.degrees.sample_size)


class _Order(NamedTuple):
    """log h(t) - (n - 1) log t, as a cubic spline in log t."""

    knots: Floats
    coefficients: Floats
    power: float


def integrate(degrees: Degrees, model: DegreeModel) -> Likelihood:
    """The likelihood of every N from the sample size to ``LARGEST_POPULATION``."""
    n, known = degrees.sample_size, len(degrees.values)
    order, counts, table = _order(degrees), degrees.counts, np.empty((ROWS, degrees.limit))
    log_mass, shares = np.empty(len(_LOGITS)), np.zeros((len(_LOGITS), 2 * degrees.limit))
    location, shape, error = first_guess(model, degrees)
    start = np.array([[location, error], [shape, 1 / math.sqrt(known)]])
    for i, logit in enumerate(_LOGITS):
        target = float(np.logaddexp(0, logit))
        log_mass[i] = _over_models(model, counts, order, target, start, table, shares[i])

    # Without its factor p^(n - 1) the integral is smooth in logit p, and can be interpolated.
    smooth = log_mass + (known - 1) * np.logaddexp(0, -_LOGITS)
    logits = np.arange(_LOGITS[0], _LOGITS[-1], min(0.3, 1.2 / math.sqrt(n)))
    # A respondent without a degree adds one factor p; the step from -log(1 - p) to logit p, one.
    log_weight = CubicSpline(_LOGITS, smooth)(logits) - n * np.logaddexp(0, -logits)

    others = np.unique(np.rint(np.geomspace(1, LARGEST_POPULATION, _SIZES))) - 1
    terms = log_weight - np.outer(others, np.logaddexp(0, logits))
    top = terms.max(axis=1)
    weights = np.exp(np.maximum(terms - top[:, None], -100))
    total = weights.sum(axis=1)
    log_values = top + np.log(total) + gammaln(others + n + 1) - gammaln(others + 1)

    below, beyond = _between(_LOGITS, logits)
    nodes = np.eye(len(_LOGITS))
    blend = nodes[below] * (1 - beyond[:, None]) + nodes[below + 1] * beyond[:, None]
    # einsum keeps to one thread, where a matrix product would fight the workers for the cores.
    mixture = np.einsum("ij,jk->ik", weights / total[:, None], blend)
    unseen, seen = np.hsplit(np.einsum("ik,ku->iu", mixture, shares), 2)
    return Likelihood(degrees, np.log1p(others), log_values - log_values.max(), unseen, seen)


def _between(knots: Floats, points: Floats) -> tuple[np.ndarray, Floats]:
    """The knot below each point, and how far the point lies towards the next, from 0 to 1."""
    place = np.interp(points, knots, np.arange(len(knots)))
    below = np.minimum(place.astype(np.int64), len(knots) - 2)
    return below, place - below


def _order(degrees: Degrees) -> _Order:
    """Invert h's Laplace transform, Π 1/(s_k + z), by the second-order saddlepoint formula."""
    remaining = degrees.remaining
    count, last = len(remaining), remaining[-1]
    bends_until = math.log(remaining[0]) + 5
    far = math.log(count * degrees.limit) - _LOGITS[0] + 2
    shifts = np.exp(np.r_[np.arange(-4, bends_until, 0.15), np.arange(bends_until + 0.1, far, 0.6)])
    log_time, log_h = np.empty((2, len(shifts)))
    for block in np.array_split(np.arange(len(shifts)), min(1 + count // 100, len(shifts))):
        shift = shifts[block]
        waits = 1 / (remaining - last + shift[:, None])
        squares = waits * waits
        time, variance = waits.sum(axis=1), squares.sum(axis=1)
        skewness = 2 * (squares * waits).sum(axis=1) / variance**1.5
        kurtosis = 6 * (squares * squares).sum(axis=1) / variance**2
        log_time[block] = np.log(time)
        log_h[block] = np.log(waits).sum(axis=1) + (shift - last) * time - np.log(variance) / 2
        log_h[block] += kurtosis / 8 - 5 * skewness**2 / 24
    spline = CubicSpline(log_time[::-1], (log_h - (count - 1) * log_time)[::-1])
    return _Order(np.ascontiguousarray(spline.x), np.ascontiguousarray(spline.c.T), count - 1.0)


@kernel
def _over_models(
    model: DegreeModel,
    counts: Floats,
    order: _Order,
    target: float,
    start: Floats,
    table: Floats,
    shares: Floats,
) -> float:
    """The log integral over location and shape, where -log(1 - p) is ``target``.

    ``start`` holds an origin and a step for each coordinate, and is updated for the next call.
    ``shares`` receives the mean degree distributions of the unseen and of the seen, end to end.
    """
    outer, inner = np.empty(WALK_LENGTH), np.empty(WALK_LENGTH)
    point, row = np.zeros(len(shares)), np.zeros(len(shares))
    peaks = np.empty((2 * REACH + 1, 2))  # where the location peaked, at each shape
    log_total = log_row = best = -math.inf
    begin(outer, start[1, 0], min(start[1, 1], _LONGEST_SHAPE_STEP), 0.0)
    while True:
        node, shape = int(outer[NODE]), position(outer)
        if node == 0:
            log_total = -math.inf
            begin(inner, start[0, 0], start[0, 1], 0.0)
        else:
            neighbour = REACH + node - (1 if node > 0 else -1)
            begin(inner, peaks[neighbour, 0], peaks[neighbour, 1], 0.0)
        while True:
            if inner[NODE] == 0:
                log_row = -math.inf
            value = tabulate(model, position(inner), shape, table)
            if value > -math.inf:
                value += log_chance(counts, table) + _arrivals(table, order, target, point)
            if not math.isfinite(value):  # so far out that the arithmetic gives way
                value = -math.inf
            log_row = accumulate(row, log_row, point, value + math.log(inner[STEP]))
            if not record(inner, value):
                break
        peaks[REACH + node, 0], peaks[REACH + node, 1] = inner[ORIGIN], inner[STEP]
        if log_row > best:
            best, start[0, 0], start[0, 1] = log_row, inner[ORIGIN], inner[STEP]
        log_total = accumulate(shares, log_total, row, log_row + math.log(outer[STEP]))
        if not record(outer, log_row):
            break
    start[1, 0], start[1, 1] = outer[ORIGIN], outer[STEP]
    return log_total


@kernel
def _arrivals(table: Floats, order: _Order, target: float, shares: Floats) -> float:
    """log(h(t) · dt/d target) at the t where -log γ(t) is ``target``; and who is seen by then."""
    time, slope = 0.0, 1.0
    for _ in range(50):  # -log γ is concave, so Newton's steps rise to the root
        reached, slope = depletion(table, time)
        change = (target - reached) / slope
        time += change
        if change < 1e-5 * time:
            break
    race(table, time)
    limit, per_unseen, per_seen = table.shape[1], math.exp(target), -1 / math.expm1(-target)
    unseen, seen = shares[:limit], shares[limit:]
    for i in range(limit):
        unseen[i] = table[PMF, i] * table[WAITING, i] * per_unseen
        seen[i] = table[PMF, i] * table[ARRIVED, i] * per_seen

    log_time = math.log(time)
    low = np.searchsorted(order.knots[1:-1], log_time, side="right")
    log_h = 0.0
    for coefficient in order.coefficients[low]:
        log_h = log_h * (log_time - order.knots[low]) + coefficient
    return log_h + order.power * log_time - math.log(slope)

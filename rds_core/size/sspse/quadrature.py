"""A trapezoid rule that finds its own range and step, for a density with one peak.

On a smooth peak, the rule is right to about four digits with a step of little more than a
standard deviation. A walk goes right, then left, until the density has died away, and starts
again if its step proves too long or too short. Kernels cannot be handed a function, so the caller
drives it::

    begin(walk, origin, step)
    while record(walk, log_density(position(walk))):
        pass
"""

import math

from rds_core.support.arrays import Floats
from rds_core.support.compiled import kernel

REACH = 60  # the most steps to either side
_NEGLIGIBLE = 9.0  # this far below the peak of the log density, the walk turns or stops
_BEND = 1.3  # the second difference of the log density that a step should give at the peak
_ATTEMPTS = 25

# A walk is one array: these fields, then the log density at each node.
ORIGIN, STEP, NODE, _LEFT, _RIGHT, _BEST, _ATTEMPT, _FIELDS = range(8)
_MIDDLE = _FIELDS + REACH
WALK_LENGTH = _MIDDLE + REACH + 1


@kernel
def begin(walk: Floats, origin: float, step: float, attempt: float) -> None:
    """Start at node 0. Callers give ``attempt`` as 0."""
    walk[ORIGIN], walk[STEP], walk[_ATTEMPT] = origin, step, attempt
    walk[NODE] = walk[_LEFT] = walk[_RIGHT] = walk[_BEST] = 0


@kernel
def position(walk: Floats) -> float:
    """Where the density is needed next. Whenever the node is 0, earlier points are void."""
    return walk[ORIGIN] + walk[NODE] * walk[STEP]


@kernel
def record(walk: Floats, log_density: float) -> bool:
    """Take the value at ``position`` and move on. False means done.

    The origin and the step are then the best start for a similar density.
    """
    node, step = int(walk[NODE]), walk[STEP]
    walk[_MIDDLE + node] = log_density
    if log_density > walk[_MIDDLE + int(walk[_BEST])]:
        walk[_BEST] = node
    left, right, best = int(walk[_LEFT]), int(walk[_RIGHT]), int(walk[_BEST])
    top, peak = walk[_MIDDLE + best], walk[ORIGIN] + best * step
    attempt = walk[_ATTEMPT] + 1

    if abs(node) == REACH or (best == node and abs(node) >= 8 and attempt < 8):
        begin(walk, peak, 3 * step, attempt)
        return attempt < _ATTEMPTS
    if walk[_MIDDLE + right] > top - _NEGLIGIBLE:
        walk[NODE] = walk[_RIGHT] = right + 1
        return True
    if walk[_MIDDLE + left] > top - _NEGLIGIBLE:
        walk[NODE] = walk[_LEFT] = left - 1
        return True
    if top == -math.inf:
        return False

    before, after = walk[_MIDDLE + best - 1], walk[_MIDDLE + best + 1]
    bend = 2 * top - before - after
    if math.isfinite(bend) and bend > 0:
        peak += step * (after - before) / (2 * bend)
    begin(walk, peak, step * min(max(math.sqrt(_BEND / bend), 0.1), 2.0), attempt)
    return bend > 1.5 * _BEND and attempt < _ATTEMPTS


@kernel
def accumulate(total: Floats, log_total: float, part: Floats, log_part: float) -> float:
    """Merge ``part`` into the weighted mean ``total``, and return the log of their joint weight."""
    if log_part == -math.inf:
        return log_total
    joint = max(log_total, log_part) + math.log1p(math.exp(-abs(log_total - log_part)))
    share = math.exp(log_part - joint)
    for i in range(len(total)):
        total[i] += share * (part[i] - total[i])
    return joint

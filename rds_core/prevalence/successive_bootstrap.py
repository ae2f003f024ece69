"""The bootstrap for ss, after Gile (2011): recruitment from a population that runs out.

Each respondent stands for as many people as their weight. The survey's trees are filled anew:
a recruit's group depends on the recruiter's and on who is left, and within that group people
are drawn in proportion to degree, without replacement.
"""

from collections.abc import Iterator

import numpy as np

from rds_core.networks.network import offsets
from rds_core.prevalence.mixing import mixing_matrix, referrals, row_shares
from rds_core.prevalence.observed import Observed
from rds_core.prevalence.weights import people_per_respondent
from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.compiled import kernel, unsigned
from rds_core.support.streams import Stream, uniform
from rds_core.survey import MISSING

_MISSES_BEFORE_RECOUNT = 8
_PLACES_AT_ONCE = 50_000  # draws are made in blocks that fit in the processor's cache


def successive_bootstrap(observed: Observed, populations: Floats, stream: Stream) -> Floats:
    """One row of estimates for each of ``populations``."""
    degree, kind = np.unique(observed.filled_degree, return_inverse=True)
    values, done = observed.outcome.values, 0
    draws = np.empty((len(populations), values.shape[1]))
    for rows in resamples(observed, populations, stream):
        block = slice(done, done := done + len(rows))
        weights = _weights(rows, degree, kind, observed.usable, populations[block])
        with np.errstate(invalid="ignore"):
            draws[block] = weights @ values / weights.sum(axis=1, keepdims=True)
    return draws


def resamples(observed: Observed, populations: Floats, stream: Stream) -> Iterator[Ints]:
    """In blocks, a row for each population: the respondent who takes each place in the trees."""
    # Those without an outcome recruit and are recruited too, as a group of their own.
    group = np.unique(observed.outcome.group, return_inverse=True)[1]
    members, starts = np.argsort(group, kind="stable"), offsets(np.bincount(group))
    shares = row_shares(referrals(observed.recruiter, group, len(starts) - 1))
    degree = observed.filled_degree[members]
    distinct, kind, count = np.unique(degree, return_inverse=True, return_counts=True)
    step = 1 + _PLACES_AT_ONCE // len(group)
    for first in range(0, len(populations), step):
        sizes, which = np.unique(populations[first : first + step], return_inverse=True)
        people = np.array([people_per_respondent(distinct, count, size) for size in sizes])
        people = people.take(kind, axis=1)
        mixing = mixing_matrix(np.add.reduceat(people * degree, starts[:-1], axis=1), shares)
        rows = [
            _refill(observed.recruiter, starts, mixing[k], degree, people[k], stream) for k in which
        ]
        yield members[np.array(rows)]


@kernel
def _weights(rows: Ints, degree: Floats, kind: Ints, usable: Bools, populations: Floats) -> Floats:
    """For each row of a resample, the people that each respondent's copies stand for."""
    weights = np.zeros(rows.shape)
    for draw in range(len(rows)):
        count = np.zeros(len(degree), np.int64)
        for row in rows[draw]:
            count[unsigned(kind[unsigned(row)])] += 1
            weights[draw, unsigned(row)] += 1
        people = people_per_respondent(degree, count, populations[draw])
        for i in range(len(kind)):
            weights[draw, i] *= people[unsigned(kind[i])] * usable[i]
    return weights


@kernel
def _refill(
    recruiter: Ints, starts: Ints, mixing: Floats, degree: Floats, people: Floats, stream: Stream
) -> Ints:
    """Group g is ``degree[starts[g]:starts[g + 1]]``; each entry stands for ``people`` ≥ 1."""
    size, groups = len(recruiter), len(mixing)
    left, stubs, heads = np.empty(size), np.zeros(groups), np.zeros(groups)
    carried = uniform(stream)
    for g in range(groups):
        for i in range(unsigned(starts[g]), unsigned(starts[g + 1])):
            carried += people[i]  # whole people, the same in total
            left[i] = whole = max(np.floor(carried), 1.0)
            carried -= whole
            stubs[g] += whole * degree[i]
            heads[g] += whole

    rows, group = np.empty(size, np.int64), np.empty(size, np.int64)
    counted, ends = np.empty(size), np.zeros(size + 1)
    guide = np.empty(2 * size + 2, np.uint32)
    stubs_left, per_stub, chances = stubs.copy(), mixing / stubs, np.zeros(groups)
    misses, scale = _MISSES_BEFORE_RECOUNT, 0.0
    for place in range(size):
        total = 0.0
        if recruiter[place] != MISSING:
            own = unsigned(group[unsigned(recruiter[place])])
            for g in range(groups):
                chances[g] = total = total + per_stub[own, g] * stubs_left[g]
        if total == 0:
            for g in range(groups):
                chances[g] = total = total + stubs_left[g]
        point, chosen = uniform(stream) * total, unsigned(0)
        for g in range(groups - 1):
            chosen += unsigned(chances[g] <= point)
        low, high = unsigned(starts[chosen]), unsigned(starts[chosen + unsigned(1)])
        while True:  # draw by the last count of who is left, and reject those taken since
            if misses == _MISSES_BEFORE_RECOUNT:
                misses, scale = 0, _recount(left, degree, counted, ends, guide)
            point = ends[low] + uniform(stream) * (ends[high] - ends[low])
            row = unsigned(guide[unsigned(int(point * scale))])
            row += unsigned(ends[row + unsigned(1)] <= point)
            while row + unsigned(1) < high and ends[row + unsigned(1)] <= point:
                row += unsigned(1)
            row = min(row, high - unsigned(1))
            if uniform(stream) * counted[row] < left[row]:
                break
            misses += 1
        rows[place], group[place], misses = row, chosen, 0
        left[row] -= 1
        heads[chosen] -= 1
        stubs_left[chosen] = stubs_left[chosen] - degree[row] if heads[chosen] else 0.0
    return rows


@kernel
def _recount(left: Floats, degree: Floats, counted: Floats, ends: Floats, guide: Ints) -> float:
    """Lay the stubs that are left end to end, and return the scale of ``guide``.

    A search for the owner of the stub at x can start at ``guide[int(x * scale)]`` (Chen and Asau
    1974), and then takes about one step.
    """
    total = 0.0
    for i in range(len(left)):
        total += left[i] * degree[i]
        counted[i], ends[i + 1] = left[i], total
    scale = (len(guide) - 2) / total
    guide[:] = 0
    for i in range(1, len(left)):
        guide[unsigned(int(ends[i] * scale) + 1)] = i
    start = guide[0]
    for k in range(len(guide)):
        guide[k] = start = max(start, guide[k])
    return scale

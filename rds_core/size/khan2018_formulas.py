"""The estimators of Khan, Lee, Fellows and Dombrowski (2018), for the sweep and for surveys.

A respondent of degree d has d − 1 *stubs*: ties through which somebody else could name them. The
*exposure* is the number of chances for a match, reports times stubs. Each estimator divides it by
the matches found. n3ψ takes three steps: ``count_matches``, ``exposures``, and ``hashed_ratio``,
which discounts each match by its ``real_share``. A failure is one of the negative codes below.
"""

import math

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_core.support.compiled import kernel, light_kernel, unsigned

NO_MATCH, NO_ROOT, ONE_TREE, NO_EXPOSURE, TOO_MANY = -1.0, -2.0, -3.0, -4.0, -5.0
NONE_ACROSS = -6.0
FAILURES = {
    NO_MATCH: "no reported contact matches a respondent",
    NO_ROOT: "there are no more matches than shared codes would give by chance",
    ONE_TREE: "it needs at least two recruitment trees",
    NO_EXPOSURE: "respondents report too few ties beyond their recruiter",
    TOO_MANY: "there are more matches than even a survey of everybody would give",
    NONE_ACROSS: "contacts match respondents of their own tree, but none of another tree",
}
LARGEST = 1e12
"""Roots are sought up to here. The authors stopped at 9·10⁶."""


@light_kernel
def group_by_tree(tree: Ints) -> tuple[Ints, Ints]:
    """The rows in order of tree, and where each tree starts among them (then the total)."""
    trees = 0
    for t in tree:
        trees = max(trees, t + 1)
    starts = np.zeros(trees + 2, np.int64)
    for t in tree:
        starts[t + 2] += 1
    for t in range(2, trees + 2):
        starts[t] += starts[t - 1]
    rows = np.empty(len(tree), np.int64)
    for i in range(len(tree)):
        rows[starts[tree[i] + 1]] = i
        starts[tree[i] + 1] += 1
    return rows, starts[:-1]


@light_kernel
def count_matches(
    code: Ints, offsets: Ints, contacts: Ints, starts: Ints, tally: Ints
) -> tuple[Ints, Ints]:
    """For each respondent, the free ends with their code: all, and those of other trees.

    Respondents come tree by tree, tree t from row ``starts[t]``. Every pair of a report and a
    respondent counts, as in the authors' programs. ``tally`` (uint32) has a place for every
    code. Only its differences are used, so it may hold anything and is never cleared: the cost
    does not depend on the number of codes.
    """
    named = np.empty(len(code), np.int64)
    across = np.empty(len(code), np.int64)
    for i in range(len(code)):
        named[i] = tally[unsigned(code[i])]
    for t in range(len(starts) - 1):
        first, last = unsigned(starts[t]), unsigned(starts[t + 1])
        for i in range(first, last):
            across[i] = tally[unsigned(code[i])]
        for position in range(unsigned(offsets[first]), unsigned(offsets[last])):
            tally[unsigned(contacts[position])] += np.uint32(1)
        for i in range(first, last):
            across[i] -= tally[unsigned(code[i])]
    for i in range(len(code)):
        named[i] = (tally[unsigned(code[i])] - named[i]) & 0xFFFFFFFF
        across[i] = (named[i] + across[i]) & 0xFFFFFFFF
    return named, across


@light_kernel
def harmonic_mean(degree: Floats) -> float:
    """d̃ (Eq. 4), over the positive degrees only: an Erdős-Rényi seed can be isolated."""
    count, total = 0, 0.0
    for d in degree:
        if d > 0:
            count += 1
            total += 1 / d
    return float(count / total) if count else math.nan


@light_kernel
def exposures(degree: Floats, offsets: Ints, starts: Ints) -> tuple[float, float]:
    """d̃ times the numerators of n2 and n3 (Eqs. 15 and 28).

    They are R · Σ (d_i − 1) and Σ_s R_s · Σ_{i not in s} (d_i − 1). Respondents come tree by tree.
    Those whose degree is NaN still report, but are not counted among those who can be matched.
    """
    reports, stubs = np.zeros(len(starts) - 1), np.zeros(len(starts) - 1)
    for t in range(len(starts) - 1):
        reports[t] = offsets[starts[t + 1]] - offsets[starts[t]]
        for i in range(starts[t], starts[t + 1]):
            if not math.isnan(degree[i]):
                stubs[t] += degree[i] - 1
    return exposures_of_trees(reports, stubs)


@light_kernel
def exposures_of_trees(tree_reports: Floats, tree_stubs: Floats) -> tuple[float, float]:
    """The same from each tree's reports and stubs: all pairs of these, and those across trees."""
    reports, stubs, within = 0.0, 0.0, 0.0
    for t in range(len(tree_reports)):
        reports += tree_reports[t]
        stubs += tree_stubs[t]
        within += tree_reports[t] * tree_stubs[t]
    return float(reports * stubs), float(reports * stubs - within)


@kernel
def ratio(exposure: float, matches: float) -> float:
    """n1, n2 or n3 (Eqs. 8, 15 and 28), given its numerator."""
    if matches <= 0:
        return NO_MATCH
    return exposure / matches if exposure > 0 else NO_EXPOSURE


@kernel
def real_share(stubs: float, other_stubs: float) -> float:
    """The chance that a match is real (Lemma 2), if others with its code hold ``other_stubs``."""
    if other_stubs <= 0:
        return 1.0
    return stubs / (stubs + other_stubs) if stubs > 0 else 0.0


@kernel
def real_matches(stubs: Floats, counts: Floats, other_stubs: float) -> float:
    """Σ c_i · w_i: the matches, each weighted by its chance of being real."""
    real = 0.0
    for k in range(len(stubs)):
        real += counts[k] * real_share(stubs[k], other_stubs)
    return real


@kernel
def matched_stubs(degree: Floats, matches: Ints) -> tuple[Floats, Floats]:
    """Values of d − 1 and the matches at each: a short form of the sum in ``real_matches``."""
    small = 64  # whole degrees below this are pooled
    stubs, counts = np.empty(small + len(degree)), np.empty(small + len(degree))
    pooled = np.zeros(small, np.int64)
    size = 0
    for i in range(len(degree)):
        if degree[i] < small and degree[i] == int(degree[i]):
            pooled[unsigned(int(degree[i]))] += matches[i]
        elif matches[i] and not math.isnan(degree[i]):
            stubs[size], counts[size] = degree[i] - 1, matches[i]
            size += 1
    for d in range(small):
        if pooled[d]:
            stubs[size], counts[size] = d - 1, pooled[d]
            size += 1
    return stubs[:size], counts[:size]


@kernel
def hashed_ratio(exposure: float, stubs: Floats, counts: Floats, rate: float) -> float:
    """n2ψ or n3ψ (Eqs. 40 and 43): the N with N · Σ c_i · w_i(N) = exposure.

    ``rate`` is d̃ / |Ω|, the stubs that each other member of the population adds to a given code,
    so that w_i(N) = (d_i − 1) / (d_i − 1 + rate · (N − 1)).
    """
    if not len(counts):
        return NO_MATCH
    if exposure <= 0:
        return NO_EXPOSURE
    # In x = 1/N the gap is nearly a straight line, so false position needs few steps.
    low, high = 1 / LARGEST, 1.0
    gap_low = _gap(low, exposure, stubs, counts, rate)
    gap_high = _gap(high, exposure, stubs, counts, rate)
    if not gap_low < 0:
        return NO_ROOT
    if gap_high < 0:
        return TOO_MANY
    for _ in range(200):
        x = (low * gap_high - high * gap_low) / (gap_high - gap_low)
        gap = _gap(x, exposure, stubs, counts, rate)
        if abs(gap) < 1e-13:
            break
        # Anderson and Björck's scaling keeps the far end from standing still.
        if (gap < 0) == (gap_low < 0):
            scale = 1 - gap / gap_low
            gap_high *= scale if scale > 0 else 0.5
        else:
            high, gap_high = low, gap_low
        low, gap_low = x, gap
    return 1 / x


@kernel
def _gap(x: float, exposure: float, stubs: Floats, counts: Floats, rate: float) -> float:
    """Expected over corrected matches, less 1, at N = 1/x."""
    return exposure * x / real_matches(stubs, counts, rate * max(1 / x - 1, 1e-300)) - 1

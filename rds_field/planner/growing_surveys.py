"""n3ψ of simulated surveys at each of many sample sizes, for about the cost of the largest.

A survey is recruited once, and scored as if it had stopped at each size, or *step*. A reported
contact leaves the list in the step in which the reporter recruits them, and in a capped list
another takes their place. So each report, and each match, holds for a run of steps.
"""

from typing import NamedTuple

import numpy as np

from rds_core.networks.network import Network
from rds_core.sampling.recruitment import Rules, run_recruitment
from rds_core.size.khan2018_formulas import exposures_of_trees, hashed_ratio
from rds_core.support.arrays import Floats, Ints
from rds_core.support.compiled import kernel, unsigned
from rds_core.support.streams import Stream, below, hash_points, new_stream
from rds_core.survey import MISSING, trees_and_waves

_BUCKETS = 2**15  # and rows are numbered in 16 bits, so a sample has fewer than this


class Reports(NamedTuple):
    """Report k, by row ``reporter[k]``, holds from step ``first[k]`` to before ``after[k]``."""

    named: Ints
    reporter: Ints
    first: Ints
    after: Ints


def grow_surveys(
    network: Network,
    sample_sizes: Ints,
    hash_sizes: Floats,
    design: tuple[int, Rules, int],
    surveys: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Estimates (NaN for a failure) and matches between trees, by survey, hash size and step.

    Each hash size is a multiple of the one before, so that a match under a longer code is also
    one under a shorter. ``design`` is the number of seeds, the rules and the cap on contacts.
    """
    (seeds, rules, cap), largest = design, int(sample_sizes[-1])
    step_of = np.searchsorted(sample_sizes, np.arange(largest + 1), side="right").astype(np.uint8)
    ties, taken = (network.indptr, network.indices), np.zeros(network.population, np.bool_)
    scores = np.empty((surveys, 2, len(hash_sizes), len(sample_sizes)))
    for k in range(surveys):
        first, stream = rng.choice(network.population, seeds, replace=False), new_stream(rng, 2)
        people, recruiter = run_recruitment(*ties, first, largest, rules, taken, stream)
        reports, degree = list_contacts(*ties, people, recruiter, step_of, cap, stream)
        points = hash_points(stream[1:], people), hash_points(stream[1:], reports.named)
        tree = trees_and_waves(recruiter)[0]
        changes = _count_matches(*points, reports, tree, degree, step_of, hash_sizes)
        _solve(changes, *_exposures(reports, tree, degree, step_of), hash_sizes, scores[k])
    estimates, matches = scores[:, 0], scores[:, 1]
    return np.where(estimates > 0, estimates, np.nan), matches


@kernel
def list_contacts(
    indptr: Ints,
    indices: Ints,
    people: Ints,
    recruiter: Ints,
    step_of: Ints,
    cap: int,
    stream: Stream,
) -> tuple[Reports, Ints]:
    """Every report at any step, and the respondents' degrees. Row i joins in ``step_of[i]``."""
    starts, degree = np.empty_like(people), np.empty_like(people)
    for i, person in enumerate(people):
        starts[i], degree[i] = indptr[person], indptr[person + 1] - indptr[person]
    size, total, never = len(people), degree.sum() + 1, step_of[-1]
    named, reporter = np.empty(total, np.int32), np.empty(total, np.int32)
    first, after = np.empty(total, np.uint8), np.full(total, never, np.uint8)
    last_recruit, earlier_recruit = np.full(size + 1, MISSING), np.empty(size, np.int64)
    for i in range(size):
        earlier_recruit[i], last_recruit[recruiter[i]] = last_recruit[recruiter[i]], i
    for i in range(size):  # reading ahead lets the processor fetch many people's ties at once
        reporter[0] += indices[unsigned(starts[i] + degree[i] // 2)] if degree[i] else 0
    free_from = np.empty(min(cap, total), np.uint8)  # for each place in a capped list
    start = 0
    for i in range(size):
        end, own_recruiter = start, MISSING if recruiter[i] == MISSING else people[recruiter[i]]
        for position in range(unsigned(starts[i]), unsigned(starts[i] + degree[i])):
            at = unsigned(end)
            named[at], reporter[at], first[at] = indices[position], i, step_of[i]
            end += indices[position] != own_recruiter
        if end - start > cap:
            for k in range(start, end - 1):
                pick = k + below(stream, end - k)
                named[k], named[pick] = named[pick], named[k]
        recruit = last_recruit[i]
        while recruit != MISSING:
            found = 0
            for k in range(start, end):
                found += k * (named[unsigned(k)] == people[recruit])
            after[found], recruit = step_of[recruit], earlier_recruit[recruit]
        if end - start > cap:
            for place in range(cap):
                free_from[place] = after[start + place]
            kept = start + cap
            while kept < end and free_from.min() != never:
                place = int(np.argmin(free_from))
                first[kept] = free_from[place]
                after[kept] = free_from[place] = max(after[kept], first[kept])
                kept += 1
            after[kept:end], end = never, kept
        start = end
    return Reports(named[:start], reporter[:start], first[:start], after[:start]), degree


@kernel
def _count_matches(
    own: Floats,
    named: Floats,
    reports: Reports,
    tree: Ints,
    degree: Ints,
    step_of: Ints,
    hash_sizes: Floats,
) -> Ints:
    """The change in the matches between trees, by longest matching code, step and degree."""
    scale = np.minimum(hash_sizes, 2.0**53)  # which keeps every bit of a point
    last, earlier = np.zeros(_BUCKETS, np.int16), np.empty(len(own), np.int16)
    for i in range(len(own)):  # chain the rows whose shortest codes share a bucket, from 1 up
        bucket = int(own[i] * scale[0]) & (_BUCKETS - 1)
        earlier[i], last[bucket] = last[bucket], i + 1
    # Listing the candidates first spares the processor a guess at every report.
    waiting, rows, count = np.empty(len(named) + 1, np.int32), np.empty(len(named) + 1, np.int32), 0
    for k in range(len(named)):
        row = last[unsigned(int(named[k] * scale[0]) & (_BUCKETS - 1))]
        waiting[unsigned(count)], rows[unsigned(count)] = k, row
        count += row > 0
    counts = np.zeros((len(scale) + 1, step_of[-1] + 1, degree.max() + 1), np.int32)
    while count:
        candidates, count = count, 0
        for c in range(candidates):
            k, i = unsigned(waiting[c]), unsigned(rows[c] - 1)
            apart, after = tree[i] != tree[unsigned(reports.reporter[k])], reports.after[k]
            first = min(max(reports.first[k], step_of[i]), after)
            level = 0  # the number of hash sizes at which this is a match
            for h in range(len(scale)):
                level += int(own[i] * scale[h]) == int(named[k] * scale[h])
            counts[unsigned(level * apart), first, unsigned(degree[i])] += 1
            counts[unsigned(level * apart), after, unsigned(degree[i])] -= 1
            waiting[unsigned(count)], rows[unsigned(count)] = k, earlier[i]
            count += earlier[i] > 0
    return counts[1:, :-1]


@kernel
def _exposures(reports: Reports, tree: Ints, degree: Ints, step_of: Ints) -> tuple[Floats, Floats]:
    """At each step, the numerator of n3 and the harmonic mean degree."""
    steps, trees = int(step_of[-1]), tree.max() + 1
    listed, stubs = np.zeros((trees, steps + 1), np.int32), np.zeros((trees, steps), np.int32)
    with_ties, inverses = np.zeros(steps), np.zeros(steps)
    for k in range(len(reports.named)):
        own = unsigned(tree[unsigned(reports.reporter[k])])
        listed[own, reports.first[k]] += 1
        listed[own, reports.after[k]] -= 1
    for i in range(len(tree)):
        stubs[tree[i], step_of[i]] += degree[i] - 1
        if degree[i]:
            with_ties[step_of[i]] += 1
            inverses[step_of[i]] += 1 / degree[i]
    across = np.empty(steps)
    listed_so_far, stubs_so_far = np.zeros(trees), np.zeros(trees)
    for step in range(steps):
        for t in range(trees):
            listed_so_far[t] += listed[t, step]
            stubs_so_far[t] += stubs[t, step]
        across[step] = exposures_of_trees(listed_so_far, stubs_so_far)[1]
    harmonic = np.cumsum(with_ties) / np.cumsum(inverses)
    return across / harmonic, harmonic


@kernel
def _solve(
    changes: Ints, exposure: Floats, harmonic: Floats, hash_sizes: Floats, scores: Floats
) -> None:
    """Write the estimates and the numbers of matches into ``scores``."""
    codes, steps, degrees = changes.shape
    counts, stubs, matches = np.zeros((steps, degrees)), np.empty(degrees), np.empty(degrees)
    for h in range(codes - 1, -1, -1):
        running = np.zeros(degrees)
        for step in range(steps):
            size, total, rate = 0, 0.0, harmonic[step] / hash_sizes[h]
            for d in range(degrees):
                running[d] += changes[h, step, d]
                counts[step, d] += running[d]
                stubs[size], matches[size] = d - 1, counts[step, d]
                size += counts[step, d] > 0
                total += counts[step, d]
            scores[0, h, step] = hashed_ratio(exposure[step], stubs[:size], matches[:size], rate)
            scores[1, h, step] = total

"""The estimators of Khan, Lee and Dombrowski (2017), for simulated trials and for surveys.

S is the respondents, rS the multiset of their reports, and M the reports that carry a
respondent's code. No degree is used. A failure is one of the negative codes of ``FAILURES``.
"""

import math
from typing import NamedTuple

import numpy as np

from rds_core.networks.network import from_edges
from rds_core.sampling.recruitment import Rules, run_recruitment, simple_rules
from rds_core.size import khan2018_formulas
from rds_core.size.khan2018_formulas import NO_MATCH, NO_ROOT
from rds_core.support.arrays import Floats, Ints
from rds_core.support.compiled import kernel
from rds_core.support.streams import Stream, below
from rds_core.survey import MISSING

ALL_CODES_USED = -100.0
FAILURES = khan2018_formulas.FAILURES | {
    ALL_CODES_USED: "the reports use every possible code, so the people reported cannot be counted"
}
SUBSAMPLE_FRACTION, SUBSAMPLES = 0.9, 20
"""α and κ of Algorithm 5. The preprint states neither."""
ZERO = 1e-9
"""A denominator up to here is zero but for rounding."""


class Counts(NamedTuple):
    """|S|, ⟨rS⟩, |rS*|, ⟨M⟩ and |M*|. A respondent without a code reports, but is not in S."""

    captured: int
    reports: int
    distinct_reports: int
    matches: int
    distinct_matches: int


def count_reports(code: Ints, contacts: Ints) -> Counts:
    """The counts of a survey whose codes are small numbers."""
    held = code[code != MISSING]
    times_named = np.bincount(contacts, minlength=held.max() + 1)
    is_held = np.zeros(len(times_named), np.bool_)
    is_held[held] = True
    matched = times_named[is_held]
    distinct, distinct_matches = (int(np.count_nonzero(each)) for each in (times_named, matched))
    return Counts(len(held), len(contacts), distinct, int(matched.sum()), distinct_matches)


def by_people(counts: Counts) -> float:
    """n1 = |S| · |rS*| / |M*| (Eq. 5)."""
    if not counts.matches:
        return NO_MATCH
    return counts.captured * counts.distinct_reports / counts.distinct_matches


def by_reports(counts: Counts) -> float:
    """n2 = |S| · ⟨rS⟩ / ⟨M⟩ (Eq. 7)."""
    return counts.captured * counts.reports / counts.matches if counts.matches else NO_MATCH


@kernel
def expected_false_matches(captured: int, reports: int, collision_rate: float) -> float:
    """E⟨F⟩ of Lemma 1, exactly: ⟨rS⟩ · (1 − (1 − 1/|H|)^|S|).

    A report matches unless every respondent missed its code, and expectations add.

    Args:
        captured: The number of respondents, |S|.
        reports: The number of contacts that they named, ⟨rS⟩.
        collision_rate: The chance that two people share a code, 1/|H|.

    Returns:
        The number of reports that are expected to match by chance.

    Example:
        >>> from rds_papers.khan2017 import expected_false_matches
        >>> round(expected_false_matches(captured=2, reports=100, collision_rate=0.1), 6)
        19.0
    """
    return -reports * math.expm1(captured * math.log1p(-collision_rate)) if captured else 0.0


def excess_matches(counts: Counts, collision_rate: float) -> float:
    """⟨M⟩ − E⟨F⟩, the denominator of Eq. 9."""
    return counts.matches - expected_false_matches(counts.captured, counts.reports, collision_rate)


def corrected(counts: Counts, denominator: float, collision_rate: float) -> float:
    """Eq. 9 or Algorithm 5: |S| · log(1 − |rS*|/|H|) / log(1 − 1/|H|) over ``denominator``."""
    if not counts.matches:
        return NO_MATCH
    if denominator <= ZERO:
        return NO_ROOT
    people = float(counts.distinct_reports)
    if people * collision_rate > 1 - 1e-12:  # |H| · (1/|H|) can round to just under 1
        return ALL_CODES_USED
    if collision_rate:
        people = math.log1p(-people * collision_rate) / math.log1p(-collision_rate)
    return counts.captured * people / denominator


def subsampled_excess(
    recruiter: Ints,
    code: Ints,
    offsets: Ints,
    contacts: Ints,
    collision_rate: float,
    fraction: float,
    subsamples: int,
    stream: Stream,
) -> Floats:
    """The d_i of Algorithm 5: ``excess_matches`` of surveys recruited anew along the forest.

    Each starts from as many seeds as the survey, with as many coupons as its busiest recruiter
    used. Its members keep the reports that they made.
    """
    recruits = np.flatnonzero(recruiter != MISSING)
    forest = from_edges(len(code), recruits, recruiter[recruits])
    rules = simple_rules(int(np.bincount(recruiter[recruits], minlength=1).max(initial=1)))
    size = max(math.ceil(round(fraction * len(code), 9)), 1)  # 0.55 * 100 is just over 55
    seeds = min(len(code) - len(recruits), size)
    # Only the few reports that match in the whole survey can match in a part of it.
    matching = np.flatnonzero(np.isin(contacts, code))
    matches = np.searchsorted(offsets, matching, side="right") - 1, contacts[matching]
    excess = np.empty(subsamples)
    _subsample(*forest, rules, seeds, size, code, offsets, matches, collision_rate, stream, excess)
    return excess


def mean_positive(excess: Floats) -> float:
    """Ave(D), over the positive d_i only, as the text has it; 0 if there is none."""
    positive = excess[excess > ZERO]
    return float(positive.mean()) if len(positive) else 0.0


@kernel
def _subsample(
    indptr: Ints,
    indices: Ints,
    rules: Rules,
    seeds: int,
    size: int,
    code: Ints,
    offsets: Ints,
    matching: tuple[Ints, Ints],
    collision_rate: float,
    stream: Stream,
    excess: Floats,
) -> None:
    rows, (reporter, named) = len(code), matching
    held_in = np.zeros(code.max() + 1, np.int64)  # the last subsample in which a code was held
    taken, member_of, order = np.zeros(rows, np.bool_), np.zeros(rows, np.int64), np.arange(rows)
    for draw in range(1, len(excess) + 1):
        for i in range(seeds):
            j = i + below(stream, rows - i)
            order[i], order[j] = order[j], order[i]
        members, _ = run_recruitment(indptr, indices, order[:seeds], size, rules, taken, stream)
        captured = reports = matches = 0
        for row in members:
            member_of[row] = draw
            reports += offsets[row + 1] - offsets[row]
            if code[row] != MISSING:
                held_in[code[row]] = draw
                captured += 1
        for k in range(len(named)):
            matches += (member_of[reporter[k]] == draw) & (held_in[named[k]] == draw)
        excess[draw - 1] = matches - expected_false_matches(captured, reports, collision_rate)

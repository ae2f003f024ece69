"""Who named whom in a survey, in the form that the summaries read."""

from math import log, sqrt
from typing import Any

import numpy as np

from rds_core.size.hash_size import shared_codes
from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.counting import recruitment_ties
from rds_core.survey import MISSING, Survey

FAR = 7
"""Respondents this many steps apart in a tree, or more, count as equally far apart."""


Summaries = dict[str, Any]


def less_chance(seen: float, chance: float, unit: float = 1.0) -> float:
    """A count less its chance part, kept above the noise in that part."""
    return max(seen - chance, 0.5 * sqrt(max(chance, 0) * unit)) + 0.5 * unit


def run_lengths(ordered: Ints) -> Ints:
    """How often each value occurs in an ordered array."""
    ends = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    return np.minimum(ends[1:] - ends[:-1], len(ordered))


class Tally:
    """A survey's reports and matches. Nothing here depends on the order of the rows.

    A *report* is a code in a respondent's list, counted once. A *target* is a respondent with a
    code and a degree, and a *match* is a report (by ``namer``) with the code of a target (``hit``).

    Attributes:
        rate: The chance that two people share a code.
        recruit, recruiter: The rows at the two ends of each coupon.
        ties: Each respondent's recruiter and recruits, counted.
        degree, known: Each one's degree, and whether they gave it.
        spare, harmonic: The degree less the tie that brought them in; the harmonic mean degree.
        by, named: For each report: who made it, and the number of its code.
        in_other_trees: For each report: how often other trees made it too.
        listed, times: The number of reports by each respondent, and of each code.
        namer, hit: The two respondents of each match between trees.
        near_namer, near_hit, steps: The same within a tree, and how many coupons apart they are.
        first: The log of the first estimate, which is n3 without its chance matches.
    """

    def __init__(self, survey: Survey, rate: float) -> None:
        self.rate = rate
        self.size = size = survey.sample_size
        self.tree = survey.tree
        self.wave = survey.wave
        self.recruit = np.flatnonzero(survey.recruiter != MISSING)
        self.recruiter = survey.recruiter[self.recruit]
        self.ties = recruitment_ties(survey.recruiter)
        self.known = ~np.isnan(survey.degree)
        self.target = self.known & (survey.code != MISSING)
        # A stand-in for a missing degree only weights that respondent's reports.
        stand_in = np.sort(survey.degree)[np.count_nonzero(self.known) // 2]
        self.degree = np.maximum(np.where(self.known, survey.degree, stand_in), 1)
        self.harmonic = 1 / np.mean(1 / self.degree[self.known])
        self.spare = np.maximum(self.degree - 1, 0.05)

        own = np.asarray(survey.code)
        codes, dense = np.unique(np.append(own, survey.contact_codes), return_inverse=True)
        by = np.repeat(np.arange(size), np.diff(survey.contact_offsets))
        keys = np.sort((dense[size:] * survey.seeds + self.tree[by]) * size + by)
        code_and_tree, self.by = np.divmod(keys[np.append(True, keys[1:] > keys[:-1])], size)
        self.named = named = code_and_tree // survey.seeds
        self.listed = np.bincount(self.by, minlength=size)
        self.times = np.bincount(named, minlength=len(codes))
        in_tree = run_lengths(code_and_tree)
        self.in_other_trees = self.times[named] - np.repeat(in_tree, in_tree)
        self.codes_filled = min(np.count_nonzero(self.times) * rate, 0.99)

        copies = self.times[dense[:size]] * self.target
        first = (np.cumsum(self.times) - self.times)[dense[:size]]
        hit = np.repeat(np.arange(size), copies)
        namer = self.by[np.arange(len(hit)) + (first - np.cumsum(copies) + copies)[hit]]
        across = self.tree[namer] != self.tree[hit]
        self.namer, self.hit = namer[across], hit[across]
        self.near_namer, self.near_hit = namer[~across], hit[~across]
        self.steps = self._steps(survey.recruiter, self.near_namer, self.near_hit)

        self.chance_matches = self.pairs(self.listed, self.target) * rate
        self.real_matches = less_chance(len(self.hit), self.chance_matches)
        exposure = (self.pairs(self.listed, self.target * self.spare) + 1) / self.harmonic
        self.first = log(exposure / self.real_matches)
        shared, pairs = shared_codes(survey)
        self.excess_of_equal_codes = (shared - pairs * rate) / sqrt(pairs * rate + 1)

    def pairs(self, first: Floats | Ints, second: Floats | Ints | Bools) -> float:
        """Σ first_i · second_j over respondents i and j of different trees."""
        within = np.bincount(self.tree, first) @ np.bincount(self.tree, second)
        return max(float(first.sum() * second.sum() - within), 0.0)

    def pairs_by_steps(self, values: Floats | Bools) -> Floats:
        """Σ listed_i · values_j over i and j of one tree, by their steps apart: 0 to ``FAR``."""
        # The totals at k steps follow from those at k − 1 and k − 2, as no path turns back.
        here, there = (
            np.append(self.recruit, self.recruiter),
            np.append(self.recruiter, self.recruit),
        )
        at = [values * 1.0, np.bincount(here, values[there], self.size)]
        for k in range(2, FAR):
            at.append(np.bincount(here, at[-1][there], self.size) - (self.ties - (k > 2)) * at[-2])
        near = np.array(at) @ self.listed
        within = np.bincount(self.tree, self.listed) @ np.bincount(self.tree, values)
        return np.maximum(np.append(near, within - near.sum()), 0)

    def _steps(self, recruiter: Ints, first: Ints, second: Ints) -> Ints:
        steps = np.zeros(len(first), np.int64)
        for _ in range(FAR):
            apart, deeper = first != second, self.wave[first] >= self.wave[second]
            first = np.where(apart & deeper, recruiter[first], first)
            second = np.where(apart & ~deeper, recruiter[second], second)
            steps += apart
        return steps

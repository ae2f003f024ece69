"""What a survey with codes offers the estimators: who can be matched, and who was."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rds_core.networks.network import offsets
from rds_core.size.khan2018_formulas import count_matches, exposures, group_by_tree
from rds_core.support.arrays import Floats, Ints
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_core.survey import MISSING, Survey


@dataclass(frozen=True)
class Matches:
    """A survey's matches, with its codes renumbered 0, 1, … ``codes`` − 1.

    A respondent without a code or a degree cannot be *matched*: their ``degree`` here is NaN and
    their matches are 0, so they leave both sides of an estimator's equation. What they reported
    still counts.
    """

    survey: Survey
    degree: Floats
    codes: int
    code: Ints
    contacts: Ints
    reporter: Ints  # the row of the respondent who made each report
    named: Ints
    across: Ints
    exposures: tuple[float, float]  # of ``named`` and ``across``, times d̃

    @property
    def reports(self) -> Ints:
        """Each respondent's number of free ends."""
        return np.diff(self.survey.contact_offsets)

    def in_other_trees(self, values: Floats | Ints) -> Floats:
        """For each respondent, the sum of ``values`` over the respondents of all other trees."""
        return values.sum() - totals(self.survey.tree, values)[self.survey.tree]


@lru_cache(maxsize=2)  # the methods of one call of estimate_size share the count
def find_matches(survey: Survey, needs_degree: bool = True) -> Matches:
    """Count a survey's matches."""
    if survey.code is None:
        raise InputError(
            "This survey has no codes of respondents and their contacts, which this method needs. "
            f"If the file has them, name their columns with {option('code_column')} and "
            f"{option('contact_columns')}. Without codes, use the method sspse with your best "
            f"guess of the size ({option('prior_median')}), or the method multiplier."
        )
    distinct, dense = np.unique(np.r_[survey.code, survey.contact_codes], return_inverse=True)
    code, contacts = dense[: survey.sample_size], dense[survey.sample_size :]
    used = int((distinct != MISSING).sum())
    if survey.hash_size is not None and used > survey.hash_size:
        raise InputError(
            f"The survey holds {used:,} different codes, more than the hash size of "
            f"{survey.hash_size:,.0f}. The hash size is the number of possible codes: 100,000 "
            "for five digits."
        )
    degree = survey.degree if needs_degree else np.ones(survey.sample_size)
    degree = np.where(survey.code == MISSING, np.nan, degree)
    if not (degree > 0).any():
        raise InputError("No respondent has both a code and a degree above 0.")
    reports = np.diff(survey.contact_offsets)
    reporter = np.repeat(np.arange(survey.sample_size), reports)

    rows, starts = group_by_tree(survey.tree)
    ends, order = offsets(reports[rows]), np.argsort(survey.tree[reporter], kind="stable")
    found, tally = np.empty((2, survey.sample_size), np.int64), np.zeros(len(distinct), np.uint32)
    found[:, rows] = count_matches(code[rows], ends, contacts[order], starts, tally)
    named, across = found * ~np.isnan(degree)
    chances = exposures(degree[rows], ends, starts)
    return Matches(survey, degree, len(distinct), code, contacts, reporter, named, across, chances)


def totals(keys: Ints, values: Floats | Ints, size: int = 0) -> Floats:
    """The sum of the ``values`` at each key from 0 up, for at least ``size`` keys."""
    return np.bincount(keys, values, size).astype(np.float64, copy=False)


def totals_at(keys: Ints, values: Floats, wanted: Ints) -> Floats:
    """For each of ``wanted``, the sum of the ``values`` that have it as their key."""
    distinct, position = np.unique(np.r_[keys, wanted], return_inverse=True)
    return totals(position[: len(keys)], values, len(distinct))[position[len(keys) :]]

"""A link, which is one way to read who recruited whom, and whether its trees are a survey's."""

from typing import NamedTuple

import numpy as np

from rds_core.support.arrays import Bools, Ints
from rds_core.survey import MISSING
from rds_field.reading.headings.meanings import Roles
from rds_field.reading.recruitment.chains import MOST_RECRUITS
from rds_field.reading.recruitment.trees import roots

LEAST_SHARE_RECRUITED = 0.6
"""Without a heading. Most respondents are recruits, but a survey that went badly has many seeds."""
FEWEST_ROWS_FOR_CHANCE = 20
"""In fewer rows, small numbers such as answers form trees by accident too easily."""
_LEAST_SHARE_RECRUITED_IF_NAMED = 1 / 3
_FEWEST_RECRUITS = 6


class Link(NamedTuple):
    """One reading of the recruitment.

    Attributes:
        recruiter: The row of each respondent's recruiter, or MISSING.
        slips: The rows that name a recruiter who is not there.
        by_chance: Whether the columns hold numbers so close together that any would match.
    """

    roles: Roles
    recruiter: Ints
    slips: Bools
    by_chance: bool = False


def share_reaching_a_seed(recruiter: Ints) -> float:
    """The share of rows whose chain of recruiters ends. The others are in a loop, or below one."""
    return float((recruiter[roots(recruiter)] == MISSING).mean())


def gives_trees(recruiter: Ints, *, by_chance: bool, is_named: bool) -> bool:
    """Whether these recruiters could be those of a survey.

    There must be a seed, and over a third must be recruits. A column that no heading names must
    meet more. One mistyped id can put a whole branch in a loop, so it is enough that half of the
    rows reach a seed. But where the values match ``by_chance``, all must: numbers that point at
    random rows nearly always make a loop, and there is little else to tell them by.
    """
    size = len(recruiter)
    recruiters = recruiter[recruiter != MISSING]
    if not size * _LEAST_SHARE_RECRUITED_IF_NAMED < len(recruiters) < size:
        return False
    if not is_named and not _is_spread_like_coupons(recruiters, size):
        return False
    return share_reaching_a_seed(recruiter) >= (1 if by_chance else 0.5)


def _is_spread_like_coupons(recruiters: Ints, size: int) -> bool:
    """Whether most people were recruited, and each recruiter has only a few recruits.

    A column with the id of a partner is filled for too few. One with the interviewer's number gives
    a few "recruiters" dozens each. Fewer than six ties show nothing either way.
    """
    if len(recruiters) < max(LEAST_SHARE_RECRUITED * size, _FEWEST_RECRUITS):
        return False
    return bool(len(recruiters) <= MOST_RECRUITS * np.count_nonzero(np.bincount(recruiters)))

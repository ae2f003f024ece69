"""Counts that many methods and checks share."""

import numpy as np

from rds_core.support.arrays import Ints


def equal_pairs(times: Ints) -> int:
    """The pairs of equal values, where ``times`` says how often each value occurs.

    >>> equal_pairs(np.array([3, 1, 2]))
    4
    """
    times = times.astype(np.int64)
    return int(times @ (times - 1)) // 2


def recruit_counts(recruiter: Ints) -> Ints:
    """Each respondent's number of recruits. A seed's recruiter is -1.

    >>> recruit_counts(np.array([-1, 0, 0, 1])).tolist()
    [2, 1, 0, 0]
    """
    return np.bincount(recruiter[recruiter >= 0], minlength=len(recruiter))


def recruitment_ties(recruiter: Ints) -> Ints:
    """Each respondent's number of recruits, plus one if they were recruited.

    >>> recruitment_ties(np.array([-1, 0, 0, 1])).tolist()
    [2, 2, 1, 1]
    """
    return recruit_counts(recruiter) + (recruiter >= 0)

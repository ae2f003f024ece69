"""The trees of recruitment: their roots, their loops, and an order of interview that fits them.

``recruiter`` holds the position of each respondent's recruiter, and MISSING (-1) for a seed.
"""

import heapq
from collections import defaultdict

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_core.survey import MISSING
from rds_field.reading.problems import ReadingLog


def roots(recruiter: Ints) -> Ints:
    """The seed that each respondent descends from or, below a loop, somebody on that loop.

    >>> roots(np.array([-1, 0, 1, -1, 3])).tolist()
    [0, 0, 0, 3, 3]
    """
    above = np.where(recruiter == MISSING, np.arange(len(recruiter)), recruiter)
    for _ in range(len(recruiter).bit_length()):  # each turn doubles the steps that were climbed
        above = above[above]
    return above


def cut_loops(recruiter: Ints, found: ReadingLog) -> None:
    """Report each loop, and cut it in ``recruiter`` so that the rest can still be checked."""
    tops = np.unique(roots(recruiter))
    seen: set[int] = set()
    for start in tops[recruiter[tops] != MISSING].tolist():
        if start in seen:
            continue
        loop = [start]
        while (above := int(recruiter[loop[-1]])) != start:
            loop.append(above)
        seen.update(loop)
        what = "these respondents recruited each other in a loop"
        if len(loop) == 1:
            what = "this respondent is their own recruiter"
        found.add("loop", loop, f"{what}. Correct the recruiter, or leave it empty for a seed.")
        recruiter[start] = MISSING


def interview_order(recruiter: Ints, time: Floats) -> Ints:
    """The positions by time, then as in the table, but never a recruit before their recruiter.

    Somebody without a time comes as early as that allows.

    >>> interview_order(np.array([-1, 0, 0]), time=np.array([2.0, 3.0, 1.0])).tolist()
    [0, 2, 1]
    """
    by_time = np.argsort(np.nan_to_num(time, nan=-np.inf), kind="stable")
    rank = np.argsort(by_time)
    if ((rank[recruiter] < rank) | (recruiter == MISSING)).all():
        return by_time
    # From here, people go by their rank. The next is the earliest whose recruiter has had a turn.
    rank_of_recruiter = np.where(recruiter == MISSING, MISSING, rank[recruiter])[by_time]
    recruits = defaultdict(list)
    for person, parent in enumerate(rank_of_recruiter.tolist()):
        recruits[parent].append(person)
    waiting = recruits[MISSING]
    order = []
    while waiting:
        person = heapq.heappop(waiting)
        order.append(person)
        for recruit in recruits.get(person, ()):
            heapq.heappush(waiting, recruit)
    return by_time[order]

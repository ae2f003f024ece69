"""The share of codes that are wrong, measured on the one contact whose code is known.

A recruit gives their recruiter's code as they would any contact's, and the recruiter gave their own
at their interview. Where the two differ, one is wrong. A recruiter who is only absent from a list
proves nothing: the coupon may have come from a stranger, or the list may be incomplete.
"""

import numpy as np
from scipy.special import betaincinv

from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.survey import MISSING
from rds_field.reading.codes.chance import chance_of_equal_codes, crowded_codes
from rds_field.reading.codes.contacts import Codes
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote

_FEWEST = 100  # with fewer, the doubt about the share would matter beside that about the size
_MOST_WRONG = 0.3  # beyond this, a fault in the file is likelier than errors in typing


def measure_code_error(
    codes: Codes, recruiter: Ints, hash_size: float | None, found: ReadingLog
) -> float | None:
    """The share of wrong codes, or None if the recruits' answers cannot show it."""
    given = codes.of_recruiter
    right = codes.own[recruiter]
    answered = (recruiter != MISSING) & (right != MISSING) & (given != MISSING)
    differs = answered & (given != right)
    if (unanswered := _stand_ins(codes, recruiter, differs, hash_size)).any():
        found.notes.append(FieldNote("recruiter_code_stand_in", count=int(unanswered.sum())))
    answered &= ~unanswered

    wrong = int(differs[answered].sum())
    answers = int(answered.sum())
    if answers < _FEWEST:
        found.notes.append(FieldNote("few_recruiter_codes", answers=answers, fewest=_FEWEST))
        return None
    # A wrong code may equal the right one by chance, which is at most 1 in 2.
    noticed = 1 - min(chance_of_equal_codes(codes.held, hash_size), 0.5)
    share = wrong / answers / noticed
    if share > _MOST_WRONG:
        found.warnings.append(FieldNote("recruiter_codes_differ", wrong=wrong, answers=answers))
        return None
    low, high = (_interval(wrong, recruiter[answered]) / noticed).tolist()
    figures = {"share": share, "low": min(low, share), "high": high}
    found.notes.append(FieldNote("wrong_codes_measured", wrong=wrong, answers=answers, **figures))
    return share


def _stand_ins(codes: Codes, recruiter: Ints, differs: Bools, hash_size: float | None) -> Bools:
    """Errors scatter. One wrong code that is given for many recruiters, as 99999 is, is none."""
    given = codes.of_recruiter
    once_a_recruiter = np.unique([given[differs], recruiter[differs]], axis=1)[0]
    crowded = crowded_codes(np.bincount(once_a_recruiter, minlength=len(codes.text)), hash_size)
    return differs & np.isin(given, crowded)


def _interval(wrong: int, recruiters: Ints) -> Floats:
    """Jeffreys' 95% interval for the share of answers that differ. Each has one of ``recruiters``.

    A recruiter's own wrong code differs from that of all their recruits, so these count as one.
    """
    answers = len(recruiters)
    weight = answers / (np.bincount(recruiters) ** 2).sum()
    return betaincinv(weight * wrong + 0.5, weight * (answers - wrong) + 0.5, [0.025, 0.975])

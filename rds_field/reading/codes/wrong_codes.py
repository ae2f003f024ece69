"""The share of codes that are wrong, measured on the one contact whose code is known.

A recruit gives their recruiter's code as they would any contact's, and the recruiter gave their own
at their interview. Where the two differ, one is wrong. A recruiter who is only absent from a list
proves nothing: the coupon may have come from a stranger, or the list may be incomplete.
"""

import numpy as np
from scipy.special import betaincinv

from rds_core.support.arrays import Ints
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
    given, right = codes.of_recruiter, codes.own[recruiter]
    answered = (recruiter != MISSING) & (right != MISSING) & (given != MISSING)
    differs = answered & (given != right)
    # Errors scatter. One wrong code that is given for many recruiters, as 99999 is, is no answer.
    errors = np.unique([given[differs], recruiter[differs]], axis=1)[0]
    stand_ins = crowded_codes(np.bincount(errors, minlength=len(codes.text)), hash_size)
    if (unanswered := differs & np.isin(given, stand_ins)).any():
        found.notes.append(FieldNote("recruiter_code_stand_in", count=int(unanswered.sum())))
    answered &= ~unanswered

    wrong, answers = int(differs[answered].sum()), int(answered.sum())
    if answers < _FEWEST:
        found.notes.append(FieldNote("few_recruiter_codes", answers=answers, fewest=_FEWEST))
        return None
    # A wrong code may equal the right one by chance, which is at most 1 in 2.
    noticed = 1 - min(chance_of_equal_codes(codes.held, hash_size), 0.5)
    share = wrong / answers / noticed
    if share > _MOST_WRONG:
        found.warnings.append(FieldNote("recruiter_codes_differ", wrong=wrong, answers=answers))
        return None
    # A recruiter's own wrong code differs from that of all their recruits, so these count as one.
    weight = answers / (np.bincount(recruiter[answered]) ** 2).sum()
    ends = betaincinv(weight * wrong + 0.5, weight * (answers - wrong) + 0.5, [0.025, 0.975])
    low, high = (ends / noticed).tolist()
    figures = {"share": share, "low": min(low, share), "high": high}
    found.notes.append(FieldNote("wrong_codes_measured", wrong=wrong, answers=answers, **figures))
    return share

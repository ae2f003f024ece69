"""The chance that two people share a code, as ``calibrated`` takes it."""

import numpy as np

from rds_core.size.hash_size import collision_rate, is_surprising, shared_codes
from rds_core.support.counting import equal_pairs
from rds_core.survey import MISSING, Survey

_STRAY_PAIRS = 0.01  # with this, a single pair does not reject codes that should never repeat


def chance_of_equal_codes(survey: Survey) -> tuple[float, bool]:
    """The chance, and whether it was measured on the respondents' own codes.

    It is measured if no hash size is declared, or if those codes reject the declared one. That
    happens when some codes are more common than others, or when people enrolled twice. Only the
    first cause also makes contacts match by chance.
    """
    if survey.hash_size is None:
        return collision_rate(survey), True
    shared, pairs = shared_codes(survey)
    rejected = is_surprising(shared, max(pairs / survey.hash_size, _STRAY_PAIRS))
    if rejected and not _enrolled_twice(survey):
        return shared / pairs, True
    return 1 / survey.hash_size, False


def _enrolled_twice(survey: Survey) -> bool:
    """Whether respondents with equal codes name the same contacts far more often than others do."""
    lengths = np.diff(survey.contact_offsets)
    own = np.unique(np.asarray(survey.code), return_inverse=True)[1]
    own = np.where(survey.code == MISSING, len(own) + np.arange(len(own)), own)
    named = np.unique(survey.contact_codes, return_inverse=True)[1]

    # Of the pairs of reports that come from two respondents: all, and those with equal own codes.
    anybody = equal_pairs(lengths.sum(keepdims=True)) - equal_pairs(lengths)
    alike = equal_pairs(np.bincount(own, lengths)) - equal_pairs(lengths)
    expected = alike * equal_pairs(np.bincount(named)) / max(anybody, 1)
    keys = np.repeat(own, lengths) * len(named) + named
    by_row = np.repeat(np.arange(len(own)), lengths) * len(named) + named
    seen = len(np.unique(by_row)) - len(np.unique(keys))
    return seen > 2 * expected + 2

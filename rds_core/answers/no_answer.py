"""The one test for numbers that stand for no answer, such as an age of -88 or of 999.

Such a mark lies outside the real answers. If it is of the usual kind, one row is enough to show it.
Any other number must repeat, lie far outside, and not be one that people like to give.
"""

import re

import numpy as np

from rds_core.support.arrays import Bools, Floats, Ints

_USUAL = re.compile(r"9+[6-9]|9{2,}[0-5]|6{3,}|7{2,}|8{2,}|9{2,}\.9+")  # as 99, 998, 77 and 999.9
_USUAL_DIGITS = (7, 8, 9)  # beside a few small codes, as in "0, 1, 9"
_MOST_NEGATIVE_MARKS = 5  # a codebook has a few, such as -7, -8 and -9. A balance has many.
_FAR = 3  # times the range of the others. Counts of partners seldom leave a gap as wide.
_LESS_USUAL = re.compile(r"55|66|95|(\d)\1{2,}")  # marks in some codebooks, and answers elsewhere
_WHOLE_PERIODS = (12, 14, 24, 28, 31, 52)  # "every month", "every day" and the like
_FEWEST_ROWS = 3  # one or two people can give the same large answer
_MOST_CODES = 4  # beside so few different answers, even one far value is no answer


def marks_of_no_answer(numbers: Floats, margin: float = 1.2) -> list[float]:
    """The different values of a column that seem to stand for no answer, from low to high.

    Args:
        numbers: The column. NaN is passed over.
        margin: A usual mark must be so many times the largest real answer. An age of 88 beside
            one of 80 is an age.

    >>> marks_of_no_answer(np.array([-88, 18, 25, 31, 47, 52, 555, 555, 555, 999]))
    [-88.0, 555.0, 999.0]
    """
    values, rows = np.unique(numbers[~np.isnan(numbers)].astype(float), return_counts=True)
    is_mark = _negative_marks(values)
    is_mark |= _usual_marks_above(values, ~is_mark, margin)
    is_mark[~is_mark] = _far_and_repeated(values[~is_mark], rows[~is_mark])
    is_mark |= _usual_marks_above(values, ~is_mark, margin)  # 99 may have been below a 555
    return values[is_mark].tolist()


def is_like_a_mark(value: float) -> bool:
    """Whether codebooks often use this number for no answer."""
    return bool(_USUAL.fullmatch(f"{abs(value):.15g}"))


def _negative_marks(values: Floats) -> Bools:
    """A few negative numbers among others that are not. A scale from -3 to 3 has no marks."""
    negative = values[values < 0]
    goes_through_zero = np.isin([-3, -2, -1, 0], values).all()
    is_a_scale = np.array_equal(values, np.arange(-len(negative), len(negative) + 1))
    is_few = len(negative) <= _MOST_NEGATIVE_MARKS and len(negative) < len(values)
    if is_few and not (goes_through_zero or is_a_scale or (negative % 1).any()):
        return values < 0
    # Negative answers are real here, so a mark must be of the usual kind, and below them all.
    is_usual = np.zeros(len(values), bool)
    is_usual[: len(negative)] = [is_like_a_mark(value) for value in negative.tolist()]
    return is_usual & (values < 2 * values[~is_usual].min(initial=0))


def _usual_marks_above(values: Floats, is_left: Bools, margin: float) -> Bools:
    """Usual marks that lie above every other answer. A single digit must be over twice that."""
    largest = np.flatnonzero(is_left)[-20:]  # no codebook has more
    is_usual = np.zeros(len(values), bool)
    is_usual[largest] = [is_like_a_mark(value) for value in values[largest].tolist()]
    others = values[is_left & ~is_usual]
    small = others[others < min(_USUAL_DIGITS)]
    is_digit = np.isin(values, _USUAL_DIGITS)
    if len(small) > 1 and len(small) + (is_digit & is_left).sum() == len(others):
        return is_usual | (is_digit & (values > 2 * small.max()))
    return is_usual & (values > margin * others.max(initial=0)) & (len(others) > 0)


def _far_and_repeated(values: Floats, rows: Ints) -> Bools:
    """The values beyond a gap that is far wider than the range of the rest, at either end."""
    is_far = np.zeros(len(values), bool)
    for marks in (1, 2, 3):  # at one end
        if len(values) - marks < 2:
            break
        ends = (slice(-marks, None), slice(None, -marks)), (slice(marks), slice(marks, None))
        for end, rest in ends:
            real = values[rest]
            gap = max(values[end][0] - real[-1], real[0] - values[end][-1])
            are_few_codes = len(real) <= _MOST_CODES and values[end][0] >= min(_USUAL_DIGITS)
            repeats = rows[end].min() >= _FEWEST_ROWS or are_few_codes
            is_minority = rows[end].sum() < rows[rest].sum()
            gaps_needed = max(map(_gaps_needed, values[end].tolist()))
            if gap > gaps_needed * (real[-1] - real[0]) and repeats and is_minority:
                is_far[end] = True
    return is_far


def _gaps_needed(value: float) -> float:
    """How many times the range of the others this value must lie away from them.

    True answers heap on round numbers, and on "every day". Calling those marks would remove the
    people at the highest risk, so no distance is enough.

    >>> [_gaps_needed(value) for value in (66, 0, 123, 30, 365)]
    [1, 3, 3, inf, inf]
    """
    if _LESS_USUAL.fullmatch(f"{abs(value):.15g}"):
        return 1
    is_a_favourite = value > 0 and (value % 5 == 0 or value in _WHOLE_PERIODS)
    return np.inf if is_a_favourite else _FAR

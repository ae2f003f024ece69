"""What the columns without a role hold, so that a person sees a "0. No" or a -88.

Usual answers and short codes identify nobody. Any other value is quoted only if five rows share it
or it is a slip for such a value, and if neither it nor its column looks like an identifier.
"""

import re
from collections.abc import Collection, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import NamedTuple

import numpy as np
import pandas as pd

from rds_core.answers.meaning import is_only_yes_or_no, without_number
from rds_core.answers.no_answer import marks_of_no_answer
from rds_core.answers.words import DOUBTFUL, pattern, words
from rds_core.prevalence.outcome import level_name
from rds_core.survey import Survey
from rds_field.support.messages import quoted

_MOST_SHOWN = 4
_FEW_ANSWERS = 10  # a column with more different numbers is a measurement
_SHARED = 5  # rows. A value that so many have does not single out a respondent
_SHORTEST_WITH_SLIPS = 3  # letters. "Jo" and "Noa" are no slips for "no"
_SHORT_CODE = re.compile(r"-\d+|\d\d|.")
_LIKE_AN_IDENTIFIER = re.compile(
    r"""@                   # an e-mail address
    | (\d\D{0,2}){6}        # a phone number or a date
    | \d\.\d{3}             # a place on a map
    | [A-Za-z][-_/]?\d{3}   # a coupon such as KC-012
    | .{61}                 # somebody's own words
    """,
    re.VERBOSE,
)
_PERSONAL_HEADINGS = ("like_identifier", "like_staff", "like_recruiter", "like_coupon")


class OtherColumn(NamedTuple):
    """One column without a role.

    Attributes:
        commonest, odd: Values, each with its number of rows. The odd ones are rare answers, words
            among numbers, and what may mean no answer.
        span: The least and the greatest number, apart from the odd ones, rounded outwards to two
            significant figures.
        withheld: True if it has values that are not shown, since they may identify somebody.
    """

    name: str
    empty: int
    commonest: dict[str, int]
    odd: dict[str, int]
    span: tuple[float, float] | None
    withheld: bool

    def __str__(self) -> str:
        parts = []
        if self.span:
            low, high = map(level_name, self.span)
            parts.append(f"numbers between {low} and {high}")
        if self.commonest:
            parts.append(("commonest " if self.span else "") + _with_counts(self.commonest))
        if self.odd:
            parts.append(f"odd: {_with_counts(self.odd)}")
        if self.withheld:
            parts.append("values that may identify somebody are not shown")
        if self.empty:
            parts.append(f"{self.empty:,} empty")
        return "; ".join(parts)


def _with_counts(values: dict[str, int]) -> str:
    return ", ".join(f"{quoted(value)} ({count:,})" for value, count in values.items())


def is_usual_answer(value: str) -> bool:
    """A yes, a no, or a mark of no answer. It says nothing about who gave it."""
    plain = without_number(value)
    unsigned = plain.removeprefix("-")
    marks = DOUBTFUL.fullmatch(plain) or (unsigned.isdecimal() and DOUBTFUL.fullmatch(unsigned))
    return bool(marks) or is_only_yes_or_no(value)


def other_columns(survey: Survey, identifiers: Collection[str]) -> Iterator[OtherColumn]:
    """Each column of the survey's data. ``identifiers`` holds the file's ids, coupons and codes."""
    identifiers = {each.casefold() for each in identifiers}
    for name, column in survey.data.items():
        if name not in (survey.site, survey.round):
            counts = column.dropna().value_counts()
            counts = counts.groupby(counts.index.map(level_name), sort=False).sum()
            yield _describe(str(name), counts, int(column.isna().sum()), identifiers)


def _describe(
    name: str, counts: pd.Series, empty: int, identifiers: Collection[str]
) -> OtherColumn:
    """``counts`` holds the rows of each value, the commonest first."""
    personal_heading = _is_personal(name)
    shared = [] if personal_heading else _shared_answers(counts)
    shown = _quotable(counts.index[: 10**4], shared, identifiers)

    numbers = pd.to_numeric(counts.index.to_series(), errors="coerce").dropna()
    span = None
    if len(numbers) > _FEW_ANSWERS:
        marks = marks_of_no_answer(np.repeat(numbers.to_numpy(float), counts[numbers.index]))
        plain = numbers[~numbers.isin(marks)]
        odd = [value for value in shown if value not in plain.index]
        commonest = [x for x in shared if _says_nothing(x) and x not in odd]
        if not personal_heading and not _are_serial_numbers(plain, counts):
            span = _coarse_span(plain)
        listed = {*commonest, *odd, *(plain.index if span else ())}
    else:
        commonest = shown
        odd = shown[_MOST_SHOWN:]
        if len(shown) > _FEW_ANSWERS:
            odd = [x for x in odd if x not in shared or is_usual_answer(x)]
        listed = set(shown)
    return OtherColumn(
        name=name,
        empty=empty,
        commonest={value: int(counts[value]) for value in commonest[:_MOST_SHOWN]},
        odd={value: int(counts[value]) for value in odd},
        span=span,
        withheld=len(listed) < len(counts),
    )


def _is_personal(heading: str) -> bool:
    """Whether a heading speaks of an identifier, of the staff, or of who recruited whom."""
    rest = pattern("not_personal").sub(" ", heading)
    return any(pattern(name).search(rest) for name in _PERSONAL_HEADINGS)


def _shared_answers(counts: pd.Series) -> list[str]:
    """The values that many rows have. There are none among ids or names, which are mostly rare."""
    shared = counts[counts >= _SHARED]
    return list(shared.index) if 2 * shared.sum() >= counts.sum() else []


def _quotable(
    values: Collection[str], shared: Collection[str], identifiers: Collection[str]
) -> list[str]:
    """The values that identify nobody. ``shared`` holds the answers that many rows have."""

    def is_identifier(value: str) -> bool:
        return value.casefold() in identifiers or bool(_LIKE_AN_IDENTIFIER.search(value))

    answers = {slip for value in shared if not is_identifier(value) for slip in _slips(value)}
    return [
        value
        for value in values
        if _says_nothing(value) or not (is_identifier(value) or answers.isdisjoint(_slips(value)))
    ]


def _says_nothing(value: str) -> bool:
    """A usual answer or a short code. 999999 is one, and "refused to tell Peter" is not."""
    words_alone = without_number(value)
    may_go_on = DOUBTFUL.fullmatch(f"{words_alone} and anything")
    if may_go_on and words_alone.rstrip(".") not in words("dont_know"):
        return False
    if is_usual_answer(value) and value.removeprefix("-").isdecimal():
        return True
    is_common = is_usual_answer(value) or _SHORT_CODE.fullmatch(value)
    return bool(is_common) and not _LIKE_AN_IDENTIFIER.search(value)


def _slips(value: str) -> set[str]:
    """The value, and it without each letter. Values that are one slip apart have one in common.

    >>> sorted(_slips("yse") & _slips("Yes"))
    ['ye', 'ys']
    """
    value = without_number(value)
    if len(value) < _SHORTEST_WITH_SLIPS:
        return {f"exactly {value}"}
    return {value[:k] + value[k + 1 :] for k in range(len(value) + 1)}


def _are_serial_numbers(numbers: pd.Series, counts: pd.Series) -> bool:
    """Whole numbers of which nearly each row has its own."""
    rows = counts[numbers.index]
    return not (numbers % 1).any() and (rows == 1).sum() > 0.8 * rows.sum()


def _coarse_span(numbers: pd.Series) -> tuple[float, float]:
    """Each end is somebody's own number, so it is rounded outwards to two significant figures."""
    low = Context(prec=2, rounding=ROUND_FLOOR).create_decimal(level_name(numbers.min()))
    high = Context(prec=2, rounding=ROUND_CEILING).create_decimal(level_name(numbers.max()))
    return float(low), float(high)

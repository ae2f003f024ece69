"""What the columns without a role hold, so that a person sees a "0. No" or a -88.

A value that may identify somebody is never shown.
"""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
import pandas as pd

from rds_core.compiled import Floats
from rds_core.prevalence.outcome import level_name
from rds_core.survey import Survey
from rds_core.words import DOUBTFUL, NO, YES, pattern, words
from rds_field.messages import quoted

_MOST_SHOWN = 4
_FEW_ANSWERS = 10  # a column with more is no closed question, and its rare values may be anything
_SHARED = 5  # respondents. A value that so many have is nobody's name
_LONGEST_ANSWER = 60  # letters. A longer one is somebody's own words
# Six digits or more are a phone number, a date, a place on a map or the like.
_LIKE_AN_IDENTIFIER = re.compile(r"@|(\d\D{0,2}){6}")
_NUMBERED = re.compile(r"^-?\d+[ .)=:-]+(?=[^\W\d])")  # the "0. " of "0. No"


class OtherColumn(NamedTuple):
    """One column without a role.

    Attributes:
        commonest, odd: Values, each with its number of rows. The odd ones are rare answers, words
            among numbers, and what may mean no answer.
        span: The least and the greatest number, apart from the odd ones.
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
            parts.append(f"numbers from {level_name(self.span[0])} to {level_name(self.span[1])}")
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
    plain = _NUMBERED.sub("", value).casefold()
    unsigned = plain.removeprefix("-")
    marks = DOUBTFUL.fullmatch(plain) or (unsigned.isdecimal() and DOUBTFUL.fullmatch(unsigned))
    return bool(marks) or plain in YES | NO | words("dont_know")


def odd_numbers(numbers: Floats) -> list[float]:
    """Those that look like a code for no answer, and lie outside all the others: -88, or 999."""
    distinct = np.unique(numbers)
    negative = distinct < 0
    marks = np.array([bool(DOUBTFUL.fullmatch(level_name(abs(x)))) for x in distinct], bool)
    if negative.sum() <= 3:  # with more, the numbers themselves can be negative
        marks |= negative
    if not len(plain := distinct[~marks]):
        return []
    outside = (distinct > 1.2 * plain.max()) | ((distinct < 0) & (plain.min() >= 0))
    return distinct[marks & outside].tolist()


def other_columns(survey: Survey, identifiers: Collection[str]) -> Iterator[OtherColumn]:
    """Each column of the survey's data. ``identifiers`` holds the file's ids, coupons and codes."""
    for name, column in survey.data.items():
        if name not in (survey.site, survey.round):
            counts = column.dropna().value_counts()
            counts = counts.groupby(counts.index.map(level_name), sort=False).sum()
            yield _describe(str(name), counts, int(column.isna().sum()), identifiers)


def _describe(
    name: str, counts: pd.Series, empty: int, identifiers: Collection[str]
) -> OtherColumn:
    """``counts`` holds the rows of each value, the commonest first."""
    numbers = pd.to_numeric(counts.index.to_series(), errors="coerce").dropna()
    measurement = len(counts) > _FEW_ANSWERS and counts[numbers.index].sum() >= 0.8 * counts.sum()
    closed_question = len(counts) <= _FEW_ANSWERS and counts.iloc[:1].sum() >= _SHARED
    only_codes = closed_question and all(
        x in ("0", "1", "2") or is_usual_answer(x) for x in counts.index
    )
    by_heading = bool(pattern("like_identifier").search(name)) and not only_codes  # "has_phone"
    private = by_heading or _mostly_unique(counts, numbers)
    shared = [value for value in counts.index if counts[value] >= _SHARED]

    def may_be_shown(value: str) -> bool:
        if _LIKE_AN_IDENTIFIER.search(value) or len(value) > _LONGEST_ANSWER:
            return False
        if private or (value in identifiers and value not in numbers.index):
            return is_usual_answer(value) and value not in numbers.index
        if counts[value] >= _SHARED or is_usual_answer(value):
            return True
        # Other rare words may be a name, as under "other, which?". A code or a slip is none.
        is_a_code = value in numbers.index or len(value) == 1
        return closed_question and (is_a_code or bool(get_close_matches(value, shared, 1, 0.8)))

    shown = [value for value in counts.index[: 10**4] if may_be_shown(value)]
    span = None
    if measurement:
        marks = numbers.index[numbers.isin(odd_numbers(numbers.to_numpy(float)))].tolist()
        odd = [*marks, *(value for value in shown if value not in numbers.index)]
        ends = numbers.drop(marks).agg(["idxmin", "idxmax"])
        if not private and not any(map(_LIKE_AN_IDENTIFIER.search, ends)):
            span = float(numbers[ends.iloc[0]]), float(numbers[ends.iloc[1]])
        odd = [x for x in odd if set(x) == {"9"} or not _LIKE_AN_IDENTIFIER.search(x)]
    else:
        rest = shown[_MOST_SHOWN:]
        odd = rest if closed_question else list(filter(is_usual_answer, rest))
    commonest = [value for value in shown if value not in odd][:_MOST_SHOWN]
    unlisted = set(counts.index) - set(shown) - set(numbers.index if span else ()) - set(odd)
    return OtherColumn(
        name=name,
        empty=empty,
        commonest={value: int(counts[value]) for value in commonest},
        odd={value: int(counts[value]) for value in odd},
        span=span,
        withheld=bool(unlisted),
    )


def _mostly_unique(counts: pd.Series, numbers: pd.Series) -> bool:
    """As ids, names and comments are. A measurement with decimals is too, but identifies nobody."""
    has_decimals = bool((numbers % 1 != 0).any())
    return not has_decimals and (counts == 1).sum() > 0.8 * counts.sum() and len(counts) > 2

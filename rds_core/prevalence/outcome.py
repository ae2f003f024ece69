"""An outcome column, as levels or as numbers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rds_core.answers.meaning import is_no, is_only_yes_or_no, is_yes, may_be_no_answer, word_of
from rds_core.answers.no_answer import marks_of_no_answer
from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.display import counted
from rds_core.support.errors import InputError, one_of
from rds_core.support.notes import Note
from rds_core.support.options import option
from rds_core.survey import MISSING, Survey

MOST_LEVELS = 50
MOST_CODES = 10
"""Whole numbers with more distinct values than this are taken as measurements, not as codes."""


@dataclass(frozen=True)
class Outcome:
    """One row a respondent.

    Attributes:
        levels: The levels' names, or ``(None,)`` for a numeric outcome.
        group: The level's position, or the quartile of a number; -1 where missing.
        values: One column a level, of 0 and 1; or the one column of numbers. 0 where missing.
        asked: Who was asked; None if everybody was. The others count as missing above.
    """

    name: str
    levels: tuple[str | None, ...]
    group: Ints
    values: Floats
    warnings: tuple[Note, ...] = ()
    asked: Bools | None = None

    @property
    def numeric(self) -> bool:
        return self.levels[0] is None

    @property
    def missing(self) -> int:
        """How many of those asked gave no answer."""
        return int(((self.group == MISSING) & (True if self.asked is None else self.asked)).sum())

    @property
    def groups(self) -> int:
        return int(self.group.max()) + 1 if self.numeric else len(self.levels)


def level_name(value: object) -> str:
    """A value as the name of a level: 1, 1.0 and " 1" are all "1"."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return f"{float(value):.15g}"
    return " ".join(str(value).split())


def heading_of(survey: Survey, name: str, role: str = "column") -> Any:
    """The heading that ``name`` stands for, in capitals or not."""
    columns = {str(column): column for column in survey.data.columns}
    if not columns:
        raise InputError(f'The survey has no column "{name}": it holds no outcomes at all.')
    alike = [heading for heading in columns if heading.casefold() == str(name).casefold()]
    # KoboToolbox and ODK put a question's group before its name: "lab/hiv".
    last = str(name).lower()
    alike = alike or [each for each in columns if re.split("[/:-]", each.lower())[-1] == last]
    return columns[alike[0] if len(alike) == 1 else one_of(role, str(name), columns)]


def column_of(survey: Survey, name: str, role: str) -> pd.Series:
    """A column's values as text, None where missing."""
    column = survey.data[heading_of(survey, name, role)]
    if fault := survey.data.attrs.get("unreadable", {}).get(column.name):
        raise InputError(fault)
    which, distinct = pd.factorize(column)
    text = np.array([*(level_name(value) or None for value in distinct), None], object)
    return pd.Series(text[which], dtype=object)


def as_numbers(text: pd.Series, name: str, remedy: str = "") -> Floats:
    """The numbers in a column, NaN where missing. Anything else in it is refused."""
    numbers = _parsed(text)
    if len(other := text[text.notna() & np.isnan(numbers)]):
        examples = ", ".join(f'"{value}"' for value in other.unique()[:3])
        raise InputError(
            f'The column "{name}" holds {counted(len(other), "value")} other than numbers, such '
            f"as {examples}. Correct them, or declare them with "
            f"{option('missing', 'COLUMN=VALUE')}{remedy}."
        )
    return numbers


def read_outcome(
    survey: Survey, name: str, numeric: bool | None = None, role: str = "outcome"
) -> Outcome:
    """Read a column of the survey. ``numeric`` is as in ``estimate_prevalence``."""
    text = column_of(survey, name, role)
    if text.isna().all():
        raise InputError(f'The column "{name}" is empty. Choose another {role}.')
    if numeric is None:
        found = np.unique(_parsed(text))
        found = found[~np.isnan(found)]
        numeric = len(found) > MOST_CODES or bool((found % 1).any())
    if numeric:
        return _measurements(name, as_numbers(text, name, "; or ask for a categorical outcome"))
    order = survey.data.attrs.get("order", {}).get(heading_of(survey, name), ())
    return _categories(name, text, order)


def _parsed(text: pd.Series) -> Floats:
    which, distinct = pd.factorize(text.to_numpy())
    numbers = np.append(pd.to_numeric(distinct, errors="coerce").astype(float), np.nan)[which]
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _measurements(name: str, numbers: Floats) -> Outcome:
    known = ~np.isnan(numbers)
    quartile = np.searchsorted(np.quantile(numbers[known], [0.25, 0.5, 0.75]), numbers[known])
    group = np.full(len(numbers), MISSING)
    group[known] = np.unique(quartile, return_inverse=True)[1]

    warnings = []
    marks = marks_of_no_answer(numbers)
    others = np.unique(numbers[known & ~np.isin(numbers, marks)])
    kind = "doubtful_number" if len(others) > 1 else "one_sure_answer"
    for mark in marks:
        value = level_name(mark)
        facts = {"count": (numbers == mark).sum(), "answer": (name, value)}
        warnings.append(Note(kind, outcome=name, **facts, options={"missing": f"{name}={value}"}))
    return Outcome(name, (None,), group, np.nan_to_num(numbers)[:, None], tuple(warnings))


def _categories(name: str, text: pd.Series, order: Sequence[str] = ()) -> Outcome:
    """The levels follow a stated ``order``. Otherwise numbers come first, and then the alphabet.

    A level is named by its commonest spelling.
    """
    which, distinct = pd.factorize(text.to_numpy())
    keys = [
        (1, 0.0, value.casefold()) if np.isnan(x) else (0, x, "")
        for value, x in zip(distinct, _parsed(pd.Series(distinct, dtype=object)), strict=True)
    ]
    spellings: dict[tuple[int, float, str], Counter[str]] = {}
    for key, value, count in zip(keys, distinct, np.bincount(which[which >= 0]), strict=True):
        spellings.setdefault(key, Counter())[value if key[0] else level_name(key[1])] += count
    if len(spellings) > MOST_LEVELS:
        raise InputError(
            f'The column "{name}" has {len(spellings):,} different values, and at most '
            f"{MOST_LEVELS} levels are possible. Merge some, or choose another column."
        )
    rank = {level: k for k, level in enumerate(order)}
    in_order = sorted(spellings, key=lambda key: (rank.get(next(iter(spellings[key])), -1), key))
    position = {key: i for i, key in enumerate(in_order)}
    levels = tuple(spellings[key].most_common(1)[0][0] for key in position)
    group = np.array([*(position[key] for key in keys), MISSING])[which]
    warnings = tuple(
        Note("spellings", outcome=name, spellings=[(name, each) for each in spellings[key]])
        for key in position
        if len(spellings[key]) > 1
    )
    values = (group[:, None] == np.arange(len(levels))).astype(float)
    doubts = _doubtful_levels(name, levels, _parsed(text))
    return Outcome(name, levels, group, values, (*warnings, *doubts))


def _doubtful_levels(name: str, levels: tuple[str, ...], numbers: Floats) -> Iterator[Note]:
    """Levels that would lower the share of a real one, if they are not what they were taken for."""
    doubtful = _levels_for_no_answer(levels, numbers)
    # Advice to leave them out must not leave one answer, which would have a share of 100%.
    kind = "doubtful_level" if len(levels) - len(doubtful) > 1 else "one_sure_answer"
    for level in doubtful:
        yield Note(kind, outcome=name, answer=(name, level), options={"missing": f"{name}={level}"})
    for word in dict.fromkeys(filter(None, map(word_of, levels))):
        same = [level for level in levels if word_of(level) == word]
        # "Yes, always" and "Yes, at times" are two answers. Beside a plain "Yes" they may be one.
        if len(same) > 1 and any(map(is_only_yes_or_no, same)):
            yield Note("same_meaning", outcome=name, spellings=[(name, level) for level in same])


def _levels_for_no_answer(levels: tuple[str, ...], numbers: Floats) -> list[str]:
    """Words and numbers that may mean no answer. Among a yes and a no, so may a 9."""
    in_words = [level for level in levels if not level.lstrip("-").isdecimal()]
    if any(map(is_yes, in_words)) and any(map(is_no, in_words)):
        numbers = np.append(numbers, [0, 1] * len(numbers))
    marks = set(map(level_name, marks_of_no_answer(numbers)))
    found = [level for level in levels if level in marks or may_be_no_answer(level)]
    return [level for level in found if not (level == "-" and "+" in levels)]

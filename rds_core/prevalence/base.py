"""The base of a share: who was asked the question.

Questionnaires skip. Only people with HIV are asked about treatment, so a share on treatment is a
share of them, and must not be multiplied by the whole population. A file does not say who was
asked, but the pattern of its empty cells usually shows it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from pandas.api.types import is_numeric_dtype

from rds_core.answers.meaning import answers_meant_by
from rds_core.prevalence.outcome import MOST_CODES, MOST_LEVELS, Outcome, level_name, read_outcome
from rds_core.support.arrays import Bools, Ints
from rds_core.support.errors import one_of
from rds_core.support.notes import Note
from rds_core.survey import MISSING, Survey

_FEWEST_SKIPPED = 3
_STRAYS = 0.05  # some are asked by mistake
_BY_CHANCE = 0.001  # of so many empty cells, if answers were missing at random
_FEW_BLANKS = 0.05  # if these were never asked, a number of people is too high by about as much


class Condition(NamedTuple):
    """A column, and the position of the level that it must have; None for any level."""

    column: Outcome
    level: int | None = None

    @property
    def pair(self) -> tuple[str, str]:
        """The names of the column and the level."""
        return self.column.name, "" if self.level is None else str(self.column.levels[self.level])

    @property
    def met(self) -> Bools:
        """Who meets it."""
        group = self.column.group
        return group != MISSING if self.level is None else group == self.level


def condition(survey: Survey, name: str, value: object) -> Condition:
    """That a column has this value. "yes" also means "1. Yes", if only one does."""
    column = read_outcome(survey, name, numeric=False, role="column")
    levels, wanted = [str(level) for level in column.levels], level_name(value)
    meant = answers_meant_by(wanted, levels)
    level = meant[0] if len(meant) == 1 else one_of(f'value of "{name}":', wanted, levels)
    return Condition(column, levels.index(level))


def base_text(pairs: Sequence[tuple[str, str]]) -> str | None:
    """A base as the tables write it: "hiv=yes and on_art=yes". None for everybody."""
    return " and ".join(f"{column}={level}" for column, level in pairs) or None


def many_blanks(name: str, answered: Bools, asked: Bools) -> Note | None:
    """The note on a column with so many empty cells that some of ``asked`` may not have been.

    It is for a column of which neither the user nor the file says who was asked.
    """
    count, respondents = int((asked & ~answered).sum()), int(asked.sum())
    if _FEW_BLANKS * respondents < count < respondents:
        return Note("base_assumed", outcome=name, count=count, asked=respondents)
    return None


@dataclass(frozen=True)
class SkipPattern:
    """Finds who was asked each question of a survey. ``sites`` holds each site's rows."""

    survey: Survey
    sites: Sequence[Bools]

    def complete(self, chain: Sequence[Condition]) -> tuple[list[Condition], list[Note]]:
        """``chain`` with each condition that must come before one of its own, and any doubts.

        Each column of a chain is asked of those who meet the conditions before it.
        """
        waiting, done, doubts = list(chain), [], []
        asked, added = np.ones(self.survey.sample_size, bool), set()
        while waiting:
            column = waiting[0].column
            answered = column.group != MISSING
            sites = [asked & rows for rows in self.sites if (answered & asked & rows).any()]
            everywhere = np.any([*sites, np.zeros_like(asked)], axis=0)
            gates = [
                each for each in self._gates(answered, everywhere) if each and each not in added
            ]
            if gates:
                added.add(gates[0])
                first = condition(self.survey, *gates[0])
                waiting = [first, *(each for each in waiting if each.pair != first.pair)]
                continue
            if any(self._in_doubt(answered, rows) for rows in (everywhere, *sites)):
                counts = {"answered": int((answered & asked).sum()), "asked": int(asked.sum())}
                doubts.append(Note("base_in_doubt", outcome=column.name, **counts))
            done.append(waiting.pop(0))
            asked = asked & done[-1].met
        return done, doubts

    def shows_who_was_asked(self, column: Outcome) -> bool:
        """Whether this column is answered at only one level of another."""
        chain, _ = self.complete([Condition(column)])
        return len(chain) > 1

    def _in_doubt(self, answered: Bools, asked: Bools) -> bool:
        """Whether the empty cells still follow another column, or outnumber the answers."""
        mostly_empty = 2 * (answered & asked).sum() < asked.sum()
        return bool(mostly_empty or list(self._gates(answered, asked)))

    def _gates(self, answered: Bools, asked: Bools) -> Iterator[tuple[str, str] | None]:
        """For each column that decides who answers: its one level that does, or None if unclear."""
        if (asked & ~answered).sum() < _FEWEST_SKIPPED:
            return
        for name, position, levels in self._columns:
            known = asked & (position != MISSING)
            people = np.bincount(position[known], minlength=len(levels))
            answers = np.bincount(position[known & answered], minlength=len(levels))
            if not answers.any():
                continue
            level = int(answers.argmax())
            empty_share = 1 - answers.sum() / people.sum()
            others, strays = people.sum() - people[level], answers.sum() - answers[level]
            few_strays = strays <= _STRAYS * min(others, answers.sum())
            if few_strays and others >= _FEWEST_SKIPPED and empty_share**others < _BY_CHANCE:
                exact = answers[level] == (answered & asked).sum() and levels[level] is not None
                yield (name, level_name(levels[level])) if exact else None
            elif _seldom_asked(people, answers):
                yield None

    @cached_property
    def _columns(self) -> list[tuple[str, Ints, Sequence[object]]]:
        """Each column that could decide: each row's position among its values, and the values.

        A measurement, such as age, is cut into tenths, which have no names. The columns that most
        people answered come first, as they do in a questionnaire.
        """
        columns = []
        for name, column in self.survey.data.items():
            position, values = column.factorize(sort=is_numeric_dtype(column))
            if len(values) > MOST_CODES and is_numeric_dtype(column):
                below = np.cumsum(np.bincount(position + 1)[1:]) - 1
                tenth = 10 * below // (below[-1] + 1)
                columns.append((str(name), np.append(tenth, MISSING)[position], [None] * 10))
            elif 1 < len(values) <= MOST_LEVELS:
                columns.append((str(name), position, list(values)))
        return sorted(columns, key=lambda each: (each[1] == MISSING).sum())


def _seldom_asked(people: Ints, answers: Ints) -> bool:
    """Whether some level answered less than half as often as the others, and not by chance."""
    from scipy.special import bdtr

    of_others = (answers.sum() - answers) / np.maximum(people.sum() - people, 1)
    chance = bdtr(answers, people, answers.sum() / people.sum())
    # Any one of the levels could be the empty one, so this needs stronger evidence.
    return bool(((2 * answers < people * of_others) & (chance < _BY_CHANCE / MOST_CODES)).any())

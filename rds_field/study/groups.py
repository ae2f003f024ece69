"""Who is in which group of a question, at one site."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rds_core.prevalence.base import Condition, many_blanks
from rds_core.prevalence.outcome import Outcome
from rds_core.prevalence.tree_interval import Weighting
from rds_core.support.arrays import Bools
from rds_core.support.notes import Note
from rds_core.survey import MISSING
from rds_field.study.questions import Question
from rds_field.study.sites import Site
from rds_field.support.messages import FieldNote


@dataclass(frozen=True)
class Groups:
    """Each array is [group, respondent]. A question without ``by`` has one group.

    Attributes:
        members: Those who were asked the outcome.
        first: In a cascade, those at its first step.
        asked: Each column on the way to the outcome, and then the outcome, with who was asked it.
    """

    site: Site
    question: Question
    members: Bools
    first: Bools
    asked: list[tuple[Outcome, Bools]]

    @property
    def unanswered(self) -> str | None:
        """A column on the way that some were asked and none of them answered."""
        for column, asked in self.asked[:-1]:
            if (asked.any(axis=1) & ~(asked & self.answered(column)).any(axis=1)).any():
                return column.name
        return None

    @cached_property
    def many_blanks(self) -> list[Note]:
        """A note for each column on the way whose empty cells make its people a guess."""
        question = self.question
        if question.in_doubt or question.outcome.numeric or self.site.population.size is None:
            return []
        notes = [
            many_blanks(column.name, self.answered(column), np.logical_or.reduce(asked))
            for column, asked in self.asked
            if column.name in question.unexplained
        ]
        return [note.about(**self.site.place._asdict()) for note in notes if note]

    def answered(self, column: Outcome) -> Bools:
        """Which of the site's respondents have a value in a column of the whole file."""
        return column.group[self.site.rows] != MISSING

    def allowing_for_no_answer(self, design: Weighting) -> Weighting:
        """Weights for shares of the whole population.

        At each question, those who answered stand for all who were asked. So the share who come
        through every question is the product of the shares at each.
        """
        for column, groups in self.asked:
            answered = self.answered(column)
            for asked in groups:
                if heard := design.weights @ (asked & answered):
                    factor = np.where(asked, answered * (design.weights @ asked / heard), 1.0)
                    design = replace(
                        design, weights=design.weights * factor, by_size=design.by_size * factor
                    )
        return design

    def warnings(self) -> Iterator[str]:
        """What to know about who is in the groups."""
        yield from self.many_blanks
        have_a_note = [step.column.name for step in self.question.steps]
        have_a_note += [str(note.outcome) for note in self.many_blanks]
        for column, asked in self.asked[:-1]:
            yield from column.warnings
            if (count := (asked & ~self.answered(column)).sum()) and column.name not in have_a_note:
                about = {**self.site.place._asdict(), "outcome": self.question.outcome.name}
                yield FieldNote("group_missing", column=column.name, count=count, **about)


def find_groups(site: Site, question: Question) -> Groups:
    """Follow the conditions in turn. Groups come before a cascade, so that each has its own."""
    by = [Condition(question.by)] if question.by else []
    members = first = np.ones((1, site.survey.sample_size), bool)
    asked = []
    for each in (*question.base, *by, *question.steps[:-1]):
        asked.append((each.column, members))
        levels = range(each.column.groups) if each.level is None else [each.level]
        members = members & (each.column.group[site.rows] == np.array(levels)[:, None])
        if question.steps and each is question.steps[0]:
            first = members
    return Groups(site, question, members, first, [*asked, (question.outcome, members)])


def asked_only(column: Outcome, rows: Bools, asked: Bools) -> Outcome:
    """A site's ``rows`` of a column, without the answers of those who are not ``asked``.

    It keeps the levels of the whole file.
    """
    group = np.where(asked, column.group[rows], MISSING)
    values = column.values[rows] * asked[:, None]
    return replace(column, group=group, values=values, asked=None if asked.all() else asked)


def levels_seen(column: Outcome) -> Outcome:
    """A column without the levels that nobody has."""
    seen = (column.values != 0).sum(axis=0) > 0
    if column.numeric or seen.all():
        return column
    return replace(
        column,
        levels=tuple(level for level, kept in zip(column.levels, seen, strict=True) if kept),
        group=np.where(column.group == MISSING, MISSING, np.cumsum(seen)[column.group] - 1),
        values=column.values[:, seen],
    )

"""Answers that break the order of a cascade, such as being on treatment but "unaware"."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rds_core.compiled import Bools
from rds_core.prevalence.base import Condition
from rds_core.prevalence.outcome import heading_of
from rds_core.prevalence.result import value_text
from rds_core.survey import Survey
from rds_field.messages import FieldNote
from rds_field.study.rows import Row


class Contradiction(NamedTuple):
    """So many ``respondents`` are not at the ``earlier`` step, but at ``later`` or one after it."""

    earlier: Condition
    later: Condition
    respondents: int


def with_later_yes(survey: Survey, steps: Sequence[Condition], base: Bools) -> tuple[Survey, int]:
    """The survey with those of ``base`` put at every step before their last; how many changed."""
    data, changed = survey.data.copy(), np.zeros(survey.sample_size, bool)
    for k, step in enumerate(steps[:-1]):
        lacking = base & ~step.met & _at_any(steps[k + 1 :])
        heading = heading_of(survey, step.column.name)
        yes = data[heading][step.met].iloc[0]  # as the file writes it
        data[heading] = data[heading].mask(lacking, yes)
        changed |= lacking
    return replace(survey, data=data), int(changed.sum())


def contradictions(steps: Sequence[Condition], asked: Bools) -> Iterator[Contradiction]:
    """Those of ``asked`` who gave another answer at a step, and yet are at a later one.

    Each respondent counts once, at the first such step. An empty cell contradicts nothing.
    """
    for k, step in enumerate(steps[:-1]):
        otherwise = asked & Condition(step.column).met & ~step.met
        if (breaking := otherwise & _at_any(steps[k + 1 :])).any():
            later = next(each for each in steps[k + 1 :] if (breaking & each.met).any())
            yield Contradiction(step, later, int(breaking.sum()))
        asked = asked & ~otherwise


def contradiction_note(
    site: str | None,
    contradiction: Contradiction,
    as_answered: Sequence[Row],
    recounted: Sequence[Row],
) -> FieldNote:
    """The note on one of ``contradictions``. The two tables are without and with a later yes."""
    earlier, later, count = contradiction
    return FieldNote(
        "steps_out_of_order",
        site=site,
        outcome=later.column.name,
        count=count,
        earlier=[earlier.pair],
        later=[later.pair],
        before=_result(as_answered, site, later),
        after=_result(recounted, site, later),
        options={"count_later_yes": True},
    )


def _at_any(steps: Sequence[Condition]) -> Bools:
    return np.any([step.met for step in steps], axis=0)


def _result(rows: Sequence[Row], site: str | None, step: Condition) -> str:
    """A step's number of people or, without a population, its share of the first step."""
    for row in rows:
        if row.step and row.leads and (row.site, row.outcome, row.by) == (site, step.pair[0], None):
            if (people := row.levels[0].affected) is not None:
                return f"{people:,.0f} people"
            if row.of_first and row.of_first.estimate is not None:
                return f"{value_text(row.of_first, row.of_first.estimate)} of the first step"
    return "no estimate"

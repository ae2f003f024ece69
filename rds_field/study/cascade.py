"""Answers that break the order of a cascade, such as being on treatment but "unaware"."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rds_core.prevalence.base import Condition
from rds_core.prevalence.outcome import heading_of
from rds_core.support.arrays import Bools
from rds_core.survey import Survey
from rds_field.study.hiding import is_rare
from rds_field.study.places import Place
from rds_field.study.questions import Cascade
from rds_field.study.rows import Row
from rds_field.support.messages import FieldNote


class Contradiction(NamedTuple):
    """So many ``respondents`` are not at the ``earlier`` step, but at ``later`` or one after it."""

    earlier: Condition
    later: Condition
    respondents: int


def with_later_yes(survey: Survey, cascades: Sequence[Cascade]) -> tuple[Survey, int]:
    """The survey with everybody put at every step before their last; and how many changed."""
    data, changed = survey.data.copy(), np.zeros(survey.sample_size, bool)
    for steps, base in cascades:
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


def contradiction_notes(
    place: Place,
    contradiction: Contradiction,
    as_answered: Sequence[Row],
    recounted: Sequence[Row],
) -> Iterator[FieldNote]:
    """What it is, and what it does. The two tables are without and with a later yes."""
    earlier, later, count = contradiction
    about = {**place._asdict(), "outcome": later.column.name, "later": [later.pair]}
    advised = {"count_later_yes": True}
    yield FieldNote(
        "steps_out_of_order", count=count, earlier=[earlier.pair], options=advised, **about
    )
    before, after = (_row_of(later, place, rows) for rows in (as_answered, recounted))
    if not (before and after and before.of_first and after.of_first):
        return
    # The change is the weight of these respondents, so a report gives it only for five or more.
    private = is_rare(count) or before.equal_weights or before.base_assumed
    people = before.levels[0].affected, after.levels[0].affected
    shares = before.of_first.estimate, after.of_first.estimate
    for kind, pair in (("people_if_later_yes_counted", people), ("if_later_yes_counted", shares)):
        if None not in pair:
            yield FieldNote(kind, before=pair[0], after=pair[1], private=private, **about)
            return


def _at_any(steps: Sequence[Condition]) -> Bools:
    return np.any([step.met for step in steps], axis=0)


def _row_of(step: Condition, place: Place, rows: Sequence[Row]) -> Row | None:
    """A step's row for all groups together, by the method to report."""
    wanted = place, step.column.name, None
    return next(
        (x for x in rows if x.step and x.leads and (x.place, x.outcome, x.by) == wanted), None
    )

"""Which rows of the table would cross a level of very few respondents with another column.

That two respondents are trans is harmless by itself. Beside their HIV status or their town it may
tell a reader something about two people whom they know. It makes no difference which of the two
columns is the outcome.
"""

from dataclasses import replace

import numpy as np

from rds_core.compiled import Bools
from rds_core.prevalence.outcome import Outcome
from rds_core.survey import MISSING
from rds_field.study.questions import Question

FEWEST_SHOWN = 5


def rare_levels(question: Question, group: str | None, site: Bools) -> set[str | None]:
    """The levels of the outcome whose rows must not be published, in this group at this site."""
    outcome, by = question.outcome, question.by
    asked = np.all([site, *(each.met for each in question.among)], axis=0)
    named = [each.met for each in question.among]
    if by is not None:
        named.append(by.group == by.levels.index(group))
    if any(_few(holders.sum()) or _few((holders & site).sum()) for holders in named):
        return {*outcome.levels, None}

    if before := question.steps[:-1]:  # this step's respondents are the count of the one before
        earlier = replace(question, outcome=before[-1].column, steps=before)
        if before[-1].pair[1] in rare_levels(earlier, group, site):
            return {*outcome.levels, None}

    # A base that holds all who answered says nothing of them that the question itself does not.
    leaves_some_out = ((outcome.group != MISSING) & site & ~asked).any()
    crossed = [np.ones_like(site)] if by or leaves_some_out or not site.all() else []
    if by or leaves_some_out:
        crossed.append(site)
    if by:
        crossed.append(asked)
    return {level for rows in crossed for level in _to_hide(outcome, rows)}


def _to_hide(outcome: Outcome, rows: Bools) -> list[str | None]:
    """The rare levels and, as shares add up to 1, the next smallest until they are many enough."""
    if outcome.numeric:
        return []
    counts = outcome.values[rows].sum(axis=0)
    hidden = [k for k, count in enumerate(counts) if _few(count)]
    others = [k for k in np.argsort(counts, kind="stable") if counts[k] >= FEWEST_SHOWN]
    if _few(counts[hidden].sum()):
        hidden += others[:1]
    return [outcome.levels[k] for k in hidden]


def _few(count: float) -> bool:
    return 0 < count < FEWEST_SHOWN

"""The rows of the table for one question at one site."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rds_core.prevalence.estimate import plain_weights
from rds_core.prevalence.methods import METHODS
from rds_core.prevalence.observed import Observed, observe
from rds_core.prevalence.outcome import Outcome
from rds_core.prevalence.population import Population
from rds_core.prevalence.result import LevelEstimate, PrevalenceEstimate
from rds_core.prevalence.tree_interval import Weighting, group_means, weighting
from rds_core.prevalence.tree_levels import with_interval
from rds_core.prevalence.weights import volz_heckathorn
from rds_core.support.arrays import Bools, Floats
from rds_field.study.differences import difference, difference_variances
from rds_field.study.groups import Groups, levels_seen
from rds_field.study.head_count import HeadCount
from rds_field.study.places import Place

NOBODY = "nobody is in this group"
NO_ANSWERS = "nobody in this group has both an answer and a degree"


@dataclass(frozen=True, kw_only=True)
class Row:
    """One method's estimates for one group; ``by`` and ``group`` are None for everybody.

    Attributes:
        base: Among whom: the column and the level of each condition.
        step: Its place in a cascade, from 1. Such a row has only the level of its step.
        population: That of the site, or of all sites.
        leads: False for a method that the table shows only when it is asked for.
        empty: True if it has no estimate because nobody is in the group.
        hidden: The levels that a report must not show (``hiding.py``); None too for the whole row.
        without: The sites that a report leaves out of this pooled row, so that it can show it.
        alike: The ``by`` and ``group`` of a shown row, if this one is hidden as nearly the same.
        beside_hidden: True if a group that it adds up with is hidden (``neighbours.py``).
        base_assumed: True if its numbers of people assume, unasked, that many who have no answer
            were asked. A report leaves them out.
        equal_weights: True if its weights are so alike that its shares would give counts back.
        of_first: In a cascade, the step's share of the first step.
        people, people_at_first: The size of the group, and of its first step, in their
            ``affected`` numbers. Pooling needs them.
        against: For each earlier group of the same column, the difference at each level.
    """

    site: str | None = None
    round: str | None = None
    outcome: str
    base: tuple[tuple[str, str], ...] = ()
    by: str | None = None
    group: str | None = None
    step: int | None = None
    method: str | None = None
    population: float | None = None
    leads: bool = True
    levels: Sequence[LevelEstimate] = (LevelEstimate(level=None, respondents=0),)
    failure: str | None = None
    empty: bool = False
    hidden: Collection[str | None] = ()
    without: tuple[str, ...] = ()
    alike: tuple[str | None, str | None] | None = None
    beside_hidden: bool = False
    base_assumed: bool = False
    equal_weights: bool = False
    of_first: LevelEstimate | None = None
    people: LevelEstimate | None = None
    people_at_first: LevelEstimate | None = None
    against: Sequence[tuple["Row", Sequence[dict[str, float | None]]]] = ()

    @property
    def place(self) -> Place:
        """Its site and its round."""
        return Place(self.site, self.round)

    @property
    def is_crossed(self) -> bool:
        """Whether it sets the outcome beside another column: that of a group, or of a base.

        The earlier steps of a cascade do not count, as everybody at a step has passed them.
        """
        earlier_steps = self.step - 1 if self.step else 0
        return bool(self.by) or len(self.base) > earlier_steps

    def labels_only(self, **changes: Any) -> "Row":
        """A row on the same question, group and method, without any numbers."""
        names = ("round", "outcome", "base", "by", "group", "step", "method")
        return Row(**{name: getattr(self, name) for name in names}, **changes)


def are_alike(weights: Floats) -> bool:
    """Whether a typical weight is within a fifth of the mean, so that it hardly weights anything.

    Real degrees give weights that vary by half their mean or more.
    """
    used = weights[weights > 0]
    return bool(used.std() < 0.2 * used.mean())


def blank_row(groups: Groups, **fields: Any) -> Row:
    """A row that says what it is about."""
    question = groups.question
    return Row(
        **groups.site.place._asdict(),
        outcome=question.outcome.name,
        base=tuple(each.pair for each in question.among),
        step=len(question.steps) or None,
        population=groups.site.population.size,
        base_assumed=bool(groups.many_blanks),
        **fields,
    )


def why_empty(groups: Groups, member: Bools) -> dict[str, Any]:
    """The ``failure`` of a group without an estimate, and whether it is known to be ``empty``."""
    if member.any():
        return {"failure": NO_ANSWERS}
    if groups.unanswered:
        return {"failure": f'nobody answered "{groups.unanswered}"'}
    return {"failure": NOBODY, "empty": True}


def question_rows(
    groups: Groups, outcome: Outcome, whole: PrevalenceEstimate, intervals: bool
) -> list[Row]:
    """One row a group, by the method of ``whole``, which is its estimate for all who were asked."""
    question, site = groups.question, groups.site
    if whole.weights is None:
        failed = blank_row(groups, method=whole.method, levels=whole.levels, failure=whole.failure)
        return [] if question.by else [failed]
    observed = observe(site.survey, levels_seen(outcome))
    design = weighting(whole.method, observed, whole.weights.to_numpy(), site.population)
    means = group_means(design, outcome.values, groups.members, outcome.numeric)
    variances = difference_variances(design, groups.members, means)
    everybody = _everybody(whole.method, observed, design, site.population)
    heads = HeadCount(groups.allowing_for_no_answer(everybody), site.population, intervals)
    # For everybody, the estimate keeps the kind of interval that was asked for.
    own = {} if question.by or question.among else {each.level: each for each in whole.levels}
    shown = [question.steps[-1].level or 0] if question.steps else list(range(len(outcome.levels)))

    rows: list[Row] = []
    for g, member in enumerate(groups.members):
        row = blank_row(groups, method=whole.method, equal_weights=are_alike(everybody.weights))
        if question.by:
            row = replace(row, by=question.by.name, group=question.by.levels[g])
        used, levels = member & (design.weights > 0), []
        for k in shown:
            level = _unweighted(outcome, k, member, used)
            if level.level in own:
                level = own[level.level]
            elif used.any():
                level = replace(level, estimate=float(means.estimate[k, g]))
                level = with_interval(level, means, k, g) if intervals else level
                level = heads.count(level, member & (outcome.values[:, k] > 0))
            levels.append(level.without_people() if question.in_doubt else level)
        row = replace(row, levels=levels)
        if not used.any():
            row = replace(row, **why_empty(groups, member))
        if not question.in_doubt:
            row = replace(row, people=heads.size(member))
        if question.steps[1:] and not question.in_doubt and (row.empty or not row.failure):
            first, reached = groups.first[g], member & (outcome.values[:, shown[0]] > 0)
            of_first = heads.share(reached, first) if question.steps[2:] else levels[0]
            row = replace(row, of_first=of_first, people_at_first=heads.size(first))
        against = [
            (other, list(map(difference, levels, other.levels, variances[shown, g, h])))
            for h, other in enumerate(rows)
            if not row.failure and not other.failure
        ]
        rows.append(replace(row, against=against))
    return rows


def _unweighted(outcome: Outcome, k: int, member: Bools, used: Bools) -> LevelEstimate:
    """The counts behind level ``k`` in one group, of whom the method ``used`` some."""
    values = outcome.values[used, k]
    return LevelEstimate(
        level=outcome.levels[k],
        respondents=len(values) if outcome.numeric else int(values.sum()),
        n=len(values),
        missing=int(member.sum()) - len(values),
        sample_share=float(values.mean()) if len(values) else None,
    )


def _everybody(
    method: str, observed: Observed, design: Weighting, population: Population
) -> Weighting:
    """The weights with those who lack the outcome too, since they also belong to a group."""
    ones = np.ones((len(observed.recruiter), 1))
    answered = replace(observed, outcome=Outcome("", ("",), np.zeros(len(ones), int), ones))
    if METHODS[method].needs_levels:  # it cannot weight them, so vh does
        vh = volz_heckathorn(answered)
        weights = np.where(observed.usable, design.weights, vh / (vh @ observed.usable))
        return replace(design, weights=weights, by_size=weights[None])
    weights = plain_weights(method, answered, population)
    return replace(weighting(method, answered, weights, population), unsampled=design.unsampled)

"""Which rows of the table a report must not show.

A row is shown if the respondents behind it are five or more, and differ by five or more from those
behind every other row that is shown of the same outcome. Nothing more is hidden to protect what is
hidden: the report rounds every number for that (``report/rounding.py``).

"Fewer than five" includes none wherever the two could be told apart. Otherwise a row that appears
at a later step of a cascade would show that nobody of a hidden group got that far.

- Of two groups that differ by one to four, everybody comes before a group, and then the order of
  ``by`` decides. The hidden one names the other, if that has an estimate from 25 or more.
- A rare answer hides itself, and no other answer. It is also hidden where it would come back by
  group: in a pooled row, or as the opposite of the only other answer, unless that is a plain yes.
- Beside a hidden group, a group of under 25 has only its counts, as has a mean without weights. A
  larger one has no number of people, and no share of a cascade's first step, if two figures are
  finer than five respondents.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from rds_core.answers.meaning import is_only_yes_or_no, is_yes
from rds_core.prevalence.base import Condition
from rds_core.prevalence.outcome import Outcome, heading_of
from rds_core.prevalence.result import LevelEstimate
from rds_core.support.arrays import Bools
from rds_core.support.notes import Note
from rds_core.survey import Survey
from rds_field.study.questions import Question
from rds_field.study.rows import Row
from rds_field.study.sites import Site
from rds_field.support.messages import FieldNote

FEWEST_SHOWN = 5

Questions = Sequence[Sequence[Question]]


def is_rare(respondents: float) -> bool:
    """Whether some gave an answer, but too few to show it."""
    return 0 < respondents < FEWEST_SHOWN


def rare_answers(column: Outcome, site: Bools) -> set[str | None]:
    """The levels that are rare at this site, or in the whole study. A mean has none."""
    if column.numeric:
        return set()
    counts = zip(column.levels, column.values[site].sum(0), column.values.sum(0), strict=True)
    return {level for level, here, in_all in counts if is_rare(here) or is_rare(in_all)}


def hidden_levels(levels: Sequence[LevelEstimate]) -> set[str | None]:
    """Those to hide of an estimate that stands alone, with no other row to compare it with."""
    too_small = is_rare(levels[0].n)
    return {each.level for each in levels if too_small or is_rare(each.respondents)}


@dataclass(frozen=True)
class Candidate:
    """A row, and who is behind it. The arrays are over the respondents of the whole file.

    Attributes:
        heading: That of the outcome's column, however the user spelled it.
        site: Those at the row's site; everybody, for a pooled row.
        members: Those of them who are in its group.
        asked: Those of these who are in its base.
        used: Those of these who count in its estimate.
        absent: True if the site has nobody of its group, which is common elsewhere. That is no
            secret, as it is about nobody.
    """

    row: Row
    heading: str
    outcome: Outcome
    site: Bools
    members: Bools
    asked: Bools
    used: Bools
    absent: bool = False

    @property
    def question(self) -> tuple[str, frozenset[tuple[str, str]]]:
        """Its outcome and its base."""
        return self.heading, frozenset((name.casefold(), level) for name, level in self.row.base)

    @property
    def group(self) -> tuple[str | None, str | None]:
        """The column that makes its group, and the level."""
        return self.row.by, self.row.group

    @property
    def everything(self) -> set[str | None]:
        """What ``hidden`` holds if the whole row is."""
        return {None, *self.outcome.levels}

    def repeats(self, other: "Candidate") -> bool:
        """Whether both ask the same of the very same group, so that nobody lies between them."""
        return self.question == other.question and np.array_equal(self.members, other.members)

    def is_part_of(self, pooled: "Candidate") -> bool:
        """Whether this site's row is in ``pooled``. One without a method stands for every group."""
        same_group = (self.group, self.row.method) == (pooled.group, pooled.row.method)
        same_question = (self.question, self.row.round) == (pooled.question, pooled.row.round)
        return same_question and (same_group or self.row.method is None)


class Decision(NamedTuple):
    """What is hidden of a row. The fields after the first are those of a ``Row``."""

    candidate: Candidate
    hidden: set[str | None]
    without: tuple[str, ...] = ()
    alike: tuple[str | None, str | None] | None = None

    @property
    def hides_all(self) -> bool:
        """Whether the row is hidden, and not only some of its answers."""
        return None in self.hidden


def hide_rows(
    rows: Sequence[Row], survey: Survey, questions: Questions, sites: Sequence[Site]
) -> list[Row]:
    """The rows in their order, each with its ``hidden`` levels.

    Of two rows that are too much alike, the first is shown: one for everybody before one for a
    group, a site's before a pooled one, and otherwise the one that was asked for first.
    """
    candidates = dict(_candidates(rows, survey, questions, sites))
    shown: dict[tuple[str, str | None], list[Candidate]] = defaultdict(list)
    at_sites: dict[object, list[Decision]] = defaultdict(list)
    places, decided = {site.place for site in sites}, list(rows)
    for position in sorted(candidates, key=lambda k: (bool(rows[k].by), rows[k].site is None)):
        each = candidates[position]
        others = shown[each.heading, each.row.method]
        if each.row.place in places:
            decision = _at_a_site(each, others)
            at_sites[each.question].append(decision)
        else:
            parts = [x for x in at_sites[each.question] if x.candidate.is_part_of(each)]
            decision = _when_pooled(each, parts, others)
        if not decision.hides_all and each.used.any():
            others.append(each)
        decided[position] = replace(
            each.row, hidden=decision.hidden, without=decision.without, alike=decision.alike
        )
    return decided


def _at_a_site(row: Candidate, shown: Sequence[Candidate]) -> Decision:
    """Hide a row that is too small or too like another; or else only its rare answers."""
    nobody_answered = row.asked.sum() >= FEWEST_SHOWN and not row.used.any()
    if not (row.absent or nobody_answered):
        if row.used.sum() < FEWEST_SHOWN:
            return Decision(row, row.everything)
        if twins := _too_alike(row, shown):
            return Decision(row, row.everything, alike=_group_beside(row, twins))
    return Decision(row, _rare_in(row, row.site))


def _when_pooled(
    pooled: Candidate, parts: Sequence[Decision], shown: Sequence[Candidate]
) -> Decision:
    """A pooled row less the sites that are shown gives the other sites, in weighted numbers.

    So those sites together must have five respondents. If they have not, the row of the shown
    sites is nearly the same, and takes its place.
    """
    if hidden_sites := [part.candidate for part in parts if part.hides_all]:
        respondents = sum(np.count_nonzero(site.used & pooled.used) for site in hidden_sites)
        if respondents == pooled.used.sum() < FEWEST_SHOWN:
            return Decision(pooled, pooled.everything)
        if respondents < FEWEST_SHOWN:
            names = tuple(str(site.row.site) for site in hidden_sites)
            return Decision(pooled, pooled.everything, without=names)
        if pooled.row.failure:  # the reason may be that nobody of a hidden group answered
            return Decision(pooled, pooled.everything)
    if not pooled.row.failure and (twins := _too_alike(pooled, shown)):
        return Decision(pooled, pooled.everything, alike=_group_beside(pooled, twins))
    hidden = _rare_in(pooled, pooled.site)
    # How many at a site gave a rare answer is harmless. Which group they are in is not.
    if pooled.row.is_crossed:
        for level in pooled.outcome.levels:
            rest = [part.candidate.site for part in parts if level in part.hidden]
            if rest and level in _rare_in(pooled, np.any(rest, axis=0)):
                hidden.add(level)
    return Decision(pooled, hidden)


def _too_alike(row: Candidate, shown: Sequence[Candidate]) -> list[Candidate]:
    """The shown rows from whose respondents its own differ by under five."""
    return [
        other
        for other in shown
        if np.count_nonzero(row.used != other.used) < FEWEST_SHOWN and not row.repeats(other)
    ]


def _group_beside(
    row: Candidate, twins: Sequence[Candidate]
) -> tuple[str | None, str | None] | None:
    """That of the first of them which is on the same question, at the same place."""
    beside = (x for x in twins if (x.question, x.row.place) == (row.question, row.row.place))
    return next((twin.group for twin in beside), None)


def _rare_in(row: Candidate, site: Bools) -> set[str | None]:
    """The rare answers. If one other is left, its shares by group are theirs turned round.

    That is hidden too, unless it is a plain yes: then the few said no, as is usual in a cascade.
    """
    rare = rare_answers(row.outcome, site)
    counts = dict(zip(row.outcome.levels, row.outcome.values[site].sum(axis=0), strict=True))
    others = [level for level, count in counts.items() if count and level not in rare]
    mirrors = len(others) == 1 and is_rare(sum(counts[level] for level in rare))
    is_a_plain_yes = mirrors and is_yes(others[0]) and is_only_yes_or_no(others[0])
    if mirrors and row.row.is_crossed and not is_a_plain_yes:
        return {*rare, *others}
    return rare


def rare_answer_notes(questions: Questions, sites: Sequence[Site]) -> Iterator[FieldNote]:
    """Tell the analyst each answer that is too rare at a site for a report to show it."""
    columns = {x.name: x for each in chain(*questions) for x in (each.outcome, each.by) if x}
    for site, column in product(sites, columns.values()):
        counts = column.values[site.rows].sum(axis=0)
        for level, count in zip(column.levels, counts, strict=True):
            if level is not None and is_rare(count):
                about = {"outcome": column.name, "answer": (column.name, level)}
                yield FieldNote("rare_answer", count=int(count), **about, **site.place._asdict())


def _candidates(
    rows: Sequence[Row], survey: Survey, questions: Questions, sites: Sequence[Site]
) -> Iterator[tuple[int, Candidate]]:
    """Each row's position, and who is behind it. A row that holds only an error has nobody."""
    by_labels = {question.labels: question for question in chain(*questions)}
    everybody = np.ones(survey.sample_size, bool)
    has_degree = everybody.copy()
    for site in sites:
        has_degree[site.rows] = site.survey.degree > 0
    for position, row in enumerate(rows):
        if isinstance(row.failure, Note):
            continue
        question = by_labels[row.outcome, row.base, row.step, row.by]
        group = everybody
        if question.by:
            group = question.by.group == question.by.levels.index(row.group)
        here = np.any([site.rows for site in sites if site.place.overlaps(row.place)], axis=0)
        asked = np.all([here, group, *(each.met for each in question.among)], axis=0)
        used = asked & Condition(question.outcome).met & (has_degree | (row.method == "mean"))
        absent = not (group & here).any() and not is_rare(group.sum())
        heading = heading_of(survey, row.outcome)
        yield (
            position,
            Candidate(row, heading, question.outcome, here, here & group, asked, used, absent),
        )

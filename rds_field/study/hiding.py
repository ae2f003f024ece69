"""Which rows of the table a report must not show.

A row is shown if the respondents behind it are five or more, and differ by five or more from those
behind every other row that is shown of the same outcome. Nothing more is hidden to protect what is
hidden: the report rounds every number for that (``report/rounding.py``).

"Fewer than five" includes none wherever the two could be told apart. Otherwise a row that appears
at a later step of a cascade would show that nobody of a hidden group got that far.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from rds_core.compiled import Bools
from rds_core.notes import Note
from rds_core.prevalence.base import Condition
from rds_core.prevalence.outcome import Outcome, heading_of
from rds_core.prevalence.result import LevelEstimate
from rds_core.survey import Survey
from rds_core.words import YES
from rds_field.messages import FieldNote
from rds_field.study.questions import Question
from rds_field.study.rows import Row
from rds_field.study.sites import Site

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
    def is_crossed(self) -> bool:
        """Whether it sets the outcome beside another column: that of a group, or of a base."""
        return bool(self.row.by or self.row.base)

    def repeats(self, other: "Candidate") -> bool:
        """Whether both ask the same of the very same group, so that nobody lies between them."""
        return self.question == other.question and np.array_equal(self.members, other.members)

    def is_part_of(self, pooled: "Candidate") -> bool:
        """Whether this site's row is in ``pooled``. One without a method stands for every group."""
        same_group = (self.group, self.row.method) == (pooled.group, pooled.row.method)
        same_question = (self.question, self.row.round) == (pooled.question, pooled.row.round)
        return same_question and (same_group or self.row.method is None)


class Decision(NamedTuple):
    """The levels of a row that are hidden. None is among them if the whole row is."""

    candidate: Candidate
    hidden: set[str | None]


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
        if each.row.place not in places:
            parts = [x for x in at_sites[each.question] if x.candidate.is_part_of(each)]
            hidden = set(_hidden_when_pooled(each, parts, others))
            without = _sites_to_leave_out(each, parts)
        else:
            hidden, without = _hidden_at_a_site(each, others), ()
            at_sites[each.question].append(Decision(each, hidden))
        if None not in hidden and each.used.any():
            others.append(each)
        decided[position] = replace(each.row, hidden=hidden, without=without)
    return decided


def _may_be_shown(row: Candidate, shown: Sequence[Candidate]) -> bool:
    """Whether its respondents are enough, and far enough from those of each shown row."""
    if np.count_nonzero(row.used) < FEWEST_SHOWN:
        return False
    return all(
        np.count_nonzero(row.used != other.used) >= FEWEST_SHOWN or row.repeats(other)
        for other in shown
    )


def _rare_in(row: Candidate, site: Bools) -> set[str | None]:
    """The rare answers. If one other is left, its shares by group are theirs turned round.

    That is hidden too, unless it is a plain yes: then the few said no, as is usual in a cascade.
    """
    rare = rare_answers(row.outcome, site)
    counts = dict(zip(row.outcome.levels, row.outcome.values[site].sum(axis=0), strict=True))
    others = [level for level, count in counts.items() if count and level not in rare]
    mirrors = len(others) == 1 and is_rare(sum(counts[level] for level in rare))
    if mirrors and row.is_crossed and str(others[0]).casefold() not in YES:
        return {*rare, *others}
    return rare


def _hidden_at_a_site(row: Candidate, shown: Sequence[Candidate]) -> set[str | None]:
    """All levels of a row that is too small or too like another; or else the rare answers."""
    nobody_answered = row.asked.sum() >= FEWEST_SHOWN and not row.used.any()
    if row.absent or nobody_answered or _may_be_shown(row, shown):
        return _rare_in(row, row.site)
    return {None, *row.outcome.levels}


def _sites_to_leave_out(pooled: Candidate, parts: Sequence[Decision]) -> tuple[str, ...]:
    """The hidden sites, if they have under five of a pooled row's respondents between them.

    The row of the other sites is then nearly the same, and tells nothing that their own do not.
    """
    hidden = [part for part, levels in parts if None in levels]
    respondents = sum(np.count_nonzero(part.used & pooled.used) for part in hidden)
    if respondents >= FEWEST_SHOWN or pooled.used.sum() == respondents:
        return ()
    return tuple(str(part.row.site) for part in hidden)


def _hidden_when_pooled(
    pooled: Candidate, parts: Sequence[Decision], shown: Sequence[Candidate]
) -> Iterator[str | None]:
    """A pooled row less the sites that are shown gives the other sites, in weighted numbers.

    So those sites together must have five respondents. With no site hidden, it tells nothing new.
    """
    yield from _rare_in(pooled, pooled.site)
    rest = [part.used & pooled.used for part, hidden in parts if None in hidden]
    if rest and (np.any(rest, axis=0).sum() < FEWEST_SHOWN or not _may_be_shown(pooled, shown)):
        yield from (None, *pooled.outcome.levels)
    # How many at a site gave a rare answer is harmless. Which group they are in is not.
    if pooled.is_crossed:
        for level in pooled.outcome.levels:
            rest = [part.site for part, hidden in parts if level in hidden]
            if rest and level in _rare_in(pooled, np.any(rest, axis=0)):
                yield level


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

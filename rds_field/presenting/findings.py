"""A table's rows, question by question, with nothing left of those that are hidden."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from rds_core.answers.meaning import is_no, is_only_yes_or_no, is_yes
from rds_field.presenting.estimates import Estimate
from rds_field.study.hiding import FEWEST_SHOWN
from rds_field.study.places import Place

Item = TypeVar("Item")


class Gap(NamedTuple):
    """The place of hidden rows. It names a group only if that has five respondents or more.

    Attributes:
        rare_answer: True if enough answered, but fewer than five gave the one answer of its table.
        alike: The ``by`` and ``group`` of a shown row with nearly the same respondents.
    """

    place: Place
    by: str | None = None
    group: str | None = None
    rare_answer: bool = False
    alike: tuple[str | None, str | None] | None = None


class Finding(NamedTuple):
    """One outcome among some people. Of a yes and a no, it has only the yes.

    Attributes:
        among, base, step: As in an ``Estimate``.
        levels: Those of the outcome that it is about, or None alone for a mean.
        has_rare_answers: True if it has other levels too, which are too rare to show anywhere.
        lines: The rows by the method to report, and the gaps, in the order of the table.
        every_method: Those rows, and the ones by other methods.
    """

    outcome: str
    among: str | None
    base: Sequence[tuple[str, str]]
    step: int | None
    levels: Sequence[str | None]
    has_rare_answers: bool
    lines: Sequence[Estimate | Gap]
    every_method: Sequence[Estimate]

    @property
    def rows(self) -> list[Estimate]:
        """The rows that are shown, if only to say why they have no estimate."""
        return [line for line in self.lines if isinstance(line, Estimate)]

    @property
    def estimated(self) -> list[Estimate]:
        """The rows that have a number to show."""
        return [row for row in self.rows if row.value]

    @property
    def main(self) -> list[Estimate]:
        """The estimates for all groups together: those of each site, and then any pooled ones."""
        return [row for row in self.estimated if row.by is None]


def grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    """The items, in groups that have the same key."""
    groups: dict[Hashable, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def findings(rows: Sequence[Estimate]) -> list[Finding]:
    """One for each question of the table."""
    return [_finding(every) for every in grouped(rows, lambda row: row.question)]


def _finding(every: Sequence[Estimate]) -> Finding:
    first = every[0]
    levels = _levels(every)
    unnamed = [row for row in every if _has_a_level(row) and row.level not in levels]
    has_rare_answers = bool(levels) and not all(is_only_yes_or_no(row.level) for row in unnamed)
    if levels:  # or else all its answers are hidden, and its rows are kept to make the gaps
        every = [row for row in every if row.level in levels or not _has_a_level(row)]
    leading = [
        row
        for result in grouped(every, lambda row: (row.place, row.by, row.group))
        for row in result
        if row.method == result[0].method
    ]
    lines = [
        line
        for at_a_site in grouped(leading, lambda row: row.place)
        for line in _lines(at_a_site, one_level=len(levels) == 1)
    ]
    shown = [row for row in every if not row.hidden]
    question = first.outcome, first.among, first.base, first.step
    return Finding(*question, levels, has_rare_answers, lines, shown)


def _has_a_level(row: Estimate) -> bool:
    """False for a row that only says why there is no estimate. A mean counts as a level."""
    return row.level is not None or not row.failure


def _levels(rows: Sequence[Estimate]) -> list[str | None]:
    """Those that are shown somewhere, and any plain yes. Beside a yes alone, a no says nothing."""
    named = (x for x in rows if _has_a_level(x) and (not x.hidden or is_only_yes_or_no(x.level)))
    levels = list(dict.fromkeys(row.level for row in named))
    if len(levels) == 2 and any(map(is_yes, levels)) and any(map(is_no, levels)):
        return list(filter(is_yes, levels))
    return levels


def _lines(rows: Sequence[Estimate], one_level: bool) -> list[Estimate | Gap]:
    """One site's rows that are shown, and a gap wherever some are not."""
    if all(row.hidden for row in rows):  # then not even the number of its groups is told
        rows = [row for row in rows if row.by is None]
    # In a small group, a few respondents more or less make another result.
    usable = {(row.by, row.group) for row in rows if row.value and not (row.hidden or row.few)}
    lines: list[Estimate | Gap] = []
    for block in grouped(rows, lambda row: row.by):
        place, by = block[0].place, block[0].by
        unnamed = False
        for group in grouped(block, lambda row: row.group):
            shown = [row for row in group if not row.hidden]
            lines += shown
            if not shown and (group[0].used or 0) >= FEWEST_SHOWN:
                rare = one_level and by is None and _has_few_answers(group[0])
                alike = group[0].alike if group[0].alike in usable else None
                lines.append(Gap(place, by, group[0].group, rare, alike))
            elif len(shown) < len(group):
                unnamed = True
        if unnamed:
            lines.append(Gap(place, by))
    return lines


def _has_few_answers(row: Estimate) -> bool:
    return row.with_answer is not None and row.with_answer < FEWEST_SHOWN

"""Which hidden groups a page pins, and which large rows it leaves without an estimate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from auditor.hidden_groups import HiddenGroup, hidden_groups, is_inside
from auditor.page import WEIGHTED, Page
from auditor.programme import Constraint, Programme, Sum, Undecided, site_rows
from auditor.rounding import Interval
from auditor.seeded import WIDEST_WEIGHT
from auditor.study import NO, YES, Row, Site, Study

FEWEST_IN_A_LARGE_ROW = 25


@dataclass(frozen=True, kw_only=True)
class Reader:
    """What somebody knows besides the page and the design.

    Attributes:
        widest_weight: Nobody's weight is further from their site's mean than by this factor.
        knows_size: They know how many are in the hidden group that they are after. They do not
            know the other sizes, since one step's size is the answer to the step before.
        knows_weights: They know the true least and greatest weight at each site.
    """

    widest_weight: float = WIDEST_WEIGHT
    knows_size: bool = False
    knows_weights: bool = False

    def weights(self, study: Study, site: Site) -> Interval:
        """The people whom they think that one respondent may stand for."""
        true = study.weights[study.is_at(site)]
        if self.knows_weights:
            return Interval(true.min(), true.max())
        mean = study.populations[site] / len(true)
        return Interval(mean / self.widest_weight, mean * self.widest_weight)


class Verdict(NamedTuple):
    """``pinned`` has the answers whose count in the group is certain, with that count.

    If the solver ran out of time, the answer counts as pinned, and the verdict is ``undecided``.
    """

    group: HiddenGroup
    pinned: dict[str, int]
    undecided: bool


class Unsound(Exception):
    """The true table is not a solution: either the page or the auditor is wrong."""


def audit(page: Page, study: Study, reader: Reader, known: Sequence[Verdict] = ()) -> list[Verdict]:
    """A verdict on each hidden group, but for those inside a shown row that all answered alike.

    The verdicts of a reader who knows less may be given as ``known``. What that one pins, this one
    pins too, and it need not be shown again.
    """
    if not page.rounded:
        page, study = _as_first_released(page, study)
    weights = {site: reader.weights(study, site) for site in study.populations}
    programme = Programme(page, study, weights)
    if broken := programme.broken_by(programme.truth):
        raise Unsound("\n".join(broken))
    unanimous = [row for row in page.shown if len(study.answers_in(row)) == 1]
    search = _Search(programme, reader.knows_size, known)
    return [
        search.verdict(group)
        for group in hidden_groups(study)
        if not any(is_inside(group, row, study) for row in unanimous)
    ]


def _as_first_released(page: Page, study: Study) -> tuple[Page, Study]:
    """Release b45b53f chose a method at each site, and weighted them anew if these differed.

    The programme has one set of weights, so it can then use only the counts of the pooled rows.
    """
    study = replace(study, each_site_chooses=True)
    if len(set(map(study.method_at, study.populations))) == 1:
        return page, study
    usable = {
        (row, quantity): interval
        for (row, quantity), interval in page.numbers.items()
        if row.site is not None or quantity not in WEIGHTED
    }
    return replace(page, numbers=usable), study


def large_rows(study: Study) -> list[Row]:
    """The rows, of a site or pooled, in which 25 or more answered. They are counted in the data."""
    rows = list(site_rows(study))
    pooled = [row._replace(site=None) for row in rows]
    return [
        row
        for row in dict.fromkeys(rows + pooled)
        if study.answers_in(row).total() >= FEWEST_IN_A_LARGE_ROW
    ]


def kept_rows(page: Page) -> set[Row]:
    """Those with an estimate. A pooled one may leave out sites of under five respondents."""
    return {row._replace(without=()) for row in page.with_estimate}


class _Search:
    """Looks for a table that fits the page and differs from the true one in a group's answers.

    The truth is one solution, so a second shows that the least and the greatest count differ.
    """

    def __init__(self, programme: Programme, knows_size: bool, known: Sequence[Verdict]):
        self.programme = programme
        self.knows_size = knows_size
        self.proven = {(x.group, answer) for x in known if not x.undecided for answer in x.pinned}
        self.tables_found: list[np.ndarray] = []

    def verdict(self, group: HiddenGroup) -> Verdict:
        pinned, undecided = {}, False
        for answer in (YES, NO):
            count = self._giving(group, answer)
            try:
                if (group, answer) not in self.proven and self._can_differ(group, count):
                    continue
            except Undecided:
                undecided = True
            pinned[answer] = self._true(count)
        return Verdict(group, pinned, undecided)

    def _giving(self, group: HiddenGroup, answer: str) -> Sum:
        return self.programme.respondents(
            lambda cell: group.holds(cell) and cell.answer(group.step) == answer
        )

    def _true(self, count: Sum) -> int:
        return round(count @ self.programme.truth)

    def _can_differ(self, group: HiddenGroup, count: Sum) -> bool:
        size = self.programme.respondents(group.holds)
        for table in self.tables_found:
            size_fits = not self.knows_size or round(size @ table) == self._true(size)
            if size_fits and round(count @ table) != self._true(count):
                return True
        given = []
        if self.knows_size:
            given.append(Constraint(size, Interval(self._true(size), self._true(size)), "its size"))
        one_at_its_site = self.programme.respondents(lambda cell: cell.site == group.site)
        for reach in (one_at_its_site, None):
            for other in self._other_counts(count):
                if (table := self.programme.solve([*given, other], reach)) is not None:
                    self.tables_found.append(table)
                    return True
        return False

    def _other_counts(self, count: Sum) -> Iterator[Constraint]:
        if self._true(count) > 0:
            yield Constraint(count, Interval(high=self._true(count) - 1), "fewer")
        yield Constraint(count, Interval(low=self._true(count) + 1), "more")

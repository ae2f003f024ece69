"""What follows from the published rule, when a page shows two rows and does not hide one of them.

Had they differed by one to four respondents, one would be hidden. So they differ by none or by
five or more, and a reader who knows that it is under five learns that it is none.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from auditor.page import Page, Quantity
from auditor.study import FEWEST_SHOWN, Cell, Row, Study


class Gap(NamedTuple):
    """Cells that together hold no respondent, or five or more."""

    cells: frozenset[Cell]
    name: str


def gaps(page: Page, study: Study, cells: Sequence[Cell]) -> Iterator[Gap]:
    """Between two shown rows, and between a pooled row and its shown sites."""
    if not page.rounded:  # it was written before there was a rule
        return
    shown = sorted((row for row in page.shown if not row.without), key=str)
    for row, other in combinations(shown, 2):
        if (row.site, row.step) == (other.site, other.step) and _may_be_close(page, row, other):
            yield Gap(between(row, other, study, cells), f"between {row} and {other}")
    for row in shown:
        if row.site not in study.populations:
            behind = (x for x in cells if study.belongs(x, row) and x.answer(row.step))
            hidden = (x for x in behind if row._replace(site=x.site) not in page.shown)
            yield Gap(frozenset(hidden), f"the hidden sites of {row}")


def between(row: Row, other: Row, study: Study, cells: Sequence[Cell]) -> frozenset[Cell]:
    """The cells that count in one of two rows of a step, and not in the other."""
    return frozenset(
        x for x in cells if x.answer(row.step) and study.belongs(x, row) != study.belongs(x, other)
    )


def _may_be_close(page: Page, row: Row, other: Row) -> bool:
    """Otherwise the printed counts say as much as the rule does."""
    if row.grouping == other.grouping:
        return False
    gap = page.number(row, Quantity.USED).plus(page.number(other, Quantity.USED).negated())
    return gap.low < FEWEST_SHOWN and gap.high > -FEWEST_SHOWN

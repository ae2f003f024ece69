"""Which columns hold values that other columns hold too?

The searches for ids and for coupons both start from this question, for every pair of columns in a
file that may have thousands. So each different text gets a number once, and a sample of each column
is looked up in all the others by one product of sparse matrices.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from rds_core.answers.words import EMPTY
from rds_core.support.arrays import Ints
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.identifiers import loose
from rds_field.reading.cells.numbers import blank
from rds_field.reading.cells.sites import at_site
from rds_field.reading.recruitment.coupons import split_coupons

_SAMPLE = 40  # values of a column that are looked at first; more would be surer, but slower
_SAMPLE_FOR_DENSITY = 300
_MOST_DIGITS = 18  # that always fit into a whole number of 64 bits
_MOST_ROWS_PER_VALUE = 8
_MOST_COUPONS_PER_CELL = 12  # on average; a cell with more parts is a sentence
_MOST_PAIRS_BY_CHANCE = 2000  # beyond this, some pairs of plain numbers would give trees by chance
_TIMES_CHANCE = 2
_SPARE_SHARE = 0.02
_MEASUREMENTS = re.compile(r"(?=.*\.\d*[1-9])(-?\d+\.\d+ |NA | )+")  # such as 61.5 70.0 NA


@dataclass(frozen=True, eq=False)
class IndexedColumn:
    """The filled cells of a column.

    Attributes:
        rows: The row of each value. A row is repeated if its cell is a list.
        values: A number for each text. Equal texts at one site have equal numbers, in all columns.
        distinct: How many different values there are.
        density: The chance that a number in the column's range is in it. It is 1 for ids that count
            from 1 to 300, near 0 for random numbers of six digits, and 0 for other text.
    """

    name: str
    rows: Ints
    values: Ints
    texts: Texts
    distinct: int
    density: float


class Overlap(NamedTuple):
    """Many values of ``column`` are in ``holder``; ``by_chance`` if any such numbers would be."""

    column: IndexedColumn
    holder: IndexedColumn
    by_chance: bool


class ValueIndex:
    """Those of the named columns that could hold ids or coupons, ready for looking values up.

    A column of lists is here twice: first with whole cells, and then split into coupons.
    """

    def __init__(self, table: Table, names: Sequence[str], sites: Texts) -> None:
        self.table = table
        self.sites = sites
        self.size = len(table.rows)
        number_of_sites = len(set(sites))
        parts = list(_filled_cells(table, names, number_of_sites))
        keys = [
            at_site(texts, sites[rows]) if number_of_sites > 1 else texts
            for _, rows, texts in parts
        ]
        numbers, distinct_keys = pd.factorize(np.concatenate([np.zeros(0, object), *keys]))
        numbers_by_part = np.split(numbers, np.cumsum(list(map(len, keys))))
        self.columns = [
            IndexedColumn(name, rows, values, texts, len(pd.unique(values)), _density(texts))
            for (name, rows, texts), values in zip(parts, numbers_by_part, strict=False)
        ]
        self._row_of_value = np.full(len(distinct_keys), MISSING)

    def whole_cells(self, names: Sequence[str] | None, least_filled: float) -> list[IndexedColumn]:
        """These columns, or all, unsplit, if at least this share of their cells is filled."""
        unsplit: dict[str, IndexedColumn] = {}
        for column in self.columns:
            if names is None or column.name in names:
                unsplit.setdefault(column.name, column)
        return [each for each in unsplit.values() if len(each.rows) >= least_filled * self.size]

    @contextmanager
    def rows_of_values(self, holders: Sequence[IndexedColumn]) -> Iterator[Ints]:
        """For each value, the row in which these columns hold it, or MISSING.

        One array is lent out and wiped afterwards. A new one for each pair would be too slow.
        """
        for holder in holders:
            self._row_of_value[holder.values] = holder.rows
        yield self._row_of_value
        for holder in holders:
            self._row_of_value[holder.values] = MISSING

    def look_up(self, column: IndexedColumn, holders: Sequence[IndexedColumn]) -> Ints:
        """For each row, the row in which the holders have this column's value, or MISSING."""
        found = np.full(self.size, MISSING)
        with self.rows_of_values(holders) as row_of:
            found[column.rows] = row_of[column.values]
        return found

    def overlaps(
        self, columns: list[IndexedColumn], holders: list[IndexedColumn], least_share: float
    ) -> list[Overlap]:
        """The pairs in which at least this share of a column's sample is in the holder.

        Chance alone finds a share equal to the holder's density: every age is among the ids from 1
        to 300. A share below twice that, plus a little for the error of a sample, is put down to
        chance. Such a pair may still be right, so it is kept and marked, unless there are too many.
        """
        if not columns or not holders:
            return []
        samples = [column.values[:: len(column.values) // _SAMPLE + 1] for column in columns]
        held = [pd.unique(holder.values) for holder in holders]
        found = (self._matrix(samples) @ self._matrix(held).T).toarray()
        share = found / np.array(list(map(len, samples)))[:, None]
        density = np.array([holder.density for holder in holders])
        by_chance = share < _TIMES_CHANCE * density + _SPARE_SHARE
        fits = share >= least_share
        if (fits & by_chance).sum() > _MOST_PAIRS_BY_CHANCE + len(columns):  # each fits itself
            fits &= ~by_chance
        return [
            Overlap(columns[i], holders[j], bool(by_chance[i, j]))
            for i, j in np.argwhere(fits)
            if columns[i].name != holders[j].name
        ]

    def _matrix(self, lists: list[Ints]) -> sparse.csr_array:
        """A row for each list, which counts how often it has each value."""
        starts = np.cumsum([0, *map(len, lists)])
        shape = len(lists), len(self._row_of_value)
        return sparse.csr_array((np.ones(starts[-1]), np.concatenate(lists), starts), shape)


def _filled_cells(
    table: Table, names: Sequence[str], number_of_sites: int
) -> Iterator[tuple[str, Ints, Texts]]:
    """The name, rows and texts of each column to index, and again for one that holds lists."""
    for name in names:
        cells = table.columns[name]
        if _holds_answers(cells.tolist(), number_of_sites):
            continue
        texts = blank(loose(cells), EMPTY)
        if len(rows := np.flatnonzero(texts != "")):
            yield name, rows, texts[rows]
        split = split_coupons(cells)
        if split and 0 < len(split[0]) < _MOST_COUPONS_PER_CELL * len(cells):
            yield name, *split


def _holds_answers(cells: list[str], number_of_sites: int) -> bool:
    """Whether a column has decimals, or too few different values to hold ids or coupons.

    A recruiter's id is repeated once for each recruit, which is far less than eight times. A third
    coupon may be in few rows, but then most of its filled cells differ.
    """
    distinct = len(set(cells)) * number_of_sites  # ids may start again at each site
    filled = len(cells) - cells.count("")
    if distinct < min(len(cells) / _MOST_ROWS_PER_VALUE, filled / 2):
        return True
    return bool(_MEASUREMENTS.fullmatch(" ".join(cells[:_SAMPLE]) + " "))


def _density(texts: Texts) -> float:
    """One over the usual gap between a column's numbers; 0 if it does not mostly hold numbers."""
    sample = texts[:_SAMPLE_FOR_DENSITY]
    numbers = {int(text) for text in sample if text.isdecimal() and len(text) <= _MOST_DIGITS}
    if len(numbers) < max(len(set(sample)) / 2, 2):
        return 0.0
    usual_gap = float(np.median(np.diff(sorted(numbers))))
    # The values of a sample may lie further apart than those of the whole column, by this much.
    thinning = max(len(texts) / _SAMPLE_FOR_DENSITY, 1)
    return min(1.0, thinning / usual_gap)

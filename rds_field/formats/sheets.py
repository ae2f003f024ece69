"""What all kinds of workbook share: choosing a sheet, merged cells, formulas without a value."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from rds_field.formats.grid import HEADER_WITHIN, Grid, find_header, from_grid
from rds_field.formats.limits import check_shape
from rds_field.formats.rdsat import from_rdsat
from rds_field.formats.table import About, File, Table
from rds_field.support.messages import FieldNote, name_rows

UNCALCULATED = "#UNCALCULATED!"
"""Stands in a cell whose formula has no stored value. The cell's name may follow."""
Merged = tuple[int, int, int]  # column, first row and last row, counted from 1


def filled(rows: Iterable[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    """Those of these numbered rows that are not blank."""
    count = widest = 0
    for number, cells in rows:
        if number > 2**20:  # the last row that a spreadsheet has
            check_shape(number)
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            count, widest = count + 1, max(widest, len(cells))
            check_shape(count - 1, widest)
            yield number, cells


def choose_sheet(
    file: File, sheets: Mapping[str, Iterable[list[str]]], hidden: Sequence[str]
) -> tuple[str, About]:
    """The sheet to read, judged by the top of each."""
    tops = {
        name: list(islice(filled(enumerate(rows, 1)), HEADER_WITHIN))
        for name, rows in sheets.items()
    }
    headings = {name: top[find_header(top, file.wanted)][1] for name, top in tops.items() if top}
    return file.choose("sheet", headings, hidden)


def from_sheet(grid: Grid, merged: Iterable[Merged], file: File) -> Table:
    """A sheet as a table. Cells merged down a column repeat their value."""
    rows = dict(grid)
    for column, first, last in merged:
        if len(rows.get(first, ())) >= column:
            for number in range(first + 1, min(last, first + len(rows)) + 1):
                if cells := rows.get(number):
                    cells += [""] * (column - len(cells))
                    cells[column - 1] = rows[first][column - 1]
    if len(grid) > 1 and "".join(grid[0][1]).strip().upper() == "RDS" and grid[1][1][0].isdecimal():
        table = from_rdsat(grid)
    else:
        table = from_grid(grid, file.wanted)
    for name, texts in table.columns.items():
        if UNCALCULATED in "".join(texts) + name:
            _mark_uncalculated(table, name)
    return table


def _mark_uncalculated(table: Table, name: str) -> None:
    cells = table.columns[name]
    faulty = np.array([cell.startswith(UNCALCULATED) for cell in cells], bool)
    names = [cell.removeprefix(UNCALCULATED) for cell in cells[faulty][:6]]
    where = name_rows(table.rows[faulty]) if names else "its heading"
    if names and all(names):
        where = (
            f"cell{'s' * (len(names) > 1)} {', '.join(names)}{', ...' * (int(faulty.sum()) > 6)}"
        )
    table.unreadable[name] = fault = FieldNote("uncalculated", column=name, where=where)
    table.warnings.append(fault)

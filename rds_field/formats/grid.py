"""Rows of cells, as text files and sheets hold them, to a table: where the header and end are."""

import re
from collections.abc import Sequence

import numpy as np

from rds_core.support.errors import InputError
from rds_field.formats.limits import check_shape
from rds_field.formats.table import Table, Wanted, tidy, tidy_all, unique_names
from rds_field.support.messages import FieldNote, name_rows

Grid = list[tuple[int, list[str]]]
"""The rows that are not blank, each with the number that a spreadsheet shows beside it."""

HEADER_WITHIN = 50
_TOTAL = re.compile(r"((grand )?totals?|sum|mean|average|count):?", re.I)
_NOTE = re.compile(r"(source|note)s?\b|#\s|```|\(?\d+ rows\b", re.I)


def from_rows(headings: Sequence[str], body: Grid) -> Table:
    """Rows of any length under these headings. A column with no heading and no value goes."""
    rows = [cells for _, cells in body]
    check_shape(len(rows), width := max(map(len, [headings, *rows])))
    headings = [*headings, *[""] * (width - len(headings))]
    cells = np.empty((len(rows), width), object)
    if rows:
        cells[:] = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
    columns = {}
    for name, heading, column in zip(unique_names(headings), headings, cells.T, strict=True):
        if (column := tidy_all(column.tolist())).any() or tidy(heading):
            columns[name] = column
    return Table(columns, np.array([number for number, _ in body], np.int64))


def find_header(grid: Grid, wanted: Wanted) -> int:
    """The row with the most known headings or, failing that, the first one of full width."""
    top = [cells for _, cells in grid[:HEADER_WITHIN]]
    # An answer such as "friend" is also a known heading, but its row has numbers in it too.
    scores = [
        max(wanted.score(cells) - sum(map(str.isdecimal, cells)), 0) * (sum(map(bool, cells)) > 1)
        for cells in top
    ]
    if max(scores):
        return scores.index(max(scores))
    widths = [sum(map(bool, cells)) for cells in top]
    return next(i for i, width in enumerate(widths) if 2 * width > max(widths))


def from_grid(grid: Grid, wanted: Wanted, separator: str | None = None) -> Table:
    """Find the header and leave out what is no respondent: titles, totals, repeated headers."""
    if not grid:
        raise InputError("The file is empty.")
    start = find_header(grid, wanted)
    (header_row, headings), body = grid[start], grid[start + 1 :]
    left_out = [number for number, cells in body if cells == headings]
    body = [row for row in body if row[1] != headings]
    while body and len(headings) > 1 and _is_footer(body[-1][1]):
        left_out.append(body.pop()[0])
    warnings: list[str] = []
    if separator and body:
        headings, warnings = _check_widths(headings, body)
    table = from_rows(headings, body)
    table.separator, table.warnings = separator, warnings
    if start:
        table.notes.append(f"The header is row {header_row}; what is above it was not read.")
    if left_out:
        why = "as a total, note or repeated header"
        table.notes.append(FieldNote("left_out", why=why, rows=tuple(left_out)))
    if unnamed := [name[1:-1] for name in list(table.columns)[1:] if name.startswith("[column")]:
        table.warnings.append(FieldNote("no_heading", columns=", ".join(unnamed[:5])))
    return table


def _is_footer(cells: list[str]) -> bool:
    filled = [text for cell in cells if (text := tidy(cell))] or [""]
    is_note = (len(filled) <= 2 and _NOTE.match(filled[0])) or (
        len(filled) == 1 and filled[0].count(" ") > 1
    )
    return bool(is_note or _TOTAL.fullmatch(filled[0]))


def _check_widths(headings: list[str], body: Grid) -> tuple[list[str], list[str]]:
    """In a text file, a row of another width may have its cells under the wrong headings."""
    width = len(headings)
    longer = [number for number, cells in body if "".join(cells[width:]).strip()]
    if longer and all(len(cells) == width + 1 for _, cells in body):
        firsts = [cells[0] for _, cells in body]
        if len(longer) > len(body) / 2 and len(set(firsts)) == len(firsts):
            return ["", *headings], [FieldNote("row_names")]
    if longer:
        raise InputError(
            f"{name_rows(longer)}: there are more cells than the header's {width}. Put quotation "
            "marks around a cell that holds the separator, or give every column a heading."
        )
    shorter = [number for number, cells in body if len(cells) < width]
    if 0 < len(shorter) <= max(1, len(body) // 50):
        return headings, [FieldNote("short_rows", rows=tuple(shorter))]
    return headings, []

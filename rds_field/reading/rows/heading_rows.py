"""Questions, labels or units that stand under the header, and would pass for respondents."""

import re

import numpy as np

from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.numbers import blank
from rds_field.support.messages import FieldNote

_MOST_HEADING_ROWS = 3
_FEWEST_ROWS_LEFT = 2
_NUMBER = re.compile(r"[+-]?\d[\d.,]*")
_LIKE_AN_ID = re.compile(r"[A-Za-z]*\W?\d+")  # such as S1 or A-12
# How far down we look, so that the time does not grow with the file.
_ROWS_FOR_NUMBERS = 60
_ROWS_FOR_REPEATS = 2000
# A column of numbers may have a few words: further heading rows, or answers such as "many".
_MOST_WORDS = 3
_LEAST_SHARE_OF_NUMBERS = 0.6  # this is the stricter limit in a very short column


def without_heading_rows(table: Table) -> Table:
    """The table without the questions, labels or units that stand under its header."""
    most = min(_MOST_HEADING_ROWS, len(table.rows) - _FEWEST_ROWS_LEFT)
    count = 0
    while count < most and _is_heading(table, count):
        count += 1
    if not count:
        return table
    why = "as units, questions or further headings and no respondent"
    table.notes.append(FieldNote("left_out", why=why, rows=tuple(table.rows[:count])))
    return table.take(np.arange(count, len(table.rows)))


def _is_heading(table: Table, at: int) -> bool:
    """Whether a row has words where the others have numbers, and shares no value with them.

    A seed's row may be all words too, but then its id or its answers come again.
    """
    row = blank(np.array([cells[at] for cells in table.columns.values()], object))
    if any(cell.startswith('{"ImportId"') for cell in row):  # from Qualtrics
        return True
    if not row.any():  # only dashes, for columns without a unit
        return True
    if any(map(_NUMBER.fullmatch, row)):
        return False
    needed = 2 if _LIKE_AN_ID.fullmatch(row[0]) else 1  # an id S1 over ids 2 and 3 proves nothing
    return _words_over_numbers(table, row, at) >= needed and not _comes_again(table, row, at)


def _words_over_numbers(table: Table, row: Texts, at: int) -> int:
    """How many of the row's words stand over a column of numbers, as "years" does over ages."""
    return sum(
        _holds_numbers(cells[at + 1 : at + _ROWS_FOR_NUMBERS])
        for word, cells in zip(row, table.columns.values(), strict=True)
        if word
    )


def _holds_numbers(cells: Texts) -> bool:
    filled = [cell for cell in blank(cells) if cell]
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in filled)
    return numbers >= max(_LEAST_SHARE_OF_NUMBERS * len(filled), len(filled) - _MOST_WORDS, 1)


def _comes_again(table: Table, row: Texts, at: int) -> bool:
    """Whether any of the row's values is in a row below, in any column."""
    values = set(row) - {""}
    below = slice(at + 1, at + _ROWS_FOR_REPEATS)
    return any(values.intersection(cells[below]) for cells in table.columns.values())

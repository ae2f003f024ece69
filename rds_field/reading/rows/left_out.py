"""Leaving out the rows that the user says are no respondent's."""

import re
from dataclasses import replace

import numpy as np

from rds_core.answers.meaning import all_say_the_opposite
from rds_core.support.arrays import Bools
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_field.formats.table import Table
from rds_field.reading.answers.declared_missing import column_and_value, entries, holding
from rds_field.reading.headings.named import find_columns
from rds_field.reading.options import Names
from rds_field.support.messages import FieldNote, quoted


def leave_out(table: Table, given: Names | None) -> Table:
    """The table without the rows that the option names. The others keep their numbers.

    The rows stay at hand in ``Table.left_out``. Their recruits can then be told from people with a
    mistyped recruiter, and start trees of their own.
    """
    named = [_rows(table, entry) for entry in entries(given) if entry.casefold() != "none"]
    out = np.any(named, axis=0)
    if not out.any():
        return table
    if out.all():
        raise InputError(f"{option('leave_out')} leaves no row. Name only those to leave out.")
    table.notes.append(FieldNote("left_out", why="as was asked", rows=tuple(table.rows[out])))
    kept = table.take(np.flatnonzero(~out))
    return replace(kept, left_out=table.take(np.flatnonzero(out)).columns)


def _rows(table: Table, entry: str) -> Bools:
    """The rows that one entry names: "eligible=no", or "rows=26,27"."""
    column, value = column_and_value(table, entry)
    if not column:
        raise InputError(
            f"{option('leave_out')} takes a column and a value, such as eligible=no, or numbers "
            f"of rows, such as rows=26,27. It cannot read {quoted(entry)}."
        )
    if column == "rows" or (column == "row" and column not in table.columns):
        return _numbered(table, entry.partition("=")[2])
    names = find_columns(table, column)
    if faults := [table.unreadable[name] for name in names if name in table.unreadable]:
        raise InputError(faults[0])
    rows = _having(table, names, value)
    if rows is None:
        raise InputError(
            f"No row has {quoted(entry)}. Check the spelling in {option('leave_out')}."
        )
    return rows


def _numbered(table: Table, text: str) -> Bools:
    """The rows with the numbers in a text such as "26,27"."""
    numbers = re.split("[, ]+", text.strip())
    rows = table.rows.astype(str)
    if absent := [number for number in numbers if number not in rows]:
        raise InputError(f"Row {quoted(absent[0])} cannot be left out: it holds no respondent.")
    return np.isin(rows, numbers)


def _having(table: Table, names: list[str], value: str) -> Bools | None:
    """The rows with this value or, failing that, with any of the values between its commas.

    None if a value is in no row, and so is probably misspelled. But "eligible=no" is sound where
    everybody said yes: it leaves nobody out.
    """
    whole = _in_any_column(table, names, value)
    if whole.any() or all(all_say_the_opposite(table.columns[name], value) for name in names):
        return whole
    parts = filter(None, map(str.strip, value.split(",")))
    found = [_in_any_column(table, names, part) for part in parts]
    if not found or not all(rows.any() for rows in found):
        return None
    return np.asarray(np.any(found, axis=0))


def _in_any_column(table: Table, names: list[str], value: str) -> Bools:
    return np.asarray(np.any([holding(table, name, value) for name in names], axis=0))

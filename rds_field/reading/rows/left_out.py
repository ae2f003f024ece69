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
from rds_field.reading.headings.columns import find_columns
from rds_field.reading.options import Names
from rds_field.support.messages import FieldNote, quoted


def leave_out(table: Table, given: Names | None) -> Table:
    """The table without the rows that the option names. The others keep their numbers."""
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
    column, value = column_and_value(table, entry)
    if not column:
        raise InputError(
            f"{option('leave_out')} takes a column and a value, such as eligible=no, or numbers "
            f"of rows, such as rows=26,27. It cannot read {quoted(entry)}."
        )
    if column == "rows" or (column == "row" and column not in table.columns):
        numbers = re.split("[, ]+", entry.partition("=")[2].strip())
        rows = table.rows.astype(str)
        if absent := [number for number in numbers if number not in rows]:
            raise InputError(f"Row {quoted(absent[0])} cannot be left out: it holds no respondent.")
        return np.isin(rows, numbers)
    names = find_columns(table, column)
    if faults := [table.unreadable[name] for name in names if name in table.unreadable]:
        raise InputError(faults[0])

    def having(text: str) -> Bools:
        return np.asarray(np.any([holding(table, name, text) for name in names], axis=0))

    whole = having(value)
    if whole.any() or all(all_say_the_opposite(table.columns[name], value) for name in names):
        return whole
    found = [having(each.strip()) for each in value.split(",") if each.strip()]
    if not found or not all(rows.any() for rows in found):
        raise InputError(
            f"No row has {quoted(entry)}. Check the spelling in {option('leave_out')}."
        )
    return np.asarray(np.any(found, axis=0))

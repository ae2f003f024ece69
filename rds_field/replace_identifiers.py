"""Replacing the identifiers in a file by codes."""

import re
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from rds_core.display import counted
from rds_core.errors import InputError
from rds_core.words import NO_ANSWER
from rds_field.formats.load import read_table
from rds_field.formats.write import check_destination, write_table
from rds_field.messages import name_rows, quoted, refuse
from rds_field.pasted_path import pasted_path
from rds_field.reading.columns import find_columns, wanted
from rds_field.reading.options import Names

# Once coded, 000-000-0000 or 9999999 could no longer be told from a person.
_STAND_IN = re.compile(r"\W*(\d)(\W*\1){4,}\W*")


def code_file(
    source: Path,
    destination: Path,
    columns: Names,
    encode: Callable[[str], str],
    *,
    phones: bool,
    sheet: str | None = None,
    encoding: str | None = None,
) -> list[str]:
    """Write a copy with codes in these columns, or nothing if any fails. Return what to tell."""
    check_destination(destination)
    table = read_table(source, wanted({"identifiers": columns}, "identifiers"), sheet, encoding)
    if destination.exists() and destination.samefile(pasted_path(source)):
        raise InputError("--out names the file being read. Choose another, so that it is not lost.")
    if table.unreadable:
        raise InputError(next(iter(table.unreadable.values())))
    names = find_columns(table, columns)
    table.use_labels(table.columns, whole_only=True)  # the copy has no other place for them
    # A comma may be part of a name, as in "Doe, Jo", or of a number with thousands marked.
    between = re.compile(r"[;|\r\n]|,(?=\W*(?:\d[^\d,]*){5})" if phones else r"[;|\r\n]")
    faults, stand_ins, count = [], set(), 0
    for name in names:
        cells = table.columns[name]
        for position, cell in enumerate(cells):
            parts = [cell] if re.fullmatch(r"\d,\d+E\+\d+", cell) else between.split(cell)
            parts = [part for part in parts if part.strip().casefold() not in NO_ANSWER]
            if phones and any(map(_STAND_IN.fullmatch, parts)):
                parts = [part for part in parts if not _STAND_IN.fullmatch(part)]
                stand_ins.add(table.rows[position])
            try:
                codes = [encode(part) for part in parts]
            except InputError as error:
                faults.append(f"row {table.rows[position]}, column {quoted(name)}: {error}")
            else:
                cells[position], count = " ".join(codes), count + len(codes)
    if faults:
        refuse(f"Nothing was written, as {counted(len(faults), 'cell')} cannot be coded.", faults)
    write_table(pd.DataFrame(table.columns), destination, ";" if table.separator == ";" else ",")
    told = [
        f"Wrote {destination}, with {counted(count, 'code')} in {', '.join(map(quoted, names))}."
    ]
    if stand_ins:
        told.append(
            f"A number of one repeated digit, in {name_rows(stand_ins)}, was taken for no answer "
            "and left empty."
        )
    if kept := [quoted(name) for name in table.columns if name not in names]:
        told.append(f"Copied as they were, so check that they identify nobody: {', '.join(kept)}.")
    return [*told, *table.notes, *table.warnings]

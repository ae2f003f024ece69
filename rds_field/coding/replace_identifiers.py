"""Replacing the identifiers in a file by codes."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from rds_core.answers.words import NO_ANSWER
from rds_core.support.display import counted
from rds_core.support.errors import InputError
from rds_field.coding.leftover_identifiers import Identifiers
from rds_field.formats.load import read_table
from rds_field.formats.table import Table
from rds_field.formats.write import check_destination, write_table
from rds_field.reading.headings.named import find_columns, wanted
from rds_field.reading.headings.usual import headed
from rds_field.reading.options import Names
from rds_field.support.messages import listed, name_rows, quoted, refuse
from rds_field.support.pasted_path import pasted_path

# Once coded, 000-000-0000 or 9999999 could no longer be told from a person.
_STAND_IN = re.compile(r"\W*(\d)(\W*\1){4,}\W*")


class Coded(NamedTuple):
    """What to tell the user, and every identifier that was replaced."""

    told: list[str]
    identifiers: list[str]


def code_file(
    source: Path,
    destination: Path,
    columns: Names,
    encode: Callable[[str], str],
    *,
    phones: bool,
    drop: Names = (),
    keep: Names = (),
    sheet: str | None = None,
    encoding: str | None = None,
) -> Coded:
    """Write a copy with codes in these columns, and without those to drop.

    If columns to ``keep`` are named, all others are dropped too, except the coded ones.
    Nothing is written if a cell cannot be coded, or if the copy would still hold an identifier.
    """
    check_destination(destination)
    sought = wanted({"identifiers": columns or drop}, "identifiers")
    table = read_table(source, sought, sheet, encoding)
    if destination.exists() and destination.samefile(pasted_path(source)):
        raise InputError("--out names the file being read. Choose another, so that it is not lost.")
    names = find_columns(table, columns)
    dropped = find_columns(table, drop)
    if both := [name for name in names if name in dropped]:
        raise InputError(f"--columns and --drop both name {listed(both)}. Choose one of the two.")
    if wanted_too := find_columns(table, keep):
        dropped += [name for name in table.columns if name not in (*names, *wanted_too, *dropped)]
    for name, reason in table.unreadable.items():
        if name not in dropped:
            raise InputError(reason)
    table.use_labels(table.columns, whole_only=True)  # the copy has no other place for them
    # A comma may be part of a name, as in "Doe, Jo", or of a number with thousands marked.
    between = re.compile(r"[;|\r\n]|,(?=\W*(?:\d[^\d,]*){5})" if phones else r"[;|\r\n]")
    faults = []
    stand_ins = set()
    identifiers: list[list[str]] = [[] for _ in table.rows]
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
                cells[position] = " ".join(codes)
                identifiers[position] += parts
    if faults:
        refuse(f"Nothing was written, as {counted(len(faults), 'cell')} cannot be coded.", faults)
    doubts = _refuse_leftovers(table, Identifiers(identifiers, phones=phones), names, dropped)
    copy = pd.DataFrame(table.columns).drop(columns=dropped)
    write_table(copy, destination, ";" if table.separator == ";" else ",")
    count = counted(sum(map(len, identifiers)), "code")
    coded = f", with {count} in {', '.join(map(quoted, names))}" if names else ""
    told = [f"Wrote {destination}{coded}."]
    if dropped:
        told.append(f"Left out: {counted(len(dropped), 'column')}.")
    if stand_ins:
        told.append(
            f"A number of one repeated digit, in {name_rows(stand_ins)}, was taken for no answer "
            "and left empty."
        )
    if kept := [quoted(name) for name in copy.columns if name not in names]:
        told.append(f"Copied as they were, so check that they identify nobody: {', '.join(kept)}.")
    told += [*doubts, *table.notes, *table.warnings]
    return Coded(told, [identifier for row in identifiers for identifier in row])


def _refuse_leftovers(
    table: Table, identifiers: Identifiers, coded: Collection[str], dropped: Collection[str]
) -> list[str]:
    """Raise if the copy would hold an identifier. Otherwise, say what the search left in doubt."""
    faults = []
    chance_matches = []
    short_matches: Counter[str] = Counter()
    same_ids = _columns_of_coded_ids(table, coded)
    for position, (heading, cells) in enumerate(table.columns.items(), 1):
        if heading in dropped:
            continue
        column = f"column {quoted(heading)}"
        if identifiers.search([heading]).leftovers:
            column = f"column number {position}"  # a message never repeats an identifier
            faults.append(f"{column}: its heading. Give the column another heading.")
        if heading in coded:
            continue
        found = identifiers.search(list(cells))
        leftovers = found.leftovers
        if heading in same_ids:
            leftovers = leftovers | found.by_chance | found.short
        if leftovers:
            faults.append(f"{column}: {_rows_at(leftovers, table)}")
        if found.by_chance:
            chance_matches.append(f"{column}, {_rows_at(found.by_chance, table)}")
        if found.short:
            short_matches[column] = len({cells[row] for row in found.short})
    if faults:
        refuse(
            "Nothing was written, as the copy would still hold identifiers that were coded. "
            "Code each of these columns too, by adding it to --columns, or leave it out with "
            "--drop. You can also remove the identifiers from these cells.",
            faults,
            most=len(faults),
        )
    doubts = []
    if chance_matches:
        doubts.append(
            "A few copied cells match a coded identifier, or its last digits. Chance can explain "
            f"that, but check that they are not identifiers: {'; '.join(chance_matches)}."
        )
    if short_matches:
        columns = [f"{column} ({count:,})" for column, count in short_matches.most_common()]
        doubts.append(
            "Some copied values equal short identifiers that were coded. The search cannot tell "
            "whether they are identifiers, or answers such as ages. Check these columns, and code "
            "or drop any that holds identifiers. In brackets is the number of different values "
            f"that match: {', '.join(columns)}."
        )
    return doubts


def _columns_of_coded_ids(table: Table, coded: Collection[str]) -> list[str]:
    """The respondent's and the recruiter's id, by their headings, if one of the two was coded.

    They hold the same ids, so no match between them is due to chance.
    """
    roles = headed(table)
    columns = roles.get("id", [])[:1] + roles.get("recruiter", [])
    return columns if any(column in coded for column in columns) else []


def _rows_at(positions: Collection[int], table: Table) -> str:
    return name_rows(table.rows[position] for position in positions)

"""The values that a user, or an RDSAT file, declares to mean no answer."""

from typing import Any, NamedTuple

import numpy as np

from rds_core.answers.meaning import answers_meant_by
from rds_core.answers.words import EMPTY
from rds_core.support.arrays import Bools
from rds_core.support.options import option
from rds_field.formats.table import Table, as_text, each
from rds_field.reading.cells.answer_spelling import in_usual_spelling
from rds_field.reading.cells.numbers import plain_digits
from rds_field.reading.headings.columns import Roles, find_columns, used_columns
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote, listed, quoted


class Declared(NamedTuple):
    """The values that mean no coupon and no code, also where a cell holds several."""

    coupons: set[str]
    codes: set[str]


def declare_missing(table: Table, roles: Roles, declared: Any, found: ReadingLog) -> Declared:
    """Empty the cells that the user says are missing."""
    codes = [*roles.get("code", ()), *roles.get("contacts", ()), *roles.get("recruiter_code", ())]
    result, emptied = Declared(set(), set()), dict[str, int]()
    erased = dict(table.before_missing)
    used = used_columns(roles)
    for entry in entries(declared):
        column, value = column_and_value(table, entry)
        if not column:
            names = [*roles["degree"], *codes]
            result.coupons.add(value)
            result.codes.add(value)
        elif column in Declared._fields and column not in set(table.columns) - used:
            names = codes if column == "codes" else []
            getattr(result, column).add(value)
        else:
            names = find_columns(table, column)
        count = 0
        for name in names:
            if column and name in erased and (value == "none" or value in EMPTY):
                table.columns[name], count = erased.pop(name), count + 1
                found.notes.append(
                    f"The file's missing code was kept as a value in {quoted(name)}."
                )
                continue
            if column and name in erased and value in erased[name][table.columns[name] == ""]:
                count += bool(erased.pop(name).size)
            equal = holding(table, name, value)
            table.columns[name] = np.where(equal, "", table.columns[name])
            if equal.any():
                count, emptied[name] = count + 1, emptied.get(name, 0) + int(equal.sum())
        # Warnings go into reports, so they leave out the value, which may be a code.
        if column and column not in Declared._fields and not count:
            found.warnings.append(FieldNote("missing_not_found", column=column))
        unused = [name for name in table.columns if name not in used and not column]
        others = [name for name in unused if holding(table, name, value).any()]
        # Declared in a column of two answers, it would leave only one.
        if others := [name for name in others if len(set(table.columns[name]) - {""}) > 2]:
            advised = {"missing": "COLUMN=VALUE"}
            note = FieldNote("missing_kept", columns=listed(others), options=advised)
            (found.notes if count else found.warnings).append(note)
    if emptied:
        where = ", ".join(
            f"{count:,} in {quoted(name)}" for name, count in list(emptied.items())[:5]
        )
        found.notes.append(FieldNote("emptied", count=sum(emptied.values()), where=where))
    for name in erased.keys() - used:
        _check_erased(table, name, found)
    return result


def entries(given: Any) -> list[str]:
    """The value or the values of an option, each once."""
    values = [] if given is None else [given] if np.isscalar(given) else given
    return list(dict.fromkeys(as_text(value).strip() for value in values))


def column_and_value(table: Table, entry: str) -> tuple[str, str]:
    """Either may have an equals sign of its own."""
    named = [name for name in table.columns if entry.startswith(f"{name}=")]
    column = max(named, key=len) if named else entry.rpartition("=")[0]
    return column, _plain(entry[len(column) :].removeprefix("="))


def _check_erased(table: Table, name: str, found: ReadingLog) -> None:
    """An RDSAT file whose missing code is 0 turns an outcome of 0 and 1 into all 1."""
    cells = table.columns[name]
    erased = table.before_missing[name][cells == ""]
    code = max(set(erased) - {""}, key=erased.tolist().count)
    if code in ("0", "1", "2") and len(set(cells) - {""}) == 1:
        keep, empty = option("missing", f"{name}=none"), option("missing", f"{name}={code}")
        note = FieldNote("answer_erased", column=name, code=code, keep=keep, empty=empty)
        table.unreadable[name] = note
        found.warnings.append(note)


def _plain(cell: str) -> str:
    return plain_digits(cell.strip()).casefold()


def holding(table: Table, name: str, value: str) -> Bools:
    """Which cells of a column have this value, or a value with this label, in any spelling."""
    labelled = {
        cell for cell, label in table.labels.get(name, {}).items() if _plain(label) == value
    }
    cells = table.columns[name]
    equal = each(lambda cell: cell in labelled or _plain(cell) == value, cells, bool)
    if value.isascii() and value.isdecimal():
        return equal
    if not equal.any():  # "no" also means "0. No"
        labels = table.labels.get(name, {})
        texts = each(lambda cell: labels.get(cell, cell), cells)
        return each(set(answers_meant_by(value, set(texts))).__contains__, texts, bool)
    usual = in_usual_spelling(cells)
    return each(set(usual[equal]).__contains__, usual, bool)

"""The values that a user, or an RDSAT file, declares to mean no answer.

An entry of the option ``missing`` has one of three forms:

    999         in the degree, the codes and the coupons. Elsewhere, 999 may be a real answer.
    codes=0     in all the columns of codes. So too ``coupons=0``.
    age=99      in that column.

An RDSAT file has one missing code for all its columns, which ``formats/`` has already erased.
``hiv=none`` puts it back in that column, and ``hiv=0`` confirms that 0 is no answer there.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from rds_core.answers.meaning import answers_meant_by
from rds_core.answers.words import EMPTY
from rds_core.support.arrays import Bools
from rds_core.support.options import option
from rds_field.formats.table import Table, Texts, as_text, each
from rds_field.reading.cells.answer_spelling import in_usual_spelling
from rds_field.reading.cells.numbers import plain_digits
from rds_field.reading.headings.meanings import Roles, used_columns
from rds_field.reading.headings.named import find_columns
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote, listed, quoted

_COLUMNS_NAMED = 5  # in the note on what was emptied
_LIKE_AN_ANSWER = ("0", "1", "2")  # the usual codes of yes and no


class Declared(NamedTuple):
    """The values that mean no coupon and no code, also where a cell holds several."""

    coupons: set[str]
    codes: set[str]


def declare_missing(table: Table, roles: Roles, declared: Any, found: ReadingLog) -> Declared:
    """Empty the cells that the user says are missing, and say what was and was not emptied."""
    emptier = _Emptier(table, roles, found)
    for entry in entries(declared):
        emptier.declare(*column_and_value(table, entry))
    _note_emptied(emptier.emptied, found)
    for name in emptier.unconfirmed.keys() - emptier.used:
        _check_erased(table, name, found)
    return emptier.declared


class _Emptier:
    """Applies the entries to a table one by one, and keeps count.

    Attributes:
        emptied: By column, how many cells were emptied.
        unconfirmed: The columns from which the file's own missing code was erased, as they were
            before. A column leaves this once the user has said what the code means in it.
    """

    def __init__(self, table: Table, roles: Roles, found: ReadingLog) -> None:
        self.table = table
        self.found = found
        self.used = used_columns(roles)
        self.degree = roles["degree"]
        self.codes = [
            name for role in ("code", "contacts", "recruiter_code") for name in roles.get(role, ())
        ]
        self.declared = Declared(coupons=set(), codes=set())
        self.emptied: Counter[str] = Counter()
        self.unconfirmed = dict(table.before_missing)

    def declare(self, column: str, value: str) -> None:
        """Apply one entry. ``column`` is "" if it names none."""
        if not column:
            self._declare_bare(value)
            return
        names = self._columns_meant(column, value)
        applied = [self._declare_in(name, value) for name in names]
        if not any(applied) and column not in Declared._fields:
            # Warnings go into reports, so they leave out the value, which may be a code.
            self.found.warnings.append(FieldNote("missing_not_found", column=column))

    def _columns_meant(self, column: str, value: str) -> list[str]:
        """The words "codes" and "coupons" mean all such, unless a column of answers is so named.

        Their value is kept in ``declared``, for the cells that hold a list and are split later.
        """
        holds_answers = column in self.table.columns and column not in self.used
        if column not in Declared._fields or holds_answers:
            return find_columns(self.table, column)
        if column == "coupons":
            self.declared.coupons.add(value)
            return []
        self.declared.codes.add(value)
        return self.codes

    def _declare_bare(self, value: str) -> None:
        """Apply a value without a column. If only other columns hold it, the user is warned."""
        self.declared.coupons.add(value)
        self.declared.codes.add(value)
        applied = [self._empty(name, value) for name in [*self.degree, *self.codes]]
        if others := [name for name in self.table.columns if self._may_be_meant(name, value)]:
            advised = {"missing": "COLUMN=VALUE"}
            note = FieldNote("missing_kept", columns=listed(others), options=advised)
            (self.found.notes if any(applied) else self.found.warnings).append(note)

    def _may_be_meant(self, name: str, value: str) -> bool:
        """Whether a column without a role holds the value, and two other answers or more."""
        if name in self.used or not holding(self.table, name, value).any():
            return False
        return len(set(self.table.columns[name]) - {""}) > 2

    def _declare_in(self, name: str, value: str) -> bool:
        """Apply a value to a column that was named. False if it means nothing there."""
        if name not in self.unconfirmed:
            return self._empty(name, value)
        if value == "none" or value in EMPTY:
            self.table.columns[name] = self.unconfirmed.pop(name)
            self.found.notes.append(
                f"The file's missing code was kept as a value in {quoted(name)}."
            )
            return True
        confirms = value in self.unconfirmed[name][self.table.columns[name] == ""]
        if confirms:
            del self.unconfirmed[name]
        return self._empty(name, value) or confirms

    def _empty(self, name: str, value: str) -> bool:
        """Empty the column's cells that hold the value. False if none does."""
        equal = holding(self.table, name, value)
        self.table.columns[name] = np.where(equal, "", self.table.columns[name])
        if equal.any():
            self.emptied[name] += int(equal.sum())
        return bool(equal.any())


def _note_emptied(emptied: Counter[str], found: ReadingLog) -> None:
    if emptied:
        first = list(emptied.items())[:_COLUMNS_NAMED]
        where = ", ".join(f"{count:,} in {quoted(name)}" for name, count in first)
        found.notes.append(FieldNote("emptied", count=emptied.total(), where=where))


def entries(given: Any) -> list[str]:
    """The value or the values of an option, each once.

    >>> entries(None), entries(999), entries(["age=99", " age=99"])
    ([], ['999'], ['age=99'])
    """
    if given is None:
        return []
    values = [given] if np.isscalar(given) else given
    return list(dict.fromkeys(as_text(value).strip() for value in values))


def column_and_value(table: Table, entry: str) -> tuple[str, str]:
    """The two sides of "age=99". The column is "" for a bare "99".

    Either side may have an equals sign of its own, so the table's headings are tried first.
    """
    named = [name for name in table.columns if entry.startswith(f"{name}=")]
    column = max(named, key=len) if named else entry.rpartition("=")[0]
    return column, _plain(entry[len(column) :].removeprefix("="))


def _check_erased(table: Table, name: str, found: ReadingLog) -> None:
    """An RDSAT file whose missing code is 0 turns an outcome of 0 and 1 into all 1."""
    cells = table.columns[name]
    erased = table.before_missing[name][cells == ""]
    code = max(set(erased) - {""}, key=erased.tolist().count)
    if code in _LIKE_AN_ANSWER and len(set(cells) - {""}) == 1:
        keep = option("missing", f"{name}=none")
        empty = option("missing", f"{name}={code}")
        note = FieldNote("answer_erased", column=name, code=code, keep=keep, empty=empty)
        table.unreadable[name] = note
        found.warnings.append(note)


def _plain(cell: str) -> str:
    return plain_digits(cell.strip()).casefold()


def holding(table: Table, name: str, value: str) -> Bools:
    """Which cells of a column have this value, or a value with this label, in any spelling."""
    labels = table.labels.get(name, {})
    labelled = {cell for cell, label in labels.items() if _plain(label) == value}
    cells = table.columns[name]
    equal = each(lambda cell: cell in labelled or _plain(cell) == value, cells, bool)
    if value.isascii() and value.isdecimal():  # a number has no other spelling
        return equal
    if not equal.any():  # "no" also means "0. No"
        texts = table.in_words(name)
        return _is_among(texts, answers_meant_by(value, set(texts)))
    usual = in_usual_spelling(cells)  # "refusé" also means "Refuse."
    return _is_among(usual, usual[equal])


def _is_among(cells: Texts, values: Iterable[str]) -> Bools:
    wanted = set(values)
    return each(lambda cell: cell in wanted, cells, bool)

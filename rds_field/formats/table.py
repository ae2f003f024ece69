"""A table of text: what every file format is turned into before its meaning is read."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rds_core.answers.words import NO_ANSWER
from rds_core.support.arrays import Bools, Ints
from rds_core.support.errors import InputError
from rds_core.support.notes import Gravity, Note
from rds_core.support.options import option
from rds_field.formats.limits import check_shape
from rds_field.support.messages import listed, quoted

Texts = NDArray[np.object_]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad\x1a"))
_UNTIDY = re.compile(r"[\s'=\x1a]|_x000")
_ESCAPED_BREAK = re.compile("_x000[9AD]_")
_DEFUSED = re.compile(r"""(?<=[,;\t|\n\r])'(?=[ "]*[=+\-@])""")  # as write_table leaves text


class WhichSheet(InputError):
    """The sheet or data frame to read is not known. ``sheets`` are those to choose from."""

    sheets: Sequence[str] = ()


class Wanted(NamedTuple):
    """How to tell the header from a title, and the right sheet from the others."""

    score: Callable[[Sequence[str]], int]  # how many of these cells are known headings
    is_table: Callable[[Sequence[str]], bool]


class File(NamedTuple):
    """What a format is given: the unpacked content, and what the user said of it."""

    path: Path
    content: bytes
    wanted: Wanted
    sheet: str | None
    encoding: str | None

    def choose(
        self, kind: str, headings: Mapping[str, Sequence[str]], hidden: Sequence[str] = ()
    ) -> tuple[str, "About"]:
        """The sheet or data frame that is asked for, or the only one that can be meant."""
        shown = [name for name in headings if name not in hidden]
        fitting = [name for name in shown if self.wanted.is_table(headings[name])] or shown
        if self.sheet is not None:
            alike = [
                name for name in headings if name.strip().lower() == self.sheet.strip().lower()
            ]
            fitting = [self.sheet] if self.sheet in headings else alike
        if len(fitting) != 1:
            message = (
                f"Which {kind} is to be read: {listed(fitting or shown, 30)}? Say which with "
                f"{option('sheet')}."
            )
            if not shown:
                message = f"The file holds no {kind} that is visible and has anything in it."
            elif self.sheet is not None:
                message = f"There is no {kind} {quoted(self.sheet)}. {message}"
            question = WhichSheet(message)
            question.sheets = shown
            raise question
        name, notes = fitting[0], []
        if self.sheet is None and len(shown) > 1:
            notes.append(f"Of {len(shown)} {kind}s, {quoted(name)} was read.")
        if skipped := [other for other in hidden if other in headings and other != name]:
            notes.append(f"Hidden in the workbook, and not read: {listed(skipped)}.")
        return name, About(notes, shown, name)


class About(NamedTuple):
    """What is known of a file besides its table."""

    notes: list[str]
    sheets: Sequence[str] = ()
    sheet: str | None = None


@dataclass
class Table:
    """Columns of trimmed text, in which an empty cell is "".

    Attributes:
        rows: Each row's number in the file.
        roles: The columns whose meaning the format itself fixes.
        labels: By column, the labels that SPSS, Stata or R gives its values.
        titles: By column, the label that they give the column itself.
        unreadable: By column, why its values cannot be trusted. Using it is an error.
        before_missing: The columns as they were before the file's own missing code was applied.
        left_out: The columns of the rows that the user left out.
    """

    columns: dict[str, Texts]
    rows: Ints
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    roles: dict[str, list[str]] = field(default_factory=dict)
    labels: dict[str, dict[str, str]] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    unreadable: dict[str, str] = field(default_factory=dict)
    before_missing: dict[str, Texts] = field(default_factory=dict)
    left_out: dict[str, Texts] = field(default_factory=dict)
    separator: str | None = None
    sheets: Sequence[str] = ()
    sheet: str | None = None

    def take(self, positions: Ints) -> "Table":
        """These rows. Notes and warnings are shared with the whole table."""
        columns = {name: cells[positions] for name, cells in self.columns.items()}
        before = {name: cells[positions] for name, cells in self.before_missing.items()}
        return replace(self, columns=columns, rows=self.rows[positions], before_missing=before)

    def noting(self, about: About) -> "Table":
        """This table, with what is known of its file."""
        grave = [x for x in about.notes if isinstance(x, Note) and x.gravity < Gravity.RECORD]
        notes = self.notes + [note for note in about.notes if note not in grave]
        warnings = self.warnings + grave
        return replace(self, notes=notes, warnings=warnings, sheets=about.sheets, sheet=about.sheet)

    def in_words(self, name: str) -> Texts:
        """A column's cells, with the label in the place of each value that has one."""
        labels = self.labels.get(name, {})
        return each(lambda cell: labels.get(cell, cell), self.columns[name])

    def use_labels(self, names: Iterable[str], whole_only: bool = False) -> None:
        """Put the labels in those of these columns whose values only number them.

        Stata's ``encode`` numbers each column by itself, so the numbers cannot be compared.
        Unless ``whole_only``, a column may also be partly labelled, and then a value with a
        label such as "Refused" becomes empty.
        """
        for name in names:
            labels = {value: tidy(label) for value, label in self.labels.get(name, {}).items()}
            cells = self.columns[name]
            if not labels or (whole_only and not set(cells) <= {"", *labels}):
                continue
            absent = {value for value in labels if labels[value].casefold() in NO_ANSWER - {"none"}}
            present = set(cells) - {""} - absent
            # Bands of degree have labels too, and a few of their codes may have none.
            mostly = len(present & labels.keys()) > max(len(present) / 2, 2)
            if labels.keys() & {"0", "1"} and (present <= labels.keys() or mostly):
                del self.labels[name]
            else:
                labels = {} if whole_only else dict.fromkeys(absent, "")
            for part in (self.columns, self.left_out):
                if name in part:
                    part[name] = np.array([labels.get(cell, cell) for cell in part[name]], object)


def each(function: Callable[[str], Any], cells: Texts, kind: Any = object) -> NDArray[Any]:
    """``function`` of every cell, computed once for each distinct one."""
    position, distinct = pd.factorize(cells)
    return np.fromiter(map(function, distinct), kind, len(distinct))[position]


def matching(pattern: re.Pattern[str], cells: Texts) -> Bools:
    """Which cells are of this pattern, as a whole. It is quick where none is, as is usual."""
    anywhere = re.compile(f"\0(?:{pattern.pattern})(?=\0)", pattern.flags)
    if not anywhere.search("\0".join(["", *cells.tolist(), ""])):
        return np.zeros(len(cells), bool)
    return each(lambda cell: bool(pattern.fullmatch(cell)), cells, bool)


def tidy(cell: str) -> str:
    """A cell without padding, invisible characters, or the marks that keep it text in Excel."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    if cell.isalnum():
        return cell
    cell = cell.translate(_INVISIBLE)
    if "_x000" in cell:  # left in by many programs that turn a workbook into CSV
        cell = _ESCAPED_BREAK.sub(lambda escape: chr(int(escape[0][2:6], 16)), cell)
    cell = (_DEFUSED.sub("", cell) if "'" in cell else cell).strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:].removesuffix("'") if cell.startswith("'") else cell


def tidy_all(cells: Sequence[str]) -> Texts:
    """A column of tidy cells. Most columns need nothing done, which is quick to see."""
    # New copies lie side by side in memory, so that later passes over the column are quicker.
    copies = "\0".join(cells).split("\0")
    position, distinct = pd.factorize(
        np.array(copies if len(copies) == len(cells) else cells, object)
    )
    text = "".join(distinct.tolist())
    if not text.isascii() or _UNTIDY.search(text):
        distinct = np.array(list(map(tidy, distinct)), object)
    return distinct[position]


def as_text(value: Any) -> str:
    """A typed value as a CSV file would hold it."""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple | set | np.ndarray):
        return ";".join(map(as_text, value))
    if value is None or pd.isna(value) is True:
        return ""
    if isinstance(value, float | np.floating) and value.is_integer():
        exact = abs(float(value)) <= 2 ** (24 if isinstance(value, np.float32) else 53) - 1
        # Where the last digits are lost, an id or a code must show that.
        return str(int(value)) if exact else f"{value:.15e}"
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    return value.isoformat() if isinstance(value, date | time) else str(value)


def unique_names(headings: Iterable[str]) -> list[str]:
    """The headings, with the position added to any that is empty or repeated."""
    names: dict[str, None] = {}
    for position, heading in enumerate(headings, 1):
        name = " ".join(tidy(heading).split())
        names[name if name and name not in names else f"{name} [column {position}]".strip()] = None
    return list(names)


def from_frame(frame: pd.DataFrame) -> Table:
    """A DataFrame as a table. A named index counts as a column."""
    check_shape(*frame.shape)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = np.empty(frame.shape, object)
    for position in range(frame.shape[1]):
        cells[:, position] = _texts(frame.iloc[:, position])
    filled = np.flatnonzero((cells != "").any(axis=1))
    names = unique_names(map(str, frame.columns))
    return Table(dict(zip(names, cells[filled].T, strict=True)), filled + 1)


def _texts(column: pd.Series) -> Texts:
    if column.dtype.kind in "iuf":  # each distinct number is written once
        position, distinct = pd.factorize(column)
        short = column.dtype.kind == "f" and column.dtype.itemsize == 4
        values = distinct.to_numpy(np.float32) if short else distinct.tolist()
        return np.array([*map(as_text if column.dtype.kind == "f" else str, values), ""], object)[
            position
        ]
    return tidy_all([as_text(value) for value in column.tolist()])

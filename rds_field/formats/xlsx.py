"""An xlsx workbook, as the cells that a user sees.

Its XML is read directly. A library first loads every style, property and name, and refuses the
whole workbook if one is odd. Here only these are read: the list of sheets, the cells, their shared
texts and their number formats. Elements are known by their names without the namespace, which is
all that differs in Strict Open XML.
"""

import posixpath
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse, parse

from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601
from openpyxl.utils.escape import unescape

from rds_core.support.errors import InputError
from rds_field.formats import ods, sheets
from rds_field.formats.grid import Grid
from rds_field.formats.table import File, Table, as_text
from rds_field.formats.workbook_parts import WorkbookParts, read_workbook
from rds_field.formats.xlsx_number_formats import NumberFormat, number_formats
from rds_field.support.messages import FieldNote

_TRUE = ("1", "true")


def read(file: File) -> Table:
    """The sheet that is asked for, or the only visible one that can be meant."""
    return read_workbook(file, _read_parts)


def _read_parts(file: File, parts: WorkbookParts) -> Table:
    if "content.xml" in parts.names:  # an ods file that does not say so at its start
        return ods.read(file)
    book = _Book(parts)
    tops = {name: (cells for _, cells in _Sheet(book, name).rows()) for name in book.sheet_parts}
    name, about = sheets.choose_sheet(file, tops, book.hidden_sheets)
    sheet = _Sheet(book, name)
    table = sheets.from_sheet(sheet.grid(), sheet.merged, file)
    if unseen := sheet.hidden_rows & set(table.rows.tolist()):
        table.warnings.append(FieldNote("hidden_rows", rows=tuple(sorted(unseen))))
    if sheet.rows_without_format:
        rows = tuple(sorted(sheet.rows_without_format))
        table.warnings.append(FieldNote("unknown_number_format", rows=rows))
    return table.noting(about)


class _Related(NamedTuple):
    """A part that the workbook refers to."""

    kind: str
    name: str


class _Book:
    """What the sheets of a workbook share."""

    def __init__(self, parts: WorkbookParts) -> None:
        self.parts = parts
        index_name = _index_of(parts)
        index = parse(parts.open(index_name)).getroot()
        related = _related_parts(parts, index_name)
        self.sheet_parts: dict[str, str] = {}
        self.hidden_sheets: list[str] = []
        for sheet in index.iterfind("{*}sheets/{*}sheet"):
            self._add_sheet(sheet, related)
        self.first_day = MAC_EPOCH if _is_set(index, "workbookPr", "date1904") else WINDOWS_EPOCH
        self.is_to_be_calculated = _is_set(index, "calcPr", "fullCalcOnLoad")

        present = {kind: name for kind, name in related.values() if name in parts.names}
        self.texts: list[str] = []
        if "sharedStrings" in present:
            self.texts = list(_shared_texts(parts, present["sharedStrings"]))
        # A workbook needs no styles, and its numbers are then plain.
        self.formats = {0: NumberFormat()}
        if "styles" in present:
            self.formats |= number_formats(parts.open(present["styles"]).read())

    def _add_sheet(self, sheet: Element, related: dict[str, _Related]) -> None:
        """Charts and macros are listed as sheets too, but have no cells."""
        key = next((value for name, value in sheet.items() if name.endswith("}id")), "")
        if key and related[key].kind == "worksheet":
            self.sheet_parts[sheet.attrib["name"]] = related[key].name
            if sheet.get("state", "visible") != "visible":
                self.hidden_sheets.append(sheet.attrib["name"])


def _index_of(parts: WorkbookParts) -> str:
    """The part that lists the sheets."""
    for name in parts.names:
        if name.endswith("workbook.xml"):
            return name
    raise InputError(
        "The file is a zip archive, or a kind of spreadsheet that cannot be read. Unpack it, "
        "or save it as xlsx or CSV."
    )


def _related_parts(parts: WorkbookParts, index_name: str) -> dict[str, _Related]:
    """The parts that the index refers to, by their keys. Excel ignores the case of their names."""
    folder, name = posixpath.split(index_name)
    as_stored = {each.lower(): each for each in parts.names}
    related = {}
    for each in parse(parts.open(posixpath.join(folder, "_rels", f"{name}.rels"))).getroot():
        path = posixpath.normpath(posixpath.join(folder, each.get("Target", ""))).lstrip("/")
        kind = posixpath.basename(each.get("Type", ""))
        related[each.get("Id", "")] = _Related(kind, as_stored.get(path.lower(), path))
    return related


def _is_set(index: Element, element: str, attribute: str) -> bool:
    return any(each.get(attribute) in _TRUE for each in index.iterfind(f"{{*}}{element}"))


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _shared_texts(parts: WorkbookParts, name: str) -> Iterator[str]:
    for _, element in iterparse(parts.open(name)):
        if _name(element) == "si":
            yield _text(element)
            element.clear()


def _text(element: Element) -> str:
    """A text, which may be in runs of different fonts. A guide to pronunciation is left out."""
    pieces = []
    for child in element:
        if _name(child) == "t":
            pieces.append(child.text or "")
        elif _name(child) == "r":
            pieces.append(child.findtext("{*}t", ""))
    return _unescaped("".join(pieces))


def _unescaped(text: str) -> str:
    """Excel writes some letters as _x000D_. An emoji is two of these, which must be joined."""
    if "_x" not in text:
        return text
    return str(unescape(text)).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


class _Sheet:
    """One sheet. What is known beside its cells is collected while its rows are read."""

    def __init__(self, book: _Book, name: str) -> None:
        self._book = book
        self._part = book.sheet_parts[name]
        self.merged: list[sheets.Merged] = []
        self.hidden_rows: set[int] = set()
        self.rows_without_format: set[int] = set()
        self._rows_of_zero_formulas: dict[int, list[int]] = {}  # by column
        self._calculated_columns: set[int] = set()

    def grid(self) -> Grid:
        """The filled rows, with a mark in each cell whose formula has no value.

        Some programs store 0 for every formula, and ask for the workbook to be calculated on
        opening. So such a 0 is a value only if another formula in its column gave something else.
        """
        grid = sorted(sheets.filled(self.rows()))
        cells_of = dict(grid)
        if len(cells_of) < len(grid):
            raise ValueError("two rows have the same number")
        for column, rows in self._rows_of_zero_formulas.items():
            if column not in self._calculated_columns:
                for row in rows:
                    cells_of[row][column - 1] = _uncalculated(row, column)
        return grid

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row that is stored, with its number."""
        number = 0
        for _, element in iterparse(self._book.parts.open(self._part)):
            if element.tag.endswith("main}row"):  # a drawing's anchor has a "row" too
                number = int(float(element.get("r", number + 1)))
                if element.get("hidden") in _TRUE:
                    self.hidden_rows.add(number)
                yield number, self._cells(element, number)
                element.clear()
            elif element.tag.endswith("}mergeCell"):
                left, top, _, bottom = range_boundaries(element.attrib["ref"])
                self.merged.append((left, top, bottom))

    def _cells(self, row: Element, number: int) -> list[str]:
        """Empty cells are not stored, and a cell without an address follows the one before."""
        cells: list[str] = []
        column = 0
        for cell in row:
            if _name(cell) != "c":
                continue
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) if letters else column + 1
            if text := self._shown(cell, number, column):
                cells += [""] * (column - len(cells))
                cells[column - 1] = text
        return cells

    def _shown(self, cell: Element, row: int, column: int) -> str:
        inside = {_name(child): child for child in cell}
        kind = cell.get("t", "n")
        if kind == "inlineStr" and "is" in inside:
            return _text(inside["is"])
        stored = inside["v"].text if "v" in inside else None
        if not stored:
            is_uncalculated = "f" in inside and kind != "str"  # a formula may give empty text
            return _uncalculated(row, column) if is_uncalculated else ""
        text = self._number(stored, cell, row) if kind == "n" else self._other(stored, kind)
        if "f" in inside:
            self._note_formula(row, column, is_zero=kind == "n" and not text.strip("0"))
        return text

    def _note_formula(self, row: int, column: int, is_zero: bool) -> None:
        if is_zero and self._book.is_to_be_calculated:
            self._rows_of_zero_formulas.setdefault(column, []).append(row)
        else:
            self._calculated_columns.add(column)

    def _number(self, stored: str, cell: Element, row: int) -> str:
        try:
            number = int(stored) if stored.lstrip("-").isdecimal() else float(stored)
        except ValueError:  # text that its program did not mark as text
            return stored
        style = cell.get("s") or "0"
        number_format = self._book.formats.get(int(style)) if style.isdecimal() else None
        if number_format is None:
            self.rows_without_format.add(row)
            return as_text(number)
        return number_format.show(number, self._book.first_day)

    def _other(self, stored: str, kind: str) -> str:
        """A shared text, a truth value, a date, or else an error or a formula's text."""
        if kind == "s":
            if not 0 <= int(stored) < len(self._book.texts):
                raise ValueError("a cell's text is missing")
            return self._book.texts[int(stored)]
        if kind == "b":
            return str(stored.strip().lower() in _TRUE)
        return as_text(from_ISO8601(stored)) if kind == "d" else _unescaped(stored)


def _uncalculated(row: int, column: int) -> str:
    return f"{sheets.UNCALCULATED}{get_column_letter(column)}{row}"

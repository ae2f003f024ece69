"""An OpenDocument spreadsheet, as LibreOffice saves it.

Its XML is read directly: the libraries give an error, a formula without a value and the rest of a
merged cell all as empty, and an empty recruiter makes a seed.
"""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from rds_field.formats import sheets
from rds_field.formats.grid import Grid
from rds_field.formats.limits import check_shape
from rds_field.formats.table import File, Table, as_text
from rds_field.formats.workbook_parts import WorkbookParts, read_workbook

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_HIDES = f"*[@{_TABLE}display='false']"
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}


def read(file: File) -> Table:
    """The sheet that is asked for, or the only visible one that can be meant."""
    return read_workbook(file, _read_parts)


def _read_parts(file: File, parts: WorkbookParts) -> Table:
    grids: dict[str, Grid] = {}
    merges: dict[str, list[sheets.Merged]] = {}
    hidden: list[str] = []
    hidden_styles = set()
    grid: Grid = []
    merged: list[sheets.Merged] = []
    number = widest = 0
    for _, element in iterparse(parts.open("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            cells = _cells(element, number + 1, merged)
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if cells:
                check_shape(len(grid) + repeats - 1, widest := max(widest, len(cells)))
                grid += [(number + k + 1, cells.copy()) for k in range(repeats)]
            number += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            name = element.get(f"{_TABLE}name", "")
            grids[name], merges[name] = grid, merged
            if element.get(f"{_TABLE}style-name") in hidden_styles:
                hidden.append(name)
            grid, merged, number, widest = [], [], 0, 0
        elif element.tag == f"{_STYLE}style" and element.find(_HIDES) is not None:
            hidden_styles.add(element.get(f"{_STYLE}name"))
    rows = {name: (cells for _, cells in grid) for name, grid in grids.items()}
    name, about = sheets.choose_sheet(file, rows, hidden)
    return sheets.from_sheet(grids[name], merges[name], file).noting(about)


def _cells(row: Element, number: int, merged: list[sheets.Merged]) -> list[str]:
    """A row's cells, up to its last filled one."""
    cells: list[str] = []
    width = 0
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if cell.tag == f"{_TABLE}table-cell" and (text := _shown(cell)).strip():
            check_shape(1, width + repeats)
            cells += [""] * (width - len(cells)) + [text] * repeats
            if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                merged.append((width + 1, number, number + span - 1))
        width += repeats
    return cells


def _shown(cell: Element) -> str:
    lines = cell.findall(f"{_TEXT}p")  # not those of a comment, which lie deeper
    text = "\n".join("".join(_words(line)) for line in lines)
    if (number := cell.get(f"{_OFFICE}value")) is not None and not text.startswith(("#", "Err:")):
        value = as_text(float(number))
        return text if text.isdecimal() and text.lstrip("0") == value else value
    if (truth := cell.get(f"{_OFFICE}boolean-value")) is not None:
        return truth.capitalize()
    stored = cell.get(f"{_OFFICE}date-value") or cell.get(f"{_OFFICE}string-value")
    if cell.get(f"{_TABLE}formula") and not lines and stored is None:
        return sheets.UNCALCULATED
    return "#VALUE!" if text.startswith("Err:") else stored or text


def _words(element: Element) -> Iterator[str]:
    yield _SPACES.get(element.tag, element.text or "")
    for child in element:
        yield from _words(child)
        yield child.tail or ""

"""An xlsx workbook, as the cells that a user sees."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape

from rds_core.support.errors import InputError
from rds_field.formats import ods, sheets
from rds_field.formats.grid import Grid
from rds_field.formats.limits import check_shape
from rds_field.formats.table import File, Table, as_text
from rds_field.support.messages import FieldNote

_ROW = re.compile(rb"<(?:\w+:)?row[ >][^>]*[^/]>")
_HIDDEN_ROW = re.compile(rb'row r="(\d+)"[^>]* hidden="(?:1|true)"')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"')
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


def read(file: File) -> Table:
    """The sheet that is asked for, or the only visible one that can be meant."""
    archive, content = sheets.unzipped(file.content), io.BytesIO(file.content)
    index = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
    if "content.xml" in archive.namelist():  # an ods file that does not say so at its start
        return ods.read(file)
    if not index:
        raise InputError(
            "The file is a zip archive, or a kind of spreadsheet that cannot be read. Unpack it, "
            "or save it as xlsx or CSV."
        )
    if _STRICT.search(index[0]):  # Strict Open XML differs in its namespaces
        usual = rb"http://schemas.openxmlformats.org/\1/2006/"
        content = sheets.rewritten(archive, lambda xml: _STRICT.sub(usual, xml))
    with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
        book = openpyxl.load_workbook(content, read_only=True, data_only=True)
        hidden = [sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"]
        name, about = sheets.choose_sheet(
            file, {s.title: _rows(s) for s in book.worksheets}, hidden
        )
        with book[name]._get_source() as source:  # openpyxl's quick mode shows too little
            xml = source.read()
        check_shape(len(_ROW.findall(xml)) - 1)
        if _FORMULA.search(xml):
            formulas = openpyxl.load_workbook(content, read_only=True)[name]
            grid = _with_formulas(book[name], formulas, bool(_TO_CALCULATE.search(index[0])))
        else:
            grid = list(sheets.filled(_rows(book[name])))
    merged = [range_boundaries(each.decode()) for each in _MERGED.findall(xml)]
    table = sheets.from_sheet(grid, [(left, top, end) for left, top, _, end in merged], file)
    if unseen := set(map(int, _HIDDEN_ROW.findall(xml))) & set(table.rows.tolist()):
        table.warnings.append(FieldNote("hidden_rows", rows=tuple(sorted(unseen))))
    return table.noting(about)


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    return sheet.iter_rows()


def _rows(sheet: Any) -> Iterator[list[str]]:
    return (list(map(_shown, row)) for row in _cells(sheet))


def _shown(cell: Any) -> str:
    if isinstance(value := cell.value, str):
        return unescape(value) if "_x" in value else value
    text = "" if value is None else as_text(value)
    if text.isdecimal() and not cell.number_format.strip("0"):
        return text.zfill(len(cell.number_format))  # the format 00000 shows 123 as 00123
    return text


def _with_formulas(values: Any, formulas: Any, to_calculate: bool) -> Grid:
    """The sheet, with a mark in each cell whose formula has no value.

    Some programs store 0 for every formula, and ask for the workbook to be calculated on opening.
    """
    zeros: list[tuple[list[str], int, str]] = []
    calculated = set()

    def rows() -> Iterator[list[str]]:
        for row, written in zip(_cells(values), _cells(formulas), strict=True):
            cells = list(map(_shown, row))
            for column, cell in enumerate(row):
                if written[column].data_type != "f":
                    continue
                mark = sheets.UNCALCULATED + written[column].coordinate
                if cell.value is None and cell.data_type != "str":
                    cells[column] = mark
                elif to_calculate and cell.value == 0 and cell.data_type == "n":
                    zeros.append((cells, column, mark))
                else:
                    calculated.add(column)
            yield cells

    grid = list(sheets.filled(rows()))
    for cells, column, mark in zeros:
        if column not in calculated:
            cells[column] = mark
    return grid

"""A workbook of Excel 97 to 2003."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from rds_core.support.errors import InputError
from rds_field.formats import sheets
from rds_field.formats.table import File, Table, as_text


def read(file: File) -> Table:
    """The sheet that is asked for, or the only visible one that can be meant."""
    try:
        book = xlrd.open_workbook(
            file_contents=file.content,
            formatting_info=True,
            ragged_rows=True,
            logfile=io.StringIO(),
            encoding_override=file.encoding,
        )
    except xlrd.XLRDError:
        raise InputError(
            f"{file.path.name} has a password, is damaged, or is not a workbook. Save it without "
            "a password, as xlsx or CSV."
        ) from None
    hidden = [sheet.name for sheet in book.sheets() if sheet.visibility]
    name, about = sheets.choose_sheet(file, {s.name: _rows(s) for s in book.sheets()}, hidden)
    sheet = book.sheet_by_name(name)
    merged = [(left + 1, top + 1, end) for top, end, left, _ in sheet.merged_cells]
    grid = list(sheets.filled(enumerate(_rows(sheet), 1)))
    return sheets.from_sheet(grid, merged, file).noting(about)


def _rows(sheet: Any) -> Iterator[list[str]]:
    return ([_shown(cell, sheet.book) for cell in row] for row in sheet.get_rows())


def _shown(cell: Any, book: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return as_text(moment.time() if cell.value < 1 else moment)
    text = as_text(cell.value)
    if cell.ctype == xlrd.XL_CELL_NUMBER and text.isdecimal():
        shown_as = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        return text if shown_as.strip("0") else text.zfill(len(shown_as))
    return text

"""Making a workbook wholly in memory, so that it can be written like any other file.

Left to itself, openpyxl passes each sheet through a temporary file. On a full disk, its half-closed
files then print tracebacks as the program ends. It has no public way to avoid those files.
"""

import io
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter


def workbook_bytes(book: Workbook) -> bytes:
    """The content of the file. A write-only workbook needs its sheets from ``add_long_sheet``."""
    content = io.BytesIO()
    _MemoryWriter(book, ZipFile(content, "w", ZIP_DEFLATED)).save()
    return content.getvalue()


def add_long_sheet(book: Workbook, title: str) -> Any:
    """A sheet of a write-only workbook, which turns each row into XML as it is appended."""
    sheet = book.create_sheet(title)
    sheet._writer = WorksheetWriter(sheet, io.BytesIO())
    sheet._writer.write_top()
    return sheet


class _MemoryWriter(ExcelWriter):
    def write_worksheet(self, ws: Any) -> None:
        ws._drawing = SpreadsheetDrawing()  # our workbooks have no charts or pictures
        if self.workbook.write_only:
            ws.close()
            writer = ws._writer
        else:
            writer = WorksheetWriter(ws, io.BytesIO())
            writer.write()
        ws._rels = writer._rels
        self._archive.writestr(ws.path[1:], writer.read())
        self.manifest.append(ws)

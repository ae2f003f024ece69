"""Text split into cells by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from itertools import islice
from statistics import median_low

from rds_core.support.errors import InputError
from rds_field.formats.grid import HEADER_WITHIN, Grid, from_grid
from rds_field.formats.limits import check_shape
from rds_field.formats.table import About, File, Table
from rds_field.formats.text_encoding import decode


def read(file: File) -> Table:
    """The table in a text file."""
    text, notes = decode(file.content, file.encoding)
    if re.match(r"\s*<(!doctype|html|\?xml|table)", text[:100], re.I):
        raise InputError(
            f"{file.path.name} is a web page or an XML file, whatever its name says. Open it in a "
            "spreadsheet program, and save it as xlsx or CSV."
        )
    text = re.sub(r"\r+\n|\r", "\n", text)
    check_shape(text.count("\n") - 1)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.I):  # Excel hides this line
        text, separator = text[declared.end() + 1 :], declared[1]
    else:
        separator = separator_of(io.StringIO(text), file.wanted.score)
    try:
        grid = _split(text, separator, strict=True)
    except csv.Error:
        grid = _split(text, separator, strict=False)
    return from_grid(grid, file.wanted, separator).noting(About(notes))


def separator_of(text: Iterable[str], score: Callable[[list[str]], int] = lambda _: 0) -> str:
    """The separator that gives some line the best score or, failing that, the most columns."""
    lines = list(islice(filter(str.strip, text), HEADER_WITHIN)) or [""]

    def merit(separator: str) -> tuple[int, bool, int]:
        rows = [cells_of(line[:100_000], separator) for line in lines]
        width = median_low(map(len, rows))
        # Spaces also separate the words of a title or a heading, so they count only in every row.
        if separator == " " and (width < 2 or re.search("[,;\t|]", re.sub('".*?"', "", lines[0]))):
            return 0, False, 0
        known = max(score(row) if len(row) > 1 else 0 for row in rows)
        return known, separator != " " and width > 1, width

    return max(",;\t| ", key=merit)


def cells_of(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    line = line.strip() if separator == " " else line
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError("A line of the file is too long to be read.") from None


def _split(text: str, separator: str, strict: bool) -> Grid:
    if separator == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    grid, number, line, widest = [], 0, 0, 0
    try:
        for number, cells in enumerate(reader, 1):
            if reader.line_num > line + 1 and (not strict or _swallows_rows(cells, separator)):
                raise _open_quotation(number)
            line = reader.line_num
            if "".join(cells).strip():
                grid.append((number, cells))
                if len(cells) > widest or not number % 1000:
                    check_shape(len(grid) - 1, widest := max(widest, len(cells)))
    except csv.Error:
        if strict:
            raise
        raise _open_quotation(number + 1) from None
    return grid


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds about a row's worth of separators."""
    enough = max(len(cells) - 1, 2)
    return any("\n" in cell and cell.count(separator) >= enough for cell in cells)


def _open_quotation(row: int) -> InputError:
    return InputError(
        f'row {row}: a quotation mark (") is not closed, or a cell is too long to be read. '
        "Close the quotation or remove the mark."
    )

"""Empty cells and numbers, as people write them."""

import math
import re
from collections.abc import Collection

import numpy as np

from rds_core.answers.words import EMPTY, NO_ANSWER
from rds_core.support.arrays import Floats
from rds_field.formats.table import Table, Texts, each

_WHOLE = r"\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:{_WHOLE.format(group=re.escape(group))})(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_ONLY_DIGITS = re.compile(r"[0-9\0]*")
_FRACTION = re.compile(r"\.(\d\d?|\d{4,})$|^0\.\d", re.M)
_PLAIN = re.compile(r"[0-9.\n-]*")


def _floats(cells: Texts) -> Floats | None:
    """A column of nothing but plain numbers and empty cells; None if it holds anything else."""
    try:
        numbers = np.where(cells.astype(bool), cells, np.nan).astype(float)
    except ValueError:
        return None
    return None if np.isinf(numbers).any() else numbers


def blank(cells: Texts, markers: Collection[str] = NO_ANSWER) -> Texts:
    """The cells, with "" for any of these lower-case markers."""
    text = "\0".join(cells.tolist())
    if markers in (EMPTY, NO_ANSWER) and _ONLY_DIGITS.fullmatch(text):
        return cells
    present = set(markers).intersection(text.casefold().split("\0")) - {""}
    if not present:
        return cells
    return each(lambda cell: "" if cell.casefold() in present else cell, cells)


def to_number(cell: str, decimal: str) -> float:
    """The number in a cell, given the decimal mark; NaN if there is none."""
    if cell.isdecimal() and len(cell) < 100:
        return float(cell)
    if len(cell) > 100 or not _NUMBERS[decimal].fullmatch(cell):
        return math.nan
    value = float(re.sub(rf"[^\deE+\-{decimal}]", "", cell).replace(",", "."))
    return value if math.isfinite(value) else math.nan


def evident_marks(cells: Texts) -> set[str]:
    """The decimal marks that some cell must have: 1,5 shows one, and 1,500 does not."""
    marks: set[str] = set()
    text = "\n".join(cells.tolist())
    if "." not in text and "," not in text:
        return marks
    if _PLAIN.fullmatch(text) and _FRACTION.search(text) and _floats(cells) is not None:
        return {"."}
    for cell in set(cells):
        if "." in cell or "," in cell:
            possible = [mark for mark in ".," if not math.isnan(to_number(cell, mark))]
            marks.update(possible if len(possible) == 1 else ())
    return marks


def file_mark(table: Table, names: Collection[str]) -> str:
    """The decimal mark that these columns show or, failing that, that the separator implies."""
    marks = set().union(*(evident_marks(table.columns[name]) for name in names))
    return marks.pop() if len(marks) == 1 else "," if table.separator == ";" else "."


def to_numbers(cells: Texts, usual_mark: str, whole: bool = False) -> tuple[Floats, str | None]:
    """A column's numbers, and words on how it was read if it could be read in two ways.

    In a column of counts (``whole``), 1.200 or 1,200 among plain numbers is twelve hundred.
    """
    marks = evident_marks(cells)
    text = "".join(cells.tolist())
    usual = marks == {"."} or "." not in text
    if usual and _PLAIN.fullmatch(text) and (plain := _floats(cells)) is not None:
        return plain, None
    if marks:
        mark = marks.pop() if len(marks) == 1 else usual_mark
        return each(lambda cell: to_number(cell, mark), cells, float), None
    if not re.search(r"(?m)^[+-]?[\d.,]", "\n".join(cells.tolist())):
        return np.full(len(cells), np.nan), None
    numbers = [cell for cell in dict.fromkeys(cells) if not math.isnan(to_number(cell, "."))]
    doubtful = [cell for cell in numbers if "." in cell or "," in cell]
    mark, how = usual_mark, None
    if doubtful:
        seen, other = ".," if "." in doubtful[0] else ",."
        if whole:
            mark = seen if 2 * len(doubtful) > len(numbers) else other
        how = f'"{seen}" was read as {"the decimal mark" if mark == seen else "marking thousands"}'
    return each(lambda cell: to_number(cell, mark), cells, float), how


def plain_digits(cell: str) -> str:
    """An id or a code without what a number format adds to it: 1,234 and 1234.0 are 1234."""
    if cell.isalnum():
        return cell
    if re.fullmatch(r"[1-9]\d{0,2}([,. '’])\d{3}(\1\d{3})*", cell):
        return re.sub(r"\D", "", cell)
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", cell)

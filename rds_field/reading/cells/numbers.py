"""Empty cells and numbers, as people write them.

1,500 is one and a half in some countries, and fifteen hundred in others. The decimal mark is taken
from the column's own cells if they show it, and else from the rest of the file.
"""

import math
import re
from collections.abc import Collection

import numpy as np

from rds_core.answers.words import EMPTY, NO_ANSWER
from rds_core.support.arrays import Floats
from rds_field.formats.table import Table, Texts, each

_ONLY_DIGITS = re.compile(r"[0-9\0]*")
_FRACTION = re.compile(r"\.(\d\d?|\d{4,})$|^0\.\d", re.M)  # its point cannot mark thousands
_PLAIN = re.compile(r"[0-9.\n-]*")
_STARTS_AS_A_NUMBER = re.compile(r"(?m)^[+-]?[\d.,]")
_LONGEST = 100  # signs. A longer cell is no answer's number, and would be slow to match


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    """Matches a number with these marks, and with any sign and exponent."""
    group = re.escape(thousands)
    in_threes = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"  # 1,234,567 or 1 234 567
    in_lakhs = rf"[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"  # 12,34,567, as in India
    digits = rf"(?:\d+|{in_threes}|{in_lakhs})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d+)?")


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def _floats(cells: Texts) -> Floats | None:
    """A column of nothing but plain numbers and empty cells; None if it holds anything else."""
    try:
        numbers = np.where(cells.astype(bool), cells, np.nan).astype(float)
    except ValueError:
        return None
    return None if np.isinf(numbers).any() else numbers


def blank(cells: Texts, markers: Collection[str] = NO_ANSWER) -> Texts:
    """The cells, with "" for any of these lower-case markers.

    >>> blank(np.array(["12", "NA"], object)).tolist()
    ['12', '']
    """
    text = "\0".join(cells.tolist())  # one long text is far quicker to search than its cells
    if markers in (EMPTY, NO_ANSWER) and _ONLY_DIGITS.fullmatch(text):
        return cells
    present = set(markers).intersection(text.casefold().split("\0")) - {""}
    if not present:
        return cells
    return each(lambda cell: "" if cell.casefold() in present else cell, cells)


def to_number(cell: str, decimal: str) -> float:
    """The number in a cell, given the decimal mark; NaN if there is none.

    >>> to_number("1.234,5", ","), to_number("1.234,5", ".")
    (1234.5, nan)
    """
    if cell.isdecimal() and len(cell) < _LONGEST:
        return float(cell)
    if len(cell) > _LONGEST or not _NUMBERS[decimal].fullmatch(cell):
        return math.nan
    value = float(re.sub(rf"[^\deE+\-{decimal}]", "", cell).replace(",", "."))
    return value if math.isfinite(value) else math.nan


def evident_marks(cells: Texts) -> set[str]:
    """The decimal marks that some cell must have: 1,5 shows one, and 1,500 does not."""
    text = "\n".join(cells.tolist())
    if not _has_a_mark(text):
        return set()
    if _PLAIN.fullmatch(text) and _FRACTION.search(text) and _floats(cells) is not None:
        return {"."}  # the usual case, which is quick to see
    marks = set()
    for cell in filter(_has_a_mark, set(cells)):
        possible = [mark for mark in ".," if not math.isnan(to_number(cell, mark))]
        if len(possible) == 1:
            marks.add(possible[0])
    return marks


def _has_a_mark(text: str) -> bool:
    return "." in text or "," in text


def file_mark(table: Table, names: Collection[str]) -> str:
    """The decimal mark that these columns show or, failing that, that the separator implies.

    Spreadsheets separate cells by semicolons in the countries that write a decimal comma.
    """
    marks = set().union(*(evident_marks(table.columns[name]) for name in names))
    if len(marks) == 1:
        return marks.pop()
    return "," if table.separator == ";" else "."


def to_numbers(cells: Texts, usual_mark: str, whole: bool = False) -> tuple[Floats, str | None]:
    """A column's numbers, and words on how it was read if it could be read in two ways.

    In a column of counts (``whole``), 1.200 or 1,200 among plain numbers is twelve hundred.

    >>> numbers, how = to_numbers(np.array(["8", "15", "1.200"], object), ".", whole=True)
    >>> numbers.tolist(), how
    ([8.0, 15.0, 1200.0], '"." was read as marking thousands')
    """
    marks = evident_marks(cells)
    text = "".join(cells.tolist())
    as_python_reads = (marks == {"."} or "." not in text) and _PLAIN.fullmatch(text)
    if as_python_reads and (plain := _floats(cells)) is not None:
        return plain, None
    how = None
    if marks:
        mark = marks.pop() if len(marks) == 1 else usual_mark
    elif _STARTS_AS_A_NUMBER.search("\n".join(cells.tolist())):
        mark, how = _likelier_mark(cells, usual_mark, whole)
    else:
        return np.full(len(cells), np.nan), None
    return each(lambda cell: to_number(cell, mark), cells, float), how


def _likelier_mark(cells: Texts, usual_mark: str, whole: bool) -> tuple[str, str | None]:
    """The decimal mark of a column in which no cell shows it, and words on that choice.

    Few counts reach a thousand. If most different ones look like 12.000, those are decimals.
    """
    numbers = [cell for cell in dict.fromkeys(cells) if not math.isnan(to_number(cell, "."))]
    doubtful = list(filter(_has_a_mark, numbers))
    if not doubtful:
        return usual_mark, None
    seen, other = (".", ",") if "." in doubtful[0] else (",", ".")
    mark = usual_mark
    if whole:
        mark = seen if len(doubtful) > len(numbers) / 2 else other
    meaning = "the decimal mark" if mark == seen else "marking thousands"
    return mark, f'"{seen}" was read as {meaning}'


def plain_digits(cell: str) -> str:
    """An id or a code without what a number format adds to it: 1,234 and 1234.0 are 1234.

    >>> plain_digits("1,234"), plain_digits("1234.0"), plain_digits("12.34")
    ('1234', '1234', '12.34')
    """
    if cell.isalnum():
        return cell
    if re.fullmatch(r"[1-9]\d{0,2}([,. '’])\d{3}(\1\d{3})*", cell):
        return re.sub(r"\D", "", cell)
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", cell)

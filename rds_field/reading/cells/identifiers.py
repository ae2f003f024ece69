"""Ids and coupons: which are the same, and which a spreadsheet has damaged.

An id may be 007 in one column and 7 in another, if only one of them was kept as text. Written
*loosely*, both are 7. An id that became 1.2E+15 has lost digits, and no rule can bring them back.
"""

import re

import numpy as np
import pandas as pd

from rds_core.answers.words import EMPTY
from rds_core.support.arrays import Bools, Ints
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts, each
from rds_field.reading.cells.numbers import blank, plain_digits
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import quoted

_FORMATTED = re.compile(r"[,. '’+]|\n0\d")  # a sign of a number format, or a zero in front
_ROUNDED = re.compile(r"\d([.,]\d+)?e\+\d+|#[a-z/0]+[!?]|#{3,}")  # 1.2e+15, #ref!, ####
_NO_DIGIT_LOST = re.compile(r"([1-9])[.,]?(\d*)[eE]\+(\d\d)")  # such as 1.21E+02
_AS_R_WRITES = re.compile(r"[1-9](\.\d?[1-9])?e\+(0[5-9]|1[0-4])")  # 100000 is 1e+05
_DIGITS_KEPT = 15  # by a spreadsheet, which turns any after those into zeros
_TOO_LONG = re.compile(rf"(?m)^\d{{{_DIGITS_KEPT + 1},}}$")
_FEWEST_ROUNDED = 3  # each ends in 0 by chance one time in ten, so three do one time in 1,000


def loosely(cell: str) -> str:
    """An id or a coupon without what typing or a spreadsheet changes: case and leading zeros.

    >>> loosely("A17"), loosely("007"), loosely("1,234"), loosely("1e+05")
    ('a17', '7', '1234', '100000')
    """
    if _AS_R_WRITES.fullmatch(cell) and len(digits := f"{float(cell):.0f}") > len(cell):
        return digits
    if (whole := _NO_DIGIT_LOST.fullmatch(cell)) and len(whole[2]) == int(whole[3]) < _DIGITS_KEPT:
        return whole[1] + whole[2]
    text = plain_digits(cell).casefold()
    return (text.lstrip("0") or "0") if text.isdecimal() else text


def loose(cells: Texts) -> Texts:
    """A column written loosely."""
    text = "\n".join(["", *cells.tolist()])
    if _FORMATTED.search(text) or text.count("\n") != len(cells):
        return each(loosely, cells)
    lower = text.casefold()  # only capitals can differ, and one long text is quick to change
    return cells if lower == text else np.array(lower.split("\n")[1:], object)


def positions_in(keys: Texts, cells: Texts, once: bool = False) -> Ints:
    """The first of ``keys`` that equals each cell; -1 if none does, or with ``once`` if several.

    >>> positions_in(np.array(["a", "b", "a"], object), np.array(["b", "a", "c"], object)).tolist()
    [1, 0, -1]
    """
    number, distinct = pd.factorize(np.concatenate([keys, cells]))
    first = np.full(len(distinct), MISSING)
    of_keys, of_cells = np.split(number, [len(keys)])
    first[of_keys[::-1]] = np.arange(len(keys))[::-1]  # backwards, as the last one set stays
    if once:
        first[np.bincount(of_keys, minlength=len(distinct)) > 1] = MISSING
    return np.where(cells == "", MISSING, first[of_cells])


def find_ids(ids: Texts, cells: Texts) -> Ints:
    """The respondent with each id: as written or, where that leaves no doubt, written loosely.

    Here, 7 finds 007. But 01 could be either 1 or 001, and so finds nobody:

    >>> find_ids(np.array(["007", "1", "001"], object), np.array(["7", "01"], object)).tolist()
    [0, -1]
    """
    ids = blank(ids, EMPTY)
    found = positions_in(ids, cells)
    if len(rest := np.flatnonzero((found == MISSING) & (cells != ""))):
        firsts = np.where(pd.Series(ids, dtype=object).duplicated(), "", ids)
        found[rest] = positions_in(loose(firsts), loose(cells[rest]), once=True)
    return found


def names_left_out(table: Table, id_column: str, cells: Texts) -> Bools:
    """Which cells hold the id of a row that the user left out."""
    if id_column not in table.left_out:
        return np.zeros(len(cells), bool)
    return np.asarray(find_ids(table.left_out[id_column], cells) != MISSING)


def check_ids(ids: Texts, found: ReadingLog) -> None:
    """Report missing, damaged and repeated ids."""
    ids = blank(ids, EMPTY)
    advice = f"Fill it in or, if the row is no respondent's, use {option('leave_out')}."
    found.each("missing_id", ids == "", f"the id is missing. {advice}")
    sound = (ids != "") & ~report_damage(ids, "id", found)
    repeated = np.flatnonzero(pd.Series(ids, dtype=object).duplicated(keep=False) & sound)
    advice = (
        f"Give each their own id or, for a row that was entered twice, use {option('leave_out')}."
    )
    for id_, same in pd.Series(repeated).groupby(ids[repeated], sort=False).indices.items():
        found.add("repeated_id", repeated[same], f"the id {quoted(str(id_))} is repeated. {advice}")


def report_damage(cells: Texts, what: str, found: ReadingLog) -> Bools:
    """Report the ids or coupons that have lost their last digits, or hold a formula's error."""
    damaged = np.zeros(len(cells), bool)
    text = "\n".join(cells.tolist())
    if "+" in text or "#" in text:
        damaged = each(lambda cell: bool(_ROUNDED.fullmatch(loosely(cell))), cells, bool)
    if rounded := _rounded_to_zeros(text):
        damaged |= np.isin(cells, rounded)
    advice = (
        "was rounded by a spreadsheet or a number format, or is an error of a formula. What it "
        "was is lost: restore it from the original, in a column set to text."
    )
    found.each("damaged_id", damaged, lambda at: f"the {what} {quoted(cells[at])} {advice}")
    return damaged


def _rounded_to_zeros(lines: str) -> list[str]:
    """The numbers that are too long for a spreadsheet, if all of them have only zeros left."""
    long = _TOO_LONG.findall(lines)
    ends = "".join(number[_DIGITS_KEPT:] for number in long)
    return long if len(long) >= _FEWEST_ROUNDED and not ends.strip("0") else []

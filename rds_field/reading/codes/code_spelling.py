"""Codes as they were typed: which are the same, and which a spreadsheet has damaged."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from rds_core.support.arrays import Bools, Ints
from rds_field.formats.table import Texts, matching
from rds_field.reading.cells.numbers import plain_digits
from rds_field.reading.codes.code_forms import MOST, one_spelling
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote, quoted

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
# What a spreadsheet makes of a code: 1.2E+15, ####, #N/A!, or zeros after the 15th digit.
_NUMBER_OR_ERROR = re.compile(r"\d([.,]\d+e[+-]?|e[+-])\d+|#+|#[a-z/0]+[!?]|\d{15}0+", re.I)
# It also makes dates: 3-Mar, Mar-24, 2024-03-01, 1/3/24.
_DATE = re.compile(
    rf"\d\d?[- ]{_MONTH}([- ]\d+)?|{_MONTH}[- ]\d+|\d{{4}}-\d\d-\d\d([T ].*)?"
    r"|\d\d?[/.]\d\d?[/.]\d{2,4}",
    re.I,
)
_ENOUGH = 20_000  # codes, to show their usual length
_COUNTED = re.compile(r"\D+[1-9]\d*")  # such as h1 and h250
_NEARLY_ALL = 0.98  # leaves room for a few slips among codes that are counted
_DIGITS_KEPT = 15  # by a spreadsheet


def number_codes(
    texts: Texts, owner: Ints, own: int, found: ReadingLog
) -> tuple[Ints, Texts, Texts]:
    """Number the codes, of which the first ``own`` are respondents'.

    Codes get one number if they differ only in a number format, in separators or script, in lost
    zeros or in capitals. ``owner`` is the respondent in whose row each text stands.

    Returns:
        Each text's number; and by number, the text as a message quotes it, and as it is compared.

    >>> texts = np.array(["0123", "0456", "123"], object)
    >>> number_codes(texts, np.array([0, 1, 1]), 2, ReadingLog([2, 3]))[0].tolist()
    [0, 1, 0]
    """
    position, written = pd.factorize(texts)
    codes = written.copy() if "".join(written).isalnum() else _mapped(plain_digits, written)

    def report(kind: str, faulty: Bools, what: str) -> None:
        for k in np.flatnonzero(faulty[position]):
            found.add(kind, [owner[k]], f"the code {quoted(texts[k])} {what}.")

    lengths, all_digits = _shapes(codes)
    damaged = _damaged(codes, lengths, all_digits)
    report("damaged_code", damaged, "seems to have been changed by a spreadsheet")

    shown = codes.copy()
    codes[~damaged] = one_spelling(codes[~damaged], found)
    if respelled := (codes != shown).any():
        lengths, all_digits = _shapes(codes)

    if width := _fixed_width(codes[~damaged][:: len(codes) // _ENOUGH + 1]):
        short = all_digits & (lengths < width) & ~damaged & (codes != "0")
        report("lost_zeros", short, f"is too short, and is read with zeros up to {width} digits")
        codes[short] = [code.zfill(width) for code in codes[short]]
        odd = (lengths != width) & ~short
    else:
        # Codes of any length, such as 1 to 1000: two run together are still far too long.
        longest_own = lengths[position[:own]].max(initial=0)
        odd = lengths > longest_own + 1
    report("odd_code", odd & ~damaged, "is not as long as the others")

    numbers, compared = pd.factorize(_one_case(codes, found))
    as_in_the_file = shown[np.unique(numbers, return_index=True)[1]] if respelled else compared
    return numbers[position], as_in_the_file, compared


def _shapes(codes: Texts) -> tuple[Ints, Bools]:
    """Each code's length, and whether it is all digits."""
    return _mapped(len, codes, int), _mapped(str.isdecimal, codes, bool)


def _damaged(codes: Texts, lengths: Ints, all_digits: Bools) -> Bools:
    """Which codes a spreadsheet has turned into a rounded number, an error or a date.

    One long number in ten ends in 0 by chance. So these are damaged only if they are no fewer than
    the long numbers that kept their digits. If most codes look like dates, that is their form.
    """
    damaged = matching(_NUMBER_OR_ERROR, codes)
    long_and_intact = all_digits & ~damaged & (lengths > _DIGITS_KEPT)
    if long_and_intact.sum() > (all_digits & damaged).sum():
        damaged &= ~all_digits
    dates = matching(_DATE, codes)
    if dates.sum() < MOST * len(codes):
        damaged |= dates
    return damaged


def _mapped(function: Callable[[str], Any], codes: Texts, kind: Any = object) -> Any:
    """``function`` of every code. They differ already, so looking for repeats would only cost."""
    return np.fromiter(map(function, codes), kind, len(codes))


def _fixed_width(codes: Texts) -> int | None:
    """The length that all codes should have, judged by those that no spreadsheet would change.

    >>> _fixed_width(np.array(["0123", "4567", "89"], object))
    4
    >>> _fixed_width(np.array(["123", "4567", "89"], object)) is None
    True
    """
    lengths = Counter(len(code) for code in codes if _kept_as_text(code))
    if not lengths:
        return None
    width, count = lengths.most_common(1)[0]
    usual = [code for code in codes if len(code) == width]
    if count >= MOST * lengths.total() and any(code[0] == "0" for code in usual):
        # Zeros in front are there to fill a width, unless as many codes go beyond it.
        longer = (_mapped(len, codes, int) > width).sum()
        return width if longer < len(usual) else None
    most_have_it = min(count, len(usual)) >= MOST * len(codes)
    return width if most_have_it and not _are_counted(codes, count) else None


def _are_counted(codes: Texts, of_usual_length: int) -> bool:
    """Whether they run as h1 to h9999 do: most have one length, yet the shorter ones are sound."""
    return sum(map(bool, map(_COUNTED.fullmatch, codes))) >= _NEARLY_ALL * of_usual_length


def _kept_as_text(code: str) -> bool:
    """Whether a code cannot have lost zeros: it has a letter or a sign, or still starts with 0."""
    return not code.isdecimal() or (code[0] == "0" and code.strip("0") != "")


def _one_case(codes: Texts, found: ReadingLog) -> Texts:
    """Join ab12 and AB12, if most codes are all in capitals or all without.

    Where many mix the two, as aB3x does, capitals may tell codes apart. They stay, with a warning.
    """
    folded = _mapped(str.casefold, codes)
    if (folded == codes).all() or len(set(folded)) == len(set(codes)):
        return codes
    if sum(code in (code.lower(), code.upper()) for code in codes) >= MOST * len(codes):
        found.notes.append("Codes that differ only in capitals were taken as the same.")
        return folded
    found.warnings.append(FieldNote("mixed_case"))
    return codes

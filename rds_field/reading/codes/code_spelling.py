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
_NUMBER_OR_ERROR = re.compile(r"\d([.,]\d+e[+-]?|e[+-])\d+|#+|#[a-z/0]+[!?]|\d{15}0+", re.I)
_DATE = re.compile(
    rf"\d\d?[- ]{_MONTH}([- ]\d+)?|{_MONTH}[- ]\d+|\d{{4}}-\d\d-\d\d([T ].*)?"
    r"|\d\d?[/.]\d\d?[/.]\d{2,4}",
    re.I,
)
_ENOUGH = 20_000  # codes, to show their usual length
_COUNTED = re.compile(r"\D+[1-9]\d*")


def number_codes(
    texts: Texts, owner: Ints, own: int, found: ReadingLog
) -> tuple[Ints, Texts, Texts]:
    """Number the codes, of which the first ``own`` are respondents'.

    Also gives each number's text as a message quotes it, and as it is compared.
    """
    position, written = pd.factorize(texts)
    codes = written.copy() if "".join(written).isalnum() else _mapped(plain_digits, written)

    def report(kind: str, faulty: Bools, what: str) -> None:
        for k in np.flatnonzero(faulty[position]):
            found.add(kind, [owner[k]], f"the code {quoted(texts[k])} {what}.")

    dates = matching(_DATE, codes)
    damaged = matching(_NUMBER_OR_ERROR, codes)
    lengths, digits = _mapped(len, codes, int), _mapped(str.isdecimal, codes, bool)
    if (digits & ~damaged & (lengths > 15)).sum() > (digits & damaged).sum():
        damaged &= ~digits  # long numbers that end in 0 by chance: the others kept their digits
    if dates.sum() < MOST * len(codes):
        damaged |= dates
    report("damaged_code", damaged, "seems to have been changed by a spreadsheet")

    shown = codes.copy()
    codes[~damaged] = one_spelling(codes[~damaged], found)
    if respelled := (codes != shown).any():
        lengths, digits = _mapped(len, codes, int), _mapped(str.isdecimal, codes, bool)

    if width := _fixed_width(codes[~damaged][:: len(codes) // _ENOUGH + 1]):
        short = digits & (lengths < width) & ~damaged & (codes != "0")
        report("lost_zeros", short, f"is too short, and is read with zeros up to {width} digits")
        codes[short] = [code.zfill(width) for code in codes[short]]
        odd = (lengths != width) & ~short
    else:
        # Codes of any length, such as 1 to 1000: two run together are still far too long.
        odd = lengths > lengths[position[:own]].max(initial=0) + 1
    report("odd_code", odd & ~damaged, "is not as long as the others")

    numbers, compared = pd.factorize(_one_case(codes, found))
    as_in_the_file = shown[np.unique(numbers, return_index=True)[1]] if respelled else compared
    return numbers[position], as_in_the_file, compared


def _mapped(function: Callable[[str], Any], codes: Texts, kind: Any = object) -> Any:
    """``function`` of every code. They differ already, so looking for repeats would only cost."""
    return np.fromiter(map(function, codes), kind, len(codes))


def _fixed_width(codes: Texts) -> int | None:
    """The length that all codes should have, judged by those that no spreadsheet would change."""
    lengths = Counter(len(c) for c in codes if not c.isdecimal() or (c[0] == "0" and c.strip("0")))
    if not lengths:
        return None
    width, count = lengths.most_common(1)[0]
    usual = sum(len(code) == width for code in codes)
    padded = any(code[0] == "0" and len(code) == width for code in codes)
    if padded and count >= MOST * lengths.total():
        return width if sum(len(code) > width for code in codes) < usual else None
    # Such as h1 to h9999, where most have one length and yet the shorter ones are sound.
    counting = sum(map(bool, map(_COUNTED.fullmatch, codes)))
    return width if min(count, usual) >= MOST * len(codes) and counting < 0.98 * count else None


def _one_case(codes: Texts, found: ReadingLog) -> Texts:
    folded = _mapped(str.casefold, codes)
    if (folded == codes).all() or len(set(folded)) == len(set(codes)):
        return codes
    if sum(code in (code.lower(), code.upper()) for code in codes) >= MOST * len(codes):
        found.notes.append("Codes that differ only in capitals were taken as the same.")
        return folded
    found.warnings.append(FieldNote("mixed_case"))
    return codes

"""Several contacts' codes in one cell, such as "4821; 0937"."""

import re
from collections import Counter
from collections.abc import Collection

from rds_field.formats.table import Texts

ANY_SEPARATOR = ";,|/\n\r\t "
"""Between codes, if the file has one column for all the contacts."""
SURE_SEPARATORS = ";|\n\r"
"""Between codes, also if each contact has a column. A comma or a space is then part of a code."""
_WEAK = " /"  # people also type these within a code
_BRACKETS = re.compile(r"^(c?\(|[\[{])(.*)[\])}]$", re.S)  # as R and Python print lists
_NOT_APPLICABLE = re.compile(r"(?i)#?\bn/a\b")  # its slash separates nothing
_ROUNDED = re.compile(r"\d,\d+E[+-]\d+")  # its comma is a decimal mark
_ONE_IN = 10  # a sign that is in more of the own codes belongs to their form, and is no slip
_ENOUGH = 2000  # own codes, to show their usual length
_NEARLY_ALL = 0.95  # the share with one length at which the others are taken for slips


def split_lists(
    cells: Texts, own: Texts, markers: Collection[str], separators: str
) -> list[list[str]]:
    """The codes in each cell. The ``own`` codes, one to a cell, show what a single code is like.

    ``markers`` are the values that mean no answer.

    >>> split_lists(["PK490 AB123", "PK 490; 'CD456'"], ["AB123", "CD456"], (), ANY_SEPARATOR)
    [['PK490', 'AB123'], ['PK 490', 'CD456']]
    """
    form = _CodeForm([code for code in own if code], markers, separators)
    return [form.codes_in(cell) for cell in cells]


class _CodeForm:
    """What the own codes show: which signs can separate codes, and how long a code is."""

    def __init__(self, own: list[str], markers: Collection[str], separators: str) -> None:
        usable = {sign for sign in separators if not _is_part_of(own, sign)}
        self.strong = _any_of(usable - set(_WEAK))
        self.weak = _any_of(usable & set(_WEAK))
        widths = Counter(map(_letters_and_digits, own[:_ENOUGH]))
        self.width, count = widths.most_common(1)[0]
        self.is_fixed = count >= _NEARLY_ALL * widths.total()
        self.markers = markers

    def codes_in(self, cell: str) -> list[str]:
        """The cell's codes, without the brackets and quotation marks of a printed list."""
        cell = _NOT_APPLICABLE.sub("NA", _BRACKETS.sub(r"\2", cell))
        pieces = [cell] if _ROUNDED.fullmatch(cell) else self.strong.split(cell)
        return [code.strip(" '\"") for piece in pieces for code in self._split(piece.strip())]

    def _split(self, piece: str) -> list[str]:
        """Split at spaces and slashes, unless the parts are too short and together make a code."""
        parts = self.weak.split(piece)
        if len(parts) == 1 or max(map(len, parts)) >= self.width:
            return parts
        if all(part.casefold() in self.markers for part in parts):
            return parts
        return [piece] if self._is_one_code(piece, parts[0]) else parts

    def _is_one_code(self, piece: str, start: str) -> bool:
        """It has the usual length or, if there is none, letters and then digits: "PK 490"."""
        if self.is_fixed:
            return _letters_and_digits(piece) == self.width
        return start.isalpha() and piece[len(start) :].strip(_WEAK).isdecimal()


def _is_part_of(codes: list[str], sign: str) -> bool:
    return sum(sign in code for code in codes) > len(codes) / _ONE_IN


def _letters_and_digits(code: str) -> int:
    return sum(map(str.isalnum, code))


def _any_of(signs: set[str]) -> re.Pattern[str]:
    """A pattern for a run of these signs. Without any, it splits nothing."""
    return re.compile(f"[{re.escape(''.join(sorted(signs)))}]+" if signs else "$^")

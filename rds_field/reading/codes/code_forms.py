"""Codes that look the same to a reader, and differ in separators or in the keyboard used."""

import re
import unicodedata
from collections import Counter
from string import ascii_letters, digits

import numpy as np

from rds_field.formats.table import Texts
from rds_field.reading.problems import ReadingLog

_SEPARATOR = r"[\s_./:‐‑–—-]+"
_ANYWHERE = re.compile(rf"(?<=[^\W_]){_SEPARATOR}(?=[^\W_])")
_BESIDE_DIGITS = re.compile(rf"(?<=[^\W\d_]){_SEPARATOR}(?=\d)|(?<=\d){_SEPARATOR}(?=[^\W\d_])")
_FOREIGN, _LATIN = "АВЕІЈКМНОРСЅТУХ" + "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "ABEIJKMHOPCSTYX" + "ABEZHIKMNOPTYX"
_TWINS = str.maketrans(_FOREIGN + _FOREIGN.lower(), _LATIN + _LATIN.lower())
_LAYOUT = dict.fromkeys(map(ord, ascii_letters + digits), "x")
MOST = 0.8  # the share of codes that shows how they are meant to be written
_SLIPS = 0.02  # the share of a script's letters that may be mistyped


def one_spelling(codes: Texts, found: ReadingLog) -> Texts:
    """These different codes, of which those that are only written differently are made equal."""
    text = "".join(codes.tolist())
    if not text or (text.isascii() and text.isalnum()):
        return codes
    if text.isascii() and len(set("\0".join(codes.tolist()).translate(_LAYOUT).split("\0"))) == 1:
        return codes  # all have the same separators in the same places
    same = _without_separators(_in_one_script(codes.tolist(), text))
    if len(set(same)) < len(codes):
        found.notes.append(
            "Codes that differ only in spaces, separators, or letters and digits of another script "
            "that look alike were taken as the same."
        )
    return np.array(same, object)


def _in_one_script(codes: list[str], text: str) -> list[str]:
    """Digits of any script as 0 to 9, and Cyrillic and Greek letters as their Latin twins.

    If both alphabets are in full use, twins are different letters: the Cyrillic Р is an R.
    """
    signs = Counter(text.upper())
    table = {ord(sign): str(unicodedata.decimal(sign)) for sign in signs if sign.isdecimal()}

    def has_own_letters(latin: bool) -> bool:
        letters = {x: n for x, n in signs.items() if x.isalpha() and x.isascii() == latin}
        own = sum(count for letter, count in letters.items() if letter not in _FOREIGN + _LATIN)
        return own > _SLIPS * sum(letters.values())

    if not (has_own_letters(True) and has_own_letters(False)):
        table |= {letter: chr(twin) for letter, twin in _TWINS.items()}
    return [code.translate(table) for code in codes]


def _without_separators(codes: list[str]) -> list[str]:
    """Separators go where they say nothing: beside a letter, and in a code of the usual length.

    So 1-23 and 12-3 stay apart. If codes are of one length only with their separators, as in
    Base64, those are letters of the code.
    """
    bare = [_ANYWHERE.sub("", code) for code in codes]
    width, count = Counter(map(len, bare)).most_common(1)[0]
    if max(Counter(map(len, codes)).values()) > count:
        return codes
    fixed = count >= MOST * len(codes)
    return [
        short if fixed and len(short) == width else _BESIDE_DIGITS.sub("", code)
        for code, short in zip(codes, bare, strict=True)
    ]

"""Codes that look the same to a reader, and differ in separators or in the keyboard used."""

import re
import unicodedata
from collections import Counter
from string import ascii_letters, digits

import numpy as np

from rds_field.formats.table import Texts
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote

_SEPARATOR = r"[\s_./:‐‑–—-]+"
_ANYWHERE = re.compile(rf"(?<=[^\W_]){_SEPARATOR}(?=[^\W_])")
_BESIDE_DIGITS = re.compile(rf"(?<=[^\W\d_]){_SEPARATOR}(?=\d)|(?<=\d){_SEPARATOR}(?=[^\W\d_])")
# Cyrillic and then Greek capitals, and the Latin ones that look the same.
_FOREIGN = "АВЕІЈКМНОРСЅТУХ" + "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧ"
_LATIN = "ABEIJKMHOPCSTYX" + "ABEZHIKMNOPTYX"
_TWINS = str.maketrans(_FOREIGN + _FOREIGN.lower(), _LATIN + _LATIN.lower())
_LAYOUT = dict.fromkeys(map(ord, ascii_letters + digits), "x")
MOST = 0.8
"""The share of codes that shows how all are meant to be written.

With a higher share, a carelessly typed file would get no repair. With a lower one, codes that
really vary would be forced into one form.
"""
_SLIPS = 0.02  # the share of a script's letters that may be mistyped


def one_spelling(codes: Texts, found: ReadingLog) -> Texts:
    """These different codes, of which those that are only written differently are made equal.

    A match that is missed for its spelling makes the population look larger than it is.
    """
    text = "".join(codes.tolist())
    if not text or (text.isascii() and (text.isalnum() or _have_one_layout(codes))):
        return codes
    same = _without_separators(_in_one_script(codes.tolist(), text))
    if len(set(same)) < len(codes):
        found.notes.append(
            "Codes that differ only in spaces, separators, or letters and digits of another script "
            "that look alike were taken as the same."
        )
        if _place_may_have_a_meaning(codes.tolist(), same):
            found.warnings.append(FieldNote("separators_move"))
    return np.array(same, object)


def _have_one_layout(codes: Texts) -> bool:
    """Whether all have the same separators in the same places, as AB-12 and CD-34 do."""
    layouts = "\0".join(codes.tolist()).translate(_LAYOUT).split("\0")
    return len(set(layouts)) == 1


def _in_one_script(codes: list[str], text: str) -> list[str]:
    """Digits of any script as 0 to 9, and Cyrillic and Greek letters as their Latin twins.

    If both alphabets are in full use, twins are different letters: the Cyrillic Р is an R.
    """
    signs = Counter(text.upper())
    table = {ord(sign): str(unicodedata.decimal(sign)) for sign in signs if sign.isdecimal()}
    if not (_has_own_letters(signs, latin=True) and _has_own_letters(signs, latin=False)):
        table |= {letter: chr(twin) for letter, twin in _TWINS.items()}
    return [code.translate(table) for code in codes]


def _has_own_letters(signs: Counter[str], latin: bool) -> bool:
    """Whether the Latin script, or else the others, has more letters without a twin than slips."""
    letters = [sign for sign in signs if sign.isalpha() and sign.isascii() == latin]
    own = sum(signs[letter] for letter in letters if letter not in _FOREIGN + _LATIN)
    return own > _SLIPS * sum(signs[letter] for letter in letters)


def _without_separators(codes: list[str]) -> list[str]:
    """Separators go where they say nothing: beside a letter, and in a code of the usual length.

    If codes are of one length only with their separators, as in Base64, those are letters of the
    code.

    >>> _without_separators(["12-34", "1234", "5678", "9012", "3456", "7890", "2468", "1-23"])
    ['1234', '1234', '5678', '9012', '3456', '7890', '2468', '1-23']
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


def _place_may_have_a_meaning(codes: list[str], same: list[str]) -> bool:
    """Whether codes were made the ``same`` that have equal separators in different places.

    That may be two typists' habits, or two numbers in one code, such as a day and a month. Nothing
    in the codes tells which, so the user must know. A habit is the likelier if many have none.

    >>> _place_may_have_a_meaning(["1-23", "12-3"], ["123", "123"])
    True
    """
    signs = [code.translate(_LAYOUT).replace("x", "") for code in codes]
    with_signs = [pair for pair in zip(same, signs, strict=True) if pair[1]]
    return len(with_signs) >= MOST * len(codes) and len(set(with_signs)) < len(with_signs)

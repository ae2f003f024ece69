"""A number as people type it: in a flag, in the form or in a study file."""

import re

_GROUPED = re.compile(r"[1-9]\d{0,2}([,\s'_])\d{3}(\1\d{3})*")
_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d00")  # in some countries, 32.000 is 32,000
_DECIMAL_COMMA = re.compile(r"0,\d+")


class WrongValue(ValueError):
    """Its message says what the value must be, as in "a whole number such as 12000"."""


def read_number(typed: object) -> float:
    """A number, in which thousands may be marked. A whole one stays an ``int``.

    >>> [read_number(each) for each in ("12,000", "12 000", "0,05", "1e4", 2.5)]
    [12000, 12000, 0.05, 10000, 2.5]
    """
    if isinstance(typed, bool) or not isinstance(typed, str | int | float):
        raise WrongValue("a number")
    if isinstance(typed, str):
        typed = _from_text(typed.strip())
    if typed != typed:
        raise WrongValue("a number")
    return int(typed) if isinstance(typed, float) and typed.is_integer() else typed


def read_whole_number(typed: object) -> int:
    """The same, for a number that must be whole."""
    try:
        if isinstance(number := read_number(typed), int):
            return number
    except WrongValue:
        pass
    raise WrongValue("a whole number such as 12000, without a point")


def read_decimal(typed: object) -> float:
    """The same, where decimals are usual, as in a degree or a share: 10.500 is ten and a half."""
    if isinstance(typed, str) and _POINT_OR_THOUSANDS.fullmatch(typed.strip()):
        return float(typed)
    return read_number(typed)


def _from_text(text: str) -> float:
    if _POINT_OR_THOUSANDS.fullmatch(text):
        raise WrongValue("written without the point, which can be read in two ways")
    if _GROUPED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    if _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise WrongValue("a number such as 0.05 or 32000") from None

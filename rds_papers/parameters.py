"""The values that readers type into a notebook's parameters, or after ``-p``."""

import ast
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

from rds_core.errors import InputError

_THOUSANDS = re.compile(r"\d,0\d\d")  # 10,000 would be read as the list 10 and 0
_BETWEEN_NAMES = re.compile(r",(?! |\d{3})")  # "2,000 codes" is one name, and so is "a, b"


def as_list(values: Any) -> list[Any]:
    """The values as a list, so that ``populations = 8000`` means ``populations = [8000]``."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return list(values) if several else [values]


def read_value(name: str, given: Any, default: Any) -> Any:
    """Read a value, or the text of one, as the kind that its default is.

    >>> [read_value("sizes", given, [500]) for given in ("3000,8000", "[3000, 8000]", 3000)]
    [[3000, 8000], [3000, 8000], [3000]]
    """
    usual = as_list(default)
    if not isinstance(default, list):
        values = [literal(given) if isinstance(given, str) else given]
    else:
        values = _items(given, bool(default)) if isinstance(given, str) else as_list(given)
    usable = all(_fits(value, usual) for value in values) and (values or not default)
    if isinstance(default, list) and default and None in values:
        usable = False
    if not usable or (usual and isinstance(given, str) and _THOUSANDS.search(given)):
        example = ",".join(map(str, usual[:2]))
        raise InputError(f'The parameter "{name}" takes a value like {example}, not "{given}".')
    if usual and isinstance(usual[0], int):
        values = [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]
    return values if isinstance(default, list) else values[0]


def literal(text: str) -> Any:
    """The Python value that the text spells, or else the text."""
    try:
        return ast.literal_eval(text.capitalize() if text in ("true", "false") else text)
    except (ValueError, SyntaxError):
        return text


def _items(text: str, at_every_comma: bool) -> list[Any]:
    if isinstance(whole := literal(text), list | tuple):
        return list(whole)
    inside = text.strip().strip("[]")
    parts = inside.split(",") if at_every_comma or inside != text else _BETWEEN_NAMES.split(inside)
    return [literal(part.strip()) for part in parts if part.strip()]


def _fits(value: Any, usual: list[Any]) -> bool:
    """Where numbers are usual it must be one, or None, and negative only if one of those is."""
    if not usual or not isinstance(usual[0], Real) or value is None:
        return True
    return isinstance(value, Real) and (float(value) >= 0 or min(usual) < 0)

"""The values that readers type into a notebook's parameters, or after ``-p``.

papermill hands over a list, such as ``3000,8000`` or ``[3000, 8000]``, as text.
"""

import ast
import math
import re
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any

from rds_core.errors import InputError, number, one_of, whole_number

_LEAST_COUNT = {"seed": 0, "population": 3, "samples": 1, "surveys": 1, "studies": 1}
_THOUSANDS = re.compile(r"\d,0\d\d|(?<![\d.])\d,\d{3}\b")  # 10,000 and 2,500 are not lists


def as_list(values: Any) -> list[Any]:
    """The values as a list, so that ``populations = 8000`` means ``populations = [8000]``.

    Args:
        values: One value or several. A text counts as one value.

    Returns:
        A list of the values.

    >>> from rds_papers.output import as_list
    >>> as_list(8000), as_list((3000, 8000)), as_list("poisson")
    ([8000], [3000, 8000], ['poisson'])
    """
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return list(values) if several else [values]


def number_list(name: str, given: Any, least: float = 0, most: float = math.inf) -> list[Any]:
    """Read a notebook's parameter as a list of one or more numbers.

    Args:
        name: The name of the parameter, for the message if it is wrong.
        given: A number, a list, or a text with commas between the numbers.
        least, most: The smallest and the largest number allowed.

    Returns:
        A list of the numbers. Whole numbers are of type ``int``.

    >>> from rds_papers.output import number_list
    >>> [number_list("sizes", given) for given in ("3000,8000", "[3000, 8e3]", 3000)]
    [[3000, 8000], [3000, 8000], [3000]]
    """
    if isinstance(given, str) and _THOUSANDS.search(given):
        raise InputError(f'Write {name} without commas between thousands, not as "{given}".')
    values = items(given)
    if not values or not all(isinstance(each, Real) and math.isfinite(each) for each in values):
        raise InputError(f'{name} must be a number or a list of numbers, not "{given}".')
    numbers = [number(f"Each of {name}", each, least, most) for each in values]
    return [int(each) if each.is_integer() else each for each in numbers]


def name_list(name: str, given: Any, choices: Collection[str], least: int = 1) -> list[str]:
    """Read a notebook's parameter as a list of names.

    Args:
        name: The name of the parameter, for the message if it is wrong.
        given: A name, a list, or a text with commas between the names.
        choices: The names that are allowed.
        least: The fewest names that must be given.

    Returns:
        A list of the names, in the order given.

    >>> from rds_papers.output import name_list
    >>> name_list("colours", "red,blue", ["blue", "green", "red"])
    ['red', 'blue']
    """
    names = [given] if isinstance(given, str) and given in choices else items(given)
    if len(names) < least:
        raise InputError(f"{name} needs one or more of: {', '.join(choices)}.")
    return [one_of(f"value of {name}", each, choices) for each in names]


def check_numbers(**parameters: Any) -> None:
    """Check a notebook's numbers before a long run starts. Raise ``InputError`` if one is wrong.

    Args:
        parameters: The values, by name. ``samples``, ``surveys`` and ``studies`` must be whole
            numbers from 1 up, and ``population`` from 3 up. ``seed`` must be a whole number from 0
            up, or None. Any other must be a number from 0 up, or None.

    >>> from rds_papers.output import check_numbers
    >>> check_numbers(samples=30, mean_degree=4.5, contact_cap=None)
    >>> check_numbers(samples=0)
    Traceback (most recent call last):
        ...
    rds_core.errors.InputError: samples must be at least 1, not 0.
    """
    for name, value in parameters.items():
        if value is not None or _LEAST_COUNT.get(name):
            check = whole_number if name in _LEAST_COUNT else number
            check(name, value, _LEAST_COUNT.get(name, 0))


def literal(text: str) -> Any:
    """The Python value that the text spells, or else the text."""
    try:
        return ast.literal_eval(text.capitalize() if text in ("true", "false") else text)
    except (ValueError, SyntaxError):
        return text


def items(given: Any) -> list[Any]:
    """As ``as_list``, but text is split at its commas."""
    value = literal(given.strip()) if isinstance(given, str) else given
    if not isinstance(value, str):
        return as_list(value)
    return [literal(part.strip()) for part in value.strip("[]").split(",") if part.strip()]

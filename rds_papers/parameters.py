"""The values that readers type into a notebook's parameters, or after ``-p``.

papermill hands over a list, such as ``3000,8000`` or ``[3000, 8000]``, as text.
"""

import ast
import itertools
import math
import re
from collections.abc import Collection, Iterable, Mapping, MutableMapping, Sequence
from numbers import Real
from typing import Any

from rds_core.support.errors import InputError, number, one_of, whole_number

LEAST_COUNT = {"seed": 0, "population": 3, "samples": 1, "surveys": 1, "studies": 1}
_ABOUT_SIZES = re.compile("population|size|guess|prior")  # none of these is ever a single digit
_PAPERMILLS_HEADING = "# Parameters\n"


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
    if isinstance(given, str) and _has_thousands(name, given):
        raise InputError(
            f'Write {name} without commas between thousands, not as "{given}". '
            "If this is a list, put it in square brackets."
        )
    values = items(given)
    if not values or not all(isinstance(each, Real) and math.isfinite(each) for each in values):
        raise InputError(f'{name} must be a number or a list of numbers, not "{given}".')
    numbers = [number(f"Each of {name}", each, least, most) for each in values]
    return [int(each) if each.is_integer() else each for each in numbers]


def _has_thousands(name: str, text: str) -> bool:
    """Whether a comma seems to stand inside a number, and not between two.

    No number of a list begins with 0, so 10,000 is one number. 2,500 is too if it is a size, unless
    brackets show that all the commas are those of a list.
    """
    if re.search(r"\d,0\d\d", text):
        return True
    plainly_a_list = text.strip().startswith("[") and ", " not in text
    digit_then_three = re.search(r"(?<![\d.])\d,\d{3}\b", text)
    return bool(digit_then_three and _ABOUT_SIZES.search(name) and not plainly_a_list)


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
    rds_core.support.errors.InputError: samples must be at least 1, not 0.
    """
    for name, value in parameters.items():
        if value is not None or LEAST_COUNT.get(name):
            check = whole_number if name in LEAST_COUNT else number
            check(name, value, LEAST_COUNT.get(name, 0))


def read_parameters(variables: MutableMapping[str, Any]) -> None:
    """Read the values that papermill has given, in place, as ``rds-core reproduce`` reads them.

    papermill itself only warns of a parameter that a notebook does not have, and the run then ends
    well with the default. This raises ``InputError``. Without papermill, it does nothing.

    Args:
        variables: The notebook's ``globals()``. Jupyter keeps the cells that have run in ``In``.

    >>> from rds_papers.output import read_parameters
    >>> cells = ["sizes = [100, 200]", '# Parameters\\nsizes = "50,80"']
    >>> variables = {"In": cells, "sizes": "50,80"}
    >>> read_parameters(variables)
    >>> variables["sizes"]
    [50, 80]
    """
    defaults, given = _set_by_papermill(variables.get("In", []))
    for name in given:
        check_name(name, defaults)
        if name in variables:
            variables[name] = read_value(name, variables[name], defaults[name])


def _set_by_papermill(cells: Sequence[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The notebook's defaults and papermill's values. It puts those in the cell after them."""
    for before, cell in itertools.pairwise(cells):
        if _is_papermills(cell) and (defaults := assignments(before)):
            return defaults, assignments(cell)
    return {}, {}


def _is_papermills(cell: str) -> bool:
    """A reader may use the same heading, but papermill writes no comment after a value."""
    return cell.startswith(_PAPERMILLS_HEADING) and "  # " not in cell


def assignments(code: str) -> dict[str, Any]:
    """The names and the values of a cell of parameters, without running it."""
    try:
        lines = ast.parse(code).body
    except SyntaxError:  # as with IPython's magics
        return {}
    found = {}
    for line in lines:
        if isinstance(line, ast.Assign | ast.AnnAssign) and line.value:
            for target in line.targets if isinstance(line, ast.Assign) else [line.target]:
                found[ast.unparse(target)] = literal(ast.unparse(line.value))
    return found


def check_name(name: str, known: Collection[str]) -> None:
    """Raise unless ``name`` is one of these parameters."""
    if name == "seeds" and name not in known:  # the usual hint would be "seed"
        raise InputError(
            'Unknown parameter "seeds": the number of first respondents cannot be set here. '
            f'"seed" only fixes the random numbers. Choose from: {", ".join(sorted(known))}.'
        )
    one_of("parameter", name, sorted(known))


def read_value(name: str, given: Any, default: Any) -> Any:
    """Read what was typed after ``-p`` as the kind of value that its default is."""
    if isinstance(default, list) and default:
        of_numbers = isinstance(default[0], int | float)
        return number_list(name, given, -math.inf) if of_numbers else items(given)
    value = literal(given) if isinstance(given, str) else given
    if not isinstance(value, int | float | None):
        if isinstance(default, int | float):
            raise InputError(f'{name} takes a value like {default}, not "{given}".')
        return given  # a text, or something that the notebook reads itself
    if isinstance(default, int) and isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def literal(text: str) -> Any:
    """The Python value that the text spells, or else the text."""
    try:
        return ast.literal_eval(text.capitalize() if text in ("true", "false", "none") else text)
    except (ValueError, SyntaxError):
        return text


def items(given: Any) -> list[Any]:
    """As ``as_list``, but text is split at its commas, and a dictionary is one value."""
    value = literal(given.strip()) if isinstance(given, str) else given
    if isinstance(value, str):
        return [literal(part.strip()) for part in value.strip("[]").split(",") if part.strip()]
    values = [value] if isinstance(value, Mapping) else as_list(value)
    return [_with_read_keys(each) if isinstance(each, Mapping) else each for each in values]


def _with_read_keys(value: Mapping[Any, Any]) -> dict[Any, Any]:
    """papermill writes every key of a dictionary as text."""
    return {literal(str(key)): each for key, each in value.items()}

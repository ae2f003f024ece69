"""The parameters of the paper's notebooks. A name means the same in all of them."""

import math
from collections.abc import MutableMapping
from typing import Any

from rds_core.networks.families import FAMILIES
from rds_core.support.errors import number, whole_number
from rds_papers.khan2018.design import Design, combinations
from rds_papers.parameters import LEAST_COUNT, items, name_list, number_list, read_parameters

_DESIGN = ("seeds", "coupons", "contact_cap", "code_error", "outsiders")
_LISTS = (
    "populations", "mean_degrees", "sample_sizes", "hash_sizes", "communities",
    "cross_probabilities",
)  # fmt: skip
# Each count with its smallest value.
_COUNTS = LEAST_COUNT | {"sample_size": 1, "hash_size": 2, "graphs": 1}


def read_experiment(variables: MutableMapping[str, Any]) -> None:
    """Read and check a notebook's parameters, in place. Raise ``InputError`` if one is wrong.

    It does all that ``read_parameters`` does. It also knows the names of the paper's settings,
    such as ``populations`` and ``seeds``, and makes a list of each that takes several values.

    Args:
        variables: The notebook's ``globals()``.

    >>> from rds_papers.khan2018 import read_experiment
    >>> variables = {"populations": "3000,8000", "seeds": 20, "contact_cap": "5,None"}
    >>> read_experiment(variables)
    >>> variables
    {'populations': [3000, 8000], 'seeds': [20], 'contact_cap': [5, None]}
    """
    read_parameters(variables)
    for name, given in list(variables.items()):
        variables[name] = _checked(name, given)


def _checked(name: str, given: Any) -> Any:
    """The value of one variable, ready for a sweep. One of any other name is left as it is."""
    if name in _LISTS:
        return number_list(name, given)
    if name in _COUNTS:
        return whole_number(name, given, _COUNTS[name])
    if name in _DESIGN:
        designs = [Design(**each) for each in combinations({name: items(given)})]
        return [getattr(design, name) for design in designs]
    if name == "seed_biases":
        return number_list(name, given, least=-math.inf)
    if name == "families":
        return name_list(name, given, FAMILIES)
    if name == "mean_degree":
        number(name, given, 0)
    return given

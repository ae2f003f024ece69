"""What all of the reader's own functions share: how they are named, and how they are called."""

import random
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import numpy as np

from rds_core.support.errors import InputError, one_of
from rds_papers.parameters import as_list

Function = Callable[..., Any]
Named = dict[str, Function | None]
"""Each choice for one step by its name: the reader's function, or None for one of ours."""


def by_name(step: str, given: Any, built_in: Collection[str]) -> Named:
    """Read one or more choices for a ``step``, such as "estimator": names and functions."""
    named: Named = {}
    for each in as_list(given):
        function = each if callable(each) else None
        if function and not hasattr(function, "__name__"):
            raise InputError(f"{function!r} has no name to show. Write your {step} with def.")
        name = function.__name__ if function else one_of(step, each, built_in)
        if named.setdefault(name, function) is not function:
            raise InputError(
                f'Two choices of {step} are called "{name}". Give yours a name of its own.'
            )
    if not named:
        raise InputError(f"There is no {step} to run. Give a name or a function.")
    return named


def only_own(named: Named) -> dict[str, Function]:
    """The reader's functions among these choices."""
    return {name: function for name, function in named.items() if function}


@contextmanager
def seeded_by(rng: np.random.Generator) -> Iterator[None]:
    """Seed the shared generators of Python and NumPy, and put them back afterwards.

    networkx draws from those unless it is given a seed. So a function that does not use its
    ``rng`` still gives the same numbers in every run, and on any number of cores.
    """
    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    python_seed, numpy_seed = rng.integers(2**32, size=2).tolist()
    random.seed(python_seed)
    np.random.seed(numpy_seed)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002


@contextmanager
def with_note(note: str) -> Iterator[None]:
    """Add this to any error, below its traceback."""
    try:
        yield
    except Exception as error:
        error.add_note(note)
        raise


def at_setting(setting: Mapping[str, Any]) -> AbstractContextManager[None]:
    """Add to any error the setting at which it arose."""
    values = ", ".join(f"{name} = {value}" for name, value in setting.items())
    return with_note(f"The setting was: {values}.")

"""Errors that the user can fix, and the checks of arguments that raise them."""

import math
from collections.abc import Collection
from difflib import get_close_matches
from numbers import Real
from typing import Any

from rds_core.support.options import option_name


class InputError(ValueError):
    """A file or an argument cannot be used. The message says why, and what to do.

    >>> import rds_core as rds
    >>> try:
    ...     rds.random_network("poisson", population=-5, mean_degree=4)
    ... except rds.InputError as error:
    ...     print(error)
    population must be at least 3, not -5.
    """

    def _render_traceback_(self) -> list[str]:
        """Jupyter shows this in place of a traceback."""
        return [f"{type(self).__name__}: {self}", *getattr(self, "__notes__", ())]


class DataUnavailable(RuntimeError):
    """Third-party data is not on this machine and cannot be downloaded.

    ``load_brightkite`` raises it. The runner then skips the notebook, and says why.

    >>> import rds_core as rds
    >>> issubclass(rds.DataUnavailable, RuntimeError)
    True
    """

    def _render_traceback_(self) -> list[str]:
        return [f"Skipped: {self}"]


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return ``value`` if it is a finite number from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{option_name(name)} must be a number, not {value!r}.")
    if not low <= float(value) <= high:
        limit = f"at least {low:,.12g}" if value < low else f"at most {high:,.12g}"
        raise InputError(f"{option_name(name)} must be {limit}, not {float(value):,.12g}.")
    return float(value)


def whole_number(name: str, value: Any, low: float = 1, high: float = math.inf) -> int:
    """Return ``value`` as an int if it is a whole number from ``low`` to ``high``."""
    if not number(name, value, low, high).is_integer():
        raise InputError(f"{option_name(name)} must be a whole number, not {value}.")
    return int(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """Return ``value`` if it is among ``choices``."""
    if isinstance(value, str) and value in choices:
        return value
    close = get_close_matches(str(value), list(choices), n=1)
    hint = f' Did you mean "{close[0]}"?' if close else ""
    if any("," in choice for choice in choices):  # as in "Yes, daily"
        choices = [f'"{choice}"' for choice in choices]
    raise InputError(f'Unknown {name} "{value}".{hint} Choose from: {", ".join(choices)}.')


def number_of_draws(bootstrap: object, most: int = 10**7) -> int:
    """Check the argument ``bootstrap``. Of fewer than 40 draws, none is outside a 95% interval."""
    if 0 < (draws := whole_number("bootstrap", bootstrap, 0, most)) < 40:
        raise InputError(f"{option_name('bootstrap')} must be 0, or at least 40.")
    return draws

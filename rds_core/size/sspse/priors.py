"""Priors on the population size N (§2.6.2 and Appendix C).

A median or quartiles describe the prior before the cap, as in Appendix C. A mean describes it after
the cap, because it would otherwise be infinite. The cap is at most 10⁹.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, gammaln

from rds_core.support.arrays import Floats
from rds_core.support.errors import InputError, number, one_of, whole_number
from rds_core.support.options import option_name

LARGEST_POPULATION = 10**9
CAP_OVER_GUESS = 10  # the default cap, as a multiple of the size that describes the prior
CAP_OVER_SAMPLE = 100  # and as a multiple of the sample size, where there is no such size
_POWERS = {"flat": 0, "jeffreys": 1}
_CELLS = 3000


@dataclass(frozen=True, eq=False)
class Prior:
    """A distribution over the whole numbers from the sample size to a cap.

    Attributes:
        edges: Cell ``i`` holds the sizes from ``edges[i]`` to ``edges[i + 1] - 1``, which are
            equally likely. A cell is one size, or under 0.5% of the number of unseen people.
        mass: The probability of each cell.
        description: The prior in words.
        beta: α and β, for a Beta prior on n/N.
    """

    edges: Floats
    mass: Floats
    description: str
    beta: tuple[float, float] | None = None

    @cached_property
    def sizes(self) -> Floats:
        """The middle of each cell."""
        return _middles(self.edges)

    @property
    def cap(self) -> int:
        """The largest size allowed."""
        return int(self.edges[-1]) - 1


def size_prior(sample_size: int, *, max_population: int | None = None, **choices: Any) -> Prior:
    """The prior that these arguments of ``estimate_sspse`` describe.

    A median or quartiles are those before the cap cuts off the tail, as in Appendix C. A mean is
    that after it, because without a cap the mean is infinite.

    Args:
        sample_size: The number of respondents.
        max_population: The largest size to consider.
        choices: One of ``prior``, ``prior_median`` and the like, as in docs/sspse.md.

    Returns:
        The prior: its ``mass`` between ``edges``, its ``cap`` and a ``description``.

    Example:
        >>> from rds_papers.handcock2014 import size_prior
        >>> size_prior(200, prior_median=1000, max_population=20_000).cap
        20000
    """
    given = [name for name, value in choices.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"Give only one of {' and '.join(given)}: each sets the prior by itself.")
    if max_population is not None:
        max_population = whole_number("max_population", max_population, 1, LARGEST_POPULATION)
        _above_sample("max_population", max_population, sample_size)

    if (population := choices.get("population")) is not None:
        most = max_population or LARGEST_POPULATION
        size = whole_number("population", population, sample_size, most)
        return Prior(np.array([size, size + 1.0]), np.ones(1), f"known to be {size:,}")
    if given in ([], ["prior"]):
        cap = max_population or min(CAP_OVER_SAMPLE * sample_size, LARGEST_POPULATION)
        return _power_prior(sample_size, cap, choices["prior"] if given else "jeffreys")
    return _beta_prior(sample_size, max_population, given[0], choices[given[0]])


def _above_sample(name: str, value: object, sample_size: int) -> float:
    size = number(name, value, high=LARGEST_POPULATION)
    if size < sample_size + 1:
        raise InputError(
            f"{option_name(name)} ({size:,.12g}) must be larger than the number of respondents "
            f"({sample_size:,}): it is a size of the whole population, respondents included."
        )
    return size


def _edges(sample_size: int, cap: int) -> Floats:
    count = cap - sample_size + 1
    if count <= 2 * _CELLS:
        return np.arange(sample_size, cap + 2.0)
    cells = max(_CELLS, int(220 * math.log(count)))
    return sample_size + np.r_[0, np.unique(np.rint(np.geomspace(1, count, cells)))]


def _middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:] - 1) / 2


def _power_prior(sample_size: int, cap: int, prior: str | int) -> Prior:
    """Eq. 2.15, (N - l)!/N!. With l = 0 it is Eq. 2.14."""
    if isinstance(prior, str):
        power = _POWERS[one_of("prior", prior, _POWERS)]
    else:
        name = "A number given as prior is l in (N - l)!/N!; for a size, use prior_median. l"
        power = whole_number(name, prior, 0, min(sample_size, 10))
    edges = _edges(sample_size, cap)
    sizes = _middles(edges)
    mass = np.diff(edges) * np.exp(gammaln(sizes - power + 1) - gammaln(sizes + 1))
    names = {0: "flat", 1: "proportional to 1/N"}
    return Prior(edges, mass / mass.sum(), names.get(power, f"proportional to (N - {power})!/N!"))


def _beta_prior(n: int, cap: int | None, name: str, value: Any) -> Prior:
    """Eq. 2.16: n/N is Beta(α, β), with α = 1 unless two quartiles are given."""
    if name != "prior_quartiles":
        guesses = [_above_sample(name, value, n)]
    elif np.shape(value) == (2,):
        guesses = [_above_sample(name, each, n) for each in value]
    else:
        guesses = []
    if not guesses or guesses != sorted(set(guesses)):
        raise InputError("prior_quartiles must be a lower and a higher size, such as (800, 2000).")
    cap = cap or min(round(CAP_OVER_GUESS * guesses[-1]), LARGEST_POPULATION)
    stated = " and ".join(f"{guess:,.0f}" for guess in guesses)
    if guesses[-1] >= cap:
        limit, prior = option_name("max_population"), option_name(name)
        raise InputError(f"{limit} ({cap:,}) must be larger than {prior} ({stated}).")

    edges, guess, alpha = _edges(n, cap), guesses[0], 1.0
    try:
        if name == "prior_mode":
            beta = 2 * guess / n - 1
        elif name == "prior_median":
            beta = math.log(0.5) / math.log1p(-n / guess)
        elif name == "prior_mean":
            sizes = _middles(edges)
            beta = _root(lambda b: (_beta_mass(edges, 1, b) * sizes).sum() - guess, 1e-6, 1e13)
        else:
            alpha, beta = _from_quartiles(n, *guesses)
    except ValueError:
        raise InputError(
            f"No prior of the paper's Beta family has {name} {stated} with {n:,} respondents and "
            f"a cap of {cap:,}. Raise max_population, or give prior_median instead."
        ) from None
    description = f"{name.removeprefix('prior_')} {stated} (Beta family)"
    return Prior(edges, _beta_mass(edges, alpha, beta), description, (alpha, beta))


def _beta_mass(edges: Floats, alpha: float, beta: float) -> Floats:
    """Each whole number takes the probability of the sizes closest to it."""
    n = edges[0]
    bounds = np.maximum(edges - 0.5, n)
    if alpha == 1:
        with np.errstate(divide="ignore"):
            log_below = beta * np.log1p(-n / bounds)
        mass = np.exp(log_below[1:] - log_below[-1]) * -np.expm1(-np.diff(log_below))
    else:
        # Differences are taken in whichever tail is small, where they are accurate.
        below, above = betainc(beta, alpha, 1 - n / bounds), betainc(alpha, beta, n / bounds)
        mass = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)).clip(0)
    return mass / mass.sum()


def _from_quartiles(n: int, lower: float, upper: float) -> tuple[float, float]:
    def beta_for(alpha: float) -> float:
        return _root(lambda beta: betainc(alpha, beta, n / lower) - 0.75, 1e-9, 1e16)

    alpha = _root(lambda alpha: betainc(alpha, beta_for(alpha), n / upper) - 0.25, 1e-2, 1e6)
    return alpha, beta_for(alpha)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Raises ValueError if there is none between the two positive bounds."""
    return math.exp(
        brentq(lambda x: function(math.exp(x)), math.log(low), math.log(high), xtol=1e-8)
    )

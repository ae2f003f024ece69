"""The population's size as the prevalence estimators take it: a number, or an estimate of ours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rds_core.size_estimate import SizeEstimate
from rds_core.support.arrays import Floats
from rds_core.support.errors import InputError, number
from rds_core.support.notes import Gravity, Note, as_notes

SMALL_FRACTION = 0.1
"""A sample of at most this share of the population hardly uses it up."""


@dataclass(frozen=True)
class Population:
    """A size and its uncertainty.

    Attributes:
        size: None if there is none.
        draws: One plausible size for each bootstrap draw, rising; infinite where unbounded.
        bounded: False if the size has no upper bound.
        uncertainty_known: False for an estimate that came without its uncertainty.
    """

    size: float | None
    draws: Floats
    bounded: bool = True
    uncertainty_known: bool = True
    warnings: tuple[str, ...] = ()

    @cached_property
    def quantiles(self) -> Floats:
        """Twenty equally likely sizes, from the 2.5th percentile to the 97.5th; one if exact."""
        if not len(self.draws) or self.draws[0] == self.draws[-1]:
            return np.array([self.size], float)
        return np.quantile(self.draws, np.linspace(0.025, 0.975, 20), method="inverted_cdf")


def as_population(
    population: float | SizeEstimate | None, sample_size: int, bootstrap: int
) -> Population:
    """Check the argument of ``estimate_prevalence``."""
    if population is None:
        return Population(None, np.zeros(0))
    if isinstance(population, SizeEstimate):
        return _from_estimate(population.recommended, sample_size, bootstrap)
    size = number("population", population, 0, 1e10)
    if size < sample_size:
        raise InputError(
            f"The population ({size:,.0f}) cannot be smaller than the sample ({sample_size:,})."
        )
    return Population(size, np.full(bootstrap, size))


def _from_estimate(result: SizeEstimate, sample_size: int, bootstrap: int) -> Population:
    if result.estimate is None:
        warning = Note("no_population", by=result.method, failure=result.failure)
        return Population(None, np.zeros(0), warnings=(warning,))

    size = float(max(result.estimate, sample_size))
    # The general cautions speak of the size's own interval, and would be misread beside a share's.
    warnings = [
        note
        for note in as_notes(result.warnings)
        if note.holds_for(result.method)
        and (note.gravity == Gravity.UNUSABLE or not note.entry.general)
    ]
    if result.estimate < sample_size:
        warnings.append(
            Note("population_raised", estimate=result.estimate, respondents=sample_size)
        )
    if result.draws is None:
        if bootstrap:
            warnings.append(Note("population_without_interval"))
        return Population(size, np.full(bootstrap, size), False, False, tuple(warnings))
    evenly = (np.arange(bootstrap) + 0.5) / max(bootstrap, 1)
    draws = np.maximum(np.quantile(result.draws, evenly, method="inverted_cdf"), sample_size)
    return Population(size, draws.astype(float), result.upper is not None, True, tuple(warnings))

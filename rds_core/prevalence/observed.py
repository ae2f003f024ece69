"""What the prevalence estimators see of a survey."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rds_core.prevalence.outcome import Outcome, as_numbers, column_of, level_name
from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.display import counted
from rds_core.support.errors import InputError, one_of
from rds_core.support.options import option_name
from rds_core.survey import MISSING, Survey


class NoEstimate(Exception):
    """These data give this method no estimate. The message completes "No estimate from ma: "."""


@dataclass(frozen=True)
class Observed:
    """One row a respondent.

    Attributes:
        degree: NaN where it is missing or 0.
        ties: Each respondent's reported ties to each level, a row of NaN where not reported;
            None if the survey did not ask.
    """

    recruiter: Ints
    degree: Floats
    outcome: Outcome
    ties: Floats | None = None

    @cached_property
    def usable(self) -> Bools:
        """Who has both a degree and an outcome."""
        return (self.outcome.group != MISSING) & ~np.isnan(self.degree)

    @cached_property
    def filled_degree(self) -> Floats:
        """The degrees, with the harmonic mean for the missing.

        Respondents without a degree get no weight, but they do use up the population.
        """
        return np.nan_to_num(self.degree, nan=1 / np.nanmean(1 / self.degree))


def observe(survey: Survey, outcome: Outcome, ties_to: Mapping[Any, str] | None = None) -> Observed:
    """Gather the columns. ``ties_to`` is as in ``estimate_prevalence``."""
    degree = np.where(np.isfinite(survey.degree) & (survey.degree > 0), survey.degree, np.nan)
    ties = None if ties_to is None else _reported_ties(survey, outcome, degree, ties_to)
    return Observed(survey.recruiter, degree, outcome, ties)


def _reported_ties(
    survey: Survey, outcome: Outcome, degree: Floats, ties_to: Mapping[Any, str]
) -> Floats:
    if outcome.numeric or not isinstance(ties_to, Mapping):
        raise InputError(
            f"{option_name('ties_to')} needs an outcome with levels, and names the column of each "
            'level\'s contacts, as in {1: "infected_contacts"}.'
        )
    levels = [str(level) for level in outcome.levels]
    columns = {levels.index(one_of("level", level_name(k), levels)): v for k, v in ties_to.items()}
    unnamed = [i for i in range(len(levels)) if i not in columns]
    if len(unnamed) > 1:
        raise InputError(
            f"{option_name('ties_to')} needs a column for every level of {', '.join(levels)}, or "
            "for all but one."
        )
    ties = np.zeros((survey.sample_size, len(levels)))
    for position, name in columns.items():
        ties[:, position] = as_numbers(column_of(survey, name, "column"), name)
    rest = degree - ties.sum(axis=1)
    if (wrong := (ties < 0).any(axis=1) | (rest < -1e-9)).any():
        first = int(wrong.argmax())
        who = f'"{survey.ids[first]}"' if survey.ids else f"number {first + 1}"
        raise InputError(
            f"The contacts in {', '.join(columns.values())} are negative, or more than the degree, "
            f"for {counted(wrong.sum(), 'respondent')}; the first is {who}. Correct them, or "
            "leave them empty."
        )
    ties[:, unnamed] = np.maximum(rest, 0)[:, None]
    ties[np.isnan(rest)] = np.nan
    if not (ties > 0).any():
        raise InputError(f"Nobody reports a contact in {', '.join(columns.values())}.")
    return ties

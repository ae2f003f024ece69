"""Estimators that the reader writes: functions from a survey to a size, or to None.

Their results are never stored, and they run in the reader's own process. So a function may be
defined in a notebook and edited at any time, and its errors come with its own traceback.
"""

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Real
from typing import Any

import pandas as pd

from rds_core.errors import InputError, one_of
from rds_core.survey import Survey
from rds_papers.parameters import as_list

Estimator = Callable[[Survey], float | None]
Estimators = str | Estimator | Sequence[str | Estimator]


def by_name(estimators: Estimators, built_in: Sequence[str]) -> dict[str, Estimator | None]:
    """The name of each estimator, with the reader's function, or None for one of ``built_in``."""
    named: dict[str, Estimator | None] = {}
    for each in as_list(estimators):
        function = each if callable(each) else None
        if function and not hasattr(function, "__name__"):
            raise InputError(f"{function!r} has no name to show. Write your estimator with def.")
        name = function.__name__ if function else one_of("estimator", each, built_in)
        if named.setdefault(name, function) is not function:
            raise InputError(f'Two estimators are called "{name}". Give yours a name of its own.')
    if not named:
        raise InputError("There is no estimator to run. Give a name or a function.")
    return named


def size_by(function: Estimator, survey: Survey) -> float:
    """What the function gives for a copy of the survey. NaN unless that is a size above 0."""
    try:
        size = function(copy.deepcopy(survey))
    except Exception as error:
        design = f"sample_size = {survey.sample_size} and hash_size = {survey.hash_size}"
        error.add_note(f"This arose in {function.__name__}, on a survey with {design}.")
        raise
    if size is None:
        return math.nan
    if isinstance(size, bool) or not isinstance(size, Real):
        kind = type(size).__name__
        raise InputError(f"{function.__name__} must return a number or None, not a {kind}.")
    return float(size) if 0 < float(size) < math.inf else math.nan


def failures(sizes: Iterable[float]) -> list[str | None]:
    """The column ``failure`` for these results of ``size_by``."""
    return ["the function gave no size" if math.isnan(size) else None for size in sizes]


@contextmanager
def at_setting(setting: Mapping[str, Any]) -> Iterator[None]:
    """Add to any error the setting at which it arose."""
    try:
        yield
    except Exception as error:
        values = ", ".join(f"{name} = {value}" for name, value in setting.items())
        error.add_note(f"The setting was: {values}.")
        raise


def own_sizes(
    named: Mapping[str, Estimator | None], surveys: Iterable[tuple[Mapping[str, Any], Survey]]
) -> dict[str, list[float]]:
    """Each of the reader's functions on each survey. A survey comes after its setting."""
    functions = {name: function for name, function in named.items() if function}
    sizes: dict[str, list[float]] = {name: [] for name in functions}
    for setting, survey in surveys if functions else ():
        with at_setting(setting):
            for name, function in functions.items():
                sizes[name].append(size_by(function, survey))
    return sizes


def with_own_rows(
    trials: pd.DataFrame, names: Iterable[str], sizes: Mapping[str, Sequence[float]]
) -> pd.DataFrame:
    """The rows of ``trials`` whose ``method`` is in ``names``, then those of ``own_sizes``."""
    one_a_survey = trials[trials["method"] == "n3_psi"]
    parts = [trials[trials["method"].isin(set(names) - set(sizes))]]
    for name, estimates in sizes.items():
        rows = one_a_survey.assign(method=name, estimate=estimates, lower=math.nan, upper=math.nan)
        if "failure" in rows:
            rows["failure"] = failures(estimates)
        parts.append(rows.astype(trials.dtypes))
    return pd.concat(parts, ignore_index=True)

"""Estimators that the reader writes: functions from a survey to a size, and perhaps an interval."""

import copy
import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from rds_core.size_estimate import SizeEstimate
from rds_core.support.display import tell
from rds_core.support.errors import InputError
from rds_core.support.streams import keyed_generator
from rds_core.survey import Survey
from rds_papers.engine.own_code import run_own
from rds_papers.own_functions import Function, Named, at_setting, only_own, seeded_by, with_note

Estimators = str | Function | Sequence[str | Function]
SurveysOfCell = Callable[[Mapping[str, Any]], Iterable[tuple[Mapping[str, Any], Survey]]]


class Answer(NamedTuple):
    """What a function said of one survey. NaN is no size, or no interval."""

    estimate: float
    lower: float
    upper: float


def answer_of(function: Function, survey: Survey, trial: Any) -> Answer:
    """Call the function on a copy of the survey. Its random numbers depend only on ``trial``."""
    rng = keyed_generator(trial, "estimator")
    extra = {"rng": rng} if _asks_for_rng(function) else {}
    design = f"sample_size = {survey.sample_size} and hash_size = {survey.hash_size}"
    note = f"This arose in {function.__name__}, on a survey with {design}."
    with seeded_by(rng), with_note(note):
        return _as_answer(function(copy.deepcopy(survey), **extra))


def _asks_for_rng(function: Function) -> bool:
    """Whether it has an argument ``rng``, to which the reader has given no value of their own."""
    argument = inspect.signature(function).parameters.get("rng")
    return argument is not None and (argument.default is None or argument.default is argument.empty)


def _as_answer(result: Any) -> Answer:
    """Only a finite size above 0 is an estimate. A missing end of an interval is an open end."""
    if isinstance(result, SizeEstimate):
        result = result.estimate, result.lower, result.upper
    three = isinstance(result, tuple | list) and len(result) == 3
    estimate, lower, upper = map(_as_number, result if three else (result, None, None))
    if lower > upper:
        raise InputError(
            f"The lower end of the interval ({lower:,g}) is above its upper end ({upper:,g}). "
            "The order is (estimate, lower, upper)."
        )
    if math.isnan(lower) and not math.isnan(upper):
        lower = 0
    elif math.isnan(upper) and not math.isnan(lower):
        upper = math.inf
    return Answer(estimate if 0 < estimate < math.inf else math.nan, lower, upper)


def _as_number(value: Any) -> float:
    if value is None:
        return math.nan
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(
            "An estimator must return a number, None or (estimate, lower, upper), "
            f"not a {type(value).__name__}."
        )
    return float(value)


def check_order(name: str, answers: pd.DataFrame) -> None:
    """Say so if a function seems to give ``(lower, estimate, upper)``.

    One estimate below its interval proves nothing, as that can happen with a bootstrap.
    """
    closed = answers[answers["upper"] < math.inf]
    if (closed["estimate"].fillna(0) < closed["lower"]).mean() > 0.5:  # 0 is taken for no size
        tell(
            f"Most estimates of {name} are below their own interval. "
            "Does it return (estimate, lower, upper), in that order?"
        )


def failures(sizes: Iterable[float]) -> list[str | None]:
    """The column ``failure`` for these estimates of the reader's function."""
    return ["the function gave no size" if math.isnan(size) else None for size in sizes]


def own_answers(
    named: Named, surveys_of: SurveysOfCell, cells: Sequence[Mapping[str, Any]]
) -> dict[str, pd.DataFrame]:
    """Each of the reader's functions on each survey of these cells, as a table of ``Answer``.

    ``surveys_of`` gives the surveys of one cell, each after the setting that names it.
    """
    if not (functions := only_own(named)):
        return {}
    work = [{"surveys_of": surveys_of, "cell": cell} for cell in cells]
    rows = [row for part in run_own(_answers_in_cell, work, functions) for row in part]
    return {name: pd.DataFrame([row[name] for row in rows]) for name in functions}


def _answers_in_cell(
    surveys_of: SurveysOfCell, cell: Mapping[str, Any], own: Mapping[str, Function]
) -> list[dict[str, Answer]]:
    rows = []
    for setting, survey in surveys_of(cell):
        trial = cell["seed"], setting
        with at_setting(setting):
            rows.append({name: answer_of(each, survey, trial) for name, each in own.items()})
    return rows


def with_own_rows(
    trials: pd.DataFrame, names: Iterable[str], answers: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """The rows of ``trials`` whose ``method`` is in ``names``, then those of ``own_answers``."""
    one_a_survey = trials[trials["method"] == "n3_psi"].reset_index(drop=True)
    parts = [trials[trials["method"].isin(set(names) - set(answers))]]
    for name, table in answers.items():
        check_order(name, table)
        rows = one_a_survey.assign(method=name, **table)
        if "failure" in rows:
            rows["failure"] = failures(rows["estimate"])
        parts.append(rows.astype(trials.dtypes))
    return pd.concat(parts, ignore_index=True)

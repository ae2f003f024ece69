"""The estimate as the survey grew: over all respondents, and tree by tree."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from rds_core.prevalence.outcome import read_outcome
from rds_core.prevalence.result import PrevalenceEstimate
from rds_core.support.errors import InputError
from rds_core.survey import Survey

MOST_PANELS = 6
BLOCK = 10
"""Respondents between one point and the next. Single steps would give each one's answer away."""


class Course(NamedTuple):
    """What the plots of an estimate's course draw.

    Attributes:
        running: From ``running_estimates``.
        final: The estimate for each level to draw, by its column there. A mean's level is None.
        tree_sizes: The number of respondents in each tree, the largest first.
        some_left_out: True if there are too many levels to draw them all.
    """

    outcome: str
    running: pd.DataFrame
    final: Mapping[str | None, float | None]
    tree_sizes: pd.Series
    some_left_out: bool


def course(
    survey: Survey, result: PrevalenceEstimate, by_tree: bool, levels: Collection[str | None] = ()
) -> Course:
    """That of these ``levels``, or of the commonest. Of two, the first only mirrors the second."""
    drawn = [each for each in result.levels if each.level in levels or not levels]
    if len(drawn) == len(result.levels) == 2:
        drawn = drawn[1:]
    commonest = sorted(drawn, key=lambda level: -level.respondents)[:MOST_PANELS]
    return Course(
        outcome=result.outcome,
        running=running_estimates(survey, result, by_tree),
        final={each.level: each.estimate for each in drawn if each in commonest},
        tree_sizes=pd.Series(survey.tree).value_counts(),
        some_left_out=len(commonest) < len(drawn),
    )


def running_estimates(survey: Survey, result: PrevalenceEstimate, by_tree: bool) -> pd.DataFrame:
    """The weighted estimate after each block of respondents, using the weights of the whole survey.

    The columns are the levels, or the outcome's name if it is numeric. The index holds the tree
    (0 unless ``by_tree``) and the number of its respondents so far.
    """
    if result.weights is None:
        raise InputError(f"{result.method} gave no estimate to plot: {result.failure}.")
    if len(result.weights) != survey.sample_size:
        raise InputError("The estimate was not made from this survey.")
    outcome, weights = (
        read_outcome(survey, result.outcome, result.numeric),
        result.weights.to_numpy(),
    )
    tree = survey.tree if by_tree else np.zeros(survey.sample_size, int)
    names = [level or outcome.name for level in outcome.levels]
    totals = pd.DataFrame(outcome.values * weights[:, None], columns=names).groupby(tree).cumsum()
    so_far = pd.Series(weights).groupby(tree)
    index = pd.MultiIndex.from_arrays([tree, so_far.cumcount() + 1], names=["tree", "respondents"])
    counts = pd.Series(weights > 0).groupby(tree)
    seen, left = counts.cumsum(), counts.transform("sum") - counts.cumsum()
    shown = (weights > 0) & (seen >= BLOCK) & ((left == 0) | (seen % BLOCK == 0) & (left >= BLOCK))
    return totals.div(so_far.cumsum(), axis=0).set_axis(index)[shown.to_numpy()]

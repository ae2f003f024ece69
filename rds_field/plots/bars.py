"""Bars with their 95% intervals: a care cascade, shares or sizes."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rds_core.support.errors import InputError
from rds_field.plots.style import INK, SKY, label_rows, new_figure, thousands
from rds_field.presenting.estimates import read_estimates
from rds_field.presenting.findings import Finding, findings, grouped
from rds_field.presenting.wording import Words


class Bar(NamedTuple):
    """An end of its interval is None where there is none."""

    name: str
    value: float
    lower: float | None = None
    upper: float | None = None


def plot_cascade(table: pd.DataFrame) -> Figure:
    """The bar chart of a care cascade. What a report hides is left out, but nothing is rounded.

    Args:
        table: From ``tabulate_prevalence`` with ``cascade``.

    Returns:
        A figure of the people at each step or, without a population, of their share of the first.

    Example:
        >>> import rds_core as rds
        >>> from rds_field.plots import plot_cascade
        >>> survey = rds.Survey(recruiter=range(-1, 39), degree=[5] * 40)
        >>> survey.data["hiv"], survey.data["on_art"] = [1] * 20 + [0] * 20, [1] * 12 + [0] * 28
        >>> table = rds.tabulate_prevalence(survey, cascade="hiv,on_art", population=1000)
        >>> [round(bar.get_width()) for bar in plot_cascade(table).axes[0].patches]
        [500, 300]
    """
    if not isinstance(table, pd.DataFrame) or "step" not in table:
        raise InputError("plot_cascade needs what tabulate_prevalence returns for a cascade.")
    found = cascade_bars([x for x in findings(read_estimates(table)) if x.step], Words())
    if len(found.bars) < 2:
        raise InputError("The cascade holds no estimate to plot.")
    return draw_cascade(*found)


class CascadeBars(NamedTuple):
    """Without ``in_people``, the bars are shares of the first step."""

    bars: list[Bar]
    in_people: bool


def cascades(found: Sequence[Finding]) -> list[list[Finding]]:
    """The steps of each cascade."""
    every: list[list[Finding]] = []
    for finding in (each for each in found if each.step):
        if finding.step == 1 or not every:
            every.append([])
        every[-1].append(finding)
    return every


def cascade_bars(steps: Sequence[Finding], words: Words) -> CascadeBars:
    """The steps for all groups together: site by site, unless every step is given for all sites."""
    steps = [finding for finding in steps if finding.main]
    pooled = all(x.main[-1].site is None and not x.main[-1].without for x in steps)
    rows = [row for finding in steps for row in finding.main if (row.site is None) == pooled]
    in_people = all(row.people for row in rows)
    bars = []
    for row in chain(*grouped(rows, lambda row: row.place)):
        name = " · ".join(filter(None, [row.place.name, words.answer(row.outcome, row.level)]))
        if in_people and row.people:
            bars.append(Bar(name, *row.people))
        elif row.step == 1:
            bars.append(Bar(name, 1))
        elif row.of_first:
            bars.append(Bar(name, *row.of_first))
    return CascadeBars(bars, in_people)


def draw_cascade(bars: Sequence[Bar], in_people: bool) -> Figure:
    """The figure of ``plot_cascade``."""
    return draw_bars(bars, "People" if in_people else "Share of the first step", not in_people)


def draw_bars(bars: Sequence[Bar], across: str, shares: bool) -> Figure:
    """One bar a row. An interval without an upper end runs off the right."""
    figure, axes = new_figure(size=(6.4, 0.32 * len(bars) + 0.75))
    values, lower, upper = np.array([bar[1:] for bar in bars], float).T
    right = 1.03 if shares else 1.08 * max(np.nanmax([values, upper]), 1)
    places = np.arange(len(bars))
    axes.barh(places, values, height=0.68, color=SKY)
    axes.hlines(places, lower, np.nan_to_num(upper, nan=right), color=INK, linewidth=1.4)
    axes.plot(np.r_[lower, upper], np.r_[places, places], "|", color=INK, markersize=7)
    label_rows(axes, [bar.name for bar in bars])
    axes.set(xlim=(0, right), xlabel=across)
    if shares:
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        thousands(axes.xaxis)
    return figure

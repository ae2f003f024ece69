"""The forest plot of a prevalence table."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rds_core.support.errors import InputError
from rds_field.plots.style import BLUE, INK, new_figure, wrapped
from rds_field.presenting.estimates import Estimate, read_estimates
from rds_field.presenting.findings import Finding, findings
from rds_field.presenting.wording import Words


class Panel(NamedTuple):
    """Some or all of a finding's estimates."""

    finding: Finding
    rows: Sequence[Estimate]


def plot_forest(table: pd.DataFrame) -> Figure:
    """Each estimate with its 95% interval, one panel an outcome.

    Args:
        table: From ``tabulate_prevalence``. What a report hides is left out, but nothing is
            rounded.

    Returns:
        A figure, in which a hollow dot marks a group of fewer than 25 respondents.

    Example:
        >>> import rds_core as rds
        >>> from rds_field.plots import plot_forest
        >>> survey = rds.Survey(recruiter=range(-1, 23), degree=[5] * 24)
        >>> survey.data["hiv"], survey.data["sex"] = ["yes", "no", "no"] * 8, ["f", "m"] * 12
        >>> figure = plot_forest(rds.tabulate_prevalence(survey, "hiv", by="sex"))
        >>> [name.get_text() for name in figure.axes[0].get_yticklabels()]
        ['Everyone', 'sex: f', 'sex: m']
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError("plot_forest needs what tabulate_prevalence returns.")
    found = findings(read_estimates(table))
    if not (panels := [Panel(each, each.estimated) for each in found if each.estimated]):
        raise InputError("The table holds no estimate to plot.")
    return draw_forest(panels, Words())


def draw_forest(panels: Sequence[Panel], words: Words) -> Figure:
    """The panels of shares have the same scale."""
    heights = [len(panel.rows) + 0.6 for panel in panels]
    size = (6, 0.27 * sum(heights) + 0.7 * len(panels) + 0.3)
    figure, grid = new_figure(len(panels), size=size, squeeze=False, height_ratios=heights)
    shares = [row.value for panel in panels for row in panel.rows if row.level and row.value]
    right = min(1.02, max([0.01, *(1.08 * (share.upper or share.middle) for share in shares)]))
    for panel, axes in zip(panels, grid[:, 0], strict=True):
        _draw(axes, panel, words)
        if panel.rows[0].level is not None:
            axes.set_xlim(-0.02 * right, right)
            axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0 if right > 0.2 else 1))
    axes.set_xlabel("Estimate and 95% interval")
    return figure


def _draw(axes: Axes, panel: Panel, words: Words) -> None:
    finding, rows = panel
    places = range(len(rows))
    estimate, lower, upper = np.array([row.value for row in rows], float).T
    colours: Any = [INK if row.group is None else BLUE for row in rows]
    fills = ["white" if row.few else colour for row, colour in zip(rows, colours, strict=True)]
    axes.hlines(places, lower, upper, colors=colours, linewidth=1.6)
    sns.scatterplot(x=estimate, y=places, s=45, linewidth=1.4, zorder=3, ax=axes)
    axes.collections[-1].set(facecolor=fills, edgecolor=colours)
    names = [words.row(row, finding) for row in rows]
    names = [name if len(name) < 36 else f"{name[:16]}…{name[-18:]}" for name in names]
    axes.set_yticks(places, names, parse_math=False)
    title = "\n".join(wrapped(words.title(finding), 46, most_lines=3))
    axes.set_title(title, loc="left", size=10, parse_math=False)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x", color="#e3e3e3")
    axes.set_axisbelow(True)

"""Failure rates, laid out as Fig 8 of Khan et al. (2018)."""

from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rds_field.plots.layers import colours_of
from rds_field.plots.style import PALETTE, NotebookFigure, label, thousands
from rds_papers.khan2018.design import by_design, design_sentences
from rds_papers.khan2018.plots.boxes import title_lines

_INCHES = 10  # the width and the height of one design's panels


def failure_figure(
    rates: pd.DataFrame, title: str, palette: Any = PALETTE, cmap: Any = "Blues"
) -> Figure:
    """Fig 8: how often each estimator gives no estimate.

    Args:
        rates: The result of ``failure_rates``, for all five estimators. If it has a column
            ``published_failure_rate``, that is drawn too.
        title: The title of the figure.
        palette: The colours of the lines, as seaborn takes them.
        cmap: The matplotlib colour map of the heatmaps.

    Returns:
        A figure with panels (a) to (e) as lines, and (f) as heatmaps. Several designs stand side
        by side, each with all six panels.

    >>> from rds_papers.khan2018 import failure_figure, failure_rates, sweep
    >>> trials = sweep(
    ...     ["n1", "n2", "n3", "n2_psi", "n3_psi"], families=["poisson"], populations=[2000],
    ...     mean_degrees=[3], sample_sizes=[50], hash_sizes=[2000], graphs=2, samples=10,
    ... )
    >>> figure = failure_figure(failure_rates(trials, hashed_sample_size=50), title="Failures")
    >>> [axes.get_title() for axes in figure.axes[:5]]
    ['(a) n1', '(b) n2', '(c) n3', '(d) n2ψ, r = 50', '(e) n3ψ, r = 50']
    """
    sizes, codes = (rates[name].map("{:,.0f}".format) for name in ("sample_size", "hash_size"))
    rates = rates.assign(line=("r = " + sizes).where(rates["panel"] < "d", "|Ω| = " + codes))
    designs = list(by_design(rates))
    lines = title_lines(title, design_sentences(rates), _INCHES * len(designs))
    above = 0.21 * (len(lines) - 1) + 0.3 * (len(designs) > 1)
    height = _INCHES + above
    figure = NotebookFigure(figsize=(_INCHES * len(designs), height))
    figure.suptitle("\n".join(lines), fontsize=13 if len(lines) == 1 else 12, y=1 - 0.1 / height)
    for k, (words, rows) in enumerate(designs):
        left, middle, right = ((k + share) / len(designs) for share in (0.09, 0.535, 0.98))
        margins = {"left": left, "right": right, "top": 9.2 / height, "bottom": 0.7 / height}
        grid = figure.add_gridspec(3, 6, hspace=0.5, wspace=0.9, **margins)
        _draw_lines(figure, grid, rows, rates, palette)
        _draw_heatmaps(figure, grid, rows, rates, cmap)
        if len(designs) > 1:
            figure.text(middle, 9.6 / height, f"With {words}", ha="center", size=15, weight="bold")
    return figure


def _draw_lines(
    figure: Figure, grid: GridSpec, rows: pd.DataFrame, rates: pd.DataFrame, palette: Any
) -> None:
    """Panels (a) to (e) of one design's ``rows``, on scales that hold all the ``rates``."""
    colours = colours_of(rates.sort_values("panel", kind="stable")["line"], palette)
    places = (grid[0, :2], grid[0, 2:4], grid[0, 4:], grid[1, :3], grid[1, 3:])
    for letter, place in zip("abcde", places, strict=True):
        alike = rates["panel"].isin(list("abc" if letter in "abc" else "de"))
        top = 1.1 * max(rates[alike].filter(regex="failure_rate$").max().max(), 0.01)
        _lines(figure.add_subplot(place), rows[rows["panel"] == letter], colours, top)


def _draw_heatmaps(
    figure: Figure, grid: GridSpec, rows: pd.DataFrame, rates: pd.DataFrame, cmap: Any
) -> None:
    """Panel (f), likewise."""
    heat, darkest = rows[rows["panel"] == "f"], rates.query("panel == 'f'")["failure_rate"].max()
    shades = {"cmap": cmap, "vmin": 0, "vmax": max(darkest, 0.01), "cbar": False}
    row = grid[2, :].subgridspec(1, heat["hash_size"].nunique(), wspace=0.08)
    for k, (hash_size, panel) in enumerate(heat.groupby("hash_size")):
        table = panel.pivot(index="population", columns="sample_size", values="failure_rate")
        table = table[::-1].rename(index="{:,}".format, columns="{:,}".format)
        axes = figure.add_subplot(row[k])
        sns.heatmap(
            table, annot=True, fmt=".1%", xticklabels=1, yticklabels=k == 0, **shades, ax=axes
        )
        axes.set(xlabel="Sample size r", ylabel="Population n" * (k == 0))
        axes.tick_params(labelrotation=0)
        axes.set_title(f"|Ω| = {hash_size:,} codes", fontsize=10)
    area = grid[2, :].get_position(figure)
    heading = "(f) n3ψ, by population, sample size and number of codes"
    figure.text(area.intervalx.mean(), area.y1 + 0.03, heading, ha="center", fontsize=11)


def _lines(axes: Axes, panel: pd.DataFrame, colours: Any, top: float) -> None:
    style = {"palette": colours, "marker": "o", "markersize": 5, "errorbar": None, "clip_on": False}
    sns.lineplot(panel, x="population", y="failure_rate", hue="line", **style, ax=axes)
    if "published_failure_rate" in panel:
        printed = panel["population"], panel["published_failure_rate"]
        axes.plot(*printed, "o", color="black", fillstyle="none", label="published", clip_on=False)
    letter, estimator = panel[["panel", "estimator"]].iloc[0]
    at = f", r = {panel['sample_size'].max():,}" if letter in "de" else ""
    axes.set_title(f"({letter}) {label(estimator)}{at}", fontsize=11)
    axes.set(xlabel="Population n", ylim=(0, top), ylabel="Trials that fail" * (letter in "ad"))
    sns.despine(ax=axes)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=int(top < 0.06)))
    thousands(axes.xaxis)
    starts_high = panel["failure_rate"].min() > top / 2
    axes.legend(loc="lower right" if starts_high else "upper left", frameon=False)

"""Box plots from the rows of ``box_statistics``, laid out as in Khan et al. (2018)."""

import itertools
from dataclasses import replace
from typing import Any

import pandas as pd
import seaborn.objects as so
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from rds_core.errors import InputError
from rds_field.plots.layers import colours_of, draw
from rds_field.plots.style import (
    BLUE,
    FAMILY_COLOURS,
    INK,
    ORANGE,
    TRUTH,
    NotebookFigure,
    label,
    thousands,
)

ESTIMATOR_COLOURS = (ORANGE, BLUE)
_BOX = so.Bars(width=0.8, alpha=1, edgewidth=0)
_WHISKERS = so.Range(color=INK, linewidth=0.8)
_MEDIAN = so.Dash(width=0.8, color=INK, linewidth=1.5)
_HEADINGS = {"sample_size": "sample size r = {:,}", "hash_size": "|Ω| = {:,} codes"}
_PUBLISHED = {
    "Published median": (["published_median"], "o"),
    "Published quartiles": (["published_q1", "published_q3"], "x"),
}


def box_plot(
    boxes: pd.DataFrame,
    colour: str,
    palette: Any,
    box: so.Mark = _BOX,
    whiskers: so.Mark = _WHISKERS,
    median: so.Mark = _MEDIAN,
) -> so.Plot:
    """A box for each row, at its ``place``.

    ``seaborn.boxplot`` and ``so.Dodge`` each take twice as long over a grid of 180 boxes.
    """
    # seaborn fails on a repeated index, on a category with no colour, and if no box has a height.
    boxes = boxes.reset_index(drop=True)
    colours = colours_of(boxes[colour], palette)
    boxes["q3"] *= 1 + 1e-12
    behind = replace(whiskers, artist_kws={"zorder": 0.6} | whiskers.artist_kws)
    return (
        so.Plot(boxes, x="place")
        .add(behind, ymin="low", ymax="high", orient="x")
        .add(box, baseline="q1", y="q3", color=colour, orient="x", legend=False)
        .add(median, y="median", orient="x")
        .scale(color=so.Nominal(colours, order=list(colours)))
    )


def box_grid(
    boxes: pd.DataFrame, across: str, title: str, palette: Any = FAMILY_COLOURS, **marks: so.Mark
) -> Figure:
    """Figs 1-3, 5 and 6: boxes of estimates, by family and mean degree.

    Args:
        boxes: The rows of one estimator from ``box_statistics(trials, BOX_SETTINGS)``.
        across: The setting that changes from column to column: "sample_size" or "hash_size".
        title: The title of the figure.
        palette: The colours of the families, as seaborn takes them.
        marks: The seaborn marks for the ``box``, the ``whiskers`` and the ``median``.

    Returns:
        A figure with a row of panels for each population. Each row is one matplotlib ``Axes``.

    >>> from rds_papers.khan2018 import BOX_SETTINGS, box_grid, box_statistics, sweep
    >>> trials = sweep(
    ...     ["n3"], families=["poisson", "exponential"], populations=[1000], mean_degrees=[5],
    ...     sample_sizes=[100, 200], graphs=2, samples=10,
    ... )
    >>> figure = box_grid(box_statistics(trials, BOX_SETTINGS), "sample_size", title="n3")
    >>> [text.get_text() for text in figure.legends[0].texts]
    ['Poisson', 'Exponential', 'True size']
    """
    if boxes.empty or ("estimator" in boxes and boxes["estimator"].nunique() > 1):
        raise InputError("box_grid draws the boxes of one estimator. Give it that one's rows.")
    slot, families = pd.factorize(boxes["family"])
    shift = 0.84 * ((slot + 0.5) / len(families) - 0.5)
    boxes = _placed(boxes.assign(row=boxes["population"]), across, "mean_degree", shift)
    figure = _panels(box_plot(boxes, "family", palette, **marks).share(y=False), boxes, title)
    _label_columns(figure.axes[0], [_HEADINGS[across].format(v) for v in _levels(boxes[across])])
    _label_groups(figure.axes[-1], boxes, "mean_degree", "Mean degree λ")
    for axes, population in zip(figure.axes, _levels(boxes["population"]), strict=True):
        axes.set_ylabel(f"Estimated size\n(true size {population:,})")
    keys = [Patch(color=c, label=label(f)) for f, c in colours_of(families, palette).items()]
    return _with_legend(figure, keys, "True size")


def network_boxes(
    boxes: pd.DataFrame,
    population: int,
    title: str,
    palette: Any = ESTIMATOR_COLOURS,
    **marks: so.Mark,
) -> Figure:
    """Fig 7: boxes of estimates on one network, by sample size.

    Args:
        boxes: The result of ``box_statistics``, by estimator, sample_size and hash_size.
        population: The true size.
        title: The title of the figure.
        palette: The colours of the estimators, as seaborn takes them.
        marks: The seaborn marks for the ``box``, the ``whiskers`` and the ``median``.

    Returns:
        A figure with a row for each estimator and a column for each hash size.

    >>> import rds_core as rds
    >>> from rds_papers.khan2018 import box_statistics, network_boxes, sweep_network
    >>> network = rds.random_network("poisson", population=1000, mean_degree=5, rng=1)
    >>> trials = sweep_network(network, "n3_psi", sample_sizes=[200], hash_sizes=[2000], samples=20)
    >>> boxes = box_statistics(trials, ["estimator", "sample_size", "hash_size"])
    >>> network_boxes(boxes, 1000, title="One network").axes[0].texts[0].get_text()
    '(a) n3ψ, |Ω| = 2,000 codes'
    """
    if boxes.empty:
        raise InputError("network_boxes has nothing to draw: the table has no rows.")
    row, estimators = pd.factorize(boxes["estimator"])
    boxes = _placed(boxes.assign(row=row, population=population), "hash_size", "sample_size")
    figure = _panels(box_plot(boxes, "estimator", palette, **marks), boxes, title)
    figure.subplots_adjust(hspace=0.22)
    codes = [_HEADINGS["hash_size"].format(size) for size in _levels(boxes["hash_size"])]
    letters = map(chr, itertools.count(ord("a")))
    for axes, name in zip(figure.axes, estimators, strict=True):
        _label_columns(axes, [f"({next(letters)}) {label(name)}, {each}" for each in codes])
        axes.set(ylabel="Estimated size", ylim=0)
    _label_groups(figure.axes[-1], boxes, "sample_size", "Sample size r")
    return _with_legend(figure, [], f"True size ({population:,})")


def _levels(values: pd.Series) -> list[Any]:
    return sorted(values.unique())


def _placed(boxes: pd.DataFrame, across: str, along: str, shift: Any = 0) -> pd.DataFrame:
    """A row of panels is one pair of axes, which draws three times faster. Panels are 1 wide."""
    column, _ = pd.factorize(boxes[across], sort=True)
    group, groups = pd.factorize(boxes[along], sort=True)
    middle = column + (group + 0.6) / (len(groups) + 0.2)
    return boxes.assign(column=column, middle=middle, place=middle + shift / (len(groups) + 0.2))


def _panels(plot: so.Plot, boxes: pd.DataFrame, title: str) -> Figure:
    """Margins are fixed in inches: fitting them would take longer than the drawing."""
    rows, columns = _levels(boxes["row"]), boxes["column"].nunique()
    width, height = max(9.5, 1.1 + 2.8 * columns), 1.9 + 2.15 * len(rows)
    figure = NotebookFigure(figsize=(width, height))
    figure.subplots_adjust(1.15 / width, 0.75 / height, 1 - 0.15 / width, 1 - 1.3 / height, 0, 0.12)
    figure.suptitle(title, y=1 - 0.12 / height, fontsize=13)
    draw(plot.facet(row="row", order=rows).share(x=False), figure)
    for axes, (_, row) in zip(figure.axes, boxes.groupby("row"), strict=True):
        axes.set(title="", xlabel="", xticks=[], xlim=(0, columns))
        axes.axhline(row["population"].iloc[0], **TRUTH)
        for name, (values, marker) in _PUBLISHED.items() if "published_q1" in row else ():
            points = row["place"], row[values].to_numpy(float)
            axes.plot(*points, marker, color="black", mfc="white", ms=3.4, zorder=3, label=name)
        for border in range(1, columns):
            axes.axvline(border, color=INK, linewidth=0.8)
        axes.yaxis.set_major_locator(MaxNLocator(5))
        thousands(axes.yaxis)
    return figure


def _label_columns(axes: Axes, names: list[str], height: float = 1.03, size: float = 11) -> None:
    for k, name in enumerate(names):
        axes.text(
            k + 0.5, height, name, transform=axes.get_xaxis_transform(), ha="center", size=size
        )


def _label_groups(axes: Axes, boxes: pd.DataFrame, along: str, name: str) -> None:
    groups = boxes.drop_duplicates("middle")
    axes.set_xticks(groups["middle"], [f"{value:,g}" for value in groups[along]])
    _label_columns(axes, [name] * boxes["column"].nunique(), -0.25, 10)


def _with_legend(figure: Figure, keys: list[Any], truth: str) -> Figure:
    lines = figure.axes[0].lines
    lines[0].set_label(truth)
    shown = [truth, *_PUBLISHED]
    keys += {line.get_label(): line for line in lines if line.get_label() in shown}.values()
    top = 1 - 0.7 / figure.get_figheight()
    place: dict[str, Any] = {"loc": "center", "bbox_to_anchor": (0.5, top)}
    columns = len(keys) if len(keys) <= 6 else 4
    figure.legend(handles=keys, ncols=columns, frameon=False, columnspacing=1.2, **place)
    return figure

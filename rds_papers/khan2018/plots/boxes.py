"""Box plots from the rows of ``box_statistics``, laid out as in Khan et al. (2018)."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import seaborn.objects as so
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from rds_core.support.errors import InputError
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
from rds_papers.failed_trials import add_failure_key, many_failed, mark_failures
from rds_papers.khan2018.columns import Columns, choose_columns
from rds_papers.khan2018.design import in_words, is_the_papers

ESTIMATOR_COLOURS = (ORANGE, BLUE)
_BOX = so.Bars(width=0.8, alpha=1, edgewidth=0)
_WHISKERS = so.Range(color=INK, linewidth=0.8)
_MEDIAN = so.Dash(width=0.8, color=INK, linewidth=1.5)
_HEADINGS = {"sample_size": "sample size r = {:,}", "hash_size": "|Ω| = {:,} codes"}
_LIGHTEST = 0.6  # the share of white in the last estimator's boxes
_LINE = 0.21  # inches for a line of a title, a key or a heading
_LETTERS_AN_INCH = 10.5  # in a title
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
    boxes: pd.DataFrame,
    across: str | Sequence[str],
    title: str,
    palette: Any = FAMILY_COLOURS,
    **marks: so.Mark,
) -> Figure:
    """Figs 1-3, 5 and 6: boxes of estimates, by family and mean degree.

    Several estimators stand side by side, in shades of their family's colour. A box that has lost
    over a tenth of its trials is marked.

    Args:
        boxes: The result of ``box_statistics(trials)``.
        across: The setting that changes from column to column, such as "hash_size". If the design
            has several values, such as of ``seeds``, those make the columns instead, and this
            setting is held at its middle value. To keep it, give a list: ``["hash_size"]``.
        title: The title of the figure. Lines are added on what differs from the paper, and on
            what is held fixed.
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
    if boxes.empty:
        raise InputError("box_grid has nothing to draw: the table has no rows.")
    columns = choose_columns(boxes, across)
    boxes, colours, keys = _side_by_side(_in_every_column(columns), palette)
    shift = 0.84 * ((boxes["slot"] + 0.5) / len(colours) - 0.5)
    boxes = _placed(boxes.assign(row=boxes["population"]), columns.settings, "mean_degree", shift)
    plot = box_plot(boxes, "slot", colours, **marks).share(y=False)
    figure = _panels(plot, boxes, title, columns, keys, "True size")
    _label_columns(figure.axes[0], _headings(boxes, columns.settings))
    _label_groups(figure.axes[-1], boxes, "mean_degree", "Mean degree λ")
    for axes, population in zip(figure.axes, _levels(boxes["population"]), strict=True):
        axes.set_ylabel(f"Estimated size\n(true size {population:,})")
    return figure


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
        A figure with a row for each estimator and a column for each hash size. If the design
        has several values, those make the columns instead, as in ``box_grid``.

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
    columns = choose_columns(boxes, "hash_size", along="sample_size")
    boxes = _in_every_column(columns)
    row, estimators = pd.factorize(boxes["estimator"])
    boxes = _placed(boxes.assign(row=row, population=population), columns.settings, "sample_size")
    plot = box_plot(boxes, "estimator", palette, **marks)
    figure = _panels(plot, boxes, title, columns, [], f"True size ({population:,})")
    figure.subplots_adjust(hspace=0.12 + 0.1 * len(columns.settings))
    headings = _headings(boxes, columns.settings)
    letters = map(chr, itertools.count(ord("a")))
    for axes, name in zip(figure.axes, estimators, strict=True):
        _label_columns(axes, [f"({next(letters)}) {label(name)}, {each}" for each in headings])
        axes.set(ylabel="Estimated size", ylim=0)
    _label_groups(figure.axes[-1], boxes, "sample_size", "Sample size r")
    return figure


def title_lines(title: str, sentences: Sequence[str], inches: float) -> list[str]:
    """The title, and then these sentences in lines that fit a figure of this width."""
    lines = title.split("\n")
    for sentence in sentences:
        first, *phrases = re.split("(?<=,) ", sentence)  # a line ends only at a comma
        lines.append(first)
        for phrase in phrases:
            if len(lines[-1] + phrase) < _LETTERS_AN_INCH * inches:
                lines[-1] += f" {phrase}"
            else:
                lines.append(phrase)
    return lines


def _levels(values: pd.Series) -> list[Any]:
    return sorted(values.unique())


def _in_every_column(columns: Columns) -> pd.DataFrame:
    """An estimator that needs no codes stands beside the others at every hash size."""
    boxes = columns.boxes
    if "hash_size" not in columns.settings or boxes["hash_size"].isna().all():
        return boxes
    plain = boxes["hash_size"].isna()
    copies = [boxes[plain].assign(hash_size=size) for size in _levels(boxes["hash_size"].dropna())]
    return pd.concat([*copies, boxes[~plain]], ignore_index=True) if plain.any() else boxes


def _side_by_side(boxes: pd.DataFrame, palette: Any) -> tuple[pd.DataFrame, dict, list[Patch]]:
    """The boxes with the ``slot`` of their family and estimator, each slot's colour, and keys."""
    family, families = pd.factorize(boxes["family"])
    estimator, estimators = pd.factorize(boxes.get("estimator", pd.Series("", boxes.index)))
    of_family = colours_of(families, palette)
    whites = np.linspace(0, _LIGHTEST, len(estimators))
    colours = [_lighter(colour, white) for colour in of_family.values() for white in whites]
    keys = [Patch(color=colour, label=label(name)) for name, colour in of_family.items()]
    if len(estimators) > 1:
        for name, white in zip(estimators, whites, strict=True):
            keys.append(Patch(color=_lighter("0.3", white), label=label(name)))
    return boxes.assign(slot=family * len(estimators) + estimator), dict(enumerate(colours)), keys


def _lighter(colour: Any, white: float) -> str:
    red, green, blue = (part + white * (1 - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))


def _placed(boxes: pd.DataFrame, across: list[str], along: str, shift: Any = 0) -> pd.DataFrame:
    """A row of panels is one pair of axes, which draws three times faster. Panels are 1 wide."""
    column = boxes.groupby(across, dropna=False, observed=True).ngroup()
    group, groups = pd.factorize(boxes[along], sort=True)
    middle = column + (group + 0.6) / (len(groups) + 0.2)
    boxes = boxes.assign(column=column, middle=middle, place=middle + shift / (len(groups) + 0.2))
    if boxes.duplicated(["row", "place"]).any():
        raise InputError(
            "Some boxes would hide others, as they differ only in a setting that the figure does "
            "not show. Choose one value of that setting, or name it in across."
        )
    return boxes


def _headings(boxes: pd.DataFrame, across: list[str]) -> list[str]:
    """Each column's heading, with a line for each of its settings."""
    columns = boxes.drop_duplicates("column").sort_values("column")
    return [
        "\n".join(_heading(name, column[name]) for name in across)
        for column in columns.to_dict("records")
    ]


def _heading(name: str, value: Any) -> str:
    if name in _HEADINGS and pd.notna(value):
        return _HEADINGS[name].format(value)
    words = in_words(name, value)
    return f"{words} (default)" if is_the_papers(name, value) else words


def _panels(
    plot: so.Plot, boxes: pd.DataFrame, title: str, across: Columns, keys: list[Any], truth: str
) -> Figure:
    """Margins are fixed in inches: fitting them would take longer than the drawing."""
    rows, columns = _levels(boxes["row"]), boxes["column"].nunique()
    width = max(9.5, 1.1 + 2.8 * columns, 1.1 + 0.125 * boxes["place"].nunique())
    lines = title_lines(title, across.sentences, width)
    below_title = 0.12 + _LINE * len(lines)
    top = below_title + 0.76 + _LINE * len(across.settings)
    bottom = 0.75 + _LINE * many_failed(boxes).any()
    height = top + bottom + 2.15 * len(rows) - 0.15
    figure = NotebookFigure(figsize=(width, height))
    figure.subplots_adjust(
        1.15 / width, bottom / height, 1 - 0.15 / width, 1 - top / height, 0, 0.12
    )
    figure.suptitle("\n".join(lines), y=1 - 0.12 / height, fontsize=13 if len(lines) == 1 else 12)
    draw(plot.facet(row="row", order=rows).share(x=False), figure)
    for axes, (_, row) in zip(figure.axes, boxes.groupby("row"), strict=True):
        axes.set(title="", xlabel="", xticks=[], xlim=(0, columns))
        axes.axhline(row["population"].iloc[0], label=truth, **TRUTH)
        for name, (values, marker) in _PUBLISHED.items() if "published_q1" in row else ():
            points = row["place"], row[values].to_numpy(float)
            axes.plot(*points, marker, color="black", mfc="white", ms=3.4, zorder=3, label=name)
        for border in range(1, columns):
            axes.axvline(border, color=INK, linewidth=0.8)
        mark_failures(axes, row["place"], row, row["population"].iloc[0])
        axes.yaxis.set_major_locator(MaxNLocator(5))
        thousands(axes.yaxis)
    _add_legend(figure, keys, truth, 1 - (below_title + 0.37) / height)
    add_failure_key(figure, boxes)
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


def _add_legend(figure: Figure, keys: list[Any], truth: str, height: float) -> None:
    shown = [truth, *_PUBLISHED]
    lines = {line.get_label(): line for line in figure.axes[0].lines if line.get_label() in shown}
    keys = [*keys, *lines.values()]
    place: dict[str, Any] = {"loc": "center", "bbox_to_anchor": (0.5, height)}
    columns = len(keys) if len(keys) <= 6 else max(4, math.ceil(len(keys) / 3))
    figure.legend(handles=keys, ncols=columns, frameon=False, columnspacing=1.2, **place)

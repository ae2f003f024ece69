"""The forest plot of a consensus: each source, the consensus, and that without each source."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from rds_core.size_estimate import SizeEstimate, sources_of, weight_text
from rds_core.support.errors import InputError
from rds_field.plots.style import (
    BLUE,
    GREY,
    INK,
    NAME_WIDTH,
    label_rows,
    new_figure,
    thousands,
    wrapped,
)
from rds_field.presenting.wording import size_title

_MARGIN = 1.25  # the axis reaches this many times beyond the furthest end


class _Row(NamedTuple):
    name: str
    size: SizeEstimate
    colour: str
    marker: str
    area: float
    weight: str = ""


def plot_consensus(size: SizeEstimate) -> Figure:
    """Each source of a size with its weight, the consensus, and the consensus without each.

    Args:
        size: What ``combine_sizes`` returned, or another result that holds a consensus.

    Returns:
        A figure. An arrow marks a source that is only a lower bound.

    Example:
        >>> import rds_core as rds
        >>> from rds_field.plots import plot_consensus
        >>> sizes = {"Clinic": (2000, 1400, 2900), "Mapping": (2600, 1800, 3900)}
        >>> axes = plot_consensus(rds.combine_sizes(sizes)).axes[0]
        >>> [name.get_text() for name in axes.get_yticklabels()]
        ['Clinic', 'Mapping', 'Consensus', 'Without Clinic', 'Without Mapping']
    """
    if not isinstance(size, SizeEstimate) or not sources_of(size.ranked):
        raise InputError("plot_consensus needs a consensus, such as combine_sizes returns.")
    consensus = next(each for each in size.ranked if each.sources)
    rows = _rows(consensus)
    lines = max(2, *(len(wrapped(row.name, NAME_WIDTH, most_lines=4)) for row in rows))
    figure, axes = new_figure(size=(6.4, 0.17 * lines * len(rows) + 1))
    ends = [end for row in rows for end in (row.size.lower, row.size.upper) if end]
    left, right = min(ends) / _MARGIN, max(ends) * _MARGIN
    for place, row in enumerate(rows):
        _draw(axes, place, row, right)
    axes.axvspan(consensus.lower, consensus.upper, color=GREY, alpha=0.15, linewidth=0, zorder=0)
    axes.axhline(len(consensus.sources) + 0.5, color=GREY, linewidth=0.6)
    label_rows(axes, [row.name for row in rows], lines)
    _log_axis(axes, left, right)
    for place, text in enumerate(["Weight", *(row.weight for row in rows)], -1):
        axes.text(1.02, place, text, transform=axes.get_yaxis_transform(), va="center", size=9)
    return figure


def _rows(consensus: SizeEstimate) -> list[_Row]:
    sources = [
        _Row(size_title(x.size), x.size, BLUE, "s", 15 + 150 * x.weight, weight_text(x))
        for x in consensus.sources
    ]
    without = [
        _Row(f"Without {size_title(x.size, in_a_sentence=True)}", x.without, GREY, "D", 25)
        for x in consensus.sources
        if x.without
    ]
    return [*sources, _Row("Consensus", consensus, INK, "D", 80), *without]


def _draw(axes: Axes, place: int, row: _Row, right: float) -> None:
    size = row.size
    if size.upper is None:
        tip = right / _MARGIN**0.3
        axes.hlines(place, size.lower or 0, tip, color=row.colour, linewidth=1.6, linestyle=":")
        axes.plot([size.lower or 0], [place], "|", color=row.colour, markersize=9)
        axes.plot([tip], [place], ">", color=row.colour)
    else:
        axes.hlines(place, size.lower or 0, size.upper, color=row.colour, linewidth=1.6)
        axes.scatter(
            [size.estimate or 0], [place], row.area, row.colour, marker=row.marker, zorder=3
        )


def _log_axis(axes: Axes, left: float, right: float) -> None:
    """With three to six round numbers, however far the axis reaches."""
    axes.set(xscale="log", xlim=(left, right), xlabel="People, with the 95% interval (log scale)")
    powers_of_ten = np.log10(right / left)
    steps = (1, 2, 3, 5, 7) if powers_of_ten < 1 else (1, 2, 5) if powers_of_ten < 1.7 else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=5))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.tick_params(axis="x", labelsize=9)
    thousands(axes.xaxis)

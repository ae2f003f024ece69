"""The look that all figures share."""

import textwrap
import unicodedata
from collections.abc import Sequence
from io import BytesIO
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

# Okabe and Ito's palette, which stays distinct in the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#F0E442",
)  # fmt: skip
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW)
INK, GREY = "#222222", "#999999"
TRUTH: dict[str, Any] = {"color": INK, "linewidth": 1, "linestyle": "--", "zorder": 1}
OPEN_FRAME: dict[Any, Any] = {"axes.spines.top": False, "axes.spines.right": False}
NAME_WIDTH = 34
"""The characters in one line of a row's name."""
_NAME_HEIGHT = 0.88  # of a row

FAMILY_COLOURS = {
    "lognormal": BLUE,
    "poisson": ORANGE,
    "exponential": GREEN,
    "barabasi_albert": RED,
    "erdos_renyi": PURPLE,
    "uniform_attachment": SKY,
}
_LABELS = {
    "lognormal": "Lognormal",
    "poisson": "Poisson",
    "exponential": "Exponential",
    "barabasi_albert": "Barabási-Albert",
    "erdos_renyi": "Erdős-Rényi",
    "uniform_attachment": "Uniform attachment",
    "n2_psi": "n2ψ",
    "n3_psi": "n3ψ",
    "sspse": "SS-PSE",
}


def label(name: str) -> str:
    """A family's or a method's name as figures print it."""
    return _LABELS.get(name, name)


def wrapped(text: str, width: int, most_lines: int) -> list[str]:
    """Text as short lines. A vowel sign, as in Thai, stays on the line of its letter."""
    lines = textwrap.wrap(text, width, max_lines=most_lines, placeholder="…") or [""]
    for k in range(1, len(lines)):
        while lines[k] and unicodedata.category(lines[k][0]).startswith("M"):
            lines[k - 1] += lines[k][0]
            lines[k] = lines[k][1:]
    return lines


def label_rows(axes: Axes, names: Sequence[str], most_lines: int = 2) -> None:
    """Name the rows at 0, 1, 2…, from the top down.

    Each line of a name is a label of its own, so that it ends at the axis in any font.
    """
    labels = {}
    for place, name in enumerate(names):
        lines = wrapped(name, NAME_WIDTH, most_lines)
        for k, line in enumerate(lines):
            labels[place + _NAME_HEIGHT / most_lines * (k - (len(lines) - 1) / 2)] = line
    axes.set_yticks(list(labels), list(labels.values()), parse_math=False, size=9)
    axes.set_ylim(len(names) - 0.45, -0.55)
    axes.tick_params(axis="y", length=0)


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    size: tuple[float, float] = (8, 4.5),
    layout: Any = "constrained",
    **subplots: Any,
) -> tuple[Figure, Any]:
    """A figure and its axes, as ``pyplot.subplots`` gives them, but needing no screen.

    Args:
        rows, columns: The numbers of rows and of columns of panels.
        size: The width and the height, in inches.
        layout: The name of matplotlib's layout engine.
        subplots: Other arguments of ``Figure.subplots``, such as ``sharey=True``.

    Returns:
        The figure, and its axes: one ``Axes`` for a single panel, or else an array of them.

    >>> from rds_field.plots import new_figure
    >>> figure, axes = new_figure(2, 3, size=(9, 5), sharey=True)
    >>> axes.shape
    (2, 3)
    """
    with matplotlib.rc_context(OPEN_FRAME):
        figure = NotebookFigure(figsize=size, layout=layout)
        return figure, figure.subplots(rows, columns, **subplots)


class NotebookFigure(Figure):
    """A figure that shows in Jupyter although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := BytesIO(), format="png", dpi=100)
        return image.getvalue()


def legend_below(figure: Figure, **style: Any) -> Figure:
    """Replace the panels' legends by one row under the figure, with each label once."""
    keys: dict[str, Any] = {}
    for axes in figure.axes:
        keys |= {
            label(name): key for key, name in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        axes.legend_ = None
    row: dict[str, Any] = {"loc": "outside lower center", "ncols": len(keys), "frameon": False}
    figure.legend(keys.values(), keys, **row, **style)
    return figure


def thousands(*axes: Axis) -> None:
    """Print these axes' ticks with thousands separators."""
    for axis in axes:
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))

"""Drawing with seaborn's objects interface, which takes summaries as well as single values."""

from collections.abc import Iterable
from typing import Any

import matplotlib
import seaborn as sns
import seaborn.objects as so
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rds_field.plots.style import OPEN_FRAME, YELLOW

_SPARE = ("#8F6BD9", "#882255", "#8DB600", YELLOW)  # far from the six families' colours, and grey


def draw(plot: so.Plot, target: Figure | Axes, legend: str = "outside right center") -> None:
    """Draw in the current style, as seaborn's functions do. A Plot would bring its own."""
    theme = {name: matplotlib.rcParams[name] for name in so.Plot.config.theme}
    figure = target.figure
    earlier = len(figure.legends)
    plot.theme(theme | OPEN_FRAME).on(target).plot()
    for added in figure.legends[earlier:]:
        added.set(bbox_to_anchor=None, loc=legend, frame_on=False)


def colours_of(levels: Iterable[Any], palette: Any) -> dict[Any, Any]:
    """A colour for each level, from a dictionary, a list or the name of a seaborn palette.

    A level that a dictionary lacks gets a colour that the dictionary does not use.
    """
    levels = list(dict.fromkeys(levels))
    if isinstance(palette, dict):
        spare = [each for each in _SPARE if each not in palette.values()]
        others = iter([*spare, *sns.color_palette("husl", len(levels)).as_hex()])
        return {level: palette[level] if level in palette else next(others) for level in levels}
    return dict(zip(levels, sns.color_palette(palette, len(levels)), strict=True))

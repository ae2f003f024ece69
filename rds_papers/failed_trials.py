"""Saying how many trials gave no estimate, in a box plot and in a finding.

A box leaves those trials out, and they are mostly the ones that would have given the largest
estimates. So a box that has lost many looks lower and more precise than its estimator is.
"""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from rds_field.plots.style import INK

MANY = 0.1  # a larger share of failed trials is marked
KEY = "More than 10% of the trials gave no estimate. The number is their share; the box omits them."
_MARK: dict[str, Any] = {"marker": "v", "color": INK, "markersize": 4.5, "linestyle": "none"}
_HEADROOM = 0.2  # of a panel's height, for a mark and its number


def many_failed(boxes: pd.DataFrame) -> pd.Series:
    """Whether each row has lost more than a tenth of its trials. False without the counts."""
    if "failures" not in boxes or "trials" not in boxes:
        return pd.Series(False, boxes.index)
    return boxes["failures"] / boxes["trials"] > MANY


def lost_trials(box: pd.Series) -> str:
    """The failures of one row, such as "464 of 900 trials gave no estimate"."""
    return f"{box['failures']:,.0f} of {box['trials']:,.0f} trials gave no estimate"


def failures_in_words(boxes: pd.DataFrame, what: str = "boxes") -> str:
    """Two sentences to stand beside a finding that rests on these rows, or "" if few failed."""
    losing = boxes[many_failed(boxes)]
    if losing.empty:
        return ""
    worst = losing.iloc[(losing["failures"] / losing["trials"]).argmax()]
    return (
        f"In {len(losing):,} of the {len(boxes):,} {what}, more than a tenth of the trials failed "
        f"and are left out. At worst, {lost_trials(worst)}."
    )


def mark_failures(axes: Axes, places: Iterable[float], boxes: pd.DataFrame, truth: float) -> None:
    """Mark each box that has lost many trials, above its whisker (``high``).

    Where all trials failed there is no box, and the mark stands on the line of the ``truth``.
    """
    marked = boxes.assign(place=list(places), top=boxes["high"].fillna(truth))
    marked = marked[many_failed(marked)]
    if marked.empty:
        return
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, max(top, bottom + (marked["top"].max() - bottom) / (1 - _HEADROOM)))
    above = axes.transData + ScaledTranslation(0, 4 / 72, axes.figure.dpi_scale_trans)  # 4 points
    axes.add_artist(Line2D(marked["place"], marked["top"], transform=above, **_MARK))
    for box in marked.itertuples():
        axes.annotate(
            f"{box.failures / box.trials:.0%}",
            (box.place, box.top),
            xytext=(0.5, 8),
            textcoords="offset points",
            rotation=90,
            ha="center",
            va="bottom",
            size=7.5,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0},  # or a line would cross it
        )


def add_failure_key(figure: Figure, boxes: pd.DataFrame) -> None:
    """Explain the marks under the figure, if it has any."""
    if many_failed(boxes).any():
        place: Any = "outside lower center" if figure.get_constrained_layout() else "lower center"
        key = Line2D([], [], label=KEY, **_MARK)
        figure.legend(handles=[key], loc=place, frameon=False, fontsize=9.5, handletextpad=0)

"""Figs 1 and 3 to 7 of Khan, Lee and Dombrowski (2017)."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import seaborn.objects as so
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rds_field.plots.layers import colours_of, draw
from rds_field.plots.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    RED,
    TRUTH,
    NotebookFigure,
    new_figure,
    thousands,
)

_SERIES = {
    "preprint_n1": "n1, with identities",
    "preprint_n3": "n3, with codes",
    "preprint_bootstrap": "n3, bootstrapped",
}
_AXIS_LABELS = {
    "sample_size": "Respondents (n₀)",
    "seeds": "Seeds (s)",
    "coupons": "Coupons a respondent (c)",
    "contact_cap": "Most reports a respondent (p)",
    "hash_size": "Possible codes (|H|)",
}
_TOP = 1.6  # of each panel, in true sizes


def plot_example(
    recruited_by: Mapping[str, str | None],
    reports: Mapping[str, Sequence[str]],
    places: Mapping[str, tuple[float, float]],
) -> Figure:
    """Fig 1: a small network, then its recruitments and reports.

    Args:
        recruited_by: Each respondent's recruiter, or None for a seed.
        reports: The people whom each respondent reports.
        places: The position (x, y) of every person in the picture.

    Returns:
        A figure of two panels.

    >>> from rds_papers.khan2017 import plot_example
    >>> places = {"a": (0, 0), "b": (1, 0), "c": (1, 1)}
    >>> figure = plot_example({"a": None, "b": "a"}, {"a": ["c"], "b": ["c"]}, places)
    >>> [axes.get_title() for axes in figure.axes]
    ['The network', 'The survey']
    """
    figure, (left, right) = new_figure(1, 2, size=(8, 3.8))
    recruitments = [(by, person) for person, by in recruited_by.items() if by]
    named = [(person, other) for person, others in reports.items() for other in others]
    for ties, colour, dashes, name in (
        (recruitments, RED, "-", "recruits"),
        (named, BLUE, "--", "reports"),
    ):
        for start, end in ties:
            left.plot(*zip(places[start], places[end], strict=True), color=GREY, zorder=1)
            bend = 0.15 if (end, start) in ties else 0
            arrow = {"arrowstyle": "-|>", "color": colour, "linestyle": dashes, "shrinkA": 11}
            arrow |= {"shrinkB": 11, "connectionstyle": f"arc3,rad={bend}"}
            right.annotate("", places[end], places[start], arrowprops=arrow)
        right.plot([], [], color=colour, linestyle=dashes, label=name)
    for axes, title in ((left, "The network"), (right, "The survey")):
        for person, place in places.items():
            sampled = axes is right and person in recruited_by
            axes.scatter(*place, s=380, color=INK if sampled else "white", edgecolors=INK, zorder=2)
            axes.text(*place, person, color="white" if sampled else INK, ha="center", va="center")
        axes.set_title(title)
        axes.margins(0.08)
        axes.set_axis_off()
    figure.legend(loc="outside lower right", ncols=2, frameon=False)
    return figure


def plot_setting(summary: pd.DataFrame, palette: Any = (BLUE, RED, ORANGE)) -> Figure:
    """One of Figs 3 to 7: the median and the middle 90% of the estimates, as a setting changes.

    Args:
        summary: The result of ``estimate_percentiles``, for one setting.
        palette: The colours of preprint_n1, preprint_n3 and preprint_bootstrap. preprint_n2 is not
            drawn.

    Returns:
        A figure with a panel for each population.

    >>> from rds_papers.khan2017 import estimate_percentiles, plot_setting, vary
    >>> trials = vary("sample_size", [100, 200], populations=[1000], networks=1, samples=5)
    >>> axes = plot_setting(estimate_percentiles(trials)).axes[0]
    >>> axes.get_title(), axes.get_xlabel()
    ('Population 1,000', 'Respondents (n₀)')
    """
    populations, setting = list(summary["population"].unique()), summary["setting"].iloc[0]
    names, colours = list(_SERIES.values()), colours_of(_SERIES.values(), palette)
    points = summary.assign(name=summary["estimator"].astype(str).map(_SERIES))
    points = points.dropna(subset="name").sort_values("value")
    shift = 0.018 * (points["value"].max() - points["value"].min())
    across = points["value"] + shift * (points["name"].map(names.index) - 1)
    plot = (
        so.Plot(points, x=across, y="median", color="name")
        .facet("population", order=populations, wrap=2)
        .share(x=False, y=False)
        .add(so.Range(linewidth=1.3), ymin="p5", ymax="p95")
        .add(so.Path(linewidth=0.7, pointsize=4), marker="name")
        .scale(color=so.Nominal(colours, names), marker=so.Nominal(["o", "s", "^"], names))
        .label(x=_AXIS_LABELS.get(setting, setting), y="Estimate", color="", marker="")
    )
    figure = NotebookFigure((10.5, 1 + 3.2 * -(-len(populations) // 2)), layout="constrained")
    draw(plot, figure)
    failing = points.assign(share=points["failures"] / points["trials"]).query("share >= 0.01")
    for axes, population in zip(figure.axes, populations, strict=True):
        axes.axhline(population, **TRUTH)
        axes.set_ylim(0, _TOP * population)
        axes.set_title(f"Population {population:,}", pad=26)  # above the shares of failures
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        thousands(axes.xaxis, axes.yaxis)
        for row in failing[failing["population"] == population].itertuples():
            place = row.value, (_TOP + 0.24 - 0.1 * names.index(row.name)) * population
            axes.text(*place, f"{row.share:.0%}", color=colours[row.name], size=7.5, ha="center")
    key = "Median and middle 90%. Dashed: the true size. Percentages: trials without an estimate."
    figure.supxlabel(key, fontsize=10)
    return figure

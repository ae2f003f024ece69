"""Recruitment trees, with waves running down the page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from rds_core.size.matches import find_matches
from rds_core.support.arrays import Floats, Ints
from rds_core.survey import MISSING, Survey
from rds_field.plots.style import BLUE, GREY, INK, PALETTE, RED

NAMED_ACROSS, MATCH_ACROSS = "named in another tree", "match across trees"
_MOST_LINKS = 400  # more would hide the trees


def draw_trees(
    axes: Axes,
    survey: Survey,
    *,
    colour_by: str | Sequence[Any] | None = None,
    matches: bool = False,
) -> None:
    """Draw who recruited whom, with the seeds at the top. No code or id is shown.

    Args:
        axes: The matplotlib axes to draw on. Any legend goes below them.
        survey: The ``Survey`` to draw.
        colour_by: The name of a column of ``survey.data``, or one value a respondent.
        matches: Put a ring around respondents whose code was reported in another tree. A line joins
            each to the reporter, unless there would be more than 400 lines.

    >>> import rds_core as rds
    >>> from rds_field.plots import draw_trees, new_figure
    >>> survey = rds.recruit(rds.two_group_network(500, rng=1), 100, rng=2)
    >>> figure, axes = new_figure()
    >>> draw_trees(axes, survey, colour_by="infected")
    >>> [text.get_text().strip() for text in axes.get_legend().texts]
    ['infected = 0', 'infected = 1']
    """
    points = np.column_stack([_across(survey), survey.wave])
    recruited = np.flatnonzero(survey.recruiter != MISSING)
    branches = np.stack([points[survey.recruiter[recruited]], points[recruited]], axis=1)
    axes.add_collection(LineCollection(list(branches), colors=GREY, linewidths=0.6, zorder=1))
    size = float(np.clip(5000 / survey.sample_size, 2, 40))
    if colour_by is None:
        axes.scatter(points[:, 0], points[:, 1], s=size, color=BLUE, linewidths=0, zorder=2)
    else:
        values = survey.data[colour_by] if isinstance(colour_by, str) else pd.Series(colour_by)
        level, names = pd.factorize(values, sort=True)
        prefix = f"{colour_by} = " if isinstance(colour_by, str) else ""
        for k in np.unique(level):
            colour, name = (PALETTE[k % len(PALETTE)], names[k]) if k >= 0 else (GREY, "missing")
            x, y = points[level == k].T
            axes.scatter(x, y, s=size, color=colour, lw=0, zorder=2, label=f" {prefix}{name}")
    if matches and survey.code is not None and (survey.code != MISSING).any():
        _draw_matches(axes, survey, points, size)
    axes.set(xticks=[], ylabel="Wave", ylim=(survey.wave.max() + 0.5, -0.5))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines["bottom"].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        legend = axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)  # the levels are the user's text


def _across(survey: Survey) -> Floats:
    """Horizontal positions: everybody sits over the middle of their descendants' leaves."""
    recruiter = survey.recruiter.tolist()
    width = [0] * len(recruiter)
    for row in reversed(range(len(recruiter))):
        width[row] = max(width[row], 1)
        if recruiter[row] != MISSING:
            width[recruiter[row]] += width[row]
    free, centre = [0.0] * (len(recruiter) + 1), []  # free[-1] is for the next seed
    for row, parent in enumerate(recruiter):
        free[row] = free[parent]
        free[parent] += width[row] + (2 if parent == MISSING else 0)
        centre.append(free[row] + width[row] / 2)
    return np.array(centre)


def _draw_matches(axes: Axes, survey: Survey, points: Floats, size: float) -> None:
    links = _cross_matches(survey)
    x, y = points[find_matches(replace(survey, hash_size=None), needs_degree=False).across > 0].T
    style: dict[str, Any] = {"facecolors": "none", "edgecolors": INK, "linewidths": 0.8}
    # A short code may be another person's, so only without such codes is a person named.
    ring = NAMED_ACROSS if survey.hash_size == np.inf else "code reported in another tree"
    axes.scatter(x, y, s=4 * size, zorder=3, label=ring, **style)
    if 0 < len(links) <= _MOST_LINKS:
        alpha = float(np.clip(20 / len(links), 0.12, 0.7))
        axes.add_collection(
            LineCollection(list(points[links]), colors=RED, linewidths=0.7, alpha=alpha, zorder=0)
        )
        axes.plot([], [], color=RED, linewidth=0.8, label=MATCH_ACROSS)


def _cross_matches(survey: Survey) -> Ints:
    """Rows of (reporter, respondent) in different trees with equal codes."""
    rows = np.arange(survey.sample_size)
    reporter = np.repeat(rows, np.diff(survey.contact_offsets))
    reports = pd.DataFrame({"reporter": reporter, "code": survey.contact_codes})
    # A placeholder shared by many would make pairs without end, so a few holders stand for all.
    holders = pd.DataFrame({"holder": rows, "code": survey.code}).groupby("code").head(5)
    links = reports.merge(holders)[["reporter", "holder"]].to_numpy()
    return links[survey.tree[links[:, 0]] != survey.tree[links[:, 1]]]

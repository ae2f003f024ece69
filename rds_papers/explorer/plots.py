"""The explorer's pictures: many surveys' estimates, and one recruitment under way."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rds_core.networks.network import Network, edges
from rds_core.support.arrays import Floats
from rds_core.support.display import counted
from rds_core.survey import MISSING, Survey
from rds_field.plots.style import BLUE, INK, ORANGE, RED, SKY, TRUTH, label, new_figure
from rds_field.plots.trees import MATCH_ACROSS, NAMED_ACROSS, draw_trees
from rds_papers.explorer.scenario import Outcome
from rds_papers.languages.language import ENGLISH, Language

_MIDDLE_HALF: dict[str, Any] = {"errorbar": ("pi", 50), "color": INK, "mfc": "white", "ls": ""}
_ROWS = {
    "n1": "n1\nuniform sample",
    "n2": "n2\nall matches",
    "n3": "n3\nacross trees",
    "n2_psi": "n2ψ\ncodes, all",
    "n3_psi": "n3ψ\ncodes, across",
}


def draw_estimates(
    axes: Axes, estimates: Mapping[str, Any] | pd.DataFrame, truth: float, language: str = ENGLISH
) -> None:
    """A row of dots for each named set of estimates, with its median and middle half.

    NaN is a failure. Failures, and estimates too large for the axis, are counted in their row.
    """
    words = Language(language)
    table = pd.concat(
        {label(name): pd.Series(list(row), dtype=float) for name, row in estimates.items()}
    )
    table = table.rename_axis(["name", "study"]).reset_index(name="estimate")
    rows = table.groupby("name", sort=False)
    # Fixed at twice the truth where that will do, so that a change of setting shows as a change.
    limit = truth * np.ceil(np.fmax(2, 1.2 * rows.estimate.quantile(0.75).max() / truth))
    sns.pointplot(table, x="estimate", y="name", estimator="median", ax=axes, **_MIDDLE_HALF)
    # Spread evenly: stripplot's random jitter would draw the same numbers differently each time.
    height = rows.ngroup() + 0.44 * (table.study + 0.5) / rows.study.transform("size") - 0.22
    sns.scatterplot(
        x=table.estimate, y=height, color=BLUE, alpha=0.35, s=10, lw=0, zorder=0, ax=axes
    )
    for row, (_, values) in enumerate(rows.estimate):
        if note := _note_on_unseen(int(values.isna().sum()), int((values > limit).sum()), words):
            axes.text(limit, row - 0.27, note, color=RED, ha="right", va="bottom", fontsize=9)
    axes.axvline(truth, **TRUTH)
    axes.set(xlim=(0, limit), ylim=(len(rows) - 0.55, -0.55), ylabel="")
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    is_share = truth < 1
    axes.xaxis.set_major_formatter(lambda value, _: words.number(value, percent=is_share))
    shown = words.number(truth, percent=is_share)
    if is_share:
        axes.set_xlabel(words.say("Estimated share (dashed: the truth, {truth})", truth=shown))
    else:
        axes.set_xlabel(words.say("Estimated population (dashed: the truth, {truth})", truth=shown))


def _note_on_unseen(failed: int, too_large: int, words: Language) -> str:
    parts = []
    if failed:
        # Translators: So many surveys gave no estimate.
        parts.append(words.plural("{n} failed", "{n} failed", failed))
    if too_large:
        parts.append(words.plural("{n} too large to show", "{n} too large to show", too_large))
    return ", ".join(parts)


def plot_estimates(
    estimates: Mapping[str, Any] | pd.DataFrame, truth: float, language: str = ENGLISH
) -> Figure:
    """Compare sets of simulated estimates with the truth. Each estimate is a dot.

    Args:
        estimates: The estimates of each method, by its name; or a table with a column for each. NaN
            is a failure.
        truth: The true value. If it is below 1, the axis shows percentages.
        language: The code of the language of the figure's own words, such as "es".

    Returns:
        A figure with a row for each method, which marks the median and the middle half. Failures,
        and estimates too large for the axis, are counted in their row.

    >>> from rds_papers.explorer import plot_estimates
    >>> figure = plot_estimates({"n2": [800, 950, 1100], "n3": [900, 1200, float("nan")]}, 1000)
    >>> [text.get_text() for text in figure.axes[0].texts]
    ['1 failed']
    """
    figure, axes = new_figure(size=(7.5, 0.9 + 0.6 * len(dict(estimates))))
    draw_estimates(axes, estimates, truth, language)
    key = Language(language).say("Each dot is one simulated study. The bar holds the middle half.")
    axes.set_title(key, fontsize=9)
    return figure


def plot_trees(
    survey: Survey, colour_by: str | None = None, matches: bool = False, language: str = ENGLISH
) -> Figure:
    """Draw who recruited whom. This is ``draw_trees`` as a figure of its own.

    Args:
        survey: The ``Survey`` to draw.
        colour_by: The name of a column of ``survey.data``.
        matches: Put a ring around respondents who were named in another tree.
        language: The code of the language of the figure's own words, such as "es".

    Returns:
        A figure with the seeds at the top, and each wave below the one before.

    >>> import rds_core as rds
    >>> from rds_papers.explorer import plot_trees
    >>> survey = rds.recruit(rds.random_network("poisson", 300, 5, rng=1), 60, rng=2)
    >>> figure = plot_trees(survey, matches=True)
    >>> [text.get_text() for text in figure.axes[0].get_legend().texts]
    ['named in another tree', 'match across trees']
    """
    figure, axes = new_figure(size=(8, 3.5))
    draw_trees(axes, survey, colour_by=colour_by, matches=matches)
    words = Language(language)
    axes.set_ylabel(words.say("Wave"))
    if matches and (legend := axes.get_legend()):
        keys = {
            NAMED_ACROSS: words.say("named in another tree"),
            MATCH_ACROSS: words.say("match across trees"),
        }
        for text in legend.get_texts():
            text.set_text(keys.get(text.get_text(), text.get_text()))
    return figure


def plot_outcome(outcome: Outcome) -> Figure:
    """The explorer's picture. Its margins are fixed, which halves the time to draw it."""
    margins = {"left": 0.125, "right": 0.995, "bottom": 0.15, "top": 0.88, "wspace": 0.17}
    figure, (left, right) = new_figure(
        1, 2, size=(11, 4), layout="none", gridspec_kw=margins, width_ratios=[4, 5]
    )
    draw_estimates(left, outcome.estimates.rename(columns=_ROWS), outcome.network.population)
    surveys = counted(len(outcome.estimates), "survey")
    left.set_title(f"{surveys}, a dot each\nthe bar holds the middle half", fontsize=11)
    communities = outcome.survey.data.get("community")
    elsewhere = None
    if communities is not None:
        elsewhere = np.where(communities == 1, "in the seeds' community", "outside it").tolist()
    draw_trees(right, outcome.survey, colour_by=elsewhere, matches=True)
    if right.get_legend():
        sns.move_legend(right, "upper center", bbox_to_anchor=(0.5, 0), ncols=2)
    right.set_title(
        f"One survey's recruitment trees\nmatches across trees: {outcome.real_matches:,} real, "
        f"{outcome.chance_matches:,} by chance",
        fontsize=11,
    )
    return figure


def plot_step(
    network: Network,
    points: Floats,
    survey: Survey,
    estimates: Mapping[int, float | None],
    last: int,
) -> Figure:
    """``survey`` is not hashed; ``estimates`` are by sample size, which will go up to ``last``."""
    margins = {"left": 0.19, "right": 0.99, "bottom": 0.13, "top": 0.97, "wspace": 0.2}
    figure, (left, right) = new_figure(
        1, 2, size=(11, 4), layout="none", gridspec_kw=margins, width_ratios=[4, 3]
    )
    _draw_network(left, network, points, survey)
    values = np.array(list(estimates.values()), float)
    sns.lineplot(x=list(estimates), y=values, marker="o", color=BLUE, ax=right)
    right.axhline(network.population, **TRUTH)
    if np.isnan(values).all():
        right.text(last / 2, 1.5 * network.population, "No match yet, so no estimate", ha="center")
    right.set(
        xlim=(0, last + 0.5),
        ylim=(0, np.nanmax([2 * network.population, *(1.05 * values)])),
        xlabel="Respondents so far",
        ylabel=f"n2 (dashed: the truth, {network.population})",
    )
    right.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    return figure


def _draw_network(axes: Axes, network: Network, points: Floats, survey: Survey) -> None:
    people, recruited = np.asarray(survey.code), survey.recruiter != MISSING
    reporters = np.repeat(people, np.diff(survey.contact_offsets))
    # A free end is half a tie, so that a tie between two respondents shows as its two matches.
    start, end = points[reporters], points[survey.contact_codes]
    halves = np.stack([start, start + 0.46 * (end - start)], axis=1)
    matched = np.isin(survey.contact_codes, people)
    coupons = np.column_stack([people[survey.recruiter[recruited]], people[recruited]])
    for lines, colour, width, name in (
        (points[edges(network)], "#DDDDDD", 0.8, "tie"),
        (points[coupons], INK, 2, "recruitment"),
        (halves[~matched], SKY, 2, "free end, no match"),
        (halves[matched], RED, 3, "free end, a match"),
    ):
        axes.add_collection(LineCollection(list(lines), colors=colour, lw=width, label=name))
    for who, marker, colour, size, name in (
        (points, "o", "#CCCCCC", 5, "not in the sample"),
        (points[people[recruited]], "o", BLUE, 7, "respondent"),
        (points[people[~recruited]], "s", BLUE, 9, "seed"),
    ):
        axes.plot(*who.T, marker, color=colour, markersize=size, label=name)
    axes.plot(*points[people[-1]], "o", color=ORANGE, mfc="none", mew=2.5, ms=15, label="newest")
    axes.set_axis_off()
    axes.legend(loc="center right", bbox_to_anchor=(0, 0.5), frameon=False, labelspacing=0.9)

"""The figures of Handcock, Gile and Mar (2014)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
import seaborn.objects as so
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rds_core.size.sspse.posterior import Posterior
from rds_core.size.sspse.priors import Prior
from rds_core.support.arrays import Ints
from rds_core.survey import Survey
from rds_field.plots.layers import colours_of, draw
from rds_field.plots.posterior import draw_posterior
from rds_field.plots.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PALETTE,
    RED,
    TRUTH,
    NotebookFigure,
    legend_below,
    new_figure,
    thousands,
)
from rds_field.plots.trees import draw_trees

SIMULATED = "Simulated school, not the paper's data"
_PRIOR_COLOURS = (ORANGE, BLUE, GREEN)


def plot_recruitment(survey: Survey) -> Figure:
    """Fig 1: the recruitment trees, coloured by grade.

    Args:
        survey: A survey of ``school_network``. Its ``data`` must have the column ``grade``.

    Returns:
        A figure of one panel. Its title says that the school is simulated.

    >>> import rds_core as rds
    >>> from rds_papers.handcock2014 import plot_recruitment, school_network
    >>> figure = plot_recruitment(rds.recruit(school_network(rng=1), 200, rng=2))
    >>> [text.get_text().strip() for text in figure.axes[0].get_legend().texts]
    ['grade = 9', 'grade = 10', 'grade = 11', 'grade = 12']
    """
    figure, axes = new_figure(size=(11, 4))
    draw_trees(axes, survey, colour_by="grade")
    figure.suptitle(SIMULATED)
    return figure


def plot_priors(
    panels: Mapping[str, Mapping[str, Prior]], up_to: float, palette: Any = PALETTE
) -> Figure:
    """Fig 2: the densities of some priors for the size of the population.

    Args:
        panels: For the title of each panel, its priors by name. Get a prior from ``size_prior``.
        up_to: The largest size shown.
        palette: The colours of the priors, as seaborn takes them.

    Returns:
        A figure with the panels side by side.

    >>> from rds_papers.handcock2014 import plot_priors, size_prior
    >>> priors = {f"median {size}": size_prior(500, prior_median=size) for size in (1000, 2000)}
    >>> figure = plot_priors({"Two guesses": priors}, up_to=5000)
    >>> [text.get_text() for text in figure.axes[0].get_legend().texts]
    ['median 1000', 'median 2000']
    """
    figure, grid = new_figure(1, len(panels), size=(10, 4), sharey=True, squeeze=False)
    top = 0.0
    for axes, (title, priors) in zip(grid[0], panels.items(), strict=True):
        colours = colours_of(priors, palette)
        for name, prior in priors.items():
            density = prior.mass / np.diff(prior.edges)
            # The sample size itself gets only half a unit's probability, or else a spike.
            line = {"x": prior.sizes[1:], "y": density[1:], "color": colours[name], "label": name}
            sns.lineplot(**line, estimator=None, ax=axes)
            top = max(top, density[prior.sizes > 1.15 * prior.edges[0]].max(initial=0))
        axes.set(xlabel="Population size", xlim=(0, up_to), title=title)
        axes.legend(frameon=False)
        thousands(axes.xaxis)
    grid[0, 0].set(ylabel="Prior density", ylim=(0, 1.3 * top), yticks=[])
    return figure


def plot_posteriors(posteriors: Mapping[str, Posterior], population: int, up_to: float) -> Figure:
    """Figs 3 and 8: the posterior of the size against its prior, for several priors.

    Args:
        posteriors: For the title of each panel, the ``posterior`` of an "sspse" estimate.
        population: The true size.
        up_to: The largest size shown.

    Returns:
        A figure with a panel for each posterior. Its title says that the school is simulated.

    >>> import rds_core as rds
    >>> from rds_papers.handcock2014 import plot_posteriors, school_network
    >>> survey = rds.recruit(school_network(400, rng=1), 100, rng=2)
    >>> posterior = rds.estimate_size(survey, "sspse", prior_median=800, rng=3).posterior
    >>> figure = plot_posteriors({"A high guess": posterior}, population=400, up_to=3000)
    >>> [axes.get_title() for axes in figure.axes]
    ['A high guess']
    """
    figure, grid = new_figure(1, len(posteriors), size=(11, 4), squeeze=False)
    for axes, (title, posterior) in zip(grid[0], posteriors.items(), strict=True):
        draw_posterior(axes, posterior, population=population, up_to=up_to)
        axes.set_title(title, fontsize=11)
    figure.suptitle(SIMULATED)
    return legend_below(figure)


def plot_degrees(
    posteriors: Mapping[str, Posterior], true_degrees: Ints, palette: Any = (RED, BLUE)
) -> Figure:
    """Fig 4: the estimated degree distribution beside the true one.

    Args:
        posteriors: For the title of each panel, the ``posterior`` of an "sspse" estimate.
        true_degrees: The degree of every member of the population.
        palette: The colours of the estimate and of the truth.

    Returns:
        A figure with a panel for each posterior. Its title says that the school is simulated.

    >>> import rds_core as rds
    >>> from rds_papers.handcock2014 import plot_degrees, school_network
    >>> school = school_network(400, rng=1)
    >>> result = rds.estimate_size(rds.recruit(school, 100, rng=2), "sspse", population=400, rng=3)
    >>> figure = plot_degrees({"Known size": result.posterior}, school.degree)
    >>> [text.get_text() for text in figure.legends[0].texts]
    ['posterior mean', 'truth']
    """
    figure, grid = new_figure(1, len(posteriors), size=(11, 4), sharey=True, squeeze=False)
    truth = np.bincount(true_degrees)[1:] / len(true_degrees)
    for axes, (title, posterior) in zip(grid[0], posteriors.items(), strict=True):
        shares = {"posterior mean": posterior.population_shares[: len(truth)], "truth": truth}
        tidy = pd.concat(
            pd.DataFrame({"degree": np.arange(len(each)) + 1, "share": each, "source": name})
            for name, each in shares.items()
        ).reset_index(drop=True)
        bars = {"palette": colours_of(shares, palette), "saturation": 1, "native_scale": True}
        sns.barplot(tidy, x="degree", y="share", hue="source", errorbar=None, lw=0, **bars, ax=axes)
        axes.set_xlabel("Degree")
        axes.set_title(title, fontsize=11)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    grid[0, 0].set_ylabel("Share of the population")
    grid[0, 0].yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    grid[0, 0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    figure.suptitle(SIMULATED)
    return legend_below(figure)


def plot_spread(summary: pd.DataFrame, palette: Any = _PRIOR_COLOURS) -> Figure:
    """Figs 5 and 6: how the estimates of SS-PSE vary, by condition and prior.

    Args:
        summary: The result of ``summarise_sizes``.
        palette: The colours of the priors, as seaborn takes them.

    Returns:
        A figure with a panel for each cap.

    >>> from rds_papers.gile2015 import Condition
    >>> from rds_papers.handcock2014 import plot_spread, run_sizes, summarise_sizes
    >>> conditions = {"small": Condition(population=200, sample_size=60)}
    >>> trials = run_sizes(conditions, networks=2, cap_factors=[5], seed=1)
    >>> plot_spread(summarise_sizes(trials)).axes[0].get_title()
    'Population capped at 5.0 times the prior mean'
    """
    figure = NotebookFigure((10, 1 + 3.3 * summary["cap_factor"].nunique()), layout="constrained")
    above = {"y": "high", "text": summary["median_upper"].map("{:.1f}".format)}
    below = {"y": summary["low"].clip(upper=0.95), "text": summary["coverage"].map("{:.0%}".format)}
    plot = (
        so.Plot(summary, x="condition", y="mean", color="prior")
        .facet(row="cap_factor")
        .add(so.Range(linewidth=2), so.Dodge(), ymin="low", ymax="high")
        .add(so.Dot(), so.Dodge())
        .add(so.Text(color=INK, fontsize=8.5, valign="bottom"), so.Dodge(by=["color"]), **above)
        .add(so.Text(color=INK, fontsize=8.5, valign="top"), so.Dodge(by=["color"]), **below)
        .scale(color=colours_of(summary["prior"], palette))
        .limit(y=(0, 1.1 * summary["high"].max() + 0.1))
        .label(x="", y="Posterior mean ÷ true size", color="Prior")
        .label(title="Population capped at {} times the prior mean".format)
    )
    draw(plot, figure)
    for axes in figure.axes:
        axes.axhline(1, **TRUTH)
    figure.suptitle(
        "Mean and central 95% of the estimates. Below: coverage of the 95% intervals. "
        "Above: their median upper end ÷ true size.",
        fontsize=10,
    )
    return figure


def plot_unknown_size(summary: pd.DataFrame, truth: float, palette: Any = _PRIOR_COLOURS) -> Figure:
    """Fig 7: the central 95% of ss estimates, and their coverage, by prior and source of N.

    Args:
        summary: The result of ``summarise_unknown_size``, for trials with intervals.
        truth: The true prevalence.
        palette: The colours of the priors, as seaborn takes them.

    Returns:
        A figure with the estimates above and the coverage below.

    >>> from rds_papers.gile2015 import Condition
    >>> from rds_papers.handcock2014 import plot_unknown_size, run_unknown_size
    >>> from rds_papers.handcock2014 import summarise_unknown_size
    >>> conditions = {"small": Condition(population=200, sample_size=60)}
    >>> trials = run_unknown_size(conditions, [300], networks=2, bootstrap=100, seed=1)
    >>> figure = plot_unknown_size(summarise_unknown_size(trials), truth=0.2)
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['Central 95% (dashed: the truth)', 'Coverage of 95% intervals (%)']
    """
    figure, (top, bottom) = new_figure(2, size=(11, 6.8), height_ratios=[3, 2])
    summary = summary.assign(prior=summary["prior_mean"].map("{:,.0f}".format))
    colours, source = colours_of(summary["prior"], palette), "N is taken as the"
    exact = summary[summary["size"] != "whole posterior"].assign(mean=truth + summary["bias"])
    wide = exact.pivot_table(["mse", "high"], ["condition", "prior"], "size", sort=False)
    ratio = (wide["mse", "posterior mean"] / wide["mse", "prior mean"]).map("{:.2f}".format)
    ratios = pd.DataFrame({"top": wide["high"].max(axis=1), "ratio": ratio}).reset_index()
    above = {"data": ratios, "x": "condition", "y": "top", "color": "prior", "text": "ratio"}
    estimates = (
        so.Plot(exact, x="condition", y="mean", color="prior")
        .add(so.Range(linewidth=2), so.Dodge(), ymin="low", ymax="high", linestyle="size")
        .add(so.Dot(pointsize=4), so.Dodge(), group="size", legend=False)
        .add(so.Text(color=INK, fontsize=8, valign="bottom"), so.Dodge(by=["color"]), **above)
        .scale(color=colours, linestyle=[(0.1, 2), "-"])
        .label(x="", y="Central 95% (dashed: the truth)", color="Prior mean", linestyle=source)
    )
    coverage = (
        so.Plot(summary, x="condition", y=100 * summary["coverage"], marker="size")
        .add(so.Dot(artist_kws={"clip_on": False}), so.Dodge(), color="prior")
        .scale(color=colours, marker=["x", "o", "*"])
        .limit(y=(0, 100))
        .label(x="", y="Coverage of 95% intervals (%)", color="Prior mean", marker=source)
    )
    draw(estimates, top, "outside right upper")
    draw(coverage, bottom, "outside right lower")
    top.axhline(truth, **TRUTH)
    top.set_title("Numbers: MSE with the posterior mean over MSE with the prior mean", size=10)
    bottom.axhline(95, **TRUTH)
    return figure

"""A study's cost beside its privacy, and its precision when the guess was wrong."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rds_field.planner.result import MISSES_ALLOWED, StudyPlan, code_name
from rds_field.plots.style import BLUE, GREY, TRUTH, new_figure


def plot_plan(plan: StudyPlan) -> Figure:
    """For each length of code, the respondents needed and the share who share their code.

    Args:
        plan: The result of ``plan_study``.

    Returns:
        A figure with two panels of bars. The proposed code is blue.

    >>> import rds_core as rds
    >>> from rds_field.plots import plot_plan
    >>> figure = plot_plan(rds.plan_study(population=1000, mean_degree=10, hash_size=500, rng=1))
    >>> [axes.get_title(loc="left") for axes in figure.axes]
    ['Cost: respondents needed', 'Privacy: members who share their code']
    """
    designs = plan.designs
    names = [
        code_name(size) + " (proposed)" * (size == plan.hash_size) for size in designs.hash_size
    ]
    colours = [BLUE if size == plan.hash_size else GREY for size in designs.hash_size]
    needed = ["out of reach" if np.isnan(n) else f"{n:,.0f}" for n in designs.sample_size]
    sharing = 1 - designs.alone_with_code
    panels = {
        "Cost: respondents needed": (designs.sample_size.fillna(0), needed),
        "Privacy: members who share their code": (sharing, [f"{each:.0%}" for each in sharing]),
    }
    figure, both = new_figure(1, 2, size=(9, 1 + 0.5 * len(designs)), sharey=True)
    for axes, (title, (values, labels)) in zip(both, panels.items(), strict=True):
        sns.barplot(x=values, y=names, hue=names, palette=colours, saturation=1, ax=axes)
        for bars, text in zip(axes.containers, labels, strict=True):
            axes.bar_label(bars, [text], padding=3)
        axes.set(xticks=[], xlabel="", xlim=(0, 1.15 * values.max() or 1))
        axes.set_title(title, loc="left")
        axes.spines["bottom"].set_visible(False)
    return figure


def plot_wrong_guesses(estimates: Mapping[int, pd.Series], precision: float) -> Figure:
    """Show how precise a planned survey is if the population is not the size that you guessed.

    Args:
        estimates: For each true population, a Series of simulated estimates. NaN is a miss.
        precision: The error that you can accept, as a share of the truth: 0.25 for ±25%.

    Returns:
        A figure with a bar for each population: the share of its estimates within ``precision``.

    >>> import pandas as pd
    >>> from rds_field.plots import plot_wrong_guesses
    >>> estimates = {1000: pd.Series([900, 1100]), 4000: pd.Series([4200, 6000])}
    >>> figure = plot_wrong_guesses(estimates, precision=0.25)
    >>> [text.get_text() for text in figure.axes[0].texts]
    ['100%', '50%']
    """
    shares = [(abs(values / truth - 1) <= precision).mean() for truth, values in estimates.items()]
    figure, axes = new_figure(size=(7, 3))
    sns.barplot(x=[f"{n:,}" for n in estimates], y=shares, color=BLUE, saturation=1, ax=axes)
    axes.bar_label(axes.containers[0], fmt="{:.0%}", label_type="center", color="white")
    axes.axhline(1 - MISSES_ALLOWED, **TRUTH)
    axes.set(xlabel="True population", ylim=(0, 1))
    axes.set_ylabel(f"Surveys within {100 * precision:g}%\n(dashed: the aim)")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure

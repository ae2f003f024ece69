"""The figures of Gile and Handcock (2015)."""

from typing import Any

import pandas as pd
import seaborn as sns
import seaborn.objects as so
from matplotlib.figure import Figure

from rds_field.plots.layers import colours_of, draw
from rds_field.plots.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, TRUTH, new_figure
from rds_papers.failed_trials import add_failure_key, mark_failures

_COLOURS = {"mean": GREY, "sh": PURPLE, "vh": ORANGE, "ss": GREEN, "ma": BLUE}
_VARIANTS = {
    "random_seeds": "Random seeds",
    "matched_seeds": "Matched seeds",
    "matched_offspring": "Seeds and offspring",
}


def plot_estimators(trials: pd.DataFrame, palette: Any = _COLOURS, **style: Any) -> Figure:
    """Figs 1 and 2: a box of estimates for each method, beside the true prevalence.

    Args:
        trials: The result of ``run_study``.
        palette: The colours of the methods, as seaborn takes them.
        style: Other arguments of ``seaborn.boxplot``.

    Returns:
        A figure with a panel for each condition.

    >>> from rds_papers.gile2015 import Condition, plot_estimators, run_study
    >>> conditions = {"small": Condition(population=200, sample_size=60)}
    >>> trials = run_study(conditions, networks=5, seed=1, methods=["mean", "vh"])
    >>> [label.get_text() for label in plot_estimators(trials).axes[0].get_xticklabels()]
    ['Mean', 'VH']
    """
    conditions = trials.groupby("condition", sort=False)
    figure, panels = new_figure(1, len(conditions), size=(10, 4.2), sharey=True, squeeze=False)
    style = {"palette": palette, "saturation": 1, "dodge": False, "legend": False} | style
    for axes, (name, rows) in zip(panels[0], conditions, strict=True):
        sns.boxplot(rows, x="method", y="estimate", hue="method", formatter=_name, **style, ax=axes)
        axes.axhline(rows["truth"].iloc[0], **TRUTH)
        boxes = _counts(rows)
        mark_failures(axes, range(len(boxes)), boxes, rows["truth"].iloc[0])
        axes.set_title(name.replace(": ", "\n"), fontsize="medium")
        axes.set(xlabel="", ylabel="Estimated prevalence (dashed: the truth)")
    add_failure_key(figure, _counts(trials))
    return figure


def _counts(trials: pd.DataFrame) -> pd.DataFrame:
    """For each box, its trials, its failures and its highest estimate."""
    estimates = trials.groupby(["condition", "method"], sort=False, observed=True)["estimate"]
    boxes = estimates.agg(trials="size", found="count", high="max")
    return boxes.assign(failures=boxes["trials"] - boxes["found"])


def plot_variants(estimates: pd.DataFrame, truth: float, palette: Any = _COLOURS) -> Figure:
    """Fig 3: the variants of ma with their intervals, across lines for the other estimators.

    Args:
        estimates: The result of ``fig3_estimates``.
        truth: The true prevalence.
        palette: The colours of the methods, as seaborn takes them.

    Returns:
        A figure of one panel. Its title says that the survey is simulated.

    >>> import pandas as pd
    >>> from rds_papers.gile2015 import plot_variants
    >>> estimates = pd.DataFrame({"method": ["vh", "ma"], "variant": ["", "matched_seeds"]})
    >>> estimates = estimates.assign(estimate=[0.3, 0.22], lower=[0.2, 0.15], upper=[0.4, 0.3])
    >>> [text.get_text() for text in plot_variants(estimates, truth=0.2).legends[0].texts]
    ['VH', 'Truth']
    """
    figure, axes = new_figure(size=(7.5, 4.2))
    colours = colours_of(estimates["method"], palette)
    variants = estimates[estimates["method"] == "ma"].replace(_VARIANTS)
    plot = (
        so.Plot(variants, x="variant", y="estimate", ymin="lower", ymax="upper")
        .add(so.Range(color=colours["ma"]))
        .add(so.Dot(color=colours["ma"]))
        .label(x="Variant of MA, with its 95% interval", y="Estimated prevalence")
    )
    draw(plot, axes)
    for row in estimates[estimates["method"] != "ma"].itertuples():
        axes.axhline(row.estimate, color=colours[row.method], label=_name(row.method))
    axes.axhline(truth, **TRUTH, label="Truth")
    axes.set_title("SIMULATED survey in the shape of Mykolaiv's", color=RED)
    figure.legend(loc="outside right center", frameon=False)
    return figure


def _name(method: str) -> str:
    return "Mean" if method == "mean" else method.upper()

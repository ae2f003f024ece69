"""A size estimate as the sample grows."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from rds_core.size_estimate import SizeEstimate
from rds_field.plots.style import BLUE, TRUTH, legend_below, new_figure, thousands


def growth_plot(
    estimates: Mapping[int, SizeEstimate], order_known: bool = True, *, name: str = ""
) -> Figure:
    """Estimates by number of respondents, the last of which must not have failed.

    Args:
        estimates: From ``size_by_respondents``.
        order_known: False if the order of interview is only a guess.
        name: What the legend calls the method.

    Returns:
        A figure of the estimate and its interval as the sample grew.

    Example:
        >>> import rds_core as rds
        >>> from rds_field.plots import growth_plot, size_by_respondents
        >>> survey = rds.recruit(rds.random_network("poisson", 1000, 8, rng=1), 200, rng=1)
        >>> curve = size_by_respondents(survey, rds.estimate_size(survey, "n2", bootstrap=0))
        >>> growth_plot(curve).axes[0].get_ylabel()
        'Population size'
    """
    sizes, final = list(estimates), estimates[max(estimates)]
    rows = [(each.estimate, each.lower, each.upper) for each in estimates.values()]
    middle, lower, upper = np.array(rows, float).T
    # Early estimates rest on a match or two, and would flatten the rest.
    top = max(2 * middle[-1], 1.2 * np.nanmax(middle[len(middle) // 2 :]), 1.3 * (final.upper or 0))
    figure, axes = new_figure(size=(8, 3.8))
    if final.lower is not None:
        upper = np.nan_to_num(upper, nan=2 * top)
        axes.fill_between(sizes, lower, upper, color=BLUE, alpha=0.18, lw=0, label="95% interval")
    # A failed estimate leaves a gap in the line.
    axes.plot(sizes, middle, "o-", color=BLUE, markersize=4, label=name or final.method)
    axes.axhline(middle[-1], label="estimate from all respondents", **TRUTH)
    order = "in order of interview" if order_known else "in a guessed order of interview"
    axes.set(xlabel=f"Respondents, {order}", ylabel="Population size", ylim=(0, top))
    axes.set_xlim(0, 1.01 * sizes[-1])
    thousands(axes.xaxis, axes.yaxis)
    return legend_below(figure)

"""The posterior of a population's size against its prior."""

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rds_core.size.sspse.posterior import Posterior
from rds_core.support.arrays import Floats
from rds_field.plots.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    RED,
    SKY,
    legend_below,
    new_figure,
    thousands,
)

_BINS = 150


def plot_posterior(posterior: Posterior, *, population: int | None = None) -> Figure:
    """Draw what SS-PSE believes about the size before the survey (prior) and after it (posterior).

    If the two curves are alike, the survey has added little to your guess.

    Args:
        posterior: The ``posterior`` of a result of ``estimate_size`` with the method "sspse".
        population: The true size, if it is known. It is drawn as a vertical line.

    Returns:
        A matplotlib figure. Save it with ``figure.savefig("posterior.png")``.

    >>> import rds_core as rds
    >>> survey = rds.recruit(rds.random_network("poisson", 500, 5, rng=1), 100, rng=2)
    >>> result = rds.estimate_size(survey, "sspse", prior_median=600, rng=3)
    >>> figure = rds.plot_posterior(result.posterior, population=500)
    >>> [text.get_text() for text in figure.legends[0].texts]
    ['posterior', 'prior', '95% interval', 'posterior median', 'posterior mean', 'true size']
    """
    figure, axes = new_figure(size=(8, 4))
    draw_posterior(axes, posterior, population=population)
    lower, upper = posterior.interval
    axes.set_title(
        f"Posterior median {posterior.median:,.0f}; 95% interval {lower:,.0f} to {upper:,.0f}\n"
        f"Prior: {posterior.prior.description}; cap {posterior.prior.cap:,}",
        fontsize=10,
    )
    return legend_below(figure, fontsize=9, columnspacing=1.2)


def draw_posterior(
    axes: Axes, posterior: Posterior, *, population: int | None = None, up_to: float | None = None
) -> None:
    """Draw both densities on ``axes``, with labels for a legend, as far as the size ``up_to``."""
    edges, (lower, upper) = posterior.prior.edges, posterior.interval
    if up_to is None:
        up_to = max(1.25 * upper, float(posterior.quantile(0.99)), 1.1 * (population or 0))
    bins = np.unique(np.rint(np.geomspace(edges[0], min(up_to + 1, edges[-1]), _BINS)))
    sizes = (bins[:-1] + bins[1:] - 1) / 2

    def density(mass: Floats) -> Floats:
        return np.diff(np.interp(bins, edges, np.r_[0, np.cumsum(mass)])) / np.diff(bins)

    after, before = density(posterior.mass), density(posterior.prior.mass)
    sns.lineplot(x=sizes, y=after, estimator=None, color=BLUE, label="posterior", ax=axes)
    sns.lineplot(x=sizes, y=before, estimator=None, color=INK, ls="--", label="prior", ax=axes)
    inside = np.r_[lower, sizes[(sizes > lower) & (sizes < upper)], upper]
    shaded = np.interp(inside, sizes, after)
    axes.fill_between(inside, shaded, color=SKY, alpha=0.3, linewidth=0, label="95% interval")
    for size, colour, marker, name in (
        (posterior.median, RED, "o", "posterior median"),
        (posterior.mean, GREEN, "D", "posterior mean"),
    ):
        axes.plot(size, 0, marker, color=colour, clip_on=False, zorder=4, label=name)
    if population is not None:
        axes.axvline(population, color=GREY, linewidth=1.5, zorder=1, label="true size")
    # A prior that spikes at the sample size must not flatten the posterior.
    top = 1.08 * max(after.max(), min(before.max(), 2 * after.max()))
    axes.set(xlabel="Population size", ylabel="Probability density", yticks=[])
    axes.set(xlim=(0, up_to), ylim=(0, top))
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    thousands(axes.xaxis)

"""What pooling the graph families hides."""

from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rds_field.plots.style import FAMILY_COLOURS, TRUTH, legend_below, new_figure
from rds_papers.khan2018.summary import relative


def family_figure(
    defined: pd.DataFrame, pooled: pd.DataFrame, title: str, palette: Any = FAMILY_COLOURS
) -> Figure:
    """Each family's bias and spread by mean degree, on its own and as the pooled boxes show it.

    Args:
        defined: Boxes of one estimator, population and sample size, each for one family and mean
            degree. It needs the columns family, mean_degree, population, median and iqr.
        pooled: The same boxes as published, where each pools several settings.
        title: The title of the figure.
        palette: The colours of the families, as seaborn takes them.

    Returns:
        A figure with the bias above and the spread below. ``defined`` is on the left.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import family_figure
    >>> defined = pd.DataFrame({"mean_degree": [3, 10], "median": [5400, 5000], "iqr": [1500, 600]})
    >>> defined = defined.assign(family="poisson", population=5000)
    >>> figure = family_figure(defined, defined.assign(median=5200), title="Made-up numbers")
    >>> [axes.get_title() for axes in figure.axes[:2]]
    ['As defined', 'As published']
    """
    figure, grid = new_figure(2, 2, size=(9.5, 6.4), sharex=True, sharey="row")
    lines = {"x": "mean_degree", "hue": "family", "palette": palette, "marker": "o"}
    for (top, bottom), boxes in zip(grid.T, map(relative, (defined, pooled)), strict=True):
        sns.lineplot(boxes, y="bias", errorbar=None, **lines, ax=top)
        sns.lineplot(boxes, y="spread", errorbar=None, **lines, legend=False, ax=bottom)
        top.axhline(0, **TRUTH)
        bottom.set(xlabel="Mean degree λ", xticks=boxes["mean_degree"].unique())
    grid[0, 0].set(title="As defined", ylabel="Bias of the median")
    grid[0, 1].set(title="As published")
    grid[1, 0].set(ylabel="Interquartile range / truth", ylim=(0, None))
    for axes in grid[:, 0]:
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    figure.suptitle(title)
    return legend_below(figure)

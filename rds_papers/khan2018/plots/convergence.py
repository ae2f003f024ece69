"""How close estimates come to the truth as the population grows.

Both functions take tables of trials, with the columns ``case``, ``population`` and ``estimate``.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rds_field.plots.style import BLUE, TRUTH, new_figure

_LEVELS = (0.05, 0.5, 0.95)


def convergence_figure(trials: Sequence[pd.DataFrame], estimator: str) -> Figure:
    """For each case, the median of estimate / truth, and the band that holds 90% of them.

    Args:
        trials: A list of tables, each with the columns ``case``, ``population`` and ``estimate``.
        estimator: The name of the estimator, for the label of the axis.

    Returns:
        A figure with a panel for each case, and the population along the bottom.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import convergence_figure
    >>> small = pd.DataFrame({"case": "Poisson", "population": 100, "estimate": [150, None]})
    >>> large = pd.DataFrame({"case": "Poisson", "population": 1000, "estimate": [900, 1100]})
    >>> figure = convergence_figure([small, large], "n2")
    >>> figure.axes[0].lines[0].get_ydata().tolist()  # the medians
    [1.5, 1.0]
    """
    table = _ratios(trials)
    cases = table.groupby("case", sort=False)
    size = (0.4 + 2.8 * len(cases), 3.4)
    figure, (panels,) = new_figure(1, len(cases), size=size, squeeze=False)
    for axes, (case, rows) in zip(panels, cases, strict=True):
        ratios = rows.groupby("population")["ratio"]
        low, median, high = (ratios.quantile(level) for level in _LEVELS)
        places = np.log(median.index)
        axes.fill_between(places, low, high, color=BLUE, alpha=0.2, linewidth=0)
        axes.plot(places, median, "o-", color=BLUE)
        axes.axhline(1, **TRUTH)
        axes.set_xticks(places, [f"{size:,}" for size in median.index], fontsize=9)
        axes.set_title(case, fontsize=11)
        axes.set(xlabel="Population n", xmargin=0.1)
    panels[0].set_ylabel(f"{estimator} / true size")
    return figure


def convergence_table(trials: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The numbers of ``convergence_figure`` for the largest population.

    Args:
        trials: A list of tables, each with the columns ``case``, ``population`` and ``estimate``.

    Returns:
        A table of text with a row for each case: the median of estimate / truth, the range that
        holds 90% of them, and the share of failures. That share is also given for the smallest
        population.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import convergence_table
    >>> small = pd.DataFrame({"case": "Poisson", "population": 100, "estimate": [150, None]})
    >>> large = pd.DataFrame({"case": "Poisson", "population": 1000, "estimate": [900, 1100]})
    >>> convergence_table([small, large]).loc["Poisson"].to_dict()
    {'median': '1.00', '90% lie in': '0.91 to 1.09', 'no estimate': '0%', 'no estimate at n = 100':
     '50%'}
    """
    table = _ratios(trials)
    largest = table[table["population"] == table["population"].max()]
    ratios = largest.groupby("case", sort=False)["ratio"]
    low, median, high = (ratios.quantile(q).map("{:.2f}".format) for q in _LEVELS)
    failed = table["ratio"].isna().groupby([table["population"], table["case"]]).mean()
    failed, smallest = failed.map("{:.0%}".format), table["population"].min()
    columns = {"median": median, "90% lie in": low + " to " + high}
    columns["no estimate"] = failed[table["population"].max()]
    columns[f"no estimate at n = {smallest:,}"] = failed[smallest]
    return pd.DataFrame(columns, median.index).rename_axis(f"n = {table['population'].max():,}")


def _ratios(trials: Sequence[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(trials, ignore_index=True)
    return table.assign(ratio=table["estimate"] / table["population"])

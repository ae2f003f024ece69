"""Why n2ψ falls short on a clustered network."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from rds_core.networks.network import Network
from rds_field.plots.layers import draw
from rds_field.plots.style import BLUE, GREY, INK, TRUTH, label, new_figure, thousands
from rds_papers.khan2018.plots.boxes import ESTIMATOR_COLOURS, box_plot


def clustering_figure(
    network: Network, rates: pd.DataFrame, boxes: pd.DataFrame, palette: Any = ESTIMATOR_COLOURS
) -> Figure:
    """The degrees; the rates of matching within and across trees; the resulting estimates.

    ``rates`` has a row for each network, and ``boxes`` one for each network and estimator.

    Args:
        network: The ``Network`` whose degrees and true size are shown.
        rates: The results of ``match_rates``, with a row for each network and its name as the
            index.
        boxes: The result of ``box_statistics``, by ``network`` and ``estimator``.
        palette: The colours of the estimators, as seaborn takes them.

    Returns:
        A figure of three panels.

    >>> import pandas as pd
    >>> from rds_papers import khan2018, workshop
    >>> network = workshop.clustered_network(population=1000, mean_degree=10, rng=1)
    >>> rates = pd.DataFrame({"circles": khan2018.match_rates(network, 200, samples=5, rng=2)}).T
    >>> trials = khan2018.sweep_network(network, ["n2", "n3"], sample_sizes=[200], samples=20)
    >>> boxes = khan2018.box_statistics(trials, ["estimator"]).assign(network="circles")
    >>> [axes.get_title() for axes in khan2018.clustering_figure(network, rates, boxes).axes]
    ['(a) Degrees', '(b) Matches', '(c) Estimates (dashed: the truth)']
    """
    figure, (degrees, matching, estimates) = new_figure(1, 3, size=(11, 3.9))
    values, counts = np.unique(network.degree, return_counts=True)
    sns.scatterplot(x=values, y=counts[::-1].cumsum()[::-1], color=BLUE, s=6, lw=0, ax=degrees)
    degrees.set(title="(a) Degrees", xlabel="Degree d", ylabel="People with at least d ties")
    degrees.loglog()

    tidy = rates.reset_index(names="network").melt("network", var_name="match")
    sns.barplot(tidy, x="network", y="value", hue="match", palette=[INK, GREY], ax=matching)
    for bars in matching.containers:
        matching.bar_label(bars, fmt="%.1f")
    matching.set(title="(b) Matches", xlabel="", ylabel="Per million chances", ymargin=0.3)
    matching.legend(frameon=False, loc="upper right")

    draw(box_plot(boxes.assign(place=range(len(boxes))), "estimator", palette), estimates)
    names = [f"{label(row.estimator)}\n{row.network}" for row in boxes.itertuples()]
    estimates.set_xticks(range(len(boxes)), names, fontsize=9)
    estimates.axhline(network.population, **TRUTH)
    estimates.set(title="(c) Estimates (dashed: the truth)", xlabel="", ylabel="Estimate", ylim=0)
    thousands(degrees.xaxis, degrees.yaxis, estimates.yaxis)
    return figure

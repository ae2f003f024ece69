"""Why n2ψ falls short on a clustered network."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rds_core.networks.network import Network
from rds_field.plots.layers import draw
from rds_field.plots.style import BLUE, GREY, INK, TRUTH, label, new_figure, thousands
from rds_papers.failed_trials import add_failure_key, mark_failures
from rds_papers.khan2018.design import by_design, design_columns, design_sentences
from rds_papers.khan2018.plots.boxes import ESTIMATOR_COLOURS, box_plot, title_lines


def clustering_figure(
    network: Network,
    rates: pd.DataFrame,
    boxes: pd.DataFrame,
    palette: Any = ESTIMATOR_COLOURS,
    title: str = "",
) -> Figure:
    """The degrees; the rates of matching within and across trees; the resulting estimates.

    ``rates`` has a row for each network, and ``boxes`` one for each network and estimator.

    Args:
        network: The ``Network`` whose degrees and true size are shown.
        rates: The result of ``match_table``. Or those of ``match_rates``, with a row for each
            network and its name as the index.
        boxes: The result of ``box_statistics``, by ``network`` and ``estimator``.
        palette: The colours of the estimators, as seaborn takes them.
        title: The title of the figure. Lines are added on what differs from the paper.

    Returns:
        A figure with a row of three panels for each design.

    >>> import pandas as pd
    >>> from rds_papers import khan2018, workshop
    >>> network = workshop.clustered_network(population=1000, mean_degree=10, rng=1)
    >>> rates = pd.DataFrame({"circles": khan2018.match_rates(network, 200, samples=5, rng=2)}).T
    >>> trials = khan2018.sweep_network(network, ["n2", "n3"], sample_sizes=[200], samples=20)
    >>> boxes = khan2018.box_statistics(trials, ["estimator"]).assign(network="circles")
    >>> [axes.get_title() for axes in khan2018.clustering_figure(network, rates, boxes).axes]
    ['(a) Degrees', '(b) Matches', '(c) Estimates (dashed: the truth)']
    """
    designs = list(zip(by_design(rates), by_design(boxes), strict=True))
    figure, grid = new_figure(len(designs), 3, size=(11, 0.5 + 3.4 * len(designs)), squeeze=False)
    for (left, middle, right), ((words, its_rates), (_, its_boxes)) in zip(
        grid, designs, strict=True
    ):
        _draw_degrees(left, network)
        _draw_rates(middle, its_rates.drop(columns=design_columns(rates)))
        _draw_boxes(right, its_boxes, network.population, palette)
        if len(designs) > 1:
            middle.set_title(f"With {words}\n{middle.get_title()}")
    if text := "\n".join(title_lines(title, design_sentences(boxes), 11)).strip():
        figure.suptitle(text)
    add_failure_key(figure, boxes)
    return figure


def _draw_degrees(axes: Axes, network: Network) -> None:
    values, counts = np.unique(network.degree, return_counts=True)
    sns.scatterplot(x=values, y=counts[::-1].cumsum()[::-1], color=BLUE, s=6, lw=0, ax=axes)
    axes.set(title="(a) Degrees", xlabel="Degree d", ylabel="People with at least d ties")
    axes.loglog()
    thousands(axes.xaxis, axes.yaxis)


def _draw_rates(axes: Axes, rates: pd.DataFrame) -> None:
    tidy = rates.reset_index(names="network").melt("network", var_name="match")
    sns.barplot(tidy, x="network", y="value", hue="match", palette=[INK, GREY], ax=axes)
    for bars in axes.containers:
        axes.bar_label(bars, fmt="%.1f")  # type: ignore[arg-type]
    axes.set(title="(b) Matches", xlabel="", ylabel="Per million chances", ymargin=0.3)
    axes.legend(frameon=False, loc="upper right")


def _draw_boxes(axes: Axes, boxes: pd.DataFrame, population: int, palette: Any) -> None:
    places = range(len(boxes))
    draw(box_plot(boxes.assign(place=places), "estimator", palette), axes)
    names = [f"{label(row.estimator)}\n{row.network}" for row in boxes.itertuples()]
    axes.set_xticks(places, names, fontsize=9)
    axes.axhline(population, **TRUTH)
    axes.set(title="(c) Estimates (dashed: the truth)", xlabel="", ylabel="Estimate", ylim=0)
    axes.set_xlim(-0.6, len(boxes) - 0.4)
    mark_failures(axes, places, boxes, population)
    thousands(axes.yaxis)

"""The figure and the tables of the benchmark on real networks."""

from itertools import cycle
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from rds_field.plots.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    TRUTH,
    label,
    new_figure,
)
from rds_papers.datasets.download import sources
from rds_papers.real_networks.benchmark import BENCHMARKED

_COLOURS = (BLUE, ORANGE, PURPLE, GREEN, INK, RED, SKY)  # for BENCHMARKED, then the reader's own
_MARKERS = "osX^dvP"
_RATIOS = {1 / 16: "1/16", 1 / 8: "1/8", 1 / 4: "1/4", 1 / 2: "1/2", 1: "1", 2: "2", 4: "4"}


def plot_benchmark(cases: pd.DataFrame) -> Figure:
    """Each method's median estimate (above) and coverage (below), network by network.

    Args:
        cases: The result of ``case_scores``.

    Returns:
        A figure with two rows of panels, and a column for each fieldwork.

    >>> import pandas as pd
    >>> from rds_papers.real_networks import plot_benchmark
    >>> cases = pd.DataFrame({"method": ["n3_psi", "n2_psi"], "ratio": [0.9, 0.6]})
    >>> cases = cases.assign(network="town", population=1000, fieldwork="ideal", coverage=0.8)
    >>> [axes.get_xlabel() for axes in plot_benchmark(cases).axes]
    ['Median estimate / true size', 'Coverage of the 95% interval']
    """
    kinds, count = cases["fieldwork"].unique(), cases["network"].nunique()
    names = cases["network"].str.replace("_", " ") + cases["population"].map(" ({:,})".format)
    cases = cases.assign(network=names).iloc[::-1]
    on_top = ~cases["method"].isin(BENCHMARKED)
    cases = pd.concat([cases[~on_top], cases[on_top]]).sort_values("population", kind="stable")
    layout = {"sharex": "row", "sharey": True, "squeeze": False}
    figure, axes = new_figure(2, len(kinds), size=(10, 3.4 + 0.38 * count), **layout)
    methods = dict.fromkeys([*BENCHMARKED, *cases["method"]])
    colours = dict(zip(methods, cycle(_COLOURS)))
    markers = dict(zip(methods, cycle(_MARKERS)))
    look = {"hue": "method", "style": "method", "palette": colours, "markers": markers}
    for kind, (above, below) in zip(kinds, axes.T, strict=True):
        for panel, measure, aim in ((above, "ratio", 1), (below, "coverage", 0.95)):
            rows = cases[cases["fieldwork"] == kind]
            sns.scatterplot(rows, x=measure, y="network", ax=panel, zorder=2, **look)
            panel.axvline(aim, **TRUTH)
            panel.grid(axis="y", color="0.92")
            panel.legend_ = None
        above.set(title=f"Fieldwork: {kind}", xscale="log", xlabel="Median estimate / true size")
        below.set(xlabel="Coverage of the 95% interval", xlim=(-0.04, 1.04))
        below.xaxis.set_major_formatter(PercentFormatter(1))
    low, high = min(cases["ratio"].min(), 0.5) / 1.15, max(cases["ratio"].max(), 2) * 1.15
    above.set_xticks(list(_RATIOS), list(_RATIOS.values()))
    above.set(xlim=(low, high), ylim=(count - 0.4, -0.6))
    above.xaxis.set_minor_locator(NullLocator())
    for panel in axes[:, 0]:
        panel.set_ylabel("Network (people)")
    handles = dict(zip(*above.get_legend_handles_labels()[::-1], strict=True))
    shown = {"calibrated": "calibrated, fitted without the network and its kin"}
    drawn = [method for method in methods if method in handles]
    texts = [shown.get(method, label(method)) for method in drawn]
    place: dict[str, Any] = {"loc": "outside upper center", "ncols": len(texts), "frameon": False}
    figure.legend([handles[method] for method in drawn], texts, **place)
    figure.supxlabel("The fieldwork is simulated. No network is a hidden population.", size="small")
    return figure


def score_table(scores: pd.DataFrame) -> pd.DataFrame:
    """Round the overall scores for reading.

    Args:
        scores: The result of ``overall_scores``.

    Returns:
        The same rows, with the numbers as text. A missing number is "none".

    >>> import pandas as pd
    >>> from rds_papers.real_networks import overall_scores, score_table
    >>> cases = pd.DataFrame({"fieldwork": ["ideal", "rough"], "coverage": [0.95, 0.6]})
    >>> cases = cases.assign(method="n3_psi", error=0.2, width=2, no_estimate=0)
    >>> score_table(overall_scores(cases))[["fieldwork", "coverage", "worst coverage"]]
      fieldwork coverage worst coverage
    0       all    77.5%            60%
    1     ideal    95.0%            95%
    2     rough    60.0%            60%
    """
    formats = {"error": ".3f", "worst_error": ".2f", "coverage": ".1%", "worst_coverage": ".0%"}
    formats |= {"width": ".1f", "no_estimate": ".1%"}
    text = {
        name: scores[name].map(f"{{:{form}}}".format).where(scores[name].notna(), "none")
        for name, form in formats.items()
    }
    return scores.assign(**text).rename(columns=lambda name: name.replace("_", " "))


def credit_table() -> pd.DataFrame:
    """What each real network holds, and who collected it. Nothing is downloaded.

    Returns:
        A row for each ``network``, with what its ``ties`` are and the ``credit`` for the data.

    >>> from rds_papers.real_networks import credit_table
    >>> credit_table().set_index("network").loc["chess", "ties"]
    'chess opponents'
    """
    rows = [(each.name, each.holds, each.credit) for each in sources("ties").values()]
    return pd.DataFrame(rows, columns=["network", "ties", "credit"])

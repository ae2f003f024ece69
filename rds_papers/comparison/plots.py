"""The comparison of size estimators, as one grid and as tables."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from rds_field.plots.style import BLUE, INK, RED, label, new_figure

_GROUPS = {
    "Ours": {"calibrated": "calib."},
    "2018, codes": {"n3_psi": label("n3_psi"), "n2_psi": label("n2_psi")},
    "Cross-tree, codes": {
        "cross_network": "network",
        "cross_sample": "sample",
        "cross_alter": "alter",
    },
    "SS-PSE, by prior": {"sspse_right": "right", "sspse_half": "half", "sspse_double": "double"},
    "2018, identities": {"n3": "n3", "n2": "n2", "n1": "n1"},
    "2017 preprint": {
        "preprint_n1": "n1",
        "preprint_n2": "n2",
        "preprint_n3": "n3",
        "preprint_bootstrap": "boot.",
    },
}
_MAIN = ("calibrated", "n3_psi", "n2_psi", "cross_network", "sspse_right", "preprint_n3")
_FORMS = {
    "bias": "+.0%",
    "error": ".2f",
    "failure_rate": ".0%",
    "coverage": ".0%",
    "width": ".1f",
}
_SHADES = sns.blend_palette([BLUE, "white", RED], as_cmap=True)
_SCALE = {"⅓": 1 / 3, "½": 1 / 2, "true size": 1, "×2": 2, "×3": 3}
_OFTEN = 0.05  # the failure rate that is marked


def measure_table(summary: pd.DataFrame, measure: str, methods: Sequence[str] = ()) -> pd.DataFrame:
    """Lay out one measure of accuracy as a table to read.

    Args:
        summary: The result of ``size_accuracy``.
        measure: "bias", "error", "failure_rate", "coverage" or "width".
        methods: The methods to show, in this order. By default, all are shown.

    Returns:
        A table of text, with a row for each condition and a column for each method. A missing
        number is "none", or "open" for a width.

    >>> import pandas as pd
    >>> from rds_papers.comparison import measure_table
    >>> summary = pd.DataFrame({"method": ["n3_psi", "n2_psi"], "bias": [0.031, -0.42]})
    >>> measure_table(summary.assign(condition="Clustered"), "bias").loc["Clustered"].to_dict()
    {'n3_psi': '+3%', 'n2_psi': '−42%'}
    """
    grid = _grid(summary, measure, methods or list(summary["method"].unique()))
    return grid.map(lambda value: _text(value, measure)).rename_axis(columns=None)


def guide_table(summary: pd.DataFrame, warning_rates: pd.DataFrame) -> pd.DataFrame:
    """The bias (and coverage) of the main methods, and the warnings that most surveys drew.

    Args:
        summary: The result of ``size_accuracy``.
        warning_rates: The result of the function ``warning_rates``.

    Returns:
        A table of text, with a row for each ``condition``. Each main method, and each of your own,
        has a column: its bias, then in brackets its coverage in percent. ``warning`` lists the
        signs that at least half of the surveys showed.

    >>> import pandas as pd
    >>> from rds_papers.comparison import guide_table
    >>> row = {"condition": "Clustered", "method": "n3_psi", "bias": 0.03, "coverage": 0.94}
    >>> rates = pd.DataFrame({"clustering": [0.9], "short lists": [0.1]}, index=["Clustered"])
    >>> guide_table(pd.DataFrame([row]), rates)
       condition    n3_psi     warning
    0  Clustered  +3% (94)  clustering
    """
    main = [method for method in _MAIN if method in set(summary["method"])] + _own(summary)
    bias, coverage = (measure_table(summary, measure, main) for measure in ("bias", "coverage"))
    table = bias + (" (" + coverage.replace("%", "", regex=True) + ")").replace(" (none)", "")
    warned = warning_rates.apply(lambda rates: ", ".join(rates.index[rates >= 0.5]), axis=1)
    return table.assign(warning=warned).reset_index()


def plot_comparison(
    summary: pd.DataFrame, skipped: Collection[str] = (), cmap: Any = _SHADES
) -> Figure:
    """The bias and coverage of every method under every condition.

    Args:
        summary: The result of ``size_accuracy``.
        skipped: The names of conditions that could not be run. The title lists them.
        cmap: The matplotlib colour map for the bias, from a third of the truth to three times it.

    Returns:
        A figure of one grid, with a row for each condition and a column for each method.

    >>> from rds_papers.comparison import Condition, compare, plot_comparison, size_accuracy
    >>> conditions = {"Small": Condition(population=500, sample_size=100)}
    >>> trials, skipped = compare(
    ...     conditions, networks=1, samples=2, bootstrap=0, estimators=["n3_psi", "n2_psi"]
    ... )
    >>> figure = plot_comparison(size_accuracy(trials), skipped)
    >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]
    ['Small']
    """
    run = summary["method"].unique()
    groups = {
        title: shown
        for title, group in (_GROUPS | {"Yours": {name: name for name in _own(summary)}}).items()
        if (shown := {method: name for method, name in group.items() if method in run})
    }
    names = {method: name for group in groups.values() for method, name in group.items()}
    bias, coverage, failures, width = (
        _grid(summary, measure, list(names))
        for measure in ("bias", "coverage", "failure_rate", "width")
    )
    text = measure_table(summary, "bias", list(names)) + np.where(failures >= _OFTEN, "†", "")
    text += coverage.map(lambda share: "" if math.isnan(share) else f"\n({100 * share:.0f})")
    figure, axes = new_figure(size=(11.6, 2 + 0.42 * len(bias)))
    ticks = np.log(list(_SCALE.values()))
    bar = {"location": "bottom", "fraction": 0.5 / len(bias), "aspect": 40, "pad": 0.01}
    shades = {"cmap": cmap, "vmin": ticks[0], "vmax": ticks[-1], "cbar_kws": bar}
    cells = {"annot": text, "fmt": "", "annot_kws": {"size": 9}, "linewidths": 0.5}
    sns.heatmap(np.log1p(bias).fillna(0), yticklabels=1, **shades, **cells, ax=axes)
    axes.collections[0].colorbar.set_ticks(ticks, labels=_SCALE)
    middles = np.arange(len(names)) + 0.5
    axes.set_xticks(middles, [f"×{w:.1f}" if w > 0 else "" for w in width.iloc[0]], rotation=0)
    axes.set_yticklabels(bias.index, rotation=0)
    axes.set(
        ylabel="",
        xlabel=f"Upper over lower end of the 95% interval ({bias.index[0]})\n"
        "Bias of the median (in brackets: intervals in 100 that hold the truth). "
        f"† No estimate in at least {_OFTEN:.0%} of surveys.",
    )
    top = axes.secondary_xaxis("top")
    top.set_xticks(middles, names.values(), fontsize=9.5)
    edge = 0
    for title, group in groups.items():
        place, above = (edge + len(group) / 2, 0), (0, 20)
        axes.annotate(title, place, above, textcoords="offset points", ha="center", weight="bold")
        edge += len(group)
        axes.axvline(edge, color=INK, linewidth=0.8)
    for each in (axes, top):
        each.tick_params(length=0)
    if skipped:
        figure.suptitle(f"Not run, for want of the data: {', '.join(skipped)}", color=RED)
    return figure


def _own(summary: pd.DataFrame) -> list[str]:
    """The reader's own estimators."""
    built_in = {method for group in _GROUPS.values() for method in group}
    return [method for method in summary["method"].unique() if method not in built_in]


def _grid(summary: pd.DataFrame, measure: str, methods: Sequence[str]) -> pd.DataFrame:
    grid = summary.pivot(index="condition", columns="method", values=measure)
    return grid.loc[summary["condition"].unique(), list(methods)]


def _text(value: float, measure: str) -> str:
    if math.isnan(value):
        return "open" if measure == "width" else "none"
    text = format(value, _FORMS[measure])
    return "0%" if text in ("+0%", "-0%") else text.replace("-", "−")

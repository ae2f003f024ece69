"""From trials to the numbers that figures show, with their Monte Carlo errors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rds_core.support.arrays import Floats, Ints
from rds_field.plots.style import label
from rds_papers.failed_trials import MANY, failures_in_words, lost_trials, many_failed
from rds_papers.khan2018.design import describe_row, design_columns, design_sentences, varying
from rds_papers.parameters import as_list

BOX_SETTINGS = ["estimator", "population", "sample_size", "hash_size", "mean_degree", "family"]
QUARTILES = ["q1", "median", "q3"]
COUNTS = ["trials", "failures"]
STATISTICS = ["low", *QUARTILES, "high", "iqr", *COUNTS, "failure_rate"]
ERRORS = ["q1_se", "median_se", "q3_se", "iqr_se", "failure_rate_se"]

_OTHER_SETTINGS = ["network", "communities", "cross_probability", "seed_bias", "seeds_anywhere"]
_LEVELS = np.array([0.25, 0.5, 0.75])
_MOST = 0.5  # if a larger share of the trials fails, no estimate is typical
_STEP = 0.05  # half the span of probability over which a quantile's slope is measured


def box_statistics(
    trials: pd.DataFrame, by: Sequence[str] | None = None, errors: bool = False
) -> pd.DataFrame:
    """Summarise each group of trials as the numbers of a box plot.

    Args:
        trials: A table with the column ``estimate``, such as the result of ``sweep``. NaN is a
            failure.
        by: The columns that define a group, such as ``BOX_SETTINGS``. By default, all the
            settings of the trials. Different designs are always kept apart: a column such as
            ``seeds`` is added to these.
        errors: Add standard errors, such as ``median_se``. They treat the trials of one ``graph``
            as a cluster.

    Returns:
        A row for each group, with ``q1``, ``median``, ``q3`` and the interquartile range ``iqr``.
        These leave the failures out. ``low`` and ``high`` are the whiskers, the furthest estimates
        within 1.5 interquartile ranges of the box. ``trials``, ``failures`` and ``failure_rate``
        follow.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import box_statistics
    >>> trials = pd.DataFrame({"estimator": "n3", "estimate": [800, 900, 1000, 1100, 5000, None]})
    >>> box_statistics(trials, ["estimator"])[["q1", "median", "q3", "high", "trials", "failures"]]
          q1  median      q3    high  trials  failures
    0  900.0  1000.0  1100.0  1100.0       6         1
    """
    if by is None:
        by = [name for name in BOX_SETTINGS + _OTHER_SETTINGS if name in trials]
    by = list(dict.fromkeys([*by, *design_columns(trials)]))
    group = trials.groupby(by, dropna=False, observed=True).ngroup().to_numpy()
    order = np.argsort(group, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
    estimates = trials["estimate"].to_numpy()
    graph = trials["graph"].to_numpy() if errors else None
    rows = [box(estimates[each], None if graph is None else graph[each]) for each in members]
    keys = trials[by].iloc[[each[0] for each in members]].reset_index(drop=True)
    table = pd.DataFrame(rows, columns=STATISTICS + ERRORS * errors)
    return keys.join(table.astype(dict.fromkeys(COUNTS, int)))


def relative(boxes: pd.DataFrame) -> pd.DataFrame:
    """The boxes with the ``bias`` of the median and the ``spread``, as shares of the truth."""
    truth = boxes["population"]
    return boxes.assign(bias=boxes["median"] / truth - 1, spread=boxes["iqr"] / truth)


def accuracy(boxes: pd.DataFrame, by: str | list[str]) -> pd.DataFrame:
    """The bias and the spread of groups of boxes, as shares of the truth.

    Args:
        boxes: The result of ``box_statistics``, with the column ``population``.
        by: The column, or the list of columns, that defines a group. Different designs are always
            kept apart.

    Returns:
        A table of text with a row for each group. "typical bias" and "worst bias" are about the
        boxes' medians, and "typical spread" about their interquartile ranges. Typical means the
        median over the boxes. "failed trials" is a share of all the group's trials. If over a
        tenth of the worst box's own trials failed, that share stands beside its bias.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import accuracy
    >>> boxes = pd.DataFrame({"median": [990, 1020, 1100], "iqr": [100, 200, 400]})
    >>> boxes = boxes.assign(family="poisson", population=1000, trials=100, failures=1)
    >>> accuracy(boxes, by="family").loc["poisson"].to_dict()
    {'typical bias': '+2.0%', 'worst bias': '+10.0%', 'typical spread': '20%', 'failed trials':
     '1.0%'}
    """
    by = list(dict.fromkeys([*as_list(by), *varying(boxes)]))
    groups = relative(boxes).groupby(by, dropna=False, observed=True)
    failures = groups["failures"].sum()
    columns = {
        "typical bias": groups["bias"].median().map("{:+.1%}".format, na_action="ignore"),
        "worst bias": pd.Series([_worst_bias(rows) for _, rows in groups], failures.index),
        "typical spread": groups["spread"].median().map("{:.0%}".format, na_action="ignore"),
        "failed trials": (failures / groups["trials"].sum()).map("{:.1%}".format),
    }
    return pd.DataFrame(columns, dtype=object).fillna("no estimate")


def _furthest(boxes: pd.DataFrame) -> pd.DataFrame:
    """The row with the largest ``bias``, or no row if there is no estimate."""
    measured = boxes.dropna(subset="bias")
    return measured.sort_values("bias", key=abs, ascending=False, kind="stable").head(1)


def _worst_bias(boxes: pd.DataFrame) -> str | None:
    worst = _furthest(boxes)
    if worst.empty:
        return None
    bias, failed = worst["bias"].item(), (worst["failures"] / worst["trials"]).item()
    return f"{bias:+.1%} ({failed:.0%} failed)" if many_failed(worst).any() else f"{bias:+.1%}"


def accuracy_in_words(boxes: pd.DataFrame, across: str | Sequence[str]) -> str:
    """The bias of a grid of boxes, and its spread at both ends of ``across``.

    Args:
        boxes: Rows from ``box_statistics``. Each estimator gets its own sentences.
        across: The setting of the figure's columns, such as "hash_size", or a list of settings.

    Returns:
        A few sentences, for ``finding``. They give the failures of any box that has lost over a
        tenth of its trials, and say how the design differs from the paper's.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import accuracy_in_words
    >>> boxes = pd.DataFrame({"sample_size": [100, 400], "median": [1100, 1020], "iqr": [600, 150]})
    >>> boxes = boxes.assign(estimator="n3", family="poisson", population=1000, mean_degree=5)
    >>> print(accuracy_in_words(boxes, across="sample_size"))
    The median of n3 is typically 6.0% from the true size. At worst it is off by +10%. That is with
    100 respondents and 1,000 people, in Poisson networks of mean degree 5. The spread is the height
    of a box, as a share of the true size. It is typically 60% with 100 respondents and 15% with 400
    respondents.
    """
    settings = list(dict.fromkeys([*as_list(across), *varying(boxes)]))
    sentences = design_sentences(boxes)[:1]
    for name, rows in relative(boxes).groupby("estimator", observed=True, sort=False):
        sentences += _one_estimator(label(str(name)), rows, settings)
    return " ".join(filter(None, sentences))


def _one_estimator(name: str, boxes: pd.DataFrame, settings: list[str]) -> list[str]:
    if (furthest := _furthest(boxes)).empty:
        return [f"{name} gave no estimate in any trial."]
    worst = furthest.iloc[0]
    sentences = [
        f"The median of {name} is typically {boxes['bias'].abs().median():.1%} from the true size.",
        f"At worst it is off by {worst['bias']:+.0%}.",
        f"That is with {describe_row(worst, settings)} and {worst['population']:,} people, in "
        f"{label(worst['family'])} networks of mean degree {worst['mean_degree']:g}.",
    ]
    if many_failed(furthest).any():
        sentences.append(f"There, {lost_trials(worst)}.")
    sentences.append("The spread is the height of a box, as a share of the true size.")
    return [*sentences, *_by_column(boxes, settings), failures_in_words(boxes)]


def _by_column(boxes: pd.DataFrame, settings: list[str]) -> list[str]:
    """The spread in the first and the last column. Designs each get their bias and their spread."""
    groups = boxes.groupby(settings, dropna=False, observed=True)
    columns = {describe_row(rows.iloc[0], settings): rows for _, rows in groups}
    if varying(boxes):
        return [_one_design(words, rows) for words, rows in columns.items()]
    spreads = pd.Series(
        {words: rows["spread"].dropna().median() for words, rows in columns.items()}
    )
    spans = [f"{spread:.0%} with {words}" for words, spread in spreads.dropna().items()]
    return [f"It is typically {' and '.join(dict.fromkeys([spans[0], spans[-1]]))}."]


def _one_design(words: str, boxes: pd.DataFrame) -> str:
    total = boxes[COUNTS].sum()
    failed = total["failures"] / total["trials"]
    if failed > _MOST:
        return f"With {words}, {lost_trials(total)}."
    bias, spread = boxes["bias"].median(), boxes["spread"].median()
    text = f"With {words}, the bias is typically {bias:+.1%} and the spread {spread:.0%}"
    return f"{text}, but {failed:.0%} of the trials failed." if failed > MANY else f"{text}."


def box(estimates: Floats, graph: Ints | None = None) -> list[float]:
    """The ``STATISTICS`` of some estimates and, given each one's graph, the ``ERRORS``."""
    failed = np.isnan(estimates)
    found = np.sort(estimates[~failed])
    counts = [len(estimates), failed.sum(), failed.mean()]
    if not len(found):
        return [np.nan] * 6 + counts + [np.nan] * len(ERRORS) * (graph is not None)
    q1, median, q3 = quartiles = _quantiles(found, _LEVELS)
    inside = found[(found >= q1 - 1.5 * (q3 - q1)) & (found <= q3 + 1.5 * (q3 - q1))]
    statistics = [inside[0], q1, median, q3, inside[-1], q3 - q1, *counts]
    if graph is None:
        return statistics

    # Woodruff's method: the error of the share below a quantile, times the quantile's slope.
    slopes = (_quantiles(found, _LEVELS + _STEP) - _quantiles(found, _LEVELS - _STEP)) / (2 * _STEP)
    sizes = np.bincount(graph, ~failed)
    influences = []
    for quartile, slope in zip(quartiles, slopes, strict=True):
        below = np.bincount(graph, estimates <= quartile)
        influences.append((below - sizes * below.sum() / len(found)) * slope / len(found))
    failures = np.bincount(graph, failed - failed.mean()) / len(failed)
    graphs = np.count_nonzero(np.bincount(graph))
    correction = graphs / (graphs - 1) if graphs > 1 else np.nan
    influences += [influences[2] - influences[0], failures]
    return statistics + [np.sqrt(correction * each @ each) for each in influences]


def _quantiles(ordered: Floats, levels: Floats) -> Floats:
    return np.interp(levels * (len(ordered) - 1), np.arange(len(ordered)), ordered)

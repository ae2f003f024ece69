"""How good an estimator is, and how far each such figure can be trusted.

Morris, White and Crowther (2019) ask that every measure of a simulation comes with its Monte Carlo
error: the standard deviation that it would have if the whole experiment were repeated.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rds_core.support.arrays import Bools, Floats
from rds_core.support.errors import InputError, one_of
from rds_papers.khan2018.design import never_pooled
from rds_papers.parameters import as_list

# Trials with the same values of these and the same ``graph`` were made on one network.
_KIND_OF_NETWORK = (
    "network", "family", "population", "mean_degree", "communities", "cross_probability",
)  # fmt: skip
_NORMAL = ndtri(
    (np.arange(100) + 0.5) / 100
)  # a hundred equally likely values of a normal variable
_NOT_MEASURED = (math.nan, math.nan)


def score_trials(trials: pd.DataFrame, by: str | Sequence[str]) -> pd.DataFrame:
    """Measure the accuracy of each group of trials, with Monte Carlo errors.

    Args:
        trials: The result of a sweep.
        by: The column, or the list of columns, that defines a group. Different estimators and
            designs are always kept apart: a column such as ``seeds`` is added if it varies.

    Returns:
        A row for each group, with its number of ``trials`` and these measures.

        - ``bias``: the median of estimate / truth, less 1, among the trials with an estimate.
        - ``error``: the median of |log(estimate / truth)|. 0.10 means about 10%, and 0.69 half or
          double. A failure counts as the largest error, so it is inf if half of the trials fail.
        - ``failure_rate``: the share of trials without an estimate.
        - ``coverage``, if the trials have intervals: the share of trials whose interval holds the
          truth. A trial without one is a miss. It is NaN for an estimator that never gives one.
        - ``width``, likewise: the median of upper / lower. An open or missing interval is the
          widest.

        Each has its Monte Carlo error beside it, such as ``bias_se``. The trials of one ``graph``
        are a cluster, so the errors are NaN unless each setting has two or more graphs. They
        are never smaller than for independent trials. An error of 0 means that these trials show
        no variation in that measure, as when none failed.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import score_trials
    >>> trials = pd.DataFrame({"estimate": [900, 1100, 1200, None], "graph": [0, 1, 2, 3]})
    >>> trials = trials.assign(estimator="n3", population=1000)
    >>> score_trials(trials, "estimator")[["trials", "bias", "failure_rate", "failure_rate_se"]]
       trials  bias  failure_rate  failure_rate_se
    0       4   0.1          0.25             0.25
    """
    by = [one_of("column of the trials", name, list(trials)) for name in as_list(by)]
    if trials.empty or not by:
        raise InputError("score_trials needs some trials, and one or more columns in by.")
    by = list(dict.fromkeys([*by, *never_pooled(trials)]))
    groups = trials.groupby(by, dropna=False, observed=True)
    keys = groups.size().reset_index(name="trials")
    return keys.join(pd.DataFrame([_scores(rows) for _, rows in groups]))


def _scores(trials: pd.DataFrame) -> dict[str, float]:
    truth, estimate = (trials[name].to_numpy(float) for name in ("population", "estimate"))
    failed, clusters = np.isnan(estimate), _Clusters(trials)
    measures = {
        "bias": clusters.median(estimate / truth - 1),
        "error": clusters.median(np.where(failed, math.inf, np.abs(np.log(estimate / truth)))),
        "failure_rate": clusters.share(failed),
    }
    if "lower" in trials:
        lower = trials["lower"].to_numpy(float)
        upper = trials["upper"].fillna(math.inf).to_numpy(float)
        width = np.divide(upper, lower, out=np.full(len(lower), math.inf), where=lower > 0)
        measures["coverage"] = measures["width"] = _NOT_MEASURED
        if not np.isnan(lower).all():
            measures["coverage"] = clusters.share((lower <= truth) & (truth <= upper))
            measures["width"] = clusters.median(width)
    scores = {}
    for name, (value, error) in measures.items():
        scores[name], scores[f"{name}_se"] = value, error
    return scores


class _Clusters:
    """Some trials' graphs, for the errors of shares and medians.

    Another run would draw other graphs, but of the same kinds. So each graph is compared only with
    those of its own kind, as in a stratified cluster sample.
    """

    def __init__(self, trials: pd.DataFrame) -> None:
        kind = [name for name in _KIND_OF_NETWORK if name in trials]
        self._graph = _numbered(trials, [*kind, "graph"])
        self._kind = np.zeros(self._graph.max() + 1, int)  # of each graph
        self._kind[self._graph] = _numbered(trials, kind)

    def share(self, yes: Bools, among: Bools | None = None) -> tuple[float, float]:
        """The share of trials with ``yes``, of all or of those ``among``, and its error."""
        among = np.ones(len(yes), bool) if among is None else among
        share = float(yes[among].mean())
        graphs = np.bincount(self._kind)[self._kind]
        if graphs.min() < 2:
            return share, math.nan
        # What each graph adds to the share, beyond what a typical graph of its kind adds.
        added = np.bincount(self._graph, among * (yes - share)) / among.sum()
        added -= np.bincount(self._kind, added)[self._kind] / graphs
        variance = (added**2 * graphs / (graphs - 1)).sum()
        # A few graphs can agree by chance. They are still no better than independent trials.
        return share, math.sqrt(max(variance, share * (1 - share) / among.sum()))

    def median(self, values: Floats) -> tuple[float, float]:
        """The median of the values that are not NaN, and its error.

        In another run, the median would be another quantile of these values: not the 50% one, but
        off by the error of a share (Woodruff 1952). The error is the spread of those quantiles.
        That holds also for an estimator that takes only a few values, as with few matches.
        """
        known = ~np.isnan(values)
        if not known.any():
            return _NOT_MEASURED
        median = float(np.median(values[known]))
        _, error = self.share(values <= median, known)
        if math.isnan(error) or math.isinf(median):
            return median, math.nan
        error = max(error, 0.5 / math.sqrt(known.sum()))  # with ties, that share is not a half
        shares = np.clip(0.5 + error * _NORMAL, 0, 1)
        medians = np.quantile(values[known], shares, method="inverted_cdf")
        return median, float(medians.std()) if np.isfinite(medians).all() else math.inf


def _numbered(trials: pd.DataFrame, columns: list[str]) -> np.ndarray:
    return np.asarray(trials.groupby(columns, dropna=False, observed=True).ngroup())

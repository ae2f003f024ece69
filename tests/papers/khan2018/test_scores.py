"""``score_trials``: by hand, and against the spread of experiments that are really repeated."""

import math

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_papers.khan2018 import score_trials

MEASURES = ["bias", "error", "failure_rate", "coverage", "width"]


def test_five_trials_by_hand():
    rows = [(800, 400, 1000), (1100, 1001, 2002), (2000, 500, None), (1250, -5, 1500)]
    trials = pd.DataFrame([*rows, (None, None, None)], columns=["estimate", "lower", "upper"])
    trials = trials.assign(estimator="mine", population=1000, graph=range(5))
    (row,) = score_trials(trials, "estimator").itertuples()
    assert (row.trials, row.failure_rate, row.coverage) == (5, 0.2, 0.6)
    assert row.bias == pytest.approx(0.175)  # of the four estimates
    assert row.error == pytest.approx(math.log(1.25))  # 1.1, 1.25, 1.25, 2 and the failure
    assert (row.width, math.isnan(row.width_se)) == (math.inf, True)
    assert score_trials(trials[:3], "estimator")["width"].item() == 2.5
    assert row.coverage_se == pytest.approx(math.sqrt(0.6 * 0.4 / 4))


def experiment(rng):
    """Two kinds of network that differ much. Within each, a graph moves all of its 20 trials."""
    kind, graph, _ = np.indices((2, 15, 20)).reshape(3, -1)
    of_graph = rng.normal(size=(2, 15))[kind, graph]
    estimate = 1000 * np.exp(0.4 * kind + 0.15 * of_graph + 0.15 * rng.normal(size=600))
    estimate[rng.random(600) < 0.1 * kind + 0.1 * (of_graph > 0)] = np.nan
    margin = np.exp(0.4 + 0.05 * of_graph + 0.03 * rng.normal(size=600))
    columns = {"estimate": estimate, "lower": estimate / margin, "upper": estimate * margin}
    return pd.DataFrame(columns).assign(family=kind, graph=graph, population=1000)


def test_each_error_is_the_spread_of_repeated_experiments():
    rng = np.random.default_rng(1)
    trials = pd.concat(experiment(rng).assign(run=run) for run in range(300))
    scores = score_trials(trials, "run")
    for name in MEASURES:
        assert scores[f"{name}_se"].mean() == pytest.approx(scores[name].std(), rel=0.15), name


def test_what_cannot_be_measured_is_nan():
    trials = pd.DataFrame({"estimate": [900, 1100, None, None], "estimator": list("aabb")})
    trials = trials.assign(population=1000, graph=0, hash_size=pd.array([None] * 4, "Int64"))
    scores = score_trials(trials, ["estimator", "hash_size"])
    assert "coverage" not in scores and scores.filter(like="_se").isna().all(axis=None)
    np.testing.assert_allclose(scores["bias"], [0, np.nan], atol=1e-12)
    assert scores["error"].iloc[1] == math.inf
    with pytest.raises(rds.InputError, match='Unknown column of the trials "seeds"'):
        score_trials(trials, "seeds")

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


@pytest.mark.parametrize("kind", ["family", "population", "mean_degree", "network"])
def test_graphs_are_compared_only_with_those_of_their_own_kind(kind):
    """Of each kind, one graph always fails and one never. Their numbers are the other way round."""
    graphs = pd.DataFrame({"estimate": [None, 900, 900, None], "graph": [0, 1, 0, 1]})
    graphs = graphs.assign(**{"estimator": "n3", "population": 1000, kind: [5, 5, 8, 8]})
    (row,) = score_trials(pd.concat([graphs] * 10), "estimator").itertuples()
    assert row.failure_rate_se == pytest.approx(0.5 / math.sqrt(2))  # the mean of two with 0.5


def test_graphs_that_agree_by_chance_give_the_error_of_independent_trials():
    trials = pd.DataFrame({"estimate": [None, 900, 900, 900] * 2, "graph": [0] * 4 + [1] * 4})
    (row,) = score_trials(trials.assign(population=1000), "population").itertuples()
    assert row.failure_rate_se == pytest.approx(math.sqrt(0.25 * 0.75 / 8))


@pytest.mark.parametrize(("graphs", "digits"), [(2, 3), (10, -2)], ids=["two graphs", "ties"])
def test_a_median_that_varies_has_no_error_of_zero(graphs, digits):
    run, graph, _ = np.indices((150, graphs, 10)).reshape(3, -1)
    estimate = np.random.default_rng(1).normal(1020, 200, len(run)).round(digits)
    trials = pd.DataFrame({"estimate": estimate, "run": run, "graph": graph, "population": 1000})
    scores = score_trials(trials, "run")
    assert (scores["bias_se"] == 0).mean() < 0.02
    assert 0.85 < scores["bias_se"].mean() / scores["bias"].std() < 1.5  # on the safe side


def test_designs_and_estimators_are_never_pooled():
    trials = pd.DataFrame({"estimate": [1000, 2000, 500, 1500], "estimator": list("aabb")})
    trials = trials.assign(population=1000, graph=0, code_error=[0, 0.5] * 2, seeds=20)
    scores = score_trials(trials, "population")
    assert scores.iloc[:, 1:3].to_numpy().tolist() == [[0, "a"], [0, "b"], [0.5, "a"], [0.5, "b"]]
    assert scores["bias"].tolist() == [0, -0.5, 1, 0.5]


def test_a_median_between_two_common_values_has_the_error_of_a_jump():
    """55 of 100 give 1,100. In another run, fewer than half would with a chance of 16%."""
    trials = pd.DataFrame({"estimate": [900] * 45 + [1100] * 55, "graph": np.arange(100) % 5})
    (row,) = score_trials(trials.assign(population=1000), "population").itertuples()
    assert row.bias_se == pytest.approx(0.2 * math.sqrt(0.16 * 0.84), rel=0.02)

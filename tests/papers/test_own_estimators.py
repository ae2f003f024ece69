"""A reader's function gets the very surveys of the built-in estimators, wherever it is taken."""

import math
import traceback
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from drawn import dashes, legend, ticks

import rds_core as rds
from rds_core import reference
from rds_papers.comparison import Condition, compare, plot_comparison, size_accuracy
from rds_papers.khan2018 import (
    BOX_SETTINGS,
    box_grid,
    box_statistics,
    sweep,
    sweep_network,
    sweep_settings,
)
from rds_papers.real_networks import (
    benchmark,
    case_scores,
    overall_scores,
    plot_benchmark,
    run_benchmark,
    score_table,
)

GRID = {"families": ["poisson", "erdos_renyi"], "populations": [900, 9000], "mean_degrees": [3]}
GRID |= {"sample_sizes": [40, 90], "graphs": 2, "samples": 4}
ONE = {"families": "poisson", "populations": 900, "mean_degrees": 5, "sample_sizes": 60}
ONE |= {"graphs": 1, "samples": 3}
CONDITIONS = {
    "Plain": Condition(population=600, sample_size=150, hash_size=900),
    "Faulty": Condition(population=700, sample_size=150, contact_cap=3, mistyped=0.2),
}


@pytest.fixture(autouse=True)
def _one_job(monkeypatch):
    monkeypatch.setenv("RDS_CORE_JOBS", "1")


def mine(survey):
    return reference.n3_psi(survey)


def broken(survey):
    return 1 / (survey.sample_size - 90) if survey.sample_size < 100 else 1 / 0


def assert_same_trials(trials, column="estimator", built_in="n3_psi"):
    ours, theirs = (
        trials[trials[column] == name].reset_index(drop=True) for name in ("mine", built_in)
    )
    assert len(ours) == len(trials) / 2
    assert ours["estimate"].nunique() > 3
    np.testing.assert_allclose(ours["estimate"], theirs["estimate"], rtol=1e-9)
    labels = ours.columns.difference([column, "estimate", "failure", "lower", "upper"])
    pd.testing.assert_frame_equal(ours[labels], theirs[labels])
    if "failure" in ours:
        assert ours["failure"].notna().equals(ours["estimate"].isna())


@pytest.mark.parametrize("hash_sizes", [[300, 5000], [32_000, 2000]])
def test_a_sweep_of_a_wrapper_equals_the_built_in_one_trial_by_trial(hash_sizes):
    trials = sweep(["n3_psi", mine], **GRID, hash_sizes=hash_sizes)
    assert_same_trials(trials)
    assert 0.05 < trials["estimate"].isna().mean() < 0.8
    stored = sweep(["n3_psi"], **GRID, hash_sizes=hash_sizes)
    beside = trials[trials["estimator"] == "n3_psi"]
    pd.testing.assert_frame_equal(beside, stored, check_categorical=False, check_dtype=False)


def test_without_hash_sizes_the_function_sees_identities():
    assert_same_trials(sweep([mine, "n3"], **GRID), built_in="n3")
    with pytest.raises(rds.InputError, match="n3_psi needs hash_sizes"):
        sweep(["n3_psi", mine], **ONE)


def test_beside_n1_alone_the_function_gets_the_uniform_samples():
    def mine(survey):
        assert survey.uniform
        return reference.n1(survey)

    trials = sweep(["n1", mine], **GRID)
    assert_same_trials(trials, built_in="n1")
    alone = sweep(reference.n1, **GRID)["estimate"]
    np.testing.assert_allclose(alone, trials["estimate"][: len(alone)])


@pytest.mark.parametrize("estimators", [["n3", mine], ["n1", "n2", mine], [reference.n3]])
def test_codes_are_not_compared_with_identities_alone(estimators):
    with pytest.raises(rds.InputError, match="Leave hash_sizes out"):
        sweep(estimators, **ONE, hash_sizes=[2000])


def test_the_boxes_of_a_constant_are_drawn_and_an_empty_table_is_refused():
    boxes = box_statistics(sweep(["n3", lambda survey: 100], **ONE), BOX_SETTINGS)
    (axes,) = box_grid(boxes[1:], "sample_size", "").axes
    assert dashes(axes)[:, 1].tolist() == [100]
    with pytest.raises(rds.InputError, match="no rows"):
        box_grid(boxes[:0], "sample_size", "")


def test_on_a_table_of_settings_with_communities_and_biased_seeds():
    settings = pd.DataFrame({"communities": [1, 4], "seed_bias": [0.5, 0]})
    settings = settings.assign(family="exponential", population=800, mean_degree=6)
    design = {"sample_size": 120, "hash_size": 700, "graphs": 2, "samples": 4}
    assert_same_trials(sweep_settings(settings, ["n3_psi", mine], **design))
    assert sweep_settings(settings, mine, **design)["estimator"].tolist() == ["mine"] * 16


def test_on_a_given_network():
    graph = nx.powerlaw_cluster_graph(900, 3, 0.4, seed=1)
    design = {"sample_sizes": [80, 150], "hash_sizes": [2000], "samples": 6}
    assert_same_trials(sweep_network(graph, ["n3_psi", mine], **design))


def test_in_the_comparison():
    design = {"networks": 2, "samples": 3, "bootstrap": 40, "calibrated": False, "seed": 5}
    trials, _ = compare(CONDITIONS, **design, estimators=["n3_psi", mine])
    assert_same_trials(trials, "method")
    summary = size_accuracy(trials)
    assert summary["coverage"].isna().tolist() == [False, False, True, True]
    axes = plot_comparison(summary).axes[0]
    assert ticks(axes.child_axes[0].xaxis) == ["n3ψ", "mine"]
    with pytest.raises(ZeroDivisionError) as stop:
        compare(CONDITIONS, **design, estimators=broken)
    assert "condition = Plain, network = 0, sample = 0" in stop.value.__notes__[-1]


def test_in_the_benchmark(monkeypatch):
    def small(name):
        network = rds.random_network("exponential", 1500, 8, rng=len(name))
        return rds.Network(network.indptr, network.indices, name)

    monkeypatch.setattr(benchmark, "load_network", small)
    trials = run_benchmark(benchmark.NETWORKS[:2], surveys=3, seed=5, estimators=[mine, "n3_psi"])
    assert_same_trials(trials, "method")
    cases = case_scores(trials)
    assert legend(plot_benchmark(cases)) == ["n3ψ", "mine"]
    table = score_table(overall_scores(cases)).set_index(["fieldwork", "method"])
    assert table.index.get_level_values("method").tolist() == ["n3_psi", "mine"] * 4
    row = table.loc["all", "mine"]
    assert (row["coverage"], row["width"]) == ("none", "none")


def test_an_edited_function_gets_no_stale_result():
    names = {}
    for size in (111, 222):
        exec(f"def guess(survey): return {size}", names)
        assert sweep(names["guess"], **ONE)["estimate"].tolist() == [size] * 3


@pytest.mark.parametrize("result", [None, math.nan, math.inf, 0, -5.0])
def test_no_size_is_a_failed_trial(result):
    trials = sweep(lambda survey: result, **ONE)
    assert trials["estimate"].isna().all()
    assert trials["failure"].tolist() == ["the function gave no size"] * 3


def test_a_function_that_changes_its_survey_harms_no_other():
    def vandal(survey):
        survey.degree[:] = 2
        survey.contact_codes[:] = 0

    trials = sweep([vandal, mine, "n3_psi"], **GRID, hash_sizes=[900, 5000])
    assert_same_trials(trials[trials["estimator"] != "vandal"])


def test_an_error_comes_with_the_readers_traceback_and_the_setting():
    with pytest.raises(ZeroDivisionError) as stop:
        sweep(["n3_psi", broken], **GRID, hash_sizes=[500])
    assert traceback.extract_tb(stop.tb)[-1].name == "broken"
    assert stop.value.__notes__ == [
        "This arose in broken, on a survey with sample_size = 90 and hash_size = 500.",
        "The setting was: family = poisson, population = 900, mean_degree = 3.",
    ]
    with pytest.raises(rds.InputError) as stop:
        sweep(lambda survey: rds.estimate_size(survey, "n4"), **ONE)
    assert "population = 900" in stop.value._render_traceback_()[-1]


@pytest.mark.parametrize(
    ("estimators", "words"),
    [
        (["n3", reference.n3], 'Two choices of estimator are called "n3"'),
        ([lambda survey: 1, lambda survey: 2], "a name of its own"),
        ([partial(mine)], "Write your estimator with def"),
        ([lambda survey: (900, 800)], r"number, None or \(estimate, lower, upper\), not a tuple"),
        ([lambda survey: (900, 1000, 800)], "lower end of the interval .* is above"),
        ([lambda survey: True], "not a bool"),
        ([], "no estimator to run"),
        (["n4"], 'Unknown estimator "n4"'),
    ],
)
def test_what_cannot_be_told_apart_or_used_is_refused(estimators, words):
    with pytest.raises(rds.InputError, match=words):
        sweep(estimators, **ONE)


def test_a_method_of_the_comparison_gives_the_same_numbers_alone_as_among_all():
    design = {"networks": 1, "samples": 2, "bootstrap": 100}
    everything, _ = compare(CONDITIONS, **design)
    for method in ("n3_psi", "sspse_half", "calibrated"):
        alone, _ = compare(CONDITIONS, **design, estimators=method)
        among_all = everything[everything["method"] == method].reset_index(drop=True)
        assert alone["estimate"].notna().any()
        pd.testing.assert_frame_equal(alone, among_all)

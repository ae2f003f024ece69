"""The working model, the simulated design, and ma against known truth."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rds_core as rds
from rds_core.networks.network import edges
from rds_core.prevalence.design import offspring_chances, simulate_surveys
from rds_core.prevalence.model_assisted import fit_model
from rds_core.prevalence.observed import observe
from rds_core.prevalence.outcome import read_outcome
from rds_core.prevalence.working_model import draw_network, whole_counts, working_model
from rds_core.support.streams import generator, new_stream
from rds_papers.gile2015.experiments import (
    TIES_TO,
    Condition,
    draw_survey,
    prevalence_accuracy,
    run_study,
)


def stream():
    return new_stream(generator(1))


@given(st.lists(st.tuples(st.floats(0.01, 100), st.integers(1, 9)), min_size=1), st.integers(0, 99))
def test_whole_counts_add_up_and_hold_the_respondents(classes, spare):
    expected, least = map(np.array, zip(*classes, strict=True))
    counts = whole_counts(expected, least, least.sum() + spare)
    assert counts.sum() == least.sum() + spare
    assert (counts >= least).all()


def test_whole_counts_are_in_proportion():
    assert whole_counts(np.array([1.0, 30, 60]), np.array([10, 1, 1]), 100).tolist() == [10, 30, 60]


def test_networks_have_the_models_degrees_and_ties_between_levels():
    shares = np.array([[0.7, 0.2, 0.1], [0.2, 0.7, 0.1], [0.1, 0.1, 0.8]])
    degree, count = np.array([2, 10, 6, 4]), np.array([100, 40, 100, 150])  # 600 stubs a level
    model = working_model(np.array([0, 0, 1, 2]), degree, count, shares)
    network = draw_network(model, stream())
    assert network.degree.tolist() == np.repeat(degree, count).tolist()
    graph = network.to_networkx()
    assert (graph.number_of_edges(), nx.number_of_selfloops(graph)) == (900, 0)
    pairs = model.group_of[edges(network)].tolist()
    assert [pairs.count(pair) for pair in ([0, 1], [0, 2], [1, 2])] == [120, 60, 60]


@pytest.mark.parametrize(
    ("shares", "cross"),
    [([[0.0, 1], [1, 0]], 30), ([[1.0, 0], [0, 1]], 24)],
    ids=["more than the level has", "too few for three people of degree ten"],
)
def test_impossible_ties_between_levels_are_repaired(shares, cross):
    model = working_model(np.array([0, 1]), np.array([4, 10]), np.array([97, 3]), np.array(shares))
    assert model.cross[0, 1] == cross
    assert model.repaired > 0.5


@pytest.mark.parametrize(
    ("degrees", "population", "message"),
    [([1, 1, 1, 59], 60, "no network of 60 people"), ([3000], 6000, "too dense")],
)
def test_impossible_degrees_are_refused(by_hand, degrees, population, message):
    survey = by_hand(range(-1, 59), np.resize(degrees, 60), [0, 0, 1] * 20)
    result = rds.estimate_prevalence(survey, "y", ["vh", "ma"], population=population)
    assert message in result["ma"].failure
    assert result["ma"].level(1).estimate is None
    assert result.level(1).estimate is not None


def test_a_degree_beyond_the_population_is_lowered_with_a_warning(survey):
    survey = replace(survey, degree=np.r_[survey.degree[:-1], 5000])
    result = rds.estimate_prevalence(survey, "infected", "ma", population=400, bootstrap=0, rng=1)
    assert any("lowered the degree of 1 respondent to 399" in each for each in result.warnings)


def test_offspring_leave_out_those_cut_short_and_bridge_gaps(by_hand):
    #          wave: 0   0   1  1  1  2  3  3  4
    survey = by_hand([-1, -1, 0, 0, 1, 2, 5, 5, 6], [3] * 9, [1, 0, 1, 1, 1, 0, 1, 0, 0])
    observed = observe(survey, read_outcome(survey, "y"))
    assert offspring_chances(observed, False).ravel() * 7 == pytest.approx([2, 3, 2])
    chances = offspring_chances(observed, True)
    assert chances[:, 0].tolist() == [[0, 1, 0], [0, 0.5, 0.5], [0, 0, 1], [0, 0, 1]]
    assert chances[1, 1] == pytest.approx([2 / 3, 1 / 3, 0])


@pytest.mark.parametrize("variant", ["matched_seeds", "random_seeds"])
def test_simulated_seeds_match_the_real_ones_only_if_asked(variant):
    survey = draw_survey(Condition(population=400, sample_size=80, infected_seeds=True), rng=1)
    fit = fit_model(observe(survey, read_outcome(survey, "infected")), 400, variant, stream())
    model, real = fit.model, sorted((1, degree) for degree in survey.degree[:10])
    ((_, *surveys),) = simulate_surveys(model, fit.design, 20, stream())
    for people, recruiter in zip(*surveys, strict=True):
        seeds = model.class_of[people[recruiter == -1]]
        same = sorted(zip(model.group[seeds], model.degree[seeds], strict=True)) == real
        assert same == (variant == "matched_seeds")
        assert len(set(people)) == 80


def test_ma_removes_both_biases_and_its_standard_error_is_right(monkeypatch):
    monkeypatch.setenv("RDS_CORE_JOBS", "1")
    both = Condition(
        population=500, sample_size=200, homophily=2, differential_activity=2, infected_seeds=True
    )
    summary = prevalence_accuracy(run_study({"d": both}, 60, bootstrap=60, seed=1)).set_index(
        "method"
    )
    bias = summary["bias"]
    assert abs(bias["ma"]) < 0.01
    assert bias["mean"] > bias["ss"] > 0.03
    assert bias["sh"] < -0.03
    ma = summary.loc["ma"]
    assert ma["se_bootstrap"] == pytest.approx(ma["se_observed"], rel=0.3)
    assert ma["coverage"] > 0.85


def test_referrals_can_stand_in_for_reported_ties():
    survey = draw_survey(Condition(population=3000, homophily=2, infected_seeds=True), rng=2)
    options = {"population": 3000, "bootstrap": 0, "rng": 1}
    reported, referred, unmatched = (
        rds.estimate_prevalence(survey, "infected", ["ma", "ss"], **options, **more)
        for more in ({"ties_to": TIES_TO}, {}, {"variant": "random_seeds"})
    )
    ss = referred["ss"].level(1).estimate
    assert reported.level(1).homophily == pytest.approx(2, rel=0.15)
    assert reported.level(1).estimate < ss - 0.04
    assert referred.level(1).estimate == pytest.approx(reported.level(1).estimate, abs=0.025)
    assert unmatched.level(1).estimate == pytest.approx(ss, abs=0.015)


def test_the_full_bootstrap_agrees_with_the_shortcut_and_keeps_the_gaps():
    survey = draw_survey(Condition(population=200, sample_size=80, prevalence=0.4), rng=1)
    data = survey.data.astype(float)
    data.iloc[[0, 20], 0] = data.iloc[30, 1] = np.nan
    survey = replace(survey, data=data, degree=np.r_[survey.degree[0], np.nan, survey.degree[2:]])
    options = {"population": 200, "ties_to": TIES_TO, "rng": 1}
    full, shortcut = (
        rds.estimate_prevalence(survey, "infected", "ma", **options, **more).level(1)
        for more in ({"bootstrap": 50, "full_bootstrap": True}, {})
    )
    assert full.estimate == shortcut.estimate
    assert full.se != shortcut.se
    assert full.se == pytest.approx(shortcut.se, rel=0.3)

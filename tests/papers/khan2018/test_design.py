"""The design and the faults as arguments of the sweeps."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rds_core as rds
from rds_core import reference
from rds_field.support import settings
from rds_papers.fieldwork.simulator import Fieldwork
from rds_papers.khan2018 import (
    BOX_SETTINGS,
    box_statistics,
    match_rates,
    match_table,
    sweep,
    sweep_network,
    sweep_settings,
    table1,
    table1_rows,
    typeset_table1,
)

ONE = {"families": "poisson", "populations": 1000, "mean_degrees": 8, "sample_sizes": 120}
FEW = ONE | {"graphs": 2, "samples": 4}
REGULAR = rds.Network.from_networkx(nx.random_regular_graph(10, 2000, seed=1))
SETTING = pd.DataFrame([{"family": "poisson", "population": 1000, "mean_degree": 8}])
SWEEPS = {
    "sweep": lambda *names, **more: sweep(names, **FEW, hash_sizes=900, **more),
    "sweep_settings": lambda *names, **more: sweep_settings(
        SETTING, names, sample_size=120, hash_size=900, graphs=2, samples=4, **more
    ),
    "sweep_network": lambda *names, **more: sweep_network(
        REGULAR, names, sample_sizes=120, hash_sizes=900, samples=8, **more
    ),
}
CHANGES = {"seeds": 20, "coupons": 3, "contact_cap": 4, "code_error": 0.2, "outsiders": 0.2}


@pytest.fixture(autouse=True)
def _one_job(monkeypatch):
    monkeypatch.setenv("RDS_CORE_JOBS", "1")


@pytest.mark.parametrize("run", SWEEPS.values(), ids=SWEEPS)
@pytest.mark.parametrize("name", CHANGES)
def test_a_setting_changes_the_trials_and_becomes_a_column(run, name):
    usual = run("n3_psi")
    papers = {"seeds": 7, "code_error": 0, "outsiders": 0}.get(name)
    both = run("n3_psi", **{name: [papers, CHANGES[name], papers]})
    assert set(both) - set(usual) == {name} and len(both) == 2 * len(usual)
    changed = both[name].eq(CHANGES[name]).fillna(False).to_numpy(bool)
    np.testing.assert_array_equal(both.loc[~changed, "estimate"], usual["estimate"])
    assert not np.allclose(both.loc[changed, "estimate"], usual["estimate"])
    alone = run("n3_psi", **{name: CHANGES[name]})
    np.testing.assert_array_equal(both.loc[changed, "estimate"], alone["estimate"])
    assert name not in run("n3_psi", **{name: [papers]})


def test_the_surveys_have_the_design_that_was_asked_for():
    def trees(survey):
        return survey.seeds

    def most_recruits(survey):
        return np.bincount(survey.recruiter[survey.recruiter >= 0]).max()

    def longest_list(survey):
        return np.diff(survey.contact_offsets).max()

    design = {"seeds": [3, 20], "coupons": [1, 3], "contact_cap": [2, 5], "outsiders": [0, 0.3]}
    measures = {"seeds": trees, "coupons": most_recruits, "contact_cap": longest_list}
    trials = sweep_network(REGULAR, measures.values(), sample_sizes=120, samples=2, **design)
    for name, measure in measures.items():
        rows = trials[trials["estimator"] == measure.__name__]
        assert len(rows) == 32 and rows["estimate"].tolist() == rows[name].tolist()


@given(
    seeds=st.integers(1, 30),
    coupons=st.sampled_from([None, 1, 4, {0: 0.3, 3: 0.7}]),
    contact_cap=st.sampled_from([None, 1, 4]),
    code_error=st.sampled_from([0, 0.3]),
    outsiders=st.sampled_from([0, 0.3]),
    name=st.sampled_from(["n1", "n2", "n3", "n2_psi", "n3_psi"]),
)
def test_under_any_design_the_fast_estimators_equal_the_plain_ones(name, **design):
    def plain(survey):
        return getattr(reference, name)(survey)

    if name == "n1":
        design |= {"seeds": 7, "coupons": None}
    small = ONE | {"populations": 300, "sample_sizes": 50, "graphs": 1, "samples": 2}
    small["hash_sizes"] = [400] if name.endswith("psi") else []
    fast, slow = sweep([name, plain], **small, **design)["estimate"].to_numpy().reshape(2, -1)
    np.testing.assert_allclose(fast, slow, rtol=1e-9)
    np.testing.assert_array_equal(fast, sweep(name, **small, **design)["estimate"])


def test_faults_befall_the_same_respondents():
    def who(survey):
        return survey.code @ np.arange(1, survey.sample_size + 1)

    trials = sweep(who, **FEW, code_error=[0, 0.2], outsiders=[0, 0.2])
    assert trials.groupby(["graph", "sample"])["estimate"].nunique().tolist() == [1] * 8


def test_each_trial_has_faults_of_its_own():
    def wrong_codes(survey):
        return (survey.contact_codes >= REGULAR.population).sum()

    trials = sweep_network(REGULAR, wrong_codes, sample_sizes=100, samples=200, code_error=0.2)
    reports = 100 * 10 - 2 * 93  # all ties, less both ends of each recruitment
    assert trials["estimate"].std() == pytest.approx(math.sqrt(reports * 0.2 * 0.8), rel=0.15)


@pytest.mark.parametrize(
    ("design", "factor"),
    [
        ({"code_error": 0.2}, 1 / 0.8),  # a fifth of the matches are lost
        ({"outsiders": 0.25}, 1 / 0.75),  # the same matches, among more reports
        ({"outsiders": 0.25, "contact_cap": 4}, 1 / 0.75),
        ({"contact_cap": 4}, 1),
    ],
    ids=str,
)
def test_a_fault_moves_n1_as_far_as_arithmetic_says(design, factor):
    trials = sweep_network(REGULAR, "n1", sample_sizes=400, samples=150, **design)
    assert trials["estimate"].median() == pytest.approx(2000 * factor, rel=0.025)


def test_faults_are_distributed_as_in_a_whole_survey_of_the_fieldwork():
    fieldwork = Fieldwork(contact_cap=6, mistyped=0.15, outsiders=0.2, hash_size=3000)
    rng = np.random.default_rng(1)
    surveys = [fieldwork.survey(REGULAR, 300, rng) for _ in range(300)]
    theirs = [rds.estimate_size(each, "n3_psi", bootstrap=0).estimate for each in surveys]
    design = {"contact_cap": 6, "code_error": 0.15, "outsiders": 0.2, "samples": 300}
    ours = sweep_network(REGULAR, "n3_psi", sample_sizes=300, hash_sizes=3000, **design)
    assert stats.ks_2samp(ours["estimate"], theirs).pvalue > 0.001


def test_a_short_list_keeps_each_contact_equally_often_and_the_estimator_is_told_no_fault():
    lists = {"contact_offsets": [0, 4, 5], "contact_codes": [2, 3, 4, 5, 6]}
    survey = rds.Survey(recruiter=[-1, 0], degree=[5, 2], code=[0, 1], code_error=0, **lists)
    rng, short = np.random.default_rng(1), Fieldwork(contact_cap=2, hash_size=math.inf)
    kept = [short.recorded(survey, 7, rng) for _ in range(1000)]
    counts = np.bincount(np.concatenate([each.contact_codes for each in kept]))
    assert counts.tolist() == pytest.approx([0, 0, 500, 500, 500, 500, 1000], abs=60)
    assert (kept[0].contact_offsets.tolist(), kept[0].code_error) == ([0, 2, 3], 0)
    assert Fieldwork(mistyped=0.1).recorded(survey, 7, rng).code_error is None


def test_chances_of_coupons_are_one_value():
    trials = sweep("n2", **FEW, coupons=[{1: 0.1, 2: 0.9}, None])
    assert trials["coupons"].unique().tolist() == ["1 (10%) or 2 (90%) coupons", "1 or 2 coupons"]
    np.testing.assert_array_equal(trials["estimate"][:8], trials["estimate"][8:])
    assert len(sweep("n2", **FEW, coupons={1: 0.5, 3: 0.5})) == 8


def test_each_design_is_stored_under_its_own_name():
    first = sweep("n2", **FEW, seeds=[2, 3], code_error=[0, 0.1])
    assert len(list((settings.cache_folder() / "trials").glob("*.parquet"))) == 4
    pd.testing.assert_frame_equal(sweep("n2", **FEW, seeds=[2, 3], code_error=[0, 0.1]), first)


def test_boxes_never_pool_designs():
    trials = sweep("n2", **FEW, contact_cap=[None, 3])
    for boxes in (box_statistics(trials, BOX_SETTINGS), box_statistics(trials)):
        assert boxes["contact_cap"].tolist() == [3, pd.NA]
        assert boxes["median"].tolist() == [np.median(trials["estimate"][k:][:8]) for k in (8, 0)]


def test_table_1_has_a_row_for_each_design_and_then_no_printed_value():
    rows, sizes = table1_rows([0.0], [], [0]), {"graphs": 1, "samples": 40}
    paper = {"population": 10_000, "mean_degree": 5, "sample_size": 500, "hash_size": 256_000}
    table = table1(rows, **paper, **sizes, code_error=[0, 0.5])
    assert table["communities"].tolist() == [1, 1, 8, 8]
    assert table["median"].tolist() == pytest.approx([10_000, 20_000, 1250, 2500], rel=0.15)
    typeset = typeset_table1(table, "lognormal", paper)
    assert typeset.rows["Design"].tolist() == ["no wrong codes", "50% wrong codes"] * 2
    assert "Printed median" not in typeset.rows
    assert "Changed from the paper: 50% wrong codes. Held fixed: 7 seeds," in typeset.caption


def test_wrong_codes_lower_the_rates_of_matching():
    table = match_table({"regular": REGULAR}, 400, 20, seed=1, code_error=[0, 0.5])
    assert table.iloc[0, 1:].tolist() == match_rates(REGULAR, 400, 20, rng=1).tolist()
    assert (table.iloc[1, 1:] / table.iloc[0, 1:]).tolist() == pytest.approx([0.5, 0.5], abs=0.06)


def test_the_rates_of_matching_follow_the_seeds_and_the_coupons():
    table = match_table({"regular": REGULAR}, 100, 2, seed=1, seeds=[1, 7])
    assert table["across trees"].isna().tolist() == [True, False]  # one tree has no other
    # In a star, a chain ends after three people, and new seeds follow. A wide tree takes in all.
    star = rds.Network.from_networkx(nx.star_graph(30))
    table = match_table({"star": star}, 20, 2, seed=1, seeds=1, coupons=[1, 30])
    assert table["across trees"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("estimator", "design", "words"),
    [
        ("n2", {"seeds": [7, 121]}, r"seeds \(121\) cannot be more than"),
        ("n2", {"seeds": 2.5}, "seeds must be a whole number"),
        ("n2", {"seeds": []}, "seeds needs one or more values"),
        ("n2", {"coupons": 0}, "coupons must be at least 1"),
        ("n2", {"contact_cap": 0}, "contact_cap must be at least 1"),
        ("n2", {"code_error": 10}, "such as 0.1 for 10%, not 10"),
        ("n2", {"outsiders": -0.1}, "outsiders must be at least 0"),
        ("n1", {"seeds": 20}, "seeds has no effect on n1"),
    ],
)
def test_what_cannot_be_run_is_refused_before_it_starts(estimator, design, words, tmp_path):
    with pytest.raises(rds.InputError, match=words):
        sweep(estimator, **FEW, **design)
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize(
    ("column", "words"), [("seeds", "Give seeds as an argument"), ("bias", "Unknown column")]
)
def test_a_column_that_is_no_setting_is_refused(column, words):
    with pytest.raises(rds.InputError, match=words):
        sweep_settings(SETTING.assign(**{column: 2}), "n2", sample_size=50, hash_size=99)

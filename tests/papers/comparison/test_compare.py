import math

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_core.size.methods import METHODS
from rds_core.support.streams import keyed_generator
from rds_papers.comparison.conditions import BRIGHTKITE, Condition
from rds_papers.comparison.experiments import COMPARED, PRIORS, compare, score, size_accuracy
from rds_papers.comparison.plots import measure_table
from rds_papers.real_networks.left_out import estimate_left_out

SMALL = {"population": 600, "sample_size": 150}
NONE = math.nan


@pytest.fixture(autouse=True)
def _one_job(monkeypatch):
    monkeypatch.setenv("RDS_CORE_JOBS", "1")


def test_every_method_is_compared():
    assert set(COMPARED) - set(PRIORS) == set(METHODS) - {"sspse", "multiplier"}


def test_the_measures_by_hand():
    rows = [
        ("a", 50, 40, 80),
        ("a", 110, 100, 300),
        ("a", 125, 90, NONE),  # only a lower bound, which holds
        ("a", 150, 120, 180),
        ("a", NONE, NONE, NONE),
        ("b", 99.9, NONE, NONE),
        ("b", NONE, NONE, NONE),
        ("b", NONE, NONE, NONE),
    ]
    trials = pd.DataFrame(rows, columns=["method", "estimate", "lower", "upper"])
    summary = size_accuracy(trials.assign(condition="c", population=100))
    measures = summary[["surveys", "bias", "error", "failure_rate", "coverage", "width"]]
    np.testing.assert_allclose(
        measures, [[5, 0.175, math.log(1.5), 0.2, 0.4, 3], [3, -0.001, NONE, 2 / 3, NONE, NONE]]
    )
    assert measure_table(summary, "width").loc["c"].tolist() == ["3.0", "open"]
    assert measure_table(summary, "bias", ["b"]).loc["c"].tolist() == ["0%"]


def test_scores_are_what_a_user_would_get():
    survey = rds.recruit(rds.random_network("exponential", 600, 10, rng=1), 150, rng=2)
    table = score(survey, 600, 900, 40, np.random.default_rng(3)).set_index("method")
    assert list(table.index) == list(COMPARED)
    hashed = survey.anonymize(900, rng=3)
    assert table.loc["n3_psi", "estimate"] == rds.estimate_size(hashed, "n3_psi").estimate
    assert table.loc["n3", "estimate"] == rds.estimate_size(survey, "n3").estimate
    assert table.loc["calibrated", "estimate"] == rds.estimate_size(hashed, "calibrated").estimate
    halved = rds.estimate_size(survey, "sspse", prior_median=300)
    ours = table.loc["sspse_half", ["estimate", "lower", "upper"]].tolist()
    assert ours == [halved.estimate, halved.lower, halved.upper]


def test_without_brightkite_the_rest_is_run_and_failures_are_rows(monkeypatch):
    monkeypatch.delenv("RDS_CORE_DATA", raising=False)
    conditions = {"real": Condition(family=BRIGHTKITE), "mute": Condition(withheld=1, **SMALL)}
    trials, skipped = compare(conditions, networks=2, samples=1, bootstrap=40)
    assert list(skipped) == ["real"]
    assert "RDS_CORE_DATA" in skipped["real"]
    assert set(trials["condition"]) == {"mute"}
    assert len(trials) == 2 * len(COMPARED)
    assert (trials["failure"].notna() == ~trials["method"].isin(PRIORS)).all()


def test_brightkite_is_scored_against_its_own_size(third_party):
    third_party("brightkite.rdata")
    trials, _ = compare({"real": Condition(family=BRIGHTKITE)}, networks=1, samples=1, bootstrap=0)
    assert set(trials["population"]) == {50_886}
    rng = keyed_generator(0, "compare surveys", 0, 0)
    survey = Condition().survey(rds.load_brightkite(), rng).anonymize(32_000, rng=rng)
    left_out = estimate_left_out(survey, "brightkite", 0, rng).estimate
    assert trials.set_index("method").loc["calibrated", "estimate"] == left_out


def test_a_fault_befalls_the_same_respondents():
    conditions = {"clean": Condition(**SMALL), "typos": Condition(mistyped=0.3, **SMALL)}
    trials, _ = compare(conditions, networks=1, samples=3, bootstrap=0)
    estimates = trials.set_index(["condition", "method", "sample"])["estimate"]
    ratio = estimates["typos"] / estimates["clean"]
    assert (ratio["sspse_right"] == 1).all()
    assert ratio["cross_alter"].mean() == pytest.approx(1 / 0.7**2, rel=0.15)

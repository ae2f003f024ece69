import json
import math
import re

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_core.size.calibrated.model import load_model
from rds_field.plots.plan import plot_plan, plot_wrong_guesses

SMALL = {"population": 400, "mean_degree": 8, "precision": 0.4}


@pytest.fixture(scope="module")
def plan():
    return rds.plan_study(1000, 8, precision=0.3, contact_cap=5, rng=1)


def errors_of(plan, sample_size, surveys):
    """Fresh surveys by the route that a user's own would take, not the planner's loop."""
    rng, errors = np.random.default_rng(2), []
    networks = [rds.random_network("poisson", 1000, 8, rng=rng) for _ in range(20)]
    for network in networks * (surveys // 20):
        survey = rds.recruit(network, sample_size, contact_cap=5, rng=rng)
        size = rds.estimate_size(survey.anonymize(plan.hash_size, rng=rng), "n3_psi", bootstrap=0)
        errors.append(abs((size.estimate or math.inf) / 1000 - 1))
    return np.array(errors)


def test_the_plan_keeps_its_promise_and_a_smaller_sample_does_not(plan):
    errors = errors_of(plan, plan.sample_size, 600)
    assert 0.92 <= (errors <= 0.3).mean() <= 0.985  # 95%, give or take three standard errors
    stated = plan.designs.set_index("hash_size").error[plan.hash_size]
    assert np.median(errors) == pytest.approx(stated, rel=0.2)
    assert (errors_of(plan, int(0.6 * plan.sample_size), 100) <= 0.3).mean() < 0.9


def test_the_shortest_code_within_a_quarter_of_the_smallest_sample_is_proposed(plan):
    needed = plan.designs.set_index("hash_size").sample_size.fillna(math.inf)
    assert needed.is_monotonic_decreasing
    assert needed[plan.hash_size] == plan.sample_size <= 1.25 * needed.min()
    assert (needed[needed.index < plan.hash_size] > 1.25 * needed.min()).all()


def test_the_codes_are_whole_digits_and_as_private_as_stated(plan):
    assert plan.designs.hash_size.tolist() == [100, 1000, 10_000, 100_000, math.inf]
    assert f"and {plan.hash_size:,} codes" in repr(plan)
    design, others = plan.designs.iloc[1], []
    for phones in np.random.default_rng(0).integers(10**9, 10**10, (20, 1000)):
        last = phones % 10 ** int(design.plain_digits)
        others.append(np.bincount(last)[last] - 1)
    assert np.mean(others) == pytest.approx(design.others_with_code, rel=0.03)
    assert np.mean(np.equal(others, 0)) == pytest.approx(design.alone_with_code, abs=0.02)


def test_a_pilot_that_is_too_hopeful_changes_nothing_much(plan, monkeypatch):
    monkeypatch.setattr("rds_field.planner.plan._SAFELY", 1.0)
    again = rds.plan_study(1000, 8, precision=0.3, contact_cap=5, rng=1)
    assert again.sample_size == pytest.approx(plan.sample_size, rel=0.15)


def test_real_networks_are_said_to_be_harder(plan):
    real, simulated = plan.real_network_error, plan.designs.error.max()
    assert real["n3_psi"] > real["calibrated"] > simulated
    first, *_, last = repr(plan).splitlines()
    assert f"the recommended estimate to be off by about {real['calibrated']:.0%} in" in first
    assert last.split()[-2:] == ["measured", f"{real['faults_measured']:.0%}"]
    for change in ("twice_the_respondents", "twice_the_contacts", "faults_measured"):
        assert 0.7 * real["calibrated"] < real[change] < real["calibrated"]


def test_the_error_on_real_networks_follows_the_fitted_rule(plan):
    size, slopes = plan.sample_size, load_model()["error_by_design"][0]
    noise = np.log1p(30 * (1 + 1000 / plan.hash_size) / (size * 5 * size / 1000))
    error = np.exp(slopes @ [1, noise, np.log(size / 1000), np.log(5 / 8), 0])
    assert plan.real_network_error["calibrated"] == pytest.approx(np.expm1(error))


def test_no_error_is_promised_for_a_survey_that_would_get_no_estimate():
    small = rds.plan_study(400, 20, rng=1)
    assert small.sample_size < 80 and "to be only a lower bound" in repr(small)
    assert "What helps" not in repr(small)


def test_the_bars_are_the_designs(plan):
    cost, privacy = plot_plan(plan).axes
    designs, names = plan.designs, [label.get_text() for label in cost.get_yticklabels()]
    assert (names[0], names[-1]) == ("100 codes", "no hashing")
    for axes, values in ((cost, designs.sample_size), (privacy, 1 - designs.alone_with_code)):
        bars = [bar for each in axes.containers for bar in each]
        assert [bar.get_width() for bar in bars] == pytest.approx(values.fillna(0).tolist())
        assert [bar.get_center()[1] for bar in bars] == pytest.approx(range(5))
    (row,) = designs.index[designs.hash_size == plan.hash_size]
    assert names[row].endswith("(proposed)")
    assert cost.texts[row].get_text() == f"{plan.sample_size:,}"
    assert [bar.get_facecolor() for bar in bars].count(bars[row].get_facecolor()) == 1


def test_the_bars_of_wrong_guesses_count_a_failure_as_a_miss():
    estimates = {2000: pd.Series([2000, 2400, 2600, np.nan]), 500: pd.Series([380, 620])}
    (axes,) = plot_wrong_guesses(estimates, 0.25).axes
    assert [bar.get_height() for bar in axes.containers[0]] == [0.5, 1]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["2,000", "500"]
    assert list(axes.lines[-1].get_ydata()) == [0.95, 0.95]


@pytest.mark.parametrize(("hash_size", "plain", "telefunken"), [(1000, 3, 6), (3238, 4, 7)])
def test_a_settled_hash_size_is_planned_for_alone(hash_size, plain, telefunken):
    plan = rds.plan_study(**SMALL, hash_size=hash_size, rng=1)
    assert plan.designs.hash_size.tolist() == [hash_size, math.inf]
    assert plan.designs.loc[0, ["plain_digits", "telefunken_digits"]].tolist() == [
        plain,
        telefunken,
    ]


def test_the_number_of_cores_changes_nothing(monkeypatch):
    plans = []
    for jobs in ("1", "3"):
        monkeypatch.setenv("RDS_CORE_JOBS", jobs)
        plans.append(rds.plan_study(**SMALL, hash_size=500, rng=5).to_dict())
    assert plans[0] == plans[1]


def test_a_precision_out_of_reach_gets_a_sentence():
    plan = rds.plan_study(400, 3, precision=0.01, rng=1)
    assert plan.sample_size is None and "up to 200" in plan.warnings[0]
    assert "No design" in repr(plan) and "nan" not in repr(plan) and "inf" not in repr(plan)
    assert plot_plan(plan).axes[0].texts[0].get_text() == "out of reach"


def test_the_command_prints_the_same_plan_as_text_and_as_strict_json(cli):
    command = "plan --population 400 --mean-degree 8 --precision 0.4 --hash-size 500 --seed 5"
    plan = rds.plan_study(**SMALL, hash_size=500, rng=5)
    assert cli(*command.split()).stdout == f"{plan}\n"
    printed = json.loads(cli(*command.split(), "--json").stdout, parse_constant=pytest.fail)
    assert printed["sample_size"] == printed["designs"][0]["sample_size"] == plan.sample_size
    assert printed["designs"][1]["hash_size"] is None
    assert list(printed) == [
        "population", "mean_degree", "precision", "sample_size", "hash_size", "designs", "warnings",
        "real_network_error",
    ]  # fmt: skip
    assert list(printed["designs"][0]) == [
        "hash_size", "sample_size", "error", "bias", "failure_rate", "others_with_code",
        "alone_with_code", "telefunken_digits", "plain_digits", "row_found",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--precision 25", "write 0.25"),
        ("--precision nan", "must be a number"),
        ("--seeds 1", "between their trees"),
        ("--population 20", "at least 100"),
        ("--mean-degree 1", "above 1"),
        ("--family poison", 'mean "poisson"'),
        ("--hash-size 1", "at least 2"),
        ("--coupons 0", "at least 1"),
        ("--contact-cap 0", "at least 1"),
    ],
)
def test_bad_input_is_named(cli, option, words):
    population = [] if option.startswith("--population") else ["--population", 400]
    result = cli("plan", *population, "--mean-degree", 8, *option.split())
    assert result.returncode == 2 and words in result.stderr


def test_the_plan_names_the_option_that_gives_its_hash_size(plan):
    digits = {100: 4, 1000: 6, 10_000: 7, 100_000: 9}  # 219, 3,237, 12,450 and 184,179 codes
    assert f"give --digits {digits[plan.hash_size]} to rds-core template" in repr(plan)
    assert f"give --hash-size {plan.hash_size}." in repr(plan)
    for size, wanted in digits.items():
        assert re.search(
            rf"^ +{size:,} codes( \(proposed\))? +--digits {wanted} \(", repr(plan), re.M
        )


def test_a_phone_number_finds_a_row_as_often_as_stated(plan):
    design = plan.designs.set_index("hash_size").loc[plan.hash_size]
    digits, alone = int(design.telefunken_digits), []
    for phones in np.random.default_rng(0).integers(10**9, 10**10, (30, plan.sample_size)):
        codes = pd.Series([rds.telefunken_code(int(phone), digits=digits) for phone in phones])
        alone.append(1 - codes.duplicated(keep=False).mean())
    assert design.row_found == pytest.approx(np.mean(alone), abs=0.015)
    assert f"about {100 * design.row_found:.0f} times in 100" in plan.warnings[1]
    assert plan.designs.row_found.iloc[-1] == 1

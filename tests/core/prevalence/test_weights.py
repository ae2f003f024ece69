"""mean, sh, vh and ss, and their bootstraps, against hand-worked cases and literal simulations."""

import numpy as np
import pytest

import rds_core as rds
from rds_core.prevalence.intervals import wilson
from rds_core.prevalence.observed import observe
from rds_core.prevalence.outcome import read_outcome
from rds_core.prevalence.successive_bootstrap import resamples
from rds_core.prevalence.weights import people_per_respondent
from rds_core.support.streams import generator, new_stream

TREE = [-1, 0, 0, 1, 1, 2], [2, 4, 1, 4, 2, 1], [1, 1, 0, 0, 1, 1]


def test_a_case_worked_by_hand(by_hand):
    result = rds.estimate_prevalence(by_hand(*TREE), "y", population=6, bootstrap=0)
    assert result["mean"].level(1).estimate == pytest.approx(4 / 6)
    assert result["vh"].level(1).estimate == pytest.approx(2.25 / 3.5)
    assert result["vh"].weights.tolist() == pytest.approx(np.array([2, 1, 4, 1, 2, 4]) / 14)
    # 1 leads to 0 half of the time and 0 always to 1, so q = (1/3, 2/3); d̃ = (2/1.25, 4/2.25).
    assert result["sh"].level(1).estimate == pytest.approx(0.375 / (0.375 + 1.25 / 6))
    assert result["ss"].level(1).estimate == pytest.approx(4 / 6)  # everybody was sampled
    # With vh weights the stubs are (2, 4): 4/3 ties by chance, and (2 · 1 + 4 · 1/2) / 2 seen.
    assert result["vh"].level(1).homophily == pytest.approx(2 / 3)
    assert result["vh"].level(1).differential_activity == pytest.approx((4 / 2.25) / (2 / 1.25))


def test_a_numeric_outcome_gets_a_weighted_mean(by_hand):
    ages = [20.5, 30, 40, None, 50, 60]
    result = rds.estimate_prevalence(by_hand(*TREE[:2], ages), "y", rng=1)
    assert result.numeric
    assert result.level().estimate == pytest.approx((10.25 + 7.5 + 40 + 25 + 60) / 3.25)
    assert result.level().lower < result.level().estimate < result.level().upper
    assert (result.missing_outcome, result.weights[3]) == (1, 0)


@pytest.mark.parametrize(("population", "sample_size"), [(30, 15), (60, 50), (200, 20)])
def test_ss_chances_match_simulated_successive_sampling(population, sample_size):
    degree, people = np.array([1.0, 3, 9]), np.array([5, 3, 2]) * population // 10
    kind = np.repeat(np.arange(3), people)
    # Sorting exponential waits is drawing in proportion to degree without replacement.
    waits = generator(1).exponential(1 / degree[kind], (20_000, population))
    drawn = np.bincount(kind[waits.argsort(axis=1)[:, :sample_size]].ravel()) / len(waits)
    weights = people_per_respondent(degree, drawn, population)
    assert drawn @ weights == pytest.approx(population)
    assert 1 / weights == pytest.approx(drawn / people, abs=0.015)


def test_ss_in_a_vast_population_is_vh(survey):
    result = rds.estimate_prevalence(survey, "infected", population=1e10, bootstrap=0)
    assert result["ss"].weights.tolist() == pytest.approx(result["vh"].weights.tolist(), rel=1e-6)


def test_resampling_a_census_draws_everybody_once(survey):
    observed = observe(survey, read_outcome(survey, "infected"))
    for rows in next(resamples(observed, np.full(5, 200.0), new_stream(generator(1)))):
        assert sorted(rows) == list(range(200))


def test_tree_bootstrap_has_the_variance_of_its_definition(by_hand):
    # One seed at 0 with ten recruits, half at 1: the mean is Binomial(10, 1/2) / 11.
    star = by_hand([-1] + [0] * 10, [5] * 11, [0] + [0, 1] * 5)
    # Two like chains: the mean is Binomial(2, 1/2) / 2.
    chains = by_hand([-1, -1, *range(18)], [5] * 20, [0, 1] * 10)
    star, chains = (
        rds.estimate_prevalence(each, "y", "vh", interval="bootstrap", bootstrap=4000, rng=1).level(
            1
        )
        for each in (star, chains)
    )
    assert star.se == pytest.approx(2.5**0.5 / 11, rel=0.06)
    assert chains.se == pytest.approx(0.5**0.5 / 2, rel=0.05)
    assert chains.design_effect == pytest.approx(10, rel=0.1)


@pytest.mark.parametrize("interval", ["trees", "bootstrap"])
def test_a_single_chain_is_not_certain(by_hand, interval):
    chain = by_hand(range(-1, 99), [5] * 100, [0, 1] * 50)
    result = rds.estimate_prevalence(chain, "y", interval=interval, rng=1)
    assert result.level(1).se == pytest.approx(0.05, rel=0.05)
    assert any("One tree holds 100%" in warning for warning in result.warnings)


def test_wilson_limits():
    from scipy.stats import binomtest

    for count in (0, 3, 20):
        expected = binomtest(count, 20).proportion_ci(method="wilson")
        assert wilson(count / 20, 1 / 20, np.array([-1.959964, 1.959964])) == pytest.approx(
            expected
        )


@pytest.mark.parametrize(("interval", "quantile"), [("trees", 2.086), ("bootstrap", 1.96)])
def test_an_outcome_that_nobody_has_still_has_an_interval(by_hand, interval, quantile):
    chain = by_hand(range(-1, 99), [5] * 100, [0] * 100)
    level = rds.estimate_prevalence(chain, "y", interval=interval).level(0)
    assert (level.estimate, level.upper) == (1, 1)
    assert level.lower == pytest.approx(100 / (100 + quantile**2), abs=1e-4)

"""The tree bootstrap, against the exact chances of every resample of a small survey."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

from rds_core.prevalence.observed import observe
from rds_core.prevalence.outcome import read_outcome
from rds_core.prevalence.tree_bootstrap import tree_bootstrap
from rds_core.support.streams import below, new_stream

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def resample(survey, weights, draws):
    """The estimates, and the times that each respondent was drawn; both have one row a draw."""
    blocks = []

    def weigh(times):
        blocks.append(times)
        return times * weights

    observed = observe(survey, read_outcome(survey, "y"))
    estimates = tree_bootstrap(observed, weigh, draws, new_stream(np.random.default_rng(1)))
    return estimates, np.vstack(blocks)


def exact_chances(recruiter, waiting=(-1,), drawn=()):
    """Draw as many of each one's recruits as they have, with replacement; −1 has the seeds."""
    if not waiting:
        return {tuple(drawn.count(i) for i in range(len(recruiter))): 1.0}
    recruits = [i for i, each in enumerate(recruiter) if each == waiting[0]]
    choices, chances = list(product(recruits, repeat=len(recruits))), Counter()
    for chosen in choices:
        for times, chance in exact_chances(recruiter, waiting[1:] + chosen, drawn + chosen).items():
            chances[times] += chance / len(choices)
    return chances


@pytest.mark.parametrize("recruiter", [[-1, -1, 1, 0, 1, 4], [-1, 0, 0, 0, 2], [-1, 0, -1]])
def test_each_resample_comes_as_often_as_it_should(by_hand, recruiter):
    size = len(recruiter)
    _, times = resample(by_hand(recruiter, [5] * size, range(size)), np.ones(size), 4000)
    seen, expected = Counter(map(tuple, times.tolist())), exact_chances(recruiter)
    assert seen.keys() == expected.keys()
    for key, chance in expected.items():
        assert seen[key] == pytest.approx(4000 * chance, abs=4 * (4000 * chance) ** 0.5)


def test_a_seed_draws_among_recruits_in_the_order_of_the_survey(by_hand):
    # An unstable sort would keep the chances, but let the draws differ between processors.
    rng = np.random.default_rng(1)
    recruiter = [-1] * 5 + [int(rng.integers(i)) for i in range(5, 200)]
    _, found = resample(by_hand(recruiter, [5] * 200, range(200)), np.ones(200), 3)
    stream = new_stream(np.random.default_rng(1))
    for row in found:
        times = Counter({-1: 1})
        for parent in range(-1, 200):
            recruits = [i for i, each in enumerate(recruiter) if each == parent]
            for _ in range(times[parent] * len(recruits)):
                times[recruits[below(stream, len(recruits))]] += 1
        assert row.tolist() == [times[i] for i in range(200)]


@pytest.mark.parametrize(("size", "draws"), [(6, 1), (6, 50), (3000, 75), (100_001, 2)])
def test_each_draw_is_the_weighted_share_of_its_resample(by_hand, size, draws):
    # The larger surveys are resampled in several blocks.
    rng = np.random.default_rng(1)
    y, weights = np.arange(size) % 3, rng.uniform(1, 5, size)
    survey = by_hand(np.maximum(np.arange(size) // 2 - 2, -1), np.full(size, 5), y)
    estimates, times = resample(survey, weights, draws)
    assert len(times) == draws
    expected = [[np.average(y == k, weights=row * weights) for k in range(3)] for row in times]
    assert estimates == pytest.approx(np.array(expected))


def test_a_resample_without_weight_has_no_estimate(by_hand):
    estimates, times = resample(by_hand([-1, -1], [5, 5], [0, 1]), np.array([0.0, 1]), 40)
    without = times[:, 1] == 0
    assert without.any()
    assert np.isnan(estimates[without]).all()
    assert (estimates[~without] == [0, 1]).all()

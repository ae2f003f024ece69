"""Solving for all the draws at once."""

import numpy as np
import pytest

import rds_core as rds
from rds_core.size import roots
from rds_core.size.khan2018_formulas import FAILURES, NO_EXPOSURE, NO_ROOT, TOO_MANY, hashed_ratio
from rds_field.support import settings

# From a compiled solver that took the same draws one at a time.
ONE_AT_A_TIME = {
    "n2": (3417.752, 4694.379),
    "n3_psi": (3341.569, 5656.738),
    "cross_sample": (3430.458, 5772.305),
    "cross_network": (4231.547, 5050.579),
}


def test_very_unequal_draws_get_the_roots_and_failures_of_the_sweeps_solver():
    rng = np.random.default_rng(1)
    stubs, counts = np.array([0.0, 1, 4, 80]), np.array([2.0, 9, 5, 1])
    exposure, rate = 10 ** rng.uniform(0, 7, 500), 10 ** rng.uniform(-8, -1, 500)

    def gap(size):
        other_stubs = rate * np.maximum(size - 1, 1e-300)
        return exposure / size / (roots.real_shares(stubs, other_stubs) @ counts) - 1

    expected = [hashed_ratio(e, stubs, counts, r) for e, r in zip(exposure, rate, strict=True)]
    np.testing.assert_allclose(roots.find_sizes(gap, 1, 500), expected, rtol=1e-9)
    assert {NO_ROOT, TOO_MANY} < set(expected)


@pytest.mark.parametrize("cells", [10**6, 5000])
def test_the_examples_intervals_do_not_depend_on_the_batches(cells, monkeypatch):
    monkeypatch.setattr("rds_core.size.intervals._MOST_CELLS", cells)
    survey = rds.read_survey(settings.shipped("data") / "examples" / "survey.csv", hash_size=32_000)
    result = rds.estimate_size(survey, list(ONE_AT_A_TIME), rng=1)
    for method, ends in ONE_AT_A_TIME.items():
        assert (result[method].lower, result[method].upper) == pytest.approx(ends, abs=0.001)
        assert len(result[method].draws) == 2000


def test_matches_are_pooled_by_any_degree():
    degree, counts = np.array([100, 2.5, np.nan, 100, 7]), np.array([1, 2, 3, 4, 0])
    stubs, pooled = roots.pooled_by_stubs(degree, counts)
    assert (stubs.tolist(), pooled.tolist()) == ([1.5, 99], [2, 5])


def two_seeds(degree, code, offsets, contacts, **rest):
    arrays = {"degree": degree, "code": code, "contact_offsets": offsets}
    return rds.Survey(recruiter=[-1, -1], contact_codes=contacts, **arrays, **rest)


@pytest.mark.parametrize("method", ["n2", "n3", "n2_psi", "n3_psi"])
def test_matches_among_people_with_one_tie_each_give_the_reason_for_no_size(method):
    survey = two_seeds([1, 1], [0, 1], [0, 1, 2], [1, 0], hash_size=np.inf)
    result = rds.estimate_size(survey, method, rng=1)
    assert result.estimate is None and result.failure == FAILURES[NO_EXPOSURE]


def test_a_root_at_the_sample_size_itself_is_no_estimate():
    survey = two_seeds([3, 3], [0, 0], [0, 3, 4], [1, 0, 0, 0], hash_size=2)
    assert rds.estimate_size(survey, "cross_sample", rng=1).failure == FAILURES[TOO_MANY]


def test_where_both_ends_fail_the_reason_is_that_of_the_sweeps_solver():
    assert roots.find_sizes(lambda size: size - 2, 1, 1).tolist() == [NO_ROOT]

"""Each warning appears when its fault is planted in a survey, and not in a sound one."""

import math
from dataclasses import replace

import numpy as np
import pytest

import rds_core as rds
from rds_papers.comparison import Condition
from rds_papers.comparison.clustered import clustered_network

NETWORK = {"family": "exponential", "population": 5000, "mean_degree": 10, "rng": 1}


@pytest.fixture(scope="module")
def network():
    return rds.random_network(**NETWORK)


@pytest.fixture(scope="module")
def plain(network):
    return rds.recruit(network, 500, rng=2)


@pytest.fixture(scope="module")
def hashed(plain):
    return plain.anonymize(10_000, rng=3)


def warnings_of(survey, method=None, bootstrap=0):
    result = rds.estimate_size(survey, method, bootstrap=bootstrap, rng=1)
    return "\n".join(text for text in result.warnings if text not in result.cautions)


def test_a_sound_survey_is_only_told_what_its_intervals_leave_out(hashed):
    assert warnings_of(hashed) == ""
    result = rds.estimate_size(hashed, bootstrap=40, rng=1)
    assert result.warnings == result.cautions
    assert "Seeds from one community" in result.cautions[-1]


def test_clustering_is_noticed_and_the_truth_lies_where_the_warning_says():
    survey = rds.recruit(clustered_network(5000, 10, rng=1), 500, rng=2)
    result = rds.estimate_size(survey, bootstrap=0)
    assert "points to clustering" in result.warnings[0]
    assert result["n2_psi"].estimate < 5000 < result["n3_psi"].estimate


def faulty(network, **faults):
    return Condition(**faults).survey(network, np.random.default_rng(1))


def test_naming_the_best_connected_first_draws_two_warnings(network):
    text = warnings_of(faulty(network, contact_cap=5, popular_first=True))
    assert "n3_psi and cross_network differ" in text
    assert "The contact lists hold" in text


def test_short_lists_by_hand():
    # The degrees leave 3, 4 and 3 ties beyond the chain, and 4 of those 10 are reported.
    survey = rds.Survey(
        recruiter=[-1, 0, 1],
        degree=[4, 6, 4],
        code=[0, 1, 2],
        contact_offsets=[0, 2, 3, 4],
        contact_codes=[2, 7, 8, 0],
        hash_size=math.inf,
    )
    text = warnings_of(survey, "n2")
    assert "lists hold 40%" in text
    assert "one recruitment tree" in text


def test_a_large_share_of_the_population_is_noticed():
    survey = rds.recruit(rds.random_network(**NETWORK | {"population": 1000}), 500, rng=2)
    assert "n3_psi, n2_psi, cross_sample can be too high" in warnings_of(survey)
    assert warnings_of(survey, "cross_network") == ""


def test_rounded_and_guessed_degrees_are_noticed_where_degrees_are_used(network):
    rounded = faulty(network, degree_multiple=5)
    assert "100% of the degrees are multiples of 5" in warnings_of(rounded)
    assert "more contacts than their degree" in warnings_of(faulty(network, degree_spread=0.5))
    assert "multiples" not in warnings_of(rounded, "preprint_n1")


def test_missing_values_count_only_where_they_matter(plain):
    rows = np.arange(500)
    survey = replace(
        plain,
        degree=np.where(rows < 3, np.nan, plain.degree),
        code=np.where(rows > 497, -1, plain.code),
    )
    assert "5 respondents without a degree or a code" in warnings_of(survey)
    assert "2 respondents without a code" in warnings_of(survey, "preprint_n3")


@pytest.mark.parametrize(
    ("hash_size", "method", "words"),
    [
        (None, None, "collision rate was estimated"),
        (math.inf, None, "said to identify people"),
        (10**6, None, "equally likely codes would give about 0.1"),
        (10_000, "n3", "n3: every equal code is taken for a real match"),
        (10_000, "preprint_n2", "preprint_n2: every equal code"),
        (10_000, "n1", "n1 is for uniform random samples"),
    ],
)
def test_a_hash_size_or_a_method_that_does_not_fit(hashed, hash_size, method, words):
    assert words in warnings_of(replace(hashed, hash_size=hash_size), method)


def test_a_uniform_sample_suits_only_n1(network):
    survey = rds.sample_uniformly(network, 500, rng=1)
    assert warnings_of(survey, bootstrap=40) == ""
    assert "This is a uniform sample" in warnings_of(survey, "n2")


def test_few_matches_give_a_lower_bound():
    survey = rds.recruit(rds.random_network("poisson", 50_000, 3, rng=1), 60, rng=2)
    assert "only a lower bound" in warnings_of(survey, "n3_psi", bootstrap=40)


def test_an_estimate_below_the_sample_size_is_called_wrong(plain):
    assert "below the number of respondents" in warnings_of(plain.anonymize(300, rng=1), "n2")

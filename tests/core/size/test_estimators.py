import math
from dataclasses import replace

import literal
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rds_core as rds

CROSS = ["cross_sample", "cross_alter", "cross_network"]


def point(survey, method, **options):
    return rds.estimate_size(survey, method, bootstrap=0, **options).estimate


@pytest.fixture
def small():
    """Seed 0 recruited 1 and 2, who know each other. Seed 3 recruited 4, who knows 1.

    Outsider 8 knows 0, 2 and 4; outsider 9 knows 3. So R = 8 (5 and 3 by tree), M = 4, X = 2,
    Σ (d − 1) = 9 (6 and 3 by tree) and d̃ = 5 / (4/3 + 1/2) = 30/11.
    """
    return rds.Survey(
        recruiter=[-1, 0, 0, -1, 3],
        degree=[3, 3, 3, 2, 3],
        code=[0, 1, 2, 3, 4],
        contact_offsets=[0, 1, 3, 5, 6, 8],
        contact_codes=[8, 2, 4, 1, 8, 9, 1, 8],
        hash_size=math.inf,
    )


def test_by_hand_without_hashing(small):
    assert point(small, "n1") == pytest.approx(5 * 8 / 4)
    assert point(small, "n2") == pytest.approx(9 * 8 * 11 / 30 / 4)
    assert point(small, "n3") == pytest.approx((5 * 3 + 3 * 6) * 11 / 30 / 2)
    assert point(small, "n2_psi") == pytest.approx(6.6)
    assert point(small, "n3_psi") == pytest.approx(6.05)
    # (3·7 + 5·4) / (N·d̃ − 3) = 2, and 1.8·2·15 / (N·d̃ − 3) = 6 ordered pairs (8 twice, 1 once)
    assert point(small, "cross_sample") == pytest.approx((41 / 2 + 3) * 11 / 30)
    assert point(small, "cross_network") == pytest.approx(((41 + 54) / 8 + 3) * 11 / 30)
    assert point(small, "cross_alter") is None  # its root, 4.4, is below the 5 respondents


def test_by_hand_with_hashing(small):
    # Everybody matched has d − 1 = 2, and d̃ / |Ω| = 1/11: N·c·22 / (21 + N) = A.
    assert point(small, "n2_psi", hash_size=30) == pytest.approx(21 * 26.4 / (88 - 26.4))
    assert point(small, "n3_psi", hash_size=30) == pytest.approx(21 * 12.1 / (44 - 12.1))


@pytest.mark.parametrize("column", ["degree", "code"])
def test_a_respondent_with_a_missing_value_reports_but_is_not_matched(small, column):
    values = getattr(small, column).copy()
    values[4] = np.nan if column == "degree" else -1
    result = rds.estimate_size(replace(small, **{column: values}), "n3", bootstrap=0)
    harmonic = 4 / 1.5 if column == "degree" else 30 / 11
    assert result.estimate == pytest.approx((5 * 1 + 3 * 6) / harmonic / 1)
    assert any("1 respondent without" in warning for warning in result.warnings)


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.integers(10, 45), st.integers(1, 5), st.integers(20, 3000))
def test_cross_tree_estimators_equal_their_literal_version(seed, size, seeds, hash_size):
    graph = nx.gnm_random_graph(70, 90 + seed % 200, seed=seed)
    survey = rds.recruit(graph, size, seeds=seeds, rng=seed).anonymize(hash_size, rng=seed)
    for name in CROSS:
        value = literal.cross_tree(survey, name)
        assert point(survey, name) == (value and pytest.approx(value, rel=1e-8)), name


@pytest.mark.parametrize(
    ("hash_size", "expected"),
    [
        (1000, [901.39765, 887.11625, 941.87047, 1107.69570, 1055.91050]),
        (None, [803.45609, 791.29522, 846.09974, 961.02943, 926.42143]),
    ],
)
def test_the_values_of_pnspop(third_party, hash_size, expected):
    survey = rds.read_survey(third_party("faux_pns.csv"), hash_size=hash_size)
    found = [point(survey, name) for name in ["n2_psi", "n3_psi", *CROSS]]
    assert found == pytest.approx(expected, rel=1e-6)


def test_lincoln_petersen():
    assert rds.lincoln_petersen(100, 60, 12) == 500
    with pytest.raises(rds.InputError, match="no match"):
        rds.lincoln_petersen(100, 60, 0)
    with pytest.raises(rds.InputError, match="at most 60"):
        rds.lincoln_petersen(100, 60, 61)


@given(st.integers(2, 10**7), st.integers(1, 10**4))
def test_the_equivalent_hash_size_would_give_the_codes_seen(people, shared):
    distinct = max(people - shared, 1)
    size = rds.equivalent_hash_size(people, distinct)
    assert people + size * math.expm1(-people / size) == pytest.approx(people - distinct, rel=1e-6)


def test_without_a_shared_code_the_hash_size_is_unbounded():
    assert rds.equivalent_hash_size(50, 50) == math.inf


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "n3psi"}, 'Did you mean "n3_psi"'),
        ({"prior_median": 5}, "not an option"),
        ({"bootstrap": 5}, "at least 40"),
        ({"hash_size": 3}, "7 different codes"),
    ],
)
def test_bad_requests_are_refused(small, options, words):
    with pytest.raises(rds.InputError, match=words):
        rds.estimate_size(small, **options)


def test_a_survey_without_codes_is_pointed_to_sspse():
    with pytest.raises(rds.InputError, match="sspse"):
        rds.estimate_size(rds.Survey(recruiter=[-1, 0], degree=[2, 2]))


@pytest.mark.parametrize(
    "change",
    [{"recruiter": [-1, 0, 3, -1, 3]}, {"degree": [1]}, {"contact_offsets": [0, 1, 3, 5, 6, 9]}],
)
def test_a_survey_that_kernels_could_not_index_is_refused(small, change):
    with pytest.raises(rds.InputError):
        replace(small, **change)


def test_a_change_to_a_surveys_arrays_reaches_the_next_estimate():
    survey = rds.recruit(rds.random_network("poisson", 1000, 5, rng=1), 200, rng=2)
    assert rds.estimate_size(survey, "n2", bootstrap=0).matches > 0
    survey.contact_codes[:] += 1000  # nobody has these codes
    assert rds.estimate_size(survey, "n2", bootstrap=0).matches == 0

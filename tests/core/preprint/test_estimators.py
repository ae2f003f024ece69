import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rds_core as rds
from rds_core.size.preprint_formulas import subsampled_excess
from rds_core.support.streams import new_stream

PLAIN = ["preprint_n1", "preprint_n2", "preprint_n3"]
ALL = [*PLAIN, "preprint_bootstrap"]


def survey_of(own, reports, recruiter=None, hash_size=math.inf):
    """One character a code; "?" is a missing one."""
    return rds.Survey(
        recruiter=recruiter or range(-1, len(own) - 1),
        degree=[math.nan] * len(own),
        code=[-1 if code == "?" else ord(code) for code in own],
        contact_offsets=np.cumsum([0, *map(len, reports)]),
        contact_codes=list(map(ord, "".join(reports))),
        hash_size=hash_size,
    )


FOOTNOTE_2 = survey_of("1234567", ["CD", "5", "", "A", "2ABC", "7", "6E"], [-1, 0, 0, 2, 2, 1, 1])


def test_footnote_2_by_hand():
    # rS = {C, D, 5, A, A, 2, B, C, 7, 6, E}: 11 reports of 9 people, and the matches 5, 2, 7, 6.
    result = rds.estimate_size(FOOTNOTE_2, PLAIN)
    assert result["preprint_n1"].estimate == 7 * 9 / 4
    assert result["preprint_n2"].estimate == 7 * 11 / 4
    assert result["preprint_n3"].estimate == 7 * 9 / 4
    assert result.matches == 4
    # With 100 codes: 11 · (1 − 0.99⁷) = 0.74728 false matches, and ln 0.91 / ln 0.99 = 9.38384.
    hashed = rds.estimate_size(FOOTNOTE_2, "preprint_n3", hash_size=100)
    assert hashed.estimate == pytest.approx(7 / (4 - 0.74728) * 9.38384, rel=1e-5)


@given(st.integers(0, 999), st.sampled_from([30, 200, 2**40]))
def test_equations_5_7_and_9_written_out(seed, hash_size):
    graph = nx.gnm_random_graph(40, 90, seed=seed)
    survey = rds.recruit(graph, 15, seeds=2, coupons=3, contact_cap=4, rng=seed)
    survey = survey.anonymize(hash_size, rng=seed)
    own, told = survey.code.tolist(), survey.contact_codes.tolist()
    matches = [code for code in told if code in own]
    excess = len(matches) - len(told) * (1 - (1 - 1 / hash_size) ** 15)
    people = math.log(1 - len(set(told)) / hash_size) / math.log(1 - 1 / hash_size)
    expected = [
        15 * len(set(told)) / len(set(matches)),
        15 * len(told) / len(matches),
        15 / excess * people if excess > 0 else -1,
    ]
    result = rds.estimate_size(survey, PLAIN)
    assert [result[name].estimate or -1 for name in PLAIN] == pytest.approx(expected, rel=1e-6)


def test_a_respondent_without_a_code_reports_but_is_not_captured():
    survey = survey_of("1??4", ["A", "4B", "4", "1"])
    result = rds.estimate_size(survey, ALL, subsample_fraction=1)
    assert [result[name].estimate for name in ALL] == [2 * 4 / 2, 2 * 5 / 3, 2 * 4 / 3, 2 * 4 / 3]


def test_an_unknown_hash_size_is_taken_from_the_respondents_codes():
    survey = replace(FOOTNOTE_2, code=list(map(ord, "1134567")), hash_size=None)
    expected = rds.estimate_size(survey, "preprint_n3", hash_size=math.comb(7, 2)).estimate
    assert rds.estimate_size(survey, "preprint_n3").estimate == pytest.approx(expected)


@pytest.mark.parametrize(
    ("survey", "methods", "words"),
    [
        (survey_of("12", ["A", "B"]), ALL, "no reported contact matches"),
        (survey_of("12", ["", ""]), ALL, "no reported contact matches"),
        (survey_of("1", ["A"]), ALL, "no reported contact matches"),
        (survey_of("12", ["ABAB", "1AB"], hash_size=5), ALL[2:], "no more matches than"),
        # 4 · (1 − (1 − 1/4)) is exactly the one match seen.
        (survey_of("1", ["1AAA"], hash_size=4), ALL[2:], "no more matches than"),
        (survey_of("12", ["2222", "1A1"], hash_size=3), ALL[2:], "every possible code"),
    ],
)
def test_failures_are_reported(survey, methods, words):
    result = rds.estimate_size(survey, methods, rng=1)
    for name in methods:
        assert result[name].estimate is None
        assert words in result[name].failure


def test_subsamples_are_those_of_algorithm_5():
    # A chain 0-1-2-3 with one seed and one coupon. A subsample of two is a uniform respondent and
    # one of their neighbours: {0, 1} and {2, 3} have chance 3/8 each, and {1, 2} has 1/4.
    code, offsets = np.array([0, 1, 2, -1]), np.array([0, 2, 3, 6, 7])
    contacts = np.array([1, 9, 0, 1, 9, 8, 2])
    stream = new_stream(np.random.default_rng(1))
    excess = subsampled_excess(np.arange(-1, 3), code, offsets, contacts, 0.1, 0.5, 4000, stream)
    values, counts = np.unique(excess.round(9), return_counts=True)
    assert values == pytest.approx([1 - 4 * 0.19, 1 - 4 * 0.1, 2 - 3 * 0.19])
    assert stats.chisquare(counts, [1000, 1500, 1500]).pvalue > 0.001


def test_the_bootstrap_keeps_only_positive_denominators():
    # Of the pairs in this chain only {1, 2} has a match: 1 − 1 · (1 − 0.9²) = 0.81.
    survey = survey_of("1234", ["2", "", "AB", "C"], hash_size=10)
    result = rds.estimate_size(survey, ALL[::-1], subsample_fraction=0.5, subsamples=99, rng=1)
    assert result.estimate == pytest.approx(4 / 0.81 * math.log(0.6) / math.log(0.9))
    assert result["preprint_n3"].estimate is None
    assert any("of its 99 subsamples" in warning for warning in result.warnings)


def test_the_bootstrap_inflates_the_estimate_as_its_warning_says():
    network = rds.random_network("lognormal", 3000, 10, rng=1)
    survey = rds.recruit(network, 600, coupons=3, rng=2).anonymize(50_000, rng=3)
    result = rds.estimate_size(survey, ALL[:1:-1], subsample_fraction=0.8, rng=4)
    assert result.estimate / result["preprint_n3"].estimate == pytest.approx(1.56, rel=0.06)
    assert any("about 1.56" in warning for warning in result.warnings)
    assert result.lower is None
    assert any("no interval" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "option", [{"subsample_fraction": 0}, {"subsample_fraction": 1.1}, {"subsamples": 0}]
)
def test_impossible_options_are_refused(option):
    with pytest.raises(rds.InputError, match=next(iter(option))):
        rds.estimate_size(FOOTNOTE_2, "preprint_bootstrap", **option)


def test_a_survey_without_codes_is_refused():
    with pytest.raises(rds.InputError, match="no codes"):
        rds.estimate_size(rds.Survey(recruiter=[-1, 0], degree=[1, 1]), "preprint_n1")


def test_chapman_by_hand_and_without_a_match():
    assert rds.chapman(7, 9, 4) == 8 * 10 / 5 - 1
    assert rds.chapman(7, 9, 0) == 79
    with pytest.raises(rds.InputError, match="matches must be at most 7"):
        rds.chapman(7, 9, 8)


def test_chapman_is_unbiased_when_the_samples_must_nearly_overlap():
    matches = range(13)
    chances = stats.hypergeom.pmf(matches, 30, 18, 12)
    assert chances @ [rds.chapman(18, 12, m) for m in matches] == pytest.approx(30)

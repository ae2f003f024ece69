import math
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rds_papers.comparison.field_conditions import (
    cap_contacts,
    misreport_degrees,
    mistype_codes,
    round_degrees,
    withhold_contacts,
)
from scipy import stats

import rds_core as rds
from rds_papers.comparison.clustered import clustered_network
from rds_papers.comparison.conditions import Condition, standard_conditions


@pytest.fixture(scope="module")
def network():
    return rds.random_network("exponential", 3000, 10, rng=1)


@pytest.fixture(scope="module")
def survey(network):
    return rds.recruit(network, 600, rng=2)


def lists(survey):
    return [part.tolist() for part in np.split(survey.contact_codes, survey.contact_offsets[1:-1])]


def test_the_clustered_family_has_its_mean_degree_and_many_triangles():
    network = clustered_network(2000, 10, rng=1)
    graph = network.to_networkx()
    assert (graph.number_of_edges(), nx.number_of_selfloops(graph)) == (network.ties, 0)
    assert network.degree.mean() == pytest.approx(10, rel=0.06)
    assert 0.4 < nx.transitivity(graph) < 0.5
    assert len(max(nx.connected_components(graph), key=len)) > 0.95 * 2000
    with pytest.raises(rds.InputError, match="mean_degree must be at least 6"):
        clustered_network(2000, 3)


@given(cap=st.integers(1, 12), seed=st.integers(0, 99))
def test_a_cap_keeps_part_of_each_list(network, survey, cap, seed):
    few = survey.head(40)
    at_random = cap_contacts(few, cap, rng=seed)
    popular = cap_contacts(few, cap, priority=network.degree, rng=seed)
    for whole, some, best in zip(*map(lists, (few, at_random, popular)), strict=True):
        assert set(some) <= set(whole)
        assert len(set(some)) == min(cap, len(whole))
        assert sorted(network.degree[best]) == sorted(network.degree[whole])[-cap:]


def test_a_random_cap_favours_no_place_in_the_list():
    offsets, contacts = np.arange(1001) * 4, np.tile(np.arange(4), 1000)
    survey = rds.Survey(
        recruiter=[-1] * 1000, degree=[4] * 1000, contact_offsets=offsets, contact_codes=contacts
    )
    pairs = Counter(map(tuple, lists(cap_contacts(survey, 2, rng=1))))
    assert len(pairs) == 6
    assert stats.chisquare(list(pairs.values())).pvalue > 0.001


def test_withholding_drops_its_share_of_contacts(survey):
    fewer = withhold_contacts(survey, 0.3, rng=1)
    assert all(set(a) <= set(b) for a, b in zip(lists(fewer), lists(survey), strict=True))
    assert len(fewer.contact_codes) / len(survey.contact_codes) == pytest.approx(0.7, abs=0.015)


def test_a_mistyped_code_matches_nobody(survey):
    typed = mistype_codes(survey, 0.2, rng=1)
    before, after = (np.r_[each.code, each.contact_codes] for each in (survey, typed))
    wrong = after[before != after]
    assert len(wrong) / len(before) == pytest.approx(0.2, abs=0.015)
    assert (typed.code != survey.code).mean() == pytest.approx(0.2, abs=0.05)
    assert len(set(wrong) - set(before)) == len(wrong)
    with pytest.raises(rds.InputError, match="before anonymizing"):
        mistype_codes(survey.anonymize(100), 0.2)


def test_degrees_are_rounded_but_never_to_nobody():
    survey = rds.Survey(recruiter=[-1] * 7, degree=[0, 1, 7, 8, 12.5, 20, math.nan])
    np.testing.assert_equal(round_degrees(survey, 5).degree, [0, 5, 5, 10, 15, 20, math.nan])


def test_guessed_degrees_are_right_in_the_median():
    survey = rds.Survey(recruiter=[-1] * 2000, degree=[1000] * 2000)
    errors = np.log(misreport_degrees(survey, 0.5, rng=1).degree / 1000)
    assert stats.kstest(errors, stats.norm(0, 0.5).cdf).pvalue > 0.001


def test_seeds_together_come_from_one_community():
    together = Condition(population=1600, communities=8, sample_size=50, seeds_together=True)
    for condition, several in ((together, False), (replace(together, seeds_together=False), True)):
        survey = condition.survey(condition.network(0, 1), np.random.default_rng(1))
        assert (survey.data["community"][:7].nunique() > 1) == several


def test_the_baseline_has_no_fault_and_every_other_condition_differs(network):
    survey = Condition().survey(network, np.random.default_rng(3))
    clean = rds.recruit(network, 500, rng=3)
    for column in ("degree", "code", "contact_offsets", "contact_codes"):
        np.testing.assert_equal(getattr(survey, column), getattr(clean, column))
    conditions = standard_conditions(Condition())
    assert len(set(conditions.values())) == len(conditions)
    assert conditions["2% sampled"].population == 25_000
    with pytest.raises(rds.InputError, match='Did you mean "Clustered"'):
        standard_conditions(Condition(), ["clustered"])

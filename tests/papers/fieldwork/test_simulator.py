"""Each fault of the simulator has the size and the form that it is given."""

import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import rds_core as rds
from rds_core.networks.network import edges
from rds_papers.comparison.clustered import clustered_network
from rds_papers.fieldwork.choices import Taste
from rds_papers.fieldwork.simulator import Fieldwork

PEOPLE = 5000


@pytest.fixture(scope="module")
def town():
    return rds.random_network("poisson", PEOPLE, 20, rng=1)


def lists(survey):
    return [part.tolist() for part in np.split(survey.contact_codes, survey.contact_offsets[1:-1])]


def survey(network, **conditions):
    fieldwork = Fieldwork(**{"hash_size": math.inf} | conditions)
    return fieldwork.survey(network, 400, np.random.default_rng(1))


def reports(survey):
    return zip(
        np.repeat(survey.code, np.diff(survey.contact_offsets)), survey.contact_codes, strict=True
    )


def test_faultless_lists_hold_every_tie_but_those_of_recruitment():
    network = rds.random_network("exponential", 2000, 8, rng=1)
    found = survey(network)
    ties = {(a, b) for tie in edges(network).tolist() for a, b in (tie, tie[::-1])}
    pairs = [(found.code[i], found.code[j]) for i, j in enumerate(found.recruiter) if j >= 0]
    recruitment, sampled = {*pairs, *(pair[::-1] for pair in pairs)}, set(found.code)
    assert recruitment <= ties
    assert len(sampled) == 400
    assert sorted(reports(found)) == sorted(tie for tie in ties - recruitment if tie[0] in sampled)
    assert (found.degree == network.degree[found.code]).all()


def test_popular_contacts_are_named_in_proportion_to_their_degree():
    network = rds.random_network("exponential", 50_000, 30, rng=1)
    degree = network.degree.astype(float)
    named = survey(network, contact_cap=2, contacts=Taste(popular=1)).contact_codes
    assert degree[named].mean() == pytest.approx((degree**3).sum() / (degree**2).sum(), rel=0.07)


def test_close_friends_share_more_contacts():
    network = clustered_network(3000, 14, rng=1)
    graph = network.to_networkx()

    def shared(taste):
        found = survey(network, contact_cap=2, contacts=taste)
        return np.mean([len(graph[a].keys() & graph[b].keys()) for a, b in reports(found)])

    assert shared(Taste(close=3)) > 1.1 * shared(Taste())


def test_lists_are_cut_and_thinned(town):
    whole, capped, thinned = (
        survey(town, **x) for x in ({}, {"contact_cap": 5}, {"withheld": 0.3})
    )
    assert all(
        set(a) <= set(b) and len(a) == 5 for a, b in zip(lists(capped), lists(whole), strict=True)
    )
    assert len(thinned.contact_codes) / len(whole.contact_codes) == pytest.approx(0.7, abs=0.015)


def test_degrees_are_guessed_and_rounded(town):
    guessed = survey(town, degree_spread=0.3, degree_factor=50, degree_floor=0)
    errors = np.log(guessed.degree / 50 / town.degree[guessed.code])
    assert stats.kstest(errors, stats.norm(0, 0.3).cdf).pvalue > 0.001
    rounded = survey(town, degree_multiple=5, degree_floor=0)
    assert (
        not (rounded.degree % 5).any()
        and abs(rounded.degree - town.degree[rounded.code]).max() == 2
    )


@pytest.mark.parametrize("cap", [5, 1000])
@pytest.mark.parametrize("pooled", [0, 1])
def test_outsiders_are_their_share_of_the_named(town, cap, pooled):
    found = survey(
        town, outsiders=0.25, contact_cap=cap, outsiders_pooled=pooled, outsider_pool=0.01
    )
    outside = found.contact_codes[found.contact_codes >= PEOPLE]
    assert len(outside) / len(found.contact_codes) == pytest.approx(0.25, abs=0.025)
    assert len(set(outside)) == (50 if pooled else len(outside))
    assert max(map(len, lists(found))) <= cap
    assert found.degree.sum() / town.degree[found.code].sum() == pytest.approx(1.3, abs=0.03)
    uncounted = survey(town, outsiders=0.25, degree_counts_outsiders=False, degree_floor=0)
    assert (uncounted.degree == town.degree[uncounted.code]).all()


def test_wrong_codes_fall_anywhere_or_with_a_few_interviewers(town):
    for careless, affected in ((1, 1), (0.25, 0.25)):
        found = survey(town, mistyped=0.2, careless=careless)
        wrong = found.contact_codes[found.contact_codes >= PEOPLE]
        assert len(set(wrong)) == len(wrong)
        assert len(wrong) / len(found.contact_codes) == pytest.approx(0.2, abs=0.04)
        assert np.mean([max(x) >= PEOPLE for x in lists(found)]) == pytest.approx(
            affected, abs=0.05
        )
    own = survey(town, own_mistyped=0.2)
    assert (own.code >= PEOPLE).mean() == pytest.approx(0.2, abs=0.05)
    assert own.contact_codes.max() < PEOPLE


def test_a_second_number_repeats_for_its_owner(town):
    right, found = survey(town).contact_codes, survey(town, second_number=0.1).contact_codes
    changed = right != found
    assert changed.mean() == pytest.approx(0.1, abs=0.015)
    assert len(set(found[changed] - right[changed])) == 1
    assert max(Counter(found[changed].tolist()).values()) > 2


def test_strangers_and_second_enrolments(town):
    graph = town.to_networkx()
    found = survey(town, strangers=0.2)
    ties = [
        graph.has_edge(found.code[i], found.code[j])
        for i, j in enumerate(found.recruiter)
        if j >= 0
    ]
    assert np.mean(ties) == pytest.approx(0.8, abs=0.05) and len(set(found.code)) == 400
    assert len(set(survey(town, enrol_twice=0.1).code)) == pytest.approx(360, abs=15)


def test_crowded_codes_are_equal_more_often(town):
    found = survey(town, hash_size=1000, crowded=0.5)
    assert found.hash_size == 1000 and found.contact_codes.max() < 1000
    assert (found.contact_codes < 100).mean() == pytest.approx(0.5, abs=0.03)


def test_a_survey_does_not_know_its_faults_and_one_from_recruit_has_none(town):
    assert (survey(town).code_error, survey(town).outsiders) == (None, None)
    faultless = rds.recruit(town, 50).anonymize(1000).head(20)
    assert (faultless.code_error, faultless.outsiders) == (0, 0)

from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rds_core as rds
from rds_core.sampling.seeds import draw_seeds, seed_pool
from rds_core.support.streams import new_stream


def reports(survey, row):
    return survey.contact_codes[survey.contact_offsets[row] : survey.contact_offsets[row + 1]]


@given(st.integers(0, 999), st.integers(3, 30), st.booleans(), st.none() | st.integers(1, 3))
def test_a_survey_is_a_forest_of_real_ties_with_their_free_ends(seed, size, by_waves, cap):
    graph = nx.gnm_random_graph(30, 50, seed=seed)
    survey = rds.recruit(graph, size, seeds=3, by_waves=by_waves, contact_cap=cap, rng=seed)
    people = survey.code.tolist()
    assert len(set(people)) == size
    forest = [(people[i], people[j]) for i, j in enumerate(survey.recruiter) if j >= 0]
    free = graph.copy()
    for tie in forest:
        free.remove_edge(*tie)
    for row, person in enumerate(people):
        assert survey.degree[row] == graph.degree[person]
        assert set(reports(survey, row)) <= set(free[person])
        assert len(set(reports(survey, row))) == min(free.degree[person], cap or 99)


def test_nine_in_ten_recruit_two():
    network = rds.random_network("lognormal", 200_000, 10, rng=1)
    survey = rds.recruit(network, 10_000, rng=2)
    recruits = np.array(list(Counter(survey.recruiter[survey.recruiter >= 0]).values()))
    assert set(recruits) == {1, 2}
    assert (recruits == 2).mean() == pytest.approx(0.9, abs=0.015)


def test_waves_are_in_order_only_when_asked():
    network = rds.random_network("lognormal", 5000, 10, rng=1)
    by_waves = rds.recruit(network, 150, seeds=10, coupons=2, by_waves=True, rng=2)
    assert by_waves.wave.tolist() == [0] * 10 + [1] * 20 + [2] * 40 + [3] * 80
    assert (np.diff(rds.recruit(network, 150, rng=2).wave) < 0).any()


def test_the_next_recruiter_the_recruit_and_capped_reports_are_uniform():
    network, rng = rds.Network.from_networkx(nx.complete_graph(8)), np.random.default_rng(3)
    first_three = np.arange(8) < 3
    surveys = [
        rds.recruit(network, 4, seeds=3, seeds_from=first_three, contact_cap=1, rng=rng)
        for _ in range(1500)
    ]
    for outcome, cases in [
        (lambda survey: survey.recruiter[3], 3),
        (lambda survey: survey.code[3], 5),
        (lambda survey: reports(survey, 3)[0] if reports(survey, 3)[0] > 2 else None, 5),
    ]:
        counts = Counter(value for value in map(outcome, surveys) if value is not None)
        assert len(counts) == cases
        assert stats.chisquare(list(counts.values())).pvalue > 0.001


def test_a_new_seed_starts_a_tree_when_recruitment_dies_out():
    survey = rds.recruit(nx.Graph([(0, 1), (2, 3), (4, 5)]), 6, seeds=1, rng=1)
    assert survey.recruiter.tolist() == [-1, 0, -1, 2, -1, 4]


@pytest.mark.parametrize("bias", [0, -0.5, 0.7, "degree"])
def test_seeds_follow_equation_45(bias):
    network = rds.Network.from_networkx(nx.Graph([(0, 1), (0, 2), (0, 3), (1, 2)]))
    weight = network.degree if bias == "degree" else np.exp(bias * network.degree)
    pool, stream = seed_pool(network, 2, bias), new_stream(np.random.default_rng(4))
    counts = Counter(tuple(draw_seeds(pool, 2, np.zeros(4, bool), stream)) for _ in range(20_000))
    total = weight.sum()
    expected = [20_000 * weight[a] / total * weight[b] / (total - weight[a]) for a, b in counts]
    assert stats.chisquare(list(counts.values()), expected).pvalue > 0.001


def test_extreme_seed_bias_neither_overflows_nor_hangs():
    assert (
        rds.recruit(nx.star_graph(2000), 7, seed_bias=5, rng=1).degree.tolist() == [2000] + [1] * 6
    )


def test_uniform_samples_reach_everybody_equally():
    network, rng = rds.Network.from_networkx(nx.star_graph(9)), np.random.default_rng(5)
    people = np.concatenate([rds.sample_uniformly(network, 3, rng=rng).code for _ in range(1500)])
    assert stats.chisquare(np.bincount(people)).pvalue > 0.001


def test_the_hash_is_a_uniform_function_of_the_person():
    plain = rds.recruit(rds.random_network("poisson", 20_000, 5, rng=1), 5000, rng=2)
    hashed = plain.anonymize(100, rng=3)
    pairs = set(
        zip(
            np.r_[plain.code, plain.contact_codes],
            np.r_[hashed.code, hashed.contact_codes],
            strict=True,
        )
    )
    assert len(pairs) == len(dict(pairs))
    assert stats.chisquare(np.bincount([code for _, code in pairs], minlength=100)).pvalue > 0.001
    assert (plain.anonymize(100, rng=4).code == hashed.code).mean() < 0.03
    with pytest.raises(rds.InputError, match="hashed already"):
        hashed.anonymize(10)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sample_size": 11}, "larger than the population"),
        ({"sample_size": 5}, "seeds .7. cannot be more"),
        ({"sample_size": 8, "coupons": {1: 0.5}}, "add up to 1"),
        ({"sample_size": 8, "seeds_from": np.arange(10) < 2}, "from 2 eligible"),
    ],
)
def test_impossible_samples_are_refused(options, words):
    with pytest.raises(rds.InputError, match=words):
        rds.recruit(nx.path_graph(10), **options)

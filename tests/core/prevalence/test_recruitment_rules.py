"""The sampler's options that serve Gile and Handcock (2015)."""

import networkx as nx
import numpy as np
import pytest

import rds_core as rds
from rds_core.sampling.recruitment import Rules
from rds_core.sampling.sample import survey_by_rules
from rds_core.support.streams import generator, new_stream

EQUAL = np.zeros(0)


def recruit(graph, group, size, seeds, offspring, preference=EQUAL, carry_over=False, rng=1):
    """``offspring[wave][group]`` is the exact number to recruit, of at most 3."""
    cumulative = 1.0 * (np.arange(4) >= np.array(offspring)[..., None])
    rules = Rules(cumulative, np.array(group, np.int8), preference, True, carry_over)
    network, stream = rds.Network.from_networkx(graph), new_stream(generator(rng))
    return survey_by_rules(network, size, np.array(seeds), rules, stream)


def recruits(survey):
    return np.bincount(survey.recruiter[survey.recruiter >= 0], minlength=survey.sample_size)


def test_offspring_follow_wave_and_group_and_the_last_wave_serves_the_rest():
    group, table = np.arange(100) % 2, np.array([[3, 1], [0, 2], [1, 2]])
    survey = recruit(nx.complete_graph(100), group, 90, [0, 1, 2, 3], table)
    last = survey.recruiter.max()
    assert survey.wave[last] > 2
    expected = table[np.minimum(survey.wave, 2), group[survey.code]]
    assert recruits(survey)[:last].tolist() == expected[:last].tolist()


def test_preference_is_the_relative_chance_of_a_referral():
    # The hub has 2 neighbours of weight 3 and 4 of weight 1.
    group, preference = [0, 1, 1, 0, 0, 0, 0], np.array([1.0, 3.0])
    picked = [
        recruit(nx.star_graph(6), group, 2, [0], [[1, 1]], preference, rng=rng).code[1]
        for rng in range(1000)
    ]
    assert np.isin(picked, [1, 2]).mean() == pytest.approx(0.6, abs=0.05)


@pytest.mark.parametrize(
    ("carry_over", "expected"), [(False, [0, 2, 2, 2, 2]), (True, [0, 2, 3, 3, 2])]
)
def test_a_shortfall_passes_to_the_next_of_the_same_group_up_to_the_most(carry_over, expected):
    graph = nx.complete_graph(40)
    graph.add_node(40)  # the first seed, who knows nobody
    group = np.arange(41) == 0
    survey = recruit(graph, group, 20, [40, 0, 1, 2, 3], [[2, 2]], carry_over=carry_over)
    assert recruits(survey)[:5].tolist() == expected

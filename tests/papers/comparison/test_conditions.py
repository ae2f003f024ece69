from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import rds_core as rds
from rds_papers.comparison.clustered import clustered_network
from rds_papers.comparison.conditions import Condition, standard_conditions


@pytest.fixture(scope="module")
def network():
    return rds.random_network("exponential", 3000, 10, rng=1)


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


def test_a_conditions_faults_reach_its_survey(network):
    def survey(**faults):
        return Condition(**faults).survey(network, np.random.default_rng(1))

    best = survey(contact_cap=3, popular_first=True)
    for whole, named in zip(lists(survey()), lists(best), strict=True):
        assert network.degree[named].sum() >= 0.85 * np.sort(network.degree[whole])[-3:].sum()
    for name in ("mistyped", "outsiders"):
        assert (survey(**{name: 0.2}).contact_codes >= 3000).mean() == pytest.approx(0.2, abs=0.02)
    assert (survey(mistyped=0.2).code >= 3000).mean() == pytest.approx(0.2, abs=0.05)
    assert len(survey(withheld=0.5).contact_codes) < 0.55 * len(survey().contact_codes)
    assert not (survey(degree_multiple=5).degree % 5).any()
    assert np.log(survey(degree_spread=0.5).degree / survey().degree).std() > 0.4


def test_seeds_together_come_from_one_community():
    together = Condition(population=1600, communities=8, sample_size=50, seeds_together=True)
    for condition, several in ((together, False), (replace(together, seeds_together=False), True)):
        survey = condition.survey(condition.network(0, 1), np.random.default_rng(1))
        assert (survey.data["community"][:7].nunique() > 1) == several


def test_the_baseline_has_no_fault_and_every_other_condition_differs(network):
    survey = Condition().survey(network, np.random.default_rng(3))
    assert (survey.degree == network.degree[survey.code]).all()
    assert len(survey.contact_codes) == survey.degree.sum() - 2 * (500 - survey.seeds)
    conditions = standard_conditions(Condition())
    assert len(set(conditions.values())) == len(conditions)
    assert conditions["2% sampled"].population == 25_000
    with pytest.raises(rds.InputError, match='Did you mean "Clustered"'):
        standard_conditions(Condition(), ["clustered"])

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rds_core as rds
from rds_core.networks.families import FAMILIES
from rds_core.networks.independent_ties import ties_within
from rds_core.networks.network import Network, edges
from rds_core.networks.pairing import pair_stubs, simple_graph
from rds_core.support.streams import new_stream


def assert_simple(network):
    owner = np.repeat(np.arange(network.population), network.degree)
    ends = list(zip(owner.tolist(), network.indices.tolist(), strict=True))
    assert len(set(ends)) == len(ends)
    assert all(u != v for u, v in ends)
    assert set(ends) == {(v, u) for u, v in ends}


@given(
    st.sampled_from(list(FAMILIES)),
    st.integers(8, 60),
    st.floats(1.1, 7),
    st.integers(1, 3),
    st.integers(0, 999),
)
def test_every_graph_is_simple_and_symmetric(family, size, mean_degree, parts, seed):
    network = rds.random_network(family, size * parts, mean_degree, communities=parts, rng=seed)
    assert network.population == size * parts
    assert_simple(network)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("mean_degree", [3, 10])
def test_mean_degree(family, mean_degree):
    network = rds.random_network(family, 40_000, mean_degree, rng=1)
    assert network.degree.mean() == pytest.approx(mean_degree, rel=0.02)


@pytest.mark.parametrize(
    ("family", "chance_of_at_most"),
    [
        (
            "lognormal",
            lambda d: stats.lognorm(np.log(17 / 16) ** 0.5, 0, 16 / 17**0.5).cdf(d - 0.5),
        ),
        ("poisson", lambda d: stats.poisson(4).cdf(d - 1)),
        ("exponential", lambda d: stats.expon(scale=4).cdf(d - 0.5)),
        ("erdos_renyi", lambda d: stats.binom(39_999, 5 / 39_999).cdf(d)),
    ],
)
def test_degree_distribution(family, chance_of_at_most):
    degree = rds.random_network(family, 40_000, 5, rng=2).degree
    for d in range(20):
        assert (degree <= d).mean() == pytest.approx(chance_of_at_most(d), abs=0.01)


@pytest.mark.parametrize(
    ("family", "share"), [("barabasi_albert", 7 / 19), ("uniform_attachment", 1 / 4)]
)
def test_share_of_people_never_attached_to(family, share):
    # With m = 3 ties a newcomer, the rate equation gives (2m + 1) / (m² + 3m + 1) = 7/19 for
    # attachment by 1 + degree, and 1 / (m + 1) for uniform attachment.
    degree = rds.random_network(family, 40_000, 6, rng=3).degree
    assert (degree == 3).mean() == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize("size", [2, 5, 6])
def test_certain_ties_are_every_pair_once(size):
    pairs = zip(*ties_within(size, 1.0, np.random.default_rng(0)), strict=True)
    assert sorted(map(sorted, pairs)) == sorted(map(sorted, nx.complete_graph(size).edges))


def test_pairing_keeps_degrees_and_cross_group_ties():
    rng = np.random.default_rng(4)
    group = (np.arange(100) < 40).astype(np.int8)
    first, second = rng.integers(100, size=(2, 400))
    network = Network(*simple_graph(first, second, group, new_stream(rng)))
    assert_simple(network)
    assert (network.degree == np.bincount(np.r_[first, second], minlength=100)).all()
    u, v = edges(network).T
    assert (group[u] != group[v]).sum() == (group[first] != group[second]).sum()


def test_impossible_degrees_end_in_a_simple_graph():
    assert_simple(
        Network(*pair_stubs(np.array([9, 9, 1, 1]), new_stream(np.random.default_rng(0))))
    )


def test_communities_keep_degrees_and_cross_at_the_stated_rate():
    apart, joined = (
        rds.random_network("lognormal", 20_003, 5, communities=8, cross_probability=mu, rng=5)
        for mu in (0, 0.2)
    )
    assert joined.population == 20_000
    assert (apart.degree == joined.degree).all()
    community = joined.attributes["community"]
    crossing = [np.not_equal(*community[edges(network).T]).sum() for network in (apart, joined)]
    assert crossing == [0, pytest.approx(2 * 0.2 * 20_000, rel=0.05)]


def test_two_groups_have_the_homophily_and_activity_asked_for():
    network = rds.two_group_network(50_000, homophily=2, differential_activity=2, rng=6)
    infected = network.attributes["infected"] == 1
    one, other = network.degree[infected], network.degree[~infected]
    cross = np.not_equal(*infected[edges(network).T]).sum()
    assert infected.mean() == 0.2
    assert network.degree.mean() == pytest.approx(7, rel=0.01)
    assert one.mean() / other.mean() == pytest.approx(2, rel=0.02)
    assert one.sum() * other.sum() / network.degree.sum() / cross == pytest.approx(2, rel=0.02)


def test_networkx_graphs_go_in_and_come_out():
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda node: f"p{node}")
    back = rds.Network.from_networkx(graph).to_networkx()
    assert nx.utils.edges_equal(back.edges, graph.edges)
    assert dict(back.nodes(data=True)) == dict(graph.nodes(data=True))
    assert set(rds.recruit(graph, 34, rng=1).data["club"]) == {"Mr. Hi", "Officer"}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rds.random_network("poison", 100, 3), 'Did you mean "poisson"'),
        (lambda: rds.random_network("poisson", 100.5, 3), "whole number"),
        (lambda: rds.random_network("poisson", 100, 1), "above 1"),
        (lambda: rds.random_network("poisson", 10, 30), "at most 9"),
        (lambda: rds.random_network("poisson", 10**12, 10), "GB of memory"),
        (lambda: rds.random_network("poisson", 100, 3, rng=-1), "seed"),
        (lambda: rds.two_group_network(100, homophily=0.1), "No network"),
        (lambda: rds.Network.from_networkx(nx.DiGraph([(1, 2)])), "undirected"),
    ],
)
def test_impossible_requests_are_refused(call, words):
    with pytest.raises(rds.InputError, match=words):
        call()

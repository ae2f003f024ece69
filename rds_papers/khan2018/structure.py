"""Measures of a network's structure, fast enough for tens of thousands of people."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from rds_core.networks.network import Network
from rds_core.networks.pairing import pair_stubs
from rds_core.sampling.sample import recruit
from rds_core.size.matches import find_matches
from rds_core.support.arrays import Floats, Ints
from rds_core.support.streams import Rng, generator, new_stream
from rds_papers.khan2018.design import Design, combinations, design_table
from rds_papers.khan2018.steps import as_recorded


def describe(network: Network) -> pd.Series:
    """Measure a network's size, its degrees and its clustering.

    Args:
        network: A ``Network``.

    Returns:
        A Series of seven numbers. Three measure clustering. "transitivity" is the share of pairs
        with a common contact who are tied themselves. "average clustering" is the mean over people
        of that share among their own contacts. "closed triangles" is the share of connected groups
        of three in which all are tied.

    >>> import networkx as nx
    >>> import rds_core as rds
    >>> from rds_papers.khan2018 import describe
    >>> triangle_with_tail = nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3)])
    >>> describe(rds.Network.from_networkx(triangle_with_tail)).round(2)
    people                4.00
    ties                  4.00
    mean degree           2.00
    largest degree        3.00
    average clustering    0.58
    transitivity          0.60
    closed triangles      0.33
    dtype: float64
    """
    closed, wedges = triangles(network), network.degree * (network.degree - 1) / 2
    return pd.Series(
        {
            "people": network.population,
            "ties": network.ties,
            "mean degree": network.degree.mean(),
            "largest degree": network.degree.max(),
            "average clustering": (closed / np.maximum(wedges, 1)).mean(),
            "transitivity": closed.sum() / wedges.sum(),
            "closed triangles": closed.sum() / 3 / (wedges.sum() - 2 * closed.sum() / 3),
        }
    )


def triangles(network: Network) -> Floats:
    """The number of triangles at each person."""
    # Pointing each tie at its end of higher degree keeps the products small.
    order = np.argsort(network.degree, kind="stable")
    upward = sparse.triu(_matrix(network)[order][:, order], format="csr")
    by_ends, by_top_two = (upward @ upward) * upward, (upward.T @ upward) * upward
    counts = np.empty(network.population)
    counts[order] = by_ends.sum(axis=1) + by_ends.sum(axis=0) + by_top_two.sum(axis=1)
    return counts


def distances(network: Network, sources: int, rng: Rng = None) -> Ints:
    """The lengths of the shortest paths from a few random people to all whom they can reach.

    Args:
        network: A ``Network``.
        sources: How many people the paths start from.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        One array of all the lengths, counted in ties.

    >>> import networkx as nx
    >>> import rds_core as rds
    >>> from rds_papers.khan2018 import distances
    >>> ring = rds.Network.from_networkx(nx.cycle_graph(6))
    >>> sorted(distances(ring, sources=1, rng=1).tolist())
    [1, 1, 2, 2, 3]
    """
    starts = generator(rng).choice(network.population, sources, replace=False)
    lengths = csgraph.dijkstra(_matrix(network), indices=starts, unweighted=True)
    return lengths[np.isfinite(lengths) & (lengths > 0)].astype(np.int64)


def rewired(network: Network, rng: Rng = None) -> Network:
    """The same degrees with the ties paired at random, which removes nearly all clustering.

    Args:
        network: A ``Network``.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A new ``Network`` of the same size, without attributes or labels.

    >>> from rds_papers.khan2018 import describe, rewired
    >>> from rds_papers.workshop import clustered_network
    >>> network = clustered_network(population=1000, mean_degree=10, rng=1)
    >>> [round(float(describe(each)["transitivity"]), 1) for each in (network, rewired(network, 2))]
    [0.5, 0.0]
    """
    return Network(*pair_stubs(network.degree, new_stream(generator(rng))), "rewired at random")


def match_rates(network: Network, sample_size: int, samples: int, rng: Rng = None) -> pd.Series:
    """Measure how much likelier a match is within a recruitment tree than across trees.

    Args:
        network: The population to survey.
        sample_size: The number of respondents in each survey.
        samples: How many surveys are made.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A Series of two rates, "within a tree" and "across trees". Each is the real matches per
        million pairs of a free end and a respondent's spare tie.

    >>> from rds_papers.khan2018 import match_rates
    >>> from rds_papers.workshop import clustered_network
    >>> network = clustered_network(population=5000, mean_degree=10, rng=1)
    >>> rates = match_rates(network, sample_size=200, samples=20, rng=2)
    >>> bool(rates["within a tree"] > 5 * rates["across trees"])
    True
    """
    return _rates(network, sample_size, samples, Design(), generator(rng))


def match_table(
    networks: Mapping[str, Network], sample_size: int, samples: int, seed: int, **design: Any
) -> pd.DataFrame:
    """The ``match_rates`` of several networks, under each design.

    Args:
        networks: Each network, by the name that it is to have in the table.
        sample_size, samples: As in ``match_rates``.
        seed: A whole number that fixes the random numbers.
        design: seeds, coupons, contact_cap, code_error and outsiders, as in ``sweep``.

    Returns:
        A row for each design and ``network``, which is the index. It holds the two rates, and each
        setting that is not the paper's.

    >>> from rds_papers.khan2018 import match_table
    >>> from rds_papers.workshop import clustered_network
    >>> networks = {"circles": clustered_network(population=5000, mean_degree=10, rng=1)}
    >>> table = match_table(networks, sample_size=200, samples=5, seed=2, seeds=[2, 20])
    >>> table.columns.tolist(), table["seeds"].tolist()
    (['seeds', 'within a tree', 'across trees'], [2, 20])
    """
    cases = [(name, Design(**each)) for each in combinations(design) for name in networks]
    rates = [
        _rates(networks[name], sample_size, samples, each, generator(seed)) for name, each in cases
    ]
    table = design_table([each for _, each in cases]).join(pd.DataFrame(rates))
    return table.set_axis(pd.Index([name for name, _ in cases], name="network"))


def _rates(
    network: Network, sample_size: int, samples: int, design: Design, rng: np.random.Generator
) -> pd.Series:
    totals = np.zeros((2, 2))
    for _ in range(samples):
        survey = recruit(network, sample_size, seeds=design.seeds, coupons=design.coupons, rng=rng)
        found = find_matches(as_recorded(survey, network, design, rng))
        totals[0] += found.named.sum(), found.across.sum()
        totals[1] += found.exposures
    totals[:, 0] -= totals[:, 1]
    with np.errstate(invalid="ignore"):  # one tree has no chance of a match across trees
        return pd.Series(1e6 * totals[0] / totals[1], ["within a tree", "across trees"])


def _matrix(network: Network) -> sparse.csr_array:
    ones = np.ones(len(network.indices))
    shape = (network.population, network.population)
    return sparse.csr_array((ones, network.indices.copy(), network.indptr.astype(np.int32)), shape)

"""A strongly clustered family: people belong to small circles in which everybody is tied."""

import numpy as np

from rds_core.networks.families import check_network
from rds_core.networks.network import Network, from_edges
from rds_core.support.errors import number
from rds_core.support.streams import Rng, generator

_SIZES = np.arange(3, 11)
_TIES_A_CIRCLE = float((_SIZES * (_SIZES - 1)).sum() / _SIZES.sum())  # as a member meets them


def clustered_network(population: int, mean_degree: float, *, rng: Rng = None) -> Network:
    """Deal people at random into circles of 3 to 10, such as households or regular tables.

    A person's number of circles is geometric, so degrees are skewed. At a mean degree of 10,
    nearly half of all pairs with a common contact are tied themselves.

    Args:
        population: The number of people.
        mean_degree: The mean number of ties to aim for. It must be at least 6.31, which one circle
            gives.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A ``Network`` in which friends of friends often know each other.

    >>> import networkx as nx
    >>> from rds_papers.workshop import clustered_network
    >>> network = clustered_network(population=1000, mean_degree=10, rng=1)
    >>> round(nx.transitivity(network.to_networkx()), 1)  # the share of such pairs who are tied
    0.5
    """
    number("mean_degree", mean_degree, _TIES_A_CIRCLE)
    check_network("exponential", population, mean_degree)
    rng, population = generator(rng), int(population)
    members = np.repeat(
        np.arange(population), rng.geometric(_TIES_A_CIRCLE / mean_degree, population)
    )
    rng.shuffle(members)
    sizes = rng.choice(_SIZES, len(members) // _SIZES[0] + 1)
    circle = np.repeat(np.arange(len(sizes)), sizes)[: len(members)]
    ends = np.concatenate(
        [
            np.column_stack([members[:-gap], members[gap:]])[circle[:-gap] == circle[gap:]]
            for gap in range(1, _SIZES[-1])
        ]
    )
    low, high = ends.min(axis=1), ends.max(axis=1)
    ties = np.unique((low * population + high)[low < high])
    return Network(*from_edges(population, *np.divmod(ties, population)), "clustered")

"""The Network type: a simple undirected graph as CSR arrays."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rds_core.support.arrays import Ints
from rds_core.support.compiled import kernel, unsigned
from rds_core.support.display import Rows, Summarised
from rds_core.support.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False)
class Network(Summarised):
    """A population and its ties. Get one from ``random_network`` or ``Network.from_networkx``.

    People are numbered from 0. ``population``, ``ties`` and ``degree`` give the main counts.

    Attributes:
        indptr, indices: The neighbours of person ``i`` are ``indices[indptr[i]:indptr[i + 1]]``.
        name: What summaries and figures call the network.
        attributes: An array for each trait, with one value a person. A simulated survey has these
            traits in its ``data``.
        labels: Each person's name in the graph or file that they came from, or None.

    >>> import rds_core as rds
    >>> import networkx as nx
    >>> network = rds.Network.from_networkx(nx.star_graph(3))  # one person who knows three others
    >>> network.population, network.ties, network.degree.tolist()
    (4, 3, [3, 1, 1, 1])
    """

    indptr: Ints
    indices: Ints
    name: str = "network"
    attributes: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    labels: Sequence[Hashable] | None = None

    @property
    def population(self) -> int:
        """The number of people."""
        return len(self.indptr) - 1

    @property
    def ties(self) -> int:
        """The number of edges."""
        return len(self.indices) // 2

    @cached_property
    def degree(self) -> Ints:
        """Each person's number of ties."""
        return np.diff(self.indptr)

    @classmethod
    def from_networkx(cls, graph: nx.Graph) -> Network:
        """Make a ``Network`` from a networkx graph.

        Args:
            graph: An undirected graph, without loops or parallel edges.

        Returns:
            A ``Network`` with the people in the order of the nodes. It keeps each node attribute
            for which every node has a single value, such as a number or a text.

        >>> import rds_core as rds
        >>> import networkx as nx
        >>> network = rds.Network.from_networkx(nx.Graph([("Ana", "Bo"), ("Bo", "Cy")]))
        >>> network.labels, network.degree.tolist()
        (['Ana', 'Bo', 'Cy'], [1, 2, 1])
        """
        import networkx as nx

        if graph.is_directed() or graph.is_multigraph() or nx.number_of_selfloops(graph):
            raise InputError(
                "The graph must be undirected, without loops or parallel edges. Convert it with "
                "graph = nx.Graph(graph); graph.remove_edges_from(nx.selfloop_edges(graph))."
            )
        if not len(graph):
            raise InputError("The graph has no nodes.")
        position = {node: i for i, node in enumerate(graph)}
        ends = np.array([(position[u], position[v]) for u, v in graph.edges], np.int64)
        traits = [data for _, data in graph.nodes(data=True)]
        attributes = {
            str(key): np.array([data[key] for data in traits])
            for key in traits[0]
            if all(np.isscalar(data.get(key)) for data in traits)
        }
        indptr, indices = from_edges(len(graph), *ends.reshape(-1, 2).T)
        return cls(indptr, indices, graph.name or "network", attributes, list(graph))

    def to_networkx(self) -> nx.Graph:
        """Give the network to networkx, to measure or to draw it there.

        Returns:
            A ``networkx.Graph`` with the same ties and attributes. Its nodes are the ``labels``, or
            the people's numbers if there are no labels.

        >>> import rds_core as rds
        >>> graph = rds.two_group_network(100, prevalence=0.2, rng=1).to_networkx()
        >>> len(graph), graph.nodes[0]
        (100, {'infected': 1})
        """
        import networkx as nx

        labels = range(self.population) if self.labels is None else self.labels
        graph = nx.Graph(name=self.name)
        graph.add_nodes_from(labels)
        for key, values in self.attributes.items():
            nx.set_node_attributes(graph, dict(zip(labels, values.tolist(), strict=True)), key)
        graph.add_edges_from((labels[u], labels[v]) for u, v in edges(self).tolist())
        return graph

    def _summary(self) -> tuple[str, Rows, tuple[()], bool]:
        rows = [
            ("people", f"{self.population:,}"),
            ("ties", f"{self.ties:,}"),
            ("degree", f"mean {self.degree.mean():.2f}, largest {self.degree.max():,}"),
            ("without ties", f"{(self.degree == 0).sum():,}"),
        ]
        if self.attributes:
            rows.append(("attributes", ", ".join(self.attributes)))
        return f"Network: {self.name}", rows, (), False


def as_network(network: Network | nx.Graph) -> Network:
    """Accept a networkx graph wherever a Network is taken."""
    if isinstance(network, Network):
        return network
    if not hasattr(network, "is_multigraph"):
        raise InputError(f"Expected a Network or a networkx graph, not {type(network).__name__}.")
    return Network.from_networkx(network)


def edges(network: Network) -> Ints:
    """Every tie once, as rows of (smaller, larger)."""
    owner = np.repeat(np.arange(network.population), network.degree)
    return np.column_stack([owner, network.indices])[owner < network.indices]


def from_edges(population: int, first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """The ``indptr`` and ``indices`` of a list of ties."""
    first, second = (np.ascontiguousarray(end, np.int32) for end in (first, second))
    indptr, indices = np.zeros(population + 2, np.int64), np.empty(2 * len(first), np.int32)
    _fill(indptr, indices, first, second)
    return indptr[:-1], indices


def offsets(lengths: Ints) -> Ints:
    """Where each run starts when runs of these lengths lie end to end, then the total."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


@kernel
def _fill(starts: Ints, indices: Ints, first: Ints, second: Ints) -> None:
    """A counting sort, in which ``starts[u + 1]`` moves from where u begins to where u ends."""
    one, two = unsigned(1), unsigned(2)
    for i in range(len(first)):
        starts[unsigned(first[i]) + two] += 1
        starts[unsigned(second[i]) + two] += 1
    for u in range(2, len(starts)):
        starts[u] += starts[u - 1]
    for i in range(len(first)):
        for end, other in ((first[i], second[i]), (second[i], first[i])):
            free = unsigned(end) + one
            indices[unsigned(starts[free])] = other
            starts[free] += 1


@kernel
def find_tie(indptr: Ints, indices: Ints, person: int, other: int) -> int:
    """The position of ``other`` among the neighbours of ``person`` in ``indices``, or -1."""
    for position in range(unsigned(indptr[person]), unsigned(indptr[person + 1])):
        if indices[position] == other:
            return int(np.int64(position))
    return -1


@kernel
def swap_ties(indptr: Ints, indices: Ints, a: int, b: int, c: int, d: int) -> bool:
    """Replace a-b and c-d by a-c and b-d, unless that makes a loop or a repeated tie."""
    if a == c or b == d or (a == b and c == d) or (a == d and b == c):
        return False
    if find_tie(indptr, indices, a, c) >= 0 or find_tie(indptr, indices, b, d) >= 0:
        return False
    indices[find_tie(indptr, indices, a, b)] = c
    indices[find_tie(indptr, indices, b, a)] = d
    indices[find_tie(indptr, indices, c, d)] = a
    indices[find_tie(indptr, indices, d, c)] = b
    return True

"""From any list of ties to a simple, connected network."""

import numpy as np

from rds_core.networks.network import Network, from_edges
from rds_core.support.arrays import Ints
from rds_core.support.compiled import kernel


def largest_component(first: Ints, second: Ints) -> tuple[Network, Ints]:
    """The largest component, without loops or repeated ties, and its people's old numbers."""
    first, second = (np.ascontiguousarray(end, np.int32) for end in (first, second))
    root = _roots(int(max(first.max(initial=0), second.max(initial=0))) + 1, first, second)
    inside = root == np.bincount(root).argmax()
    number, kept = np.cumsum(inside, dtype=np.int32) - 1, inside[first]
    indptr, indices = from_edges(int(inside.sum()), number[first[kept]], number[second[kept]])
    _drop_repeats(indptr, indices)
    return Network(indptr, indices[: indptr[-1]]), np.flatnonzero(inside)


@kernel
def _roots(population: int, first: Ints, second: Ints) -> Ints:
    """The lowest number in each person's component, by union-find with path halving."""
    root = np.arange(population, dtype=np.int32)
    for i in range(len(first)):
        a, b = first[i], second[i]
        while root[a] != a:
            root[a] = root[root[a]]
            a = root[a]
        while root[b] != b:
            root[b] = root[root[b]]
            b = root[b]
        root[max(a, b)] = min(a, b)
    for person in range(population):
        root[person] = root[root[person]]
    return root


@kernel
def _drop_repeats(indptr: Ints, indices: Ints) -> None:
    seen_by = np.full(len(indptr) - 1, -1, np.int32)
    start = end = 0
    for person in range(len(seen_by)):
        seen_by[person] = person
        for other in indices[start : indptr[person + 1]]:
            if seen_by[other] != person:
                seen_by[other], indices[end] = person, other
                end += 1
        start, indptr[person + 1] = indptr[person + 1], end

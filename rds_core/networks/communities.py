"""Separate graphs wired together into communities (Khan et al. 2018, §6.2)."""

from collections.abc import Sequence

import numpy as np

from rds_core.networks.network import Network, offsets, swap_ties
from rds_core.support.arrays import Ints
from rds_core.support.compiled import kernel
from rds_core.support.streams import Stream, below, new_stream, uniform


def joined(parts: Sequence[Network], cross_probability: float, rng: np.random.Generator) -> Network:
    """Join equally large networks. Each person starts a swap across parts with this probability.

    The attribute "community" numbers the parts from 1. A single part is returned as it is.
    """
    if len(parts) == 1:
        return parts[0]
    size = parts[0].population
    indptr = offsets(np.concatenate([part.degree for part in parts]))
    indices = np.concatenate([part.indices + k * size for k, part in enumerate(parts)])
    _rewire(indptr, indices, size, float(cross_probability), new_stream(rng))
    attributes = {
        name: np.concatenate([part.attributes[name] for part in parts])
        for name in parts[0].attributes
    }
    attributes["community"] = np.repeat(np.arange(1, len(parts) + 1), size)
    return Network(indptr, indices, f"{parts[0].name}, {len(parts)} communities", attributes)


@kernel
def _rewire(indptr: Ints, indices: Ints, size: int, probability: float, stream: Stream) -> None:
    population = len(indptr) - 1
    for u in range(population):
        if uniform(stream) < probability:
            v = below(stream, population - size)
            if v >= u // size * size:
                v += size
            near_u = _own_neighbour(indptr, indices, size, u, stream)
            near_v = _own_neighbour(indptr, indices, size, v, stream)
            if near_u >= 0 and near_v >= 0:
                swap_ties(indptr, indices, u, near_u, v, near_v)


@kernel
def _own_neighbour(indptr: Ints, indices: Ints, size: int, person: int, stream: Stream) -> int:
    """A uniform pick among a person's neighbours in their own part, or -1."""
    chosen, seen = -1, 0
    start = person // size * size
    for position in range(indptr[person], indptr[person + 1]):
        if start <= indices[position] < start + size:
            seen += 1
            if below(stream, seen) == 0:
                chosen = indices[position]
    return chosen

"""Graphs that grow one person at a time (Khan et al. 2018, Definition 6)."""

import math

import numpy as np

from rds_core.networks.network import from_edges
from rds_core.support.arrays import Ints
from rds_core.support.compiled import kernel
from rds_core.support.streams import Stream, below, new_stream


def grow(
    population: int, mean_degree: float, rng: np.random.Generator, preferential: bool
) -> tuple[Ints, Ints]:
    """Start from a clique of λ people; each newcomer adds λ/2 ties on average.

    Ties go to earlier people in proportion to 1 + degree if ``preferential``, else uniformly.
    Definition 6 prints its rounding probability with λ; λ/2 is what gives a mean degree of λ.
    """
    clique = math.ceil(mean_degree)
    added = np.floor(mean_degree / 2 + rng.random(population)).astype(np.int64)
    added[:clique] = np.arange(clique)
    first = np.repeat(np.arange(population, dtype=np.int32), added)
    second = np.empty_like(first)
    _attach(added, first, second, preferential, new_stream(rng))
    return from_edges(population, first, second)


@kernel
def _attach(added: Ints, first: Ints, second: Ints, preferential: bool, stream: Stream) -> None:
    start = 0
    for person in range(len(added)):
        # The urn holds each earlier person once, and once more for each end of an earlier tie.
        urn = person + 2 * start if preferential else person
        end = start
        while end < start + added[person]:
            other = below(stream, urn)
            if other >= person:
                tie, side = divmod(other - person, 2)
                other = first[tie] if side else second[tie]
            second[end] = other
            for earlier in range(start, end):
                if second[earlier] == other:
                    break
            else:
                end += 1
        start = end

"""Random simple graphs with given degrees: pair the stubs, then mend loops and repeats."""

import numpy as np

from rds_core.networks.network import from_edges, swap_ties
from rds_core.support.arrays import Ints
from rds_core.support.compiled import kernel, unsigned
from rds_core.support.streams import Stream, below, shuffle

_SWAP_ATTEMPTS = 200


def pair_stubs(degree: Ints, stream: Stream) -> tuple[Ints, Ints]:
    """The configuration model as a simple graph. An odd total loses one stub at random."""
    stubs = np.repeat(np.arange(len(degree), dtype=np.int32), degree)
    shuffle(stream, stubs)
    half = len(stubs) // 2
    return simple_graph(
        stubs[:half], stubs[half : 2 * half], np.zeros(len(degree), np.int8), stream
    )


def simple_graph(first: Ints, second: Ints, group: Ints, stream: Stream) -> tuple[Ints, Ints]:
    """CSR arrays of paired stubs, with loops and repeated ties swapped away.

    Swaps keep every degree and the number of ties within and between the groups (int8, one a
    person). Where no swap is found, as when no simple graph has these degrees, the tie is
    removed, so the work is bounded.
    """
    indptr, indices = from_edges(len(group), first, second)
    if _mend(indptr, indices, group, stream):
        return indptr, indices
    owner = np.repeat(np.arange(len(group)), np.diff(indptr))
    distinct = np.unique((owner * len(group) + indices)[owner < indices])
    return from_edges(len(group), *np.divmod(distinct, len(group)))


@kernel
def _mend(indptr: Ints, indices: Ints, group: Ints, stream: Stream) -> bool:
    """Swap each loop or repeat with a random tie. Return whether all were mended."""
    mended = True
    seen_by = np.zeros(len(group), np.int32)
    for person in range(len(group)):
        position = indptr[person]
        seen_by[person] = person + 1
        while position < indptr[person + 1]:
            other = indices[unsigned(position)]
            if seen_by[unsigned(other)] == person + 1:
                if _swap_away(indptr, indices, group, stream, person, other):
                    for earlier in range(indptr[person], position):
                        seen_by[indices[earlier]] = 0
                    seen_by[other] = 0
                    seen_by[person] = person + 1
                    position = indptr[person]
                    continue
                mended = False
            seen_by[unsigned(other)] = person + 1
            position += 1
    return mended


@kernel
def _swap_away(indptr: Ints, indices: Ints, group: Ints, stream: Stream, a: int, b: int) -> bool:
    for _ in range(_SWAP_ATTEMPTS):
        # The far end of a random stub, then one of its own ties, is a uniform tie.
        c = int(indices[below(stream, len(indices))])
        d = int(indices[indptr[c] + below(stream, indptr[c + 1] - indptr[c])])
        if group[c] == group[b] and swap_ties(indptr, indices, a, b, c, d):
            return True
    return False

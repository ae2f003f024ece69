"""Networks with raised transitivity, measured by GWESP (Gile and Handcock 2015, §4.3)."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numba.extending import intrinsic

from rds_core.networks.network import Network, find_tie
from rds_core.support.arrays import Floats, Ints
from rds_core.support.compiled import kernel, unsigned
from rds_core.support.errors import InputError, number
from rds_core.support.memory import require_memory
from rds_core.support.streams import Rng, Stream, below, generator, new_stream, uniform

SWAPS_PER_TIE = 100  # at the paper's settings, the counts of shared partners have settled by then
_SLACK = 2.0  # a graph's weight is a normal curve of this width around the target


def gwesp(network: Network, decay: float) -> float:
    """The geometrically weighted count of the partners that each tie's ends share (Eq. 12).

    With a ``decay`` (θ) of 0, this is the number of ties that lie in a triangle.
    """
    fade = _fade(decay)
    owner = np.repeat(np.arange(network.population), network.degree)
    partners = _partners_by_tie(owner, network.indices.astype(np.int64), _adjacency(network))
    return float((1 - fade**partners).sum() / (1 - fade) / 2)


def with_gwesp(
    network: Network, target: float, decay: float, group: Ints, *, rng: Rng = None
) -> Network:
    """Rewire a network until its GWESP is ``target``, and then at random around that value.

    Every degree is kept, and so is the number of ties within and between the groups (one number
    a person). The paper draws from the ERGM whose mean GWESP is the target. Given its statistic,
    that model is uniform over graphs, so this Metropolis chain holds the statistic near the
    target instead, and needs no fitting.
    """
    number("target", target, 0)
    if len(group) != network.population or not network.ties:
        raise InputError("The network needs ties, and group needs one value for each person.")
    indices, stream = network.indices.astype(np.int64), new_stream(generator(rng))
    owner = np.repeat(np.arange(network.population), network.degree)
    excess = _rewire(
        network.indptr,
        indices,
        owner,
        np.asarray(group, np.int64),
        _adjacency(network),
        _fade(decay) ** np.arange(network.degree.max() + 1),
        gwesp(network, decay) - target,
        stream,
    )
    if abs(excess) > 0.02 * target + 15 * _SLACK:
        raise InputError(
            f"Rewiring reached a GWESP of {target + excess:,.0f}, not {target:,.0f}. "
            "Ask for a value nearer to the network's own."
        )
    return replace(network, indices=indices.astype(network.indices.dtype))


def _fade(decay: float) -> float:
    """What each further shared partner counts for, beside the one before."""
    return -math.expm1(-number("decay", decay, 0, 20))


def _adjacency(network: Network) -> Ints:
    """A row of bits for each person, set for their neighbours."""
    people = network.population
    require_memory(people**2, f"GWESP for {people:,} people")
    tied = np.zeros((people, -(-people // 64) * 64), np.bool_)
    tied[np.repeat(np.arange(people), network.degree), network.indices] = True
    return np.packbits(tied, axis=1, bitorder="little").view("<u8")


def _count_bits(_: Any, word: Any) -> Any:
    """The processor's own count of the bits that are set in a word."""
    return word(word), lambda _context, builder, _signature, arguments: builder.ctpop(*arguments)


_bits_set: Any = intrinsic(_count_bits)


@kernel
def _tied(tied: Ints, u: int, v: int) -> bool:
    return bool(tied[unsigned(u), unsigned(v >> 6)] >> unsigned(v & 63) & unsigned(1))


@kernel
def _flip(tied: Ints, u: int, v: int) -> None:
    tied[unsigned(u), unsigned(v >> 6)] ^= unsigned(1) << unsigned(v & 63)
    tied[unsigned(v), unsigned(u >> 6)] ^= unsigned(1) << unsigned(u & 63)


@kernel
def _partners(tied: Ints, u: int, v: int) -> int:
    shared = unsigned(0)
    for word in range(tied.shape[1]):
        shared += _bits_set(tied[unsigned(u), word] & tied[unsigned(v), word])
    return int(np.int64(shared))


@kernel
def _partners_by_tie(owner: Ints, indices: Ints, tied: Ints) -> Ints:
    shared = np.empty(len(indices), np.int64)
    for position in range(len(indices)):
        shared[position] = _partners(tied, owner[position], indices[position])
    return shared


@kernel
def _rewire(
    indptr: Ints,
    indices: Ints,
    owner: Ints,
    group: Ints,
    tied: Ints,
    worth: Floats,
    excess: float,
    stream: Stream,
) -> float:
    """Propose a-c and b-d in place of a-b and c-d. Return the GWESP's excess over its target.

    ``worth[k]`` is what one more shared partner adds to a tie that has k.
    """
    for _ in range(SWAPS_PER_TIE * len(indices) // 2):
        first, second = unsigned(below(stream, len(indices))), unsigned(below(stream, len(indices)))
        a, b, c, d = owner[first], indices[first], owner[second], indices[second]
        unlike = group[unsigned(b)] != group[unsigned(c)]
        if unlike | (a == c) | (b == d) | _tied(tied, a, c) | _tied(tied, b, d):
            continue
        reach = math.sqrt(excess**2 - 2 * _SLACK**2 * math.log(uniform(stream)))  # Metropolis
        # Most proposals only break triangles, and lose at least 1 for each tie that was in one.
        least_loss = int(_partners(tied, a, b) > 0) + int(_partners(tied, c, d) > 0)
        gain = _partners(tied, a, c) + _partners(tied, b, d)
        if (excess - least_loss < -reach) & (gain == 0):
            continue
        changes, proposed = ((a, b, -1), (c, d, -1), (a, c, 1), (b, d, 1)), excess
        for u, v, sign in changes:
            if sign < 0:
                _flip(tied, u, v)
            position = unsigned(indptr[unsigned(u)])
            for k in range(_partners(tied, u, v) if least_loss + gain else 0):
                while not (_tied(tied, u, indices[position]) & _tied(tied, v, indices[position])):
                    position += unsigned(1)
                w, position = indices[position], position + unsigned(1)
                sides = (
                    worth[unsigned(_partners(tied, u, w))] + worth[unsigned(_partners(tied, v, w))]
                )
                proposed += sign * (worth[k] + sides)
            if sign > 0:
                _flip(tied, u, v)
        if abs(proposed) < reach:
            indices[first], indices[find_tie(indptr, indices, b, a)] = c, d
            indices[second], indices[find_tie(indptr, indices, d, c)] = a, b
            excess = proposed
        else:
            for u, v, _sign in changes:
                _flip(tied, u, v)
    return excess

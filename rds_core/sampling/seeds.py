"""Drawing the first respondents, without replacement, with weights that depend on degree."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from rds_core.networks.network import Network, offsets
from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.compiled import kernel
from rds_core.support.errors import InputError, number, one_of
from rds_core.support.streams import Stream, below, uniform

SeedBias = float | Literal["degree"]


class SeedPool(NamedTuple):
    """Who may be a seed, in classes of equal weight, so that a draw never visits everybody."""

    members: Ints
    starts: Ints
    log_weight: Floats


def seed_pool(
    network: Network, seeds: int, seed_bias: SeedBias = 0.0, seeds_from: Bools | None = None
) -> SeedPool:
    """The pool for the arguments of the same names in ``recruit``."""
    if seeds_from is None:
        seeds_from = np.ones(network.population, np.bool_)
    eligible = np.asarray(seeds_from)
    if eligible.dtype != np.bool_ or eligible.shape != (network.population,):
        raise InputError("seeds_from must hold one True or False for each person in the network.")
    if isinstance(seed_bias, str):
        one_of("seed_bias", seed_bias, ["degree"])
        eligible = eligible & (network.degree > 0)
    members = np.flatnonzero(eligible)
    if len(members) < seeds:
        raise InputError(f"{seeds} seeds cannot be drawn from {len(members)} eligible people.")
    if seed_bias == 0:
        return SeedPool(members, np.array([0, len(members)]), np.zeros(1))
    members = members[np.argsort(network.degree[members], kind="stable")]
    degree, sizes = np.unique(network.degree[members], return_counts=True)
    log_weight: Any = (
        np.log(degree) if seed_bias == "degree" else number("seed_bias", seed_bias) * degree
    )
    return SeedPool(members, offsets(sizes), log_weight)


@kernel
def draw_seeds(pool: SeedPool, seeds: int, taken: Bools, stream: Stream) -> Ints:
    """Draw ``seeds`` people in turn (Eq. 45). ``taken`` is all False, before and after."""
    classes = len(pool.log_weight)
    left, mass = np.empty(classes), np.empty(classes)
    for k in range(classes):
        left[k] = pool.starts[k + 1] - pool.starts[k]
    chosen = np.empty(seeds, np.int64)
    for i in range(seeds):
        # Subtracting the largest weight still present keeps exp from overflowing or vanishing.
        top, total = -math.inf, 0.0
        for k in range(classes):
            if left[k] > 0:
                top = max(top, pool.log_weight[k])
        for k in range(classes):
            if left[k] > 0:
                total += left[k] * math.exp(pool.log_weight[k] - top)
            mass[k] = total
        k, point = 0, uniform(stream) * total
        while mass[k] <= point:
            k += 1
        left[k] -= 1
        while True:
            person = pool.members[
                pool.starts[k] + below(stream, pool.starts[k + 1] - pool.starts[k])
            ]
            if not taken[person]:
                break
        chosen[i] = person
        taken[person] = True
    for person in chosen:
        taken[person] = False
    return chosen

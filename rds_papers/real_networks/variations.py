"""Changes that turn one network, real or invented, into many populations of other sizes."""

import numpy as np

from rds_core.networks.network import Network
from rds_core.support.arrays import Ints
from rds_core.support.compiled import kernel
from rds_papers.datasets.components import largest_component
from rds_papers.real_networks.conditions import log_uniform
from rds_papers.real_networks.worlds import Ties


def ties_of(network: Network) -> Ties:
    """Every tie once."""
    owner = np.repeat(np.arange(network.population, dtype=np.int32), network.degree)
    once = owner < network.indices
    return owner[once], network.indices[once]


def _neighbours(network: Network, people: Ints, rng: np.random.Generator) -> Ints:
    place = (rng.random(len(people)) * network.degree[people]).astype(np.int64)
    return network.indices[network.indptr[people] + place]


def _with(network: Network, first: Ints, second: Ints) -> Network:
    a, b = ties_of(network)
    return largest_component(np.r_[a, first], np.r_[b, second])[0]


def closed(network: Network, rng: np.random.Generator) -> Network:
    """Friends of friends become friends."""
    count = int(network.ties * log_uniform(rng, 0.1, 1.5))
    start = network.indices[rng.integers(len(network.indices), size=count)]
    if rng.random() < 0.3:  # everybody alike, which leaves few with only one tie
        start = rng.integers(network.population, size=count)
    start = np.sort(start)
    return _with(network, start, _neighbours(network, _neighbours(network, start, rng), rng))


def fringed(network: Network, rng: np.random.Generator) -> Network:
    """Newcomers with one tie or a few, some of whom hang on to each other in chains."""
    people = network.population
    count = int(people * log_uniform(rng, 0.1, 2)) + 1
    pull = np.cumsum(
        network.degree ** rng.uniform(0, 1.1) * rng.lognormal(0, 1.5 * rng.random(), people)
    )
    anchor = np.searchsorted(pull, np.sort(rng.random(count)) * pull[-1])
    new = people + np.arange(count)
    chained = rng.random(count) < rng.choice([0, rng.uniform(0, 0.6)])
    first = np.where(chained, new - rng.geometric(0.6, count), anchor).clip(0)
    more = np.repeat(np.arange(count), rng.geometric(rng.uniform(0.5, 1), count) - 1)
    others = np.where(
        rng.random(len(more)) < rng.random(), anchor[more], rng.choice(anchor, len(more))
    )
    others = np.where(rng.random(len(more)) < 0.5, _neighbours(network, others, rng), others)
    return _with(network, np.r_[new, new[more]], np.r_[first, others])


def hung_on_hubs(network: Network, hubs: int, rng: np.random.Generator) -> Network:
    """Everybody with only one tie now has it with one of the best connected, such as a dealer."""
    (a, b), alone = ties_of(network), network.degree == 1
    kept = ~alone[a] & ~alone[b]
    inner_ties = np.bincount(np.r_[a[kept], b[kept]], minlength=network.population)
    best = np.argsort(-inner_ties, kind="stable")[:hubs]
    draw = rng.lognormal(0, 1, len(best))
    anchors = rng.choice(best, alone.sum(), p=draw / draw.sum())
    return largest_component(np.r_[a[kept], np.flatnonzero(alone)], np.r_[b[kept], anchors])[0]


def thinned(network: Network, rng: np.random.Generator) -> Network:
    """Some people or some ties are lost: at random, the least connected, or those of hubs."""
    (a, b), degree, kind = ties_of(network), network.degree, rng.random()
    if kind < 0.35:
        stays = rng.random(network.population) < log_uniform(rng, 0.15, 0.9)
        kept = stays[a] & stays[b]
    elif kind < 0.55:
        kept = rng.random(len(a)) < rng.uniform(0.25, 0.9)
    elif kind < 0.75:
        stays = degree * rng.lognormal(0, 0.5, len(degree)) > np.quantile(
            degree, 0.6 * rng.random()
        )
        kept = stays[a] & stays[b]
    else:
        larger = np.maximum(degree[a], degree[b]) / log_uniform(rng, 5, 60)
        kept = rng.random(len(a)) < larger ** -rng.uniform(0.4, 1)
    return largest_component(a[kept], b[kept])[0]


@kernel
def _district(indptr: Ints, indices: Ints, start: int, size: int, order: Ints) -> Ints:
    """1 for ``size`` people around ``start``. Those with most of their ties inside join first."""
    inside, links = np.zeros(len(order), np.int8), np.zeros(len(order), np.int32)
    inside[start], links[indices[indptr[start] : indptr[start + 1]]] = 1, 1
    count, needed = 1, 0.5
    while count < size:
        before = count
        for person in order:
            ties = indptr[person + 1] - indptr[person]
            if not inside[person] and count < size and links[person] >= needed * ties:
                inside[person] = 1
                count += 1
                for other in indices[indptr[person] : indptr[person + 1]]:
                    links[other] += 1
        needed *= 0.7 if count < 1.1 * before else 1.2
    return inside


def district(network: Network, rng: np.random.Generator) -> Network:
    """One part of the network."""
    people, (a, b) = network.population, ties_of(network)
    size = int(people * log_uniform(rng, 0.05, 0.7))
    start, order = int(rng.integers(people)), rng.permutation(people)
    inside = _district(network.indptr, network.indices, start, size, order) > 0
    kept = inside[a] & inside[b]
    return largest_component(a[kept], b[kept])[0]


def copied(network: Network, copies: int, rng: np.random.Generator) -> Network:
    """Copies of the network, with some ties led across. Everybody keeps their degree."""
    a, b = ties_of(network)
    crossing = rng.random(len(a)) < log_uniform(rng, 0.08, 1)
    shift = (crossing * rng.integers(1, copies + 1, size=len(a))).astype(np.int32)
    copy = np.arange(copies, dtype=np.int32)[:, None]
    first, second = a * copies + copy, b * copies + (copy + shift) % copies
    return largest_component(first.ravel(), second.ravel())[0]


def varied(network: Network, chances: dict[str, float], rng: np.random.Generator) -> Network:
    """The network after each change that comes up by its chance."""
    for change in (district, thinned, closed, fringed):
        if network.population > 100 and rng.random() < chances.get(change.__name__, 0):
            network = change(network, rng)
    return network

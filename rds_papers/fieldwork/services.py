"""Simulated services that count their clients, and the assumed faults of those counts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from rds_core.networks.network import Network
from rds_core.size.estimate import estimate_size
from rds_core.size_estimate import SizeEstimate
from rds_core.support.arrays import Floats
from rds_core.survey import Survey

CLINIC, KEY_RING = "clinic", "key_ring"
RIGHT, SOMEWHAT_OFF, DOUBLED = "counts right", "counts each somewhat off", "clinic doubled"
_SPREAD = 0.3  # of the log of a count that is somewhat off


def smooth(network: Network, steps: int, noise: float, rng: np.random.Generator) -> Floats:
    """Random numbers, averaged with the neighbours' until regions differ, and then blurred."""
    people = network.population
    ties = csr_array(
        (np.ones(len(network.indices)), network.indices, network.indptr), (people, people)
    )
    risk = rng.normal(size=people)
    for _ in range(steps):
        risk = (risk + ties @ risk / np.maximum(network.degree, 1)) / 2
    return risk + rng.normal(0, noise * np.ptp(np.quantile(risk, [0.25, 0.75])), len(risk))


def with_services(network: Network, rng: np.random.Generator, steps: int = 3) -> Network:
    """A fifth use a clinic, as their friends tend to. A random tenth were given a key ring.

    With more ``steps``, whole regions of the network use the clinic or do not.
    """
    liking = smooth(network, steps, 0.5, rng)
    services = {
        CLINIC: liking > np.quantile(liking, 0.8),
        KEY_RING: rng.random(network.population) < 0.1,
    }
    return replace(network, attributes={**network.attributes, **services})


def counts_by_fault(
    network: Network, rng: np.random.Generator
) -> Iterator[tuple[str, dict[str, int]]]:
    """What the two services report, under each kind of fault."""
    true = {name: int(network.attributes[name].sum()) for name in (CLINIC, KEY_RING)}
    yield RIGHT, true
    yield SOMEWHAT_OFF, {name: round(true[name] * rng.lognormal(0, _SPREAD)) for name in true}
    yield DOUBLED, true | {CLINIC: 2 * true[CLINIC]}


def multipliers(
    survey: Survey, counts: Mapping[str, int], bootstrap: int, rng: np.random.Generator
) -> Sequence[SizeEstimate]:
    """The size that each count gives, under the name of its service."""
    found = {
        name: estimate_size(
            survey, "multiplier", count=count, outcome=name, bootstrap=bootstrap, rng=rng
        )
        for name, count in counts.items()
    }
    return [replace(size, name=name) for name, size in found.items()]

"""The graph families of Khan et al. (2018), §4.1."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from rds_core.networks.attachment import grow
from rds_core.networks.communities import joined
from rds_core.networks.independent_ties import ties_within
from rds_core.networks.network import Network, from_edges
from rds_core.networks.pairing import pair_stubs
from rds_core.support.arrays import Floats, Ints
from rds_core.support.errors import InputError, number, one_of, whole_number
from rds_core.support.memory import require_memory
from rds_core.support.options import option_name
from rds_core.support.streams import Rng, generator, new_stream

_Csr = tuple[Ints, Ints]


def _configuration(extra_degree: Floats | Ints, rng: np.random.Generator) -> _Csr:
    """Definition 5: degrees are 1 + round(X), and nobody knows more than everyone else."""
    degree = np.minimum(1 + np.rint(extra_degree).astype(np.int64), len(extra_degree) - 1)
    return pair_stubs(degree, new_stream(rng))


def _lognormal(population: int, mean_degree: float, rng: np.random.Generator) -> _Csr:
    mean = mean_degree - 1
    variance = math.log1p(1 / mean**2)  # of the logarithm, for X to have standard deviation 1
    return _configuration(
        rng.lognormal(math.log(mean) - variance / 2, variance**0.5, population), rng
    )


def _poisson(population: int, mean_degree: float, rng: np.random.Generator) -> _Csr:
    return _configuration(rng.poisson(mean_degree - 1, population), rng)


def _exponential(population: int, mean_degree: float, rng: np.random.Generator) -> _Csr:
    return _configuration(rng.exponential(mean_degree - 1, population), rng)


def _erdos_renyi(population: int, mean_degree: float, rng: np.random.Generator) -> _Csr:
    return from_edges(population, *ties_within(population, mean_degree / (population - 1), rng))


FAMILIES: dict[str, Callable[[int, float, np.random.Generator], _Csr]] = {
    "lognormal": _lognormal,
    "poisson": _poisson,
    "exponential": _exponential,
    "barabasi_albert": partial(grow, preferential=True),
    "erdos_renyi": _erdos_renyi,
    "uniform_attachment": partial(grow, preferential=False),
}
PAPER_FAMILIES = ("lognormal", "poisson", "exponential", "barabasi_albert", "erdos_renyi")


def network_bytes(population: float, mean_degree: float) -> float:
    """About the most memory that drawing a network takes."""
    return population * (48 + 24 * mean_degree)


def check_network(
    family: str,
    population: int,
    mean_degree: float,
    communities: int = 1,
    cross_probability: float = 0.5,
) -> None:
    """Raise if ``random_network`` could not draw this network."""
    one_of("family", family, FAMILIES)
    check_network_size(population, mean_degree, communities, cross_probability)


def check_network_size(
    population: int, mean_degree: float, communities: int = 1, cross_probability: float = 0.5
) -> None:
    """Raise if no network of this size can be drawn."""
    whole_number("population", population, 3)
    whole_number("communities", communities, 1, population // 3)
    number("cross_probability", cross_probability, 0, 1)
    if number("mean_degree", mean_degree, high=population // communities - 1) <= 1:
        raise InputError(f"{option_name('mean_degree')} must be above 1, not {mean_degree}.")
    require_memory(
        network_bytes(population, mean_degree),
        f"A network of {population:,.0f} people with mean degree {mean_degree:g}",
    )
    whole_number("population", population, high=2**31 - 2)


def random_network(
    family: str,
    population: int,
    mean_degree: float,
    *,
    communities: int = 1,
    cross_probability: float = 0.5,
    rng: Rng = None,
) -> Network:
    """Draw a random population and its ties, to try a survey or an estimator on.

    The families are those of Khan et al. (2018), Definitions 5 to 7. Nobody is tied to themselves,
    and no tie is repeated.

    Args:
        family: How the degrees (the numbers of ties) vary. In "lognormal" they are nearly equal, in
            "poisson" they vary more, and in "exponential" they vary much. In "erdos_renyi" every
            pair has the same chance of a tie. In "barabasi_albert" people join one by one, and
            prefer those who have many ties. In "uniform_attachment" they have no such preference.
        population: The number of people.
        mean_degree: The mean number of ties of a person, above 1. The network comes close to it.
        communities: K, the number of parts. Each has ``population // K`` people.
        cross_probability: μ, the chance that a person starts a swap of ties with another part
            (§6.2). It has no effect with one community.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A ``Network``. With several communities, its attribute "community" numbers them from 1.

    >>> import rds_core as rds
    >>> network = rds.random_network("poisson", population=1000, mean_degree=5, rng=1)
    >>> network.population, round(network.degree.mean())
    (1000, 5)
    >>> rds.random_network("poisson", 1000, 5, communities=3, rng=1).population  # 3 parts of 333
    999
    """
    check_network(family, population, mean_degree, communities, cross_probability)
    rng, communities = generator(rng), int(communities)
    size = int(population) // communities
    parts = [Network(*FAMILIES[family](size, mean_degree, rng), family) for _ in range(communities)]
    return joined(parts, cross_probability, rng)

"""A simulated network that stands in for Brightkite on a computer with no internet."""

from dataclasses import replace

from rds_core.networks.families import random_network
from rds_core.networks.network import Network
from rds_core.support.streams import keyed_generator
from rds_papers.explorer.circles import with_circles

NAME = "Brightkite's simulated stand-in"
NOTICE = "**This is not the paper's result: the real network could not be downloaded.**"

# Brightkite's people with a tie, and their mean degree.
_POPULATION, _MEAN_DEGREE = 50_886, 7.75
# With this share of the ties in circles of ten, the average clustering is Brightkite's 0.18.
_TIES_IN_CIRCLES = 0.675


def stand_in_network() -> Network:
    """A network with Brightkite's size, mean degree and average clustering. It is always the same.

    Nothing else is matched. Its degrees are less skewed, so its clustering lowers n2ψ more.
    """
    rng = keyed_generator("stand-in for Brightkite")
    unclustered = random_network("exponential", _POPULATION, _MEAN_DEGREE, rng=rng)
    return replace(with_circles(unclustered, _TIES_IN_CIRCLES, rng), name=NAME)


def is_stand_in(network: Network) -> bool:
    """Whether this is the result of ``stand_in_network``."""
    return network.name == NAME

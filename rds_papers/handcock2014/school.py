"""A simulated high school, in place of the restricted one of Handcock, Gile and Mar (2014, §3)."""

import numpy as np

from rds_core.networks.network import Network
from rds_core.networks.pairing import simple_graph
from rds_core.support.errors import number, whole_number
from rds_core.support.streams import Rng, generator, new_stream

GRADES = (9, 10, 11, 12)
_DISPERSION = 4  # of the negative binomial; at the paper's mean degree it gives its mode of 4


def school_network(
    population: int = 1249, mean_degree: float = 5.68, *, homophily: float = 5.74, rng: Rng = None
) -> Network:
    """Draw friendships in four equal grades. The defaults are the figures that the paper gives.

    Everybody has at least one friend.

    Args:
        population: The number of students, at least 40.
        mean_degree: The mean number of friends to aim for.
        homophily: Ties between grades are this many times rarer than by chance (Eq. 3.1).
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A ``Network`` whose attribute "grade" runs from 9 to 12.

    >>> from rds_papers.handcock2014 import school_network
    >>> school = school_network(rng=1)
    >>> school.population, sorted(set(school.attributes["grade"].tolist()))
    (1249, [9, 10, 11, 12])
    """
    population = whole_number("population", population, 40, 10**6)
    further = number("mean_degree", mean_degree, 1, 100) - 1
    rng = generator(rng)
    grade = np.array(GRADES, np.int8)[np.arange(population) % len(GRADES)]
    degree = 1 + rng.negative_binomial(
        _DISPERSION, _DISPERSION / (_DISPERSION + further), population
    )
    stubs = rng.permutation(np.repeat(np.arange(population), degree))
    # A stub is paired in its own grade, or else anywhere in the school.
    anywhere = rng.random(len(stubs)) < 1 / number("homophily", homophily, 1)
    stubs = stubs[np.argsort(np.where(anywhere, 0, grade[stubs]), kind="stable")]
    first, second = stubs[: len(stubs) // 2 * 2].reshape(-1, 2).T
    ties = simple_graph(first, second, grade, new_stream(rng))
    return Network(*ties, "simulated school", {"grade": grade})

"""Populations of infected and uninfected people (Gile and Handcock 2015, §4.1)."""

import numpy as np

from rds_core.networks.families import network_bytes
from rds_core.networks.independent_ties import successes, ties_within
from rds_core.networks.network import Network, from_edges
from rds_core.support.errors import InputError, number, whole_number
from rds_core.support.memory import require_memory
from rds_core.support.streams import Rng, generator


def two_group_network(
    population: int,
    mean_degree: float = 7,
    *,
    prevalence: float = 0.2,
    homophily: float = 1,
    differential_activity: float = 1,
    rng: Rng = None,
) -> Network:
    """Draw a population of infected and uninfected people, to try a prevalence estimator on.

    Each pair is tied or not by its own chance, which depends only on the groups of the two people
    (Gile and Handcock 2015, §4.1 and Table 1).

    Args:
        population: The number of people.
        mean_degree: The expected mean number of ties of a person.
        prevalence: The share who are infected. Their number is rounded to a whole number.
        homophily: H, the number of ties between the groups that the degrees would give by chance,
            over the number expected here. Above 1, people prefer their own group.
        differential_activity: DA, the mean degree of the infected over that of the others.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A ``Network`` whose attribute "infected" is 1 or 0.

    When the infected have more ties, a survey finds too many of them:

    >>> import rds_core as rds
    >>> network = rds.two_group_network(10_000, prevalence=0.2, differential_activity=2, rng=1)
    >>> float(network.attributes["infected"].mean())
    0.2
    >>> survey = rds.recruit(network, sample_size=1000, rng=2)
    >>> round(float(survey.data["infected"].mean()), 1)
    0.3
    """
    population = whole_number("population", population, 4)
    number("mean_degree", mean_degree, 0.01)
    number("homophily", homophily, 0.01)
    number("differential_activity", differential_activity, 0.01)
    require_memory(network_bytes(population, mean_degree), f"A network of {population:,} people")
    infected = round(population * number("prevalence", prevalence, 0, 1))
    others = population - infected
    if min(infected, others) < 2:
        raise InputError("Each group needs at least 2 people. Change prevalence or population.")

    stubs = population * mean_degree
    other_stubs = stubs * others / (others + differential_activity * infected)
    infected_stubs = stubs - other_stubs
    cross = infected_stubs * other_stubs / stubs / homophily
    among_infected = (infected_stubs - cross) / (infected * (infected - 1))
    among_others = (other_stubs - cross) / (others * (others - 1))
    between = cross / (infected * others)
    if not all(0 <= chance <= 1 for chance in (among_infected, among_others, between)):
        raise InputError(
            "No network has this mean_degree, homophily and differential_activity together. "
            "Bring the last two closer to 1, or lower mean_degree."
        )

    rng = generator(rng)
    a, b = ties_within(infected, among_infected, rng)
    c, d = ties_within(others, among_others, rng)
    e, f = np.divmod(successes(infected * others, between, rng), others)
    first, second = (
        np.concatenate([a, c + infected, e]),
        np.concatenate([b, d + infected, f + infected]),
    )
    status = (np.arange(population) < infected).astype(np.int8)
    return Network(*from_edges(population, first, second), "two groups", {"infected": status})

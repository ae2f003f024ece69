"""The networks and field conditions under which the size estimators are compared."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rds_core.networks.families import random_network
from rds_core.networks.network import Network
from rds_core.sampling.sample import check_sample, reported_at_most
from rds_core.support.errors import number, one_of, whole_number
from rds_core.support.streams import keyed_generator
from rds_core.survey import Survey
from rds_papers.comparison.clustered import clustered_network
from rds_papers.fieldwork.choices import Taste
from rds_papers.fieldwork.simulator import ALL, Fieldwork

BRIGHTKITE = "Brightkite"
SAMPLING_FRACTIONS = (0.01, 0.02, 0.05, 0.25, 0.5)
_CROSS_PROBABILITY = 0.2  # μ; with 8 communities, a row of Table 1 of Khan et al. (2018)


@dataclass(frozen=True, kw_only=True)
class Condition:
    """A population and a way of surveying it. The defaults are the comparison's baseline.

    Attributes:
        family: One of ``random_network``'s, "clustered", or "Brightkite".
        population, mean_degree, communities: The network, as in ``random_network``.
        sample_size, seeds: The numbers of respondents and of first respondents.
        seeds_together: All first respondents come from one community. It needs several communities.
        hash_size: The number of possible codes.
        contact_cap: The most contacts that a respondent reports. None for no limit.
        popular_first: A capped list names the best-connected contacts, not random ones.
        withheld, mistyped: The shares of contacts left out, and of codes written down wrongly.
        outsiders: The share of named contacts who could not have taken part.
        degree_spread: The log sd of the factor by which respondents misjudge their degree.
        degree_multiple: Reported degrees are rounded to this.

    >>> from rds_papers.comparison import Condition
    >>> short_lists = Condition(contact_cap=5)
    >>> short_lists.population, short_lists.sample_size, short_lists.contact_cap
    (5000, 500, 5)
    """

    family: str = "exponential"
    population: int = 5000
    mean_degree: float = 10
    communities: int = 1
    sample_size: int = 500
    seeds: int = 7
    seeds_together: bool = False
    hash_size: int = 32_000
    contact_cap: int | None = None
    popular_first: bool = False
    withheld: float = 0
    mistyped: float = 0
    outsiders: float = 0
    degree_spread: float = 0
    degree_multiple: int = 1

    def network(self, number: int, seed: int) -> Network:
        """Draw a network. Conditions that differ only in their fieldwork get the same one.

        Args:
            number: Which of the condition's networks to draw. Each number gives another.
            seed: A whole number that fixes the random numbers.

        Returns:
            A ``Network``. Brightkite is not drawn: get it from ``load_brightkite``.

        >>> from rds_papers.comparison import Condition
        >>> plain = Condition(population=1000).network(number=0, seed=1)
        >>> faulty = Condition(population=1000, mistyped=0.1).network(number=0, seed=1)
        >>> plain.degree.tolist() == faulty.degree.tolist()
        True
        """
        size = self.population, self.mean_degree
        rng = keyed_generator(seed, "compare", self.family, *size, self.communities, number)
        if self.family == "clustered":
            return clustered_network(*size, rng=rng)
        parts = self.communities
        return random_network(
            self.family, *size, communities=parts, cross_probability=_CROSS_PROBABILITY, rng=rng
        )

    def survey(self, network: Network, rng: np.random.Generator) -> Survey:
        """Simulate one survey, with the faults of this condition.

        Args:
            network: The population to survey.
            rng: A NumPy random generator.

        Returns:
            A ``Survey`` that is not yet anonymized.

        >>> import numpy as np
        >>> from rds_papers.comparison import Condition
        >>> condition = Condition(population=1000, sample_size=100, contact_cap=5)
        >>> survey = condition.survey(condition.network(0, seed=1), np.random.default_rng(2))
        >>> int(np.diff(survey.contact_offsets).max())  # the longest list of contacts
        5
        """
        among = network.attributes["community"] == 1 if self.seeds_together else None
        check_sample(network.population, self.sample_size, self.seeds)
        fieldwork = Fieldwork(
            seeds=self.seeds,
            contact_cap=min(reported_at_most(self.contact_cap), ALL),
            contacts=Taste(popular=40.0 if self.popular_first else 0.0),
            withheld=number("withheld", self.withheld, 0, 1),
            mistyped=number("mistyped", self.mistyped, 0, 1),
            own_mistyped=self.mistyped,
            outsiders=number("outsiders", self.outsiders, 0, 0.9),
            degree_spread=number("degree_spread", self.degree_spread, 0, 10),
            degree_multiple=whole_number("degree_multiple", self.degree_multiple),
            degree_floor=0,
            hash_size=math.inf,
        )
        return fieldwork.survey(network, self.sample_size, rng, among)


def standard_conditions(baseline: Condition, only: Sequence[str] = ()) -> dict[str, Condition]:
    """The conditions of the comparison: a baseline, and many departures from it.

    Args:
        baseline: The ``Condition`` that the others depart from.
        only: The names of the conditions to keep. By default, all are kept.

    Returns:
        The conditions by name, as ``compare`` takes them.

    >>> from rds_papers.comparison import Condition, standard_conditions
    >>> conditions = standard_conditions(Condition(sample_size=500))
    >>> list(conditions)[:3]
    ['Baseline', 'Lognormal', 'Poisson']
    >>> conditions["25% sampled"].population
    2000
    """
    changes: dict[str, dict[str, Any]] = {
        "Baseline": {},
        "Lognormal": {"family": "lognormal"},
        "Poisson": {"family": "poisson"},
        "Erdős-Rényi": {"family": "erdos_renyi"},
        "Barabási-Albert": {"family": "barabasi_albert"},
        "Clustered": {"family": "clustered"},
        BRIGHTKITE: {"family": BRIGHTKITE},
        "8 communities": {"communities": 8},
        "8 communities, seeds from one": {"communities": 8, "seeds_together": True},
        "At most 10 contacts": {"contact_cap": 10},
        "At most 5 contacts": {"contact_cap": 5},
        "The 5 best-connected contacts": {"contact_cap": 5, "popular_first": True},
        "30% of contacts withheld": {"withheld": 0.3},
        "10% of codes mistyped": {"mistyped": 0.1},
        "20% of contacts outsiders": {"outsiders": 0.2},
        "Degrees rounded to fives": {"degree_multiple": 5},
        "Degrees guessed roughly": {"degree_spread": 0.5},
        "2,000 codes": {"hash_size": 2000},
        "2 seeds": {"seeds": 2},
    }
    for share in SAMPLING_FRACTIONS:
        changes[f"{share:.0%} sampled"] = {"population": round(baseline.sample_size / share)}
    changes["1%, degree 3, 2,000 codes"] = changes["1% sampled"] | {
        "mean_degree": 3,
        "hash_size": 2000,
    }
    names = [only] if isinstance(only, str) else only or changes
    return {
        name: replace(baseline, **changes[one_of("condition", name, changes)]) for name in names
    }

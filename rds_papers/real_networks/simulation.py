"""The surveys that ``calibrated`` is fitted on. Each function is one cell of the engine."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from rds_core.networks.families import FAMILIES, random_network
from rds_core.networks.network import Network
from rds_core.size.calibrated.chance import chance_of_equal_codes
from rds_core.size.calibrated.guard import FEWEST_CODES
from rds_core.size.calibrated.summaries import summarise
from rds_core.support.streams import keyed_generator
from rds_papers.datasets.components import largest_component
from rds_papers.real_networks.conditions import (
    any_fieldwork,
    careful_fieldwork,
    log_uniform,
    with_hidden_faults,
)
from rds_papers.real_networks.variations import copied, varied
from rds_papers.real_networks.worlds import KINDS

SMALLEST, LARGEST = 200, 1_000_000
_MOST_TIES = 2_000_000
_Worlds = Iterable[tuple[str, Network, float]]


def invented_surveys(
    number: int, worlds: int, seed: int, careful: bool, largest: int = LARGEST
) -> pd.DataFrame:
    """Surveys of invented worlds. Large worlds are costly, so they are fewer and surveyed more."""
    rng = keyed_generator(seed, "invented worlds", number)
    return _surveys((_invent(largest, rng) for _ in range(worlds)), careful, rng)


def varied_surveys(
    network: Network, number: int, worlds: int, seed: int, careful: bool
) -> pd.DataFrame:
    """Surveys of a real network and of variations on it."""
    rng = keyed_generator(seed, "variations", network.name, number)
    return _surveys((_vary(network, rng) for _ in range(worlds)), careful, rng)


def _invent(largest: int, rng: np.random.Generator) -> tuple[str, Network, float]:
    people = int(rng.uniform(largest**-0.45, SMALLEST**-0.45) ** (-1 / 0.45))
    most = min(2 * _MOST_TIES / people, people / 12)
    if rng.random() < 0.16:
        family, parts = str(rng.choice(list(FAMILIES))), int(rng.choice([1, 1, 1, 1, 1, 2, 4, 8]))
        mean = min(log_uniform(rng, 2.5, 20), 2 * most, people / parts / 3)
        crossing = log_uniform(rng, 0.1, 1)
        network = random_network(
            family, people, mean, communities=parts, cross_probability=crossing, rng=rng
        )
        return "families", network, 0.6
    kind = list(KINDS)[rng.choice(len(KINDS), p=list(KINDS.values()))]
    mean = min(log_uniform(rng, 2.5, 30) * rng.choice([1, 1, 1, 1, 3]), most)
    network = largest_component(*kind(people, mean, rng))[0]
    chances = {"thinned": 0.12, "closed": 0.25, "fringed": 0.3}
    return kind.__name__, varied(network, chances, rng), 0.2


def _vary(network: Network, rng: np.random.Generator) -> tuple[str, Network, float]:
    chances = {"district": 0.25, "thinned": 0.4, "closed": 0.22, "fringed": 0.15}
    world = varied(network, chances, rng)
    most = min(60, LARGEST / 2 / world.population, _MOST_TIES / 2 / (world.ties + 1))
    if most > 2 and world.population > 100 and rng.random() < 0.3:
        world = copied(world, int(log_uniform(rng, 2, most)), rng)
    return network.name, world, 0.2


def _surveys(worlds: _Worlds, careful: bool, rng: np.random.Generator) -> pd.DataFrame:
    table = pd.DataFrame([row for world in worlds for row in _rows(*world, careful, rng)])
    return table.astype(dict.fromkeys(table.select_dtypes("number"), "float32"))


def _rows(
    name: str, world: Network, faultless: float, careful: bool, rng: np.random.Generator
) -> Iterator[dict[str, object]]:
    people = world.population
    for _ in range(rng.poisson(people**0.33 / 2) if people >= SMALLEST else 0):
        size = int(log_uniform(rng, *((80, 6000) if rng.random() < 0.2 else (150, 800))))
        if size > 0.95 * people:
            continue
        if careful:
            fieldwork = careful_fieldwork(rng)
        else:
            fieldwork = any_fieldwork(rng, 1.0 if rng.random() < faultless else rng.random() ** 2)
        fieldwork = with_hidden_faults(fieldwork, rng)
        survey = fieldwork.survey(world, size, rng)
        if not 1 < survey.seeds < size / 2 or not len(survey.contact_codes):
            continue
        rate = chance_of_equal_codes(survey)[0]
        if rate > 1 / FEWEST_CODES:
            continue
        first, summaries = summarise(survey, rate)
        truth = {
            "wrong": fieldwork.code_error,
            "outside": fieldwork.outsiders,
            "population": people,
        }
        design = {"rate": rate, "cap": fieldwork.contact_cap, "mean_degree": world.degree.mean()}
        yield {"world": name, "first": first} | truth | design | summaries

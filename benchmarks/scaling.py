"""Ten and a hundred times the paper's largest population."""

import tracemalloc
from collections.abc import Iterator

import numpy as np
from timing import Row, seconds

import rds_core as rds
from rds_papers.khan2018.experiments import HASH_SIZES
from rds_papers.khan2018.trials import Scorer


def costs(population: int) -> dict[str, float]:
    """Drawing a Poisson network of mean degree 10, and trials on it."""
    tracemalloc.start()
    network = rds.random_network("poisson", population, 10, rng=1)
    scorer, rng = Scorer(network, HASH_SIZES), np.random.default_rng(1)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    drawing = seconds(lambda: rds.random_network("poisson", population, 10, rng=1), 2, False)
    return {
        "Drawing the network, a tie": 1e9 * drawing / network.ties,
        "Peak memory, a tie": memory / network.ties,
        "A trial of 750, a respondent": 1e9 * seconds(lambda: scorer.score(750, 200, rng)) / 150e3,
        "A trial of 7,500, a respondent": 1e9
        * seconds(lambda: scorer.score(7500, 20, rng))
        / 150e3,
    }


def rows() -> Iterator[Row]:
    costs(40_000)  # compiles
    measured = {population: costs(population) for population in (40_000, 400_000, 4_000_000)}
    for what in measured[40_000]:
        for population, cost in measured.items():
            unit = "bytes" if "memory" in what else "ns"
            yield Row(f"{what}: population {population:,}", cost[what], unit)

"""The 2018 sweep: one core beside two, and beside the literal networkx version."""

import itertools
import os
import random
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
from timing import Row, seconds

from rds_core.networks.families import FAMILIES, PAPER_FAMILIES, random_network
from rds_papers.khan2018.experiments import sweep
from rds_papers.khan2018.reproduction.as_published import MEAN_DEGREES, POPULATIONS
from rds_papers.khan2018.request import HASH_SIZES, SAMPLE_SIZES
from rds_papers.khan2018.trials import Scorer

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import literal

GRAPHS = SAMPLES = 30
LITERAL_SAMPLES = 3


def compiled(families: list[str], jobs: int, graphs: int = GRAPHS) -> None:
    """The sweep into an empty store."""
    grid = {"populations": POPULATIONS, "mean_degrees": MEAN_DEGREES, "sample_sizes": SAMPLE_SIZES}
    with (
        tempfile.TemporaryDirectory() as store,
        mock.patch.dict(os.environ, RDS_CORE_CACHE=store, RDS_CORE_JOBS=str(jobs)),
    ):
        sweep(["n3_psi"], families=families, hash_sizes=HASH_SIZES, graphs=graphs, **grid)


def literal_seconds() -> float:
    """The whole sweep, projected from one graph and a few trials in each of its 60 settings."""
    rng, total = random.Random(1), 0.0
    for setting in itertools.product(PAPER_FAMILIES, POPULATIONS, MEAN_DEGREES):
        graphs: list = []
        total += seconds(lambda: graphs.append(literal.random_graph(*setting, rng)), 1, False)  # noqa: B023
        for size in SAMPLE_SIZES:
            trial = partial(literal.trial, graphs[0], size, HASH_SIZES, rng)
            total += SAMPLES * seconds(trial, LITERAL_SAMPLES, False)
    return GRAPHS * total


def profile() -> Iterator[Row]:
    """Where the time goes, by adding one part after another, on a graph of each setting."""
    rng, times = np.random.default_rng(1), np.zeros(4)
    for setting in itertools.product(PAPER_FAMILIES, POPULATIONS, MEAN_DEGREES):
        times += seconds(partial(random_network, *setting), 2, False)
        network = random_network(*setting)
        for k, (hash_sizes, n1) in enumerate([((), False), ((), True), (HASH_SIZES, True)], 1):
            score = Scorer(network, hash_sizes).score
            times[k] += sum(
                seconds(partial(score, r, SAMPLES, rng, n1), 2, False) for r in SAMPLE_SIZES
            )
    parts = ["drawing graphs", "recruiting, n2 and n3", "uniform samples", "the four hashes"]
    for part, time in zip(parts, np.diff(times, prepend=0), strict=True):
        yield Row(f"Share of the sweep: {part}", 100 * time / times[-1], "%")


def rows() -> Iterator[Row]:
    five = list(PAPER_FAMILIES)
    compiled(list(FAMILIES), 2, graphs=1)
    two, one = (seconds(partial(compiled, five, jobs), 2, False) for jobs in (2, 1))
    yield Row("The 2018 sweep (five families, four hash sizes), two cores", two, "s", at_most=15)
    everything = seconds(partial(compiled, list(FAMILIES), 2), 2, False)
    yield Row(
        "The same with `uniform_attachment`, as the default run does", everything, "s", at_most=15
    )
    yield Row("The sweep on two cores against one", one / two, "×", at_least=1.7)
    slow = literal_seconds()
    yield Row("The literal networkx sweep on one core, projected", slow / 60, "min")
    yield Row("The sweep against the literal one, per core", slow / one, "×", at_least=100)
    yield from profile()

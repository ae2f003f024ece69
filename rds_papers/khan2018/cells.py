"""The cells of the three sweeps. A cell is the trials of one setting, and is stored as one file."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rds_core.networks.communities import joined
from rds_core.networks.families import random_network
from rds_core.networks.network import Network
from rds_core.support.streams import keyed_generator
from rds_papers.khan2018.design import Design
from rds_papers.khan2018.own_steps import OwnSteps, own_network
from rds_papers.khan2018.steps import Experiment, column_names
from rds_papers.own_functions import at_setting

_SAMPLES_A_PART = 50


def graph_trials(
    family: str,
    population: int,
    mean_degree: float,
    sample_sizes: Sequence[int],
    hash_sizes: Sequence[int],
    graphs: int,
    samples: int,
    seed: int,
    design: Design,
    communities: int = 1,
    cross_probability: float = 0.5,
    seed_bias: float = 0,
    seeds_anywhere: bool = False,
    n1: bool = True,
    first_graph: int = 0,
    first_sample: int = 0,
    own: OwnSteps | None = None,
) -> pd.DataFrame:
    """The wide scores of ``samples`` trials of each size on each of ``graphs`` graphs.

    With communities, the first seeds come from community 1 unless ``seeds_anywhere``.
    """
    own = own or OwnSteps()
    parts: dict[str, Any] = {"communities": communities, "cross_probability": cross_probability}
    numbers = range(first_sample, first_sample + samples)
    setting = {"family": family, "population": population, "mean_degree": mean_degree}
    if communities > 1:
        setting |= parts
    if seed_bias:
        setting["seed_bias"] = seed_bias
    scores = []
    with at_setting(setting | design.changes):
        for graph in range(first_graph, first_graph + graphs):
            key = (seed, family, population, mean_degree, parts if communities > 1 else {}, graph)
            draw = partial(_own_family, own) if family in own.families else random_network
            network = draw(family, population, mean_degree, **parts, rng=keyed_generator(key))
            from_one = communities > 1 and not seeds_anywhere
            first = network.attributes["community"] == 1 if from_one else None
            experiment = Experiment(network, design, hash_sizes, own, n1, seed_bias, first)
            for size in sample_sizes:
                scores.append(experiment.scores(size, numbers, (key, size, seed_bias)))
    graph_of, size_of, sample_of = np.indices((graphs, len(sample_sizes), samples)).reshape(3, -1)
    return pd.DataFrame(np.concatenate(scores), columns=column_names(hash_sizes, own)).assign(
        sample_size=np.array(sample_sizes, int)[size_of],
        graph=first_graph + graph_of,
        sample=first_sample + sample_of,
    )


def network_trials(
    network: Network,
    sample_size: int,
    hash_sizes: Sequence[int],
    samples: int,
    seed: int,
    design: Design,
    n1: bool = True,
    first_sample: int = 0,
    own: OwnSteps | None = None,
) -> pd.DataFrame:
    """The same on a given network. Its trials are independent, so each is its own ``graph``."""
    own = own or OwnSteps()
    numbers = range(first_sample, first_sample + samples)
    with at_setting({"population": network.population} | design.changes):
        experiment = Experiment(network, design, hash_sizes, own, n1)
        scores = experiment.scores(sample_size, numbers, (seed, "network", sample_size))
    return pd.DataFrame(scores, columns=column_names(hash_sizes, own)).assign(
        sample_size=sample_size, graph=np.array(numbers), sample=0
    )


def parts_of(cell: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """A cell as smaller ones with the same trials, so that one setting can fill all cores."""
    graphs: list[dict[str, int]] = [{}]
    if "graphs" in cell:
        graphs = [{"graphs": 1, "first_graph": graph} for graph in range(cell["graphs"])]
    for graph in graphs:
        for first in range(0, cell["samples"], _SAMPLES_A_PART):
            samples = min(_SAMPLES_A_PART, cell["samples"] - first)
            yield {**cell, **graph, "samples": samples, "first_sample": first}


def _own_family(
    own: OwnSteps,
    family: str,
    population: int,
    mean_degree: float,
    *,
    communities: int,
    cross_probability: float,
    rng: np.random.Generator,
) -> Network:
    """As ``random_network``, with the reader's function for each community."""
    size = int(population // communities)
    function = own.families[family]
    parts = [own_network(function, size, mean_degree, rng) for _ in range(int(communities))]
    return joined(parts, cross_probability, rng)

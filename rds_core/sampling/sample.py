"""Simulated surveys of a network."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rds_core.networks.network import Network, as_network
from rds_core.sampling.recruitment import (
    NO_CAP,
    Coupons,
    Rules,
    interview,
    run_recruitment,
    simple_rules,
)
from rds_core.sampling.seeds import SeedBias, draw_seeds, seed_pool
from rds_core.support.arrays import Bools, Ints
from rds_core.support.errors import InputError, whole_number
from rds_core.support.options import option_name
from rds_core.support.streams import Rng, Stream, generator, new_stream
from rds_core.survey import Survey

if TYPE_CHECKING:
    import networkx as nx

NOBODY_RECRUITS = simple_rules({0: 1.0})


def recruit(
    network: Network | nx.Graph,
    sample_size: int,
    *,
    seeds: int = 7,
    coupons: Coupons = None,
    seed_bias: SeedBias = 0.0,
    seeds_from: Bools | None = None,
    by_waves: bool = False,
    contact_cap: int | None = None,
    rng: Rng = None,
) -> Survey:
    """Simulate a respondent-driven survey. The defaults are Assumption 2 of Khan et al. (2018).

    Codes are the people's numbers in the network until the survey is anonymized. If
    recruitment dies out, a new uniform seed starts a new tree.

    Args:
        network: The population, as a ``Network`` or a networkx graph.
        sample_size: The number of respondents, with the seeds.
        seeds: The number of first respondents.
        coupons: How many people each respondent recruits, given enough unsampled neighbours: a
            number, or chances such as the default ``{1: 0.1, 2: 0.9}``.
        seed_bias: ρ, to draw seeds in proportion to exp(ρ · degree) (§6.1); or "degree", to draw
            them in proportion to degree.
        seeds_from: One True or False a person: who may be a first respondent. §6.2 uses
            ``network.attributes["community"] == 1``.
        by_waves: Finish each wave before the next, instead of recruiting after random waits.
        contact_cap: The most contacts that a respondent reports. None for no limit.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A ``Survey``. Its ``data`` holds the respondents' values of the network's attributes.

    Recruitment favours people with many ties. Here the respondents have nearly twice the mean
    degree of the population:

    >>> import rds_core as rds
    >>> network = rds.random_network("exponential", population=10_000, mean_degree=10, rng=1)
    >>> survey = rds.recruit(network, sample_size=500, rng=2)
    >>> survey.sample_size, survey.seeds
    (500, 7)
    >>> round(network.degree.mean()), round(survey.degree.mean())
    (10, 18)
    """
    network = as_network(network)
    check_sample(network.population, sample_size, seeds)
    stream = new_stream(generator(rng))
    pool = seed_pool(network, seeds, seed_bias, seeds_from)
    first = draw_seeds(pool, int(seeds), np.zeros(network.population, np.bool_), stream)
    rules = simple_rules(coupons, by_waves)
    return survey_by_rules(network, int(sample_size), first, rules, stream, contact_cap)


def sample_uniformly(
    network: Network | nx.Graph,
    sample_size: int,
    *,
    contact_cap: int | None = None,
    rng: Rng = None,
) -> Survey:
    """Simulate a survey in which everybody has the same chance to take part, as n1 assumes.

    Args:
        network: The population, as a ``Network`` or a networkx graph.
        sample_size: The number of respondents.
        contact_cap: The most contacts that a respondent reports. None for no limit.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A ``Survey`` in which nobody recruits, so every respondent is a seed. Codes are the people's
        numbers in the network until the survey is anonymized.

    >>> import rds_core as rds
    >>> network = rds.random_network("poisson", population=2000, mean_degree=10, rng=1)
    >>> survey = rds.sample_uniformly(network, sample_size=500, rng=2)
    >>> survey.uniform, survey.seeds
    (True, 500)
    >>> round(rds.estimate_size(survey, "n1", bootstrap=0).estimate, -3)
    2000.0
    """
    network = as_network(network)
    check_sample(network.population, sample_size)
    stream, nobody = new_stream(generator(rng)), np.zeros(0, np.int64)
    return survey_by_rules(network, int(sample_size), nobody, NOBODY_RECRUITS, stream, contact_cap)


def check_sample(population: int, sample_size: int, seeds: int = 1) -> None:
    """Raise if no such sample can be drawn."""
    sample = f"{option_name('sample_size')} ({whole_number('sample_size', sample_size):,})"
    if sample_size > population:
        raise InputError(f"{sample} cannot be larger than the population ({population:,}).")
    if whole_number("seeds", seeds) > sample_size:
        raise InputError(f"{option_name('seeds')} ({seeds:,}) cannot be more than {sample}.")


def reported_at_most(contact_cap: int | None) -> int:
    """``contact_cap`` as the kernels take it."""
    return NO_CAP if contact_cap is None else whole_number("contact_cap", contact_cap)


def survey_by_rules(
    network: Network,
    sample_size: int,
    seeds: Ints,
    rules: Rules,
    stream: Stream,
    contact_cap: int | None = None,
) -> Survey:
    """Recruit from the given distinct seeds and interview everybody."""
    graph = network.indptr, network.indices
    taken = np.zeros(network.population, np.bool_)
    people, recruiter = run_recruitment(*graph, seeds, sample_size, rules, taken, stream)
    scratch, cap = np.zeros(network.population, np.int32), reported_at_most(contact_cap)
    degree, offsets, contacts = interview(*graph, people, recruiter, cap, scratch, stream)
    return Survey(
        recruiter=recruiter,
        degree=degree,
        code=people,
        contact_offsets=offsets,
        contact_codes=contacts,
        hash_size=math.inf,
        code_error=0.0,
        outsiders=0.0,
        data=pd.DataFrame({name: values[people] for name, values in network.attributes.items()}),
        uniform=not len(seeds),
    )

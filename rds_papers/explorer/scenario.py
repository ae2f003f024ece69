"""One setting of the explorer's controls, and the surveys simulated under it."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rds_core.networks.families import random_network
from rds_core.networks.network import Network
from rds_core.sampling.sample import check_sample, recruit
from rds_core.size.estimate import estimate_size
from rds_core.size.khan2018 import estimate_n1, estimate_recruited
from rds_core.size.matches import find_matches
from rds_core.size_estimate import SizeEstimate
from rds_core.support.arrays import Bools
from rds_core.support.display import counted
from rds_core.support.errors import InputError
from rds_core.support.streams import keyed_generator
from rds_core.survey import Survey
from rds_field.plots.style import label
from rds_papers.explorer.circles import with_circles
from rds_papers.fieldwork.simulator import ALL, Fieldwork
from rds_papers.khan2018.trials import HASHED, PLAIN

PAPER = PLAIN + HASHED


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The arguments of the same names in ``random_network``, ``recruit`` and ``estimate_size``.

    With several communities all seeds come from the first, as in Khan et al. (2018), §6.2.
    ``code_error`` and ``outsiders`` are true shares, of which the methods are not told.
    """

    family: str = "poisson"
    population: int = 10_000
    mean_degree: float = 5
    clustering: float = 0
    communities: int = 1
    cross_probability: float = 0.5
    sample_size: int = 500
    seeds: int = 7
    coupons: int | None = None
    seed_bias: float = 0.0
    hash_size: int = 32_000
    contact_cap: int | None = None
    code_error: float = 0
    outsiders: float = 0
    methods: tuple[str, ...] = PAPER
    surveys: int = 200
    seed: int = 2018


@dataclass(frozen=True)
class Outcome:
    """Many surveys' estimates, and the last survey with its matches across trees.

    ``estimates`` has a column an estimator, and NaN for a failure; the ``notes`` give the causes.
    """

    network: Network
    estimates: pd.DataFrame
    notes: list[str]
    survey: Survey
    real_matches: int
    chance_matches: int


def simulate(scenario: Scenario, network: Network | None = None) -> Outcome:
    """Survey ``network``, or else the random network that ``scenario`` describes."""
    seeds_from = None
    if network is None:
        network = _network(scenario)
        if scenario.communities > 1:
            seeds_from = network.attributes["community"] == 1
    size, seeds = scenario.sample_size, scenario.seeds
    check_sample(network.population, size, seeds)
    pool = network.population if seeds_from is None else int(seeds_from.sum())
    if seeds > pool:
        raise InputError(f"the first community has {pool} people, too few for {seeds} seeds.")
    fieldwork = _fieldwork(scenario)
    results = defaultdict(list)
    for trial in range(scenario.surveys):
        rng = keyed_generator(scenario.seed, "survey", trial)
        first = _first_respondents(network, scenario, seeds_from, rng)
        named = fieldwork.survey(network, size, rng, first)
        hashed = named.anonymize(scenario.hash_size, rng=rng)
        for method in scenario.methods:
            survey = named if method in ("n2", "n3") else hashed
            if method == "n1":
                survey = replace(fieldwork, seeds=size).survey(network, size, rng)
            results[method].append(_estimate(survey, method, rng))

    notes = []
    for method, every in results.items():
        if causes := Counter(each.failure for each in every if each.failure):
            usual = causes.most_common()[0][0]
            failed = counted(causes.total(), "survey")
            notes.append(f"{label(method)} failed in {failed}. The usual cause: {usual}.")
    if "calibrated" in scenario.methods:
        notes.append(
            "calibrated is not told of the faults, and allows for some. So it is often too low "
            "when the survey has none. It is made for real networks, which you can load here."
        )
    if extra := named.seeds - seeds:
        notes.append(f"The survey shown died out, and took {counted(extra, 'more seed')}.")
    matches, real = (int(find_matches(s, needs_degree=False).across.sum()) for s in (hashed, named))
    estimates = {method: [each.estimate for each in every] for method, every in results.items()}
    return Outcome(
        network, pd.DataFrame(estimates, dtype=float), notes, hashed, real, matches - real
    )


def _network(scenario: Scenario) -> Network:
    rng = keyed_generator(scenario.seed, "network")
    network = random_network(
        scenario.family,
        scenario.population,
        scenario.mean_degree,
        communities=scenario.communities,
        cross_probability=scenario.cross_probability,
        rng=rng,
    )
    return with_circles(network, scenario.clustering, rng) if scenario.clustering else network


def _first_respondents(
    network: Network, scenario: Scenario, seeds_from: Bools | None, rng: np.random.Generator
) -> Bools | None:
    """Who may be a seed. With a bias, those are the seeds that the paper's sampler draws."""
    if not scenario.seed_bias:
        return seeds_from
    seeds, bias = scenario.seeds, scenario.seed_bias
    drawn = recruit(network, seeds, seeds=seeds, seed_bias=bias, seeds_from=seeds_from, rng=rng)
    return np.isin(np.arange(network.population), np.asarray(drawn.code))


def _estimate(survey: Survey, method: str, rng: np.random.Generator) -> SizeEstimate:
    """The paper's estimators are called directly: their advice would take most of the time."""
    if method == "n1":
        return estimate_n1(survey, bootstrap=0, rng=rng, code_error=0)
    if method in PAPER:
        return estimate_recruited(survey, method=method, bootstrap=0, rng=rng, code_error=0)
    return estimate_size(survey, method, bootstrap=0, rng=rng)


def _fieldwork(scenario: Scenario) -> Fieldwork:
    """Its surveys have names, so that n2 and n3 can be scored before they become codes."""
    return Fieldwork(
        seeds=scenario.seeds,
        coupons=(0,) * scenario.coupons + (1,) if scenario.coupons else Fieldwork.coupons,
        contact_cap=scenario.contact_cap or ALL,
        mistyped=scenario.code_error,
        outsiders=scenario.outsiders,
        hash_size=math.inf,
    )

"""How often the intervals for a share hold the truth, for docs/prevalence-intervals.md.

python benchmarks/prevalence_coverage.py [settled|left_out|papers]... [--surveys N]

The trees interval was settled on the networks of the first half. Try changes only on that half.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd

import rds_core as rds
from rds_core.prevalence.advice import bottleneck
from rds_core.prevalence.estimate import fit_method
from rds_core.prevalence.intervals import level_estimates
from rds_core.prevalence.observed import observe
from rds_core.prevalence.outcome import Outcome
from rds_core.prevalence.population import as_population
from rds_core.prevalence.result import LevelEstimate
from rds_core.prevalence.tree_interval import group_means, weighting
from rds_core.prevalence.tree_levels import with_interval
from rds_core.support.streams import keyed_generator, new_stream
from rds_field.study.differences import difference, difference_variances
from rds_papers.datasets.networks import NETWORKS, load_network
from rds_papers.fieldwork.services import smooth
from rds_papers.gile2015.experiments import Condition, draw_survey

SETTLED = (
    "lastfm", "twitch", "email_eu", "student_messages", "chess", "coauthors_relativity", "digg",
    "slashdot", "escorts", "hamsterster",
)  # fmt: skip
HALVES = {"settled": SETTLED, "left_out": [name for name in NETWORKS if name not in SETTLED]}
WITH_TRAIT = ("lastfm", "twitch", "deezer", "facebook")
ROUGH = {"seeds": 10, "seed_bias": "degree", "coupons": {0: 0.3, 1: 0.25, 2: 0.25, 3: 0.2}}
FIELDWORK = {"ideal": {}, "rough": ROUGH, "guessed degrees": ROUGH}
PAPERS = {  # without bias for these methods
    "plain": (Condition(population=10_000), ["mean", "sh", "vh", "ss"]),
    "homophily 2": (Condition(population=10_000, homophily=2), ["mean", "sh", "vh", "ss"]),
    "homophily 5": (Condition(population=10_000, homophily=5), ["mean", "sh", "vh", "ss"]),
    "activity 2": (Condition(population=10_000, differential_activity=2), ["sh", "vh", "ss"]),
    "half sampled": (Condition(population=1000, differential_activity=2), ["ss"]),
    "70% sampled": (Condition(population=715, homophily=2), ["ss"]),
}


def traits(network: rds.Network, rng: np.random.Generator) -> dict[tuple[str, str], np.ndarray]:
    """By kind and name: a network's real trait if it has one, or else six invented ones."""
    if "trait" in network.attributes:
        shares = pd.Series(network.attributes["trait"]).value_counts(normalize=True)
        common = shares.index[:1] if len(shares) == 2 else shares.index[shares >= 0.05]
        return {("real", f"category {k}"): network.attributes["trait"] == k for k in common}
    found = {}
    for steps, noise, share in [(60, 0.5, 0.3), (10, 0.5, 0.15), (3, 0.25, 0.4)]:
        risk = smooth(network, steps, noise, rng)
        found[f"smoothed {steps} times"] = risk > np.quantile(risk, 1 - share)
    graph = replace(network, attributes={}).to_networkx()
    parts = nx.community.louvain_communities(graph, threshold=1e-3, seed=1)
    community, chance = np.zeros(network.population, int), rng.random((2, network.population))
    for k, part in enumerate(parts):
        community[list(part)] = k
    found["a share for each community"] = chance[0] < rng.beta(1, 3, len(parts))[community]
    high = rng.random(len(parts)) < 0.4
    found["10% or 50% by community"] = chance[1] < np.where(high, 0.5, 0.1)[community]
    order = rng.permutation(len(parts))
    so_far = np.cumsum(np.bincount(community)[order]) / network.population
    found["whole communities"] = np.isin(community, order[: np.abs(so_far - 0.3).argmin() + 1])
    return {("communities", name): trait for name, trait in found.items()}


def without_difference(network: rds.Network, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Pairs of a group and an outcome, which 30% have both inside the group and outside it."""

    def risk(clustered: bool) -> np.ndarray:
        return smooth(network, 30 * clustered, 0.5, rng)

    pairs = {}
    for name, groups, outcomes in [
        ("neither clustered", False, False),
        ("outcome clustered", False, True),
        ("group clustered", True, False),
        ("both clustered", True, True),
    ]:
        group = pd.Series(risk(groups)).rank(pct=True) > 0.65
        pairs[name] = np.array(
            [group, pd.Series(risk(outcomes)).groupby(group).rank(pct=True) > 0.7]
        )
    return pairs


def guessed(degree: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """With lognormal noise, and heaped on fives and tens."""
    degree = np.maximum(np.rint(degree * rng.lognormal(0, 0.5, len(degree))), 1)
    step = np.select([degree > 40, degree > 7], [10, 5], 1)
    return np.rint(degree / step) * step


def columns(values: np.ndarray) -> Outcome:
    """Several traits as the levels of one outcome, so that one call estimates them all."""
    return Outcome("", ("",) * values.shape[1], np.zeros(len(values), int), values.astype(float))


def on_network(name: str, surveys: int) -> Iterator[dict]:
    """One record a survey, trait and method."""
    network, rng = load_network(name, trait=name in WITH_TRAIT), keyed_generator("coverage", name)
    known, pairs = traits(network, rng), without_difference(network, rng)
    values, measure = np.column_stack(list(known.values())), smooth(network, 30, 0.5, rng)
    measures = np.column_stack([measure, pd.Series(measure).rank()])
    truth, true_means = values.mean(axis=0), measures.mean(axis=0)
    size = 500 if network.population >= 4000 else 250
    population, everybody = as_population(network.population, size, 200), np.ones((1, size), bool)
    for fieldwork, options in FIELDWORK.items():
        for _ in range(surveys):
            survey = rds.recruit(network, size, contact_cap=1, rng=rng, **options)
            if fieldwork == "guessed degrees":
                survey = replace(survey, degree=guessed(survey.degree, rng))
            seen = values[survey.code]
            observed = observe(survey, columns(seen))
            fit = fit_method("vh", observed, population, 200, new_stream(rng))
            old = level_estimates(observed, fit, population, rng)
            warned = [any(bottleneck(survey, columns(each[:, None]))) for each in seen.T]
            for method in ("vh", "ss"):
                cell = {"network": name, "fieldwork": fieldwork, "method": method}
                weights = fit_method(method, observed, population, 0, new_stream(rng)).weights
                design = weighting(method, observed, weights, population)
                means = group_means(design, observed.outcome.values, everybody, numeric=False)
                for k, (kind, trait) in enumerate(known):
                    yield cell | {
                        "kind": kind,
                        "trait": trait,
                        "covered": means.lower[k, 0] <= truth[k] <= means.upper[k, 0],
                        "width": means.upper[k, 0] - means.lower[k, 0],
                        "bootstrap covered": old[k].lower <= truth[k] <= old[k].upper,
                        "bootstrap width": old[k].upper - old[k].lower,
                        "warned": warned[k],
                    }
                mean = group_means(design, measures[survey.code], everybody, numeric=True)
                for k, trait in enumerate(["heavy tails", "evenly spread"]):
                    covered = mean.lower[k, 0] <= true_means[k] <= mean.upper[k, 0]
                    yield cell | {"kind": "mean", "trait": trait, "covered": covered}
                for trait, pair in pairs.items():
                    covered = holds_zero(design, *pair[:, survey.code])
                    yield cell | {"kind": "difference", "trait": trait, "covered": covered}


def holds_zero(design, group: np.ndarray, outcome: np.ndarray) -> bool | None:
    """Whether the interval of the difference does; None if a group would be masked."""
    member = np.array([group, ~group])
    if member.sum(axis=1).min() < 5:
        return None
    means = group_means(design, outcome[:, None] * 1.0, member, numeric=False)
    first, second = (
        with_interval(LevelEstimate(level="", estimate=share, respondents=0, n=n), means, 0, g)
        for g, (share, n) in enumerate(zip(means.estimate[0], member.sum(axis=1), strict=True))
    )
    found = difference(first, second, difference_variances(design, member, means)[0, 0, 1])
    return found["lower"] <= 0 <= found["upper"]


def on_papers_populations(surveys: int) -> Iterator[dict]:
    """The populations of Gile and Handcock (2015), of whom a fifth are infected."""
    for name, (condition, methods) in PAPERS.items():
        rng = keyed_generator("coverage", name)
        for _ in range(surveys):
            survey = draw_survey(condition, rng=rng)
            found = rds.estimate_prevalence(
                survey, "infected", methods, population=condition.population
            )
            old = rds.estimate_prevalence(
                survey, "infected", "vh", interval="bootstrap", bootstrap=200, rng=rng
            ).level(1)
            for method in methods:
                level = found[method].level(1)
                yield {
                    "trait": name,
                    "method": method,
                    "covered": level.lower <= 0.2 <= level.upper,
                    "width": (level.upper - level.lower) / (old.upper - old.lower),
                }


def report(trials: pd.DataFrame) -> None:
    """A cell is a trait, a fieldwork and a method. Widths are over the tree bootstrap's of vh."""
    keys = ["kind", "network", "trait", "fieldwork", "method"]
    cells = trials.set_index(keys).astype(float).groupby(keys).mean().reset_index()
    cells["width"] /= cells["bootstrap width"]
    shares = cells[cells["kind"].isin(["real", "communities"])]
    summary = {
        "cells": ("covered", "size"),
        "coverage": ("covered", "mean"),
        "worst": ("covered", "min"),
        "width": ("width", "mean"),
        "bootstrap": ("bootstrap covered", "mean"),
        "warned": ("warned", "mean"),
    }
    by_trait = shares.groupby(["network", "trait", "method"])[["covered", "width", "warned"]].mean()
    for table in (
        shares.groupby("method").agg(**summary),
        shares.groupby(["fieldwork", "method"]).agg(**summary),
        cells.groupby(["kind", "method"]).agg(**summary),
        cells[cells["kind"].isin(["difference", "mean"])]
        .groupby(["trait", "method"])
        .agg(**summary)
        .iloc[:, :3],
        by_trait.nsmallest(10, "covered"),
        shares[shares["covered"] < 0.85].set_index(keys[1:])[["covered", "warned"]],
    ):
        print(table.round(3).to_string(), end="\n\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*HALVES, "papers"])
    parser.add_argument("--surveys", type=int, default=100, help="for each network and fieldwork")
    arguments = parser.parse_args()
    for part in arguments.parts:
        print(f"# {part}\n")
        if part == "papers":
            trials = pd.DataFrame(on_papers_populations(3 * arguments.surveys))
            print(trials.groupby(["trait", "method"], sort=False).mean().round(3))
        else:
            report(
                pd.DataFrame(
                    row for name in HALVES[part] for row in on_network(name, arguments.surveys)
                )
            )


if __name__ == "__main__":
    main()

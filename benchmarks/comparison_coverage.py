"""How often the intervals of a change between rounds, and of a difference between sites, hold.

python benchmarks/comparison_coverage.py [--studies N]

Each study has two real networks as its sites, and surveys each of them twice. Before the second
round, a fifth of those without a trait gain it. The figures are in benchmarks/README.md.
"""

import argparse
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from prevalence_coverage import FIELDWORK, HALVES, WITH_TRAIT, guessed, traits

import rds_core as rds
from rds_core.support.streams import keyed_generator
from rds_papers.datasets.networks import load_network

ROUNDS = ("1", "2")
TRAITS = 3  # of each network, in one study


class Site:
    """A network, with a group and with its traits in each round."""

    def __init__(self, name: str) -> None:
        rng = keyed_generator("comparisons", name)
        self.network = load_network(name, trait=name in WITH_TRAIT)
        first = np.column_stack(list(traits(self.network, rng).values()))
        self.traits = {"1": first, "2": first | (rng.random(first.shape) < 0.2)}
        self.sex = rng.choice(["f", "m"], len(first), p=[0.35, 0.65])

    def people(self, round: str, study: int) -> pd.DataFrame:
        """Everybody's answers. Successive studies go through all the traits."""
        every = self.traits[round]
        chosen = {f"t{k}": every[:, (TRAITS * study + k) % every.shape[1]] for k in range(TRAITS)}
        return pd.DataFrame(chosen).astype(int).assign(sex=self.sex, round=round)


def one_study(
    sites: dict[str, Site], fieldwork: str, number: int, rng: np.random.Generator
) -> Iterator[dict]:
    """A record for each change and each difference, from ``tabulate_prevalence``."""
    people, answers, recruiters, degrees = [], [], [], []
    for (name, site), round in product(sites.items(), ROUNDS):
        size = 500 if site.network.population >= 4000 else 250
        survey = rds.recruit(site.network, size, contact_cap=1, rng=rng, **FIELDWORK[fieldwork])
        people.append(site.people(round, number).assign(site=name))
        before = sum(map(len, answers))
        recruiters.append(np.where(survey.recruiter < 0, -1, survey.recruiter + before))
        answers.append(people[-1].iloc[survey.code])
        is_guessed = fieldwork == "guessed degrees"
        degrees.append(guessed(survey.degree, rng) if is_guessed else survey.degree)
    survey = rds.Survey(
        recruiter=np.concatenate(recruiters),
        degree=np.concatenate(degrees),
        data=pd.concat(answers, ignore_index=True),
    )
    populations = {name: site.network.population for name, site in sites.items()}
    outcomes = [f"t{k}" for k in range(TRAITS)]
    table = rds.tabulate_prevalence(
        survey, outcomes, "sex", site="site", round="round", population=populations
    )
    truth = true_shares(pd.concat(people), outcomes)
    for kind, differ_in in (("changes", "round"), ("site_differences", "site")):
        for record in (x for x in table.attrs[kind] if x["level"] == "1"):
            other = record | {differ_in: record["reference"]}
            a, b = (truth[x["outcome"], x["site"], x["round"], x["group"]] for x in (record, other))
            yield {
                "comparison": describe(kind, record),
                "sites": " and ".join(sites),
                "fieldwork": fieldwork,
                "covered": record["lower"] <= a - b <= record["upper"],
            }


def true_shares(people: pd.DataFrame, outcomes: list[str]) -> dict[tuple, float]:
    """By outcome, site, round and group. None stands for all sites, or for all groups."""
    shares = {}
    for by in (["round"], ["round", "site"], ["round", "sex"], ["round", "site", "sex"]):
        for row in people.groupby(by)[outcomes].mean().reset_index().to_dict("records"):
            place = row.get("site"), row["round"], row.get("sex")
            shares |= {(outcome, *place): row[outcome] for outcome in outcomes}
    return shares


def describe(kind: str, record: dict) -> str:
    if kind == "site_differences":
        return "difference between sites"
    where = "at a site" if record["site"] else "for both sites"
    return f"change {where}{', in a group' if record['group'] else ''}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=60, help="for each pair and fieldwork")
    studies = parser.parse_args().studies
    for half, names in reversed(HALVES.items()):
        records = []
        for pair in zip(names[::2], names[1::2], strict=True):
            sites, rng = {name: Site(name) for name in pair}, keyed_generator("studies", *pair)
            for fieldwork, number in product(FIELDWORK, range(studies)):
                records += one_study(sites, fieldwork, number, rng)
        trials = pd.DataFrame(records)
        cells = trials.groupby(["comparison", "sites", "fieldwork"])["covered"].mean()
        summary = trials.groupby("comparison")["covered"].agg(["size", "mean"])
        summary["worst pair and fieldwork"] = cells.groupby("comparison").min()
        print(f"# {half}\n", summary.round(3).to_string(), sep="\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()

"""How often the intervals of a care cascade hold the truth, at one site and pooled over two.

python benchmarks/cascade_coverage.py [settled|left_out] [--studies N]
"""

import argparse
from collections.abc import Iterator

import numpy as np
import pandas as pd
from prevalence_coverage import HALVES, ROUGH

import rds_core as rds
from rds_core.support.streams import keyed_generator
from rds_papers.datasets.networks import load_network
from rds_papers.fieldwork.services import smooth

STEPS = ["hiv", "on_art", "suppressed"]
SHARES = {"A": (0.3, 0.7, 0.8), "B": (0.15, 0.5, 0.7)}  # of the step before, at each site
UNANSWERED = 0.05
ENDS = {
    "estimate": ("lower", "upper"),
    "of_first": ("of_first_lower", "of_first_upper"),
    "affected": ("affected_lower", "affected_upper"),
}


def people_of(network: rds.Network, shares: tuple, rng: np.random.Generator) -> pd.DataFrame:
    """Each step follows the network's communities, and is empty for those not at the one before."""
    people, asked = pd.DataFrame(), np.ones(network.population, bool)
    for step, share in zip(STEPS, shares, strict=True):
        risk = smooth(network, 10, 0.5, rng)
        reached = risk > np.quantile(risk[asked], 1 - share)
        people[step] = np.where(asked, reached, np.nan)
        asked &= reached
    return people


def study_of(network: rds.Network, people: dict, options: dict, rng) -> rds.Survey:
    """One survey for each site. Somebody who skips a question is not asked the next."""
    size = 500 if network.population >= 4000 else 250
    recruiters, degrees, answers = [], [], []
    for k, site in enumerate(people):
        survey = rds.recruit(network, size, contact_cap=1, rng=rng, **options)
        skipped = (rng.random((size, len(STEPS))) < UNANSWERED).cumsum(axis=1) > 0
        answers.append(people[site].iloc[survey.code].mask(skipped).assign(site=site))
        recruiters.append(np.where(survey.recruiter < 0, -1, survey.recruiter + k * size))
        degrees.append(survey.degree)
    data = pd.concat(answers, ignore_index=True)
    return rds.Survey(recruiter=np.hstack(recruiters), degree=np.hstack(degrees), data=data)


def on_network(name: str, studies: int) -> Iterator[dict]:
    """One record a study, row and number. ``held`` is None where no interval was given."""
    network, rng = load_network(name), keyed_generator("cascade", name)
    people = {site: people_of(network, shares, rng) for site, shares in SHARES.items()}
    counts = {site: [network.population, *each.sum()] for site, each in people.items()}
    counts[None] = np.sum(list(counts.values()), axis=0)
    sizes = dict.fromkeys(people, network.population)
    for options in [{}, ROUGH] * (studies // 2):
        study = study_of(network, people, options, rng)
        table = rds.tabulate_prevalence(study, cascade=STEPS, site="site", population=sizes)
        for row in table.to_dict("records"):
            count, step = counts[row["site"]], row["step"]
            truths = {"estimate": count[step] / count[step - 1], "affected": count[step]}
            if step > 2:
                truths["of_first"] = count[step] / count[1]
            for number, truth in truths.items():
                lower, upper = (row[end] for end in ENDS[number])
                yield {
                    "network": name,
                    "site": row["site"] or "pooled",
                    "step": step,
                    "number": number,
                    "held": np.nan if np.isnan(lower) else float(lower <= truth <= upper),
                }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("half", nargs="?", default="left_out", choices=HALVES)
    parser.add_argument("--studies", type=int, default=100, help="for each network")
    arguments = parser.parse_args()
    names = HALVES[arguments.half]
    trials = pd.DataFrame(row for name in names for row in on_network(name, arguments.studies))
    cells = trials.groupby(["number", "site", "step", "network"])["held"].mean().reset_index()
    cells["pooled"] = cells["site"] == "pooled"
    print(cells.groupby(["number", "pooled"])["held"].agg(["mean", "min"]).round(3))
    print(cells.nsmallest(5, "held"))
    print(f"Without an interval: {trials['held'].isna().mean():.1%}")


if __name__ == "__main__":
    main()

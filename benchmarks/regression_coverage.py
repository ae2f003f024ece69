"""How often the regression recipe of docs/prevalence.md holds the population's own odds ratio.

python benchmarks/regression_coverage.py [settled|left_out] [--surveys N]

The recipe was chosen on the settled networks. Try changes only on those.
"""

import argparse
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from prevalence_coverage import HALVES, ROUGH
from scipy.special import expit

import rds_core as rds
from rds_core.support.streams import keyed_generator
from rds_papers.datasets.networks import load_network
from rds_papers.fieldwork.services import smooth

FORMULA = "outcome ~ group + age"
CLUSTERED = {"neither": (0, 0), "group": (30, 0), "outcome": (0, 30), "both": (30, 30)}


def recipe() -> Callable[[str, pd.DataFrame], pd.DataFrame]:
    """The function as the manual prints it."""
    page = (Path(__file__).parents[1] / "docs" / "prevalence.md").read_text(encoding="utf-8")
    names: dict = {}
    exec(re.findall(r"## Regression.*?```python\n(.*?)```", page, re.S)[0], names)
    return names["odds_ratios"]


def people_of(network: rds.Network, steps: tuple[int, int], rng: np.random.Generator):
    """A group, an age, and an outcome that depends on both. ``steps`` of smoothing cluster them."""
    group, luck = (pd.Series(smooth(network, k, 0.5, rng)).rank(pct=True) for k in steps)
    people = pd.DataFrame({"group": (group > 0.65) * 1, "age": rng.normal(size=len(group))})
    return people.assign(outcome=(luck < expit(-1.2 + 0.7 * people.group + 0.3 * people.age)) * 1)


def on_network(name: str, surveys: int) -> Iterator[dict]:
    """One record a survey and term."""
    network, rng, odds_ratios = load_network(name), keyed_generator("regression", name), recipe()
    size = 500 if network.population >= 4000 else 250
    for clustered, steps in CLUSTERED.items():
        people = people_of(network, steps, rng)
        truth = np.exp(
            sm.GLM.from_formula(FORMULA, people, family=sm.families.Binomial()).fit().params
        )
        for options in [{}, ROUGH] * (surveys // 2):
            survey = rds.recruit(network, size, contact_cap=1, rng=rng, **options)
            data = people.iloc[survey.code].assign(weight=1 / survey.degree, tree=survey.tree)
            found = odds_ratios(FORMULA, data.reset_index(drop=True))
            for term in ("group", "age"):
                lower, upper = found.loc[term, ["lower", "upper"]]
                yield {
                    "network": name,
                    "clustered": clustered,
                    "term": term,
                    "one tree has 60%": np.bincount(survey.tree).max() > 0.6 * size,
                    "covered": lower <= truth[term] <= upper,
                    "width": upper / lower,
                }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("half", nargs="?", default="left_out", choices=HALVES)
    parser.add_argument("--surveys", type=int, default=100, help="for each network and clustering")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # of fits that do not converge, whose intervals count too
    names = HALVES[arguments.half]
    trials = pd.DataFrame(row for name in names for row in on_network(name, arguments.surveys))
    summary = {"n": ("covered", "size"), "held": ("covered", "mean"), "width": ("width", "median")}
    for by in ("term", "clustered", "one tree has 60%"):
        print(trials.groupby(by).agg(**summary).round(3), end="\n\n")
    print(trials.groupby(["network", "clustered", "term"])["covered"].mean().nsmallest(3))


if __name__ == "__main__":
    main()

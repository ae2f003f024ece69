"""How often the 95% intervals hold the truth. benchmarks/README.md sums up these tables.

python benchmarks/interval_coverage.py
"""

import itertools
import math
from dataclasses import replace

import joblib
import numpy as np
import pandas as pd

import rds_core as rds
from rds_core.networks.families import PAPER_FAMILIES
from rds_core.support.streams import keyed_generator
from rds_papers.text_tables import markdown_table

SEED, SAMPLE_SIZE, GRAPHS, SAMPLES, DRAWS = 2018, 500, 20, 10, 500
HASH_SIZES = (2_000, 32_000)
METHODS = ["n3_psi", "n2_psi", "cross_network", "cross_sample", "cross_alter"]


def cell(family: str, population: int, mean_degree: int) -> pd.DataFrame:
    """200 surveys at each hash size, with the hash size given and, for n3ψ, estimated."""
    rng, rows = keyed_generator(SEED, "coverage", family, population, mean_degree), []
    for _ in range(GRAPHS):
        network = rds.random_network(family, population, mean_degree, rng=rng)
        for _, hash_size in itertools.product(range(SAMPLES), HASH_SIZES):
            survey = rds.recruit(network, SAMPLE_SIZE, rng=rng).anonymize(hash_size, rng=rng)
            given = rds.estimate_size(survey, METHODS, bootstrap=DRAWS, rng=rng)
            unknown = replace(survey, hash_size=None)
            results = {name: given[name] for name in METHODS}
            results["n3_psi, hash size estimated"] = rds.estimate_size(
                unknown, "n3_psi", bootstrap=DRAWS, rng=rng
            )
            for name, result in results.items():
                # A survey with no interval at all counts as a miss.
                lower, upper = result.lower or math.inf, result.upper or math.inf
                covered = lower <= network.population <= upper
                width = upper / lower if result.upper else math.inf
                rows.append((name, hash_size, covered, width))
    table = pd.DataFrame(rows, columns=["method", "hash_size", "covered", "width"])
    return table.assign(family=family, population=population, mean_degree=mean_degree)


def describe(trials: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Coverage, the median of upper / lower, and the share with a lower bound only."""
    groups = trials.groupby(by, sort=False)
    return pd.DataFrame(
        {
            "coverage": groups["covered"].mean().map("{:.1%}".format),
            "upper / lower": groups["width"].median().map("{:.2f}".format),
            "no upper end": groups["width"].agg(lambda w: f"{np.isinf(w).mean():.0%}"),
        }
    ).reset_index()


def main() -> None:
    cells = list(itertools.product(PAPER_FAMILIES, (5_000, 20_000), (3, 5, 10)))
    trials = pd.concat(joblib.Parallel(-1)(joblib.delayed(cell)(*each) for each in cells))
    lead = trials["method"] == "n3_psi"
    each_cell = (
        trials[lead].groupby(["family", "population", "mean_degree", "hash_size"])["covered"].mean()
    )
    weak = each_cell[each_cell < 0.9].sort_values().map("{:.1%}".format).rename("coverage")
    for title, table in [
        ("Each method, over the five families", describe(trials, ["method"])),
        ("n3ψ", describe(trials[lead], ["family", "hash_size"])),
        ("n3ψ: the cells under 90%", weak.reset_index()),
    ]:
        print(f"\n{title}\n\n{markdown_table(table)}")


if __name__ == "__main__":
    main()

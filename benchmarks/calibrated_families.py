"""``calibrated`` beside n3ψ on the paper's families, under the paper's own protocol.

python benchmarks/calibrated_families.py    prints the figures on them in benchmarks/README.md
"""

import itertools
import math

import joblib
import numpy as np
import pandas as pd

import rds_core as rds
from rds_core.networks.families import PAPER_FAMILIES
from rds_core.size.calibrated.estimate import estimate_calibrated
from rds_core.size.calibrated.faults import Faults
from rds_core.support.streams import keyed_generator
from rds_field.support import settings
from rds_papers.text_tables import markdown_table

SEED, GRAPHS, SAMPLES, DRAWS = 2018, 2, 5, 40
POPULATIONS, MEAN_DEGREES = (600, 20_000, 300_000), (3, 5, 10)
SAMPLE_SIZES, HASH_SIZES = (250, 500, 750), (2_000, 32_000, 256_000)


def cell(family: str, population: int, mean_degree: int) -> pd.DataFrame:
    """Surveys at each of the paper's sample sizes that fits, and at each of its hash sizes."""
    rng, rows = keyed_generator(SEED, "families", family, population, mean_degree), []
    sizes = [size for size in SAMPLE_SIZES if size < population]
    for _ in range(GRAPHS):
        network = rds.random_network(family, population, mean_degree, rng=rng)
        for size, hash_size, _ in itertools.product(sizes, HASH_SIZES, range(SAMPLES)):
            survey = rds.recruit(network, size, rng=rng).anonymize(hash_size, rng=rng)
            ours = estimate_calibrated(survey, DRAWS, rng, Faults(0, 0))
            paper = rds.estimate_size(survey, "n3_psi", bootstrap=0).estimate or math.inf
            held = ours.estimate and ours.lower <= population <= ours.upper
            rows.append((ours.estimate or math.nan, paper, bool(held)))
    table = pd.DataFrame(rows, columns=["calibrated", "n3_psi", "held"])
    return table.assign(family=family, population=population, mean_degree=mean_degree)


def scores(trials: pd.DataFrame, population: int) -> dict[str, str]:
    """Both methods on the surveys in which ``calibrated`` gave a number."""
    answered = trials.dropna(subset="calibrated")
    ratios = answered[["calibrated", "n3_psi"]] / population
    bias, error = ratios.median() - 1, np.log(ratios).abs().median()
    return {
        "surveys": f"{len(trials):,}",
        "answered": f"{len(answered) / len(trials):.0%}",
        "bias": f"{bias['calibrated']:+.0%}",
        "bias of n3ψ": f"{bias['n3_psi']:+.0%}",
        "error": f"{error['calibrated']:.3f}",
        "error of n3ψ": f"{error['n3_psi']:.3f}",
        "coverage": f"{answered['held'].mean():.0%}",
    }


def run() -> pd.DataFrame:
    grid = itertools.product(PAPER_FAMILIES, POPULATIONS, MEAN_DEGREES)
    return pd.concat(joblib.Parallel(settings.jobs())(joblib.delayed(cell)(*each) for each in grid))


def table(trials: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"population": f"{population:,}", "family": family, **scores(rows, population)}
        for population, same in trials.groupby("population")
        for family, rows in [("all", same), *same.groupby("family", sort=False)]
    )


if __name__ == "__main__":
    print(markdown_table(table(run())))

"""``calibrated`` beside n3ψ on the real networks, with one change to the fieldwork at a time.

python benchmarks/calibrated_faults.py    prints a table of docs/calibrated.md
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from rds_papers.real_networks.fieldwork import FIELDWORK, Taste

import rds_core as rds
from rds_core.size.calibrated.estimate import estimate_with
from rds_core.streams import keyed_generator
from rds_papers.real_networks import NETWORKS, load_network
from rds_papers.real_networks.left_out import model_without
from rds_papers.text_tables import markdown_table

SEED, SURVEYS = 2018, 15
CHANGES = {
    "none": {},
    "100 respondents": {"sample_size": 100},
    "5,000 respondents, or half the people": {"sample_size": 5000},
    "1,000 codes": {"hash_size": 1000},
    "hash size not given": {"forget_hash_size": True},
    "30% of degrees missing": {"no_degree": 0.3},
    "degrees guessed, and halved": {"degree_spread": 0.5, "degree_factor": 0.5},
    "degrees guessed, and doubled": {"degree_spread": 0.5, "degree_factor": 2},
    "close friends named and recruited": {"contacts": Taste(close=2), "recruits": Taste(close=2)},
    "the best connected named first": {"contacts": Taste(popular=8)},
    "seeds within 3 steps of one person": {"seed_walk": 2},
    "10% of codes wrong, and that given": {"mistyped": 0.1, "code_error": 0.1},
    "10% of codes wrong, not given": {"mistyped": 0.1},
}


def trials(name, change, sample_size=None, code_error=0.0, forget_hash_size=False, **faults):
    """For each survey: the log ratio to the truth of both methods, and whether ours held it."""
    network, rng = load_network(name), keyed_generator(SEED, "faults", name, change)
    truth, fieldwork = network.population, replace(FIELDWORK["five contacts"], **faults)
    size = min(sample_size or (500 if truth >= 4000 else 250), truth // 2)
    for _ in range(SURVEYS):
        survey = fieldwork.survey(network, size, rng)
        survey = replace(survey, hash_size=None) if forget_hash_size else survey
        ours = estimate_with(model_without(name), survey, 40, rng, code_error)
        if ours.estimate:
            paper = rds.estimate_size(survey, "n3_psi", bootstrap=0).estimate or math.inf
            ratios = np.log([ours.estimate / truth, paper * (1 - code_error) / truth])
            yield *ratios, ours.lower <= truth <= (ours.upper or math.inf)


def row(change: str) -> dict[str, str]:
    found = np.array(
        [each for name in NETWORKS for each in trials(name, change, **CHANGES[change])]
    )
    ours, paper, held = found.T
    return {
        "change": change,
        "answered": f"{len(found) / len(NETWORKS) / SURVEYS:.0%}",
        "bias": f"{math.expm1(np.median(ours)):+.0%}",
        "error": f"{np.median(abs(ours)):.2f}",
        "error of n3ψ": f"{np.median(abs(paper)):.2f}",
        "coverage": f"{held.mean():.0%}",
    }


if __name__ == "__main__":
    print(markdown_table(pd.DataFrame(map(row, CHANGES))))

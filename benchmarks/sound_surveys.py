"""What the reader says of sound surveys: every warning on one is a false alarm.

    python benchmarks/sound_surveys.py OUT.json [FIRST_SEED]

It simulates 500 surveys, on five families of graphs and on the real networks, and reads the example
surveys under RDS_CORE_DATA. Run it with two releases and compare the files, to see whether a change
to the reader gives a sound survey a new warning or another number.
"""

import json
import os
import sys
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import rds_core as rds
from rds_field.formats.write import survey_table
from rds_papers.datasets.networks import load_network

FAMILIES = ["lognormal", "poisson", "exponential", "barabasi_albert", "erdos_renyi"]
NETWORKS = ["lastfm", "facebook", "epinions", "slashdot", "escorts"]
EXAMPLES = [
    "nyjazz.rdsat",
    "nyjazz.csv",
    "faux.csv",
    "fauxmadrona.csv",
    "fauxtime.csv",
    "faux_pns.csv",
]


def sound_table(seed: int) -> tuple[pd.DataFrame, float | None]:
    """A survey with the columns that teams usually have, and its hash size if that is stated."""
    rng = np.random.default_rng(seed)
    if seed % 4 == 0:
        network = _real(NETWORKS[seed // 4 % len(NETWORKS)])
    else:
        population = int(rng.choice([1500, 5000, 20_000]))
        network = rds.random_network(rng.choice(FAMILIES), population, rng.choice([4, 8]), rng=rng)
    size = int(rng.choice([100, 250, 500, 1000]))
    hash_size = int(rng.choice([1000, 3237, 32_000, 10**7]))
    survey = rds.recruit(network, size, contact_cap=int(rng.choice([3, 5, 10, 25])), rng=rng)
    table = survey_table(survey.anonymize(hash_size, rng=rng)).assign(
        hiv=rng.choice(["0. No", "1. Yes"], size, p=[0.8, 0.2]),
        age=rng.integers(18, 60, size),
        partners=np.round(rng.lognormal(0.7, 1.1, size)).astype(int),
        income=(np.round(rng.lognormal(3, 0.8, size)) * 100).astype(int),
        sex=rng.choice(["F", "M"], size),
        interviewer=rng.choice(list("ABCD"), size),
        consent="Yes, I agree",
        consent_to_hiv_test=rng.choice(["yes", "no"], size, p=[0.97, 0.03]),
        remarks=rng.choice(["", "came late"], size, p=[0.95, 0.05]),
    )
    return table, hash_size if rng.random() < 0.7 else None


_real = cache(load_network)


def findings(source: Any, outcomes: list[str] | None = None, **options: Any) -> dict[str, Any]:
    """The kinds of warning, and the numbers."""
    try:
        survey = rds.read_survey(source, **options)
    except rds.InputError as error:
        return {"warnings": ["stopped"], "numbers": [str(error)[:60]]}
    notes, numbers = list(survey.warnings), []
    if survey.code is not None:
        numbers.append(rds.estimate_size(survey, "n3_psi", bootstrap=0).estimate)
    for outcome in outcomes or list(survey.data):
        try:
            result = rds.estimate_prevalence(survey, outcome, "vh", bootstrap=0)
        except rds.InputError:
            continue
        notes += result.warnings
        numbers += [level.estimate for level in result.levels]
    return {"warnings": sorted({note.kind for note in notes}), "numbers": numbers}


def main(out: str, first_seed: str = "0") -> None:
    data = Path(os.environ["RDS_CORE_DATA"])
    found = {name: findings(data / name) for name in EXAMPLES}
    for seed in range(int(first_seed), int(first_seed) + 500):
        table, hash_size = sound_table(seed)
        outcomes = ["hiv", "age", "partners", "income"]
        found[str(seed)] = findings(table, outcomes, hash_size=hash_size)
    Path(out).write_text(json.dumps(found, indent=1), encoding="utf-8")
    print(Counter(kind for each in found.values() for kind in each["warnings"]))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The recommended size on the real networks, with faults that it is or is not told of.

python benchmarks/hidden_faults.py    prints the main table of docs/calibrated.md, and the check of
                                      the planner in rds_field/planner/real_networks.py

Each network is scored by the fit that left its group out. A survey that ``calibrated`` declines is
scored by its lower bound, and counts as the largest error and width.
"""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd

import rds_core as rds
from rds_core.size.calibrated.faults import NOT_KNOWN, Faults
from rds_core.support.streams import keyed_generator
from rds_field.planner.real_networks import design_terms, typical_errors
from rds_field.support import settings
from rds_papers.real_networks import (
    NETWORKS,
    case_scores,
    load_network,
    overall_scores,
    score_table,
)
from rds_papers.real_networks.conditions import FIELDWORK
from rds_papers.real_networks.left_out import estimate_left_out, model_without
from rds_papers.text_tables import markdown_table

SEED = 2018


def wrong_codes_and_outsiders(u: float, v: float) -> dict:
    return {"mistyped": 0.15 * u, "outsiders": 0.2 * v}


# The number of surveys of each case, and its faults from two uniform numbers.
KINDS = {
    "faultless": (100, lambda u, v: {}),
    "wrong codes and outsiders": (100, wrong_codes_and_outsiders),
    "strangers": (30, lambda u, v: {"strangers": 0.1}),
    "unequal codes": (30, lambda u, v: {"crowded": 0.5, "hash_size": 30_000}),
    "careless interviewers": (30, lambda u, v: {"mistyped": 0.15 * u, "careless": 0.25}),
    "second numbers": (30, lambda u, v: {"second_number": 0.15 * u}),
    "enrolled twice": (30, lambda u, v: {"enrol_twice": 0.05 * u}),
}
ALSO_TOLD = ("faultless", "wrong codes and outsiders")


def trials(name: str) -> Iterator[dict]:
    """One record a survey and method. The faultless surveys are those of the benchmark."""
    network, other = load_network(name), keyed_generator(SEED, "hidden faults", name)
    size = 500 if network.population >= 4000 else 250
    for kind, (surveys, faults) in KINDS.items():
        for fieldwork, plain in FIELDWORK.items():
            rng = keyed_generator(SEED, "real networks", name, fieldwork)
            design = size, network.population, network.degree.mean(), plain.contact_cap
            for _ in range(surveys):
                faulty = replace(plain, **faults(*other.random(2)))
                survey = faulty.survey(network, size, rng)
                case = {"network": name, "population": network.population, "fieldwork": fieldwork}
                told = {"nothing": NOT_KNOWN}
                if kind in ALSO_TOLD:
                    told["both shares"] = Faults(faulty.code_error, faulty.outsiders)
                for what, known in told.items():
                    found = estimate_left_out(survey, name, 40, other, known)
                    terms = design_terms(*design, 1 / faulty.hash_size, known != NOT_KNOWN)
                    planned = typical_errors(model_without(name), terms)[0, 0]
                    yield case | numbers(found) | {"method": f"{kind}; {what}", "planned": planned}
                if kind == ALSO_TOLD[1]:
                    paper = rds.estimate_size(survey, "n3_psi", bootstrap=40, rng=other)
                    yield case | numbers(paper) | {"method": f"{kind}; n3_psi"}


def numbers(found: rds.SizeEstimate) -> dict:
    ends = {name: getattr(found, name) or np.nan for name in ("estimate", "lower", "upper")}
    return ends | {"cautioned": False}


def table_of(name: str) -> pd.DataFrame:
    return pd.DataFrame(trials(name))


def main() -> None:
    with ProcessPoolExecutor(settings.jobs()) as pool:
        table = pd.concat(pool.map(table_of, NETWORKS), ignore_index=True)
    cases = case_scores(table)
    scores = overall_scores(cases)
    print(markdown_table(score_table(scores[scores["fieldwork"] == "all"])), end="\n\n")
    worst = cases.sort_values("coverage").groupby("method").head(2).sort_values("method")
    print(worst[["network", "fieldwork", "method", "ratio", "coverage"]].round(2).to_string())
    print(cases.groupby("method")["ratio"].median().round(2), end="\n\n")

    keys = ["method", "fieldwork", "network"]
    cases = cases.join(table.groupby(keys)["planned"].first(), on=keys).dropna(subset="planned")
    cases = cases[cases["method"].str.startswith(ALSO_TOLD[1])]
    cases = cases.assign(over=cases["planned"] / cases["error"])
    for by in (["method"], ["method", "fieldwork"]):
        print(cases.groupby(by)[["planned", "error"]].mean().round(3), end="\n\n")
    print("The planner's error over the measured one, case by case:")
    print(cases["over"].describe(percentiles=[0.1, 0.9]).round(2))


if __name__ == "__main__":
    main()

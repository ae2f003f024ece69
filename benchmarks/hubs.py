"""Why ``calibrated`` fails on the Enron network, which is in no fit. For docs/calibrated.md.

python benchmarks/hubs.py

Most of Enron's people with one tie have it with one of a few hubs. To see whether that is the
cause, they are spread over everybody. Then the same shape is given to the twenty other networks.
All surveys are faultless, and the method is told so, unless a row says otherwise.
"warned" is the share with the warning about hubs, whose rule was chosen on other surveys of the
twenty. "else held" is the coverage among the rest.
"""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
from hidden_faults import SEED, numbers, wrong_codes_and_outsiders

import rds_core as rds
from rds_core.size.calibrated.estimate import estimate_with
from rds_core.size.calibrated.faults import NOT_KNOWN, Faults
from rds_core.size.calibrated.model import load_model
from rds_core.support.streams import keyed_generator
from rds_field.support import settings
from rds_papers.real_networks import NETWORKS, case_scores, load_network, overall_scores
from rds_papers.real_networks.conditions import FIELDWORK
from rds_papers.real_networks.left_out import model_without
from rds_papers.real_networks.variations import hung_on_hubs

AS_IT_IS, SPREAD, ON_HUBS = "as it is", "fringe spread out", "fringe on hubs"
WITH_FAULTS, PAPER = "with faults, not told", "n3_psi"


def trials(name: str, change: str) -> Iterator[dict]:
    network, rng = load_network(name), keyed_generator(SEED, "hubs", name, change)
    if change == SPREAD:
        network = hung_on_hubs(network, np.count_nonzero(network.degree > 2), rng)
    if change == ON_HUBS:
        network = hung_on_hubs(network, max(network.population // 300, 3), rng)
    model = model_without(name) if name in NETWORKS else load_model()
    for fieldwork, conditions in FIELDWORK.items():
        case = {"network": name, "population": network.population, "fieldwork": fieldwork}
        for _ in range(30 if name in NETWORKS else 200):
            told = Faults(0, 0)
            if change == WITH_FAULTS:
                conditions = replace(conditions, **wrong_codes_and_outsiders(*rng.random(2)))
                told = NOT_KNOWN
            survey = conditions.survey(network, 500 if network.population >= 4000 else 250, rng)
            found = estimate_with(model, survey, 40, rng, told)
            warned = any(note.kind == "fringe_on_hubs" for note in found.warnings)
            yield case | numbers(found) | {"method": change, "cautioned": warned}
            if change == AS_IT_IS and name not in NETWORKS:
                paper = rds.estimate_size(survey, PAPER, bootstrap=200, rng=rng)
                yield case | numbers(paper) | {"method": PAPER}


def table_of(job: tuple[str, str]) -> pd.DataFrame:
    return pd.DataFrame(trials(*job))


def about_the_warning(table: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    held = ~(table["lower"] > table["population"]) & ~(table["upper"] < table["population"])
    figures = table.assign(warned=table["cautioned"], **{"else held": held[~table["cautioned"]]})
    return figures.groupby(by)[["warned", "else held"]].mean().astype(float)


def share_on_hubs(network: rds.Network) -> float:
    """Of the people with one tie, those who have it with the best-connected hundredth."""
    only_contact = network.indices[network.indptr[:-1][network.degree == 1]]
    return float(np.mean(network.degree[only_contact] > np.quantile(network.degree, 0.99)))


def main() -> None:
    shares = pd.Series({name: share_on_hubs(load_network(name)) for name in ("enron", *NETWORKS)})
    print(f"On hubs:\n{shares.nlargest(3).round(2).to_string()}\n")
    jobs = [("enron", change) for change in (AS_IT_IS, WITH_FAULTS, SPREAD)]
    others = [(name, change) for name in NETWORKS for change in (AS_IT_IS, ON_HUBS)]
    with ProcessPoolExecutor(settings.jobs()) as pool:
        enron = pd.concat(pool.map(table_of, jobs), ignore_index=True)
        twenty = pd.concat(pool.map(table_of, others), ignore_index=True)

    case = ["method", "fieldwork"]
    scores = case_scores(enron).set_index(case)[["ratio", "error", "coverage", "width"]]
    print(scores.join(about_the_warning(enron, case)).sort_index().round(2).to_string())
    scores = overall_scores(case_scores(twenty)).query("fieldwork == 'all'").set_index("method")
    scores = scores.join(about_the_warning(twenty, ["method"]))
    print(f"\nThe twenty:\n{scores.round(3).to_string()}\n")
    as_they_are = about_the_warning(twenty[twenty["method"] == AS_IT_IS], ["network"])
    print(f"Most often warned:\n{as_they_are['warned'].nlargest(2).round(2).to_string()}")


if __name__ == "__main__":
    main()

"""The consensus on the real networks, for docs/consensus.md. It also chooses the prior of τ.

python benchmarks/consensus.py [--seed N] [--surveys N]

The surveys have the unmeasured faults of hidden_faults.py. Each network is scored with the fit of
``calibrated`` that left its group out, and with the scale of τ that the other four groups choose:
the smallest whose intervals hold 95% under each of the three faults of the counts.
"""

import argparse
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from hidden_faults import numbers, wrong_codes_and_outsiders

import rds_core as rds
from rds_core.size.calibrated.faults import NOT_KNOWN, people_seen
from rds_core.size.consensus.combine import consensus_of
from rds_core.size.consensus.model import TAU_SCALE
from rds_core.size_estimate import Source
from rds_core.support.streams import keyed_generator
from rds_field.support import settings
from rds_papers.fieldwork.services import (
    CLINIC,
    DOUBLED,
    RIGHT,
    SOMEWHAT_OFF,
    counts_by_fault,
    multipliers,
    with_services,
)
from rds_papers.real_networks import NETWORKS, case_scores, load_network, overall_scores
from rds_papers.real_networks.conditions import FIELDWORK
from rds_papers.real_networks.left_out import GROUPS, estimate_left_out

SCALES = (0.15, 0.2, 0.25, 0.3, 0.35, 0.4)
CHOOSING = [f"{counts}; two counts" for counts in (RIGHT, SOMEWHAT_OFF, DOUBLED)]
DRAWS = 200
Case = tuple[str, Sequence[rds.SizeEstimate]]


def from_codes(survey: rds.Survey, network: str, rng: np.random.Generator) -> rds.SizeEstimate:
    found = estimate_left_out(survey, network, DRAWS, rng)
    return replace(found, _fewest=people_seen(survey, NOT_KNOWN))


def cases(name: str, fieldwork: str, rng: np.random.Generator, with_sspse: bool) -> Iterator[Case]:
    """The sources of one survey under each fault of the counts, and of two harder surveys."""
    network = with_services(load_network(name), rng)
    faulty = replace(FIELDWORK[fieldwork], **wrong_codes_and_outsiders(*rng.random(2)))
    size = 500 if network.population >= 4000 else 250
    survey = faulty.survey(network, size, rng)
    codes = from_codes(survey, name, rng)
    yield "codes alone", [codes]
    for fault, counts in counts_by_fault(network, rng):
        clinic, key_ring = multipliers(survey, counts, DRAWS, rng)
        yield f"{fault}; two counts", [codes, clinic, key_ring]
        yield f"{fault}; one count", [codes, clinic]
        yield f"{fault}; clinic alone", [clinic]
        if fault == RIGHT:
            both = multipliers(survey, {x: 2 * count for x, count in counts.items()}, DRAWS, rng)
            yield "both doubled; two counts", [codes, *both]
        if fault == RIGHT and with_sspse:
            sspse = rds.estimate_size(survey, "sspse", prior_median=network.population, rng=rng)
            yield "with sspse", [codes, clinic, key_ring, sspse]
            whole = replace(sspse, _bound_without_guess=None)
            yield "with sspse's whole interval", [codes, clinic, key_ring, whole]
            yield "the same surveys without sspse", [codes, clinic, key_ring]

    regions = with_services(network, rng, steps=30)
    for harder, world, seeds in (
        ("seeds from the clinic", network, network.attributes[CLINIC]),
        ("a clinic for whole regions", regions, None),
    ):
        survey = faulty.survey(world, size, rng, seeds)
        codes = from_codes(survey, name, rng)
        clinic, key_ring = multipliers(survey, dict(counts_by_fault(world, rng))[RIGHT], DRAWS, rng)
        yield f"{harder}; two counts", [codes, clinic, key_ring]
        yield f"{harder}; one count", [codes, clinic]
        yield f"{harder}; clinic alone", [clinic]


def trials(name: str, seed: int, surveys: int) -> pd.DataFrame:
    """A row for each survey, case and scale. ``cautioned`` says that the sources disagree."""
    rows = []
    for fieldwork in FIELDWORK:
        rng = keyed_generator(seed, "consensus", name, fieldwork)
        place = {"network": name, "population": load_network(name).population}
        for number in range(surveys):
            for method, sizes in cases(name, fieldwork, rng, with_sspse=number % 5 == 0):
                for scale in SCALES:
                    found = sizes[0]
                    if len(sizes) > 1:
                        found = consensus_of([Source(x) for x in sizes], tau_scale=scale)
                    apart = any(note.kind == "sources_disagree" for note in found.warnings)
                    case = {"fieldwork": fieldwork, "method": method, "scale": scale}
                    rows.append(place | case | numbers(found) | {"cautioned": apart})
    return pd.DataFrame(rows)


def chosen_scale(table: pd.DataFrame) -> float:
    """The rule of this file's first lines. If no scale holds 95%, the largest."""
    table = table[table["method"].isin(CHOOSING)]
    for scale in SCALES:
        scores = case_scores(table[table["scale"] == scale])
        if scores.groupby("method")["coverage"].mean().min() >= 0.95:
            break
    return scale


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--seed", type=int, default=2018)
    parser.add_argument("--surveys", type=int, default=50, help="of each network and fieldwork")
    with ProcessPoolExecutor(settings.jobs()) as pool:
        table = pd.concat(pool.map(partial(trials, **vars(parser.parse_args())), NETWORKS))

    left_out = []
    for group, names in GROUPS.items():
        inside = table["network"].isin(names)
        scale = chosen_scale(table[~inside])
        left_out.append(table[inside & (table["scale"] == scale)])
        print(f"Without the group {group}, the scale is {scale}.")
    print(f"With all groups it is {chosen_scale(table)}. The package has {TAU_SCALE}.\n")
    by_case = case_scores(pd.concat(left_out))
    scores = overall_scores(by_case).query("fieldwork == 'all'").set_index("method")
    scores["disagree"] = by_case.groupby("method")["cautioned"].mean()
    print(scores.drop(columns="fieldwork").round(3).to_string(), end="\n\n")
    worst = by_case.sort_values("coverage").groupby("method").head(1).set_index("method")
    print(worst.loc[CHOOSING, ["network", "fieldwork", "ratio", "coverage"]].round(2).to_string())


if __name__ == "__main__":
    main()

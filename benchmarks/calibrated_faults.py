"""``calibrated`` beside n3ψ on the real networks, with one change to the fieldwork at a time.

python benchmarks/calibrated_faults.py    prints the figures on these in benchmarks/README.md
"""

import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd

import rds_core as rds
from rds_core.networks.network import Network
from rds_core.size.calibrated.estimate import estimate_with
from rds_core.size.calibrated.faults import Faults
from rds_core.size.calibrated.model import load_model
from rds_core.support.streams import keyed_generator
from rds_papers.fieldwork.choices import Taste
from rds_papers.real_networks import NETWORKS, load_network
from rds_papers.real_networks.conditions import FIELDWORK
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
    "20% wrong codes and 30% outsiders": {"mistyped": 0.2, "outsiders": 0.3},
    "35% wrong codes, and that given": {"mistyped": 0.35, "code_error": 0.35},
    "35% wrong codes, not given": {"mistyped": 0.35},
    "100 respondents, lists of 2": {"sample_size": 100, "contact_cap": 2},
    "60 respondents": {"sample_size": 60},
    "500 codes": {"hash_size": 500},
    "one seed": {"seeds": 1},
}


def trials(
    network, model, change, sample_size=None, code_error=None, forget_hash_size=False, **faults
):
    """For each survey: both methods' ratios to the truth, and whether our interval held it."""
    rng = keyed_generator(SEED, "faults", network.name, change)
    truth, fieldwork = network.population, replace(FIELDWORK["five contacts"], **faults)
    size = min(sample_size or (500 if truth >= 4000 else 250), truth // 2)
    for _ in range(SURVEYS):
        survey = fieldwork.survey(network, size, rng)
        survey = replace(survey, hash_size=None) if forget_hash_size else survey
        ours = estimate_with(model, survey, 40, rng, Faults(code_error))
        paper = rds.estimate_size(survey, "n3_psi", bootstrap=0, code_error=code_error)
        yield {
            "change": change,
            "network": network.name,
            "ours": (ours.estimate or math.nan) / truth,
            "paper": (paper.estimate or math.inf) / truth,
            "lower": (ours.lower or math.nan) / truth,
            "held": (ours.lower or math.inf) <= truth <= (ours.upper or math.inf),
        }


def stars(hubs: int, seed: int) -> Network:
    """20,000 people, of whom all but the hubs know one or two hubs, and few know anybody else."""
    rng = np.random.default_rng(seed)
    rest = np.arange(hubs, 20_000)
    ends = np.r_[rest, rest[::3]], rng.zipf(1.3, len(rest) + len(rest[::3])) % hubs
    graph = nx.Graph([*zip(*ends, strict=True), *rng.choice(rest, (1000, 2))])
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    network = Network.from_networkx(graph.subgraph(max(nx.connected_components(graph), key=len)))
    return replace(network, name=f"stars {hubs}")


def answered(surveys: pd.DataFrame) -> dict[str, str]:
    given = surveys.dropna(subset="ours")
    return {
        "change": surveys["change"].iloc[0],
        "answered": f"{len(given) / len(surveys):.0%}",
        "bias": f"{given['ours'].median() - 1:+.0%}",
        "error": f"{np.log(given['ours']).abs().median():.2f}",
        "error of n3ψ": f"{np.log(given['paper']).abs().median():.2f}",
        "coverage": f"{given['held'].mean():.0%}",
    }


def declined(surveys: pd.DataFrame) -> dict[str, str]:
    return {
        "change": surveys["change"].iloc[0],
        "declined": f"{len(surveys):,}",
        "bound held": f"{surveys['held'].mean():.1%}",
        "worst network": f"{surveys.groupby('network')['held'].mean().min():.0%}",
        "bound / truth": f"{surveys['lower'].median():.2f}",
    }


def main() -> None:
    rows = [
        row
        for name in NETWORKS
        for change, faults in CHANGES.items()
        for row in trials(load_network(name), model_without(name), change, **faults)
    ]
    for hubs in (20, 50, 100, 200, 500, 1000):
        rows += trials(stars(hubs, SEED), load_model(), "invented networks of stars")
    table = pd.DataFrame(rows)
    changes = [each for _, each in table.groupby("change", sort=False)]
    print(markdown_table(pd.DataFrame(answered(x) for x in changes if x["ours"].count() >= 20)))
    bounds = [each[each["ours"].isna()].dropna(subset="lower") for each in changes]
    bounds.append(pd.concat(bounds).assign(change="all"))
    print(markdown_table(pd.DataFrame(declined(each) for each in bounds if len(each) >= 20)))

    # Cases in which only some surveys pass the guard, so that those are the lucky ones.
    passing = table.groupby(["change", "network"])["ours"].transform(lambda x: x.notna().mean())
    print(answered(table[passing.between(0.1, 0.6)].assign(change="just past the guard")))


if __name__ == "__main__":
    main()

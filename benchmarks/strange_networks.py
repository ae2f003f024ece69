"""What is recommended on networks that are unlike any in the fit of ``calibrated``.

python benchmarks/strange_networks.py    prints the figures on them in benchmarks/README.md
"""

from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd

import rds_core as rds
from rds_core.networks.network import as_network
from rds_core.support.streams import keyed_generator
from rds_papers.real_networks.conditions import FIELDWORK
from rds_papers.text_tables import markdown_table

PEOPLE, SURVEYS = 6400, 40
RESPONDENTS = (70, 90, 400)


def stars(hubs: int, most_ties: int) -> nx.Graph:
    """Hubs who know each other, and all the others know only a few hubs."""
    rng, graph = np.random.default_rng(1), nx.random_regular_graph(4, hubs, seed=1)
    for person in range(hubs, PEOPLE):
        known = rng.choice(hubs, rng.integers(most_ties) + 1)
        graph.add_edges_from((person, int(hub)) for hub in known)
    return graph


NETWORKS = {
    "100 stars": stars(100, 4),
    "200 stars": stars(200, 2),
    "a square grid": nx.grid_2d_graph(80, 80),
    "a ring of cliques": nx.ring_of_cliques(PEOPLE // 16, 16),
    "a tree": nx.full_rary_tree(4, PEOPLE),
    "all know six people": nx.random_regular_graph(6, PEOPLE, seed=1),
}


def trials(name: str) -> Iterator[tuple[str, bool]]:
    """What was given and whether it held, with 0 to 15% wrong codes and 0 to 20% outsiders."""
    network, rng = as_network(NETWORKS[name]), keyed_generator(2018, name)
    for plain in FIELDWORK.values():
        for respondents in RESPONDENTS * SURVEYS:
            faulty = replace(plain, mistyped=0.15 * rng.random(), outsiders=0.2 * rng.random())
            size = rds.estimate_size(
                faulty.survey(network, respondents, rng), "calibrated", rng=rng
            )
            if size.lower is not None:
                what = "only a bound" if size.estimate is None else "an interval"
                yield what, size.lower <= PEOPLE <= (size.upper or np.inf)


def row(name: str) -> dict[str, str]:
    table = pd.DataFrame(trials(name), columns=["what", "held"]).groupby("what")["held"]
    return {"network": name} | {what: f"{held.sum()} of {len(held)}" for what, held in table}


if __name__ == "__main__":
    print("How often the interval or the lower bound holds:\n")
    print(markdown_table(pd.DataFrame(map(row, NETWORKS)).fillna("")))

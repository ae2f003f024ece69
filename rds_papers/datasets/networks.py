"""Twenty real networks, four of them with a real trait. ``sources.csv`` credits each."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from rds_core.networks.network import Network, edges
from rds_core.support.arrays import Ints
from rds_core.support.errors import one_of
from rds_papers.datasets.brightkite import load_brightkite
from rds_papers.datasets.components import largest_component
from rds_papers.datasets.download import locate, sources

NETWORKS = tuple(sources("ties"))


def load_network(name: str, *, trait: bool = False) -> Network:
    """Load a real network, from the folder named by ``RDS_CORE_DATA`` or from a download.

    Args:
        name: One of ``NETWORKS``. ``credit_table()`` says what each one holds. Or "enron", which is
            kept out of every fit of ``calibrated``, as a test.
        trait: Also load the attribute "trait", each person's category as a whole number. Only
            lastfm, deezer, twitch and facebook have one.

    Returns:
        A ``Network`` of the largest component: the largest group of people who can all reach each
        other.

    Raises:
        DataUnavailable: The file is not on this computer and cannot be downloaded.

    >>> from rds_papers.real_networks import load_network
    >>> network = load_network("email_university")
    >>> network.population, network.ties
    (1133, 5451)
    """
    known = sources("ties") | sources("unfitted ties")
    source = known[one_of("network", name, known)]
    network, people = _read(locate(source))
    attributes = {}
    if trait:
        path = locate(sources("trait")[one_of("network with a trait", name, sources("trait"))])
        attributes["trait"] = pd.read_csv(path, index_col="id")["target"].loc[people].to_numpy()
    return Network(network.indptr, network.indices, name, attributes)


@cache
def _read(path: Path) -> tuple[Network, Ints]:
    if path.suffix == ".rdata":
        ties = edges(load_brightkite())
    elif path.suffix == ".graph":  # METIS: after a header, line i lists i's neighbours, from 1
        lines = path.read_text(encoding="ascii").splitlines()[1:]
        ties = np.array([(i, int(j) - 1) for i, line in enumerate(lines) for j in line.split()])
    elif path.suffix == ".csv":
        ties = pd.read_csv(path).to_numpy()
    else:
        ties = pd.read_csv(path, sep=r"\s+", header=None).to_numpy()
    return largest_component(ties[:, 0], ties[:, 1])

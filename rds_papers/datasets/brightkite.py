"""The Brightkite friendship network (Cho, Myers and Leskovec 2011), as Khan et al. prepared it."""

import warnings
from functools import cache
from pathlib import Path

import numpy as np

from rds_core.networks.network import Network, from_edges
from rds_papers.datasets.download import locate, sources


def load_brightkite() -> Network:
    """The 50,886 Brightkite users who have a tie, and their 197,167 ties.

    The file is taken from the folder named by ``RDS_CORE_DATA`` or else downloaded, once.
    Only ids and ties are used, never the users' locations.

    Returns:
        A ``Network``. Its ``labels`` are the users' ids.

    Raises:
        DataUnavailable: The file is not on this computer and cannot be downloaded.

    >>> import rds_core as rds
    >>> network = rds.load_brightkite()
    >>> network.population, network.ties
    (50886, 197167)
    """
    return _read(locate(sources("ties")["brightkite"]))


@cache
def _read(path: Path) -> Network:
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about R classes in the unused table of locations
        pairs = np.asarray(rdata.read_rda(path)["el"], dtype=np.int64)
    labels, people = np.unique(pairs, return_inverse=True)
    people = people.reshape(-1, 2)
    ties = np.unique(people.min(axis=1) * len(labels) + people.max(axis=1))
    indptr, indices = from_edges(len(labels), *np.divmod(ties, len(labels)))
    return Network(indptr, indices, "Brightkite", labels=labels.tolist())

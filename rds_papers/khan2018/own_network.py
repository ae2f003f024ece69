"""The real network of Fig 7: Brightkite, or the reader's own."""

import re
from dataclasses import replace
from pathlib import Path

from rds_core.networks.network import Network
from rds_core.support.display import tell
from rds_core.support.errors import DataUnavailable, InputError
from rds_papers.datasets.brightkite import load_brightkite
from rds_papers.explorer.edge_list import read_edge_list
from rds_papers.khan2018.stand_in import stand_in_network


def real_network(edge_list: str | Path | None = None, stand_in: bool = False) -> Network:
    """Read your own network from a file, or load Brightkite if there is no file.

    Whatever is left out of the file is printed.

    Args:
        edge_list: The path of a text or CSV file with two names on each line, or None.
        stand_in: If Brightkite cannot be downloaded, give a simulated network with its size, mean
            degree and average clustering, whose name says so. Otherwise raise ``DataUnavailable``.

    Returns:
        A ``Network`` in which everybody has a tie. Its ``name`` is the file's, without any sign
        that a page or a plot would read as a command.

    >>> from pathlib import Path
    >>> from rds_papers.khan2018 import real_network
    >>> with Path("example_ties.csv").open("w") as file:
    ...     for line in ("1,2", "2,3", "3,3"):
    ...         print(line, file=file)
    >>> network = real_network("example_ties.csv")
    Left out: 1 tie of a person to themselves.
    >>> network.population, network.ties
    (3, 2)
    """
    if edge_list is None:
        return _brightkite_or_stand_in() if stand_in else load_brightkite()
    try:
        network, notes = read_edge_list(Path(str(edge_list)))
    except InputError as error:
        raise InputError(f"edge_list cannot be used. {error}") from None
    if alone := int((network.degree == 0).sum()):
        notes.append(f"Left out: {alone:,} of the people, who have no tie and cannot be reached.")
        graph = network.to_networkx()
        network = Network.from_networkx(graph.edge_subgraph(graph.edges))
    for note in notes:
        print(note)
    return replace(network, name=re.sub(r"[^\w .-]", "_", network.name))


def _brightkite_or_stand_in() -> Network:
    try:
        return load_brightkite()
    except DataUnavailable as error:
        tell(f"{error} Until then, a simulated network stands in for it.")
        return stand_in_network()

"""Clustering that a slider can set, as in ``explore.html``: ties move into circles of ten."""

import numpy as np

from rds_core.networks.network import Network, edges, from_edges

_CIRCLE, _ROUNDS = 10, 4


def with_circles(network: Network, clustering: float, rng: np.random.Generator) -> Network:
    """Cut this share of the ties, and join their ends again within circles.

    An end that finds no new partner in its circle is joined within its community. So the degrees
    stay, but for a few ends that are left over, and so do the ties between communities.
    """
    size, ties = network.population, edges(network).astype(np.int64)
    community = network.attributes.get("community", np.zeros(size, np.int64))
    place = np.argsort(np.lexsort((rng.random(size), community)))
    circle = community * size + place // _CIRCLE
    cut = (rng.random(len(ties)) < clustering) & (community[ties[:, 0]] == community[ties[:, 1]])
    ends = ties[cut].ravel()
    kept = ties[~cut] @ [size, 1]  # each tie as one number
    for group in [circle] * _ROUNDS + [community] * _ROUNDS:
        ends = ends[np.lexsort((rng.random(len(ends)), group[ends]))]
        pairs = np.sort(ends.reshape(-1, 2))
        keys = pairs @ [size, 1]
        new = np.zeros(len(pairs), bool)
        new[np.unique(keys, return_index=True)[1]] = True
        new &= (pairs[:, 0] != pairs[:, 1]) & (group[pairs[:, 0]] == group[pairs[:, 1]])
        new &= ~np.isin(keys, kept)
        kept = np.append(kept, keys[new])
        ends = pairs[~new].ravel()
    return Network(*from_edges(size, *np.divmod(kept, size)), network.name, network.attributes)

"""The action of a hash on a small network (Fig 4 of Khan et al. 2018)."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np
import seaborn as sns
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from scipy.spatial.distance import pdist

from rds_core.support.arrays import Floats, Ints
from rds_field.plots.layers import colours_of
from rds_field.plots.style import GREY, INK, PALETTE, new_figure

_CLEARANCE = 0.2  # in a picture that is 2 wide, a person's circle has a radius of about 0.13
_MOVES = 1500
_MOST_PEOPLE = 40  # more do not fit without crowding


def hashing_figure(
    graph: nx.Graph, codes: Mapping[Hashable, int], hash_size: int, palette: Any = PALETTE
) -> Figure:
    """The people by name, the map from people to codes, and the same people by code alone.

    Args:
        graph: A small networkx graph. More than 40 people do not fit well.
        codes: Each person's code, a whole number from 0 to ``hash_size - 1``.
        hash_size: The number of possible codes.
        palette: The colours of the codes that several people share.

    Returns:
        A figure of three panels.

    >>> import networkx as nx
    >>> from rds_papers.khan2018 import hashing_figure
    >>> figure = hashing_figure(nx.cycle_graph("abcd"), {"a": 0, "b": 2, "c": 1, "d": 2}, 3)
    >>> [text.get_text() for text in figure.axes[2].texts]  # b and d now look the same
    ['#0', '#2', '#1', '#2']
    """
    figure, (named, middle, coded) = new_figure(1, 3, size=(10, 4.8), width_ratios=(3, 2.2, 3))
    places = _clear_layout(graph)
    holders = Counter(codes.values())
    shared = sorted(code for code, count in holders.items() if count > 1)
    colours = colours_of(shared, palette)
    tints = {code: sns.light_palette(colour)[3] for code, colour in colours.items()}
    style = {"edge_color": GREY, "edgecolors": INK, "node_size": 520, "font_size": 9}
    nx.draw_networkx(graph, places, ax=named, node_color="white", **style)
    labels = {person: f"#{codes[person]}" for person in graph}
    fill = [to_hex(tints.get(codes[person], "white")) for person in graph]
    nx.draw_networkx(graph, places, ax=coded, labels=labels, node_color=fill, **style)

    left = dict(zip(graph, np.linspace(1, 0, len(graph)), strict=True))
    right = np.linspace(1, 0, hash_size)
    for person, height in left.items():
        ends, ink = ((0.05, height), (0.92, right[codes[person]])), colours.get(codes[person], GREY)
        middle.add_patch(FancyArrowPatch(*ends, arrowstyle="-|>", mutation_scale=9, color=ink))
        middle.text(0, height, str(person), ha="right", va="center", fontsize=9)
    for code, height in enumerate(right):
        ink = INK if holders[code] else GREY
        middle.text(0.95, height, f"#{code}", va="center", fontsize=9, color=ink)
    middle.set(xlim=(-0.2, 1.25), ylim=(-0.05, 1.05))
    titles = ("Identifiable people V", f"Hash ψ into {hash_size} codes", "Anonymized people")
    for axes, title in zip((named, middle, coded), titles, strict=True):
        axes.set_title(title)
        axes.set_axis_off()
    figure.supxlabel("People in the same colour share a code and cannot be told apart.", size=10)
    return figure


def _clear_layout(graph: nx.Graph) -> dict[Hashable, Floats]:
    """A layout in which ties keep away from other people, as far as small random moves find one."""
    places = nx.kamada_kawai_layout(graph)
    if len(graph) > _MOST_PEOPLE:
        return places
    points = np.array(list(places.values()))
    ties = np.argwhere(np.triu(nx.to_numpy_array(graph)))
    rng, crowding = np.random.default_rng(0), _crowding(points, ties)
    for _ in range(_MOVES):
        moved, person = points.copy(), rng.integers(len(points))
        moved[person] = np.clip(moved[person] + rng.normal(0, 0.2, 2), -1, 1)
        if crowding and (after := _crowding(moved, ties)) < crowding:
            points, crowding = moved, after
    return dict(zip(graph, points, strict=True))


def _crowding(points: Floats, ties: Ints) -> float:
    """How far people reach into ties that are not theirs, and into each other. 0 if nobody does."""
    start, along = points[ties[:, 0]], points[ties[:, 1]] - points[ties[:, 0]]
    offset = points[:, None] - start
    nearest = np.clip((offset * along).sum(axis=2) / (along**2).sum(axis=1), 0, 1)
    to_ties = np.linalg.norm(offset - nearest[..., None] * along, axis=2)
    to_ties[ties.T, np.arange(len(ties))] = np.inf
    distances = np.r_[to_ties.ravel(), pdist(points) / 1.7]
    return float(np.maximum(_CLEARANCE - distances, 0).sum())

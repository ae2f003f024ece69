"""A town that is small enough to count by hand, and its picture."""

from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx
import seaborn as sns
from matplotlib.figure import Figure

from rds_field.plots.style import BLUE, GREEN, INK, ORANGE, RED, new_figure

_MAP = """
. . . 12 . . . . 13 . . . . . 14 . . . . . 15
. . . 0 . . . . . . 4 . . . . . . 8 . . .
. 1 . . . 2 . . 5 . . . 6 . . 9 . . . 10 .
. 3 . . . . . . . . . . 7 . . . . . . 11 .
16 . . . 17 . . . 18 . . . . . 19 . . 20 . . 21
. . 22 . . . . . . . . 23 . . . . . . . . .
"""
_TIES = """
0-1 0-2 1-3 4-5 4-6 6-7 8-9 8-10 10-11 1-2 5-7 2-5 6-9 0-12 2-17 3-16 3-17 4-13 4-14 5-18 7-19 8-14
9-19 9-20 11-21 12-13 13-14 14-15 16-17 16-22 17-22 17-18 18-23 19-23 19-20 20-21
"""


def small_town() -> nx.Graph:
    """A town that is small enough to count by hand.

    Returns:
        A networkx graph of 24 people, numbered from 0, and their 36 ties. Each person has a
        ``place`` in the picture.

    >>> from rds_papers.khan2018 import small_town
    >>> town = small_town()
    >>> len(town), town.number_of_edges(), list(town[0])  # the last are the contacts of person 0
    (24, 36, [1, 2, 12])
    """
    town = nx.empty_graph(24)
    town.add_edges_from(tuple(map(int, tie.split("-"))) for tie in _TIES.split())
    for row, line in enumerate(_MAP.strip().splitlines()):
        for column, person in enumerate(line.split()):
            if person != ".":
                town.nodes[int(person)]["place"] = (column, -row)
    return town


def town_figure(
    town: nx.Graph,
    recruiter_of: Mapping[int, int | None],
    title: str,
    *,
    marked: Iterable[tuple[int, int]] = (),
    labels: Mapping[int, Any] | None = None,
) -> Figure:
    """The town, with a colour for each recruitment tree and a black arrow to each recruit.

    Args:
        town: The result of ``small_town``, or another graph whose nodes have a ``place`` (x, y).
        recruiter_of: The respondents in order of interview, each with their recruiter, or None for
            a seed. There are three colours, which repeat.
        title: The title of the figure.
        marked: Pairs of people. A red arrow goes from the first to the second.
        labels: What to show for each person, in place of their number.

    Returns:
        A figure of one panel.

    >>> from rds_papers.khan2018 import small_town, town_figure
    >>> figure = town_figure(small_town(), {0: None, 1: 0, 2: 0}, "One tree", marked=[(1, 2)])
    >>> len(figure.axes[0].patches)  # the arrows: two recruitments and one match
    3
    """
    figure, axes = new_figure(size=(7.5, 3.7))
    places = dict(town.nodes(data="place"))
    tints = [sns.light_palette(colour)[2] for colour in (BLUE, ORANGE, GREEN)]
    fill: dict[int, Any] = dict.fromkeys(town, (1, 1, 1))
    for person, recruiter in recruiter_of.items():
        if recruiter is None:
            tints.append(tints.pop(0))
        fill[person] = tints[-1] if recruiter is None else fill[recruiter]
    circles: dict[str, Any] = {"node_size": 560, "ax": axes}
    look = {"node_color": list(fill.values()), "edgecolors": INK, "edge_color": "0.7"}
    nx.draw_networkx(town, places, labels=labels, font_size=9, **look, **circles)
    recruited = [(by, person) for person, by in recruiter_of.items() if by is not None]
    for pairs, colour in ((recruited, INK), (list(marked), RED)):
        nx.draw_networkx_edges(nx.DiGraph(pairs), places, edge_color=colour, width=1.8, **circles)
    axes.set_title(title)
    axes.set_axis_off()
    return figure

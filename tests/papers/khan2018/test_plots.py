"""What the 2018 figures draw, against the small tables that they are given."""

import itertools

import drawn
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import seaborn as sns
import seaborn.objects as so
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose

import rds_core as rds
from rds_field.plots import FAMILY_COLOURS
from rds_papers import khan2018


def table(**settings):
    """Every combination, in order, each with its own box."""
    rows = pd.DataFrame(itertools.product(*settings.values()), columns=list(settings))
    middle = 1000.0 + 37 * rows.index
    offsets = {"low": -500, "q1": -100, "median": 0, "q3": 200, "high": 700}
    return rows.assign(**{name: middle + offset for name, offset in offsets.items()}, iqr=300)


def published(boxes):
    return boxes.assign(**{f"published_{name}": boxes[name] + 11 for name in khan2018.QUARTILES})


def assert_boxes(axes, rows):
    """From left to right, the panel holds these rows' boxes, whiskers and medians."""
    boxes = drawn.boxes(axes)
    assert_allclose(boxes[:, 1:], rows[["q1", "q3"]])
    assert_allclose(drawn.ranges(axes), np.c_[boxes[:, 0], rows[["low", "high"]]])
    assert_allclose(drawn.dashes(axes), np.c_[boxes[:, 0], rows["median"]])
    bottom, top = axes.get_ylim()
    assert bottom <= rows["low"].min() and rows["high"].max() <= top
    if "published_median" in rows:
        for line, name in zip(drawn.curves(axes), ["median", "q1", "q3"], strict=True):
            points = np.array(sorted(map(tuple, line.get_xydata())))
            assert_allclose(points, np.c_[boxes[:, 0], rows[f"published_{name}"]])
    return boxes[:, 0]


def headings(axes):
    return [(x, text) for x, y, text in drawn.notes(axes) if y > 1]


@pytest.mark.parametrize(
    ("across", "heading", "overlay"),
    [("sample_size", "sample size r = {}", False), ("hash_size", "|Ω| = {} codes", True)],
)
def test_the_box_grids(across, heading, overlay):
    families = ["poisson", "lognormal"]
    boxes = table(
        population=[900, 1500], **{across: [250, 2000]}, mean_degree=[3, 10], family=families
    )
    boxes = published(boxes) if overlay else boxes
    shuffled = boxes.sort_values(
        ["population", across, "mean_degree"], ascending=False, kind="stable"
    )
    figure = khan2018.box_grid(shuffled, across, "A title")
    for axes, (population, rows) in zip(figure.axes, boxes.groupby("population"), strict=True):
        x = assert_boxes(axes, rows)
        assert np.floor(x).tolist() == [0] * 4 + [1] * 4  # a panel is 1 wide
        assert drawn.box_colours(axes) == [FAMILY_COLOURS[name] for name in rows["family"]]
        assert drawn.levels(axes) == [population]
        assert axes.get_ylabel() == f"Estimated size\n(true size {population:,})"
    assert headings(figure.axes[0]) == [(0.5, heading.format(250)), (1.5, heading.format("2,000"))]
    labels = sorted(zip(axes.get_xticks(), drawn.ticks(axes.xaxis), strict=True))
    assert [text for _, text in labels] == ["3", "10", "3", "10"]
    assert_allclose([place for place, _ in labels], x.reshape(4, 2).mean(axis=1))
    keys = [
        "Poisson",
        "Lognormal",
        "True size",
        *["Published median", "Published quartiles"] * overlay,
    ]
    assert drawn.legend(figure) == keys
    colours = [to_hex(key.get_facecolor()).upper() for key in figure.legends[0].get_patches()]
    assert colours == [FAMILY_COLOURS[name] for name in families]
    assert figure.get_suptitle() == "A title"


def test_a_reader_can_filter_the_boxes_and_join_them():
    families = pd.CategoricalDtype(["lognormal", "poisson", "exponential"])
    parts = [
        table(population=[size], sample_size=[250], mean_degree=[3], family=families.categories)
        for size in (900, 1500)
    ]
    boxes = pd.concat(parts).astype({"family": families}).query("family != 'lognormal'")
    figure = khan2018.box_grid(boxes, "sample_size", "")
    for axes, (_, rows) in zip(figure.axes, boxes.groupby("population"), strict=True):
        assert_boxes(axes, rows)
        assert drawn.box_colours(axes) == [FAMILY_COLOURS["poisson"], FAMILY_COLOURS["exponential"]]
    assert drawn.legend(figure) == ["Poisson", "Exponential", "True size"]


def test_one_networks_boxes_can_be_filtered_to_one_estimator_but_not_to_none():
    boxes = table(estimator=["n2_psi", "n3_psi"], hash_size=[2000], sample_size=[100, 200])
    boxes = boxes.astype({"estimator": "category"}).query("estimator == 'n3_psi'")
    (axes,) = khan2018.network_boxes(boxes, 1000, "").axes
    assert_boxes(axes, boxes)
    assert headings(axes) == [(0.5, "(a) n3ψ, |Ω| = 2,000 codes")]
    with pytest.raises(rds.InputError, match="no rows"):
        khan2018.network_boxes(boxes[:0], 1000, "")


def test_a_reader_can_restyle_the_boxes():
    boxes = table(population=[900], sample_size=[250], mean_degree=[3, 5], family=["poisson"])
    with sns.axes_style("darkgrid"):
        figure = khan2018.box_grid(
            boxes, "sample_size", "", "Set2", box=so.Bars(alpha=0.5, edgewidth=0)
        )
    (axes,) = figure.axes
    assert drawn.box_colours(axes) == ["#66C2A5"] * 2
    assert axes.collections[1].get_facecolor()[0, 3] == 0.5
    assert to_hex(axes.get_facecolor()) == "#eaeaf2"


@pytest.mark.parametrize("failed", [[1], [0, 1], [0, 1, 2, 3]])
def test_a_setting_without_an_estimate_leaves_its_place_empty(failed):
    boxes = table(population=[900, 1500], sample_size=[9], mean_degree=[3, 5], family=["poisson"])
    boxes.loc[failed, "low":"iqr"] = np.nan
    figure = khan2018.box_grid(boxes, "sample_size", "")
    for axes, (population, rows) in zip(figure.axes, boxes.groupby("population"), strict=True):
        kept = rows["median"].notna().to_numpy()
        expected = np.c_[figure.axes[-1].get_xticks(), rows[["q1", "q3"]]][kept]
        assert_allclose(drawn.boxes(axes).reshape(-1, 3), expected)
        assert drawn.levels(axes) == [population]


def test_fig7():
    settings = {
        "estimator": ["n2_psi", "n3_psi"],
        "hash_size": [99, 2000],
        "sample_size": [50, 1000],
    }
    boxes = published(table(**settings))
    figure = khan2018.network_boxes(boxes, 1234, "Fig 7")
    for axes, (_, rows) in zip(figure.axes, boxes.groupby("estimator"), strict=True):
        x = assert_boxes(axes, rows)
        assert drawn.levels(axes) == [1234]
    assert [text for axes in figure.axes for _, text in headings(axes)] == [
        "(a) n2ψ, |Ω| = 99 codes",
        "(b) n2ψ, |Ω| = 2,000 codes",
        "(c) n3ψ, |Ω| = 99 codes",
        "(d) n3ψ, |Ω| = 2,000 codes",
    ]
    assert_allclose(axes.get_xticks(), x)
    assert drawn.ticks(axes.xaxis) == ["50", "1,000"] * 2
    assert drawn.legend(figure)[0] == "True size (1,234)"


def test_fig8():
    sizes, codes, populations = [250, 1000], [500, 2000], [5000, 9000]
    rows = [(p, f"n{k}", r, None) for k, p in enumerate("abc", 1) for r in sizes]
    rows += [(p, name, 250, h) for p, name in [("d", "n2_psi"), ("e", "n3_psi")] for h in codes]
    rows += [("f", "n3_psi", r, h) for r in sizes for h in codes]
    rates = pd.DataFrame(rows, columns=["panel", "estimator", "sample_size", "hash_size"])
    rates = rates.astype({"hash_size": "Int64"}).merge(
        pd.Series(populations, name="population"), "cross"
    )
    rates = rates.assign(failure_rate=rates.index / 100, published_failure_rate=rates.index / 90)
    figure = khan2018.failure_figure(rates, "Fig 8")
    for axes, (letter, panel) in zip(figure.axes[:5], rates.groupby("panel"), strict=False):
        *lines, circles = drawn.curves(axes)
        points = np.concatenate([line.get_xydata() for line in lines])
        assert_allclose(points, panel[["population", "failure_rate"]])
        assert_allclose(circles.get_xydata(), panel[["population", "published_failure_rate"]])
        names = ["r = 250", "r = 1,000"] if letter in "abc" else ["|Ω| = 500", "|Ω| = 2,000"]
        assert drawn.legend(axes) == [*names, "published"]
        keys = axes.get_legend().get_lines()[:2]
        assert [key.get_color() for key in keys] == [line.get_color() for line in lines]
        assert axes.get_ylim()[1] > circles.get_ydata().max()
    assert [axes.get_title() for axes in figure.axes] == [
        *("(a) n1", "(b) n2", "(c) n3", "(d) n2ψ, r = 250", "(e) n3ψ, r = 250"),
        *("|Ω| = 500 codes", "|Ω| = 2,000 codes"),
    ]
    assert [text.get_text()[:7] for text in figure.texts] == ["Fig 8", "(f) n3ψ"]
    left, right = figure.axes[5:]
    assert_allclose(left.collections[0].get_array(), [[0.21, 0.25], [0.20, 0.24]])
    assert [text for *_, text in drawn.notes(right)] == ["23.0%", "22.0%", "27.0%", "26.0%"]
    assert (drawn.ticks(left.xaxis), drawn.ticks(left.yaxis)) == (
        ["250", "1,000"],
        ["9,000", "5,000"],
    )


def test_the_families():
    defined = table(population=[1000], family=["poisson", "lognormal"], mean_degree=[3, 5])
    pooled = defined.assign(median=900, iqr=500)
    figure = khan2018.family_figure(defined, pooled, "Families")
    shown = [np.array([line.get_xydata() for line in drawn.curves(axes)]) for axes in figure.axes]
    assert_allclose(shown[0], [[[3, 0], [5, 0.037]], [[3, 0.074], [5, 0.111]]])
    assert_allclose([panel[..., 1].mean() for panel in shown[1:]], [-0.1, 0.3, 0.5])
    assert [axes.get_title() for axes in figure.axes[:2]] == ["As defined", "As published"]
    assert drawn.levels(figure.axes[0]) == drawn.levels(figure.axes[1]) == [0]
    assert drawn.legend(figure) == ["Poisson", "Lognormal"]


def test_brightkite():
    star = rds.Network.from_networkx(nx.star_graph(3))
    rates = pd.DataFrame({"within": [8.0, 2.5], "across": [2.0, 3.0]}, ["real", "rewired"])
    boxes = table(network=["real", "rewired"], estimator=["n2_psi", "n3_psi"])
    degrees, matching, estimates = khan2018.clustering_figure(star, rates, boxes).axes
    assert_allclose(drawn.dots(degrees), [[1, 4], [3, 1]])
    assert [list(bars.datavalues) for bars in matching.containers] == [[8, 2.5], [2, 3]]
    assert drawn.legend(matching) == ["within", "across"]
    assert drawn.ticks(matching.xaxis) == ["real", "rewired"]
    assert_allclose(assert_boxes(estimates, boxes), estimates.get_xticks(), atol=1e-9)
    assert drawn.ticks(estimates.xaxis) == [
        "n2ψ\nreal",
        "n3ψ\nreal",
        "n2ψ\nrewired",
        "n3ψ\nrewired",
    ]
    assert drawn.levels(estimates) == [4]


def test_fig4():
    named, middle, coded = khan2018.hashing_figure(nx.path_graph(3), {0: 2, 1: 0, 2: 2}, 3).axes
    assert [text.get_text() for text in named.texts] == ["0", "1", "2"]
    assert [text.get_text() for text in coded.texts] == ["#2", "#0", "#2"]
    assert [a.get_position() for a in named.texts] == [a.get_position() for a in coded.texts]
    first, alone, last = map(to_hex, coded.collections[0].get_facecolor())
    assert first == last != alone == "#ffffff"
    at = {(x > 0.5, y): text for x, y, text in drawn.notes(middle)}
    arrows = [arrow._posA_posB for arrow in middle.patches]
    pairs = [(at[False, start[1]], at[True, end[1]]) for start, end in arrows]
    assert pairs == [("0", "#2"), ("1", "#0"), ("2", "#2")]


def ties_behind_people(axes, graph):
    """The pairs of a tie and another person whose circle it touches, as drawn."""
    axes.figure.draw_without_rendering()
    (circles,) = [each for each in axes.collections if isinstance(each, PathCollection)]
    place = dict(zip(graph, axes.transData.transform(circles.get_offsets()), strict=True))
    radius = circles.get_sizes()[0] ** 0.5 / 2 * axes.figure.dpi / 72
    return [
        (u, v, other)
        for u, v in graph.edges
        for other in graph.nodes - {u, v}
        if min(np.hypot(*(np.linspace(place[u], place[v], 99) - place[other]).T)) < radius
    ]


@pytest.mark.parametrize("seed", [2018, 1, 2])
def test_no_tie_of_fig4_passes_behind_a_person(seed):
    graph = rds.random_network("poisson", 14, 3, rng=seed).to_networkx()
    figure = khan2018.hashing_figure(graph, {person: person % 12 for person in graph}, 12)
    assert ties_behind_people(figure.axes[0], graph) == []


def test_the_small_town():
    town, recruiter_of = khan2018.small_town(), {0: None, 1: 0, 4: None, 5: 4, 7: 5}
    (axes,) = khan2018.town_figure(town, recruiter_of, "", marked=[(2, 5)], labels={3: "x"}).axes
    assert (len(town), town.number_of_edges()) == (24, 36)
    assert ties_behind_people(axes, town) == []
    fill = [to_hex(colour) for colour in axes.collections[0].get_facecolor()]
    assert "#ffffff" != fill[0] == fill[1] != fill[4] == fill[5] == fill[7] != "#ffffff"
    assert fill.count("#ffffff") == 19
    person_at = {place: person for person, place in town.nodes(data="place")}
    arrows = [[person_at[tuple(end)] for end in arrow._posA_posB] for arrow in axes.patches]
    assert arrows == [[0, 1], [4, 5], [5, 7], [2, 5]]
    colours = [to_hex(arrow.get_edgecolor()) for arrow in axes.patches]
    assert colours == ["#222222"] * 3 + ["#d55e00"]
    assert drawn.notes(axes) == [(*town.nodes[3]["place"], "x")]


def test_convergence():
    shares = np.linspace(0.5, 1.5, 101)
    trials = [
        pd.DataFrame({"case": "b", "population": 100, "estimate": 200 * shares}),
        pd.DataFrame({"case": "b", "population": 1000, "estimate": 1000 * shares}),
        pd.DataFrame({"case": "a", "population": 100, "estimate": [70, np.nan]}),
        pd.DataFrame({"case": "a", "population": 1000, "estimate": [500, np.nan, np.nan, np.nan]}),
    ]
    first, second = khan2018.convergence_figure(trials, "n2").axes
    assert (first.get_title(), second.get_title(), first.get_ylabel()) == (
        "b",
        "a",
        "n2 / true size",
    )
    assert_allclose(drawn.curves(first)[0].get_ydata(), [2, 1])
    band = first.collections[0].get_paths()[0].vertices[:, 1]
    assert set(band.round(6)) == {1.1, 2.9, 0.55, 1.45}
    assert (drawn.ticks(first.xaxis), drawn.levels(first)) == (["100", "1,000"], [1])
    assert khan2018.convergence_table(trials).T.to_dict("list") == {
        "b": ["1.00", "0.55 to 1.45", "0%", "0%"],
        "a": ["0.50", "0.50 to 0.50", "75%", "50%"],
    }


def test_the_finding_of_a_grid():
    boxes = table(population=[1000], sample_size=[250, 750], mean_degree=[3], family=["poisson"])
    boxes = boxes.assign(estimator="n3_psi", median=[800, 1100], iqr=[400, 100])
    assert khan2018.accuracy_in_words(boxes, "sample_size") == (
        "The median of n3ψ is typically 15.0% from the true size. At worst it is off by -20%. "
        "That is with 250 respondents and 1,000 people, in Poisson networks of mean degree 3. The "
        "spread is the height of a box, as a share of the true size. It is typically 40% with 250 "
        "respondents and 10% with 750 respondents."
    )
    assert "no estimate" in khan2018.accuracy_in_words(boxes.assign(median=np.nan), "sample_size")


def test_the_finding_of_a_published_figure():
    numbers = pd.DataFrame(
        {
            "source": ["Fig 1"] * 6 + ["Fig 2"],
            "as_published_verdict": ["agrees"] * 3 + ["close"] * 2 + ["differs", "agrees"],
            "as_defined_verdict": ["agrees"] + ["differs"] * 5 + ["agrees"],
        }
    )
    assert khan2018.verdicts_in_words(numbers, "Fig 1") == (
        "As published, we reproduce 3 of the 6 numbers of Fig 1 within Monte Carlo error (close: "
        "2; different: 1). By the paper's text alone, we reproduce 1."
    )

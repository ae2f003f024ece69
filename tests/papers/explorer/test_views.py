import re
from base64 import b64decode
from dataclasses import replace
from datetime import UTC, datetime
from statistics import harmonic_mean, mean

import networkx as nx
import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter

import rds_core as rds
from rds_papers.explorer.circles import with_circles
from rds_papers.explorer.many_surveys import Explorer
from rds_papers.explorer.planner import Planner
from rds_papers.explorer.plots import plot_estimates
from rds_papers.explorer.scenario import Scenario, simulate
from rds_papers.explorer.steps import Stepper

SMALL = Scenario(population=1000, sample_size=150, communities=2, hash_size=2000, surveys=5)


def upload(explorer, content):
    file = {"name": "ties.csv", "type": "", "size": len(content), "content": memoryview(content)}
    explorer.upload.value = [file | {"last_modified": datetime.now(UTC)}]


def test_the_estimates_centre_on_the_truth():
    medians = simulate(Scenario()).estimates.median()
    assert list(medians.index) == ["n1", "n2", "n3", "n2_psi", "n3_psi"]
    assert np.allclose(medians, 10_000, rtol=0.06)


@pytest.mark.parametrize(
    "change",
    {
        "family": "exponential", "population": 2000, "mean_degree": 7, "communities": 4,
        "cross_probability": 0.1, "sample_size": 100, "seeds": 3, "coupons": 3, "seed_bias": 1,
        "hash_size": 500, "contact_cap": 2, "seed": 1, "clustering": 0.5, "code_error": 0.2,
        "outsiders": 0.2,
    }.items(),
    ids=str,
)  # fmt: skip
def test_every_setting_reaches_both_the_estimates_and_the_trees(change):
    before, after = simulate(SMALL), simulate(replace(SMALL, **dict([change])))
    assert not before.estimates.equals(after.estimates)
    assert not np.array_equal(before.survey.contact_codes, after.survey.contact_codes)


@pytest.mark.parametrize(
    ("change", "n2", "n3"),
    [
        ({"code_error": 0.2}, 1.25, 1.25),
        ({"outsiders": 0.2}, 1.25, 1.25),
        ({"communities": 4, "cross_probability": 0}, 0.25, 0.25),
        ({"communities": 4, "cross_probability": 0, "seed_bias": 0.2}, 0.25, 0.25),
    ],
    ids=str,
)
def test_a_fault_moves_the_estimates_as_far_as_arithmetic_says(change, n2, n3):
    scenario = Scenario(mean_degree=10, methods=("n2", "n3_psi"), surveys=100, **change)
    assert np.allclose(simulate(scenario).estimates.median() / 10_000, [n2, n3], rtol=0.07)


def test_short_codes_add_chance_matches_and_widen_only_the_rows_that_use_codes():
    long, short = (simulate(Scenario(hash_size=size, surveys=60)) for size in (10**6, 1000))
    assert long.real_matches == short.real_matches > 10 * long.chance_matches
    assert short.chance_matches / short.real_matches == pytest.approx(10_000 / 1000, rel=0.4)
    before, after = (each.estimates.quantile([0.25, 0.75]).diff().iloc[1] for each in (long, short))
    assert (after / before)[["n2", "n3"]].tolist() == [1, 1]
    assert (after / before)[["n2_psi", "n3_psi"]].min() > 1.5


def test_circles_keep_degrees_and_communities_and_close_triangles():
    plain = rds.random_network("poisson", 2002, 8, communities=2, cross_probability=0.1, rng=1)
    circled = with_circles(plain, 0.5, np.random.default_rng(1))
    before, after = plain.to_networkx(), circled.to_networkx()
    assert np.mean(circled.degree == plain.degree) > 0.99
    assert 2 * after.number_of_edges() == circled.degree.sum() and not nx.number_of_selfloops(after)
    crossing = [
        {tie for tie in map(frozenset, graph.edges) if min(tie) < 1001 <= max(tie)}
        for graph in (before, after)
    ]
    assert crossing[0] == crossing[1] != set()
    assert nx.transitivity(before) < 0.01 < 0.06 < nx.transitivity(after)


def test_each_scenario_shows_three_controls_and_starts_from_the_defaults(tmp_path):
    explorer = Explorer(surveys=5)
    shown, more = explorer.children[:2]
    assert more.selected_index is None
    for name in explorer.scenario.options[::-1]:
        explorer.controls["coupons"].value = 3
        explorer.scenario.value = name
        assert len(shown.children) == 1 + 3 and explorer.controls["coupons"].value == 0
        assert {*shown.children[1:], *more.children[0].children} == set(explorer.controls.values())
        assert ("calibrated" in explorer.numbers.value) == (name == "Faults of fieldwork")
        assert (explorer.controls["clustering"].value > 0) == (name == "Friends of friends")


def test_an_own_network_is_neither_dropped_nor_shown_under_a_scenario_that_it_lacks():
    explorer = Explorer(surveys=5)
    explorer.scenario.value = "Seeds from one community"
    upload(explorer, "".join(f"{k},{k + 1}\n" for k in range(599)).encode())
    assert explorer.scenario.value == "The paper's setting"
    assert "Your network: 600 people" in explorer.numbers.value

    explorer.scenario.value = "Friends of friends"
    assert "A random network: 10,000 people" in explorer.numbers.value
    explorer.controls["family"].value = "own"
    assert "builds its own network" in explorer.message.value and not explorer.numbers.value
    explorer.controls["clustering"].value = 0.8
    explorer.reset.click()
    assert explorer.controls["clustering"].value == 0.5 and "A random" in explorer.numbers.value

    explorer.scenario.value = "Short codes"
    assert "Your network: 600 people" in explorer.numbers.value
    explorer.reset.click()
    assert "Your network: 600 people" in explorer.numbers.value


def test_the_planners_fields_give_the_plan_and_no_stale_one():
    planner = Planner(400, 8, precision=0.4, contact_cap=5, family="lognormal", rng=1)
    planner.controls["population"].value = 500
    planner.button.click()
    plan = rds.plan_study(500, 8, precision=0.4, contact_cap=5, family="lognormal", rng=1)
    assert plan._repr_html_() in planner.numbers.value
    planner.controls["seeds"].value = 1
    assert not planner.numbers.value and planner.picture.layout.display == "none"
    planner.button.click()
    assert "seeds" in planner.message.value and not planner.numbers.value


def test_impossible_settings_get_a_sentence_in_place_of_the_picture():
    explorer = Explorer(surveys=5)
    first = explorer.picture.value
    explorer.controls["population"].value = 200
    assert "sample size (500) cannot be larger than the population (200)" in explorer.message.value
    assert explorer.picture.layout.display == "none" and not explorer.numbers.value

    explorer.controls["sample_size"].value = 100
    assert explorer.picture.layout.display != "none" and explorer.picture.value != first
    assert "cannot" not in explorer.message.value and "200 people" in explorer.numbers.value
    explorer.controls["seeds"].value = 1
    assert "5 of 5" in explorer.numbers.value and "two recruitment trees" in explorer.numbers.value
    assert "nan" not in explorer.numbers.value


def test_reset_brings_back_the_first_picture_and_draws_once(monkeypatch):
    explorer = Explorer(surveys=5)
    first, draw, draws = explorer.picture.value, explorer.draw, []
    explorer.controls["population"].value = 200
    explorer.controls["coupons"].value = 3
    explorer.again.click()
    monkeypatch.setattr(explorer, "draw", lambda: draws.append(1) or draw())
    explorer.reset.click()
    assert explorer.picture.value == first and len(draws) == 1
    assert all(
        re.fullmatch(r"[\w ]+ \(.+\)", each.description) for each in explorer.controls.values()
    )
    forms, _ = DisplayFormatter().format(explorer)
    assert b64decode(forms["image/png"]) == first and "dashed line" in forms["text/plain"]


def test_a_users_own_network_is_surveyed(tmp_path):
    graph = nx.random_regular_graph(4, 700, seed=1)
    nx.write_edgelist(graph, tmp_path / "ties.txt")
    explorer = Explorer(tmp_path / "ties.txt", surveys=5)
    assert "700 people, mean degree 4.0" in explorer.numbers.value
    assert explorer.controls["population"].layout.display == "none"

    upload(explorer, b"1,2\n<b>\n")
    assert "Line 2" in explorer.message.value
    upload(explorer, "".join(f"{k},{k + 1}\n" for k in range(599)).encode())
    assert "600 people" in explorer.numbers.value
    explorer.controls["family"].value = "poisson"
    assert "10,000 people" in explorer.numbers.value
    assert "absent.csv" in Explorer(tmp_path / "absent.csv").message.value


def test_failures_and_estimates_off_the_scale_are_counted_in_the_picture():
    figure = plot_estimates({"some": [90, 95, 100, 105, 110, 1e6, np.nan], "none": [np.nan]}, 100)
    notes = [text.get_text() for text in figure.axes[0].texts]
    assert notes == ["1 failed, 1 too large to show", "1 failed"]


def test_every_estimate_its_median_its_middle_half_and_the_truth_are_drawn():
    rows = {"n3_psi": [80, 90, 100, 130, 170, np.nan], "other": [10, 20, 60]}
    (axes,) = plot_estimates(rows, 120).axes
    assert [text.get_text() for text in axes.get_yticklabels()] == ["n3ψ", "other"]
    x, y = axes.collections[0].get_offsets().T
    assert x.tolist() == [80, 90, 100, 130, 170, 10, 20, 60]
    assert y.round().tolist() == [0] * 5 + [1] * 3
    lines = [line.get_xydata().tolist() for line in axes.lines]
    assert lines[:3] == [[[100, 0], [20, 1]], [[90, 0], [130, 0]], [[15, 1], [40, 1]]]
    assert list(axes.lines[3].get_xdata()) == [120, 120] and axes.get_xlim() == (0, 240)


def test_the_steps_draw_each_estimate_so_far_and_the_truth():
    stepper = Stepper()
    stepper.step.value = 25
    line, truth = stepper.draw()[0].axes[1].lines
    found = [[size, each.estimate] for size, each in stepper.results.items() if each.estimate]
    assert line.get_xydata().tolist() == [point for point in found if point[0] <= 25] != []
    assert list(truth.get_ydata()) == [60, 60]


def test_each_step_adds_one_respondent_and_shows_a_literal_count():
    stepper = Stepper()
    graph, whole = stepper.network.to_networkx(), stepper.surveys[30]
    for size, survey in stepper.surveys.items():
        assert survey.code.tolist() == whole.code[:size].tolist()
        assert survey.recruiter.tolist() == whole.recruiter[:size].tolist()
    assert "no estimate yet" in stepper.numbers.value and stepper.back.disabled

    stepper.step.value = 19
    stepper.forward.click()
    people = whole.code[:20].tolist()
    used = [{people[i], people[j]} for i, j in enumerate(whole.recruiter[:20]) if j >= 0]
    ends = [other for one in people for other in graph[one] if {one, other} not in used]
    matches, degrees = sum(end in people for end in ends), [graph.degree[one] for one in people]
    estimate = (mean(degrees) - 1) / harmonic_mean(degrees) * 20 * len(ends) / matches
    for shown in (f"R = {len(ends)}<", f"M = {matches}<", f">{estimate:.0f} people"):
        assert shown in stepper.numbers.value
    stepper.reset.click()
    assert "r = 2<" in stepper.numbers.value


def test_networks_surveys_and_estimates_show_as_summaries():
    graph = nx.random_regular_graph(4, 1500, seed=1)
    graph.name = "<town>"
    network = rds.Network.from_networkx(graph)
    survey = rds.recruit(network, 300, rng=1).anonymize(32_000, rng=2)
    size = rds.estimate_size(survey, "n3_psi", rng=3)
    for value, facts in (
        (network, ["1,500", "3,000", "mean 4.00"]),
        (survey, ["respondents", "300", "32,000"]),
        (size, [f"{size.estimate:,.0f}", f"{size.lower:,.0f} to {size.upper:,.0f}"]),
    ):
        forms, _ = DisplayFormatter().format(value)
        assert all(fact in forms[kind] for fact in facts for kind in ("text/plain", "text/html"))
        assert "<town>" not in forms["text/html"] and "array" not in forms["text/plain"]


@pytest.mark.parametrize(
    ("people", "sample_size", "seeds"), [(499, 150, 7), (34, 10, 5), (9, 5, 2)]
)
def test_a_small_network_opens_with_a_sample_that_fits(people, sample_size, seeds):
    explorer = Explorer(nx.cycle_graph(people), surveys=3)
    for _ in ("as it opens", "after Reset"):
        chosen = [explorer.controls[name].value for name in ("sample_size", "seeds")]
        assert chosen == [sample_size, seeds]
        assert f"Your network: {people} people" in explorer.draw()[1]
        explorer.reset.click()


def test_n3_says_when_all_the_matches_lie_within_trees():
    islands = rds.Network.from_networkx(nx.caveman_graph(3000, 6))
    outcome = simulate(Scenario(sample_size=12, seeds=2, hash_size=10**6, surveys=5), islands)
    cause = "contacts match respondents of their own tree, but none of another tree"
    assert outcome.estimates["n2"].notna().all()
    assert f"n3 failed in 5 surveys. The usual cause: {cause}." in outcome.notes
    assert rds.estimate_size(outcome.survey, "cross_sample").failure == cause

"""Every number in a report is rounded: in its tables, its notes and its charts."""

import base64
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_text import plain, rows, section

import rds_core as rds
from rds_core.support.notes import Note, kinds, places
from rds_field.plots.bars import Bar, draw_bars
from rds_field.presenting.estimates import Quantity
from rds_field.presenting.wording import Words
from rds_field.report.pictures import draw_all
from rds_field.report.publishing import publish
from rds_field.report.remarks import published_text
from rds_field.report.rounding import like_their_margins, to_fives, to_percent, to_two_figures
from rds_field.study.places import WHOLE_STUDY
from rds_field.support import settings
from rds_field.support.messages import FieldNote

EXAMPLE = settings.shipped("data") / "examples" / "survey.csv"


@given(st.integers(0, 10**5))
def test_a_count_is_the_nearest_five_or_under_five(count):
    nearest = min(range(count - 4, count + 5), key=lambda x: (x % 5 > 0, abs(x - count)))
    assert to_fives(count) == (nearest if count >= 5 else 0)


@given(st.floats(0, 1e9))
def test_people_have_two_figures(people):
    found = to_two_figures(people)
    assert len(str(found).rstrip("0")) <= 2 and abs(found - people) <= max(0.5, people / 20)


def test_shares_and_means_as_worked_by_hand():
    assert [to_percent(x) for x in (0, 0.005, 0.2149, 0.994, 1)] == [0, 0.01, 0.21, 0.99, 1]
    means = [Quantity(2019.46, 2019.1, 2019.8), Quantity(12345, 11000, 13800), Quantity(34.62)]
    assert [like_their_margins([x])(x.middle) for x in means] == [2019.46, 12300, 34.62]
    assert like_their_margins([Quantity(4321, 0, 9000), means[1]])(4321) == 4300


@pytest.mark.parametrize(
    ("note", "words"),
    [
        (Note("missing_ties", count=13), "for 15 respondents."),
        (Note("missing_ties", count=1), "for fewer than 5 respondents."),
        (Note("base_in_doubt", outcome="x", answered=33, asked=101), "from 35 of 100 respondents"),
        (Note("prior_moved", before=1234, after=5678.9, overlap=0.314), "moved it to 5,700"),
        (Note("corrected", methods=("n3",), rate=0.057, fault="outsiders"), "for 6% of outsiders"),
        (FieldNote("pooled", populations={"A": 7624, "B": 987}), "A 7,600 and B 990."),
        (FieldNote("missing_degree", rows=tuple(range(100, 108))), "in 10 rows."),
        (FieldNote("contacts_table", text=FieldNote("short_rows", rows=(7,))), "fewer than 5 rows"),
    ],
)  # fmt: skip
def test_a_note_is_rounded_by_the_form_of_each_figure(note, words):
    assert words in published_text(note, Words())


def test_no_new_figure_reaches_a_report_exactly_without_a_decision():
    """These are totals, ratios, settings and codes. A count or a size has its own form."""
    exact = {
        name
        for package in ("rds_core", "rds_field")
        for kind in kinds(package).values()
        for name, form in places(f"{kind.text} {kind.caveat}")
        if not kind.private and re.fullmatch(r"[,.\dfg]+", form)
    }
    assert exact == {
        "announced", "cap", "chance", "count", "draws", "expected", "factor", "fewest", "found",
        "hash_size", "likeliest", "median", "most", "points", "rate", "respondents", "stated",
        "subsamples", "usual", "within",
    }  # fmt: skip


def unweighted_survey(positive, respondents=50, **options):
    hiv = np.random.default_rng(1).permutation(respondents) < positive
    data = pd.DataFrame({"hiv": hiv.astype(int)})
    return rds.Survey(recruiter=[-1] * respondents, degree=[5] * respondents, data=data, **options)


@pytest.mark.parametrize("uniform", [True, False], ids=["the sample mean", "equal degrees"])
def test_a_share_without_weights_gives_no_count_back(report, uniform):
    seen = set()
    for positive in range(18, 23):
        survey = unweighted_survey(positive, uniform=uniform)
        table = rds.tabulate_prevalence(survey, "hiv", population=5000)
        html = report(survey, prevalence=table)
        cells = rows(html, "hiv: answer 1")["Everyone"]
        assert (cells[2], cells[3], cells[-1].split()[0]) == ("20", "40%", "2,000")
        lower, upper = (int(end) / 100 for end in re.findall(r"\d+", cells[4]))
        assert lower <= table["lower"][1] and table["upper"][1] <= upper
        assert "worked out from the rounded counts" in html
        seen.add((cells[4], cells[-1]))
    assert len(seen) == 1


@pytest.mark.parametrize(("positive", "respondents"), [(5, 12), (24, 27), (0, 50)])
def test_it_is_left_out_where_the_rounded_counts_would_mislead(positive, respondents):
    survey = unweighted_survey(positive, respondents + 30, uniform=True)
    order = survey.data["hiv"].sort_values(ascending=False).index
    data = survey.data.assign(group="b")
    data.loc[order[:respondents], "group"] = "a"
    data.loc[order[-10:], "hiv"] = 1
    survey = replace(survey, data=data)
    results = publish(survey, None, rds.tabulate_prevalence(survey, "hiv", "group", population=900))
    _, a, b = results.rows
    assert (a.used, a.with_answer) == (to_fives(respondents), to_fives(positive))
    assert a.value is a.people is None and b.value and not results.differences


def test_a_cascade_and_pooled_sites_without_weights_follow_the_rounded_counts():
    def town(name, respondents, positive, treated):
        rank = np.arange(respondents)
        art = np.where(rank < positive, np.where(rank < treated, "yes", "no"), None)
        hiv = np.where(rank < positive, "yes", "no")
        return pd.DataFrame({"town": name, "hiv": hiv, "art": art})

    data = pd.concat([town("A", 100, 42, 28), town("B", 100, 58, 41)], ignore_index=True)
    survey = rds.Survey(recruiter=[-1] * 200, degree=[5] * 200, data=data, uniform=True)
    sizes = {"A": 1000, "B": 3000}
    table = rds.tabulate_prevalence(survey, site="town", cascade="hiv,art", population=sizes)
    found = publish(survey, None, table).rows
    assert [x.people.middle for x in found] == [400, 1800, 2200, 300, 1200, 1500]
    assert [x.value.middle for x in found] == [0.4, 0.6, 0.55, 0.75, 0.67, 0.68]
    assert [x.of_first.middle for x in found[3:]] == [0.75, 0.67, 0.68]


def test_the_sample_mean_beside_other_methods_is_that_of_the_rounded_counts(report):
    survey = rds.read_survey(EXAMPLE).head(100)
    result = rds.estimate_prevalence(survey, "hiv")
    count = result.level(1).respondents
    found = rows(report(survey, prevalence=result), "By every method: hiv: answer 1")
    assert count % 5 and found["Everyone · Sample mean"][0] == f"{5 * round(count / 5)}%"
    assert found["Everyone · Volz-Heckathorn estimator"][0] == f"{result.level(1).estimate:.0%}"


def test_the_charts_are_drawn_from_rounded_numbers():
    survey = rds.read_survey(EXAMPLE, hash_size=32_000).head(303)
    size = rds.estimate_size(survey, "n3_psi", bootstrap=0)
    result = rds.estimate_prevalence(survey, "hiv")
    diagnostics = publish(survey, size, result).diagnostics
    sizes = [x.estimate for x in diagnostics.growth(WHOLE_STUDY).values() if x.estimate]
    assert len(sizes) > 10 and all(float(f"{x:.2g}") == x for x in sizes)
    for by_tree in (False, True):
        course = diagnostics.course(by_tree)
        assert course.final == {"1": round(result.level(1).estimate, 2)}
        assert course.running.equals(course.running.round(2)) and list(course.running) == ["1"]
        assert not (course.running.index.get_level_values("respondents") % 5).any()
    assert diagnostics.trees.data.empty and diagnostics.trees.ids is None
    equal = replace(survey, degree=np.full(303, 5))
    results = publish(equal, None, rds.estimate_prevalence(equal, "hiv", "vh"))
    assert results.diagnostics.course(by_tree=False) is None


def test_a_whole_report_holds_no_finer_number(report):
    survey = rds.read_survey(EXAMPLE, hash_size=32_000)
    size = rds.estimate_size(survey, ["calibrated", "n3_psi", "sspse"], prior_median=1234, rng=1)
    html = report(survey, size, rds.tabulate_prevalence(survey, "hiv", population=size))
    parts = ("Notes on this survey", "Population size", "Prevalence")
    text = plain(
        re.sub(
            "</t[dh]>", " ", html[: html.index("<h2>")] + " ".join(section(html, x) for x in parts)
        )
    )
    thousands = re.findall(r"\d[\d,]*,\d{3}", text)
    assert len(thousands) > 20 and all(x.endswith("00") for x in thousands)
    assert not re.findall(r"\d\.\d+%", text)


@pytest.mark.filterwarnings("error::UserWarning")
def test_labels_in_any_script_are_text_for_the_browser_to_draw():
    survey = rds.read_survey(EXAMPLE).head(200)
    survey = replace(survey, data=survey.data.assign(sex=["หญิง", "男性"] * 100))
    labels = {"hiv": "艾滋病毒 <b>$x$ &\x01", "hiv=1": "ผลบวก"}
    table = rds.tabulate_prevalence(survey, "hiv", "sex")
    (forest,) = draw_all(publish(survey, None, table, labels=labels))["forest"]
    svg = ElementTree.fromstring(base64.b64decode(forest.svg))
    texts = list(svg.iter("{http://www.w3.org/2000/svg}text"))
    assert {"sex: หญิง", "sex: 男性", "艾滋病毒 <b>$x$ & : ผลบวก"} <= {x.text for x in texts}
    assert all("font-family: sans-serif" in x.get("style") for x in texts)


def test_a_long_name_is_two_labels_and_keeps_its_vowel_signs():
    (axes,) = draw_bars([Bar("short", 1), Bar("ก" * 34 + "ิน", 1)], "People", shares=False).axes
    assert [x.get_text() for x in axes.get_yticklabels()] == ["short", "ก" * 34 + "ิ", "น"]
    assert axes.get_yticks().tolist() == pytest.approx([0, 0.78, 1.22])


@pytest.mark.parametrize(("degrees", "population"), [([10] * 49 + [12], 900), (range(3, 53), 51)])
def test_weights_that_are_nearly_equal_count_as_none(degrees, population):
    survey = replace(unweighted_survey(18), degree=list(degrees))
    (row,) = publish(
        survey, None, rds.tabulate_prevalence(survey, "hiv", population=population)
    ).rows
    assert row.equal_weights and row.value.middle == pytest.approx(0.4, abs=0.011)

"""A report shows no group of under five, and no two groups that differ by under five."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from report_text import notes, plain, rows

import rds_core as rds
from rds_core.support.notes import Note
from rds_field.plots import plot_cascade, plot_forest
from rds_field.report.pictures import draw_all
from rds_field.report.publishing import publish
from rds_field.support.settings import shipped

SIZES = {"A": 900, "B": 700, "C": 500}
GENDERS = {
    ("woman", "yes"): 20, ("woman", "no"): 20, ("man", "yes"): 10, ("man", "no"): 20,
    ("trans", "yes"): 2,
}  # fmt: skip


def survey_of(counts, columns):
    """``counts`` maps answers to their respondents. Each town is a few chains of its own."""
    data = pd.DataFrame([key for key, n in counts.items() for _ in range(n)], columns=columns)
    data = data.sample(frac=1, random_state=1).reset_index(drop=True)
    towns = data["town"] if "town" in data else np.zeros(len(data))
    recruiter = pd.Series(data.index).groupby(towns).shift(3, fill_value=-1)
    degree = np.random.default_rng(1).integers(2, 9, len(data))
    return rds.Survey(recruiter=recruiter.to_numpy(), degree=degree, data=data)


def published(survey, *arguments, **options):
    """The rows of a report that have an estimate, or counts in its place."""
    if "site" in options:
        options["population"] = {town: SIZES[town] for town in set(survey.data["town"])}
    table = rds.tabulate_prevalence(survey, *arguments, method="vh", **options)
    return [row for row in publish(survey, None, table).rows if row.value or row.withheld]


def shown(survey, *arguments, **options):
    """Each row's site and group. A pooled row has None, or the sites that it leaves out."""
    found = published(survey, *arguments, **options)
    return [(row.site or row.without or None, row.group) for row in found]


def both_answers(*groups, each=10):
    return {(*group, answer): each for group in groups for answer in ("yes", "no")}


@pytest.mark.parametrize(
    "options",
    [
        {"outcomes": "hiv", "by": "gender"},
        {"outcomes": "gender", "by": "hiv"},
        {"outcomes": "gender", "among": "hiv=yes"},
        {"outcomes": "hiv", "among": "gender=trans"},
        {"cascade": "gender=trans,hiv"},
        {"cascade": "hiv,gender=trans"},
        {"outcomes": "gender", "cap_degree": 3},
    ],
)
def test_a_group_of_two_is_hidden_whichever_way_round_it_is_asked(report, options):
    survey = survey_of(GENDERS, ["gender", "hiv"])
    table = rds.tabulate_prevalence(survey, population=900, **options)
    html = report(survey, prevalence=table, labels={"gender=trans": "Transgender"})
    assert "trans" in table.to_csv() and "trans" not in html.lower()
    assert "Not shown." in html or "respondents gave is not shown." in html


@pytest.mark.parametrize(("count", "is_shown"), [(4, False), (5, True)])
def test_a_small_group_hides_itself_and_no_other(count, is_shown):
    survey = survey_of(GENDERS | {("trans", "yes"): count}, ["gender", "hiv"])
    found = published(survey, "hiv", "gender", population=900)
    assert [row.group for row in found] == [None, "man", *["trans"] * is_shown, "woman"]
    assert [bool(row.people) for row in found] == [True, *[is_shown] * (2 + is_shown)]


@pytest.mark.parametrize(("each", "kept"), [(20, False), (110, True)])
def test_people_beside_a_hidden_group_are_given_only_if_rounding_blurs_them(report, each, kept):
    counts = both_answers(*[(town, sex) for town in "AB" for sex in "fm"], each=each)
    counts |= both_answers(("B", "x")) | {("A", "x", "yes"): 3}
    survey = survey_of(counts, ["town", "sex", "hiv"])
    sizes = {"A": 5000, "B": 5000}  # so each group has about 1,250 people, rounded to hundreds
    table = rds.tabulate_prevalence(survey, "hiv", "sex", site="town", population=sizes)
    # It changes nothing to cut the hidden rows out, or to rename things.
    table = table[table["group"] != "x"].replace({"outcome": {"hiv": "HIV status"}})
    found = {(x.site, x.group): bool(x.people) for x in publish(survey, None, table).rows}
    assert found == {
        (site, group): kept or site == "B" or group is None
        for site in ("A", "B", None)
        for group in (None, "f", "m")
    }
    assert ("lack a share or a number of people" in report(survey, prevalence=table)) != kept
    for unmarked in (table.drop(columns="beside_hidden"), table.assign(beside_hidden=np.nan)):
        found = publish(survey, None, unmarked).rows
        assert all(bool(x.people) == (kept or x.group is None) for x in found)


@pytest.mark.parametrize(("women", "has_a_share"), [(22, False), (23, True)])
def test_a_small_group_beside_a_hidden_one_has_only_its_counts(report, women, has_a_share):
    counts = both_answers(("A", "m"), ("B", "m"), each=30) | both_answers(("B", "f"), ("B", "x"))
    counts |= {("A", "f", "yes"): 10, ("A", "f", "no"): women - 10, ("A", "x", "yes"): 3}
    survey = survey_of(counts, ["town", "sex", "hiv"])
    found = {(x.site, x.group): x for x in published(survey, "hiv", "sex", site="town")}
    assert found["A", "f"].with_answer == 10
    assert [key for key, row in found.items() if not row.value] == [("A", "f")] * (not has_a_share)
    html = report(survey, prevalence=rds.tabulate_prevalence(survey, "hiv", "sex", site="town"))
    assert ("A · sex: m, compared with f" in html) == has_a_share


def test_a_small_pooled_group_beside_a_hidden_one_has_no_share_of_any_kind():
    counts = both_answers(("A", "m"), ("B", "m"), each=30) | both_answers(("B", "x"))
    counts |= both_answers(("A", "f"), ("B", "f"), each=5) | {("A", "x", "yes"): 3}
    survey = survey_of(counts, ["town", "sex", "hiv"])
    found = published(survey, "hiv", "sex", site="town", cap_degree=6)
    with_a_share = {x.site: bool(x.value or x.untreated) for x in found if x.group == "f"}
    assert with_a_share == {"A": False, "B": True, None: False}


@pytest.mark.parametrize(("method", "given"), [("mean", False), ("vh", True)])
def test_a_mean_without_weights_is_not_given_beside_a_hidden_group(method, given):
    counts = {(sex, age): 15 for sex in "fm" for age in (20, 41)} | {("x", 70): 3}
    survey = survey_of(counts, ["sex", "age"])
    table = rds.tabulate_prevalence(survey, "age", "sex", numeric=True, method=method)
    found = {x.group: bool(x.value) for x in publish(survey, None, table).rows}
    assert found == {None: True, "f": given, "m": given}


def test_a_rare_answer_at_the_last_step_takes_nothing_from_the_earlier_steps():
    counts = {(sex, "no", None): 10 for sex in "fm"} | {(sex, "yes", "no"): 10 for sex in "fm"}
    survey = survey_of(counts | {("f", "yes", "yes"): 3}, ["sex", "hiv", "art"])
    found = published(survey, by="sex", cascade="hiv,art", population=900)
    assert [(x.step, x.group) for x in found if x.value and x.people] == [
        (1, None), (1, "f"), (1, "m"),
    ]  # fmt: skip


def test_a_row_that_leaves_a_site_out_hides_a_sites_rare_answer_only_by_group():
    counts = {(town, sex, "no", None): 20 for town in "ABC" for sex in "fm"}
    counts |= {("A", "f", "yes", "no"): 3, ("B", "f", "yes", "yes"): 2}
    counts |= {("B", sex, "yes", "no"): 10 for sex in "fm"}
    counts |= both_answers(("C", "f", "yes"), ("C", "m", "yes"))
    survey = survey_of(counts, ["town", "sex", "hiv", "art"])
    found = published(survey, by="sex", cascade="hiv,art", site="town")
    assert [(x.without, x.group) for x in found if x.step == 2 and not x.site] == [(("A",), None)]


@pytest.mark.parametrize(("seeds", "named"), [(4, False), (5, True)])
def test_no_note_tells_the_answers_of_under_five_seeds(report, seeds, named):
    survey = survey_of(both_answers((), each=30), ["hiv"])
    survey = replace(survey, recruiter=np.maximum(np.arange(60) - seeds, -1))
    table = rds.tabulate_prevalence(survey, "hiv")
    table.attrs["warnings"] = [Note("seeds_matter", outcome="hiv", group=("hiv", "yes"), points=7)]
    html = report(survey, prevalence=table)
    assert ("adds about 7 points" in html) == ("unlike the rest" in html) == named
    assert ("To protect the seeds" in html) != named


def test_a_twin_is_named_only_if_it_is_large_and_on_the_same_question(report):
    counts = both_answers(("f", "woman"), each=5) | both_answers(("m", "man"), each=20)
    survey = survey_of(counts | {("m", "woman", "yes"): 3}, ["sex", "gender", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", ["sex", "gender"])
    assert rows(report(survey, prevalence=table), "hiv: yes")["gender: woman †"] == ["Not shown."]

    counts = both_answers(("yes", "f"), ("yes", "m"), each=20) | {("no", "f", "yes"): 3}
    survey = survey_of(counts | {("no", "m", "no"): 9}, ["tested", "sex", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", "sex", cascade="tested,hiv")
    assert set(table.query("rare and outcome == 'hiv'")["group"]) == {"f"}
    assert not [each for each in table.attrs["alike"] if each["outcome"] == "hiv"]


def test_a_row_that_is_nearly_another_names_that_one(report):
    counts = both_answers(("f", "woman"), ("m", "man"), each=20) | {("m", "woman", "yes"): 3}
    survey = survey_of(counts, ["sex", "gender", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", ["sex", "gender"])
    found = rows(report(survey, prevalence=table), "hiv: yes")
    assert found["gender: man †"] == ["Nearly the same respondents as “sex: m”: see that result."]
    assert found["gender: woman †"] == ["Nearly the same respondents as “sex: f”: see that result."]
    found = rows(report(survey, prevalence=table[table["group"] != "m"]), "hiv: yes")
    assert found["gender: man †"] == ["Not shown."]


@pytest.mark.parametrize(("common", "by_group"), [("HIV-", False), ("yes", True)])
def test_the_only_other_answer_does_not_give_a_rare_one_back_by_group(common, by_group):
    counts = {(job, common): 20 for job in ("trader", "teacher")} | {("teacher", "other"): 2}
    found = shown(survey_of(counts, ["job", "hiv"]), "hiv", "job")
    assert [group for _, group in found] == [None, *["teacher", "trader"] * by_group]


def test_groups_differ_by_those_who_count_in_their_estimates():
    counts = both_answers(("f", "woman"), ("m", "man")) | {("m", "woman", "yes"): 6}
    survey = survey_of(counts, ["sex", "gender", "hiv"])
    survey.degree[survey.data.query("sex == 'm' and gender == 'woman'").index[:2]] = np.nan
    assert [group for _, group in shown(survey, "hiv", ["sex", "gender"])] == [None, "f", "m"]


def test_an_answer_that_is_rare_at_one_site_is_pooled_as_a_step_but_not_among_some():
    counts = both_answers(("B", "yes")) | {(town, "no", None): 20 for town in "AB"}
    counts |= {("A", "yes", "no"): 12, ("A", "yes", "yes"): 2}
    survey = survey_of(counts, ["town", "hiv", "art"])
    found = published(survey, cascade="hiv,art", site="town")
    assert [row.site for row in found if row.step == 2] == ["B", None]
    assert [row.site for row in published(survey, "art", among="hiv=yes", site="town")] == ["B"]


def test_the_notes_for_the_team_are_not_in_the_report(report):
    survey = survey_of({("yes",): 8, ("no",): 40}, ["hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", cap_degree=6)
    for words in ("Fewer than 10 respondents have", "The change of degrees", "not for publishing"):
        assert words in str(table.attrs) and words not in report(survey, prevalence=table)


def test_the_first_page_says_that_the_only_outcome_is_rare(report):
    counts = both_answers(("B",)) | {("A", "no"): 30, ("A", "yes"): 2}
    survey = survey_of(counts, ["town", "hiv"])
    sizes = {"A": 900, "B": 700}
    html = report(
        survey, None, rds.tabulate_prevalence(survey, "hiv", site="town", population=sizes)
    )
    assert "900 at A and 700 at B" in html
    survey = survey_of({("no",): 30, ("yes",): 2}, ["hiv"])
    html = report(survey, None, rds.tabulate_prevalence(survey, "hiv"))
    assert rows(html, "Main results") == {
        "hiv: yes": ["Fewer than 5 respondents gave this answer."]
    }


def test_a_site_of_under_five_has_no_chart_and_no_date():
    frame = pd.read_csv(shipped("data") / "examples" / "survey.csv", dtype=str)
    towns = [frame.head(200).assign(town="A"), frame.head(3).assign(town="Tiny")]
    frame = pd.concat(towns).drop(columns="order").assign(interview_date="2026-04-05")
    survey = rds.read_survey(frame, site="town", hash_size=32_000)
    results = publish(survey, rds.analyse_size(survey, "n2_psi", site="town", bootstrap=0), None)
    assert [each.title[:2] for each in draw_all(results)["size"]] == ["A:"]
    assert [place.site for place in results.fieldwork] == ["A"]


def test_a_group_is_small_if_too_few_of_it_have_a_degree():
    survey = survey_of(GENDERS | {("trans", "yes"): 5}, ["gender", "hiv"])
    survey.degree[(survey.data["gender"] == "trans").to_numpy().argmax()] = np.nan
    assert (None, "trans") not in shown(survey, "hiv", "gender")
    assert (None, "trans") in shown(survey, "hiv", "gender", fill_degrees=True)


@pytest.mark.parametrize(("differing", "both"), [(0, True), (1, False), (4, False), (5, True)])
def test_of_two_groups_that_are_nearly_the_same_the_first_is_shown(differing, both):
    counts = both_answers(("f", "woman"), ("m", "man")) | {("m", "woman", "yes"): differing}
    survey = survey_of(counts, ["sex", "gender", "hiv"])
    for by, first in ((["sex", "gender"], ["f", "m"]), (["gender", "sex"], ["man", "woman"])):
        groups = [group for _, group in shown(survey, "hiv", by)]
        assert groups[1:3] == first and len(groups) == (5 if both else 3)


def test_groups_differ_by_who_is_in_them_and_not_by_their_size():
    counts = both_answers(*[(sex, age) for sex in "fm" for age in ("young", "old")])
    assert len(shown(survey_of(counts, ["sex", "age", "hiv"]), "hiv", ["sex", "age"])) == 5


def test_a_group_that_is_nearly_everybody_is_not_shown(report):
    survey = survey_of(both_answers(("woman",)) | {("trans", "yes"): 2}, ["gender", "hiv"])
    found = rows(report(survey, None, rds.tabulate_prevalence(survey, "hiv", "gender")), "hiv: yes")
    assert list(found) == ["Everyone *", "gender: woman †", "gender: the rest †"]


@pytest.mark.parametrize(("untested", "both"), [(4, False), (5, True)])
def test_two_bases_do_not_give_the_few_between_them(untested, both):
    counts = {("yes", "yes"): 20, ("yes", "no"): 30, ("no", "yes"): untested}
    found = published(survey_of(counts, ["tested", "hiv"]), "HIV", cascade="tested,hiv")
    assert [row.step for row in found] == [1, 2, *[None] * both]


def test_a_step_that_is_also_an_outcome_is_shown_twice():
    counts = {("yes", "yes"): 9, ("yes", "no"): 9, ("no", None): 30}
    found = published(survey_of(counts, ["hiv", "art"]), ["hiv", "art"], cascade="hiv,art")
    assert [row.outcome for row in found] == ["hiv", "art", "hiv", "art"]


def test_a_rare_answer_hides_itself_alone_and_the_analyst_is_told(report):
    survey = survey_of(both_answers(("f",), ("m",)) | {("m", "refused"): 2}, ["sex", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", "sex")
    assert set(table.loc[table["rare"], "level"]) == {"refused"}
    assert table.attrs["notes"][0].startswith('Only 2 respondents gave the answer "refused" in')
    html = report(survey, prevalence=table)
    assert list(rows(html, "hiv: yes")) == ["Everyone", "sex: f *", "sex: m *"]
    assert "* Use with care: fewer than 25 respondents." in html
    assert notes(html)["The answers"] == [
        "In “hiv”, a rare answer counts as a level, which lowers the share of the others."
    ]
    assert "refused" not in html


@pytest.mark.parametrize(("count", "is_shown"), [(4, False), (5, True)])
def test_a_rare_yes_is_said_to_be_rare_and_is_not_drawn(report, count, is_shown):
    survey = survey_of({("no",): 60, ("yes",): count}, ["hiv"])
    for result in (rds.estimate_prevalence(survey, "hiv"), rds.tabulate_prevalence(survey, "hiv")):
        (cells,) = rows(report(survey, prevalence=result), "hiv: yes").values()
        assert (cells == ["Fewer than 5 respondents gave this answer."]) != is_shown
    results = publish(survey, None, rds.estimate_prevalence(survey, "hiv"))
    assert bool(results.mixing) == bool(draw_all(results)["prevalence"]) == is_shown


def test_no_plot_shows_where_the_few_who_said_no_are():
    survey = survey_of({("yes",): 60, ("no",): 3}, ["hiv"])
    results = publish(survey, None, rds.estimate_prevalence(survey, "hiv"))
    assert results.rows[0].value and results.diagnostics.course(by_tree=True) is None


def test_a_pooled_row_does_not_give_back_a_sites_hidden_group():
    counts = both_answers(*[(town, sex) for town in "ABC" for sex in "fm"], ("B", "x"), ("C", "x"))
    columns = ["town", "sex", "hiv"]
    found = shown(survey_of(counts | {("A", "x", "yes"): 2}, columns), "hiv", "sex", site="town")
    assert [site for site, group in found if group == "x"] == ["B", "C", ("A",)] and len(
        found
    ) == 15
    found = shown(survey_of(counts, columns), "hiv", "sex", site="town")  # it has nobody to hide
    assert [site for site, group in found if group == "x"] == ["B", "C", None]


@pytest.mark.parametrize(("at_b", "pooled"), [(1, ("A", "B")), (2, None)])
def test_hidden_groups_that_make_five_together_may_be_pooled(at_b, pooled):
    counts = both_answers(*[(town, sex) for town in "ABC" for sex in "fm"], ("C", "x"))
    counts |= {("A", "x", "yes"): 3, ("B", "x", "no"): at_b}
    found = shown(survey_of(counts, ["town", "sex", "hiv"]), "hiv", "sex", site="town")
    assert [site for site, group in found if group == "x"] == ["C", pooled]


def test_a_pooled_row_is_hidden_only_if_it_too_is_nearly_the_same_as_another():
    counts = both_answers(*[(town, *x) for town in "AB" for x in (("f", "woman"), ("m", "man"))])
    counts |= {("A", "m", "woman", "yes"): 2, ("B", "m", "woman", "no"): 9}
    survey = survey_of(counts, ["town", "sex", "gender", "hiv"])
    found = shown(survey, "hiv", ["sex", "gender"], site="town")
    assert [site for site, group in found if group == "woman"] == ["B", None]
    counts[("B", "m", "woman", "no")] = 2  # now the pooled rows too differ by under five
    survey = survey_of(counts, ["town", "sex", "gender", "hiv"])
    assert not [x for x in shown(survey, "hiv", ["sex", "gender"], site="town") if x[1] == "woman"]


def test_a_pooled_row_that_leaves_a_site_out_has_the_numbers_of_the_other_sites():
    counts = both_answers(*[(town, sex) for town in "ABC" for sex in "fm"], ("B", "x"), ("C", "x"))
    survey = survey_of(counts | {("A", "x", "yes"): 4}, ["town", "sex", "hiv"])
    (row,) = (x for x in published(survey, "hiv", "sex", site="town") if x.without)
    data = survey.data.assign(weight=1 / survey.degree)
    people = (
        data["weight"] / data.groupby("town")["weight"].transform("sum") * data["town"].map(SIZES)
    )
    rest = (data["town"] != "A") & (data["sex"] == "x")
    share = people[rest & (data["hiv"] == "yes")].sum() / people[rest].sum()
    assert row.value.middle == pytest.approx(share, abs=0.005)


def test_a_pooled_row_counts_no_answer(report):
    counts = both_answers(("A", "yes"), ("B", "yes"), each=16)
    survey = survey_of(counts | {(town, "no", None): 20 for town in "AB"}, ["town", "hiv", "art"])
    sizes = {"A": 900, "B": 700}
    table = rds.tabulate_prevalence(survey, cascade="hiv,art", site="town", population=sizes)
    html = report(survey, prevalence=table)
    first = rows(html, "Step 1. hiv: yes")
    second = rows(html, "Step 2. art: yes, among those with “hiv: yes”")
    assert (first["A"][:3], first["All sites"][:3]) == (
        ["50", "under 5", "30"],
        ["105", "under 5", ""],
    )
    assert (second["A"][:3], second["All sites"][:3]) == (["30", "under 5", "15"], ["", "", ""])


def test_a_small_pooled_row_without_weights_says_why_it_has_no_share(report):
    counts = both_answers(("A", "yes"), ("B", "yes"), each=5)
    survey = survey_of(counts | {(town, "no", None): 30 for town in "AB"}, ["town", "hiv", "art"])
    options = {"site": "town", "population": {"A": 900, "B": 700}, "method": "mean"}
    html = report(survey, prevalence=rds.tabulate_prevalence(survey, cascade="hiv,art", **options))
    assert rows(html, "Step 2. art: yes, among those with “hiv: yes”")["All sites"] == [
        "No share without weights is given for so few respondents."
    ]


def test_a_pooled_row_does_not_say_that_a_hidden_group_gave_no_answer(report):
    counts = both_answers(*[(town, sex) for town in "ABC" for sex in "fm"])
    counts |= {("A", "x", None): 2, ("B", "x", "yes"): 3, ("C", "x", "no"): 3}
    survey = survey_of(counts, ["town", "sex", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", "sex", "everybody", "town", population=SIZES)
    assert "no estimate for the site" in table.to_csv()
    assert "no estimate for the site" not in report(survey, prevalence=table)


def test_one_respondent_at_a_site_does_not_make_a_pooled_share_unweighted():
    counts = both_answers(*[(town, sex) for town in "ABC" for sex in "fm"], ("C", "x"))
    survey = survey_of(counts | {("A", "x", "yes"): 1, ("B", "x", "no"): 4}, ["town", "sex", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", "sex", site="town", population=SIZES)
    assert not table["equal_weights"].any()


def test_an_answer_that_is_rare_at_one_site_is_pooled_but_not_by_groups():
    counts = both_answers(("B", "f"), ("B", "m")) | {("A", sex, "no"): 20 for sex in "fm"}
    survey = survey_of(counts | {("A", "f", "yes"): 2}, ["town", "sex", "hiv"])
    found = shown(survey, "hiv", "sex", site="town")
    assert found == [("B", None), ("B", "f"), ("B", "m"), (None, None)]


@pytest.mark.parametrize("by", [None, "sex"])
def test_the_page_is_the_same_whether_none_or_some_of_a_hidden_group_went_on(report, by):
    """Two at A have HIV. What is hidden must not depend on whether they are treated."""
    counts = {("B", sex, "yes", "yes", x): 9 for sex in "fm" for x in ("yes", "no")}
    counts |= {("B", sex, "yes", "no", None): 9 for sex in "fm"}
    counts |= {(town, sex, "no", None, None): 20 for town in "AB" for sex in "fm"}
    pages = []
    for answers in (("no", None), ("yes", "yes")):
        columns = ["town", "sex", "hiv", "art", "suppressed"]
        survey = survey_of(counts | {("A", "f", "yes", *answers): 2}, columns)
        options = {"site": "town", "population": {"A": 900, "B": 700}}
        table = rds.tabulate_prevalence(survey, by=by, cascade="hiv,art,suppressed", **options)
        pages.append(report(survey, prevalence=table))
    assert pages[0] == pages[1] and "Step 3" in pages[0]


def test_a_site_of_under_five_has_no_result_and_no_note(report):
    survey = survey_of(both_answers(("A",), ("B",), each=15) | {("C", "yes"): 3}, ["town", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", site="town", population=SIZES, cap_degree=4)
    table.attrs["warnings"] += [Note("missing_degree", count=1, site=town) for town in "AC"]
    assert any(note.site == "C" for note in table.attrs["notes"])
    warned = (Note("unusual_survey"),)
    size = {x: rds.SizeEstimate(method="n3", estimate=SIZES[x], warnings=warned) for x in SIZES}
    html = report(replace(survey, site="town"), size, table)
    found = rows(html, "hiv: yes")
    assert found["C †"] == ["Not shown."] and "All sites" not in found
    assert found["All sites except C"][0] == "60"
    assert found["A"][0] == "30" and "No size is given for the population at C" in plain(html)
    assert "At A: The degree is missing" in html and "At A and B: The calibrated" in html
    assert not re.search(r"At C:|\(C\)|and C:|every site", html)
    assert "At C</th><td>Fewer than 5 respondents" in html


def test_notes_that_differ_in_two_figures_are_said_for_each_site(report):
    counts = both_answers(("A",), each=20) | both_answers(("B",), each=40)
    survey = survey_of(counts | {("A", None): 10, ("B", None): 20}, ["town", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", site="town", population={"A": 900, "B": 700})
    page = plain(report(survey, prevalence=table))
    assert "At A: “hiv” is empty for 10 of 50 respondents" in page
    assert "At B: “hiv” is empty for 20 of 100 respondents" in page


def test_no_note_describes_the_answers_of_a_hidden_group(report):
    survey = survey_of(GENDERS | {("trans", None): 1}, ["gender", "hiv"])
    for among, said in (("gender=trans", False), ("everybody", True)):
        table = rds.tabulate_prevalence(survey, "hiv", among=among)
        assert any("is missing for 1 respondent" in note for note in table.attrs["warnings"])
        assert ("is missing for" in report(survey, prevalence=table)) == said


def test_no_note_describes_an_answer_that_is_hidden_at_its_site(report):
    counts = {(town, colour): 20 for town in "AB" for colour in ("red", "blue")}
    survey = survey_of(counts | {("A", "grey"): 2, ("B", "grey"): 9}, ["town", "colour"])
    table = rds.tabulate_prevalence(survey, "colour", site="town")
    facts = {"outcome": "colour", "group": ("colour", "grey"), "points": 3}
    table.attrs["warnings"] = [Note("seeds_matter", site=town, **facts) for town in "AB"]
    six_seeds = replace(survey, recruiter=np.where(survey.wave == 1, -1, survey.recruiter))
    (said,) = notes(report(six_seeds, prevalence=table))["Recruitment"]
    assert said.startswith("At B: The choice of seeds")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.drop(columns="rare"), 'no column "rare"'),
        (lambda table: table.drop(columns=["n", "by"]), 'no column "by", "n"'),
        (lambda table: table.assign(rare=None), "True or False in every row"),
    ],
)
def test_a_table_that_no_longer_says_what_to_hide_is_refused(report, spoil, message):
    survey = survey_of(GENDERS, ["gender", "hiv"])
    table = spoil(rds.tabulate_prevalence(survey, by="gender", cascade="hiv,gender=man"))
    for use in (lambda x: report(survey, prevalence=x), plot_forest, plot_cascade):
        with pytest.raises(rds.InputError, match=message):
            use(table)


@pytest.mark.parametrize("column", ["base_assumed", "equal_weights"])
def test_a_report_needs_more_of_the_table_than_a_plot(report, column):
    survey = survey_of(GENDERS, ["gender", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv").drop(columns=column)
    assert plot_forest(table).axes
    with pytest.raises(rds.InputError, match=f'no column "{column}"'):
        report(survey, prevalence=table)


def test_some_rows_and_columns_of_a_table_make_a_report(report):
    survey = survey_of(GENDERS, ["gender", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", "gender").drop(columns=["se", "flag"])
    found = rows(report(survey, prevalence=table[table["group"] != "man"]), "hiv: yes")
    assert list(found) == ["Everyone", "gender: woman", "gender: the rest †"]


LEVELS = {"x": ["xred", "xgreen", "xblue"], "y": ["ycat", "ydog", "yfox"], "z": ["zin", "zout"]}
CELL = st.tuples(st.sampled_from("AB"), *(st.sampled_from([*x, *x, None]) for x in LEVELS.values()))


def respondents_of(row, data):
    """Who is behind a row, found from its labels."""
    conditions = [*row.base, (row.by, row.group), ("town" if row.site else None, row.site)]
    chosen = data[row.outcome].notna()
    for column, level in conditions:
        if column:
            chosen &= data[column] == level
    return set(data.index[chosen])


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    counts=st.dictionaries(CELL, st.sampled_from([1, 2, 3, 7, 12]), min_size=4, max_size=12),
    order=st.permutations(list(LEVELS)),
    way=st.sampled_from(["by", "by two", "among", "by and among", "cascade", "cascade by"]),
    site=st.sampled_from([None, "town"]),
)
def test_the_rule_holds_in_any_table(report, counts, order, way, site):
    survey = survey_of(counts, ["town", *LEVELS])
    data, (outcome, second, third) = survey.data, order
    assume(data.notna().any().all())
    first = {name: data[name].dropna().iloc[0] for name in LEVELS}
    options = {"outcomes": outcome, "by": second if "by" in way else None}
    if "two" in way:
        options["by"] = [second, third]
    if "among" in way:
        options["among"] = {third: first[third]}
    if "cascade" in way:
        options |= {"outcomes": None, "cascade": {name: first[name] for name in (third, outcome)}}
    sizes = dict.fromkeys(data["town"], 900) if site else 900
    try:
        table = rds.tabulate_prevalence(
            survey, site=site, population=sizes, cap_degree=6, **options
        )
    except rds.InputError:
        assume(False)
    holders = pd.concat([data[name].value_counts() for name in LEVELS])
    html = report(survey, prevalence=table)
    assert not [level for level in holders.index[holders < 5] if level in html]

    found = [row for row in publish(survey, None, table).rows if row.value or row.withheld]
    assert all(len(respondents_of(row, data)) >= 5 for row in found)
    for a, b in combinations(found, 2):
        if (a.site, a.outcome, a.level) == (b.site, b.outcome, b.level) and (a.site or not site):
            assert len(respondents_of(a, data) ^ respondents_of(b, data)) not in (1, 2, 3, 4)

"""No level held by fewer than five respondents is crossed with another column in a report."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from report_text import notes, plain, rows

import rds_core as rds
from rds_field.report.masking import COUNTS, ESTIMATES, PEOPLE, publishable
from rds_field.report.pictures import draw_all
from rds_field.report.results import gather

NUMBERS = [*COUNTS, *ESTIMATES, *PEOPLE]


def survey_of(counts, columns):
    """``counts`` maps answers to their respondents. Each town is a few chains of its own."""
    data = pd.DataFrame([key for key, n in counts.items() for _ in range(n)], columns=columns)
    data = data.sample(frac=1, random_state=1).reset_index(drop=True)
    towns = data["town"] if "town" in data else np.zeros(len(data))
    recruiter = pd.Series(data.index).groupby(towns).shift(3, fill_value=-1)
    degree = np.random.default_rng(1).integers(2, 9, len(data))
    return rds.Survey(recruiter=recruiter.to_numpy(), degree=degree, data=data)


def shown(survey, *arguments, **options):
    """The published rows that have any number, by their site, group and level."""
    found = publishable(rds.tabulate_prevalence(survey, *arguments, method="vh", **options))
    return {
        (x["site"], x["group"], x["level"]): {name for name in NUMBERS if x.get(name) is not None}
        for x in found
        if any(x.get(name) is not None for name in NUMBERS)
    }


GENDERS = {
    ("woman", "yes"): 20, ("woman", "no"): 20, ("man", "yes"): 10, ("man", "no"): 20,
    ("trans", "yes"): 2,
}  # fmt: skip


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
    assert "asked: a group or an answer has fewer than 5" in html


def test_the_shares_that_remain_do_not_add_up_to_the_rare_level():
    survey = survey_of(GENDERS, ["gender", "hiv"])
    assert list(shown(survey, "gender", "hiv")) == [
        (None, None, "man"), (None, None, "woman"), (None, "no", "woman"), (None, "yes", "woman"),
    ]  # fmt: skip
    two_rare = survey_of(GENDERS | {("other", "no"): 3}, ["gender", "hiv"])
    assert {level for _, group, level in shown(two_rare, "gender", "hiv") if group} == {
        "man",
        "woman",
    }


@pytest.mark.parametrize(("count", "crossed"), [(4, False), (5, True)])
def test_a_rare_yes_is_given_for_everyone_and_for_no_group(report, count, crossed):
    counts = {("woman", "no"): 30, ("man", "no"): 30, ("man", "yes"): count}
    survey = survey_of(counts, ["gender", "hiv"])
    found = shown(survey, "hiv", "gender")
    assert (None, None, "yes") in found and len(found) == (6 if crossed else 2)
    single = rds.estimate_prevalence(survey, "hiv")
    html = report(survey, prevalence=single)
    assert "Everyone" in rows(html, "hiv: yes") and ("How people mix" in html) == crossed
    assert bool(draw_all(gather(survey, None, single, None))["prevalence"]) == crossed


def test_a_level_that_is_rare_among_those_asked_or_at_a_site_is_not_split_further():
    counts = {
        ("A", "yes", "f", "yes"): 9, ("A", "yes", "m", "yes"): 9, ("A", "yes", "m", "no"): 3,
        ("A", "no", "f", "no"): 20, ("B", "yes", "f", "no"): 9, ("B", "yes", "m", "yes"): 9,
    }  # fmt: skip
    survey = survey_of(counts, ["town", "hiv", "sex", "treated"])
    found = shown(survey, "treated", "sex", "hiv=yes", "town")
    assert {key[:2] for key in found} == {("A", None), ("B", None), ("B", "f"), ("B", "m")}
    survey.data.loc[survey.data["hiv"] == "no", "treated"] = "yes"  # now 3 in all of A say no
    assert {key[0] for key in shown(survey, "treated", None, "hiv=yes", "town")} == {"B"}
    assert {key[0] for key in shown(survey, "treated", site="town")} == {"A", "B"}


def test_a_masked_step_is_not_given_away_by_the_size_of_the_next():
    counts = {("yes", "yes", "yes"): 9, ("yes", "yes", "no"): 9, ("yes", "no", "no"): 2}
    survey = survey_of(counts | {("no", "yes", "no"): 20}, ["a", "b", "c"])
    found = publishable(rds.tabulate_prevalence(survey, cascade="a,b,c"))
    assert [row["masked"] for row in found] == [False, True, True]


def test_the_others_lose_what_would_give_a_masked_group():
    survey = survey_of(GENDERS, ["gender", "hiv"])
    found = shown(survey, "hiv", "gender", population=900)
    estimates = {"estimate", "lower", "upper", "se"}
    assert found[None, None, "yes"] == {*estimates, *COUNTS, *PEOPLE}
    assert found[None, "woman", "yes"] == {*estimates, *COUNTS}
    assert found[None, "man", "yes"] == estimates
    alone = survey_of({key: n for key, n in GENDERS.items() if "man" not in key}, ["gender", "hiv"])
    assert {group for _, group, _ in shown(alone, "hiv", "gender")} == {None}
    five = survey_of(GENDERS | {("other", "no"): 3}, ["gender", "hiv"])
    assert shown(five, "hiv", "gender", population=900)[None, "man", "yes"] >= {"n", "affected"}


def test_the_group_without_counts_stays_the_same_along_a_cascade():
    counts = {
        ("f", "yes", "yes"): 9, ("f", "yes", "no"): 9, ("f", "no", None): 2, ("x", "yes", "no"): 2,
        ("m", "yes", "yes"): 6, ("m", "yes", "no"): 6, ("m", "no", None): 40,
    }  # fmt: skip
    survey = survey_of(counts, ["sex", "hiv", "treated"])
    found = publishable(rds.tabulate_prevalence(survey, by="sex", cascade="hiv,treated"))
    assert [(x["step"], x["group"]) for x in found if x["n"]] == [(1, None), (1, "m"), (2, None)]


def test_the_groups_sizes_do_not_give_the_masked_one_where_they_are_shown(report):
    survey = survey_of(GENDERS, ["gender", "hiv"])
    html = report(survey, prevalence=rds.tabulate_prevalence(survey, ["hiv", "Gender"], "gender"))
    found = rows(html, "hiv: yes")
    assert found["gender: man"][0].startswith("Withheld") and found["gender: woman †"][0] == "40"
    assert "minus" not in html


@pytest.mark.parametrize("name", ["aaa", "zzz"])
def test_no_difference_is_given_to_or_from_a_group_without_an_estimate(report, name):
    counts = {(name, "yes"): 3, (name, "no"): 3} | {(g, a): 9 for g in "mn" for a in ("yes", "no")}
    survey = survey_of(counts | {("rare", "yes"): 2}, ["gender", "hiv"])
    html = report(survey, prevalence=rds.tabulate_prevalence(survey, ["hiv", "gender"], "gender"))
    assert list(rows(html, "Differences: hiv: yes")) == ["gender: n, minus m"]


@pytest.mark.parametrize(("untested", "masked"), [(4, True), (5, False)])
def test_two_bases_do_not_give_the_few_between_them(untested, masked):
    counts = {("yes", "yes"): 20, ("yes", "no"): 30, ("no", "yes"): untested}
    survey = survey_of(counts, ["tested", "hiv"])
    found = publishable(rds.tabulate_prevalence(survey, "hiv", cascade="tested,hiv"))
    assert [x["masked"] for x in found if x["level"] == "yes"] == [False, False, masked]


def test_no_note_on_a_cascade_says_at_which_site_a_rare_answer_is(report):
    counts = {(town, "yes", "yes"): 20 for town in "AB"} | {(town, "no", None): 20 for town in "AB"}
    survey = survey_of(
        counts | {("B", "yes", "no"): 2, ("A", "unclear", None): 2}, ["town", "hiv", "art"]
    )
    table = rds.tabulate_prevalence(survey, cascade="hiv=yes,art", site="town")
    assert sum("Fewer than 10" in warning for warning in table.attrs["warnings"]) == 2
    assert "Fewer than 10" not in report(survey, prevalence=table)


def test_a_group_that_is_rare_at_one_site_is_masked_there_whatever_its_answers():
    counts = {(t, "m", a): 10 for t in "AB" for a in ("yes", "no")} | {("B", "f", "yes"): 9}
    survey = survey_of(counts | {("A", "f", None): 2}, ["town", "sex", "hiv"])
    found = publishable(rds.tabulate_prevalence(survey, "hiv", "sex", "everybody", "town"))
    assert {(x["site"], x["group"]) for x in found if x["masked"]} == {("A", "f")}


SIZES = {"A": 900, "B": 700, "C": 500}


def test_the_pooled_row_does_not_give_a_masked_site(report):
    counts = {(town, answer): 15 for town in "AB" for answer in ("yes", "no")}
    survey = survey_of(counts | {("C", "yes"): 3}, ["town", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", site="town", population=SIZES, cap_degree=4)
    size = {town: rds.SizeEstimate(method="n3", estimate=SIZES[town]) for town in SIZES}
    html = report(replace(survey, site="town"), size, table)
    found = rows(html, "hiv: yes")
    assert found["All sites"][0].startswith("Withheld") and found["C"][0].startswith("Masked")
    assert found["A"][0] == "30" and "No size is given for the population at C" in plain(html)
    assert not re.search(r"At C:|\(C\)|and C:", html)
    assert "At C</th><td>Fewer than 5 respondents" in html


def test_the_pooled_row_stays_where_every_site_is_masked_alike():
    counts = {("A", "no"): 30, ("B", "no"): 30, ("C", "no"): 30, ("A", "yes"): 2}
    found = shown(survey_of(counts, ["town", "hiv"]), "hiv", site="town", population=SIZES)
    assert list(found) == [(None, None, "no"), (None, None, "yes")]


@pytest.mark.parametrize("others", [["man", "woman"], ["man"]])
def test_the_pooled_row_loses_what_a_site_withholds(others):
    counts = {(t, g, a): 10 for t in "ABC" for g in others for a in ("yes", "no")}
    counts |= {("A", "trans", "yes"): 2, ("B", "trans", "no"): 9, ("C", "trans", "yes"): 9}
    survey = survey_of(counts, ["town", "gender", "hiv"])
    found = shown(survey, "hiv", "gender", site="town", population=SIZES)
    assert (None, "trans", "yes") not in found and "n" in found["B", "trans", "yes"]
    estimates = {"estimate", "lower", "upper", "se"} if others[1:] else None
    assert found.get((None, "man", "yes")) == estimates


def test_a_warning_keeps_its_point_and_loses_the_rare_answer(report):
    survey = survey_of({("yes",): 30, ("no",): 30, ("refused",): 2}, ["hiv"])
    table = rds.tabulate_prevalence(survey, "hiv")
    assert sum("refused" in warning for warning in table.attrs["warnings"]) == 2
    html = report(survey, prevalence=table)
    assert notes(html)["The answers"] == [
        "In “hiv”, “(masked)” counts as a level, which lowers the share of the others."
    ]
    assert "refused" not in html


def test_no_note_describes_the_answers_of_a_masked_group(report):
    survey = survey_of(GENDERS, ["gender", "hiv"])
    table = rds.tabulate_prevalence(survey, "hiv", among="gender=trans")
    assert any("Fewer than 10" in warning for warning in table.attrs["warnings"])
    assert "Fewer than 10" not in report(survey, prevalence=table)
    table = rds.tabulate_prevalence(survey.head(16), "hiv")
    assert "Fewer than 10" in report(survey.head(16), prevalence=table)


LEVELS = {"x": ["xred", "xgreen", "xblue"], "y": ["ycat", "ydog", "yfox"], "z": ["zin", "zout"]}
CELL = st.tuples(st.sampled_from("AB"), *(st.sampled_from([*x, *x, None]) for x in LEVELS.values()))


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    counts=st.dictionaries(CELL, st.sampled_from([1, 2, 3, 7, 12]), min_size=4, max_size=12),
    order=st.permutations(list(LEVELS)),
    way=st.sampled_from(["by", "among", "by and among", "cascade", "cascade by"]),
    site=st.sampled_from([None, "town"]),
)
def test_no_rare_level_is_crossed_in_any_table(report, counts, order, way, site):
    survey = survey_of(counts, ["town", *LEVELS])
    data, (outcome, second, third) = survey.data, order
    assume(data.notna().any().all())
    first = {name: data[name].dropna().iloc[0] for name in LEVELS}
    options = {"outcomes": outcome, "by": second if "by" in way else None}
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
    rare = set(holders.index[holders < 5])

    assert not [level for level in rare if level in report(survey, prevalence=table)]
    results = gather(survey, None, table, None)
    published = [row for row in results.rows if any(row.get(x) is not None for x in NUMBERS)]
    for row in published:
        named = {row["level"], row["group"], *re.findall(r"=(\w+)", row["among"] or "")}
        assert not named & rare and (row["n"] is None or row["n"] >= 5 or not row["n"])
    # Nor does the total, less the groups that are counted, leave a masked group alone.
    question = ["site", "outcome", "among", "step", "level"]
    for total in (row for row in published if row["by"] is None and row["n"]):
        groups = [
            x for x in results.rows if x["by"] and all(x.get(k) == total.get(k) for k in question)
        ]
        if any(row["masked"] for row in groups) and any(row["n"] for row in groups):
            assert total["n"] - sum(row["n"] or 0 for row in groups) >= 5

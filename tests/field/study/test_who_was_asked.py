"""A number of people needs a known base, and a cascade names the answers that break its order."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rds_core as rds
from rds_field.report.publishing import publish

RANK = np.random.default_rng(1).permutation(200)


def survey_of(**columns):
    """Four chains. The first and the third are at the town A."""
    size = len(next(iter(columns.values())))
    data = pd.DataFrame({"town": np.resize(["A", "B"], size), **columns})
    degree = np.random.default_rng(2).integers(2, 9, size)
    return rds.Survey(recruiter=np.maximum(np.arange(size) - 4, -1), degree=degree, data=data)


def answers(seed, blank=None, levels=("yes", "no")):
    return pd.Series(np.random.default_rng(seed).choice(levels, 200)).mask(
        np.zeros(200, bool) if blank is None else blank
    )


def with_people(survey, *arguments, population=2000, **options):
    """The rows of the report that have a number of people. The table has one in every row."""
    table = rds.tabulate_prevalence(survey, *arguments, population=population, **options)
    assert table["affected"].notna().all()
    rows = publish(survey, None, table).rows
    assert all(row.value for row in rows)
    return [(row.site or row.by or row.outcome) for row in rows if row.people]


@pytest.mark.parametrize(("blanks", "known"), [(10, True), (11, False)])
def test_the_limit_is_five_percent(blanks, known):
    survey = survey_of(x=answers(1, blanks > RANK))
    assert with_people(survey, "x") == ["x"] * known
    assert with_people(survey, "x", among="everybody") == ["x"]
    single = rds.estimate_prevalence(survey, "x", population=2000)
    assert (
        single.level("yes").affected and bool(publish(survey, None, single).rows[0].people) == known
    )
    assert ("base_assumed" in [note.kind for note in single.warnings]) != known
    assert "base_assumed" not in [x.kind for x in rds.estimate_prevalence(survey, "x").warnings]


def test_a_site_with_many_blanks_takes_the_pooled_number_with_it():
    at_a = np.arange(200) % 2 == 0
    survey = survey_of(x=answers(1, at_a & np.isin(np.arange(200), range(0, 160, 20))))
    assert with_people(survey, "x", site="town", population={"A": 900, "B": 900}) == ["B"]


def test_groups_need_a_known_base_too():
    survey = survey_of(x=answers(1), sex=answers(2, RANK < 20, ("f", "m")))
    assert with_people(survey, "x", "sex") == ["x"]


def test_the_file_or_the_cascade_can_say_who_was_asked_a_later_question():
    hiv = answers(1)
    survey = survey_of(hiv=hiv, art=answers(2, (hiv == "no") | (RANK < 20)))
    assert with_people(survey, "art") == ["art"]
    assert with_people(survey, cascade="hiv,art") == ["hiv", "art"]


def test_every_step_rests_on_the_first():
    hiv = answers(1, RANK < 20)
    survey = survey_of(hiv=hiv, art=answers(2, hiv != "yes"))
    assert with_people(survey, "art", cascade="hiv,art") == []
    assert with_people(survey, cascade="hiv,art", among="everybody") == ["hiv", "art"]
    assert with_people(survey, "art", among="hiv=yes") == ["art"]


def test_pooled_sites_add_up_whichever_method_each_would_have_had_alone():
    survey = survey_of(x=answers(1))
    table = rds.tabulate_prevalence(survey, "x", site="town", population={"A": 300, "B": 5000})
    a, b, both = table.query("level == 'yes'")["affected"]
    assert a + b == pytest.approx(both) and set(table["method"]) == {"ss"}
    apart = rds.tabulate_prevalence(survey, "x", site="town", population={"A": 300})
    assert apart["method"].tolist() == ["ss", "ss", "vh", "vh"]


def cascade_of(counts):
    rows = [steps for steps, count in counts.items() for _ in range(count)]
    columns = pd.DataFrame(rows, columns=["hiv", "aware", "art"]).sample(frac=1, random_state=1)
    survey = survey_of(**{name: column.tolist() for name, column in columns.items()})
    return replace(survey, degree=np.full(len(rows), 5))


def contradictions(table):
    return [x for x in table.attrs["warnings"] if x.kind == "steps_out_of_order"]


def test_contradictions_as_counted_by_hand():
    survey = cascade_of(
        {(1, 1, 1): 20, (1, 1, 0): 10, (1, 0, 0): 4, (1, 0, 1): 6, (0, 0, 0): 58, (0, 0, 1): 2}
    )
    table = rds.tabulate_prevalence(survey, cascade="hiv,aware,art", population=1000)
    found = [x.figures for x in contradictions(table)]
    assert [(x["count"], x["earlier"], x["later"]) for x in found] == [
        (2, [("hiv", "1")], [("art", "1")]),
        (6, [("aware", "1")], [("art", "1")]),
    ]
    assert "art=1 would be 280 people, and not 200." in str(table.attrs["warnings"])
    assert "give `count_later_yes=True`" in contradictions(table)[0]
    shares = rds.tabulate_prevalence(survey, cascade="hiv,aware,art").attrs["warnings"]
    assert "would be 66.7% of the first step, and not 50.0%." in str(shares)

    table = rds.tabulate_prevalence(
        survey, cascade="hiv,aware,art", population=1000, count_later_yes=True
    )
    assert table["affected"].tolist() == pytest.approx([420, 380, 280])
    assert "changed the answers of 8 respondents" in table.attrs["notes"][0]
    assert survey.data["aware"].sum() == 30  # the user's survey is as it was


def test_an_empty_step_is_no_contradiction_but_a_later_yes_fills_it():
    survey = cascade_of({(1, 1, 1): 20, (1, 0, 0): 10, (1, None, 1): 2, (0, 0, 0): 30})
    options = {"cascade": "hiv,aware,art", "among": "everybody"}
    assert not contradictions(rds.tabulate_prevalence(survey, **options))
    table = rds.tabulate_prevalence(survey, **options, count_later_yes=True)
    assert table["respondents"].tolist() == [32, 22, 22]


def test_each_site_has_its_own_count_and_only_the_stated_base_counts():
    survey = cascade_of({(1, 1, 1): 30, (1, 0, 1): 9, (0, 0, 0): 41})
    by_hand = survey.data.query("aware < art").groupby("town").size().to_dict()
    table = rds.tabulate_prevalence(survey, cascade="hiv,aware,art", site="town")
    assert {x.site: x.figures["count"] for x in contradictions(table)} == by_hand
    table = rds.tabulate_prevalence(survey, cascade="hiv,aware,art", among="town=A")
    assert [x.figures["count"] for x in contradictions(table)] == [by_hand["A"]]
    options = {"cascade": "hiv,aware,art", "among": "town=A", "count_later_yes": True}
    assert rds.tabulate_prevalence(survey, **options).attrs["notes"][0].figures == {
        "count": by_hand["A"]
    }


@pytest.mark.parametrize(("count", "in_a_report"), [(4, False), (5, True)])
def test_a_report_says_what_contradictions_do_only_if_they_are_five(count, in_a_report):
    survey = cascade_of({(1, 1, 1): 30, (1, 0, 0): 9, (1, 0, 1): count, (0, 0, 0): 41})
    survey = replace(survey, degree=np.resize([2, 5, 9], survey.sample_size))
    table = rds.tabulate_prevalence(survey, cascade="hiv,aware,art")
    kinds = [note.kind for note in publish(survey, None, table).notes]
    assert "steps_out_of_order" in kinds and ("if_later_yes_counted" in kinds) == in_a_report


@given(st.lists(st.integers(5, 12), min_size=8, max_size=8))
def test_a_later_yes_counts_everybody_at_or_beyond_each_step(counts):
    patterns = [tuple(map(int, f"{k:03b}")) for k in range(8)]
    survey = cascade_of(dict(zip(patterns, counts, strict=True)))
    options = {"cascade": "hiv,aware,art", "among": "everybody", "bootstrap": 0}
    table = rds.tabulate_prevalence(survey, **options, count_later_yes=True)
    steps = survey.data[["hiv", "aware", "art"]].to_numpy()
    assert table["respondents"].tolist() == [steps[:, k:].any(axis=1).sum() for k in range(3)]
    assert not contradictions(table)


def test_the_option_needs_a_cascade():
    with pytest.raises(rds.InputError, match="`count_later_yes` goes with `cascade`"):
        rds.tabulate_prevalence(survey_of(x=answers(1)), "x", count_later_yes=True)

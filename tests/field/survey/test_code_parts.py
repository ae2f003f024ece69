"""The one test of codes finds each part that cannot match, and leaves a sound part alone."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import rds_core as rds
from rds_field.checks.codes.match_test import Parts, chance_of_so_few
from rds_field.formats.write import survey_table


def survey_of(hash_size, seed=1, population=2500):
    rng = np.random.default_rng(seed)
    network = rds.random_network("exponential", population, 7, rng=rng)
    table = survey_table(
        rds.recruit(network, 400, contact_cap=6, rng=rng).anonymize(hash_size, rng=rng)
    )
    return table.assign(q3=rng.choice(list("ABC"), 400))


def recoded(table, rows, columns, hash_size, change=None):
    """As with another key."""
    other = np.random.default_rng(5).permutation(hash_size)
    change = change or (lambda code: f"h{other[int(code[1:])]:0{len(code) - 1}}")
    table = table.copy()
    table.loc[rows, columns] = table.loc[rows, columns].map(change, na_action="ignore")
    return table


def notes(table, hash_size, **options):
    return rds.read_survey(table, hash_size=hash_size, **options).warnings


CONTACTS = [f"contact{k}" for k in range(1, 7)]


def test_the_chance_is_that_of_the_binomial_distribution():
    """Of 43 events, at most 3 fall in a part that should get 40 for every 40 elsewhere."""
    parts = Parts(*np.array([[3.0, 9], [0, 0], [40, 40], [40, 40]]))
    assert chance_of_so_few(parts, 0.1) == pytest.approx([binom.cdf(3, 43, 0.5), 1])


@pytest.mark.parametrize("hash_size", [10_000, 1_000_000])
@pytest.mark.parametrize(
    ("columns", "whose"), [(["code"], "own codes"), (CONTACTS, "contacts' codes")]
)
def test_one_kind_of_code_of_one_group_or_period(hash_size, columns, whose):
    table = survey_of(hash_size)
    assert notes(table, hash_size) == ()
    group = table["q3"] == "B"
    (note,) = notes(recoded(table, group, columns, hash_size), hash_size)
    found = note.kind, note.figures["whose"], note.figures["column"], note.rows
    assert found == ("group_never_matches", whose, "q3", tuple(table.index[group] + 1))

    (note,) = notes(recoded(table, table.index >= 200, columns, hash_size), hash_size)
    assert (note.kind, note.figures["whose"], note.rows[-1]) == ("period_never_matches", whose, 400)
    assert note.rows[0] == pytest.approx(201, abs=25)


@pytest.mark.parametrize(
    ("columns", "named"),
    [(CONTACTS[:2], '"contact1" to "contact2"'), (["contact3"], '"contact3"')],
)
def test_columns_with_another_key(columns, named):
    table = survey_of(10**6)
    (note,) = notes(recoded(table, table.index, columns, 10**6), 10**6)
    assert (note.kind, note.figures["columns"]) == ("columns_never_match", named)


def test_lists_that_name_the_respondents_first_are_sound():
    table = survey_of(10**6, population=6000)
    own = set(table["code"])
    lists = [
        sorted(row, key=lambda x: (pd.isna(x), x not in own)) for row in table[CONTACTS].to_numpy()
    ]
    table[CONTACTS] = lists
    assert notes(table, 10**6) == ()


def test_a_group_with_no_ties_to_other_respondents_is_sound():
    table = survey_of(10**6)
    named = set(table[CONTACTS].stack())
    is_apart = ~table["code"].isin(named) & ~table[CONTACTS].isin(set(table["code"])).any(axis=1)
    assert is_apart.sum() > 50 and notes(table.assign(visitor=is_apart), 10**6) == ()


@pytest.mark.parametrize(("share", "gives_a_size"), [(0.2, True), (0.5, False)])
def test_codes_of_another_shape(share, gives_a_size):
    table = survey_of(10**6)
    rows = np.random.default_rng(1).random(400) < share
    table = recoded(table, rows, CONTACTS, 10**6, lambda code: f"{code[:-2]}xx")
    survey = rds.read_survey(table, hash_size=10**6)
    (note,) = survey.warnings
    assert note.kind == "shape_never_matches"
    assert note.figures["share"] == pytest.approx(share, abs=0.06)
    assert (rds.estimate_size(survey, bootstrap=0).estimate is not None) == gives_a_size


def test_own_codes_with_another_key_and_the_same_shape():
    table = survey_of(10**6)
    (note,) = notes(recoded(table, table.index, ["code"], 10**6), 10**6)
    assert note.kind == "respondents_never_named"


def test_another_shape_is_enough_where_no_match_was_to_be_expected():
    table = survey_of(10**6, population=400_000).head(60)
    assert notes(table, 10**6) == ()
    (note,) = notes(table.assign(code=table["code"].str[1:] + "h"), 10**6)
    assert note.kind == "respondents_never_named"


def test_a_change_of_key_is_counted_to_the_interview():
    """A respondent on each side of the change names one person twice, which fixes its place."""
    table = survey_of(10**6)
    table.loc[[199, 200], "contact1"] = table.loc[[0, 399], "code"].to_numpy()
    (note,) = notes(recoded(table, table.index >= 200, ["code", *CONTACTS], 10**6), 10**6)
    assert (note.kind, note.figures["before"], note.figures["after"]) == ("codes_changed", 200, 200)
    assert "first 200 interviews" in note and "last 200," in note


def test_two_keys_name_the_rows_of_the_smaller_side():
    table = survey_of(10**6)
    group = table["q3"] == "B"
    (note,) = notes(recoded(table, group, ["code", *CONTACTS], 10**6), 10**6)
    assert (note.kind, note.rows) == ("codes_never_cross", tuple(table.index[group] + 1))


def test_a_site_with_its_own_interviewers_and_few_matches_keeps_its_size():
    large = survey_of(10**6, population=1200).assign(town="A", interviewer="Ana")
    small = survey_of(10**6, seed=2, population=200_000).head(150).assign(town="B")
    small["interviewer"] = np.resize(["Bo", "Cy"], 150)
    found = notes(pd.concat([large, small]), 10**6, site="town")
    assert [note.kind for note in found] == ["mixed_sites"]

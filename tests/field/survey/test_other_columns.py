"""``check`` shows what the columns without a role hold, and nothing that identifies anybody."""

import numpy as np
import pandas as pd
import pytest

import rds_core as rds

SIZE = 120
NAMES = [
    f"{first} {last}"
    for first in ["Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ida", "Jo"]
    for last in "ABCDEFGHIJKL"
]


def checked(**columns):
    ids = [f"R{k:03}" for k in range(SIZE)]
    frame = pd.DataFrame({"id": ids, "recruiter": ["", *ids[:-1]], "degree": 5, **columns})
    return rds.check_survey(frame, time_column="none", code_column="none")


def padded(values, filler):
    return [*values, *[filler] * (SIZE - len(values))]


def test_a_person_sees_a_numbered_no_and_a_code_among_ages():
    ages = [*np.resize(np.arange(18, 58), SIZE - 7), 30, 30, -88, -88, 999, "refused", None]
    check = checked(q1=padded(["0. No"] * 2, "1. Yes"), age=ages)
    answer, age = check.other_columns
    assert (answer.commonest, answer.odd, answer.withheld) == (
        {"1. Yes": 118, "0. No": 2},
        {},
        False,
    )
    assert (age.span, age.empty) == ((18, 57), 1)
    assert age.odd == {"-88": 2, "999": 1, "refused": 1} and not age.withheld
    assert '"age"' in str(check) and 'odd: "-88" (2)' in str(check)
    assert check.to_dict()["other_columns"][1]["odd"] == age.odd


def test_the_rare_answers_of_a_closed_question_are_odd():
    answers = padded([*"bbbbbbcccccdddd", "heroine", "?"], "heroin")
    (column,) = checked(drug=answers).other_columns
    assert (list(column.commonest), column.odd) == (["heroin", *"bcd"], {"heroine": 1, "?": 1})


def test_codes_are_shown_under_any_heading_and_so_is_a_long_mark_of_no_answer():
    income = padded([999999] * 6 + list(range(100, 140)), 100)
    phone, income = checked(has_phone=padded([0, -88], 1), income=income).other_columns
    assert (phone.commonest, income.odd) == ({"1": 118, "0": 1, "-88": 1}, {"999999": 6})


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("income", padded([999999, 500, 500, 500, 500, 500], 100)),
        ("has_phone", padded([0, 9], 1)),
        ("drug_name", padded(["cocaine"] * 9, "heroin")),
        ("Name of clinic", padded(["Hope"] * 9, "Central")),
        ("injected_last_month", padded(["weekly"] * 9, "daily")),
        ("preferred_drug", padded(["cocaine"] * 9, "heroin")),
        ("hiv", padded(["yse", "no"], "yes")),
        ("hiv", padded(["yse", "0. No"], "1. Yes")),
    ],
)
def test_answers_and_slips_are_all_shown(heading, values):
    (found,) = checked(**{heading: values}).other_columns
    assert {*found.commonest, *found.odd} == set(map(str, values)) and not found.withheld


def test_small_numbers_are_answers_even_if_the_ids_are_such_numbers_too():
    ids = np.arange(1, SIZE + 1)
    frame = pd.DataFrame({"id": ids, "recruiter": [None, *ids[:-1]], "degree": 5})
    frame["age"] = [-7, 30, 30, *(20 + ids[3:] % 12)]
    frame["q9"] = [17] * 6 + [*(ids[6:] // 2)]
    age, others_id = rds.check_survey(frame, time_column="none", code_column="none").other_columns
    assert (age.span, age.odd) == ((20, 31), {"-7": 1}) and "30" in age.commonest
    assert not others_id.commonest and not others_id.odd


@pytest.mark.parametrize(
    ("values", "span"),
    [
        (np.round(6.524 + np.arange(SIZE) % 20 / 1000, 3), (6.5, 6.6)),
        (np.round(-73.98 + np.arange(SIZE) / 1000, 3), (-74, -73)),
        (48213 + 37 * (np.arange(SIZE) // 2), (48000, 51000)),
    ],
)
def test_a_range_is_too_coarse_to_name_a_place_or_a_person(values, span):
    (found,) = checked(x=values).other_columns
    assert (found.span, found.commonest, found.odd) == (span, {}, {})


@pytest.mark.parametrize(
    "column",
    [
        {"q9": NAMES},
        {"q9": padded(NAMES[:15], "none")},
        {"q9": padded(NAMES[:4], None)},
        {"q9": padded(["Maria Lopez", "Rosa", "lives at 12 Elm St"], "none")},
        {"lat": np.round(6.52 + np.arange(SIZE) % 20 / 1000, 3)},
        {"nickname": padded(NAMES[:1] * 9, "none")},
        {"q9": padded(["0712 345 678"] * 9, "none")},
        {"q9": 4025550100 + np.arange(SIZE)},
        {"q9": 1001 + np.arange(SIZE)},
        {"q9": padded(["jo@example.org"] * 9, "none")},
        {"q9": padded(["R007"] * 9, "none")},
        {"q9": padded(["r007"] * 9, "none")},
        {"q9": padded([6.524] * 9, 6.531)},
        {"q9": ["C-17"] * 6 + [f"C-{k // 2}" for k in range(100, 94 + SIZE)]},
        {"q9": padded(["Emma", "refused, call 0712 345 678"], "none")},
        {"q9": [f"KC-{k // 6:04}" for k in range(SIZE)]},
        {"interviewer": np.resize(NAMES[:4], SIZE)},
        {"meta/dataCollector": np.resize(NAMES[:4], SIZE)},
        {"clinician_name": np.resize(NAMES[:4], SIZE)},
        {"parent": 201 + np.arange(SIZE) // 6},
        {"uic": 48213 + 37 * np.arange(SIZE)},
        {"q9": padded(["1988-04-12"] * 9, "none")},
    ],
)
def test_no_identifier_is_shown(column):
    check = checked(**column)
    (found,) = check.other_columns
    assert found.withheld and found.span is None and not {*found.commonest, *found.odd} - {"none"}


@pytest.mark.parametrize(
    "rare",
    ["refused to tell Peter", "Refused. Ask Mary", "Declina Achieng", "Recusani", "Noa", "Jo"],
)
def test_rare_words_that_only_resemble_an_answer_are_not_shown(rare):
    (column,) = checked(q9=padded([rare, "refused", "not tested"], "no")).other_columns
    assert {*column.commonest, *column.odd} == {"no", "refused", "not tested"} and column.withheld


def test_an_id_is_not_shown_in_other_capitals():
    ids = [f"Seed{letter}" for letter in "AB"] + [f"R{k:03}" for k in range(SIZE - 2)]
    (column,) = checked(id=ids, recruiter=["", *ids[:-1]], q9=padded([], "SEEDA")).other_columns
    assert not column.commonest and column.withheld

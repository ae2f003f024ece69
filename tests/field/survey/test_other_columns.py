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
    assert (age.span, age.commonest, age.empty) == ((18, 57), {"30": 5}, 1)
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
    "column",
    [
        {"q9": NAMES},
        {"q9": padded(NAMES[:15], "none")},
        {"q9": padded(NAMES[:4], None)},
        {"q9": padded(["Maria Lopez", "Rosa", "lives at 12 Elm St"], "none")},
        {"lat": np.round(6.52 + np.arange(SIZE) % 20 / 1000, 3)},
        {"nickname": padded(NAMES[:1] * 9, "none")},
        {"q9": padded(["0712 345 678"] * 9, "none")},
        {"q9": 4025550100 + np.arange(SIZE) // 2},
        {"q9": 1001 + np.arange(SIZE)},
        {"q9": padded(["jo@example.org"] * 9, "none")},
        {"q9": padded(["R007"] * 9, "none")},
        {"q9": np.round(6.524379 + np.arange(SIZE) / 7001, 6)},
        {"q9": padded(["1988-04-12"] * 9, "none")},
    ],
)
def test_no_identifier_is_shown(column):
    check = checked(**column)
    (found,) = check.other_columns
    assert found.withheld and found.span is None and not {*found.commonest, *found.odd} - {"none"}

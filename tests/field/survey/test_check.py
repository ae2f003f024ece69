"""Faults planted in a sound survey are found, in the right rows, and nothing else is."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_core import InputError, check_survey, read_survey
from rds_field.formats.write import survey_table
from rds_field.support import settings

PROBLEMS = settings.shipped("data") / "examples" / "problems.csv"


def found(source, **options):
    return [(problem.kind, problem.rows) for problem in check_survey(source, **options).problems]


def test_all_problems_are_listed_at_once(cli):
    run = cli("check", PROBLEMS, "--json")
    assert run.returncode == 2
    assert [(each["kind"], each["rows"]) for each in json.loads(run.stdout)["problems"]] == [
        ("missing_degree", [5]),
        ("lost_zeros", [5]),
        ("unknown_recruiter", [6]),
        ("repeated_id", [7, 8]),
        ("damaged_code", [7]),
        ("unreadable_degree", [8]),
        ("loop", [9, 10]),
    ]
    with pytest.raises(InputError, match=r'(?s)4 errors.*row 6: recruiter "A17".*rows 9 and 10'):
        read_survey(PROBLEMS)


def test_counts_against_a_literal_count(simulated, frame, cli, saved):
    run = cli("check", saved(frame.to_csv(index=False)), "--json", "--hash-size", 20_000)
    check = json.loads(run.stdout)
    reporter = np.repeat(simulated.tree, np.diff(simulated.contact_offsets))
    equal = simulated.contact_codes[:, None] == simulated.code
    assert check["matches"] == equal.sum() > 0
    assert check["cross_tree_matches"] == (equal & (reporter[:, None] != simulated.tree)).sum()
    assert (check["respondents"], check["seeds"], check["problems"]) == (120, 4, [])
    assert (check["max_wave"], run.returncode) == (simulated.wave.max(), 0)


@pytest.mark.parametrize("family", ["lognormal", "exponential", "barabasi_albert"])
@pytest.mark.parametrize("hash_size", [100, 2000, 10**8])
def test_sound_surveys_raise_no_alarm(family, hash_size):
    survey = rds.recruit(rds.random_network(family, 2000, 6, rng=1), 300, rng=2)
    frame = survey_table(survey.anonymize(hash_size, rng=3))
    assert read_survey(frame).warnings == read_survey(frame, hash_size=hash_size).warnings == ()


def test_coupons():
    frame = pd.DataFrame(
        {
            "coupon": ["", "11", "11", "77", "12"],
            "coupon1": ["11", "21", "31", "41", "51"],
            "coupon2": ["12", "90", "90", "", ""],
            "degree": 5,
        }
    )
    expected = [("reused_coupon", (2, 3)), ("reused_coupon", (2, 3)), ("unknown_coupon", (4,))]
    assert found(frame) == expected
    assert read_survey(frame).recruiter.tolist() == [-1, 0, 0, -1, 0]
    assert ("coupon_conflict", (5,)) in found(
        frame.assign(id=[1, 2, 3, 4, 5], recruiter=[0, 1, 1, 0, 2])
    )
    frame.loc[3, "coupon2"] = "12"
    with pytest.raises(InputError, match=r"rows 1, 4 and 5: coupon .12. was handed out by several"):
        read_survey(frame)


def test_degrees_and_times():
    frame = pd.DataFrame(
        {
            "id": range(1, 8),
            "recruiter": [0, 1, 1, 1, 2, 3, 4],
            "degree": ["2", "0", "-9", "999", "2.5", "refused", "4"],
            "date": [f"2024-01-0{day}" for day in (2, 3, 3, 3, 1, 4)] + ["soon"],
        }
    )
    assert found(frame) == [
        ("low_degree", (1,)),
        ("impossible_degree", (2,)),
        ("impossible_degree", (3,)),
        ("doubtful_degree", (4,)),
        ("doubtful_degree", (5,)),
        ("early_time", (5,)),
        ("missing_degree", (6,)),
        ("missing_time", (7,)),
    ]
    survey = read_survey(frame)
    assert (np.isnan(survey.degree).sum(), survey.order_known) == (3, False)


def test_a_total_in_another_language_is_no_seed(frame):
    frame.loc[120, ["id", "degree"]] = ["Summe", frame["degree"].sum()]
    assert ("stray_row", (121,)) in found(frame)


@pytest.mark.parametrize("hash_size", [None, 20_000])
def test_a_person_enrolled_twice(hash_size, frame):
    first = frame["degree"].idxmax()
    frame.loc[120] = frame.loc[first]
    frame.loc[120, ["id", "recruiter", "order"]] = ["again", "", 121]
    assert found(frame, hash_size=hash_size) == [("double_enrolment", (first + 1, 121))]
    (warning,) = read_survey(frame, hash_size=hash_size).warnings
    assert "enrolled twice" in warning
    assert frame.loc[first, "code"] not in warning


@pytest.mark.parametrize("hash_size", [None, 20_000])
def test_placeholders(hash_size, frame):
    codes = frame.filter(regex="^co").columns
    frame[codes] = frame[codes].apply(lambda column: column.str[1:])
    frame.loc[[10, 20, 30, 40, 50], "code"] = "99999"
    assert found(frame, hash_size=hash_size) == [("placeholder_code", (11, 21, 31, 41, 51))]
    (warning,) = read_survey(frame, hash_size=hash_size).warnings
    assert "99999" not in warning
    assert (read_survey(frame, missing=99999).code == -1).sum() == 5
    frame["code"] = frame["code"].replace("99999", "31415")
    assert found(frame, hash_size=hash_size) == [("repeated_code", (11, 21, 31, 41, 51))]


@pytest.mark.parametrize("padding", ["0", "-1", "99999", "vacant"])
def test_padded_lists(padding, frame, simulated, content):
    assert any(
        "stand for no answer" in warning for warning in read_survey(frame.fillna(padding)).warnings
    )
    assert content(read_survey(frame.fillna(padding), missing=padding)) == content(simulated)


def test_respondents_who_name_themselves(frame):
    frame.loc[[1, 2, 3, 4], "contact1"] = frame["code"]
    assert found(frame, hash_size=20_000) == [("self_named", (row,)) for row in (2, 3, 4, 5)]


def test_codes_that_identify_people_may_not_repeat(frame):
    frame["code"] = [f"h{90_000 + k}" for k in range(120)]
    frame.loc[7, "code"] = frame.loc[3, "code"]
    assert found(frame, hash_size=math.inf) == [("repeated_code", (4, 8))]


@pytest.mark.parametrize(
    ("code", "kind"),
    [
        ("1.20E+46", "damaged_code"),
        ("1,2E+46", "damaged_code"),
        ("03-Mar", "damaged_code"),
        (pd.Timestamp("2024-03-01"), "damaged_code"),
        ("#VALUE!", "damaged_code"),
        (2.0**60, "damaged_code"),
        ("h123 h456", "odd_code"),
    ],
)
def test_damaged_codes(code, kind, frame):
    frame["contact1"] = frame["contact1"].astype(object)
    frame.loc[2, "contact1"] = code
    assert found(frame) == [(kind, (3,))]
    assert "row 3" in read_survey(frame).warnings[0]


def test_lost_zeros_are_put_back(frame, simulated, content):
    for name in frame.filter(like="contact"):
        frame[name] = frame[name].str[1:].astype(float)
    survey = read_survey(frame.assign(code=frame["code"].str[1:]))
    assert content(survey) == content(simulated)
    assert "leading zeros" in survey.warnings[0]


@pytest.mark.parametrize(("code", "largest"), [(99, 60), (88, 150), (999, 500), (999, 2000)])
def test_a_code_for_no_answer_among_large_degrees(code, largest, frame):
    frame.loc[[10, 20, 30, 40], "degree"] = [code, code, code, largest]
    assert found(frame) == [("doubtful_degree", (row,)) for row in (11, 21, 31)]


def test_a_degree_of_99_among_its_like_is_believed(frame):
    frame["degree"] = 60 + np.arange(120) // 2
    assert found(frame) == []


def test_one_huge_degree(frame):
    frame.loc[50, "degree"] = 5000
    assert found(frame) == [("outlying_degree", (51,))]


def test_a_code_that_several_people_share_is_no_placeholder():
    survey = rds.recruit(rds.random_network("poisson", 600, 40, rng=1), 400, rng=2)
    assert found(survey_table(survey.anonymize(500, rng=3)), hash_size=500) == []


def test_a_placeholder_given_once_a_list(frame):
    frame.loc[frame["contact1"].notna(), "contact1"] = "h31415"
    assert [kind for kind, _ in found(frame, hash_size=20_000)] == ["placeholder_code"]

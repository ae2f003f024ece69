"""The share of wrong codes, in files that hold a known share of them."""

import json
import math
import re

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_field.form.steps import Form
from rds_field.reading.outline import outline

NETWORK = rds.random_network("exponential", 4000, 8, rng=1)


def fieldwork(wrong, *, cap=3, strangers=0.0, own_wrong=0.0, hash_size=10**5, seed=0):
    """Everybody lists contacts at random. A stranger is in no list, and has no known number."""
    rng = np.random.default_rng(seed)
    survey = rds.recruit(NETWORK, 500, rng=rng)
    code, people, rows = rng.integers(hash_size, size=4000), survey.code, []

    def written(named, share=wrong):
        typos = rng.integers(hash_size, size=len(named))
        codes = np.where(rng.random(len(named)) < share, typos, code[named])
        return ";".join(f"{each:05}" for each in codes)

    for i, (person, by) in enumerate(zip(people, survey.recruiter, strict=True)):
        known = NETWORK.indices[NETWORK.indptr[person] : NETWORK.indptr[person + 1]]
        stranger = by >= 0 and rng.random() < strangers
        known = np.setdiff1d(known, people[by]) if stranger else known
        rows.append(
            {
                "id": f"R{i}",
                "recruiter": f"R{by}" if by >= 0 else "",
                "degree": max(len(known), 1),
                "code": written([person], own_wrong),
                "recruiter_code": "" if by < 0 or stranger else written([people[by]]),
                "contacts": written(rng.permutation(known)[:cap]),
            }
        )
    return pd.DataFrame(rows)


def by_hand(recruits=40, wrong=4, each=1):
    """Recruit k has the recruiter (k - 1) // each. The first ``wrong`` give a wrong code."""
    rows = [("P0", "", "")]
    for k in range(1, recruits + 1):
        by = (k - 1) // each
        rows.append((f"P{k}", f"P{by}", f"0{7000 + k if k <= wrong else 1000 + by}"))
    frame = pd.DataFrame(rows, columns=["id", "recruiter", "recruiter_code"])
    return frame.assign(
        degree=9,
        code=[f"0{1000 + k}" for k in frame.index],
        contact1=[f"0{3000 + k}" for k in frame.index],
        contact2=[f"0{4000 + k}" for k in frame.index],
    )


def read(frame, hash_size=math.inf, **options):
    return rds.read_survey(frame, hash_size=hash_size, **options)


def figures(survey, kind="wrong_codes_measured"):
    notes = [*survey.notes, *survey.warnings]
    return next((note.figures for note in notes if getattr(note, "kind", "") == kind), None)


@pytest.fixture(autouse=True)
def _few_answers_are_enough(monkeypatch):
    """So that the cases can be worked by hand."""
    monkeypatch.setattr("rds_field.reading.codes.wrong_codes._FEWEST", 30)


def test_a_hundred_answers_are_needed(monkeypatch):
    monkeypatch.undo()
    assert [read(by_hand(answers, 10)).code_error for answers in (99, 100)] == [None, 0.1]


def test_four_wrong_of_forty():
    survey = read(by_hand())
    assert survey.code_error == 0.1
    # The quantiles of Beta(4.5, 36.5).
    said = "About 10.0% of the codes are wrong (95% interval 3.5% to 22.0%): 4 of 40 recruits"
    assert said in " ".join(survey.notes)
    assert read(by_hand(), hash_size=5).code_error == pytest.approx(0.1 / 0.8)


def test_the_recruits_of_one_recruiter_count_as_one_in_the_interval():
    together = figures(read(by_hand(120, 12, each=3)))
    assert (together["low"], together["high"]) == pytest.approx((0.035, 0.220), abs=0.001)


def test_only_codes_that_can_be_compared_count():
    frame = by_hand(43)
    frame.loc[0, "recruiter_code"] = "09999"  # a seed
    frame.loc[[10, 11], "recruiter_code"] = ["", "don't know"]
    frame.loc[20, "code"] = ""
    assert read(frame).code_error == 4 / 40
    assert "recruiter_code" in read(frame).data


def test_too_few_answers_set_no_share():
    assert read(by_hand(30, 3)).code_error == 0.1
    survey = read(by_hand(29, 3))
    assert survey.code_error is None
    assert figures(survey, "few_recruiter_codes")["answers"] == 29


def test_over_thirty_percent_is_a_warning_and_no_correction():
    assert read(by_hand(40, 12)).code_error == 0.3
    survey = read(by_hand(40, 13))
    assert survey.code_error is None
    assert "13 of 40 recruits" in " ".join(survey.warnings)


@pytest.mark.parametrize(("wrong", "hash_size"), [(0.1, 10**5), (0.2, 10)])
def test_a_known_share_is_found_with_short_lists(wrong, hash_size):
    frames = [fieldwork(wrong, hash_size=hash_size, seed=seed) for seed in range(12)]
    shares = [read(frame, hash_size).code_error for frame in frames]
    assert np.mean(shares) == pytest.approx(wrong, abs=0.012)


def test_coupons_from_strangers_are_not_taken_for_wrong_codes():
    frame = fieldwork(0, cap=99, strangers=0.1)
    assert read(frame, 10**5).code_error == 0
    survey = read(frame.drop(columns="recruiter_code"), 10**5)
    assert survey.code_error is None
    limit = figures(survey, "recruiters_absent")
    assert limit["absent"] == (frame["recruiter_code"] == "").sum() - survey.seeds
    assert limit["share"] == pytest.approx(0.1, abs=0.03)
    said = " ".join(survey.notes)
    assert "only an upper limit" in said and "code_error" not in said
    sizes = [rds.estimate_size(survey, bootstrap=0, code_error=e) for e in (None, 0)]
    assert sizes[0]["n3_psi"].estimate == sizes[1]["n3_psi"].estimate


def test_short_lists_give_no_upper_limit():
    assert figures(read(fieldwork(0), 10**5), "recruiters_absent") is None


@pytest.mark.parametrize("missing", ["99999", "codes=99999", "recruiter_code=99999", None])
def test_a_file_as_a_spreadsheet_saves_it(saved, missing):
    frame = by_hand(50)
    frame["recruiter_code"] = frame["recruiter_code"].str.lstrip("0")
    frame.loc[41:, "recruiter_code"] = ["99999"] * 7 + ["NA", " ", "-"]
    frame = frame.rename(columns={} if missing else {"recruiter_code": "Recruiter's code"})
    survey = read(saved(frame[::-1].to_csv(index=False, sep=";")), 10**5, missing=missing)
    assert survey.code_error == pytest.approx(0.1, abs=1e-5)
    assert figures(survey, "recruiter_code_stand_in") == (None if missing else {"count": 7})
    assert ("emptied 7 cells" in " ".join(survey.notes)) == bool(missing)


def test_capitals_do_not_make_a_code_wrong():
    frame = by_hand().replace(r"^0(\d{4})$", r"k\1", regex=True)
    assert read(frame.assign(recruiter_code=frame["recruiter_code"].str.upper())).code_error == 0.1


def test_sites_whose_ids_repeat_are_counted_together():
    south = by_hand(20, 3).replace(r"^01", "02", regex=True).replace(r"^07", "08", regex=True)
    frame = pd.concat([by_hand(20, 1).assign(town="North"), south.assign(town="South")])
    assert read(frame, site="town").code_error == 0.1


@pytest.mark.parametrize(
    ("headings", "options"),
    [
        ({}, {}),
        ({"recruiter_code": "q7"}, {"recruiter_code_column": "q7"}),
        ({"contact1": "a_code", "contact2": "b_code"}, {"contact_columns": "*_code"}),
    ],
)
def test_the_column_is_no_contact(content, headings, options):
    survey = read(by_hand().rename(columns=headings), **options)
    assert survey.code_error == 0.1
    assert content(survey) == content(read(by_hand().drop(columns="recruiter_code")))


def test_the_column_is_not_among_contacts_that_are_found_by_contents():
    frame = fieldwork(0.1, cap=99).rename(columns={"contacts": "q8"})
    found = outline(frame).options
    assert (found["contact_columns"], found["recruiter_code_column"]) == (
        ["q8"],
        ["recruiter_code"],
    )


@pytest.mark.parametrize("holds", ["recruiter", "staff"])
def test_another_column_of_that_name_stays_data(holds):
    frame = by_hand().assign(staff="FW1")
    survey = read(frame.assign(recruiter_code=frame[holds]))
    assert survey.code_error is None and "recruiter_code" in survey.data


def test_ids_that_are_also_the_codes_measure_nothing():
    frame = by_hand(wrong=0)
    survey = read(frame.assign(id=frame["code"], recruiter=frame["recruiter_code"]))
    assert survey.code_error is None and "recruiter_code" in survey.data


@pytest.mark.parametrize(
    ("holds", "options"),
    [
        ("recruiter", {}),
        ("recruiter_code", {}),
        (
            "recruiter_code",
            dict.fromkeys(["recruiter_column", "recruiter_code_column"], "recruiter_code"),
        ),
    ],
)
def test_a_column_of_that_name_may_still_say_who_recruited_whom(holds, options):
    frame = by_hand(wrong=0)
    survey = read(frame.assign(recruiter_code=frame[holds]).drop(columns="recruiter"), **options)
    assert survey.recruiter.tolist() == list(range(-1, 40)) and survey.code_error is None


def test_the_commands_take_the_column_and_show_none_of_its_codes(cli, tmp_path, no_pictures):
    frame = fieldwork(0.1).rename(columns={"recruiter_code": "q7"}).assign(hiv=[0, 1] * 250)
    frame.loc[100:101, "q7"] = ["zq81x", "zq81xzq81x"]
    frame.to_csv(file := tmp_path / "survey.csv", index=False)
    options = file, "--recruiter-code-column", "q7", "--hash-size", 10**5
    assert json.loads(cli("check", *options, "--json").stdout)["columns"]["recruiter_code"] == [
        "q7"
    ]
    for command in (["size"], ["prevalence", "--outcome", "hiv"]):
        report = tmp_path / f"{command[0]}.html"
        shown = cli(*command, *options, "--bootstrap", 0, "--report", report).stdout
        for text in (shown, report.read_text(encoding="utf-8")):
            assert "of the codes are wrong (95%" in text and "zq81x" not in text


def test_the_form_finds_the_column_and_can_turn_it_off(saved):
    form = Form()
    form.path.value = str(saved(by_hand().to_csv(index=False)))
    assert form.columns.fields["recruiter_code_column"].widget.value == "recruiter_code"
    assert form.survey.code_error == pytest.approx(0.1, abs=0.001)
    form.columns.fields["recruiter_code_column"].widget.value = ""
    assert form.survey.code_error is None


def test_phone_numbers_in_the_column_are_coded(cli, saved, tmp_path, monkeypatch):
    monkeypatch.setenv("RDS_CORE_KEY", "a key for this test only")
    file = saved(by_hand().replace(r"^0(\d{4})$", r"402-555-\1", regex=True).to_csv(index=False))
    how = "--method", "keyed", "--digits", 7, "--hash-size", 10**6
    cli("code", file, "--columns", "*code,contact*", *how, "--out", out := tmp_path / "coded.csv")
    assert not re.search(r"555-", out.read_text(encoding="utf-8"))
    assert read(out).code_error == 0.1

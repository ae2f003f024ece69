"""The files that release b45b53f guessed wrongly, and others of each kind."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_core import InputError, read_survey

FOLDER = Path(__file__).parent / "guessed"
PLAIN, CODED = 30.65, 885  # the share with HIV in plain.csv, and n3ψ of coded.csv


def table(name):
    return pd.read_csv(FOLDER / f"{name}.csv", dtype=str, keep_default_na=False)


def kinds(source, **options):
    return [note.kind for note in read_survey(source, **options).warnings]


def size(source, **options):
    result = rds.estimate_size(read_survey(source, hash_size=100_000, **options), bootstrap=0)
    return result.estimate and round(result.estimate)


def test_the_two_sound_files(percent):
    assert (percent(read_survey(FOLDER / "plain.csv")), size(FOLDER / "coded.csv")) == (
        PLAIN,
        CODED,
    )


@pytest.mark.parametrize(
    "name",
    [
        "eligible_numbered_answer",
        "consent_in_a_sentence",
        "consent_as_a_question",
        "marked_withdrawn",
    ],
)
def test_those_who_did_not_take_part_stop_it_until_they_are_left_out(name, advice, percent):
    with pytest.raises(InputError, match="rows 62, 63, 64 and 65") as error:
        read_survey(FOLDER / f"{name}.csv")
    assert percent(read_survey(FOLDER / f"{name}.csv", **advice(str(error.value)))) == PLAIN


@pytest.mark.parametrize(
    ("heading", "stays", "goes", "outcome"),
    [
        ("Q3. Is the respondent eligible?", "Yes (1)", "No (0)", "stop"),
        ("Consentement / Consent", "Oui / Yes", "Non / No", "stop"),
        ("Do you agree to take part in this study?", "I agree", "I do not agree", "stop"),
        ("screening_result", "1. Eligible", "2. Not eligible (age)", "stop"),
        ("refused_consent", "0", "1", "stop"),
        ("Consent after hearing the information sheet", "Yes", "No", "warning"),
        ("consent_3", "yes", "no", "warning"),
        ("Consent (HIV test)", "Yes", "No", "nothing"),
        ("May we store your blood? Consent", "Yes", "No", "nothing"),
        ("withdrawal_symptoms", "no", "yes", "nothing"),
        ("consent", "Yes", "Yes, but refused the test", "nothing"),
    ],
)
def test_other_headings_and_answers_on_taking_part(heading, stays, goes, outcome):
    rows = table("marked_withdrawn")
    rows[heading] = np.where(rows.pop("withdrawn") == "yes", goes, stays)
    check = rds.check_survey(rows)
    found = "stop" if not check.usable else "warning" if check.warnings else "nothing"
    assert found == outcome


def test_the_bare_word_leaves_out_the_answer_that_has_it(percent):
    assert percent(read_survey(table("eligible_numbered_answer"), leave_out="eligible=no")) == PLAIN


def test_consent_to_an_optional_item_is_only_warned_of(percent):
    survey = read_survey(FOLDER / "consent_to_an_optional_item.csv")
    assert percent(survey) == PLAIN and [note.rows for note in survey.warnings] == [(12, 16)]


def test_a_copy_with_a_remark(percent):
    (note,) = read_survey(FOLDER / "sent_twice_with_a_remark.csv").warnings
    assert note.figures["pairs"] == "rows 12 and 62; rows 16 and 63; rows 18 and 64"
    assert percent(read_survey(FOLDER / "sent_twice_with_a_remark.csv", **note.options)) == PLAIN


@pytest.mark.parametrize(("changed", "found"), [(["age"], True), (["age", "date"], False)])
def test_a_copy_with_corrected_cells(changed, found):
    rows = table("coded")
    copy = rows.iloc[[40]].assign(id="999", **{name: rows[name].iloc[-1] for name in changed})
    assert ("sent_twice" in kinds(pd.concat([rows, copy]))) == found


def test_codes_that_are_partly_unknown():
    rows = table("codes_partly_unknown")
    (note,) = read_survey(rows, hash_size=100_000).warnings
    has_one = rows.filter(like="contact").apply(lambda cells: cells.str.contains(r"\?")).any(axis=1)
    assert (note.kind, note.rows) == ("shape_never_matches", tuple(rows.index[has_one] + 1))
    assert size(rows.replace(r".*\?", "", regex=True)) == 881


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("own_codes_of_one_interviewer", '"interviewer" tells these rows apart'),
        ("later_contact_columns_other_key", '"contact3" to "contact10"'),
        ("contacts_without_prefix", "The contact lists never name a respondent"),
    ],
)
def test_codes_that_cannot_match_give_no_size_and_one_piece_of_advice(name, named, cli):
    run = cli("size", FOLDER / f"{name}.csv", "--hash-size", 100_000, "--json")
    result = json.loads(run.stdout)
    assert {(each["estimate"], each["lower"]) for each in result["estimates"]} == {(None, None)}
    assert named in result["warnings"][0] and "lower bound" not in run.stdout


def test_a_mark_of_no_answer_in_an_age():
    def age(**options):
        return rds.estimate_prevalence(
            read_survey(FOLDER / "age_minus_88.csv", **options), "age", "vh"
        )

    note = age().warnings[0]
    assert (note.kind, note.figures["count"]) == ("doubtful_number", 3)
    assert round(age(**note.options).level().estimate, 2) == 36.08


def test_a_degree_in_two_versions_of_the_form_can_be_joined(advice, percent, cli, tmp_path):
    path = FOLDER / "degree_in_two_form_versions.csv"
    with pytest.raises(InputError, match='"degree_001" is filled only where') as error:
        read_survey(path)
    assert advice(str(error.value)) == {"degree_column": "degree,degree_001"}
    assert percent(read_survey(path, degree_column=["degree", "degree_001"])) == PLAIN
    cli("check", path, "--degree-column", "degree,degree_001", "--save", tmp_path / "study.toml")
    study = tmp_path / "study.toml"
    study.write_text(study.read_text("utf-8") + '\n[[outcomes]]\ncolumn = "hiv"\n', "utf-8")
    assert percent(rds.analyse_study(study).survey) == PLAIN


def test_columns_that_contradict_each_other_are_not_joined():
    with pytest.raises(InputError, match="Say which"):
        read_survey(table("plain"), degree_column="degree,age")


@pytest.mark.parametrize("name", ["recruiter", "hiv"])
def test_other_questions_in_two_versions(name, advice, percent):
    rows = table("plain")
    rows[f"{name}_v2"] = rows[name].where(rows.index >= 35, "")
    rows.loc[35:, name] = ""
    if name == "hiv":
        assert kinds(rows) == ["two_versions"]
    else:
        joined = read_survey(rows, recruiter_column="recruiter,recruiter_v2")
        assert joined.recruiter.tolist() == read_survey(table("plain")).recruiter.tolist()
        with pytest.raises(InputError, match="recruiter_v2"):
            read_survey(rows)


def test_contacts_under_two_headings():
    path = FOLDER / "contacts_under_two_headings.csv"
    (note,) = read_survey(path, hash_size=100_000).warnings
    assert note.figures["columns"] == ", ".join(f'"more_{k}"' for k in range(1, 8))
    assert size(path, contact_columns="contact*,more_*") == CODED


def test_a_column_of_respondents_codes_is_no_list_of_contacts():
    rows = table("coded")
    assert kinds(rows.assign(came_with=np.roll(rows["code"], 7))) == []


def test_a_count_after_the_degree_is_only_noted(percent):
    survey = read_survey(FOLDER / "count_after_the_degree.csv")
    assert (percent(survey), survey.warnings) == (PLAIN, ())
    assert "part_of_the_degree" in [getattr(note, "kind", "") for note in survey.notes]


@pytest.mark.parametrize("answers", [["yes", "no"], ["0", "1"], ["phone", "visit", "none"]])
def test_a_question_named_contact_lists_nobody(answers):
    rows = table("may_we_contact_you")
    assert size(rows) == size(rows.assign(contact=np.resize(answers, len(rows)))) == CODED


def test_a_doubt_about_the_codes_stops_only_a_size(cli, tmp_path):
    rows = table("coded").rename(columns=lambda name: name.replace("contact1", "friend1"))
    rows.to_csv(path := tmp_path / "two.csv", index=False)
    run = cli("prevalence", path, "--outcome", "hiv", "--method", "vh")
    assert run.returncode == 0 and "The codes were not read" in run.stdout
    assert cli("check", path, "--save", tmp_path / "study.toml").returncode == 0
    for asked in (
        ["size", path],
        ["size", path, "--count", 300, "--outcome", "hiv"],
        ["prevalence", path, "--outcome", "hiv", "--hash-size", 100_000],
        ["report", tmp_path / "study.toml", "--out", tmp_path / "out"],
    ):
        run = cli(*asked)
        assert run.returncode == 2 and '"contact2" or "friend1"' in run.stderr, asked
    by_count = cli("size", path, "--method", "multiplier", "--count", 300, "--outcome", "hiv")
    assert by_count.returncode == 0


def test_the_time_at_which_a_form_was_started_is_the_order():
    check = rds.check_survey(FOLDER / "started_at_is_the_order.csv")
    assert check.columns["time"] == ["meta_started_at"]


def test_a_heading_may_have_the_number_of_its_question(percent):
    rows = table("plain").rename(columns={"degree": "Q5. Degree", "age": "6) Code"})
    assert percent(read_survey(rows)) == PLAIN

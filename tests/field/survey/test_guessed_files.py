"""The files that release b45b53f guessed wrongly, and others of each kind."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_core import InputError, read_survey
from rds_field.formats.text_encoding import utf8_with_stray_bytes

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
        ("elegible", "1 - Sí, cumple", "2 - No cumple los criterios", "stop"),
        ("consentement", "Oui, j'accepte", "Je refuse de participer", "stop"),
        ("Eligibility", "Eligible", "Does not meet any exclusion criteria", "nothing"),
        ("Eligible (preferred language)", "Yes", "No", "stop"),
        ("consent_q1", "yes", "no", "stop"),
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


@pytest.mark.parametrize(
    ("heading", "stays", "goes", "is_named"),
    [
        ("consent", "Ndiyo", "Hapana", True),
        ("eligible", "Yes", "Too young", True),
        ("Do you consent to take part in this HIV survey?", "Yes", "No", True),
        ("Is the recruit eligible?", "Yes", "No", True),
        ("Eligible to recruit", "Yes", "No", False),
        ("eligible for coupons", "Yes", "No", False),
        ("consent", "Yes", "Yes, by word of mouth", False),
    ],
)
def test_the_trees_show_who_is_out_where_the_words_do_not(heading, stays, goes, is_named):
    rows = table("coded").iloc[:, :7].assign(**{heading: stays})
    without_recruits = rows.index[~rows["id"].isin(rows["recruiter"])]
    for count in (12, 3):  # three without a recruit may be chance
        marked = rows.copy()
        marked.loc[without_recruits[:count], heading] = goes
        notes = read_survey(marked).warnings
        expected = [tuple(without_recruits[:count] + 1)] if is_named and count == 12 else []
        assert [note.rows for note in notes] == expected
        assert all(read_survey(marked, **note.options).sample_size == 188 for note in notes)


def test_several_reasons_for_being_out_count_together():
    rows = table("coded").assign(eligible="Eligible")
    out = rows.index[~rows["id"].isin(rows["recruiter"])][:12]
    rows.loc[out, "eligible"] = ["Under age", "Lives elsewhere", "Drunk"] * 4
    assert [note.rows for note in read_survey(rows).warnings] == [tuple(out + 1)]


def test_those_who_refuse_a_test_and_recruit_are_respondents():
    rows = table("coded")
    assert kinds(rows.assign(consent_to_hiv_test=np.where(rows.index % 8, "yes", "no"))) == []


def test_the_last_respondents_had_no_time_to_recruit():
    rows = table("coded")
    is_late = rows.index > rows.index[rows["id"].isin(rows["recruiter"])].max()
    assert is_late.sum() > 12
    assert kinds(rows.assign(consent=np.where(is_late, "electronic", "on paper"))) == []
    assert kinds(rows.assign(consent=["written", "oral"] * 100)) == []


def test_the_bare_word_leaves_out_the_answer_that_has_it(percent):
    assert percent(read_survey(table("eligible_numbered_answer"), leave_out="eligible=no")) == PLAIN


def test_consent_to_an_optional_item_is_only_warned_of(percent):
    survey = read_survey(FOLDER / "consent_to_an_optional_item.csv")
    assert percent(survey) == PLAIN and [note.rows for note in survey.warnings] == [(12, 16)]


def test_a_copy_with_a_remark(percent):
    (note,) = read_survey(FOLDER / "sent_twice_with_a_remark.csv").warnings
    assert note.figures["pairs"] == "rows 12 and 62; rows 16 and 63; rows 18 and 64"
    assert percent(read_survey(FOLDER / "sent_twice_with_a_remark.csv", **note.options)) == PLAIN


@pytest.mark.parametrize(
    ("changes", "found"),
    [
        ({"age": "61"}, True),
        ({"age": "61", "sex": "X"}, True),
        ({"age": "61", "sex": "", "hiv": "", "date": ""}, True),
        ({"age": "61", "sex": "X", "date": "2025-12-01"}, False),
    ],
)
def test_a_copy_with_corrected_or_empty_cells(changes, found):
    rows = table("coded")
    copy = rows.iloc[[40]].assign(id="999", **changes)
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


def test_a_degree_that_goes_on_under_another_heading(advice, percent):
    rows = table("degree_in_two_form_versions").rename(columns={"degree_001": "q14b"})
    with pytest.raises(InputError, match='"q14b" is filled only where') as error:
        read_survey(rows)
    assert percent(read_survey(rows, **advice(str(error.value)))) == PLAIN
    gaps = rows["degree"] == ""
    assert kinds(rows.assign(q14b=table("plain")["degree"].values[::-1])) == ["missing_degree"]
    for unlike in (rows.index % 3 + 1, rows.index + 100):  # a reason, and another kind of number
        assert kinds(rows.assign(q14b=np.where(gaps, unlike.astype(str), ""))) == ["missing_degree"]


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


def test_a_count_after_the_degree_stops_nothing(percent):
    rows = table("count_after_the_degree")
    assert (percent(read_survey(rows)), kinds(rows)) == (PLAIN, [])
    unclear = rows.rename(columns={"shared_needle_with": "last_month"})
    assert (percent(read_survey(unclear)), kinds(unclear)) == (PLAIN, ["part_of_the_degree"])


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


def test_a_degrees_heading_may_have_a_remark(percent):
    def headed(remark):
        return table("plain").rename(columns={"degree": f"Q12. Network size ({remark})"})

    assert percent(read_survey(headed("seen in the last 30 days"))) == PLAIN
    assert percent(read_survey(headed("past year"))) == PLAIN
    others = ("women in the last month", "Facebook friends", "Facebook network", "clients per week")
    for remark in others:
        with pytest.raises(InputError, match="No column was recognised as the degree"):
            read_survey(headed(remark))


def test_dates_under_a_heading_that_says_nothing_of_time_are_not_the_interviews():
    """The day of an upload, or of a result, also fits the trees."""
    assert "time" not in rds.check_survey(table("coded").rename(columns={"date": "sent"})).columns


def test_headings_that_only_number_the_questions_give_no_warning():
    rows = table("coded")
    rows.columns = [name if name == "degree" else f"v{k}" for k, name in enumerate(rows)]
    assert (kinds(rows), size(rows)) == ([], CODED)


def test_a_period_of_other_codes_is_named_by_its_rows():
    rows = table("coded")
    rows.loc[100:, "code"] = rows["code"][100:].str.replace("K", "Z")
    note = read_survey(rows).warnings[0]
    assert (note.kind, note.rows) == ("period_never_matches", tuple(range(101, 201)))


def test_a_table_of_contacts_cannot_wait_for_the_own_code():
    rows = table("coded")
    lists = list(rows.filter(like="contact"))
    contacts = rows.melt("id", lists, value_name="contact").query("contact != ''")
    with pytest.raises(InputError, match='"code" or "hash"'):
        read_survey(
            rows.drop(columns=lists).assign(hash=rows["code"].values[::-1]),
            contacts_table=contacts[["id", "contact"]],
        )


def test_zero_bytes_are_read_around_unless_rows_may_be_lost(tmp_path, percent):
    content = (FOLDER / "plain.csv").read_bytes()

    def read(changed):
        (tmp_path / "copy.csv").write_bytes(changed)
        return read_survey(tmp_path / "copy.csv")

    assert read(content + bytes(512)).warnings == ()
    (note,) = read(content + bytes(513)).warnings
    assert (note.kind, note.figures["count"]) == ("zeros_at_the_end", 513)
    stray = read(content.replace(b"degree", b"deg\0ree"))
    assert percent(stray) == PLAIN and any("1 zero byte" in note for note in stray.notes)
    for old, new in ((b"degree", b"deg\0\0ree"), (b"2025", b"20\x0025")):
        with pytest.raises(InputError, match="not text"):
            read(content.replace(old, new))


def test_two_stray_bytes_that_no_letter_stands_for_stay_apart():
    assert utf8_with_stray_bytes(b"A\x81") != utf8_with_stray_bytes(b"A\x8d")

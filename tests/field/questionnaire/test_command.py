"""``rds-core template --xlsform``, without an ODK engine. tests/odk fills the questionnaire in."""

import shutil
import tomllib

import openpyxl
import pandas as pd
import pytest

import rds_core as rds
from rds_field.support import settings

EXPORT = settings.shipped("data") / "examples" / "tablet_export.csv"
CODES = "code,recruiter_code,contacts"


def sheet(path, name):
    return pd.read_excel(path, name, dtype=str, keep_default_na=False)


@pytest.fixture
def study(cli, tmp_path, monkeypatch):
    """The study file for 7 digits, with the example export beside it."""
    monkeypatch.chdir(tmp_path)
    assert cli("template", "form.xlsx", "--xlsform", "--digits", 7).returncode == 0
    shutil.copy(EXPORT, "form.csv")
    return tmp_path / "form.toml"


@pytest.mark.parametrize(("digits", "hash_size"), [(5, 842), (None, 3237), (7, 12_450)])
def test_the_study_file_has_the_hash_size_and_reads_no_labelled_column(
    cli, tmp_path, digits, hash_size
):
    options = ["--coupons", 2, *(["--digits", digits] if digits else [])]
    run = cli("template", tmp_path / "form.xlsx", "--xlsform", *options)
    assert f"The hash size is {hash_size:,}." in run.stdout and "Warning" not in run.stdout
    reading = tomllib.loads((tmp_path / "form.toml").read_text())["reading"]
    assert reading["hash_size"] == hash_size
    assert reading["issued_columns"] == ["coupon1", "coupon2"]
    rows = sheet(tmp_path / "form.xlsx", "survey").set_index("name")
    single = ("coupon", "degree", "code", "recruiter_code", "outsiders")
    read = [reading[f"{role}_column"] for role in single]
    read += [*reading["issued_columns"], *reading["contact_columns"], "took_part"]
    # Without a label, a column has the same heading in every kind of export.
    labels = rows.loc[read, "label"]
    assert dict(labels[labels != ""]) == {"code": "Code", "recruiter_code": "Recruiter code"}


def test_every_row_with_a_trigger_is_shown(study):
    """Enketo gives a hidden one to the wrong contact. tests/odk cannot show that."""
    rows = sheet("form.xlsx", "survey").query("trigger != ''").set_index("name")
    assert set(rows["type"]) == {"text"} and len(rows) == 6
    assert rows.index[rows["read_only"] == "yes"].tolist() == [
        "code", "recruiter_code", "contact_code",
    ]  # fmt: skip


def test_a_study_file_for_other_digits_is_noticed(study):
    text = study.read_text()
    study.write_text(text.replace("12450", "47885"))
    with pytest.raises(rds.InputError, match=r"7 digits, so the hash size cannot be 47,885.*12450"):
        rds.analyse_study(study)
    for stated, warned in [("3237", True), ("12000", False), ("16384", True)]:
        kinds = [x.kind for x in rds.check_survey("form.csv", hash_size=int(stated)).warnings]
        assert ("hash_size_unlike_digits" in kinds) == warned


def test_the_example_export_has_the_questionnaires_columns(study):
    rows = sheet("form.xlsx", "survey")
    first, last = rows.index[rows["type"].str.endswith("_repeat")]
    main = rows.drop(range(first, last + 1)).query("not type.str.endswith('_group')")
    exported = [name.removeprefix("own_questions-") for name in pd.read_csv(EXPORT)]
    assert [name for name in exported if name in set(rows["name"])] == main["name"].tolist()


def test_the_places_to_change_are_marked(study):
    coloured = {}
    for kind, name, *_ in openpyxl.load_workbook("form.xlsx")["survey"].iter_rows(min_row=2):
        coloured.setdefault(kind.fill.fgColor.rgb[2:], []).append(name.value or kind.value)
    words = ["eligible", "consent", "known", "known_here", "known_recently"]
    words += ["could_take_part", "age"]
    assert (coloured["FFF2A8"], coloured["CDEBC5"]) == (words, ["own_questions", "end_group"])


@pytest.mark.parametrize(
    ("name", "form_id"),
    [("Encuesta Bogotá 2027", "Encuesta_Bogota_2027"), ("2027", "form2027"), ("Опрос", "form")],
)
def test_any_name_gives_an_id_that_a_server_takes(cli, tmp_path, name, form_id):
    run = cli("template", tmp_path / f"{name}.xlsx", "--xlsform")
    assert sheet(tmp_path / f"{name}.xlsx", "settings").form_id.tolist() == [form_id]
    assert tomllib.loads((tmp_path / f"{name}.toml").read_text("utf-8"))["file"] == f"{form_id}.csv"
    assert str(tmp_path / f"{form_id}.csv") in run.stdout


@pytest.mark.parametrize("there", ["form.xlsx", "form.toml"])
def test_no_file_is_lost(cli, tmp_path, there):
    (tmp_path / there).write_text("ours")
    run = cli("template", tmp_path / "form.xlsx", "--xlsform")
    assert run.returncode == 2 and f"{there} exists already" in run.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.glob("form*")] == [(there, "ours")]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["form.csv", "--xlsform"], "must end in .xlsx"),
        (["form.xlsx", "--digits", 7], "--digits goes with --xlsform"),
        (["form.xlsx", "--xlsform", "--digits", 16], "--digits"),
        (["form.xlsx", "--xlsform", "--coupons", 0], "--coupons"),
        (["form.xlsx", "--xlsform", "--contact-cap", 0], "--contact-cap"),
        (["form.xlsx", "--xlsform", "--coupon-digits", 2], "--coupon-digits"),
    ],
)
def test_a_wrong_option_is_named(cli, tmp_path, arguments, message):
    run = cli("template", tmp_path / arguments[0], *arguments[1:])
    assert run.returncode == 2 and message in run.stderr and not list(tmp_path.glob("form*"))


def test_too_few_digits_for_a_size_get_a_warning(cli, tmp_path):
    run = cli("template", tmp_path / "form.xlsx", "--xlsform", "--digits", 4)
    assert "The hash size is 219." in run.stdout and "needs at least 800 codes" in run.stdout


def test_the_export_becomes_a_report_with_no_option(cli, study, no_pictures):
    assert cli("report", study, "--out", "results").returncode == 0
    page = (study.parent / "results" / "report.html").read_text(encoding="utf-8")
    assert [code for code in pd.read_csv(EXPORT)["code"].dropna() if code in page] == []
    result = rds.analyse_study(study)
    assert (result.survey.sample_size, result.survey.seeds) == (300, 7)
    assert "so the true share may be higher" in page
    size = result.sizes[None].recommended
    assert size.details["outsiders"] == 186 / 2035 and size.lower < 3000 < size.upper


def test_an_export_in_which_everybody_took_part_is_read_too(study):
    pd.read_csv(EXPORT, dtype=str).query("took_part == 'yes'").to_csv("form.csv", index=False)
    survey = rds.analyse_study(study).survey
    assert survey.sample_size == 300 and not any("Left out" in note for note in survey.notes)


def test_the_two_stored_files_give_the_same_results_and_no_row_can_be_found(
    cli, study, monkeypatch
):
    before = rds.analyse_study(study)
    monkeypatch.setenv("RDS_CORE_KEY", "a key for tests, and no secret")
    keyed = ["--method", "keyed", "--hash-size", 10**12]
    keyed += ["--keep", "start,took_part,seed,coupon*,degree,outsiders"]
    run = cli("code", "form.csv", "--columns", CODES, *keyed, "--out", "codes.csv")
    assert run.stdout.endswith("Estimate with --hash-size 12450.\n")
    assert cli("code", "form.csv", "--drop", CODES, "--out", "answers.csv").returncode == 0

    codes, answers = ((study.parent / name).read_text() for name in ("codes.csv", "answers.csv"))
    known = set(";".join(pd.read_csv(EXPORT)[CODES.split(",")].stack().dropna()).split(";"))
    assert len(known) > 1000 and [code for code in known if code in codes + answers] == []
    assert (
        "hiv" not in codes
        and "uuid" not in codes
        and not set(CODES.split(",")) & set(pd.read_csv("answers.csv"))
    )

    study.write_text(study.read_text().replace("form.csv", "codes.csv"))
    after, wanted = rds.analyse_study(study).sizes[None], before.sizes[None]
    assert after.to_dict()["estimates"] == wanted.to_dict()["estimates"]
    stored = rds.read_survey("answers.csv", leave_out="took_part=no")
    shares = [rds.tabulate_prevalence(x, "hiv", rng=1) for x in (stored, before.survey)]
    pd.testing.assert_frame_equal(*shares)

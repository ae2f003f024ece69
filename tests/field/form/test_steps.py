"""The form's behaviour, without a browser."""

import base64
import re
import shlex
import tempfile
from datetime import datetime
from html import unescape
from io import BytesIO
from pathlib import Path

import pandas as pd
import pytest
from report_text import section, two_figures

import rds_core as rds
from rds_core.prevalence.outcome import level_name
from rds_field import settings
from rds_field.form.analysis import Analysis
from rds_field.form.steps import Form

EXAMPLE = settings.shipped("data") / "examples" / "survey.csv"


@pytest.fixture
def form(monkeypatch, tmp_path, no_pictures):
    monkeypatch.chdir(tmp_path)
    return Form()


@pytest.fixture(scope="module")
def frame():
    frame = pd.read_csv(EXAMPLE, dtype=str)
    frame["it's $x"] = ["-a b", 'c"d'] * 250
    return frame


def upload(form, name, frame):
    content = frame.to_csv(index=False).encode()
    file = {"name": name, "type": "", "size": len(content), "last_modified": datetime.now()}
    form.upload.value = [file | {"content": memoryview(content)}]


def fill(form, **values):
    for name, value in values.items():
        form.fields[name].value = value


def estimate(form):
    form.estimate.click()
    return unescape(form.results.value)


def download(shown, name):
    return base64.b64decode(re.search(f'download="{name}" href="[^"]*?base64,(.*?)"', shown)[1])


def assert_same_table(written, table):
    assert list(written) == [*table, "note"]
    for name, column in table.items():
        if column.dtype == float:
            assert written[name].tolist() == pytest.approx(column.tolist(), nan_ok=True)
        else:
            cells = [
                [level_name(x) if pd.notna(x) else None for x in y] for y in (written[name], column)
            ]
            assert cells[0] == cells[1]


def estimates(html):
    """The sentences to quote and the rows of the tables of prevalence."""
    tables = re.search(r"(?s)<h2>Prevalence.*?“Used”", html)[0]
    assert "hiv: it's: $positive" in unescape(tables)
    return re.findall(r"<strong>\d.*?</span>", html), re.findall("<td.*?</td>", tables)


@pytest.mark.parametrize(
    ("coded", "values"),
    [
        (True, {"hash_size": "32,000", "code_error": "0,05", "outsiders": "0", "by": ("it's $x",)}),
        (False, {"prior_median": "4000", "among": "it's $x=-a b", "missing": "-9; 999"}),
        (True, {"site": "town", "study": 'The "A" & B study'}),
        (False, {"site": "town", "population": "North=9000; South=7000"}),
        (True, {"population": "6000", "step_1": "it's $x=-a b", "step_2": "hiv=1"}),
    ],
)
def test_the_commands_and_the_python_repeat_the_numbers(form, frame, cli, tmp_path, coded, values):
    if "site" in values:
        frame = pd.concat([frame.assign(town="North"), frame.head(400).assign(town="South")])
    if not coded:
        frame = frame.filter(regex="^(?!code|contact)")
    frame.to_csv("my survey.csv", index=False)
    upload(form, "my survey.csv", frame)
    fill(form, **values)
    fill(form, outcome=("hiv",))
    form.labels.boxes["hiv=1"].value = "it's: $positive"
    shown = estimate(form)
    downloaded = download(shown, "report.html").decode()
    expected = estimates(downloaded)
    assert "People" in downloaded and all(unescape(each) in shown for each in expected[0])

    commands, python = re.findall("(?s)<pre.*?>(.*?)</pre>", shown)
    exec(python, names := {})
    in_form = pd.read_excel(BytesIO(download(shown, "table.xlsx")), engine="openpyxl")
    assert_same_table(in_form, names["table"])
    assert estimates((tmp_path / "report.html").read_text(encoding="utf-8")) == expected
    (tmp_path / "report.html").unlink()
    runs = [cli(*shlex.split(line)[1:]) for line in f"{commands} --out t.xlsx".split("\n\n")]
    assert_same_table(pd.read_excel("t.xlsx", engine="openpyxl"), names["table"])
    assert [run.stderr for run in runs if run.returncode] == []
    assert estimates((tmp_path / "report.html").read_text(encoding="utf-8")) == expected
    sizes = section(downloaded, "Population size") if "<h2>Population size" in downloaded else ""
    holds_the_size = "size.html" if "size.html" in commands else "report.html"
    assert sizes in (tmp_path / holds_the_size).read_text(encoding="utf-8")
    assert bool(sizes) == ("population" not in values)


def test_what_is_typed_reaches_the_estimate_as_it_is(form):
    form.example.click()
    fill(form, code_error="0,2", outsiders="0.1", outcome=("hiv",))
    shown = estimate(form)
    survey = rds.read_survey(EXAMPLE, hash_size=32_000)
    best = rds.estimate_size(survey, code_error=0.2, outsiders=0.1, rng=2018).recommended
    assert best.estimate < 0.9 * rds.estimate_size(survey, bootstrap=0).recommended.estimate
    assert f"<strong>{two_figures(best.estimate)} people" in shown
    assert "--code-error 0.2 --outsiders 0.1 " in shown
    table = pd.read_excel(BytesIO(download(shown, "table.xlsx")), engine="openpyxl")
    assert table["affected"].sum() == pytest.approx(best.estimate)


def test_a_known_population_is_the_only_one(form):
    form.example.click()
    fill(form, outcome=("hiv",), population="9000", prior_median="4000")
    shown = estimate(form)
    assert "assume a population of <b>9,000</b>" in shown and "estimated at" not in shown
    fill(form, outcome=())
    assert "need an outcome. Choose one in the field “Outcomes”" in estimate(form)
    fill(form, population="", by=("hiv",))
    assert "need an outcome" in estimate(form)


@pytest.mark.parametrize(
    ("respondents", "columns", "asked", "methods"),
    [
        (30, "", {}, None),  # too few matches for an upper end
        (60, "code|contact", {"prior_median": 50_000}, None),  # the guess is hardly moved
        (500, "", {"prior_median": 4000, "code_error": 0.1}, {"code_error": 0.1}),
    ],
)
def test_people_are_counted_only_by_a_size_that_is_fit_for_it(
    frame, respondents, columns, asked, methods
):
    part = frame.head(respondents).filter(regex=f"^(?!{columns or '#'})")
    analysis = Analysis("a.csv", rds.read_survey(part), {}, asked | {"outcome": ["hiv"]})
    options = analysis.command_options()
    assert options["size"]["file"] == "a.csv"
    assert options["size"].get("report") == (None if methods else "size.html")
    if methods is None:
        assert analysis.shares.table["affected"].isna().all()
        assert options["prevalence"]["population"] is None
    else:
        assert options["size"]["method"][-2:] == ["calibrated", "sspse"]
        assert options["prevalence"].items() >= (methods | {"population": "calibrated"}).items()
        assert options["prevalence"]["prior_median"] == 4000


def test_advice_names_the_forms_own_fields(form):
    form.path.value = str(EXAMPLE.with_name("study.csv"))
    fill(form, site="town")
    fill(form, outcome=("on_art",))
    assert 'give "everybody" in the field “Only among”' in estimate(form)
    fill(form, among="everybody")
    assert "among those with" not in estimate(form)


def test_the_team_is_told_what_the_report_hides_and_can_count_a_later_yes(form):
    unsafe = Path(__file__).parents[1] / "report" / "unsafe"
    form.path.value = str(unsafe / "treated_but_unaware.csv")
    fill(form, step_1="hiv=yes", step_2="aware=yes", step_3="on_art=yes", population="7624")
    assert "earlier steps, give the field “Count a later yes”" in estimate(form)
    fill(form, count_later_yes=True)
    shown = estimate(form)
    assert "1,300 (880 to 1,800)" in shown and "break the order" not in shown
    assert " --count-later-yes " in shown and "count_later_yes=True" in shown
    form.path.value = str(unsafe / "one_rare_answer.csv")
    fill(form, site="town")
    fill(form, outcome=("hiv",))
    shown = estimate(form)
    assert "At North: Only 1 respondent gave the answer “indeterminate” in “hiv”" in shown
    assert b"indeterminate" not in download(shown, "report.html")


def test_a_label_is_kept_while_its_column_is_not_chosen(form):
    form.path.value = str(EXAMPLE.with_name("study.csv"))
    fill(form, site="town")
    fill(form, outcome=("hiv",), step_1="sex=male")
    assert list(form.labels.boxes) == ["hiv", "hiv=no", "hiv=yes", "sex", "sex=female", "sex=male"]
    form.labels.boxes["hiv"].value = " HIV test "
    fill(form, outcome=("age",))
    assert form.labels.typed == {}
    fill(form, by=("hiv",))
    assert form.labels.typed == {"hiv": "HIV test"}


def test_messages_name_fields(form, frame):
    upload(form, "a.csv", frame.rename(columns={"degree": "answer 7"}))
    assert "the field “Degree”" in form.problems.value and "--" not in form.problems.value
    assert form.asking.layout.display == "none"
    fill(form, degree_column="answer 7", hash_size="32.000")
    assert "“Number of possible codes” must be a whole number" in form.problems.value
    fill(form, hash_size="1")
    assert "“Number of possible codes” must be at least 2" in form.problems.value
    fill(form, hash_size="", code_column="")
    assert "give a guess in the field “Your guess of the size”" in estimate(form)


def test_a_change_hides_the_results_and_another_file_starts_afresh(form, frame):
    form.example.click()
    assert "Download the report" in estimate(form)
    fill(form, outcome=("hiv",))
    assert form.results.value == ""
    fill(form, time_column="")
    upload(form, "other.csv", frame)
    values = [form.fields[name].value for name in ("hash_size", "outcome", "time_column")]
    assert values == ["", (), "order"]


def test_errors_stop_the_estimate_until_a_corrected_copy_comes(form, frame):
    frame = frame.rename(columns={"degree": "answer 7"})
    upload(form, "a.csv", frame.replace({"recruiter": {"R002": "R0002x"}}))
    fill(form, degree_column="answer 7")
    assert "Errors to fix" in form.problems.value and "R0002x" in form.problems.value
    assert estimate(form) == ""
    upload(form, "a.csv", frame)
    assert "No problem was found" in form.problems.value


def test_an_upload_is_not_kept_on_the_disk_or_in_a_widget(form, frame, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for content in (frame, frame.head(0)):
        upload(form, "../secret.csv", content)
        assert list(tmp_path.iterdir()) == [] and form.upload.value == ()
    assert "no rows" in form.problems.value


def test_the_contacts_column_can_be_chosen_from_a_second_table(form, frame):
    frame[["id", "contact1"]].dropna().set_axis(["id", "q9"], axis=1).to_csv("b.csv", index=False)
    upload(form, "a.csv", frame.filter(regex="^(?!contact)"))
    fill(form, contacts_table="b.csv")
    fill(form, contact_columns=("q9",))
    assert len(form.survey.contact_codes) > 400


def test_a_pasted_path_is_opened(form):
    form.path.value = f'"{EXAMPLE}"'
    assert "500 respondents" in form.problems.value


def test_rows_can_be_left_out(form, frame):
    upload(form, "a.csv", frame.assign(eligible=["yes"] * 498 + ["no"] * 2))
    assert '"eligible=no" in the field “Rows to leave out”' in unescape(form.problems.value)
    assert form.survey is None
    fill(form, leave_out="eligible=no; row=499")
    assert form.survey.sample_size == 497


def test_a_doubtful_column_is_left_for_the_user_to_choose(form, frame):
    upload(
        form, "a.csv", frame.assign(people_known=frame["degree"].to_numpy()[::-1].astype(int) + 20)
    )
    assert (form.survey, form.fields["degree_column"].value) == (None, "")
    fill(form, degree_column="degree")
    assert form.survey.degree.tolist() == frame["degree"].astype(int).tolist()


def test_a_random_sample_can_be_declared(form, frame):
    upload(form, "a.csv", frame[["id", "degree", "hiv"]])
    assert form.survey is None
    fill(form, recruiter_column="none")
    assert (form.survey.uniform, form.fields["recruiter_column"].value) == (True, "none")

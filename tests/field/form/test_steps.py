"""The form's behaviour, without a browser."""

import base64
import re
import shlex
import shutil
import tempfile
from dataclasses import replace
from datetime import datetime
from html import unescape
from io import BytesIO
from pathlib import Path

import pandas as pd
import pytest
from report_text import two_figures

import rds_core as rds
from rds_field.form.steps import Form
from rds_field.study_file.read import parse_study, read_study
from rds_field.support import settings

EXAMPLE = settings.shipped("data") / "examples" / "survey.csv"
TESTS = Path(__file__).parents[1]


@pytest.fixture
def form(monkeypatch, tmp_path, no_pictures):
    monkeypatch.chdir(tmp_path)
    return Form()


@pytest.fixture(scope="module")
def frame():
    frame = pd.read_csv(EXAMPLE, dtype=str)
    frame["it's: $x"] = ["-a b", 'c"d'] * 250
    return frame


def upload(form, name, content):
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False).encode()
    file = {"name": name, "type": "", "size": len(content), "last_modified": datetime.now()}
    form.upload.value = [file | {"content": memoryview(content)}]


def widget(form, name):
    """That of an option; of the first outcomes, or of the shares, where there are several."""
    asking = form.asking
    sections = (
        form.columns,
        asking.about,
        asking.outcomes.blocks[0],
        asking.prevalence,
        asking.size,
    )
    return next(each.fields[name].widget for each in sections if name in each.fields)


def fill(form, **values):
    for name, value in values.items():
        widget(form, name).value = value


def add(blocks, **values):
    blocks.add_button.click()
    for name, value in values.items():
        blocks.blocks[-1].fields[name].widget.value = value


def estimate(form):
    form.estimate.click()
    return unescape(f"{form.notice.value}{form.results.value}")


def download(shown, name):
    return base64.b64decode(re.search(f'download="{name}" href="[^"]*?base64,(.*?)"', shown)[1])


def table_of(shown):
    return pd.read_excel(BytesIO(download(shown, "table.xlsx")), engine="openpyxl")


@pytest.mark.parametrize(
    ("coded", "values"),
    [
        (
            True,
            {"hash_size": "32,000", "code_error": "0,05", "outsiders": "0", "by": ("it's: $x",)},
        ),
        (False, {"prior_median": "4000", "among": ("it's: $x=-a b",), "missing": "-9; 999"}),
        (True, {"site": "town", "title": 'The "A" & B study'}),
        (False, {"site": "town", "population": "North=9,000; South=7000", "method": ("ss",)}),
        (True, {"population": "6000", "step_1": "it's: $x=-a b", "step_2": "hiv=1"}),
    ],
)
def test_the_command_and_the_python_repeat_the_report(form, frame, cli, tmp_path, coded, values):
    if "site" in values:
        frame = pd.concat([frame.assign(town="North"), frame.head(400).assign(town="South")])
    if not coded:
        frame = frame.filter(regex="^(?!code|contact)")
    frame.to_csv("my survey.csv", index=False)
    upload(form, "my survey.csv", frame)
    fill(form, **values)
    fill(form, column=("hiv", "it's: $x")[: 2 - ("among" in values)])
    form.asking.labels.boxes["hiv=1"].widget.value = "it's: $positive"
    form.asking.labels.boxes["it's: $x"].widget.value = "A: b"
    shown = estimate(form)
    report = download(shown, "report.html")
    assert "hiv: it's: $positive" in unescape(report.decode())

    Path("study.toml").write_bytes(download(shown, "study.toml"))
    command, python = re.findall("(?s)<pre.*?>(.*?)</pre>", shown)
    exec(python, names := {})
    assert Path("results/report.html").read_bytes() == report
    Path("results/report.html").unlink()
    assert cli(*shlex.split(command)[1:]).returncode == 0
    assert Path("results/report.html").read_bytes() == report
    pd.testing.assert_frame_equal(pd.read_excel("results/table.xlsx"), table_of(shown))
    assert table_of(shown)["upper"].tolist() == pytest.approx(
        names["result"].table["upper"].tolist()
    )


def test_the_example_study_can_be_typed_in(form):
    form.path.value = str(EXAMPLE.with_name("riverton.csv"))
    fill(form, site="district", round="year", missing="age=-88")
    add(form.asking.columns, name="age_group", from_="age", cuts="25, 35")
    add(form.asking.columns, name="had_a_partner", way="any", any=("sold_sex=yes", "casual=yes"))
    fill(form, step_1="hiv=yes", step_2="on_art=yes", step_3="suppressed=yes", method=("vh",))
    add(form.asking.outcomes, column=("condom",), among=("had_a_partner=yes",), by=("age_group",))
    fill(form, population="East=3000; North=5000; West=2800")
    expected = rds.analyse_study(EXAMPLE.with_name("riverton.toml")).table
    found = table_of(estimate(form))
    for name in ("estimate", "lower", "affected"):
        assert found[name].tolist() == pytest.approx(expected[name].tolist())


def test_it_holds_every_option_of_a_study_file(form):
    study = read_study(TESTS / "study_file" / "study-format-1.toml")
    longer = replace(study.outcomes[1], cascade=tuple("abcdef"), among=("x=a;b",))
    study = replace(study, outcomes=(*study.outcomes, longer, study.outcomes[0]))
    upload(form, "a.toml", b'format = 1\nfile = "a.csv"')
    form.working = True
    form.columns.show(study.reading)
    form.asking.show(study)
    assert replace(form.asking.read(), file=study.file, reading=form.columns.read()) == study


def test_a_study_stays_when_its_survey_is_uploaded_again(form):
    form.path.value = str(EXAMPLE.with_name("riverton.toml"))
    stated = form.asking.read()
    upload(form, "riverton.csv", EXAMPLE.with_name("riverton.csv").read_bytes())
    assert form.asking.read() == stated and len(stated.outcomes) == 2


def test_an_uploaded_study_drops_its_row_numbers_for_a_file_of_another_name(form):
    upload(form, "a.toml", b'format = 1\nfile = "a.csv"\n[reading]\nleave_out = "rows=501"')
    assert form.columns.read().leave_out
    upload(form, "b.csv", EXAMPLE.read_bytes())
    assert not form.columns.read().leave_out


def test_a_study_file_is_opened_by_its_path_and_saved_again(form):
    form.path.value = str(EXAMPLE.with_name("riverton.toml"))
    form.save.click()
    saved = parse_study(download(form.notice.value, "study.toml"), "study.toml")
    original = read_study(EXAMPLE.with_name("riverton.toml"))
    assert replace(saved, file=original.file, reading=original.reading) == original
    assert Path(saved.file) == EXAMPLE.with_name("riverton.csv").resolve()
    assert (saved.reading.round, saved.reading.code_column) == ("year", "none")


def test_an_uploaded_study_asks_for_its_survey_and_a_lost_column_is_an_error(form, frame):
    lines = 'title = "T"\n[reading]\ndegree_column = "q7"\n[[outcomes]]\ncolumn = "hiv"\nby = "age"'
    upload(form, "s.toml", f'format = 1\nfile = "data/a.csv"\n{lines}'.encode())
    assert "Now choose the survey's file" in unescape(form.opened.value) and form.survey is None
    upload(form, "a.csv", frame)
    assert 'Unknown column "q7"' in unescape(form.problems.value)
    fill(form, degree_column="degree")
    assert 'Unknown column "age"' in estimate(form) and widget(form, "title").value == "T"
    upload(form, "s.toml", b"format = 1\ntitel = 1")
    assert 'Did you mean "title"' in unescape(form.opened.value)


def test_what_is_typed_reaches_the_estimate_as_it_is(form):
    form.example.click()
    fill(form, code_error="0,2", outsiders="0.1", column=("hiv",))
    shown = estimate(form)
    survey = rds.read_survey(EXAMPLE, hash_size=32_000)
    best = rds.estimate_size(survey, code_error=0.2, outsiders=0.1, rng=2018).recommended
    assert best.estimate < 0.9 * rds.estimate_size(survey, bootstrap=0).recommended.estimate
    assert f"<strong>{two_figures(best.estimate)} people" in shown
    assert table_of(shown)["affected"].sum() == pytest.approx(best.estimate)


def test_a_known_population_counts_the_people_and_a_guess_is_not_ignored(form):
    form.example.click()
    fill(form, column=("hiv",), population="9000")
    shown = estimate(form)
    assert "assume a population of <b>9,000</b>" in shown and "estimated at" not in shown
    fill(form, prior_median="4000")
    shown = estimate(form)
    assert "Successive-sampling method" in shown and "For comparison only." in shown
    assert table_of(shown)["affected"].sum() == pytest.approx(9000)
    fill(form, column=())
    assert "need an outcome. Name one in the field “Outcomes”" in estimate(form)
    fill(form, population="", by=("hiv",))
    assert "need an outcome" in estimate(form)


@pytest.mark.parametrize(
    ("respondents", "columns", "guess"),
    [(30, "#", ""), (60, "code|contact", "50,000")],
    ids=["too few matches for an upper end", "the guess is hardly moved"],
)
def test_people_are_counted_only_by_a_size_that_is_fit_for_it(
    form, frame, respondents, columns, guess
):
    upload(form, "a.csv", frame.head(respondents).filter(regex=f"^(?!{columns})"))
    fill(form, column=("hiv",), prior_median=guess)
    shown = estimate(form)
    assert table_of(shown)["affected"].isna().all() and "Every method that was run" in shown


def test_advice_names_the_forms_own_fields(form):
    form.path.value = str(EXAMPLE.with_name("study.csv"))
    fill(form, site="town")
    fill(form, column=("on_art",))
    assert 'give "everybody" in the field “Only among”' in estimate(form)
    fill(form, among=("everybody",))
    assert "among those with" not in estimate(form)


def test_the_team_is_told_what_the_report_hides_and_can_count_a_later_yes(form):
    unsafe = TESTS / "report" / "unsafe"
    form.path.value = str(unsafe / "treated_but_unaware.csv")
    fill(form, step_1="hiv=yes", step_2="aware=yes", step_3="on_art=yes", population="7624")
    assert "earlier steps, give the field “Count a later yes”" in estimate(form)
    fill(form, count_later_yes=True)
    shown = estimate(form)
    assert "1,300 (880 to 1,800)" in shown and "break the order" not in shown
    assert b"count_later_yes = true" in download(shown, "study.toml")
    form.path.value = str(unsafe / "one_rare_answer.csv")
    fill(form, site="town")
    fill(form, column=("hiv",))
    shown = estimate(form)
    assert "North: Only 1 respondent gave the answer “indeterminate” in “hiv”" in shown
    assert b"indeterminate" not in download(shown, "report.html")


def test_a_label_is_kept_while_its_column_is_not_chosen(form):
    form.path.value = str(EXAMPLE.with_name("study.csv"))
    fill(form, site="town")
    fill(form, column=("hiv",), step_1="sex=male")
    assert list(form.asking.labels.boxes) == [
        "hiv",
        "hiv=no",
        "hiv=yes",
        "sex",
        "sex=female",
        "sex=male",
    ]
    form.asking.labels.boxes["hiv"].widget.value = " HIV test "
    fill(form, column=("age",))
    assert form.asking.labels.typed == {}
    fill(form, by=("hiv",))
    assert form.asking.labels.typed == {"hiv": "HIV test"}


def test_messages_name_fields(form, frame):
    upload(form, "a.csv", frame.rename(columns={"degree": "answer 7"}))
    assert "the field “Degree”" in form.problems.value and "--" not in form.problems.value
    assert form.step_4.layout.display == "none"
    fill(form, degree_column="answer 7", hash_size="32.000")
    assert "“Number of possible codes” must be written without" in form.problems.value
    fill(form, hash_size="1")
    assert "“Number of possible codes” must be at least 2" in form.problems.value
    fill(form, hash_size="", code_column="")
    assert "give a guess in the field “Your guess of the size”" in estimate(form)


def test_a_change_hides_the_results_and_another_file_starts_afresh(form, frame):
    form.example.click()
    assert "Download the report" in estimate(form)
    fill(form, column=("hiv",))
    assert form.results.value == ""
    fill(form, time_column="")
    upload(form, "other.csv", frame)
    values = [widget(form, name).value for name in ("hash_size", "column", "time_column")]
    assert values == ["", (), "order"]


def test_errors_stop_the_estimate_until_a_corrected_copy_comes(form, frame):
    frame = frame.rename(columns={"degree": "answer 7"})
    upload(form, "a.csv", frame.replace({"recruiter": {"R002": "R0002x"}}))
    fill(form, degree_column="answer 7")
    assert "Errors to fix" in form.problems.value and "R0002x" in form.problems.value
    assert "Nothing was estimated" in estimate(form)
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


def test_what_a_message_asks_for_can_be_copied_with_its_quotation_marks(form, frame):
    upload(form, "a.csv", frame)
    fill(form, leave_out='"rows=500,501"', missing='"degree=998"; "codes=9999"')
    assert form.survey.sample_size == 498
    for typed in (None, "degree=998, codes=9999", '"degree=998; codes=9999"'):
        if typed:
            fill(form, missing=typed)
        assert list(form.reading.missing) == ["degree=998", "codes=9999"]


def test_a_doubtful_column_is_left_for_the_user_to_choose(form, frame):
    upload(
        form, "a.csv", frame.assign(people_known=frame["degree"].to_numpy()[::-1].astype(int) + 20)
    )
    assert (form.survey, widget(form, "degree_column").value) == (None, "")
    fill(form, degree_column="degree")
    assert form.survey.degree.tolist() == frame["degree"].astype(int).tolist()


def test_a_random_sample_can_be_declared(form, frame):
    upload(form, "a.csv", frame[["id", "degree", "hiv"]])
    assert form.survey is None
    fill(form, recruiter_column="none")
    assert (form.survey.uniform, widget(form, "recruiter_column").value) == (True, "none")


def test_the_same_contents_keep_their_row_numbers_and_other_contents_do_not(form, frame):
    upload(form, "a.csv", frame)
    fill(form, leave_out="rows=500,501; id=R497", title="North")
    upload(form, "a.csv", frame)
    assert form.survey.sample_size == 497 and "no longer left out" not in form.opened.value
    upload(form, "a.csv", frame.assign(more=1))
    assert (
        form.survey.sample_size == 499 and "no longer left out: rows=500,501." in form.opened.value
    )
    assert re.findall("<li>(.*?)</li>", form.opened.value) == [
        "Name of the study: North", "Rows to leave out: id=R497",
    ]  # fmt: skip
    form.afresh.click()
    assert form.survey.sample_size == 500 and form.study().title is None


@pytest.fixture
def study_file(form):
    """One that the form has opened by its path."""
    shutil.copy(EXAMPLE, "a.csv")
    path = Path("a.toml")
    path.write_text(
        'format = 1\nfile = "a.csv"\ntitle = "Old"\n[[outcomes]]\ncolumn = "hiv"\n'
        "[prevalence]\npopulation = 6000\n"
    )
    form.path.value = str(path)
    return path


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_an_edited_study_file_is_read_again_and_what_it_replaces_is_listed(form, study_file):
    fill(form, who="Adults")
    assert "read again" not in estimate(form) and form.study().who == "Adults"
    edit(study_file, "6000", "9000")
    shown = estimate(form)
    assert "<b>a.toml</b> had changed, and was read again" in shown
    assert table_of(shown)["affected"].sum() == pytest.approx(9000)
    assert re.findall("<li>(.*?)</li>", form.notice.value) == [
        "Who could take part: Adults",
        "Known population size: 6000",
        "Known population size: 9000",
    ]
    assert "read again" not in estimate(form)


def test_the_old_choices_do_not_run_while_the_study_file_is_wrong(form, study_file):
    edit(study_file, "title", "titel")
    for _ in range(2):
        shown = estimate(form)
        assert 'Did you mean "title"' in shown and "Download the report" not in shown
    edit(study_file, 'titel = "Old"', 'title = "New"')
    assert "Download the report" in estimate(form) and form.study().title == "New"


def test_an_error_goes_when_its_edit_is_undone(form, study_file):
    edit(study_file, "title", "titel")
    estimate(form)
    assert "titel" in form.opened.value
    edit(study_file, "titel", "title")
    assert "Download the report" in estimate(form) and "titel" not in form.opened.value


def test_a_column_is_made_from_the_degree_and_from_a_yes_that_nobody_gave(form, frame):
    upload(form, "a.csv", frame.assign(casual="no"))
    fields = form.asking.columns.add().fields
    assert "degree" in fields["from_"].choices and "casual=yes" in fields["any"].choices
    assert "casual=yes" not in form.asking.outcomes.blocks[0].fields["among"].choices


def test_an_error_does_not_hide_that_a_file_was_read_again(form, study_file):
    edit(study_file, '"hiv"', '"hvi"')
    shown = estimate(form)
    assert "was read again" in shown and 'Unknown outcome "hvi"' in shown


def test_a_study_file_is_still_followed_after_its_survey_was_read_again(form, study_file, frame):
    frame.to_csv("a.csv", index=False)
    assert "<b>a.csv</b> had changed" in estimate(form)
    edit(study_file, "Old", "New")
    form.path.value = "a.csv"
    assert "<b>a.toml</b> had changed" in estimate(form) and form.study().title == "New"


def test_a_fresh_start_leaves_the_study_file(form, study_file):
    assert form.afresh.layout.display != "none"
    form.afresh.click()
    edit(study_file, "Old", "New")
    assert "read again" not in estimate(form) and form.study().title is None


def test_saving_keeps_the_results_and_says_that_the_study_file_has_changed(form, study_file):
    estimate(form)
    edit(study_file, "Old", "New")
    form.save.click()
    assert "Download the report" in form.results.value
    assert "<b>a.toml</b> has changed" in form.notice.value
    assert b'title = "Old"' in download(form.notice.value, "study.toml")


def test_a_table_of_contacts_is_read_again_and_saved_with_its_whole_path(form, frame):
    contacts = frame[["id", "contact1"]].dropna()
    contacts.to_csv("b.csv", index=False)
    upload(form, "a.csv", frame.filter(regex="^(?!contact)"))
    fill(form, contacts_table="b.csv")
    contacts.head(300).to_csv("b.csv", index=False)
    assert "<b>b.csv</b> had changed" in estimate(form)
    assert len(form.survey.contact_codes) == 300
    assert Path(form.study().reading.contacts_table) == Path("b.csv").resolve()


def test_only_a_survey_that_an_uploaded_study_does_not_name_brings_a_warning(form):
    study = EXAMPLE.with_name("riverton.toml").read_bytes()
    survey = EXAMPLE.with_name("riverton.csv").read_bytes()
    upload(form, "riverton.toml", study)
    upload(form, "riverton.csv", survey)
    assert "riverton.toml" in form.opened.value and "were kept" not in form.opened.value
    upload(form, "riverton.csv", survey)
    assert "How it is made: Groups of a number" in form.opened.value
    estimate(form)
    assert "were kept" in form.opened.value


def test_a_cascade_that_is_unticked_and_a_block_that_is_removed_do_not_run(form):
    form.path.value = str(EXAMPLE.with_name("riverton.toml"))
    form.asking.outcomes.blocks[0].cascade.tick.value = False
    assert [each.column for each in form.study().outcomes] == ["condom"]
    form.save.click()
    form.asking.columns.stack.children[0].children[-1].click()
    assert list(form.study().columns) == ["had_a_partner"] and not form.notice.value


def test_several_counts_and_an_outside_estimate_give_their_consensus(form, frame):
    frame = frame.assign(ring=["yes", *["no"] * 9] * 50)
    upload(form, "survey.csv", frame)
    fill(form, hash_size="32000")
    add(form.asking.counts, name="Clinic", count="1,000", outcome="hiv=1", confidence="0,5")
    add(form.asking.counts, name="Rings", count="500", outcome="ring=yes")
    add(form.asking.sizes, name="Mapping", estimate="4600", lower="3000", upper="7000")
    shown = estimate(form)
    survey = rds.read_survey(frame, hash_size=32_000)
    counted = [
        rds.estimate_size(survey, "multiplier", count=count, outcome=outcome, rng=2018)
        for count, outcome in ((1000, "hiv"), (500, "ring"))
    ]
    sizes = [rds.estimate_size(survey, rng=2018), *counted, (4600, 3000, 7000)]
    expected = rds.combine_sizes(sizes, [1, 0.5, 1, 1])
    assert f"<strong>{two_figures(expected.estimate)} people" in shown
    assert "combines 4 sources: the calibrated estimator; Clinic; Rings; Mapping." in shown

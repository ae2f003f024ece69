"""Files in which one piece of evidence misleads, and the rest of the file says so."""

import json
from pathlib import Path

import pytest

from rds_core import InputError, check_survey, estimate_prevalence, estimate_size, read_survey

FILES = Path(__file__).parent / "misread"
PLAIN, WITHOUT_THREE = 26.33, 33.60
HASH_SIZE = 121_000


def share(survey, level):
    return round(100 * estimate_prevalence(survey, "hiv", method="vh").level(level).estimate, 2)


@pytest.mark.parametrize(
    "name", ["coded", "codes_with_a_space", "codes_with_a_hyphen", "codes_in_cyrillic"]
)
def test_codes_in_two_spellings(name):
    survey = read_survey(FILES / f"{name}.csv", hash_size=HASH_SIZE)
    size = estimate_size(survey, "n3_psi", bootstrap=0)
    assert (round(size.estimate), size.matches, survey.warnings) == (558, 70, ())
    assert ("were taken as the same" in " ".join(survey.notes)) == (name != "coded")


def test_codes_from_two_keys_give_no_size(cli, tmp_path, no_pictures):
    file, report = FILES / "codes_from_two_keys.csv", tmp_path / "report.html"
    result = json.loads(cli("size", file, "--json", "--report", report).stdout)
    assert len(result["estimates"]) == 6
    assert {(each["estimate"], each["lower"]) for each in result["estimates"]} == {(None, None)}
    (warning,) = [text for text in result["warnings"] if "never match across" in text]
    assert '"interviewer" tells the two apart' in warning
    assert "made in two different ways" in report.read_text(encoding="utf-8")
    assert "problems  1 warning" in cli("check", file).stdout


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("row_counter_beside_the_id", {"id_column": "rds_no"}),
        ("degree_is_education", {"degree_column": "pwid_known_30d"}),
        ("degree_asked_in_steps", {"degree_column": "network_size_seen"}),
    ],
)
def test_the_better_column_is_proposed_first(name, right, advice, percent):
    with pytest.raises(InputError) as error:
        read_survey(FILES / f"{name}.csv")
    assert advice(str(error.value)) == right
    survey = read_survey(FILES / f"{name}.csv", **right)
    assert (percent(survey), survey.seeds, survey.warnings) == (PLAIN, 3, ())
    interval = estimate_prevalence(survey, "hiv", method="vh", rng=1).level("1")
    assert (round(interval.lower, 3), round(interval.upper, 3)) == (0.065, 0.646)
    read_survey(FILES / f"{name}.csv", **advice(str(error.value), -1))  # the user has the last word


def test_the_head_of_a_household_is_no_recruiter(advice, percent):
    path = FILES / "household_head_is_no_recruiter.csv"
    with pytest.raises(InputError, match="may not be the recruiter") as error:
        read_survey(path)
    survey = read_survey(path, **advice(str(error.value)))
    assert (survey.uniform, survey.seeds, survey.ids[0]) == (True, 24, "101")
    assert read_survey(path, recruiter_column="hh_head").seeds == 6


def test_recruiters_lost_and_waves_kept():
    (warning,) = read_survey(FILES / "recruiter_lost_wave_kept.csv").warnings
    assert (warning.kind, warning.rows) == ("wrong_wave", (11, 14, 16))


def test_recruit_time():
    survey = read_survey(FILES / "recruit_time.csv")
    assert survey.order_known
    assert survey.ids == tuple(map(str, range(101, 125)))


def test_screened_out_rows(advice, percent, cli):
    path = FILES / "screened_out_rows.csv"
    with pytest.raises(InputError, match='"eligible" is "no"') as error:
        read_survey(path)
    assert [problem.rows for problem in check_survey(path).problems if problem.stops] == [
        (row,) for row in (26, 27, 28, 29)
    ]
    left, kept = (read_survey(path, **advice(str(error.value), k)) for k in (0, 1))
    assert (percent(left), left.warnings, percent(kept)) == (PLAIN, (), 16.39)
    assert "marked_but_kept" in [note.kind for note in kept.warnings]
    assert "Left out, as was asked: rows 26, 27, 28 and 29." in left.notes
    run = cli(
        "prevalence", path, "--outcome", "hiv", "--method", "vh", "--leave-out", "eligible=no"
    )
    assert "26.3%" in run.stdout


def test_forms_sent_twice(advice, percent):
    path = FILES / "form_sent_twice.csv"
    (warning,) = read_survey(path).warnings
    assert "rows 18 and 26; rows 22 and 27" in warning
    survey = read_survey(path, **advice(warning))
    assert (percent(survey), survey.warnings) == (PLAIN, ())


@pytest.mark.parametrize(
    ("name", "level"), [("accents_in_answers", "sí"), ("full_stop_in_answers", "Positive")]
)
def test_answers_in_two_spellings(name, level):
    survey = read_survey(FILES / f"{name}.csv")
    assert (survey.data["hiv"].nunique(), share(survey, level)) == (2, PLAIN)
    assert "accents or a final stop were joined" in survey.notes[-1]


@pytest.mark.parametrize(
    ("name", "level", "advised"),
    [
        ("does_not_know_in_portuguese", "Sim", ["hiv=Não sabe"]),
        ("eight_and_nine", "1", ["hiv=8", "hiv=9"]),
        ("plus_and_minus", "+", []),
    ],
)
def test_advice_on_no_answer(name, level, advised):
    warnings = estimate_prevalence(read_survey(FILES / f"{name}.csv"), "hiv").warnings
    assert [note.options["missing"] for note in warnings if "missing" in note.options] == advised
    survey = read_survey(FILES / f"{name}.csv", missing=advised)
    assert share(survey, level) == (WITHOUT_THREE if advised else PLAIN)


@pytest.mark.parametrize("what", ["raw_vector", "base_function", "1000_objects"])
def test_a_sound_workspace_is_not_called_damaged(what, percent):
    """R 4 saved these, with plain.csv as the data frame."""
    with pytest.raises(InputError, match=r"may be sound\. .*saveRDS"):
        read_survey(FILES / f"workspace_with_{what}.RData")
    assert percent(read_survey(FILES / "saved_by_itself.rds")) == PLAIN


def test_a_damaged_workspace_still_is(saved):
    content = (FILES / "workspace_with_raw_vector.RData").read_bytes()
    with pytest.raises(InputError, match="is damaged"):
        read_survey(saved(content[:-60], "cut.RData"))

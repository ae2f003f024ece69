"""A message names an option as its reader knows it."""

import pickle

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rds_core.language import worded
from rds_field.option_names import speaking

import rds_core as rds
from rds_field import settings

EXAMPLE = settings.shipped("data") / "examples" / "survey.csv"
FLAGS = {"hash_size": "--hash-size", "missing": "--missing", "bootstrap": "--bootstrap"}
FIELDS = {"hash_size": "“Codes”", "missing": "“No answer”"}


def everywhere(message):
    with speaking(FLAGS):
        command = worded(message)
    with speaking(FIELDS):
        form = worded(message)
    return worded(message), command, form


@pytest.mark.parametrize(
    ("message", "python", "command", "form"),
    [
        ('Give --missing "9".', 'Give `missing="9"`.', None, 'Give "9" in “No answer”.'),
        ("Give --missing 9, or", "Give `missing=9`, or", None, "Give 9 in “No answer”, or"),
        ("--missing A=B", '`missing="A=B"`', None, "A=B in “No answer”"),
        ("--missing nonetheless", "`missing` nonetheless", None, "“No answer” nonetheless"),
        ("hash_size is odd.", None, "--hash-size is odd.", "“Codes” is odd."),
        ("bootstrap must be 0.", None, "--bootstrap must be 0.", None),
        ("A bootstrap must run.", None, None, None),
        ("Choose from: hash_size, --missing.", None, None, None),
        ("No file a/hash_size or hash_size.csv or my--missing.", None, None, None),
        ("Run rds-core size --hash-size, then.", None, None, None),
        ("Give --out.", None, None, "Give the command's option “--out”."),
    ],
)
def test_each_place_has_its_words(message, python, command, form):
    expected = python or message, command or message, form or message
    assert everywhere(message) == expected
    assert tuple(everywhere(once)[k] for k, once in enumerate(expected)) == expected


@given(st.lists(st.sampled_from(["--missing", "hash_size", " ", "9", "é", "“", ".", '5"x'])))
def test_quoted_text_is_never_changed(pieces):
    text = f'"{"".join(pieces)}"'
    for shown in everywhere(f"The column {text} needs --hash-size."):
        assert shown.startswith(f"The column {text} needs ")


def test_one_fault_in_python_and_on_the_command_line(cli, tmp_path):
    assert "--hash-size must be at least 2" in cli("size", EXAMPLE, "--hash-size", 1).stderr
    assert "--bootstrap must be 0" in cli("size", EXAMPLE, "--bootstrap", 5).stderr
    with pytest.raises(rds.InputError, match=r"^hash_size must be at least 2"):
        rds.read_survey(EXAMPLE, hash_size=1)

    assert "--degree-column" in cli("check", EXAMPLE, "--degree-column", "none").stderr
    with pytest.raises(rds.InputError, match="`degree_column`") as caught:
        rds.read_survey(EXAMPLE, degree_column="none")
    with speaking({"degree_column": "--degree-column"}):  # as when a worker raised it
        assert "--degree-column" in str(pickle.loads(pickle.dumps(caught.value)))


def test_warnings_are_translated_too():
    survey = rds.Survey(recruiter=[-1], degree=[3], warnings=("Declare it with --missing.",))
    assert "`missing`" in repr(survey) and "`missing`" in survey._repr_html_()
    table = pd.DataFrame({"id": [1, 2, 3], "recruiter": [None, 1, 1], "degree": [3, 9, 4]})
    assert any("`missing" in note for note in rds.read_survey(table, missing=9).notes)

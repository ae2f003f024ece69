"""A note is a sentence that also carries its facts, and names only options that exist."""

import copy
import inspect
import json
import pickle
import re
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest
import typer.main
import yaml

import rds_core as rds
from rds_core.prevalence.methods import METHODS as PREVALENCE_METHODS
from rds_core.size.methods import METHODS as SIZE_METHODS
from rds_core.support.notes import Gravity, Note, as_notes, catalogue, fill, kinds
from rds_core.support.options import FrontEnd, front_end, option
from rds_field.form.fields import THE_FORM
from rds_field.support import settings
from rds_papers.commands.app import app, flags_of

ROOT = Path(__file__).parents[2]
EXAMPLE = settings.shipped("data") / "examples" / "survey.csv"
KINDS = {(x, name): kind for x in ("rds_core", "rds_field") for name, kind in kinds(x).items()}
COMMANDS = typer.main.get_command(app).commands
CODE_NAMES = r"--\w|\w_\w|\b(vh|ss|sh|ma|n[123]|sspse)\b"


def poor_fit(**facts):
    return Note("poor_fit", points=12.3, options={"degree_model": "auto"}, **facts)


def test_a_note_is_text_with_facts():
    note = poor_fit(methods=("sspse",))
    assert isinstance(note, str) and "up to 12 percentage points" in note
    assert (note.kind, note.gravity, note.site) == ("poor_fit", Gravity.BIASED, None)
    assert note.options == {"degree_model": "auto", "max_degree": None}
    assert note.holds_for("sspse") and not note.holds_for("n3") and poor_fit().holds_for("n3")
    assert note.about(site="North") == f'Site "North": {note}'
    with pytest.raises(AttributeError):
        note.site = "North"
    for again in (pickle.loads(pickle.dumps(note)), copy.copy(note), copy.deepcopy(note)):
        assert (again, again.figures, again.methods) == (note, note.figures, ("sspse",))
    assert json.loads(json.dumps([note])) == [note]


def test_results_still_go_into_yaml_and_pandas():
    size = rds.estimate_size(rds.read_survey(EXAMPLE), bootstrap=0)
    assert yaml.safe_load(yaml.safe_dump(size.to_dict())) == size.to_dict()
    assert pd.DataFrame([size, size])["method"].tolist() == ["n3_psi"] * 2
    assert "n2_psi" in size and "n1" not in size and list(size)[-1] == "calibrated"


def test_plain_text_is_kept_and_nothing_is_said_twice():
    assert as_notes(["a {b}", poor_fit(), "a {b}"]) == ("a {b}", poor_fit())


def test_advice_is_given_only_where_it_can_be_followed():
    assert 'Use `degree_model="auto"` in estimate_size.' in poor_fit()
    with front_end(FrontEnd({"degree_model": "--degree-model"})):
        assert poor_fit().endswith('sspse. Use --degree-model "auto".')
        assert option("degree_model", 'a"b\n') == r'--degree-model "a\"b"'
    with front_end(THE_FORM):
        assert 'Use "auto" in the field “Model of the degrees”.' in poor_fit()
        assert option("code_error", 0.05) == "0.05 in the field “Share of wrong codes”"


@pytest.mark.parametrize("key", KINDS, ids=":".join)
def test_every_option_that_a_note_names_exists(key):
    kind = KINDS[key]
    for name in re.findall(r"{(\w+):option}", " ".join(kind.advice)):
        function = getattr(rds, catalogue("rds_core")["options"][name])
        takers = [function]
        if function is rds.estimate_size:
            takers += (resolve_name(method.function) for method in SIZE_METHODS.values())
        assert any(name in inspect.signature(each).parameters for each in takers)
    # Only {name:option} is checked against the front end, so nothing else may name one.
    for text in (kind.text, kind.caveat, *kind.advice):
        assert not re.search(r"--\w|`|\w=", fill(text, lambda name, form: ""))
    for text in (kind.text, kind.caveat):
        assert ":option" not in text and not re.search(CODE_NAMES, fill(text, lambda *_: ""))
    assert bool(kind.caveat) == (kind.gravity != Gravity.RECORD)


def test_the_front_ends_name_only_what_they_have():
    assert THE_FORM.names["among"] == "the field “Only among”" and "algorithm" not in THE_FORM.names
    assert flags_of(COMMANDS["prevalence"]).names["among"] == "--among"
    assert "among" not in flags_of(COMMANDS["size"]).names


def test_every_kind_is_made_somewhere_and_every_method_has_a_plain_name():
    for package, name in KINDS:
        code = "".join(file.read_text(encoding="utf-8") for file in (ROOT / package).rglob("*.py"))
        assert f'"{name}"' in code or f'f"{name.split("_")[0]}_{{' in code, name
    in_a_consensus = ("consensus", "outside", "prior", "at_least", "at_most")
    named = catalogue("rds_core")["methods"].keys()
    assert named == {*SIZE_METHODS, *PREVALENCE_METHODS, *in_a_consensus}
    for method in (*SIZE_METHODS.values(), *PREVALENCE_METHODS.values()):
        assert not re.search(CODE_NAMES, method.description)


def test_one_fault_in_python_and_on_the_command_line(cli):
    assert "--hash-size must be at least 2" in cli("size", EXAMPLE, "--hash-size", 1).stderr
    assert "--bootstrap must be 0" in cli("size", EXAMPLE, "--bootstrap", 5).stderr
    with pytest.raises(rds.InputError, match=r"^hash_size must be at least 2"):
        rds.read_survey(EXAMPLE, hash_size=1)
    assert "--degree-column" in cli("check", EXAMPLE, "--degree-column", "none").stderr
    with pytest.raises(rds.InputError, match="`degree_column`"):
        rds.read_survey(EXAMPLE, degree_column="none")


@pytest.mark.parametrize("name", SIZE_METHODS)
def test_a_size_method_lists_the_options_that_its_function_takes(name):
    method = SIZE_METHODS[name]
    assert ["survey", *method.options] == list(
        inspect.signature(resolve_name(method.function)).parameters
    )

"""A study file is read into its record, is written from it, and names what is wrong in it."""

import math
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rds_core as rds
from rds_core.prevalence.design import VARIANTS
from rds_core.size.sspse.degree_models import DEGREE_MODELS
from rds_field.reading.codes.free_ends import INCLUDED
from rds_field.reading.options import Options
from rds_field.reading.recruitment.times import DATE_ORDERS
from rds_field.study_file import record
from rds_field.study_file.paths import located
from rds_field.study_file.read import parse_study, read_study
from rds_field.study_file.record import Asked, Count, MadeColumn, OutsideSize, Study
from rds_field.study_file.write import save_study, study_text
from rds_field.support import option_kinds as kinds
from rds_field.support.option_kinds import settings_of
from rds_field.support.typed_numbers import WrongValue, read_number, read_whole_number

FORMAT_1 = Path(__file__).with_name("study-format-1.toml")
START = 'format = 1\nfile = "a.csv"\n'


def test_format_1_opens_whole():
    study = read_study(FORMAT_1)
    assert (study.title, study.seed, study.labels["hiv=yes"]) == ("Riverton, 2026", 7, "positive")
    assert study.reading.missing == ("age=-88", "999") and study.reading.time_column == "day,hour"
    assert study.columns["gender_group"].join == {"trans": ("trans man", "trans woman")}
    assert study.outcomes[0] == Asked(
        column="condom", among=("had_a_partner=yes",), by=("sex", "age_group"), numeric=False
    )
    assert study.prevalence.population == {
        "North/2023": 3000, "North/2026": 3200, "South": "calibrated",
    }  # fmt: skip
    assert (study.size.outsiders, study.size.method) == (0, ("calibrated", "sspse"))
    assert study.counts == (
        Count(name="Clinic", site="North", round="2026", count=900, outcome="clinic=yes"),
    )
    assert (study.sizes[0].upper, study.sizes[0].confidence) == (3900, 0.5)
    on_disk = located(study)
    assert Path(on_disk.file) == FORMAT_1.parent / "data" / "export.xlsx"
    assert Path(on_disk.reading.contacts_table) == FORMAT_1.parent / "contacts.csv"


def test_the_fixtures_have_every_option():
    study = read_study(FORMAT_1)
    later = read_study(FORMAT_1.with_name("study-format-1-further-keys.toml"))
    further = later.prevalence
    assert (further.sites_are_places, further.round_order) == (True, ("spring", "autumn"))
    parts = [study, study.reading, study.prevalence, study.size, *study.counts, *study.sizes]
    parts += [*study.outcomes, *study.columns.values(), further, later.reading, *later.counts]
    stated = {
        (type(x), s.name) for x in parts for s in settings_of(x) if getattr(x, s.name) != s.default
    }
    records = [Study, *record.SECTIONS.values()]
    assert stated == {(each, setting.name) for each in records for setting in settings_of(each)}


def test_the_choices_are_those_of_the_methods():
    records = record.SECTIONS.values()
    choices = {x.name: set(x.kind.choices) for each in records for x in settings_of(each)}
    assert choices["variant"] == set(VARIANTS) and choices["date_order"] == set(DATE_ORDERS)
    assert choices["degree_model"] == {*DEGREE_MODELS, "auto"}
    assert choices["contacts_include"] == set(INCLUDED)


TEXT = st.text(min_size=1, max_size=8).filter(lambda text: text != "HIDDEN")
TEXTS = st.lists(TEXT, min_size=1, max_size=12).map(tuple)
NUMBER = st.integers(-5, 10**12) | st.floats(allow_nan=False).filter(lambda x: not x.is_integer())
POPULATION = st.integers(1, 10**6) | st.sampled_from(["calibrated", "none"])
VALUES = {
    kinds.NUMBER: NUMBER,
    kinds.DECIMAL: st.floats(0.001, 1),
    kinds.WHOLE_NUMBER: st.integers(0, 10**12),
    kinds.SWITCH: st.booleans(),
    kinds.CUTS: st.lists(NUMBER, min_size=1, unique=True).map(sorted).map(tuple),
    kinds.POPULATION: POPULATION | st.dictionaries(TEXT, POPULATION, min_size=1, max_size=3),
    kinds.LABELS: st.dictionaries(TEXT, TEXT, min_size=1, max_size=3),
    kinds.LEVELS: st.dictionaries(TEXT, TEXT, min_size=1, max_size=3),
    kinds.JOINED: st.dictionaries(TEXT, TEXTS, min_size=1, max_size=3),
}


def values(kind):
    if kind.choices:
        name = st.sampled_from(kind.choices)
        return st.lists(name, min_size=1, max_size=3).map(tuple) if kind.several else name
    return VALUES.get(kind, TEXTS if kind.several else TEXT)


def parts(of, *needed, optional=None):
    """Records with these options, and with any of the others."""
    every = {each.name: values(each.kind) for each in settings_of(of)}
    others = {x: every[x] for x in (every.keys() - needed if optional is None else optional)}
    chosen = st.fixed_dictionaries(
        {x: every[x] for x in needed}, optional=dict(sorted(others.items()))
    )
    return chosen.map(lambda options: of(**options))


def several(*strategies):
    return st.lists(st.one_of(strategies), max_size=3).map(tuple)


WAYS = [("from_", "cuts"), ("from_", "join"), ("any",), ("all",), ("cross",), ("first",)]
STUDIES = st.builds(
    replace,
    parts(Study, "file"),
    reading=parts(Options),
    columns=st.dictionaries(
        TEXT, st.one_of([parts(MadeColumn, *x, optional=()) for x in WAYS]), max_size=3
    ),
    outcomes=several(
        *(parts(Asked, x, optional=["by", "among", "numeric"]) for x in ("column", "cascade"))
    ),
    prevalence=parts(record.PrevalenceOptions),
    size=parts(record.SizeOptions),
    counts=several(parts(Count, "count", "outcome")),
    sizes=several(st.builds(OutsideSize, name=TEXT, site=TEXT, estimate=st.integers(1, 10**6))),
)


@settings(max_examples=100)
@given(STUDIES, st.booleans())
def test_a_study_that_is_saved_and_opened_again_is_the_same(study, comments):
    again = parse_study(study_text(study, comments).encode(), "study.toml")
    assert again == study and list(again.columns) == list(study.columns)


def test_a_degree_with_three_decimals_is_not_in_doubt():
    assert kinds.DECIMAL.read("10.500") == 10.5
    lines = '[columns.a]\nfrom = "bmi"\ncuts = [18.500]\n'
    lines += '[[sizes]]\nname = "A"\nestimate = 9\nconfidence = 1.000'
    study = parse_study((START + lines).encode(), "a.toml")
    assert (study.columns["a"].cuts, study.sizes[0].confidence) == ((18.5,), 1)


def test_a_message_on_a_field_begins_with_a_capital():
    seed = kinds.Setting("seed", kinds.WHOLE_NUMBER, "Seed", "", None)
    with pytest.raises(rds.InputError, match=r"^The field must be a whole number"):
        seed.read("x", "the field")


def test_saving_in_another_folder_keeps_the_files_that_it_names(tmp_path):
    study = Study(file="in/a.csv", reading=Options(contacts_table="contacts"), folder=tmp_path)
    save_study(study, tmp_path / "out" / "study.toml")
    again = read_study(tmp_path / "out" / "study.toml")
    assert (again.file, again.reading.contacts_table) == ("../in/a.csv", "contacts")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_it_opens_as_an_editor_on_windows_saves_it(encoding):
    text = f'{START}title = "Enquête à Dakar, été 2026"\n'.replace("\n", "\r\n")
    assert parse_study(text.encode(encoding), "a.toml").title == "Enquête à Dakar, été 2026"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[prevalence]\npopulation = 3,000", "a number, without a comma"),
        ("[prevalence]\npopulation = 300.000", "without a point, or a size method, not"),
        ("[size]\nprior_median = 12.000", "can be read in two ways"),
        ("[reading]\nhash_size = 32.000", "can be read in two ways"),
        ("[prevalence]\nbootstrap = true", "such as 12000, without a point, not true."),
        ("[reading]\nmissing = { age = -88 }", '["age=18", "hiv=yes"], not { age = -88 }.'),
        ("title = 2026-03-01", "in quotation marks, not 2026-03-01."),
        ("[reading]\nformat = 1", '"format" belongs at the top of the file'),
        ('[[outcomes]]\ncolumn = ["a", "b"]', "Write one [[outcomes]] section for each."),
        ('[reading]\nsite = ["a", "b"]', '"site" takes one value, not a list.'),
        ('[[outcomes]]\ncolumn: "a"', 'Line 4 cannot be read: column: "a"\n'),
        ("[size]\n[size]", "Line 4 cannot be read: [size]\n"),
        ('[[outcomes]]\nby = ["a"\n\n', 'Line 4 cannot be read: by = ["a"\n'),
        ('[[sizes]]\nname = "A"\nestimate = 12.000', "a whole number such as 12000"),
        ('[[sizes]]\nname = "A"\nestimate = inf', "a whole number such as 12000"),
        ('titel = "A"', 'Unknown key "titel". Did you mean "title"?'),
        ("[readng]", 'Unknown key "readng". Did you mean "reading"?'),
        ('[reading]\ndegree = "q"', '[reading]: Unknown key "degree". Did you mean "degree_c'),
        ("[reading]\nhash-size = 9", 'Did you mean "hash_size"?'),
        ('[reading]\ntitle = "A"', '"title" belongs at the top of the file'),
        ("[size]\npopulation = 900", "It belongs under [prevalence]."),
        ('[[outcome]]\ncolumn = "a"', 'Did you mean "outcomes"?'),
        ('[outcomes]\ncolumn = "a"', "Begin it with the line [[outcomes]]."),
        ('[columns]\nfrom = "a"', "Begin it with the line [columns.NAME]."),
        ('[[outcomes]]\ncolumn = "a"\n[[outcomes]]', "[[outcomes]] number 2: An outcome has"),
        ('[prevalence]\nmethod = "vhh"', '[prevalence]: Unknown method "vhh". Did you mean "vh"?'),
        ('[prevalence]\ninterval = "tree"', 'Did you mean "trees"?'),
        ('[prevalence]\nfill_degrees = "yes"', '"fill_degrees" must be true or false'),
        ("[prevalence]\npopulation = 7.624", '"population" must be a whole number'),
        ("[prevalence]\npopulation = { A = true }", '"population" must be a whole number'),
        ('[size]\ncode_error = "5%"', '"code_error" must be a number'),
        ('[columns.a]\nfrom = "b"\ncuts = [35, 25]', 'a]: "cuts" must be numbers that rise'),
        ("[columns.a]\ncuts = [25]", '"from" names the column'),
        ('[columns.a]\nany = "b=1"\nall = "c=1"', "exactly one way"),
        ('[[counts]]\noutcome = "a"', 'Give a value for "count".'),
        ('[[sizes]]\nname = "a"\nestimate = 5\nlower = 9', "between its lower and its upper end"),
        ('[labels]\nhiv.yes = "a"', '"labels" must be a text for each name, such as "hiv=1" = '),
        ("title = Riverton", "text, on one line and in straight quotation marks"),
        ('title = "C:\\Users"', "write / in place of"),
        ('[reading]\nmissing = ["HIDDEN"]', "is not complete. Ask the study team"),
    ],
)  # fmt: skip
def test_a_wrong_key_or_value_is_named(cli, tmp_path, text, words):
    (file := tmp_path / "study.toml").write_text(START + text, encoding="utf-8")
    run = cli("report", file)
    assert (
        run.returncode == 2 and run.stderr.startswith("Error: study.toml: ") and words in run.stderr
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('file = "a.csv"', "Begin with format = 1"),
        ('format = 2\nfile = "a.csv"', "needs a later release"),
        ("format = 1", "Name the survey's file"),
    ],
)
def test_it_needs_its_format_and_its_file(text, words):
    with pytest.raises(rds.InputError, match=words):
        parse_study(text.encode(), "study.toml")


@pytest.mark.parametrize(
    "typed", ["12000", "12,000", "12 000", "12'000", "12_000", "1.2e4", 12000.0]
)
def test_one_parser_reads_every_number(typed):
    assert read_number(typed) == read_whole_number(typed) == 12000
    assert read_number("inf") == math.inf and read_number("0,05") == 0.05


@pytest.mark.parametrize("typed", ["12.000", "12,00", "1,2,3", "nan", "many", True, [1]])
def test_it_refuses_what_is_unclear(typed):
    with pytest.raises(WrongValue):
        read_number(typed)

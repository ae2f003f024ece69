"""The lessons are run cell by cell in this process, which spares ten kernels their start."""

import ast
import math
import re
import sys
import warnings
from copy import deepcopy
from dataclasses import replace
from functools import partial

import nbformat
import numpy as np
import pandas as pd
import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

import rds_core as rds
from rds_core import reference
from rds_field.support import settings
from rds_papers.workshop import kept_names, new_mystery
from rds_papers.workshop.lesson import CHECKS, NOT_YET, RIGHT, TO_DO, Lesson
from rds_papers.workshop.make_exercises import exercises_of

WORKSHOP = settings.shipped("notebooks") / "workshop"
SOLUTIONS = sorted(WORKSHOP.glob("solutions/*.ipynb"))
each_lesson = pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)

READ = 'rds.read_survey(clean, degree_column="Q7", '
PREVALENCE = 'rds.estimate_prevalence(survey, "HIV", '
# What a learner might type, and a few words of what they should then be told.
SLIPS = {
    "1.1": {"matches / recaptured": "share", "338": "seen", "2600": "too high", '"2500"': "text"},
    "1.2": {
        "captured * recaptured / matches": "Lincoln-Petersen",
        "(captured + 1) * (recaptured + 1) / matches + 1 - 1": "brackets around",
        "size + 1": "very end",
        "10,116": "comma",
    },
    "1.3": {
        "np.sum(abs(error) <= 0.25)": "not the sum",
        "np.mean(error <= 0.25)": "abs",
        "np.mean(abs(error) > 0.25)": "miss",
        "100 * share": "percentage",
        "abs(error) <= 0.25": "one number",
    },
    "1.4": {'"a"': "fewer matches", '"C"': "average out", "2": "one letter"},
    "2.1": {"infected.sum()": "Divide", "true_prevalence": "too low"},
    "2.2": {"np.mean(degree)": "ordinary", "np.mean(1 / degree)": "One step"},
    "2.3": {
        "share": "unweighted",
        "np.mean(weight * infected)": "not by the sample size",
        "np.sum(degree * infected) / np.sum(degree)": "upside down",
    },
    "2.4": {'"a"': "chain began", '"b"': "Which way"},
    "3.1": {"40": "two matches", "5 * 15 / 4": "two reports", "4": "Multiply"},
    "3.2": {
        "sample_size * R / M": "n1",
        "R * S / M": "Divide by d",
        "R * S / (M / d)": "d belongs",
        "R * S / d * M": "M belongs",
        "M * d / (R * S)": "upside down",
        "survey.degree.mean() / d * sample_size * R / M": "Subtract 1",
    },
    "3.3": {'"a"': "do to M", '"c"': "random draw"},
    "3.4": {
        'rds.estimate_size(clustered_survey, "n2")': "within a tree",
        'rds.estimate_size(survey, "n3")': "not the survey",
        "pairs / d_new / (X + W)": "Use X",
        "pairs / X": "Divide by d",
        'rds.estimate_size(clustered_survey, "n2").estimate': "within a tree",
    },
    "4.1": {"10**6": "endings", "4 ^ 6": "**", "64": "two answers", "24": "multiply"},
    "4.2": {"R / hash_size": "one respondent", "r / hash_size": "one report"},
    "4.3": {
        'rds.estimate_size(survey, "n3")': "hashed form",
        'rds.estimate_size(survey, "n2_psi")': "clustering",
        "0.97 * guess": "too low",
        "size_from(4 * population)": "too high",
    },
    "4.4": {'"a"': "make its code", '"b"': "Others"},
    "5.1": {
        "table": "twice",
        "table.drop_duplicates": "()",
        "table.drop_duplicates(keep=False)": "Keep one copy",
        "clean.dropna()": "gaps",
    },
    "5.2": {
        READ + "missing=[998, 9999])": "has no hash_size",
        READ + "hash_size=1000, missing=[998, 9999])": "the hash_size is 1,000.",
        READ + "hash_size=10_000, missing=[998, 9999, 7])": "number of missing degrees",
        READ + "hash_size=10_000, missing=[9999])": "998",
        READ + "hash_size=10_000, missing=[998])": "dozens of people",
    },
    "5.3": {
        'rds.estimate_size(survey, "n3")': 'the method is "n3". Name no method',
        "size.recommended": "not even .recommended",
        'size["n3_psi"]': "leaves out the estimate to report",
        "rds.estimate_size(survey, bootstrap=0)": "interval",
        "rds.estimate_size(survey)": "only the codes",
        'rds.estimate_size(survey, count=2 * mystery.clients, outcome="Clinic")': "clinic counted",
        'rds.estimate_size(survey, count=mystery.clients, outcome="Clinic=no")': "said yes",
    },
    "5.4": {
        PREVALENCE + '"mean", population=size, bootstrap=0)': "biased",
        PREVALENCE + "bootstrap=0)": "population=size",
        PREVALENCE + "population=size.estimate)": "as exact",
        PREVALENCE + "population=size.recommended.estimate)": "as exact",
        PREVALENCE + "population=600, bootstrap=0)": "the population is 600.",
        'rds.estimate_prevalence(survey, "Clinic", bootstrap=0)': 'the outcome is "Clinic".',
    },
    "5.5": {
        "size.recommended.estimate": "whole population",
        'sum(clean.HIV == "positive")': "respondents",
    },
}


def run_cell(source, names):
    """Run a cell, and show its last value as Jupyter would."""
    *statements, last = ast.parse(source).body
    with warnings.catch_warnings(action="error"):
        if not isinstance(last, ast.Expr):
            return exec(source, names)
        exec(compile(ast.Module(statements, []), "cell", "exec"), names)
        value = eval(ast.unparse(last), names)
        for form in ("_repr_html_", "_repr_png_", "__repr__"):
            getattr(value, form, str)()
    return value


def code_cells(path, **parameters):
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code":
            yield cell.source
            if "parameters" in cell.metadata.get("tags", ()):
                yield from (f"{name} = {value}" for name, value in parameters.items())


@each_lesson
def test_every_solution_passes_and_every_slip_is_told_what_is_off(path):
    names, exercises = {}, []
    for source in code_cells(path, surveys=10):
        verdict = run_cell(source, names)
        if call := re.search(r'lesson\.check\("(.*?)", \w+(.*)\)', source):
            assert verdict.state == RIGHT, verdict
            exercises.append(source)
            spare = names | {"lesson": deepcopy(names["lesson"])}
            for slip, words in (SLIPS[call[1]] | {"None": "", "float('nan')": ""}).items():
                verdict = eval(f'lesson.check("{call[1]}", ({slip}){call[2]})', spare)
                assert verdict.state == NOT_YET and words in verdict.message, (slip, verdict)
    for source in exercises:  # a learner may come back to one after the later cells have run
        assert run_cell(source, names).state == RIGHT, source
    assert "all done" in repr(names["lesson"])


@pytest.mark.parametrize("seed", range(1, 41))
def test_lesson_5_is_judged_rightly_in_every_pairs_town(seed):
    mystery, lesson = new_mystery(seed), Lesson(5)
    clean = pd.read_csv(mystery.path, sep=";", skiprows=1, encoding="cp1252", dtype=str)
    clean = clean.drop_duplicates()
    missing = [998, 9999] if seed % 4 else ["Q7=998", "codes=9999"]  # as the check's warnings say
    survey = rds.read_survey(clean, degree_column="Q7", hash_size=10_000, missing=missing)
    size = rds.estimate_size(survey, bootstrap=50, rng=seed)
    verdicts = [lesson.check("5.1", clean), lesson.check("5.2", survey, mystery)]
    verdicts.append(lesson.check("5.3", size, survey))
    estimate = partial(rds.estimate_prevalence, survey, "HIV", "vh", bootstrap=50, rng=seed)
    for population in (size, size.recommended):  # as older copies ask, and as today's does
        prevalence = estimate(population=population)
        people = prevalence.level("positive").affected
        verdicts.append(lesson.check("5.4", prevalence, size))
        for answer in (people, round(people, 1 - int(math.log10(people)))):
            verdicts.append(lesson.check("5.5", answer, size, prevalence, mystery))
    assert [verdict for verdict in verdicts if verdict.state != RIGHT] == []
    assert f"{mystery.population:,} members" in verdicts[-1].message
    assert "as exact" in lesson.check("5.4", estimate(population=size.estimate), size).message

    # Chance can put a right interval's end almost where an exact size would.
    level = prevalence.level("positive")
    close = replace(level, affected_lower=1.001 * level.lower * prevalence.population)
    assert lesson.check("5.4", replace(prevalence, levels=(close,)), size).state == RIGHT


def test_the_learners_build_the_packages_estimates_and_older_copies_are_still_judged():
    for path, exercise, name, method in (
        (SOLUTIONS[2], "3.4", "n3", "n3"),
        (SOLUTIONS[3], "4.3", "guess", "n3_psi"),
    ):
        names = {}
        for source in code_cells(path, surveys=5):
            run_cell(source, names)
            if f'check("{exercise}"' in source:
                break
        survey = names.get("clustered_survey", names["survey"])
        result = rds.estimate_size(survey, method, bootstrap=0)
        assert names[name] == pytest.approx(result.estimate, rel=1e-6)
        verdict = names["lesson"].check(exercise, result, survey)
        assert verdict.state == RIGHT and f"is {names[name]:,.0f}. " in verdict.message
        if exercise == "3.4":
            n2 = reference.n2(survey)
            assert f"n3 is {names[name]:,.0f}. With all the matches, n2 is {n2:,.0f}" in str(
                verdict
            )

    # Exercise 4.3 asks for a guess that comes back to within 1%.
    states = []
    for guess in names["guess"] * np.array([0.95, 0.985, 1.015, 1.05]):
        size, verdict = names["size_from"](guess), names["lesson"].check("4.3", guess, survey)
        states.append(verdict.state)
        assert (verdict.state == RIGHT) == (abs(size / guess - 1) < 0.01)
        assert verdict.state == RIGHT or f"gives the size {size:,.0f}." in verdict.message
    assert states == [NOT_YET, RIGHT, RIGHT, NOT_YET]


def test_lesson_5_says_only_what_its_screens_show():
    methods, widest = set(), 0
    for seed in range(1, 21):
        names, said = {}, {}
        for source in code_cells(SOLUTIONS[4], seed=seed):
            if "write_report" in source:
                break
            shown = None if "check_survey" in source else run_cell(source, names)
            if "lesson.check" in source:
                said[shown.exercise] = shown.message
        size, prevalence = names["size"], names["prevalence"]
        assert f"here {repr(size).splitlines()[3].split()[0]}." in said["5.3"]
        widths = [round(each.upper - each.lower) for each in (size.recommended, size)]
        assert "is {:,} people wide, and that of n3ψ {:,}.".format(*widths) in said["5.3"]
        of_sources = [x.size.upper - x.size.lower for x in size.recommended.sources]
        widest += widths[0] > max(of_sources)
        first = repr(prevalence).splitlines()[3].split()[0]
        assert f"the first method, here {first}." in said["5.4"]
        methods.add(first)
        for each in (size.recommended, size):
            verb = "holds" if each.lower <= names["mystery"].population <= each.upper else "misses"
            assert f"{each.method}, {each.lower:,.0f} to {each.upper:,.0f}, {verb}" in said["5.5"]
    assert methods == {"ss", "vh"}
    prose = " ".join(cell.source for cell in nbformat.read(SOLUTIONS[4], as_version=4).cells)
    assert widest >= 10
    claims = re.findall(r"[^.\n]*(?:wider|narrower|first method, `)[^.]*", prose)
    assert claims == ["The consensus often has a wider interval than either source"]


def test_every_check_has_slips_and_a_lesson():
    assert set(SLIPS) == set(CHECKS)
    assert [path.name[0] for path in SOLUTIONS] == list("12345")


@each_lesson
def test_an_unfilled_lesson_runs_to_the_end_and_says_what_is_left(path):
    names = {}
    *_, last = (run_cell(cell, names) for cell in code_cells(WORKSHOP / path.name, surveys=5))
    exercises = [name for name in CHECKS if name[0] == path.name[0]]
    assert last.states == dict.fromkeys(exercises, TO_DO)
    assert f"still to do: {', '.join(exercises)}" in last._repr_html_()


@each_lesson
def test_the_exercises_are_those_of_the_solutions(path):
    committed = (WORKSHOP / path.name).read_text(encoding="utf-8")
    assert committed == exercises_of(path), "Run python -m rds_papers.workshop.make_exercises"
    assert "solution" not in committed


def test_the_lessons_have_aims_and_fill_three_hours_with_a_break():
    openings = [nbformat.read(path, as_version=4).cells[0].source for path in SOLUTIONS]
    assert all("**Aims.**" in opening for opening in openings)
    minutes = [int(re.search(r"\*\*(\d+) minutes", opening)[1]) for opening in openings]
    guide = (WORKSHOP / "README.md").read_text(encoding="utf-8")
    assert minutes == [int(found) for found in re.findall(r"ipynb\) \| (\d+) \|", guide)]
    assert sum(minutes) + 10 == 180


@pytest.fixture
def jupyter(monkeypatch, tmp_path):
    """Runs cells as Jupyter does, with its events before and after each."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell replaces it
    config = Config(HistoryManager={"enabled": False})
    shell = InteractiveShell(config=config, ipython_dir=str(tmp_path))
    shell.display_formatter.active_types = ["text/plain"]
    monkeypatch.setattr(kept_names, "get_ipython", lambda: shell)

    def run(*cells):
        for cell in cells:
            shell.run_cell(cell).raise_error()
        return shell.user_ns

    return run


@each_lesson
def test_an_answer_may_use_any_name_of_the_lesson(path, jupyter):
    """After its check, each exercise sets all the earlier variables to 0."""
    for source in code_cells(path, surveys=5):
        if "lesson.check" in source:
            given = re.findall(r"^(\w+) =", source, re.MULTILINE)
            taken = [name for name in jupyter() if name[0] != "_" and name not in given]
            before = {name: jupyter()[name] for name in taken}
            names = jupyter(f"{source}\n{' = '.join(taken)} = 0")
            assert [name for name in taken if names[name] is not before[name]] == [], source
        elif "plan_study" not in source:  # it is slow, and the last to use the lesson's names
            jupyter(source)
    assert "all done" in repr(jupyter()["lesson"])


def test_an_older_copy_keeps_its_imports_and_its_truth_and_can_be_run_again(jupyter, capsys):
    start = "from rds_core.reference import matches\nfrom rds_papers.workshop import Lesson\n"
    start += "population = 5000\nlesson = Lesson(3)"
    answer = "matches, R = 4, {}\npopulation = 5 * R / matches\nlesson.check('3.1', population)"
    names = jupyter(start, answer.format(16))
    assert names["lesson"].solved("3.1")
    assert (names["matches"], names["population"], names["R"]) == (reference.matches, 5000, 16)
    assert re.findall(r'"(\w+)" was in use', capsys.readouterr().out) == ["matches", "population"]
    assert jupyter(start, answer.format(15))["R"] == 15  # the exercise made it, and may change it
    assert jupyter("R = 4000", answer.format(16))["R"] == 4000  # now it is the lesson's
    assert jupyter("population = 8000", answer.format(16))["population"] == 8000


def lesson_5_with(*changes):
    """The solution's variables, when the first of each two texts is replaced by the second."""
    names = {}
    for source in code_cells(SOLUTIONS[4]):
        for old, new in changes:
            source = source.replace(old, new)
        if not re.search("write_report|check_survey|picture", source):
            run_cell(source, names)
    return names


def test_nothing_is_right_on_a_survey_that_was_rejected():
    names = lesson_5_with(("[998, 9999]", "[9999]"))
    lesson = names["lesson"]
    assert list(lesson.states.values()) == [RIGHT, NOT_YET, TO_DO, TO_DO, TO_DO]
    verdict = lesson.check("5.3", names["size"], names["survey"], names["mystery"])
    assert verdict.message == "This one builds on exercise 5.2 above. Get that right first."


def test_other_right_ways_to_write_lesson_5_are_right_until_the_survey_is_spoiled():
    names = lesson_5_with(("=10000", "=9999"), ('"HIV"', '"hiv"'), ('"Clinic"', '"clinic=YES"'))
    lesson, mystery = names["lesson"], names["mystery"]
    assert (names["survey"].hash_size, names["prevalence"].outcome) == (9999, "hiv")
    assert "all done" in repr(lesson)
    # As after the answer: size = 4900; prevalence = 0.23; people = size * prevalence
    assert lesson.check("5.5", names["people"], 4900, 0.23, mystery).state == RIGHT
    lesson.check("5.2", None, mystery)
    assert list(lesson.states.values()) == [RIGHT, NOT_YET, TO_DO, TO_DO, TO_DO]


def test_an_answer_that_is_changed_for_the_worse_is_open_again():
    lesson = Lesson(1)
    lesson.check("1.1", 2500)
    assert "1.1," not in repr(lesson)
    lesson.check("1.1", 25)
    assert "1.1," in repr(lesson)

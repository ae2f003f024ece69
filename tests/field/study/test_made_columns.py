"""Columns that a study makes from others, against cases worked by hand."""

import pandas as pd
import pytest

import rds_core as rds
from rds_field.study import made_columns
from rds_field.study.made_columns import with_made_columns
from rds_field.study_file.record import MadeColumn


def made(recipe, **columns):
    size = len(next(iter(columns.values())))
    survey = rds.Survey(
        recruiter=range(-1, size - 1), degree=[5] * size, data=pd.DataFrame(columns)
    )
    found = with_made_columns(survey, {"new": MadeColumn(**recipe)})
    assert "new" not in survey.data
    return found


def test_each_cut_begins_a_group_and_the_groups_keep_their_order():
    survey = made({"from_": "age", "cuts": (25, 35)}, age=[35, 24, None, 25, 34, 18])
    assert survey.data["new"].tolist() == [
        "35 or more", "under 25", None, "25 to 34", "25 to 34", "under 25",
    ]  # fmt: skip
    levels = rds.estimate_prevalence(survey, "new").levels
    assert [x.level for x in levels] == [
        "under 25",
        "25 to 34",
        "35 or more",
    ] and not survey.warnings
    survey = made({"from_": "bmi", "cuts": (18.5, 25)}, bmi=[18.4, 18.5, 24.9])
    assert survey.data["new"].tolist() == ["under 18.5", *["18.5 to under 25"] * 2]


@pytest.mark.parametrize("code", [-88, -1, 999])
def test_a_code_for_no_answer_in_a_group_is_named(code):
    (note,) = made({"from_": "age", "cuts": (25,)}, age=[20, 30, 41, code, code]).warnings
    assert (note.figures["count"], note.options) == (2, {"missing": f"age={code}"})


ANSWERS = {"a": ["yes"] * 3 + ["no"] * 3 + [None] * 3, "b": ["yes", "no", None] * 3}


@pytest.mark.parametrize(
    ("way", "expected"),
    [("any", "yes yes yes yes no - yes - -"), ("all", "yes no - no no no - no -")],
)
def test_any_and_all_stay_empty_where_an_empty_answer_could_decide(way, expected):
    found = made({way: ("a=yes", "B=Yes")}, **ANSWERS).data["new"]
    assert found.fillna("-").tolist() == expected.split()


@pytest.mark.parametrize(("given", "named"), [("No", "yes"), ("yes", "No"), (0, 1)])
def test_a_yes_or_a_no_that_nobody_gave_may_be_named(given, named):
    answers = {"a": ["yes", "no", "no"], "b": [given, given, None]}
    for way, expected in [("any", ["yes", "no", None]), ("all", ["no", "no", "no"])]:
        assert made({way: ("a=yes", f"b={named}")}, **answers).data["new"].tolist() == expected


@pytest.mark.parametrize(
    ("answers", "named", "words"),
    [
        (["no", "no"], "yse", "Unknown value"),
        ([0, 1], "yes", "Unknown value"),
        ([2, 2], "1", "Unknown value"),
        (["+", "-"], "negative", "Unknown value"),
        (["no", "refused"], "yes", '"refused" would count as a no'),
    ],
)
def test_any_other_answer_that_nobody_gave_is_an_error(answers, named, words):
    with pytest.raises(rds.InputError, match=words):
        made({"any": (f"a={named}",)}, a=answers)


def test_the_degree_can_be_cut_into_groups():
    survey = rds.Survey(recruiter=[-1, 0, 1, 2], degree=[4, 10, float("nan"), 999])
    found = with_made_columns(survey, {"new": MadeColumn(from_="Degree", cuts=(10,))})
    assert found.data["new"].tolist() == ["under 10", "10 or more", None, "10 or more"]
    with pytest.raises(rds.InputError, match='write from = "degree"'):
        made({"from_": "q12", "cuts": (10,)}, a=[1])


def test_a_column_of_answers_that_is_called_degree_comes_first():
    found = made({"from_": "degree", "cuts": (2,)}, degree=[1, 3])
    assert found.data["new"].tolist() == ["under 2", "2 or more"]


def test_the_places_are_found_once(monkeypatch):
    calls = []
    monkeypatch.setattr(made_columns, "rows_by_place", lambda *given: calls.append(given) or {})
    survey = rds.Survey(recruiter=range(-1, 8), degree=[5] * 9, data=pd.DataFrame(ANSWERS))
    with_made_columns(survey, {name: MadeColumn(any=("a=yes",)) for name in "xyz"})
    assert len(calls) == 1


@pytest.mark.parametrize("unclear", ["refused", "don't know", "-88", "Y"])
@pytest.mark.parametrize("way", ["any", "all"])
def test_an_unclear_answer_is_not_taken_for_a_no(way, unclear):
    with pytest.raises(rds.InputError, match=f'In "a", "{unclear}" would count as a no'):
        made({way: ("a=yes", "b=yes")}, a=["yes", "no", unclear], b=["yes", "no", "no"])


def test_a_code_among_counts_is_not_taken_for_a_no():
    with pytest.raises(rds.InputError, match='In "a", "-88" would count as a no'):
        made({"any": ("a=0",)}, a=[0, 1, 2, 3, 4, 5, -88])


def test_a_question_that_nobody_at_a_site_needed_leaves_its_answers_known():
    answers = {"a": ["no", "no", "yes", "yes"], "b": [None, None, "yes", "no"]}
    data = pd.DataFrame({"town": [*"AABB"], **answers})
    survey = rds.Survey(recruiter=[-1, 0, -1, 2], degree=[5] * 4, data=data, site="town")
    found = with_made_columns(survey, {"new": MadeColumn(all=("a=yes", "b=yes"))})
    assert found.data["new"].tolist() == ["no", "no", "yes", "no"]


def test_a_round_that_lacks_one_of_the_questions_has_no_answers():
    data = pd.DataFrame(
        {"year": [1, 1, 2, 2], "a": ["yes", "no"] * 2, "b": [None, None, "yes", "no"]}
    )
    survey = rds.Survey(recruiter=[-1, 0, -1, 2], degree=[5] * 4, data=data, round="year")
    found = with_made_columns(survey, {"new": MadeColumn(any=("a=yes", "b=yes"))})
    assert found.data["new"].tolist() == [None, None, "yes", "no"]
    assert [(x.kind, x.round) for x in found.warnings] == [("source_not_asked", "1")]


def test_joined_answers_leave_the_others_as_they_are():
    recipe = {"from_": "drug", "join": {"opioid": ("Heroin", "fentanyl"), "other": ("3",)}}
    found = made(recipe, drug=["heroin", "meth", None, "fentanyl", 3]).data["new"]
    assert found.tolist() == ["opioid", "meth", None, "opioid", "other"]


def test_crossed_columns_name_a_yes_by_its_column():
    found = made({"cross": ("sex", "hiv")}, sex=["f", "m", None], hiv=["yes", "no", "no"])
    assert found.data["new"].tolist() == ["f, hiv yes", "m, hiv no", None]


def test_the_first_filled_column_counts_those_who_differ():
    survey = made(
        {"first": ("v1", "v2")},
        v1=["yes", None, None, "no", "No"],
        v2=[None, "no", None, "yes", "no"],
    )
    assert survey.data["new"].tolist() == ["yes", "no", None, "no", "No"]
    assert [note.figures["count"] for note in survey.warnings] == [1]


def test_a_column_may_use_an_earlier_one():
    survey = made({"from_": "age", "cuts": (25,)}, age=[30, 20], sex=["f", "m"])
    survey = with_made_columns(survey, {"both": MadeColumn(cross=("new", "sex"))})
    levels = rds.estimate_prevalence(survey, "both").levels
    assert [x.level for x in levels] == ["under 25, m", "25 or more, f"]


@pytest.mark.parametrize(
    ("recipe", "words"),
    [
        ({"from_": "a", "cuts": (1,)}, "other than numbers"),
        ({"from_": "age", "cuts": (1,)}, 'Unknown column "age"'),
        ({"any": ("a",)}, "takes COLUMN=VALUE"),
        ({"any": ("a=yess",)}, 'Did you mean "yes"'),
        ({"all": ("__import__('os').getcwd()=1",)}, "Unknown column"),
        ({"cross": ("a",)}, "two or more"),
        ({"from_": "a", "join": {"x": ("no",), "y": ("no",)}}, "joined into two"),
    ],
)
def test_a_column_that_cannot_be_made_says_why(recipe, words):
    with pytest.raises(rds.InputError, match=f'"new" cannot be made.*{words}'):
        made(recipe, **ANSWERS)


def test_it_does_not_replace_a_column():
    with pytest.raises(rds.InputError, match="has that column already"):
        made({"first": ("a",)}, NEW=[1], a=[1])

"""An answer is known by its word, and a mark of no answer by where it lies."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rds_core as rds
from rds_core.answers.meaning import (
    answers_meant_by,
    is_only_yes_or_no,
    may_be_no_answer,
    word_of,
)
from rds_core.answers.no_answer import marks_of_no_answer

DRESSES = ["{}", "1. {}", "(2) {}", "0={}", "b) {}", "{} (1)", "{} / Ndiyo", "{}, as I said", "{}."]
WORDS = {"Yes": "yes", "SÍ": "yes", "non": "no", "Нет": "no", "Positivo": "positive"}


@given(st.sampled_from(DRESSES), st.sampled_from(list(WORDS)))
def test_a_word_is_found_in_any_dress(dress, word):
    assert word_of(dress.format(word)) == WORDS[word]


@pytest.mark.parametrize(
    ("answer", "word"),
    [
        ("No I do not agree", "no"),
        ("Yes Oui", "yes"),
        ("HIV-negative", "negative"),
        ("0. Yes", "yes"),
        ("No, refused", "no"),
        *((x, None) for x in ("No sabe", "No answer", "N/A", "n/d", "Yes/No", "1. Male", "2")),
        *((x, None) for x in ("No partner", "Not positive", "Nobody", "98. No responde", "")),
    ],
)
def test_what_is_a_word_and_what_only_starts_like_one(answer, word):
    assert word_of(answer) == word


def test_no_answer_in_any_dress():
    assert all(map(may_be_no_answer, ["9. Refused", "Don't know / Sijui", "No sabe (88)", "99"]))
    assert not any(map(may_be_no_answer, ["1. No", "No (refused the test)", "9. Farmer", "3"]))


def test_only_an_answer_that_says_no_more_is_safe_to_print():
    assert is_only_yes_or_no("1. Oui / Yes") and not is_only_yes_or_no("Yes, with Peter")


def test_what_a_typed_word_means():
    assert answers_meant_by("YES", ["Yes", "Yes, often"]) == ["Yes"]
    assert answers_meant_by("yes", ["Yes, often", "No", "Yes, once"]) == ["Yes, often", "Yes, once"]
    assert answers_meant_by("male", ["1. Male", "2. Female"]) == ["1. Male"]


AGES = list(range(18, 61))


@pytest.mark.parametrize(
    ("real", "marks"),
    [
        *((AGES, [mark]) for mark in (-88, -7, -77, -97, -888, -1, 99, 998, 999.9)),
        (AGES, [-9, -8, -7, 99]),
        (AGES, [555] * 3),
        (list(range(150, 190)), [0] * 3),  # a height
        (list(range(-20, 30)), [-999]),  # a change
        ([0, 1] * 9, [9]),
        ([1, 2, 3] * 9, [7, 8]),
        ([0, 1] * 9, [55]),
        ([*AGES, 80, 88], []),
        ([*AGES, 555, 555], []),  # two people may give one large answer
        ([0, 1, 2, 3, 5, 8, 13, 20, 50, 100, 100, 100, 300, 300, 300], []),  # partners
        (list(range(-3, 4)), []),
        (list(range(-2, 3)), []),
        ([-1, 0, 1] * 5, []),
        (list(range(31)), [66] * 3),
        *((AGES, [mark]) for mark in (666, 995)),
        (list(range(20)), [95] * 3),
        ([0, 1, 2, 3, 11], []),
        ([*range(53), *[365] * 5], []),  # every day
        ([0, 1, 2, *[12] * 3, *[0] * 9], []),  # every month
        ([*range(21), *[100] * 4], []),  # a round guess
        ([*[0] * 40, *range(101, 105)], []),  # most have none
        (list(range(10)), []),
        ([1, 2, 3, 4, 8], []),
        ([-0.5, 0.2, 1.5], []),
        ([99], []),
        ([], []),
    ],
)
def test_marks_of_no_answer(real, marks):
    assert marks_of_no_answer(np.array([*real, *marks, np.nan])) == sorted(set(marks))


@given(st.lists(st.integers(-1000, 1000), max_size=30), st.randoms())
def test_marks_lie_outside_the_answers_in_any_order(numbers, random):
    marks = marks_of_no_answer(np.array(numbers, float))
    real = [number for number in numbers if number not in marks]
    assert not real or all(mark < min(real) or mark > max(real) for mark in marks)
    random.shuffle(numbers)
    assert marks_of_no_answer(np.array(numbers, float)) == marks


def test_outcomes_cascades_and_multipliers_read_answers_in_the_same_way():
    survey = rds.recruit(rds.two_group_network(2000, rng=1), 200, rng=2)
    infected = survey.data["infected"].to_numpy() == 1
    treated = np.arange(200) % 2 == 0
    found = []
    for yes, no in (("yes", "no"), ("1. Oui / Yes", "0. Non / No")):
        survey.data["hiv"] = np.where(infected, yes, no)
        survey.data["art"] = np.where(infected, np.where(treated, yes, no), None)
        steps = [
            rds.tabulate_prevalence(survey, cascade=x, rng=1) for x in ("hiv,art", "hiv=yes,art")
        ]
        size = rds.estimate_size(survey, "multiplier", count=400, outcome="hiv", bootstrap=0)
        found.append([*(table["estimate"].tolist() for table in steps), size.estimate])
    assert found[0] == found[1] and found[0][0] == found[0][1]


@pytest.mark.parametrize(
    ("answers", "is_warned"),
    [(["Yes", "1. Yes", "No"], True), (["Yes, often", "Yes, once", "No"], False)],
)
def test_one_answer_in_two_dresses_is_warned_of(answers, is_warned):
    survey = rds.Survey(recruiter=[-1, 0, 1, 2, 3, 4], degree=[5] * 6)
    survey.data["used"] = answers * 2
    kinds = [note.kind for note in rds.estimate_prevalence(survey, "used", "vh").warnings]
    assert ("same_meaning" in kinds) == is_warned

"""The slides' pictures show what their titles say, and their votes agree with the lessons."""

import re

import nbformat
import numpy as np
import pytest
from matplotlib.text import Text

from rds_field.support import settings
from rds_papers.workshop.lesson import RIGHT, Lesson

CELLS = nbformat.read(settings.shipped("notebooks") / "workshop" / "slides.ipynb", 4).cells
# For each slide with rows of estimates: each row's label, and its median over the truth.
MEDIANS = {
    "Four times the matches, half the error": {"200 keyrings": 1, "400 keyrings": 1},
    # The chance of a match rises by (600 × 10² + 2400) × 3000 / 8400² = 2.65, less without repeats.
    "Easy to meet twice: too many matches": {"random samples": 1, "at the centre": 0.42},
    "Give each respondent the weight 1 ÷ degree": {"unweighted": 0.4 / 1.2 / 0.2, "weighted": 1},
    # No formula gives these two. They are read from the slide.
    "Weights do not know where the chains began": {"unweighted": 3.7, "weighted": 3},
    "More respondents, a smaller error": {"250": 1, "500": 1, "1,000": 1},
    "Circles add matches, and n2 sinks": {"random ties": 1, "clustering": 0.5},
    "n3 stays near the truth": {"n2": 0.5, "n3": 1},
    "n3ψ takes the chance matches out": {"n3 ": 1 / (1 + 10_000 / 4000), "n3ψ": 1},
    "Privacy costs precision": {"64,000": 1, "4,000": 1, "1,000": 1},
    "What n3ψ does not correct": {
        "no fault": 1,
        "seeds from one": 0.55,  # a little over half, as a few ties cross
        "20% wrong": 1.25,
        "20% outsiders": 1.33,
    },
}


def test_each_picture_shows_what_its_slide_says_and_no_code_before_lesson_4():
    names, drawn, words, title = {}, {}, {}, None

    def note_words(figure, *_):
        words[title] = " ".join(text.get_text() for text in figure.findobj(Text)) if figure else ""

    def record(rows, truth, language="en"):
        drawn[title] = {name: np.array(row, float) / truth for name, row in rows.items()}

    for cell in CELLS:
        if cell.source.startswith("## Lesson 5"):
            break
        if cell.cell_type == "markdown":
            if cell.source.startswith("#"):
                title = cell.source.partition("\n")[0].lstrip("# ")
            continue
        exec(cell.source, names)
        names |= {"plot_estimates": record, "show_on_slide": note_words}

    assert "named in another tree" in words["n3 counts only the matches across trees"]
    before_codes = list(words)[: list(words).index("A code in place of each name")]
    assert [title for title in before_codes if "code" in words[title]] == []

    assert list(drawn) == list(MEDIANS)
    for title, rows in drawn.items():
        for (name, row), (start, median) in zip(rows.items(), MEDIANS[title].items(), strict=True):
            assert name.startswith(start), title
            assert np.nanmedian(row) == pytest.approx(median, rel=0.12), (title, name)

    def widths(title):
        return [np.ptp(np.nanpercentile(row, [25, 75])) for row in drawn[title].values()]

    small, large = widths("Four times the matches, half the error")
    assert large / small == pytest.approx(0.5, abs=0.1)
    assert all(np.diff(widths("More respondents, a smaller error")) < 0)
    assert all(np.diff(widths("Privacy costs precision")) > 0)


def test_a_vote_that_is_also_an_exercise_has_that_exercises_answer():
    votes = {}
    for slide in "\n".join(cell.source for cell in CELLS).split("\n###"):
        if exercise := re.search(r"This is exercise (\d\.\d)", slide):
            votes[exercise[1]] = re.search(r"The answer is (\w)\.", slide)[1]
    assert list(votes) == ["1.4", "2.4", "3.3", "4.4"]
    for exercise, letter in votes.items():
        assert Lesson(int(exercise[0])).check(exercise, letter).state == RIGHT

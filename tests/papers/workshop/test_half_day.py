"""The half day's sheets are done in the form, as a learner does them, and held to the answers."""

import base64
import re
from html import unescape
from types import SimpleNamespace

import matplotlib
import nbformat
import numpy as np
import pytest

from rds_field.form.steps import Form
from rds_field.support import settings
from rds_papers.workshop import new_mystery, prepare_half_day

WORKSHOP = settings.shipped("notebooks") / "workshop"
SHEET, GUIDE = (
    (WORKSHOP / name).read_text(encoding="utf-8") for name in ("half_day_sheet.md", "half_day.md")
)
CELLS = nbformat.read(WORKSHOP / "half_day_source.ipynb", as_version=4).cells
SEED = int(re.match(r"seed = (\d+)", CELLS[1].source)[1])


def words(html):
    """What a reader sees, without the notes under the names of the methods."""
    html = re.sub(r"<(style|small)>.*?</\1>", "", html, flags=re.DOTALL)
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


def shown_widgets(widget):
    if widget.layout.display != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from shown_widgets(child)


class Learner:
    """Finds each field and button by its label, and remembers all that the screen has shown."""

    def __init__(self):
        self.form, self.seen = Form(), ""

    def look(self):
        parts = []
        for widget in shown_widgets(self.form.widget):
            parts.append(getattr(widget, "description", ""))
            parts += map(str, getattr(widget, "options", ()))
            if isinstance(value := getattr(widget, "value", None), str):
                parts.append(value)
        screen = words(" ".join(parts))
        self.seen += screen
        return screen

    def find(self, description):
        shown = shown_widgets(self.form.widget)
        return next(x for x in shown if getattr(x, "description", "").count(description))

    def fill(self, label, value):
        self.find(f"<b>{label}</b>").value = value
        return self.look()

    def press(self, label):
        shown = shown_widgets(self.form.widget)
        next(x for x in shown if getattr(x, "description", "") == label).click()
        return self.look()


@pytest.fixture(scope="module", params=[SEED, 18])  # a teacher may choose another town
def day(request, tmp_path_factory):
    """The answer to each question, and the screen that a learner has at that question."""
    folder = tmp_path_factory.mktemp("half-day")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RDS_CORE_OUT", str(folder))
        prepare_half_day(request.param)
        mystery = new_mystery(request.param)
    text = (folder / "half_day_answers.md").read_text(encoding="utf-8")
    _, *parts = re.split(r"^### (\w+)\n", text, flags=re.MULTILINE)
    answers = dict(zip(parts[::2], parts[1::2], strict=True))
    letter = (folder / "mystery_letter.txt").read_text(encoding="utf-8")
    visits, clients = re.search(r"(\S+) visits, from (\S+) different clients", letter).groups()

    def type_as_in(question):
        typed, label = re.search(r"Type `(.*?)` in \*\*(.*?)\*\*", answers[question]).groups()
        return learner.fill(label, typed)

    learner, screens = Learner(), {}
    learner.fill("Or paste its path", str(mystery.path))
    screens["B2"] = learner.fill("Degree", "Q7")
    screens["B4"] = type_as_in("B4")
    type_as_in("B5")
    screens["B5"] = learner.press("Estimate")
    type_as_in("B6")
    screens["B6"] = learner.press("Estimate")
    learner.press("Add a service's count")
    learner.fill("Name of the service", "Clinic")
    learner.fill("Who used the service", "Clinic=yes")
    for question, count in (("C3", clients), ("C4", visits)):
        learner.fill("Number of clients", count)
        screens[question] = learner.press("Estimate")
    learner.fill("Number of clients", clients)
    learner.fill("Outcomes", ("HIV",))
    learner.fill("Name of the study", "Our town")
    learner.fill("Who could take part", "Adults who injected drugs")
    screens["D1"] = learner.press("Estimate")
    report = re.search(r'"report.html" href="[^"]*?base64,(.*?)"', learner.form.results.value)[1]
    screens["report"] = words(base64.b64decode(report).decode())
    seen = learner.seen + screens["report"]
    return SimpleNamespace(
        answers=answers,
        screens=screens,
        seen=seen,
        letter=letter,
        mystery=mystery,
        seed=request.param,
    )


def rows_of(answer):
    """The cells of its table, without the headings."""
    lines = [line.strip("| ") for line in answer.splitlines() if line.startswith("|")]
    return [line.split(" | ") for line in lines[2:]]


def test_the_answers_on_the_file_are_those_of_the_screen(day):
    first = day.screens["B2"]
    assert "602 respondents" in first and "counts 602 respondents" in day.answers["B2"]
    assert "600 respondents" in day.screens["B4"] and "interviewed 600 people" in day.letter
    repeats, code, degree = (row[1] for row in rows_of(day.answers["B3"]))
    for rows in (repeats, degree):
        assert "in rows {}, {}, {} and {}.".format(*re.findall(r"\d+", rows)) in first
    assert f"Warning, {code} (" in first
    assert "may mean no answer" not in day.screens["B6"] and '"9999"' not in day.screens["B6"]
    assert "11 empty" in day.screens["B6"] and "11 respondents have no" in day.answers["B8"]


def test_the_sizes_in_the_answers_are_those_of_the_screen_to_the_digit(day):
    before_and_after, with_the_clinic = rows_of(day.answers["B6"]), rows_of(day.answers["C3"])
    assert (len(before_and_after), len(with_the_clinic)) == (2, 4)
    for method, *cells in before_and_after:
        assert " ".join([method, *cells[:2], ""]) in day.screens["B5"]
        assert " ".join([method, *cells[2:], ""]) in day.screens["B6"]
    for row in with_the_clinic:
        line = " ".join([*row, ""]).replace("multiplier", "multiplier: Clinic")
        assert line in day.screens["C3"] and line in day.screens["report"]
    wrong = re.findall(r"is (\S+) \(95% interval: (.*?)\)", day.answers["C4"])
    for name, cells in zip(("multiplier: Clinic", "Consensus"), wrong, strict=True):
        assert " ".join([name, *cells, ""]) in day.screens["C4"]


def test_the_three_sentences_have_the_numbers_of_the_report(day):
    size, share, people = (row[1] for row in rows_of(day.answers["D2"]))
    estimate, interval = re.fullmatch(r"(\S+) \((.*)\)", size).groups()
    for screen in (day.screens["D1"], day.screens["report"]):
        assert f"estimated at {estimate} people (95% interval: {interval})" in screen
        assert f"HIV: positive {re.sub('[()]', '', share)} {people}" in screen
    assert f"consensus: {estimate} (95% interval: {interval})" in day.answers["C5"]
    sentences = day.answers["D4"]
    assert f"about {estimate} adults" in sentences and f"interval: {interval})" in sentences
    assert share in sentences.replace(" of them live with HIV", "")
    assert people in sentences.replace(" people", "")
    positive, used = re.search(r"(\d+) ÷ (\d+)", day.answers["D3"]).groups()
    assert re.search(rf"Everyone {used} \d+ {positive} ", day.screens["report"])
    assert f"has {day.mystery.population:,} such people" in day.answers["D6"]


@pytest.mark.parametrize(("question", "screen"), [("C2", "B6"), ("C4", "C4"), ("D4", "report")])
def test_what_the_answers_quote_is_on_the_screen(day, question, screen):
    mark = ">" if question == "C2" else "-"
    quoted = re.findall(rf"^{mark} (.*)", day.answers[question], re.MULTILINE)
    assert quoted and [each for each in quoted if each not in day.screens[screen]] == []


def test_all_that_the_sheets_and_the_guide_put_in_bold_is_on_the_screen(day):
    bold = set(re.findall(r"\*\*(.*?)\*\*", SHEET + GUIDE, re.DOTALL))
    assert len(bold) > 25 and [each for each in bold if each not in day.seen] == []


def test_every_question_has_an_answer_and_nothing_else_gives_one_away(day):
    assert re.findall(r"^### ([A-D]\d)\.", SHEET, re.MULTILINE) == list(day.answers)
    computed = "".join(day.answers[question] for question in ("B6", "C3", "C4", "D2", "D6"))
    numbers = set(re.findall(r"\d+,\d{3}", computed))
    assert f"{day.mystery.population:,}" in numbers
    if day.seed == SEED:  # the town that is handed out
        assert numbers.isdisjoint(re.findall(r"\d+,\d{3}", SHEET + GUIDE))


def test_the_guide_has_time_for_every_slide():
    rows = re.findall(r"^\| (\d):(\d\d) \| (\d+) \|(.*?)\|", GUIDE, re.MULTILINE)
    clock, slides = 0, []
    for hours, minutes, length, shown in rows:
        assert 60 * int(hours) + int(minutes) == clock
        clock += int(length)
        if ends := [int(number) for number in re.findall(r"\d+", shown)]:
            slides += range(ends[0], ends[-1] + 1)
    headings = [cell for cell in CELLS if cell.source.startswith("##")]
    assert (clock, slides) == (210, list(range(1, len(headings) + 1)))


@matplotlib.rc_context()  # the notebook sets a larger font
def test_the_slides_on_calibrated_show_what_they_say():
    names, medians = {}, {}

    def record(rows, truth):
        medians.update({name: np.median(row) / truth for name, row in rows.items()})

    for cell in CELLS:
        if cell.id in ("parameters", "setup", "helpers", "helps-picture", "assumes-picture"):
            exec(cell.source, names)
            names |= {"plot_estimates": record, "show_on_slide": lambda *_: None}
    # No formula gives these. They are read from the slides.
    expected = {
        "n3ψ": 1.4,
        "calibrated": 1.15,
        "calibrated,\nno fault": 0.92,
        "calibrated,\nmany faults": 1.95,
    }
    assert medians == pytest.approx(expected, rel=0.07)

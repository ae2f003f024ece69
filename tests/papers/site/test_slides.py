"""The slides and the sheets of the built site, in Chromium."""

import io
import re
from html import unescape

import pytest

from rds_papers.languages.language import Language, language_codes, notice_of

pytestmark = pytest.mark.xdist_group("notebooks")
LESSON_1 = "notebooks/workshop/1_capture_recapture_slides.html"


def decks_of(site):
    return sorted(site.rglob("*_slides.html"))


def test_every_slide_fits_the_screen_with_its_notes(site, page):
    assert len(decks_of(site)) == 5 + 1 + len(language_codes())  # lessons, half day, phones
    for path in decks_of(site):
        page.goto(path.as_uri())
        slides = page.locator("section")
        heights = slides.evaluate_all("all => all.map(s => s.offsetHeight)")
        assert set(heights) == {720} and len(heights) >= 8, path
        assert page.locator("blockquote:visible").count() == 0
        page.keyboard.press("n")
        assert page.locator("section:has(> blockquote:visible)").count() == len(heights), path
        too_full = slides.evaluate_all(
            "all => all.filter(s => s.scrollHeight > 720).map(s => s.id)"
        )
        assert too_full == [], path
        sizes = page.locator("img").evaluate_all("all => all.map(each => each.height)")
        assert min(sizes) > 250, path  # a translated title may take two lines
        if path.parent.name == "workshop":  # a lesson
            assert len(sizes) >= len(heights) / 2 and min(sizes) > 300, path


def test_the_keys_turn_the_slides(site, page):
    page.goto((site / LESSON_1).as_uri())
    for key in (
        "ArrowRight",
        "PageDown",
        "ArrowRight",
        "ArrowLeft",
        "Space",
        "Space",
        "Shift+Space",
    ):
        page.keyboard.press(key)
    assert page.evaluate("scrollY") == 3 * 720


def test_space_shows_no_answer_after_the_notes_box_was_clicked(site, page):
    page.goto((site / LESSON_1).as_uri())
    for _ in range(2):
        page.get_by_label("Notes for the speaker").click()
    page.keyboard.press("Space")
    assert page.evaluate("scrollY") == 720 and page.locator("blockquote:visible").count() == 0


def test_the_key_n_works_on_a_russian_keyboard(site, page):
    page.goto((site / LESSON_1).as_uri())
    page.evaluate("dispatchEvent(new KeyboardEvent('keydown', {key: 'т', code: 'KeyN'}))")
    assert page.is_checked("#notes")


@pytest.mark.parametrize("deck", [LESSON_1, "classes/en/phones_slides.html"])
def test_the_room_works_out_the_size_before_a_slide_shows_it(site, page, deck):
    page.goto((site / deck).as_uri())
    question, answer = (page.inner_text(f"#slide-{number}") for number in (5, 6))
    assert question.startswith("How many people are there?") and not re.search("400|÷", question)
    found, size = map(int, re.search(r"80 × 60 ÷ (\d+) = (\d+) people", answer).groups())
    assert size == round(80 * 60 / found)


def test_lesson_3_does_not_speak_of_codes(site, page):
    """The words in its pictures are checked in ``workshop/test_slides.py``."""
    page.goto((site / "notebooks" / "workshop" / "3_one_step_estimation_slides.html").as_uri())
    assert "code" not in page.text_content("main") and "phones: worksheet" not in page.content()


def test_the_page_takes_every_address_that_a_slide_gives_it(site, page):
    html = "".join(path.read_text("utf-8") for path in decks_of(site))
    addresses = [unescape(each) for each in re.findall(r'href="[./]*explore.html(#.*?)"', html)]
    page.goto((site / "explore.html").as_uri())
    read = page.evaluate("all => all.map(readAddress)", addresses)
    assert [each["refused"] for each in read] == [[]] * len(addresses)
    assert {each["settings"]["step"] for each in read} == set(range(1, 8))


@pytest.mark.parametrize("code", language_codes())
def test_the_sheet_of_the_class_with_phones_agrees_with_its_slides(site, page, code):
    words, folder = Language(code), site / "classes" / code
    page.goto((folder / "phones_slides.html").as_uri())
    titles = page.locator("h1, h2").all_inner_texts()
    assert page.locator(".vote").count() == 3 and notice_of(words) in page.inner_text("#slide-1")

    page.goto((folder / "phones.html").as_uri())
    assert page.get_attribute("html", "lang") == code and notice_of(words) in page.inner_text(
        "main"
    )
    shown = []
    for row in page.locator("tbody tr").all():
        _, _, first, on_phones, after, _ = row.locator("td").all_inner_texts()
        shown += slides_in(first)
        if worksheet := re.search(r"\d", on_phones):
            assert titles[shown[-1] - 1] == words.say(f"On your phones: worksheet {worksheet[0]}")
        shown += slides_in(after)
    assert shown == list(range(1, len(titles) + 1))
    assert len(pytest.importorskip("pypdf").PdfReader(io.BytesIO(page.pdf())).pages) <= 2

    page.goto((folder / "explore.html").as_uri())
    assert page.evaluate("CATALOGUES.start") == (None if code == "en" else code)


def slides_in(cell):
    """The numbers that "8, 9" or "10–12" stand for."""
    numbers = [int(each) for each in re.findall(r"\d+", cell)]
    return list(range(numbers[0], numbers[-1] + 1)) if numbers else []


@pytest.mark.parametrize("name", ["phones_slides.html", "phones.html"])
def test_in_russian_no_word_is_left_in_english(site, page, name):
    page.goto((site / "classes" / "ru" / name).as_uri())
    page.evaluate("document.querySelectorAll('code, [lang=en]').forEach(each => each.remove())")
    described = page.locator("img").evaluate_all("all => all.map(each => each.alt)")
    latin = set(re.findall("[A-Za-z]{3,}", " ".join([page.text_content("main"), *described])))
    assert latin <= {"Android", "iPhone", "Python", "RDS", "rds", "core"}

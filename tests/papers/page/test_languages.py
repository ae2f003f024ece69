"""The page in each language: which one it starts in, and its words, numbers and plurals."""

import re

import pytest

from rds_papers.languages.language import Language, language_codes, notice_of
from rds_papers.page.join import write_page

TRANSLATIONS = language_codes()[1:]
# Every step, at settings that bring out its longest and its rarest words.
ADDRESSES = [
    "step=1&recruited=21",
    "step=2&asked=50&guess=200",
    "step=3&sample_size=125&unknown=1",
    "step=4&clustering=0.5",
    "step=5&hash_size=1000",
    "step=6&fault=outsiders&outsiders=0.3",
    "step=7&sample_size=125&hash_size=1000&mean_degree=3",
]
# The words of a picture that are cut off at its edge, or lie on other words.
CROWDED = """() => {
    const frame = element("picture").getBoundingClientRect();
    const texts = [...document.querySelectorAll("#picture text")];
    const boxOf = text => text.getBoundingClientRect();
    const meet = (a, b) => a.left < b.right && b.left < a.right
        && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
    return texts.filter(text => boxOf(text).left < frame.left - 1
        || boxOf(text).right > frame.right + 1
        || texts.some(other => other !== text && meet(boxOf(text), boxOf(other)))
    ).map(text => text.textContent);
}"""


def show(page, address):
    page.evaluate("address => { location.hash = address; openAddress() }", address)
    page.wait_for_selector("#stage[aria-busy=false]")


def language_of(page):
    return page.get_attribute("html", "lang")


@pytest.mark.parametrize("code", TRANSLATIONS)
def test_every_step_is_translated_whole_and_fits_a_phone(open_page, code):
    page = open_page(f"#lang={code}")
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.inner_text("#notice") == notice_of(Language(code)) != ""
    for address in ADDRESSES:
        show(page, address)
        text = page.inner_text("main").replace(page.inner_text("#address"), "")
        labels = page.eval_on_selector_all("[aria-label]", "all => all.map(e => e.ariaLabel)")
        text += " ".join(labels)
        assert not re.findall(r"[{}<>]|\b(?:the|of|and|with|too|undefined|NaN)\b", text), address
        if code == "ru":  # here, any word that was left in English stands out
            assert set(re.findall("[A-Za-z]{3,}", text)) <= {"unknown"}, address
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address
        assert page.evaluate(CROWDED) == [], address


@pytest.mark.parametrize(
    ("browser_language", "expected"),
    [("es-MX", "es"), ("fr-SN", "fr"), ("pt-BR", "pt"), ("ru", "ru"), ("ja", "en")],
)
def test_it_starts_in_the_browsers_language(open_page, browser_language, expected):
    page = open_page(locale=browser_language)
    assert language_of(page) == page.input_value("#language") == expected
    assert page.title() == Language(expected).say("How to count a hidden population")
    assert page.is_visible("#notice") == (expected != "en")
    page.click("#one-more")
    assert "lang" not in page.url  # so each reader of a link gets their own


def test_the_choice_stays_in_the_address_and_loses_no_setting(open_page):
    page = open_page("#step=2&asked=12", locale="es")
    page.select_option("#language", "fr")
    assert page.url.endswith("asked=12&lang=fr") and page.input_value("#asked") == "12"
    page.click("[data-to=next]")
    page.wait_for_selector("body.step-3")
    page.reload()
    assert language_of(page) == "fr"
    show(page, "step=4")  # as a slide's link does
    assert language_of(page) == "fr" and page.url.endswith("lang=fr")
    page.select_option("#language", "en")
    assert page.inner_text("h2:visible") == "4. Friends of friends know each other"


def test_the_browsers_back_button_keeps_the_choice_and_a_new_address_changes_it(open_page):
    page = open_page("#step=1&lang=fr")
    page.click("[data-to=next]")
    page.wait_for_selector("body.step-2")
    page.select_option("#language", "ru")
    page.go_back()
    page.wait_for_selector("body.step-1")
    assert language_of(page) == "ru"
    page.evaluate("location.hash = '#step=3&lang=es'")
    page.wait_for_selector("body.step-3")
    assert language_of(page) == "es"


def test_a_language_that_it_lacks_is_named(open_page):
    page = open_page("#lang=xx")
    assert language_of(page) == "en" and "lang=xx" in page.inner_text("#refused")


def test_the_teachers_language_comes_before_the_browsers_and_after_the_readers(
    open_page, cli, tmp_path
):
    assert cli("explore", "--language", "RU", "--out", tmp_path, "--no-browser").returncode == 0
    file = tmp_path / "explore.html"
    assert language_of(open_page(file=file, locale="es")) == "ru"
    assert language_of(open_page("#lang=fr", file=file, locale="es")) == "fr"


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("en", ["4,000", "20%", "49.73"]),
        ("es", ["4.000", "20 %", "49,73"]),
        ("fr", ["4 000", "20 %", "49,73"]),
        ("pt", ["4.000", "20%", "49,73"]),
        ("ru", ["4 000", "20 %", "49,73"]),
    ],
)
def test_numbers_follow_the_language_as_on_the_slides(open_page, code, expected):
    page = open_page(f"#step=2&asked=50&lang={code}")
    weight = re.search(r"(\S+) ×", page.inner_text("#finding"))[1]
    on_page = [page.evaluate("whole(4000)"), page.evaluate("percent(0.2)"), weight]
    words = Language(code)
    on_slides = [words.number(4000), words.number(0.2, percent=True), words.number(49.73, 2)]
    assert [" ".join(each.split()) for each in on_page] == expected
    assert on_slides == on_page


@pytest.mark.parametrize("code", language_codes())
def test_plurals_are_those_of_the_browsers_own_rules(open_page, code):
    """Two counts get the same word if, and only if, Unicode puts them in one class."""
    page = open_page(f"#lang={code}")
    pairs = page.evaluate(
        """code => [...range(1, 230), 1001, 1011, 10_000, 10_022].map(n => [
            new Intl.PluralRules(code).select(n),
            plural("{n} respondent", "{n} respondents", n).replace(whole(n), ""),
        ])""",
        code,
    )
    classes, words = zip(*pairs, strict=True)
    assert len(set(map(tuple, pairs))) == len(set(classes)) == len(set(words)) > 1


def test_without_scripts_the_advice_is_in_every_language(open_page, tmp_path):
    page = open_page(file=write_page(tmp_path, "pt"), java_script_enabled=False)
    advice = page.locator("#no-script p").all()
    assert [each.get_attribute("lang") for each in advice][:2] == ["pt", "en"]
    assert len({each.inner_text() for each in advice}) == len(language_codes())

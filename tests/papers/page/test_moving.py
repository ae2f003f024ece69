"""Moving between steps, towns and addresses loses nothing that the reader has set."""

import re

import numpy as np
import pytest

# WebKit's rule, in the stricter form of its older versions.
REFUSE_LIKE_WEBKIT = """() => {
    const replace = history.replaceState.bind(history), times = [];
    history.replaceState = (...given) => {
        times.push(Date.now());
        if (times.filter(time => time > Date.now() - 30_000).length > 100) throw Error("too many");
        replace(...given);
    };
}"""


def finding(page):
    page.wait_for_selector("#stage[aria-busy=false]")
    return page.inner_text("#finding")


def go(page, link, step):
    page.get_by_role("link", name=link).click()
    page.wait_for_selector(f"body.step-{step}")


def values(page):
    return page.locator("#controls :is(input, select)").evaluate_all(
        "all => all.map(each => each.value)"
    )


@pytest.mark.parametrize("step", range(1, 8))
def test_back_and_next_keep_every_control(open_page, step):
    page = open_page(f"#step={step}")
    at_first = values(page)
    for control in page.locator("#controls :is(input, select)").all():
        if control.is_visible():
            control.press("End" if control.input_value() == "0" else "Home")
    changed = values(page)
    assert changed != at_first
    away, home = ("Back", "Next step") if step == 7 else ("Next step", "Back")
    go(page, away, 6 if step == 7 else step + 1)
    go(page, home, step)
    assert values(page) == changed


def test_a_steps_controls_do_not_reach_another_step(open_page):
    page = open_page("#step=3&sample_size=1000")
    go(page, "Step 7", 7)
    assert page.inner_text("#sample_size-value") == "500"


def test_towns_have_names_and_there_is_a_way_back(open_page):
    page = open_page("#step=1&guess=200&recruited=30")
    first = page.inner_html("#picture")
    assert page.inner_text("#town") == "Town 1" and page.is_disabled("#previous")
    page.click("#again")
    assert page.inner_text("#town") == "Town 2" and values(page) == ["0", "0"]
    page.click("#previous")
    assert page.inner_text("#town") == "Town 1" and values(page) == ["20", "30"]
    assert page.inner_html("#picture") == first
    assert page.evaluate("document.activeElement.id") == "again"


def test_the_first_ten_towns_differ_and_keep_their_names_in_all_steps(open_page):
    page, pictures = open_page(), set()
    for town in range(1, 11):
        pictures.add(page.inner_html("#picture"))
        assert page.inner_text("#town") == f"Town {town}"
        assert f"&seed={town}&" in page.get_attribute("[data-to='3']", "href")
        page.click("#again")
    assert len(pictures) == 10


def test_a_preset_keeps_the_town_and_the_guess(open_page):
    page = open_page("#step=7&seed=3&guess=200&seeds=2")
    page.get_by_role("link", name="Reset").click()
    page.wait_for_function("element('seeds-value').textContent === '7'")
    assert page.inner_text("#town").startswith("Town 3:") and "guess=200" in page.url


def test_the_first_town_is_typical_and_says_so(open_page):
    page = open_page("#step=2&asked=50")
    errors = page.evaluate("""range(1, 999).map(smallTown).map(
        town => Math.abs((n2(town.people) ?? Infinity) / town.population - 1))""")
    error = int(re.search(r"The estimate is (\d+)%", finding(page))[1]) / 100
    assert np.mean(np.array(errors) > error) == pytest.approx(0.5, abs=0.05)
    assert "chosen because it is typical" in page.inner_text("#after")
    page.click("#again")
    assert "typical" not in page.inner_text("#after")


@pytest.mark.parametrize(
    ("address", "words"),
    [  # as release b45b53f showed them
        ("#step=2&seed=1&asked=50", "The town has 182 people. The estimate is 30% too high."),
        ("#step=2&seed=7&asked=50", "The town has 312 people. The estimate is 12% too high."),
        ("#step=4&clustering=0.5", "n2: median 5,260, 47% too low. Middle half: 4,991 to 5,649."),
    ],
)
def test_an_address_that_was_handed_out_gives_the_same_numbers(open_page, address, words):
    assert words in finding(open_page(address))


@pytest.mark.parametrize(("step", "size"), [(3, 250), (4, 500), (5, 500), (6, 500), (7, 500)])
def test_a_step_says_how_many_respondents_it_uses(open_page, step, size):
    page = open_page(f"#step={step}")
    assert page.inner_text("#town") == f"Town 1: 10,000 people. {size} respondents in each survey."


def test_a_setting_can_be_pasted_at_the_end_of_an_address_that_has_one(open_page):
    teacher = open_page("#step=7&seed=4&show=n2&sample_size=125")
    part = "#" + teacher.inner_text("#address").partition("#")[2]
    learner = open_page("#step=1&seed=2&guess=100&recruited=9")
    learner.evaluate("part => { location.href += part }", part)
    learner.wait_for_selector("body.step-7")
    assert finding(learner) == finding(teacher) and not learner.is_visible("#refused")


def test_a_dragged_slider_stays_within_what_webkit_allows(open_page):
    page = open_page("#step=1")
    page.clock.install(time=0)
    page.clock.pause_at(10)
    page.evaluate(REFUSE_LIKE_WEBKIT)
    page.evaluate("""() => {
        let moves = 0;
        const dragging = setInterval(() => {
            element("guess").value = ++moves % 60;
            element("guess").dispatchEvent(new Event("input", {bubbles: true}));
            if (moves === 333) clearInterval(dragging);
        }, 100);
    }""")
    page.clock.run_for(35_000)
    assert "guess=330" in page.evaluate("location.hash")  # the last move is not lost


def test_a_setting_that_waits_does_not_replace_a_newer_address(open_page):
    page = open_page("#step=1")
    page.clock.install(time=0)
    page.clock.pause_at(10)
    for _ in range(2):
        page.click("#one-more")
    page.evaluate("location.hash = '#step=2&asked=3'")
    page.wait_for_selector("body.step-2")
    page.clock.run_for(1000)
    assert page.evaluate("location.hash") == "#step=2&asked=3"


def test_the_browsers_back_button_finds_a_setting_that_was_still_waiting(open_page):
    page = open_page("#step=1")
    page.clock.install(time=0)
    page.clock.pause_at(10)
    for _ in range(3):
        page.click("#one-more")
    go(page, "Next step", 2)
    page.go_back()
    page.wait_for_selector("body.step-1")
    assert page.input_value("#recruited") == "3"


def test_one_tap_selects_the_address_also_in_webkit(open_page):
    page = open_page("#step=7")
    page.click("#address")
    assert page.evaluate("String(getSelection())").strip() == page.inner_text("#address")
    assert re.search(r"#address \{[^}]*-webkit-user-select: all", page.text_content("style"))


def test_a_move_that_comes_just_after_a_link_does_not_undo_the_link(open_page):
    """The browser tells the page of a new address later, and Play may move in between."""
    page = open_page("#step=1")
    page.evaluate("() => { location.hash = '#step=2'; element('one-more').click(); }")
    page.wait_for_selector("body.step-2", timeout=10_000)
    assert page.evaluate("location.hash") == "#step=2"

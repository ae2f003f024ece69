"""The page in a low window, in a dark browser and in forced colours."""

import io

import numpy as np
import pytest
from PIL import Image

ZOOMED = {"width": 683, "height": 325}  # a laptop's browser at 200%
# What lies at the middle of the element that has the focus: that element, unless it is hidden.
FOCUS = """() => {
    const focused = document.activeElement, box = focused.getClientRects()[0];
    const onTop = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
    const inWindow = box.top > -1 && box.bottom < innerHeight + 1;
    return {id: focused.id, isSeen: inWindow && focused.contains(onTop)};
}"""


def is_in_window(page, selector):
    box = page.locator(selector).bounding_box()
    return box["y"] > -1 and box["y"] + box["height"] < page.viewport_size["height"] + 1


@pytest.mark.parametrize("size", [ZOOMED, {"width": 360, "height": 640}], ids=["zoomed", "phone"])
@pytest.mark.parametrize("step", [1, 4, 6, 7])
def test_the_control_that_has_the_focus_can_be_seen(open_page, step, size):
    page = open_page(f"#step={step}", **size)
    page.wait_for_selector("#stage[aria-busy=false]")
    controls = page.locator("#controls :is(input, select):visible").all()
    ids = [each.get_attribute("id") for each in controls]
    page.focus("#presets a:last-child" if step == 7 else "nav a:last-child")
    for key, order in (("Tab", ids), ("Shift+Tab", ids[-2::-1])):
        for name in order:
            page.keyboard.press(key)
            assert page.evaluate(FOCUS) == {"id": name, "isSeen": True}


@pytest.mark.parametrize("step", [1, 2])
def test_in_a_low_window_play_leaves_its_picture_and_its_button_in_view(open_page, step):
    page = open_page(f"#step={step}", **ZOOMED)
    page.click("#play")
    assert is_in_window(page, "#picture") and is_in_window(page, "#play")


def test_in_a_window_too_small_for_both_play_shows_the_picture(open_page):
    page = open_page("#step=2", width=400, height=300)
    page.click("#play")
    assert is_in_window(page, "#picture")


def brightness(page):
    """Of each pixel of the window, as WCAG defines it."""
    pixels = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB")) / 255
    linear = np.where(pixels <= 0.04045, pixels / 12.92, ((pixels + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def contrast_of(page, selector):
    """The most that any pixel changes when these marks are taken away: 1 if none, 21 at most."""
    marks = page.locator(selector)
    shown = brightness(page) + 0.05
    marks.evaluate_all("all => all.forEach(mark => mark.style.visibility = 'hidden')")
    hidden = brightness(page) + 0.05
    return np.maximum(shown / hidden, hidden / shown).max()


@pytest.mark.parametrize("theme", ["light", "dark", "darkened", "forced light", "forced dark"])
def test_the_marks_stand_out_in_every_theme(open_page, theme):
    page = open_page(
        "#step=4&clustering=0.5",
        color_scheme="dark" if "dark" in theme else "light",
        forced_colors="active" if "forced" in theme else "none",
    )
    if theme == "darkened":  # as Chrome on Android does to a page with no dark theme of its own
        session = page.context.new_cdp_session(page)
        session.send("Emulation.setAutoDarkModeOverride", {"enabled": True})
    page.wait_for_selector("#stage[aria-busy=false]")
    page.locator("#picture").scroll_into_view_if_needed()
    assert (np.median(brightness(page)) < 0.1) == ("dark" in theme)
    for selector in (".piles > text", ".truth", ".middle-half", ".dots", "rect.misleading"):
        assert contrast_of(page, selector) > 3, selector


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_in_forced_colours_the_main_buttons_can_be_read(open_page, scheme):
    page = open_page(height=1400, color_scheme=scheme, forced_colors="active")
    for selector in ("#play", "[data-to=next]", "[aria-current=step]"):
        inside = page.locator(selector).bounding_box()
        x, y = round(inside["x"] + inside["width"] / 2), round(inside["y"] + inside["height"] / 2)
        middle = brightness(page)[y - 8 : y + 8, x - 12 : x + 12] + 0.05
        assert middle.max() / middle.min() > 4.5, selector


def test_in_the_dark_theme_the_text_passes_axe(open_page):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    page = open_page("#step=5&unknown=1&lang=es", color_scheme="dark")
    page.wait_for_selector("#stage[aria-busy=false]")
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert [each["id"] for each in axe.run(page).response["violations"]] == []


def test_in_forced_colours_the_current_step_is_marked_without_colour(open_page):
    links = open_page("#step=2", forced_colors="active").locator("nav a")
    borders = links.evaluate_all("all => all.map(each => each.clientTop)")
    assert borders == [1, 4, 1, 1, 1, 1, 1]

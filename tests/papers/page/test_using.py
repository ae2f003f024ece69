"""The page as a file on a phone: its size, its address, touch, keys and accessibility."""

import re
import subprocess
import sys
from collections import Counter

import pytest

from rds_field.support import settings
from rds_papers.page import join

SOURCES = sorted(join._FOLDER.rglob("*.js"))
# An address as a teacher hands it out. It must keep its meaning in every later release.
HANDED_OUT = (
    "#step=7&seed=3&show=n2_psi&sample_size=250&population=2000&hash_size=4000&mean_degree=5"
    "&family=exponential&clustering=0.3&seeds=3&contact_cap=Infinity&crossing=0.05"
    "&code_error=0.1&outsiders=0.2"
)


def finding(page):
    page.wait_for_selector("#stage[aria-busy=false]")
    return page.inner_text("#finding")


def test_it_is_small_and_its_files_share_no_name(file):
    assert file.stat().st_size < 300_000
    assert {path.relative_to(join._FOLDER).as_posix() for path in SOURCES} == set(join._SCRIPTS)
    code = "".join(path.read_text(encoding="utf-8") for path in SOURCES)
    names = Counter(re.findall(r"^(?:export )?(?:function|const|let) (\w+)", code, re.M))
    assert names.most_common(1)[0][1] == 1  # a second function would silently replace the first
    assert len(re.findall(r"^ *[^/*\s]", code, re.M)) <= 1200


def test_the_committed_page_is_current(file):
    committed = settings.checkout() / "figures" / "explore.html"
    is_current = committed.read_bytes() == file.read_bytes()
    assert is_current, "Run: python -m rds_papers.languages.update"


def test_both_commands_write_it_and_run_all_needs_no_library(file, cli, tmp_path):
    script = settings.checkout() / "run_all.py"
    command = [sys.executable, "-S", script, "--explore", "--no-browser"]  # -S: no site-packages
    subprocess.run(command, cwd=tmp_path, check=True)
    assert (tmp_path / "output" / "explore.html").read_bytes() == file.read_bytes()
    assert cli("explore", "--out", tmp_path / "new", "--no-browser").returncode == 0
    assert (tmp_path / "new" / "explore.html").read_bytes() == file.read_bytes()


@pytest.mark.parametrize("step", range(1, 8))
def test_a_step_fits_a_phone_and_passes_axe(open_page, step):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    page = open_page(f"#step={step}&unknown=1")
    finding(page)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.locator("h2:visible").inner_text().startswith(f"{step}. ")
    assert page.locator(".worksheet > summary:visible").inner_text() == f"Worksheet {step}"
    assert [each["id"] for each in axe.run(page).response["violations"]] == []
    for width in (360, 1280):
        page.set_viewport_size({"width": width, "height": 640})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_sandbox_keeps_every_control_in_its_address(open_page):
    page = open_page(HANDED_OUT)
    before = finding(page)
    assert before.startswith("n2ψ") and page.inner_text("#address").endswith(HANDED_OUT)
    shown = ["250", "2,000", "4,000", "5", "30%", "3", "all", "5%", "10%", "20%"]
    assert page.locator("#controls b").all_inner_texts() == shown
    for control in page.locator("#controls :is(input, select)").all():
        control.press("End" if control.input_value() == "0" else "Home")
        assert finding(page) != before, control.get_attribute("id")
        before = finding(page)
    page.wait_for_function("location.href === element('address').textContent")
    assert finding(open_page(page.evaluate("location.hash"))) == before


def test_another_town_is_the_one_that_its_address_gives(open_page):
    page = open_page("#step=3")
    first = finding(page)
    page.get_by_role("button", name="Another town").click()
    assert first != finding(page) == finding(open_page(page.evaluate("location.hash")))


def test_on_a_phone_the_picture_stays_in_view_with_what_changes_it(open_page):
    page = open_page("#step=7")
    finding(page)
    page.get_by_label("Outsiders").focus()
    assert page.locator("#picture").bounding_box()["y"] >= 0
    page = open_page("#step=2&asked=20")
    page.get_by_role("button", name="Play").click()
    picture, numbers = (page.locator(name).bounding_box() for name in ("#picture", "#finding"))
    assert picture["y"] > -1 and numbers["y"] + numbers["height"] <= 641


def test_what_an_address_cannot_set_is_named_and_stays_text(open_page):
    page = open_page("#step=3&sample_size=300&seeds=2&<img src=x onerror=alert()>=1")
    assert "sample_size=300, seeds=2, <img" in page.inner_text("#refused")
    assert page.inner_text("#sample_size-value") == "250" and not page.locator("img").count()
    assert "step=9" in open_page("#step=9").inner_text("#refused")


def test_keys_alone_go_through_a_step_and_on_to_the_next(open_page):
    page = open_page()
    for key in ["Tab"] * 9 + ["ArrowRight"] * 2 + ["Tab"] * 3 + ["Enter", "Space"]:
        page.keyboard.press(key)
    assert page.get_by_label("Your guess").get_attribute("aria-valuetext") == "20"
    assert finding(page).startswith("2 respondents")
    for key in ("Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    page.get_by_role("heading", name="2. Whom").wait_for()
    assert page.evaluate("document.activeElement.textContent").startswith("2. Whom")
    page.go_back()
    page.get_by_role("heading", name="1. How many").wait_for()
    assert finding(page).startswith("2 respondents")


def test_touch_plays_pauses_slides_and_changes_the_town(open_page):
    page = open_page(has_touch=True, is_mobile=True)
    page.clock.install(time=0)
    page.clock.pause_at(10)
    page.get_by_role("button", name="Play").tap()
    page.clock.run_for(1000)
    page.get_by_role("button", name="Pause").tap()
    page.clock.run_for(1000)
    assert finding(page).startswith("5 respondents") and "recruited=5" in page.url
    page.get_by_role("button", name="Play").tap()
    page.clock.run_for(20_000)
    assert finding(page).startswith("50 respondents") and page.inner_text("#play") == "Play"
    page.get_by_label("Respondents so far").tap()
    assert finding(page).startswith("25 respondents")
    people = page.locator("#picture .person").count()
    page.get_by_role("button", name="Another town").tap()
    page.clock.run_for(1000)
    assert page.locator("#picture .person").count() != people and "seed=2" in page.url


@pytest.mark.parametrize("motion", ["reduce", "no-preference"])
def test_with_reduced_motion_nothing_moves(open_page, motion):
    page = open_page(reduced_motion=motion)
    page.get_by_role("button", name="Play").click()
    assert finding(page).startswith("50 ") == (motion == "reduce")
    page.evaluate("""() => {
        window.drawn = 0;
        new MutationObserver(() => drawn++).observe(element("picture"), {childList: true});
    }""")
    page.get_by_role("link", name="Step 7").click()
    page.get_by_role("heading", name="7. The sandbox").wait_for()
    finding(page)
    assert (page.evaluate("drawn") <= 2) == (motion == "reduce")


def test_without_scripts_it_says_what_to_do(open_page):
    assert "needs JavaScript" in open_page(java_script_enabled=False).inner_text("body")
    assert "needs JavaScript" not in open_page().inner_text("body")

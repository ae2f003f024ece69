"""The real ``rds-core form`` and its report, in Chromium."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import time
from importlib.resources import files
from types import SimpleNamespace
from urllib.request import ProxyHandler, build_opener

import pandas as pd
import pytest
from report_text import two_figures
from servers import assert_only_the_key_hears, command_lines, listening_addresses, send_megabytes

import rds_core as rds
from rds_field.support import settings

pytestmark = pytest.mark.xdist_group("form")  # one server for all
PATIENCE = 240_000  # milliseconds: the kernel may have to compile first
MARKUP = "<img/src/onerror=alert()>$x$"
HIV = "Q5: HIV"
RIVERTON = settings.shipped("data") / "examples" / "riverton.toml"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with running_form(tmp_path_factory) as running:
        yield running


@contextlib.contextmanager
def running_form(tmp_path_factory):
    """Started beside a configuration that it must not heed."""
    home, temporary = tmp_path_factory.mktemp("form"), tmp_path_factory.mktemp("temporary")
    (home / "voila.json").write_text(json.dumps({"Voila": {"ip": "127.0.0.2", "token": ""}}))
    environment = os.environ | {"TMPDIR": str(temporary), "IPYTHONDIR": str(home / "ipython")}
    command, log = [sys.executable, "-m", "rds_core", "form", "--no-browser"], home / "log"
    with log.open("wb") as output:
        process = subprocess.Popen(command, cwd=home, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 120
        while not (found := re.search(r"(http://127\S+)/\?token=\w{32,}\s", log.read_text())):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield SimpleNamespace(url=found[0].strip(), root=found[1], pid=process.pid, log=log)
    finally:
        process.terminate()
        process.wait(60)
    if os.name != "nt":  # there it is ended with no chance to clean up
        assert list(temporary.iterdir()) == []


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 375, "height": 800})
    page.set_default_timeout(PATIENCE)
    yield page
    page.close()


def test_it_listens_on_loopback_and_refuses_a_request_without_the_token(server):
    assert listening_addresses(server.pid) == {"127.0.0.1"}
    for address in ("/", "/?token=wrong"):
        with build_opener(ProxyHandler({})).open(server.root + address, timeout=60) as answer:
            assert "/login" in answer.url and b"Analyse your survey" not in answer.read()


def test_a_kernel_gets_a_frame_of_110_mebibytes_unheard_and_with_no_warning(server):
    with build_opener(ProxyHandler({})).open(server.url, timeout=240) as answer:
        kernel = re.search(r'"kernelId": "(.*?)"', answer.read().decode())[1]
    send_megabytes(server.root, server.url.partition("token=")[2], kernel, 110)
    heard = assert_only_the_key_hears(server.pid, kernel)
    assert re.search(r"temporary\d*\W+rds-core-\w+", heard)  # its uploads go where they are removed
    assert "ping" not in server.log.read_text()


def test_the_upload_button_has_words_in_an_older_browser():
    """Those drop a whole declaration that has an alternative text after a slash."""
    style = files("rds_field.form").joinpath("form.css").read_text(encoding="utf-8")
    assert re.search(r'widget-upload::after {[^}]*content: "Choose a file";', style)


def choose(page, file):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a file").press("Enter")
    chooser.value.set_files(file)


def assert_accessible_narrow_and_escaped(page):
    from axe_playwright_python.sync_playwright import Axe

    found = Axe().run(page).response["violations"]
    assert [each for each in found if each["impact"] in ("serious", "critical")] == []
    edges = page.locator(".rds *").evaluate_all(
        "all => all.map(e => e.getBoundingClientRect().right)"
    )
    assert max(edges) <= 375
    assert MARKUP in page.inner_text("body") and not page.locator("[onerror]").count()


def test_from_an_awkward_workbook_to_the_report(server, page, cli, tmp_path):
    frame = pd.read_csv(settings.shipped("data") / "examples" / "survey.csv", dtype=str)
    frame = frame.rename(columns={"degree": "q7", "hiv": MARKUP})
    frame["network"], frame["group"] = "3", [MARKUP, "plain"] * 250  # "network" looks like a degree
    frame.to_excel(workbook := tmp_path / "field.xlsx", index=False)
    (broken := tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04" + bytes(50_000_000))
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(server.url)

    choose(page, broken)
    page.get_by_role("alert").get_by_text("broken.xlsx").wait_for()
    choose(page, workbook)
    page.get_by_role("alert").get_by_text('"network" looks like a level').wait_for()
    degree = page.get_by_label("Degree How many")
    assert degree.input_value() == "(none)"
    degree.select_option("q7")
    page.get_by_text("No problem was found").wait_for()
    page.get_by_label("Outcomes").select_option(MARKUP)
    page.get_by_label("Groups Gives").select_option("group")
    page.get_by_role("button", name="Estimate", exact=True).press("Enter")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report").press("Enter")
    download.value.save_as(report := tmp_path / download.value.suggested_filename)
    with page.expect_download() as chart:
        page.get_by_role("link", name="Chart: Who recruited whom").press("Enter")
    assert ">match across trees</text>" in chart.value.path().read_text(encoding="utf-8")
    assert_accessible_narrow_and_escaped(page)
    assert "import " not in page.inner_text("body")
    assert [url for url in requested if not url.startswith((server.root, "blob:", "data:"))] == []

    page.goto(report.as_uri())
    assert_accessible_narrow_and_escaped(page)
    text, options = page.inner_text("body"), (workbook, "--degree-column", "q7", "--json")
    sizes = json.loads(cli("size", *options).stdout)
    for each in sizes["estimates"]:
        assert f"{two_figures(each['lower'])} to {two_figures(each['upper'])}" in text
        if each["method"] == sizes["recommended"]:
            assert f"estimated at {two_figures(each['estimate'])} people" in text
    asked = ("--outcome", MARKUP, "--by", "group", "--population", sizes["recommended"])
    shares = json.loads(cli("prevalence", *options, *asked).stdout)["estimates"]
    shown = [x for x in shares if (x["method"], x["level"]) == (shares[0]["method"], "1")]
    assert len(shown) == 3
    for each in shown:
        assert f"{each['estimate']:.0%}" in text
        assert f"{each['lower']:.0%} to {each['upper']:.0%}" in text


@pytest.fixture
def town(tmp_path):
    """The file of a survey without codes, under a heading that has a colon."""
    frame = pd.read_csv(settings.shipped("data") / "examples" / "study.csv", dtype=str)

    def write(name):
        part = frame[frame["town"] == name].drop(columns="town").rename(columns={"hiv": HIV})
        part.to_csv(tmp_path / "export.csv", index=False)
        return tmp_path / "export.csv"

    return write


def type_in(page, label, text):
    field = page.get_by_label(label)
    field.fill(text)
    field.press("Enter")


def estimated(page):
    """What follows the buttons, once Estimate has been pressed."""
    page.get_by_role("button", name="Estimate", exact=True).press("Enter")
    page.get_by_role("link", name="Download the report").wait_for()
    return page.inner_text("body").partition("Save the study file")[2]


def open_by_path(page, server, file):
    page.goto(server.url)
    type_in(page, "Or paste its path", str(file))
    page.get_by_role("button", name="Estimate", exact=True).wait_for()


def test_a_count_gives_a_size_and_the_saved_study_repeats_it(server, page, town, cli, tmp_path):
    open_by_path(page, server, file := town("North"))
    page.get_by_role("button", name="Add a service's count").press("Enter")
    type_in(page, "Number of clients", "900")
    page.get_by_label("Who used the service").select_option(f"{HIV}=yes")
    page.get_by_label("Outcomes").select_option(HIV)
    page.get_by_label("Labels for the report").check()
    type_in(page, f"Label for {HIV}=yes", "positive")
    size = rds.estimate_size(rds.read_survey(file), count=900, outcome=HIV).estimate
    assert f"estimated at {two_figures(size)} people" in estimated(page)

    with page.expect_download() as download:
        page.get_by_role("link", name="The study file").press("Enter")
    download.value.save_as(tmp_path / "study.toml")
    command = page.locator("pre.command").text_content().split()
    with contextlib.chdir(tmp_path):
        assert cli(*command[1:]).returncode == 0
    report = (tmp_path / "results" / "report.html").read_text(encoding="utf-8")
    assert f"{HIV}: positive" in report and f"<strong>{two_figures(size)} people" in report

    page.goto(server.url)
    choose(page, tmp_path / "study.toml")
    page.get_by_text("Now choose the survey's file").wait_for()
    choose(page, file)
    assert f"estimated at {two_figures(size)} people" in estimated(page)


def test_another_file_of_the_same_name_shows_what_was_kept(server, page, town):
    page.goto(server.url)
    choose(page, town("North"))
    type_in(page, "Rows to leave out", "rows=300,301")
    page.get_by_text("298 respondents").wait_for()
    type_in(page, "Name of the study", "North town 2026")
    type_in(page, "Known population size", "3000")
    choose(page, town("South"))
    kept = page.get_by_role("status").filter(has_text="These choices were kept").inner_text()
    assert "Name of the study: North town 2026" in kept and "Known population size: 3000" in kept
    assert "no longer left out: rows=300,301" in kept
    page.get_by_text("300 respondents").wait_for()
    page.get_by_role("button", name="Start afresh").press("Enter")
    page.get_by_text("These choices were kept").wait_for(state="hidden")
    assert page.get_by_label("Name of the study").input_value() == ""


def test_a_file_on_the_disk_is_read_again_and_a_guess_is_not_ignored(server, page, town):
    open_by_path(page, server, town("North"))
    page.get_by_label("Outcomes").select_option(HIV)
    type_in(page, "Known population size", "9000")
    type_in(page, "Your guess of the size", "8000")
    town("South")
    results = estimated(page)
    assert "was read again" in results and "1,300 (890 to 1,800)" in results
    assert "because the study states its own population" in results


def test_an_edited_study_file_is_read_again_in_sight_of_the_button(server, page, tmp_path):
    shutil.copy(RIVERTON.with_suffix(".csv"), tmp_path)
    text = RIVERTON.read_text(encoding="utf-8")
    (study := tmp_path / "study.toml").write_text(text, encoding="utf-8")
    page.set_viewport_size({"width": 1280, "height": 800})
    open_by_path(page, server, study)
    study.write_text(text.replace("East = 3000", "East = 4000"), encoding="utf-8")
    page.locator(".rds-form").evaluate("form => form.scrollIntoView(false)")
    assert "4,000 at East" in estimated(page)
    assert 0 < page.get_by_text("was read again").bounding_box()["y"] < 750
    form = page.locator(".rds-form").bounding_box()
    for table in page.locator("table").all():
        box = table.bounding_box()
        assert box["x"] + box["width"] <= form["x"] + form["width"]


def test_what_is_chosen_is_written_out_in_the_order_of_choosing(server, page):
    open_by_path(page, server, RIVERTON)
    shown = page.inner_text("body")
    for chosen in ("age_group", "had_a_partner=yes", "sold_sex=yes; casual=yes"):
        assert f"Chosen: {chosen}" in shown
    page.get_by_label("How it is made").last.select_option("First filled column")
    columns = page.get_by_role("listbox", name="First filled column")
    columns.select_option("casual")
    page.get_by_text("Chosen: casual").wait_for()
    columns.select_option(["sold_sex", "casual"])
    page.get_by_text(re.compile(r"Chosen: \w+; \w+$")).wait_for()
    page.get_by_role("button", name="Save the study file").press("Enter")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the study file").press("Enter")
    assert 'first = ["casual", "sold_sex"]' in download.value.path().read_text(encoding="utf-8")
    assert "Chosen: casual; sold_sex" in page.inner_text("body")


def kernel_of(page):
    page.get_by_role("button", name="Try an example").wait_for()
    return json.loads(page.locator("#jupyter-config-data").text_content())["kernelId"]


def test_a_reload_ends_the_python_that_held_the_survey(server, page):
    page.goto(server.url)
    first = kernel_of(page)

    def is_running():
        return any(first in word for words in command_lines(server.pid) for word in words)

    assert is_running()
    page.reload()
    assert kernel_of(page) != first
    deadline = time.monotonic() + 60  # far less than it takes an idle one to be ended
    while is_running():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_a_long_upload_shows_its_progress(server, page, tmp_path):
    (large := tmp_path / "large.xlsx").write_bytes(b"PK\x03\x04" + bytes(30_000_000))
    page.goto(server.url)
    kernel_of(page)
    page.evaluate(
        """() => new MutationObserver(() => {
            const bar = document.querySelector("[role=status] progress");
            if (bar) window.shown = [bar.parentNode.textContent, bar.max];
        }).observe(document.body, { childList: true })"""
    )
    choose(page, large)
    page.get_by_role("alert").get_by_text("large.xlsx").wait_for()
    text, size = page.evaluate("window.shown")
    assert text.startswith("Sending the file") and size >= 30_000_000
    assert not page.locator("progress").count()


def test_the_page_says_when_the_server_has_stopped(page, tmp_path_factory):
    with running_form(tmp_path_factory) as own:
        page.goto(own.url)
        page.get_by_role("button", name="Try an example").press("Enter")
        page.get_by_text("No problem was found").wait_for()
    page.get_by_role("alert").get_by_text("The form has stopped").wait_for()
    assert "No problem was found" not in page.inner_text("body")
    assert not page.get_by_role("button", name="Choose a file").is_visible()

"""The real ``rds-core form`` and its report, in Chromium."""

import json
import os
import re
import subprocess
import sys
import time
from importlib.resources import files
from types import SimpleNamespace
from urllib.request import ProxyHandler, build_opener

import pandas as pd
import pytest
from servers import assert_only_the_key_hears, listening_addresses, send_megabytes

from rds_field import settings

pytestmark = pytest.mark.xdist_group("form")  # one server for all
PATIENCE = 240_000  # milliseconds: the kernel may have to compile first
MARKUP = "<img/src/onerror=alert()>$x$"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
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
    page.get_by_label("Groups").select_option("group")
    page.get_by_role("button", name="Estimate").press("Enter")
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
        assert f"{each['lower']:,.0f} to {each['upper']:,.0f}" in text
        if each["method"] == sizes["recommended"]:
            assert f"estimated at {each['estimate']:,.0f} people" in text
    asked = ("--outcome", MARKUP, "--by", "group", "--population", sizes["recommended"])
    shares = json.loads(cli("prevalence", *options, *asked).stdout)["estimates"]
    shown = [x for x in shares if (x["method"], x["level"]) == (shares[0]["method"], "1")]
    assert len(shown) == 3
    for each in shown:
        assert f"{each['estimate']:.1%}" in text
        assert f"{each['lower']:.1%} to {each['upper']:.1%}" in text

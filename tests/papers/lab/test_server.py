import json
import sys
from contextlib import suppress
from pkgutil import resolve_name
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest
from servers import assert_only_the_key_hears, listening_addresses, send_megabytes

pytestmark = pytest.mark.xdist_group("lab")  # one server for all

PATIENCE = 240_000  # milliseconds: the kernel may have to compile first


def get(url, data=None):
    with build_opener(ProxyHandler({})).open(url, data, timeout=120) as response:
        return json.load(response)


def test_it_listens_on_loopback_only(lab):
    assert listening_addresses(lab.pid) == {"127.0.0.1"}


def test_it_keeps_its_token(lab):
    assert len(lab.token) >= 32
    assert get(f"{lab.root}/api/contents/index.ipynb?token={lab.token}")["type"] == "notebook"
    with pytest.raises(HTTPError, match="403"):
        get(f"{lab.root}/api/contents/index.ipynb")


def test_the_only_kernel_is_this_interpreter(lab):
    kernels = get(f"{lab.root}/api/kernelspecs?token={lab.token}")["kernelspecs"]
    assert list(kernels) == ["python3"]
    assert kernels["python3"]["spec"]["argv"][0] == sys.executable


def test_it_compiles_while_it_opens(lab):
    command = next(each for each in lab.children if "rds_field.support.precompile" in each)
    for part in command.split("rds_field.support.precompile", 1)[1].split():
        resolve_name(part)()  # in the background, a fault would be silent


def test_a_kernel_gets_a_message_of_50_megabytes_and_is_not_overheard(lab):
    kernel = get(f"{lab.root}/api/kernels?token={lab.token}", b"{}")["id"]
    send_megabytes(lab.root, lab.token, kernel, 50)
    assert_only_the_key_hears(lab.pid, kernel)


@pytest.mark.skipif(sys.platform == "win32", reason="there a process is ended at once")
def test_it_stops_at_once_after_a_kernel_has_failed_to_start(lab_to_stop):
    lab = lab_to_stop
    for name in ("python3", "another"):
        with suppress(HTTPError):
            get(f"{lab.root}/api/kernels?token={lab.token}", json.dumps({"name": name}).encode())
    lab.process.terminate()  # in a terminal, Ctrl-C leads to the same orderly stop
    assert lab.process.wait(30) == 0


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1300, "height": 2600})
    page.set_default_timeout(PATIENCE)
    yield page
    page.close()


def test_a_user_goes_from_the_index_to_explore_and_moves_a_control(lab, page):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(lab.url)
    page.get_by_role("link", name="Explore the estimators").click()
    still = page.locator('img[alt^="Five rows"]')
    page.wait_for_function("image => image.naturalWidth > 0", arg=still.element_handle())

    page.wait_for_function("document.title.startsWith('explore')")
    page.get_by_text("Python 3 (rds-core) | Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    page.get_by_text("10,000 people, mean degree").wait_for()
    plot = page.locator("img.widget-image").first
    before = plot.screenshot()

    population = page.locator(".widget-slider", has_text="Population").get_by_role("slider")
    population.press("ArrowRight")
    page.get_by_text("20,000 people, mean degree").wait_for()
    page.get_by_text("Simulating…").wait_for(state="hidden")
    assert plot.screenshot() != before

    track = page.locator(".widget-slider", has_text="Population").locator(".noUi-base")
    track.click(position={"x": 1, "y": 1})
    page.get_by_text("cannot be larger than the population").wait_for()
    plot.wait_for(state="hidden")
    assert "Traceback" not in page.inner_text("body")
    assert all(url.startswith((lab.root, "blob:", "data:")) for url in requested)

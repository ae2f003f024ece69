import pytest

from rds_papers.page.join import write_page


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return write_page(tmp_path_factory.mktemp("page") / "pièce jointe")


@pytest.fixture
def open_page(browser, file):
    """Opens the file on a phone with no network. Any request or script error fails the test."""
    faults, pages = [], []

    def open_at(address="", width=360, height=640, file=file, **options):
        size = {"width": width, "height": height}
        page = browser.new_page(viewport=size, offline=True, **{"locale": "en-GB", **options})
        page.set_default_timeout(60_000)
        page.on("request", lambda each: each.url == file.as_uri() or faults.append(each.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(file.as_uri() + address)
        pages.append(page)
        return page

    yield open_at
    for page in pages:
        page.close()
    assert faults == []

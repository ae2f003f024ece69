"""The site in Chromium, opened from its folder."""

import io
import os
import re
from html import unescape

import pytest

import rds_core
from rds_field.support import settings

pytestmark = pytest.mark.xdist_group("notebooks")
# The menus are the same on every page, so they are checked on a few.
WHOLE = ("index.html", "search.html", "fig6_n3_psi.html")
AXE = """async whole => {
    const part = whole ? document : document.querySelector("article, main");
    const {violations} = await axe.run(part, {resultTypes: ["violations"]});
    return violations.filter(each => ["serious", "critical"].includes(each.impact))
        .map(each => `${each.id}: ${each.nodes[0].html.slice(0, 200)}`);
}"""


def visit(page, path):
    page.goto(path.as_uri())
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")


def pages_of(site):
    paths = sorted(set(site.rglob("*.html")) - set(site.glob("_*/**/*.html")))
    return {path: path.read_text(encoding="utf-8") for path in paths}


def covering(pages):
    """Few pages that together hold every kind of element: a tag with its classes and style."""
    kinds = {}
    for path, html in pages.items():
        tags = re.findall(
            r"<([a-z]\w*)([^>]*)>", html[re.search("<(article|main)", html).start() :]
        )
        kinds[path] = {
            (tag, *re.findall(r'(?:class|style)="([^"]*)"', re.sub(r"\d+%|tag_\S+", "", rest)))
            for tag, rest in tags
        }
    left = set().union(*kinds.values())
    while left:
        yield (best := max(kinds, key=lambda path: len(kinds[path] & left)))
        left -= kinds[best]


def test_no_kind_of_element_has_a_serious_axe_finding(site, page):
    """A page takes 3 seconds. Set RDS_CORE_EVERY_PAGE=1 to check them all."""
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    pages, found = pages_of(site), {}
    for path in pages if os.environ.get("RDS_CORE_EVERY_PAGE") else covering(pages):
        visit(page, path)
        page.evaluate(axe.axe_script)
        if findings := page.evaluate(AXE, path.name in WHOLE):
            found[path.name] = findings
        assert page.locator(".math:not(:has(mjx-container svg))").count() == 0, path.name
    assert found == {}


def test_every_formula_can_be_typeset(site, page):
    html = "".join(pages_of(site).values())
    formulas = {
        unescape(tex) for tex in re.findall(r'"math[^>]*>\s*\\[(\[](.*?)\\[)\]]\s*</', html, re.S)
    }
    visit(page, site / "docs" / "methods.html")
    for kind in ("div", "span"):
        written = page.locator(f"article {kind}.math").count()
        assert page.locator(f"article {kind}.math mjx-container > svg").count() == written > 0
    assert re.findall(r"[$\\ΣΠλ]|\b\w_\w\b", page.locator("article").inner_text()) == []
    assert len(formulas) > 50
    broken = r"all => all.filter(tex => /<merror|mathcolor=.red/.test(MathJax.tex2mml(tex)))"
    assert page.evaluate(broken, [*formulas, r"\nonsense"]) == [r"\nonsense"]


@pytest.mark.parametrize("width", [375, 980])
def test_on_a_narrow_screen_one_tap_opens_the_search(site, browser, width):
    size = {"width": width, "height": 700}
    page = browser.new_page(viewport=size, has_touch=True, is_mobile=True, offline=True)
    visit(page, site / "notebooks" / "fig3_n3.html")
    page.get_by_role("button", name="Search").tap()
    page.keyboard.type("lesson 3\n")
    page.locator("#search-results li a").first.tap()
    page.wait_for_url("**/3_one_step_estimation.html*")
    page.close()


def test_search_works_from_the_folder(site, page):
    page.goto((site / "search.html").as_uri() + "?q=telefunken")
    page.locator("#search-results").get_by_role("link", name="Glossary").click()
    page.get_by_text("A code made from the last digits").wait_for()


def test_a_search_for_the_words_of_a_title_finds_its_page_first(site, page):
    first = page.locator("#search-results li a").first
    page.goto((site / "search.html").as_uri() + "?q=Fig+6")
    assert first.inner_text().startswith("Fig 6: ")
    titles = {f"Fig {number}": f"Fig {number}: " for number in range(1, 9)}
    titles |= {"figure 3": "Fig 3: ", "Fig. 8": "Fig 8: ", "fig5": "Fig 5: "}
    titles |= {"Table 1": "Table 1: ", "table2": "Table 2: "}
    titles |= {"method": "The method", "lesson 3": "Lesson 3: ", "Lesson5": "Lesson 5: "}
    titles |= {"n3psi": "Fig 6: ", "n2_psi": "Fig 5: ", "n3": "Fig 3: ", "glossary": "Glossary"}
    # Listing the hits is slow, so these are read before Sphinx lists them. The best comes last.
    first_hit = """query => {
        let hits;
        const search = Search._performSearch;
        Search._performSearch = (...terms) => (hits = search(...terms), []);
        Search.query(query);
        Search._performSearch = search;
        return hits.at(-1)[1];
    }"""
    for query, title in titles.items():
        assert page.evaluate(first_hit, query).startswith(title), query


@pytest.mark.parametrize(
    ("name", "tag"), [("fig6_n3_psi", "img"), ("table2_cross_section", "table")]
)
def test_the_figure_is_on_the_first_screen_and_the_notebook_downloads(site, page, name, tag):
    visit(page, site / "notebooks" / f"{name}.html")
    for width in (1280, 375):
        page.set_viewport_size({"width": width, "height": 700})
        assert page.locator(f"article {tag}").first.bounding_box()["y"] < (
            300 if tag == "img" else 600
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    with page.expect_download() as download:
        page.get_by_role("link", name="Download this notebook").click()
    assert download.value.suggested_filename == f"{name}.ipynb"
    source = settings.shipped("notebooks") / f"{name}.ipynb"
    assert download.value.path().read_text("utf-8") == source.read_text("utf-8")


def test_how_to_run_it_leads_to_a_wheel_that_downloads(site, page):
    page.set_viewport_size({"width": 375, "height": 700})
    visit(page, site / "notebooks" / "workshop" / "1_capture_recapture.html")
    page.get_by_role("link", name="How to run it").click()
    with page.expect_download() as download:
        page.get_by_role("link", name=".whl").click()
    name = download.value.suggested_filename
    assert name == f"rds_core-{rds_core.__version__}-py3-none-any.whl"
    assert download.value.path().read_bytes() == (site / name).read_bytes()
    assert page.locator("pre", has_text=f"pip install {name}").count() == 2
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.locator("pre").evaluate_all("all => all.every(e => e.scrollWidth <= e.clientWidth)")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.parametrize(("name", "pages"), [("handout", 2), ("install", 1)])
def test_the_sheets_print_on_their_pages(site, page, name, pages, paper):
    visit(page, site / "notebooks" / "workshop" / f"{name}.html")
    printed = pytest.importorskip("pypdf").PdfReader(io.BytesIO(page.pdf(format=paper)))
    assert len(printed.pages) == pages


def test_on_a_phone_nothing_is_too_wide_and_the_menu_opens(site, page):
    page.set_viewport_size({"width": 375, "height": 700})
    for name in ("notebooks/workshop/4_anonymity_slides", "index"):
        visit(page, site / f"{name}.html")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, name
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="The workshop").click()
    page.get_by_role("link", name="install sheet", exact=True).wait_for()

"""What the built site holds, read as files."""

import re
from collections import Counter
from html import unescape
from urllib.parse import unquote, urlsplit

import nbformat
import pandas as pd
import pytest

import rds_core
from rds_field.support import settings
from rds_papers.runner.notebooks import DEFAULT_TARGETS, select
from rds_papers.runner.records import read_steps

pytestmark = pytest.mark.xdist_group("notebooks")
NOTEBOOKS = settings.shipped("notebooks")
FIGURES = settings.shipped("figures")
# The notebooks that each make one figure or table of the paper.
PAPER = [each for each in select([]) if re.match(r"fig\d|table\d|brightkite", each.name)]


def html_of(site, name):
    return (site / f"{name}.html").read_text(encoding="utf-8")


def letters(text):
    """Without the marks and spaces in which Markdown and its rendering differ."""
    return re.sub(r"[\s*`]", "", text)


def text_of(path):
    html = re.sub(r'src="data:[^"]*"', "", path.read_text(encoding="utf-8"))
    return " ".join(unescape(re.sub(r"<[^>]+>", "", html)).split())


def test_it_builds_with_no_warning(built):
    assert built.status == 0 and "WARNING" not in built.stderr, built.stderr


def test_no_link_is_dead_and_nothing_is_loaded_from_outside(site):
    pages = {path: path.read_text(encoding="utf-8") for path in site.rglob("*.html")}
    pages = {path: html for path, html in pages.items() if "_static" not in path.parts}
    assert len(pages) > 50
    ids = {path: set(re.findall(r'\bid="([^"]+)"', html)) for path, html in pages.items()}
    for path, html in pages.items():
        assert not re.search(r"<img(?![^>]*\balt=\"[^\"])", html), path.name
        for tag, address in set(re.findall(r'<(\w+)\b[^>]*?\s(?:href|src)="([^"]*)"', html)):
            link = urlsplit(unescape(address))
            if link.scheme or link.netloc:
                assert tag == "a" or link.scheme == "data", (path.name, address)
                continue
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            assert target.is_file() and site in target.parents, (path.name, address)
            if link.fragment and target.name != "explore.html":  # there it holds settings
                assert unquote(link.fragment) in ids[target], (path.name, address)


def test_every_notebook_page_of_the_manual_and_public_name_is_there(site):
    for path in [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("[rw]*/*.ipynb")]:
        page = site / "notebooks" / path.relative_to(NOTEBOOKS).with_suffix(".html")
        assert page.is_file() or path.stem == "index", path.name
    home = (site / "index.html").read_text(encoding="utf-8")
    assert all(f'"docs/{path.stem}.html"' in home for path in settings.shipped("docs").glob("*.md"))
    reference = (site / "reference.html").read_text(encoding="utf-8")
    assert all(f'id="rds_core.{name}"' in reference for name in rds_core.__all__)


def test_a_quick_site_labels_only_the_notebooks_that_it_ran(site):
    full_size = [f"notebooks/{each.name}" for each in select(DEFAULT_TARGETS)]
    for name in [*full_size, "index", "figures/README", "docs/reproduction"]:
        assert "quick run" not in text_of(site / f"{name}.html").lower(), name
    assert "From a quick run" in text_of(site / "notebooks" / "related" / "real_networks.html")


@pytest.mark.parametrize("notebook", PAPER, ids=lambda each: each.name)
def test_a_page_of_the_paper_opens_with_the_gallerys_figure_and_finding(site, notebook):
    html = html_of(site, f"notebooks/{notebook.name}")
    opening, _, rest = html[html.index("<article") :].partition("In short")
    if notebook.target.startswith("table"):
        table = re.search(r"<table.*?</table>", opening, re.DOTALL)[0]
        assert table.count("<tr") > 13 and table not in rest
    else:
        picture = site / "notebooks" / re.search(r'<img [^>]*src="([^"]+)"', opening)[1]
        assert picture.read_bytes() == (FIGURES / f"{notebook.target}.png").read_bytes()
    assert "Show the code" not in opening and rest.count("top of this page") == 1

    finding = letters(read_steps(FIGURES)[notebook.name]["findings"][notebook.target])
    assert f"Inshort{finding}" in letters(text_of(site / "notebooks" / f"{notebook.name}.html"))
    assert finding in letters(text_of(site / "figures" / "README.html"))


def test_the_page_of_fig_6_says_whether_it_reproduces(site):
    finding = read_steps(FIGURES)["reproduction"]["findings"]["as_published/fig6"]
    for name in ("notebooks/fig6_n3_psi", "docs/reproduction"):
        assert letters(finding) in letters(text_of(site / f"{name}.html"))


def test_the_site_has_every_claim_and_offers_the_article(site):
    html = html_of(site, "docs/reproduction")
    text = letters(text_of(site / "docs" / "reproduction.html"))
    for row in pd.read_csv(FIGURES / "claims.csv").itertuples():
        assert letters(f"{row.source}.{row.claim}{row.verdict}{row.evidence}") in text
    assert letters("The verdict. The 2018 paper's figures reproduce") in text
    assert text.index(letters("2017 preprint.")) < text.index(letters("Read the article"))
    link = re.search(r'href="([^"]+replication.pdf)"', html)[1]
    assert (site / "docs" / link).read_bytes() == (FIGURES / "replication.pdf").read_bytes()


def test_each_notebooks_page_offers_that_very_notebook(site):
    for path in [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("[rw]*/*.ipynb")]:
        if path.stem != "index":
            html = html_of(site / "notebooks", path.relative_to(NOTEBOOKS).with_suffix(""))
            link = re.search(rf'href="data:[^,]+,([^"]+)" download="{path.name}"', html)
            assert unquote(link[1]) == path.read_text(encoding="utf-8")
            place = path.relative_to(NOTEBOOKS).as_posix()
            binder = re.search(r'href="([^"]+)">Open on Binder</a> \(untried', html)
            assert unquote(binder[1]).endswith(f"rds.git/HEAD?urlpath=/doc/tree/notebooks/{place}")
            assert re.search(r'how_to_run.html">(<[^>]+>)*How to run it', html), place


def test_the_commands_have_the_repositorys_address(site):
    address = "https://example.org/_a_/rds.git"  # Markdown could take _a_ for italics
    text = text_of(site / "how_to_run.html")
    for words in (f"is at {address}.", f"pip install git+{address} ", f"git clone {address} "):
        assert words in text
    assert "We have not tried Binder itself" in text and "No copy of the project?" not in text
    assert f"pip install git+{address} " in text_of(site / "docs" / "running.html")
    for name in ("docs/running", "docs/tutorial", "notebooks/workshop/install"):
        assert "No copy of the project? How to run a notebook" in text_of(site / f"{name}.html")


def test_the_code_of_the_method_is_not_folded_away(site):
    for cell in nbformat.read(NOTEBOOKS / "index.ipynb", as_version=4).cells:
        if cell.id == "method":
            for name in ("method", "theory", "your_estimator"):
                assert "Show the code" not in html_of(site, f"notebooks/{name}"), name
    assert "Show the code" in html_of(site, "notebooks/fig6_n3_psi")


def test_no_page_appears_twice(site):
    # A folder under "classes" is complete by itself, so that a teacher can copy it alone.
    copies = {"_static", "_downloads", "classes"}
    pages = [path for path in site.rglob("*.html") if not copies & set(path.parts)]
    titles = [re.search("<title.*?>(.*)</title>", path.read_text("utf-8"))[1] for path in pages]
    menu = re.findall(r'toctree-l\d[^>]*>\s*<a [^>]*href="([^"]+)"', html_of(site, "index"))
    assert len(menu) > 50
    assert [each for each, count in Counter(titles + menu).items() if count > 1] == []
    assert list(site.glob("figures/table*.html")) == []
    assert not (site / "notebooks" / "reproduces.html").exists()


def test_the_menu_has_the_sections_of_the_index_in_order(site):
    cells = nbformat.read(NOTEBOOKS / "index.ipynb", as_version=4).cells[1:]
    renamed = {"method": "notebooks/the_method.html", "reproduces": "docs/reproduction.html"}
    expected = [renamed.get(cell.id, f"notebooks/{cell.id}.html") for cell in cells]
    sections = r'toctree-l1 has-children"><a [^>]*href="([^"]+)"'
    assert re.findall(sections, html_of(site, "index")) == expected


def test_no_page_names_a_folder_of_this_machine(site, quick_run):
    for path in site.rglob("*.html"):
        html = path.read_text(encoding="utf-8")
        assert str(NOTEBOOKS.parent) + "/" not in html and str(quick_run.folder) not in html, path


@pytest.mark.parametrize(
    "path", sorted(NOTEBOOKS.glob("workshop/solutions/*.ipynb")), ids=lambda p: p.stem
)
def test_lessons_have_every_exercise_and_no_solution(site, path):
    folder, cells = site / "notebooks" / "workshop", nbformat.read(path, as_version=4).cells
    source = "\n".join(cell.source for cell in cells)
    solved = text_of(folder / "solutions" / f"{path.stem}.html")
    secrets = [": Right.", "For discussion", "# solution"]
    secrets += re.findall(r"^(\w+ = .*)  # solution", source, re.MULTILINE)
    assert all(secret in solved for secret in secrets)
    text, slides = (text_of(folder / f"{path.stem}{end}.html") for end in ("", "_slides"))
    assert [each for each in [*secrets, "mystery population has"] if each in text + slides] == []
    exercises = re.findall(r"### Exercise (\S+)", source)
    assert all(f"Exercise {name}" in text for name in exercises)
    assert f"exercises {exercises[0]} to {exercises[-1]}" in slides and "Vote: " in slides
    for page in (folder / "README.html", site / "notebooks" / "lessons.html"):
        assert f"{path.stem}_slides.html" in page.read_text(encoding="utf-8")

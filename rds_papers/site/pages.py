"""Which pages the site has. ``index.ipynb`` orders the notebooks, and the README the manual."""

import csv
import re
from collections.abc import Sequence
from importlib.metadata import metadata
from itertools import chain
from pathlib import Path
from typing import Any

import nbformat

import rds_core
from rds_field.support import settings
from rds_papers.languages.language import Language, language_codes
from rds_papers.runner.outcome import Outcome
from rds_papers.site.clone_commands import HOW_TO_RUN
from rds_papers.site.notebook_pages import notebook_pages
from rds_papers.site.repository import Repository
from rds_papers.site.templating import render

_REPRODUCTION = "docs/reproduction.md"
# A notebook has the name "method" already, and the manual has a page on the reproduction.
_SECTION_PLACES = {"method": "notebooks/the_method.md", "reproduces": _REPRODUCTION}


def site_pages(
    outcomes: Sequence[Outcome], figures: Path, wheel: str, repository: Repository | None
) -> dict[str, Any]:
    """Each page's Markdown text or notebook, by its place. ``wheel`` is that file's name."""
    folder, manual = settings.shipped("notebooks"), manual_parts()
    lessons = [each.notebook for each in outcomes if each.notebook.path.parent.name == "solutions"]
    pages = notebook_pages(outcomes, repository)
    for place in chain(*manual.values()):
        pages[place] = settings.shipped(place).read_text(encoding="utf-8")
    for path in folder.glob("workshop/*.md"):
        pages[f"notebooks/workshop/{path.name}"] = path.read_text(encoding="utf-8")
    languages = [Language(code) for code in language_codes()]
    slides = render("slide_links.md", lessons=lessons, languages=languages, folder="", top="../../")
    guide = "notebooks/workshop/README.md"
    pages[guide] = pages[guide].replace("## Slides\n", f"## Slides\n\n{slides}\n")
    pages["figures/README.md"] = (figures / "README.md").read_text(encoding="utf-8")

    title, _, rest = pages[_REPRODUCTION].partition("\n")
    pages[_REPRODUCTION] = f"{title}\n\n{_verdict_in_words()}\n{rest}"

    menu = []
    for section in nbformat.read(folder / "index.ipynb", as_version=4).cells[1:]:
        place = _SECTION_PLACES.get(section.id, f"notebooks/{section.id}.md")
        links = re.findall(r"\]\(([^)#:]+)\)", section.source)
        pages[place] = render(
            "section.md",
            name=section.id,
            text=pages.get(place, section.source.removeprefix("#")),
            children=dict.fromkeys(link for link in links if "solutions/" not in link),
            outcomes=outcomes,
            lessons=lessons,
            languages=languages,
            claims=_claims_by_paper(figures),
        )
        menu.append(place)
    pages[HOW_TO_RUN] = render(HOW_TO_RUN, wheel=wheel, repository=repository)
    pages["reference.md"] = render("reference.md", api=_public_names())
    pages["index.md"] = render("home.md", menu=menu, manual=manual)
    return pages


def manual_parts() -> dict[str, list[str]]:
    """Every page under ``docs``, by its row in the README's table. Any other comes last."""
    docs = settings.shipped("docs")
    left = sorted(path.relative_to(docs.parent).as_posix() for path in docs.rglob("*.md"))
    parts = {}
    for title, links in re.findall(r"^\| (.*?) \|(.*)", _readme(), re.MULTILINE):
        parts[title] = [place for place in re.findall(r"\]\((docs/[^)#]+)", links) if place in left]
        left = [place for place in left if place not in parts[title]]
    return {title: places for title, places in (parts | {"More": left}).items() if places}


def _readme() -> str:
    if root := settings.checkout():
        return (root / "README.md").read_text(encoding="utf-8")
    return str(metadata("rds-core").json["description"])


def _verdict_in_words() -> str:
    """The README's three sentences, which stand on three lines."""
    return "".join(re.findall(r"^\*\*The verdict\.\*\*(?:.*\n){3}", _readme(), re.MULTILINE))


def _claims_by_paper(figures: Path) -> dict[str, list[dict[str, str]]]:
    """The rows of ``claims.csv``. Only a clone has that file."""
    by_paper: dict[str, list[dict[str, str]]] = {}
    if (path := figures / "claims.csv").is_file():
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
            by_paper.setdefault(row["paper"], []).append(row)
    return by_paper


def _public_names() -> dict[str, list[str]]:
    classes = [name for name in dir(rds_core) if name[0].isupper()]
    return {"functions": sorted(set(dir(rds_core)) - set(classes)), "classes": classes}

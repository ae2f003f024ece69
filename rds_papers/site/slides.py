"""An executed notebook as files of slides. The first cell of ``slides.ipynb`` gives the rules.

The metadata of a lesson's first cell give the name of its file, under "lesson". The cells with
the tag "phones" also make the slides of the class with phones, and some have only that use.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import mistune
import nbformat

from rds_field.support.files import write_text
from rds_papers.languages.english import PHONES, picture_description
from rds_papers.languages.language import Language, notice_of
from rds_papers.languages.markup import translated
from rds_papers.site.templating import render

SOURCE = "workshop/slides.ipynb"
NOT_IN_LESSON = "not-in-lesson"
_PAGE = "../../explore.html"  # as the notebook links to it, which is right in the site
# A note in a cell of its own, for only one of the classes, goes on where the one before ends.
_BETWEEN_NOTES = re.compile(r"</p>\s*</blockquote>\s*<blockquote>\s*<p>")


@dataclass
class _Slide:
    is_vote: bool
    html: str = ""


def write_slides(executed: Path, folder: Path, page: str = _PAGE) -> list[Path]:
    """Write ``NAME_slides.html`` for each lesson. ``page`` leads from there to ``explore.html``."""
    lessons: dict[str, list[Any]] = {}
    cells: list[Any] = []  # what comes before the first lesson is in no file
    for cell in _cells_of(executed):
        if NOT_IN_LESSON in cell.metadata.get("tags", ()):
            continue
        if cell.cell_type == "markdown" and cell.source.startswith("## "):
            cells = lessons.setdefault(cell.metadata.get("lesson", cell.id), [])
        cells.append(cell)
    return [_write(cells, folder, name, page, Language()) for name, cells in lessons.items()]


def write_phone_slides(executed: Path, folder: Path, language: Language) -> Path:
    """Write ``phones_slides.html``. The notebook was run in this language, for its pictures."""
    cells = [cell for cell in _cells_of(executed) if PHONES in cell.metadata.get("tags", ())]
    return _write(cells, folder, PHONES, "explore.html", language)


def _cells_of(executed: Path) -> list[Any]:
    return list(nbformat.read(executed, as_version=4).cells)


def _write(cells: Iterable[Any], folder: Path, name: str, page: str, language: Language) -> Path:
    path = folder / f"{name}_slides.html"
    html = render(
        "slides.html",
        slides=_slides(cells, page, language),
        language=language,
        notice=notice_of(language),
        keys=language.say("Use the arrow keys, or scroll."),
        notes=language.say("Notes for the speaker (key N)"),
    )
    write_text(path, html)
    return path


def _slides(cells: Iterable[Any], page: str, language: Language) -> list[_Slide]:
    slides: list[_Slide] = []
    for cell in cells:
        is_text = cell.cell_type == "markdown"
        if is_text and cell.source.startswith("##"):
            slides.append(_Slide(is_vote=cell.source.startswith("### Vote")))
        if not slides:  # the cells that set things up
            continue
        if is_text:
            # One # less, so that the lesson's title is the file's main heading.
            text = cell.source.removeprefix("#").replace(_PAGE, page)
            slides[-1].html += translated(str(mistune.html(text)), language)
            slides[-1].html = _BETWEEN_NOTES.sub(" ", slides[-1].html)
        else:
            slides[-1].html += "".join(_outputs(cell, language))
    return slides


def _outputs(cell: Any, language: Language) -> Iterator[str]:
    about = escape(language.say(picture_description(cell.source)))
    for data in (output.get("data", {}) for output in cell.get("outputs", ())):
        if "image/png" in data:
            yield f'<img alt="{about}" src="data:image/png;base64,{data["image/png"].strip()}">'
        elif "text/markdown" in data:
            yield str(mistune.html(data["text/markdown"]))

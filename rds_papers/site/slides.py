"""The executed ``workshop/slides.ipynb`` as a file of slides for each lesson.

The notebook's first cell says how it is written. The metadata of a lesson's first cell give the
name of its file, under "lesson".
"""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

import mistune
import nbformat

from rds_field.files import write_text
from rds_papers.site.templating import render

SOURCE = "workshop/slides.ipynb"
_PAGE = "../../explore.html"  # as the notebook links to it, which is right in the site


def write_slides(executed: Path, folder: Path, page: str = _PAGE) -> list[Path]:
    """Write ``NAME_slides.html`` for each lesson. ``page`` leads from there to ``explore.html``."""
    decks: dict[str, list[str]] = {}
    slides: list[str] = [""]  # what comes before the first lesson is in no deck
    for cell in nbformat.read(executed, as_version=4).cells:
        if cell.cell_type == "code":
            slides[-1] += "".join(_outputs(cell))
            continue
        if cell.source.startswith("## "):
            slides = decks.setdefault(cell.metadata.get("lesson", cell.id), [])
        text = cell.source.replace(_PAGE, page)
        if text.startswith("##"):
            slides.append("")
            text = text[1:]  # so that the lesson's title is the file's main heading
        slides[-1] += str(mistune.html(text))
    paths = [folder / f"{name}_slides.html" for name in decks]
    for path, slides in zip(paths, decks.values(), strict=True):
        write_text(path, render("slides.html", slides=slides))
    return paths


def _outputs(cell: Any) -> Iterator[str]:
    about = escape(cell.source.partition("\n")[0].removeprefix("# "))
    for data in (output.get("data", {}) for output in cell.outputs):
        if "image/png" in data:
            yield f'<img alt="{about}" src="data:image/png;base64,{data["image/png"].strip()}">'
        elif "text/markdown" in data:
            yield str(mistune.html(data["text/markdown"]))

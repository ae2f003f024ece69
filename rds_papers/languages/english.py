"""Every English message that is translated, collected from where it is written."""

import io
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import mistune
import nbformat
from babel.messages import Catalog
from babel.messages.extract import extract

from rds_field.support import settings
from rds_papers.languages.language import FOLDER, PLACEHOLDER
from rds_papers.languages.markup import parse, places_in

PHONES = "phones"
"""The name of the class with phones: of its sheet, of its slides, and of the tag on their cells."""
_PAPERS = FOLDER.parent
# The functions whose arguments are messages. `message` marks one that is said later.
_MARKS = {"say": (1,), "message": (1,), "plural": (1, 2)}
_NOTE = "Translators:"
_PYTHON_FILES = (
    "explorer/plots.py",
    "languages/language.py",
    "page/invitation.py",
    "page/join.py",
    "site/sheets.py",
    "site/slides.py",
)


@dataclass(frozen=True)
class Message:
    """``forms`` is one text, or those for 1 and for many. ``note`` is for the translator."""

    forms: tuple[str, ...]
    source: str
    note: str = ""


def terms() -> dict[str, str]:
    """The terms of the field, each with its meaning."""
    return tomllib.loads((FOLDER / "terms.toml").read_text(encoding="utf-8"))


def script_messages() -> Iterator[Message]:
    """Those that the page's JavaScript says."""
    for path in sorted((_PAPERS / "page" / "drawing").glob("*.js")):
        yield from _in_code(_read(path), "javascript", path.name)


def all_messages() -> Catalog:
    """The template of every catalogue. It names files but no lines, which would often change."""
    catalogue = Catalog(project="rds-core", fuzzy=False)
    for message in _collect():
        catalogue.add(
            message.forms if len(message.forms) > 1 else message.forms[0],
            locations=[(message.source, 0)],
            auto_comments=[message.note] if message.note else [],
            flags=["python-brace-format"] if PLACEHOLDER.search(message.forms[0]) else [],
        )
    return catalogue


def _collect() -> Iterator[Message]:
    for term, meaning in terms().items():
        yield Message((term,), "terms.toml", f"Term. {meaning}.")
    yield from _in_html(_read(_PAPERS / "page" / "template.html"), "template.html")
    yield from script_messages()

    workshop = settings.shipped("notebooks") / "workshop"
    for cell in nbformat.read(workshop / "slides.ipynb", as_version=4).cells:
        if PHONES not in cell.metadata.get("tags", ()):
            continue
        if cell.cell_type == "markdown":
            yield from _in_html(str(mistune.html(cell.source)), "slides.ipynb")
        elif description := picture_description(cell.source):
            yield Message((description,), "slides.ipynb", "Describes a picture, to be read aloud.")
        if cell.cell_type == "code":
            yield from _in_code(cell.source, "python", "slides.ipynb")
    yield from _in_html(str(mistune.html(_read(workshop / f"{PHONES}.md"))), f"{PHONES}.md")

    for name in _PYTHON_FILES:
        yield from _in_code(_read(_PAPERS / name), "python", name)


def picture_description(code: str) -> str:
    """The comment in the first line of a slide's code, or ""."""
    first_line = code.partition("\n")[0]
    return first_line.removeprefix("# ") if first_line.startswith("# ") else ""


def _in_html(html: str, source: str) -> Iterator[Message]:
    for place in places_in(parse(html)):
        yield Message((place.message,), source, place.note)


def _in_code(code: str, kind: str, source: str) -> Iterator[Message]:
    options = {"strip_comment_tags": True, "options": {"parse_template_string": True}}
    file = io.BytesIO(code.encode())
    for _, forms, notes, _ in extract(kind, file, _MARKS, [_NOTE], **options):  # type: ignore[arg-type]
        yield Message((forms,) if isinstance(forms, str) else forms, source, " ".join(notes))


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")

"""A sheet of Markdown as one file of HTML, to read or to print with no internet."""

import re
from collections.abc import Collection
from pathlib import Path
from urllib.parse import urlsplit

import mistune

from rds_field.support.files import write_text
from rds_papers.languages.english import terms
from rds_papers.languages.language import ENGLISH, Language, notice_of
from rds_papers.languages.markup import parse, translated
from rds_papers.site.templating import render


def write_sheet(source: Path, folder: Path, beside: Collection[str], language: Language) -> Path:
    """Write ``NAME.html`` for ``NAME.md``. ``beside`` names the files that the folder will have."""
    html = translated(str(mistune.html(source.read_text(encoding="utf-8"))), language)
    # Learners go on to programs and papers in English, so a translation lists both terms.
    listed = [] if language.code == ENGLISH else terms()
    path = folder / f"{source.stem}.html"
    page = render(
        "sheet.html",
        body=_with_local_links(html, beside),
        language=language,
        notice=notice_of(language),
        terms={term: language.say(term) for term in listed},
        terms_heading=language.say("The terms, and their English"),
    )
    write_text(path, page)
    return path


def _with_local_links(html: str, beside: Collection[str]) -> str:
    """A link to another sheet leads to its HTML. One to a file that is not there becomes text."""
    document = parse(html)
    for link in document.find_all("a", href=True):
        target = urlsplit(str(link["href"]))
        if target.scheme:
            continue
        name = re.sub(r"\.md$", ".html", target.path)
        if name in beside:
            link["href"] = target._replace(path=name).geturl()
        else:
            link.unwrap()
    return str(document)

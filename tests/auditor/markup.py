"""A page's HTML as tables and sentences. Nothing here knows what they mean."""

import re
from html import unescape
from typing import NamedTuple


class Line(NamedTuple):
    """A table's row. It has ``cells`` under their headings, or one ``sentence`` in their place.

    A row with neither is a heading for the rows below it.
    """

    name: str
    cells: dict[str, str]
    sentence: str | None

    @property
    def is_heading(self) -> bool:
        """Whether it has only a name."""
        return not self.cells and self.sentence is None


class Table(NamedTuple):
    """A table of numbers has a caption, and a table of words has none."""

    caption: str | None
    lines: list[Line]


class NotUnderstood(Exception):
    """The page prints something that the auditor cannot read, and so must not pass over."""


def tables(html: str) -> list[Table]:
    """Every table on the page."""
    found = []
    for table in _contents("table", html):
        captions = _contents("caption", table)
        (body,) = _contents("tbody", table)
        caption = plain(captions[0]) if captions else None
        found.append(Table(caption, [_line(row) for row in _contents("tr", body)]))
    return found


def sentences(html: str) -> list[str]:
    """The text of every paragraph, and of every item of a list."""
    return [plain(text) for text in _contents("p", html) + _contents("li", html)]


def plain(html: str) -> str:
    """Text without its tags, and with single spaces."""
    return " ".join(unescape(re.sub(r"<[^>]*>", "", html)).split())


def _contents(tag: str, html: str) -> list[str]:
    return re.findall(rf"(?s)<{tag}(?:\s[^>]*)?>(.*?)</{tag}>", html)


def _line(row: str) -> Line:
    """A name's small print only repeats who was asked, so it is left out."""
    (name,) = _contents("th", row)
    name = plain(re.sub(r"(?s)<small>.*?</small>", "", name))
    texts = [plain(cell) for cell in _contents("td", row)]
    headings = [plain(heading) for heading in re.findall(r'<td[^>]*data-heading="([^"]*)"', row)]
    if not headings and len(texts) == 1:
        return Line(name, {}, texts[0])
    if len(set(headings)) != len(texts):
        raise NotUnderstood(f'The cells of the row "{name}" do not each have their own heading.')
    return Line(name, dict(zip(headings, texts, strict=True)), None)

"""The messages in HTML. The page, the slides and the sheets all find theirs by this one rule.

An element that has words of its own is one message, with any bold words or links inside it. So a
translator gets whole sentences, and may change their order.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from bs4 import BeautifulSoup, Tag
from bs4.element import NavigableString

from rds_papers.languages.language import Language

_NO_WORDS = ("script", "style", "code", "pre", "svg")
_WORD = re.compile(r"[^\W\d_]{2}")  # two letters: "n2" and "0:05" are the same in any language
_NOTE = "data-note"


@dataclass(frozen=True)
class Place:
    """Where a message stands: inside an element, or in one of its attributes."""

    element: Tag
    attribute: str | None = None

    @property
    def message(self) -> str:
        """The English text, on one line."""
        text = self.element[self.attribute] if self.attribute else self.element.decode_contents()
        return " ".join(str(text).split())

    @property
    def note(self) -> str:
        """What the element's ``data-note`` tells the translator, or ""."""
        return str(self.element.get(_NOTE, ""))


def parse(html: str) -> BeautifulSoup:
    """Read a page, or a part of one."""
    return BeautifulSoup(html, "html.parser")


def places_in(parent: Tag) -> Iterator[Place]:
    """The place of each message below this element, from top to bottom."""
    for element in parent.find_all(True, recursive=False):
        if element.name in _NO_WORDS:
            continue
        if element.has_attr("aria-label"):
            yield Place(element, "aria-label")
        own_text = "".join(str(each) for each in element.children if type(each) is NavigableString)
        if _WORD.search(own_text):
            yield Place(element)
        else:
            yield from places_in(element)


def translated(html: str, language: Language) -> str:
    """The same HTML, with each message in this language."""
    document = parse(html)
    for place in list(places_in(document)):
        words = language.say(place.message)
        if place.attribute:
            place.element[place.attribute] = words
        else:
            place.element.clear()
            place.element.append(parse(words))
    return str(document)

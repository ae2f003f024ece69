"""Joins the page's source files, and its words in every language, into one file."""

import json
import re
from pathlib import Path
from typing import Any

from rds_field.support.files import write_text
from rds_papers.languages.english import script_messages
from rds_papers.languages.language import ENGLISH, Language, language_codes, notice_of
from rds_papers.languages.markup import parse, places_in

_FOLDER = Path(__file__).parent
# A file comes after those that it imports.
_SCRIPTS = (
    "simulation/random.js",
    "simulation/town.js",
    "simulation/survey.js",
    "simulation/estimators.js",
    "simulation/experiment.js",
    "drawing/language.js",
    "drawing/settings.js",
    "drawing/address.js",
    "drawing/town_picture.js",
    "drawing/charts.js",
    "drawing/sketches.js",
    "drawing/scenes.js",
    "drawing/stage.js",
    "drawing/page.js",
)
# A browser loads no module from a file on disk, so the modules become one plain script.
_MODULE_WORDS = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)
# From 100 up to a million, a plural depends on the last two digits only. So 200 counts will do.
_COUNTS = range(200)


def write_page(folder: Path, language: str | None = None) -> Path:
    """Write ``explore.html`` into ``folder``. With no language, it starts in the browser's."""
    start = None if language is None else Language(language).tag
    page, messages = _numbered_template()
    for message in script_messages():
        messages.setdefault(message.forms[0], message.forms)
    words = {
        "start": start,
        "languages": [_words_of(Language(code), messages) for code in language_codes()],
    }
    script = '"use strict";\n' + "".join(_MODULE_WORDS.sub("", _read(name)) for name in _SCRIPTS)
    page = page.replace("/* STYLE */", _read("explore.css"))
    page = page.replace("/* SCRIPT */", script)
    page = page.replace("/* WORDS */", _as_script_data(words))
    page = page.replace("<!-- NO SCRIPT -->", _advice_without_script(start))
    path = folder / "explore.html"
    write_text(path, page)
    return path


def _numbered_template() -> tuple[str, dict[str, tuple[str, ...]]]:
    """The template, in which each text has its number in the list of messages; and that list."""
    document = parse(_read("template.html"))
    messages: dict[str, tuple[str, ...]] = {}
    for place in places_in(document):
        messages.setdefault(place.message, (place.message,))
        mark = "data-label" if place.attribute else "data-message"
        place.element[mark] = str(list(messages).index(place.message))
    return str(document), messages


def _words_of(language: Language, messages: dict[str, tuple[str, ...]]) -> dict[str, Any]:
    """What ``drawing/language.js`` needs to know of one language."""
    return {
        "tag": language.tag,
        "name": language.name,
        "direction": language.locale.text_direction,
        "notice": notice_of(language),
        "formOfCount": "".join(str(language.form_of(count)) for count in _COUNTS),
        "messages": [_forms_in(language, forms) for forms in messages.values()],
    }


def _forms_in(language: Language, english: tuple[str, ...]) -> list[str]:
    """No forms at all tell the page that a message is not translated yet."""
    return list(english) if language.code == ENGLISH else language.translations.get(english[0], [])


def _advice_without_script(start: str | None) -> str:
    """With no script the page cannot choose a language, so this stands there in each."""
    paragraphs = []
    for language in map(Language, dict.fromkeys([start or ENGLISH, *language_codes()])):
        advice = language.say(
            "This page needs JavaScript, which the preview of an attachment may not run. Open the "
            "file in a web browser, or ask the sender for a link to it."
        )
        paragraphs.append(f'<p lang="{language.tag}" dir="auto">{advice}</p>')
    return "\n".join(paragraphs)


def _as_script_data(data: dict[str, Any]) -> str:
    """JSON that cannot end the script element in which it stands. A message has a line, for git."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    return text.replace('"],["', '"],\n["').replace("</", "<\\/").replace("<!", "\\u003c!")


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")

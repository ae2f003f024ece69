"""What can be wrong with a translation, as far as a program can see."""

import re
from collections import Counter
from collections.abc import Iterator

from babel.messages import Catalog, Message

from rds_papers.languages.language import Language, as_forms

_TAG = re.compile(r"<code>.*?</code>|<[^<>]*>")  # a command counts as a whole
_FIXED = re.compile(rf"{_TAG.pattern}|\{{\w+\}}|[{{}}<>]")  # also half a placeholder, or half a tag
_ESTIMATOR = re.compile(r"\bn\dψ?")
_ENGLISH_NUMBER = re.compile(r"(?<![\w.,])\d+(?P<groups>(?:,\d{3})+)?(?:\.(?P<decimals>\d+))?")


def faults_of(catalogue: Catalog, english: Catalog, language: Language) -> list[str]:
    """A line for each fault: where it is, what is wrong, and the English message."""
    faults = []
    for wanted in filter(_is_message, english):
        entry = catalogue.get(wanted.id)
        if entry is None or as_forms(entry.id) != as_forms(wanted.id):
            faults.append(_line(language, None, wanted, "this message is not in the file"))
        else:
            found = dict.fromkeys(_faults_in(entry, language))
            faults += [_line(language, entry.lineno, wanted, fault) for fault in found]
    for entry in filter(_is_message, catalogue):
        if entry.id not in english:
            faults.append(_line(language, entry.lineno, entry, "this message is no longer used"))
    return faults


def _faults_in(entry: Message, language: Language) -> Iterator[str]:
    forms = as_forms(entry.string)
    if not all(form.strip() for form in forms):
        yield "the translation is missing"
    elif entry.fuzzy:
        yield 'the English has changed. Correct the translation, and remove the mark "fuzzy"'
    else:
        original = as_forms(entry.id)[-1]
        for form in forms:
            yield from _changed_parts(original, form)
            yield from _lost_numbers(original, form, language)


def _changed_parts(original: str, translation: str) -> Iterator[str]:
    """Placeholders and HTML must be there equally often. An estimator may be named less often."""
    wanted, found = _fixed_parts(original), _fixed_parts(translation)
    for part in wanted - found:
        yield f"{part} is lost"
    for part in found - wanted:
        yield f"{part} is not in the English"


def _fixed_parts(text: str) -> Counter[str]:
    return Counter([*_FIXED.findall(text), *sorted(set(_ESTIMATOR.findall(text)))])


def _lost_numbers(original: str, translation: str, language: Language) -> Iterator[str]:
    """Each number must be there, as this language writes it. In French, "10,000" would be ten."""
    for number in _ENGLISH_NUMBER.finditer(_TAG.sub(" ", original)):
        written = number[0]
        if number["groups"] or number["decimals"]:
            value = float(written.replace(",", ""))
            written = language.number(value, len(number["decimals"] or ""))
        written = " ".join(written.split())  # any kind of space will do
        alone = rf"(?<!\d)(?<!\d[.,]){re.escape(written)}(?![.,]?\d)"
        if not re.search(alone, " ".join(_TAG.sub(" ", translation).split())):
            yield f"the number {written} is lost, or is written in another way"


def _is_message(entry: Message) -> bool:
    """The entry with no id is the file's header."""
    return bool(entry.id)


def _line(language: Language, number: int | None, entry: Message, fault: str) -> str:
    place = f"{language.code}.po" + (f", line {number}" if number else "")
    return f'{place}: {fault}. The English is "{as_forms(entry.id)[0]}"'

"""The words that surveys use for answers and headings. They are listed in ``words.toml``."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files
from string import Template, ascii_lowercase

_LISTS = tomllib.loads(files("rds_core.answers").joinpath("words.toml").read_text(encoding="utf-8"))
_ACCENTS = re.compile("(?<=[a-zA-Zе])[\u0300-\u036f]+")  # the last letter is the Russian е of ё


def without_accents(text: str) -> str:
    """Text without the accents that typists leave out. The vowel signs of other scripts stay."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFD", text)))


def words(*names: str) -> frozenset[str]:
    """These lists of words together, in lower case, with and without their accents."""
    listed = [word for name in names for word in _LISTS["words"][name]]
    return frozenset([*listed, *map(without_accents, listed)])


@cache
def pattern(*names: str) -> re.Pattern[str]:
    """A list of patterns as one, for which capitals do not matter and accents may be left out.

    With several names, a pattern of each list follows one of the list before.
    """
    return re.compile("".join(map(_source, names)), re.IGNORECASE)


def _source(name: str) -> str:
    lists = _LISTS["words"] | _LISTS["patterns"]
    parts = map(re.escape, lists[name]) if name in _LISTS["words"] else lists[name]
    template = Template("".join(map(_with_or_without_accent, "|".join(parts))))
    inner = {other: _source(other) for other in template.get_identifiers()}
    return f"(?:{template.safe_substitute(inner)})"


def _with_or_without_accent(letter: str) -> str:
    plain = without_accents(letter)
    return letter if plain == letter else f"[{letter}{plain}]"


EMPTY = words("empty") | {
    form.format(letter) for form in (".{}", "na({})") for letter in ascii_lowercase
}
"""Missing in any column. Stata and SAS write .a to .z, which R prints as NA(a) to NA(z)."""
DASHES = words("dashes")
NO_ANSWER = EMPTY | words("dashes", "nothing", "dont_know")
"""Missing where a number, a code or a date is expected. Elsewhere these may be answers."""
DOUBTFUL = pattern("doubtful")
"""Often, but not always, written for no answer: worth a warning, and never dropped unasked."""

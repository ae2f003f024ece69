"""One language: its words, its plurals, and how it writes numbers."""

import gettext
import re
from functools import cache
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.messages import Catalog
from babel.messages.pofile import PoFileError, read_po
from babel.numbers import format_decimal, format_percent

from rds_core.support.errors import InputError

FOLDER = Path(__file__).parent
ENGLISH = "en"
PLACEHOLDER = re.compile(r"\{(\w+)\}")
_SOUND_LINE = re.compile(r'|#.*|(msg[\w\[\]]+\s*)?"([^"\\]|\\.)*"')
# A line must not break inside "10 000", "20 %" or "« oui ? »". Translators type plain spaces there.
_SPACE_TO_KEEP = re.compile(r"(?<=\d) (?=\d{3}\b)| (?=[%?!:;»—])|(?<=«) ")


def language_codes() -> list[str]:
    """English, and each language that has a catalogue."""
    return [ENGLISH, *sorted(path.stem for path in FOLDER.glob("*.po"))]


def locale_of(code: str) -> Locale:
    """What Unicode's tables know of a language: its name, its numbers and its plurals."""
    try:
        return Locale.parse(code.replace("-", "_"))
    except (UnknownLocaleError, ValueError):
        raise InputError(f'"{code}" is not the code of a language, such as sw or pt_PT.') from None


def read_catalogue(path: Path) -> Catalog:
    """Read a ``.po`` file, or say where it is damaged."""
    try:
        lines = path.read_text(encoding="utf-8-sig").split("\n")
    except UnicodeError:
        raise InputError(f"{path} is not in UTF-8. Save it again in that encoding.") from None
    # Babel would take a text's last letter for its missing quotation mark, and say nothing.
    for number, line in enumerate(lines, 1):
        if not _SOUND_LINE.fullmatch(line.strip()):
            raise InputError(
                f"{path}, line {number}: a text must stand in quotation marks. Inside it, write "
                'such a mark as \\".'
            )
    try:
        return read_po(lines, locale=locale_of(path.stem), abort_invalid=True)
    except PoFileError as error:  # which counts the lines from 0
        raise InputError(
            f"{path}, line {error.lineno + 1}: this line does not belong here."
        ) from None


class Language:
    """Says the workshop's messages in one language. One that is not translated stays English.

    Args:
        code: "en", or the name of a catalogue in ``rds_papers/languages``, such as "es".

    >>> from rds_papers.workshop import Language
    >>> Language("pt").plural("{n} code", "{n} codes", 4000)
    '4.000 códigos'
    """

    def __init__(self, code: str = ENGLISH) -> None:
        self.code = _known_code(code)
        self.locale = locale_of(self.code)
        self.tag = self.code.replace("_", "-")  # as browsers write it
        name = self.locale.display_name or self.tag
        self.name = name[0].upper() + name[1:]  # in the language itself
        self.translations, rule = _translations_of(self.code)
        self.form_of = gettext.c2py(rule)

    def say(self, message: str, **values: float | str) -> str:
        """Translate a message, and fill in its placeholders.

        Args:
            message: The English text. A placeholder is a name in braces.
            values: The text or the number for each placeholder. Numbers are rounded to whole ones.

        Returns:
            The text in this language.

        >>> from rds_papers.workshop import Language
        >>> Language("en").say("town of {size}", size=5000)
        'town of 5,000'
        """
        return self._filled(self.translations.get(message, [message])[0], values)

    def plural(self, one: str, many: str, n: int, **values: float | str) -> str:
        """As ``say``, in the form that goes with a count. Russian, for example, has three.

        Args:
            one, many: The English texts for 1, and for any other count.
            n: The count. It fills the placeholder ``{n}``.
            values: The text or the number for any other placeholder.

        Returns:
            The text in this language.

        >>> from rds_papers.workshop import Language
        >>> [Language("ru").plural("{n} code", "{n} codes", n) for n in (21, 22, 25)]
        ['21 код', '22 кода', '25 кодов']
        """
        if forms := self.translations.get(one):
            return self._filled(forms[self.form_of(n)], {"n": n, **values})
        return self._filled(one if n == 1 else many, {"n": n, **values})

    def number(self, value: float, decimals: int = 0, percent: bool = False) -> str:
        """Write a number as this language does.

        Args:
            value: The number.
            decimals: How many digits follow the decimal sign.
            percent: Write a share as a percentage.

        Returns:
            The text.

        >>> from rds_papers.workshop import Language
        >>> Language("pt").number(1234.56, 1), Language("pt").number(0.125, 1, percent=True)
        ('1.234,6', '12,5%')
        """
        digits = "#,##0" + ("." + "0" * decimals if decimals else "")
        if percent:
            pattern = self.locale.percent_formats[None].pattern.replace("#,##0", digits)
            return format_percent(float(value), pattern, self.locale)
        return format_decimal(float(value), digits, self.locale)

    def _filled(self, text: str, values: dict[str, float | str]) -> str:
        def fill(placeholder: re.Match[str]) -> str:
            value = values.get(placeholder[1], placeholder[0])
            return value if isinstance(value, str) else self.number(value)

        return PLACEHOLDER.sub(fill, text)


def notice_of(language: Language) -> str:
    """What a translation says of how it was made. English has nothing to say."""
    if language.code == ENGLISH:
        return ""
    # Translators: Shown only in translations. If it is not true of yours, say who made it.
    return language.say("This text is model-translated. No native speaker has checked it.")


def translations_in(catalogue: Catalog) -> dict[str, list[str]]:
    """The forms of each finished translation, by its English text (for a plural, that of 1)."""
    found = {}
    for entry in catalogue:
        forms = as_forms(entry.string)
        if entry.id and all(forms) and not entry.fuzzy:
            found[as_forms(entry.id)[0]] = [_SPACE_TO_KEEP.sub("\xa0", form) for form in forms]
    return found


def as_forms(text: str | tuple[str, ...] | list[str] | None) -> list[str]:
    """Babel gives one text for a plain message, and several for a plural."""
    return list(text) if isinstance(text, tuple | list) else [text or ""]


@cache
def _translations_of(code: str) -> tuple[dict[str, list[str]], str]:
    """The translations, and the rule that gives the plural form of a count ``n``."""
    if code == ENGLISH:
        return {}, "n != 1"
    catalogue = read_catalogue(FOLDER / f"{code}.po")
    return translations_in(catalogue), catalogue.plural_expr


def _known_code(asked: str) -> str:
    """As the catalogue is named. "ES" and "es-MX" both give "es", unless there is an es_MX.po."""
    known = {code.lower(): code for code in language_codes()}
    typed = str(asked).strip().lower().replace("-", "_")
    if found := known.get(typed) or known.get(typed.partition("_")[0]):
        return found
    offered = [f"{code} ({locale_of(code).english_name})" for code in known.values()]
    raise InputError(f'There is no translation into "{asked}". Choose from: {", ".join(offered)}.')

"""Finding coded identifiers in the columns that would be copied as they are.

Every cell is searched for every identifier, whatever its capitals, accents, punctuation and word
order. Two numbers are the same if one is the end of the other, unless chance explains it.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import permutations
from typing import NamedTuple

from scipy.special import pdtrc

from rds_field.anonymous_codes import phone_text

_FEWEST_LETTERS = 3  # two initials may also be an answer, such as "no"
_FEWEST_DIGITS = 5  # a shorter number may also be an age, a count or a year
_FEWEST_LOCAL_DIGITS = 6  # of a phone number without its area code
_SURE_DIGITS = 9  # so many are never put down to chance
_MOST_DIGITS = 10  # before these comes a country code or a trunk prefix, which may be left out
_MANY_NUMBERS = 20  # a column with so many is made of numbers, as one of coupons is
_MOST_WORDS_IN_ANY_ORDER = 4  # five words have 120 orders

# Thai, Lao, Burmese, Khmer, Japanese, Chinese and Korean: a name may start or end at any letter.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
_UNSPACED += "\U00020000-\U0003ffff"
_UNSPACED_LETTER = re.compile(f"[{_UNSPACED}]")
_WITHOUT_STROKE = {"đ": "d", "ł": "l", "ø": "o", "ı": "i", "æ": "ae", "œ": "oe"}
_SCIENTIFIC = re.compile(r"(?<!\w)\d[.,]\d+e\+?\d\d?(?!\w)")
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_UUID_AS_A_WORD = re.compile("uuid[0-9a-f]{32}")
_DATE_OR_MEASUREMENT = re.compile(
    r"""(?<![\d.+])(
        (19|20)\d\d[-/.][01]\d[-/.][0-3]\d              # 2026-03-24
      | [0-3]?\d[-/.][0-3]?\d[-/.](19|20)\d\d           # 24/03/2026
      | [0-2]?\d:[0-5]\d:[0-5]\d(\.\d+)?([+-]\d\d:\d\d)?  # 09:41:07.123+03:00
      | (1[0-7]\d|[1-9]?\d)\.\d{5,}                     # a latitude or a longitude
      | [1-9]\d{2,3}\.\d{8,}                            # an altitude
    )(?!\.?\d)""",
    re.VERBOSE,
)
_GROUPS_OF_DIGITS = re.compile(r"\d+(?:[\W_]{1,5}\d+)*")
_NUMBERS_RUN_TOGETHER = re.compile(r"\d{14,}")


class Found(NamedTuple):
    """The texts of a column that hold an identifier, and those that match one only by chance."""

    leftovers: set[str]
    by_chance: set[str]


class _Ending(NamedTuple):
    """The last digits of a number in a cell, and whether they are all of it."""

    ending: str
    is_whole: bool


class Identifiers:
    """What was coded, in a form that is quick to search for.

    Attributes:
        too_short: How many different identifiers are not searched for.

    >>> coded = Identifiers(["José García", "+1 402 555 0111"], phones=False)
    >>> sorted(coded.search(["ask GARCIA, Jose", "555-0111", "Joseph"]).leftovers)
    ['555-0111', 'ask GARCIA, Jose']
    """

    def __init__(self, identifiers: Iterable[str], *, phones: bool) -> None:
        self.too_short = 0
        self._spellings: set[str] = set()
        self._numbers: dict[int, set[str]] = defaultdict(set)  # by their number of digits
        self._endings: dict[int, set[str]] = defaultdict(set)  # the same, with their local forms
        for identifier in set(identifiers):
            text = _plain(phone_text(identifier))
            if phones or _is_number(text):
                self._add_number(_significant("".join(re.findall(r"\d", text))))
            else:
                self._add_name(_words(_plain(identifier)))
        self._longest = max(map(len, self._spellings), default=0)

    def _add_number(self, number: str) -> None:
        if len(number) < _FEWEST_DIGITS:
            self.too_short += 1
            return
        self._numbers[len(number)].add(number)
        for digits in range(min(_FEWEST_LOCAL_DIGITS, len(number)), len(number) + 1):
            self._endings[digits].add(number[-digits:])

    def _add_name(self, words: list[str]) -> None:
        if _is_too_short("".join(words)):
            self.too_short += 1
        else:
            self._spellings.update(map("".join, _orders(words)))

    def search(self, column: Iterable[str]) -> Found:
        """Search the cells of one column. Chance is judged from all of them together."""
        texts = {cell: _plain(cell) for cell in set(column)}
        leftovers = {cell for cell, text in texts.items() if self._holds_a_name(text)}
        by_chance: set[str] = set()
        for digits, compared in self._numbers_to_compare(texts).items():
            matches = [cells for key, cells in compared.items() if key.ending in self._known(key)]
            expected = sum(len(self._known(key)) for key in compared) / 10**digits
            if _chance_explains(len(matches), expected, len(compared), digits):
                by_chance.update(*matches)
            else:
                leftovers.update(*matches)
        return Found(leftovers, by_chance - leftovers)

    def _holds_a_name(self, text: str) -> bool:
        """Whether some words in a row spell an identifier, so that "o brien" is "obrien"."""
        pieces = _pieces(_words(text)) if self._spellings else []
        for start in range(len(pieces)):
            joined = ""
            for piece in pieces[start : start + self._longest]:
                joined += piece
                if joined in self._spellings:
                    return True
                if len(joined) >= self._longest:
                    break
        return False

    def _numbers_to_compare(self, texts: dict[str, str]) -> dict[int, dict[_Ending, set[str]]]:
        """By their number of digits, the endings that could be an identifier, and their cells."""
        endings: dict[int, dict[_Ending, set[str]]] = defaultdict(lambda: defaultdict(set))
        for cell, text in texts.items() if self._numbers else ():
            for number in _numbers_in(text):
                endings[len(number)][_Ending(number, is_whole=True)].add(cell)
                for digits in self._numbers:
                    if digits < len(number):
                        endings[digits][_Ending(number[-digits:], is_whole=False)].add(cell)
        return endings

    def _known(self, key: _Ending) -> set[str]:
        """What an ending is compared with. One of the two numbers must be there in full."""
        known = self._endings if key.is_whole else self._numbers
        return known.get(len(key.ending), set())


def _chance_explains(matches: int, expected: float, numbers: int, digits: int) -> bool:
    """Whether a column of unrelated numbers could have this many matches.

    Of 1,000 coupons with seven digits, one often equals the end of one of 5,000 phone numbers.
    A study cannot do without its coupons, so a column of many numbers stops the file only if
    chance would give its matches less than once in 100,000 times. Where numbers are few, as in
    remarks, once in 100 times is enough.
    """
    if digits >= _SURE_DIGITS:
        return False
    limit = 1e-5 if numbers >= _MANY_NUMBERS else 0.01
    return matches == 0 or bool(pdtrc(matches - 1, expected) > limit)  # Poisson's upper tail


def _plain(text: str) -> str:
    """In small letters without accents, with the digits 0 to 9, and a uuid as one word."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text).casefold()
        text = unicodedata.normalize("NFC", "".join(map(_plain_letter, letters)))
    return _UUID.sub(lambda uuid: f" uuid{uuid[0].replace('-', '')} ", text.lower())


def _plain_letter(letter: str) -> str:
    if letter.isdecimal():
        return str(unicodedata.decimal(letter))
    return "" if unicodedata.combining(letter) else _WITHOUT_STROKE.get(letter, letter)


def _words(text: str) -> list[str]:
    """The runs of letters and digits. The vowel signs of Hindi or Thai count as letters."""
    if text.isascii():
        return re.findall("[a-z0-9]+", text)
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in text).split()


def _pieces(words: list[str]) -> list[str]:
    """The words, but each letter by itself in a script without spaces."""
    return _UNSPACED_LETTER.sub(r" \g<0> ", " ".join(words)).split()


def _orders(words: list[str]) -> Iterator[Iterable[str]]:
    """The orders of a name. In a long or unspaced one, only the end moves to the front."""
    if len(words) <= _MOST_WORDS_IN_ANY_ORDER:
        yield from permutations(words)
    pieces = _pieces(words)
    for first in range(len(pieces)):
        yield pieces[first:] + pieces[:first]


def _is_too_short(name: str) -> bool:
    """Two signs are enough for an id such as A1, and for a Chinese name."""
    if name.isalpha() and not _UNSPACED_LETTER.search(name):
        return len(name) < _FEWEST_LETTERS
    return len(name) < 2


def _is_number(text: str) -> bool:
    """A date of birth is no number: it is searched for as a name is."""
    return not any(map(str.isalpha, text)) and not _DATE_OR_MEASUREMENT.fullmatch(text)


def _significant(digits: str) -> str:
    """The digits that stay the same however a phone number is dialled."""
    return digits[-_MOST_DIGITS:].lstrip("0")


def _numbers_in(text: str) -> set[str]:
    """Each number that groups of digits in a row could be: "402 555-0111" is also "5550111"."""
    text = _SCIENTIFIC.sub(lambda number: f"{Decimal(number[0].replace(',', '.')):f}", text)
    text = _DATE_OR_MEASUREMENT.sub("x", _UUID_AS_A_WORD.sub("x", text))
    numbers = set()
    for run in _GROUPS_OF_DIGITS.findall(text):
        groups = re.findall(r"\d+", run)
        for last in range(len(groups)):
            digits = ""
            for group in reversed(groups[max(last + 1 - _MOST_DIGITS, 0) : last + 1]):
                digits = group + digits
                numbers.add(_significant(digits))
    for digits in _NUMBERS_RUN_TOGETHER.findall(text):
        numbers.update(_significant(digits[:end]) for end in range(1, len(digits)))
    return {number for number in numbers if len(number) >= _FEWEST_DIGITS}

"""Finding coded identifiers in the columns that would be copied as they are.

Every cell is searched for every identifier, whatever its capitals, accents, punctuation and word
order. A long match, or a name in whole words, is always a leftover. Any other is judged against
chance twice: in the row that the identifier came from, and over all rows of the column.

Two numbers are the same if one is the end of the other, so a country code hides nothing. A match is
long if it has nine or more digits or letters, even within a word. Other matches stop the file if
chance would give as many less than:

- once in 10,000 times, in the row where the identifier was coded;
- once in 100,000 times in any row, for short identifiers (under five digits or three letters), or
  among 20 or more values of that length;
- once in 100 times in any row, otherwise.

A column of row numbers that equal the coded ids counts as a copy. If the headings show which
columns hold the respondent's id and the recruiter's, and only one is coded, every match in the
other stops the file.
"""

import re
import string
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import pairwise, permutations
from statistics import fmean
from typing import NamedTuple

from scipy.special import bdtrc

from rds_field.coding.anonymous_codes import phone_text

_FEWEST_LETTERS = 3  # two initials may also be an answer, such as "no"
_FEWEST_DIGITS = 5  # a shorter number may also be an age, a count or a year
_FEWEST_LOCAL_DIGITS = 6  # of a phone number without its area code
_SURE_LENGTH = 9  # so many digits or letters are never put down to chance
_MOST_DIGITS = 10  # before these comes a country code or a trunk prefix, which may be left out
_MANY_VALUES = 20  # a column with so many is made of them, as one of coupons is
_LEAST_SHORT_CHANCE = 0.01  # answers crowd on a few short values, so one match proves nothing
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
    """The positions of a column's cells that hold an identifier, or may hold one.

    Attributes:
        leftovers: Chance does not explain these matches.
        by_chance: Chance can explain these.
        short: Chance can explain these too, and the identifier is as short as an age or initials.
    """

    leftovers: set[int]
    by_chance: set[int]
    short: set[int]


class _Value(NamedTuple):
    """A part of a cell that could be an identifier.

    Its kind is "short", "name", "number", or "ending" for the last digits of a longer number.
    """

    kind: str
    text: str


class _Comparison(NamedTuple):
    """The rows where a value was copied, those where it was coded, and its chance to match."""

    copied_in: set[int]
    coded_in: set[int]
    chance: float


class Identifiers:
    """What was coded in each row, in a form that is quick to search for.

    >>> coded = Identifiers([["José García"], ["+1 402 555 0111"], []], phones=False)
    >>> sorted(coded.search(["555-0111", "Joseph", "ask GARCIA, Jose"]).leftovers)
    [0, 2]
    """

    def __init__(self, rows: Iterable[Iterable[str]], *, phones: bool) -> None:
        # By kind and length: what a value is compared with, and the rows in which that was coded.
        self._coded: dict[tuple[str, int], dict[str, set[int]]] = defaultdict(dict)
        for row, identifiers in enumerate(rows):
            for identifier in identifiers:
                for kind, text in _forms(identifier, phones):
                    self._coded[kind, len(text)].setdefault(text, set()).add(row)
        self._lengths: dict[str, set[int]] = defaultdict(set)
        for kind, length in self._coded:
            self._lengths[kind].add(length)

    def search(self, column: Sequence[str]) -> Found:
        """Search the cells of one column. Chance is judged from all of them together."""
        rows_of: dict[str, set[int]] = defaultdict(set)
        for row, cell in enumerate(column):
            rows_of[cell].add(row)
        plain = [(_plain(cell), rows) for cell, rows in rows_of.items()]
        leftovers = self._with_digits_after(plain, len(column))
        copied: dict[_Value, set[int]] = defaultdict(set)
        for text, rows in plain:
            if self._holds_a_name(text) or self._holds_a_long_name(text):
                leftovers |= rows
            for value in self._values_in(text):
                copied[value] |= rows

        short: list[_Comparison] = []
        by_length: dict[tuple[int, bool], list[_Comparison]] = defaultdict(list)
        for value, rows in copied.items():
            group = short if value.kind == "short" else by_length[_length_and_type(value)]
            group.append(self._compare(value, rows))
        leftovers |= _beyond_chance(short, len(column), common=True)
        matches: set[int] = set()
        for (length, _), group in by_length.items():
            matches |= _matching_rows(group)
            if length >= _SURE_LENGTH:
                leftovers |= _matching_rows(group)
            else:
                leftovers |= _beyond_chance(group, len(column), common=len(group) >= _MANY_VALUES)
        return Found(leftovers, matches - leftovers, _matching_rows(short) - leftovers)

    def _holds_a_name(self, text: str) -> bool:
        """Whether some words in a row spell an identifier, so that "o brien" is "obrien"."""
        longest = max(self._lengths["name"], default=0)
        pieces = _pieces(_words(text)) if longest else []
        for start in range(len(pieces)):
            joined = ""
            for piece in pieces[start : start + longest]:
                joined += piece
                if joined in self._coded.get(("name", len(joined)), ()):
                    return True
                if len(joined) >= longest:
                    break
        return False

    def _holds_a_long_name(self, text: str) -> bool:
        """A long name counts even within a word, as in "drmarialopez"."""
        lengths = [length for length in self._lengths["name"] if length >= _SURE_LENGTH]
        runs = re.findall(r"\D+", "".join(_words(text))) if lengths else []
        return any(
            letters[start : start + length] in self._coded["name", length]
            for letters in runs
            for length in lengths
            for start in range(len(letters) - length + 1)
        )

    def _with_digits_after(self, plain: Sequence[tuple[str, set[int]]], rows: int) -> set[int]:
        """The rows with a long number that more digits follow, as in a coupon made from it.

        A time in milliseconds may hold one by chance, so these are never taken as sure.
        ``plain`` holds each text of the column, with the rows that have it.
        """
        lengths = [length for length in self._lengths["number"] if length >= _SURE_LENGTH]
        if not lengths:
            return set()
        copied: dict[_Value, set[int]] = defaultdict(set)
        for text, cell_rows in plain:
            for digits in re.findall(r"\d+", _without_measurements(text)):
                for length in lengths:
                    for start in range(len(digits) - length):
                        copied[_Value("number", digits[start : start + length])] |= cell_rows
        values = [self._compare(value, copied_in) for value, copied_in in copied.items()]
        return _beyond_chance(values, rows, common=True)

    def _values_in(self, text: str) -> Iterator[_Value]:
        """The parts of a cell that have the kind and the length of an identifier."""
        values = []
        if self._lengths["number"]:
            for number in _numbers_in(text):
                values.append(_Value("number", number))
                shorter = [digits for digits in self._lengths["ending"] if digits < len(number)]
                values += [_Value("ending", number[-digits:]) for digits in shorter]
        if self._lengths["name"]:
            values += [_Value("name", name) for name in _beside_digits(text)]
        if self._lengths["short"]:
            values += [_Value("short", word) for word in _short_words(text)]
        return (value for value in values if len(value.text) in self._lengths[value.kind])

    def _compare(self, value: _Value, copied_in: set[int]) -> _Comparison:
        coded = self._coded[value.kind, len(value.text)]
        if value.kind == "short":
            chance = max(_share_of_neighbours(value.text, coded), _LEAST_SHORT_CHANCE)
        else:
            chance = min(len(coded) / _possible_signs(value.text) ** len(value.text), 1)
        return _Comparison(copied_in, coded.get(value.text, set()), chance)


def _length_and_type(value: _Value) -> tuple[int, bool]:
    """Values that share these are about equally likely to match, and are judged together."""
    return len(value.text), value.text.isdigit()


def _matching_rows(values: list[_Comparison]) -> set[int]:
    return {row for value in values if value.coded_in for row in value.copied_in}


def _beyond_chance(values: list[_Comparison], rows: int, *, common: bool) -> set[int]:
    """The rows with matches that a column of unrelated values would hardly have.

    Of 1,000 coupons with seven digits, one often equals the end of one of 5,000 phone numbers.
    So where such values are common, they stop the file only if chance would give their matches
    less than once in 100,000 times. Where they are rare, as in remarks, once in 100 is enough.

    A coupon hardly ever equals a phone number of its own row, nor an age its own row's id. Those
    matches are also counted by themselves, and stop the file at once in 10,000 times.
    """
    matches = sum(bool(value.coded_in) for value in values)
    if _is_unlikely(matches, [value.chance for value in values], 1e-5 if common else 0.01):
        return _matching_rows(values)
    in_own_row = [value.copied_in & value.coded_in for value in values]
    chances = [_chance_in_own_row(value, rows) for value in values]
    if _is_unlikely(sum(map(bool, in_own_row)), chances, 1e-4):
        return set().union(*in_own_row)
    return set()


def _chance_in_own_row(value: _Comparison, rows: int) -> float:
    """The chance that a value matches, and that it then is in a row where it was coded."""
    pairs_of_rows = len(value.copied_in) * max(len(value.coded_in), 1)
    return value.chance * min(pairs_of_rows / rows, 1)


def _is_unlikely(matches: int, chances: list[float], limit: float) -> bool:
    """Whether the binomial chance of so many matches, or more, is under the limit."""
    return matches > 0 and bool(bdtrc(matches - 1, len(chances), fmean(chances)) < limit)


def _possible_signs(text: str) -> int:
    """How many signs each place could hold. A hexadecimal number has six letters, as in "3ada9"."""
    if text.isdigit():
        return 10
    return 6 if re.fullmatch("[a-f]+", text) else 26


def _share_of_neighbours(text: str, coded: Container[str]) -> float:
    """The chance that a short value is coded, judged from those that differ in one sign.

    Short identifiers are seldom spread evenly. With the ids 1 to 500, every age is an id. With
    100, 200 and so on, every round price is. So the place with the highest share counts.

    >>> _share_of_neighbours("34", {str(number) for number in range(1, 501)})
    1.0
    """
    shares = []
    for place, sign in enumerate(text):
        others = set(_alphabet(sign)) - {sign}
        shares.append(fmean(text[:place] + other + text[place + 1 :] in coded for other in others))
    return max(shares)


def _alphabet(sign: str) -> Iterable[str]:
    """The signs that could stand in the place of this one. Unicode keeps an alphabet together."""
    if sign.isascii():
        return string.digits if sign.isdigit() else string.ascii_lowercase
    return map(chr, range(ord(sign) - 13, ord(sign) + 14))


def _forms(identifier: str, phones: bool) -> Iterator[_Value]:
    """The values that match an identifier. Of two numbers, one must be there in full."""
    text = _plain(phone_text(identifier))
    if phones or _is_number(text):
        number = _significant("".join(re.findall(r"\d", text)))
        if len(number) < _FEWEST_DIGITS:
            yield _Value("short", number or "0")
            return
        yield _Value("ending", number)
        for digits in range(min(_FEWEST_LOCAL_DIGITS, len(number)), len(number) + 1):
            yield _Value("number", number[-digits:])
        return
    words = _words(_plain(identifier))
    if _is_short("".join(words)):
        yield _Value("short", "".join(words))
    else:
        yield from (_Value("name", "".join(order)) for order in _orders(words))


def _short_words(text: str) -> set[str]:
    """Each run of letters or of digits, and the whole cell, so that "M.L." is "ml"."""
    words = _words(_without_measurements(text))
    runs = re.findall(r"\d+|[^\d ]+", " ".join(words))
    return {run.lstrip("0") or "0" for run in [*runs, "".join(words)] if run.isalnum()}


def _beside_digits(text: str) -> set[str]:
    """What could be a name that touches a digit, as in "li.na85"."""
    words = " ".join(_words(_UUID_AS_A_WORD.sub(" ", text)))
    names = set()
    for before, after in pairwise(map(str.split, re.split(r"\d+", words))):
        for count in range(1, _MOST_WORDS_IN_ANY_ORDER + 1):
            names.update(["".join(before[-count:]), "".join(after[:count])])
    return names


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


def _is_short(name: str) -> bool:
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


def _without_measurements(text: str) -> str:
    """With a word in place of each date, time, GPS position and uuid."""
    return _DATE_OR_MEASUREMENT.sub(" masked ", _UUID_AS_A_WORD.sub(" masked ", text))


def _numbers_in(text: str) -> set[str]:
    """Each number that groups of digits in a row could be: "402 555-0111" is also "5550111"."""
    text = _SCIENTIFIC.sub(lambda number: f"{Decimal(number[0].replace(',', '.')):f}", text)
    text = _without_measurements(text)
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

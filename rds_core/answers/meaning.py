"""The one way to read an answer or a heading, whatever comes with its word.

Forms write "0. No", "Non / No" and "No, I do not agree" for one answer. So the number is dropped,
each language is read by itself, and a sentence is known by the word with which it opens.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from rds_core.answers.words import DOUBTFUL, EMPTY, pattern, words

Word = Literal["yes", "no", "positive", "negative"]
_WORDS: dict[str, Word] = {
    spelling: word for word in ("yes", "no", "positive", "negative") for spelling in words(word)
}
_LONGEST = 300  # letters. More is somebody's own story, and no answer from a list.
# "0. ", "(1) ", "2=", "b) " and "Q12a: " before a word; " (0)" and "=1" after one.
_NUMBER = r"-?\d+|[a-z]{1,2}\d[\d.]*[a-z]?|[a-z](?=[.)] )"
_NUMBER_BEFORE = re.compile(rf"^[(\[]?(?:{_NUMBER})[ .)\]=:_–-]+")
_NUMBER_AFTER = re.compile(r" ?(?:[(\[]-?\d+[)\]]|= ?-?\d+)$")
_BETWEEN_LANGUAGES = re.compile(r"[/|()\[\]\n]| [-–—] ")
_END_OF_CLAUSE = re.compile(r"[,;.:!]")


def without_number(text: str) -> str:
    """In lower case, and without the number of the answer or of the question.

    >>> [without_number(text) for text in ("0. No", "Yes (1)", "Q5: Age", "12")]
    ['no', 'yes', 'age', '12']
    """
    text = text.strip().casefold()
    rest = _NUMBER_AFTER.sub("", _NUMBER_BEFORE.sub("", text))
    return rest if rest[:1].isalpha() or rest[:1] in ("¿", "¡") else text


def wordings(text: str) -> list[str]:
    """What a text says in each of its languages, and in brackets.

    >>> wordings("2 - Non éligible / Not eligible")
    ['non éligible', 'not eligible']
    """
    parts = _BETWEEN_LANGUAGES.split(without_number(text[:_LONGEST]))
    return [without_number(part) for part in parts if part.strip()]


def openings(text: str) -> list[str]:
    """Each wording up to its first comma or stop. That is where an answer has its word."""
    return [_END_OF_CLAUSE.split(wording)[0].strip(" ¡") for wording in wordings(text)]


@lru_cache(4096)
def may_be_no_answer(answer: str) -> bool:
    """Often, but not always, written for no answer: worth a warning, and never dropped unasked.

    >>> [may_be_no_answer(x) for x in ("98. No sabe", "Refused (Amekataa)", "No, refused")]
    [True, True, False]
    """
    if DOUBTFUL.fullmatch(answer):
        return True
    said = [part for part in wordings(answer) if part[0].isalpha()]
    return any(map(DOUBTFUL.fullmatch, said)) and not any(map(_word_in, openings(answer)))


@lru_cache(4096)
def word_of(answer: str) -> Word | None:
    """The word that an answer says, or None if it says none of the four, or two of them.

    >>> [word_of(x) for x in ("1. Sí", "No, I do not agree", "HIV positive", "No sabe", "Yes/No")]
    ['yes', 'no', 'positive', None, None]
    """
    if whole := _WORDS.get(without_number(answer)):
        return whole
    if answer.casefold() in EMPTY or may_be_no_answer(answer):
        return None
    found = set(filter(None, map(_word_in, openings(answer))))
    return found.pop() if len(found) == 1 else None


def _word_in(opening: str) -> Word | None:
    """As a part of an answer, one letter or digit says nothing: "n/d" is no "n"."""
    for name in ("opens_with_a_word", "result_of_a_test"):
        if sentence := pattern(name).fullmatch(opening):
            opening = sentence["word"]
    return _WORDS.get(opening) if len(opening) > 1 else None


def is_yes(answer: object) -> bool:
    """Whether it says yes, or that a test was positive."""
    return word_of(str(answer)) in ("yes", "positive")


def is_no(answer: object) -> bool:
    """Whether it says no, or that a test was negative."""
    return word_of(str(answer)) in ("no", "negative")


def is_only_yes_or_no(answer: object) -> bool:
    """Whether it says nothing more, and so identifies nobody. "Yes, with my brother" says more."""
    parts = wordings(str(answer))
    return word_of(str(answer)) is not None and all(part.rstrip(".") in _WORDS for part in parts)


def answers_meant_by(typed: str, answers: Iterable[str]) -> list[str]:
    """Those that a user means by typing this. Failing the very text, "yes" also means "1. Yes".

    >>> answers_meant_by("yes", ["0. No", "1. Yes"]), answers_meant_by("1", ["Yes", "No"])
    (['1. Yes'], [])
    """
    answers, typed = list(answers), typed.strip().casefold()
    if same := [answer for answer in answers if answer.casefold() == typed]:
        return same
    return [answer for answer in answers if typed in [*wordings(answer), *openings(answer)]]


def all_say_the_opposite(answers: Iterable[str], typed: str) -> bool:
    """Whether all said yes to a "no", or the reverse. Then what was typed is no typing error."""
    given = set(answers)
    is_opposite = is_no if is_yes(typed) else is_yes
    return bool(given) and is_only_yes_or_no(typed) and all(map(is_opposite, given))

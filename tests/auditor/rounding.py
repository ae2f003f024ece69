"""A printed number, as all the values that would be printed so."""

import math
import re
from typing import NamedTuple

from auditor.markup import NotUnderstood

WHOLE = r"\d[\d,]*"
DECIMAL = r"\d+(?:\.\d+)?"


class Interval(NamedTuple):
    """Both ends belong to it."""

    low: float = -math.inf
    high: float = math.inf

    def within(self, other: "Interval") -> "Interval":
        """The values that both allow."""
        return Interval(max(self.low, other.low), min(self.high, other.high))

    def plus(self, other: "Interval") -> "Interval":
        """Every sum of a value of each."""
        return Interval(self.low + other.low, self.high + other.high)

    def negated(self) -> "Interval":
        """The same values with the other sign."""
        return Interval(-self.high, -self.low)


def count(text: str, rounded: bool) -> Interval:
    """Respondents, exact or to the nearest five. "5" is then 5 to 7, as 3 and 4 are "under 5"."""
    if text in ("under 5", "fewer than 5"):
        return Interval(0, 4)
    number = _whole(text)
    if not rounded:
        return Interval(number, number)
    if number == 0 or number % 5:
        raise NotUnderstood(f'The count "{text}" is not rounded as the page says.')
    return Interval(max(number - 2, 5), number + 2)


def share(text: str) -> Interval:
    """A percentage, as a share of 1. Only nobody is printed as 0%, and only everybody as 100%."""
    if text == "<1%":
        return Interval(0, 0.01)
    if text == ">99%":
        return Interval(0.99, 1)
    if not re.fullmatch(f"{DECIMAL}%", text):
        raise NotUnderstood(f'"{text}" is not a percentage.')
    percent = float(text[:-1])
    if percent in (0, 100):
        return Interval(percent / 100, percent / 100)
    return _hundredths(text[:-1])


def people(text: str, rounded: bool) -> Interval:
    """A whole number of people, with all its digits or with two significant figures."""
    number = _whole(text)
    unit = 10 ** max(len(str(number)) - 2, 0) if rounded else 1
    if number % unit:
        raise NotUnderstood(f'"{text}" people has more than two significant figures.')
    # Just below 1,000 the unit is ten times smaller, so 1,000 starts at 995 and not at 950.
    unit_below = unit / 10 if unit > 1 and number == 10 * unit else unit
    return Interval(number - unit_below / 2, number + unit / 2)


def difference(text: str) -> Interval:
    """Such as "15 points lower" or "−14.6 points", as a difference of shares of 1."""
    if text == "0 points":
        return _hundredths("0")
    if found := re.fullmatch(f"({DECIMAL}) points? (higher|lower)", text):
        size = _hundredths(found[1])
        return size if found[2] == "higher" else size.negated()
    if found := re.fullmatch(f"([+−])({DECIMAL}) points", text):
        size = _hundredths(found[2])
        return size if found[1] == "+" else size.negated()
    raise NotUnderstood(f'"{text}" is not a difference.')


def _whole(text: str) -> int:
    if not re.fullmatch(WHOLE, text):
        raise NotUnderstood(f'"{text}" is not a whole number.')
    return int(text.replace(",", ""))


def _hundredths(digits: str) -> Interval:
    half_a_unit = 0.5 / 10 ** len(digits.partition(".")[2])
    return Interval((float(digits) - half_a_unit) / 100, (float(digits) + half_a_unit) / 100)

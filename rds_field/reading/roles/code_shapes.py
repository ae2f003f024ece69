"""Which columns look alike enough to hold codes made in one way?

Own codes and contacts' codes come from one recipe, so they have one *shape*, such as "h and five
digits". The columns of one shape are a *family*. Only a sample of each column is looked at here.
Whether a family really holds codes is for ``code_search.py`` to say.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.numbers import blank

BETWEEN_CODES = re.compile(r"[;,|\s]+")
_STEM_AND_NUMBER = re.compile(r"(\D*)\d+")
_PLAIN_NUMBER = r"\d+"

_FEWEST_CODES = 10  # fewer values can be alike by accident
_LEAST_SHARE_DIFFERENT = 0.6  # codes seldom repeat within a column, and answers from a list do
_LEAST_SHARE_OF_SHAPE = 0.8  # leaves room for slips of typing, and for words such as "refused"
_LEAST_SHARE_OF_ONE_WIDTH = 0.95  # of h1 to h999, only nine in ten are "h and three digits"
_NARROWEST_WITHOUT_STEM = 4  # "any three letters or digits" would fit ordinary answers too
_MOST_COLUMNS = 120  # of one shape; more are answers to a long questionnaire

_SMALLEST_RANGE = 100  # numbers that stay below this are taken for ages, counts or scores
_MOST_ABOVE_RANGE = 1.2  # the largest number of a sample falls a little short of the true limit
_FOUR_STANDARD_DEVIATIONS = 1.2  # of a number drawn evenly from 0 to 1: 4 / √12, rounded up
_ERROR_OF_RANGE = 0.05  # the middle of a range that was taken from a sample is a little off too
_MOST_DIGITS = 300  # a float overflows a little beyond this


class Family(NamedTuple):
    """Columns of one shape. Plain numbers need more proof, since most answers are numbers too."""

    names: list[str]
    is_plain_numbers: bool


def families(table: Table, names: Sequence[str], known: list[str]) -> Iterator[Family]:
    """The families among these columns. If columns of codes are ``known``, only their family."""
    samples = {name: sample_of_codes(table.columns[name]) for name in [*known, *names]}
    for shape in _shapes(samples, known):
        # A column with few codes does not show its shape, but they fit that of the others.
        fitting = {
            name: sample
            for name, sample in samples.items()
            if name in known or _fits(shape, sample)
        }
        is_plain_numbers = shape == _PLAIN_NUMBER
        members = _of_one_range(fitting, known) if is_plain_numbers else list(fitting)
        if len(members) <= _MOST_COLUMNS:
            yield Family(members, is_plain_numbers)


def sample_of_codes(cells: Texts, most: int = 60) -> list[str]:
    """The codes in a column's first ``most`` filled cells, in lower case.

    Cells may hold long lists, so no more than two and a half codes are taken for each cell.
    """
    filled = blank(cells[cells.astype(bool)][:most])
    codes = BETWEEN_CODES.split(" ".join(filled).casefold())
    return [code for code in codes[: most * 5 // 2] if code]


def _shapes(samples: dict[str, list[str]], known: list[str]) -> list[str]:
    """Each shape to try, once, in the order of the columns."""
    shapes = [_shape(samples[name]) for name in known[:1] or samples]
    return [shape for shape in dict.fromkeys(shapes) if shape]


def _fits(shape: str, sample: list[str]) -> bool:
    """Whether most of a column's values have this shape. An empty column has none."""
    matches = re.compile(shape).fullmatch
    count = sum(bool(matches(code)) for code in sample)
    return count / max(len(sample), 1) >= _LEAST_SHARE_OF_SHAPE


def _shape(sample: list[str]) -> str | None:
    """A pattern for a column's values, if they are varied enough and alike enough to be codes.

    h0412 and h9730 are "h and four digits". h7 and h412 are "h and a number". 9f3a and c01b are
    "four letters or digits". Names, which differ in length and end in no number, have no shape.
    """
    codes = [code for code in sample if code.isalnum()]
    if len(codes) < _FEWEST_CODES or len(set(codes)) < _LEAST_SHARE_DIFFERENT * len(codes):
        return None
    stem = _common_stem(codes)
    width = _common_width(codes)
    if stem and width:
        return rf"{stem}\d{{{width - len(stem)}}}"
    if stem is not None:  # plain numbers have any width, since a spreadsheet drops leading zeros
        return rf"{stem}\d+"
    if width and width >= _NARROWEST_WITHOUT_STEM:
        return rf"[^\W_]{{{width}}}"
    return None


def _common_stem(codes: list[str]) -> str | None:
    """What stands before the number in most codes: "h" for h0412, and "" for plain numbers."""
    matches = map(_STEM_AND_NUMBER.fullmatch, codes)
    stem, count = Counter(match[1] if match else None for match in matches).most_common(1)[0]
    return stem if count >= _LEAST_SHARE_OF_SHAPE * len(codes) else None


def _common_width(codes: list[str]) -> int | None:
    """The length of nearly all the codes, if they have one."""
    width, count = Counter(map(len, codes)).most_common(1)[0]
    return width if count >= _LEAST_SHARE_OF_ONE_WIDTH * len(codes) else None


def _of_one_range(samples: dict[str, list[str]], known: list[str]) -> list[str]:
    """The largest set of these columns whose numbers are spread evenly from 0 to one limit.

    Codes are drawn evenly from 0 to the hash size, so their mean lies near half of it: by chance,
    hardly ever more than four standard errors away. Years of birth lie near their top, and incomes
    near their bottom. Each column's largest number is tried as the limit.
    """
    numbers = list(map(_numbers, samples.values()))
    count = np.array(list(map(len, numbers)))
    largest = np.array(list(map(max, numbers)))
    mean = np.array(list(map(sum, numbers))) / count
    tolerance = _ERROR_OF_RANGE + _FOUR_STANDARD_DEVIATIONS / count**0.5
    best = np.zeros(len(samples), bool)
    for limit in largest[(count >= _FEWEST_CODES) & (largest >= _SMALLEST_RANGE)]:
        is_even = (largest <= _MOST_ABOVE_RANGE * limit) & (abs(mean / limit - 0.5) < tolerance)
        suits_the_known = not known or is_even[0]  # a known column comes first
        if suits_the_known and is_even.sum() > best.sum():
            best = is_even
    return [name for name, chosen in zip(samples, best, strict=True) if chosen or name in known]


def _numbers(codes: list[str]) -> list[float]:
    """The codes that are numbers, or a single 0, so that each column has a mean and a largest."""
    return [float(code[:_MOST_DIGITS]) for code in codes if code.isdecimal()] or [0]

"""Own codes and contact lists, from many columns, one delimited column or a second table."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from rds_core.compiled import Ints
from rds_core.errors import InputError
from rds_core.options import option
from rds_core.survey import MISSING
from rds_core.words import NO_ANSWER
from rds_field.formats.table import Texts
from rds_field.messages import FieldNote
from rds_field.reading.code_spelling import number_codes
from rds_field.reading.findings import Findings
from rds_field.reading.numbers import blank

_ROUNDED = re.compile(r"\d,\d+E[+-]\d+")  # its comma is a decimal mark


class Codes(NamedTuple):
    """Numbered codes: respondent ``reporter[k]`` listed ``contact[k]``, written ``text[code]``.

    ``of_recruiter`` is the code that each respondent gave for their recruiter. It is no contact.
    """

    own: Ints
    of_recruiter: Ints
    reporter: Ints
    contact: Ints
    text: Texts

    @property
    def listed(self) -> Ints:
        """The length of each respondent's list."""
        return np.bincount(self.reporter, minlength=len(self.own))

    @property
    def held(self) -> Ints:
        """The number of respondents whose own code each code is."""
        return np.bincount(self.own[self.own != MISSING], minlength=len(self.text))

    def take(self, respondents: Ints) -> "Codes":
        """The codes of these respondents, in this order."""
        place = np.full(len(self.own), MISSING)
        place[respondents] = np.arange(len(respondents))
        reporter = place[self.reporter]
        kept = np.argsort(reporter, kind="stable")[(reporter == MISSING).sum() :]
        own, of_recruiter = self.own[respondents], self.of_recruiter[respondents]
        return Codes(own, of_recruiter, reporter[kept], self.contact[kept], self.text)


def read_codes(
    own: Texts,
    of_recruiter: Sequence[Texts],
    columns: Sequence[Texts],
    reporter: Ints,
    missing: Collection[str],
    found: Findings,
) -> Codes:
    """Number the codes. Row ``k`` of ``columns`` was reported by respondent ``reporter[k]``.

    ``of_recruiter`` holds the column of recruiters' codes, if the file has one.
    """
    # A message may quote a code with the zeros that were put back in front of it.
    markers = NO_ANSWER | {*missing, *(code.lstrip("0") for code in missing if code.isdecimal())}
    written, own = own, blank(own, markers)
    if not (given := np.flatnonzero(own != "")).size:
        raise InputError(
            f"The column of own codes is empty. Name the right one with {option('code_column')}, "
            f"or give {option('code_column', 'none')} to read the survey without codes."
        )
    found.each("missing_code", own == "", "the respondent's own code is missing.")
    if "NA" in written and all(len(code) == 2 and code.isalpha() for code in own[given]):
        found.warnings.append(FieldNote("code_like_missing"))

    cells = np.column_stack([blank(column, markers) for column in columns])
    rows, places = np.nonzero((cells != "") & (reporter != MISSING)[:, None])
    texts, reporter = cells[rows, places], reporter[rows]
    if len(columns) == 1 or re.search(r"[;|\n\r]", "".join(texts.tolist())):
        lists = _split_lists(texts, own, markers, ";,|/\n\r\t " if len(columns) == 1 else ";|\n\r")
        texts = blank(np.array([code for codes in lists for code in codes], object), markers)
        reporter = np.repeat(reporter, [len(codes) for codes in lists])[texts != ""]
        texts = texts[texts != ""]

    answers = blank(of_recruiter[0], markers) if of_recruiter else np.zeros(0, object)
    answered = np.flatnonzero(answers != "")
    everything = np.concatenate([own[given], texts, answers[answered]])
    owner = np.concatenate([given, reporter, answered])
    numbers, text = number_codes(everything, owner, len(given), found)
    code, theirs = np.full((2, len(own)), MISSING)
    code[given], contact, theirs[answered] = np.split(numbers, np.cumsum([len(given), len(texts)]))
    codes = Codes(code, theirs, reporter, contact, text)
    if len(columns) == 1 and _looks_like_counts(codes):
        found.warnings.append(FieldNote("counts_for_codes"))
    elif _respondents_go_unnamed(codes):
        found.warnings.append(FieldNote("respondents_unnamed"))
    return codes


def _split_lists(
    cells: Texts, own: Texts, markers: Collection[str], separators: str
) -> list[list[str]]:
    """Split at these separators, but not at one that is part of own codes."""
    codes = [code for code in own if code]
    marks = [m for m in separators if sum(m in code for code in codes) <= len(codes) / 10]
    strong = _delimiter([mark for mark in marks if mark not in " /"])
    weak = _delimiter([mark for mark in marks if mark in " /"])
    width, count = Counter(sum(map(str.isalnum, code)) for code in codes[:2000]).most_common(1)[0]
    fixed = count >= 0.95 * len(codes[:2000])

    def codes_in(piece: str) -> list[str]:
        """A few may write a space or a slash within a code, as in "PK 490"."""
        parts = weak.split(piece)
        if len(parts) == 1 or max(map(len, parts)) >= width:
            return parts
        letters_first = parts[0].isalpha() and piece[len(parts[0]) :].strip(" /").isdecimal()
        whole = sum(map(str.isalnum, piece)) == width if fixed else letters_first
        return [piece] if whole and not all(x.casefold() in markers for x in parts) else parts

    brackets = re.compile(r"^(c?\(|[\[{])(.*)[\])}]$", re.S)  # as R and Python print lists
    lists = []
    for cell in cells:
        cell = re.sub(r"(?i)#?\bn/a\b", "NA", brackets.sub(r"\2", cell))
        pieces = [cell] if _ROUNDED.fullmatch(cell) else strong.split(cell)
        lists.append([code.strip(" '\"") for piece in pieces for code in codes_in(piece.strip())])
    return lists


def _delimiter(marks: list[str]) -> re.Pattern[str]:
    return re.compile(f"[{re.escape(''.join(marks))}]+" if marks else "$^")


def _looks_like_counts(codes: Codes) -> bool:
    named = codes.text[codes.contact]
    small = all(text.isdecimal() and len(text.lstrip("0")) < 3 for text in named)
    return len(named) >= 20 and small and codes.listed.max() == 1


def _respondents_go_unnamed(codes: Codes) -> bool:
    """Whether respondents are named far less often than contacts are named a second time.

    Both come from the same network, so in a sound survey the two shares are of one order.
    """
    span = len(codes.text)
    reports = np.sort(codes.reporter * span + codes.contact)  # quicker than np.unique's hashing
    namers = np.bincount(reports[np.diff(reports, prepend=-1) > 0] % span, minlength=span)
    own = codes.own[codes.own != MISSING]
    expected = len(own) * (namers > 1).sum() / max((namers > 0).sum(), 1)
    return bool(min(expected, (namers > 1).sum()) >= 15 and (namers[own] > 0).sum() < expected / 4)

"""Own codes and contact lists, from many columns, one delimited column or a second table."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from rds_core.answers.words import NO_ANSWER
from rds_core.support.arrays import Bools, Ints
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Texts
from rds_field.reading.cells.numbers import blank
from rds_field.reading.codes.code_spelling import number_codes
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote

_ROUNDED = re.compile(r"\d,\d+E[+-]\d+")  # its comma is a decimal mark


class Codes(NamedTuple):
    """Numbered codes: respondent ``reporter[k]`` listed ``contact[k]``, written ``text[code]``.

    ``of_recruiter`` is the code that each respondent gave for their recruiter. It is no contact.
    ``column[k]`` is the place of the contact's column among those read. ``is_free[k]`` is False for
    the reporter's own recruiter or recruit. ``compared`` is ``text`` as it is compared.
    """

    own: Ints
    of_recruiter: Ints
    reporter: Ints
    contact: Ints
    column: Ints
    is_free: Bools
    text: Texts
    compared: Texts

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
        kept = np.flatnonzero(reporter != MISSING)
        kept = kept[np.argsort(reporter[kept], kind="stable")]
        moved = self._replace(reporter=reporter)._with_contacts(kept)
        return moved._replace(
            own=self.own[respondents], of_recruiter=self.of_recruiter[respondents]
        )

    def renumbered(self) -> "Codes":
        """With numbers only for the codes that are given. Those of a site are few of the file's."""
        is_given = np.zeros(len(self.text) + 1, bool)  # the last place is that of a missing code
        for each in (self.own, self.of_recruiter, self.contact):
            is_given[each] = True
        number = np.append(is_given[:-1].cumsum() - 1, MISSING)
        return self._replace(
            own=number[self.own],
            of_recruiter=number[self.of_recruiter],
            contact=number[self.contact],
            text=self.text[is_given[:-1]],
            compared=self.compared[is_given[:-1]],
        )

    def free_ends(self) -> "Codes":
        """Without the contacts who are the reporter's own recruiter or recruits."""
        return self._with_contacts(self.is_free)

    def _with_contacts(self, kept: Ints | Bools) -> "Codes":
        return self._replace(
            reporter=self.reporter[kept],
            contact=self.contact[kept],
            column=self.column[kept],
            is_free=self.is_free[kept],
        )


def read_codes(
    own: Texts,
    of_recruiter: Sequence[Texts],
    columns: Sequence[Texts],
    reporter: Ints,
    missing: Collection[str],
    found: ReadingLog,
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
        lengths = [len(codes) for codes in lists]
        reporter = np.repeat(reporter, lengths)[texts != ""]
        places = np.repeat(places, lengths)[texts != ""]
        texts = texts[texts != ""]

    answers = blank(of_recruiter[0], markers) if of_recruiter else np.zeros(0, object)
    answered = np.flatnonzero(answers != "")
    everything = np.concatenate([own[given], texts, answers[answered]])
    owner = np.concatenate([given, reporter, answered])
    numbers, text, compared = number_codes(everything, owner, len(given), found)
    code, theirs = np.full((2, len(own)), MISSING)
    code[given], contact, theirs[answered] = np.split(numbers, np.cumsum([len(given), len(texts)]))
    codes = Codes(
        code, theirs, reporter, contact, places, np.ones(len(contact), bool), text, compared
    )
    if len(columns) == 1 and _looks_like_counts(codes):
        found.warnings.append(FieldNote("counts_for_codes"))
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

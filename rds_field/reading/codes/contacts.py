"""Own codes and contact lists, from many columns, one delimited column or a second table."""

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
from rds_field.reading.codes.lists import ANY_SEPARATOR, SURE_SEPARATORS, split_lists
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote

_ENOUGH_COUNTS = 20  # fewer small numbers may well be the codes of a small trial


class Codes(NamedTuple):
    """Numbered codes: respondent ``reporter[k]`` listed ``contact[k]``, written ``text[code]``.

    ``of_recruiter`` is the code that each respondent gave for their recruiter. It is no contact.
    ``column[k]`` is the place of the contact's column among those read. ``is_free[k]`` is False for
    the reporter's own recruiter or recruit. ``compared`` is ``text`` as it is compared.

    If two respondents have the codes AB and CD, and the second lists AB and EF, then ``text`` is
    [AB, CD, EF], ``own`` is [0, 1], ``reporter`` is [1, 1] and ``contact`` is [0, 2].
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
    own = _own_codes(own, markers, found)
    contacts = _contacts(columns, reporter, own, markers)
    answers = blank(of_recruiter[0], markers) if of_recruiter else np.zeros(0, object)

    # All three kinds are numbered together, so that a code has one number wherever it stands.
    with_own = np.flatnonzero(own != "")
    answered = np.flatnonzero(answers != "")
    texts = np.concatenate([own[with_own], contacts.text, answers[answered]])
    owner = np.concatenate([with_own, contacts.reporter, answered])
    numbers, text, compared = number_codes(texts, owner, len(with_own), found)
    ends = np.cumsum([len(with_own), len(contacts.text)])
    own_numbers, contact_numbers, recruiter_numbers = np.split(numbers, ends)
    codes = Codes(
        own=_spread(own_numbers, with_own, len(own)),
        of_recruiter=_spread(recruiter_numbers, answered, len(own)),
        reporter=contacts.reporter,
        contact=contact_numbers,
        column=contacts.column,
        is_free=np.ones(len(contact_numbers), bool),
        text=text,
        compared=compared,
    )
    if len(columns) == 1 and _looks_like_counts(codes):
        found.warnings.append(FieldNote("counts_for_codes"))
    return codes


def _own_codes(written: Texts, markers: Collection[str], found: ReadingLog) -> Texts:
    """The own codes, with "" for a missing one. Among codes of two letters, NA may be real."""
    own = blank(written, markers)
    missing = own == ""
    if missing.all():
        raise InputError(
            f"The column of own codes is empty. Name the right one with {option('code_column')}, "
            f"or give {option('code_column', 'none')} to read the survey without codes."
        )
    found.each("missing_code", missing, "the respondent's own code is missing.")
    if "NA" in written and all(len(code) == 2 and code.isalpha() for code in own[~missing]):
        found.warnings.append(FieldNote("code_like_missing"))
    return own


class _Contacts(NamedTuple):
    """For each contact that was listed: the code as written, who listed it, and in which column."""

    text: Texts
    reporter: Ints
    column: Ints


def _contacts(
    columns: Sequence[Texts], reporter: Ints, own: Texts, markers: Collection[str]
) -> _Contacts:
    """Every contact in these columns, row by row. A cell may hold one, none or a list."""
    cells = np.column_stack([blank(column, markers) for column in columns])
    rows, places = np.nonzero((cells != "") & (reporter != MISSING)[:, None])
    texts = cells[rows, places]
    if len(columns) > 1 and not _has_lists(texts):
        return _Contacts(texts, reporter[rows], places)
    separators = ANY_SEPARATOR if len(columns) == 1 else SURE_SEPARATORS
    lists = split_lists(texts, own, markers, separators)
    texts = blank(np.array([code for codes in lists for code in codes], object), markers)
    given = texts != ""
    cell = np.repeat(np.arange(len(lists)), list(map(len, lists)))[given]
    return _Contacts(texts[given], reporter[rows[cell]], places[cell])


def _has_lists(cells: Texts) -> bool:
    text = "".join(cells.tolist())
    return any(separator in text for separator in SURE_SEPARATORS)


def _spread(numbers: Ints, positions: Ints, respondents: int) -> Ints:
    """A number for every respondent: these at their positions, and MISSING for the others."""
    spread = np.full(respondents, MISSING)
    spread[positions] = numbers
    return spread


def _looks_like_counts(codes: Codes) -> bool:
    """Whether each list is one number below 100: how many contacts there are, and not who."""
    named = codes.text[codes.contact]
    small = all(text.isdecimal() and len(text.lstrip("0")) <= 2 for text in named)
    return len(named) >= _ENOUGH_COUNTS and small and codes.listed.max() == 1

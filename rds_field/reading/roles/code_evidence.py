"""What the codes show, if one column is taken for the own code and the others for the contacts.

These functions only count and compare. ``code_search.py`` decides what is enough.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_core.support.counting import recruitment_ties
from rds_core.survey import MISSING
from rds_field.formats.table import Texts
from rds_field.reading.cells.numbers import blank
from rds_field.reading.roles.code_shapes import BETWEEN_CODES

_FEWEST_REPEATS_OF_A_COPY = 2
_FEWEST_SHORT_LISTS = 5
_FEWEST_EXPECTED_TO_JUDGE = 8


@dataclass(frozen=True, eq=False)
class CodeColumn:
    """A column's codes, each with its row. A row occurs several times if its cell is a list."""

    name: str
    rows: list[int]
    codes: list[str]
    filled_rows: frozenset[int]

    @classmethod
    def read(cls, name: str, cells: Texts) -> "CodeColumn":
        """Case and leading zeros are dropped, since a spreadsheet may change them."""
        entries = [
            (row, code.lstrip("0") or "0")
            for row, cell in enumerate(blank(cells))
            for code in BETWEEN_CODES.split(cell.casefold())
            if code
        ]
        rows = [row for row, _ in entries]
        return cls(name, rows, [code for _, code in entries], frozenset(rows))

    def entries(self) -> "zip[tuple[int, str]]":
        """Each row with one of its codes."""
        return zip(self.rows, self.codes, strict=True)


@dataclass(frozen=True)
class Trial:
    """One column, tried as the own code.

    Attributes:
        contacts: The rest of the family, without any copy of the own code.
        confirmed_ties: How often somebody lists a person who lists them too, or their recruiter.
            Ties are mutual, so the true own code gives many. Any other column gives them only by
            accident. Two people who list each other count twice.
        recurrences: How often a listed code is an own code or was listed before. A recruiter who
            lists their own recruit is not counted, since coupons recur in just that way.
    """

    own: CodeColumn
    contacts: list[CodeColumn]
    confirmed_ties: int
    recurrences: int


def try_as_own_code(own: CodeColumn, family: list[CodeColumn], recruiter: Ints) -> Trial:
    """Count what speaks for this column of the family."""
    contacts = _without_copies(own, family)
    code_of = dict(own.entries())
    listed = [entry for column in contacts for entry in column.entries()]
    recruit_and_recruiter = {
        (code_of.get(row), code_of.get(recruiters_row))
        for row, recruiters_row in enumerate(recruiter.tolist())
        if recruiters_row != MISSING
    }
    ties = {(code_of[row], code) for row, code in listed if row in code_of}
    confirmed_ties = _count_mutual(ties) + len(ties & recruit_and_recruiter)
    named = [code for row, code in listed if (code, code_of.get(row)) not in recruit_and_recruiter]
    new_codes = set(named) - set(own.codes)
    return Trial(own, contacts, confirmed_ties, recurrences=len(named) - len(new_codes))


def _count_mutual(ties: set[tuple[str, str]]) -> int:
    return sum(one != other and (other, one) in ties for one, other in ties)


def _without_copies(own: CodeColumn, family: list[CodeColumn]) -> list[CodeColumn]:
    """The other columns, but for any that repeats the own code, as "type the code again" does.

    A contact has the respondent's own code only by accident. A copy has it in half of its cells or
    more, however many slips there are. One cell alone proves nothing.
    """
    own_entries = set(own.entries())

    def is_copy(column: CodeColumn) -> bool:
        repeats = len(own_entries.intersection(column.entries()))
        return repeats >= max(len(column.rows) / 2, _FEWEST_REPEATS_OF_A_COPY)

    return [column for column in family if column is not own and not is_copy(column)]


def is_filled_like_a_list(trial: Trial) -> bool:
    """Whether the own code is the fullest column, and the contacts are filled in turn.

    Nobody has a third contact without a second, or a contact without an own code. Answers to
    separate questions have their gaps in separate rows.
    """
    filled = sorted((column.filled_rows for column in trial.contacts), key=len)
    is_in_turn = all(fewer <= more for fewer, more in pairwise(filled))
    return is_in_turn and all(rows < trial.own.filled_rows for rows in filled)


def list_lengths(trial: Trial, respondents: int) -> Ints:
    """How many contacts each respondent lists."""
    rows = [row for column in trial.contacts for row in column.rows]
    return np.bincount(rows, minlength=respondents)


def lengths_follow_degrees(lengths: Ints, recruiter: Ints, degree: Floats) -> bool:
    """Whether every list is as long as the degree says, up to the number of places for it.

    A study may leave the recruiter, the recruits or both out of the lists, so each way is tried.
    Columns that are simply full would pass wherever the degrees are high. So some lists must be
    short, and five lists that stop just at the degree are hardly an accident.
    """
    has_degree = ~np.isnan(degree)
    places = lengths.max()
    both = recruitment_ties(recruiter)
    the_recruiter = recruiter != MISSING
    the_recruits = both - the_recruiter
    for left_out in (0, both, the_recruiter, the_recruits):
        if (lengths == np.minimum(degree - left_out, places))[has_degree].all():
            return bool((lengths[has_degree] < places).sum() >= _FEWEST_SHORT_LISTS)
    return False


def all_columns_recur(trial: Trial) -> bool:
    """Whether no column's codes recur less than half as often as those of all the contacts do.

    A first contact is as likely to be known to others as a fifth. A specimen number of the same
    shape never recurs. A column in which fewer than 8 recurrences are expected is not judged,
    because chance alone would too often halve so small a count.
    """
    times_seen = Counter(code for column in (trial.own, *trial.contacts) for code in column.codes)
    seen = np.array(
        [sum(times_seen[code] > 1 for code in column.codes) for column in trial.contacts]
    )
    sizes = np.array([len(column.codes) for column in trial.contacts])
    expected = seen.sum() / sizes.sum() * sizes
    return bool(((seen >= expected / 2) | (expected < _FEWEST_EXPECTED_TO_JUDGE)).all())

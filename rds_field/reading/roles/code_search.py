"""Finding the columns of own codes and of contacts' codes, by what they hold.

Each family of columns of one shape (``code_shapes.py``) is asked four questions:

1. Could these be codes at all? ``_could_be_codes``, and later ``_recur_like_codes``.
2. Which column is likeliest to be the own code? ``_best_first``.
3. Is that beyond doubt? ``_own_code_is_clear``.
4. Are all the other columns contacts? ``_contacts_are_clear``.

A "no" to the first drops the family in silence. A "no" to the third or the fourth gives a proposal
that is not sure: its columns are named to the user, and are not used.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_field.formats.table import Table
from rds_field.reading.headings.meanings import Roles
from rds_field.reading.roles.code_evidence import (
    CodeColumn,
    Trial,
    all_columns_recur,
    is_filled_like_a_list,
    lengths_follow_degrees,
    list_lengths,
    try_as_own_code,
)
from rds_field.reading.roles.code_shapes import families

# Each limit is explained in the function that uses it.
_FEWEST_ROWS = 10  # in fewer, nothing recurs often enough to tell
_LEAST_SHARE_WITH_OWN_CODE = 0.8
_MOST_CODES_PER_PERSON_KNOWN = 2
_MOST_FULL_COLUMNS_OF_NUMBERS = 12
_MOST_REPEATS_PER_VALUE = 3
_ENOUGH_DIFFERENT_VALUES = 30
_SHARE_THAT_IS_EVERYBODY = 0.95
_FEWEST_RECURRENCES = 3
_FEWEST_CONFIRMED_TIES = 4
_LEAD_OVER_RUNNER_UP = 3
_MOST_SHARE_OF_LONG_LISTS = 0.1
_MOST_LOOK_UPS = 2_000_000  # beyond this, asking the user is quicker than trying every column


class Proposal(NamedTuple):
    """Columns that look like codes, and whether the contents leave no doubt of their roles."""

    roles: Roles
    sure: bool


class _Case(NamedTuple):
    """A family of columns, and what else is known of the survey."""

    columns: list[CodeColumn]
    is_plain_numbers: bool
    known: Roles
    recruiter: Ints
    degree: Floats

    @property
    def respondents(self) -> int:
        return len(self.recruiter)

    @property
    def number_of_codes(self) -> int:
        return sum(len(column.codes) for column in self.columns)


def find_codes(
    table: Table, names: Sequence[str], known: Roles, recruiter: Ints, degree: Floats
) -> Proposal | None:
    """The own code and the contacts among these columns. ``known`` has at most one of the roles."""
    if len(table.rows) < _FEWEST_ROWS:
        return None
    known_names = [name for names_of_role in known.values() for name in names_of_role]
    proposals = []
    for family in families(table, names, known_names):
        columns = [CodeColumn.read(name, table.columns[name]) for name in family.names]
        if proposal := _propose(_Case(columns, family.is_plain_numbers, known, recruiter, degree)):
            proposals.append(proposal)
    return _one_of(proposals)


def _one_of(proposals: list[Proposal]) -> Proposal | None:
    """The proposal to pass on. If two are sure and differ, as with two keys, the user must say."""
    sure = [proposal for proposal in proposals if proposal.sure]
    if not sure:
        return proposals[0] if proposals else None
    return Proposal(sure[0].roles, sure=all(proposal == sure[0] for proposal in sure))


def _propose(case: _Case) -> Proposal | None:
    """Put the four questions to one family."""
    candidates = [column for column in case.columns if _could_be_own_code(column, case)]
    if not _could_be_codes(case, candidates):
        return None
    if len(candidates) * case.number_of_codes > _MOST_LOOK_UPS:
        return _proposal(case.columns[0], case.columns[1:], sure=False)
    best, *others = _best_first(candidates, case)
    runner_up = _ties_of_runner_up(best, others)
    best = _with_known_contacts(best, case.known)
    if not _recur_like_codes(best, runner_up, case):
        return None
    is_clear = _own_code_is_clear(best, runner_up, len(candidates), case)
    return _proposal(best.own, best.contacts, sure=is_clear and _contacts_are_clear(best, case))


def _proposal(own: CodeColumn, contacts: list[CodeColumn], sure: bool) -> Proposal:
    return Proposal({"code": [own.name], "contacts": [column.name for column in contacts]}, sure)


# 1. Could these be codes at all? ------------------------------------------------------------------


def _could_be_own_code(column: CodeColumn, case: _Case) -> bool:
    """Whether a column has one code a cell, in four rows of five. Some people have no phone."""
    if column.name in case.known.get("contacts", ()):
        return False
    if "code" in case.known:
        return column.name in case.known["code"]
    has_one_a_cell = len(column.codes) == len(column.filled_rows)
    return has_one_a_cell and len(column.codes) >= _LEAST_SHARE_WITH_OWN_CODE * case.respondents


def _could_be_codes(case: _Case, candidates: list[CodeColumn]) -> bool:
    """The quick tests. A heading that gave one of the roles spares the family the last three."""
    if not candidates or len(case.columns) < 2 or _outnumber_the_degrees(case):
        return False
    if case.known:
        return True
    # So many full columns of numbers are a battery of measurements, such as laboratory results.
    if case.is_plain_numbers and len(candidates) > _MOST_FULL_COLUMNS_OF_NUMBERS:
        return False
    return all(map(_is_varied, case.columns)) and not _name_only_respondents(case.columns)


def _outnumber_the_degrees(case: _Case) -> bool:
    """Whether there are far more values than the respondents and the people whom they know.

    Lists cannot be longer than the degrees allow, but answers of one shape can fill any number of
    columns. Twice as many are let through, since degrees are rough and some are missing.
    """
    people = np.nansum(case.degree) + case.respondents
    return bool(case.number_of_codes > _MOST_CODES_PER_PERSON_KNOWN * people)


def _is_varied(column: CodeColumn) -> bool:
    """Whether a column names many people. One with the id of each row's seed names only a few.

    In a large survey of a small population true codes repeat too, so 30 different ones are enough.
    """
    enough = min(len(column.codes) / _MOST_REPEATS_PER_VALUE, _ENOUGH_DIFFERENT_VALUES)
    return len(set(column.codes)) >= enough


def _name_only_respondents(columns: list[CodeColumn]) -> bool:
    """Whether one column holds nearly every value, as "id" does beside "id of best friend".

    True lists also name many people who never took part. The last 5% allow for mistyped ids.
    """
    values = [set(column.codes) for column in columns]
    return max(map(len, values)) >= _SHARE_THAT_IS_EVERYBODY * len(set().union(*values))


def _recur_like_codes(best: Trial, runner_up: int, case: _Case) -> bool:
    """Whether values recur between respondents, and for a better reason than chance.

    Coupons and specimen numbers are also of one shape, but recur only by a slip or two. Plain
    numbers, such as three amounts of money, do recur by chance. So without a heading they must
    also be as many as the degrees say, or show people who list each other.
    """
    if not best.contacts or best.recurrences < _FEWEST_RECURRENCES:
        return False
    if case.known or not case.is_plain_numbers:
        return True
    lengths = list_lengths(best, case.respondents)
    return _leads_by_far(best, runner_up) or lengths_follow_degrees(
        lengths, case.recruiter, case.degree
    )


# 2. Which column is likeliest to be the own code? -------------------------------------------------


def _best_first(candidates: list[CodeColumn], case: _Case) -> list[Trial]:
    """Try each candidate. Most confirmed ties wins, then the fullest, then the first."""
    trials = [try_as_own_code(own, case.columns, case.recruiter) for own in candidates]
    return sorted(trials, key=lambda trial: (-trial.confirmed_ties, -len(trial.own.filled_rows)))


def _ties_of_runner_up(best: Trial, others: list[Trial]) -> int:
    """The confirmed ties of the next best column that is no copy. They show what chance gives."""
    return max((other.confirmed_ties for other in others if other.own in best.contacts), default=0)


def _with_known_contacts(trial: Trial, known: Roles) -> Trial:
    """Where the contacts' columns are known, no others are added to them."""
    if "contacts" not in known:
        return trial
    contacts = [column for column in trial.contacts if column.name in known["contacts"]]
    return Trial(trial.own, contacts, trial.confirmed_ties, trial.recurrences)


# 3. Is the own code beyond doubt? -----------------------------------------------------------------


def _own_code_is_clear(best: Trial, runner_up: int, candidates: int, case: _Case) -> bool:
    """Whether a heading, the ties or the gaps in the columns single out the own code.

    The gaps decide in a small sample of a large population, where nobody lists another respondent
    who lists them too. For example, v1 is full, and v2 to v6 are each emptier than the one before.
    """
    if "code" in case.known or _leads_by_far(best, runner_up):
        return True
    is_like_a_list = is_filled_like_a_list(best)
    if candidates == 1:
        return is_like_a_list or "contacts" in case.known or len(best.contacts) == 1
    # A first contact is nearly always given too. Then only a column without any gap is believed.
    has_no_gap = len(best.own.filled_rows) == case.respondents
    return is_like_a_list and has_no_gap and best.confirmed_ties >= runner_up


def _leads_by_far(best: Trial, runner_up: int) -> bool:
    """Whether the best column has far more confirmed ties than chance gives.

    A column of contacts, taken for the own code, gets a few where friends share friends or two
    people share a code. The runner-up shows how many that is in this file, and the best must have
    three times as many. It must have 4 more besides, which is two pairs who list each other,
    because one pair against none may be luck. So 40 against 5 decides, and 10 against 3 does not.
    """
    return best.confirmed_ties >= _FEWEST_CONFIRMED_TIES + _LEAD_OVER_RUNNER_UP * runner_up


# 4. Are all the other columns contacts? -----------------------------------------------------------


def _contacts_are_clear(best: Trial, case: _Case) -> bool:
    """Whether no stranger of the same shape, such as a specimen number, is among the contacts.

    It would add codes that can never match, and so make the population seem larger. Lists that
    follow the degrees exactly rule it out. Otherwise plain numbers are never sure. Other codes are,
    if every column recurs and few lists are longer than the degree: a tenth may be, since people
    who give a rough degree sometimes think of more names afterwards.
    """
    if "contacts" in case.known:
        return True
    lengths = list_lengths(best, case.respondents)
    if lengths_follow_degrees(lengths, case.recruiter, case.degree):
        return True
    if case.is_plain_numbers:
        return False
    share_too_long = (lengths > case.degree).mean()
    return bool(share_too_long < _MOST_SHARE_OF_LONG_LISTS) and all_columns_recur(best)

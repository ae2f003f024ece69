"""Finding the columns of own codes and of contacts' codes, by what they hold.

Codes are columns of one shape whose values recur between respondents. The own code is the one by
which people who name each other are known.

Failing that, it is the fullest. Codes that are plain numbers are believed only if every list is as
long as the degree says.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_core.support.counting import recruitment_ties
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.numbers import blank
from rds_field.reading.headings.columns import Roles

_BETWEEN = re.compile(r"[;,|\s]+")
_NUMBERED = re.compile(r"(\D*)\d+")
_FEWEST_ROWS = 10
_MOST_COLUMNS = 120  # of one shape; more are answers to a long questionnaire
_MOST_OWN = 12  # full columns of plain numbers that may be codes
_MOST_LOOK_UPS = 2_000_000


class Proposal(NamedTuple):
    """Columns that look like codes, and whether the contents leave no doubt of their roles."""

    roles: Roles
    sure: bool


class _Column(NamedTuple):
    name: str
    rows: list[int]
    codes: list[str]
    filled: frozenset[int]


def find_codes(
    table: Table, names: Sequence[str], known: Roles, recruiter: Ints, degree: Floats
) -> Proposal | None:
    """The own code and the contacts among these columns, of which ``known`` holds at most one."""
    if len(table.rows) < _FEWEST_ROWS:
        return None
    given = [name for each in known.values() for name in each]
    samples = {name: sample_of_codes(table.columns[name]) for name in [*given, *names]}
    shapes = {name: _shape(sample) for name, sample in samples.items()}
    counts = Counter(shape for shape in shapes.values() if shape)
    proposals = []
    for shape in [shapes[given[0]]] if given else counts:
        if not shape:
            continue
        # A column with few codes does not show its shape, but they fit that of the others.
        fits = re.compile(shape).fullmatch
        fitting = [name for name in shapes if name in given or _share(fits, samples[name]) >= 0.8]
        if shape == r"\d+":
            fitting = _of_one_range({name: samples[name] for name in fitting}, given)
        if len(fitting) > _MOST_COLUMNS:
            continue
        family = [_read(name, table.columns[name]) for name in fitting]
        if proposal := _assign(family, known, recruiter, degree, digits=shape == r"\d+"):
            proposals.append(proposal)
    sure = [proposal for proposal in proposals if proposal.sure]
    if sure and all(proposal == sure[0] for proposal in sure):
        return sure[0]
    return (sure or proposals)[0]._replace(sure=False) if proposals else None


def sample_of_codes(cells: Texts, most: int = 60) -> list[str]:
    """The codes in a column's first filled cells, in lower case."""
    filled = blank(cells[cells.astype(bool)][:most])
    return [code for code in _BETWEEN.split(" ".join(filled).casefold())[: most * 5 // 2] if code]


def _share(test: Callable[[str], object], codes: list[str]) -> float:
    return sum(bool(test(code)) for code in codes) / max(len(codes), 1)


def _shape(sample: list[str]) -> str | None:
    """A pattern for the column's values, if they are varied and alike enough to be codes."""
    codes = [code for code in sample if code.isalnum()]
    if len(codes) < _FEWEST_ROWS or len(set(codes)) < 0.6 * len(codes):
        return None
    stem, count = Counter(
        m[1] if (m := _NUMBERED.fullmatch(c)) else None for c in codes
    ).most_common(1)[0]
    width, as_wide = Counter(map(len, codes)).most_common(1)[0]
    fixed = as_wide >= 0.95 * len(codes)
    if stem is not None and count >= 0.8 * len(codes):
        return rf"{stem}\d{{{width - len(stem)}}}" if fixed and stem else rf"{stem}\d+"
    return rf"[^\W_]{{{width}}}" if fixed and width > 3 else None


def _read(name: str, cells: Texts) -> _Column:
    pairs = [
        (row, code.lstrip("0") or "0")
        for row, cell in enumerate(blank(cells))
        for code in _BETWEEN.split(cell.casefold())
        if code
    ]
    rows = [row for row, _ in pairs]
    return _Column(name, rows, [code for _, code in pairs], frozenset(rows))


def _of_one_range(samples: dict[str, list[str]], given: list[str]) -> list[str]:
    """The largest set of these columns whose numbers are spread evenly from 0 to one limit."""
    numbers = [
        [float(c[:300]) for c in codes if c.isdecimal()] or [0] for codes in samples.values()
    ]
    count, largest, total = (np.array([of(each) for each in numbers]) for of in (len, max, sum))
    best = np.zeros(len(samples), bool)
    for top in largest[(count >= _FEWEST_ROWS) & (largest >= 100)]:
        even = (largest <= 1.2 * top) & (abs(total / count / top - 0.5) < 0.05 + 1.2 / count**0.5)
        if even.sum() > best.sum() and (not given or even[0]):
            best = even
    return [name for name, even in zip(samples, best, strict=True) if even or name in given]


def _assign(
    family: list[_Column], known: Roles, recruiter: Ints, degree: Floats, digits: bool
) -> Proposal | None:
    """Which of these columns of one shape is the own code, if they are codes at all."""
    size = len(recruiter)
    owns = [c for c in family if len(c.rows) == len(c.filled) >= 0.8 * size]
    if "code" in known:
        owns = [column for column in family if column.name in known["code"]]
    owns = [column for column in owns if column.name not in known.get("contacts", ())]
    if not owns or len(family) < 2:
        return None
    # Columns that only name respondents, such as a friend's id or the seed's, list no contacts.
    sets = [set(column.codes) for column in family]
    varied = all(len(s) >= min(len(c.codes) / 3, 30) for s, c in zip(sets, family, strict=True))
    if not known and (not varied or max(map(len, sets)) >= 0.95 * len(set().union(*sets))):
        return None
    # Answers of one shape fill more columns than the degrees leave room for.
    cells = sum(len(column.rows) for column in family)
    if cells > 2 * (np.nansum(degree) + size) or (digits and not known and len(owns) > _MOST_OWN):
        return None
    if len(owns) * cells > _MOST_LOOK_UPS:
        names = [column.name for column in family]
        return Proposal({"code": names[:1], "contacts": names[1:]}, sure=False)
    evidence = {own.name: _evidence(own, _contacts(own, family), recruiter) for own in owns}
    ranked = sorted(owns, key=lambda own: (evidence[own.name][0], len(own.filled)), reverse=True)
    own, contacts = ranked[0], _contacts(ranked[0], family)
    if "contacts" in known:
        contacts = [column for column in contacts if column.name in known["contacts"]]
    mutual, recurring = evidence[own.name]
    if not contacts or recurring < 3:
        return None  # coupons and specimen numbers are also of one shape, but none recurs
    rival = max(
        (evidence[other.name][0] for other in ranked[1:] if _contacts(own, [other])), default=0
    )
    # A first contact is given more often than a second, but an own code most often of all.
    fullest = all(column.filled < own.filled for column in contacts) and _nested(contacts)
    alone = len(owns) == 1 or (fullest and len(own.filled) == size and mutual >= rival)
    is_own = (
        mutual >= 4 + 3 * rival
        or ("code" in known)
        or (alone and (fullest or known or len(contacts) == 1))
    )

    listed = np.bincount([row for column in contacts for row in column.rows], minlength=size)
    counted = _as_many_as_degree(listed, recruiter, degree)
    if digits and not known and not counted and mutual < 4 + 3 * rival:
        return None
    belong = (
        counted
        or "contacts" in known
        or (not digits and (listed > degree).mean() < 0.1 and _all_recur(own, contacts))
    )
    roles = {"code": [own.name], "contacts": [column.name for column in contacts]}
    return Proposal(roles, bool(is_own and belong))


def _contacts(own: _Column, family: list[_Column]) -> list[_Column]:
    """The other columns, but for any that only repeats the own code."""
    mine = set(zip(own.rows, own.codes, strict=True))
    return [
        column
        for column in family
        if len(mine.intersection(zip(column.rows, column.codes, strict=True)))
        < max(len(column.rows) / 2, 2)
        and column is not own
    ]


def _nested(columns: list[_Column]) -> bool:
    by_size = sorted((column.filled for column in columns), key=len)
    return all(smaller <= larger for smaller, larger in pairwise(by_size))


def _evidence(own: _Column, contacts: list[_Column], recruiter: Ints) -> tuple[int, int]:
    """How often people name each other or their recruiter, and how often a contact recurs."""
    code = dict(zip(own.rows, own.codes, strict=True))
    named = [
        (row, other)
        for column in contacts
        for row, other in zip(column.rows, column.codes, strict=True)
    ]
    ties = {(code[row], other) for row, other in named if row in code}
    recruitment = {
        (code.get(row), code.get(other))
        for row, other in enumerate(recruiter.tolist())
        if other != MISSING
    }
    mutual = sum(one != other and (other, one) in ties for one, other in ties) + len(
        ties & recruitment
    )
    others = [other for row, other in named if (other, code.get(row)) not in recruitment]
    recurring = len(others) + len(set(own.codes)) - len({*others, *own.codes})
    return mutual, recurring


def _as_many_as_degree(listed: Ints, recruiter: Ints, degree: Floats) -> bool:
    """Whether every list is as long as the degree says, up to the number of places for it."""
    known, ties, recruited = ~np.isnan(degree), recruitment_ties(recruiter), recruiter != MISSING
    for left_out in (0, ties, recruited, ties - recruited):
        if (listed == np.minimum(degree - left_out, listed.max()))[known].all():
            return bool((listed[known] < listed.max()).sum() >= 5)
    return False


def _all_recur(own: _Column, contacts: list[_Column]) -> bool:
    """Whether no column's codes recur far less often than the others' do."""
    counts = Counter(code for column in (own, *contacts) for code in column.codes)
    recurring = [sum(counts[code] > 1 for code in column.codes) for column in contacts]
    rate = sum(recurring) / sum(len(column.codes) for column in contacts)
    expected = [rate * len(column.codes) for column in contacts]
    return all(
        count >= mean / 2 or mean < 8 for count, mean in zip(recurring, expected, strict=True)
    )

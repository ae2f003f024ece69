"""Whether all codes were made in one way, as with one secret key.

People know each other across interviewers, teams and months. The coupons show how often, so the
same codes should turn up on both sides about as often. If two sides made their codes in different
ways, they share only those that are equal by chance, and the size is far too high. Separate sites
share no codes either, but no coupon crosses between them, so nothing is expected there.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from rds_core.size.methods import CODES, methods_with
from rds_core.support.arrays import Floats, Ints
from rds_core.survey import MISSING, Survey
from rds_field.checks.codes.match_test import NEVER, Parts, chance_of_so_few, worst_part
from rds_field.reading.assemble import Reading
from rds_field.reading.codes.chance import chance_of_equal_codes
from rds_field.reading.headings.usual import hints_at
from rds_field.support.messages import FieldNote

_MOST_VALUES = 30
_MOST_REPORTS = 30_000  # of a larger survey, every second or third code is enough
_SELDOM = 0.35  # of the crossing that is expected. Teams of staff do not keep friends so far apart.
_ONLY_A_WARNING = "codes_seldom_cross"  # the other kinds of fault stop the size


class _Sides(NamedTuple):
    """Ways to split the respondents in two. Each array has one number for each way.

    Attributes:
        inside, outside: The different codes that each side gave.
        people: The share of the respondents who are inside.
        ties: The share of the recruitment ties that cross between the two.
    """

    inside: Ints
    outside: Ints
    people: Floats
    ties: Floats


class _Counts(NamedTuple):
    """Of the whole survey: the codes given, the different ones, and those given more than once."""

    reports: int
    distinct: int
    repeated: int
    rate: float  # the chance that two people share a code
    ties: int  # from which the share that cross is known


class Fault(NamedTuple):
    """Two sides that far too few codes cross. ``side`` holds the positions of one of them."""

    kind: str
    column: str | None  # None if the sides are the earlier and the later interviews
    side: Ints

    def divides(self, here: Ints) -> bool:
        """A survey that lies wholly on one side has made all its own codes in one way."""
        inside = np.isin(here, self.side)
        return bool(inside.any() and not inside.all())

    def spoils(self, here: Ints) -> bool:
        """Whether it stops the size of these respondents."""
        return self.kind != _ONLY_A_WARNING and self.divides(here)

    def note(self, reading: Reading, here: Ints) -> FieldNote:
        """With the rows or the counts of the respondents at these positions."""
        inside = np.isin(here, self.side)
        if self.column is None:
            note = FieldNote(self.kind, before=int(inside.sum()), after=int((~inside).sum()))
        else:
            smaller = here[inside if inside.mean() <= 0.5 else ~inside]
            rows = tuple(reading.table.rows[smaller].tolist())
            note = FieldNote(self.kind, column=self.column, rows=rows)
        return note if self.kind == _ONLY_A_WARNING else against_codes(note)


def part_of_reading(reading: Reading, here: Ints) -> Reading:
    """What the tests of codes need of the respondents at these positions."""
    survey = reading.survey
    assert reading.codes is not None
    if len(here) == survey.sample_size:
        return reading
    position = np.full(survey.sample_size + 1, MISSING)  # the last is that of no recruiter
    position[here] = np.arange(len(here))
    part = Survey(
        recruiter=position[survey.recruiter[here]],
        degree=survey.degree[here],
        hash_size=survey.hash_size,
        data=survey.data.iloc[here],
    )
    return reading._replace(
        survey=part, table=reading.table.take(here), codes=reading.codes.take(here).renumbered()
    )


def find_faults(whole: Reading, here: Ints) -> list[Fault]:
    """Each column with few values, and the time, that too few codes of these respondents cross.

    All are given: one may divide only a large site, and another a small site as well.
    """
    reading = part_of_reading(whole, here)
    survey, table, _, codes, *_ = reading
    assert codes is not None
    size = survey.sample_size
    code, row = np.append(codes.own, codes.contact), np.append(np.arange(size), codes.reporter)
    step = len(code) // _MOST_REPORTS + 1
    used = (code != MISSING) & (code % step == 0)
    if not used.any():
        return []
    code, row = np.divmod(np.unique(code[used] * size + row[used]), size)
    recruit = np.flatnonzero(survey.recruiter != MISSING)
    ties = recruit, survey.recruiter[recruit]
    times = np.bincount(code)
    rate = chance_of_equal_codes(codes.held, survey.hash_size) * step
    counts = _Counts(len(code), (times > 0).sum(), (times > 1).sum(), rate, len(recruit) or size)

    faults = []
    for name, value in columns_with_few_values(reading):
        of_staff = hints_at(table, name, "like_staff")
        if not len(recruit) and not of_staff:
            continue
        sides = _by_value(value, code, row, ties)
        if (k := _least_crossed(sides, counts, NEVER)) is not None:
            faults.append(Fault("codes_never_cross", name, here[value == k]))
        elif of_staff and (k := _least_crossed(sides, counts, _SELDOM)) is not None:
            faults.append(Fault(_ONLY_A_WARNING, name, here[value == k]))
    k = _least_crossed(_by_time(size, code, row, ties), counts, NEVER) if len(recruit) else None
    if k is not None:
        faults.append(Fault("codes_changed", None, here[: k + 1]))
    return faults


def against_codes(note: FieldNote) -> FieldNote:
    """It rules out every size from the codes, but not one from a count."""
    return note.about(methods=tuple(methods_with(CODES)))


def _least_crossed(sides: _Sides, counts: _Counts, limit: float) -> int | None:
    """The split that codes most surely cross less than ``limit`` times as often as coupons do."""
    pairs = sides.inside * sides.outside
    shared = sides.inside + sides.outside - counts.distinct  # the codes that both sides gave
    rate = np.minimum(counts.rate, (shared + 1) / (pairs + 1))  # chance gives no more than is seen
    repeated = np.maximum(counts.repeated - counts.reports**2 / 2 * rate, 0)

    # Repeated codes should cross as often as ties do, but less if one side gave few codes.
    by_codes = pairs / np.maximum(sides.inside + sides.outside, 1) ** 2
    by_people = sides.people * (1 - sides.people) + 1e-9
    expected_share = sides.ties * np.minimum(by_codes / by_people, 1)

    crossing_ties = expected_share * counts.ties
    parts = Parts(shared.astype(float), pairs * rate, expected_share * repeated, crossing_ties)
    return worst_part(chance_of_so_few(parts, limit))


def columns_with_few_values(reading: Reading) -> Iterator[tuple[str, Ints]]:
    """The columns with few values, numbered. Those that name staff or devices come first."""
    data = reading.survey.data
    for name in sorted(data, key=lambda name: not hints_at(reading.table, name, "like_staff")):
        if len(set(reading.table.columns[name][:300])) <= 2 * _MOST_VALUES:
            value, levels = pd.factorize(data[name], use_na_sentinel=False)
            if 1 < len(levels) <= _MOST_VALUES:
                yield name, value


def _by_value(value: Ints, code: Ints, row: Ints, ties: tuple[Ints, Ints]) -> _Sides:
    """Each value against all the others."""
    count = value.max() + 1
    code, side = np.divmod(np.unique(code * count + value[row]), count)
    sides_of_code = np.bincount(code)
    only_there = np.bincount(side[sides_of_code[code] == 1], minlength=count)
    people = np.bincount(value) / len(value)
    one, other = value[ties[0]], value[ties[1]]
    if len(one):
        crossing = np.bincount(np.append(one[one != other], other[one != other]), minlength=count)
        share = crossing / len(one)
    else:  # in a uniform sample, as if people knew each other at random
        share = 2 * people * (1 - people)
    inside = np.bincount(side, minlength=count)
    return _Sides(inside, np.count_nonzero(sides_of_code) - only_there, people, share)


def _by_time(size: int, code: Ints, row: Ints, ties: tuple[Ints, Ints]) -> _Sides:
    """The interviews up to each one against the later ones. ``code`` and ``row`` are in order."""

    def up_to(rows: Ints) -> Ints:
        return np.bincount(rows, minlength=size).cumsum()

    first = row[np.diff(code, prepend=-1) > 0]
    last = row[np.diff(code, append=code[-1] + 1) > 0]
    crossing = up_to(ties[1]) - up_to(ties[0])
    people = np.arange(1, size + 1) / size
    return _Sides(up_to(first), len(last) - up_to(last), people, crossing / len(ties[0]))

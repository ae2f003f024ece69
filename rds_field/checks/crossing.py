"""Whether all codes were made in one way, as with one secret key.

People know each other across interviewers, teams and months. The coupons show how often, so the
same codes should turn up on both sides about as often. If two sides made their codes in different
ways, they share only those that are equal by chance, and the size is far too high. Separate sites
share no codes either, but no coupon crosses between them, so nothing is expected there.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betainc

from rds_core.compiled import Bools, Floats, Ints
from rds_core.notes import spoils_codes
from rds_core.prevalence.outcome import level_name
from rds_core.size.methods import CODES, methods_with
from rds_core.survey import MISSING, Survey
from rds_field.checks.sites import never_crossed
from rds_field.messages import FieldNote
from rds_field.reading.assemble import Reading
from rds_field.reading.chance import collision_rate
from rds_field.reading.columns import hints_at

_MOST_VALUES = 30
_FEWEST_IN_A_PART = 100  # with fewer respondents, the test finds little
_MOST_REPORTS = 30_000  # of a larger survey, every second or third code is enough
_FALSE_ALARM = 1e-4  # for each side that is tried
_NEVER, _SELDOM = 0.05, 0.35  # of the crossing that is expected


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


def check_crossing(reading: Reading) -> None:
    """Test the whole file, and then each site: a sound site can hide another's fault."""
    notes = _faults(reading)
    if not any(map(spoils_codes, notes)):
        suspected = list(never_crossed(reading))
        for here, place in _separate_surveys(reading):
            whole = len(here) == reading.survey.sample_size
            part = reading if whole else _part(reading, here)
            at_this_site = [] if whole else list(filter(spoils_codes, _faults(part)))
            notes += [x.about(**place) for x in at_this_site or _in_a_part(part, suspected)]
    reading.found.warnings += notes


def _separate_surveys(reading: Reading) -> Iterator[tuple[Ints, dict[str, str]]]:
    """The positions and the place of each. A file without sites or rounds is one survey."""
    data = reading.survey.data
    stated = {role: name for role in ("site", "round") for name in reading.roles.get(role, ())}
    for here in reading.sites.values() or [np.arange(reading.survey.sample_size)]:
        yield here, {role: level_name(data[name].iloc[here[0]]) for role, name in stated.items()}


def _in_a_part(reading: Reading, suspected: list[str]) -> list[FieldNote]:
    """A fault within one value of columns that look like sites.

    Such a column may be named as the site later, when this test can no longer be made. There can
    be hundreds of these parts, so each is tested only along its interviews and by its staff.
    """
    if not suspected:
        return []
    data = reading.survey.data
    staff = [name for name in data if hints_at(reading.table, name, "like_staff")]
    slim = reading._replace(survey=replace(reading.survey, data=data[staff]))
    parts = {
        here.tobytes(): here
        for columns in [*suspected, suspected]
        for here in data.groupby(columns, dropna=False, sort=False, observed=True).indices.values()
        if _FEWEST_IN_A_PART <= len(here) < len(data)
    }
    for here in parts.values():
        if any(map(spoils_codes, _faults(_part(slim, here)))):
            rows = tuple(sorted(reading.table.rows[here].tolist()))
            return [_against_codes(FieldNote("codes_changed_in_a_part", rows=rows))]
    return []


def _part(reading: Reading, here: Ints) -> Reading:
    """What this check needs of the respondents at these positions."""
    survey = reading.survey
    assert reading.codes is not None
    position = np.full(survey.sample_size + 1, MISSING)  # the last is that of no recruiter
    position[here] = np.arange(len(here))
    part = Survey(
        recruiter=position[survey.recruiter[here]],
        degree=survey.degree[here],
        hash_size=survey.hash_size,
        data=survey.data.iloc[here],
    )
    return reading._replace(
        survey=part, table=reading.table.take(here), codes=reading.codes.take(here)
    )


def _faults(reading: Reading) -> list[FieldNote]:
    """A note on a column with few values, or a time, that far too few codes cross."""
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
    rate = collision_rate(codes.held, survey.hash_size) * step
    counts = _Counts(len(code), (times > 0).sum(), (times > 1).sum(), rate, len(recruit) or size)

    seldom = []
    for name, value in _few_values(reading):
        of_staff = hints_at(table, name, "like_staff")
        if not len(recruit) and not of_staff:
            continue
        sides = _by_value(value, code, row, ties)
        if (k := _least_crossed(sides, counts, _NEVER)) is not None:
            return [_against_codes(_note("codes_never_cross", name, table.rows, value == k))]
        if of_staff and (k := _least_crossed(sides, counts, _SELDOM)) is not None:
            seldom.append(_note("codes_seldom_cross", name, table.rows, value == k))
    k = _least_crossed(_by_time(size, code, row, ties), counts, _NEVER) if len(recruit) else None
    if k is not None:
        return [_against_codes(FieldNote("codes_changed", before=k + 1, after=size - k - 1))]
    return seldom[:1]


def _against_codes(note: FieldNote) -> FieldNote:
    """It rules out every size from the codes, but not one from a count."""
    return note.about(methods=tuple(methods_with(CODES)))


def _note(kind: str, column: str, rows: Ints, side: Bools) -> FieldNote:
    smaller = side if side.mean() <= 0.5 else ~side
    return FieldNote(kind, column=column, rows=tuple(rows[smaller].tolist()))


def _least_crossed(sides: _Sides, counts: _Counts, limit: float) -> int | None:
    """The split that codes most surely cross less than ``limit`` times as often as coupons do."""
    pairs = sides.inside * sides.outside
    shared = sides.inside + sides.outside - counts.distinct  # the codes that both sides gave
    rate = np.minimum(counts.rate, (shared + 1) / (pairs + 1))  # chance gives no more than is seen
    beyond_chance = np.maximum(shared - pairs * rate, 0)
    two_errors = 2 * np.sqrt(pairs * rate)
    fewest, most = beyond_chance - two_errors, np.minimum(beyond_chance + two_errors, shared)
    repeated = np.maximum(counts.repeated - counts.reports**2 / 2 * rate, 0)

    # Repeated codes should cross as often as ties do, but less if one side gave few codes.
    by_codes = pairs / np.maximum(sides.inside + sides.outside, 1) ** 2
    by_people = sides.people * (1 - sides.people) + 1e-9
    expected_share = sides.ties * np.minimum(by_codes / by_people, 1)

    # If both cross at one rate, each crossing is a tie or a code as ``ties`` is to ``repeated``.
    # The incomplete beta function is the binomial chance that at most ``most`` of them are codes.
    crossing_ties = expected_share * counts.ties + 1e-9
    chance = betainc(crossing_ties, most + 1, counts.ties / (counts.ties + repeated))
    chance[fewest > limit * expected_share * repeated] = 1
    return int(chance.argmin()) if chance.min() < _FALSE_ALARM else None


def _few_values(reading: Reading) -> Iterator[tuple[str, Ints]]:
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

"""Estimates that are only the sample's own shares, worked out again from the rounded counts.

That is so for the sample mean, and wherever the weights are nearly equal. Rounding to a whole
percent does not protect them: 22% of 50 respondents is 11, whatever the table says.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rds_field.presenting.estimates import Estimate, Quantity
from rds_field.presenting.findings import grouped
from rds_field.report.rounding import STEP, to_fives
from rds_field.study.places import Place
from rds_field.study.result import FEWEST_RELIABLE

# Rounding moves a count by up to 2. A share has two counts, so it moves by up to 4 respondents.
_MOVED = 4 / STEP


class _Factors(NamedTuple):
    """Rounded over exact: for those with the answer, and for all who were used."""

    with_answer: float
    used: float


def from_rounded_counts(
    rows: Sequence[Estimate], respondents: Mapping[Place, int]
) -> list[Estimate]:
    """The rows, with the shares of equal weights moved. ``respondents`` holds each site's total."""
    factors = {}
    for same in grouped(rows, lambda row: row.at_any_site):
        left_out = {site for row in same for site in row.without}
        sites = [row for row in same if row.site and row.site not in left_out]
        for row in same:
            if row.equal_weights and row.with_answer:
                factors[row.key] = _factors([row] if row.site else sites or [row], respondents)
    first_steps = {_path(row): factors.get(row.key) for row in rows if row.step == 1}
    return [
        _moved(row, factors.get(row.key), None if row.without else first_steps.get(_path(row)))
        if row.equal_weights and row.level is not None
        else row
        for row in rows
    ]


def _path(row: Estimate) -> tuple[object, ...]:
    """What the steps of one cascade have in common."""
    return row.cascade, row.place, row.by, row.group, row.method


def _factors(parts: Sequence[Estimate], respondents: Mapping[Place, int]) -> _Factors:
    """In a pooled row, a site's respondents count by the people whom each stands for."""
    weights = [(part.population or 1) / respondents.get(part.place, 1) for part in parts]

    def factor(counts: Sequence[int]) -> float:
        exact = sum(weight * count for weight, count in zip(weights, counts, strict=True))
        # A count under five is not printed as a number, and is taken as the middle of its range.
        shown = [
            (to_fives(count) or (STEP - 1) / 2) if part.equal_weights else count
            for part, count in zip(parts, counts, strict=True)
        ]
        return sum(weight * count for weight, count in zip(weights, shown, strict=True)) / (
            exact or 1
        )

    return _Factors(
        with_answer=factor([part.with_answer or 0 for part in parts]),
        used=factor([part.used or 0 for part in parts]),
    )


def _moved(row: Estimate, factors: _Factors | None, first_step: _Factors | None) -> Estimate:
    """The row as its rounded counts give it, or with nothing but its counts if they say too little.

    5 of 7 would read 100%, as would 23 of 27.
    """
    count, used = to_fives(row.with_answer or 0), to_fives(row.used or 0)
    if not factors or not row.value or used < FEWEST_RELIABLE or not 0 < count < used:
        return row.only_counts()
    of_first = None
    if row.of_first and first_step:
        of_first = _scaled(
            row.of_first, factors.with_answer / first_step.with_answer, count, most=1
        )
    return replace(
        row,
        value=_scaled(row.value, factors.with_answer / factors.used, count, most=1),
        of_first=of_first,
        people=row.people and _scaled(row.people, factors.with_answer, count),
        untreated=None,
    )


def _scaled(quantity: Quantity, factor: float, count: int, most: float = math.inf) -> Quantity:
    """``quantity`` times ``factor``, which makes it stand for ``count`` respondents.

    Its margins grow by what the rounding may have moved it, so that the interval still holds. They
    are then raised to the worth of five respondents, as an exact margin would give the count back.
    """
    middle = min(quantity.middle * factor, most)
    five = middle * STEP / count

    def end(exact: float | None, side: int) -> float | None:
        if exact is None:
            return None
        margin = five * math.ceil(abs(exact - quantity.middle) / five + _MOVED)
        return min(max(middle + side * margin, 0), most)

    return Quantity(middle, end(quantity.lower, -1), end(quantity.upper, 1))

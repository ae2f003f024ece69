"""How a report rounds each kind of number, so that a subtraction tells nothing about a few people.

This follows OpenSAFELY's guidance on disclosure control: hide small groups, and then round all
that is left. Each kind has a function that rounds it, and one that puts the result into words.

A site's total and its number of seeds are not rounded. Answers are counted at the sites, and not in
pooled rows. A difference is that of the printed shares, and a mean has the digits that its interval
supports.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from rds_core.size_estimate import SizeEstimate, Source
from rds_field.presenting.estimates import Estimate, Quantity
from rds_field.study.hiding import FEWEST_SHOWN

STEP = 5
"""Counts of respondents are multiples of this."""
_NEARLY_NONE, _NEARLY_ALL = 0.004, 0.996  # stand for the shares that would round to 0% and 100%

Rounder = Callable[[float], float]
Result = TypeVar("Result")


def to_fives(respondents: float) -> int:
    """The nearest multiple of five. 0 stands for any count under five.

    >>> [to_fives(count) for count in (0, 4, 5, 7, 8, 103)]
    [0, 0, 5, 5, 10, 105]
    """
    return 0 if respondents < FEWEST_SHOWN else STEP * math.floor(respondents / STEP + 0.5)


def count_text(respondents: int, few: str = "under") -> str:
    """A result of ``to_fives`` in words."""
    return f"{respondents:,}" if respondents else f"{few} {FEWEST_SHOWN}"


def to_two_figures(people: float) -> float:
    """Two significant figures, in whole people.

    >>> [to_two_figures(people) for people in (7624, 995, 28.4, 2.6)]
    [7600, 1000, 28, 3]
    """
    if not math.isfinite(people):
        return people
    unit = unit_of_two_figures(people)
    return unit * math.floor(people / unit + 0.5)


def unit_of_two_figures(people: float) -> int:
    """What such a number is a multiple of: 100 for 7,624."""
    return 10 ** max(0, math.floor(math.log10(max(people, 1))) - 1)


def to_points(share: float) -> float:
    """The nearest whole percent, or percentage point."""
    return math.copysign(math.floor(100 * abs(share) + 0.5) / 100, share)


def to_percent(share: float) -> float:
    """A whole percent, which is 0% or 100% only if that is exact."""
    rounded = to_points(share)
    if rounded in (0, 1) and not math.isclose(share, rounded, abs_tol=1e-9):
        return _NEARLY_ALL if rounded else _NEARLY_NONE
    return rounded


def percent_text(share: float) -> str:
    """A result of ``to_percent`` in words.

    >>> [percent_text(to_percent(share)) for share in (0, 0.001, 0.215, 0.999, 1)]
    ['0%', '<1%', '22%', '>99%', '100%']
    """
    return {_NEARLY_NONE: "<1%", _NEARLY_ALL: ">99%"}.get(share, f"{share:.0%}")


def like_their_margins(means: Iterable[Quantity]) -> Rounder:
    """Means that are compared have the same digits: those that the surest of them supports.

    That is the first digit of a quarter of its margin of error, or four figures if it has none.

    >>> like_their_margins([Quantity(34.62, 33.3, 35.9)])(34.62)
    34.6
    """
    steps = [
        abs(mean.middle) / 1000
        if mean.lower is None or mean.upper is None
        else (mean.upper - mean.lower) / 8
        for mean in means
    ]
    decimals = -math.floor(math.log10(min(filter(None, steps), default=0.1)))
    return lambda value: round(value, decimals) + 0.0  # adding 0.0 turns -0.0 into 0.0


def mean_text(mean: float) -> str:
    """A rounded mean in words."""
    return f"{mean:,.12g}"


def rounded(quantity: Quantity, rounder: Rounder, ends: Rounder | None = None) -> Quantity:
    """The number and its interval, whose ``ends`` may be rounded in another way."""
    lower, upper = (None if end is None else (ends or rounder)(end) for end in quantity[1:])
    return Quantity(rounder(quantity.middle), lower, upper)


def rounded_estimates(rows: Sequence[Estimate]) -> list[Estimate]:
    """The rows of one question, with every number rounded."""
    if any(row.level is not None for row in rows):
        return [_rounded_estimate(row, to_percent, to_points) for row in rows]
    rounder = like_their_margins(row.value for row in rows if row.value and not row.hidden)
    return [_rounded_estimate(row, rounder, rounder) for row in rows]


def _rounded_estimate(row: Estimate, rounder: Rounder, ends: Rounder) -> Estimate:
    return replace(
        row,
        used=_if_given(to_fives, row.used),
        missing=_if_given(to_fives, row.missing),
        with_answer=_if_given(to_fives, row.with_answer),
        value=row.value and rounded(row.value, rounder, ends),
        untreated=_if_given(rounder, row.untreated),
        of_first=row.of_first and rounded(row.of_first, to_percent, to_points),
        people=row.people and rounded(row.people, to_two_figures),
        population=_if_given(to_two_figures, row.population),
        design_effect=_if_given(lambda effect: round(effect, 1), row.design_effect),
    )


def rounded_size(size: SizeEstimate) -> SizeEstimate:
    """One method's size with every number rounded, and without its notes, draws and details."""
    return SizeEstimate(
        method=size.method,
        name=size.name,
        estimate=_if_given(to_two_figures, size.estimate),
        lower=_if_given(to_two_figures, size.lower),
        upper=_if_given(to_two_figures, size.upper),
        matches=size.matches,
        sensitivity={shares: to_two_figures(each) for shares, each in size.sensitivity.items()},
        sources=tuple(map(_rounded_source, size.sources)),
    )


def _rounded_source(source: Source) -> Source:
    without = None if source.without is None else rounded_size(source.without)
    return Source(rounded_size(source.size), source.confidence, to_points(source.weight), without)


def _if_given(rounder: Callable[[float], Result], number: float | None) -> Result | None:
    return None if number is None else rounder(number)

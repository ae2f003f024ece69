"""Whether the sources of a size are further apart than their own intervals allow.

Two intervals that do not overlap always count as too far apart. A source's confidence plays no
part.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from statistics import NormalDist
from typing import NamedTuple

from rds_core.size.consensus.model import Z_95
from rds_core.size.consensus.sources import called
from rds_core.size.methods import METHODS
from rds_core.size_estimate import CONSENSUS, SizeEstimate
from rds_core.support.notes import Note


class _Range(NamedTuple):
    """On the log scale: a value, and how far it may be too high (``down``) or too low (``up``)."""

    centre: float
    name: str
    down: float
    up: float


def disagreement(
    sizes: Sequence[SizeEstimate], at_least: float, at_most: float | None
) -> Iterator[Note]:
    """A note that names each source that is too far from another, or from a bound."""
    ranges = [_range_of(size) for size in sizes]
    pairs = max(math.comb(len(ranges), 2), 1)
    ranges.append(_Range(math.log(at_least), "at_least", 0, math.inf))
    if at_most is not None:
        ranges.append(_Range(math.log(at_most), "at_most", math.inf, 0))
    apart = {
        each
        for low, high in permutations(ranges, 2)
        if high.centre - low.centre > _allowed_gap(low, high, pairs)
        for each in (low, high)
    }
    if rising := sorted(apart):
        yield Note(
            "sources_disagree",
            names=tuple(each.name for each in rising),
            factor=math.exp(rising[-1].centre - rising[0].centre),
            methods=(CONSENSUS, *METHODS),  # whichever is reported
        )


def _allowed_gap(low: _Range, high: _Range, pairs: int) -> float:
    """Independent errors add in squares.

    More pairs give chance more tries, so each is judged at 5% over their number. Sound sources
    then raise a false alarm in about 1 study in 20. Intervals that do not overlap always disagree.
    """
    stricter = NormalDist().inv_cdf(1 - 0.025 / pairs) / Z_95
    return min(stricter * math.hypot(low.up, high.down), low.up + high.down)


def _range_of(size: SizeEstimate) -> _Range:
    assert size.lower
    if not (size.estimate and size.upper):
        return _Range(math.log(size.lower), called(size), 0, math.inf)
    down = math.log(size.estimate / size.lower)
    up = math.log(size.upper / size.estimate)
    return _Range(math.log(size.estimate), called(size), down, up)

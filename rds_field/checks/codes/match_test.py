"""The one test of whether codes can match: does some part of them match far less than the rest?

A size is about 1 / (the share of codes that match). So if some codes were made in another way, as
with another secret key, the size is too high. The codes are split by whatever could have made them
differently, and each part's matches are set against those that the rest of the survey leads us to
expect. ``crossing.py`` splits the respondents, and ``code_parts.py`` splits the codes.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from rds_core.support.arrays import Floats

NEVER = 0.05
"""Of the matches expected. Groups that seldom mix give a tenth or more, and two keys give none."""
FALSE_ALARM = 1e-4
"""For each part. A file has about a hundred, and nearly all are far from ``NEVER``."""


class Parts(NamedTuple):
    """Each array has a number for each part of the codes.

    Attributes:
        found: The matches that it has.
        by_chance: How many of those equal codes of different people would give.
        expected: The real matches that it would have, if it were like the rest.
        evidence: The number of events elsewhere from which ``expected`` is known. With few, a
            part without matches proves little.
    """

    found: Floats
    by_chance: Floats
    expected: Floats
    evidence: Floats


def chance_of_so_few(parts: Parts, limit: float) -> Floats:
    """For each part, the chance of so few matches in a sound survey.

    It is 1 for a part that surely has more than ``limit`` times the expected matches, because such
    a difference may be real: some groups are better connected than others.

    >>> none_of_20 = Parts(*np.array([[0.0], [0.0], [20.0], [60.0]]))
    >>> float(chance_of_so_few(none_of_20, NEVER)[0].round(8))  # (60 / 80) ** 60
    3e-08
    """
    real = np.maximum(parts.found - parts.by_chance, 0)
    two_errors = 2 * np.sqrt(parts.by_chance)  # of a Poisson count
    fewest = real - two_errors
    most = np.minimum(real + two_errors, parts.found)
    low = fewest <= limit * parts.expected
    # If the part is like the rest, each event falls in it or elsewhere as expected is to evidence.
    # The incomplete beta function is the binomial chance that at most ``most`` fall in it.
    evidence = parts.evidence[low] + 1e-9
    chance = np.ones(len(low))
    chance[low] = betainc(evidence, most[low] + 1, evidence / (evidence + parts.expected[low]))
    return chance


def worst_part(chances: Floats) -> int | None:
    """The part that most surely has too few matches, or None if chance could explain them all."""
    return int(chances.argmin()) if len(chances) and chances.min() < FALSE_ALARM else None

"""How often two people share a code."""

import math

import numpy as np

from rds_core.support.counting import equal_pairs
from rds_core.support.errors import whole_number
from rds_core.survey import MISSING, Survey


def shared_codes(survey: Survey) -> tuple[int, int]:
    """The number of pairs of respondents with equal codes, and of all pairs with codes."""
    known = np.zeros(0) if survey.code is None else survey.code[survey.code != MISSING]
    counts = np.unique(known, return_counts=True)[1]
    return equal_pairs(counts), math.comb(len(known), 2)


def collision_rate(survey: Survey) -> float:
    """1 / hash_size or, where that is not known, the share of pairs with equal codes."""
    if survey.hash_size is not None:
        return 1 / survey.hash_size
    shared, pairs = shared_codes(survey)
    return shared / max(pairs, 1)


def is_surprising(seen: int, expected: float) -> bool:
    """Whether a Poisson count is this far off less than about once in a thousand times."""
    deviance = expected - seen + (seen * math.log(seen / expected) if seen else 0)
    return 2 * deviance > 10.83


def equivalent_hash_size(people: int, distinct_codes: int) -> float:
    """The uniform hash size at which ``people`` are expected to hold ``distinct_codes``.

    Khan et al. (2018), Proposition 4: x·y / (x + y·W₀(−(x/y)·e^(−x/y))). It is ``math.inf``
    when no two people share a code.

    For codes that are not equally likely it is too high to use as ``hash_size``: they match by
    chance more often than it implies. Leave ``hash_size`` unknown for those.

    Args:
        people: x, the number of people who gave a code.
        distinct_codes: y, the number of different codes among them.

    Returns:
        The number of equally likely codes. It need not be a whole number.

    >>> import rds_core as rds
    >>> round(rds.equivalent_hash_size(people=500, distinct_codes=490))
    12333
    >>> rds.equivalent_hash_size(people=500, distinct_codes=500)
    inf
    """
    from scipy.special import lambertw

    x = whole_number("people", people)
    y = whole_number("distinct_codes", distinct_codes, 1, x)
    if y == x:
        return math.inf
    shared = (x - y) / x
    if shared < 1e-4:  # W₀ loses its digits at the branch point; this is its series there
        return x / (2 * shared + 4 / 3 * shared**2 + 10 / 9 * shared**3)
    return float(x * y / (x + y * lambertw(-x / y * math.exp(-x / y)).real))

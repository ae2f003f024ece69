"""How often codes are equal by chance."""

import math

import numpy as np
from scipy.special import pdtrc

from rds_core.support.arrays import Floats, Ints
from rds_core.support.counting import equal_pairs

FALSE_ALARM = 0.001  # the chance that one test flags anything in a sound survey


def at_least(count: Ints | int, mean: Floats | float) -> Floats:
    """The chance that a Poisson count is this large.

    >>> round(float(at_least(3, mean=1.0)), 2)
    0.08
    """
    return np.where(np.greater(count, 0), pdtrc(np.maximum(count, 1) - 1, mean), 1.0)


def chance_of_equal_codes(held: Ints, hash_size: float | None) -> float:
    """The chance that two people's codes are equal. ``held`` counts each code's respondents.

    Without a hash size it is measured, leaving out the crowded codes, which chance did not make.
    """
    return 1 / hash_size if hash_size else equal_share(np.delete(held, crowded_codes(held, None)))


def equal_share(counts: Ints) -> float:
    """The share of pairs that are equal, with one more such pair so that it is never 0.

    Three people with the codes A, A and B make three pairs, and one is equal: (1 + 1) / (3 + 1).

    >>> equal_share(np.array([2, 1]))
    0.5
    """
    return float((equal_pairs(counts) + 1) / (math.comb(int(counts.sum()), 2) + 1))


def crowded_codes(held: Ints, hash_size: float | None) -> list[int]:
    """The codes with more holders than any code should have, such as a 9999 typed for none.

    By chance, a code's holders are a Poisson count with the mean people / size. Any of the
    possible codes could be the crowded one, so its chance is multiplied by their number.

    >>> crowded_codes(np.array([1] * 90 + [2, 8]), hash_size=1000)
    [91]
    """
    if hash_size == math.inf:
        return np.flatnonzero(held > 1).tolist()
    if hash_size is None:
        size = _hash_size_without_each(held)
    else:
        size = np.full(len(held), float(hash_size or 1))
    unlikely = size * at_least(held, held.sum() / size) < FALSE_ALARM
    return np.flatnonzero((held > 1) & unlikely).tolist()


def _hash_size_without_each(held: Ints) -> Floats:
    """For each code, the hash size that the repeats of the others show. It cannot excuse itself."""
    others = held.sum() - held
    pairs_of_others = others * (others - 1) / 2
    equal_among_others = equal_pairs(held) - held * (held - 1) / 2
    return np.maximum((pairs_of_others + 1) / (equal_among_others + 1), len(held))

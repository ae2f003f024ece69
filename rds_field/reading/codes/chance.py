"""How often codes are equal by chance."""

import math

import numpy as np
from scipy.special import pdtrc

from rds_core.support.arrays import Floats, Ints
from rds_core.support.counting import equal_pairs

FALSE_ALARM = 0.001  # the chance that one test flags anything in a sound survey


def at_least(count: Ints | int, mean: Floats | float) -> Floats:
    """The chance that a Poisson count is this large."""
    return np.where(np.greater(count, 0), pdtrc(np.maximum(count, 1) - 1, mean), 1.0)


def chance_of_equal_codes(held: Ints, hash_size: float | None) -> float:
    """The chance that two people's codes are equal. ``held`` counts each code's respondents."""
    return 1 / hash_size if hash_size else equal_share(np.delete(held, crowded_codes(held, None)))


def equal_share(counts: Ints) -> float:
    """The share of pairs that are equal, with one more such pair so that it is never 0."""
    return float((equal_pairs(counts) + 1) / (math.comb(int(counts.sum()), 2) + 1))


def crowded_codes(held: Ints, hash_size: float | None) -> list[int]:
    """The codes with more holders than any code should have."""
    if hash_size == math.inf:
        return np.flatnonzero(held > 1).tolist()
    people = held.sum()
    size = np.full(len(held), float(hash_size or 1))
    if hash_size is None:  # judge each code by how often the others repeat
        pairs, others = held * (held - 1) / 2, people - held
        size = np.maximum(
            (others * (others - 1) / 2 + 1) / (equal_pairs(held) - pairs + 1), len(held)
        )
    unlikely = size * at_least(held, people / size) < FALSE_ALARM
    return np.flatnonzero((held > 1) & unlikely).tolist()

"""Ties that are present independently, drawn in time proportional to their number."""

import numpy as np

from rds_core.support.arrays import Ints


def ties_within(size: int, probability: float, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Each pair among ``size`` people, with this probability."""
    rank = successes(size * (size - 1) // 2, probability, rng)
    # Pair number k joins person k mod size to the one 1 + k div size places on, round a circle.
    distance, first = np.divmod(rank, size)
    return first, (first + distance + 1) % size


def successes(trials: int, probability: float, rng: np.random.Generator) -> Ints:
    """The positions of the successes among independent trials, by their geometric gaps."""
    found = [np.array([-1])]
    while probability > 0 and found[-1][-1] < trials:
        expected = (trials - found[-1][-1]) * probability
        gaps = rng.geometric(probability, int(expected + 4 * expected**0.5) + 1)
        found.append(found[-1][-1] + np.cumsum(np.minimum(gaps, trials + 1)))
    positions = np.concatenate(found)
    return positions[1 : np.searchsorted(positions, trials)]

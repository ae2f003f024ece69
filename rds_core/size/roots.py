"""Solving an estimator's equation for all the draws of an interval at once, in NumPy."""

from collections.abc import Callable

import numpy as np

from rds_core.size.khan2018_formulas import LARGEST, NO_ROOT, TOO_MANY
from rds_core.support.arrays import Floats, Ints


def pooled_by_stubs(degree: Floats, matches: Ints) -> tuple[Floats, Floats]:
    """Each different value of d − 1 that has matches, and their number."""
    used = (matches > 0) & ~np.isnan(degree)
    stubs, place = np.unique(degree[used] - 1, return_inverse=True)
    return stubs, np.bincount(place, matches[used]).astype(float)


def real_shares(stubs: Floats, other_stubs: Floats | float) -> Floats:
    """``real_share`` for each of ``stubs``, in a row for each of ``other_stubs``."""
    own, others = np.maximum(stubs, 0), np.asarray(other_stubs)[..., None]
    return np.where(others > 0, own / np.maximum(own + others, 1e-300), 1.0)


@np.errstate(all="ignore")
def find_sizes(gap: Callable[[Floats], Floats], smallest: float, draws: int) -> Floats:
    """For each draw, the size at which ``gap`` is 0, or else a failure code.

    ``gap`` takes a size for each draw, and gives the expected over the real matches, less 1. It
    falls as the size grows. The method is that of ``hashed_ratio``: false position in x = 1 / size.
    """
    far, last = np.full(draws, 1 / smallest), np.full(draws, 1 / LARGEST)
    far_gap, last_gap = gap(1 / far), gap(1 / last)
    failure = np.where(last_gap < 0, np.where(far_gap >= 0, 0, TOO_MANY), NO_ROOT)
    searching = failure == 0
    for _ in range(200):
        if not searching.any():
            break
        x = (last * far_gap - far * last_gap) / (far_gap - last_gap)
        x = np.where(np.isinf(far_gap + last_gap), np.sqrt(far * last), x)
        x = np.where(searching, x, last)
        new_gap = gap(1 / x)
        crossed = (new_gap > 0) != (last_gap > 0)
        # Anderson and Björck's scaling keeps the far end from standing still.
        scale = 1 - new_gap / last_gap
        far_gap = np.where(crossed, last_gap, far_gap * np.where(scale > 0, scale, 0.5))
        far = np.where(crossed, last, far)
        last, last_gap = x, new_gap
        searching &= abs(new_gap) >= 1e-13
    return np.where(failure == 0, 1 / last, failure)

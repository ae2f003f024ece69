"""The tree bootstrap (Baraff, McCormick and Raftery 2016), for mean, sh and vh.

The seeds are resampled with replacement, then the recruits of each one drawn, and so on down.
It assumes nothing about why recruiters and recruits are alike, and errs on the wide side.
"""

from collections.abc import Callable

import numpy as np

from rds_core.networks.network import offsets
from rds_core.prevalence.observed import Observed
from rds_core.support.arrays import Floats, Ints
from rds_core.support.compiled import kernel
from rds_core.support.streams import Stream, below


def tree_bootstrap(
    observed: Observed, weigh: Callable[[Ints], Floats], bootstrap: int, stream: Stream
) -> Floats:
    """One row of estimates a draw, NaN where there is none.

    ``weigh`` turns the times that each respondent was drawn into weights, one row a draw.
    """
    recruiter, values = observed.recruiter, observed.outcome.values
    recruits = np.argsort(recruiter, kind="stable")
    starts = offsets(np.bincount(recruiter + 1, minlength=len(recruiter) + 1))
    draws = np.full((bootstrap, values.shape[1]), np.nan)
    block = 1 + 100_000 // len(recruiter)
    for first in range(0, bootstrap, block):
        weights = weigh(_times_drawn(starts, recruits, min(block, bootstrap - first), stream))
        with np.errstate(invalid="ignore"):
            draws[first : first + block] = (weights[:, None] @ values)[:, 0] / weights.sum(
                axis=1, keepdims=True
            )
    return draws


@kernel
def _times_drawn(starts: Ints, recruits: Ints, draws: int, stream: Stream) -> Ints:
    """Run 0 of ``recruits`` holds the seeds, and run i + 1 the recruits of respondent i."""
    rows = np.zeros((draws, len(recruits)), np.int64)
    for times in rows:
        for run in range(len(starts) - 1):
            size = starts[run + 1] - starts[run]
            for _ in range(size * (times[run - 1] if run else 1)):
                times[recruits[starts[run] + below(stream, size)]] += 1
    return rows

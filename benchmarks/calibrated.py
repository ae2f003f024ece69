"""The time of ``calibrated`` and how it grows with the sample, and that of the consensus."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from timing import Row, seconds

import rds_core as rds
from rds_core.size.calibrated.estimate import estimate_calibrated


def rows() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    network = rds.random_network("exponential", 50_000, 10, rng=rng)
    surveys = [rds.recruit(network, n, rng=rng).anonymize(100_000, rng=rng) for n in (500, 5000)]
    surveys = [replace(survey, outsiders=None) for survey in surveys]  # with the table of shares
    small, large = (seconds(lambda s=s: estimate_calibrated(s, 2000, rng), 10) for s in surveys)
    yield Row("`calibrated` with 2,000 draws on 500 respondents", 1000 * small, "ms", at_most=20)
    yield Row("The same on 5,000 respondents, against 500", large / small, "×", at_most=12)
    sizes = [(11_840, 6000, 23_000), (7071, 3900, 14_300), (12_400, 6800, 23_100)]
    sizes += [(2600, 1800, 3900), (None, 950, None)]
    combining = seconds(lambda: rds.combine_sizes(sizes), 10)
    yield Row(
        "`combine_sizes` of five sources, and without each", 1000 * combining, "ms", at_most=20
    )
    yield Row("The same, against `calibrated` on 500 respondents", combining / small, "×")

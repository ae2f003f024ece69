"""Reports that match a respondent's code by chance (Khan, Lee and Dombrowski 2017, Lemma 1).

In both functions ``captured`` is |A|, the respondents; ``reports`` is ⟨B⟩; and ``distinct``
is |B*|, the people reported. As in the lemma, none of those people is a respondent. The
estimators use the exact expectation, ``expected_false_matches``.
"""

import numpy as np

from rds_core.support.arrays import Ints
from rds_core.support.errors import whole_number
from rds_core.support.streams import Rng, generator


def printed_false_matches(captured: int, reports: int, distinct: int, hash_size: int) -> float:
    """The number of false matches by Eq. 8 as printed, which is not the expectation.

    Its k-th term is k times two binomial probabilities, of k among |A| and of k among |B*|, each at
    chance k/|H|. Taken that way nothing overflows.

    Args:
        captured: |A|, the number of respondents.
        reports: ⟨B⟩, the number of reports of contacts.
        distinct: |B*|, the number of people reported. None of them is a respondent.
        hash_size: |H|, the number of possible codes.

    Returns:
        The value of the printed formula.

    With one respondent, one report and ten codes, the true expectation is 1 / 10:

    >>> from rds_papers.khan2017 import printed_false_matches
    >>> round(printed_false_matches(captured=1, reports=1, distinct=1, hash_size=10), 3)
    0.01
    """
    from scipy.stats import binom

    _check(captured, reports, distinct, hash_size)
    k = np.arange(1, min(captured, distinct, hash_size) + 1)
    logs = binom.logpmf(k, captured, k / hash_size) + binom.logpmf(k, distinct, k / hash_size)
    return float(reports / distinct * (k * np.exp(logs)).sum())


def simulated_false_matches(
    captured: int, reports: int, distinct: int, hash_size: int, *, hashes: int, rng: Rng = None
) -> Ints:
    """Count by simulation the reports that match a respondent's code only by chance.

    Args:
        captured: |A|, the number of respondents.
        reports: ⟨B⟩, the number of reports. They are spread evenly over the people reported.
        distinct: |B*|, the number of people reported. None of them is a respondent.
        hash_size: |H|, the number of possible codes.
        hashes: How many times everybody is given a new random code.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        An array with the number of false matches under each hash.

    >>> from rds_papers.khan2017 import simulated_false_matches
    >>> counts = simulated_false_matches(1, 1, 1, hash_size=10, hashes=1000, rng=1)
    >>> round(float(counts.mean()), 1)  # two people share one of ten codes one time in ten
    0.1
    """
    _check(captured, reports, distinct, hash_size)
    rng, times_named = generator(rng), np.bincount(np.arange(reports) % distinct)
    counts = np.empty(whole_number("hashes", hashes), np.int64)
    for i in range(hashes):
        codes = rng.integers(hash_size, size=captured + distinct)
        counts[i] = times_named[np.isin(codes[captured:], codes[:captured])].sum()
    return counts


def _check(captured: int, reports: int, distinct: int, hash_size: int) -> None:
    whole_number("captured", captured)
    whole_number("distinct", distinct, 1, whole_number("reports", reports))
    whole_number("hash_size", hash_size, 2)

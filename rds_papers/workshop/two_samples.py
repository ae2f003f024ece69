"""Classical capture-recapture, from two independent uniform samples."""

from rds_core.support.errors import InputError, whole_number


def lincoln_petersen(captured: int, recaptured: int, matches: int) -> float:
    """Estimate the size of a population from two independent uniform samples.

    Args:
        captured: The number of people in the first sample.
        recaptured: The number of people in the second sample.
        matches: The number of people in both. It must be at least 1; ``chapman`` allows 0.

    Returns:
        captured · recaptured / matches (Khan et al. 2018, Eq. 2).

    >>> import rds_core as rds
    >>> rds.lincoln_petersen(captured=200, recaptured=150, matches=12)
    2500.0
    """
    _check(captured, recaptured, matches)
    if matches == 0:
        raise InputError("With no match there is no Lincoln-Petersen estimate. Use chapman.")
    return captured * recaptured / matches


def chapman(captured: int, recaptured: int, matches: int) -> float:
    """Chapman's form of ``lincoln_petersen``. It is less biased, and it needs no match.

    Args:
        captured: The number of people in the first sample.
        recaptured: The number of people in the second sample.
        matches: The number of people in both.

    Returns:
        (captured + 1) · (recaptured + 1) / (matches + 1) − 1 (Khan et al. 2017, Eq. 3).

    >>> import rds_core as rds
    >>> rds.chapman(captured=99, recaptured=49, matches=4)  # 100 · 50 / 5 − 1
    999.0
    """
    _check(captured, recaptured, matches)
    return (captured + 1) * (recaptured + 1) / (matches + 1) - 1


def _check(captured: int, recaptured: int, matches: int) -> None:
    smaller = min(whole_number("captured", captured), whole_number("recaptured", recaptured))
    whole_number("matches", matches, 0, smaller)

"""A size estimate, repeated on the first respondents."""

import math
from typing import Any

import numpy as np

from rds_core.size.estimate import estimate_size
from rds_core.size_estimate import SizeEstimate
from rds_core.support.errors import InputError
from rds_core.survey import Survey

_STEPS = 20
_DRAWS = 400


def size_by_respondents(survey: Survey, size: SizeEstimate) -> dict[int, SizeEstimate]:
    """The best of ``size``'s estimates from codes, by number of respondents.

    It is empty if none can be repeated from the survey and the shares of faults, because
    the curve would then not lead to the estimate that it stands beside.

    Args:
        survey: The survey that ``size`` was estimated from.
        size: What ``estimate_size`` returned.

    Returns:
        An estimate for each of about twenty numbers of respondents, for ``growth_plot``.

    Example:
        >>> import rds_core as rds
        >>> from rds_field.plots import size_by_respondents
        >>> survey = rds.recruit(rds.random_network("poisson", 1000, 8, rng=1), 200, rng=1)
        >>> curve = size_by_respondents(survey, rds.estimate_size(survey, "n2", bootstrap=0))
        >>> list(curve)[-3:]
        [180, 190, 200]
    """
    for final in size.ranked:
        if final.matches is None or final.estimate is None or not _repeats(survey, final):
            continue
        steps = np.unique(np.linspace(0, survey.sample_size, _STEPS + 1).astype(int))[1:-1]
        draws = 0 if final.lower is None else _DRAWS
        earlier = {int(k): _estimate(survey.head(int(k)), final, draws) for k in steps}
        return earlier | {survey.sample_size: final}
    return {}


def _repeats(survey: Survey, size: SizeEstimate) -> bool:
    """False if it was estimated from another survey, or with another hash size."""
    again = _estimate(survey, size, draws=0).estimate
    return again is not None and math.isclose(again, size.estimate or 0)


def _estimate(survey: Survey, like: SizeEstimate, draws: int) -> SizeEstimate:
    faults: dict[str, Any] = dict(like.faults)
    try:
        return estimate_size(survey, like.method, bootstrap=draws, rng=0, **faults)
    except InputError as error:  # the first few may all lack a code or a degree
        return SizeEstimate(method=like.method, estimate=None, failure=str(error))

"""A survey's degrees as the model needs them: whole numbers from 1 up, in order of interview.

Degrees are rounded, and 0 is raised to 1. A respondent without one still counts as sampled. With
fewer than 2 degrees there is no estimate.
"""

from dataclasses import dataclass

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_core.support.errors import whole_number
from rds_core.support.notes import Note

LARGEST_DEGREE = 2000  # the work grows with the number of possible degrees
_OUTLIER, _NEVER_AN_OUTLIER = 5, 25  # a multiple of the upper quartile, and a degree


@dataclass(frozen=True, eq=False)
class Degrees:
    """The known degrees, and what was done to them.

    Attributes:
        values: The degrees of those who gave one, in order of interview.
        sample_size: All respondents, with or without a degree.
        limit: The model allows the degrees 1 to ``limit``.
        changes: One sentence for each kind of degree that was not used as given.
    """

    values: Ints
    sample_size: int
    limit: int
    changes: tuple[Note, ...] = ()

    @property
    def missing(self) -> int:
        """The number of respondents without a degree."""
        return self.sample_size - len(self.values)

    @property
    def counts(self) -> Floats:
        """The number of respondents of each degree from 1 to ``limit``."""
        return np.bincount(self.values - 1, minlength=self.limit).astype(np.float64)

    @property
    def remaining(self) -> Floats:
        """s_k: the sum of the degrees of respondent k and of all later ones."""
        return np.cumsum(self.values[::-1])[::-1].astype(np.float64)


def usable_degrees(reported: Floats, max_degree: int | None = None) -> Degrees:
    """Round the degrees, raise 0 to 1, and lower those above ``max_degree`` to it.

    Without ``max_degree`` only outliers are lowered, and the model leaves room above the rest.
    """
    known = reported[~np.isnan(reported)]
    whole = np.floor(known + 0.5)
    if max_degree is None:
        quartile = np.quantile(whole.clip(1, LARGEST_DEGREE), 0.75) if len(known) else 1
        cap = min(max(int(_OUTLIER * quartile), _NEVER_AN_OUTLIER), LARGEST_DEGREE)
    else:
        cap = whole_number("max_degree", max_degree, 3, 10 * LARGEST_DEGREE)
    values = whole.clip(1, cap).astype(np.int64)
    limit = int(1.5 * values.max(initial=1)) + 10 if max_degree is None else cap

    counts = {
        "degrees_missing": len(reported) - len(known),
        "degrees_rounded": int((whole != known).sum()),
        "degrees_of_zero": int((whole < 1).sum()),
        "degrees_lowered": int((whole > cap).sum()),
    }
    changes = tuple(Note(kind, count=count, cap=cap) for kind, count in counts.items() if count)
    return Degrees(values, len(reported), limit, changes)

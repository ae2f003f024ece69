"""What a team may or may not know about its lists: wrong codes, and outsiders.

An outsider is a named contact who could not have taken part. Like a wrong code, an outsider matches
nobody, and so makes the population look larger.
"""

from math import log, sqrt
from typing import NamedTuple

import numpy as np

from rds_core.survey import MISSING, Survey

MOST_WRONG, MOST_OUTSIDERS = 0.2, 0.3
"""The largest shares in the fit. An interval may miss if both are near these and it is not told."""


class Faults(NamedTuple):
    """The two shares of the named contacts. None is "not known", which differs from 0."""

    code_error: float | None = None
    outsiders: float | None = None

    @property
    def known_loss(self) -> float:
        """The share of the matches that is known to be lost."""
        wrong = self.code_error or 0.0
        return wrong + (1 - wrong) * (self.outsiders or 0.0)

    @property
    def correction(self) -> float:
        """What that loss takes from log N."""
        return log(1 - self.known_loss)

    @property
    def inputs(self) -> dict[str, float]:
        """The shares as the model takes them."""
        return {
            "code_error": self.code_error or 0.0,
            "outsiders": self.outsiders or 0.0,
            "code_error_known": self.code_error is not None,
            "outsiders_known": self.outsiders is not None,
        }


NOT_KNOWN = Faults()


def people_seen(survey: Survey, faults: Faults) -> float:
    """How many different members the survey has certainly seen.

    Different codes are different people, but each wrong code and each outsider may have added one.
    A share that a team gives may be too low, so only a simulated survey is taken to have none.
    """
    code_error = max(faults.code_error or 0, MOST_WRONG)
    outsiders = max(faults.outsiders or 0, MOST_OUTSIDERS)
    false = Faults(code_error, outsiders).known_loss * len(survey.contact_codes)
    if survey.code_error == survey.outsiders == faults.known_loss == 0:
        false = 0
    codes = np.unique(np.append(np.asarray(survey.code), survey.contact_codes))
    seen = np.count_nonzero(codes != MISSING) - false - 2 * sqrt(false)
    return float(max(seen, survey.sample_size))

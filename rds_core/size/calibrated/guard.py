"""When ``calibrated`` gives no estimate. Each function returns the reason, or None.

A survey is too unlike the fit if its summaries are further from it, by Mahalanobis distance, than
in 99.5% of the surveys of networks left out. Beyond 95% it gets a warning.

The lower bound is the number of people certainly seen. With too few matches it may be higher: the
smaller of a quarter of the lower end of n3ψ, and the size that the contacts named twice give. That
rule was chosen on the strange networks of benchmarks/README.md, where it held in all 1,411 declined
surveys.
"""

from collections.abc import Mapping
from math import asinh, log1p

import numpy as np

from rds_core.size.calibrated.faults import Faults
from rds_core.size.calibrated.model import Model, Prediction
from rds_core.size.hash_size import shared_codes
from rds_core.survey import MISSING, Survey

FEWEST_RESPONDENTS, MOST_RESPONDENTS = 80, 6000
FEWEST_CODES = 800
_MOST_TOLD = 0.35
_FEWEST_MATCHES = 3
_CLEAR = 3  # standard errors above chance


def looks_wrong(survey: Survey, rate: float) -> str | None:
    """Data from which not even a lower bound is safe."""
    own = np.asarray(survey.code)
    usable = np.mean(~np.isnan(survey.degree) & (own != MISSING))
    others = np.isin(survey.contact_codes, own, invert=True).sum()
    holders = np.unique(own[own != MISSING], return_counts=True)[1].max(initial=0)
    reasons = {
        "it needs a respondent-driven sample, and half or more of these respondents are seeds": (
            survey.seeds >= survey.sample_size / 2
        ),
        "no contacts were reported": not len(survey.contact_codes),
        "over half of the respondents lack a degree or a code": usable < 0.5,
        "many respondents share one code, which may stand for no answer": (
            holders >= 5 and holders * (holders - 1) > shared_codes(survey)[0]
        ),
        "nearly every contact is a respondent, so the lists may leave out everybody else": (
            others < 0.01 * len(survey.contact_codes) * (1 - rate * survey.sample_size)
        ),
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def outside_the_fit(survey: Survey, rate: float, faults: Faults) -> str | None:
    """What shows before any match is counted. It also keeps the counting linear in time."""
    size = survey.sample_size
    reasons = {
        "it needs at least two recruitment trees": survey.seeds < 2,
        f"it was fitted on surveys of {FEWEST_RESPONDENTS} to {MOST_RESPONDENTS:,} respondents, "
        f"and this one has {size:,}": not FEWEST_RESPONDENTS <= size <= MOST_RESPONDENTS,
        f"it was fitted on surveys with at least {FEWEST_CODES} possible codes": (
            rate > 1 / FEWEST_CODES
        ),
        f"it was tested with at most {_MOST_TOLD:.0%} of codes wrong, and as many outsiders": (
            max(faults.code_error or 0, faults.outsiders or 0) > _MOST_TOLD
        ),
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def too_few_matches(summaries: Mapping[str, float]) -> str | None:
    """Almost no matches, or neither they nor the contacts named twice stand out from chance."""
    if summaries["matches_seen"] < log1p(_FEWEST_MATCHES - 0.5):
        return f"there are fewer than {_FEWEST_MATCHES} matches between different trees"
    if max(summaries["matches_above_chance"], summaries["repeats_above_chance"]) < asinh(_CLEAR):
        return "the matches between different trees could all be due to chance"
    return None


def too_strange(model: Model, found: Prediction) -> str | None:
    """Summaries that lie far from those of the fit, alone or in combination."""
    if found.strangeness[0] <= model["strangeness_limits"][1]:
        return None
    return (
        "this survey is unlike all those that it was fitted on. Check the hash size, and that the "
        "right columns were read as codes, contacts and degrees"
    )

"""Signs, in a survey's own data, of the conditions under which an estimator misleads.

What each note says of the error comes from the comparison in benchmarks/README.md.
"""

import math
from collections.abc import Mapping

import numpy as np

from rds_core.size.methods import DEGREES, SMALL_SHARE, methods_with
from rds_core.support.arrays import Floats
from rds_core.support.counting import recruitment_ties
from rds_core.support.notes import Note
from rds_core.survey import Survey

_FAR_APART = 1.25  # the ratio of two estimates at which their disagreement is explained
LARGE_SHARE = 0.2  # of the estimated population, in the sample
_SHORT_LISTS = 0.8  # reports over the ties that the degrees leave to report
_HEAPED, _FEWEST_DEGREES = 0.6, 30  # by chance a fifth of degrees are multiples of 5
_EXCEEDED = 0.1  # of respondents, with more contacts than their degree


def signs_of_bias(survey: Survey, estimates: Mapping[str, float]) -> dict[str, Note]:
    """A note for each of ``SIGNS`` that shows, given the estimates that did not fail."""
    notes = {name: sign(survey, estimates) for name, sign in SIGNS.items()}
    return {name: note for name, note in notes.items() if note}


def _clustering(_survey: Survey, estimates: Mapping[str, float]) -> Note | None:
    for within, across in (("n2_psi", "n3_psi"), ("n2", "n3")):
        if estimates.get(across, 0) > _FAR_APART * estimates.get(within, math.inf):
            gap = 1 - estimates[within] / estimates[across]
            return Note(
                "clustering", methods=(within, across), within=within, across=across, gap=gap
            )
    return None


def _disagreement(_survey: Survey, estimates: Mapping[str, float]) -> Note | None:
    pair = ("n3_psi", "cross_network")
    if not estimates.keys() >= set(pair):
        return None
    low, high = sorted(estimates[name] for name in pair)
    return (
        Note("disagreement", methods=pair, factor=high / low) if high > _FAR_APART * low else None
    )


def _large_share(survey: Survey, estimates: Mapping[str, float]) -> Note | None:
    names = tuple(name for name in methods_with(SMALL_SHARE) if name in estimates)
    if not names or not LARGE_SHARE <= (share := survey.sample_size / estimates[names[0]]) <= 1:
        return None
    return Note("large_share", methods=names, first=names[0], share=share)


def _short_lists(survey: Survey, estimates: Mapping[str, float]) -> Note | None:
    free = np.maximum(np.nan_to_num(_free_ties(survey)), 0)
    named = np.minimum(np.diff(survey.contact_offsets), free).sum()
    if not estimates or named >= _SHORT_LISTS * free.sum():
        return None
    return Note("short_lists", methods=tuple(estimates), share=named / free.sum())


def _rough_degrees(survey: Survey, estimates: Mapping[str, float]) -> Note | None:
    degree = survey.degree[survey.degree > 0]
    names = tuple(name for name in methods_with(DEGREES) if name in estimates)
    if not names or len(degree) < _FEWEST_DEGREES:
        return None
    heaps = degree[degree % 5 == 0]
    exceeded = (np.diff(survey.contact_offsets) > _free_ties(survey))[~np.isnan(survey.degree)]
    if len(heaps) >= _HEAPED * len(degree) and np.ptp(heaps):
        share, sign = len(heaps) / len(degree), "the degrees are multiples of 5"
    elif exceeded.mean() >= _EXCEEDED:
        share, sign = exceeded.mean(), "respondents have more contacts than their degree allows"
    else:
        return None
    return Note("rough_degrees", methods=names, share=share, sign=sign)


def _free_ties(survey: Survey) -> Floats:
    """Each respondent's degree, less their recruiter and recruits."""
    return survey.degree - recruitment_ties(survey.recruiter)


SIGNS = {
    "clustering": _clustering,
    "disagreement": _disagreement,
    "large share": _large_share,
    "short lists": _short_lists,
    "rough degrees": _rough_degrees,
}

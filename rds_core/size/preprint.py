"""The 2017 preprint's estimates of a survey. The formulas are in ``preprint_formulas``.

Where the text needs a decision:

- Algorithm 1: lines 14 to 16 follow the if/else. Recruitment stops at exactly n₀; as printed, the
  last recruiter can overshoot it.
- Definition 3: false matches are reports that carry a respondent's code, as in the proof of Lemma 1
  and in Eq. 9, and not a multiset intersection.
- Algorithm 5: only positive denominators are averaged, and members of a subsample keep their
  reports. Both follow the text where the pseudocode differs. A subsample has the survey's number of
  seeds, and as many coupons as its busiest recruiter used.
- Not stated: the networks' mean degree (we take 10, the largest in the 2018 paper), α, κ, the
  points within each figure's range, and who recruited whom in the example.

A respondent without a code is not counted as captured, but their reports count. The people reported
are inferred from the number of different codes, which fails if every code is used.

The estimates are:

    preprint_n1 (Eq. 5)   respondents × people reported / respondents who were reported
    preprint_n2 (Eq. 7)   respondents × reports / matching reports
    preprint_n3 (Eq. 9)   respondents × people reported / (matching reports − false matches)

``preprint_n1`` needs identities. ``preprint_bootstrap`` (Algorithm 5) is the third, with its
denominator averaged over 20 ``subsamples`` of ``subsample_fraction`` α = 0.9. It does not scale
their matches back up, which raises the estimate by about 1 / α²
(figures/related/khan2017_bootstrap.md). We take the expected false matches as reports × (1 − (1 − 1
/ codes) ^ respondents), and not from Eq. 8.
"""

import numpy as np

from rds_core.size.hash_size import collision_rate
from rds_core.size.matches import find_matches
from rds_core.size.preprint_formulas import (
    FAILURES,
    SUBSAMPLE_FRACTION,
    SUBSAMPLES,
    ZERO,
    Counts,
    by_people,
    by_reports,
    corrected,
    count_reports,
    excess_matches,
    mean_positive,
    subsampled_excess,
)
from rds_core.size_estimate import SizeEstimate
from rds_core.support.arrays import Ints
from rds_core.support.errors import InputError, number, whole_number
from rds_core.support.notes import Note
from rds_core.support.streams import new_stream
from rds_core.survey import MISSING, Survey

_METHODS = ("preprint_n1", "preprint_n2", "preprint_n3", "preprint_bootstrap")


def estimate_preprint(survey: Survey, *, method: str) -> SizeEstimate:
    """preprint_n1, preprint_n2 or preprint_n3 (Eqs. 5, 7 and 9)."""
    counts = count_reports(*_small_codes(survey))
    if method == "preprint_n3":
        rate = collision_rate(survey)
        return _result(method, corrected(counts, excess_matches(counts, rate), rate), counts)
    formula = by_people if method == "preprint_n1" else by_reports
    return _result(method, formula(counts), counts)


def estimate_preprint_bootstrap(
    survey: Survey,
    *,
    rng: np.random.Generator,
    subsample_fraction: float = SUBSAMPLE_FRACTION,
    subsamples: int = SUBSAMPLES,
) -> SizeEstimate:
    """Algorithm 5, in which α is ``subsample_fraction`` and κ is ``subsamples``."""
    fraction = number("subsample_fraction", subsample_fraction, high=1)
    if fraction <= 0:
        raise InputError(f"subsample_fraction must be above 0, not {fraction:g}.")
    subsamples = whole_number("subsamples", subsamples, 1, 10**6)
    code, contacts = _small_codes(survey)
    counts, rate = count_reports(code, contacts), collision_rate(survey)
    reported = code, survey.contact_offsets, contacts
    excess = subsampled_excess(
        survey.recruiter, *reported, rate, fraction, subsamples, new_stream(rng)
    )
    warnings = []
    if fraction < 1:
        factor = 1 / max(fraction, 1 / survey.sample_size) ** 2
        warnings.append(Note("subsample_factor", fraction=fraction, factor=factor))
    if 0 < (left_out := int((excess <= ZERO).sum())) < subsamples:
        warnings.append(Note("subsamples_left_out", count=left_out, subsamples=subsamples))
    size = corrected(counts, mean_positive(excess), rate)
    return _result("preprint_bootstrap", size, counts, *warnings)


def _small_codes(survey: Survey) -> tuple[Ints, Ints]:
    """The respondents' and the contacts' codes, renumbered from 0."""
    found = find_matches(survey, needs_degree=False)
    return np.where(survey.code == MISSING, MISSING, found.code), found.contacts


def _result(method: str, size: float, counts: Counts, *warnings: str) -> SizeEstimate:
    return SizeEstimate(
        method=method,
        estimate=size if size > 0 else None,
        matches=counts.distinct_matches if method == "preprint_n1" else counts.matches,
        failure=FAILURES.get(size),
        warnings=(Note("preprint", methods=_METHODS), *warnings),
    )

"""n1, n2, n3, n2ψ and n3ψ of a survey. The formulas are in ``khan2018_formulas``."""

import numpy as np

from rds_core.size.intervals import Equation, solve_with_interval
from rds_core.size.khan2018_formulas import FAILURES, ONE_TREE, harmonic_mean
from rds_core.size.matches import find_matches
from rds_core.size.roots import find_sizes, pooled_by_stubs, real_shares
from rds_core.size.variance import Residuals, degree_influence, match_residuals
from rds_core.size_estimate import SizeEstimate
from rds_core.support.arrays import Floats
from rds_core.survey import Survey


def estimate_n1(
    survey: Survey, *, bootstrap: int, rng: np.random.Generator, code_error: float
) -> SizeEstimate:
    """r · R / M (Eq. 8), for a uniform sample."""
    found = find_matches(survey, needs_degree=False)
    matchable = np.nan_to_num(found.degree)
    exposure, matches = float(matchable.sum() * len(found.contacts)), int(found.named.sum())
    equation = Equation(
        lambda factor, _degree_factor, _rate: exposure / (factor * matches),
        lambda _size, _rate: match_residuals(found, matchable, matchable, across=False),
        np.zeros(survey.sample_size),
        matches,
        exposure,
        1 - code_error,
    )
    return solve_with_interval("n1", survey, equation, bootstrap, rng)


def estimate_recruited(
    survey: Survey, *, method: str, bootstrap: int, rng: np.random.Generator, code_error: float
) -> SizeEstimate:
    """n2, n3, n2ψ or n3ψ (Eqs. 15, 28, 40 and 43), for a respondent-driven sample."""
    across, hashed = method.startswith("n3"), method.endswith("_psi")
    found = find_matches(survey)
    if across and survey.seeds == 1:
        return SizeEstimate(method=method, estimate=None, failure=FAILURES[ONE_TREE])
    harmonic, matchable = harmonic_mean(survey.degree), ~np.isnan(found.degree)
    exposure = found.exposures[across] / harmonic
    counts = found.across if across else found.named
    pooled_stubs, pooled_counts = pooled_by_stubs(found.degree, counts)
    matches = int(counts.sum())

    def solve(match_factor: Floats, degree_factor: Floats, rate: Floats) -> Floats:
        chances, mean = exposure / degree_factor / match_factor, harmonic * degree_factor
        if not hashed:
            return chances / matches

        def gap(size: Floats) -> Floats:
            other_stubs = mean * rate * np.maximum(size - 1, 1e-300)
            return chances / size / (real_shares(pooled_stubs, other_stubs) @ pooled_counts) - 1

        return find_sizes(gap, 1, len(rate))

    def residuals(size: float, rate: float) -> Residuals:
        stubs = np.nan_to_num(found.degree - 1)
        share = matchable * real_shares(stubs, harmonic * rate * (size - 1) if hashed else 0.0)
        return match_residuals(found, stubs, share, across)

    influence = degree_influence(survey, harmonic)
    within = bool(found.named.sum() > matches)
    equation = Equation(solve, residuals, influence, matches, exposure, 1 - code_error, within)
    return solve_with_interval(method, survey, equation, bootstrap, rng)

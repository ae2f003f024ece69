"""95% intervals for the estimators that count matches: a parametric bootstrap.

Each estimator solves "real matches = exposure / N". Three things in that equation are noisy, and
each draw redraws them and solves it again:

- the matches, as a gamma variable with Jeffreys' half count. Their effective number takes in
  chance matches, people named many times, and ties reported from both ends. A lognormal factor
  adds any disagreement between the trees beyond chance;
- the mean degrees, as a lognormal factor on d̃;
- the collision rate, as a gamma variable, if it was estimated.

Bias is not among them: docs/methods.md gives the coverage that results.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rds_core.size.hash_size import collision_rate, shared_codes
from rds_core.size.khan2018_formulas import (
    FAILURES,
    LARGEST,
    NO_EXPOSURE,
    NO_MATCH,
    NO_ROOT,
    NONE_ACROSS,
    TOO_MANY,
)
from rds_core.size.variance import Residuals, degree_error, effective_matches, tree_error
from rds_core.size_estimate import SizeEstimate
from rds_core.support.arrays import Floats
from rds_core.survey import Survey

FEWEST_MATCHES = 3
"""With fewer independent matches than this, the interval has no upper end."""
_MOST_CELLS = 10**6


@dataclass(frozen=True)
class Equation:
    """An estimator, ready to be solved for the data and for each draw.

    Attributes:
        solve: (factor on the matches, factor on d̃, collision rate) -> N or a failure code. Each
            is an array, with a value for each draw.
        residuals: (N, collision rate) -> the scatter of the matches there.
        influence: Each respondent's influence on log N through the mean degrees, or NaN.
        matches: The matching codes, real or not.
        exposure: N times the number of real matches expected.
        kept: The share of real matches that wrong codes leave. The size is scaled by it.
        others: Whether there are matches that this estimator does not count, as within a tree.
    """

    solve: Callable[[Floats, Floats, Floats], Floats]
    residuals: Callable[[float, float], Residuals]
    influence: Floats
    matches: int
    exposure: float
    kept: float
    others: bool = False

    def size(self, match_factor: float, rate: float) -> float:
        """N, or a failure code, if the matches were so many times as many."""
        if not self.matches:
            return NO_MATCH
        if self.exposure <= 0:
            return NO_EXPOSURE
        return float(self.solve(np.array([match_factor]), np.ones(1), np.array([rate]))[0])


def solve_with_interval(
    method: str, survey: Survey, equation: Equation, bootstrap: int, rng: np.random.Generator
) -> SizeEstimate:
    """The estimate and, unless ``bootstrap`` is 0, its interval."""
    rate = collision_rate(survey)
    root = equation.size(1.0, rate)
    draws, lower, upper = None, None, None
    if bootstrap and root == NO_MATCH and equation.exposure > 0:
        # No tie was seen, and each tie can give two matches: Poisson's exact bound.
        lower = max(
            equation.kept * equation.exposure / 2 / -math.log(0.025), float(survey.sample_size)
        )
    elif bootstrap and (root > 0 or root == NO_ROOT):
        draws, count = _draws(survey, equation, root, bootstrap, rng)
        lower, upper = np.quantile(draws, [0.025, 0.975], method="inverted_cdf").tolist()
        if math.isinf(upper) or count < FEWEST_MATCHES or root < 0:
            upper = None
        if math.isinf(lower):
            lower = None
    return SizeEstimate(
        method=method,
        estimate=equation.kept * root if root > 0 else None,
        lower=lower,
        upper=upper,
        matches=equation.matches,
        failure=FAILURES.get(NONE_ACROSS if root == NO_MATCH and equation.others else root),
        draws=draws,
    )


def _draws(
    survey: Survey, equation: Equation, root: float, bootstrap: int, rng: np.random.Generator
) -> tuple[Floats, float]:
    """Plausible sizes, and the effective number of matches behind them."""
    rate = collision_rate(survey)
    residuals = equation.residuals(root if root > 0 else LARGEST, rate)
    count, nudged = effective_matches(residuals, rate), equation.size(1.001, rate)
    elasticity = 0.001 / (root / nudged - 1) if root > nudged > 0 else 0.0
    error = tree_error(survey, residuals, equation.influence, count, elasticity)
    matches = rng.gamma(count + 0.5, 1 / count, bootstrap) * rng.lognormal(0, error, bootstrap)
    degrees = rng.lognormal(0, degree_error(survey, equation.influence), bootstrap)
    rates = np.full(bootstrap, rate)
    if survey.hash_size is None:
        shared, pairs = shared_codes(survey)
        rates = rng.gamma(shared + 0.5, 1 / max(pairs, 1), bootstrap)
    # Some at a time, to bound the memory: each draw takes a number for each different degree.
    parts = math.ceil(bootstrap * len(np.unique(survey.degree)) / _MOST_CELLS)
    batches = np.array_split(np.array([matches, degrees, rates]), parts, axis=1)
    roots = np.concatenate([equation.solve(*batch) for batch in batches])
    sizes = np.maximum(equation.kept * roots, survey.sample_size)
    solved = (roots > 0) | (roots == TOO_MANY)
    return np.where(solved, sizes, np.inf), count

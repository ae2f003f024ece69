"""The cross-tree estimators of Fellows (2022), J. Surv. Stat. Methodol. 10(5).

``cross_sample`` counts respondents named in another tree, ``cross_alter`` counts contacts named
in two trees, and ``cross_network`` counts both.

In the symbols of docs/methods.md, with t trees, F = r − t and q = (d̃ (N − 1) − F) / |Ω|:

    sample(N) = Σ_s (R − R_s) Σ_{i in s} e_i / (N d̃ − F)  −  Σ_i c_i e_i / (e_i + q)
    alter(N)  = (d̄ − 1) Σ_s R_s (R − R_s) / (N d̃ − F)  −  φ P

e_i is d_i for a seed, and d_i − 1 for the others. P counts the ordered pairs of free ends in
different trees with equal codes. φ = p2 / (1 − p1 + p2), where p1 is the degree-weighted mean and
p2 the plain mean of (d_i − 1) / (d_i − 1 + q). The three estimates are the roots in N ≥ r of
sample, of alter and of their sum.
"""

import operator
from dataclasses import replace

import numpy as np

from rds_core.size.intervals import Equation, solve_with_interval
from rds_core.size.khan2018_formulas import FAILURES, ONE_TREE, TOO_MANY, harmonic_mean
from rds_core.size.matches import find_matches, totals_at
from rds_core.size.roots import find_sizes, pooled_by_stubs, real_shares
from rds_core.size.variance import Residuals, degree_influence, match_residuals, pair_residuals
from rds_core.size_estimate import SizeEstimate
from rds_core.support.arrays import Floats
from rds_core.survey import MISSING, Survey

_Pooled = tuple[Floats, Floats]


def estimate_cross(
    survey: Survey, *, method: str, bootstrap: int, rng: np.random.Generator, code_error: float
) -> SizeEstimate:
    """The root in N ≥ r of sample(N), alter(N) or their sum."""
    use_sample, use_alter = method != "cross_alter", method != "cross_sample"
    found = find_matches(survey)
    if survey.seeds == 1:
        return SizeEstimate(method=method, estimate=None, failure=FAILURES[ONE_TREE])
    harmonic, excess = harmonic_mean(survey.degree), float(np.nanmean(survey.degree)) - 1
    recruitments = float(survey.sample_size - survey.seeds)
    reports_met = found.in_other_trees(found.reports)

    with_seed_end = found.degree + (survey.recruiter == MISSING)  # a seed has no recruiter
    stubs, matchable = np.nan_to_num(with_seed_end - 1), ~np.isnan(found.degree)
    sample_exposure = use_sample * float(stubs @ reports_met)
    matched = pooled_by_stubs(with_seed_end, found.across * use_sample)

    in_tree = survey.tree[found.reporter] * found.codes + found.contacts
    namesakes = np.bincount(found.contacts)[found.contacts]
    partners: Floats = use_alter * (namesakes - totals_at(in_tree, np.ones(len(in_tree)), in_tree))
    pairs, pair_chances = float(partners.sum()), float(found.reports @ reports_met)
    alter_exposure = use_alter * excess * pair_chances
    degrees = pooled_by_stubs(survey.degree, (~np.isnan(survey.degree)).astype(np.int64))
    exposure = sample_exposure + alter_exposure

    def solve(match_factor: Floats, degree_factor: Floats, rate: Floats) -> Floats:
        mean = harmonic * degree_factor

        def gap(size: Floats) -> Floats:
            other_stubs = rate * (mean * (size - 1) - recruitments)
            real = real_shares(matched[0], other_stubs) @ matched[1]
            if pairs:
                real += pairs * _real_pairs(degrees, other_stubs)
            return exposure / match_factor / np.maximum(real * (mean * size - recruitments), 0) - 1

        with np.errstate(all="ignore"):  # the population must be larger than the sample
            is_larger = gap(np.full(len(rate), survey.sample_size)) > 0
        return np.where(is_larger, find_sizes(gap, survey.sample_size, len(rate)), TOO_MANY)

    def residuals(size: float, rate: float) -> Residuals:
        other_stubs = rate * (harmonic * (size - 1) - recruitments)
        share = use_sample * matchable * real_shares(stubs, other_stubs)
        of_respondents = match_residuals(found, stubs, share, across=True)
        of_pairs = pair_residuals(found, _real_pairs(degrees, other_stubs) * partners)
        return Residuals(*map(operator.add, of_respondents, of_pairs))

    influence = degree_influence(survey, harmonic)
    if min(alter_exposure, exposure) > 0:
        influence += alter_exposure / exposure * survey.degree / excess
    matches = int(matched[1].sum() + pairs / 2)
    # Two reports of one contact match only if both are right.
    kept = (1 - code_error) * (1 - code_error * alter_exposure / (exposure or 1))
    within = bool(found.named.sum() > found.across.sum())
    equation = Equation(solve, residuals, influence, matches, exposure / harmonic, kept, within)
    result = solve_with_interval(method, survey, equation, bootstrap, rng)
    if not use_sample and not matches:
        return replace(result, failure="no contact is reported in two different trees")
    return result


def _real_pairs(degrees: _Pooled, other_stubs: Floats | float) -> Floats:
    """φ: the chance that two reports with equal codes are of the same person."""
    stubs, people = degrees
    shares, ends = real_shares(stubs, other_stubs), people * (stubs + 1)
    plain = shares @ people / people.sum()
    by_degree = shares @ ends / ends.sum()
    return plain / (1 - by_degree + plain)

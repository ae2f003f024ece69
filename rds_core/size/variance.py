"""The sampling error of a survey's matches and mean degrees, judged from the survey itself."""

import math
from typing import NamedTuple

import numpy as np

from rds_core.size.matches import Matches, totals, totals_at
from rds_core.support.arrays import Floats
from rds_core.survey import MISSING, Survey

_MOST_LEVERAGE = 0.9  # a tree with a part in nearly every match has nothing to be compared with


class Residuals(NamedTuple):
    """The scatter of the matches around one value of N. Fields add up over kinds of match.

    Attributes:
        real: The matches, each weighted by its chance of being real.
        by_code: Each code's part of ``real``, less what its part of the exposure predicts.
        mutual: The covariance due to two respondents naming each other.
        by_tree, expected_by_tree: The part of ``real`` that each tree has an end of, as found
            and as its exposure predicts.
    """

    real: float
    by_code: Floats
    mutual: float
    by_tree: Floats
    expected_by_tree: Floats


def match_residuals(found: Matches, stubs: Floats, share: Floats, across: bool) -> Residuals:
    """For matches between reports and respondents; if ``across``, between trees only.

    Respondent i offers ``stubs[i]`` ends to be matched, and a match with them is real with
    chance ``share[i]``.
    """
    tree, code, contacts = found.survey.tree, found.code, found.contacts
    named = share * (found.across if across else found.named)
    reports_met, stubs_met = (
        found.in_other_trees(values) if across else np.full(len(code), values.sum())
        for values in (found.reports, stubs)
    )
    per_chance = named.sum() / (stubs @ reports_met or math.inf)
    to_be_named, to_name = per_chance * stubs * reports_met, per_chance * stubs_met
    by_code = totals(code, named - to_be_named, found.codes)
    by_code -= totals(contacts, to_name[found.reporter], found.codes)

    real = totals(code, share, found.codes)[contacts]
    reporter, reported, real = found.reporter[real > 0], contacts[real > 0], real[real > 0]
    if across:
        real -= totals_at(tree * found.codes + code, share, tree[reporter] * found.codes + reported)
    there, back = code[reporter] * found.codes + reported, reported * found.codes + code[reporter]
    mutual = (real * (there != back)) @ totals_at(there, real, back)
    by_tree = totals(tree, named + totals(reporter, real, len(code)))
    expected = totals(tree, to_be_named + to_name * found.reports)
    return Residuals(float(named.sum()), by_code, float(mutual), by_tree, expected)


def pair_residuals(found: Matches, partners: Floats) -> Residuals:
    """For matches between two reports, each report having ``partners`` real ones in other trees."""
    real, tree = float(partners.sum()), found.survey.tree[found.reporter]
    reports_met = found.in_other_trees(found.reports)[found.reporter]
    expected = 2 * real * reports_met / max(reports_met.sum(), 1)
    by_code = totals(found.contacts, partners - expected, found.codes)
    by_tree = (totals(tree, each, found.survey.seeds) for each in (2 * partners, expected))
    return Residuals(real, by_code, 0.0, *by_tree)


def degree_influence(survey: Survey, harmonic: float) -> Floats:
    """Each respondent's influence on log N through 1 / d̃."""
    return harmonic / np.where(survey.degree > 0, survey.degree, np.nan)


def effective_matches(residuals: Residuals, rate: float) -> float:
    """The Poisson count that would be as precise as these matches."""
    # Centring over all 1 / rate codes, most of which nobody holds, gives the second term.
    spread = max((residuals.by_code**2).sum() - rate * residuals.real**2, 0) + residuals.mutual
    return residuals.real**2 / spread if min(spread, residuals.real) > 0 else 1.0


def degree_error(survey: Survey, influence: Floats) -> float:
    """The standard error of log N that is due to the mean degrees."""
    centred, recruited = _centred(influence), survey.recruiter != MISSING
    of_recruits = totals(survey.recruiter[recruited], centred[recruited], len(influence))
    # A recruiter, their recruits and fellow recruits may be alike in degree.
    alike = 2 * centred @ of_recruits + (of_recruits**2).sum() - (centred[recruited] ** 2).sum()
    return math.sqrt((centred**2).sum() + max(alike, 0))


def tree_error(
    survey: Survey, residuals: Residuals, influence: Floats, count: float, elasticity: float
) -> float:
    """How far the trees disagree beyond chance, as a standard error of the log of the matches.

    On real networks each tree explores its own neighbourhood. ``elasticity`` is
    −d log matches / d log N: 1 without hashing, and 0 where chance explains every match.
    """
    if survey.uniform or residuals.real <= 0:
        return 0.0
    surplus = (residuals.by_tree - residuals.expected_by_tree) / residuals.real
    residual = elasticity * totals(survey.tree, _centred(influence)) - surplus
    leverage = np.minimum(residuals.expected_by_tree / residuals.real, _MOST_LEVERAGE)
    # The spread between trees holds the chance in the matches twice, once for each end.
    chance = 2 / count + (elasticity * degree_error(survey, influence)) ** 2
    return math.sqrt(max((residual**2 / (1 - leverage)).sum() - chance, 0))


def _centred(influence: Floats) -> Floats:
    known = ~np.isnan(influence)
    return np.where(known, influence - influence[known].mean(), 0) / known.sum()

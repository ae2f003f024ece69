"""Summaries of the matches: a respondent's code in the list of somebody in another tree."""

from math import asinh, exp, log, log1p, sqrt

import numpy as np

from rds_core.size.calibrated.tally import Summaries, Tally
from rds_core.support.arrays import Bools, Floats
from rds_core.support.counting import equal_pairs


def evidence(t: Tally) -> Summaries:
    """How much the survey has to go on."""
    seen = len(t.hit)
    return {
        "respondents": log(t.size),
        # The share who can be matched, because they gave a code and a degree.
        "matchable": t.target.mean(),
        # The share of the population that was interviewed, by the first estimate.
        "sampling_fraction": log(t.size) - t.first,
        "matches_seen": log1p(seen),
        "real_matches": log(t.real_matches),
        # How many standard errors the matches lie above chance.
        "matches_above_chance": asinh((seen - t.chance_matches) / sqrt(seen + 1)),
        # The same for the pairs of respondents with equal codes. High: uneven codes, or the same
        # people twice. Either gives more matches than the hash size allows for.
        "own_codes_above_chance": asinh(t.excess_of_equal_codes),
    }


def whom_they_fall_on(t: Tally) -> Summaries:
    """Gaps of n3 with weighted matches.

    n3 assumes that people are named in proportion to their degree. If that holds, any weights give
    the same size. A high gap means that the people with much weight are matched less than it
    expects, as when respondents name their best-connected contacts first.
    """
    everybody, degree, ordered = np.ones(t.size), t.degree, np.sort(t.degree)
    lower_half = degree <= ordered[t.size // 2]
    no_hubs = degree <= ordered[t.size * 9 // 10]
    per_list = 1 / np.maximum(t.listed, 1)
    return {
        "gap_named_by_root_degree": _gap(t, everybody, degree**-0.5),
        "gap_named_by_degree": _gap(t, everybody, 1 / degree),
        "gap_named_by_squared_degree": _gap(t, everybody, degree**-2),
        "gap_named_lower_half": _gap(t, everybody, lower_half),
        "gap_named_without_hubs": _gap(t, everybody, no_hubs),
        "gap_named_by_list_length": _gap(t, everybody, per_list),
        # High: respondents with few ties name people whom the survey seldom reaches.
        "gap_namers_by_root_degree": _gap(t, degree**-0.5, everybody),
        "gap_namers_by_list_length": _gap(t, per_list, everybody),
    }


def _gap(t: Tally, of_namer: Floats, of_named: Floats | Bools) -> float:
    """The gap of n3, with each match weighted by who named and by who was named."""
    of_namer, weight = of_namer / of_namer.mean(), of_named / of_named.mean()
    seen = of_namer[t.namer] @ weight[t.hit]
    chance = t.pairs(of_namer * t.listed, weight * t.target) * t.rate
    real = max(seen - chance, 0.5 * sqrt(chance))
    exposure = t.pairs(of_namer * t.listed, weight * t.target * t.spare) / t.harmonic
    return log((exposure / exp(t.first) + 1) / (real + 1))


def pattern(t: Tally) -> Summaries:
    """How the matches are spread over the respondents."""
    named = np.bincount(t.hit, minlength=t.size)
    by_degree = t.spare * t.target / (t.spare @ t.target)
    expected = by_degree * t.real_matches + t.chance_matches * t.target / t.target.sum()
    residual = (named - expected) / np.sqrt(expected + 0.5)
    chi_squared = residual @ residual
    return {
        # Pearson's statistic for how often each respondent is named, over its expected value.
        # High: some are named far more than their degree says, so degrees are noisy or there are
        # communities.
        "overdispersion": log(chi_squared / np.sum(expected / (expected + 0.5)) + 0.1),
        # The pairs of matches that fall on one respondent, over those that the degrees would give.
        "matched_twice": log((2 * equal_pairs(named) + 2) / (expected @ expected + 2)),
        # High: a recruit is named as much as their recruiter, so some branches lie in a core.
        "matched_like_recruiter": residual[t.recruit] @ residual[t.recruiter] / (chi_squared + 1),
    }


def named_back(t: Tally) -> Summaries:
    """Matches in which both name each other. A wrong code spoils one half of such a pair."""
    namer, hit = np.append(t.namer, t.near_namer), np.append(t.hit, t.near_hit)
    returned = np.isin(hit * t.size + namer, namer * t.size + hit) & (namer != hit)
    between_trees = returned[: len(t.hit)].sum() + 1
    # The chance that a respondent's list has room for any one of the people whom they know.
    room = np.minimum(t.listed / np.maximum(t.degree - t.ties, 1), 1)
    real_share = t.real_matches / (len(t.hit) + 0.5)
    expected = max(room[hit].sum() - t.rate * t.listed.sum() * (room @ t.target), 0)
    return {
        # Their share of the matches between trees. Low: lists are short, or codes wrong.
        "mutual": log(between_trees / (t.real_matches + 2)),
        # Their number over what the lists have room for. Low: codes are wrong.
        "mutual_for_lists": log(between_trees / (room[t.hit].sum() * real_share + 1)),
        # The same with the matches within trees, and how many such matches it rests on.
        "mutual_anywhere": log((returned.sum() + 2) / (expected + 2)),
        "mutual_expected": log1p(expected),
    }

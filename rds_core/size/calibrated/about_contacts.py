"""Summaries of everybody who was named, respondent or not: capture and recapture among them.

Wrong codes and outsiders show here, as more people named once than the repeats would suggest.
"""

from math import asinh, log, log1p, sqrt

import numpy as np

from rds_core.size.calibrated.tally import Summaries, Tally, less_chance
from rds_core.support.arrays import Floats
from rds_core.support.counting import equal_pairs


def named_twice(t: Tally) -> Summaries:
    """Sizes from pairs of reports with the same code. They lean on the best connected."""
    pairs = t.pairs(t.listed, t.listed) / 2 + 1
    seen = t.in_other_trees.sum() / 2
    chance = pairs * t.rate
    real = less_chance(seen, chance)
    pairs_within = (np.sum(np.bincount(t.tree, t.listed) ** 2) - t.listed @ t.listed) / 2 + 1
    within = less_chance(equal_pairs(t.times) - seen, float(pairs_within * t.rate))
    return {
        # How many standard errors such pairs between trees lie above chance.
        "repeats_above_chance": asinh((seen - chance) / sqrt(seen + 1)),
        # The pairs over those that agree. Very low where degrees are very unequal.
        "gap_repeats": log(pairs / real) - t.first,
        # The same from the number of different codes, which the best connected sway less.
        "gap_all_repeats": _size_from_thinned_repeats(t, 1) - t.first,
        "gap_repeats_in_10_percent": _size_from_thinned_repeats(t, 0.1) - t.first,
        "gap_thinned_repeats": _size_from_thinned_repeats(t, 0.02) - t.first,
        # Such pairs within a tree, over those that the rate between trees would give.
        "repeats_within_trees": log((within + 1) / (pairs_within * real / pairs + 1)),
        # The share of the respondents who name the most named person. High: a network of stars.
        "most_named": log((t.times.max() + 1) / t.size),
    }


def _size_from_thinned_repeats(t: Tally, share: float) -> float:
    """Its log, as if only this share of the reports had been made, so that stars count less."""
    codes_by_times = np.bincount(t.times)
    kept = 1 - (1 - share) ** np.arange(len(codes_by_times))
    reports = share * (len(t.by) + 1)
    pairs = reports**2 / 2
    chance = pairs * t.rate
    repeats = reports - _people_behind(float(codes_by_times @ kept), t.rate) + chance
    return log(pairs / less_chance(repeats, chance, unit=share**2))


def richness(t: Tally) -> Summaries:
    """How many different people were named, and how many that suggests were not."""
    codes_by_times = np.bincount(t.times, minlength=3)
    people = _people_behind(codes_by_times[1:].sum(), t.rate) + 1
    unused = 1 - t.codes_filled
    once = min(codes_by_times[1] / unused, people) + 1
    twice = less_chance(codes_by_times[2] / unused, once**2 * t.rate / 2)
    # Named by another tree, or from over four steps away in their own.
    from_afar = np.bincount(np.append(t.hit, t.near_hit[t.steps > 4]), minlength=t.size) > 0

    def recapture(weight: Floats) -> float:
        """Lincoln and Petersen: the people named, over the share of respondents among them."""
        seen = weight @ from_afar / weight.mean()
        return log(people * t.size * unused / less_chance(seen, t.size * t.codes_filled))

    return {
        # The share of the possible codes that were reported. High: much is chance.
        "codes_filled": sqrt(t.codes_filled),
        "gap_people_named": log(people) - t.first,
        # The share of reports that name somebody whom nobody else names (Good and Turing's share
        # of the unseen).
        "named_once": log(once / (len(t.by) + 1) + 0.01),
        # Chao's lower bound on the number of people who could be named.
        "gap_chao": log(people + once**2 / 2 / twice) - t.first,
        # With weights, those with few ties count more. Higher then: they are seldom named.
        "gap_recapture": recapture(t.target.astype(float)) - t.first,
        "gap_recapture_by_root_degree": recapture(t.target / np.sqrt(t.degree)) - t.first,
        "gap_recapture_by_degree": recapture(t.target / t.degree) - t.first,
    }


def _people_behind(codes: float, rate: float) -> float:
    """The number of people expected to hold this many different codes."""
    return -log1p(-min(codes * rate, 0.99)) / rate if rate else codes


def known_to_other_trees(t: Tally) -> Summaries:
    """Whose contacts other trees name too. The edge of a network has contacts of its own."""
    elsewhere = 1 - np.bincount(t.tree, t.listed)[t.tree] / (len(t.by) + 1)
    by_chance = t.listed * (1 - (1 - t.codes_filled) ** elsewhere)
    shared = np.bincount(t.by, t.in_other_trees > 0, t.size) - by_chance
    could_be = t.listed - by_chance
    overall = (max(shared.sum(), 0) + 1) / (could_be.sum() + 2)
    # Each respondent's share of such contacts less the overall one, and its binomial variance.
    residual = (shared - overall * could_be) / (could_be + 2)
    variance = overall * (1 - overall) * np.sum((could_be / (could_be + 2)) ** 2) + 1
    by_tree = np.bincount(t.tree, residual)

    def over_overall(power: float) -> float:
        """That share over the overall one, if each respondent counts as their degree^power."""
        weight = t.degree**power / np.maximum(t.listed, 1)
        weight /= weight.mean()
        return asinh(weight @ shared / (weight @ could_be * overall + 1) - 1)

    return {
        # The log odds that another tree names a contact too.
        "shared": log(overall / (1.01 - overall)),
        # High: the well connected know a core, whom the other trees know too.
        "shared_with_many_ties": over_overall(0.5),
        # Low: respondents with few ties have contacts whom nobody else knows, so there is a fringe.
        "shared_with_few_ties": over_overall(-1),
        # High: respondents differ more than chance allows, so the network has a core and an edge.
        "shared_unevenly": asinh(residual @ residual / variance),
        # High: a recruit is like their recruiter in this, so recruitment lingers in one part.
        "shared_like_recruiter": asinh(residual[t.recruit] @ residual[t.recruiter] / variance),
        # High: whole trees differ in this.
        "shared_by_tree": log((by_tree @ by_tree + 0.01) / (residual @ residual + 0.01)),
    }


def unknown_to_everybody(t: Tally) -> Summaries:
    """Codes that nobody else names. A fringe hangs on some lists, but faults fall on all alike."""
    alone = np.bincount(t.by, t.times[t.named] == 1, t.size)
    long = t.listed >= 3
    share = (alone + 0.5) / (t.listed + 1)
    ranked = np.sort(share[t.by])
    return {
        # The share of lists with three or more codes that have no such code. High: few faults.
        "lists_all_known": sqrt(np.sum(long & (alone == 0)) / (long.sum() + 1)),
        # The share of such codes in the lists that have fewest. Low: few faults, or uneven ones.
        "unknown_in_best_lists": log(ranked[len(ranked) // 10]),
        "unknown_in_better_lists": log(ranked[len(ranked) // 3]),
    }

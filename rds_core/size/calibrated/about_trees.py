"""Summaries of the recruitment trees, and of how far each keeps to its own part of the network."""

from math import asinh, exp, log

import numpy as np

from rds_core.size.calibrated.tally import FAR, Summaries, Tally, less_chance, run_lengths
from rds_core.support.counting import equal_pairs


def shape(t: Tally) -> Summaries:
    """The design, as it turned out."""
    share = np.bincount(t.tree) / t.size
    return {
        "trees": log(len(share)),
        # The number of equal trees that would give as many pairs between trees.
        "effective_trees": -log(share @ share),
        "mean_wave": log(t.wave.mean()),
        # Of those who recruited anybody.
        "recruits_each": len(t.recruit) / np.count_nonzero(np.bincount(t.recruiter)),
    }


def clustering(t: Tally) -> Summaries:
    """Real matches within a tree, over those that the rate between trees would give.

    High at two or three steps: friends of friends know each other. Still high far apart: there are
    communities, and a tree stays within one.
    """
    seen = np.bincount(t.steps, minlength=FAR + 1)
    chance = t.pairs_by_steps(t.target) * t.rate
    expected = t.pairs_by_steps(t.target * t.spare) / t.harmonic / exp(t.first)

    def excess(steps: slice) -> float:
        real = less_chance(seen[steps].sum(), chance[steps].sum())
        return log(real / (expected[steps].sum() + 0.5))

    return {
        "two_steps_apart": excess(slice(2, 3)),
        "three_steps_apart": excess(slice(3, 4)),
        "four_steps_apart": excess(slice(4, 5)),
        "five_or_six_steps_apart": excess(slice(5, FAR)),
        "far_apart": excess(slice(FAR, None)),
        "within_trees": excess(slice(2, None)),
        # The real matches at two steps, for each report and for the degree.
        "triangles": log(less_chance(seen[2], chance[2]) / (len(t.by) + 1) * t.harmonic),
    }


def common_contacts(t: Tally) -> Summaries:
    """Contacts whom both a recruit and their recruiter name. High: close friends are named."""
    recruiter = np.full(t.size, t.size)  # for a seed: a row that names nobody
    recruiter[t.recruit] = t.recruiter
    again = t.times[t.named] > 1
    by, named = t.by[again], t.named[again] * (t.size + 1)
    seen = np.isin(named + recruiter[by], named + by).sum()
    pairs = t.listed[t.recruit] * t.listed[t.recruiter]
    real = less_chance(seen, pairs.sum() * t.rate)
    # So many would be seen if all the contacts of one were contacts of the other too.
    most = np.sum(pairs / np.maximum(np.maximum(t.spare[t.recruit], t.spare[t.recruiter]), 1))
    return {
        "common_over_most": log(real / (most + 1)),
        "common_of_reports": log(real / (len(t.by) + 1)),
    }


def separation(t: Tally) -> Summaries:
    """High: some pairs of trees match each other far more than others, so they share a community.

    It is the sum over pairs of trees of (seen − expected)² − seen, which is 0 for Poisson counts,
    over the sum of expected².
    """
    naming, nameable = np.bincount(t.tree, t.listed), np.bincount(t.tree, t.spare * t.target)
    rate = len(t.hit) / (t.pairs(t.listed, t.spare * t.target) + 1e-9)
    source, goal = t.tree[t.namer], t.tree[t.hit]
    seen = run_lengths(np.sort(source * len(naming) + goal))
    seen_times_expected = rate * (naming[source] @ nameable[goal])
    same_tree = np.sum((naming * nameable) ** 2)
    expected_squared = rate**2 * ((naming @ naming) * (nameable @ nameable) - same_tree)
    excess = 2 * equal_pairs(seen) - 2 * seen_times_expected + expected_squared
    return {"trees_disagree": asinh(3 * excess / (expected_squared + len(t.hit) + 1))}

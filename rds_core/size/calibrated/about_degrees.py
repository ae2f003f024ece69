"""Summaries of the reported degrees, and of the lengths of the lists beside them."""

from math import asinh, log, log1p, sqrt

import numpy as np

from rds_core.size.calibrated.tally import Summaries, Tally


def spread(t: Tally) -> Summaries:
    """How large and how unequal the degrees are, and whether they look guessed."""
    degree = np.sort(t.degree[t.known])
    logs = np.log(degree) - np.log(degree).mean()
    return {
        # Percentiles, over the geometric mean.
        **{f"degree_at_{at}_percent": logs[len(logs) * at // 100] for at in (10, 90, 99)},
        # The shares with very few ties. Each of them stands for many whom the survey misses.
        **{f"degree_at_most_{most}": sqrt(np.mean(degree <= most)) for most in (1, 3, 5)},
        # Of the logarithms. A low skew means a long tail of people with few ties.
        "log_degree_spread": logs.std(),
        "log_degree_skew": asinh(np.mean((logs / (logs.std() + 0.05)) ** 3)),
        # It estimates the population's mean degree.
        "harmonic_degree": log(t.harmonic),
        # The further these means lie above the harmonic one, the more unequal are the degrees.
        "geometric_over_harmonic": np.log(degree).mean() - log(t.harmonic),
        "mean_over_harmonic": log(degree.mean() / t.harmonic),
        # The share at the largest degree. High: the answers were cut at a top value.
        "at_largest_degree": sqrt(np.mean(degree == degree.max())),
        # The share of degrees above 7 that are multiples of 5. Exact counts give a fifth.
        "heaped": np.sum((degree > 7) & (degree % 5 == 0)) / (np.sum(degree > 7) + 3),
    }


def recruitment(t: Tally) -> Summaries:
    """Who recruits whom. Weights of 1 / degree assume that the recruiter's degree is no matter."""
    logs = np.log(t.degree)
    score = (logs - logs[t.known].mean()) / (logs[t.known].std() + 0.05) * t.known
    weight = t.harmonic / t.degree * t.known
    recruited = t.wave > 0
    tree_means = np.bincount(t.tree, score) / np.bincount(t.tree)
    return {
        # The correlation of log degree between recruiter and recruit. High: like recruits like.
        "degree_like_recruiter": score[t.recruit] @ score[t.recruiter] / len(t.recruit),
        # High: people with few ties are reached through the well connected, as in a star.
        "few_ties_via_hubs": weight[t.recruit] @ score[t.recruiter] / len(t.recruit),
        # Low: those with few ties are seeds, and recruitment seldom reaches such people.
        "weight_of_recruits": log((weight[recruited].sum() + 1) / (t.known[recruited].sum() + 1)),
        # High: the well connected recruit more.
        "recruits_by_degree": np.mean(score * (t.ties - recruited)),
        # Low: degrees fall from wave to wave, as when the well connected are used up.
        "degree_by_wave": np.mean(score * (t.wave - t.wave.mean())) / t.wave.std(),
        # High: the trees differ in their degrees, so they keep to different parts.
        "degree_by_tree": sqrt(np.mean(tree_means[t.tree] ** 2)),
        # High: the seeds were chosen for their many ties.
        "degree_of_seeds": score[~recruited].sum() / (np.sum(~recruited) + 2),
        # The share who report fewer ties than their coupons show. High: degrees are understated.
        "degree_below_ties": sqrt(np.mean((t.degree < t.ties)[t.known])),
    }


def list_lengths(t: Tally) -> Summaries:
    """How many contacts respondents name."""
    return {
        "mean_list": log(t.listed.mean() + 0.1),
        # These two show the cap, if there is one, and how many lists it cuts short.
        "longest_list": log1p(t.listed.max()),
        "at_longest_list": np.mean(t.listed == t.listed.max()),
        "empty_lists": sqrt(np.mean(t.listed == 0)),
        "lists_of_one": sqrt(np.mean(t.listed == 1)),
    }


def lists_against_degrees(t: Tally) -> Summaries:
    """A list is a count and a degree may be a guess, so the one checks the other."""
    listed, longest = t.listed[t.known], t.listed.max()
    claimed = np.maximum(t.degree - t.ties, 0)[t.known]  # besides the recruiter and the recruits
    expected = np.minimum(claimed, longest)
    ratio = np.log((listed + 1) / (expected + 1))
    uncapped = listed < longest
    counted = np.maximum(t.listed + t.ties, 1)
    counted = np.where(t.listed < longest, counted, np.maximum(t.degree, counted))
    return {
        "share_listed": log((listed.sum() + 1) / (claimed.sum() + 1)),
        # The share of lists that are as long as the degree and the cap imply. High: exact degrees.
        "lists_as_expected": np.mean(listed == expected),
        # The share of lists that are longer than the degree allows.
        "lists_over_degree": sqrt(np.mean(listed > claimed)),
        # The share who name nobody, of those who claim more than three.
        "refusals": np.sum((listed == 0) & (claimed > 3)) / (np.sum(claimed > 3) + 1),
        # Low: contacts are withheld, or degrees overstated.
        "list_over_degree": ratio.mean(),
        # High: degrees are noisy.
        "list_over_degree_spread": ratio.std(),
        # The same mean, in the lists that no cap cut short.
        "uncapped_list_over_degree": np.sum(np.log((listed + 1) / (claimed + 1))[uncapped])
        / (uncapped.sum() + 1),
        # The harmonic mean degree with counted ties in place of guesses, over the reported one.
        "counted_over_reported": -log(np.mean(1 / counted) * t.harmonic),
    }

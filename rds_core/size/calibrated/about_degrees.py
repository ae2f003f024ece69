"""Summaries of the reported degrees, and of the lengths of the lists beside them."""

from math import log, log1p, sqrt

import numpy as np

from rds_core.size.calibrated.tally import Summaries, Tally


def spread(t: Tally) -> Summaries:
    """How large and how unequal the degrees are, and whether they look guessed."""
    degree = t.degree[t.known]
    return {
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
    return {
        # The correlation of log degree between recruiter and recruit. High: like recruits like.
        "degree_like_recruiter": score[t.recruit] @ score[t.recruiter] / len(t.recruit),
        # High: people with few ties are reached through the well connected, as in a star.
        "few_ties_via_hubs": weight[t.recruit] @ score[t.recruiter] / len(t.recruit),
        # Low: those with few ties are seeds, and recruitment seldom reaches such people.
        "weight_of_recruits": log((weight[recruited].sum() + 1) / (t.known[recruited].sum() + 1)),
        # High: the well connected recruit more.
        "recruits_by_degree": np.mean(score * (t.ties - recruited)),
    }


def list_lengths(t: Tally) -> Summaries:
    """How many contacts respondents name."""
    return {
        "mean_list": log(t.listed.mean() + 0.1),
        # It shows the cap, if there is one.
        "longest_list": log1p(t.listed.max()),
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

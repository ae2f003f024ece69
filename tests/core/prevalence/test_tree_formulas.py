"""Every number of the trees interval, against its formulas written out in loops."""

import math
from dataclasses import replace
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.stats import t

import rds_core as rds
from rds_core.prevalence.observed import observe
from rds_core.prevalence.outcome import read_outcome
from rds_core.prevalence.population import Population
from rds_core.prevalence.tree_interval import Weighting, group_means, weighting
from rds_core.prevalence.tree_variance import model_covariance, recruit_correlation
from rds_core.prevalence.weights import salganik_heckathorn

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def plain(recruiter, weights):
    weights = np.array(weights, float)
    return Weighting(np.array(recruiter), weights, weights[None])


def of_everybody(design, y, numeric):
    values = np.array(y, float)[:, None]
    return group_means(design, values, np.ones((1, len(y)), bool), numeric)


def wilson(share, size, quantile):
    """The two p for which (share − p)² = quantile² · p · (1 − p) / size."""
    c = quantile**2 / size
    return sorted(np.roots([1 + c, -2 * share - c, share**2]))


def steps_apart(recruiter):
    graph = nx.empty_graph(len(recruiter))
    graph.add_edges_from((i, j) for i, j in enumerate(recruiter) if j >= 0)
    return nx.floyd_warshall_numpy(graph)


def literal_correlation(recruiter, y, groups):
    """r, where each of ``groups`` is a list of respondents."""
    residual = {i: y[i] - np.mean(y[group]) for group in groups for i in group}
    pairs = [residual[i] * residual[recruiter[i]] for i in residual if recruiter[i] in residual]
    return np.clip(np.mean(pairs) / np.mean([each**2 for each in residual.values()]), 0, 1)


def literal_answers(steps, r, y, first, second):
    """The four covariances between the means with the weights ``first`` and ``second``."""

    def terms(w):
        errors = w * (y - w @ y)
        near = errors / math.sqrt(max(1 - w @ (steps <= 4) @ w, 0.05))
        tree = errors / np.sqrt(np.maximum(1 - np.isfinite(steps) @ w, 1e-9))
        return np.array([errors, near, tree, w * math.sqrt(w @ (y - w @ y) ** 2)]).T.tolist()

    answers = [0.0] * 4
    for (i, a), (j, b) in product(enumerate(terms(first)), enumerate(terms(second))):
        d = steps[i, j]
        model = 1 if i == j else min(r**2, 0.9) * 0.9 ** (d - 1)
        for k, related in enumerate([i == j, d <= 4, d < math.inf, model]):
            answers[k] += a[k] * b[k] * related
    return np.array(answers)


def forest(rng, size, seeds):
    recruits = [rng.integers(max(i - seeds - 2, 0), i) for i in range(seeds, size)]
    return np.array([-1] * seeds + recruits)


@pytest.mark.parametrize("numeric", [True, False])
@pytest.mark.parametrize(("size", "seeds"), [(30, 1), (36, 3), (45, 8)])
def test_groups_and_levels_get_the_numbers_of_the_definition(size, seeds, numeric):
    rng = np.random.default_rng(size)
    recruiter = forest(rng, size, seeds)
    values = rng.normal(size=(size, 4))
    for i in range(seeds, size):  # recruits are like their recruiters in some columns
        values[i] += [-0.5, 0.5, 0.9, 1] * values[recruiter[i]]
    if not numeric:
        values = (values > np.median(values, axis=0)).astype(float)
    weights = rng.uniform(0.2, 3, size)
    weights[[2, 11]] = 0
    group = rng.choice([0, 1, 2], size, p=[0.55, 0.35, 0.1])  # those at 2 are in neither group
    member = np.array([group == 0, group == 1])
    by_size = weights * rng.uniform(0.5, 1.5, (3, size))
    design = Weighting(recruiter, weights, by_size, unsampled=0.7)

    found = group_means(design, values, member, numeric)

    steps = steps_apart(recruiter)
    groups = [np.flatnonzero(each & (weights > 0)) for each in member]
    shares = [weights * each / weights[each].sum() for each in member]
    for k, y in enumerate(values.T):
        r = literal_correlation(recruiter, y, groups)
        sized = [[np.average(y[each], weights=row[each]) for row in by_size] for each in member]
        for g, h in [(0, 0), (0, 1), (1, 0), (1, 1)]:
            answers = 0.7 * literal_answers(steps, r, y, shares[g], shares[h])
            answers += np.cov(sized, ddof=0)[g, h]
            assert found.covariance[:, k, g, h] == pytest.approx(answers, rel=1e-6, abs=1e-6)
            if g != h:
                continue
            mean, variance = shares[g] @ y, answers.max()
            spread = shares[g] @ (y - mean) ** 2
            quantile = t.ppf(0.975, min(20, len(groups[g]) - 1))
            if numeric:
                ends = [mean - quantile * variance**0.5, mean + quantile * variance**0.5]
            else:
                ends = wilson(mean, spread / variance, quantile)
            assert found.estimate[k, g] == pytest.approx(mean)
            assert found.spread[k, g] == pytest.approx(spread)
            assert found.by_size[:, k, g] == pytest.approx(sized[g])
            assert found.se[k, g] == pytest.approx(variance**0.5)
            assert [found.lower[k, g], found.upper[k, g]] == pytest.approx(ends)


def test_two_pairs_by_hand():
    # The errors are ∓1/8, and each tree's sum is ∓1/4. A tree hides half of the weight, so the
    # second and third answers are 2 · (1/4)² / (1/2). With r = 1, a pair's correlation is 0.9.
    found = of_everybody(plain([-1, -1, 0, 1], [1] * 4), [0, 1, 0, 1], numeric=True)
    assert found.covariance.ravel() == pytest.approx([1 / 16, 1 / 4, 1 / 4, 1.9 / 16])
    assert (found.lower.item(), found.upper.item()) == pytest.approx(
        (0.5 - 3.182446 / 2, 0.5 + 3.182446 / 2)  # t has 3 degrees of freedom
    )


def test_the_allowance_for_near_pairs_is_at_most_twentyfold():
    # Only the ends of this chain are over four steps apart, so 2 / 42² of the pairs are unrelated.
    design = plain([-1, 0, 1, 2, 3, 4], [1, 10, 10, 10, 10, 1])
    found = of_everybody(design, [-1, 0, 0, 0, 0, 1], numeric=True)
    assert found.covariance[1].item() == pytest.approx(20 * 2 / 42**2)


@pytest.mark.parametrize(
    ("trees", "each", "heavy", "freedom"),
    [
        (2, 1, 1, 1),
        (3, 1, 1, 2),
        (3, 4, 1, 11),  # the respondents less one
        (2, 11, 1, 20),
        (21, 2, 1, 20),
        (22, 2, 1, 21),  # the trees less one
        (40, 2, 1, 39),
        (40, 2, 3, 42**2 / (39 + 3**2) - 1),  # trees of unequal weight count as fewer
        (40, 2, 30, 20),
    ],
)
def test_the_degrees_of_freedom(trees, each, heavy, freedom):
    size = trees * each
    recruiter = np.maximum(np.arange(size) - trees, -1)
    design = plain(recruiter, np.where(np.arange(size) % trees == 0, heavy, 1))
    found = of_everybody(design, np.random.default_rng(1).normal(size=size), numeric=True)
    ends = np.array([found.lower.item(), found.upper.item()])
    assert (ends - found.estimate.item()) / found.se.item() == pytest.approx(
        t.interval(0.95, freedom)
    )


def test_each_group_has_its_own_degrees_of_freedom():
    # Of 70 trees of two, the groups hold 40, 25 and 5. The last has 10 respondents.
    design = plain(np.maximum(np.arange(140) - 70, -1), np.ones(140))
    member = np.tile(np.repeat([0, 1, 2], [40, 25, 5]), 2) == np.arange(3)[:, None]
    found = group_means(design, np.random.default_rng(1).normal(size=(140, 1)), member, True)
    margins = (found.upper - found.estimate) / found.se
    assert margins[0] == pytest.approx(t.ppf(0.975, [39, 24, 9]))


def test_a_share_of_0_or_1_takes_its_size_from_the_weights_and_the_fourth_answer():
    # Three chains. The first has only 0 and the second only 1. The third, which has 0, 0, 1, 1,
    # gives r = (1/4 − 1/4 + 1/4) / 7 pairs, over 1 / 10 respondents.
    recruiter = [-1, 0, 1, -1, 3, 4, -1, 6, 7, 8]
    design = replace(plain(recruiter, [1, 1, 2, 2, 1, 1, 1, 1, 1, 1]), unsampled=0.8)
    member = np.repeat([0, 1, 2], [3, 3, 4]) == np.arange(3)[:, None]
    y = np.array([0.0, 0, 0, 1, 1, 1, 0, 0, 1, 1])
    found = group_means(design, y[:, None], member, numeric=False)
    r = 10 / 28
    size = 16 / (6 + 2 * r**2 * (1 + 2 + 2 * 0.9)) / 0.8
    reach = 1 / (1 + size / t.ppf(0.975, 2) ** 2)
    assert found.lower[0, :2] == pytest.approx([0, 1 - reach])
    assert found.upper[0, :2] == pytest.approx([reach, 1])


def test_a_group_without_weight_holds_0_and_changes_no_other():
    design, y = plain([-1, 0, 1, 2, 3], [1, 2, 1, 3, 0]), np.array([[0.0, 0, 1, 1, 1]]).T
    member = np.array([[1, 1, 1, 1, 0], [0, 0, 0, 0, 1]], bool)
    both, alone = (group_means(design, y, each, numeric=True) for each in (member, member[:1]))
    for name in ("estimate", "se", "lower", "upper", "spread"):
        assert getattr(both, name)[0] == pytest.approx([getattr(alone, name).item(), 0])


@pytest.mark.parametrize(
    ("recruiter", "y", "r"),
    [
        ([-1, 0, 1, 2], [0, 0, 1, 1], 1 / 3),
        ([-1, 0, 1, 2], [0, 0, 1e-6, 1e-6], 1 / 3),  # the unit does not matter
        ([-1, 0, 1, 2], [0, 1, 0, 1], 0),  # not −1
        ([-1, 0, -1, -1], [1, 1, 0, 0], 1),
        ([-1, 0, -1, -1, -1, -1], [1, 1, 0, 0, 0, 0], 1),  # not 2
        ([-1, 0, 1, 2], [1, 1, 1, 1], 0),
        ([-1, -1, -1, -1], [0, 0, 1, 1], 0),
    ],
)
def test_the_correlation_of_recruiter_and_recruit(recruiter, y, r):
    everybody = np.ones((1, len(y)), bool)
    found = recruit_correlation(np.array(recruiter), np.array([y], float).T, everybody)
    assert found == pytest.approx([r])


def test_a_group_of_one_is_its_own_mean():
    member = np.array([[1, 1, 1, 1, 0], [0, 0, 0, 0, 1]], bool)
    found = recruit_correlation(np.arange(-1, 4), np.array([[0.0, 0, 1, 1, 7]]).T, member)
    assert found == pytest.approx([(1 / 4 / 4) / (1 / 5)])


def test_the_fourth_answer_for_a_chain_of_three():
    found = model_covariance(np.arange(-1, 2), np.full((1, 3), 1 / 3), np.array([0, 0.5, 1]))
    expected = [(3 + 4 * first + 2 * first * 0.9) / 9 for first in (0, 0.25, 0.9)]
    assert found.ravel() == pytest.approx(expected)


def design_of(survey, method, sizes):
    observed = observe(survey, read_outcome(survey, "y"))
    population = Population(float(np.median(sizes)), np.array(sizes, float))
    return weighting(method, observed, observed.usable / 7, population)


@pytest.mark.parametrize("method", ["ss", "ma"])
@pytest.mark.parametrize(
    ("sizes", "factor"),
    [
        ([10], 0),
        ([20], 0.5 / 0.9),
        ([50], 0.8 / 0.9),
        ([100], 1),
        ([1000], 1),
        ([20, 1000], (0.5 / 0.9 + 1) / 2),
    ],
)
def test_the_variance_falls_from_a_tenth_sampled_to_a_census(by_hand, method, sizes, factor):
    survey = by_hand(range(-1, 9), [5] * 10, [0, 1] * 5)
    assert design_of(survey, method, sizes).unsampled == pytest.approx(factor)


def test_those_without_an_answer_or_a_degree_leave_a_census_incomplete(by_hand):
    survey = by_hand(range(-1, 9), [np.nan] + [5] * 9, [0, 1] * 4 + [None] * 2)
    assert design_of(survey, "ss", [10]).unsampled == pytest.approx((1 - 0.7) / 0.9)


def test_with_unequal_degrees_each_counts_by_the_square_of_their_weight(by_hand):
    # Chances of 1/2 and 1 − (1/2)² fit the degrees 1 and 2, and make 3 · 2 + 3 · 4/3 = 10 people.
    survey = by_hand(range(-1, 5), [1, 2] * 3, [0, 0, 0, 1, 1, 1])
    design = design_of(survey, "ss", [10])
    assert design.by_size[0] == pytest.approx([2, 4 / 3] * 3)
    sampled = np.average([1 / 2, 3 / 4], weights=[2**2, (4 / 3) ** 2])
    assert design.unsampled == pytest.approx((1 - sampled) / 0.9)


@pytest.mark.parametrize("method", ["mean", "sh", "vh", "ss", "ma"])
def test_what_each_method_takes_from_the_population(by_hand, method):
    design = design_of(by_hand(range(-1, 9), [5] * 10, [0, 1] * 5), method, [20, 40])
    weights = [2] * 10 + [4] * 10 if method == "ss" else [1 / 7]
    assert design.by_size == pytest.approx(np.outer(weights, np.ones(10)))
    assert (design.unsampled < 1) == (method in ("ss", "ma"))
    assert (design.slopes is not None) == (method == "sh")


def test_an_error_of_sh_is_how_far_the_respondent_moves_the_estimate(by_hand):
    rng = np.random.default_rng(1)
    survey = by_hand(forest(rng, 40, 3), rng.integers(1, 9, 40), rng.integers(3, size=40))
    observed = observe(survey, read_outcome(survey, "y"))

    def shares(times):
        weights = salganik_heckathorn(observed, times)
        return weights @ observed.outcome.values / weights.sum()

    errors = np.array([(shares(1 + step) - shares(1 - step)) / 2e-5 for step in 1e-5 * np.eye(40)])
    design = weighting("sh", observed, salganik_heckathorn(observed), Population(None, np.zeros(0)))
    found = group_means(design, observed.outcome.values, np.ones((1, 40), bool), numeric=False)
    assert found.covariance[0].ravel() == pytest.approx((errors**2).sum(axis=0))


def test_a_user_gets_the_interval_of_the_two_pairs(by_hand):
    survey = by_hand([-1, -1, 0, 1, 2], [5] * 5, [0, 1, 0, 1, None])
    level = rds.estimate_prevalence(survey, "y", "vh", population=1000).level(1)
    # The variance of 1/4 is that of a single respondent.
    lower, upper = wilson(0.5, 1, t.ppf(0.975, 3))
    assert (level.se, level.design_effect) == pytest.approx((0.5, 4))
    assert (level.lower, level.upper) == pytest.approx((lower, upper))
    assert (level.affected_lower, level.affected, level.affected_upper) == pytest.approx(
        (1000 * lower, 500, 1000 * upper)
    )

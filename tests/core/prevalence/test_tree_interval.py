"""The trees interval, against its definition pair by pair, and at its edges."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest, t

import rds_core as rds
from rds_core.prevalence.observed import observe
from rds_core.prevalence.outcome import read_outcome
from rds_core.prevalence.result import LevelEstimate
from rds_core.prevalence.tree_interval import Weighting, group_means
from rds_core.prevalence.weights import (
    salganik_heckathorn,
    salganik_heckathorn_draws,
    salganik_heckathorn_slopes,
)
from rds_field.study.differences import difference, difference_variances
from rds_field.support import settings


def literal_variance(recruiter, weight, y, group, signs):
    """Of the sum of the groups' means times ``signs``, from the matrix of all distances."""
    links = [(i, j) for i, j in enumerate(recruiter) if j >= 0]
    graph = nx.empty_graph(len(y))
    graph.add_edges_from(links)
    steps = nx.floyd_warshall_numpy(graph)
    near, tree = steps <= 4, np.isfinite(steps)
    residual = y - np.array([y[group == g].mean() for g in group])
    together = np.mean([residual[i] * residual[j] for i, j in links] or [0])
    r = np.clip(together / max(np.mean(residual**2), 1e-300), 0, 1)
    model = np.where(steps == 0, 1, min(r**2 / 0.9, 1) * 0.9**steps)
    terms = np.zeros((4, len(y)))
    for g, sign in enumerate(signs):
        w = weight * (group == g) / weight[group == g].sum()
        e = sign * w * (y - w @ y)
        terms[0] += e
        terms[1] += e / np.sqrt(max(1 - w @ near @ w, 0.05))
        terms[2] += e / np.sqrt(np.maximum(1 - tree @ w, 1e-9))
        terms[3] += sign * w * np.sqrt(w @ (y - w @ y) ** 2)
    pairs = (steps == 0, near, tree, model)
    return max(e @ related @ e for e, related in zip(terms, pairs, strict=True))


@given(st.integers(0, 10**6), st.integers(6, 60), st.booleans())
def test_the_variances_are_those_of_the_definition(seed, size, numeric):
    rng = np.random.default_rng(seed)
    recruiter = np.maximum(np.arange(size) - rng.integers(1, 4, size), -1)
    recruiter[rng.random(size) < 0.05] = -1
    walk = rng.normal(size=size).cumsum() * rng.integers(2) + rng.normal(size=size)
    y = walk if numeric else (walk > np.median(walk)) * 1.0
    weight, group = 1 / rng.integers(1, 9, size), rng.permutation(size) % 2
    design = Weighting(recruiter, weight, weight[None])
    member = np.array([group == 0, group == 1])
    means = group_means(design, y[:, None], member, numeric)
    found = [*means.se[0] ** 2, difference_variances(design, member, means)[0, 0, 1]]
    expected = [
        literal_variance(recruiter, weight, y, group, signs) for signs in ([1], [0, 1], [1, -1])
    ]
    centred = group - group.mean()
    apart = np.mean((centred * centred[recruiter])[recruiter >= 0]) / centred.var()
    expected[2] += 2 * np.clip(apart, 0, 1) * (expected[0] * expected[1]) ** 0.5
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-6)


def test_a_uniform_sample_gets_the_textbook_intervals(by_hand):
    numbers = np.random.default_rng(1).normal(size=200)
    survey = replace(by_hand([-1] * 200, [5] * 200, numbers, high=numbers > 1), uniform=True)
    mean = rds.estimate_prevalence(survey, "y").level()
    expected = t.interval(0.95, 199, numbers.mean(), numbers.std(ddof=1) / 200**0.5)
    assert (mean.lower, mean.upper) == pytest.approx(expected)
    share = rds.estimate_prevalence(survey, "high").level(True)
    wilson = binomtest(int((numbers > 1).sum()), 200).proportion_ci(method="wilson")
    assert (share.lower, share.upper) == pytest.approx(wilson, abs=0.001)


def test_the_interval_changes_smoothly_with_the_population(survey):
    def ends(population):
        level = rds.estimate_prevalence(survey, "infected", population=population).level(1)
        return np.array([level.lower, level.upper])

    assert np.ptp(ends(1999)) == pytest.approx(np.ptp(ends(2000)), rel=0.05)  # ss, then vh
    widths = np.array([np.ptp(ends(size)) for size in np.geomspace(250, 5000, 30)])
    assert np.abs(np.diff(np.log(widths))).max() < 0.15
    assert widths[0] < 0.7 * widths[-1]
    assert ends(200) == pytest.approx(survey.data["infected"].mean())  # a census


@pytest.mark.parametrize("method", ["mean", "sh", "vh", "ss"])
def test_the_kind_of_interval_changes_no_estimate(survey, method):
    trees, bootstrap = (
        rds.estimate_prevalence(survey, "infected", method, population=400, interval=kind).level(1)
        for kind in ("trees", "bootstrap")
    )
    assert trees.estimate == bootstrap.estimate
    assert trees.lower != bootstrap.lower
    assert trees.affected_upper == pytest.approx(400 * trees.upper)


def test_an_uncertain_population_is_carried_into_both_intervals(survey):
    sizes = np.exp(np.random.default_rng(1).normal(np.log(2000), 0.4, 4000))
    size = rds.SizeEstimate(method="n3", estimate=2000.0, lower=900.0, upper=4400.0, draws=sizes)
    level = rds.estimate_prevalence(survey, "infected", "vh", population=size).level(1)
    spread = np.log(level.upper / level.lower) / 3.92
    shares = level.estimate * np.exp(np.random.default_rng(2).normal(0, spread, 4000))
    expected = np.quantile(sizes * shares, [0.025, 0.975])
    assert (level.affected_lower, level.affected_upper) == pytest.approx(expected, rel=0.08)

    small = replace(size, estimate=250.0, draws=np.array([200.0, 250, 10_000]))
    exact, uncertain = (
        rds.estimate_prevalence(survey, "infected", "ss", population=each).level(1)
        for each in (250, small)
    )
    assert uncertain.se > 1.3 * exact.se


def test_the_slopes_of_sh_are_its_derivatives(survey):
    data = survey.data.assign(y=np.random.default_rng(1).choice(list("abc"), 200))
    observed = observe(survey, read_outcome(replace(survey, data=data), "y"))
    slopes, weights = salganik_heckathorn_slopes(observed), salganik_heckathorn(observed)
    for i in (0, 50, 199):
        times = np.ones(200)
        times[i] += 1e-6
        growth = np.log(salganik_heckathorn(observed, times) / times / weights) / 1e-6
        assert slopes[observed.outcome.group, i] == pytest.approx(growth, abs=1e-6)


def test_sh_gives_the_same_for_many_draws_at_once(survey):
    observed = observe(survey.head(30), read_outcome(survey.head(30), "infected"))
    times = np.random.default_rng(1).poisson(1, (40, 30))
    together = salganik_heckathorn_draws(observed, times)
    given_one = together.any(axis=1)
    assert given_one.sum() > 20
    one_by_one = [salganik_heckathorn(observed, each) for each in times[given_one]]
    assert together[given_one] == pytest.approx(np.array(one_by_one))


def test_independent_shares_get_newcombes_interval():
    from statsmodels.stats.proportion import confint_proportions_2indep

    def share(count, n):
        lower, upper = binomtest(count, n).proportion_ci(method="wilson")
        se = (count / n * (1 - count / n) / n) ** 0.5
        return LevelEstimate(
            level="1", estimate=count / n, se=se, lower=lower, upper=upper, respondents=count
        )

    for counts in [(56, 70, 48, 80), (5, 56, 0, 29)]:
        found = difference(share(*counts[:2]), share(*counts[2:]))
        expected = confint_proportions_2indep(*counts, method="newcomb")
        assert (found["lower"], found["upper"]) == pytest.approx(expected)


def test_ma_keeps_its_bootstrap_and_says_when_trees_is_much_wider(survey):
    rng = np.random.default_rng(1)
    for gap in (0, 0.6):
        data = survey.data.assign(y=rng.random(200) < 0.2 + gap * (survey.tree % 2))
        trees, bootstrap = (
            rds.estimate_prevalence(
                replace(survey, data=data), "y", "ma", population=2000, interval=kind, rng=1
            )
            for kind in ("trees", "bootstrap")
        )
        assert trees.levels == bootstrap.levels
        assert any("much wider" in warning for warning in trees.warnings) == bool(gap)


def test_the_bootstraps_are_those_of_the_first_release():
    survey = rds.read_survey(settings.shipped("data") / "examples" / "survey.csv")
    result = rds.estimate_prevalence(survey, "hiv", population=4000, interval="bootstrap", rng=7)
    found = {each.method: each.level(1).se for each in (result, *result.others)}
    released = {
        "ss": 0.0246859445793,
        "vh": 0.0503617870533,
        "sh": 0.0558177249415,
        "mean": 0.0578092146053,
    }
    assert found == pytest.approx(released, rel=1e-9)

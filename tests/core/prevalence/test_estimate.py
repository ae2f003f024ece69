"""``estimate_prevalence`` as a user meets it: outcomes, populations, warnings and bad input."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rds_core as rds
from rds_field.plots.prevalence_diagnostics import plot_bottleneck, plot_convergence
from rds_papers.gile2015.experiments import Condition, draw_survey


def with_outcome(survey, values):
    return replace(survey, data=pd.DataFrame({"y": values}))


def warns(result, text):
    return any(text in warning for warning in result.warnings)


def size_estimate(draws, **fields):
    plain = {"estimate": 400.0, "lower": 250.0, "upper": 900.0, "draws": draws}
    return rds.SizeEstimate(method="n3", **(plain | fields))


@pytest.mark.parametrize(
    ("no", "yes", "level"),
    [(0.0, 1.0, 1), (False, True, True), ("0", " 1.0", "1"), ("no", "sí ", "sí"), (2, 10, 10)],
)
def test_the_spelling_of_levels_does_not_matter(survey, no, yes, level):
    spelt = with_outcome(survey, [yes if each else no for each in survey.data["infected"]])
    found = rds.estimate_prevalence(spelt, "y", bootstrap=0)
    expected = rds.estimate_prevalence(survey, "infected", bootstrap=0).level(1).estimate
    assert found.levels[1] == found.level(level)
    assert found.level(level).estimate == expected


def test_levels_that_differ_in_capitals_are_joined_aloud(survey):
    result = rds.estimate_prevalence(with_outcome(survey, ["No", "yes", "no", "No"] * 50), "y")
    assert [level.level for level in result.levels] == ["No", "yes"]
    assert warns(result, '"No" and "no" count as one level')


def test_numbers_are_codes_or_measurements_as_asked(survey):
    few = with_outcome(survey, np.arange(200) % 5)
    shares = rds.estimate_prevalence(few, "y", bootstrap=0)
    mean = rds.estimate_prevalence(few, "y", numeric=True, bootstrap=0).level().estimate
    assert mean == pytest.approx(sum(int(each.level) * each.estimate for each in shares.levels))
    ages = with_outcome(survey, [*(20 + np.arange(199) % 40), 999])
    assert warns(rds.estimate_prevalence(ages, "y", bootstrap=0), 'missing="y=999"')


def test_gaps_are_counted_and_get_no_weight(survey):
    y, degree = survey.data["infected"].astype("Int64"), survey.degree.copy()
    y[[3, 4, 5]], degree[[5, 6]] = pd.NA, [np.nan, 0]
    gappy = replace(with_outcome(survey, y), degree=degree, warnings=("From the reader.",))
    result = rds.estimate_prevalence(gappy, "y", ["ma", "ss", "sh", "vh", "mean"], population=400)
    assert (result.missing_outcome, result.missing_degree) == (3, 2)
    assert result.warnings[0] == "From the reader."
    assert warns(result, "missing for 3 respondents") and warns(result, "0 for 2 respondents")
    for each in (result, *result.others):
        left_out = [3, 4, 5] if each.method == "mean" else [3, 4, 5, 6]
        assert np.flatnonzero(each.weights == 0).tolist() == left_out
        assert each.weights @ y.fillna(0).astype(float) == pytest.approx(each.level(1).estimate)


def test_a_method_gives_the_same_alone_as_among_others(survey):
    alone, among = (
        rds.estimate_prevalence(survey, "infected", methods, population=400, rng=5)["ss"].levels
        for methods in ("ss", ["vh", "ss"])
    )
    assert alone == among


@pytest.mark.parametrize(("population", "lead"), [(None, "vh"), (2000, "vh"), (1999, "ss")])
def test_ss_leads_only_where_the_population_runs_out(survey, population, lead):
    result = rds.estimate_prevalence(survey, "infected", population=population, bootstrap=0)
    assert result.method == lead


def test_a_uniform_sample_is_not_weighted_by_degree():
    survey = rds.sample_uniformly(rds.two_group_network(500, differential_activity=2), 100, rng=1)
    result = rds.estimate_prevalence(survey, "infected", bootstrap=0)
    assert result.level(1).estimate == pytest.approx(survey.data["infected"].mean())
    with pytest.raises(rds.InputError, match="uniform"):
        rds.estimate_prevalence(survey, "infected", "vh")


@pytest.mark.parametrize("method", ["ss", "ma"])
def test_doubt_about_the_size_widens_both_intervals(survey, method):
    draws = np.random.default_rng(1).choice([220.0, 400, 2000], 1000)
    exact, doubted = (
        rds.estimate_prevalence(
            survey, "infected", method, population=size, interval="bootstrap", rng=1
        ).level(1)
        for size in (400, size_estimate(draws))
    )
    assert doubted.estimate == exact.estimate
    assert doubted.se > 1.5 * exact.se
    assert (exact.affected_lower, exact.affected_upper) == (400 * exact.lower, 400 * exact.upper)
    assert 220 * 0.15 < doubted.affected_lower < 220 * 0.3
    assert 2000 * 0.15 < doubted.affected_upper < 2000 * 0.3


def test_sizes_without_a_bound_a_spread_or_an_estimate(survey):
    def run(size):
        return rds.estimate_prevalence(survey, "infected", population=size, bootstrap=100, rng=1)

    unbounded = run(size_estimate(np.array([100, 400, np.inf]), upper=None))
    assert unbounded.level(1).affected_lower > 0
    assert unbounded.level(1).affected_upper is None
    assert "at least" in str(unbounded)
    bare = run(size_estimate(None, lower=None, upper=None))
    assert bare.level(1).affected_lower is None
    assert warns(bare, "without its uncertainty")
    failed = run(size_estimate(None, estimate=None, failure="no matches"))
    assert (failed.method, failed.level(1).affected) == ("vh", None)
    assert warns(failed, "no matches")
    assert run(size_estimate(None, estimate=150.0)).population == 200


def test_levels_that_never_recruit_each_other_are_called_out(by_hand):
    apart = by_hand([-1, -1, *range(38)], [4] * 40, [0, 1] * 20)
    result = rds.estimate_prevalence(apart, "y", ["vh", "sh", "ma"], population=400, rng=1)
    assert warns(result, "do not quote them")
    assert result["sh"].failure and result["ma"].failure


def test_biased_seeds_and_bottlenecks_are_noticed_only_where_they_matter():
    fair = Condition(population=10_000, homophily=2)
    for homophily in (1, 2):  # without homophily, the first wave forgets the seeds
        survey = draw_survey(replace(fair, homophily=homophily, infected_seeds=True), rng=1)
        result = rds.estimate_prevalence(survey, "infected", bootstrap=0)
        assert warns(result, "choice of seeds") == (homophily == 2)
    survey, rng = draw_survey(fair, rng=1), np.random.default_rng(1)
    for gap in (0, 0.5):
        y = rng.random(500) < 0.25 + gap * (survey.tree % 2)
        result = rds.estimate_prevalence(with_outcome(survey, y), "y", "ss", population=1e4, rng=1)
        assert warns(result, "bottlenecks") == bool(gap)


@pytest.mark.parametrize(
    ("outcome", "options", "message"),
    [
        ("infceted", {}, 'Did you mean "infected"'),
        ("empty", {}, "is empty"),
        ("age", {}, 'such as "refused"'),
        ("name", {}, "200 different values"),
        ("infected", {"method": "rds2"}, "Unknown method"),
        ("infected", {"method": "ma"}, "needs the size of the population"),
        ("infected", {"population": 199}, "smaller than the sample"),
        ("infected", {"population": "many"}, "must be a number"),
        ("infected", {"interval": "tree"}, 'Did you mean "trees"'),
        ("infected", {"bootstrap": 5}, "at least 40"),
        ("infected", {"full_bootstrap": True}, "options of the method ma"),
        ("infected", {"method": "sh", "numeric": True}, "needs an outcome with levels"),
        ("infected", {"ties_to": "infected_contacts"}, "names the column"),
        ("infected", {"ties_to": {"yes": "infected_contacts"}}, 'Unknown level "yes"'),
        ("infected", {"ties_to": {1: "too_many"}}, "more than the degree"),
        ("infected", {"ties_to": {1: "empty"}}, "Nobody reports"),
    ],
)
def test_bad_input_is_named(survey, outcome, options, message):
    data = survey.data.assign(
        empty=None, age=[*range(199), "refused"], name=[f"p{i}" for i in range(200)], too_many=99
    )
    with pytest.raises(rds.InputError, match=message):
        rds.estimate_prevalence(replace(survey, data=data), outcome, **options)


RESPONDENT = st.tuples(
    st.integers(0, 30),
    st.sampled_from([1, 2, 2.5, 3, 8, 0, np.nan]),
    st.sampled_from(["a", "a", "b", "b", "c", None]),
)


@settings(max_examples=30)
@given(st.lists(RESPONDENT, min_size=1, max_size=25), st.sampled_from([0, 1, 10, 1000]))
def test_any_small_survey_gets_sound_numbers_or_a_reason(by_hand, rows, unseen):
    choice, degree, y = zip(*rows, strict=True)
    recruiter = [i - 1 - k % (i + 1) for i, k in enumerate(choice)]
    survey = by_hand(recruiter, degree, ["a", *y[1:]])
    methods = ["ss", "ma", "sh", "vh", "mean"]
    result = rds.estimate_prevalence(
        survey, "y", methods, population=len(rows) + unseen, bootstrap=40, rng=1
    )
    json.dumps(result.to_dict(), allow_nan=False)
    assert not re.search(r"\b(nan|inf)\b", str(result))
    for each in (result, *result.others):
        if not each.failure:
            assert sum(level.estimate for level in each.levels) == pytest.approx(1)
            for level in each.levels:
                assert level.lower is None or 0 <= level.lower <= level.estimate <= level.upper <= 1


def test_the_plots_end_at_the_estimates_and_keep_names_as_text(survey):
    named = with_outcome(survey, np.where(survey.data["infected"], r"$\unknown$", "#"))
    result = rds.estimate_prevalence(named, "y", bootstrap=0)
    figure = plot_convergence(named, result)
    figure.draw_without_rendering()
    assert figure.axes[0].lines[-1].get_ydata()[-1] == pytest.approx(result.levels[1].estimate)
    largest = survey.tree == np.bincount(survey.tree).argmax()
    own = np.average(survey.data["infected"][largest], weights=1 / survey.degree[largest])
    assert plot_bottleneck(named, result).axes[0].lines[1].get_ydata()[-1] == pytest.approx(own)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([0, 1, 99], '"99" counts as a level'),
        ([1, 2, 9], '"9" counts as a level'),
        (["yes", "no", "Refused"], 'missing="Y=Refused"'),
        (["Yes", "No", "Y"], "count as different levels"),
        ([1, 2, 3], None),
    ],
)
def test_levels_that_are_probably_not_answers_are_pointed_out(survey, values, words):
    coded = with_outcome(survey, np.resize(values, survey.sample_size))
    result = rds.estimate_prevalence(coded, "Y", bootstrap=0)
    assert warns(result, words) if words else not warns(result, 'In "Y"')


def test_the_plots_never_step_by_fewer_than_ten_respondents(survey):
    result = rds.estimate_prevalence(survey, "infected", bootstrap=0)
    for plot in (plot_convergence, plot_bottleneck):
        lines = plot(survey, result).axes[0].lines[1:]
        assert min(np.diff(line.get_xdata(), prepend=0).min() for line in lines) == 10
    few = survey.head(8)
    alone = plot_convergence(few, rds.estimate_prevalence(few, "infected", bootstrap=0))
    assert not alone.axes[0].lines[1:]

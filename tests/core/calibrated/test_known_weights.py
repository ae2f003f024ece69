"""``calibrated`` with a stand-in model, whose answers are known without running it."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import gamma, logistic

import rds_core as rds
from rds_core.size.calibrated.estimate import estimate_calibrated, estimate_with
from rds_core.size.calibrated.faults import Faults
from rds_core.size.calibrated.summaries import summarise

FIRST_TIMES = 1.5


def stand_in(below=0.2, above=0.7, per_error=0.0, per_fraction=0.0):
    """A model that multiplies the first estimate by 1.5, and reaches ``below`` and ``above``.

    It also adds the two slopes times their inputs to the logarithm. Standardising changes nothing
    at so wide a spread, and the hidden units pass on numbers near 50 unchanged.
    """
    slopes = np.array([[per_error, 0, 0], [per_fraction, 0, 0]])
    return {
        "names": np.array(["code_error", "sampling_fraction"]),
        "mean": np.zeros(2),
        "spread": np.full(2, 1e6),
        "weights_0": 1e6 * slopes[None],
        "bias_0": np.full(3, 50.0),
        "weights_1": np.eye(3)[None],
        "bias_1": np.zeros(3),
        "weights_2": np.eye(3)[None],
        "bias_2": np.log([FIRST_TIMES, below, above]) - 50,
        "widening": np.ones(2),
        "whitening": np.eye(2),
        "strangeness_limits": np.array([1.0, 2.0]),
    }


def estimate(model, survey, bootstrap=10, **told):
    return estimate_with(model, survey, bootstrap, np.random.default_rng(0), Faults(**told))


def interval(result):
    return result.lower, result.estimate, result.upper


def around(middle, below, above):
    return pytest.approx((middle * math.exp(-below), middle, middle * math.exp(above)))


def first_estimate(survey, rate):
    return math.exp(summarise(survey, rate)[0])


def rates(survey):
    """The share of pairs with equal codes, between the ends of its 95% Jeffreys interval."""
    equal = [a == b for a, b in combinations(survey.code.tolist(), 2)]
    low, high = gamma.interval(0.95, sum(equal) + 0.5)
    return np.array([low, sum(equal), high]) / len(equal)


@pytest.fixture(scope="module")
def identities():
    return rds.recruit(rds.random_network("poisson", 2000, 8, rng=1), 200, rng=1)


@pytest.fixture(scope="module")
def survey(identities):
    return identities.anonymize(5000, rng=1)


@pytest.fixture(scope="module")
def first(survey):
    return first_estimate(survey, 1 / 5000)


@pytest.mark.parametrize(("below", "above"), [(0.2, 0.7), (0.7, 0.2)])
def test_each_side_of_the_interval_is_the_models(survey, first, below, above):
    result = estimate(stand_in(below, above), survey)
    assert interval(result) == around(FIRST_TIMES * first, below, above)


def test_the_draws_are_logistic_on_each_side(survey, first):
    steps = np.random.default_rng(0).logistic(size=200) / logistic.ppf(0.975)
    expected = [FIRST_TIMES * first * math.exp(x * (0.2 if x < 0 else 0.7)) for x in steps]
    assert estimate(stand_in(), survey, 200).draws == pytest.approx(expected)


@pytest.mark.parametrize("share", [0, 0.1, 0.3])
def test_wrong_codes_lower_the_size_and_are_told_to_the_model(survey, first, share):
    result = estimate(stand_in(per_error=-2), survey, code_error=share)
    middle = FIRST_TIMES * first * math.exp(-2 * share) * (1 - share)
    assert interval(result) == around(middle, 0.2, 0.7)


def test_the_share_of_wrong_codes_reaches_the_model_from_the_public_function(
    survey, first, monkeypatch
):
    model = stand_in(per_error=-2)
    monkeypatch.setattr("rds_core.size.calibrated.estimate.load_model", lambda: model)
    result = rds.estimate_size(survey, "calibrated", code_error=0.25, rng=1)
    assert interval(result) == around(FIRST_TIMES * first * math.exp(-0.5) * 0.75, 0.2, 0.7)
    without = estimate_calibrated(survey, 0, np.random.default_rng(0))
    assert without.estimate == pytest.approx(FIRST_TIMES * first)


@pytest.mark.parametrize(
    ("name", "told", "value"),
    [
        ("outsiders", {"outsiders": 0.2}, 0.2),
        ("outsiders", {"code_error": 0.2}, 0),
        ("outsiders_known", {"outsiders": 0}, 1),
        ("outsiders_known", {"code_error": 0}, 0),
        ("code_error_known", {"code_error": 0}, 1),
        ("code_error_known", {"outsiders": 0.1}, 0),
    ],
)
def test_the_model_is_told_each_share_and_whether_it_is_known(survey, first, name, told, value):
    model = stand_in(per_error=1) | {"names": np.array([name, "sampling_fraction"])}
    middle = FIRST_TIMES * first * math.exp(value) * (1 - sum(told.values()))
    assert estimate(model, survey, **told).estimate == pytest.approx(middle)


def test_the_table_of_shares_is_the_estimate_at_each(survey, first):
    assert estimate(stand_in(), survey).sensitivity == {}
    table = estimate(
        stand_in(per_error=-2), replace(survey, outsiders=None), outsiders=0.3
    ).sensitivity
    assert table == pytest.approx({
        (e, s): FIRST_TIMES * first * math.exp(-2 * e) * (1 - e) * (1 - s)
        for e in (0, 0.1, 0.2)
        for s in (0, 0.1, 0.2)
    })  # fmt: skip


@pytest.mark.parametrize(
    ("own", "told", "false"),
    [
        (0, {}, 0),
        (0, {"code_error": 0.1}, 0.44),
        (None, {"code_error": 0, "outsiders": 0}, 0.44),
        (None, {"code_error": 0.3}, 0.51),
    ],
)
def test_no_end_is_below_the_codes_seen_less_those_that_may_be_false(survey, own, told, false):
    result = estimate(stand_in(below=5), replace(survey, outsiders=own), 200, **told)
    false *= len(survey.contact_codes)
    seen = len({*survey.code, *survey.contact_codes}) - false - 2 * false**0.5
    assert result.lower == result.draws.min() == pytest.approx(seen) and seen > 200


def test_an_estimate_that_is_raised_to_the_people_seen_keeps_its_upper_side(survey):
    seen = len({*survey.code, *survey.contact_codes})
    assert interval(estimate(stand_in(per_fraction=2), survey)) == around(seen, 0, 0.7)


def test_the_matches_are_those_between_trees(identities):
    tree_of = dict(zip(identities.code.tolist(), identities.tree, strict=True))
    lists = np.split(identities.contact_codes, identities.contact_offsets[1:-1])
    expected = sum(
        code in tree_of and tree_of[code] != tree
        for tree, codes in zip(identities.tree, lists, strict=True)
        for code in codes.tolist()
    )
    assert estimate(stand_in(), identities).matches == expected
    refused = estimate(stand_in() | {"strangeness_limits": np.zeros(2)}, identities)
    assert (refused.estimate, refused.matches) == (None, expected)
    assert refused.failure
    assert refused.lower == len({*identities.code, *identities.contact_codes})


@pytest.mark.parametrize("share", [0, 0.2])
def test_the_doubt_about_an_unknown_hash_size_is_added_in_squares(survey, share):
    low, middle, high = (first_estimate(survey, rate) for rate in rates(survey))
    assert low < middle < high
    result = estimate(stand_in(per_error=-2), replace(survey, hash_size=None), code_error=share)
    assert interval(result) == around(
        FIRST_TIMES * middle * math.exp(-2 * share) * (1 - share),
        math.hypot(0.2, math.log(middle / low)),
        math.hypot(0.7, math.log(high / middle)),
    )


@pytest.mark.parametrize("slope", [1, 1.1])
def test_an_unknown_hash_size_adds_nothing_unless_shared_codes_raise_the_size(
    survey, slope, monkeypatch
):
    # The input is log(respondents / first estimate), so a slope of 1 cancels the first estimate.
    first = first_estimate(survey, rates(survey)[1])
    monkeypatch.setattr("rds_core.size.calibrated.estimate.people_seen", lambda *_: 0)
    result = estimate(stand_in(0.02, per_fraction=slope), replace(survey, hash_size=None))
    assert interval(result) == around(FIRST_TIMES * first * (200 / first) ** slope, 0.02, 0.7)


def test_an_unusual_survey_keeps_its_number_and_gets_a_warning(survey):
    usual = estimate(stand_in(), survey)
    unusual = estimate(stand_in() | {"strangeness_limits": np.array([0, 2.0])}, survey)
    assert interval(unusual) == interval(usual)
    assert len(unusual.warnings) == len(usual.warnings) + 1
    assert usual.details.keys() == {"raised_by", "lowered_by"}


@pytest.mark.parametrize(("below", "above"), [(0.2, 0.9), (0.9, 0.2)])
def test_there_is_no_upper_end_if_all_matches_may_be_chance(below, above):
    identities = rds.recruit(rds.random_network("poisson", 8000, 8, rng=1), 120, rng=1)
    survey = replace(identities, hash_size=None)
    low, middle, _ = (first_estimate(survey, rate) for rate in rates(survey))
    result = estimate(stand_in(below, above), survey, 100_000)
    down = math.hypot(below, math.log(middle / low))
    size = FIRST_TIMES * middle
    assert interval(result) == pytest.approx((size * math.exp(-down), size, None))
    # The draws beyond 0.9 of the upper side are unbounded, and that side is never the shorter.
    assert np.mean(result.draws == math.inf) == pytest.approx(1 / (1 + 39**0.9), abs=0.002)
    assert np.mean(result.draws < result.lower) == pytest.approx(0.025, abs=0.002)
    halfway = size * math.exp(max(down, above) / 2)
    assert np.mean(result.draws > halfway) == pytest.approx(1 / (1 + 39**0.5), abs=0.004)

"""The difference between two groups, in cases worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_core.prevalence.result import LevelEstimate
from rds_core.prevalence.tree_interval import Means, Weighting
from rds_field.study.differences import difference, difference_variances
from rds_field.study.text import difference_rows


def level(estimate=None, se=None, lower=None, upper=None):
    return LevelEstimate(
        level=None, estimate=estimate, se=se, lower=lower, upper=upper, respondents=9
    )


# The first reaches 6 down and 5 up, and the second 12 down and 8 up.
FIRST, SECOND = level(50, 3, 44, 55), level(20, 4, 8, 28)


@pytest.mark.parametrize("unit", [1, 0.01])
@pytest.mark.parametrize(
    ("variance", "se", "down", "up"),
    [
        (None, 5, 10, 13),  # √(6² + 8²) and √(5² + 12²)
        (25, 5, 10, 13),
        (13, 13**0.5, (100 - 48) ** 0.5, (169 - 60) ** 0.5),  # r = 1/2
        (37, 37**0.5, (100 + 48) ** 0.5, (169 + 60) ** 0.5),  # r = −1/2
        (1, 1, 8 - 6, 12 - 5),  # r = 1
        (49, 7, 8 + 6, 12 + 5),  # r = −1
        (100, 10, 8 + 6, 12 + 5),  # r goes no further
        (-1, 0, 8 - 6, 12 - 5),
    ],
)
def test_the_first_minus_the_second_with_newcombes_interval(variance, se, down, up, unit):
    first, second = (
        level(*unit * np.array([x.estimate, x.se, x.lower, x.upper])) for x in (FIRST, SECOND)
    )
    variance = None if variance is None else variance * unit**2
    for pair, expected in [
        ((first, second), {"difference": 30, "se": se, "lower": 30 - down, "upper": 30 + up}),
        ((second, first), {"difference": -30, "se": se, "lower": -30 - up, "upper": -30 + down}),
    ]:
        scaled = {name: unit * value for name, value in expected.items()}
        assert difference(*pair, variance) == pytest.approx(scaled)


def test_a_group_without_a_standard_error_counts_as_independent():
    expected = {"difference": 50, "se": 2, "lower": 40, "upper": 55}
    assert difference(FIRST, level(0, 0, 0, 8), 4) == pytest.approx(expected)


def test_groups_that_err_alike_differ_by_an_exact_amount():
    # The margins cancel, and in some of these cases rounding leaves their sum just below 0.
    expected = {"difference": 0.4, "se": 0, "lower": 0.4, "upper": 0.4}
    for margin in np.linspace(0.01, 0.3, 100):
        first, second = (level(x, 0.1, x - margin, x + margin) for x in (0.7, 0.3))
        assert difference(first, second, 0) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("variance", [None, 4])
def test_what_either_group_lacks_the_difference_lacks(variance):
    nothing = dict.fromkeys(["difference", "se", "lower", "upper"])
    assert difference(FIRST, level(20), variance) == nothing | {"difference": 30}
    assert difference(level(20), FIRST, variance) == nothing | {"difference": -30}
    assert difference(FIRST, level(), variance) == nothing


def test_the_variance_is_the_largest_answer_and_more_for_groups_that_keep_apart():
    # One chain: a a a b b c, then one without weight and one in no group. In the 5 pairs of the
    # first six, a has r = (3/4) / 5 over 1/4, b has (2/9) / 5 over 2/9, and c's is below 0.
    member = np.array(list("aaabbca-")) == np.array(list("abc"))[:, None]
    weights = np.array([1, 0.5, 2, 1, 3, 1, 0, 1])
    apart = [0.6, 0.2, 0]
    roots = np.random.default_rng(1).normal(size=(4, 2, 3, 5))
    covariance = roots @ roots.swapaxes(2, 3)
    se = np.sqrt(covariance.diagonal(axis1=2, axis2=3).max(axis=0))
    unused = dict.fromkeys(["estimate", "lower", "upper", "spread", "by_size"])
    design = Weighting(np.arange(-1, 7), weights, weights[None])
    found = difference_variances(design, member, Means(se=se, covariance=covariance, **unused))
    assert found.shape == (2, 3, 3)
    for k, g, h in np.ndindex(2, 3, 3):
        largest = max(c[g, g] + c[h, h] - 2 * c[g, h] for c in covariance[:, k])
        assert found[k, g, h] == pytest.approx(
            largest + (apart[g] + apart[h]) * se[k, g] * se[k, h]
        )


@pytest.mark.parametrize("sites", [1, 2])
def test_the_table_gives_the_group_minus_the_reference(sites):
    # At each site, 1 in 4 of group a and 3 in 4 of group b say yes.
    size = 40 * sites
    data = pd.DataFrame(
        {
            "y": ["yes", "yes", "no", "yes", "no", "yes", "no", "no"] * (size // 8),
            "g": ["a", "b"] * (size // 2),
            "town": np.repeat(["North", "South"], 40)[:size],
        }
    )
    recruiter = np.where(np.arange(size) % 5, np.arange(size) - 1, -1)
    survey = rds.Survey(recruiter=recruiter, degree=np.full(size, 5.0), data=data)
    pooling = {"site": "town", "population": {"North": 1000, "South": 3000}} if sites > 1 else {}
    table = rds.tabulate_prevalence(survey, "y", "g", method="vh", **pooling)
    found = [each for each in table.attrs["differences"] if each["level"] == "yes"]
    assert len(found) == (3 if pooling else 1)
    for each in found:
        assert (each["group"], each["reference"]) == ("b", "a")
        assert each["difference"] == pytest.approx(0.5)
        assert 0 < each["lower"] < 0.5 < each["upper"]
    for each, row in zip(found, difference_rows(table)[1:], strict=True):
        printed = f"{100 * each['lower']:+.1f} to {100 * each['upper']:+.1f}"
        assert {"g: b minus a", "+50.0 points", printed} <= set(row)

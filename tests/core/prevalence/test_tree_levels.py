"""From a share's interval to the number of people, in cases worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from rds_core.prevalence.population import Population
from rds_core.prevalence.result import LevelEstimate
from rds_core.prevalence.tree_interval import Means
from rds_core.prevalence.tree_levels import with_interval, with_people

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LEVEL = LevelEstimate(level="yes", respondents=10, n=50, lower=0.1)


def means(estimate=0.2, lower=0.1, upper=0.3, by_size=None, spread=0.16):
    """These numbers at level 1 of group 0, and other numbers everywhere else."""

    def placed(value):
        return np.array([[0.77, 0.88], [value, 0.99]])

    sized = np.array([placed(each) for each in by_size or [estimate]])
    numbers = map(placed, (estimate, 0.08, lower, upper, spread))
    return Means(*numbers, by_size=sized, covariance=np.zeros((4, 2, 2, 2)))


def estimated(smallest, largest, **options):
    """About 1,000 people, with these 2.5th and 97.5th percentiles."""
    return Population(1000.0, np.array([smallest, *[1000.0] * 18, largest]), **options)


def people(share, population, level=LEVEL):
    found = with_people(level, share, 1, population)
    return found.affected_lower, found.affected, found.affected_upper


def test_a_level_gets_its_own_interval_and_design_effect():
    found = with_interval(LEVEL, means(), 1, 0)
    assert (found.se, found.lower, found.upper) == (0.08, 0.1, 0.3)
    assert found.design_effect == pytest.approx(2)  # 0.08² over 0.2 · 0.8 / 50
    assert with_interval(LEVEL, means(spread=0), 1, 0).design_effect is None


@pytest.mark.parametrize(("n", "se"), [(0, None), (1, None), (2, 0.08), (3, 0.08)])
def test_an_interval_needs_two_respondents(n, se):
    assert with_interval(replace(LEVEL, n=n), means(), 1, 0).se == se


def test_an_exact_population_multiplies_the_share():
    assert people(means(), Population(1000.0, np.full(5, 1000.0))) == pytest.approx((100, 200, 300))
    few = people(means(0.02, 0.001, 0.3), Population(100.0, np.full(5, 100.0)))
    assert few == pytest.approx((0.1, 2, 30))


def test_the_margins_of_share_and_size_are_added_in_squares_of_logarithms():
    share = means(0.2, 0.2 * math.exp(-0.3), 0.2 * math.exp(0.5))
    population = estimated(1000 * math.exp(-0.4), 1000 * math.exp(1.2))
    expected = 200 * math.exp(-0.5), 200, 200 * math.exp(1.3)  # 3, 4, 5 and 5, 12, 13
    assert people(share, population) == pytest.approx(expected)


def test_each_end_of_the_size_comes_with_the_share_at_that_size():
    share = means(0.2, 0.2, 0.2, by_size=[0.25, *[0.2] * 18, 0.15])
    assert people(share, estimated(500, 3000)) == pytest.approx((125, 200, 450))


def test_a_share_of_0_still_has_an_upper_end():
    assert people(means(0, 0, 0.05), estimated(500, 2500)) == pytest.approx((0, 0, 125))
    assert people(means(0, 0, 0.05), estimated(500, math.inf)) == (0, 0, None)
    assert people(means(0, 0, 0.05), estimated(500, 3000, bounded=False)) == (0, 0, None)


def test_an_unbounded_size_gives_no_upper_end():
    share = means(0.2, 0.2, 0.3)
    for population in estimated(500, math.inf), estimated(500, 3000, bounded=False):
        assert people(share, population) == pytest.approx((100, 200, None))


def test_a_lower_end_that_cannot_be_computed_is_0():
    nearly_all_unbounded = Population(1000.0, np.array([500, *[math.inf] * 99]), bounded=False)
    assert people(means(0, 0, 0.05), nearly_all_unbounded) == (0, 0, None)


def test_what_is_not_known_gets_no_number():
    assert people(means(), Population(None, np.zeros(0))) == (None, None, None)
    assert people(means(), estimated(500, 3000), replace(LEVEL, level=None)) == (None, None, None)
    assert people(means(), estimated(500, 3000), replace(LEVEL, lower=None)) == (None, 200, None)
    assert people(means(), estimated(500, 3000, uncertainty_known=False)) == (None, 200, None)

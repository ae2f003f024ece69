"""The row for all sites, against sums done by hand."""

from dataclasses import replace
from math import hypot
from types import SimpleNamespace

import pytest

from rds_core.prevalence.result import LevelEstimate
from rds_field.study.places import Place
from rds_field.study.pooling import pooled_rows
from rds_field.study.rows import Row

NORTH = LevelEstimate(
    level="yes", estimate=0.4, se=0.05, lower=0.32, upper=0.52, respondents=45, n=100, missing=3,
    sample_share=0.45, affected=400, affected_lower=320, affected_upper=520,
)  # fmt: skip
SOUTH = LevelEstimate(
    level="yes", estimate=0.2, se=0.02, lower=0.16, upper=0.25, respondents=75, n=300, missing=4,
    sample_share=0.25, affected=600, affected_lower=480, affected_upper=750,
)  # fmt: skip
SITES = [
    SimpleNamespace(place=Place(name), population=SimpleNamespace(size=size))
    for name, size in {"North": 1000, "South": 3000}.items()
]


def row(site, level, people, fewest=0, most=0, **fields):
    ends = {"affected_lower": fewest or people, "affected_upper": people if most == 0 else most}
    size = LevelEstimate(level="", respondents=0, affected=people, **ends)
    return Row(site=site, outcome="hiv", method="vh", levels=[level], people=size, **fields)


def pool(*rows):
    (pooled,) = pooled_rows(rows, SITES)
    return pooled


def test_with_known_sizes_the_margins_add_in_squares():
    pooled = pool(row("North", NORTH, 1000), row("South", SOUTH, 3000))
    se = hypot(0.05 / 4, 0.02 * 3 / 4)
    assert (pooled.site, pooled.population, pooled.method) == (None, 4000, "vh")
    assert vars(pooled.levels[0]) == pytest.approx({
        "level": "yes", "estimate": 0.25, "se": se,
        "lower": 0.25 - hypot(0.08 / 4, 0.04 * 3 / 4),
        "upper": 0.25 + hypot(0.12 / 4, 0.05 * 3 / 4),
        "respondents": 120, "n": 400, "missing": 7, "sample_share": 0.3,
        "design_effect": se**2 / (0.25 * 0.75 / 400),
        "affected": 1000, "affected_lower": 1000 - hypot(80, 120),
        "affected_upper": 1000 + hypot(120, 150), "homophily": None, "differential_activity": None,
    })  # fmt: skip


def test_an_uncertain_size_adds_how_far_it_would_move_the_share():
    (level,) = pool(row("North", NORTH, 1000, 500, 2000), row("South", SOUTH, 3000)).levels
    if_small, if_large = (200 + 600) / 3500, (800 + 600) / 5000
    assert level.lower == pytest.approx(0.25 - hypot(0.02, 0.03, 0.25 - if_small))
    assert level.upper == pytest.approx(0.25 + hypot(0.03, 0.0375, if_large - 0.25))
    assert level.se == pytest.approx(hypot(0.0125, 0.015, (if_large - if_small) / 3.92))


def test_a_site_without_an_upper_end_may_outweigh_the_others():
    north = replace(NORTH, affected_upper=None)
    (level,) = pool(row("North", north, 1000, 1000, None), row("South", SOUTH, 3000)).levels
    assert level.upper == pytest.approx(0.25 + hypot(0.03, 0.0375, 0.4 - 0.25))
    assert level.affected_upper is None and level.affected_lower is not None


def test_the_interval_stays_within_those_of_the_sites():
    north = replace(NORTH, lower=0.39, upper=0.401)
    south = replace(SOUTH, lower=0.199, upper=0.3)
    (level,) = pool(row("North", north, 1000, 1, 10**7), row("South", south, 3000, 1, 10**7)).levels
    assert (level.lower, level.upper) == (0.199, 0.401)


@pytest.mark.parametrize("share", [0, 1])
def test_a_share_of_none_or_all_has_no_design_effect(share):
    north, south = (replace(level, estimate=share) for level in (NORTH, SOUTH))
    (level,) = pool(row("North", north, 1000), row("South", south, 3000)).levels
    assert (level.estimate, level.design_effect) == (share, None)


def test_a_mean_has_no_people():
    north, south = replace(NORTH, level=None, estimate=40), replace(SOUTH, level=None, estimate=20)
    (level,) = pool(row("North", north, 1000), row("South", south, 3000)).levels
    assert (level.estimate, level.affected, level.design_effect) == (25, None, None)


def test_a_site_where_the_group_is_empty_adds_nothing_and_an_unknown_one_stops_the_pooling():
    north = row("North", NORTH, 1000)
    nobody = Row(site="South", outcome="hiv", failure="nobody", empty=True)
    for south in (nobody, replace(nobody, method="vh")):
        assert pool(north, south).levels[0].estimate == 0.4
        assert 'the site "South"' in pool(north, replace(south, empty=False)).failure
    assert pool(replace(nobody, site="North", method="vh"), nobody).empty
    in_doubt = pool(north, replace(row("South", SOUTH, 3000), people=None))
    assert "who was asked" in in_doubt.failure and in_doubt.levels[0].estimate is None


def test_pooled_groups_are_compared_within_their_own_column():
    groups = [("sex", "f", NORTH), ("sex", "m", SOUTH), ("age", "young", SOUTH)]
    rows = [row(x.place.site, level, 500, by=by, group=g) for by, g, level in groups for x in SITES]
    women, men, young = pooled_rows(rows, SITES)
    ((other, (found,)),) = men.against
    assert other is women and found["difference"] == pytest.approx(-0.2)
    assert not women.against and not young.against


def test_each_sites_size_moves_the_share_in_its_own_direction():
    north = replace(NORTH, upper=0.9)
    south = replace(SOUTH, lower=0.01, upper=0.45)
    rows = row("North", north, 1000, 500, 2000), row("South", south, 3000, 1000, 9000)
    (level,) = pool(*rows).levels
    down = 0.25 - (200 + 600) / 3500, 0.25 - (400 + 1800) / 10_000
    up = (800 + 600) / 5000 - 0.25, (400 + 200) / 2000 - 0.25
    assert level.lower == pytest.approx(0.25 - hypot(0.02, 0.19 * 3 / 4, *down))
    assert level.upper == pytest.approx(0.25 + hypot(0.5 / 4, 0.25 * 3 / 4, *up))

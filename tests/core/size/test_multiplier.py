"""The service multiplier."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rds_core as rds


def four(answers):
    return rds.Survey(
        recruiter=[-1, 0, -1, 2], degree=[2, 4, 1, 4], data=pd.DataFrame({"used": answers})
    )


@pytest.mark.parametrize(
    ("answers", "outcome"),
    [
        ([1, 1, 0, 0], "used"),
        (["Yes", "yes", "No", "N"], "used"),
        ([True, True, False, False], "used"),
        ([2, 2, 1, 1], "used=2"),
        (["oui", "oui", "non", "non"], "used=Oui"),
    ],
)
def test_by_hand(answers, outcome):
    # The users weigh 1/2 + 1/4, of 2 in all.
    result = rds.estimate_size(four(answers), count=300, outcome=outcome)
    assert (result.method, result.estimate) == ("multiplier", pytest.approx(300 / 0.375))


@pytest.mark.parametrize(
    ("answers", "options", "words"),
    [
        ([2, 2, 1, 1], {}, "Say which means"),
        ([1, 0, 9, 0], {}, "Say which means"),
        ([1, "yes", 0, 0], {}, "Say which means"),
        ([1, 1, 0, 0], {"outcome": "used=7"}, '"7"'),
        ([1, 1, 0, 0], {"outcome": "use"}, '"use"'),
        ([1, 1, 0, 0], {"outcome": None}, "multiplier needs"),
        ([1, 1, 0, 0], {"count": 0}, "at least 1"),
    ],
)
def test_nothing_is_guessed(answers, options, words):
    with pytest.raises(rds.InputError, match=words):
        rds.estimate_size(four(answers), **{"count": 300, "outcome": "used"} | options)


def test_no_users_and_too_few_clients():
    assert "nobody" in rds.estimate_size(four([0, 0, 0, 0]), count=9, outcome="used").failure
    too_few = rds.estimate_size(four([1, 1, 0, 0]), count=1, outcome="used")
    assert too_few.estimate is None and "too small" in too_few.failure


@pytest.fixture(scope="module")
def network():
    return rds.two_group_network(5000, 8, prevalence=0.25, homophily=2, rng=1)


def test_the_interval_holds_a_known_size(network):
    results = [
        rds.estimate_size(
            replace(rds.recruit(network, 300, rng=seed), code=None),
            count=1250,
            outcome="infected",
            bootstrap=40,
            rng=1,
        )
        for seed in range(60)
    ]
    assert np.median([each.estimate for each in results]) == pytest.approx(5000, rel=0.1)  # 3 se
    assert np.mean([each.lower <= 5000 <= each.upper for each in results]) >= 0.9


def test_it_joins_the_default_methods_and_its_draws_span_its_interval(network):
    survey = rds.recruit(network, 300, rng=1)
    result = rds.estimate_size(survey, count=1250, outcome="infected", rng=1)
    found, share = result["multiplier"], rds.estimate_prevalence(survey, "infected").level(1)
    assert (found.lower, found.upper) == (1250 / share.upper, 1250 / share.lower)
    assert result.method == "n3_psi"
    assert np.quantile(found.draws, [0.025, 0.5, 0.975]) == pytest.approx(
        [found.lower, found.estimate, found.upper], rel=0.1
    )

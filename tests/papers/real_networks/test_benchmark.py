import math

import numpy as np
import pandas as pd
import pytest

from rds_core.size.calibrated.faults import Faults
from rds_core.support.errors import DataUnavailable
from rds_papers.real_networks import NETWORKS, case_scores, load_network, run_benchmark, survey_of
from rds_papers.real_networks.conditions import FIELDWORK
from rds_papers.real_networks.left_out import estimate_left_out


def test_a_case_is_scored_as_worked_by_hand():
    trials = pd.DataFrame(
        {"estimate": [50, 110, None], "lower": [40, 80, None], "upper": [80, None, None]}
    ).assign(network="a", population=100, fieldwork="b", method="c", cautioned=False)
    case = case_scores(trials).iloc[0]
    expected = {"ratio": 0.8, "error": math.log(2), "coverage": 1 / 3, "no_estimate": 1 / 3}
    assert case[list(expected)].to_dict() == pytest.approx(expected)


def test_without_the_data_it_says_why(monkeypatch):
    monkeypatch.delenv("RDS_CORE_DATA", raising=False)
    with pytest.raises(DataUnavailable, match="downloads are switched off"):
        run_benchmark()


def test_left_out_fits_hold_and_the_guard_is_rare(third_party):
    third_party("networks/PGPgiantcompo.graph")
    rng, errors, held = np.random.default_rng(7), [], []
    for network in map(load_network, NETWORKS):
        for fieldwork in list(FIELDWORK) * 5:
            result = estimate_left_out(
                survey_of(network, fieldwork, rng), network.name, 40, rng, Faults(0, 0)
            )
            if result.estimate:
                errors.append(abs(math.log(result.estimate / network.population)))
                held.append(result.lower <= network.population <= (result.upper or math.inf))
    assert len(errors) > 0.97 * 300
    assert np.median(errors) < 0.19
    assert np.mean(held) > 0.9

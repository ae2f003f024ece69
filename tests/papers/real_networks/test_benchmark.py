import math

import numpy as np
import pandas as pd
import pytest
from rds_papers.real_networks.fieldwork import FIELDWORK, Fieldwork, Taste

import rds_core as rds
from rds_core.errors import DataUnavailable
from rds_core.networks.network import edges
from rds_papers.comparison.clustered import clustered_network
from rds_papers.real_networks import NETWORKS, case_scores, load_network, run_benchmark, survey_of
from rds_papers.real_networks.left_out import estimate_left_out


def survey(network, **conditions):
    fieldwork = Fieldwork(hash_size=math.inf, **conditions)
    return fieldwork.survey(network, 400, np.random.default_rng(1))


def reports(survey):
    return zip(
        np.repeat(survey.code, np.diff(survey.contact_offsets)), survey.contact_codes, strict=True
    )


def test_faultless_lists_hold_every_tie_but_those_of_recruitment():
    network = rds.random_network("exponential", 2000, 8, rng=1)
    found = survey(network)
    ties = {(a, b) for tie in edges(network).tolist() for a, b in (tie, tie[::-1])}
    pairs = [(found.code[i], found.code[j]) for i, j in enumerate(found.recruiter) if j >= 0]
    recruitment, sampled = {*pairs, *(pair[::-1] for pair in pairs)}, set(found.code)
    assert recruitment <= ties
    assert len(sampled) == 400
    assert sorted(reports(found)) == sorted(tie for tie in ties - recruitment if tie[0] in sampled)
    assert (found.degree == network.degree[found.code]).all()


def test_popular_contacts_are_named_in_proportion_to_their_degree():
    network = rds.random_network("exponential", 50_000, 30, rng=1)
    degree = network.degree.astype(float)
    named = survey(network, contact_cap=2, contacts=Taste(popular=1)).contact_codes
    assert degree[named].mean() == pytest.approx((degree**3).sum() / (degree**2).sum(), rel=0.07)


def test_close_friends_share_more_contacts():
    network = clustered_network(3000, 14, rng=1)
    graph = network.to_networkx()

    def shared(taste):
        found = survey(network, contact_cap=2, contacts=taste)
        return np.mean([len(graph[a].keys() & graph[b].keys()) for a, b in reports(found)])

    assert shared(Taste(close=3)) > 1.1 * shared(Taste())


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
            result = estimate_left_out(survey_of(network, fieldwork, rng), network.name, 40, rng)
            if result.estimate:
                errors.append(abs(math.log(result.estimate / network.population)))
                held.append(result.lower <= network.population <= result.upper)
    assert len(errors) > 0.97 * 300
    assert np.median(errors) < 0.19
    assert np.mean(held) > 0.9

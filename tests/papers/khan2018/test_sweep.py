import random
from dataclasses import replace

import literal
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rds_core as rds
from rds_core.sampling.recruitment import simple_rules
from rds_core.sampling.sample import NOBODY_RECRUITS, survey_by_rules
from rds_core.sampling.seeds import draw_seeds, seed_pool
from rds_core.support.streams import hash_codes, hash_points, keyed_generator, new_stream
from rds_papers.khan2018.experiments import sweep
from rds_papers.khan2018.structure import describe, triangles
from rds_papers.khan2018.summary import box, box_statistics
from rds_papers.khan2018.trials import Scorer, run_trials, score_names

SMALL = {"populations": [600], "mean_degrees": [4], "graphs": 2, "samples": 5}


def test_a_trial_scores_what_estimate_size_gives_for_the_same_survey():
    network = rds.random_network("erdos_renyi", 800, 4, rng=1)
    scores = Scorer(network, [300]).score(150, 10, np.random.default_rng(2))
    streams = new_stream(np.random.default_rng(2), 30).reshape(10, 3, 1)
    for row, (recruiting, key, uniform) in zip(scores, streams, strict=True):
        seeds = draw_seeds(seed_pool(network, 7), 7, np.zeros(800, bool), recruiting)
        plain = survey_by_rules(network, 150, seeds, simple_rules(), recruiting)
        own, told = (
            hash_codes(hash_points(key, ids), 300) for ids in (plain.code, plain.contact_codes)
        )
        hashed = replace(plain, code=own, contact_codes=told, hash_size=300)
        surveys = {"n1": survey_by_rules(network, 150, seeds[:0], NOBODY_RECRUITS, uniform)}
        surveys |= {"n2": plain, "n3": plain, "n2_psi@300": hashed, "n3_psi@300": hashed}
        for name, survey in surveys.items():
            expected = rds.estimate_size(survey, name.split("@")[0], bootstrap=0).estimate
            score = row[score_names([300]).index(name)]
            assert (score if score > 0 else None) == pytest.approx(expected)


def test_trials_are_distributed_as_the_literal_ones():
    graph = literal.random_graph("exponential", 700, 5, random.Random(1))
    slow = pd.DataFrame([literal.trial(graph, 100, [500], random.Random(k)) for k in range(300)])
    fast = run_trials(rds.Network.from_networkx(graph), 100, 3000, hash_sizes=[500], rng=1)
    for name, estimates in slow.items():
        ours = fast.loc[fast["estimator"] == name.split("@")[0], "estimate"]
        assert stats.ks_2samp(ours.dropna(), estimates.dropna()).pvalue > 0.001


def test_a_trial_does_not_depend_on_what_else_was_asked_for():
    alone = sweep(["n3_psi"], families=["poisson"], sample_sizes=[90], hash_sizes=[700], **SMALL)
    many = sweep(
        ["n1", "n3_psi"],
        families=["lognormal", "poisson"],
        sample_sizes=[50, 90],
        hash_sizes=[99, 700],
        **SMALL | {"graphs": 3, "samples": 7, "mean_degrees": [4.0]},
    )
    same = many.query("family == 'poisson' and sample_size == 90 and hash_size == 700").query(
        "graph < 2 and sample < 5"
    )
    np.testing.assert_array_equal(alone["estimate"], same["estimate"])
    assert alone["estimate"].nunique() > 5


def test_every_part_of_a_key_matters():
    draws = {keyed_generator(*key).random() for key in [(1, 2), (2, 1), (1, 2.5), (1, "2"), (12,)]}
    assert len(draws) == 5
    assert keyed_generator(np.int64(1), 2.0).random() in draws


def test_failures_are_counted_rows_with_a_reason():
    trials = sweep(
        ["n3"],
        families=["lognormal"],
        populations=[20_000],
        mean_degrees=[3],
        sample_sizes=[100],
        graphs=2,
        samples=50,
    )
    failed = trials["estimate"].isna()
    assert len(trials) == 100
    assert 10 < failed.sum() < 100
    causes = trials[failed].groupby(trials["matches"] > 0)["failure"].agg(set)
    assert causes.to_dict() == {
        False: {"no reported contact matches a respondent"},
        True: {"contacts match respondents of their own tree, but none of another tree"},
    }
    assert trials.loc[~failed, "failure"].isna().all()
    row = box_statistics(trials, ["family"]).iloc[0]
    assert (row["trials"], row["failures"]) == (100, failed.sum())
    assert row["median"] == trials["estimate"].median()


@pytest.mark.parametrize(
    "change", [{"populations": [10**11]}, {"graphs": 10**12}, {"hash_sizes": [10**14]}]
)
def test_what_cannot_fit_in_memory_is_refused_before_it_starts(change, tmp_path):
    with pytest.raises(rds.InputError, match="GB of memory"):
        sweep(["n2"], families=["poisson"], sample_sizes=[50], **SMALL | change)
    assert not (tmp_path / "cache").exists()


def test_a_box_by_hand():
    assert box(np.array([1, 2, 3, 4, 100, np.nan])) == [1, 2, 3, 4, 4, 2, 6, 1, 1 / 6]


def test_errors_allow_for_trials_that_share_a_graph():
    rng, graph = np.random.default_rng(1), np.arange(900) // 30
    boxes = np.array(
        [box(rng.normal(size=30)[graph] + rng.normal(size=900), graph) for _ in range(400)]
    )
    for statistic, error in [(2, 10), (5, 12)]:  # the median and the interquartile range
        assert boxes[:, error].mean() == pytest.approx(boxes[:, statistic].std(), rel=0.15)


def test_structure_agrees_with_networkx():
    graph = nx.powerlaw_cluster_graph(200, 3, 0.5, seed=1)
    network = rds.Network.from_networkx(graph)
    assert triangles(network).tolist() == list(nx.triangles(graph).values())
    assert describe(network)["average clustering"] == pytest.approx(nx.average_clustering(graph))
    assert describe(network)["transitivity"] == pytest.approx(nx.transitivity(graph))


def test_capped_lists_give_n1_as_a_capped_survey_does():
    network, rng = rds.random_network("exponential", 600, 8, rng=1), np.random.default_rng(2)
    surveys = [rds.sample_uniformly(network, 100, contact_cap=2, rng=rng) for _ in range(400)]
    slow = [rds.estimate_size(survey, "n1", bootstrap=0).estimate for survey in surveys]
    fast = run_trials(network, 100, 2000, contact_cap=2, rng=3).query("estimator == 'n1'")
    assert stats.ks_2samp(fast["estimate"], slow).pvalue > 0.001


def test_a_single_value_stands_for_a_list():
    single = {"families": "poisson", "populations": 800, "mean_degrees": 5, "sample_sizes": 100}
    single["hash_sizes"] = 500
    listed = {name: [value] for name, value in single.items()}
    trials = sweep("n3_psi", **single, graphs=1, samples=3)
    assert trials["population"].tolist() == [800] * 3
    pd.testing.assert_frame_equal(trials, sweep(["n3_psi"], **listed, graphs=1, samples=3))

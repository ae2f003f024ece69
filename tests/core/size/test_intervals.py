import json
import math
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rds_core as rds

ALL = ["n3_psi", "n2_psi", "cross_network", "cross_sample", "cross_alter", "n1", "n2", "n3"]


@pytest.fixture(scope="module")
def network():
    return rds.random_network("poisson", 3000, 6, rng=1)


@pytest.mark.parametrize(
    ("method", "hash_size", "known"),
    [
        ("n3_psi", 1500, True),
        ("n3_psi", 4000, False),
        ("cross_network", 4000, True),
        ("n1", None, True),
    ],
)
def test_intervals_cover_the_truth_and_are_no_wider_than_the_scatter(
    network, method, hash_size, known
):
    rng, results = np.random.default_rng(2), []
    for _ in range(200):
        if hash_size:
            survey = rds.recruit(network, 400, rng=rng).anonymize(hash_size, rng=rng)
        else:
            survey = rds.sample_uniformly(network, 400, rng=rng)
        survey = survey if known else replace(survey, hash_size=None)
        result = rds.estimate_size(survey, method, bootstrap=200, rng=rng)
        results.append((result.lower, result.estimate, result.upper or math.inf))
    lower, estimate, upper = np.array(results).T
    assert ((lower <= 3000) & (upper >= 3000)).mean() >= 0.9  # 0.95 less three standard errors
    scatter = np.diff(np.log(np.quantile(estimate, [0.025, 0.975])))[0]
    assert np.median(np.log(upper / lower)) == pytest.approx(scatter, rel=0.3)


def test_an_interval_depends_on_the_seed_and_not_on_the_other_methods(network):
    survey = rds.recruit(network, 300, rng=3).anonymize(5000, rng=4)
    alone = rds.estimate_size(survey, "cross_network", rng=5)
    assert rds.estimate_size(survey, rng=5)["cross_network"].lower == alone.lower
    assert rds.estimate_size(survey, "cross_network", rng=6).lower != alone.lower
    assert rds.estimate_size(survey, bootstrap=0).lower is None


def test_no_match_gives_a_lower_bound_and_a_reason():
    survey = rds.recruit(rds.random_network("poisson", 300_000, 4, rng=1), 60, rng=1)
    result = rds.estimate_size(survey, "n3_psi", rng=1)
    assert (result.matches, result.estimate, result.upper) == (0, None, None)
    assert 60 < result.lower < 300_000
    assert "no reported contact matches" in repr(result)
    assert "at least" in repr(result)


def test_one_tree_says_what_still_applies(network):
    survey = rds.recruit(network, 300, seeds=1, coupons=3, rng=1)
    bound = rds.estimate_size(survey, rng=1).recommended
    assert bound.estimate is None and 300 < bound.lower < 3000
    result = rds.estimate_size(survey, ["n3_psi", "n2_psi"], rng=1)
    assert "two recruitment trees" in result.failure
    assert result["n2_psi"].estimate == pytest.approx(3000, rel=0.4)
    assert "n2_psi" in " ".join(result.warnings)


@given(st.integers(0, 10**6), st.integers(2, 25), st.sampled_from([2, 30, 10**6]), st.booleans())
def test_tiny_surveys_never_show_inf_or_nan(seed, size, hash_size, known):
    graph = nx.gnm_random_graph(25, 25 + seed % 60, seed=seed)
    graph.add_edges_from(nx.path_graph(25).edges if seed % 2 else [])
    survey = rds.recruit(graph, size, seeds=2, rng=seed).anonymize(hash_size, rng=seed)
    survey = replace(
        survey,
        hash_size=hash_size if known else None,
        degree=survey.degree + (survey.degree.sum() == 0),
    )
    result = rds.estimate_size(survey, ALL, bootstrap=40, rng=seed)
    json.dumps(result.to_dict(), allow_nan=False)
    assert not re.search(r"\b(inf|nan)\b", repr(result))
    for each in (result, *result.others):
        assert (each.estimate is None) == bool(each.failure)
        assert each.lower is None or size <= each.lower <= (each.upper or math.inf)


def test_the_size_command(cli, tmp_path):
    file, report = tmp_path / "survey.csv", tmp_path / "report.html"
    design = ["--population", 5000, "--mean-degree", 8, "--sample-size", 500, "--hash-size", 32000]
    assert (
        cli("simulate", "--family", "poisson", *design, "--seed", 1, "--out", file).returncode == 0
    )
    printed = json.loads(
        cli("size", file, "--hash-size", 32000, "--json", "--report", report).stdout
    )
    lead = printed["estimates"][0]
    assert [each["method"] for each in printed["estimates"]] == [*ALL[:5], "calibrated"]
    assert lead["lower"] < 5000 < lead["upper"]
    assert f">{round(lead['estimate'], -2):,.0f}<" in report.read_text(encoding="utf-8")
    assert f"{lead['lower']:,.0f} to" in cli("size", file, "--hash-size", 32000).stdout
    refused = cli("size", file, "--method", "n9")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert 'Unknown method "n9"' in refused.stderr


def test_intervals_widen_when_the_trees_tell_different_stories():
    network = rds.random_network("poisson", 4000, 8, communities=8, cross_probability=0.2, rng=1)
    rng = np.random.default_rng(2)
    results = [
        rds.estimate_size(rds.recruit(network, 400, rng=rng), "n3", bootstrap=200, rng=rng)
        for _ in range(100)
    ]
    # Trees meet mostly if their seeds share a community, which chance in the matches leaves out.
    assert np.mean([r.lower <= 4000 <= (r.upper or math.inf) for r in results]) >= 0.85


def test_an_estimate_on_the_brink_of_failing_keeps_its_lower_bound():
    network = rds.random_network("lognormal", 20_000, 3, rng=1)
    survey = rds.recruit(network, 500, rng=1).anonymize(2000, rng=1)
    fails, works = 1500.0, 4000.0
    for _ in range(30):
        middle = (fails + works) / 2
        found = rds.estimate_size(survey, "n3_psi", hash_size=middle, bootstrap=0).estimate
        fails, works = (fails, middle) if found else (middle, works)
    without, barely = (
        rds.estimate_size(survey, "n3_psi", hash_size=h, rng=1) for h in (fails, works)
    )
    assert without.estimate is None
    assert barely.estimate > 10**8
    assert barely.lower == pytest.approx(without.lower, rel=0.05)
    assert barely.lower > 2000

"""``reference`` is the oracle of the kernels. Its own oracles are cases worked by hand."""

import doctest
import math
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rds_core as rds
from rds_core import reference

NAMES = ("n1", "n2", "n3", "n2_psi", "n3_psi")


def fast(survey, name):
    return rds.estimate_size(survey, name, bootstrap=0)


def assert_both_agree(survey):
    for name in NAMES:
        expected = getattr(reference, name)(survey)
        assert fast(survey, name).estimate == (expected and pytest.approx(expected, rel=1e-8)), name


def test_the_examples_run_after_the_imports_that_the_module_lists():
    names = {}
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(reference):  # the module's own comes first
        example.globs = names
        runner.run(example, clear_globs=False)
    assert runner.failures == 0
    assert runner.tries > len(reference.__all__)


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.integers(5, 45), st.integers(1, 5), st.integers(2, 3000))
def test_it_equals_the_kernels_on_simulated_surveys(seed, size, seeds, hash_size):
    graph = nx.gnm_random_graph(70, 90 + seed % 200, seed=seed)
    plain = reference.recruit(graph, size, seeds=seeds, rng=seed)
    assert_both_agree(plain)
    assert_both_agree(reference.anonymize(plain, hash_size, rng=seed))
    assert_both_agree(reference.sample_uniformly(graph, size, rng=seed))


def odd_survey(rng):
    """What no network would give: missing answers, odd degrees, people who name themselves."""
    size, codes = rng.integers(1, 12), rng.integers(2, 40)
    degree = rng.choice([np.nan, 0, 1, 1, 1, 2, 2.5, 3, 70], size)
    code = np.where(rng.random(size) < 0.15, -1, rng.integers(codes, size=size))
    degree[0], code[0] = rng.choice([1, 2]), 0
    lengths = rng.integers(4, size=size)
    return rds.Survey(
        recruiter=rng.integers(-1, np.arange(size)),
        degree=degree,
        code=code,
        contact_offsets=np.r_[0, lengths.cumsum()],
        contact_codes=rng.integers(codes, size=lengths.sum()),
        hash_size=[None, math.inf, codes, 1000][rng.integers(4)],
    )


def test_it_equals_the_kernels_on_odd_surveys_and_fails_in_each_of_their_ways():
    rng, outcomes = np.random.default_rng(1), Counter()
    for _ in range(500):
        survey = odd_survey(rng)
        assert_both_agree(survey)
        outcomes.update(fast(survey, name).failure for name in ("n2_psi", "n3_psi"))
    assert len(outcomes) == 7  # an estimate, and the six reasons for none
    assert min(outcomes.values()) >= 5


@pytest.mark.parametrize(
    ("hash_size", "expected"), [(1000, [901.39765, 887.11625]), (None, [803.45609, 791.29522])]
)
def test_the_values_of_pnspop(third_party, hash_size, expected):
    survey = rds.read_survey(third_party("faux_pns.csv"), hash_size=hash_size)
    assert [reference.n2_psi(survey), reference.n3_psi(survey)] == pytest.approx(expected, rel=1e-6)


def test_a_survey_without_codes_or_degrees_has_no_answer():
    for survey in (
        rds.Survey(recruiter=[-1, -1], degree=[2, 2]),
        rds.Survey(recruiter=[-1, -1], degree=[np.nan, 0], code=[1, 2]),
    ):
        assert [getattr(reference, name)(survey) for name in NAMES] == [None] * 5


@given(st.integers(0, 10**6), st.integers(3, 60))
def test_the_fast_interview_lists_the_same_contacts(seed, size):
    graph = nx.gnm_random_graph(60, 40 + seed % 200, seed=seed)
    survey = rds.recruit(graph, size, seeds=3, rng=seed)
    people = survey.code.tolist()
    recruiters = [None if row < 0 else people[row] for row in survey.recruiter]
    again = reference.interview(graph, dict(zip(people, recruiters, strict=True)))
    told = [
        [(each.seed, each.degree, each.code, each.contacts) for each in reference.respondents(one)]
        for one in (survey, again)
    ]
    assert told[0] == told[1]


def test_recruitment_follows_assumption_2():
    town = nx.relabel_nodes(nx.complete_graph(300), lambda person: f"person {person}")
    recruits, tree_sizes = Counter(), []
    for seed in range(30):
        survey = reference.recruit(town, 150, rng=seed)
        assert (survey.seeds, len(set(survey.code))) == (7, 150)
        recruits.update(count for _, count in survey.to_networkx().out_degree if count)
        tree_sizes += np.bincount(survey.tree).tolist()
    assert set(recruits) == {1, 2}
    assert recruits[1] / recruits.total() == pytest.approx(0.1, abs=0.025)
    assert np.std(tree_sizes) > 12  # random waits make trees unequal; in waves it would be about 7


def test_recruitment_that_stops_gets_a_new_seed():
    pairs = nx.Graph([(i, i + 10) for i in range(10)])
    survey = reference.recruit(pairs, 20, seeds=1, rng=1)
    assert survey.recruiter.tolist() == [each for row in range(0, 20, 2) for each in (-1, row)]


def test_the_hash_is_one_uniform_function_of_the_person():
    plain = reference.sample_uniformly(nx.cycle_graph(4000), 4000, rng=1)
    hashed = reference.anonymize(plain, 4, rng=2)
    psi = dict(zip(plain.code, hashed.code, strict=True))
    assert hashed.contact_codes.tolist() == [psi[person] for person in plain.contact_codes]
    assert np.bincount(hashed.code) == pytest.approx([1000] * 4, abs=90)
    assert reference.anonymize(replace(plain, code=-np.ones(4000)), 4).code.max() == -1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: reference.recruit(nx.path_graph(5), 6), "sample_size must be at most 5"),
        (lambda: reference.recruit(nx.path_graph(9), 6), "seeds must be at most 6"),
        (lambda: reference.recruit(nx.MultiGraph([(0, 1)]), 2, seeds=1), "parallel edges"),
        (lambda: reference.anonymize(rds.Survey(recruiter=[-1], degree=[1]), 9), "identify people"),
    ],
)
def test_what_cannot_be_simulated_is_refused(call, words):
    with pytest.raises(rds.InputError, match=words):
        call()


def test_it_runs_no_compiled_code():
    program = """
import gc, sys, networkx, numba
from rds_core import reference
survey = reference.anonymize(reference.recruit(networkx.complete_graph(40), 20, rng=1), 900, rng=1)
assert reference.n3_psi(survey) > 20
print([name for name in sys.modules if name.startswith("rds_core.size")])
kernels = [each for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher]
print([each.__name__ for each in kernels if each.signatures])
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["[]"] * 2


def test_a_survey_as_a_networkx_forest():
    survey = rds.Survey(
        recruiter=[-1, 0, -1, 1],
        degree=[3, np.nan, 1, 2],
        code=[5, 6, -1, 5],
        contact_offsets=[0, 2, 2, 3, 4],
        contact_codes=[9, 9, 6, 7],
    )
    forest = survey.to_networkx()
    assert forest.is_directed()
    assert list(forest.edges) == [(0, 1), (1, 3)]
    assert dict(forest.nodes(data=True)) == {
        0: {"degree": 3, "code": 5, "contacts": [9, 9]},
        1: {"degree": pytest.approx(np.nan, nan_ok=True), "code": 6, "contacts": []},
        2: {"degree": 1, "code": None, "contacts": [6]},
        3: {"degree": 2, "code": 5, "contacts": [7]},
    }

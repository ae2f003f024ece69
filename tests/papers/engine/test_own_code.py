"""The reader's functions on several cores give what they give on one."""

import functools
import importlib
import os
import threading
import traceback
import types
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_core import reference
from rds_core.size import khan2018_formulas
from rds_papers.comparison import Condition, compare
from rds_papers.engine.same_code import loaded_code
from rds_papers.khan2018 import sweep

pytestmark = pytest.mark.xdist_group("workers")  # so that one set of workers serves them all
ONE = {"families": "poisson", "populations": 300, "mean_degrees": 6, "sample_sizes": 60}
ONE |= {"graphs": 4, "samples": 2}


@pytest.fixture(autouse=True)
def _two_jobs(monkeypatch):
    monkeypatch.setenv("RDS_CORE_JOBS", "2")


def process(survey):
    print("from the function")
    return os.getpid()


def test_one_setting_is_spread_over_other_processes_and_its_prints_arrive(capsys):
    assert os.getpid() not in set(sweep(process, **ONE)["estimate"])
    printed = capsys.readouterr()
    assert printed.out == "from the function\n" * 8 and "one core" not in printed.err


def test_every_step_gives_the_same_trials_on_one_core_and_on_two(monkeypatch, capsys):
    def ring(population, mean_degree, rng):
        return nx.watts_strogatz_graph(population, mean_degree, 0.5)

    def chains(network, sample_size, rng):
        return rds.recruit(network, sample_size, coupons=1, rng=rng)

    def digits(network, hash_size, rng):
        return rng.integers(hash_size, size=network.population)

    def with_interval(survey, rng):
        return rds.estimate_size(survey, "n2_psi", bootstrap=40, rng=rng)

    def run():
        steps = {"families": [ring, "poisson"], "recruitment": chains, "codes": ["paper", digits]}
        own = sweep(["n3_psi", with_interval], **(ONE | steps), hash_sizes=999, outsiders=0.1)
        return own, sweep("n3", **ONE, code_error=[0.1, 0.2])

    on_two = run()
    assert "one core" not in capsys.readouterr().err
    monkeypatch.setenv("RDS_CORE_JOBS", "1")
    monkeypatch.setenv("RDS_CORE_CACHE", os.environ["RDS_CORE_CACHE"] + " again")
    for first, second in zip(on_two, run(), strict=True):
        pd.testing.assert_frame_equal(first, second, check_exact=True)
    assert on_two[0]["lower"].nunique() > 20


def test_the_comparison_spreads_a_function_too_and_keeps_its_interval():
    def mine(survey):
        return 500, 1, os.getpid()

    small = {"Small": Condition(population=300, sample_size=60)}
    trials, _ = compare(
        small, networks=2, samples=1, bootstrap=0, calibrated=False, estimators=mine
    )
    assert trials["lower"].tolist() == [1, 1] and os.getpid() not in set(trials["upper"])


def test_an_error_in_a_worker_comes_with_the_readers_own_traceback():
    def broken(survey):
        return 1 / (survey.sample_size - 70)

    with pytest.raises(ZeroDivisionError) as stop:
        sweep(broken, **ONE | {"sample_sizes": [80, 70]})
    assert traceback.extract_tb(stop.tb)[-1].line == "return 1 / (survey.sample_size - 70)"
    assert stop.value.__context__ is None


def test_a_function_that_fills_a_list_fills_the_readers_list(capsys):
    seen = []

    def collect(survey):
        if survey.code.max() > 300:  # first in the second population, so after some good cells
            seen.append(survey)
        return 1 + len(seen)

    trials = sweep(collect, **ONE | {"populations": [300, 900]})
    assert len(seen) == 8 and trials["estimate"].tolist() == [1] * 8 + list(range(2, 10))
    assert "one core, because one changes something outside itself" in capsys.readouterr().err


def test_a_function_with_a_generator_of_its_own_does_not_repeat_its_numbers():
    shared = np.random.default_rng(1)
    trials = sweep(lambda survey: shared.random(), **ONE)
    assert trials["estimate"].tolist() == np.random.default_rng(1).random(8).tolist()


def test_a_function_that_cannot_be_copied_or_fails_only_there_runs_here(capsys):
    lock, here = threading.Lock(), os.getpid()
    assert set(sweep(lambda survey: 1 + lock.locked(), **ONE)["estimate"]) == {1}
    assert "cannot be copied to another process" in capsys.readouterr().err
    assert set(sweep(lambda survey: 1 / (os.getpid() == here), **ONE)["estimate"]) == {1}
    assert "another process gave ZeroDivisionError" in capsys.readouterr().err


def test_a_worker_runs_the_version_of_a_file_that_this_process_has(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "my_helper.py").write_text("def size(): return 111")
    (tmp_path / "my_ideas.py").write_text("import my_helper\ndef mine(s): return my_helper.size()")
    ideas = importlib.import_module("my_ideas")
    (tmp_path / "my_helper.py").write_text("def size(): return 22222")
    assert set(sweep(ideas.mine, **ONE)["estimate"]) == {111}
    importlib.reload(ideas.my_helper)
    assert set(sweep(ideas.mine, **ONE)["estimate"]) == {22222}
    assert "one core" not in capsys.readouterr().err


def test_a_change_to_the_projects_code_counts_on_any_number_of_cores(monkeypatch, capsys):
    def mine(survey):
        return reference.chances(reference.respondents(survey))

    before = sweep(mine, **ONE)["estimate"]
    assert "one core" not in capsys.readouterr().err
    usual = reference.harmonic_degree
    monkeypatch.setattr(reference, "harmonic_degree", lambda people: 2 * usual(people))
    np.testing.assert_allclose(sweep(mine, **ONE)["estimate"], before / 2)
    assert "one core, because rds_core.reference was changed" in capsys.readouterr().err


def wrapped(function):
    return functools.wraps(function)(lambda *given: 2 * function(*given))


def with_other_numbers(function):
    code = function.__code__
    numbers = [each + 1 if type(each) is int else each for each in code.co_consts]
    return types.FunctionType(code.replace(co_consts=tuple(numbers)), function.__globals__)


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (khan2018_formulas, "LARGEST", 1e6),
        (khan2018_formulas, "ratio", khan2018_formulas.harmonic_mean),
        (khan2018_formulas, "FAILURES", {}),
        (reference, "factor", 2),
        (reference, "harmonic_degree", wrapped(reference.harmonic_degree)),
        (reference, "real_share", with_other_numbers(reference.real_share)),
        (rds.Survey, "seeds", property(lambda survey: 7)),
        (rds.Survey, "tree", functools.cached_property(lambda survey: 7)),
        (rds.Survey, "anonymize", lambda survey: survey),
        (rds.Network, "from_networkx", classmethod(lambda kind, graph: graph)),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_each_kind_of_change_is_noticed(owner, name, value, monkeypatch):
    before = loaded_code()
    monkeypatch.setattr(owner, name, value, raising=False)
    module = getattr(owner, "__module__", owner.__name__)
    assert loaded_code()[module] != before[module]


def test_a_worker_follows_the_readers_folder_and_variables(tmp_path, monkeypatch, capsys):
    def from_outside(survey):
        return int(Path("size.txt").read_text()) * int(os.environ.get("MY_FACTOR", 1))

    for number in (2, 3):
        (folder := tmp_path / str(number)).mkdir()
        (folder / "size.txt").write_text(f"{number}00")
        monkeypatch.chdir(folder)
        monkeypatch.setenv("MY_FACTOR", str(number))
        assert set(sweep(from_outside, **ONE)["estimate"]) == {100 * number**2}
    monkeypatch.delenv("MY_FACTOR")
    assert set(sweep(from_outside, **ONE)["estimate"]) == {300}
    assert "one core" not in capsys.readouterr().err

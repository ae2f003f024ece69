import pickle
import subprocess
import sys
from importlib import import_module

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rds_core.size import khan2018_formulas as formulas
from rds_core.survey import trees_and_waves
from rds_field.support import settings

PROGRAM = """
import sys
from rds_core.support.streams import _unit, np
print(flush=True)
sys.stdin.readline()
_unit(np.uint64(1))
print(len(_unit.compiled.stats.cache_misses))
"""


def test_of_two_processes_that_need_a_kernel_at_once_one_compiles_it(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    runs = [subprocess.Popen([sys.executable, "-c", PROGRAM], **pipes) for _ in range(2)]
    for run in runs:
        run.stdout.readline()
    for run in runs:
        print(file=run.stdin, flush=True)
    assert sorted(int(run.communicate()[0]) for run in runs) == [0, 1]


SIZE = """
import sys
from rds_papers.commands.app import main
try:
    main()
finally:
    print([name for name in ("numba", "seaborn") if name in sys.modules])
"""


def test_one_survey_needs_no_numba_and_gets_the_compiled_numbers(cli, tmp_path):
    survey = settings.shipped("data") / "examples" / "survey.csv"
    options = ["size", survey, "--hash-size", "32000", "--json", "--report", tmp_path / "r.html"]
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", SIZE, *options]
    *plain, loaded = subprocess.check_output(command, text=True).splitlines()
    import_module("numba")  # from here on, every kernel is compiled
    assert loaded == "[]" and plain == cli(*options).stdout.splitlines()


def test_a_kernel_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(formulas.ratio)) is formulas.ratio


def test_much_work_is_compiled_after_all():
    program = """
import sys, numpy as np
from rds_core.size.khan2018_formulas import harmonic_mean
for _ in range(3):
    print(harmonic_mean(np.full(200_000, 4.0)), "numba" in sys.modules)
"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.split() == ["4.0", "False", "4.0", "False", "4.0", "True"]


@given(st.integers(0, 2**32), st.integers(1, 30))
def test_a_light_kernel_gives_the_same_either_way(seed, size):
    rng = np.random.default_rng(seed)
    recruiter = rng.integers(-1, np.arange(size))
    degree = rng.choice([np.nan, 0, 1, 2.5, 7, 64, 900], size)
    offsets = np.r_[0, rng.integers(4, size=size).cumsum()]
    code, contacts = rng.integers(6, size=size), rng.integers(6, size=offsets[-1])
    tally = rng.choice([0, 2**32 - 1], 6).astype(np.uint32)  # it may wrap round

    def same(function, *arguments):
        with np.errstate(all="ignore"):
            plain = function.__wrapped__(*(each.copy() for each in arguments))
        np.testing.assert_equal(plain, function.compiled(*arguments))
        return plain

    tree, _ = same(trees_and_waves, recruiter)
    _, starts = same(formulas.group_by_tree, tree)
    same(formulas.count_matches, code, offsets, contacts, starts, tally)
    same(formulas.harmonic_mean, degree)
    same(formulas.exposures, degree, offsets, starts)

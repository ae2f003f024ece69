"""``rds-core reproduce``, with real kernels."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

from rds_field.support import settings
from rds_papers.runner.notebooks import parameters_for, select

SMALL = ["-p", "populations", "900,1200", "-p", "families", "poisson", "-p", "mean_degrees", "4"]
SMALL += ["-p", "graphs", "3", "-p", "samples", "5"]


def command(*arguments):
    return [sys.executable, "-m", "rds_core", "reproduce", *map(str, arguments)]


def test_numbers_depend_on_the_seed_and_not_on_the_cores(cli, tmp_path):
    def numbers(name, *options):
        folder = tmp_path / f"répertoire {name}"
        run = cli(
            "reproduce", "fig3", *SMALL, "--out", folder, "--cache", folder / "trials", *options
        )
        assert run.returncode == 0, run.stdout
        return (folder / "fig3.csv").read_bytes()

    assert numbers("a", "--jobs", 1) == numbers("b", "--jobs", 2) != numbers("c", "--seed", 7)
    table = pd.read_csv(tmp_path / "répertoire a" / "fig3.csv")
    published = pd.read_csv(settings.shipped("data") / "published" / "khan2018_boxes.csv")
    assert list(table.columns) == [*published.columns, "trials", "failures"]
    assert (set(table["population"]), set(table["trials"])) == ({900, 1200}, {15})
    assert json.loads((tmp_path / "répertoire c" / "run.json").read_text())["seed"] == 7


def test_a_failure_is_named_and_stops_nothing_else(cli, notebooks, tmp_path, monkeypatch):
    trap = tmp_path / "jupyter" / "kernels" / "python3"
    trap.mkdir(parents=True)
    (trap / "kernel.json").write_text(
        '{"argv": ["no-such-python"], "display_name": "x", "language": "python"}'
    )
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.delenv("RDS_CORE_DATA", raising=False)
    monkeypatch.chdir(tmp_path)
    notebooks(
        "fig1",
        f"import sys; assert sys.executable == {sys.executable!r}",
        "print('rds-core: mind this', file=sys.stderr)",
    )
    notebooks("fig2", "x = 0", "1 / x")
    notebooks("fig7", "import rds_core; rds_core.load_brightkite()")
    run = cli("reproduce", "fig1", "fig2", "fig7", "--quick", "--offline")
    lines = {line.split()[1]: line for line in run.stdout.splitlines() if " s" in line}
    assert run.returncode == 1
    assert lines["fig1"].startswith("done")
    assert "cell [2] (1 / x): ZeroDivisionError" in lines["fig2"]
    assert lines["fig7"].startswith("skipped")
    assert "brightkite.rdata" in lines["fig7"] and "RDS_CORE_DATA" in lines["fig7"]
    assert "mind this" in run.stdout
    assert (tmp_path / "output" / "notebooks" / "fig2.ipynb").exists()
    assert not (tmp_path / "figures").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["fig9"], 'Unknown target "fig9"'),
        (["fig1", "-p", "graph", "3"], 'Unknown parameter "graph". Did you mean "graphs"?'),
        (["fig1", "-p", "graphs", "many"], "graphs takes a value like 30"),
        (["fig1", "-p", "seeds", "20"], '"seed" only fixes the random numbers'),
        (["fig1", "-p", "graphs"], "needs a name and a value"),
        (["--fast"], "No such option: --fast"),
        (["--jobs", "0"], "--jobs must be at least 1"),
    ],
)
def test_bad_arguments_are_refused_by_name(cli, arguments, words):
    run = cli("reproduce", *arguments)
    assert run.returncode == 2
    assert words in run.stderr


def test_a_value_that_only_the_notebook_can_judge_is_bad_input_too(cli, notebooks, tmp_path):
    notebooks("fig1", "import rds_core; raise rds_core.InputError('coupons must be at least 1')")
    run = cli("reproduce", "fig1", "--out", tmp_path / "out")
    assert run.returncode == 2 and "coupons must be at least 1" in run.stdout


def test_parameters_are_read_as_their_defaults_are():
    given = {"families": "[poisson, lognormal]", "populations": "1e4", "seed_biases": "-1,0.5"}
    assert parameters_for(select(["fig1", "table1"]), given, quick=False) == [
        {"families": ["poisson", "lognormal"], "populations": [10_000]},
        {"seed_biases": [-1, 0.5]},
    ]
    one = parameters_for(select(["fig1"]), {"populations": "8000"}, quick=False)
    assert one == [{"populations": [8000]}]


@pytest.mark.parametrize(
    ("arguments", "folder"),
    [
        ([], "figures"),
        (["--seed", 2018], "figures"),
        (["--seed", 1], "output"),
        (["-p", "graphs", 3], "output"),
    ],
)
def test_only_the_default_run_goes_to_figures(cli, arguments, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("figures", "output"):
        (tmp_path / name).touch()  # so that the run stops at once, naming its folder
    assert f"{folder}: " in cli("reproduce", "fig1", *arguments).stderr


def test_an_output_folder_that_cannot_be_written_is_a_clear_error(cli, tmp_path):
    (tmp_path / "file").touch()
    run = cli("reproduce", "fig4", "--out", tmp_path / "file" / "figures")
    assert run.returncode == 1
    assert "Cannot write" in run.stderr


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_leaves_no_kernel_and_resumes(stop, tmp_path, monkeypatch):
    from rds_papers.khan2018.experiments import sweep
    from rds_papers.khan2018.summary import BOX_SETTINGS, box_statistics

    trials = Path(os.environ["RDS_CORE_CACHE"]) / "trials"
    process = subprocess.Popen(
        command(
            "fig2", "-p", "graphs", 4, "-p", "families", "poisson,lognormal", "--out", tmp_path
        ),
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while not list(trials.glob("graph*")):
        assert process.poll() is None
        time.sleep(0.01)
    kernels = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(getattr(signal, stop))
    errors = process.communicate(timeout=60)[1]
    for _ in range(600):
        if not (alive := [kernel for kernel in kernels if running(kernel)]):
            break
        time.sleep(0.1)
    assert kernels and not alive
    assert "Traceback" not in errors
    assert process.returncode == (130 if stop == "SIGINT" else -9)

    finished = {path: path.stat().st_mtime_ns for path in trials.glob("graph*")}
    grid = {"families": ["poisson", "lognormal"], "populations": [5000, 10_000, 20_000, 40_000]}
    grid |= {"mean_degrees": [3, 5, 10], "sample_sizes": [250], "graphs": 4}
    resumed = box_statistics(sweep(["n2"], **grid), BOX_SETTINGS)
    assert len(list(trials.glob("graph*"))) == 24
    assert finished == {path: path.stat().st_mtime_ns for path in finished}
    monkeypatch.setenv("RDS_CORE_CACHE", str(tmp_path / "fresh"))
    pd.testing.assert_frame_equal(resumed, box_statistics(sweep(["n2"], **grid), BOX_SETTINGS))


def running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False

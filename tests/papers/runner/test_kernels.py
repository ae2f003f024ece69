"""Kernels, forked and plain: each is fresh, says why it died, and leaves nothing behind."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rds_papers.runner import fork_server

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="forks, and looks in /dev/shm")


@pytest.fixture(params=[pytest.param(True, marks=linux_only), False], ids=["forked", "plain"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(fork_server, "SUPPORTED", request.param)


@linux_only
def test_no_notebook_sees_what_another_did(cli, notebooks):
    code = "assert not hasattr(memory, 'mark') and 'x' not in dir(); memory.mark = x = 1"
    ahead = "import sys; assert 'rds_core.support.memory' in sys.modules"
    Path("notebooks/beside.py").touch()
    for target in ("fig1", "fig2"):
        notebooks(target, ahead, "from rds_core.support import memory", code, "import beside")
    run = cli("reproduce", "fig1", "fig2", "--jobs", 1)
    assert run.returncode == 0, run.stdout


@linux_only
def test_kernels_start_the_plain_way_if_the_server_dies(cli, notebooks, monkeypatch):
    monkeypatch.setattr("rds_papers.runner.run.imports_of", lambda _: ["raise SystemExit"])
    notebooks("fig1", "import sys; assert 'ipykernel_launcher' in sys.argv[0]")
    run = cli("reproduce", "fig1", "--jobs", 1)
    assert run.returncode == 0, run.stdout


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
def test_a_dead_kernel_has_its_last_words_shown(cli, notebooks, either_way):
    words = "print('from Python', file=sys.stderr); os.write(2, b'from a library')"
    notebooks("fig1", "print('so' + ' far')", f"import os, sys; {words}; os._exit(7)")
    notebooks("fig2", "import os; os.kill(os.getpid(), 9)")
    run = cli("reproduce", "fig1", "fig2", "--jobs", 2)
    first, second = run.stdout.split("failed")[1:]
    assert "exit status 7. Its error output:\n    from Python\n    from a library" in first
    assert "memory" not in first and "memory runs out" in second
    assert "so far" in Path("figures/notebooks/fig1.ipynb").read_text(encoding="utf-8")


WORKERS = """
import joblib, os, pathlib, time
joblib.Parallel(2)(joblib.delayed(abs)(i) for i in range(2))
ours = [str(path) for path in pathlib.Path("/dev/shm").glob(f"*loky-{os.getpid()}-*")]
pathlib.Path("made").write_text(" ".join([os.environ["RDS_CORE_OUT"], *ours]))
pathlib.Path("made").rename("ready")
"""


@linux_only
@pytest.mark.parametrize("killed", [True, False])
def test_a_run_leaves_nothing_in_shared_memory(killed, notebooks, tmp_path):
    notebooks("fig1", WORKERS, f"time.sleep({100 * killed})")
    program = f"""
from rds_papers.runner.notebooks import Path, read_notebook
from rds_papers.runner.run import run_notebooks
run_notebooks([read_notebook(Path({json.dumps(str(tmp_path))}, "notebooks", "fig1.ipynb"))], [{{}}], Path("out"), {{}})
"""  # noqa: E501
    run = subprocess.Popen([sys.executable, "-c", program])
    while not (ready := tmp_path / "notebooks" / "ready").exists():
        assert run.poll() is None or ready.exists()
        time.sleep(0.05)
    if killed:
        run.kill()
    run.wait(60)
    made = [Path(name) for name in ready.read_text().split()]
    assert len(made) > 1
    deadline = time.monotonic() + 30
    while left := [path for path in made if path.exists()]:
        assert time.monotonic() < deadline, left
        time.sleep(0.05)


def test_a_cell_can_print_psi_whatever_the_systems_code(cli, notebooks, either_way, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")  # as Windows chooses for a pipe
    notebooks("fig1", "import sys; print('n3ψ'); print('n3ψ', file=sys.__stdout__, flush=True)")
    run = cli("reproduce", "fig1", "--jobs", 1)
    assert run.returncode == 0, run.stdout


# The kernel answers that the cell has ended, and holds back its last message of output.
LATE = """
import time
kernel = get_ipython().kernel
publish = kernel._publish_status
kernel._publish_status = lambda *about: (time.sleep({}), publish(*about))
"""


@pytest.mark.parametrize(("late", "patience", "status"), [(5, None, 0), (100, 1, 1)])
def test_late_output_is_waited_for_and_can_fail_one_notebook_only(
    cli, notebooks, monkeypatch, late, patience, status
):
    if patience:
        monkeypatch.setattr("rds_papers.runner.execute._LATE_OUTPUT", patience)
    notebooks("fig1", LATE.format(late))
    notebooks("fig2", "1")
    run = cli("reproduce", "fig1", "fig2", "--jobs", 1)
    assert run.returncode == status and ("did not arrive" in run.stdout) == bool(status)
    assert Path("figures/notebooks/fig2.ipynb").is_file()

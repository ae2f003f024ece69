"""A real scheduler and two worker processes, on loopback."""

import os
import threading
import time

import pandas as pd
import psutil
import pytest

from rds_field.support import settings
from rds_papers.engine import cluster
from rds_papers.khan2018.experiments import sweep

distributed = pytest.importorskip("distributed", reason="needs the extra: cluster")

GRID = {
    "families": ["poisson", "lognormal"],
    "populations": [2000, 3000, 4000],
    "mean_degrees": [3, 4, 5, 6],
    "sample_sizes": [300],
    "graphs": 10,
    "samples": 50,
}


def test_results_equal_a_local_run_although_a_worker_is_killed(tmp_path, monkeypatch):
    local = sweep(["n3"], **GRID)
    monkeypatch.setenv("RDS_CORE_CACHE", str(tmp_path / "workers"))
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as machines,
        distributed.Client(machines, set_as_default=False) as client,
    ):
        monkeypatch.setenv("RDS_CORE_CACHE", str(tmp_path / "client"))
        monkeypatch.setenv("RDS_CORE_SCHEDULER", machines.scheduler_address)
        victim = next(iter(client.run(os.getpid).values()))
        finished_at_the_kill = []

        def kill_midway():
            deadline, trials = time.monotonic() + 120, settings.cache_folder() / "trials"
            while len(list(trials.glob("graph*"))) < 4 and time.monotonic() < deadline:
                time.sleep(0.005)
            psutil.Process(victim).kill()
            finished_at_the_kill.append(len(list(trials.glob("graph*"))))

        killer = threading.Thread(target=kill_midway)
        killer.start()
        remote = sweep(["n3"], **GRID)
        killer.join()
        assert 4 <= finished_at_the_kill[0] < 24
        pd.testing.assert_frame_equal(remote, local)
        assert not (tmp_path / "workers").exists()

        monkeypatch.setattr(
            "rds_core.support.fingerprint.fingerprint", lambda module: "another release"
        )
        with pytest.raises(RuntimeError, match="Install the same release"):
            sweep(["n3"], **GRID | {"populations": [2000], "mean_degrees": [3]})


def test_a_scheduler_that_does_not_answer_is_bad_input(cli, monkeypatch, closed_port):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    run = cli("reproduce", "fig4", "--scheduler", f"tcp://127.0.0.1:{closed_port}")
    assert run.returncode == 2
    assert "No Dask scheduler answers" in run.stderr

"""With no internet, Fig 7 runs on a simulated network, and nobody can take it for the real one."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import rds_core as rds
from rds_field.support import settings
from rds_papers.khan2018 import describe, real_network
from rds_papers.khan2018.stand_in import stand_in_network
from rds_papers.runner.notebooks import select
from rds_papers.runner.outcome import Outcome
from rds_papers.runner.records import write_records


def test_it_has_brightkites_size_mean_degree_and_clustering(third_party):
    third_party("brightkite.rdata")
    facts = ["people", "mean degree", "average clustering"]
    ours, real = (describe(each)[facts] for each in (stand_in_network(), rds.load_brightkite()))
    assert ours.tolist() == pytest.approx(real.tolist(), rel=0.02)
    assert real_network(stand_in=True).name == "Brightkite"


def test_a_program_that_did_not_ask_for_it_does_not_get_it(monkeypatch):
    monkeypatch.delenv("RDS_CORE_DATA", raising=False)
    with pytest.raises(rds.DataUnavailable):
        real_network()


def test_it_shows_the_lesson_under_other_names_and_replaces_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.delenv("RDS_CORE_DATA", raising=False)
    out = tmp_path / "figures"
    shutil.copytree(settings.shipped("figures"), out, ignore=shutil.ignore_patterns("*stand_in*"))

    def files():
        return {path.relative_to(out): path.read_bytes() for path in out.rglob("*.*")}

    before = files()
    run = cli("reproduce", "fig7", "brightkite", "--offline", "-p", "samples", 60, "--out", out)
    assert run.returncode == 0, run.stdout
    assert "stand-in fig7_brightkite_stand_in" in run.stdout
    assert "2 more ran on a simulated stand-in" in run.stdout

    changed = {path for path, content in files().items() if before.get(path) != content}
    assert changed & set(before) == {Path("README.md"), Path("run.json")}
    assert all(path.stem.endswith("_stand_in") for path in changed - set(before))
    earlier, now = (json.loads(each[Path("run.json")])["steps"] for each in (before, files()))
    assert now["fig7_brightkite"] == earlier["fig7_brightkite"]
    assert now["brightkite_stand_in"]["status"] == "stand-in"

    gallery = (out / "README.md").read_text(encoding="utf-8")
    assert "![fig7](fig7.png)" in gallery and "![fig7_stand_in](fig7_stand_in.png)" in gallery
    assert gallery.count("**This is not the paper's result") == 2
    assert gallery.count("On Brightkite's simulated stand-in") == 2
    medians = pd.read_csv(out / "fig7_stand_in.csv").groupby("estimator")["median"].median()
    assert medians["n2_psi"] < 25_000 and medians["n3_psi"] == pytest.approx(50_886, rel=0.1)


def test_it_leaves_the_gallery_once_the_real_figure_is_made(tmp_path):
    (real,) = select(["fig7"])
    for notebook, status in ((real.on_a_stand_in(), "stand-in"), (real, "failed"), (real, "done")):
        write_records(tmp_path, [Outcome(notebook, {}, status, 1, tmp_path)], False, 1)
        assert ("stand-in" in (tmp_path / "README.md").read_text("utf-8")) == (status != "done")

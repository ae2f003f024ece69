import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from rds_core.support import fingerprint
from rds_field.support import settings
from rds_papers.engine import store
from rds_papers.khan2018 import cells as sweep_module
from rds_papers.khan2018.experiments import sweep
from rds_papers.khan2018.trials import tidy

GRID = {
    "families": ["poisson"],
    "populations": [500, 600],
    "mean_degrees": [4],
    "sample_sizes": [80],
    "graphs": 2,
    "samples": 4,
}


def stored():
    return sorted((settings.cache_folder() / "trials").glob("*.parquet"))


@pytest.fixture
def graphs_drawn(monkeypatch):
    calls, draw = [], sweep_module.random_network
    monkeypatch.setattr(
        sweep_module, "random_network", lambda *a, **k: calls.append(a) or draw(*a, **k)
    )
    return calls


def test_only_missing_cells_are_computed(graphs_drawn):
    first = sweep(["n2"], **GRID)
    stored()[0].unlink()
    pd.testing.assert_frame_equal(sweep(["n2"], **GRID), first)
    sweep(["n3_psi"], hash_sizes=[2000], **GRID)
    assert len(graphs_drawn) == 4 + 2
    assert not sweep(["n2"], seed=1, **GRID)["estimate"].equals(first["estimate"])


def flip_a_bit(path, other):
    content = bytearray(path.read_bytes())
    column = pq.read_metadata(path).row_group(0).column(1)
    content[column.data_page_offset + column.total_compressed_size - 3] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    "damage",
    [
        lambda path, other: path.write_bytes(path.read_bytes()[:500]),
        lambda path, other: path.write_bytes(b""),
        lambda path, other: pd.DataFrame({"n2": [1.0]}).to_parquet(path),
        lambda path, other: shutil.copy(other, path),
        flip_a_bit,
    ],
)
def test_a_damaged_or_foreign_file_is_computed_again_with_a_message(damage, capsys):
    first = sweep(["n2"], **GRID)
    damage(*stored())
    pd.testing.assert_frame_equal(sweep(["n2"], **GRID), first)
    assert capsys.readouterr().err.count("computing it again") == 1


def test_a_change_in_imported_code_changes_the_fingerprint(tmp_path, monkeypatch):
    for package in settings.PACKAGE.parent.glob("rds_*/"):
        shutil.copytree(package, tmp_path / package.name, ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr(fingerprint, "PACKAGE", tmp_path / "rds_core")
    monkeypatch.setattr(fingerprint, "_read", fingerprint._read.__wrapped__)

    def after_changing(name):
        with (tmp_path / name).open("a", encoding="utf-8") as file:
            file.write("# changed\n")
        return fingerprint.fingerprint.__wrapped__("rds_papers.khan2018.experiments")

    original = after_changing("rds_papers/text_tables.py")
    assert after_changing("rds_papers/commands/app.py") == original
    used = [
        "rds_core/size/khan2018_formulas.py",
        "rds_core/support/streams.py",
        "rds_papers/engine/store.py",
    ]
    assert len({original, *map(after_changing, used)}) == 4


def test_new_weights_change_the_fingerprint(tmp_path, monkeypatch):
    shutil.copytree(settings.PACKAGE / "size", tmp_path / "rds_core" / "size")
    monkeypatch.setattr(fingerprint, "PACKAGE", tmp_path / "rds_core")
    before, _ = fingerprint._read.__wrapped__("rds_core.size.calibrated.model")
    (tmp_path / "rds_core" / "size" / "calibrated" / "weights.npz").write_bytes(b"others")
    assert fingerprint._read.__wrapped__("rds_core.size.calibrated.model")[0] != before


def test_the_fingerprint_follows_estimators_that_are_imported_by_name():
    assert "rds_core.size.cross_tree" in fingerprint._read("rds_core.size.methods")[1]


def test_trials_of_other_code_are_not_reused(graphs_drawn, monkeypatch):
    sweep(["n2"], **GRID)
    monkeypatch.setattr(fingerprint, "fingerprint", lambda module: "another release")
    sweep(["n2"], **GRID)
    assert len(graphs_drawn) == 8


def test_two_runs_share_one_store():
    program = "from rds_papers.khan2018.experiments import sweep\n"
    program += f"print(sweep(['n2'], **{GRID}).estimate.sum())"
    runs = [
        subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True)
        for _ in range(2)
    ]
    sums = [float(run.communicate()[0]) for run in runs]
    assert len(stored()) == 2
    assert sums == [sweep(["n2"], **GRID)["estimate"].sum()] * 2


def test_a_store_that_cannot_be_written_says_so(tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    with pytest.raises(OSError, match=r"Cannot write .*trials"):
        sweep(["n2"], **GRID)


def test_trials_stored_in_format_1_still_open():
    key, table = store.read(Path(__file__).with_name("trials-format-1.parquet"))
    assert key["arguments"]["family"] == "poisson"
    wide = table.to_pandas()
    trials = tidy(wide, wide[["sample_size", "graph", "sample"]], ["n2", "n3_psi"], [2000])
    assert len(trials) == 24
    assert trials["estimate"].sum() == pytest.approx(63088.730)
    assert Counter(trials["failure"].dropna()) == {
        "no reported contact matches a respondent": 4,
        "contacts match respondents of their own tree, but none of another tree": 1,
        "there are no more matches than shared codes would give by chance": 3,
    }

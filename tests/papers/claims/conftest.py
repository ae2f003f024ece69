"""A copy of the committed results, which a test may change."""

import shutil

import pandas as pd
import pytest

from rds_field.support import settings
from rds_papers.runner.records import file_digest


@pytest.fixture
def results(tmp_path):
    folder = tmp_path / "results"
    leave_out = shutil.ignore_patterns("notebooks", "*.pdf", "claims.csv")
    shutil.copytree(settings.checkout() / "figures", folder, ignore=leave_out)
    return folder


@pytest.fixture
def change(results):
    """Set a column of some rows of a table to a formula of its columns.

    The record of the run changes with it, as if the notebook had given that result.
    """

    def change(name, where, column, formula):
        path = results / f"{name}.csv"
        table = pd.read_csv(path)
        rows = table.eval(where) if where else table.index >= 0
        assert rows.any(), where
        table[column] = table[column].mask(rows, table.eval(str(formula)))
        before = file_digest(path.read_bytes())
        table.to_csv(path, index=False)
        record = (results / "run.json").read_text(encoding="utf-8")
        record = record.replace(before, file_digest(path.read_bytes()))
        (results / "run.json").write_text(record, encoding="utf-8")

    return change

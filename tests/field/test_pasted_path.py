import pytest

import rds_core as rds
from rds_field.support.pasted_path import pasted_path


@pytest.mark.parametrize(
    "pasted",
    [r'"data\table.csv"', "data\table.csv", "\u202adata\\table.csv ", "'data/table.csv'\r\n"],
)
def test_a_pasted_windows_path_is_read(pasted, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "table.csv").write_text("id,recruiter,degree\n1,,3\n2,1,4\n")
    assert rds.read_survey(pasted).sample_size == 2


def test_the_exact_name_wins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("'a.csv'", "a.csv"):
        (tmp_path / name).touch()
    assert pasted_path("'a.csv'").name == "'a.csv'"


def test_a_missing_file_is_named_as_it_was_typed():
    with pytest.raises(rds.InputError, match=r"no file .?C:\\new\\table\.csv"):
        rds.read_survey("C:\new\table.csv")

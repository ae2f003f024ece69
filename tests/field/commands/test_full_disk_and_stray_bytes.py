"""A full disk, or a typed byte that is not UTF-8, gives one message and no traceback."""

import subprocess
import sys
from pathlib import Path

import pytest

from rds_core.support.errors import InputError
from rds_field.support.files import write_text

PLAIN = Path(__file__).parents[1] / "survey" / "guessed" / "plain.csv"
STRAY = "caf\udce9"  # as Python receives "café" from a terminal that uses cp1252
# No file may grow beyond 2,000 bytes, in any folder, as when temporary files share the full disk.
WITH_LITTLE_SPACE = """
import resource, runpy, sys
sys.dont_write_bytecode = True
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
runpy.run_module("rds_core", run_name="__main__")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
@pytest.mark.parametrize(
    "command",
    [["template"], ["template", "--xlsform"], ["code", PLAIN, "--drop", "age", "--out"]],
    ids=["template", "questionnaire", "table"],
)
def test_a_workbook_on_a_full_disk(command, tmp_path):
    path = tmp_path / "a.xlsx"
    run = subprocess.run(
        [sys.executable, "-c", WITH_LITTLE_SPACE, *command, path], capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (1, f"Error: Cannot write {path}: File too large.\n")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "command",
    [
        ["prevalence", PLAIN, "--outcome", "hiv", "--study"],
        ["prevalence", PLAIN, "--outcome", "hiv", "--outcome"],
        ["size", PLAIN, "--study"],
        ["check", PLAIN, "--leave-out"],
        ["code", PLAIN, "--out", "never.csv", "--drop"],
    ],
)
def test_an_option_with_a_stray_byte_is_named(cli, command):
    run = cli(*command, STRAY)
    assert run.returncode == 2
    assert run.stderr.startswith(f"Error: {command[-1]} has a letter that is not UTF-8.")


def test_a_key_with_a_stray_byte(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("RDS_CORE_KEY", STRAY * 10)
    keyed = ["--columns", "age", "--method", "keyed", "--hash-size", 1000]
    run = cli("code", PLAIN, "--out", tmp_path / "a.csv", *keyed)
    assert run.returncode == 2
    assert run.stderr.startswith("Error: RDS_CORE_KEY has a letter that is not UTF-8.")


def test_a_file_name_that_no_text_file_can_hold(tmp_path):
    with pytest.raises(InputError, match=r'"caf\?\.csv" has a letter that is not UTF-8'):
        write_text(tmp_path / "study.toml", f'file = "{STRAY}.csv"')
    assert list(tmp_path.iterdir()) == []

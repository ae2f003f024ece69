import sys

import nbclient
import nbformat

from rds_field.support.jupyter import own_kernel
from rds_papers.engine import progress


def test_a_log_gets_a_few_whole_lines(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    assert list(progress.progress(range(50), 50)) == list(range(50))
    assert capsys.readouterr().err == "".join(f"Simulating {n}/50\n" for n in range(5, 51, 5))


def test_a_terminal_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert list(progress.progress(range(3), 3)) == [0, 1, 2]
    assert "\rSimulating:   0%" in capsys.readouterr().err


def test_nothing_stays_in_a_notebook_run_by_hand(monkeypatch):
    code = "from rds_papers.engine import progress as p\n"
    code += "p._QUIET_SECONDS = 0\n_ = [*p.progress('abc', 3)]"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    with own_kernel() as variables:
        monkeypatch.setenv("JUPYTER_PATH", variables["JUPYTER_PATH"])
        nbclient.execute(notebook, kernel_name="python3", shutdown_kernel="immediate")
    assert [output.data for output in notebook.cells[0].outputs] == [{"text/plain": ""}]

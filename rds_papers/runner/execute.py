"""Executing one notebook with papermill."""

import io
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import CellTimeoutError

from rds_core.support.display import MESSAGE, PROGRESS
from rds_core.support.errors import DataUnavailable, InputError
from rds_field.support.files import write_text
from rds_field.support.jupyter import KERNEL
from rds_papers.datasets.missing import MISSING_DATA, read_missing
from rds_papers.runner.executed import findings, tidy
from rds_papers.runner.fork_server import ForkServer
from rds_papers.runner.kernel import ARGUMENTS, Kernel
from rds_papers.runner.notebooks import STAND_IN, Notebook
from rds_papers.runner.outcome import Outcome, Status
from rds_papers.runner.reporter import Reporter

_LATE_OUTPUT = 120  # seconds to wait for the output of a cell that has ended, on a busy machine


def execute(
    notebook: Notebook,
    parameters: Mapping[str, Any],
    folder: Path,
    server: ForkServer | None,
    reporter: Reporter,
) -> Outcome:
    """Run a notebook. Its files go to the new ``folder``, and its executed copy beside that."""
    start = time.perf_counter()
    folder.mkdir()
    missing_data = folder.with_suffix(".missing")
    variables = {"RDS_CORE_OUT": str(folder), MISSING_DATA: str(missing_data)}
    kernel = Kernel(server, notebook.path.parent, variables, folder.with_suffix(".log"))
    # papermill is given no paths: it would read braces in them as placeholders.
    versions = [nbformat.read(notebook.path, as_version=4)]
    cells_begun: list[str] = []
    status: Status = "done"
    reason = ""
    bad_input = False
    try:
        papermill.execute_notebook(
            versions[0],
            None,
            dict(parameters),
            kernel_name=KERNEL,
            kernel_manager_class=kernel.manager_class(),
            extra_arguments=list(ARGUMENTS),
            shutdown_kernel="immediate",
            iopub_timeout=_LATE_OUTPUT,
            progress_bar=False,
            stderr_file=_Relay(notebook, reporter),
            on_notebook_start=lambda notebook: versions.append(notebook),
            on_cell_execute=lambda cell, **_: cells_begun.append(cell.source),
            on_cell_executed=lambda **_: reporter.cell_done(),
        )
    except papermill.PapermillExecutionError as error:
        status, reason = "failed", f"{_where(cells_begun)}: {error.ename}: {error.evalue}"
        bad_input = error.ename == InputError.__name__
        if error.ename == DataUnavailable.__name__:
            status, reason = "skipped", error.evalue
    except CellTimeoutError:
        status, reason = "failed", f"{_where(cells_begun)}: Its output did not arrive. Try again."
    except RuntimeError:  # the kernel died, while starting or later
        status, reason = "failed", f"{_where(cells_begun)}: {kernel.cause_of_death()}"
    else:
        missing = [name for name in notebook.figures if not any(folder.glob(f"{name}.*"))]
        if missing and all(any(folder.glob(f"{name}{STAND_IN}.*")) for name in missing):
            notebook = notebook.on_a_stand_in()
            status, reason = "stand-in", "A simulated network stood in for the real one."
        elif missing:
            status, reason = "partial", f"Not made: {', '.join(missing)}."
        elif reasons := read_missing(missing_data):
            status, reason = "partial", reasons[0]

    executed, copy = tidy(versions[-1], versions[0].metadata), folder.with_suffix(".ipynb")
    write_text(copy, nbformat.writes(executed) + "\n")
    seconds = time.perf_counter() - start
    found = findings(executed)
    return Outcome(notebook, parameters, status, seconds, copy, reason, found, bad_input=bad_input)


def _where(cells: list[str]) -> str:
    return f"cell [{len(cells)}] ({cells[-1].splitlines()[0][:60]})" if cells else "at the start"


class _Relay(io.TextIOBase):
    """Picks this package's own lines out of a notebook's standard error."""

    def __init__(self, notebook: Notebook, reporter: Reporter) -> None:
        self._notebook, self._reporter = notebook, reporter

    def write(self, text: str) -> int:
        for line in text.splitlines():
            if line.startswith(MESSAGE):
                self._reporter.message(line.removeprefix(MESSAGE))
            elif line.startswith(PROGRESS):
                self._reporter.simulating(f"{self._notebook.name}: {line.lower()}")
        return len(text)

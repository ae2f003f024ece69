"""Running a set of notebooks side by side, so that one that fails does not stop the others."""

import logging
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from rds_field.support import settings
from rds_field.support.files import explained
from rds_field.support.jupyter import own_kernel
from rds_field.support.precompile import compile_in_background
from rds_papers.runner import fork_server
from rds_papers.runner.gallery import is_committed
from rds_papers.runner.notebooks import Notebook, select
from rds_papers.runner.outcome import Outcome
from rds_papers.runner.precompile import TRIALS
from rds_papers.runner.preload import imports_of
from rds_papers.runner.reporter import Reporter
from rds_papers.runner.results import publish, relink

_MOST_KERNELS = 4  # each holds a few hundred megabytes, and simulations use all cores anyway


def run_notebooks(
    notebooks: Sequence[Notebook],
    parameters: Sequence[Mapping[str, Any]],
    out: Path,
    variables: Mapping[str, str],
    *,
    mend_links: bool = False,
) -> list[Outcome]:
    """Execute each notebook with its parameters, writing under ``out``.

    ``variables`` are those of ``rds_field.support.settings``, for the notebooks to run under. With
    ``mend_links``, the links in the executed copies are made to work from where those lie.
    """
    out = out.resolve()
    with explained(out):
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    runs = list(zip(notebooks, parameters, strict=True))
    cells = sum(len(notebook.code) + bool(given) for notebook, given in runs)
    linkable = _linkable(notebooks, out) if mend_links else []
    with ExitStack() as stack:
        scratch = stack.enter_context(_environment(variables))
        # The other processes start first, to work while this one imports papermill.
        imports, server = imports_of(notebooks), None
        if fork_server.SUPPORTED:
            server = stack.enter_context(closing(fork_server.ForkServer(scratch, imports)))
        first_run = not any(settings.cache_folder().glob("trials/*.parquet"))
        if imports and first_run and settings.jobs() > 1:
            stack.callback(compile_in_background(TRIALS))
        execute = _import_execute()
        reporter = stack.enter_context(closing(Reporter(len(runs), cells)))
        stopping = threading.Event()

        def run(position: int) -> Outcome:
            files = scratch / str(position)
            outcome = execute(*runs[position], files, server, reporter)
            if not stopping.is_set():
                if mend_links:
                    relink(outcome, out, linkable)
                outcome = publish(outcome, files, out, settings.quick())
                reporter.finished(outcome.notebook.name, outcome.status)
            return outcome

        pool = stack.enter_context(ThreadPoolExecutor(_kernels_at_once()))
        # The last notebooks are the longest, so they start first.
        futures = [pool.submit(run, position) for position in reversed(range(len(runs)))]
        try:
            while wait(futures, timeout=0.2).not_done:  # on Windows only a timed wait ends
                pass
        except KeyboardInterrupt:
            stopping.set()
            pool.shutdown(wait=False, cancel_futures=True)
            _stop_kernels(threading.Thread(target=pool.shutdown))
            raise
        return [future.result() for future in reversed(futures)]


def _linkable(notebooks: Sequence[Notebook], out: Path) -> list[Path]:
    """The places of the executed notebooks that a reader of ``out`` will find there."""
    known = select([] if is_committed(out) else ["all"])
    return [n.place for n in known if n in notebooks or (out / "notebooks" / n.place).exists()]


def _kernels_at_once() -> int:
    """A kernel often waits, for Jupyter or for another's trials, so all cores take one more."""
    jobs = settings.jobs()
    return min(jobs + (jobs > 1 and jobs == os.cpu_count()), _MOST_KERNELS)


def _import_execute() -> Callable[..., Outcome]:
    """Import papermill without a parser of web addresses, which takes jsonschema over a second."""
    modules: dict[str, Any] = sys.modules
    modules.setdefault("rfc3987_syntax", None)
    from rds_papers.runner.execute import execute

    if modules["rfc3987_syntax"] is None:
        del modules["rfc3987_syntax"]
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # failures are in the outcomes
    return execute


def _stop_kernels(closing: threading.Thread) -> None:
    """End the kernels and their workers, also any still starting, until the pool has closed."""
    logging.disable(logging.CRITICAL)
    closing.start()
    while closing.is_alive():
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.terminate()
        closing.join(0.1)


@contextmanager
def _environment(variables: Mapping[str, str]) -> Iterator[Path]:
    """Set the variables that kernels inherit, without the user's IPython set-up.

    Yields a scratch folder.
    """
    before = dict(os.environ)
    folder = tempfile.TemporaryDirectory(prefix="rds-core-", ignore_cleanup_errors=True)
    with own_kernel() as kernel, folder as scratch:
        os.environ.update({**variables, **kernel, "IPYTHONDIR": scratch})
        os.environ.update(RDS_CORE_UNATTENDED="1", PYDEVD_DISABLE_FILE_VALIDATION="1")
        for name in ("RDS_CORE_DATA", "RDS_CORE_CACHE", "NUMBA_CACHE_DIR"):
            if os.environ.get(name):  # kernels start in another folder
                os.environ[name] = str(Path(os.environ[name]).resolve())
        try:
            yield Path(scratch)
        finally:
            os.environ.clear()
            os.environ.update(before)

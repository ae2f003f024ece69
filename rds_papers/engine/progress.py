"""Showing how far a long simulation has come, and leaving no trace in a notebook."""

import math
import sys
import time
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from rds_core.support.display import PROGRESS
from rds_field.support import settings

_Step = TypeVar("_Step")
_QUIET_SECONDS = 1.0  # before the first report, and between reports
_MOST_LINES = 10


def progress(steps: Iterable[_Step], total: int) -> Iterator[_Step]:
    """Yield the steps, with a bar in a terminal, one passing line in Jupyter, or lines in a log."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel") and not settings.unattended():
        return _in_jupyter(steps, total)
    if sys.stderr.isatty():
        from tqdm import tqdm

        return iter(tqdm(steps, PROGRESS, total, leave=False, delay=_QUIET_SECONDS))
    return _in_a_log(steps, total)


def _counted(steps: Iterable[_Step], total: int, every: int) -> Iterator[tuple[_Step, str]]:
    """Each step, and a report if one is due."""
    last = time.monotonic()
    for count, step in enumerate(steps, 1):
        if due := count % every == 0 and time.monotonic() - last >= _QUIET_SECONDS:
            last = time.monotonic()
        yield step, f"{PROGRESS} {count}/{total}" if due else ""


def _in_a_log(steps: Iterable[_Step], total: int) -> Iterator[_Step]:
    for step, report in _counted(steps, total, math.ceil(total / _MOST_LINES)):
        if report:
            print(report, file=sys.stderr, flush=True)
        yield step


def _in_jupyter(steps: Iterable[_Step], total: int) -> Iterator[_Step]:
    from IPython.display import display

    line: Any = None
    try:
        for step, report in _counted(steps, total, 1):
            if report and line:
                line.update({"text/plain": report}, raw=True)
            elif report:
                line = display({"text/plain": report}, raw=True, display_id=True)
            yield step
    finally:
        if line:
            line.update({"text/plain": ""}, raw=True)

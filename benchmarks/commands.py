"""Whole commands, from start to end."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil
from timing import Row, seconds

from rds_field.support import settings

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def python(*arguments: object) -> None:
    """Run this interpreter."""
    subprocess.run([sys.executable, *map(str, arguments)], check=True, **QUIET)


def processor_time(*arguments: object, **variables: str) -> float:
    """The seconds that this interpreter takes on all cores. Windows does not count them."""
    before = os.times()
    command = [sys.executable, *map(str, arguments)]
    subprocess.run(command, check=True, env=os.environ | variables, **QUIET)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])  # the children's user and system time


def size_over_imports(*options: object) -> tuple[float, float]:
    """``rds-core size`` over importing NumPy and pandas: with nothing compiled, and then again."""
    survey = settings.shipped("data") / "examples" / "survey.csv"
    size = ("-m", "rds_core", "size", survey, "--hash-size", 32_000, *options)
    ratios = []
    for _ in range(7):
        with tempfile.TemporaryDirectory() as compiled:
            imports = processor_time("-c", "import numpy, pandas")
            ratios.append(
                [processor_time(*size, NUMBA_CACHE_DIR=compiled) / imports for _ in (1, 2)]
            )
    first, later = map(median, zip(*ratios, strict=True))
    return first, later


def whole_run(folder: Path) -> tuple[float, float]:
    """The seconds of ``rds-core reproduce``, and the most gigabytes that its processes hold."""
    command = [sys.executable, "-m", "rds_core", "reproduce", "--out", folder, "--cache", folder]
    start, most = time.perf_counter(), 0
    run = psutil.Popen(command, env=os.environ | {"NUMBA_CACHE_DIR": str(folder)}, **QUIET)
    while run.poll() is None:
        with suppress(psutil.Error):
            held = [each.memory_full_info() for each in (run, *run.children(recursive=True))]
            most = max(most, sum(getattr(each, "pss", each.rss) for each in held))
        time.sleep(0.5)
    if run.returncode:
        raise RuntimeError("rds-core reproduce failed")
    return time.perf_counter() - start, most / 1e9


def time_to_stop(folder: Path) -> float:
    """From Ctrl-C in the middle of the sweep to the end of the command."""
    command = [sys.executable, "-m", "rds_core", "reproduce", "--out", folder, "--cache", folder]
    run = subprocess.Popen(command, **QUIET)
    while len(list(folder.glob("trials/graph*"))) < 5:
        time.sleep(0.1)
    run.send_signal(signal.SIGINT)
    return seconds(run.wait, 1, False)


def rows() -> Iterator[Row]:
    yield Row(
        "`import rds_core`", seconds(lambda: python("-c", "import rds_core")), "s", at_most=0.5
    )
    yield Row(
        "`rds-core --help`", seconds(lambda: python("-m", "rds_core", "--help")), "s", at_most=0.5
    )
    with tempfile.TemporaryDirectory() as folder:
        first, later = size_over_imports()
        yield Row("`rds-core size` over importing NumPy and pandas, first use", first, "×", 4)
        yield Row("The same, later", later, "×", 2.5)
        first, later = size_over_imports("--report", Path(folder, "report.html"))
        yield Row("With `--report`, first use", first, "×")
        yield Row("With `--report`, later", later, "×")
        waited, memory = whole_run(Path(folder))
        yield Row("`rds-core reproduce`, with nothing stored or compiled", waited, "s")
        yield Row("Its peak memory, in all processes", memory, "GB", at_most=2)
        yield Row("The same run again", whole_run(Path(folder))[0], "s")
        if os.name != "nt":
            signal.signal(signal.SIGINT, signal.default_int_handler)
            yield Row(
                "From Ctrl-C to the end of a run", time_to_stop(Path(folder, "new")), "s", at_most=2
            )

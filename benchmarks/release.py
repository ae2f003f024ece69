"""Time this checkout beside release 9e32c0e, and print the ratios of docs/performance.md.

Each side has a store and compiled code of its own, both empty at the start. All five rows take
about 25 minutes. Keep the machine quiet meanwhile.
"""

import argparse
import ctypes
import os
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

RELEASE = "9e32c0e"
ROOT = Path(__file__).resolve().parents[1]
PYTHON = Path(".venv", "Scripts/python.exe" if os.name == "nt" else "bin/python")
PLAN = ("plan", "--mean-degree", "5", "--population")
FIGURES = [*(f"fig{k}" for k in range(1, 9)), "table1", "table2", "brightkite", "reproduction"]
# name: the work, and the largest ratio allowed
ROWS = {
    "cold": ("the figures and tables, nothing stored or compiled", 0.75),
    "stored": ("the figures and tables, trials stored", 0.55),
    "gile2015": ("`gile2015`, nothing stored", 0.35),
    "compare": ("`compare`, for the methods of that release", 0.6),
    "plan": ("`rds-core plan` at population 100,000 and mean degree 5", 0.3),
}
_PR_SET_CHILD_SUBREAPER = 36


@dataclass
class Side:
    """One installation, with its scratch folder."""

    python: Path
    folder: Path
    out: Path
    compare_options: Sequence[str] = ()  # that leave out the methods added since

    def measure(self, row: str) -> tuple[float, float]:
        """Wall and CPU seconds."""
        store, compiled = self.folder / "cache" / "trials", self.folder / "compiled"
        if row == "plan":
            self.run(*PLAN, "2000")  # compiles
            return self.run(*PLAN, "100000")
        if row != "stored":
            shutil.rmtree(store, ignore_errors=True)
        elif not any(store.glob("graph_trials-*")):
            self.measure("cold")
        if row == "cold":
            shutil.rmtree(compiled, ignore_errors=True)
        if row == "compare" and self.compare_options:
            return self.run("reproduce", row, *self.compare_options, "--out", self.folder / "other")
        targets = FIGURES if row in ("cold", "stored") else [row]
        return self.run("reproduce", *targets, "--out", self.out)

    def run(self, *arguments: str | Path) -> tuple[float, float]:
        """Time ``rds-core ARGUMENTS``, with the defaults that a user has."""
        unset = ("RDS_CORE_JOBS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "PYTHONPATH")
        variables = {name: value for name, value in os.environ.items() if name not in unset}
        variables["RDS_CORE_CACHE"] = str(self.folder / "cache")
        variables["NUMBA_CACHE_DIR"] = str(self.folder / "compiled")
        if self.python == Path(sys.executable):
            variables["PYTHONPATH"] = str(ROOT)
        self.folder.mkdir(exist_ok=True)
        command = [self.python, "-m", "rds_core", *arguments]
        start, cpu = time.perf_counter(), _cpu_seconds()
        run = subprocess.run(command, cwd=self.folder, env=variables, capture_output=True)
        wall = time.perf_counter() - start
        said = (run.stdout + run.stderr).decode(errors="replace")
        if run.returncode or "skipped" in said:
            sys.exit(f"This did not run in full: {shlex.join(map(str, command))}\n{said}")
        return wall, _cpu_seconds() - cpu


def _cpu_seconds() -> float:
    """Of all processes that have ended. On Linux that includes workers that lost their parent."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        with suppress(ChildProcessError):
            while os.wait():
                pass
    times = os.times()
    return times.children_user + times.children_system


def install(folder: Path) -> Path:
    """The interpreter of the release in ``folder``, which is put there if it is not there yet."""
    if not (folder / PYTHON).exists():
        with tempfile.TemporaryFile() as archive:
            subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=archive, check=True)
            archive.seek(0)
            with tarfile.open(fileobj=archive) as files:
                files.extractall(folder, filter="data")
        set_up = [sys.executable, "-I", folder / "run_all.py", "--help"]
        subprocess.run(set_up, cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return folder / PYTHON


def line(row: str, old: Sequence[float], new: Sequence[float]) -> str:
    """The planner's target is for CPU time, and the others are for wall time."""
    what, limit = ROWS[row]
    wall, cpu = (now / then if then else float("nan") for then, now in zip(old, new, strict=True))
    missed = "" if (cpu if row == "plan" else wall) <= limit else " (**missed**)"
    times = [f"{each[0]:.1f} s ({each[1]:.0f})" for each in (old, new)]
    return f"| {what} | {' | '.join(times)} | {wall:.2f} ({cpu:.2f}) | {limit}{missed} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; by default all")
    add("--release", type=Path, metavar="DIR", help="where the release is, or is to be, installed")
    add("--keep", type=Path, metavar="DIR", help="write this checkout's results here, as figures")
    add("--repeats", type=int, default=1, metavar="N", help="take the median of N runs")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"unknown rows: {', '.join(unknown)}")
    if data := os.environ.get("RDS_CORE_DATA"):
        os.environ["RDS_CORE_DATA"] = str(Path(data).resolve())

    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        release = install((options.release or scratch / "release").resolve())
        old = Side(release, scratch / "old", scratch / "old" / "out")
        out = (options.keep or scratch / "new" / "out").resolve()
        new = Side(Path(sys.executable), scratch / "new", out, ("-p", "calibrated", "False"))
        print(f"| work | {RELEASE}: wall (CPU) | now | ratio | at most |")
        print("| --- | ---: | ---: | ---: | --- |")
        for row in (row for row in ROWS if row in (options.rows or ROWS)):
            runs = [old.measure(row) + new.measure(row) for _ in range(options.repeats)]
            times = [median(column) for column in zip(*runs, strict=True)]
            print(line(row, times[:2], times[2:]), flush=True)
            if row == "cold":
                tables = [path.relative_to(old.out) for path in old.out.rglob("*.csv")]
                for name in tables:
                    if (old.out / name).read_bytes() != (new.out / name).read_bytes():
                        print(f"{name} differs from the release's.", file=sys.stderr)


if __name__ == "__main__":
    main()

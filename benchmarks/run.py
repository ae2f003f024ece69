"""Measure every speed figure in one run, for docs/performance.md.

python benchmarks/run.py [NAME...]    where a NAME is a file here, such as sweep
"""

import importlib
import os
import platform
import sys
import tempfile

import psutil
from timing import Row

NAMES = (
    "sweep",
    "commands",
    "experiments",
    "scaling",
    "intervals",
    "calibrated",
    "reading",
    "sspse",
    "prevalence",
    "interactive",
    "page",
)


def line(row: Row) -> str:
    """A row of a Markdown table, with its target and whether that is met."""
    target, met = "", True
    if row.at_most is not None:
        target, met = f"at most {row.at_most:,g}", row.measured <= row.at_most
    if row.at_least is not None:
        target, met = f"at least {row.at_least:,g}", row.measured >= row.at_least
    value = f"{row.measured:,.0f}" if row.measured >= 100 else f"{row.measured:.3g}"
    return f"| {row.what} | {value} {row.unit} | {target}{'' if met else ' (**missed**)'} |"


def main() -> None:
    os.environ["TQDM_DISABLE"] = "1"
    software = f"{platform.system()}, Python {platform.python_version()}"
    memory = psutil.virtual_memory().total / 2**30
    print(f"{software}, {os.cpu_count()} cores, {memory:.0f} GB")
    print("\n| what | measured | target |\n| --- | ---: | --- |")
    for name in sys.argv[1:] or NAMES:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["RDS_CORE_CACHE"] = folder
            for row in importlib.import_module(name).rows():
                print(line(row), flush=True)


if __name__ == "__main__":
    main()

"""The options of ``run_all.py --pack``.

This needs only Python's own library, so a mistake is reported before anything is installed.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

SYSTEMS = ("windows", "macos", "linux")
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
USUAL_PYTHON = "3.13"  # the install sheet names it


@dataclass(frozen=True)
class Order:
    """The kit that a teacher asks for. ``python`` is a version such as "3.13"."""

    system: str
    python: str
    out: Path


def read_order(arguments: list[str]) -> Order:
    """Read the words after ``--pack``. Exit with 2, and say why, if they cannot be used."""
    parser = argparse.ArgumentParser(
        prog="run_all.py --pack",
        description="Write a folder for a USB drive, from which rds-core installs with no "
        "internet. Packing itself needs the internet.",
        allow_abbrev=False,
    )
    parser.add_argument("system", type=str.lower, choices=SYSTEMS, help="of the learners' laptops")
    parser.add_argument(
        "--python",
        choices=PYTHONS,
        default=USUAL_PYTHON,
        help=f"the version of Python on those laptops; {USUAL_PYTHON} by default",
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="where to write; output/rds-core-SYSTEM by default"
    )
    given = parser.parse_args(arguments)
    if (given.system, given.python) == ("macos", "3.14"):
        parser.error("Macs with an Intel processor cannot use Python 3.14. Choose --python 3.13.")
    out = given.out or Path("output", f"rds-core-{given.system}")
    return Order(given.system, given.python, out.expanduser())

"""How the runner learns that a notebook went on without some of its data.

The code that fails to get a file records that itself. So a notebook has nothing to declare, and
the words of its messages do not matter.
"""

import json
import os
from pathlib import Path

MISSING_DATA = "RDS_CORE_MISSING_DATA"
"""The environment variable in which the runner names a notebook's record."""


def record_missing(reason: str) -> None:
    """Record that a data file could not be had. Outside the runner, do nothing."""
    if record := os.environ.get(MISSING_DATA):
        with Path(record).open("a", encoding="utf-8") as file:
            file.write(json.dumps(reason) + "\n")


def read_missing(record: Path) -> list[str]:
    """The reason for each data file that could not be had, in order."""
    if not record.exists():
        return []
    return [json.loads(line) for line in record.read_text(encoding="utf-8").splitlines()]

"""What a run leaves beside its figures: ``run.json`` and the gallery.

``run.json`` has format 4. ``steps`` holds the parameters, findings and times behind each result,
and digests of its ``code`` and its ``files``. ``last_run`` says how each notebook last ended.
Format 3 lacks those digests, format 2 also the status "stand-in", and format 1 also ``last_run``
and ``findings``. No other file holds times, so a rerun on the same machine changes only this one.
"""

import hashlib
import json
import os
import platform
from codecs import BOM_UTF8
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from rds_field.support.files import write_together
from rds_papers.runner.code_digest import code_digest
from rds_papers.runner.gallery import gallery
from rds_papers.runner.outcome import Outcome

# Format 3 has no "code" or "files", and format 2 also no status "stand-in".
# Format 1 also has no "partial", "findings" or "last_run".
RECORD_FORMAT = 4
_PACKAGES = ("rds-core", "numpy", "numba", "scipy", "pandas", "matplotlib", "networkx", "papermill")


def read_steps(out: Path) -> dict[str, Any]:
    """For each notebook, by name, the run that made its results in ``out``."""
    try:
        steps = json.loads((out / "run.json").read_text(encoding="utf-8-sig"))["steps"]
        return {name: step for name, step in steps.items() if {"status", "quick"} <= step.keys()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def file_digest(content: bytes) -> str:
    """A digest that stays the same when an editor or git changes only line ends or adds a BOM."""
    plain = content.removeprefix(BOM_UTF8).replace(b"\r\n", b"\n")
    return hashlib.sha256(plain).hexdigest()[:16]


def write_records(
    out: Path,
    outcomes: Sequence[Outcome],
    quick: bool,
    seconds: float,
    results: Mapping[Path, bytes] | None = None,
) -> None:
    """Update both, together with the files in ``results``: all are replaced, or none.

    The entries of results that this run did not replace are kept.
    """
    steps = read_steps(out)
    for outcome in outcomes:
        if outcome.status == "done":  # the real figure has now been made
            steps.pop(outcome.notebook.on_a_stand_in().name, None)
        if not outcome.kept_earlier:
            steps[outcome.notebook.name] = {
                "status": outcome.status,
                "seconds": round(outcome.seconds, 1),
                "quick": quick,
                "parameters": outcome.all_parameters,
                "code": code_digest(outcome.notebook),
                "files": dict(outcome.files),
                "findings": outcome.findings,
            }
    record = {
        "format": RECORD_FORMAT,
        "seed": outcomes[0].all_parameters.get("seed"),
        "quick": quick,
        "seconds": round(seconds, 1),
        "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        "versions": {"python": platform.python_version()} | {p: version(p) for p in _PACKAGES},
        "last_run": {outcome.notebook.name: outcome.status for outcome in outcomes},
        "steps": steps,
    }
    files = dict(results or {})
    files[out / "run.json"] = (json.dumps(record, indent=1) + "\n").encode()
    files[out / "README.md"] = gallery(out, steps, files).encode()
    write_together(files)

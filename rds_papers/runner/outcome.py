"""How a notebook's run ended."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from rds_papers.runner.notebooks import Notebook

Status = Literal["done", "stand-in", "partial", "skipped", "failed"]


@dataclass(frozen=True)
class Outcome:
    """A partial run reached its end without some of its results. ``reason`` says what went wrong.

    A stand-in run used simulated data for want of the real ones, and its ``notebook`` says so.
    ``findings`` has a sentence for each figure, and ``copy`` is the executed notebook. With
    ``kept_earlier``, the output folder still holds the results of an earlier, complete run.
    ``bad_input`` says that the notebook failed because it refused a parameter or a file.
    ``files`` has a digest of each file that it wrote, by its place in the output folder.
    """

    notebook: Notebook
    parameters: Mapping[str, Any]
    status: Status
    seconds: float
    copy: Path
    reason: str = ""
    findings: Mapping[str, str] = field(default_factory=dict)
    kept_earlier: bool = False
    bad_input: bool = False
    files: Mapping[str, str] = field(default_factory=dict)

    @property
    def all_parameters(self) -> dict[str, Any]:
        """Those that were given, and the defaults of the rest."""
        return {**self.notebook.defaults, **self.parameters}

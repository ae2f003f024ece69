"""Writes the exercises from the solutions: ``python -m rds_papers.workshop.make_exercises``.

In a solution, an assignment that ends in ``# solution`` loses its value, and a cell tagged
"solution" is left out. Everything else is copied.
"""

import re
from pathlib import Path
from typing import Any

import nbformat

from rds_field.support import settings
from rds_field.support.files import write_text

BLANK = "...  # your answer"
_ANSWER = re.compile(r"^(\w+ =) (.*|.*\(\n( .*\n)+\))  # solution$", re.MULTILINE)


def without_solutions(notebook: Any) -> Any:
    """Remove the answers, and the output of every cell that uses ``lesson``, which shows them."""
    notebook.cells = [c for c in notebook.cells if "solution" not in c.metadata.get("tags", ())]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = cell.source.replace(" (solutions)", "").replace("](../", "](")
            continue
        cell.source = _ANSWER.sub(rf"\1 {BLANK}", cell.source)
        if "# solution" in cell.source:
            raise ValueError(f"Only an assignment can be a solution:\n{cell.source}")
        if "lesson" in cell.source:
            cell.outputs = []
    return notebook


def exercises_of(solution: Path) -> str:
    """The text of the exercise notebook that belongs one folder above ``solution``."""
    return str(nbformat.writes(without_solutions(nbformat.read(solution, as_version=4)))) + "\n"


if __name__ == "__main__":
    for path in (settings.shipped("notebooks") / "workshop" / "solutions").glob("*.ipynb"):
        write_text(path.parent.parent / path.name, exercises_of(path))

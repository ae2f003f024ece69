"""Keeping what a reader saved in a notebook out of the site, which is public."""

from pathlib import Path

import nbformat


def without_outputs(path: Path) -> str:
    """The text of a notebook. JupyterLab saves outputs in it, and they may show a real survey."""
    text = path.read_text(encoding="utf-8")
    notebook = nbformat.reads(text, as_version=4)
    with_outputs = [cell for cell in notebook.cells if cell.get("outputs")]
    widgets = notebook.metadata.pop("widgets", None)
    if not with_outputs and widgets is None:
        return text
    for cell in with_outputs:
        cell.outputs = []
        cell.execution_count = None
    return nbformat.writes(notebook) + "\n"

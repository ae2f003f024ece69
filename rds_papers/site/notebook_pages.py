"""An executed notebook as a page to read: its figure first, code folded away, and no widgets."""

import re
from collections.abc import Sequence
from typing import Any

import nbformat
from nbformat.v4 import new_markdown_cell

from rds_field.support import settings
from rds_papers.runner.outcome import Outcome
from rds_papers.site.repository import Repository
from rds_papers.site.saved_outputs import without_outputs
from rds_papers.site.templating import render
from rds_papers.workshop.make_exercises import without_solutions

_WIDGET = "application/vnd.jupyter.widget-view+json"
_STILL = "*This is a still picture. In JupyterLab it has controls: run `rds-core lab`.*"
_NO_STILL = "*In JupyterLab there are controls here: run `rds-core lab`.*"
_MOVED = '*The result is at the <a href="#">top of this page</a>.*'
# Their code is there to be read.
_ESSAYS = ("method", "theory", "your_estimator", "your_experiment")


def notebook_pages(
    outcomes: Sequence[Outcome], repository: Repository | None = None
) -> dict[str, Any]:
    """A page for each notebook, by its place. A lesson has one with and one without solutions."""
    findings = {name: text for each in outcomes for name, text in each.findings.items()}
    pages: dict[str, Any] = {}
    for outcome in outcomes:
        source = outcome.notebook.place.with_name(outcome.notebook.path.name)  # also of a stand-in
        place = f"notebooks/{source.as_posix()}"
        versions = {place: readable(outcome)}
        figure = None
        if "/solutions/" in place:
            versions[place].metadata["orphan"] = True  # in no menu, so not opened by accident
            versions[place.replace("solutions/", "")] = without_solutions(readable(outcome))
        elif outcome.notebook.name not in _ESSAYS:
            figure = _take_figure(versions[place], outcome.notebook.target)
            _fold_code(versions[place])
        for name, page in versions.items():
            page.cells[0].source = render(
                "opening.md",
                first_cell=page.cells[0].source,
                download=without_outputs(settings.shipped(name)),
                binder=repository.binder(name) if repository else None,
                outcome=outcome,
                figure=figure,
                findings=findings,
                exercises=name != place,
            )
        pages |= versions
    return pages


def _take_figure(notebook: Any, target: str | None) -> Any:
    """Take out the figure or table that is saved under the target's name, such as ``fig6``."""
    for cell in notebook.cells:
        about = cell.outputs[-1].get("metadata", {}) if cell.get("outputs") else {}
        if target and any(each.get("saved") == target for each in about.values()):
            figure = cell.outputs[-1].data
            cell.outputs[-1].data = {"text/markdown": _MOVED}
            return figure
    return None


def _fold_code(notebook: Any) -> None:
    """Hide the code behind a link. Code that shows nothing shares the next cell's link."""
    cells: list[Any] = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            if cells[-1].cell_type == "code" and not cells[-1].outputs:
                cell.source = f"{cells.pop().source}\n\n{cell.source}"
            cell.metadata["tags"] = ["hide-input"]
        cells.append(cell)
    notebook.cells = cells


def readable(outcome: Outcome) -> Any:
    """The executed notebook, with no output that needs a kernel. Of a stopped run, the opening."""
    notebook = nbformat.read(outcome.copy, as_version=4)
    if outcome.status in ("skipped", "failed"):
        notebook.cells = nbformat.read(outcome.notebook.path, as_version=4).cells[:1]
    notebook.metadata.pop("widgets", None)  # myst-nb would fetch their scripts from the internet
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    cells, heading = [], ""
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type == "markdown":
            if outcome.kept_earlier:  # its links start in figures/notebooks, one folder deeper
                cell.source = cell.source.replace("](../../", "](../")
            heading = [heading, *re.findall(r"^#+ (.*)", cell.source, re.MULTILINE)][-1]
            continue
        about = f'Figure for "{heading}". The text around it says what it shows.'
        for output in [output for output in cell.outputs if _WIDGET in output.get("data", ())]:
            del output.data[_WIDGET]
            if "image/png" in output.data:
                about = output.data["text/plain"]
                cells.append(new_markdown_cell(_STILL))
            else:
                cell.outputs.remove(output)
                cells.append(new_markdown_cell(_NO_STILL))
        cell.metadata["mystnb"] = {"image": {"alt": about}}
    notebook.cells = cells
    return notebook

"""The executed copy of a notebook: the same bytes for the same results, and its findings."""

from typing import Any

from rds_core.support.display import MESSAGE, PROGRESS


def tidy(notebook: Any, metadata: Any) -> Any:
    """Remove times, versions, random ids and progress. ``metadata`` is the source notebook's."""
    widgets = {"widgets": notebook.metadata.widgets} if "widgets" in notebook.metadata else {}
    notebook.metadata = {**metadata, **widgets, "language_info": {"name": "python"}}
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position}"
        for name in ("papermill", "execution"):
            cell.metadata.pop(name, None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
        if "outputs" in cell:
            # Where a stream is cut into outputs depends on timing.
            cell.outputs = _joined(_without_own_lines(_joined(cell.outputs)))
    return notebook


def findings(notebook: Any) -> dict[str, str]:
    """The sentences that the notebook has marked as findings, by the name of their figure."""
    return {
        name: " ".join(output.data["text/markdown"].split())
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        if (name := output.get("metadata", {}).get("text/markdown", {}).get("finding"))
    }


def _joined(outputs: list[Any]) -> list[Any]:
    joined: list[Any] = []
    for output in outputs:
        if joined and output.output_type == "stream" and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def _without_own_lines(outputs: list[Any]) -> list[Any]:
    for output in outputs:
        if output.get("name") == "stderr":
            lines = output.text.splitlines(keepends=True)
            output.text = "".join(x for x in lines if not x.startswith((MESSAGE, PROGRESS)))
    return [output for output in outputs if output.get("text") != ""]

"""Refusing results that an article must not quote."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rds_core.support.errors import InputError
from rds_field.support import settings
from rds_papers.claims.catalogue import notebooks_with_tests
from rds_papers.runner.code_digest import code_digest
from rds_papers.runner.notebooks import ARTICLE, Notebook
from rds_papers.runner.records import file_digest, read_steps

_QUOTED = (".csv", ".png")  # the article uses no other kind of file


def check_results(folder: Path) -> None:
    """Raise unless every notebook with a claim last ran in full, as it is now, in this folder."""
    steps = read_steps(folder)
    lines, targets = [], []
    if not steps and (folder / "run.json").exists():
        lines.append("    run.json, which records how they were made, is damaged.")
    for notebook in notebooks_with_tests():
        if problem := _problem(notebook, steps.get(notebook.name), folder):
            lines.append(f"    {notebook.name}: {problem}")
            targets.append(str(notebook.target))
    if lines:
        program = "python run_all.py" if settings.checkout() else "rds-core reproduce"
        command = " ".join([program, *dict.fromkeys(targets), ARTICLE])
        if folder != Path("figures"):
            command += f' --out "{folder}"'
        heading = f"The article cannot use the results in {folder}."
        raise InputError("\n".join([heading, *lines, f"Make them again: {command}"]))


def _problem(notebook: Notebook, step: Mapping[str, Any] | None, folder: Path) -> str:
    """What is wrong with a notebook's entry in ``run.json`` or its files, or "" if nothing is."""
    if step is None:
        return "there are no results of it."
    if step["quick"]:
        return "they come from a quick run."
    if step["status"] != "done":
        return f"its last run was not complete ({step['status']})."
    if step.get("code") != code_digest(notebook):
        return "they were made by other code than today's."
    if changed := notebook.changed_settings(step.get("parameters", {})):
        return f"they were made with another value of {', '.join(changed)}."
    for place, digest in step.get("files", {}).items():
        if place.endswith(_QUOTED):
            if not (folder / place).is_file():
                return f"{place} is missing."
            if file_digest((folder / place).read_bytes()) != digest:
                return f"{place} was changed after the notebook wrote it."
    return ""

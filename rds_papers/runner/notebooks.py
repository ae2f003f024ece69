"""The notebooks that can be run, and their parameters.

A notebook describes itself in its metadata, under "rds_core": its ``target``, the parameters of
its ``quick`` version, and a caption for each of its ``figures``.
"""

import ast
import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rds_core.errors import InputError, one_of
from rds_field import settings
from rds_papers.parameters import items, literal, number_list

DEFAULT_TARGETS = (
    "method",
    "theory",
    *(f"fig{number}" for number in range(1, 9)),
    "table1",
    "table2",
    "brightkite",
    "reproduction",
)
RELATED_TARGETS = ("khan2017", "handcock2014", "gile2015", "compare", "real_networks")


@dataclass(frozen=True)
class Notebook:
    """A notebook file and what it says of itself."""

    path: Path
    title: str
    target: str | None
    defaults: Mapping[str, Any]
    quick: Mapping[str, Any]
    figures: Mapping[str, str]
    code: tuple[str, ...]

    @property
    def name(self) -> str:
        """The file's name without its ending."""
        return self.path.stem

    @property
    def place(self) -> Path:
        """Where it lies in the folder of notebooks."""
        folder = settings.shipped("notebooks")
        return self.path.relative_to(folder if folder in self.path.parents else self.path.parent)

    def changed_by(self, parameters: Mapping[str, Any]) -> bool:
        """Whether any of these differs from its default."""
        return any(value != self.defaults[name] for name, value in parameters.items())


def read_notebook(path: Path) -> Notebook:
    """Read a notebook's description, without running anything."""
    document = json.loads(path.read_text(encoding="utf-8"))
    about = document["metadata"].get("rds_core", {})
    code = [cell for cell in document["cells"] if cell["cell_type"] == "code"]
    defaults = {}
    for cell in code:
        if "parameters" in cell["metadata"].get("tags", ()):
            for line in ast.parse("".join(cell["source"])).body:
                if isinstance(line, ast.Assign):
                    defaults[ast.unparse(line.targets[0])] = literal(ast.unparse(line.value))
    return Notebook(
        path=path,
        title="".join(document["cells"][0]["source"]).splitlines()[0].lstrip("# "),
        target=about.get("target"),
        defaults=defaults,
        quick=about.get("quick", {}),
        figures=about.get("figures", {}),
        code=tuple("".join(cell["source"]) for cell in code),
    )


def select(targets: Sequence[str]) -> list[Notebook]:
    """The notebooks of these targets, in the order of the paper."""
    known = DEFAULT_TARGETS + RELATED_TARGETS
    asked = {one_of("target", target, (*known, "all")) for target in targets or DEFAULT_TARGETS}
    folder = settings.shipped("notebooks")
    paths = sorted([*folder.glob("*.ipynb"), *folder.glob("related/*.ipynb")])
    notebooks = [read_notebook(path) for path in paths]
    chosen = [target for target in known if asked & {target, "all"}]
    return [notebook for target in chosen for notebook in notebooks if notebook.target == target]


def parameters_for(
    notebooks: Sequence[Notebook], overrides: Mapping[str, str], quick: bool
) -> list[dict[str, Any]]:
    """Each notebook's parameters. An override reaches all those that have its name."""
    known = sorted({name for notebook in notebooks for name in notebook.defaults})
    for name in overrides:
        one_of("parameter", name, known)
    return [
        dict(notebook.quick if quick else {})
        | {
            name: _value(name, text, notebook.defaults[name])
            for name, text in overrides.items()
            if name in notebook.defaults
        }
        for notebook in notebooks
    ]


def _value(name: str, text: str, default: Any) -> Any:
    """Read a value as the kind that its default is. A notebook checks its lists of names itself."""
    if name == "edge_list":  # a notebook runs in its own folder, not in the reader's
        return str(Path(text).expanduser().resolve())
    if isinstance(default, list) and default:
        spaced = re.sub(r",(?!0\d\d)", ", ", text)  # here 5,100 is a list, and only 5,000 is not
        return items(text) if isinstance(default[0], str) else number_list(name, spaced, -math.inf)
    value = literal(text)
    if isinstance(default, int | float) and not isinstance(value, int | float | None):
        raise InputError(f'The parameter "{name}" takes a value like {default}, not "{text}".')
    if isinstance(default, int) and isinstance(value, float) and value.is_integer():
        return int(value)
    return value

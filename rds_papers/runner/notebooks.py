"""The notebooks that can be run, and their parameters.

A notebook describes itself in its metadata, under "rds_core": its ``target``, the parameters of
its ``quick`` version, and a caption for each of its ``figures``.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rds_core.support.errors import one_of
from rds_field.support import settings
from rds_papers.parameters import as_list, assignments, check_name, read_value

DEFAULT_TARGETS = (
    "method",
    "theory",
    *(f"fig{number}" for number in range(1, 9)),
    "table1",
    "table2",
    "brightkite",
    "reproduction",
)
ARTICLE = "article"
"""The one target that runs no notebook. It reads the results of the others."""
STAND_IN = "_stand_in"
"""Ends the name of every file that was made on simulated data, for want of the real ones."""
RELATED_TARGETS = ("khan2017", "handcock2014", "gile2015", "compare", "real_networks")
_ABOUT_STAND_IN = (
    "The real network could not be downloaded, so this was made on a simulated stand-in. It shows "
    "the same lesson, but it is not the paper's result and counts for no verdict."
)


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
    name_ending: str = ""

    @property
    def name(self) -> str:
        """The name of its executed copy, and of its entry in ``run.json``."""
        return self.path.stem + self.name_ending

    @property
    def place(self) -> Path:
        """Where it lies in the folder of notebooks."""
        folder = settings.shipped("notebooks")
        top = folder if folder in self.path.parents else self.path.parent
        return self.path.relative_to(top).with_stem(self.name)

    def on_a_stand_in(self) -> "Notebook":
        """The same notebook under other names, so that its results replace no real ones."""
        return replace(
            self,
            title=f"{self.title} (simulated stand-in)",
            figures={name + STAND_IN: _ABOUT_STAND_IN for name in self.figures},
            name_ending=STAND_IN,
        )

    def changed_by(self, parameters: Mapping[str, Any]) -> bool:
        """Whether any of these differs from its default."""
        return any(value != self.defaults[name] for name, value in parameters.items())

    def changed_settings(self, values: Mapping[str, Any]) -> list[str]:
        """The parameters, other than the random seed, whose value here is not their default."""
        return [
            name
            for name, default in self.defaults.items()
            if name != "seed" and as_list(values.get(name)) != as_list(default)
        ]


def read_notebook(path: Path) -> Notebook:
    """Read a notebook's description, without running anything."""
    document = json.loads(path.read_text(encoding="utf-8"))
    about = document["metadata"].get("rds_core", {})
    code = [cell for cell in document["cells"] if cell["cell_type"] == "code"]
    defaults: dict[str, Any] = {}
    for cell in code:
        if "parameters" in cell["metadata"].get("tags", ()):
            defaults |= assignments("".join(cell["source"]))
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
    asked = {
        one_of("target", target, (*known, "all", ARTICLE)) for target in targets or DEFAULT_TARGETS
    }
    folder = settings.shipped("notebooks")
    paths = sorted([*folder.glob("*.ipynb"), *folder.glob("related/*.ipynb")])
    notebooks = [read_notebook(path) for path in paths]
    chosen = [target for target in known if asked & {target, "all"}]
    return [notebook for target in chosen for notebook in notebooks if notebook.target == target]


def parameters_for(
    notebooks: Sequence[Notebook], overrides: Mapping[str, str], quick: bool
) -> list[dict[str, Any]]:
    """Each notebook's parameters. An override reaches all those that have its name."""
    known = {name for notebook in notebooks for name in notebook.defaults}
    for name in overrides:
        check_name(name, known)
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
    value = read_value(name, text, default)
    if name == "edge_list" and value is not None:
        # A notebook runs in its own folder, not in the reader's.
        return str(Path(text).expanduser().resolve())
    return value

"""The gallery: every figure and table of the output folder, with what it shows."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rds_field.support import settings
from rds_papers.runner.notebooks import DEFAULT_TARGETS, Notebook, select

_TWINS = "as_published/"
_INTRODUCTION = """\
# Gallery

`rds-core reproduce` writes this page. Each finding is computed by the notebook that makes the
figure, and [run.json](run.json) has the settings. The target `article` adds the verdict on all four
papers, `replication.pdf`.

The numbered figures follow the text of Khan et al. (2018). The paper's printed figures were made
in a slightly different way: for example, a printed box mixes the trials of several graph families.
A figure **as published** repeats those differences, and draws the printed values over ours. Use it
to check that the paper reproduces. Use the plain figure to judge an estimator."""


class _Folder(NamedTuple):
    """The output folder as it will be once the ``coming`` files are written."""

    path: Path
    coming: Mapping[Path, bytes]

    def has(self, name: str) -> bool:
        return self.path / name in self.coming or (self.path / name).exists()

    def text_of(self, name: str) -> str:
        file = self.path / name
        return (self.coming[file] if file in self.coming else file.read_bytes()).decode()


def gallery(out: Path, steps: Mapping[str, Any], coming: Mapping[Path, bytes] | None = None) -> str:
    """The page, as Markdown. ``steps`` are those of ``run.json``.

    ``coming`` are files that will be written together with the page.
    """
    folder = _Folder(out, coming or {})
    versions = [each for real in select(["all"]) for each in (real, real.on_a_stand_in())]
    shown = [notebook for notebook in versions if notebook.name in steps]
    contents = [f"- [{notebook.title}](#{_anchor(notebook.title)})" for notebook in shown]
    paragraphs = [_INTRODUCTION, "\n".join(contents)]
    for notebook in shown:
        paragraphs += [f"## {notebook.title}", *_section(folder, notebook, steps[notebook.name])]
    return "\n\n".join(paragraphs) + "\n"


def is_committed(out: Path) -> bool:
    """Whether this is a checkout's own ``figures``, where only the 2018 notebooks are committed."""
    return out.resolve() == settings.shipped("notebooks").resolve().with_name("figures")


def _anchor(heading: str) -> str:
    """The name that GitHub gives a heading."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _section(out: _Folder, notebook: Notebook, step: Mapping[str, Any]) -> Iterator[str]:
    if step["status"] not in ("done", "stand-in", "partial"):
        yield f"**This notebook was not completed last time ({step['status']}).**"
        return
    if step["status"] == "partial":
        yield "**Some of this notebook's results could not be made last time.**"
    if step["quick"]:
        yield "**From a quick run, with too few trials to quote.**"
    for name, caption in notebook.figures.items():
        files = [f"{name}.{kind}" for kind in ("md", "csv", "tex", "png")]
        if not (files := [file for file in files if out.has(file)]):
            continue
        yield caption
        if finding := step.get("findings", {}).get(name):
            yield f"**Finding.** {finding}"
        if f"{name}.png" in files:
            yield f"![{name}]({name}.png)"
        elif name.startswith("table") and f"{name}.md" in files:
            yield out.text_of(f"{name}.md").strip()
        links = {"Notebook": _notebook_link(out, notebook), **_twin(out, name)}
        links |= {Path(file).name: file for file in files if not file.endswith("png")}
        yield " · ".join(f"[{text}]({link})" for text, link in links.items() if link)


def _notebook_link(out: _Folder, notebook: Notebook) -> str:
    link = f"notebooks/{notebook.place.as_posix()}"
    if is_committed(out.path) and notebook.target not in DEFAULT_TARGETS:
        return f"../{link}"
    return link if out.has(link) else ""


def _twin(out: _Folder, name: str) -> dict[str, str]:
    text, twin = "As published", f"{_TWINS}{name}.png"
    if name.startswith(_TWINS):
        text, twin = "As the text defines it", f"{name.removeprefix(_TWINS)}.png"
    elif name.startswith("table"):
        text, twin = "How well it reproduces", "reproduction.md"
    return {text: twin} if out.has(twin) else {}

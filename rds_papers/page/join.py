"""Joins the page's source files into one. It needs only Python's own library, and so no set-up."""

import re
from pathlib import Path

_FOLDER = Path(__file__).parent
# A file comes after those that it imports.
_SCRIPTS = (
    "simulation/random.js",
    "simulation/town.js",
    "simulation/survey.js",
    "simulation/estimators.js",
    "simulation/experiment.js",
    "drawing/settings.js",
    "drawing/town_picture.js",
    "drawing/charts.js",
    "drawing/sketches.js",
    "drawing/scenes.js",
    "drawing/page.js",
)
# A browser loads no module from a file on disk, so the modules become one plain script.
_MODULE_WORDS = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)


def write_page(folder: Path) -> Path:
    """Write ``explore.html`` into ``folder``, and return its path."""
    script = '"use strict";\n' + "".join(_MODULE_WORDS.sub("", _read(name)) for name in _SCRIPTS)
    page = _read("template.html").replace("/* STYLE */", _read("explore.css"))
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "explore.html"
    path.write_text(page.replace("/* SCRIPT */", script), encoding="utf-8")
    return path


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")

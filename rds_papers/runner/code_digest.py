"""A digest of the code behind a notebook's results, to tell later whether they are out of date.

It covers the notebook's code, the methods in ``rds_core``, the printed numbers of the papers, and
the folders of ``rds_papers`` that the notebook imports, directly or not. Lines that only explain
do not count, so a better comment or docstring needs no new run.
"""

import ast
import hashlib
import re
from functools import cache
from pathlib import Path

import rds_core
import rds_papers
from rds_field.support import settings
from rds_papers.runner.notebooks import Notebook

_PAPERS = Path(rds_papers.__file__).parent
_PART = re.compile(r"^\s*from rds_papers(?:\.| import )(\w+)", re.MULTILINE)
# These run, store, judge and translate an experiment, and have no say in its numbers.
_NOT_THE_EXPERIMENT = {"claims", "engine", "languages", "runner"}


def code_digest(notebook: Notebook) -> str:
    """The same on every system and in every version of Python, for the same code."""
    cells = [_without_explanations(cell) for cell in notebook.code]
    texts = [*cells, _code_of(Path(rds_core.__file__).parent), _printed_numbers()]
    parts: dict[str, str] = {}
    waiting = _PART.findall("\n".join(cells))
    while waiting:
        name = waiting.pop()
        if name not in parts and name not in _NOT_THE_EXPERIMENT:
            parts[name] = _code_of(_PAPERS / name)
            waiting += _PART.findall(parts[name])
    texts += [parts[name] for name in sorted(parts)]
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:16]


@cache
def _code_of(place: Path) -> str:
    """The code of a package's folder, or of a module whose name is given without ".py"."""
    files = [*place.rglob("*.py")] if place.is_dir() else [place.with_suffix(".py")]
    files = [file for file in files if ".ipynb_checkpoints" not in file.parts and file.is_file()]
    files.sort(key=lambda file: file.as_posix())
    return "\n".join(_without_explanations(file.read_text(encoding="utf-8")) for file in files)


def _printed_numbers() -> str:
    files = sorted((settings.shipped("data") / "published").glob("*.csv"), key=lambda f: f.name)
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


def _without_explanations(code: str) -> str:
    """Leave out docstrings, empty lines, and lines that hold only a comment."""
    try:
        statements = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Expr)]
    except SyntaxError:  # as with IPython's magics
        statements = []
    docstring_lines = {
        number
        for statement in statements
        if isinstance(statement.value, ast.Constant)
        for number in range(statement.lineno, (statement.end_lineno or 0) + 1)
    }
    return "\n".join(
        line
        for number, line in enumerate(code.split("\n"), 1)
        if number not in docstring_lines and line.strip() and not line.lstrip().startswith("#")
    )

"""Front doors: packages that import each of their names only when it is first used."""

import ast
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def front_door(init_file: str) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """A package's ``__getattr__``, ``__dir__`` and ``__all__``, from its ``__init__.pyi``.

    That file lists the names as absolute imports, which editors and mypy also read. The library
    lazy-loader does the same, but cannot reach into another package.
    """
    stub = Path(init_file).with_suffix(".pyi")
    homes = {
        each.name: str(line.module)
        for line in ast.parse(stub.read_text(encoding="utf-8")).body
        if isinstance(line, ast.ImportFrom)
        for each in line.names
    }

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"{stub.parent.name} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return find, lambda: sorted(homes), sorted(homes)

"""What the fork server does once, so that no kernel has to."""

import ast
import io
import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from rds_papers.runner.notebooks import Notebook

_SAFE_TO_FORK = re.compile(r"(rds_\w+|numpy|scipy|pandas|matplotlib|seaborn|networkx)(\.|$)")
# Libraries that are imported only on first use, each beside the one whose presence suggests it.
_LATE_IMPORTS = {
    "rds_core.support.compiled": ("numba", "filelock"),
    "rds_papers.datasets.brightkite": ("rdata",),
    "pandas": ("pandas.io.formats.csvs", "pandas.io.formats.html", "pandas.core.reshape.reshape"),
    "matplotlib": ("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
    "seaborn": ("seaborn.objects",),
}


def imports_of(notebooks: Iterable[Notebook]) -> list[str]:
    """These notebooks' import statements, and one for each name that they take from ``rds``."""
    found = set()
    for source in (source for notebook in notebooks for source in notebook.code):
        found |= {f"from rds_core import {name}" for name in re.findall(r"\brds\.(\w+)", source)}
        with suppress(SyntaxError):  # a cell may hold IPython's magics
            for line in ast.parse(source).body:
                if isinstance(line, ast.Import | ast.ImportFrom):
                    module = getattr(line, "module", None) or line.names[0].name
                    found |= {ast.unparse(line)} if _SAFE_TO_FORK.match(module) else set()
    return sorted(found)


def preload(imports: Sequence[str]) -> None:
    """Import, and set the libraries up as they would set themselves up inside a kernel."""
    if not os.environ.get("MPLBACKEND"):
        os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
    for name in ("kernelapp", "debugger"):
        import_module(f"ipykernel.{name}")
    for statement in imports:
        with suppress(Exception):  # the notebook will meet the same error, and report it
            exec(statement, {})
    for library, modules in _LATE_IMPORTS.items():
        for module in modules if library in sys.modules else ():
            with suppress(ImportError):
                import_module(module)
    if pandas := sys.modules.get("pandas"):
        pandas.set_option("display.max_columns", 20)  # outside a kernel it asks the terminal
    if "matplotlib" in sys.modules:
        _load_fonts()
    if "numba" in sys.modules:
        _load_machine_code()


def _load_fonts() -> None:
    from matplotlib.figure import Figure

    figure = Figure((1, 1))
    figure.subplots().set_title("ψ")
    for kind in ("png", "pdf"):
        figure.savefig(io.BytesIO(), format=kind)


def _load_machine_code() -> None:
    """Load what is compiled already. The rest is left to the kernels, which work side by side."""
    from numba.core import event

    from rds_papers.runner import precompile

    class Refusal(event.Listener):
        def on_start(self, _: Any) -> None:
            raise LookupError("not compiled yet")

        def on_end(self, _: Any) -> None:
            pass

    with suppress(LookupError), event.install_listener("numba:compile", Refusal()):
        precompile.networks()
        precompile.trials()

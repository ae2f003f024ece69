"""``rds-core lab``."""

from pathlib import Path
from typing import Annotated

import typer

from rds_core.support.display import counted


def lab(
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="[DIR]",
            help="Copy the notebooks here first, overwriting nothing. Default: in place in a "
            "checkout, otherwise rds-core-notebooks.",
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address to open.")
    ] = False,
) -> None:
    """Open the notebooks in JupyterLab."""
    from rds_papers.runner.lab import notebook_folder, serve

    folder, copied = notebook_folder(folder)
    if copied:
        print(f"Copied {counted(copied, 'file')}. None that was there already was changed.")
    print(f"Starting JupyterLab in {folder}")
    print("Keep this window open while you work. To stop, save and press Ctrl-C here.", flush=True)
    serve(folder, open_browser=not no_browser)

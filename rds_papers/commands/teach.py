"""``rds-core explore`` and ``rds-core slides``: files that open in a browser, with no internet."""

import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from rds_field import settings
from rds_field.files import explained
from rds_papers.page.built import show
from rds_papers.page.join import write_page

_Folder = Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")]


def explore(
    out: _Folder = Path("output"),
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only write the file.")] = False,
) -> None:
    """Write and open explore.html: the method as a guided page, for any browser or phone."""
    with explained(out):
        page = write_page(out)
    show(page, no_browser)


def slides(out: _Folder = Path("output/slides")) -> None:
    """Write the workshop's slides, and the page explore.html to which they link."""
    from rds_papers.runner.notebooks import read_notebook
    from rds_papers.runner.run import run_notebooks
    from rds_papers.site.slides import SOURCE, write_slides

    with explained(out):
        page = write_page(out)
    with tempfile.TemporaryDirectory(prefix="rds-core-") as scratch:
        notebook = read_notebook(settings.shipped("notebooks") / SOURCE)
        (outcome,) = run_notebooks([notebook], [{}], Path(scratch), {})
        if outcome.status != "done":
            print(f"The slides could not be made: {outcome.reason}", file=sys.stderr)
            raise typer.Exit(1)
        written = write_slides(outcome.copy, out, page.name)
    print("Open these in a browser. Keep them in one folder.", *written, page, sep="\n  ")

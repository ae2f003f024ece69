"""``rds-core site``"""

import sys
import tempfile
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Annotated

import typer

from rds_core.support.errors import InputError
from rds_papers.site.repository import read_repository

_TOOLS = ("sphinx", "myst-nb", "sphinx-book-theme", "sphinx-mathjax-offline", "hatchling")


def site(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path("output/site"),
    quick: Annotated[bool, typer.Option("--quick", help="Few trials, labelled so.")] = False,
    offline: Annotated[bool, typer.Option("--offline", help="Never download.")] = False,
    repository: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="The https address of the project's public git repository. The site then gives "
            "commands with that address, and links to Binder.",
        ),
    ] = None,
) -> None:
    """Build a website from the notebooks, the manual, the slides and explore.html.

    It opens from its folder, with no internet. In a clone, the 2018 paper is shown at full size
    from the folder figures. The other notebooks are run first, which takes a few minutes with
    --quick and much longer without.
    """
    checked_repository = None if repository is None else read_repository(repository)
    _check_tools()
    _check_folder(out)

    from rds_papers.runner.run import run_notebooks
    from rds_papers.site.build import build_site, notebooks_to_run

    variables = {"RDS_CORE_QUICK": str(int(quick))} | ({"RDS_CORE_OFFLINE": "1"} if offline else {})
    with tempfile.TemporaryDirectory(prefix="rds-core-") as scratch:
        notebooks = notebooks_to_run(Path(scratch))
        parameters = [notebook.quick if quick else {} for notebook in notebooks]
        results = Path(scratch, "results")
        try:
            outcomes = run_notebooks(notebooks, parameters, results, variables)
            print("Making the pages.", file=sys.stderr)
            warnings = build_site(results, outcomes, out, quick, checked_repository)
        except KeyboardInterrupt:
            print("Stopped. Finished trials are stored; run again to go on.", file=sys.stderr)
            raise typer.Exit(130) from None
    for each in outcomes:
        if each.status != "done":
            print(f"{each.status:9}{each.notebook.name}: {each.reason}", file=sys.stderr)
    for warning in warnings:
        print(warning, file=sys.stderr)
    print(f"Open {out / 'index.html'} in a browser.")
    if warnings or any(each.status == "failed" for each in outcomes):
        raise typer.Exit(1)


def _check_tools() -> None:
    try:
        for tool in _TOOLS:
            version(tool)
    except PackageNotFoundError:
        raise InputError(
            "The tools that build the site are not installed. In a clone, run "
            f'"python run_all.py --site". Otherwise run "pip install {" ".join(_TOOLS)}".'
        ) from None


def _check_folder(out: Path) -> None:
    """Fail now, and not after the long run, if the site cannot go there."""
    from rds_field.support.files import explained

    if out.is_file():
        raise InputError(f"{out} is a file. Give --out a folder.")
    visible = [path for path in out.glob("*") if not path.name.startswith(".")]
    if visible and not (out / "_static" / "site.css").exists():
        raise InputError(f"{out} holds other files. Give --out a new or an empty folder.")
    with explained(out):
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()

"""``rds-core explore`` and ``rds-core slides``: files that open in a browser, with no internet."""

import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from rds_core.support.errors import InputError
from rds_field.support import settings
from rds_field.support.files import explained
from rds_papers.page.built import show

_Folder = Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")]


def explore(
    out: _Folder = Path("output"),
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    language: Annotated[
        str | None,
        typer.Option(
            metavar="CODE",
            help="The language in which the page starts, such as en, es, fr, pt or ru. Default: "
            "that of each reader's browser.",
        ),
    ] = None,
    share: Annotated[
        bool,
        typer.Option(
            "--share",
            help="Serve the page to the phones on this computer's own network, and show its "
            "address as a QR code.",
        ),
    ] = False,
    address: Annotated[
        str | None,
        typer.Option(
            metavar="NUMBERS",
            help="With --share: this computer's address in the room's network, such as "
            "192.168.1.20. Default: each of its addresses in a private network.",
        ),
    ] = None,
) -> None:
    """Write and open explore.html: the method as a guided page, for any browser or phone."""
    from rds_papers.page.join import write_page
    from rds_papers.page.share import share_page

    if address is not None and not share:
        raise InputError("--address says where to share the page. Add --share, or leave it out.")
    page = write_page(out, language)
    if share:
        share_page(page, address, language, open_browser=not no_browser)
    else:
        show(page, no_browser)


def slides(
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where to write. Default: output/slides, or for example output/slides/es.",
        ),
    ] = None,
    language: Annotated[
        str,
        typer.Option(
            metavar="CODE",
            help="With es, fr, pt or ru, write the class with phones in that language.",
        ),
    ] = "en",
) -> None:
    """Write the slides and sheets of the classes, and the page explore.html to which they link."""
    from rds_papers.languages.language import ENGLISH, Language
    from rds_papers.runner.notebooks import read_notebook
    from rds_papers.runner.run import run_notebooks
    from rds_papers.site.classes import HALF_DAY, phone_class_in, write_classes
    from rds_papers.site.slides import SOURCE, write_slides

    words = Language(language)
    is_english = words.code == ENGLISH
    out = out or Path("output/slides", "" if is_english else words.code)
    with explained(out):
        out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="rds-core-") as name:
        scratch = Path(name)
        sources = [settings.shipped("notebooks") / name for name in (SOURCE, HALF_DAY)]
        notebooks = [read_notebook(path) for path in sources if is_english and path.exists()]
        notebooks.append(phone_class_in(words, scratch))
        outcomes = run_notebooks(notebooks, [{} for _ in notebooks], scratch / "results", {})
        for outcome in outcomes:
            if outcome.status != "done":
                print(f"The slides could not be made: {outcome.reason}", file=sys.stderr)
                raise typer.Exit(1)
        written = write_classes(outcomes, scratch / "results", out, words)
        if is_english:
            written += write_slides(outcomes[0].copy, out, "explore.html")
    print("Open these in a browser. Keep them in one folder.", *sorted(written), sep="\n  ")

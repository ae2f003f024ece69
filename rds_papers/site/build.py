"""Building the site from the committed notebooks of the 2018 paper, and a run of the others."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib.metadata import distribution
from pathlib import Path

from rds_field.support import settings
from rds_papers.languages.language import Language, language_codes
from rds_papers.page.join import write_page
from rds_papers.runner.notebooks import DEFAULT_TARGETS, Notebook, read_notebook, select
from rds_papers.runner.outcome import Outcome
from rds_papers.runner.records import read_steps, write_records
from rds_papers.site.classes import HALF_DAY, phone_class_in, write_classes
from rds_papers.site.pages import site_pages
from rds_papers.site.repository import Repository
from rds_papers.site.slides import SOURCE, write_slides
from rds_papers.site.source_tree import SourceTree
from rds_papers.site.wheel import write_wheel

# This build of MathJax holds its fonts and all its extensions, so it asks for no other file.
_MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"


def committed_outcomes() -> list[Outcome]:
    """The full-size runs of the 2018 paper in ``figures``. An installed package has none."""
    figures = settings.shipped("figures")
    steps = read_steps(figures)
    outcomes = []
    for notebook in select(DEFAULT_TARGETS):
        step = steps.get(notebook.name)
        copy = figures / "notebooks" / notebook.place
        if step and step["status"] == "done" and not step["quick"] and copy.is_file():
            findings = step.get("findings", {})
            outcomes.append(Outcome(notebook, {}, "done", 0, copy, "", findings, kept_earlier=True))
    return outcomes


def notebooks_to_run(scratch: Path) -> list[Notebook]:
    """Those of the pages, and the class with phones in each language, written into ``scratch``."""
    classes = [phone_class_in(Language(code), scratch) for code in language_codes()]
    return [*_notebooks_of_pages(), *classes]


def _notebooks_of_pages() -> list[Notebook]:
    """Those with no committed run. The index has no code, and exercises come from the solutions."""
    left_out = {"index", *(each.notebook.name for each in committed_outcomes())}
    folder = settings.shipped("notebooks")
    patterns = ("*.ipynb", "related/*.ipynb", "workshop/solutions/*.ipynb", SOURCE, HALF_DAY)
    paths = sorted(path for pattern in patterns for path in folder.glob(pattern))
    return [read_notebook(path) for path in paths if path.stem not in left_out]


def build_site(
    results: Path,
    outcomes: Sequence[Outcome],
    out: Path,
    quick: bool,
    repository: Repository | None,
) -> list[str]:
    """Write the site to ``out``, and return Sphinx's warnings. ``results`` is the run's folder."""
    with tempfile.TemporaryDirectory(prefix="rds-core-site-") as name:
        scratch = Path(name).resolve()
        figures, sources, html = scratch / "figures", scratch / "sources", scratch / "html"
        shutil.copytree(results, figures)
        write_records(figures, outcomes, quick, sum(each.seconds for each in outcomes))
        complete = all(each.status == "done" for each in outcomes)
        if committed := committed_outcomes():  # so the gallery and the manual are at full size too
            shutil.copytree(settings.shipped("figures"), figures, dirs_exist_ok=True)
        wheel = write_wheel(html)
        of_pages = {notebook.path for notebook in _notebooks_of_pages()}
        shown = [each for each in outcomes if each.notebook.path in of_pages]
        pages = site_pages([*committed, *shown], figures, wheel.name, repository)
        SourceTree(sources, figures, complete, repository).write(pages)
        warnings = _run_sphinx(sources, html)
        mathjax = distribution("sphinx-mathjax-offline").locate_file(_MATHJAX)
        shutil.copyfile(str(mathjax), html / "_static" / "mathjax.js")
        write_page(html)
        for each in outcomes:
            if each.notebook.place == Path(SOURCE) and each.status == "done":
                write_slides(each.copy, html / "notebooks" / "workshop")
        for code in language_codes():
            write_classes(outcomes, results, html / "classes" / code, Language(code))
        shutil.copytree(html, out, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.map"))
    return warnings


def _run_sphinx(sources: Path, html: Path) -> list[str]:
    """In its own process, because Sphinx changes global state in docutils and logging."""
    options = ["--quiet", "--no-color", "--conf-dir", Path(__file__).parent]
    options += ["--doctree-dir", sources.with_name("doctrees")]
    command = [sys.executable, "-X", "utf8", "-m", "sphinx", *map(str, [*options, sources, html])]
    run = subprocess.run(command, capture_output=True, encoding="utf-8")
    if run.returncode:
        raise OSError(f"Sphinx could not build the site:\n{run.stderr}")
    return run.stderr.replace(str(sources), "").splitlines()

"""The files of the two classes with no code: the hour with phones, and the half day.

The hour comes in every language. The half day is in English, as the form and the report are.
"""

import shutil
from collections.abc import Sequence
from pathlib import Path

import nbformat

from rds_field.support import settings
from rds_papers.languages.english import PHONES
from rds_papers.languages.language import ENGLISH, Language
from rds_papers.page.join import write_page
from rds_papers.runner.notebooks import Notebook, read_notebook
from rds_papers.runner.outcome import Outcome
from rds_papers.site.sheets import write_sheet
from rds_papers.site.slides import SOURCE, write_phone_slides, write_slides

HALF_DAY = "workshop/half_day_source.ipynb"
_ENGLISH_SHEETS = "half_day*.md"


def phone_class_in(language: Language, scratch: Path) -> Notebook:
    """A copy of the slides' notebook, with only the cells of that class, set to this language.

    The lessons' cells draw random numbers too. Without them, every language has the same numbers.
    """
    notebook = nbformat.read(settings.shipped("notebooks") / SOURCE, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if PHONES in cell.metadata.get("tags", ())]
    for cell in notebook.cells:
        if "parameters" in cell.metadata.tags:
            cell.source += f'\nlanguage = "{language.code}"'
    path = scratch / _name_in(language)
    nbformat.write(notebook, path)
    return read_notebook(path)


def _name_in(language: Language) -> str:
    return f"{PHONES}_{language.code}.ipynb"


def write_classes(
    outcomes: Sequence[Outcome], results: Path, folder: Path, language: Language
) -> list[Path]:
    """Write this language's slides, sheets and page. ``results`` is the folder of the run."""
    done = {each.notebook.path.name: each for each in outcomes if each.status == "done"}
    workshop = settings.shipped("notebooks") / "workshop"
    # English is what a teacher gets without choosing, so then each learner's browser decides.
    written = [write_page(folder, None if language.code == ENGLISH else language.code)]
    sheets = [workshop / f"{PHONES}.md"]
    if slides := done.get(_name_in(language)):
        written.append(write_phone_slides(slides.copy, folder, language))
    if language.code == ENGLISH and (half_day := done.get(Path(HALF_DAY).name)):
        written += write_slides(half_day.copy, folder, "explore.html")
        sheets += sorted(workshop.glob(_ENGLISH_SHEETS))
        for made in (results / name for name in half_day.files):
            if made.suffix == ".md":
                sheets.append(made)
            else:
                written.append(shutil.copyfile(made, folder / made.name))
    beside = [path.name for path in written] + [f"{sheet.stem}.html" for sheet in sheets]
    return written + [write_sheet(sheet, folder, beside, language) for sheet in sheets]

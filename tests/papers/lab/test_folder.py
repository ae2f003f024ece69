import re
import shutil
from pathlib import Path

import nbformat
import pytest

from rds_field.support import settings
from rds_papers.runner.lab import notebook_folder

NOTEBOOKS = settings.shipped("notebooks")
PAGES = [
    path
    for path in NOTEBOOKS.rglob("*")
    if path.suffix in (".ipynb", ".md") and not {".ipynb_checkpoints", "output"} & set(path.parts)
]


def links(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        cells = nbformat.reads(text, as_version=4).cells
        text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    targets = re.findall(r'(?:\]\(|src=")([\w./-]+\.\w+)[)"#]', text)
    return {(path.parent / target).resolve() for target in targets}


def test_the_index_leads_to_every_page():
    index = NOTEBOOKS / "index.ipynb"
    assert set(PAGES) - {index} - links(index) == set()


def test_no_link_is_dead_even_in_a_copy_of_the_notebooks():
    found = {(page.name, target) for page in PAGES for target in links(page)}
    assert not {link for link in found if not (link[1].is_file() and NOTEBOOKS in link[1].parents)}


def test_a_checkout_is_used_in_place():
    assert notebook_folder(None) == (NOTEBOOKS, 0)


def test_an_installation_is_copied_and_nothing_is_overwritten(tmp_path, monkeypatch):
    shipped = shutil.copytree(NOTEBOOKS, tmp_path / "package" / "shipped" / "notebooks")
    (shipped / "index.ipynb").chmod(0o444)
    monkeypatch.setattr(settings, "PACKAGE", tmp_path / "package")
    monkeypatch.chdir(tmp_path)
    folder, copied = notebook_folder(None)
    assert folder == Path("rds-core-notebooks").resolve() and copied > len(PAGES)
    assert (folder / "index.ipynb").stat().st_mode & 0o200

    (folder / "explore.ipynb").write_text("my work", encoding="utf-8")
    (folder / "index.ipynb").unlink()
    assert notebook_folder(None) == (folder, 1)
    assert (folder / "explore.ipynb").read_text(encoding="utf-8") == "my work"
    assert (folder / "index.ipynb").read_bytes() == (NOTEBOOKS / "index.ipynb").read_bytes()


@pytest.mark.parametrize(
    ("folder", "words"), [(NOTEBOOKS / "index.ipynb", "is a file"), (NOTEBOOKS / "new", "outside")]
)
def test_an_unfit_folder_is_refused(cli, folder, words):
    result = cli("lab", folder)
    assert result.returncode == 2 and words in result.stderr

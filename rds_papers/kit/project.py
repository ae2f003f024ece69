"""Copying the project, and nothing of the teacher's own.

People keep surveys, keys and notes anywhere in the project's folder, and a folder that came as a
ZIP file has no git to say which files are ours. So ``project_files.txt`` names them. Only the
packages' Python files, and the catalogues of the languages, need no line there.

A file with one of our names can still hold private work: JupyterLab edits the notebooks in place,
and a survey can be saved over an example. So the list has a checksum of each notebook's cells, and
of each data file. After you commit a new file, or change one of those, write the list again:

    python -m rds_papers.kit.project
"""

import hashlib
import json
import shutil
import subprocess
from pathlib import Path, PurePosixPath

from rds_core.support.errors import InputError
from rds_field.support.files import write_text
from rds_papers.runner.notebooks import STAND_IN, read_notebook
from rds_papers.runner.records import read_steps
from rds_papers.site.classes import HALF_DAY
from rds_papers.site.saved_outputs import without_outputs
from rds_papers.site.slides import SOURCE

LIST = "rds_papers/kit/project_files.txt"
_PACKAGES = ("rds_core", "rds_field", "rds_papers")
# The tests, the benchmarks and the developers' tools stay behind.
_PARTS = (
    *_PACKAGES,
    *("data", "docs", "figures", "notebooks"),
    *("CITATION.cff", "LICENSE", "README.md", "pyproject.toml", "requirements.txt", "run_all.py"),
)
_CODE = (".py", ".po")
# The guides invite a teacher to change these, and they are made to be shown to the learners.
_MAY_BE_EDITED = (f"notebooks/{SOURCE}", f"notebooks/{HALF_DAY}")
_HEADING = "# What a kit holds of the project. Written by: python -m rds_papers.kit.project\n"


def copy_project(root: Path, folder: Path) -> None:
    """Copy the project in ``root`` to ``folder``. Raise if a file may hold the teacher's work."""
    listed = _read_list(root)
    _refuse_changed_files(root, listed)
    for place in [*listed, *_code_files(root)]:
        copy = folder / place
        copy.parent.mkdir(parents=True, exist_ok=True)
        if place.startswith("notebooks/") and place.endswith(".ipynb"):
            write_text(copy, without_outputs(root / place))
        else:
            shutil.copyfile(root / place, copy)


def _read_list(root: Path) -> dict[str, str]:
    """Each file's checksum by its place, or "" for a file that may be edited."""
    lines = (root / LIST).read_text(encoding="utf-8").splitlines()
    rows = [line.partition("\t") for line in lines if not line.startswith("#")]
    return {place: checksum for place, _, checksum in rows}


def _code_files(root: Path) -> list[str]:
    """Hidden ones are left out: they are Jupyter's old copies, or a Mac's notes about a file."""
    every = [path for name in _PACKAGES for path in (root / name).rglob("*")]
    places = [path.relative_to(root) for path in every if path.suffix in _CODE]
    return [place.as_posix() for place in places if "/." not in place.as_posix()]


def _refuse_changed_files(root: Path, listed: dict[str, str]) -> None:
    faults = []
    for place, checksum in listed.items():
        if not (root / place).is_file():
            faults.append(f"    {place} is missing")
        elif _checksum(root, place) != checksum:
            faults.append(f"    {place} was changed")
    if not faults and (own := _own_results(root, listed)):
        faults.append(f"    the whole folder figures, which holds your own run of {', '.join(own)}")
    if faults:
        heading = (
            "A kit holds only the project's own notebooks and data, so that no survey or work of "
            "yours reaches the learners. These files are not as they came:"
        )
        remedy = (
            "Move your versions to another folder, and put the originals back from the ZIP file "
            'or with "git restore". Or pack from a fresh copy of the project.'
        )
        raise InputError("\n".join([heading, *faults, remedy]))


def _own_results(root: Path, listed: dict[str, str]) -> list[str]:
    """The results in ``figures`` that come from a teacher's own notebook, or own parameters.

    Such a run may have read a private network, and it replaces figures that have our names. A run
    of our notebooks as they are is harmless, although it changes the files too.
    """
    notebooks = [
        read_notebook(root / place)
        for place in listed
        if place.startswith("notebooks/") and place.endswith(".ipynb")
    ]
    ours = {notebook.name: notebook for notebook in notebooks}
    own = []
    for name, step in read_steps(root / "figures").items():
        notebook = ours.get(name.removesuffix(STAND_IN))
        parameters = step.get("parameters", {})
        if notebook is None or notebook.changed_settings({**notebook.defaults, **parameters}):
            own.append(name)
    return own


def _checksum(root: Path, place: str) -> str:
    """A checksum of what a person could have put into a notebook or a data file. Else ""."""
    if place.endswith(".ipynb") and place not in _MAY_BE_EDITED:
        content = _cells(root / place)
    elif place.startswith("data/") and not place.endswith(".md"):
        content = (root / place).read_bytes()
    else:
        return ""
    return hashlib.sha256(content).hexdigest()[:16]


def _cells(notebook: Path) -> bytes:
    """What was typed or pasted into a notebook. Running it, which adds outputs, changes nothing."""
    try:
        cells = json.loads(notebook.read_bytes())["cells"]
        typed = [("".join(cell["source"]), cell.get("attachments") or {}) for cell in cells]
    except (ValueError, KeyError, TypeError):
        return b"not a notebook"
    # JupyterLab adds an empty cell when the last one is run.
    return json.dumps([cell for cell in typed if cell != ("", {})], sort_keys=True).encode()


def current_list(root: Path) -> str:
    """What ``project_files.txt`` should say, from the files that git knows."""
    command = ["git", "ls-files", "-z", "--", *_PARTS]
    known = subprocess.check_output(command, cwd=root, encoding="utf-8").split("\0")
    lines = []
    for place in sorted({*filter(None, known), LIST}):
        path = PurePosixPath(place)
        if path.parts[0] not in _PACKAGES or path.suffix not in _CODE:
            lines.append(f"{place}\t{_checksum(root, place)}".rstrip() + "\n")
    return _HEADING + "".join(lines)


if __name__ == "__main__":
    _root = Path(__file__).parents[2]
    write_text(_root / LIST, current_list(_root))

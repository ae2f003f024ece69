"""The files that a study names. Their paths are relative to the study's own folder."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from rds_core.support.errors import InputError
from rds_field.study_file.record import Study
from rds_field.support.pasted_path import names_a_sheet, pasted_path


def located(study: Study) -> Study:
    """The same study, with paths that can be opened from the working folder."""
    if study.folder == Path():
        return study

    def locate(name: str) -> str:
        return str(study.folder / Path(name.replace("\\", "/")).expanduser())

    return replace(_with_paths(study, locate), folder=Path())


def seen_from(study: Study, folder: Path) -> Study:
    """The same study, for a study file in ``folder``."""

    def relative(name: str) -> str:
        path = pasted_path(name).resolve()
        try:
            return Path(os.path.relpath(path, folder.resolve())).as_posix()
        except ValueError:  # on Windows, it is on another drive
            return path.as_posix()

    return replace(_with_paths(located(study), relative), folder=folder)


def without_folders(study: Study) -> Study:
    """The same study, for a study file beside the survey's file. A folder may name its owner."""
    bare = _with_paths(study, lambda name: Path(name.replace("\\", "/")).name)
    return replace(bare, folder=Path())


def refuse_to_overwrite(study: Study, written: Mapping[str, Path | None]) -> None:
    """Raise if a file that is to be written is one that the study reads. The keys name them."""
    study = located(study)
    sources = (study.file, study.reading.contacts_table)
    read = list(filter(Path.is_file, (pasted_path(str(name)) for name in sources if name)))
    for name, path in written.items():
        if path and path.is_file() and any(map(path.samefile, read)):
            raise InputError(
                f"{name} names a file being read. Choose another, so that it is not lost."
            )


def _with_paths(study: Study, change: Callable[[str], str]) -> Study:
    reading, contacts = study.reading, study.reading.contacts_table
    if isinstance(contacts, str) and not names_a_sheet(contacts):
        reading = replace(reading, contacts_table=change(contacts))
    return replace(study, file=study.file and change(study.file), reading=reading)

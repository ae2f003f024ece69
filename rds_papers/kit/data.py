"""Other people's data: those of ``sources.csv`` that this computer has, with their credits."""

import csv
import hashlib
from importlib.resources import files
from pathlib import Path

from rds_field.support import settings
from rds_papers.datasets.download import Source
from rds_papers.kit.texts import credits_text, write_plain


def known_sources() -> list[Source]:
    """Every file that the project can download."""
    table = files("rds_papers.datasets").joinpath("sources.csv").read_text(encoding="utf-8")
    return [Source(**row) for row in csv.DictReader(table.splitlines())]


def copy_data(folder: Path) -> list[Source]:
    """Copy the known files into ``folder``, and return those that this computer lacks.

    Nothing is downloaded. A file counts only if its checksum is right, so a private file that has
    the name of a known one stays behind.
    """
    packed, lacking = [], []
    for source in known_sources():
        if (content := _find(source)) is None:
            lacking.append(source)
            continue
        copy = folder / source.file
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(content)
        packed.append(source)
    write_plain(folder / "CREDITS.txt", credits_text(packed))
    return lacking


def _find(source: Source) -> bytes | None:
    for folder in filter(None, [settings.data_folder(), settings.cache_folder() / "downloads"]):
        if (path := folder / source.file).is_file():
            content = path.read_bytes()
            if hashlib.sha256(content).hexdigest() == source.sha256:
                return content
    return None

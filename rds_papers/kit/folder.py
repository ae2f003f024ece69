"""Putting a kit in its place, without ever deleting somebody's own file.

A kit's ``kit.json`` names all of its files. It is written before them, so that a folder is known
as a kit also when packing was stopped half way.
"""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from rds_core.support.errors import InputError
from rds_field.support.files import explained, write_text
from rds_field.support.settings import KIT_FILE

FORMAT = 1
# Running a kit, or looking at its folder, leaves these. They hold nobody's work.
_LEFT_FOLDERS = (".venv", ".cache", "__pycache__")
_LEFT_FILES = (".DS_Store", "._*", "Thumbs.db", "desktop.ini", ".*.partial.json")


def checksums(folder: Path) -> dict[str, str]:
    """The SHA-256 of each file in a folder, by its place."""
    return {place: _sha256(folder / place) for place in sorted(_places(folder))}


def check_place(out: Path) -> None:
    """Raise unless ``out`` is new, or empty, or a kit that holds nobody's work."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give --out a folder.")
    earlier = _description(out)
    if earlier is None:
        if any(not _is_left_file(path.name) for path in out.glob("*")):
            raise InputError(
                f"{out} holds other files, and is not a kit. Give --out a new or an empty folder, "
                f"such as {out / 'rds-core'}."
            )
    elif own := _added_or_changed(out, earlier):
        named = ", ".join(own[:5])
        if len(own) > 5:
            named += f" and {len(own) - 5} more"
        raise InputError(
            f"The kit in {out} holds files that were added or changed: {named}. Packing would "
            "delete them. Move them out, or delete the folder yourself, or give --out another."
        )
    with explained(out):
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()


def put_in_place(kit: Path, out: Path, facts: dict[str, Any]) -> None:
    """Make ``out`` a copy of the folder ``kit``, whose ``kit.json`` states these ``facts``."""
    check_place(out)  # again, because minutes have passed
    description = {"rds_core_kit": FORMAT, **facts, "files": checksums(kit)}
    if earlier := _description(out):
        _describe(out, earlier, finished=False)
    with explained(out):
        _empty(out)
    _describe(out, description, finished=False)
    try:
        for place in description["files"]:
            (out / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(kit / place, out / place)  # a USB drive keeps no links or permissions
    except OSError as error:
        raise OSError(
            f"Cannot write {out / place}: {error.strerror}. The kit is not finished. Free some "
            "space or choose another folder, and run the command again."
        ) from error
    _describe(out, description, finished=True)


def _description(folder: Path) -> dict[str, Any] | None:
    """What ``kit.json`` says, or None if this is not a kit."""
    try:
        description = json.loads((folder / KIT_FILE).read_bytes())
    except (OSError, ValueError):
        return None
    ours = isinstance(description, dict) and description.get("rds_core_kit") == FORMAT
    return description if ours else None


def _describe(out: Path, description: dict[str, Any], finished: bool) -> None:
    write_text(out / KIT_FILE, json.dumps(description | {"finished": finished}, indent=1) + "\n")


def _added_or_changed(kit: Path, description: dict[str, Any]) -> list[str]:
    """A kit that is not finished cannot be run. A file that differs there was only cut short."""
    packed = description["files"]
    return [
        place
        for place in sorted(_places(kit))
        if place not in packed
        or (description["finished"] and _sha256(kit / place) != packed[place])
    ]


def _empty(kit: Path) -> None:
    for path in list(kit.iterdir()):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        elif path.name != KIT_FILE:
            path.unlink(missing_ok=True)  # a Mac deletes "._name" together with "name"


def _places(folder: Path) -> Iterator[str]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if name not in _LEFT_FOLDERS]
        for name in names:
            place = Path(parent, name).relative_to(folder).as_posix()
            if place != KIT_FILE and not _is_left_file(name):
                yield place


def _is_left_file(name: str) -> bool:
    return any(fnmatch(name, pattern) for pattern in _LEFT_FILES)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

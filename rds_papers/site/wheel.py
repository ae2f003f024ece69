"""The project as one file that pip installs. Making it needs no network.

It leaves out saved outputs of notebooks, and the user's own data files in ``notebooks``, ``docs``
and ``data``, unless they lie in ``data/examples``, ``data/published`` or one of our folders
``images``.
"""

import base64
import csv
import hashlib
import io
import tempfile
from collections.abc import Iterable
from importlib.metadata import Distribution, distribution
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from rds_field.support import settings
from rds_papers.site.saved_outputs import without_outputs

_DESCRIPTION = ("METADATA", "WHEEL", "entry_points.txt", "LICENSE")
_PUBLIC = (
    "data/examples/*",
    "data/published/*",
    "docs/*.md",
    "docs/images/*",
    "notebooks/*.ipynb",
    "notebooks/images/*",
    "notebooks/related/*.ipynb",
    "notebooks/workshop/*.ipynb",
    "notebooks/workshop/*.md",
    "notebooks/workshop/solutions/*.ipynb",
)


def write_wheel(folder: Path) -> Path:
    """Write a wheel of the code that is running, from a checkout or from an installed package."""
    folder.mkdir(parents=True, exist_ok=True)
    if root := settings.checkout():
        return _build(root, folder)
    return _pack_again(distribution("rds-core"), folder)


def _build(root: Path, folder: Path) -> Path:
    from hatchling.builders.wheel import WheelBuilder

    class Builder(WheelBuilder):
        def recurse_included_files(self) -> Iterable[Any]:
            for file in super().recurse_included_files():
                place = Path(file.relative_path)
                if _may_be_private(place):
                    continue
                if place.suffix == ".ipynb":
                    clean = Path(scratch) / "notebook.ipynb"  # it is packed before the next is made
                    clean.write_bytes(without_outputs(Path(file.path)).encode())
                    file.path = str(clean)
                yield file

    with tempfile.TemporaryDirectory(prefix="rds-core-") as scratch:
        (wheel,) = Builder(str(root)).build(directory=str(folder), versions=["standard"])
    return Path(wheel)


def _may_be_private(place: Path) -> bool:
    """People keep their own surveys and notes in any folder that is not code."""
    if place.parts[0].startswith("rds_"):
        return False
    whole = PurePosixPath("/", *place.parts)  # or a pattern would match the end of a longer path
    return not any(whole.match(f"/{pattern}") for pattern in _PUBLIC)


def _pack_again(installed: Distribution, folder: Path) -> Path:
    """An installed package has no ``pyproject.toml``, but it lists the files of its wheel."""
    name = f"rds_core-{installed.version}"
    files = {
        file.as_posix(): file.read_binary()
        for file in installed.files or ()
        if _came_in_the_wheel(file.parts)
    }
    record_place = f"{name}.dist-info/RECORD"
    record = io.StringIO()
    rows = [(place, _digest(content), len(content)) for place, content in files.items()]
    csv.writer(record).writerows([*rows, (record_place, "", "")])
    files[record_place] = record.getvalue().encode()

    wheel = folder / f"{name}-py3-none-any.whl"
    with ZipFile(wheel, "w") as archive:
        for place, content in files.items():
            entry = ZipInfo(place)
            entry.external_attr = 0o100644 << 16  # an ordinary file, which everybody may read
            archive.writestr(entry, content, ZIP_DEFLATED)
    return wheel


def _came_in_the_wheel(parts: tuple[str, ...]) -> bool:
    """An installer adds the command, bytecode, and notes on where the package came from."""
    if parts[0].endswith(".dist-info"):
        return parts[-1] in _DESCRIPTION
    return parts[0].startswith("rds_") and "__pycache__" not in parts


def _digest(content: bytes) -> str:
    """A file's checksum, as a wheel's ``RECORD`` writes it."""
    encoded = base64.urlsafe_b64encode(hashlib.sha256(content).digest())
    return f"sha256={encoded.decode().rstrip('=')}"

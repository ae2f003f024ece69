"""Any supported file, or a DataFrame, as a table of text."""

import bz2
import gzip
import io
import lzma
import os
import re
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from rds_core.support.errors import InputError
from rds_field.formats import limits
from rds_field.formats.known import FORMATS
from rds_field.formats.table import File, Table, Wanted, from_frame
from rds_field.support.pasted_path import pasted_path

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}


def read_table(
    source: Source, wanted: Wanted, sheet: str | None = None, encoding: str | None = None
) -> Table:
    """Read a file by its content where that shows the format, and else by its suffix."""
    if isinstance(source, pd.DataFrame):
        table = from_frame(source)
    elif isinstance(source, str | os.PathLike):
        table = _read_file(pasted_path(source), wanted, sheet, encoding)
    else:
        raise InputError(f"Give a file's name or a DataFrame, not a {type(source).__name__}.")
    if not len(table.rows):
        raise InputError("The table has no rows below its header.")
    return table


def read_bytes(path: Path) -> bytes:
    """The content of a file that is not too large."""
    try:
        if not path.is_file():
            raise InputError(f"There is no file {path}. Check its name and its folder.")
        limits.check_bytes(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot open {path}: {error.strerror}. Close any program that has it open."
        ) from None


def _read_file(path: Path, wanted: Wanted, sheet: str | None, encoding: str | None) -> Table:
    content = read_bytes(path)
    try:
        for mark, packer in _PACKERS.items():
            if content.startswith(mark):
                content = packer.open(io.BytesIO(content)).read(limits.MOST_BYTES + 1)
                limits.check_bytes(len(content))
        opening, suffix = content[:4000].replace(b"\0", b""), path.suffix.lower()
        module = next(
            module
            for _, suffixes, module, pattern in FORMATS
            if (suffix in suffixes.split() if pattern is None else re.match(pattern, opening))
        )
        file = File(path, content, wanted, sheet, encoding)
        return import_module(f"rds_field.formats.{module}").read(file)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own many ways to meet a damaged file
        raise InputError(
            f"{path.name} is damaged, or is not of a kind that can be read ({error}). Copy "
            "or export it again. If it opens in its own program, save it as xlsx or CSV."
        ) from error

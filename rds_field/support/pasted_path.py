"""A file's name as people paste it."""

import os
import re
from pathlib import Path

_ESCAPES = str.maketrans(
    {"\a": r"\a", "\b": r"\b", "\f": r"\f", "\n": r"\n", "\r": r"\r", "\t": r"\t", "\v": r"\v"}
)


def pasted_path(name: str | os.PathLike[str]) -> Path:
    r"""The file that ``name`` means. A file that has exactly this name always wins.

    Windows' "Copy as path" adds quotation marks, and its Properties box an invisible mark. In a
    Python string, the ``\t`` of ``data\table.csv`` has become a tab. Under the Windows Subsystem
    for Linux, ``C:\`` is ``/mnt/c/``.
    """
    exact = os.fspath(name)
    bare = exact.strip(" \r\n\u202a\u202c").strip("\"'“”").translate(_ESCAPES)
    slashed = bare.replace("\\", "/")
    mounted = re.sub(r"^([A-Za-z]):/", lambda drive: f"/mnt/{drive[1].lower()}/", slashed)
    # Unlike Path's methods, these do not raise on a name that no file could have.
    readings = (os.path.expanduser(each) for each in (exact, bare, slashed, mounted))  # noqa: PTH111
    return Path(next(filter(os.path.exists, readings), bare))


def names_a_sheet(name: str) -> bool:
    """Whether the name of a table of contacts means a sheet of the survey's own file.

    A name without an ending does. Any other is that of a file.

    >>> names_a_sheet("contacts"), names_a_sheet("contacts.csv")
    (True, False)
    """
    return not Path(name).suffix

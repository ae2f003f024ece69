"""Writing a file, or a set of files, whole or not at all."""

import errno
import os
import re
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from rds_core.support.errors import InputError

# Python keeps a byte that is not UTF-8, from a terminal or a file's name, as one of these.
_STRAY_BYTE = re.compile("[\ud800-\udfff]")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure to write to ``path`` into a message that says what to do."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OSError(f"Cannot write {path}: {cause}. {_remedy(error, path)}".strip()) from error


def _remedy(error: OSError, path: Path) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "Free some space, or choose another disk. Earlier files are intact."
    if error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY) and os.path.isfile(path):  # noqa: PTH113
        return (
            "If the file is open in another program, such as Excel, close it and try again. "
            "Otherwise choose a place that you may write to."
        )
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return "Choose a folder that you may write to."
    if error.errno in (errno.EEXIST, errno.ENOTDIR):
        return "A file has the name of a folder in this path. Choose another path."
    return "Choose another name." if error.errno in (errno.EISDIR, errno.ENAMETOOLONG) else ""


def refuse_if_there(path: Path) -> None:
    """Raise if this file exists. It may by now hold a team's own work."""
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name, so that it is not lost.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that becomes ``path`` only if the block finishes.

    A file that is replaced keeps its permissions, and its new content is private until then.
    """
    partial = _beside(path)
    try:
        with explained(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            if existed := path.is_file():
                partial.touch(0o600)
            yield partial
            if existed:
                with suppress(OSError):  # some disks, such as memory sticks, have no permissions
                    shutil.copymode(path, partial)
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Write all of these files. If one cannot be written, all stay as they were.

    The new contents are first written beside their places, so a full disk changes nothing. A place
    can still be refused, as when Excel has the file open. So the old files wait until the end.
    """
    new = {path: _beside(path) for path in contents}
    old = {path: _beside(path) for path in contents}
    try:
        for path, content in contents.items():
            with explained(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                new[path].write_bytes(content)
        with ExitStack() as undo:
            for path in contents:
                with explained(path):
                    if path.is_file():
                        with suppress(OSError):
                            shutil.copymode(path, new[path])
                        path.replace(old[path])
                        undo.callback(old[path].replace, path)
                    new[path].replace(path)
                    undo.callback(path.unlink)
            undo.pop_all()
    finally:
        for leftover in (*new.values(), *old.values()):
            with suppress(OSError):
                leftover.unlink()


def _beside(path: Path) -> Path:
    """An unused, hidden name in the same folder, from which a file can be moved in one step."""
    return path.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text with the same line ends on every platform."""
    content = utf8_bytes(text, path)
    with replacing(path) as partial:
        partial.write_bytes(content)


def utf8_bytes(text: str, path: Path) -> bytes:
    """The content of a text file. It may name other files, whose names need not be UTF-8."""
    if stray := _STRAY_BYTE.search(text):
        before = re.split(r"[^\w.-]", text[: stray.start()])[-1]
        after = re.split(r"[^\w.-]", text[stray.end() :])[0]
        raise InputError(
            f'Cannot write {path}: "{before}?{after}" has a letter that is not UTF-8, '
            "shown here as ?. Rename that file or folder, or type that text again."
        )
    return text.encode()


def refuse_stray_bytes(what: str, typed: object) -> None:
    """Raise if a text that was typed, or one of several, has a byte that is not UTF-8.

    It could match no heading and no answer, and no report or study file could hold it.
    """
    for text in typed if isinstance(typed, list) else [typed]:
        if isinstance(text, str) and _STRAY_BYTE.search(text):
            raise InputError(
                f"{what} has a letter that is not UTF-8. Type it again without accents, or set "
                "your terminal, or the script that runs this command, to UTF-8."
            )

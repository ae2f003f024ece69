"""A file that the form works on."""

import hashlib
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class ChosenFile:
    """A file's path, or the name and the bytes of an upload, which is kept in memory.

    Attributes:
        digest: That of its contents when it was chosen. None if it could not be read.
    """

    def __init__(self, name: str, content: bytes | None = None) -> None:
        self.name = name
        self.content = content
        self.digest = self._digest_now()

    def as_it_is_now(self) -> "ChosenFile":
        """The same file, chosen again."""
        return ChosenFile(self.name, self.content)

    def has_changed(self) -> bool:
        """Whether it holds something else than when it was chosen."""
        return self._digest_now() != self.digest

    def _digest_now(self) -> bytes | None:
        if self.content is not None:
            return hashlib.sha256(self.content).digest()
        try:
            with Path(self.name).open("rb") as file:
                return hashlib.file_digest(file, "sha256").digest()
        except OSError:
            return None  # reading it says why

    def has_the_name_of(self, other: "ChosenFile") -> bool:
        """An upload has no folder, so only two paths are compared whole."""
        if self.content is None and other.content is None:
            return self.name == other.name
        return Path(self.name).name == Path(other.name).name

    def for_a_study(self) -> str:
        """How a study file names it. One with a whole path can be saved in any folder."""
        return self.name if self.content is not None else Path(self.name).resolve().as_posix()

    @contextmanager
    def path(self) -> Iterator[Path]:
        """Where it can be read. An upload is on the disk only within this block."""
        if self.content is None:
            yield Path(self.name)
            return
        with tempfile.TemporaryDirectory(prefix="rds-core-") as folder:
            path = Path(folder, re.sub(r"[^\w .()-]", "_", self.name)[-60:])
            path.write_bytes(self.content)
            yield path

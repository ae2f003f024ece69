"""The XML files, or *parts*, inside an xlsx or ods workbook, which is a zip archive.

Only the parts that a value needs are opened, so a fault in any other does no harm. The archive has
a checksum for each part, which shows true damage. A part that passes it is as its program wrote
it, and some programs copy bytes into it that XML forbids. These are read around, with a note.
"""

import io
import re
import zipfile
from collections.abc import Callable
from typing import IO
from xml.etree.ElementTree import ParseError

from rds_field.formats.limits import check_bytes
from rds_field.formats.table import File, Table
from rds_field.formats.text_encoding import utf8_with_stray_bytes
from rds_field.support.messages import FieldNote

# A control character other than a tab or a line's end, as itself or by its number.
_CONTROL = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
    "|&#0*(?:[0-8]|1[124-9]|2[0-9]|3[01]);"
    "|&#x0*(?i:[0-8bcef]|1[0-9a-f]);"
)


class WorkbookParts:
    """The archive that a workbook is, if it is not too large."""

    def __init__(self, content: bytes, mends: bool = False) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._mends = mends
        check_bytes(sum(member.file_size for member in self._archive.infolist()), len(content))
        self.names = self._archive.namelist()

    def open(self, name: str) -> IO[bytes]:
        """One part, to be read from its start."""
        if not self._mends:
            return self._archive.open(name)
        text = utf8_with_stray_bytes(self._archive.read(name))
        return io.BytesIO(_CONTROL.sub(" ", text).encode())


def read_workbook(file: File, read: Callable[[File, WorkbookParts], Table]) -> Table:
    """Read the parts as they are or, failing that, without their stray bytes.

    A part that is broken in any other way, such as one that is cut off, fails the second time too.
    """
    try:
        return read(file, WorkbookParts(file.content))
    except ParseError:
        table = read(file, WorkbookParts(file.content, mends=True))
    table.notes.append(FieldNote("stray_bytes_in_workbook"))
    return table

"""Bytes to text, in whichever encoding the file was saved."""

import codecs
import re

from rds_core.support.errors import InputError
from rds_core.support.options import option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PADDING = re.compile(r'(?<!\0)\0{1,100}(?=[,;\t|"\r\n])')  # left by fixed-width exports
# Western European comes first, and wins unless another reads clearly better.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["cp874", "cp932", "gb18030", "big5", "cp949", "cp850", "mac_roman"]


def decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    notes = []
    encoding = encoding or _evident_encoding(content)
    if encoding is None and (mended := _mend_utf8(content)):
        content, encoding = mended, "utf-8"
        notes.append("The file is UTF-8 but for a few letters, which were read as cp1252.")
    if encoding is None:
        encoding = _likely_code_page(content)
        notes.append(
            f"The file is not UTF-8, and was read as {encoding}. If letters look wrong, name the "
            f"right one with {option('encoding')}."
        )
    try:
        text = content.decode(encoding).rstrip("\0\x1a").removeprefix("\ufeff")
    except LookupError:
        raise InputError(f'Unknown encoding "{encoding}". Try utf-8 or cp1252.') from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not valid {encoding} text. Name the right encoding with "
            f"{option('encoding')}, or save the file again as CSV UTF-8."
        ) from None
    if "\0" in text and "\0" in (text := _PADDING.sub("", text)):
        raise InputError(
            "The file is not text, nor a workbook, SPSS, Stata, SAS or R file that can be read. "
            "Save it as CSV or xlsx."
        )
    return text, notes


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:2000:2], content[1:2000:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and not letters.count(0):
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _mend_utf8(content: bytes) -> bytes | None:
    """The content without its stray bytes, if far more of it is sound UTF-8."""
    text = content.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if 5 * len(stray.findall(text)) > len(text) - len(text.encode("ascii", "ignore")):
        return None
    return stray.sub(lambda c: bytes([ord(c[0]) & 0xFF]).decode("cp1252", "replace"), text).encode()


def _likely_code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    best = matches.best()
    if best is None:
        return "latin-1"
    western = [match for match in matches if "cp1252" in match.could_be_from_charset]
    return "cp1252" if western and western[0].chaos <= best.chaos + 0.05 else best.encoding

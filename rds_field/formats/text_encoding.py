"""Bytes to text, in whichever encoding the file was saved."""

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress

from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_field.support.messages import FieldNote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PADDING = re.compile(r'(?<!\0)\0{1,100}(?=[,;\t|"\r\n])')  # left by fixed-width exports
_LONGEST_PADDING = 512  # old programs fill the last block of a file with zeros
_LETTERS_PER_ZERO = 1000  # in a file that is no text, at least one byte in 256 is a zero
_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # as Python keeps a byte that is not UTF-8
_LETTERS_PER_STRAY_BYTE = 5
# Western European comes first, and wins unless another reads clearly better.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["cp874", "cp932", "gb18030", "big5", "cp949", "cp850", "mac_roman"]


def decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    notes: list[str] = []
    encoding = encoding or _evident_encoding(content)
    if encoding is None:
        encoding, note = _guess(content, is_marked_as_utf8=content.startswith(codecs.BOM_UTF8))
        notes.append(note)
        if encoding == "utf-8":
            content = utf8_with_stray_bytes(content).encode()
    try:
        text = content.decode(encoding).removeprefix("\ufeff")
    except LookupError:
        raise _unknown(encoding) from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not valid {encoding} text. Name the right encoding with "
            f"{option('encoding')}, or save the file again as CSV UTF-8."
        ) from None
    text, on_zeros = _without_zero_bytes(text)
    return text, notes + on_zeros


def _without_zero_bytes(text: str) -> tuple[str, list[str]]:
    """Padding goes in silence, and a rare stray zero with a note. With more, this is no text."""
    notes: list[str] = []
    whole_length, text = len(text), text.rstrip("\0\x1a")
    if whole_length - len(text) > _LONGEST_PADDING:
        notes.append(FieldNote("zeros_at_the_end", count=whole_length - len(text)))
    if "\0" not in text:
        return text, notes
    text = _PADDING.sub("", text)
    stray = text.count("\0")
    if "\0\0" in text or stray * _LETTERS_PER_ZERO > len(text):
        raise InputError(
            "The file is not text, nor a workbook, SPSS, Stata, SAS or R file that can be read. "
            "Save it as CSV or xlsx."
        )
    if stray:
        notes.append(FieldNote("zeros_in_the_text", count=stray))
    return text.replace("\0", ""), notes


def decode_stored(
    texts: Iterable[bytes], chosen: str | None, declared: str | None
) -> tuple[dict[bytes, str], list[str]]:
    """The texts of an SPSS, Stata, SAS or R file, and a note if their encoding had to be guessed.

    The user's ``chosen`` encoding is final. The one that the file ``declared`` is used if it fits.
    Otherwise the texts are judged together, just as a text file is.
    """
    distinct = list(dict.fromkeys(texts))
    together = b"\n".join(distinct)
    if chosen:
        return _decode_as_chosen(distinct, chosen), []
    if encoding := _fitting_encoding(together, declared):
        notes: list[str] = []
        if declared and encoding != _usual_name(declared) and not together.isascii():
            notes.append(FieldNote("utf8_after_all", declared=declared, option=option("encoding")))
        return {text: text.decode(encoding) for text in distinct}, notes
    encoding, note = _guess(together, is_marked_as_utf8=_usual_name(declared) == "utf-8")
    if encoding == "utf-8":
        return {text: utf8_with_stray_bytes(text) for text in distinct}, [note]
    return {text: text.decode(encoding, "backslashreplace") for text in distinct}, [note]


def utf8_with_stray_bytes(content: bytes) -> str:
    """UTF-8, in which any other byte is read as Western European. Different bytes stay apart."""

    def western(stray: re.Match[str]) -> str:
        byte = stray[0].encode("utf-8", "surrogateescape")
        return byte.decode("cp1252", "ignore") or byte.decode("latin-1")  # cp1252 has five gaps

    return _STRAY_BYTE.sub(western, content.decode("utf-8", "surrogateescape"))


def _decode_as_chosen(texts: list[bytes], encoding: str) -> dict[bytes, str]:
    try:
        return {text: text.decode(encoding) for text in texts}
    except LookupError:
        raise _unknown(encoding) from None
    except UnicodeError:
        raise InputError(
            f"The file's text is not valid {encoding}. Name the right encoding with "
            f"{option('encoding')}, or leave that out."
        ) from None


def _unknown(encoding: str) -> InputError:
    return InputError(f'Unknown encoding "{encoding}". Try utf-8 or cp1252.')


def _usual_name(encoding: str | None) -> str | None:
    """Python's name for an encoding, such as cp1252 for WINDOWS-1252, if it knows it."""
    try:
        return codecs.lookup(encoding or "").name
    except LookupError:
        return None


def _fitting_encoding(content: bytes, declared: str | None) -> str | None:
    """The declared encoding or UTF-8, if either reads every byte.

    Programs declare Western European by default, and nearly any bytes fit it. Western words are
    hardly ever valid UTF-8 by accident, so in that case UTF-8 is tried first.
    """
    name = _usual_name(declared)
    in_turn = ("utf-8", name) if name in ("cp1252", "iso8859-1") else (name, "utf-8")
    for encoding in filter(None, in_turn):
        with suppress(UnicodeError):
            content.decode(encoding)
            return encoding
    return None


def _guess(content: bytes, is_marked_as_utf8: bool) -> tuple[str, str]:
    """The encoding of bytes that are not all UTF-8, and the note that says so."""
    if is_marked_as_utf8 or _is_mostly_utf8(content):
        return "utf-8", "The file is UTF-8 but for a few letters, which were read as cp1252."
    encoding = _likely_code_page(content)
    return encoding, (
        f"The file is not UTF-8, and was read as {encoding}. If letters look wrong, name the "
        f"right one with {option('encoding')}."
    )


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


def _is_mostly_utf8(content: bytes) -> bool:
    """Whether few of the letters outside ASCII are stray. In another encoding, most would be."""
    text = content.decode("utf-8", "surrogateescape")
    outside_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return _LETTERS_PER_STRAY_BYTE * len(_STRAY_BYTE.findall(text)) <= outside_ascii


def _likely_code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    best = matches.best()
    if best is None:
        return "latin-1"
    western = [match for match in matches if "cp1252" in match.could_be_from_charset]
    return "cp1252" if western and western[0].chaos <= best.chaos + 0.05 else best.encoding

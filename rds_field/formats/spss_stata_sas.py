"""The files of SPSS, Stata and SAS.

The library refuses a whole file for one byte that does not fit its encoding. So it is asked for
Latin-1, which hands over every byte as it is, and ``text_encoding.py`` decodes the texts.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd
import pyreadstat

from rds_core.support.errors import InputError
from rds_field.formats import limits
from rds_field.formats.table import File, Table, as_text, from_frame
from rds_field.formats.text_encoding import decode_stored

_BYTES_AS_LETTERS = "ISO-8859-1"
_STATA_RELEASE = re.compile(rb"<stata_dta><header><release>(\d+)<")
_FIRST_STATA_IN_UTF8 = 118  # Stata 14. Earlier files do not say how they are encoded.


def read(file: File) -> Table:
    """The file's table. Values that it declares missing become empty."""
    kind = file.path.suffix.lower()[1:]
    function = getattr(pyreadstat, "read_" + {"zsav": "sav", "xpt": "xport"}.get(kind, kind))
    read_file = partial(function, str(file.path))
    if kind == "por":  # it carries its own table of letters, which the library follows
        return _table(*_read_within_limits(read_file, kind), decoded=lambda value: value)
    frame, about = _read_within_limits(partial(read_file, encoding=_BYTES_AS_LETTERS), kind)
    stored = (text.encode(_BYTES_AS_LETTERS) for text in _texts(frame, about) if not text.isascii())
    texts, notes = decode_stored(stored, file.encoding, _declared_encoding(file, read_file))
    letters = {content.decode(_BYTES_AS_LETTERS): text for content, text in texts.items()}
    if letters:
        for name in _text_columns(about):
            frame[name] = frame[name].map(lambda cell: letters.get(cell, cell))
    table = _table(frame, about, decoded=lambda value: letters.get(value, value))
    table.notes += notes
    return table


def _read_within_limits(read_file: Callable[..., Any], kind: str) -> tuple[pd.DataFrame, Any]:
    """The values, and what the file says about them."""
    about = read_file(metadataonly=True)[1]
    limits.check_shape(about.number_rows or 1, about.number_columns)
    most = min(limits.MOST_ROWS, limits.MOST_CELLS // max(about.number_columns, 1))
    try:
        frame, about = read_file(row_limit=0 if about.number_rows else most + 1)
    except UnicodeDecodeError:
        if kind != "dta":
            raise
        raise InputError(
            "The file has a long text (strL) that is not UTF-8, which cannot be read here. The "
            "file may be sound. In Stata, drop the strL variables, or export the data as CSV."
        ) from None
    _show_lost_digits(frame, about, kind)
    return frame, about


def _show_lost_digits(frame: pd.DataFrame, about: Any, kind: str) -> None:
    """A long id that was stored in a short number must not pass for an exact one."""
    for name, stored_as in about.readstat_variable_types.items():
        if frame[name].dtype.kind != "f":
            continue
        width = about.variable_storage_width.get(name, 8)
        if stored_as == "float":  # Stata's default, which holds only seven digits
            frame[name] = frame[name].astype("float32")
        elif kind in ("sas7bdat", "xpt") and 2 < width < 8:
            exact = frame[name].isna() | (frame[name].abs() <= 2 ** (8 * width - 11))
            frame[name] = frame[name].astype(object).where(exact, frame[name].map("{:.15e}".format))


def _declared_encoding(file: File, read_file: Callable[..., Any]) -> str | None:
    """The encoding that the file states, unless its own headings already contradict it."""
    if release := _STATA_RELEASE.match(file.content):
        return "utf-8" if int(release[1]) >= _FIRST_STATA_IN_UTF8 else None
    try:
        return read_file(metadataonly=True)[1].file_encoding
    except (pyreadstat.ReadstatError, UnicodeError):
        return None


def _text_columns(about: Any) -> list[str]:
    """The library reads Stata's long texts, which have no width, as UTF-8 whatever it is asked."""
    return [
        name
        for name, stored_as in about.readstat_variable_types.items()
        if stored_as == "string" and about.variable_storage_width.get(name)
    ]


def _texts(frame: pd.DataFrame, about: Any) -> Iterator[str]:
    """Every heading, label and cell that is text."""
    values = [*frame.columns, *about.column_labels]
    for labels in about.variable_value_labels.values():
        values += [*labels, *labels.values()]
    for name in _text_columns(about):
        values += frame[name].unique().tolist()
    return (value for value in values if isinstance(value, str))


def _table(frame: pd.DataFrame, about: Any, decoded: Callable[[Any], Any]) -> Table:
    table = from_frame(frame.rename(columns=decoded))
    table.labels = {
        decoded(name): {as_text(decoded(key)): str(decoded(label)) for key, label in labels.items()}
        for name, labels in about.variable_value_labels.items()
    }
    table.titles = dict(zip(table.columns, map(decoded, about.column_labels), strict=False))
    return table

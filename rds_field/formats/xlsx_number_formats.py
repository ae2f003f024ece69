"""The one thing in an xlsx workbook's styles that a value depends on: its number format.

The format says that 45292 is a date, or that 123 is shown as 00123. Fonts, colours and borders are
never parsed, so nothing odd in them can keep a workbook from being read.
"""

import re
from datetime import datetime
from typing import NamedTuple
from xml.etree.ElementTree import ParseError, fromstring

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel

from rds_field.formats.table import as_text
from rds_field.formats.text_encoding import utf8_with_stray_bytes

_FIRST_CUSTOM_FORMAT = 164  # those below are built into every spreadsheet program


class NumberFormat(NamedTuple):
    """How a number is shown. ``width`` is the number of digits that it is padded to with zeros."""

    is_date: bool = False
    is_duration: bool = False
    width: int = 0

    def show(self, number: float, first_day: datetime) -> str:
        """The number as text. Dates are stored as days since the workbook's ``first_day``."""
        if not self.is_date:
            text = as_text(number)
            return text.zfill(self.width) if text.isdecimal() else text
        try:
            return as_text(from_excel(number, first_day, timedelta=self.is_duration))
        except (OverflowError, ValueError):
            return "#VALUE!"


def number_formats(styles: bytes) -> dict[int, NumberFormat]:
    """The format of each style, by its number. A style whose format is not known is left out."""
    text = utf8_with_stray_bytes(styles)
    custom = {each.get("numFmtId"): each.get("formatCode") for each in _list_in(text, "numFmts")}
    formats = {}
    for style, attributes in enumerate(_list_in(text, "cellXfs")):
        key = attributes.get("numFmtId", "0")
        code = custom.get(key)
        if code is None and key.isdecimal() and int(key) < _FIRST_CUSTOM_FORMAT:
            code = BUILTIN_FORMATS.get(int(key), "General")
        if code is not None:
            width = 0 if code.strip("0") else len(code)
            formats[style] = NumberFormat(is_date_format(code), is_timedelta_format(code), width)
    return formats


def _list_in(styles: str, list_name: str) -> list[dict[str, str]]:
    """The attributes of each item of one list, or none if the list is broken.

    The list is cut out as text, since the XML around it may be broken too.
    """
    found = re.search(rf"<((?:\w+:)?{list_name})\b[^>]*(?<!/)>(.*?)</\1>", styles, re.S)
    if not found:
        return []
    without_prefixes = re.sub(r"(</?)\w+:", r"\1", found[2])
    try:
        items = fromstring(f"<list>{without_prefixes}</list>")
    except ParseError:
        return []
    # Some programs wrap a style in alternatives for different readers. The first is taken.
    return [next(each.iter("xf"), each).attrib for each in items]

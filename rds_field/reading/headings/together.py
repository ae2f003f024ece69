"""Columns that share a role: a numbered series, a date with its time of day, or copies."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np

from rds_field.formats.table import Table
from rds_field.reading.headings.meanings import SEVERAL, Roles, used_columns
from rds_field.reading.headings.usual import bare_heading
from rds_field.support.messages import FieldNote, quoted

_ALIKE = 0.8  # difflib's likeness. It allows one wrong sign in five
_COLUMNS_NAMED = 5  # in a warning


def settle(table: Table, role: str, names: list[str]) -> list[str] | None:
    """Which of the columns with a role's usual headings to use; None if that is in doubt.

    There is no doubt about one series, about copies of one column, or about a date and its time.
    """
    if role in SEVERAL:
        return names if len(set(map(series_of, names))) < 2 else None
    if all(np.array_equal(table.columns[name], table.columns[names[0]]) for name in names[1:]):
        return names[:1]
    return names if role == "time" and is_moment(table, names) else None


def series_of(heading: str) -> str:
    """What the headings of a series have in common.

    >>> series_of("Coupon 1"), series_of("coupon_12")
    ('coupon#', 'coupon#')
    """
    return re.sub(r"\d+", "#", bare_heading(heading))


def is_clock(cells: Sequence[str]) -> bool:
    """Whether a column holds times of day."""
    return all(re.match(r"\d\d?:\d\d|\D*$", cell) for cell in set(cells))


def is_moment(table: Table, names: list[str]) -> bool:
    """Whether these are a date and a time of day, which go together."""
    return sorted(is_clock(table.columns[name].tolist()) for name in names) == [False, True]


def near_misses(table: Table, roles: Roles) -> list[str]:
    """Warnings about unused columns that look like one more of a numbered series."""
    used = used_columns(roles)
    unused = [name for name in table.columns if name not in used]
    warnings = []
    for role in roles.keys() & SEVERAL:
        series = series_of(roles[role][0])
        if alike := [quoted(name) for name in unused if _nearly_of(series, name)]:
            warnings.append(FieldNote(f"unread_{role}", columns=", ".join(alike[:_COLUMNS_NAMED])))
    return sorted(warnings)


def _nearly_of(series: str, heading: str) -> bool:
    """Whether a numbered heading is that of the series, but for a slip.

    >>> _nearly_of("contact#", "contct_4"), _nearly_of("contact#", "contact_age_4")
    (True, False)
    """
    other = series_of(heading)
    if len(series) <= len("q#"):  # such a heading only numbers the questions
        return False
    if "#" not in other or abs(len(other) - len(series)) > 1:
        return False
    return SequenceMatcher(None, series, other).ratio() >= _ALIKE

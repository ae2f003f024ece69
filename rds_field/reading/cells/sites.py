"""Separate studies in one file, between which ids and coupons may repeat."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from rds_core.answers.words import EMPTY, pattern
from rds_core.support.arrays import Ints
from rds_field.formats.table import Texts, each
from rds_field.reading.cells.identifiers import loosely
from rds_field.reading.cells.numbers import blank

LIKE_SITE = pattern("like_site")
"""Found in the heading of a column that may hold sites."""
_YEAR = re.compile(r"(?<!\d)(199\d|20[0-4]\d)(?!\d)")


def site_names(cells: Texts) -> Texts:
    """Each row's site, spelled one way; "" where it is missing.

    >>> site_names(np.array(["North", "NORTH", "South"], object)).tolist()
    ['North', 'North', 'South']
    """
    first: dict[str, str] = {}
    return each(lambda cell: first.setdefault(loosely(cell), cell), blank(cells, EMPTY))


def rows_by_site(sites: Texts) -> dict[str, Ints]:
    """The positions of each site's rows."""
    number, names = pd.factorize(sites)
    return {name: np.flatnonzero(number == k) for k, name in enumerate(names)}


def place_columns(roles: Mapping[str, list[str]]) -> list[str]:
    """The columns that tell the file's surveys apart: that of the sites, and that of the rounds."""
    return [name for role in ("site", "round") for name in roles.get(role, ())]


def sites_of(columns: Mapping[str, Texts], roles: Mapping[str, list[str]]) -> Texts:
    """Each row's survey, such as "North" or "North/2026". It is "" if the file holds only one.

    In reading a file, each round of a site counts as a site of its own.
    """
    parts = [site_names(columns[name]) for name in place_columns(roles)]
    if len(parts) == 2:
        return np.where((parts[0] == "") | (parts[1] == ""), "", parts[0] + "/" + parts[1])
    return parts[0] if parts else np.full(len(next(iter(columns.values()))), "", object)


def year_in(name: str) -> int | None:
    """The first year in the name of a site or a round."""
    return int(found[0]) if (found := _YEAR.search(name)) else None


def looks_like_rounds(heading: str, values: Collection[str], years_apart: bool = False) -> bool:
    """Whether a column's heading or values speak of rounds, or its values are of different years.

    That shows in their names, or else in their interviews, which are then ``years_apart``.

    >>> looks_like_rounds("survey", ["North 2023", "North 2026"]), looks_like_rounds("town", "AB")
    (True, False)
    """
    like_round = pattern("like_round")
    if like_round.search(heading) or all(map(like_round.search, values)):
        return True
    years = list(map(year_in, values))
    named_by_years = all(years) and len(set(years)) > 1
    if not (years_apart or named_by_years):
        return False
    # Each town may be surveyed in a year of its own. Its rounds differ in nothing but a number.
    number = _YEAR if all(years) else re.compile(r"\d+")
    names = {number.sub("", value) for value in values}
    return len(names) < len(values) or not LIKE_SITE.search(heading)


def at_site(cells: Texts, sites: Texts) -> Texts:
    """Ids or coupons with their site in front, so that they cannot match those of another."""
    return np.where(cells == "", "", sites + "\x1f" + cells) if sites.any() else cells

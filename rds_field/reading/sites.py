"""Separate studies in one file, between which ids and coupons may repeat."""

import numpy as np
import pandas as pd

from rds_core.compiled import Ints
from rds_core.words import EMPTY, pattern
from rds_field.formats.table import Table, Texts, each
from rds_field.reading.identifiers import loosely
from rds_field.reading.numbers import blank

LIKE_SITE = pattern("like_site")
"""Found in the heading of a column that may hold sites."""


def site_names(cells: Texts) -> Texts:
    """Each row's site, spelled one way; "" where it is missing."""
    first: dict[str, str] = {}
    return each(lambda cell: first.setdefault(loosely(cell), cell), blank(cells, EMPTY))


def rows_by_site(sites: Texts) -> dict[str, Ints]:
    """The positions of each site's rows."""
    number, names = pd.factorize(sites)
    return {name: np.flatnonzero(number == k) for k, name in enumerate(names)}


def sites_of(table: Table, column: list[str] | None) -> Texts:
    """Each row's site, which is "" for all in a survey of one site."""
    return site_names(table.columns[column[0]]) if column else np.full(len(table.rows), "", object)


def at_site(cells: Texts, sites: Texts) -> Texts:
    """Ids or coupons with their site in front, so that they cannot match those of another."""
    return np.where(cells == "", "", sites + "\x1f" + cells) if sites.any() else cells

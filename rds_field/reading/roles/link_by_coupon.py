"""Finding the columns of coupons, by what they hold.

One column has the coupon that each respondent *brought*. Either other rows *issued* it, in a family
of columns such as "coupon A" to "coupon C", or it spells its own chain, as 1, 12 and 121 do.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from rds_core.survey import MISSING
from rds_field.reading.cells.sites import rows_by_site
from rds_field.reading.recruitment.chains import spelled_chain
from rds_field.reading.recruitment.seeds import NOBODY
from rds_field.reading.roles.link_by_id import LEAST_SHARE_WITH_OWN_ID
from rds_field.reading.roles.link_index import IndexedColumn, Overlap, ValueIndex
from rds_field.reading.roles.link_trees import (
    FEWEST_ROWS_FOR_CHANCE,
    LEAST_SHARE_RECRUITED,
    Link,
    gives_trees,
)

_LEAST_SHARE_FROM_ONE_COLUMN = 0.1  # low, since the coupons brought come from several columns
_MOST_COLUMNS_TO_START_FROM = 16  # more than a study gives coupons; it only bounds the time
_MOST_COLUMNS_TO_ADD = 32
_FEWEST_ROWS_FOR_A_CHAIN = 10  # without a heading; a few values can extend each other by accident
_ROWS_TO_COMPARE = 200
_MOST_DIGITS = 300  # a float overflows a little beyond this
# Each of these limits is explained in the function that uses it.
_LEAST_SHARE_UNIQUE = 0.8
_LEAST_SHARE_UNIQUE_IF_BY_CHANCE = 0.97
_MOST_SHARE_ISSUED_TWICE = 0.1
_LOG_OF_TWICE = 0.3
_LOG_SPREAD_OF_ONE_ROW = 1.5


def links_by_coupon(
    index: ValueIndex, brought: Sequence[str] | None, issued: Sequence[str]
) -> Iterator[Link]:
    """The links between these columns of coupons. None stands for any column."""
    brought_columns = list(_could_be_brought(index, brought))
    issuers = [each for each in index.columns if each.name in issued and _seldom_repeats(each)]
    overlaps: dict[str, list[Overlap]] = {}
    for overlap in index.overlaps(brought_columns, issuers, _LEAST_SHARE_FROM_ONE_COLUMN):
        overlaps.setdefault(overlap.column.name, []).append(overlap)
    for starts in overlaps.values():
        yield from _links_of_one_column(index, starts, issuers, is_named=bool(brought))


def _could_be_brought(index: ValueIndex, names: Sequence[str] | None) -> Iterator[IndexedColumn]:
    """The columns in which most rows have a value of their own. Seeds may have none."""
    for column in index.whole_cells(names, LEAST_SHARE_RECRUITED):
        if _seldom_repeats(column) and column.distinct > index.size / 2:
            yield column


def _links_of_one_column(
    index: ValueIndex, starts: list[Overlap], issuers: list[IndexedColumn], is_named: bool
) -> Iterator[Link]:
    """Grow a family from each column that holds some of the coupons brought, the surest first."""
    brought = starts[0].column
    others = _most_redeemed_first(index, brought, issuers)
    surest_first = sorted(starts, key=lambda start: start.by_chance)
    tried: list[IndexedColumn] = []
    for _, start, by_chance in surest_first[:_MOST_COLUMNS_TO_START_FROM]:
        if start in tried:
            continue
        family = _grow_family(index, [start], others)
        tried += family
        if by_chance and not is_named and not _are_unique_beyond_chance(index, [brought, *family]):
            continue
        recruiter = index.look_up(brought, family)
        if gives_trees(recruiter, by_chance=by_chance, is_named=is_named):
            roles = {"coupon": [brought.name], "issued": _in_file_order(index, _names(family))}
            no_slips = np.zeros(index.size, bool)
            yield Link(roles, recruiter, no_slips, by_chance and _is_serial(brought, index.size))


def _is_serial(column: IndexedColumn, rows: int) -> bool:
    """Whether a column numbers all rows. Such numbers are among any coupons numbered in turn."""
    return column.density == 1 and column.distinct == rows


def _are_unique_beyond_chance(index: ValueIndex, columns: list[IndexedColumn]) -> bool:
    """Whether small numbers are coupons. Answers match by chance too, but more of them repeat."""
    return index.size >= FEWEST_ROWS_FOR_CHANCE and all(
        _seldom_repeats(column, _LEAST_SHARE_UNIQUE_IF_BY_CHANCE) for column in columns
    )


def more_issued(index: ValueIndex, brought: str, issued: Sequence[str]) -> list[str]:
    """These columns of coupons handed out, and any others that plainly belong with them.

    For example, "extra" follows "coupon1" and "coupon2". It is added only if no loop comes of it.
    """
    names = set(issued)
    family = [column for column in index.columns if column.name in issued]
    brought_columns = index.whole_cells([brought], 0)
    if family and brought_columns:
        issuers = list(filter(_seldom_repeats, index.columns))
        others = _most_redeemed_first(index, brought_columns[0], issuers)
        grown = _grow_family(index, family, others)
        if gives_trees(index.look_up(brought_columns[0], grown), by_chance=True, is_named=True):
            names |= _names(grown)
    return _in_file_order(index, names)


def links_by_chain(index: ValueIndex, names: Sequence[str] | None) -> Iterator[Link]:
    """Those of these columns whose values extend each other. None stands for any column."""
    if names is None and index.size < _FEWEST_ROWS_FOR_A_CHAIN:
        return
    for column in index.whole_cells(names, LEAST_SHARE_WITH_OWN_ID):
        if column.distinct >= LEAST_SHARE_WITH_OWN_ID * index.size:
            link = _read_as_chain(index, column.name)
            if gives_trees(link.recruiter, by_chance=False, is_named=bool(names)):
                yield link


def _read_as_chain(index: ValueIndex, name: str) -> Link:
    """Each site is read by itself, since each may have its own seed 1."""
    recruiter = np.full(index.size, MISSING)
    slips = np.zeros(index.size, bool)
    for rows in rows_by_site(index.sites).values():
        if chain := spelled_chain(index.table.columns[name][rows]):
            recruiter[rows] = np.where(chain[0] == MISSING, MISSING, rows[chain[0]])
            slips[rows] = chain[1]
    return Link({"coupon": [name]}, recruiter, slips)


def _most_redeemed_first(
    index: ValueIndex, brought: IndexedColumn, issuers: list[IndexedColumn]
) -> list[IndexedColumn]:
    """The columns with coupons that other rows brought, those with the most first.

    A coupon that the same row brought counts against a column, which may be a copy of that one.
    """
    scores = []
    with index.rows_of_values([brought]) as row_of:
        for issuer in issuers:
            bringer = row_of[issuer.values]
            by_same_row = (bringer == issuer.rows).sum()
            by_other_rows = (bringer != MISSING).sum() - by_same_row
            scores.append(by_other_rows - by_same_row)
    best = np.argsort(scores, kind="stable")[::-1][:_MOST_COLUMNS_TO_ADD]
    return [issuers[position] for position in best if scores[position] > 0]


def _grow_family(
    index: ValueIndex, start: list[IndexedColumn], others: list[IndexedColumn]
) -> list[IndexedColumn]:
    """Add each column that hands out other coupons than the family does, but of the same kind.

    A coupon is handed out once, so a column that shares more than slips explain, a tenth of its
    values, is something else. "Coupons that came back" would be one.
    """
    family = list(start)
    for column in others:
        if column.name in _names(family):
            continue
        with index.rows_of_values(family) as row_of:
            shared = (row_of[pd.unique(column.values)] != MISSING).sum()
        if shared <= _MOST_SHARE_ISSUED_TWICE * column.distinct and _are_alike(column, family[0]):
            family.append(column)
    return family


def _names(columns: list[IndexedColumn]) -> set[str]:
    return {column.name for column in columns}


def _in_file_order(index: ValueIndex, names: set[str]) -> list[str]:
    return [name for name in index.table.columns if name in names]


def _seldom_repeats(column: IndexedColumn, least_share: float = _LEAST_SHARE_UNIQUE) -> bool:
    """Whether most values occur once, as coupons do. The usual limit leaves room for reused ones.

    The commonest value counts only once, since it may stand for no coupon, as 0 or 999 often does.
    """
    commonest = np.unique(column.values, return_counts=True)[1].max()
    return bool(column.distinct >= least_share * (len(column.values) - commonest + 1))


def _are_alike(column: IndexedColumn, other: IndexedColumn) -> bool:
    """Whether one respondent's values in two columns mostly look like coupons of one series."""
    _, here, there = np.intersect1d(column.rows, other.rows, return_indices=True)
    texts = column.texts[here[:_ROWS_TO_COMPARE]], other.texts[there[:_ROWS_TO_COMPARE]]
    pairs = [pair for pair in zip(*texts, strict=True) if NOBODY.isdisjoint(pair)]
    if pairs and all(first.isdecimal() and second.isdecimal() for first, second in pairs):
        return _are_of_one_size(pairs)
    return sum(_are_of_one_form(*pair) for pair in pairs) >= len(pairs) / 2


def _are_of_one_size(pairs: list[tuple[str, str]]) -> bool:
    """Whether the numbers of a pair are typically within a factor of two: not 1042 and an age.

    Coupons may be drawn at random, and a few pairs then differ more. So the limit is wider for few
    pairs, and narrows with the root of their number, as the error of a median does.
    """
    logs = np.log10([[float(text[:_MOST_DIGITS]) for text in pair] for pair in pairs])
    typical_difference = abs(np.median(logs[:, 0] - logs[:, 1]))
    return bool(typical_difference < _LOG_OF_TWICE + _LOG_SPREAD_OF_ONE_ROW / len(pairs) ** 0.5)


def _are_of_one_form(first: str, second: str) -> bool:
    """Whether two texts are equally long, or differ only in their numbers, as C9 and C10 do."""
    return len(first) == len(second) or re.sub(r"\d+", "#", first) == re.sub(r"\d+", "#", second)

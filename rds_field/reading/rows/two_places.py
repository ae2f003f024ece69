"""One question in two columns, as when the form got a new version during the survey.

Each row then has its answer in one of the two. The user joins them by naming both, as in
``degree_column="degree,degree_001"``. They are never joined unasked.
"""

from dataclasses import replace

import numpy as np

from rds_core.answers.words import EMPTY, pattern
from rds_field.formats.table import Table
from rds_field.reading.cells.numbers import blank
from rds_field.reading.headings.meanings import SEVERAL
from rds_field.reading.headings.named import find_columns, named_by_user
from rds_field.reading.headings.usual import bare_heading, last_part
from rds_field.reading.options import Options
from rds_field.support.messages import FieldNote, listed


def with_joined_columns(table: Table, options: Options) -> Table:
    """Join the columns that the user names for one role, if no row has two different answers.

    The joined column is named "degree,degree_001", so that this name gives it again.
    """
    for role, given in named_by_user(options).items():
        if role in SEVERAL or (isinstance(given, str) and "," not in given):
            continue
        names = find_columns(table, given)
        if len(names) < 2:
            continue
        parts = np.array([blank(table.columns[name], EMPTY) for name in names])
        first_filled = (parts != "").argmax(axis=0)
        joined = parts[first_filled, np.arange(len(table.rows))]
        if ((parts == "") | (parts == joined)).all():
            columns = {name: cells for name, cells in table.columns.items() if name not in names}
            table = replace(table, columns=columns | {",".join(names): joined})
            table.notes.append(FieldNote("columns_joined", columns=listed(names)))
    return table


def versions_among(table: Table, names: list[str]) -> list[list[str]]:
    """The sets of these columns that have versions of one heading, and fill each other's gaps."""
    by_stem: dict[str, list[str]] = {}
    for name in names:
        by_stem.setdefault(_stem(name), []).append(name)
    return [same for same in by_stem.values() if len(same) > 1 and _fill_each_other(table, same)]


def _fill_each_other(table: Table, names: list[str]) -> bool:
    """Each has answers, no row has two, and most have one. Rare ticks of a list are not so."""
    filled = np.array([blank(table.columns[name], EMPTY) != "" for name in names])
    answers = filled.sum(axis=0)
    return bool(filled.any(axis=1).all() and answers.max() == 1 and answers.mean() > 0.5)


def _stem(heading: str) -> str:
    """Without its group and its version.

    >>> _stem("net_v2/degree_001"), _stem("Degree (new)"), _stem("q12")
    ('degree', 'degree', 'q12')
    """
    unversioned = pattern("version").sub("", heading)
    return bare_heading(last_part(unversioned))

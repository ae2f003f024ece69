"""The groups that stand beside a hidden one: with it, they add up to everybody.

A report gives less of these (``report/subtraction.py``). Each row carries its own mark, so that it
keeps it when a user renames things in the table, or cuts the hidden rows out.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rds_field.study.rows import Row


def with_neighbours_marked(rows: Sequence[Row], decided: Sequence[Row]) -> list[Row]:
    """``rows``, with ``beside_hidden`` set by the groups that are hidden among the ``decided``."""
    sites_with_a_gap: dict[object, set[str | None]] = defaultdict(set)
    for row in decided:
        # Where a pooled row leaves sites out, that of the other sites takes its place.
        if row.by and None in row.hidden and not row.without:
            sites_with_a_gap[_family(row)].add(row.site)

    def is_beside_a_gap(row: Row) -> bool:
        sites = sites_with_a_gap[_family(row)]
        return row.site in sites if row.site else bool(sites - set(row.without))

    return [replace(row, beside_hidden=is_beside_a_gap(row)) for row in rows]


def _family(row: Row) -> tuple[object, ...]:
    """What the rows that add up have in common. A cascade's steps are one family."""
    columns = [*(column for column, _ in row.base), row.outcome]
    subject = columns[-row.step] if row.step else (row.outcome, row.base)
    return subject, row.round, row.by, row.method

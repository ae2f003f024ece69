"""One row a respondent: without further heading rows, and with each person's visits joined."""

from dataclasses import replace

from rds_field.formats.table import Table
from rds_field.reading.options import Options
from rds_field.reading.rows.heading_rows import without_heading_rows
from rds_field.reading.rows.left_out import leave_out
from rds_field.reading.rows.two_places import with_joined_columns
from rds_field.reading.rows.visits import join_visits


def respondents(table: Table, options: Options) -> Table:
    """A copy of the table with one row a respondent. The original can be read again, unchanged."""
    table = replace(
        table,
        columns=dict(table.columns),
        labels=dict(table.labels),
        unreadable=dict(table.unreadable),
        notes=[*table.notes],
        warnings=[*table.warnings],
    )
    table = without_heading_rows(table)
    table = with_joined_columns(table, options)
    table = join_visits(table, options)
    return leave_out(table, options.leave_out)

"""The names of this folder, in one place."""

# ruff: noqa: F401
from rds_field.reading.headings.meanings import (
    MEANINGS,
    NEVER_GUESSED,
    OPTIONAL,
    SEVERAL,
    Roles,
    argument_name,
    used_columns,
)
from rds_field.reading.headings.named import chosen_columns, find_columns, named_by_user, wanted
from rds_field.reading.headings.together import is_clock, is_moment, near_misses, series_of, settle
from rds_field.reading.headings.usual import (
    LONGEST_HEADING,
    bare_heading,
    grouped_role,
    headed,
    hints_at,
    is_headed,
    last_part,
    usual_role,
)
from rds_field.reading.headings.wording import as_options, describe, where, which

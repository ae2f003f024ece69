"""The largest files that are read. Anything past these is refused before it fills the memory."""

from rds_core.support.errors import InputError

MOST_ROWS = 1_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 30_000_000
MOST_BYTES = 250_000_000


def check_shape(rows: int, columns: int = 1) -> None:
    """Raise if a table of this shape is too large."""
    for count, limit, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"The table has more than {limit:,} {what}, which is the most that can be read. "
                "Save a copy with only the survey's own rows and the columns that you need."
            )


def check_bytes(size: int, packed: int = 0) -> None:
    """Raise if a file of this size, once unpacked, is too large.

    A workbook's XML is some ten times its ``packed`` size, so a large one is allowed more.
    """
    if size > (most := min(max(15 * packed, MOST_BYTES), 4 * MOST_BYTES)):
        raise InputError(
            f"The file holds more than {most / 1e6:,.0f} MB once unpacked, which is the "
            "most that can be read. Save a copy with only the columns that you need."
        )

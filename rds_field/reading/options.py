"""What a user says about how to read a survey. The commands import this, so it needs no NumPy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rds_field.formats.load import Source

Names = str | Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of ``read_survey``, which describes them."""

    hash_size: float | None = None
    id_column: str | None = None
    recruiter_column: str | None = None
    coupon_column: str | None = None
    issued_columns: Names | None = None
    degree_column: str | None = None
    code_column: str | None = None
    contact_columns: Names | None = None
    recruiter_code_column: str | None = None
    time_column: Names | None = None
    contacts_table: Source | None = None
    contacts_include: str | None = None
    missing: str | float | Sequence[str | float] | None = None
    leave_out: Names | None = None
    date_order: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    site: str | None = None

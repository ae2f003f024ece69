"""What a user says about how to read a survey. The commands import this, so it needs no NumPy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rds_field.support.option_kinds import (
    COLUMN,
    COLUMNS,
    NUMBER,
    SHEET,
    TEXT,
    TEXTS,
    choice,
    setting,
)

if TYPE_CHECKING:
    from rds_field.formats.load import Source

Names = str | Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of ``read_survey``, and the section [reading] of a study file."""

    id_column: str | None = setting(COLUMN, "Respondent's id", "Each respondent's own id.")
    recruiter_column: str | None = setting(
        COLUMN, "Recruiter's id", "Who recruited them. Or give the coupons. none: a random sample."
    )
    degree_column: str | None = setting(COLUMN, "Degree", "How many people they know.")
    time_column: Names | None = setting(
        COLUMN, "Date or order of interview", "When they were interviewed, or none."
    )
    coupon_column: str | None = setting(COLUMN, "Coupon brought", "The coupon that they brought.")
    code_column: str | None = setting(
        COLUMN, "Own code", "Their own anonymous code, if you collected it."
    )
    recruiter_code_column: str | None = setting(
        COLUMN, "Recruiter's code", "The recruiter's code, as the recruit gave it."
    )
    issued_columns: Names | None = setting(
        COLUMNS, "Coupons handed out", "The coupons that they were given to hand out."
    )
    contact_columns: Names | None = setting(
        COLUMNS, "Contacts' codes", "The codes of the people whom they know."
    )
    outsiders_column: str | None = setting(
        COLUMN, "Number of outsiders", "How many of the listed contacts could not take part."
    )
    hash_size: float | None = setting(
        NUMBER,
        "Number of possible codes",
        "If it is not given, it is estimated. inf: codes identify people.",
    )
    site: str | None = setting(COLUMN, "Site", "Tells separate places in one file apart.")
    round: str | None = setting(
        COLUMN, "Round", "Tells surveys of the same people at different times apart."
    )
    missing: str | float | Sequence[str | float] | None = setting(
        TEXTS, "No answer", "Values that mean no answer: age=99, or 999 for a degree or a code."
    )
    leave_out: Names | None = setting(
        TEXTS, "Rows to leave out", "Rows that are no respondent's: eligible=no, or rows=26,27."
    )
    date_order: str | None = setting(
        choice("date_order", ("dmy", "mdy", "ymd")),
        "Order in dates",
        "That of day, month and year, for dates such as 01/02/24.",
    )
    contacts_table: Source | None = setting(
        TEXT, "Table of contacts", "A second file, or a sheet, with one row a contact."
    )
    contacts_include: str | None = setting(
        choice("contacts_include", ("recruiter", "recruits", "both", "neither")),
        "Whom the contact lists include",
        "Whether they name the recruiter and the recruits. It is usually found from the data.",
    )
    sheet: str | None = setting(
        SHEET, "Sheet", "The sheet of a workbook, or the data frame of an R file."
    )
    encoding: str | None = setting(
        TEXT, "Text encoding", "That of a text file, such as cp1251, if letters look wrong."
    )

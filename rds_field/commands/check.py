"""``rds-core check``."""

from typing import Annotated

from typer import Option

from rds_core.display import text_summary
from rds_core.errors import InputError
from rds_field.commands import reading
from rds_field.commands.options import Json, print_json


def check(
    file: reading.File,
    as_json: Json = False,
    every: Annotated[
        bool, Option("--all", help="List every problem, and not one line for each kind.")
    ] = False,
    hash_size: reading.HashSize = None,
    id_column: reading.IdColumn = None,
    recruiter_column: reading.RecruiterColumn = None,
    coupon_column: reading.CouponColumn = None,
    issued_columns: reading.IssuedColumns = None,
    degree_column: reading.DegreeColumn = None,
    code_column: reading.CodeColumn = None,
    contact_columns: reading.ContactColumns = None,
    recruiter_code_column: reading.RecruiterCodeColumn = None,
    time_column: reading.TimeColumn = None,
    contacts_table: reading.ContactsTable = None,
    contacts_include: reading.ContactsInclude = None,
    missing: reading.Missing = None,
    date_order: reading.DateOrder = None,
    sheet: reading.Sheet = None,
    encoding: reading.Encoding = None,
    site: reading.Site = None,
) -> None:
    """Describe a survey and list its problems by row."""
    from rds_field.survey_file import check_survey

    result = check_survey(file, **reading.reading_options(locals()))
    if as_json:
        print_json(result.to_dict())
    else:
        print(text_summary(*result._summary(every)))
    if not result.usable:
        raise InputError("Nothing can be estimated until these errors are fixed.")

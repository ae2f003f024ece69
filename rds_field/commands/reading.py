"""The FILE argument and the reading options of every command that takes a survey."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from rds_core.errors import InputError
from rds_field.commands.options import number_with_commas
from rds_field.formats.known import NAMES
from rds_field.pasted_path import pasted_path


def _column(what: str) -> Any:
    return Option(metavar="NAME", help=f"Column of {what}.")


def _columns(what: str) -> Any:
    return Option(metavar="NAMES", help=f"Columns of {what}.")


File = Annotated[Path, Argument(metavar="FILE", help=f"The survey: {NAMES}.")]
HashSize = Annotated[
    float | None,
    Option(
        metavar="H",
        parser=number_with_commas,
        help="Number of equally likely codes; inf if codes identify people.",
    ),
]
IdColumn = Annotated[str | None, _column("the respondent's id")]
RecruiterColumn = Annotated[str | None, _column("the recruiter's id")]
CouponColumn = Annotated[str | None, _column("the coupon that the respondent brought")]
IssuedColumns = Annotated[list[str] | None, _columns('the coupons handed out: a,b,c or "out*"')]
DegreeColumn = Annotated[str | None, _column("how many people the respondent knows")]
CodeColumn = Annotated[str | None, _column("the respondent's own code")]
ContactColumns = Annotated[list[str] | None, _columns('the contacts\' codes: a,b,c or "pal*"')]
RecruiterCodeColumn = Annotated[str | None, _column("the recruiter's code, as the recruit gave it")]
TimeColumn = Annotated[str | None, _column("the date, time or order of interview, or none")]
ContactsTable = Annotated[
    str | None, Option(metavar="FILE", help="A second file, or a sheet, with one row a contact.")
]
ContactsInclude = Annotated[
    str | None,
    Option(metavar="WHOM", help="Whom the lists name: recruiter, recruits, both or neither."),
]
Missing = Annotated[
    list[str] | None,
    Option(metavar="VALUE", help="A degree or code that means no answer; or COLUMN=VALUE."),
]
DateOrder = Annotated[
    str | None, Option(metavar="ORDER", help="dmy, mdy or ymd, for dates such as 01/02/24.")
]
Sheet = Annotated[
    str | None,
    Option(metavar="NAME", help="The sheet of a workbook, or the data frame of an R file."),
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The encoding of a text file, such as cp1251.")
]
Site = Annotated[
    str | None,
    Option(metavar="COLUMN", help="Column that tells separate studies in one file apart."),
]


def reading_options(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of a command's arguments that are for ``read_survey``.

    Raises if a file that the command is to write is one that it reads.
    """
    from inspect import signature

    from rds_field.survey_file import read_survey

    sources = (arguments["file"], arguments["contacts_table"])
    read = [path for name in sources if name and (path := pasted_path(name)).is_file()]
    for name, path in arguments.items():
        written = name != "file" and isinstance(path, Path)
        if written and path.is_file() and any(map(path.samefile, read)):
            raise InputError(
                f"--{name} names a file being read. Choose another, so that it is not lost."
            )
    return {name: arguments[name] for name in list(signature(read_survey).parameters)[1:]}

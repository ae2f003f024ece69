"""The FILE argument and the reading options of every command that takes a survey."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from rds_core.errors import InputError
from rds_field.commands.options import number_with_commas
from rds_field.formats.known import NAMES
from rds_field.pasted_path import pasted_path
from rds_field.reading.options import Options


def _one(metavar: str, text: str) -> Any:
    return Annotated[str | None, Option(metavar=metavar, help=text)]


def _several(metavar: str, text: str) -> Any:
    return Annotated[list[str] | None, Option(metavar=metavar, help=text)]


def _column(what: str) -> Any:
    return _one("NAME", f"Column of {what}.")


File = Annotated[Path, Argument(metavar="FILE", help=f"The survey: {NAMES}.")]

_FLAGS = {
    "hash_size": Annotated[
        float | None,
        Option(
            metavar="H",
            parser=number_with_commas,
            help="Number of equally likely codes; inf if codes identify people.",
        ),
    ],
    "id_column": _column("the respondent's id"),
    "recruiter_column": _column("the recruiter's id; none for a uniform random sample"),
    "coupon_column": _column("the coupon that the respondent brought"),
    "issued_columns": _several("NAMES", 'Columns of the coupons handed out: a,b,c or "out*".'),
    "degree_column": _column("how many people the respondent knows"),
    "code_column": _column("the respondent's own code"),
    "contact_columns": _several("NAMES", 'Columns of the contacts\' codes: a,b,c or "pal*".'),
    "recruiter_code_column": _column("the recruiter's code, as the recruit gave it"),
    "time_column": _column("the date, time or order of interview, or none"),
    "contacts_table": _one("FILE", "A second file, or a sheet, with one row a contact."),
    "contacts_include": _one("WHOM", "Whom the lists name: recruiter, recruits, both or neither."),
    "missing": _several("VALUE", "A degree or code that means no answer; or COLUMN=VALUE."),
    "leave_out": _several(
        "ROWS", "Rows to leave out: eligible=no, or rows=26,27. May be repeated."
    ),
    "date_order": _one("ORDER", "dmy, mdy or ymd, for dates such as 01/02/24."),
    "sheet": _one("NAME", "The sheet of a workbook, or the data frame of an R file."),
    "encoding": _one("NAME", "The encoding of a text file, such as cp1251."),
    "site": _one("COLUMN", "Column that tells separate studies in one file apart."),
}


def reads_a_survey(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading flags. It receives them together, as its argument ``reading``."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        reading = Options(**{name: arguments.pop(name) for name in _FLAGS})
        _protect_sources(arguments, reading)
        command(**arguments, reading=reading)

    # Typer makes its flags from the signature.
    own = [each for each in signature(command).parameters.values() if each.name != "reading"]
    flags = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in _FLAGS.items()
    ]
    vars(run)["__signature__"] = Signature([*own, *flags])
    return run


def _protect_sources(arguments: dict[str, Any], reading: Options) -> None:
    """Raise if a file that the command is to write is one that it reads."""
    sources = (arguments["file"], reading.contacts_table)
    read = [path for name in sources if name and (path := pasted_path(str(name))).is_file()]
    for name, path in arguments.items():
        written = name != "file" and isinstance(path, Path)
        if written and path.is_file() and any(map(path.samefile, read)):
            raise InputError(
                f"--{name} names a file being read. Choose another, so that it is not lost."
            )

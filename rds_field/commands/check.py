"""``rds-core check``."""

from typing import Annotated

from typer import Option

from rds_core.display import text_summary
from rds_core.errors import InputError
from rds_field.commands.options import Json, print_json
from rds_field.commands.reading import File, reads_a_survey
from rds_field.reading.options import Options


@reads_a_survey
def check(
    file: File,
    as_json: Json = False,
    every: Annotated[
        bool, Option("--all", help="List every problem, and not one line for each kind.")
    ] = False,
    *,
    reading: Options,
) -> None:
    """Describe a survey and list its problems by row."""
    from rds_field.survey_file import check_survey

    result = check_survey(file, **vars(reading))
    if as_json:
        print_json(result.to_dict())
    else:
        print(text_summary(*result._summary(every)))
    if not result.usable:
        raise InputError("Nothing can be estimated until these errors are fixed.")

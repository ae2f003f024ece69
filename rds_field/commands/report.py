"""``rds-core report``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rds_field.commands.options import Json, print_json


def report(
    study: Annotated[
        Path, Argument(metavar="STUDY.toml", help="The study file. `check --save` writes a draft.")
    ],
    out: Annotated[
        Path | None,
        Option(
            metavar="FOLDER",
            help="Where to write the report and the table. By default a folder in output, with the "
            "study file's name; with --json, nowhere.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Run a study file, and write its report."""
    from rds_field.support import settings
    from rds_field.whole_study import analyse_study

    result = analyse_study(study)
    if as_json:
        if out:
            result.save(out)
        print_json(result.to_dict())
        return
    page, *for_the_team = result.save(out or settings.output_folder() / study.stem)
    print(result, "", f"The report is in {page}", sep="\n")
    if for_the_team:
        names = ", ".join(path.name for path in for_the_team)
        print(f"Beside it, for your team and not for publishing: {names}")

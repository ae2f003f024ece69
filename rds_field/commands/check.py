"""``rds-core check``."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from rds_core.support.display import text_summary
from rds_core.support.errors import InputError
from rds_field.commands.flags import File, Flags, from_flags, study_of, with_flags
from rds_field.commands.options import Json, given, print_json
from rds_field.reading.options import Options
from rds_field.study_file.record import Study


@with_flags()
def check(
    file: File,
    as_json: Json = False,
    every: Annotated[
        bool, Option("--all", help="List every problem, and not one line for each kind.")
    ] = False,
    save: Annotated[
        Path | None,
        Option(metavar="FILE.toml", help="Write how the file was read, as a study file to add to."),
    ] = None,
    *,
    flags: Flags,
) -> None:
    """Describe a survey, list its problems by row, and show what its other columns hold."""
    from rds_field.survey_file import check_survey

    study = _study(file, flags)
    if save:
        from rds_field.study_file.draft import save_draft
        from rds_field.study_file.write import check_new_study_file

        check_new_study_file(save)
    result = check_survey(str(study.file), **vars(study.reading))
    if save:
        save_draft(study, result, save)
    if as_json:
        print_json(result.to_dict())
    else:
        summary = text_summary(*result._summary(every))
        print(summary, *result._further_parts(text_summary), sep="\n\n")
        if save:
            print(f'\nThe study file is in {save}. Add to it, and run: rds-core report "{save}"')
    if not result.usable:
        raise InputError("Nothing can be estimated until these errors are fixed.")


def _study(file: Path, flags: Flags) -> Study:
    """The file may be a study file, to which the flags then add."""
    if file.suffix.lower() != ".toml":
        return study_of(file, flags)
    from rds_field.study_file.paths import located
    from rds_field.study_file.read import read_study

    study = located(read_study(file))
    return replace(
        study, reading=replace(study.reading, **given(**vars(from_flags(Options, flags))))
    )

"""``rds-core prevalence``"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from rds_core.support.errors import InputError
from rds_field.commands.flags import (
    File,
    Flags,
    Save,
    flag,
    from_flags,
    some_settings,
    study_of,
    with_flags,
)
from rds_field.commands.options import Json, Report, print_json
from rds_field.study_file.record import (
    NO_POPULATION,
    Asked,
    PrevalenceOptions,
    SizeOptions,
    Study,
    asked_alike,
)
from rds_field.support.option_kinds import COLUMNS, settings_of

# Every outcome has the same base and the same groups here, so --outcome may be repeated.
_ASKED = [x._replace(kind=COLUMNS) if x.name == "column" else x for x in settings_of(Asked)]
# --method and --bootstrap are those of the shares.
_OF_THE_SIZE = [x for x in settings_of(SizeOptions) if x.name not in ("method", "bootstrap")]


@with_flags(
    *_ASKED,
    *settings_of(PrevalenceOptions),
    *_OF_THE_SIZE,
    *some_settings(Study, "title", "who", "seed", "labels"),
)
def prevalence(
    file: File,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the table, as CSV or xlsx.")
    ] = None,
    weights: Annotated[
        Path | None,
        Option(metavar="FILE", help="Also write each respondent's weight, as CSV or xlsx."),
    ] = None,
    as_json: Json = False,
    report: Report = None,
    save: Save = None,
    *,
    flags: Flags,
) -> None:
    """Estimate the share of the population at each level of an outcome, or its mean."""
    from rds_field.commands.written import check_files, print_where, write_files
    from rds_field.formats.write import check_destination, write_table
    from rds_field.study.output import run_as_dict, run_as_text
    from rds_field.study.run import run_study

    study = _study(file, flags)
    check_files(study, {"--out": out, "--weights": weights, "--report": report, "--save": save})
    for path in filter(None, (out, weights)):
        check_destination(path)
    if out and weights and out.resolve() == weights.resolve():
        raise InputError("--out and --weights name the same file. Give each its own.")
    run = run_study(study, for_a_report=bool(report or save))
    assert run.prevalence is not None
    if out:
        write_table(run.prevalence.table_to_save, out)
    if weights:
        write_table(run.prevalence.weights, weights)
    write_files(run, report, save)
    if as_json:
        print_json(run_as_dict(run))
    else:
        print(run_as_text(run))
        files = {
            "table is": out,
            "weights are": weights,
            "study file is": save,
            "report is": report,
        }
        print_where(files)
        if report and not run.survey.labels:
            print('To name columns and answers in it, add --label "hiv=1: positive" or the like.')
    run.raise_any_errors()  # the other rows have been given


def _study(file: Path, flags: Flags) -> Study:
    """Here a size is estimated only if --population names its method."""
    asked = {each.name: each.read(flags[each.name], flag(each.name)) for each in _ASKED}
    if not (outcomes := asked_alike(asked.pop("column"), **asked)):
        raise InputError("Name at least one outcome, or give --cascade.")
    options: PrevalenceOptions = from_flags(PrevalenceOptions, flags)
    population = NO_POPULATION if options.population is None else options.population
    each_site = population.values() if isinstance(population, dict) else [population]
    names_a_method = any(isinstance(x, str) and x != NO_POPULATION for x in each_site)
    for_the_size = [each.name for each in _OF_THE_SIZE if flags[each.name] is not None]
    if for_the_size and not names_a_method:
        raise InputError(
            f"{' and '.join(map(flag, for_the_size))}: such options go with "
            '--population "sspse" or another size method.'
        )
    return replace(
        study_of(file, flags),
        outcomes=outcomes,
        prevalence=replace(options, population=population),
        size=from_flags(SizeOptions, flags, for_the_size),
    )

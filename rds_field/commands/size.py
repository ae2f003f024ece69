"""``rds-core size``"""

from dataclasses import replace
from typing import Annotated

from typer import Option

from rds_core.support.errors import InputError
from rds_field.commands.flags import (
    File,
    Flags,
    Save,
    from_flags,
    some_settings,
    study_of,
    with_flags,
)
from rds_field.commands.options import Json, Report, print_json
from rds_field.study_file.record import Count, SizeOptions, Study
from rds_field.support.option_kinds import by_place, settings_of
from rds_field.support.typed_numbers import WrongValue, read_whole_number


@with_flags(*settings_of(SizeOptions), *some_settings(Study, "title", "who", "seed"))
def size(
    file: File,
    count: Annotated[
        list[str] | None,
        Option(
            metavar="N", help="For multiplier: a service's clients. With --site: SITE=N, repeated."
        ),
    ] = None,
    outcome: Annotated[
        str | None,
        Option(
            metavar="COLUMN",
            help="For multiplier: who used the service. A column of yes and no, or COLUMN=VALUE.",
        ),
    ] = None,
    as_json: Json = False,
    report: Report = None,
    save: Save = None,
    *,
    flags: Flags,
) -> None:
    """Estimate the size of the population behind a survey, with 95% intervals."""
    from rds_field.commands.written import check_files, print_where, write_files
    from rds_field.study.run import run_study
    from rds_field.study.size_output import sizes_as_dict, sizes_as_text
    from rds_field.support.messages import FieldNote

    options = from_flags(SizeOptions, flags)
    study = replace(study_of(file, flags), size=options, counts=_counts(count, outcome))
    check_files(study, {"--report": report, "--save": save})
    run = run_study(study)
    write_files(run, report, save)
    if as_json:
        print_json(sizes_as_dict(run.survey, run.sizes.estimates))
        return
    print(
        sizes_as_text(run.survey, run.sizes.estimates), FieldNote("not_for_publishing"), sep="\n\n"
    )
    print_where({"report is": report, "study file is": save})


def _counts(texts: list[str] | None, outcome: str | None) -> tuple[Count, ...]:
    """One count, or one for each site."""
    if not texts and not outcome:
        return ()
    if not texts or not outcome:
        raise InputError(
            "multiplier needs --count (the number of a service's clients) and --outcome (the "
            "column that says who used that service)."
        )
    try:
        counts = by_place(texts, read_whole_number)
    except WrongValue as wrong:
        raise InputError(f"--count must be {wrong}, not {' and '.join(texts)}.") from None
    by_site = counts if isinstance(counts, dict) else {None: counts}
    return tuple(Count(site=site, count=count, outcome=outcome) for site, count in by_site.items())

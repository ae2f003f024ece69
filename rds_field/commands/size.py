"""``rds-core size``"""

from typing import Annotated

import typer

from rds_core.errors import InputError
from rds_core.size.methods import METHODS
from rds_field.commands.options import (
    DEFAULT_SEED,
    Bootstrap,
    Json,
    MaxPopulation,
    PriorMedian,
    Report,
    Seed,
    Study,
    as_typed,
    given,
    print_json,
    whole_with_commas,
)
from rds_field.commands.reading import File, reads_a_survey
from rds_field.commands.size_options import CodeError, DegreeModel, MaxDegree, Outsiders
from rds_field.reading.options import Options


@reads_a_survey
def size(
    context: typer.Context,
    file: File,
    method: Annotated[
        list[str] | None, typer.Option(metavar="M", help=f"{', '.join(METHODS)}. May be repeated.")
    ] = None,
    bootstrap: Bootstrap = 2000,
    code_error: CodeError = None,
    outsiders: Outsiders = None,
    count: Annotated[
        list[str] | None,
        typer.Option(
            metavar="N", help="For multiplier: a service's clients. With --site: SITE=N, repeated."
        ),
    ] = None,
    outcome: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN",
            help="For multiplier: who used the service. A column of yes and no, or COLUMN=VALUE.",
        ),
    ] = None,
    prior_median: PriorMedian = None,
    max_population: MaxPopulation = None,
    degree_model: DegreeModel = None,
    max_degree: MaxDegree = None,
    seed: Seed = DEFAULT_SEED,
    as_json: Json = False,
    report: Report = None,
    study: Study = None,
    *,
    reading: Options,
) -> None:
    """Estimate the size of the population behind a survey, with 95% intervals."""
    from rds_field.messages import FieldNote
    from rds_field.study.sizes import analyse_size, sizes_as_dict, sizes_as_text
    from rds_field.survey_file import read_survey

    survey = read_survey(file, **vars(reading))
    options = given(
        code_error=code_error,
        outsiders=outsiders,
        count=_counts(count) if count else None,
        outcome=outcome,
        prior_median=prior_median,
        max_population=max_population,
        degree_model=degree_model,
        max_degree=max_degree,
    )
    result = analyse_size(
        survey, method, site=reading.site, bootstrap=bootstrap, rng=seed, **options
    )
    if report:
        from rds_field.report.page import save
        from rds_field.report.publishing import publish

        save(report, publish(survey, result, None, study), as_typed(context))
    if as_json:
        print_json(sizes_as_dict(survey, result))
        return
    print(sizes_as_text(survey, result), FieldNote("not_for_publishing"), sep="\n\n")
    if report:
        print(f"\nThe report is in {report}")


def _counts(texts: list[str]) -> int | dict[str, int]:
    """One count, or one for each site."""
    parts = (text.rpartition("=") for text in texts)
    counts = {site.strip(): whole_with_commas(number) for site, _, number in parts}
    if len(counts) < len(texts) or ("" in counts and len(counts) > 1):
        raise InputError("Give --count once, or once for each site as SITE=N.")
    return counts.get("", counts)

"""``rds-core prevalence``"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rds_core.display import text_summary
from rds_core.errors import InputError
from rds_core.prevalence.methods import METHODS
from rds_field.commands.options import (
    DEFAULT_SEED,
    Bootstrap,
    Json,
    Label,
    MaxPopulation,
    PriorMedian,
    Report,
    Seed,
    Study,
    as_typed,
    given,
    print_json,
    read_labels,
)
from rds_field.commands.reading import File, reads_a_survey
from rds_field.commands.size_options import CodeError, DegreeModel, MaxDegree, Outsiders
from rds_field.reading.options import Options

if TYPE_CHECKING:
    from rds_field.study.result import PrevalenceStudy


@reads_a_survey
def prevalence(
    context: typer.Context,
    file: File,
    outcome: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="The column to estimate. May be repeated."),
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN", help="Also estimate in each of its groups. May be repeated."
        ),
    ] = None,
    among: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=VALUE",
            help="Who was asked the question, such as hiv=1, or everybody. May be repeated.",
        ),
    ] = None,
    cascade: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STEPS",
            help="Outcomes, each among those at the one before: hiv=yes,on_art=yes,suppressed=yes.",
        ),
    ] = None,
    count_later_yes: Annotated[
        bool,
        typer.Option(
            "--count-later-yes", help="In a cascade, count a later yes as a yes to earlier steps."
        ),
    ] = False,
    population: Annotated[
        list[str] | None,
        typer.Option(
            metavar="N",
            help="The population's size, or a method of `rds-core size` to estimate it with, "
            "such as calibrated or sspse. ss and ma need it. With --site, repeat it as SITE=N.",
        ),
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="M", help=f"One of {', '.join(METHODS)}. May be repeated."),
    ] = None,
    interval: Annotated[
        str,
        typer.Option(
            metavar="KIND",
            help="trees allows for communities in the network; bootstrap is each method's "
            "published interval.",
        ),
    ] = "trees",
    bootstrap: Bootstrap = 500,
    numeric: Annotated[
        bool | None,
        typer.Option("--numeric/--categorical", help="Estimate a mean, or each value's share."),
    ] = None,
    fill_degrees: Annotated[
        bool, typer.Option("--fill-degrees", help="Give the median degree to those without one.")
    ] = False,
    raise_degrees: Annotated[
        bool,
        typer.Option("--raise-degrees", help="Raise each degree to the ties seen in the survey."),
    ] = False,
    cap_degree: Annotated[
        float | None, typer.Option(metavar="N", help="Lower larger degrees to this.")
    ] = None,
    ties_to: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LEVEL=COLUMN",
            help="The column that counts each respondent's contacts at a level. May be repeated.",
        ),
    ] = None,
    variant: Annotated[
        str,
        typer.Option(metavar="V", help="For ma: matched_seeds, random_seeds or matched_offspring."),
    ] = "matched_seeds",
    full_bootstrap: Annotated[
        bool, typer.Option("--full-bootstrap", help="For ma: fit anew on every draw. Slow.")
    ] = False,
    prior_median: PriorMedian = None,
    max_population: MaxPopulation = None,
    degree_model: DegreeModel = None,
    max_degree: MaxDegree = None,
    code_error: CodeError = None,
    outsiders: Outsiders = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the table, as CSV or xlsx.")
    ] = None,
    weights: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write each respondent's weight, as CSV or xlsx."),
    ] = None,
    seed: Seed = DEFAULT_SEED,
    as_json: Json = False,
    report: Report = None,
    study: Study = None,
    label: Label = None,
    *,
    reading: Options,
) -> None:
    """Estimate the share of the population at each level of an outcome, or its mean."""
    from rds_field.formats.write import check_destination, write_table
    from rds_field.study.analysis import analyse_prevalence
    from rds_field.study.degrees import DegreeTreatment
    from rds_field.study.questions import Request
    from rds_field.survey_file import read_survey

    survey = read_survey(file, **vars(reading))
    for path in filter(None, (out, weights)):
        check_destination(path)
    if out and weights and out.resolve() == weights.resolve():
        raise InputError("--out and --weights name the same file. Give each its own.")
    labels = read_labels(label)
    found = analyse_prevalence(
        survey,
        Request(
            outcome, by, among, reading.site, cascade, numeric, count_later_yes=count_later_yes
        ),
        method=method,
        population=_populations(population or []),
        size_options=given(
            prior_median=prior_median,
            max_population=max_population,
            degree_model=degree_model,
            max_degree=max_degree,
            code_error=code_error,
            outsiders=outsiders,
        ),
        other_sizes=bool(report),
        interval=interval,
        bootstrap=bootstrap,
        treatment=DegreeTreatment(fill_degrees, raise_degrees, cap_degree),
        ties_to=dict(map(_level_and_column, ties_to)) if ties_to else None,
        variant=variant,
        full_bootstrap=full_bootstrap,
        rng=seed,
    )
    if out:
        write_table(found.table_to_save, out)
    if weights:
        write_table(found.weights, weights)
    if report:
        from rds_field.report.page import save
        from rds_field.report.publishing import publish

        save(report, publish(survey, None, found, study, labels), as_typed(context))
    if as_json:
        print_json(found.to_dict() | {"notes": [*survey.notes, *found.notes]})
    else:
        print(*survey.notes, "", sep="\n")
        _print(found)
        for what, where in (("table is", out), ("weights are", weights), ("report is", report)):
            if where:
                print(f"\nThe {what} in {where}")
        if report and not labels and not survey.labels:
            print('To name columns and answers in it, add --label "hiv=1: positive" or the like.')
    if found.errors:  # the other rows have been given
        raise InputError(" ".join(found.errors))


def _print(found: "PrevalenceStudy") -> None:
    from rds_field.study.text import difference_rows

    for site, size in found.sizes.items():  # the prevalence repeats their warnings
        print(f'Site "{site}". ' if site else "", replace(size, warnings=()), sep="", end="\n\n")
    subgroups = any(row.by for row in found.rows)
    if found.single and not subgroups:
        print(replace(found.single, warnings=(*found.single.warnings, *found.notes)))
    else:
        print(found)
    if rows := difference_rows(found.table):
        print("", text_summary("Differences between groups", rows, header=True), sep="\n")


def _populations(texts: list[str]) -> str | dict[str, str] | None:
    """One --population, or one for each site."""
    by_site = {text.rpartition("=")[0]: text.rpartition("=")[2] for text in texts}
    if len(by_site) < len(set(texts)) or ("" in by_site and len(by_site) > 1):
        raise InputError("Give --population once, or once for each site as SITE=N.")
    return by_site.get("", by_site or None)


def _level_and_column(text: str) -> tuple[str, str]:
    level, equals, column = text.rpartition("=")
    if not equals:
        raise InputError(
            f'--ties-to takes LEVEL=COLUMN, such as 1=infected_contacts, not "{text}".'
        )
    return level, column

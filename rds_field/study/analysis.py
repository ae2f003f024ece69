"""``tabulate_prevalence``, and the one function behind it, the command and the form."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rds_core.compiled import Bools
from rds_core.errors import InputError, one_of
from rds_core.notes import Note, as_notes
from rds_core.options import option
from rds_core.prevalence.methods import METHODS
from rds_core.size.intervals import number_of_draws
from rds_core.size.result import SizeEstimate
from rds_core.streams import Rng
from rds_core.survey import Survey
from rds_field.messages import FieldNote
from rds_field.study.cascade import (
    Contradiction,
    contradiction_notes,
    contradictions,
    with_later_yes,
)
from rds_field.study.degrees import AS_REPORTED, DegreeTreatment
from rds_field.study.hiding import hide_rows, rare_answer_notes
from rds_field.study.populations import Given, site_populations
from rds_field.study.questions import Conditions, Questionnaire, Request, listed, read_request
from rds_field.study.result import PrevalenceStudy
from rds_field.study.rows import NO_ANSWERS, Row
from rds_field.study.sites import Site, new_site, part_of, site_rows, warnings_by_site
from rds_field.study.table import fill_table


def tabulate_prevalence(
    survey: Survey,
    outcomes: str | Sequence[str] | None = None,
    by: str | Sequence[str] | None = None,
    among: Conditions = None,
    site: str | None = None,
    *,
    cascade: Conditions = None,
    method: str | Sequence[str] | None = None,
    population: Given = None,
    interval: str = "trees",
    bootstrap: int = 500,
    numeric: bool | None = None,
    fill_degrees: bool = False,
    raise_degrees: bool = False,
    cap_degree: float | None = None,
    count_later_yes: bool = False,
    rng: Rng = None,
) -> pd.DataFrame:
    """A study's prevalence table: one row for each site, outcome, group and level.

    Args:
        survey: From ``read_survey`` or ``recruit``.
        outcomes: A column of ``survey.data``, or several.
        by: A column whose values are subgroups, or several.
        among: Who was asked these questions: ``"hiv=1"``, a list of such, or ``{"hiv": 1}``. An
            outcome that is answered at only one level of another column is taken among those
            people in any case, unless this is "everybody".
        site: A column whose values are separate studies.
        cascade: Outcomes, each among the people at the step before:
            ``"hiv=yes,on_art=yes,suppressed=yes"``, a list or a dictionary. The level may be left
            out where the answers are yes and no, or 1 and 0.
        population: A number, a result of ``estimate_size``, or the name of a size method. With
            ``site``, the name of a method or one of these for each site, as in
            ``{"North": 1200, "South": 800}``. The sites are then also pooled.
        method, interval, bootstrap, numeric, rng: As in ``estimate_prevalence``. The table has
            only the leading method, unless you name some.
        fill_degrees: Give the median degree to those without one.
        raise_degrees: Raise each degree to the number of ties that the survey itself shows.
        cap_degree: Lower larger degrees to this.
        count_later_yes: In a cascade, count a yes at a later step as a yes to the earlier ones.

    Returns:
        A DataFrame, whose columns docs/api.md describes. Its numbers are exact, and not for
        publishing: ``write_report`` is for that. A group of fewer than five respondents has none.
        ``table.attrs`` holds the "differences" between groups, the "warnings" and the "notes".

    Example:
        Half of 1,000 people have HIV, and 6 in 10 of those are on treatment.

        >>> import rds_core as rds
        >>> import pandas as pd
        >>> answers = pd.DataFrame({"hiv": [1] * 10 + [0] * 10, "on_art": [1] * 6 + [0] * 14})
        >>> survey = rds.Survey(recruiter=range(-1, 19), degree=[5] * 20, data=answers)
        >>> table = rds.tabulate_prevalence(survey, cascade="hiv,on_art", population=1000)
        >>> table[["step", "outcome", "among", "estimate", "affected"]].round(3)
          step outcome  among  estimate  affected
        0    1     hiv   None       0.5     500.0
        1    2  on_art  hiv=1       0.6     300.0
    """
    request = Request(outcomes, by, among, site, cascade, numeric, False, bool(count_later_yes))
    treatment = DegreeTreatment(bool(fill_degrees), bool(raise_degrees), cap_degree)
    return analyse_prevalence(
        survey,
        request,
        population,
        treatment=treatment,
        method=method,
        interval=interval,
        bootstrap=bootstrap,
        rng=rng,
    ).table


def analyse_prevalence(
    survey: Survey,
    request: Request,
    population: Given = None,
    *,
    size_options: Mapping[str, Any] | None = None,
    other_sizes: bool = False,
    treatment: DegreeTreatment = AS_REPORTED,
    **options: Any,
) -> PrevalenceStudy:
    """All that ``tabulate_prevalence`` finds. ``options`` go to ``estimate_prevalence``.

    With ``other_sizes``, a size method has the usual others beside it, for a report.
    """
    if not isinstance(survey, Survey):
        raise InputError(
            "tabulate_prevalence needs a Survey. Get one from a file with read_survey."
        )
    draws = number_of_draws(options.get("bootstrap", 500), 10**6)
    rows_at: dict[str | None, Bools] = {None: np.ones(survey.sample_size, bool)}
    if request.site is not None:
        rows_at = dict(site_rows(survey, request.site).items())
    methods = [METHODS[one_of("method", name, METHODS)] for name in listed(options.get("method"))]
    everybody_only = any(method.needs_levels for method in methods)
    read = partial(
        read_request, request=request, sites=list(rows_at.values()), everybody_only=everybody_only
    )
    asked, recounted = read(survey), []
    if request.count_later_yes:
        if not asked.steps:
            raise InputError(f"{option('count_later_yes')} goes with {option('cascade')}.")
        survey, count = with_later_yes(survey, asked.steps, asked.in_stated_base)
        asked = read(survey)
        recounted = [FieldNote("later_yes_counted", count=count)] if count else []

    surveys = {name: part_of(survey, rows) if name else survey for name, rows in rows_at.items()}
    sizes = site_populations(
        surveys, population, size_options or {}, options.get("rng"), other_sizes
    )
    sites = [new_site(name, surveys[name], rows_at[name], sizes[name], draws) for name in surveys]
    study = PrevalenceStudy(
        site=request.site,
        interval=options.get("interval", "trees"),
        degrees=str(treatment) or None,
        all_methods=bool(methods),
        surveys=surveys,
        sizes={name: size for name, size in sizes.items() if isinstance(size, SizeEstimate)},
        populations={site.name: site.population.size for site in sites},
        errors=list(asked.errors),
        warnings=[*(warnings_by_site(survey) if request.site else survey.warnings), *asked.notes],
    )
    treated = []
    for site in sites:
        changed, notes = treatment.apply(site.survey)
        treated.append(replace(site, survey=changed))
        study.notes += as_notes(notes, site=site.name)

    fill_table(study, asked.questions, treated, options, request.other_methods)
    if not study.estimates:
        raise InputError(
            " ".join(dict.fromkeys(study.errors)) or f"There is no estimate: {NO_ANSWERS}."
        )
    study.rows = hide_rows(study.rows, survey, asked.questions, treated)
    study.rows += [Row(outcome=x.outcome, failure=x) for x in asked.errors if x.outcome]
    study.notes += [*recounted, *_notes(study, asked)]
    without_intervals = options | {"bootstrap": 0}
    if found := _contradictions(asked, sites):
        in_order = read(with_later_yes(survey, asked.steps, asked.in_stated_base)[0])
        other = PrevalenceStudy(all_methods=study.all_methods)
        fill_table(other, in_order.of_the_cascade, treated, without_intervals, False)
        for site_name, contradiction in found:
            study.warnings += contradiction_notes(site_name, contradiction, study.rows, other.rows)
    if study.degrees:
        untreated = PrevalenceStudy(all_methods=study.all_methods)
        fill_table(untreated, asked.questions, sites, without_intervals, True)
        study.compare_with(untreated.rows)
    study.notes += [*rare_answer_notes(asked.questions, sites), FieldNote("not_for_publishing")]
    study.warnings = _each_once(as_notes([*study.errors, *study.warnings]))
    return study


def _contradictions(
    asked: Questionnaire, sites: Sequence[Site]
) -> list[tuple[str | None, Contradiction]]:
    return [
        (site.name, each)
        for site in sites
        for each in contradictions(asked.steps, site.rows & asked.in_stated_base)
    ]


def _each_once(notes: Sequence[Note]) -> list[str]:
    """A column that is an outcome and also makes groups needs one note on its missing answers."""
    said = {(x.site, x.outcome, x.figures["count"]) for x in notes if x.kind == "missing_outcome"}
    return [
        x
        for x in notes
        if x.kind != "group_missing"
        or (x.site, x.figures["column"], x.figures["count"]) not in said
    ]


def _notes(study: PrevalenceStudy, asked: Questionnaire) -> Iterator[Note]:
    if asked.stated:
        yield FieldNote("base_stated", base=[each.pair for each in asked.stated])
    own = study.interval == "bootstrap" or any(row.method == "ma" for row in study.rows)
    if own and any(row.by or row.base for row in study.rows):
        yield FieldNote("always_trees")
    if unknown := [f'"{name}"' for name, size in study.populations.items() if size is None]:
        if len(study.surveys) > 1:
            yield FieldNote("not_pooled", unknown=" and ".join(unknown))
    elif len(study.surveys) > 1:
        yield FieldNote("pooled", populations=dict(study.populations))

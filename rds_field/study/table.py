"""Filling the table: every question at every site, and then pooled."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rds_core.errors import InputError
from rds_core.notes import as_notes
from rds_core.prevalence.estimate import estimate_prevalence, method_names
from rds_core.prevalence.result import LevelEstimate
from rds_core.survey import MISSING
from rds_field.messages import FieldNote
from rds_field.study.groups import asked_only, find_groups, levels_seen
from rds_field.study.pooling import pooled_rows
from rds_field.study.questions import Question
from rds_field.study.result import PrevalenceStudy
from rds_field.study.rows import Row, blank_row, question_rows, why_empty
from rds_field.study.sites import Site


def fill_table(
    study: PrevalenceStudy,
    outcomes: Sequence[Sequence[Question]],
    sites: Sequence[Site],
    options: Mapping[str, Any],
    other_methods: bool,
) -> None:
    """Add the rows and warnings of each outcome. One that cannot be estimated gets an error."""
    pooled = len(sites) > 1 and all(site.population.size for site in sites)
    for questions in outcomes:
        whole = questions[0]
        study.warnings += whole.outcome.warnings
        only_the_lead = not other_methods and not study.all_methods and len(sites) == 1
        try:
            rows = [
                row
                for site in sites
                for row in _site_rows(
                    study, questions, site, options, only_the_lead, sites if pooled else [site]
                )
            ]
        except InputError as error:
            note = FieldNote("not_estimated", outcome=whole.outcome.name, error=str(error))
            study.errors.append(note)
            study.rows.append(Row(outcome=whole.outcome.name, failure=note))
            continue
        if pooled:
            lead = next((row.method for row in rows if row.leads and row.method), None)
            rows += [replace(row, leads=row.method == lead) for row in pooled_rows(rows, sites)]
        for row in rows:
            study.rows.append(_within_step_before(row, study.rows))


def _site_rows(
    study: PrevalenceStudy,
    questions: Sequence[Question],
    site: Site,
    options: Mapping[str, Any],
    only_the_lead: bool,
    pooled_with: Sequence[Site],
) -> Iterator[Row]:
    """One outcome's rows at one site, by every method."""
    groupings = [find_groups(site, question) for question in questions]
    study.warnings += (note for groups in groupings for note in groups.warnings())
    asked = groupings[0].members[0]
    outcome = asked_only(questions[0].outcome, site.rows, asked)
    if (outcome.group == MISSING).all():
        yield blank_row(groupings[0], **why_empty(groupings[0], asked))
        return
    seen = replace(levels_seen(outcome), warnings=())
    if not options.get("method"):
        # Sites that are pooled lead with one method, so that their people add up to the total.
        fullest = max(pooled_with, key=lambda each: each.sampled_share)
        methods = method_names(fullest.survey, seen, None, fullest.population)
        options = {**options, "method": methods[:1] if only_the_lead else methods}
    whole = estimate_prevalence(site.survey, seen, population=site.size, **options)
    study.estimates.setdefault((site.name, outcome.name), whole)
    study.warnings += as_notes(whole.warnings, site=site.name)
    for each in (whole, *whole.others):
        for groups in groupings:
            for row in question_rows(groups, outcome, each, options.get("bootstrap") != 0):
                yield replace(row, leads=each is whole)


def _within_step_before(row: Row, earlier: Sequence[Row]) -> Row:
    """A step cannot have more people than the one before it, so no end of its interval may."""
    for before in earlier if row.step else ():
        same = all(getattr(before, x) == getattr(row, x) for x in ("site", "by", "group", "method"))
        if same and before.step == (row.step or 0) - 1:
            return replace(row, levels=list(map(_at_most, row.levels, before.levels)))
    return row


def _at_most(level: LevelEstimate, limit: LevelEstimate) -> LevelEstimate:
    names = ("affected", "affected_lower", "affected_upper")
    pairs = {name: (getattr(level, name), getattr(limit, name)) for name in names}
    return replace(level, **{name: min(both) for name, both in pairs.items() if None not in both})

"""The one step between a study's exact results and its report: hide, and then round everything.

``study/hiding.py`` marks the rows to hide, since only the table knows who is behind each.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from rds_core.prevalence.result import PrevalenceEstimate
from rds_core.size_estimate import SizeEstimate
from rds_core.support.notes import Note
from rds_core.survey import Survey
from rds_field.presenting.estimates import Difference, Estimate
from rds_field.presenting.findings import Finding, findings, grouped
from rds_field.presenting.wording import Words
from rds_field.report.diagnostics import Diagnostics
from rds_field.report.inputs import Inputs, Shares, Sizes, gather
from rds_field.report.remarks import Remark, publishable, published_text, remark
from rds_field.report.results import Mixing, Results, has_number
from rds_field.report.rounding import (
    like_their_margins,
    rounded,
    rounded_estimates,
    rounded_size,
    to_points,
    to_two_figures,
)
from rds_field.report.sample import describe, fieldwork
from rds_field.report.study_copy import publishable_copy
from rds_field.report.subtraction import without_pooled_counts, without_telling_numbers
from rds_field.report.unusable import (
    UNUSABLE,
    without_refused_sizes,
    without_wrong_numbers,
)
from rds_field.report.unweighted import from_rounded_counts
from rds_field.study.hiding import FEWEST_SHOWN, is_rare
from rds_field.study.labels import checked_labels
from rds_field.study.places import Place
from rds_field.study.populations import is_usable
from rds_field.study.run import Run
from rds_field.support.messages import FieldNote


def publish_study(run: Run) -> Results:
    """What may be published of a study that was run, with its study file."""
    exact = gather(run.survey, run.sizes.estimates, run.prevalence)
    exact = replace(exact, compared=run.sizes.compared, on_sizes=run.sizes.notes)
    results = _publish(exact, run.study.title, Words(run.survey))
    study_file = publishable_copy(run.study, run.survey, results.words)
    return replace(results, who=run.study.who, study_file=study_file)


def publish(
    survey: Survey,
    size: Sizes,
    prevalence: Shares,
    study: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> Results:
    """What may be published of these results. The arguments are those of ``write_report``."""
    exact = gather(survey, size, prevalence)
    words = Words(replace(survey, labels=checked_labels(survey, labels or {})))
    return _publish(exact, study, words)


def _publish(exact: Inputs, title: str | None, words: Words) -> Results:
    survey, table = exact.survey, exact.prevalence
    # No size of these is shown, not even as a population: with a count, it would tell a share.
    small = {place for place, each in exact.surveys.items() if each.sample_size < FEWEST_SHOWN}
    sizes = {site: each for site, each in exact.sizes.items() if site not in small}

    to_match = {site: each for site, each in sizes.items() if site not in exact.compared}
    rows, on_people = without_wrong_numbers(table.rows, table.warnings, to_match)
    respondents = {name: site.sample_size for name, site in exact.sites.items()}
    rows = without_telling_numbers(from_rounded_counts(rows, respondents))
    site_column, _ = table.columns
    if site_column:
        rows = without_pooled_counts(rows)
    found = findings(list(_published_rows(rows, words)))

    def remarks(notes: Iterable[Note]) -> list[Remark]:
        return [remark(note, words) for note in publishable(notes, found, small)]

    # Plain text cannot be rounded, so only the notes that carry their facts are published.
    reading = [note for note in survey.notes if isinstance(note, Note)]
    dates = fieldwork(reading, survey.sample_size)
    choices = without_refused_sizes([*table.warnings, *table.choices])
    single = _if_plottable(table.single, found)
    return Results(
        title=None if title is None else str(title).strip(),
        who=None,
        study_file=None,
        words=words,
        sample=describe(survey),
        sites={name: None if name in small else describe(x) for name, x in exact.sites.items()},
        fieldwork={site: days for site, days in dates.items() if site not in small},
        populations={
            x.place: to_two_figures(x.population)
            for x in table.rows
            if x.population and not x.without and x.place not in small
        },
        sizes={
            site: [_published_size(each, words, site in small) for each in size.ranked]
            for site, size in exact.sizes.items()
        },
        compared=exact.compared,
        findings=found,
        differences=list(_differences(table.differences, found)),
        mixing=list(_mixing(single, found)),
        diagnostics=Diagnostics(
            survey, exact.sites, sizes, single, found[0].levels if single else ()
        ),
        notes=remarks([*_sparing_few_seeds(exact), *dict.fromkeys(on_people)]),
        reading=remarks(note for note in reading if note.kind != "fieldwork"),
        choices=remarks(note for note in choices if note in table.choices),
        interval=table.interval,
        from_counts=any(x.equal_weights and x.level for each in found for x in each.every_method),
    )


def _sparing_few_seeds(exact: Inputs) -> list[Note]:
    """The notes, less those on the answers of under five seeds, whom staff and recruits know.

    The note in their place is there whatever the seeds answered.
    """
    few = [place for place, survey in exact.surveys.items() if is_rare(survey.seeds)]
    notes = [
        note
        for note in without_refused_sizes(exact.notes)
        if note.kind != "seeds_matter" or Place.of(note) not in few
    ]
    if exact.prevalence.rows:
        notes += [FieldNote("few_seeds_spared", **place._asdict()) for place in few]
    return notes


def _published_rows(rows: Sequence[Estimate], words: Words) -> Iterator[Estimate]:
    for of_a_question in grouped(rows, lambda row: row.question):
        for row in rounded_estimates(of_a_question):
            yield replace(row, failure=row.failure and published_text(row.failure, words))


def _published_size(size: SizeEstimate, words: Words, too_small: bool) -> SizeEstimate:
    """One method's size, or only the reason why it is not given."""
    if too_small:
        failure = f"there are fewer than {FEWEST_SHOWN} respondents"
        return SizeEstimate(method=size.method, name=size.name, estimate=None, failure=failure)
    if has_number(size) and not is_usable(size):
        return SizeEstimate(method=size.method, name=size.name, estimate=None, failure=UNUSABLE)
    reason = size.failure and published_text(size.failure, words)
    return replace(rounded_size(size), failure=reason, posterior=size.posterior)


def _differences(
    differences: Iterable[Difference],
    found: Sequence[Finding],
) -> Iterator[Difference]:
    """Only between groups whose estimates are both published, and not from the rounded counts.

    Each is the difference of the printed estimates, so it tells no more than they do.
    """
    shown = {row.key: row for finding in found for row in finding.rows if not row.without}
    for kind, exact_first, exact_second, exact in differences:
        first, second = shown.get(exact_first.key), shown.get(exact_second.key)
        if not (first and first.value and second and second.value):
            continue
        if first.level is None:
            printed = round(first.value.middle - second.value.middle, 12)
            value = rounded(exact, like_their_margins([exact]))._replace(middle=printed)
            yield Difference(kind, first, second, value)
        elif not (first.equal_weights or second.equal_weights):
            printed = to_points(first.value.middle) - to_points(second.value.middle)
            value = rounded(exact._replace(middle=printed), to_points)
            yield Difference(kind, first, second, value)


def _if_plottable(
    single: PrevalenceEstimate | None,
    found: Sequence[Finding],
) -> PrevalenceEstimate | None:
    """A plot crosses an outcome with the order of interview and with the trees.

    So the levels that are drawn must not leave a few respondents over, and must have weights.
    """
    if single is None or any(row.equal_weights for row in found[0].main):
        return None
    shown = {row.level for row in found[0].main}
    drawn = [level for level in single.levels if level.level in shown]
    left_over = single.levels[0].n - sum(level.respondents for level in drawn)
    return single if drawn and not is_rare(left_over) else None


def _mixing(single: PrevalenceEstimate | None, found: Sequence[Finding]) -> Iterator[Mixing]:
    for each in single.levels if single else ():
        if each.homophily is not None and any(row.level == each.level for row in found[0].main):
            activity = each.differential_activity and round(each.differential_activity, 1)
            yield Mixing(found[0].outcome, each.level, round(each.homophily, 1), activity)

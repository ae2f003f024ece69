"""Filling the table: every question at every site, and then pooled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rds_core.prevalence.estimate import estimate_prevalence, method_names
from rds_core.prevalence.result import LevelEstimate
from rds_core.support.errors import InputError
from rds_core.support.notes import as_notes
from rds_core.support.streams import Rng
from rds_core.survey import MISSING
from rds_field.study.groups import asked_only, find_groups, levels_seen
from rds_field.study.places import Place
from rds_field.study.pooling import pooled_rows
from rds_field.study.questions import Question
from rds_field.study.result import PrevalenceStudy
from rds_field.study.rows import Row, blank_row, question_rows, why_empty
from rds_field.study.sites import Site
from rds_field.study_file.record import PrevalenceOptions
from rds_field.support.messages import FieldNote


@dataclass(frozen=True)
class Estimating:
    """How a table is filled.

    Attributes:
        pools: The places that are pooled with each other.
        other_methods: Whether the methods that the table does not show get rows, for the JSON.
    """

    options: PrevalenceOptions
    rng: Rng
    pools: Sequence[Sequence[Place]]
    other_methods: bool

    def without_intervals(self, other_methods: bool) -> "Estimating":
        """The same, for a table whose estimates are only compared with the real one's."""
        options = replace(self.options, bootstrap=0)
        return replace(self, options=options, other_methods=other_methods)


def fill_table(
    study: PrevalenceStudy,
    outcomes: Sequence[Sequence[Question]],
    sites: Sequence[Site],
    how: Estimating,
) -> None:
    """Add the rows and warnings of each outcome. One that cannot be estimated gets an error."""
    for questions in outcomes:
        whole = questions[0]
        study.warnings += whole.outcome.warnings
        try:
            rows = [row for site in sites for row in _site_rows(study, questions, site, sites, how)]
        except InputError as error:
            note = FieldNote("not_estimated", outcome=whole.outcome.name, error=str(error))
            study.errors.append(note)
            study.rows.append(Row(outcome=whole.outcome.name, failure=note))
            continue
        for pool in how.pools:
            parts = [row for row in rows if row.place in pool]
            lead = next((row.method for row in parts if row.leads and row.method), None)
            pooled = pooled_rows(parts, [site for site in sites if site.place in pool])
            rows += [replace(row, leads=row.method == lead) for row in pooled]
        for row in rows:
            study.rows.append(_within_step_before(row, study.rows))


def _site_rows(
    study: PrevalenceStudy,
    questions: Sequence[Question],
    site: Site,
    sites: Sequence[Site],
    how: Estimating,
) -> Iterator[Row]:
    """One outcome's rows at one of the ``sites``, by every method."""
    groupings = [find_groups(site, question) for question in questions]
    study.warnings += (note for groups in groupings for note in groups.warnings())
    asked = groupings[0].members[0]
    outcome = asked_only(questions[0].outcome, site.rows, asked)
    if (outcome.group == MISSING).all():
        yield blank_row(groupings[0], **why_empty(groupings[0], asked))
        return
    seen, options = replace(levels_seen(outcome), warnings=()), how.options
    methods = options.method
    if not methods:
        # Sites that are pooled lead with one method, so that their people add up to the total.
        pool = next((each for each in how.pools if site.place in each), [site.place])
        fullest = max((x for x in sites if x.place in pool), key=lambda x: x.sampled_share)
        usual = method_names(fullest.survey, seen, None, fullest.population)
        methods = usual if how.other_methods else usual[:1]
    whole = estimate_prevalence(
        site.survey,
        seen,
        methods,
        population=site.size,
        interval=options.interval,
        bootstrap=options.bootstrap,
        ties_to=options.ties_to,
        variant=options.variant,
        full_bootstrap=options.full_bootstrap,
        rng=how.rng,
    )
    study.estimates.setdefault((site.place, outcome.name), whole)
    study.warnings += as_notes(whole.warnings, **site.place._asdict())
    for each in (whole, *whole.others):
        for groups in groupings:
            for row in question_rows(groups, outcome, each, options.bootstrap != 0):
                yield replace(row, leads=each is whole)


def _within_step_before(row: Row, earlier: Sequence[Row]) -> Row:
    """A step cannot have more people than the one before it, so no end of its interval may."""
    for before in reversed(earlier) if (row.step or 0) > 1 else ():
        same = all(
            getattr(before, x) == getattr(row, x) for x in ("place", "by", "group", "method")
        )
        if same and (before.step, before.base) == ((row.step or 0) - 1, row.base[:-1]):
            return replace(row, levels=list(map(_at_most, row.levels, before.levels)))
    return row


def _at_most(level: LevelEstimate, limit: LevelEstimate) -> LevelEstimate:
    names = ("affected", "affected_lower", "affected_upper")
    pairs = {name: (getattr(level, name), getattr(limit, name)) for name in names}
    return replace(level, **{name: min(both) for name, both in pairs.items() if None not in both})

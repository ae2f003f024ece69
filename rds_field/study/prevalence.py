"""From a study's outcomes to its prevalence table, with all that is to be said of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from rds_core.prevalence.methods import METHODS
from rds_core.prevalence.outcome import heading_of
from rds_core.support.arrays import Bools
from rds_core.support.errors import InputError, number_of_draws, one_of
from rds_core.support.notes import Note, as_notes
from rds_core.support.options import option
from rds_core.survey import Survey
from rds_field.reading.cells.sites import looks_like_rounds
from rds_field.study.cascade import contradiction_notes, contradictions, with_later_yes
from rds_field.study.comparisons import changes, check_for_recoding, site_differences
from rds_field.study.degrees import DegreeTreatment
from rds_field.study.hiding import hide_rows, rare_answer_notes
from rds_field.study.neighbours import with_neighbours_marked
from rds_field.study.places import Place
from rds_field.study.pooling import partly_pooled
from rds_field.study.populations import Sizes
from rds_field.study.questions import Questionnaire, read_questions
from rds_field.study.result import PrevalenceStudy
from rds_field.study.rows import NO_ANSWERS, Row
from rds_field.study.sites import Site, by_round, new_site, split_survey, warnings_by_place
from rds_field.study.table import Estimating, fill_table
from rds_field.study_file.record import Study, listed
from rds_field.support.messages import FieldNote


def analyse_prevalence(
    study: Study,
    survey: Survey,
    rows: Mapping[Place, Bools],
    sizes: Sizes,
    columns: tuple[str | None, str | None],
    other_methods: bool,
) -> PrevalenceStudy:
    """``rows`` holds each place's respondents, by these ``columns`` of the sites and the rounds."""
    options = study.prevalence
    asked, notes = _questions(study, survey, rows), []
    if options.count_later_yes:
        if not asked.cascades:
            raise InputError(f"{option('count_later_yes')} goes with {option('cascade')}.")
        survey, count = with_later_yes(survey, asked.cascades)
        asked = _questions(study, survey, rows)
        notes = [FieldNote("later_yes_counted", count=count)] if count else []

    recoded = check_for_recoding((alike[0].outcome for alike in asked.questions), rows)
    draws = number_of_draws(options.bootstrap, 10**6)
    sites = [
        new_site(place, part, rows[place], sizes.populations.get(place), draws)
        for place, part in split_survey(survey, rows).items()
    ]
    treatment = DegreeTreatment(options.fill_degrees, options.raise_degrees, options.cap_degree)
    found = PrevalenceStudy(
        site=columns[0],
        round=columns[1],
        interval=options.interval,
        degrees=str(treatment) or None,
        all_methods=bool(options.method),
        surveys={site.place: site.survey for site in sites},
        sizes=sizes.estimates,
        populations={site.place: site.population.size for site in sites},
        errors=list(asked.errors),
        warnings=[*warnings_by_place(survey, rows), *asked.notes, *sizes.notes, *recoded],
    )
    treated = []
    for site in sites:
        changed, on_degrees = treatment.apply(site.survey)
        treated.append(replace(site, survey=changed))
        found.notes += as_notes(on_degrees, **site.place._asdict())
    if options.sites_are_places:
        pools, on_pooling = _pools(treated)
    else:
        pools, on_pooling = _pools_unless_rounds(survey, treated, found)
    found.pooled = bool(pools)
    if len({frozenset(place.site for place in pool) for pool in pools}) > 1:
        found.warnings.append(FieldNote("pooled_sites_differ"))
    how = Estimating(options, study.seed, pools, other_methods)

    fill_table(found, asked.questions, treated, how)
    if not found.estimates:
        raise InputError(
            " ".join(dict.fromkeys(found.errors)) or f"There is no estimate: {NO_ANSWERS}."
        )
    decided = hide_rows(found.rows, survey, asked.questions, treated)
    found.rows = with_neighbours_marked(decided, decided)
    found.partly_pooled = with_neighbours_marked(list(partly_pooled(decided, treated)), decided)
    found.rows += [Row(outcome=x.outcome, failure=x) for x in asked.errors if x.outcome]
    found.changes = list(changes(found.rows, list(rows), found.all_methods))
    found.site_differences = list(site_differences(found.rows, list(rows), found.all_methods))
    found.notes += [*notes, *_on_the_choices(found, asked), *on_pooling]
    found.warnings += _on_contradictions(study, survey, asked, treated, how, found.rows)
    if found.degrees:
        untreated = PrevalenceStudy(all_methods=found.all_methods)
        fill_table(untreated, asked.questions, sites, how.without_intervals(other_methods=True))
        found.compare_with(untreated.rows)
    found.notes += [*rare_answer_notes(asked.questions, sites), FieldNote("not_for_publishing")]
    found.warnings = _each_once(as_notes([*found.errors, *found.warnings]))
    return found


def _questions(study: Study, survey: Survey, rows: Mapping[Place, Bools]) -> Questionnaire:
    methods = [METHODS[one_of("method", name, METHODS)] for name in listed(study.prevalence.method)]
    everybody_only = any(method.needs_levels for method in methods)
    return read_questions(survey, study.outcomes, list(rows.values()), everybody_only)


def _pools(sites: Sequence[Site]) -> tuple[list[list[Place]], list[Note]]:
    """The places that are pooled, which are the sites of one round; and the notes on that."""
    pools: list[list[Place]] = []
    notes: list[Note] = []
    for together in by_round(sites):
        round = together[0].place.round
        populations = {site.place.site: site.population.size for site in together}
        if unknown := [f'"{name}"' for name, size in populations.items() if size is None]:
            notes.append(FieldNote("not_pooled", unknown=" and ".join(unknown), round=round))
        else:
            pools.append([site.place for site in together])
            notes.append(FieldNote("pooled", populations=populations, round=round))
    return pools, notes


def _pools_unless_rounds(
    survey: Survey, sites: Sequence[Site], found: PrevalenceStudy
) -> tuple[list[list[Place]], list[Note]]:
    """The same, where the study does not say that its sites are places. It may add a warning."""
    column, names = str(found.site), {str(site.place.site) for site in sites}
    if len(names) < 2:
        return _pools(sites)
    facts = {"column": column, "options": {"round": column}}
    apart = [x.figures["column"] for x in as_notes(survey.notes) if x.kind == "years_apart"]
    years_apart = not found.round and heading_of(survey, column) in apart
    # Beside real rounds, the sites are no rounds, unless the two columns were mixed up.
    rounds = {str(site.place.round) for site in sites}
    has_rounds = found.round and looks_like_rounds(found.round, rounds)
    if not has_rounds and looks_like_rounds(column, names, years_apart):
        return [], [FieldNote("sites_like_rounds", **facts)]
    pools, notes = _pools(sites)
    if pools and years_apart:
        found.warnings.append(FieldNote("pooled_years_apart", **facts))
    return pools, notes


def _on_the_choices(found: PrevalenceStudy, asked: Questionnaire) -> Iterator[Note]:
    if asked.common_base:
        yield FieldNote("base_stated", base=asked.common_base)
    own = found.interval == "bootstrap" or any(row.method == "ma" for row in found.rows)
    if own and any(row.by or row.base for row in found.rows):
        yield FieldNote("always_trees")


def _on_contradictions(
    study: Study,
    survey: Survey,
    asked: Questionnaire,
    sites: Sequence[Site],
    how: Estimating,
    as_answered: Sequence[Row],
) -> Iterator[Note]:
    """What they do is found by filling the table again, with each later yes counted."""
    found = [
        (site.place, each)
        for cascade in asked.cascades
        for site in sites
        for each in contradictions(cascade.steps, site.rows & cascade.base)
    ]
    if not found:
        return
    rows = {site.place: site.rows for site in sites}
    in_order = _questions(study, with_later_yes(survey, asked.cascades)[0], rows)
    recounted = PrevalenceStudy(all_methods=bool(study.prevalence.method))
    fill_table(recounted, in_order.steps_alone, sites, how.without_intervals(other_methods=False))
    for place, contradiction in found:
        yield from contradiction_notes(place, contradiction, as_answered, recounted.rows)


def _each_once(notes: Sequence[Note]) -> list[str]:
    """A column that is an outcome and also makes groups needs one note on its missing answers."""
    said = {
        (Place.of(x), x.outcome, x.figures["count"]) for x in notes if x.kind == "missing_outcome"
    }
    return [
        x
        for x in notes
        if x.kind != "group_missing"
        or (Place.of(x), x.figures["column"], x.figures["count"]) not in said
    ]

"""The size of each place's population: as the study states it, or as its survey estimates it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from rds_core.size.methods import DEFAULT, METHODS, methods_with
from rds_core.size_estimate import CONSENSUS, SizeEstimate, refusals
from rds_core.support.errors import InputError, one_of
from rds_core.support.notes import Note, as_notes, raise_open_questions
from rds_core.support.options import option
from rds_core.survey import MISSING, Survey
from rds_field.study.places import WHOLE_STUDY, Place, at_place, for_each_place
from rds_field.study.size_sources import (
    Stated,
    combined,
    estimate_by_each,
    notes_on_unused_sizes,
    stated_by_place,
)
from rds_field.study_file.record import NO_POPULATION, Study, listed
from rds_field.support.messages import FieldNote
from rds_field.support.option_kinds import read_population, settings_of
from rds_field.support.typed_numbers import WrongValue


@dataclass
class Sizes:
    """What is known of each place's population.

    Attributes:
        estimates: Every method that was run at each place.
        populations: What the numbers of people rest on, where there is anything.
        compared: The places whose estimate is only for comparison with a stated population.
    """

    estimates: dict[Place, SizeEstimate] = field(default_factory=dict)
    populations: dict[Place, float | SizeEstimate] = field(default_factory=dict)
    compared: set[Place] = field(default_factory=set)
    notes: list[Note] = field(default_factory=list)


def is_usable(size: SizeEstimate) -> bool:
    """Whether one method has an estimate or a bound, and no note says not to use it."""
    has_number = size.estimate is not None or size.lower is not None
    return has_number and not refusals(size)


def find_sizes(study: Study, surveys: Mapping[Place, Survey], for_a_report: bool) -> Sizes:
    """A size method that is named as the population has the usual others beside it in a report."""
    populations = _stated_populations(study.prevalence.population, surveys)
    stated = stated_by_place(study, surveys)
    _check_there_is_work(study, surveys, stated.values())
    found, errors = Sizes(), []
    for place, survey in surveys.items():
        population, here = populations.get(place), stated[place]
        if isinstance(population, str):
            try:
                population = _by_the_method(population, study, survey, here, for_a_report)
            except InputError as error:
                raise at_place(place, error) from None
        if isinstance(population, SizeEstimate):
            found.estimates[place] = population
        elif _wants_a_size(study, survey, here):
            methods = _methods(study, survey, here)
            try:
                size = estimate_by_each(study, survey, methods, _options(study), here)
            except InputError as error:
                errors.append(error)
                # No consensus either: it would lack the survey's own sources, and their floors.
                found.estimates[place] = _refused(methods, error)
            else:
                found.estimates[place] = combined(size, survey, here)
            if population is not None:
                found.compared.add(place)
                found.notes.append(FieldNote("population_was_stated", **place._asdict()))
            elif study.prevalence.population is None:
                population = _if_fit_to_count_people(found.estimates[place].recommended)
        if population is not None:
            found.populations[place] = population
        found.notes += notes_on_unused_sizes(place, here, found.estimates.get(place))
    if len(errors) == len(surveys):  # then the fault is in the options or the whole file
        raise errors[0]
    return found


def _by_the_method(
    name: str, study: Study, survey: Survey, here: Stated, for_a_report: bool
) -> SizeEstimate:
    """The size of a place whose population is the name of a method."""
    if name == "multiplier" and len(here.counts) > 1:
        raise InputError(
            f"There are several counts, so {option('population', name)} does not say which to "
            f"use. To combine them, give {option('population', CONSENSUS)}."
        )
    methods = _methods(study, survey, here)
    if name != CONSENSUS:
        methods = [name, *methods] if for_a_report else [name]
    size = combined(estimate_by_each(study, survey, methods, _options(study), here), survey, here)
    if name == CONSENSUS and size.recommended.method != CONSENSUS:
        raise InputError(
            "A consensus needs at least two sources that can be used, such as the codes and a "
            f"count. Add one in a study file, or name another method in {option('population')}."
        )
    return size if name == CONSENSUS else _chosen(size)


def _check_there_is_work(
    study: Study, surveys: Mapping[Place, Survey], stated: Collection[Stated]
) -> None:
    """Without outcomes, a study is one of sizes alone."""
    if study.outcomes:
        return
    if study.prevalence.population is not None:
        raise InputError(
            f"A population is for the numbers of people, which need an outcome. Name one in "
            f"{option('column')}, or leave out {option('population')}."
        )
    for survey in surveys.values():
        raise_open_questions(survey.warnings, listed(study.size.method) or methods_with(DEFAULT))
    has_codes = any(survey.code is not None for survey in surveys.values())
    has_sources = study.counts or any(here.is_enough_alone for here in stated)
    if not (has_codes or has_sources or study.size.method or _options(study)):
        raise InputError(
            f"This survey has no codes. For its size, give a guess in {option('prior_median')}, "
            f"which uses the method sspse, or a service's count in {option('count')}. For shares, "
            "estimate the prevalence of an outcome."
        )


def _stated_populations(given: Any, places: Collection[Place]) -> dict[Place, Any]:
    """A number, an estimate or the name of a size method for each place that has one."""
    if isinstance(given, Mapping):
        if WHOLE_STUDY in places:
            raise InputError(f"A population for each site needs {option('site')}.")
        return {place: _population(x) for place, x in for_each_place(given, places).items()}
    population, sites = _population(given), list(dict.fromkeys(x.site for x in places))
    if len(sites) > 1 and population is not None and not isinstance(population, str):
        example = option("population", f"{sites[0]}=1200")
        raise InputError(
            f"Each site has its own population. Give one for each, as in {example}, or name a "
            "size method."
        )
    return dict.fromkeys(places, population)


def _population(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    try:
        population = read_population(given)
    except WrongValue as wrong:
        raise InputError(f'{option("population")} must be {wrong}, not "{given}".') from None
    if population == NO_POPULATION:
        return None
    if isinstance(population, str):
        return one_of("size method", population, [*METHODS, CONSENSUS])
    return population


def _options(study: Study) -> dict[str, Any]:
    """Those that the study gives to the size methods at every place."""
    stated = {each.name: getattr(study.size, each.name) for each in settings_of(study.size)}
    options = {name: x for name, x in stated.items() if x is not None} | dict(study.size.further)
    for_any_method = {"method", "bootstrap"}
    return {name: value for name, value in options.items() if name not in for_any_method}


def _wants_a_size(study: Study, survey: Survey, here: Stated) -> bool:
    """Codes alone are reason enough, unless the study says what the population is."""
    if _options(study) or study.size.method or not study.outcomes:
        return True
    if here.counts or here.is_enough_alone:
        return True
    return survey.code is not None and (study.prevalence.population is None or bool(here.sizes))


def _methods(study: Study, survey: Survey, here: Stated) -> list[str]:
    """Those that the study names, or else all for which it has evidence."""
    if study.size.method:
        return listed(study.size.method)
    methods, options = [], _options(study)
    if survey.code is not None and (survey.code != MISSING).any():  # a site may have taken none
        methods = ["n1"] if survey.uniform else methods_with(DEFAULT)
    if here.counts or options.keys() & {"count", "outcome"}:
        methods.append("multiplier")
    if "prior_median" in options:
        methods.append("sspse")
    return methods


def _refused(methods: Sequence[str], error: InputError) -> SizeEstimate:
    failure = FieldNote("size_refused", error=str(error))
    return SizeEstimate(method=methods[0] if methods else "n3_psi", estimate=None, failure=failure)


def _chosen(size: SizeEstimate) -> SizeEstimate:
    """``size`` with its first method as the one to report, whichever would be recommended."""
    if size.recommended.method == size.method:
        return size
    recommending = ("recommended", "combined")
    explanation = [note for note in as_notes(size.explanation) if note.kind not in recommending]
    return replace(size[size.method], explanation=tuple(explanation))


def _if_fit_to_count_people(size: SizeEstimate) -> SizeEstimate | None:
    """Not one without an upper end."""
    open_ended = size.lower is not None and size.upper is None
    return size if size.estimate and is_usable(size) and not open_ended else None

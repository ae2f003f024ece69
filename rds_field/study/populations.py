"""The size of each place's population: as the study states it, or as its survey estimates it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from rds_core.errors import InputError, one_of
from rds_core.notes import Gravity, Note, as_notes
from rds_core.options import option
from rds_core.size.estimate import estimate_size
from rds_core.size.methods import DEFAULT, METHODS, methods_with
from rds_core.size.result import SizeEstimate
from rds_core.survey import Survey
from rds_field.messages import FieldNote
from rds_field.option_kinds import read_population, settings_of
from rds_field.study.places import WHOLE_STUDY, Place, for_each_place
from rds_field.study_file.record import NO_POPULATION, Count, OutsideSize, Study, listed
from rds_field.typed_numbers import WrongValue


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
    unusable = [note for note in as_notes(size.warnings) if note.gravity == Gravity.UNUSABLE]
    has_number = size.estimate is not None or size.lower is not None
    return has_number and not any(note.holds_for(size.method) for note in unusable)


def find_sizes(study: Study, surveys: Mapping[Place, Survey], for_a_report: bool) -> Sizes:
    """A size method that is named as the population has the usual others beside it in a report."""
    _check_there_is_work(study, surveys)
    stated = _stated_populations(study.prevalence.population, surveys)
    counts = _counts(study, surveys)
    found = Sizes(notes=[_outside_size(each, surveys) for each in study.sizes])
    errors = []
    for place, survey in surveys.items():
        population, options = stated.get(place), _options(study, counts.get(place))
        if isinstance(population, str):
            others = _methods(study, survey, options) if for_a_report else []
            population = _chosen(_estimate(study, survey, [population, *others], options))
        if isinstance(population, SizeEstimate):
            found.estimates[place] = population
        elif _wants_a_size(study, survey, options):
            methods = _methods(study, survey, options)
            try:
                found.estimates[place] = _estimate(study, survey, methods, options)
            except InputError as error:
                errors.append(error)
                found.estimates[place] = _refused(methods, error)
            if population is not None:
                found.compared.add(place)
                found.notes.append(FieldNote("population_was_stated", **place._asdict()))
            elif study.prevalence.population is None:
                population = _if_fit_to_count_people(found.estimates[place].recommended)
        if population is not None:
            found.populations[place] = population
    if len(errors) == len(surveys):  # then the fault is in the options or the whole file
        raise errors[0]
    found.notes += [
        FieldNote("count_of_clients", name=count.name, clients=count.count, **place._asdict())
        for place, count in counts.items()
        if count.name and _has_a_multiplier(found.estimates.get(place))
    ]
    return found


def _has_a_multiplier(size: SizeEstimate | None) -> bool:
    every_method = size.ranked if size else ()
    return any(each.method == "multiplier" and is_usable(each) for each in every_method)


def _check_there_is_work(study: Study, surveys: Mapping[Place, Survey]) -> None:
    """Without outcomes, a study is one of sizes alone."""
    if study.outcomes:
        return
    if study.prevalence.population is not None:
        raise InputError(
            f"A population is for the numbers of people, which need an outcome. Name one in "
            f"{option('column')}, or leave out {option('population')}."
        )
    has_codes = any(survey.code is not None for survey in surveys.values())
    if not (has_codes or study.counts or study.size.method or _options(study, None)):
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
    return one_of("size method", population, METHODS) if isinstance(population, str) else population


def _place_of(source: Count | OutsideSize, places: Collection[Place]) -> Place | None:
    """The one place that a count or an estimate is of; None if it does not say which."""
    if (key := Place.of(source).key) is None:
        return next(iter(places)) if len(places) == 1 else None
    if WHOLE_STUDY in places:
        raise InputError(
            f"A count or a size for each site needs {option('site')}, the sites' column."
        )
    named = list(for_each_place({key: source}, places))
    return named[0] if len(named) == 1 else None


def _counts(study: Study, surveys: Mapping[Place, Survey]) -> dict[Place, Count]:
    """A study of nothing but sizes needs one wherever the multiplier is the method."""
    counts: dict[Place | None, Count] = {}
    for count in study.counts:
        if (place := _place_of(count, surveys)) and place in counts:
            raise InputError(
                f"There are two counts for the population{place.phrase}, and one can be used. "
                "Run the study once with each."
            )
        counts[place] = count
    lacking = [place for place in surveys if place not in counts]
    by_name = "multiplier" in listed(study.size.method)
    in_need = [place for place in lacking if by_name or surveys[place].code is None]
    if None in counts or (counts and in_need and not study.outcomes):
        place = (in_need or lacking or list(surveys))[0]
        each = "site" if place.round is None else "site and round" if place.site else "round"
        example = option("count", f"{place.key}=500")
        raise InputError(f"Each {each} needs its own count, and must be named, as in {example}.")
    return {place: count for place, count in counts.items() if place}


def _outside_size(size: OutsideSize, places: Collection[Place]) -> Note:
    if (place := _place_of(size, places)) is None:
        raise InputError(f'Say which site and round the estimate "{size.name}" is of.')
    interval = ""
    if size.lower is not None or size.upper is not None:
        interval = FieldNote("outside_interval", lower=size.lower, upper=size.upper)
    facts = {"name": size.name, "estimate": size.estimate, "interval": interval}
    return FieldNote("outside_size", **facts, **place._asdict())


def _options(study: Study, count: Count | None) -> dict[str, Any]:
    """Those that the study gives to the size methods at one place."""
    stated = {each.name: getattr(study.size, each.name) for each in settings_of(study.size)}
    options = {name: x for name, x in stated.items() if x is not None} | dict(study.size.further)
    for_any_method = {"method", "bootstrap"}
    options = {name: value for name, value in options.items() if name not in for_any_method}
    return options | ({"count": count.count, "outcome": count.outcome} if count else {})


def _wants_a_size(study: Study, survey: Survey, options: Mapping[str, Any]) -> bool:
    """Codes alone are reason enough, unless the study says what the population is."""
    if options or study.size.method or not study.outcomes:
        return True
    return study.prevalence.population is None and survey.code is not None


def _methods(study: Study, survey: Survey, options: Mapping[str, Any]) -> list[str]:
    """Those that the study names, or else all for which it has evidence."""
    if study.size.method:
        return listed(study.size.method)
    methods = []
    if survey.code is not None:
        methods = ["n1"] if survey.uniform else methods_with(DEFAULT)
    if options.keys() & {"count", "outcome"}:
        methods.append("multiplier")
    if "prior_median" in options:
        methods.append("sspse")
    return methods


def _estimate(
    study: Study, survey: Survey, methods: Sequence[str], options: Mapping[str, Any]
) -> SizeEstimate:
    return estimate_size(survey, methods, bootstrap=study.size.bootstrap, rng=study.seed, **options)


def _refused(methods: Sequence[str], error: InputError) -> SizeEstimate:
    failure = FieldNote("size_refused", error=str(error))
    return SizeEstimate(method=methods[0] if methods else "n3_psi", estimate=None, failure=failure)


def _chosen(size: SizeEstimate) -> SizeEstimate:
    """``size`` with its first method as the one to report, whichever would be recommended."""
    if size.recommended.method == size.method:
        return size
    explanation = [note for note in as_notes(size.explanation) if note.kind != "recommended"]
    return replace(size[size.method], explanation=tuple(explanation))


def _if_fit_to_count_people(size: SizeEstimate) -> SizeEstimate | None:
    """One whose interval has no upper end is not."""
    open_ended = size.lower is not None and size.upper is None
    return size if size.estimate and is_usable(size) and not open_ended else None

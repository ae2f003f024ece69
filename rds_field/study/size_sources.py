"""A study's counts and estimates from elsewhere: the place of each, and its part in the size."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from rds_core.size.consensus.combine import consensus_of, usable
from rds_core.size.consensus.recommend import with_consensus
from rds_core.size.consensus.sources import OUTSIDE, called, has_interval
from rds_core.size.estimate import run_methods
from rds_core.size_estimate import SizeEstimate, Source, refusals, sources_of
from rds_core.support.errors import InputError
from rds_core.support.notes import Note, as_notes
from rds_core.support.options import option
from rds_core.survey import Survey
from rds_field.reading.cells.identifiers import loosely
from rds_field.study.places import WHOLE_STUDY, Place, for_each_place
from rds_field.study_file.record import Count, OutsideSize, Study, listed
from rds_field.support.messages import FieldNote

Record = TypeVar("Record", Count, OutsideSize)


@dataclass
class Stated:
    """What a study states of one place. Where there are several counts, each has its own name."""

    counts: list[Count] = field(default_factory=list)
    sizes: list[OutsideSize] = field(default_factory=list)

    @property
    def outside(self) -> list[Source]:
        """Those of the ``sizes`` that a consensus can use."""
        every = [
            Source(
                SizeEstimate(
                    method=OUTSIDE, name=x.name, estimate=x.estimate, lower=x.lower, upper=x.upper
                ),
                x.confidence or 1.0,
            )
            for x in self.sizes
        ]
        return usable(every)[0]

    @property
    def is_enough_alone(self) -> bool:
        """Whether the estimates from elsewhere give a consensus without the survey."""
        sources = self.outside
        return len(sources) > 1 and any(has_interval(source.size) for source in sources)


def stated_by_place(study: Study, surveys: Mapping[Place, Survey]) -> dict[Place, Stated]:
    """Raises if a count or an estimate does not say which place it is of."""
    stated = {place: Stated() for place in surveys}
    confidence: dict[object, float] = {}
    for size in study.sizes:
        if (place := _place_of(size, surveys)) is None:
            raise InputError(f'Say which site and round the estimate "{size.name}" is of.')
        said = place, loosely(size.name.strip()), size.estimate, size.lower, size.upper

        if said not in confidence:  # one that was pasted twice is no further evidence
            stated[place].sizes.append(_with_a_new_name(size, size.name, stated[place]))
        if confidence.setdefault(said, size.confidence or 1.0) != (size.confidence or 1.0):
            raise InputError(f'The estimate "{size.name}" has two confidences. Keep only one.')
    places = [_place_of(count, surveys) for count in study.counts]
    for count, place in zip(study.counts, places, strict=True):
        if place is None and count.name:
            raise InputError(f'Say which site and round the count "{count.name}" is of.')
        if place and (count.name or places.count(place) > 1):
            name = count.name or _column_of(count, surveys[place])
            count = _with_a_new_name(count, name, stated[place])
        if place:
            stated[place].counts.append(count)
    _check_no_count_is_lacking(study, surveys, stated, all(places))
    return stated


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


def _column_of(count: Count, survey: Survey) -> str:
    """Its answer is left out, because a report may not name a rare one."""
    from rds_field.study.questions import column_and_value

    return column_and_value(survey, count.outcome)[0]


def _with_a_new_name(record: Record, name: str, earlier: Stated) -> Record:
    """A name that no other source of the place has: "Clinic", "Clinic (2)", and so on."""
    taken: set[str | None] = {count.name for count in earlier.counts}
    taken |= {size.name for size in earlier.sizes}
    names = [name, *(f"{name} ({number})" for number in range(2, len(taken) + 2))]
    return replace(record, name=next(each for each in names if each not in taken))


def _check_no_count_is_lacking(
    study: Study, surveys: Mapping[Place, Survey], stated: Mapping[Place, Stated], all_placed: bool
) -> None:
    """A study of nothing but sizes needs a count wherever the multiplier is the method."""
    lacking = [place for place in surveys if not stated[place].counts]
    by_name = "multiplier" in listed(study.size.method)
    in_need = [
        place
        for place in lacking
        if by_name or (surveys[place].code is None and not stated[place].is_enough_alone)
    ]
    if not all_placed or (study.counts and in_need and not study.outcomes):
        place = (in_need or lacking or list(surveys))[0]
        each = "site" if place.round is None else "site and round" if place.site else "round"
        example = option("count", f"{place.key}=500")
        raise InputError(f"Each {each} needs its own count, and must be named, as in {example}.")


def estimate_by_each(
    study: Study, survey: Survey, methods: Sequence[str], options: Mapping[str, Any], here: Stated
) -> SizeEstimate:
    """One place's size by these methods, with a multiplier for each of its counts."""
    if not methods and here.is_enough_alone:
        return consensus_of(here.outside, at_least=survey.sample_size)

    def run(names: Sequence[str], count: Count | None, **further: Any) -> SizeEstimate:
        if count:
            further |= {"count": count.count, "outcome": count.outcome}
        size = run_methods(survey, names, study.size.bootstrap, study.seed, **further)
        first, *others = (
            replace(each, name=count.name) if count and each.method == "multiplier" else each
            for each in (size, *size.others)
        )
        return replace(first, others=tuple(others))

    if len(here.counts) < 2:
        return run(methods, next(iter(here.counts), None), **options)
    # The count that runs beside the other methods may be recommended, so it is one that works.
    counted = []
    for count in here.counts:
        try:
            counted.append((run(["multiplier"], count), count))
        except InputError as error:
            raise InputError(f'The count "{count.name}": {error}') from None
    counted.sort(key=lambda pair: pair[0].estimate is None or bool(refusals(pair[0])))
    size = run(methods, counted[0][1], **options)
    for multiplier, _ in counted[1:]:
        size = _with_another_count(size, multiplier)
    return size


def _with_another_count(size: SizeEstimate, multiplier: SizeEstimate) -> SizeEstimate:
    """A note that rules one count out must not rule out the others, which have the same method."""
    warnings = multiplier.warnings
    if against := refusals(multiplier):
        warnings = as_notes(against, methods=(called(multiplier),))
        multiplier = SizeEstimate(
            method=multiplier.method,
            name=multiplier.name,
            estimate=None,
            failure=Note("not_to_be_used"),
        )
    return replace(
        size,
        others=(*size.others, multiplier),
        warnings=as_notes([*size.warnings, *warnings]),
        explanation=(*size.explanation, *multiplier.explanation),
    )


def combined(size: SizeEstimate, survey: Survey, here: Stated) -> SizeEstimate:
    """``size`` with the consensus of all the place's sources, if there is one."""
    if size.sources:
        return size
    confidence = {count.name: count.confidence or 1.0 for count in here.counts}
    return with_consensus(survey, size, here.outside, confidence)


def notes_on_unused_sizes(place: Place, here: Stated, size: SizeEstimate | None) -> Iterator[Note]:
    """The estimates from elsewhere that are in no consensus are still quoted."""
    every_method = size.ranked if size else []
    used = {
        source.size.name for source in sources_of(every_method) if source.size.method == OUTSIDE
    }
    for each in here.sizes:
        if each.name not in used:
            interval = ""
            if each.lower is not None or each.upper is not None:
                interval = FieldNote("outside_interval", lower=each.lower, upper=each.upper)
            facts = {"name": each.name, "estimate": each.estimate, "interval": interval}
            yield FieldNote("outside_size", **facts, methods=(OUTSIDE,), **place._asdict())

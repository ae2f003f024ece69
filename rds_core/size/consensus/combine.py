"""``combine_sizes``: one size from several estimates. docs/consensus.md gives its tests."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from rds_core.size.consensus.disagreement import disagreement
from rds_core.size.consensus.model import TAU_SCALE, Fit, fit
from rds_core.size.consensus.sources import (
    Given,
    called,
    check_independent,
    evidence_of,
    has_interval,
    read_number,
    read_prior,
    read_sources,
    why_left_out,
    without_guess,
)
from rds_core.size_estimate import CONSENSUS, SizeEstimate, Source
from rds_core.support.errors import InputError, number
from rds_core.support.notes import Gravity, Note, as_notes

_EVENLY = (np.arange(2000) + 0.5) / 2000  # the draws are these quantiles, so they need no seed
_RAISED = 1.1  # a floor that raises the lower end by this factor is worth a note
_Fitting = Callable[[Sequence[Source]], Fit]


def combine_sizes(
    sizes: Sequence[Given] | Mapping[str, Given],
    confidence: Sequence[float] | Mapping[str, float] | None = None,
    *,
    prior: Sequence[float] | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
) -> SizeEstimate:
    """Combine estimates of one population's size into a consensus, with a 95% interval.

    A source with a narrow interval counts more. Each may also have a bias that its interval does
    not show, so the result is wider than a plain weighted mean, and wider still if they disagree.
    This is the model of the Triangulator (Fellows): random effects on the log scale.

    - A source without an upper end counts only as a lower bound. One without an interval, or with
      a warning not to use it, is left out, and a warning says so.
    - Two estimates from codes are refused, because they share their matches. So are two counts
      with the same question. If they come from different surveys, give one as three numbers.
    - SS-PSE counts without its guess, as a lower bound. To use that guess, give it as ``prior``.
    - The result is never below the people whom a survey certainly saw, or below a count that
      is one of its sources. No confidence changes that.

    Args:
        sizes: A list, or a dictionary by name. Each is ``(estimate, lower, upper)`` with a 95%
            interval, or a result of ``estimate_size``, of which the recommended method is used.
        confidence: For each source, above 0 and at most 1, as a list or by name. By default 1.
            A confidence of 0.5 makes its interval twice as wide on the log scale.
        prior: What you believed before seeing these sources: ``(guess, lower, upper)``.
        at_least, at_most: Sizes that the truth certainly lies between.

    Returns:
        A ``SizeEstimate`` whose method is "consensus". Each of its ``sources`` has a ``size``, a
        ``weight``, and the consensus ``without`` it.

    Example:
        >>> import rds_core as rds
        >>> sizes = {"Clinic": (2000, 1400, 2900), "Mapping": (2600, 1800, 3900)}
        >>> both = rds.combine_sizes(sizes, confidence={"Mapping": 0.5})
        >>> [round(size, -2) for size in (both.estimate, both.lower, both.upper)]
        [2100.0, 1300.0, 3800.0]
        >>> [round(source.weight, 1) for source in both.sources]
        [0.7, 0.3]
    """
    sources = read_sources(sizes, confidence)
    if prior is not None:
        sources.append(read_prior(prior))
    fewest = 1.0 if at_least is None else number("at_least", at_least, 0)
    return consensus_of(sources, fewest, read_number(at_most, "at_most"))


def consensus_of(
    offered: Sequence[Source],
    at_least: float = 1.0,
    at_most: float | None = None,
    tau_scale: float = TAU_SCALE,
) -> SizeEstimate:
    """``combine_sizes``, once its arguments are read."""
    check_independent(offered)
    sources, left_out = usable(offered)
    sizes = [source.size for source in sources]
    at_least = max(at_least, _seen_by_the_rest(offered))
    floor = _floor(sources, at_least)
    if at_most is not None and at_most <= floor:
        raise InputError(f"at_most must be above {floor:,.0f}, the smallest possible size.")

    def fitted(some: Sequence[Source]) -> Fit:
        return fit(list(map(evidence_of, some)), _floor(some, at_least), at_most, tau_scale)

    if not any(map(has_interval, sizes)):
        bound = max([floor, *(size.lower or 0 for size in sizes)]) if sizes else None
        failure = "no source has an interval with both ends"
        return SizeEstimate(
            method=CONSENSUS, estimate=None, lower=bound, failure=failure, warnings=left_out
        )
    whole = fitted(sources)
    free = fit(list(map(evidence_of, sources)), 1.0, at_most, tau_scale)
    every_size = [*sizes, *(source.size for source in offered)]
    on_itself = [*_if_raised(every_size, floor, whole, free), *left_out, Note("consensus_assumes")]
    notes = (
        *disagreement(sizes, floor, at_most),
        *as_notes(on_itself, methods=(CONSENSUS,)),
        *_faults_of(sizes),
    )
    consensus = replace(
        _numbers(whole),
        draws=whole.sizes_at(_EVENLY),
        sources=tuple(_weighed(sources, whole, fitted)),
        warnings=notes,
        cautions=tuple(note for note in notes if note.entry.general),
        explanation=as_notes(_how_they_count(sizes), methods=(CONSENSUS,)),
    )
    return _with_facts_of_the_codes(consensus, fitted)


def usable(offered: Sequence[Source]) -> tuple[list[Source], tuple[Note, ...]]:
    """The sources in the form in which they count, and a note on each of the rest."""
    sources, left_out = [], []
    for source in map(without_guess, offered):
        if reason := why_left_out(source.size):
            left_out.append(Note("source_left_out", name=called(source.size), reason=reason))
        else:
            sources.append(source)
    return sources, tuple(left_out)


def _seen_by_the_rest(offered: Sequence[Source]) -> float:
    """People who were seen are certain, even if their estimate is left out. A count is not."""
    rest = [source.size for source in offered if why_left_out(without_guess(source).size)]
    return max((size._fewest for size in rest if size.method != "multiplier"), default=0)


def _floor(sources: Sequence[Source], at_least: float) -> float:
    """The number of people who are known to exist."""
    return max(1.0, at_least, *(source.size._fewest for source in sources))


def _weighed(sources: Sequence[Source], whole: Fit, fitted: _Fitting) -> Iterator[Source]:
    """Each source with its weight, and with the consensus of the others."""
    for k, source in enumerate(sources):
        others = [*sources[:k], *sources[k + 1 :]]
        can_stand = any(has_interval(other.size) for other in others)
        without = _numbers(fitted(others)) if can_stand else None
        yield source._replace(weight=float(whole.weights[k]), without=without)


def _if_raised(sizes: Sequence[SizeEstimate], floor: float, held: Fit, free: Fit) -> Iterator[Note]:
    """A floor can decide the result even if its source has little weight, so that is said.

    Only a count can make the floor too high. The people whom a survey saw are certain.
    """
    without = _numbers(free)
    if (_numbers(held).lower or 0) > _RAISED * (without.lower or 0):
        highest = next((size for size in sizes if size._fewest == floor), None)
        is_a_count = highest is not None and highest.method == "multiplier"
        yield Note(
            "raised_by_a_floor",
            gravity=Gravity.BIASED if is_a_count else Gravity.RECORD,
            name="at_least" if highest is None else called(highest),
            floor=floor,
            size=without.estimate,
            lower=without.lower,
            upper=without.upper,
        )


def _with_facts_of_the_codes(consensus: SizeEstimate, fitted: _Fitting) -> SizeEstimate:
    """Their matches and faults, and the consensus if other shares of faults moved their size."""
    codes = next((x.size for x in consensus.sources if x.size.matches is not None), None)
    if codes is None:
        return consensus
    sensitivity = {}
    for shares, size in codes.sensitivity.items() if has_interval(codes) else ():
        moved = replace(codes, estimate=size)  # the model takes only its width from the interval
        sources = [x._replace(size=moved) if x.size is codes else x for x in consensus.sources]
        sensitivity[shares] = fitted(sources).median
    return replace(consensus, matches=codes.matches, faults=codes.faults, sensitivity=sensitivity)


def _numbers(found: Fit) -> SizeEstimate:
    lower, median, upper = found.sizes_at([0.025, 0.5, 0.975]).tolist()
    return SizeEstimate(method=CONSENSUS, estimate=median, lower=lower, upper=upper)


def _how_they_count(sizes: Sequence[SizeEstimate]) -> Iterator[Note]:
    for size in sizes:
        if size._bound_without_guess:
            yield Note("guess_taken_out", bound=size.lower)
        elif not has_interval(size):
            yield Note("source_is_a_bound", name=called(size), bound=size.lower)


def _faults_of(sizes: Sequence[SizeEstimate]) -> tuple[Note, ...]:
    """What may bias a source in this survey may bias the consensus too."""
    faults = [
        note.about(methods=(*note.methods, CONSENSUS)) if note.methods else note
        for size in sizes
        if has_interval(size)
        for note in as_notes(size.warnings)
        if note.holds_for(size.method) and note.gravity == Gravity.BIASED and not note.entry.general
    ]
    return as_notes(faults)

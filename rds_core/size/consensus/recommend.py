"""When the consensus takes the place of a survey's recommended estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from rds_core.size.consensus.combine import consensus_of, usable
from rds_core.size.consensus.sources import called, has_interval
from rds_core.size.methods import CODES, methods_with
from rds_core.size.recommend import recommend
from rds_core.size_estimate import CONSENSUS, SizeEstimate, Source
from rds_core.support.notes import Note, as_notes
from rds_core.survey import Survey


def with_consensus(
    survey: Survey,
    result: SizeEstimate,
    outside: Sequence[Source] = (),
    confidence: Mapping[str | None, float] | None = None,
) -> SizeEstimate:
    """``result`` with a consensus as its recommended estimate, if there is evidence to combine.

    Args:
        result: Every method that was run on the survey.
        outside: Estimates that were made elsewhere.
        confidence: That in each of the survey's counts, by its name.
    """
    in_counts = confidence or {}
    own = [
        Source(size, in_counts.get(size.name, 1.0) if size.method == "multiplier" else 1.0)
        for size in _one_each(survey, result)
    ]
    offered = [*own, *outside]
    if len(offered) < 2:
        return result
    consensus = consensus_of(offered, at_least=survey.sample_size)
    if not _adds_to(result.recommended, usable(offered)[0]):
        said = [Note("not_combined")] if len(own) > 1 else []
        return replace(result, explanation=(*result.explanation, *said))

    names = tuple(called(source.size) for source in consensus.sources)
    others = [note for note in as_notes(result.explanation) if note.kind != "recommended"]
    about_the_survey = [note for note in as_notes(result.warnings) if not note.methods]
    consensus = replace(consensus, warnings=as_notes([*consensus.warnings, *about_the_survey]))
    return replace(
        result,
        others=(*result.others, consensus),
        explanation=(Note("combined", names=names), *consensus.explanation, *others),
        warnings=as_notes([*consensus.warnings, *result.warnings]),
        cautions=as_notes([*consensus.cautions, *result.cautions]),
        _recommended=CONSENSUS,
    )


def _one_each(survey: Survey, result: SizeEstimate) -> list[SizeEstimate]:
    """Those from the codes share their matches, so only the best of them is a source."""
    every = (result, *result.others)
    from_codes = {size.method: size for size in every if size.method in methods_with(CODES)}
    best = [from_codes[recommend(survey, from_codes)[0]]] if from_codes else []
    return [*best, *(size for size in every if size.method not in from_codes)]


def _adds_to(recommended: SizeEstimate, sources: Sequence[Source]) -> bool:
    """False if the recommended estimate is the only interval, and no bound speaks against it.

    Such a consensus would only widen that interval, by the allowance for biases.
    """
    intervals = [source.size for source in sources if has_interval(source.size)]
    if len(sources) < 2 or not intervals:
        return False
    first = intervals[0]
    if len(intervals) > 1 or (first.method, first.name) != (recommended.method, recommended.name):
        return True
    assert first.estimate and first.lower
    highest_bound = max(source.size.lower or 0 for source in sources)
    highest_floor = max(source.size._fewest for source in sources)
    return highest_bound > first.estimate or highest_floor > first.lower

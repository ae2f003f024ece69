"""What a user should know about the estimates from codes."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from rds_core.size.calibrated.chance import chance_of_equal_codes
from rds_core.size.hash_size import collision_rate, is_surprising, shared_codes
from rds_core.size.methods import CODES, DEGREES, IGNORES_CHANCE, methods_with
from rds_core.size.signs_of_bias import signs_of_bias
from rds_core.size_estimate import SizeEstimate
from rds_core.support.notes import Note
from rds_core.survey import MISSING, Survey

_ON_THE_HASH_SIZE = ("surprising_codes", "equal_identities")


def advise(survey: Survey, results: Mapping[str, SizeEstimate]) -> Iterator[Note]:
    """Warnings about these results, all of which come from matching codes."""
    for note in _about_codes(survey, results):
        names = list(results)
        if note.kind in _ON_THE_HASH_SIZE and "calibrated" in names:
            _, measured = chance_of_equal_codes(survey)
            if measured:  # it did not believe the hash size, and says so itself
                names.remove("calibrated")
        if names:
            yield note.about(methods=tuple(names))
    yield from _about_methods(survey, results)
    yield from _about_bounds(survey, results)
    found = {name: r.estimate for name, r in results.items() if r.estimate is not None}
    yield from signs_of_bias(survey, found).values()


def general_cautions(survey: Survey, results: Mapping[str, SizeEstimate]) -> Iterator[Note]:
    """What holds for these methods whatever the survey."""
    calibrated = "calibrated" in results and results["calibrated"].estimate is not None
    if calibrated:
        yield Note("not_reviewed", methods=("calibrated",))
    others = tuple(name for name in results if name != "calibrated")
    if not survey.uniform and any(results[name].upper for name in others):
        yield Note("chance_only", methods=others, other="other " if calibrated else "")


def about_corrections(results: Mapping[str, SizeEstimate]) -> Iterator[Note]:
    """Which estimates were corrected for wrong codes and for outsiders."""
    found = [name for name in methods_with(CODES) if name in results and results[name].estimate]
    for key, fault in (("code_error", "wrong codes"), ("outsiders", "outsiders")):
        if corrected := tuple(name for name in found if results[name].details.get(key)):
            rate = results[corrected[0]].details[key]
            yield Note("corrected", methods=corrected, rate=rate, fault=fault)
            if rest := tuple(sorted({*found} - {*corrected})):
                yield Note("not_corrected", methods=rest, fault=fault)


def if_codes_were_wrong(corrected: SizeEstimate, rate: float) -> Note:
    """What a correction that was not made would do."""
    facts = {"methods": (corrected.method,), "rate": rate, "size": corrected.estimate}
    return Note("if_codes_were_wrong", **facts, options={"code_error": float(f"{rate:.2g}")})


def _about_codes(survey: Survey, results: Mapping[str, SizeEstimate]) -> Iterator[Note]:
    lacking, what = np.asarray(survey.code) == MISSING, "a code"
    if results.keys() & methods_with(DEGREES):
        lacking, what = lacking | np.isnan(survey.degree), "a degree or a code"
    if lacking.any():
        yield Note("unmatched", count=int(lacking.sum()), lacking=what)

    shared, pairs = shared_codes(survey)
    if survey.hash_size is None:
        yield _estimated_hash_size(shared, pairs)
    elif shared and math.isinf(survey.hash_size):
        yield Note("equal_identities", shared=shared)
    elif is_surprising(shared, expected := pairs / survey.hash_size):
        yield Note("surprising_codes", shared=shared, hash_size=survey.hash_size, expected=expected)


def _estimated_hash_size(shared: int, pairs: int) -> Note:
    from scipy.special import gammaincinv

    fewest, most = pairs / gammaincinv(shared + 0.5, [0.975, 0.025])
    if not shared:
        return Note("no_equal_codes", fewest=fewest)
    return Note(
        "estimated_hash_size", shared=shared, likeliest=pairs / shared, fewest=fewest, most=most
    )


def _about_methods(survey: Survey, results: Mapping[str, SizeEstimate]) -> Iterator[Note]:
    """Where a method does not suit the survey."""
    chance = collision_rate(survey) * survey.sample_size * len(survey.contact_codes)
    if chance >= 0.5 and (names := [n for n in methods_with(IGNORES_CHANCE) if n in results]):
        yield Note("chance_ignored", methods=tuple(names), chance=chance)
    if "n1" in results and not survey.uniform:
        yield Note("not_uniform", methods=("n1",))
    if survey.uniform and (names := [name for name in results if name != "n1"]):
        yield Note("not_recruited", methods=tuple(names))
    if survey.seeds == 1 and not _declined(results):
        yield Note("one_tree", methods=tuple(results))


def _declined(results: Mapping[str, SizeEstimate]) -> bool:
    """Whether calibrated has already said what to report in place of these estimates."""
    return "calibrated" in results and results["calibrated"].estimate is None


def _about_bounds(survey: Survey, results: Mapping[str, SizeEstimate]) -> Iterator[Note]:
    open_ended = [name for name, r in results.items() if r.lower is not None and r.upper is None]
    if open_ended and not _declined(results):
        yield Note("open_interval", methods=tuple(open_ended))
    small = [name for name, r in results.items() if (r.estimate or math.inf) < survey.sample_size]
    if small:
        yield Note("below_sample", methods=tuple(small))

"""``estimate_size``: the one way into every size estimator."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

from rds_core.size.advice import about_corrections, advise, general_cautions, if_codes_were_wrong
from rds_core.size.calibrated.faults import Faults, people_seen
from rds_core.size.consensus.recommend import with_consensus
from rds_core.size.methods import CODES, DEFAULT, METHODS, methods_with
from rds_core.size.recommend import difference, recommend
from rds_core.size_estimate import SizeEstimate
from rds_core.support.errors import InputError, number, number_of_draws, one_of
from rds_core.support.notes import Note, as_notes, raise_open_questions, spoils_codes
from rds_core.support.options import option_name
from rds_core.support.streams import Rng, generator, keyed_generator
from rds_core.survey import Survey

_TAKE_FAULTS = {"faults", "code_error"}  # a method takes both shares, or their joint loss


def estimate_size(
    survey: Survey,
    method: str | Sequence[str] | None = None,
    *,
    hash_size: float | None = None,
    code_error: float | None = None,
    outsiders: float | None = None,
    bootstrap: int = 2000,
    rng: Rng = None,
    **options: Any,
) -> SizeEstimate:
    """Estimate the size of the population that ``survey`` was drawn from, with a 95% interval.

    The result is the first method's, and holds the rest in ``others``. Report its ``recommended``.
    With more than one source, such as codes and a count, that is their consensus.

    Args:
        survey: From ``read_survey`` or ``recruit``.
        method: A name or several, from ``rds-core size --help``. By default those that allow for
            hashing, n3_psi first; n1 for a uniform sample; and multiplier if ``count`` is given.
        hash_size: The number of equally likely codes, in place of the survey's own.
        code_error, outsiders: The shares of the named contacts whose code is wrong, and who could
            not have taken part. The estimates are corrected for them. None is "not known", which
            differs from 0: calibrated then takes the survey's own figure, or widens its interval.
        bootstrap: The number of draws behind an interval; 0 for point estimates only.
        rng: A seed or a NumPy generator, so that a rerun gives the same intervals.
        options: Those of particular methods, such as ``prior_median`` for sspse.

    Returns:
        A ``SizeEstimate``. If a method fails, its ``estimate`` is None and ``failure`` says why.

    Example:
        >>> import rds_core as rds
        >>> town = rds.random_network("poisson", population=3000, mean_degree=8, rng=1)
        >>> survey = rds.recruit(town, sample_size=300, rng=1).anonymize(32_000, rng=1)
        >>> size = rds.estimate_size(survey, rng=1).recommended
        >>> size.method, size.lower < 3000 < size.upper
        ('calibrated', True)
    """
    options |= {"hash_size": hash_size, "code_error": code_error, "outsiders": outsiders}
    return with_consensus(survey, run_methods(survey, method, bootstrap, rng, **options))


def run_methods(
    survey: Survey,
    method: str | Sequence[str] | None,
    bootstrap: int,
    rng: Rng,
    *,
    hash_size: float | None = None,
    code_error: float | None = None,
    outsiders: float | None = None,
    **options: Any,
) -> SizeEstimate:
    """``estimate_size`` without the consensus, for a study that has further sources to add."""
    if not isinstance(survey, Survey):
        raise InputError("estimate_size needs a Survey. Get one from a file with read_survey.")
    survey = replace(survey)  # a copy, so that nothing cached outlives a change to its arrays
    if hash_size is not None:
        size = hash_size if hash_size == math.inf else number("hash_size", hash_size, 2)
        survey = replace(survey, hash_size=size)
    both = {"code_error": code_error, "outsiders": outsiders}
    stated = {name: share for name, share in both.items() if share is not None}
    for name, share in stated.items():
        if not 0 <= number(name, share) <= 0.5:
            raise InputError(
                f"{option_name(name)} must be a share from 0 to 0.5: write 0.05 for 5%."
            )
    bootstrap = number_of_draws(bootstrap)
    names = _method_names(survey, method, options)
    raise_open_questions(survey.warnings, names if method else methods_with(DEFAULT))
    used = {option for name in names for option in METHODS[name].options}
    for option in (*options, *stated):
        if not (used & _TAKE_FAULTS if option in stated else option in used - {"faults"}):
            raise InputError(f"{option_name(option)} is not an option of {', '.join(names)}.")
    spoiled = any(map(spoils_codes, as_notes(survey.warnings)))
    seed = generator(rng).integers(2**63)

    def run(name: str, draws: int, shares: dict[str, float]) -> SizeEstimate:
        if spoiled and METHODS[name].traits & CODES:
            return SizeEstimate(method=name, estimate=None, failure="the codes cannot be used")
        faults = Faults(**shares)
        if name == "calibrated":
            faults = Faults(survey.code_error, survey.outsiders)._replace(**shares)
        # A method's interval does not depend on which others are run beside it.
        given = options | {"method": name, "bootstrap": draws, "rng": keyed_generator(seed, name)}
        given |= {"faults": faults, "code_error": faults.known_loss}
        taken = {key: value for key, value in given.items() if key in METHODS[name].options}
        result: SizeEstimate = resolve_name(METHODS[name].function)(survey, **taken)
        result = replace(result, _fewest=_certain_people(survey, result, faults, options))
        if not taken.keys() & _TAKE_FAULTS:
            return result
        corrected = {key: share for key, share in faults._asdict().items() if share}
        return replace(result, details={**result.details, **corrected}, faults=shares)

    results = {name: run(name, bootstrap, stated) for name in names}
    best, reason = recommend(survey, results)
    explanation = []
    if reason and len(names) > 1:
        explanation.append(Note("recommended", best=best, reason=reason))
    if reason and best == "calibrated":
        paper = results.get("n3_psi") or run("n3_psi", 0, stated)
        explanation.append(difference(results[best], paper))
    explanation += about_corrections(results)
    rate = 0.05 if survey.code_error is None else survey.code_error
    uncorrected = code_error is None and "code_error" in METHODS[best].options
    if uncorrected and rate and bootstrap and results[best].estimate:
        explanation.append(if_codes_were_wrong(run(best, 0, stated | {"code_error": rate}), rate))
    return _together(survey, results, best, explanation)


def _certain_people(
    survey: Survey, result: SizeEstimate, faults: Faults, options: Mapping[str, Any]
) -> float:
    """No consensus may be below the people whom this method's data show."""
    if METHODS[result.method].traits & CODES and (result.estimate or result.lower):
        return people_seen(survey, faults)
    count = options["count"] if result.method == "multiplier" else 0
    return float(max(survey.sample_size, count))


def _method_names(
    survey: Survey, method: str | Sequence[str] | None, options: Collection[str]
) -> list[str]:
    if not method:
        method = ["n1"] if survey.uniform else methods_with(DEFAULT)
        if "count" in options or "outcome" in options:
            method = ["multiplier"] if survey.code is None else [*method, "multiplier"]
    names = [method] if isinstance(method, str) else method
    return list(dict.fromkeys(one_of("method", name, METHODS) for name in names))


def _together(
    survey: Survey, results: dict[str, SizeEstimate], best: str, explanation: list[Note]
) -> SizeEstimate:
    """The first result, holding the others and all that is to be said of any of them."""
    from_codes = {name: result for name, result in results.items() if METHODS[name].traits & CODES}
    shared = [*survey.warnings]
    if from_codes:
        shared += [*advise(survey, from_codes), *general_cautions(survey, from_codes)]
    every = []
    for name, result in results.items():
        own = [note.about(methods=note.methods or (name,)) for note in as_notes(result.warnings)]
        explained = replace(result, explanation=as_notes(result.explanation, methods=(name,)))
        every.append(_with_notes(explained, [*shared, *own]))
    return replace(
        _with_notes(every[0], [note for each in every for note in each.warnings]),
        explanation=(*explanation, *(note for each in every for note in each.explanation)),
        others=tuple(every[1:]),
        _recommended=best,
    )


def _with_notes(result: SizeEstimate, warnings: Sequence[str]) -> SizeEstimate:
    notes = as_notes(warnings)
    return replace(result, warnings=notes, cautions=tuple(x for x in notes if x.entry.general))

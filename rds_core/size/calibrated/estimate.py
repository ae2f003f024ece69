"""The size method ``calibrated``. docs/calibrated.md gives its fit, its tests and its limits.

Four neural networks each predict the median of log(truth / first estimate), and how far its 95%
interval reaches on each side. Their answers are averaged. Each side is widened by a fitted factor,
and by the disagreement among the four. The draws follow a logistic distribution on each side. No
summary uses the order of interview or the spelling of a code.

- No value is below the people certainly seen: the different codes, less those that 20% wrong codes
  and 30% outsiders would have added. Only a survey simulated by ``recruit`` is taken to have
  neither fault.
- Known shares e of wrong codes and s of outsiders also multiply the size by (1 − e)(1 − s).
- A respondent without a degree or a code cannot be matched. Their contacts count, weighted as for
  the median degree. A code twice in one list counts once.
- If the hash size is unknown, or the own codes contradict it, the chance of equal codes is measured
  from those. The interval may then have no upper end. Equal codes with the same contacts are taken
  for one person who enrolled twice.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from rds_core.size.calibrated.chance import chance_of_equal_codes
from rds_core.size.calibrated.faults import NOT_KNOWN, Faults, people_seen
from rds_core.size.calibrated.guard import (
    looks_wrong,
    outside_the_fit,
    too_few_matches,
    too_strange,
)
from rds_core.size.calibrated.model import Model, Prediction, load_model, predict
from rds_core.size.calibrated.reasons import cautions, likely_causes
from rds_core.size.calibrated.summaries import summarise
from rds_core.size.hash_size import shared_codes
from rds_core.size.khan2018 import estimate_recruited
from rds_core.size.matches import find_matches
from rds_core.size_estimate import SHARES_SHOWN, SizeEstimate
from rds_core.support.arrays import Floats
from rds_core.support.counting import equal_pairs
from rds_core.support.notes import Note
from rds_core.survey import Survey

_TAIL = math.log(0.975 / 0.025)  # where the standard logistic distribution has 2.5% left
_SAFETY = 4
"""On a survey with too few matches, the paper's lower end may be this many times too high."""


def estimate_calibrated(
    survey: Survey, bootstrap: int, rng: np.random.Generator, faults: Faults = NOT_KNOWN
) -> SizeEstimate:
    """n3, corrected by the error that it has in simulated surveys like this one.

    Known ``faults`` lose their share of the matches, so the size is lowered by that share. They
    also look like people whom only one respondent knows, so the model is told of them. It judges
    those that are not known from the survey itself, and widens the interval.
    """
    return estimate_with(load_model(), survey, bootstrap, rng, faults)


def estimate_with(
    model: Model,
    survey: Survey,
    bootstrap: int,
    rng: np.random.Generator,
    faults: Faults = NOT_KNOWN,
) -> SizeEstimate:
    """The same with other weights, such as those of a fit that left a network out."""
    if survey.code is None:
        find_matches(survey)  # raises, with advice
    rate, measured = chance_of_equal_codes(survey)
    if failure := looks_wrong(survey, rate):
        return _declined(failure)
    fewest, notes = people_seen(survey, faults), _about_chance(survey, rate, measured)
    certain = fewest if bootstrap else None
    if failure := outside_the_fit(survey, rate, faults):
        return _declined(failure, certain)
    centre, summaries, found = _apply(model, survey, rate, faults)
    matches = round(math.expm1(summaries["matches_seen"]))
    if failure := too_few_matches(summaries):
        believed = replace(survey, hash_size=None) if measured else survey
        bound = max(_bound(believed, rate, faults, bootstrap, rng), fewest) if bootstrap else None
        return replace(_declined(failure, bound, notes), matches=matches)
    if failure := too_strange(model, found):
        return replace(_declined(failure, certain), matches=matches)

    def size(shift: Floats | float) -> Floats:
        return np.maximum(max(math.exp(centre), fewest) * np.exp(shift), fewest)

    lower, upper, draws = None, None, None
    if bootstrap:
        below, above = found.below[0], found.above[0]
        if measured:
            down, up = _doubt_about_codes(model, survey, centre, faults)
            below, above = math.hypot(below, down), math.hypot(above, up)
        lower, upper = float(size(-below)), float(size(above)) if above < math.inf else None
        steps = rng.logistic(size=bootstrap) / _TAIL
        if upper is None:  # as in the other methods, the draws beyond the interval are unbounded
            steps, above = np.where(steps > 0.9, np.inf, steps), max(below, found.above[0])
        draws = size(steps * np.where(steps < 0, below, above))
    return SizeEstimate(
        method="calibrated",
        estimate=float(size(0.0)),
        lower=lower,
        upper=upper,
        matches=matches,
        warnings=(*cautions(survey, model, summaries, found, faults), *notes),
        details=likely_causes(summaries, found),
        draws=draws,
        sensitivity=_sensitivity(model, survey, summaries),
    )


def _apply(
    model: Model, survey: Survey, rate: float, faults: Faults
) -> tuple[float, dict[str, float], Prediction]:
    """The log of the size, and what it comes from."""
    first, summaries = summarise(survey, rate)
    summaries["first"] = first
    found = _predict(model, summaries, faults)
    return first + found.shift[0] + faults.correction, summaries, found


def _predict(model: Model, summaries: dict[str, float], *faults: Faults) -> Prediction:
    rows = [summaries | each.inputs for each in faults]
    return predict(model, np.array([[row[name] for name in model["names"]] for row in rows]))


def _sensitivity(
    model: Model, survey: Survey, summaries: dict[str, float]
) -> dict[tuple[float, float], float]:
    """The size if each pair of shares were known. A simulated survey without faults needs none."""
    if survey.code_error == survey.outsiders == 0:
        return {}
    pairs = list(product(SHARES_SHOWN, SHARES_SHOWN))
    cases = [Faults(*pair) for pair in pairs]
    logs = summaries["first"] + _predict(model, summaries, *cases).shift
    fewest = people_seen(survey, NOT_KNOWN)  # it already allows for the largest of these shares
    sizes = np.maximum(np.exp(logs + [case.correction for case in cases]), fewest)
    return dict(zip(pairs, sizes.tolist(), strict=True))


def _doubt_about_codes(
    model: Model, survey: Survey, centre: float, faults: Faults
) -> tuple[float, float]:
    """How far log N moves down and up over the 95% interval of a measured collision rate."""
    from scipy.special import gammaincinv

    shared, pairs = shared_codes(survey)
    rates = gammaincinv(shared + 0.5, [0.025, 0.975]) / pairs
    (low, _, _), (high, summaries, _) = (_apply(model, survey, rate, faults) for rate in rates)
    return max(centre - low, 0), math.inf if too_few_matches(summaries) else max(high - centre, 0)


def _declined(failure: str, lower: float | None = None, notes: Sequence[Note] = ()) -> SizeEstimate:
    bound = [] if lower is None else [Note("only_a_bound"), *notes]
    warnings = (Note("declined"), *bound)
    return SizeEstimate(
        method="calibrated", estimate=None, lower=lower, failure=failure, warnings=warnings
    )


def _bound(
    survey: Survey, rate: float, faults: Faults, bootstrap: int, rng: np.random.Generator
) -> float:
    """Too few matches say that the population is large, unless the trees could not meet.

    Each tree may keep to its own neighbourhood. Then the same contacts are named again and again,
    and the pairs of contacts over those that are one person give a much smaller size.
    """
    paper = estimate_recruited(
        survey, method="n3_psi", bootstrap=bootstrap, rng=rng, code_error=faults.known_loss
    )
    times = np.unique(survey.contact_codes, return_counts=True)[1]
    pairs = math.comb(len(survey.contact_codes), 2)
    repeats = equal_pairs(times) - pairs * rate
    return min((paper.lower or 0) / _SAFETY, pairs / repeats if repeats > 0 else math.inf)


def _about_chance(survey: Survey, rate: float, measured: bool) -> list[Note]:
    """Says so where the declared hash size was not believed."""
    return [Note("measured_chance", rate=1e6 * rate)] if measured and survey.hash_size else []

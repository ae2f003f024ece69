"""What in a survey's summaries may explain the correction, or calls for caution."""

from collections.abc import Iterator, Mapping
from math import exp, sqrt

import numpy as np

from rds_core.size.calibrated.faults import Faults
from rds_core.size.calibrated.model import Model, Prediction
from rds_core.support.notes import Note
from rds_core.survey import MISSING, Survey

_BEYOND_CHANCE = 3  # standard errors
_FEWEST_ON_HUBS = 3  # one or two recruits prove nothing, however unlikely they are


def likely_causes(summaries: Mapping[str, float], found: Prediction) -> dict[str, str | None]:
    """The first known cause that shows for n3 to be too low, and for it to be too high.

    The model weighs all its summaries together, so these are likely reasons and not proofs.
    """
    matches, share = (
        exp(summaries["real_matches"]),
        exp(summaries["sampling_fraction"] - found.shift[0]),
    )
    within = exp(summaries["within_trees"])
    few = {"matches are few, so that the contacts named twice add much evidence": matches < 15}
    raised = few | {
        "matches fall mostly on the best-connected people": summaries["gap_named_by_degree"] > 0.25,
        "degrees are very unequal, so that many people are seldom recruited or named": (
            summaries["mean_over_harmonic"] > 0.7
        ),
        "recruitment stays within close groups and misses others": within > 2,
    }
    lowered = few | {
        f"a large share of the population (about {share:.0%}) is interviewed": share > 0.15,
        f"matches are {within:,.0f} times as common within a tree as between trees": within > 2,
        "degrees are rounded or guessed": summaries["heaped"] > 0.6,
        "matches fall more often on people with few ties than their degrees suggest": (
            summaries["gap_named_by_degree"] < -0.15
        ),
    }
    return {
        name: next((cause for cause, shows in causes.items() if shows), None)
        for name, causes in (("raised_by", raised), ("lowered_by", lowered))
    }


def fringe_on_hubs(survey: Survey) -> float:
    """By how many standard errors the hubs recruited more than their share of the fringe.

    The hubs are the best-connected tenth of the respondents, and the fringe are the recruits who
    know only their recruiter. If ties are random, whom somebody recruits does not depend on their
    own degree, and this is near 0. No network of the fit has most of its fringe on a few hubs.
    """
    degree, is_recruit = survey.degree, survey.recruiter != MISSING
    in_fringe = degree[is_recruit] == 1
    # Ties count, because over a tenth may have given a round number, or the highest answer.
    is_hub = degree >= np.nanquantile(degree, 0.9)
    by_a_hub = is_hub[survey.recruiter[is_recruit]]
    on_hubs = np.count_nonzero(in_fringe & by_a_hub)
    expected = in_fringe.sum() * by_a_hub.mean()
    variance = expected * (1 - by_a_hub.mean()) * (1 - in_fringe.mean())
    if on_hubs < _FEWEST_ON_HUBS or not variance:
        return 0.0
    return float(on_hubs - expected) / sqrt(variance)


def cautions(
    survey: Survey, model: Model, summaries: Mapping[str, float], found: Prediction, faults: Faults
) -> Iterator[Note]:
    """Warnings for the surveys in which the interval is least sure."""
    if (within := exp(summaries["within_trees"])) > 4:
        yield Note("trees_apart", within=within)
    if fringe_on_hubs(survey) > _BEYOND_CHANCE:
        yield Note("fringe_on_hubs")
    if found.strangeness[0] > model["strangeness_limits"][0]:
        yield Note("unusual_survey")
    if faults.code_error is None:
        yield Note("wrong_codes_not_known")
    if faults.outsiders is None:
        yield Note("outsiders_not_known")

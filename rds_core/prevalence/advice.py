"""What to know before using a prevalence estimate."""

from collections.abc import Collection, Iterator

import numpy as np

from rds_core.prevalence.mixing import all_linked, referrals, row_shares
from rds_core.prevalence.observed import Observed
from rds_core.prevalence.outcome import Outcome
from rds_core.prevalence.population import SMALL_FRACTION
from rds_core.prevalence.tree_variance import recruit_correlation, tree_sums
from rds_core.prevalence.weights import stationary
from rds_core.support.arrays import Floats
from rds_core.support.notes import Gravity, Note
from rds_core.survey import MISSING, Survey

FEWEST_AT_A_LEVEL = 10
_MANY_MISSING = 0.1
_WEIGHTY = 0.03  # of the respondents; a smaller level hardly moves the shares of the others


def about_missing(kind: str, count: int, asked: int, **facts: str) -> Note:
    """A note on missing answers. It is only for the record while they are few."""
    gravity = Gravity.BIASED if count > _MANY_MISSING * asked else Gravity.RECORD
    return Note(kind, gravity=gravity, count=count, **facts)


def missing_data(observed: Observed, methods: Collection[str]) -> Iterator[Note]:
    """Who was left out, and why."""
    outcome = observed.outcome
    if outcome.missing:
        asked = outcome.missing + int((outcome.group != MISSING).sum())
        yield about_missing("missing_outcome", outcome.missing, asked, outcome=outcome.name)
    if (missing := int(np.isnan(observed.degree).sum())) and set(methods) != {"mean"}:
        yield about_missing("missing_degree", missing, len(observed.degree))
    if observed.ties is not None and (
        missing := int((np.isnan(observed.ties[:, 0]) & observed.usable).sum())
    ):
        yield Note("missing_ties", count=missing)
    for level, count in zip(outcome.levels, outcome.values.sum(axis=0), strict=True):
        if level and count < FEWEST_AT_A_LEVEL:
            group = (outcome.name, level)
            yield Note("rare_level", outcome=outcome.name, group=group, fewest=FEWEST_AT_A_LEVEL)


def doubtful_assumptions(
    survey: Survey, observed: Observed, method: str, weights: Floats, population: float | None
) -> Iterator[Note]:
    """Where the assumptions of ``method``, which leads the result, look wrong."""
    if survey.uniform:
        return
    outcome = observed.outcome
    if method == "mean":
        yield Note("sample_mean")
    if method in ("sh", "vh") and population and survey.sample_size > SMALL_FRACTION * population:
        yield Note("large_sample", methods=(method,), share=survey.sample_size / population)
    if (heaviest := weights.max() / weights.sum()) > max(0.05, 5 / (weights > 0).sum()):
        degree = observed.degree[weights.argmax()]
        yield Note("heavy_respondent", outcome=outcome.name, share=heaviest, degree=degree)
    if (largest := np.bincount(survey.tree).max() / survey.sample_size) > 0.8:
        only = "There is only one tree. " if survey.seeds == 1 else ""
        yield Note("large_tree", only=only, share=largest)
    if not outcome.numeric and outcome.asked is None and survey.seeds < survey.sample_size:
        yield from _effect_of_seeds(survey, observed, method)


def _effect_of_seeds(survey: Survey, observed: Observed, method: str) -> Iterator[Note]:
    outcome = observed.outcome
    counts = referrals(observed.recruiter, outcome.group, outcome.groups)
    if not all_linked(counts + counts.T, outcome.values.mean(axis=0) >= _WEIGHTY):
        yield Note("unlinked_levels", outcome=outcome.name)
    elif method not in ("sh", "ma") and counts.any() and all_linked(counts):
        # Follow the seeds' levels down their trees, and compare with a chain that forgot them.
        transitions = row_shares(counts)
        settled = stationary(transitions)
        seeds = survey.recruiter == MISSING
        chances = np.where(outcome.group[seeds, None] == MISSING, settled, outcome.values[seeds])
        expected = np.zeros(outcome.groups)
        for wave in range(survey.wave.max() + 1):
            expected += chances[survey.tree[survey.wave == wave]].sum(axis=0)
            chances = chances @ transitions
        excess = expected / survey.sample_size - settled
        if excess.max() > 0.02:
            group = (outcome.name, outcome.levels[excess.argmax()])
            yield Note("seeds_matter", outcome=outcome.name, group=group, points=100 * excess.max())


def bottleneck(survey: Survey, outcome: Outcome) -> Iterator[Note]:
    """Warn where the outcome follows the trees, which is where intervals miss most often."""
    known = outcome.group != MISSING
    errors = (outcome.values - outcome.values[known].mean(axis=0)).T * known
    outside = 1 - np.bincount(survey.tree, known)[survey.tree] / known.sum()
    between = errors * tree_sums(survey.recruiter, errors) / np.maximum(outside, 1e-9)
    trees_differ = between.sum(axis=1) > 3 * (errors**2).sum(axis=1) + 1e-9
    alike = recruit_correlation(survey.recruiter, outcome.values, known[None]) > 0.25
    if not survey.uniform and (trees_differ | alike).any():
        yield Note("bottleneck", outcome=outcome.name)

"""The model-assisted estimator of Gile and Handcock (2015, Appendix) and its bootstrap (§3.4).

Where the paper leaves a choice open, or we go further:

- Given the degrees and the ties between each pair of levels, the working model is uniform over
  graphs. So stubs are paired at random and repeats swapped away, and no ERGM is fitted.
- Eq. 6 is scaled to whole counts that hold at least the respondents seen. At most 100 people a
  respondent are simulated. Degrees are rounded.
- Each level's ties are shared out as its recruits were, and Eq. 7 averages the two sides.
- The numbers of recruits are those of respondents up to the last recruiter, wave by wave: later
  ones were cut short. A shortfall passes to the next recruiter.
- A simulated survey that dies out is tried again up to 50 times, since the real one did not.
- In the bootstrap, 20 draws share a network, and the fitted weights are reused. With an estimated
  size, the model is refitted at 25 quantiles of it.
- Where no graph has the counts, ties between levels are brought within reach, degrees are lowered
  to the population less one, and ties that cannot be placed are dropped. A lowered degree, or a
  change of over 1% of the ties, gets a warning. There is no estimate if over 10% are dropped, or if
  the networks are too dense to simulate.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rds_core.networks.network import Network
from rds_core.prevalence.design import SAMPLES_PER_NETWORK, Design, design_of, simulate_surveys
from rds_core.prevalence.mixing import all_linked, tie_shares
from rds_core.prevalence.observed import NoEstimate, Observed
from rds_core.prevalence.weights import weighted_mean
from rds_core.prevalence.working_model import WorkingModel, whole_counts, working_model
from rds_core.support.arrays import Floats, Ints
from rds_core.support.notes import Note
from rds_core.support.streams import Stream
from rds_core.survey import MISSING

ITERATIONS = 3
NETWORKS = 25
SURVEYS = NETWORKS * SAMPLES_PER_NETWORK
MOST_PEOPLE_PER_RESPONDENT = 100
"""Below a sample fraction of 1% the population hardly runs out, so no larger one is simulated."""


@dataclass(frozen=True)
class ModelFit:
    """The weights, and what the bootstrap needs.

    Attributes:
        weights: 1 / π̂ for each respondent; 0 for those left out.
        class_weights: The same for each class of ``model``.
        model: The working model that these weights imply.
    """

    weights: Floats
    class_weights: Floats
    model: WorkingModel
    design: Design
    warnings: tuple[str, ...]


def fit_model(observed: Observed, population: float, variant: str, stream: Stream) -> ModelFit:
    """Alternate between the population that the weights imply and the weights that it implies."""
    if (observed.recruiter == MISSING).all():
        raise NoEstimate("nobody was recruited, so there is no recruitment to simulate")
    size, usable = _working_population(observed, population), observed.usable
    rounded = np.clip(np.rint(observed.degree[usable]), 1, size - 1).astype(np.int64)
    classes, member, seen = np.unique(
        observed.outcome.group[usable] * size + rounded, return_inverse=True, return_counts=True
    )
    group, degree = np.divmod(classes, size)
    class_of = np.full(len(usable), MISSING)
    class_of[usable] = member
    design = design_of(observed, class_of, group, variant)

    def implied(class_weights: Floats) -> WorkingModel:
        counts = whole_counts(seen * class_weights, seen, size)  # Eq. 6
        shares = tie_shares(observed, class_weights[class_of] * usable)
        return working_model(group, degree, counts, shares)

    model = implied(1 / degree)
    present = np.unique(group)
    if not all_linked(model.cross[present][:, present].astype(float)):
        raise NoEstimate("no tie or referral links some of the levels to the rest")
    for _ in range(ITERATIONS):
        sampled, lost, died_out = _sampled(model, design, stream)
        class_weights = (SURVEYS * model.count + 1) / (sampled + 1)
        model = implied(class_weights)

    capped = int((observed.degree[usable] >= size).sum())
    warnings = tuple(_repairs(size, capped, model.repaired, lost, died_out))
    return ModelFit(class_weights[class_of] * usable, class_weights, model, design, warnings)


def model_bootstrap(
    observed: Observed, fit: ModelFit, populations: Floats, variant: str, full: bool, stream: Stream
) -> Floats:
    """One row of estimates for each of ``populations``, which rise; NaN where there is none.

    Each draw is a survey of the fitted model. In ``full``, the estimator is run on it afresh;
    the shortcut (c′) reuses the fitted weights. Where the population is in doubt, the model is
    fitted again at the middle of each 25th of ``populations``.
    """
    draws = np.full((len(populations), observed.outcome.groups), np.nan)
    if not len(draws):
        return draws
    fits = {len(fit.model.class_of): fit}
    for block in np.array_split(np.arange(len(draws)), min(NETWORKS, len(draws))):
        size = _working_population(observed, populations[block[len(block) // 2]])
        with suppress(NoEstimate):
            if size not in fits:
                fits[size] = fit_model(observed, size, variant, stream)
            model, design = fits[size].model, fits[size].design
            drawn = simulate_surveys(model, design, len(block), stream)
            surveys = (
                (network, *each) for network, a, b in drawn for each in zip(a, b, strict=True)
            )
            weight_of = fits[size].class_weights[model.class_of]
            for row, (network, people, recruiter) in zip(block, surveys, strict=True):
                if full:
                    again = _as_observed(observed, model, network, people, recruiter)
                    with suppress(NoEstimate):
                        weights = fit_model(again, size, variant, stream).weights
                        draws[row] = weighted_mean(weights, again.outcome.values)
                else:
                    weights = weight_of[people] * observed.usable
                    totals = np.bincount(model.group_of[people], weights, draws.shape[1])
                    draws[row] = totals / totals.sum()
    return draws


def _sampled(
    model: WorkingModel, design: Design, stream: Stream
) -> tuple[np.ndarray, float, float]:
    """The times each class was sampled; the shares of ties lost and of surveys that died out."""
    ties = died_out = 0
    times = np.zeros(len(model.class_of), np.int64)
    for network, people, recruiter in simulate_surveys(model, design, SURVEYS, stream):
        ties += network.ties
        times += np.bincount(people.ravel(), minlength=len(times))
        died_out += int(((recruiter == MISSING).sum(axis=1) > len(design.seed_classes)).sum())
    sampled = np.bincount(model.class_of, times, len(model.count))
    return sampled, 1 - ties / NETWORKS / (len(model.stubs) // 2), died_out / SURVEYS


def _working_population(observed: Observed, population: float) -> int:
    return round(min(population, MOST_PEOPLE_PER_RESPONDENT * len(observed.recruiter)))


def _as_observed(
    original: Observed, model: WorkingModel, network: Network, people: Ints, recruiter: Ints
) -> Observed:
    """A simulated survey, with the original's gaps in the same rows."""
    levels = np.arange(original.outcome.groups)
    group = np.where(original.outcome.group == MISSING, MISSING, model.group_of[people].astype(int))
    outcome = replace(original.outcome, group=group, values=(group[:, None] == levels) * 1.0)
    degree = np.where(np.isnan(original.degree), np.nan, model.degree[model.class_of[people]])
    ties = None
    if original.ties is not None:
        contacts = (network.indices[network.indptr[i] : network.indptr[i + 1]] for i in people)
        counts = [np.bincount(model.group_of[each], minlength=len(levels)) for each in contacts]
        ties = np.where(np.isnan(original.ties), np.nan, counts)
    return Observed(recruiter, degree, outcome, ties)


def _repairs(
    size: int, capped: int, repaired: float, lost: float, died_out: float
) -> Iterator[Note]:
    if capped:
        yield Note("degrees_above_population", count=capped, most=size - 1, people=size)
    if repaired > 0.01:
        yield Note("ties_changed", share=repaired)
    if lost > 0.01:
        yield Note("ties_dropped", people=size, share=lost)
    if died_out > 0.1:
        yield Note("died_out", methods=("ma",), share=died_out)

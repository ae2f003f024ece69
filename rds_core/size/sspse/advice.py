"""What a user should know about a posterior.

It warns if:

- the prior and the posterior overlap by more than 80%;
- the log likelihood of 10⁹ is within 1.92 of the largest;
- doubling the cap moves the median or the upper end by more than 10%;
- the fitted and the reported cumulative shares of the degrees differ by more than 0.06 and 1.2 /
  √n;
- the estimate is within 5% of the number of respondents.
"""

import math
from collections.abc import Iterator

import numpy as np

from rds_core.size.sspse.integration import RULED_OUT, Likelihood
from rds_core.size.sspse.posterior import Posterior, quantile
from rds_core.support.notes import Note
from rds_core.survey import Survey

_HARDLY_MOVED = 0.8  # the overlap of prior and posterior
_CAP_MATTERS = 0.1  # the relative change from doubling the cap
_POOR_FIT = 0.06  # the least gap between two distribution functions that is worth a warning
_NEAR_CENSUS = 1.05  # the estimate over the sample size
_FEW_RESPONDENTS = 30
_R_HAT, _EFFECTIVE_DRAWS = 1.01, 400


def prior_overlap(posterior: Posterior) -> float:
    """The area that prior and posterior share: 1 if the data changed nothing."""
    # In 20 bins of equal prior probability, so that a sampler's noise does not count as news.
    prior = posterior.prior.mass
    bins = (20 * (np.cumsum(prior) - prior / 2)).astype(np.int64).clip(0, 19)
    return float(np.minimum(np.bincount(bins, prior), np.bincount(bins, posterior.mass)).sum())


def about_survey(survey: Survey) -> Iterator[Note]:
    """Where the design departs from successive sampling."""
    if not survey.order_known:
        yield Note("order_guessed")
    if survey.uniform:
        yield Note("not_successive")


def how_far_moved(posterior: Posterior, guess: float | None) -> Note:
    """What the data added to the user's ``guess`` or, without one, to the prior's median."""
    before = guess or float(quantile(posterior.prior.edges, posterior.prior.mass, 0.5))
    overlap = prior_overlap(posterior)
    return Note("prior_moved", before=before, after=posterior.median, overlap=overlap)


def about_prior(posterior: Posterior, likelihood: Likelihood, given: bool) -> Iterator[Note]:
    """How much of the answer is the prior's, or too good to be true."""
    if not given:
        yield Note("no_prior", respondents=posterior.degrees.sample_size, cap=posterior.prior.cap)
    if (overlap := prior_overlap(posterior)) > _HARDLY_MOVED:
        yield Note("prior_hardly_moved", overlap=overlap)
    if posterior.median < _NEAR_CENSUS * posterior.degrees.sample_size:
        yield Note("near_census")
    if likelihood.log_values[-1] > -RULED_OUT:
        yield Note("upper_end_from_prior")


def about_cap(posterior: Posterior, doubled: Posterior) -> Iterator[Note]:
    """Whether ``doubled``, the posterior under twice the cap, gives another answer."""
    lower, upper = doubled.interval
    ratios = doubled.median / posterior.median, upper / posterior.interval[1]
    if max(abs(ratio - 1) for ratio in ratios) > _CAP_MATTERS:
        caps = {"cap": posterior.prior.cap, "doubled": doubled.prior.cap}
        yield Note("cap_matters", **caps, median=doubled.median, lower=lower, upper=upper)


def misfit(posterior: Posterior) -> float:
    """The largest gap between the fitted and the reported cumulative shares of the degrees."""
    # Taken halfway up each step, the gap forgives answers that are heaped on round numbers.
    degrees = posterior.degrees
    excess = degrees.counts / len(degrees.values) - posterior.expected_shares
    return float(np.abs(np.cumsum(excess) - excess / 2)[degrees.counts > 0].max())


def about_degrees(posterior: Posterior, best_model: bool) -> Iterator[Note]:
    """Whether the degrees can carry the model."""
    degrees = posterior.degrees
    known = len(degrees.values)
    yield from degrees.changes
    if not np.ptp(degrees.values):
        yield Note("equal_degrees")
        return
    if known < _FEW_RESPONDENTS:
        yield Note("few_degrees", count=known)
    if (gap := misfit(posterior)) > max(_POOR_FIT, 1.2 / math.sqrt(known)):
        kind = "best_fit_is_poor" if best_model else "poor_fit"
        yield Note(kind, points=100 * gap, options={"degree_model": "auto"})
    if best_model:
        yield Note("chosen_model")


def about_chains(r_hat: float, effective_draws: float) -> Iterator[Note]:
    """Whether the sampler ran long enough."""
    if r_hat > _R_HAT or effective_draws < _EFFECTIVE_DRAWS:
        agreement = f"R-hat {r_hat:.3f}" if math.isfinite(r_hat) else "some never moved"
        advised = {"algorithm": "integration"}
        yield Note("not_converged", agreement=agreement, draws=effective_draws, options=advised)

"""The posterior by the paper's Gibbs sampler: several chains, run until they agree.

Agreement is judged by split R-hat and the effective sample size, on ranks to suit a long tail.

Four chains run, with added Metropolis moves, until they hold 2,000 effective draws or 64,000 sweeps
each. There is a warning if R-hat is above 1.01, or if there are under 400 effective draws.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from rds_core.size.sspse.degree_models import DegreeModel, first_guess
from rds_core.size.sspse.degrees import Degrees
from rds_core.size.sspse.posterior import Posterior, quantile, shortest_interval
from rds_core.size.sspse.priors import Prior
from rds_core.size.sspse.sweeps import EXPOSURE, LOG_TIME, SIZE, Target, run_chain
from rds_core.support.arrays import Floats

CHAINS = 4
_WARM_UP = (100, 100, 200, 200, 400, 1000)  # sweeps; the step is fitted anew after each
_FIRST_SWEEPS, _MOST_SWEEPS = 4000, 64_000


@dataclass(frozen=True, eq=False)
class Chains:
    """The sampler's result.

    Attributes:
        sizes: The draws of N after the warm-up, one row a chain.
        r_hat: The largest R-hat among N and the degree model's two parameters.
        effective_draws: Of N; or, where N is known, the fewest of those two parameters.
    """

    posterior: Posterior
    sizes: Floats
    r_hat: float
    effective_draws: float


def sample_posterior(
    degrees: Degrees,
    model: DegreeModel,
    prior: Prior,
    rng: np.random.Generator,
    wanted: float = 2000,
) -> Chains:
    """Run the chains, doubling their length until they hold ``wanted`` effective draws."""
    with np.errstate(divide="ignore"):
        log_prior = np.log(prior.mass / np.diff(prior.edges))
    target = Target(degrees.counts, degrees.remaining, degrees.sample_size, prior.edges, log_prior)
    states, spread = _starts(degrees, model, prior)
    shares = np.zeros((2, degrees.limit))

    def run(sweeps: int) -> Floats:
        trace = np.empty((CHAINS, sweeps, states.shape[1]))
        for chain in range(CHAINS):
            run_chain(model, target, states[chain], spread, trace[chain], shares, rng)
        return trace[:, :, :EXPOSURE]

    for sweeps in _WARM_UP:
        late = run(sweeps)[:, sweeps // 2 :, SIZE + 1 :]
        within = np.mean([np.cov(chain.T) for chain in late], axis=0)
        spread = np.linalg.cholesky(within + 1e-4 * np.diag((spread**2).sum(axis=1)))

    shares[:] = 0
    trace = run(_FIRST_SWEEPS)
    while True:
        sizes, *parameters = np.moveaxis(trace[:, :, :LOG_TIME], 2, 0)
        watched = [sizes] if np.ptp(sizes) else parameters
        effective = min(map(effective_draws, watched))
        if effective >= wanted or trace.shape[1] >= _MOST_SWEEPS:
            break
        trace = np.concatenate([trace, run(trace.shape[1])], axis=1)

    mass = np.histogram(sizes, prior.edges - 0.5)[0] / sizes.size
    posterior = Posterior(
        prior=prior,
        mass=mass,
        mode=float(round(np.mean(shortest_interval(prior.edges, mass, 0.15)))),
        degrees=degrees,
        population_shares=shares[0] / sizes.size,
        expected_shares=shares[1] / sizes.size,
    )
    return Chains(posterior, sizes, max(map(r_hat, [sizes, *parameters])), effective)


def _starts(degrees: Degrees, model: DegreeModel, prior: Prior) -> tuple[Floats, Floats]:
    """States spread over the prior on N, and a first step."""
    n, known = degrees.sample_size, len(degrees.values)
    location, shape, error = first_guess(model, degrees)
    states = []
    for size in quantile(prior.edges, prior.mass, np.linspace(0.05, 0.95, CHAINS)):
        waits = 1 / ((size - n) * model.centre * known / n + degrees.remaining)
        exposure = (waits * degrees.remaining).sum()
        states.append([size, location, shape, math.log(waits.sum()), exposure])
    return np.array(states), np.diag([error, 1 / math.sqrt(known), 0.3])


def r_hat(draws: Floats) -> float:
    """The spread of all draws over that within half-chains. Near 1 when the chains agree."""
    halves = _normal_halves(draws)
    within, overall = _variances(halves)
    if not np.ptp(halves, axis=1).any():
        return math.inf if np.ptp(halves) else 1.0
    return math.sqrt(overall / within)


def effective_draws(draws: Floats) -> float:
    """The number of independent draws that would be as informative, by Geyer's monotone rule."""
    if not np.ptp(draws):
        return 1.0
    halves = _normal_halves(draws)
    length = halves.shape[1]
    within, overall = _variances(halves)
    spectrum = np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=0))[:length] / (length - 1)
    correlation = 1 - (within - covariance) / overall
    pairs = correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    return float(halves.size / max(2 * np.minimum.accumulate(pairs).clip(0).sum() - 1, 1))


def _normal_halves(draws: Floats) -> Floats:
    halves = draws[:, : draws.shape[1] // 2 * 2].reshape(2 * len(draws), -1)
    _, value, ties = np.unique(halves, return_inverse=True, return_counts=True)
    return ndtri((np.cumsum(ties) - ties / 2) / halves.size)[value].reshape(halves.shape)


def _variances(chains: Floats) -> tuple[float, float]:
    """The variance within a chain, and over all chains."""
    within = chains.var(axis=1, ddof=1).mean()
    return within, within * (1 - 1 / chains.shape[1]) + chains.mean(axis=1).var(ddof=1)

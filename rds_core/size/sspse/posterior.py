"""The posterior of the population size, and its summaries."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rds_core.size.sspse.degrees import Degrees
from rds_core.size.sspse.integration import Likelihood
from rds_core.size.sspse.priors import Prior
from rds_core.support.arrays import Floats
from rds_core.support.display import Rows, Summarised


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior(Summarised):
    """What is known of the population after the survey.

    Attributes:
        prior: What was assumed before it.
        mass: The probability of each of the prior's cells of sizes.
        mode: The likeliest size.
        degrees: The respondents' degrees, as they were used.
        population_shares: The posterior mean share of the population with each degree from 1 up.
        expected_shares: The same shares among respondents, as the fitted model expects them.
    """

    prior: Prior
    mass: Floats
    mode: float
    degrees: Degrees
    population_shares: Floats
    expected_shares: Floats

    @property
    def mean(self) -> float:
        """The posterior mean of the size."""
        return float((self.mass * self.prior.sizes).sum())

    @cached_property
    def median(self) -> float:
        """The posterior median of the size."""
        return float(self.quantile(0.5))

    @property
    def mean_degree(self) -> float:
        """The posterior mean of the population's mean degree."""
        return float((self.population_shares * np.arange(1, self.degrees.limit + 1)).sum())

    def quantile(self, probability: ArrayLike) -> Floats:
        """The smallest sizes at which the posterior reaches these probabilities."""
        return quantile(self.prior.edges, self.mass, probability)

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The 95% highest-density interval."""
        return shortest_interval(self.prior.edges, self.mass, 0.95)

    def to_frame(self) -> pd.DataFrame:
        """The prior and posterior probability of single sizes, on a fine grid."""
        width = np.diff(self.prior.edges)
        columns = {"prior": self.prior.mass / width, "posterior": self.mass / width}
        return pd.DataFrame({"population": self.prior.sizes, **columns})

    def degree_distribution(self) -> pd.DataFrame:
        """The share of each degree in the population (posterior mean) and in the sample."""
        return pd.DataFrame(
            {
                "degree": np.arange(1, self.degrees.limit + 1),
                "population": self.population_shares,
                "sample": self.degrees.counts / len(self.degrees.values),
            }
        )

    def _summary(self) -> tuple[str, Rows, tuple[str, ...], bool]:
        rows = [
            ("mode", f"{self.mode:,.0f}"),
            ("median", f"{self.median:,.0f}"),
            ("mean", f"{self.mean:,.0f}"),
            ("95% highest-density interval", "{:,.0f} to {:,.0f}".format(*self.interval)),
            ("mean degree", f"{self.mean_degree:,.2f}"),
            ("prior", self.prior.description),
            ("cap", f"{self.prior.cap:,}"),
        ]
        return "Posterior of the population size", rows, (), False


def quantile(edges: Floats, mass: Floats, probability: ArrayLike) -> Floats:
    """Quantiles of a distribution over the whole numbers, given in cells as in ``Prior``."""
    below = np.r_[0, np.cumsum(mass)]
    wanted = np.clip(probability, 1e-300, 1) * below[-1]
    cell = np.searchsorted(below, wanted) - 1
    within = (wanted - below[cell]) / (below[cell + 1] - below[cell])
    return edges[cell] + np.ceil(within * (edges[cell + 1] - edges[cell])) - 1


def shortest_interval(edges: Floats, mass: Floats, level: float) -> tuple[float, float]:
    """The first and last size of the shortest run of cells with probability ``level``."""
    below = np.r_[0, np.cumsum(mass)]
    first = np.flatnonzero(below <= 1 - level)
    after = np.searchsorted(below, below[first] + level).clip(max=len(mass))
    # Of equally short intervals, the one that holds most.
    best = np.argmin(edges[after] - edges[first] - (below[after] - below[first]) / 2)
    return float(edges[first[best]]), float(edges[after[best]] - 1)


def posterior_of(likelihood: Likelihood, prior: Prior) -> Posterior:
    """Bayes' rule. It costs little, so one likelihood can be tried with many priors."""
    degrees, sizes = likelihood.degrees, prior.sizes
    with np.errstate(divide="ignore"):
        log_mass = np.log(prior.mass) + likelihood.log_at(sizes)
    mass = np.exp(log_mass - log_mass.max())
    mass /= mass.sum()

    weights = np.array([mass, mass / sizes, mass * (1 - degrees.sample_size / sizes)])
    plain, per_person, unseen = likelihood.onto_knots(sizes, weights)
    population_shares = (
        degrees.counts * per_person.sum()
        + degrees.missing * per_person @ likelihood.seen
        + unseen @ likelihood.unseen
    )
    return Posterior(
        prior=prior,
        mass=mass,
        mode=float(np.rint(sizes[np.argmax(mass / np.diff(prior.edges))])),
        degrees=degrees,
        population_shares=population_shares,
        expected_shares=plain @ likelihood.seen,
    )

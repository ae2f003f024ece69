"""Random effects on the log scale, by integration on a grid.

The model is that of the Triangulator (Fellows). Each source's log estimate is normal around θ, the
log of the true size:

    log(estimate) ~ Normal(θ, (σ / c)² + τ²)        σ = log(upper / lower) / 3.92

c is the confidence in the source. τ is the spread of the biases that no interval allows for. Only θ
and τ are unknown, so a table of both holds the whole posterior, and no sampler is needed.

A source without an upper end says only that θ plus its bias is above log(lower). The chance of
that is Φ(c · (θ − log(lower)) / τ), which takes the place of the normal density.

The prior of θ is flat. That of τ is half of Student's t, with 3 degrees of freedom and the scale
0.25. The result is the posterior's median and its middle 95%. A source's weight is its share of the
precision, averaged over τ.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rds_core.support.arrays import Floats

TAU_SCALE = 0.25
"""The scale of τ's prior. ``benchmarks/consensus.py`` chooses it."""
Z_95 = 1.959964

_DEGREES_OF_FREEDOM = 3
_TAUS_OVER_SCALE = np.geomspace(0.001, 300, 36)
_SIZES_ON_THE_GRID = 600
_FAR_ABOVE = 1e6  # without a bound, the grid ends at this many times the largest source


class Evidence(NamedTuple):
    """What one source says, on the log scale.

    Attributes:
        centre: The log of its estimate or, if it is only a bound, of its lower end.
        spread: σ, or None if it is only a bound.
        confidence: c.
        may_be_biased: False for a prior guess, whose range already allows for all doubt.
    """

    centre: float
    spread: float | None
    confidence: float = 1.0
    may_be_biased: bool = True


class Fit(NamedTuple):
    """The posterior.

    Attributes:
        logs, share_below: Rising values of θ, and the chance that θ is below each.
        weights: Each source's share of the precision, averaged over τ. That of a bound is 0.
    """

    logs: Floats
    share_below: Floats
    weights: Floats

    @property
    def median(self) -> float:
        """That of the size."""
        return float(self.sizes_at([0.5])[0])

    def sizes_at(self, shares: Floats | Sequence[float]) -> Floats:
        """The quantiles of the size."""
        return np.exp(np.interp(shares, self.share_below, self.logs))


def fit(
    sources: Sequence[Evidence],
    at_least: float = 1.0,
    at_most: float | None = None,
    tau_scale: float = TAU_SCALE,
) -> Fit:
    """The posterior under a flat prior on θ between the bounds. One source must have a spread."""
    edges = _edges(sources, at_least, at_most, tau_scale)
    theta = (edges[1:] + edges[:-1]) / 2
    tau = tau_scale * _TAUS_OVER_SCALE[:, None]

    # A row for each τ, and a column for each θ.
    log_mass = _log_prior_of_tau()[:, None] + np.log(np.diff(edges))
    for source in sources:
        log_mass += _log_likelihood(source, theta, tau)
    mass = np.exp(log_mass - log_mass.max())
    mass /= mass.sum()

    precision = np.hstack([1 / _variance(source, tau) for source in sources])
    weights = mass.sum(axis=1) @ (precision / precision.sum(axis=1, keepdims=True))
    return Fit(edges, np.append(0, np.cumsum(mass.sum(axis=0))), weights)


def _log_prior_of_tau() -> Floats:
    """Half of Student's t distribution, times the width of each step of the grid.

    Its long tail lets τ grow when the sources are far apart, so that the interval then reaches
    them all. With a normal tail, it would lie in the gap between them, where no source is.
    """
    log_density = (
        -(_DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(_TAUS_OVER_SCALE**2 / _DEGREES_OF_FREEDOM)
    )
    return log_density + np.log(_TAUS_OVER_SCALE)


def _variance(source: Evidence, tau: Floats) -> Floats:
    """(σ / c)² + τ². That of a bound is infinite."""
    own = math.inf if source.spread is None else (source.spread / source.confidence) ** 2
    bias = tau**2 if source.may_be_biased else np.zeros_like(tau)
    return own + bias


def _log_likelihood(source: Evidence, theta: Floats, tau: Floats) -> Floats:
    if source.spread is None:
        from scipy.special import log_ndtr

        return np.asarray(log_ndtr(source.confidence * (theta - source.centre) / tau))
    variance = _variance(source, tau)
    return -(np.log(variance) + (theta - source.centre) ** 2 / variance) / 2


def _edges(
    sources: Sequence[Evidence], at_least: float, at_most: float | None, tau_scale: float
) -> Floats:
    """Steps of θ from bound to bound: fine near the surest source, and wider with the distance.

    Far from that source, τ is large and the posterior is wide, so wide steps are enough there.
    """
    low = math.log(at_least)
    high = max(low, *(source.centre for source in sources)) + math.log(_FAR_ABOVE)
    if at_most is not None:
        high = math.log(at_most)
    centre = min(sources, key=lambda x: float(_variance(x, np.array(tau_scale)))).centre
    unit = min(1.0, *(x.spread / x.confidence for x in sources if x.spread))
    first, last = np.arcsinh((np.array([low, high]) - centre) / unit)
    return centre + unit * np.sinh(np.linspace(first, last, _SIZES_ON_THE_GRID + 1))

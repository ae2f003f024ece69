"""The distribution f of degrees in the population (§2.5), and the prior on it (§2.6.1).

Each family is cut to the degrees 1 to K. The prior is on the mean and the standard deviation of
that distribution, as in the paper. But finding the member with given moments takes a search, and
not all moments can be had. So the calculations move in two free coordinates, a *location* and a
*shape*, and the prior carries the Jacobian.

``poisson_lognormal`` has the longest tail, and only ``cmp`` fits degrees that vary less than a
Poisson's. The guesses at the mean and at the standard deviation weigh as much as 1 and 5
respondents. By default they are the sample's harmonic mean and standard deviation.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from rds_core.size.sspse.degrees import Degrees
from rds_core.support.arrays import Floats
from rds_core.support.compiled import kernel, summing_kernel
from rds_core.support.errors import InputError, number, one_of

DEGREE_MODELS = ("cmp", "negative_binomial", "poisson_lognormal")
_CMP, _NEGATIVE_BINOMIAL, _POISSON_LOGNORMAL = range(3)
_DF_MEAN, _DF_SIGMA = 1.0, 5.0  # the prior's equivalent sample sizes
_LEAST_SD = 0.05
_LARGEST_SHAPE = (30.0, 30.0, 8.0)  # beyond, the prior is negligible and the arithmetic fails

# The rows of a table, which has one column a degree. A score is a derivative of log f.
LOG_PMF, PMF, _LOCATION_SCORE, _SHAPE_SCORE, WAITING, ARRIVED, ROWS = range(7)


class DegreeModel(NamedTuple):
    """A family and its prior, as kernels take them."""

    family: int
    prior_mean: float
    prior_sd: float
    centre: float  # a typical degree; the location is about the slope of log f there
    log_factorial: Floats


def degree_model_for(
    degrees: Degrees, name: str = "cmp", degree_prior: Sequence[float] | None = None
) -> DegreeModel:
    """The model of this name. ``degree_prior`` is (μ0, σ0), by default read off the sample."""
    family = DEGREE_MODELS.index(one_of("degree_model", name, DEGREE_MODELS))
    centre = float(1 / np.mean(1 / degrees.values))
    if degree_prior is None:
        mean, sd = centre, max(float(degrees.values.std()), _LEAST_SD)
    elif np.shape(degree_prior) == (2,):
        mean = number("The mean in degree_prior", degree_prior[0], 1, 10**4)
        sd = number("The standard deviation in degree_prior", degree_prior[1], _LEAST_SD, 10**4)
    else:
        raise InputError("degree_prior must be a mean and a standard deviation, such as (7, 3).")
    return DegreeModel(family, mean, sd, centre, gammaln(np.arange(degrees.limit) + 2.0))


def first_guess(model: DegreeModel, degrees: Degrees) -> tuple[float, float, float]:
    """A location and a shape near the sample's, and roughly the standard error of the location."""
    variance = max(float(degrees.values.var()), 1.0)
    shape = (math.log(model.centre / variance), 1.0, -1.0)[model.family]
    return 0.0, shape, 1 / math.sqrt(variance * len(degrees.values))


@summing_kernel
def tabulate(model: DegreeModel, location: float, shape: float, table: Floats) -> float:
    """Write f into ``table``, and return the log prior density of these coordinates."""
    if not -30 < shape < _LARGEST_SHAPE[model.family]:
        return -math.inf
    if model.family == _CMP:
        _conway_maxwell_poisson(model, location, math.exp(shape), table)
    elif model.family == _NEGATIVE_BINOMIAL:
        _negative_binomial(model, location, math.exp(shape), table)
    else:
        _poisson_lognormal(model, location, math.exp(shape), table)
    limit, top, total, mean = table.shape[1], -math.inf, 0.0, 0.0
    for i in range(limit):
        if table[LOG_PMF, i] > top:
            top = table[LOG_PMF, i]
    for i in range(limit):
        table[PMF, i] = math.exp(table[LOG_PMF, i] - top)
    for i in range(limit):
        total += table[PMF, i]
    log_total = top + math.log(total)
    for i in range(limit):
        table[LOG_PMF, i] -= log_total
        table[PMF, i] /= total
        mean += (i + 1) * table[PMF, i]
    variance = 0.0
    for i in range(limit):
        variance += (i + 1 - mean) ** 2 * table[PMF, i]

    # The derivative of a moment is its covariance with the score.
    mean_by_location = mean_by_shape = variance_by_location = variance_by_shape = 0.0
    for i in range(limit):
        first = (i + 1 - mean) * table[PMF, i]
        second = ((i + 1 - mean) ** 2 - variance) * table[PMF, i]
        mean_by_location += first * table[_LOCATION_SCORE, i]
        mean_by_shape += first * table[_SHAPE_SCORE, i]
        variance_by_location += second * table[_LOCATION_SCORE, i]
        variance_by_shape += second * table[_SHAPE_SCORE, i]
    jacobian = abs(mean_by_location * variance_by_shape - mean_by_shape * variance_by_location)
    squares = _DF_SIGMA * model.prior_sd**2 + _DF_MEAN * (mean - model.prior_mean) ** 2
    log_prior = math.log(jacobian) - (_DF_SIGMA + 3) / 2 * math.log(variance)
    log_prior -= squares / (2 * variance)
    return log_prior if math.isfinite(log_prior) else -math.inf


@kernel
def _conway_maxwell_poisson(model: DegreeModel, slope: float, nu: float, table: Floats) -> None:
    """f(u) ∝ λ^u / (u!)^ν."""
    log_centre = math.log(model.centre + 0.5)
    for i in range(table.shape[1]):
        bend = nu * ((i + 1) * log_centre - model.log_factorial[i])
        table[LOG_PMF, i] = slope * (i + 1) + bend
        table[_LOCATION_SCORE, i], table[_SHAPE_SCORE, i] = i + 1, bend


@kernel
def _negative_binomial(model: DegreeModel, slope: float, size: float, table: Floats) -> None:
    """f(u + 1) / f(u) = q · (u + size) / (u + 1)."""
    log_pmf = score = 0.0
    for i in range(table.shape[1]):
        table[LOG_PMF, i] = log_pmf
        table[_LOCATION_SCORE, i], table[_SHAPE_SCORE, i] = i + 1, score
        ratio = (i + 1 + size) / (model.centre + size)
        log_pmf += slope + math.log(ratio * (model.centre + 1) / (i + 2))
        score += size / (i + 1 + size) * (model.centre - i - 1) / (model.centre + size)


@kernel
def _poisson_lognormal(model: DegreeModel, slope: float, sd: float, table: Floats) -> None:
    """A Poisson count whose log rate is normal, by the trapezoid rule around the likeliest rate.

    With w the log rate less ``offset``, the normal's log density is tilt · w - w²/(2 sd²). That
    stays accurate both as sd goes to 0, a Poisson, and as it grows, a power law.
    """
    precision, tilt = 1 / sd**2, slope * model.centre
    offset = math.log(model.centre) + slope
    for i in range(table.shape[1]):
        degree = i + 1.0
        peak = (tilt + degree * (math.log(degree) - offset)) / (degree + precision)
        for _ in range(100):
            rate = math.exp(offset + peak)
            change = (degree + tilt - rate - peak * precision) / (rate + precision)
            peak += change
            if not abs(change) > 1e-4:
                break
        rate = math.exp(offset + peak)
        step = 0.8 / math.sqrt(rate + precision)
        if offset + peak + 8 * step > -15:  # the Poisson's sharp edge is within reach
            step = min(step, 0.6)
        top = (degree + tilt) * peak - rate - precision * peak**2 / 2
        total = first = second = 0.0
        for stride in (step, -step):
            w, growth = peak + min(stride, 0.0), math.exp(stride)
            rate = math.exp(offset + w)
            for _ in range(10_000):
                weight = math.exp((degree + tilt) * w - rate - precision * w**2 / 2 - top)
                # Two forms of the same scores, each free of cancellation on its side of 1.
                lever = precision * w if sd > 1 else degree + tilt - rate
                total += weight
                first += weight * lever
                second += weight * lever * w
                if not weight > 1e-8:
                    break
                w += stride
                rate = rate * growth if step <= 0.6 else math.exp(offset + w)
        table[LOG_PMF, i] = degree * offset + top + math.log(total * step) - model.log_factorial[i]
        table[_LOCATION_SCORE, i] = (1 + model.centre * sd**2) * first / total
        table[_SHAPE_SCORE, i] = second / total


@summing_kernel
def log_chance(counts: Floats, table: Floats) -> float:
    """Σ log f(u) over people, of whom ``counts`` have each degree."""
    total = 0.0
    for i in range(len(counts)):
        total += counts[i] * table[LOG_PMF, i]
    return total


@kernel
def race(table: Floats, time: float) -> None:
    """Write, for each degree, the chances of having arrived by ``time`` and of still waiting."""
    stays, leaves, power, gone = math.exp(-time), -math.expm1(-time), 1.0, 0.0
    for i in range(min(8, table.shape[1])):
        gone += power * leaves
        power *= stays
        table[WAITING, i], table[ARRIVED, i] = power, gone
    waiting, arrived = table[WAITING], table[ARRIVED]
    for i in range(len(waiting) - 8):  # eight degrees on, so that eight are worked out at once
        waiting[i + 8] = waiting[i] * power if waiting[i] > 1e-150 else 0.0  # subnormals are slow
    for i in range(len(waiting) - 8):
        arrived[i + 8] = arrived[i] * power + gone


@summing_kernel
def depletion(table: Floats, time: float) -> tuple[float, float]:
    """-log γ(t) of Eq. 2.13, and its derivative.

    Successive sampling is a race in which each person arrives after an exponential wait, at a
    rate equal to their degree. Σψ is the time t at which the last respondent arrives, and γ(t)
    the chance that somebody has not arrived by then.
    """
    race(table, time)
    unseen = seen = slope = 0.0
    for i in range(table.shape[1]):
        unseen += table[PMF, i] * table[WAITING, i]
        slope += table[PMF, i] * table[WAITING, i] * (i + 1)
        seen += table[PMF, i] * table[ARRIVED, i]
    return -math.log1p(-seen) if seen < 0.5 else -math.log(unseen), slope / unseen

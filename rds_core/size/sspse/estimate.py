"""``estimate_sspse``: from a survey to the posterior of its population's size."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from rds_core.size.sspse import advice
from rds_core.size.sspse.degree_models import DEGREE_MODELS, degree_model_for
from rds_core.size.sspse.degrees import usable_degrees
from rds_core.size.sspse.gibbs import sample_posterior
from rds_core.size.sspse.integration import Likelihood, integrate
from rds_core.size.sspse.posterior import Posterior, posterior_of
from rds_core.size.sspse.priors import LARGEST_POPULATION, size_prior
from rds_core.size_estimate import SizeEstimate
from rds_core.support.errors import one_of
from rds_core.support.notes import Note
from rds_core.support.streams import Rng, generator
from rds_core.survey import Survey

DRAWS = 4000
_TITLES = {
    "cmp": "Conway-Maxwell-Poisson",
    "negative_binomial": "negative binomial",
    "poisson_lognormal": "Poisson-lognormal",
}


def estimate_sspse(
    survey: Survey,
    *,
    rng: Rng = None,
    prior_median: float | None = None,
    prior_mean: float | None = None,
    prior_mode: float | None = None,
    prior_quartiles: Sequence[float] | None = None,
    prior: str | int | None = None,
    population: int | None = None,
    max_population: int | None = None,
    degree_model: str = "cmp",
    degree_prior: Sequence[float] | None = None,
    max_degree: int | None = None,
    algorithm: str = "integration",
) -> SizeEstimate:
    """The posterior median of the size and its 95% highest-density interval (§2.4).

    Give at most one of the first six arguments. With none, the prior is "jeffreys", and a
    warning says so.

    Args:
        prior_median, prior_mean, prior_mode: A guess at the size, for the prior of Eq. 2.16.
        prior_quartiles: Two sizes that the truth is as likely to lie between as not.
        prior: "flat" (Eq. 2.14), "jeffreys" (1/N), or the number l of Eq. 2.15.
        population: The size, if it is known and only the degree distribution is wanted (§2.3).
        max_population: The largest size allowed. By default 10 times the guess, or without one
            100 times the number of respondents.
        degree_model: "cmp" (Conway-Maxwell-Poisson), "negative_binomial", "poisson_lognormal",
            or "auto" for the one that fits the reported degrees best.
        degree_prior: Weak guesses at the mean and standard deviation of degree in the
            population. By default they are read off the sample.
        max_degree: Larger degrees are lowered to this. By default only outliers are.
        algorithm: "integration", or "gibbs" for the paper's sampler.
    """
    rng = generator(rng)
    one_of("algorithm", algorithm, ("integration", "gibbs"))
    choices: dict[str, Any] = {
        "prior_median": prior_median,
        "prior_mean": prior_mean,
        "prior_mode": prior_mode,
        "prior_quartiles": prior_quartiles,
        "prior": prior,
        "population": population,
    }
    capped_at = partial(size_prior, survey.sample_size, **choices)
    belief = capped_at(max_population=max_population)
    degrees = usable_degrees(survey.degree, max_degree)
    if len(degrees.values) < 2:
        failure = "it needs the degrees of at least 2 respondents"
        return SizeEstimate(method="sspse", estimate=None, failure=failure)

    auto = one_of("degree_model", degree_model, (*DEGREE_MODELS, "auto")) == "auto"
    fits = {}
    for name in DEGREE_MODELS if auto else [degree_model]:
        model = degree_model_for(degrees, name, degree_prior)
        likelihood = integrate(degrees, model)
        fits[name] = model, likelihood, posterior_of(likelihood, belief)
    degree_model = min(fits, key=lambda name: advice.misfit(fits[name][2]))
    model, likelihood, posterior = fits[degree_model]
    explanation = []
    if auto:
        medians = {_TITLES[name]: fit[2].median for name, fit in fits.items()}
        explanation.append(Note("models", model=_TITLES[degree_model], medians=medians))
    warnings = list(advice.about_survey(survey))
    if population is None:
        given = any(value is not None for value in choices.values())
        doubled = capped_at(max_population=min(2 * belief.cap, LARGEST_POPULATION))
        warnings += advice.about_prior(posterior, likelihood, given)
        warnings += advice.about_cap(posterior, posterior_of(likelihood, doubled))
    else:
        warnings.append(Note("size_was_given"))
    warnings += advice.about_degrees(posterior, auto)

    details: dict[str, float | str] = {"degree_model": degree_model, "algorithm": algorithm}
    if algorithm == "gibbs":
        chains = sample_posterior(degrees, model, belief, rng)
        posterior = chains.posterior
        details |= {"r_hat": chains.r_hat, "effective_draws": chains.effective_draws}
        warnings += advice.about_chains(chains.r_hat, chains.effective_draws)
    if population is None:
        explanation.append(advice.how_far_moved(posterior, prior_median))
    return SizeEstimate(
        method="sspse",
        estimate=posterior.median,
        lower=posterior.interval[0],
        upper=posterior.interval[1],
        warnings=tuple(warnings),
        explanation=tuple(explanation),
        details=_summaries(posterior) | details,
        draws=posterior.quantile(rng.random(DRAWS)),
        posterior=posterior,
        _bound_without_guess=likelihood.smallest_likely_size(),
    )


def size_likelihood(
    survey: Survey, degree_model: str = "cmp", degree_prior: Sequence[float] | None = None
) -> Likelihood:
    """The costly part by itself, for simulations that try several priors on one survey.

    Follow it with ``posterior_of(likelihood, size_prior(survey.sample_size, prior_mean=...))``.
    """
    degrees = usable_degrees(survey.degree)
    return integrate(degrees, degree_model_for(degrees, degree_model, degree_prior))


def _summaries(posterior: Posterior) -> dict[str, float | str]:
    lower, upper = posterior.quantile([0.25, 0.75]).tolist()
    return {
        "mode": posterior.mode,
        "median": posterior.median,
        "mean": posterior.mean,
        "lower_quartile": lower,
        "upper_quartile": upper,
        "prior": posterior.prior.description,
        "max_population": float(posterior.prior.cap),
        "prior_overlap": advice.prior_overlap(posterior),
        "mean_degree": posterior.mean_degree,
    }

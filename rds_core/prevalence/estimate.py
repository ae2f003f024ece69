"""``estimate_prevalence``: the one way into every estimator of proportions and means."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pkgutil import resolve_name
from typing import Any

import numpy as np
import pandas as pd

from rds_core.prevalence.advice import (
    bottleneck,
    doubtful_assumptions,
    missing_data,
)
from rds_core.prevalence.base import Condition, SkipPattern, many_blanks
from rds_core.prevalence.design import VARIANTS
from rds_core.prevalence.intervals import Fit, level_estimates
from rds_core.prevalence.methods import INTERVALS, METHODS
from rds_core.prevalence.model_assisted import fit_model, model_bootstrap
from rds_core.prevalence.observed import NoEstimate, Observed, observe
from rds_core.prevalence.outcome import Outcome, read_outcome
from rds_core.prevalence.population import SMALL_FRACTION, Population, as_population
from rds_core.prevalence.result import LevelEstimate, PrevalenceEstimate, interval_text
from rds_core.prevalence.successive_bootstrap import successive_bootstrap
from rds_core.prevalence.tree_bootstrap import tree_bootstrap
from rds_core.prevalence.tree_interval import weighting
from rds_core.prevalence.tree_levels import with_tree_intervals
from rds_core.prevalence.weights import salganik_heckathorn_draws
from rds_core.size_estimate import SizeEstimate
from rds_core.support.arrays import Floats
from rds_core.support.errors import InputError, number_of_draws, one_of
from rds_core.support.notes import Note, as_notes
from rds_core.support.options import option_name
from rds_core.support.streams import Rng, Stream, generator, keyed_generator, new_stream
from rds_core.survey import Survey


def estimate_prevalence(
    survey: Survey,
    outcome: str | Outcome,
    method: str | Sequence[str] | None = None,
    *,
    population: float | SizeEstimate | None = None,
    interval: str = "trees",
    bootstrap: int = 500,
    numeric: bool | None = None,
    ties_to: Mapping[Any, str] | None = None,
    variant: str = "matched_seeds",
    full_bootstrap: bool = False,
    rng: Rng = None,
) -> PrevalenceEstimate:
    """Estimate the share of the population at each level of ``outcome``, or its mean.

    Args:
        survey: From ``read_survey`` or ``recruit``.
        outcome: A column of ``survey.data``. If only some were asked it, the shares are of those
            people, and there is no number of people: ``tabulate_prevalence`` gives that.
        method: A name or several: mean, sh, vh, ss, ma. The result is the first one's, and holds
            the rest in ``others``. By default vh leads, or ss if the sample is over a tenth of
            the population; a uniform sample gets mean. ma takes longer, and runs only when named.
        population: The population's size, which ss and ma need. The uncertainty of a result of
            ``estimate_size`` is carried into the intervals.
        interval: "trees", which allows for communities in the network; or "bootstrap", each
            method's published one. ma always has its own bootstrap.
        bootstrap: The number of draws of a bootstrap; 0 for no interval of either kind.
        numeric: True for a mean, False for the share at each value. By default, numbers get a
            mean unless they are whole and have at most 10 distinct values.
        ties_to: The columns that count a respondent's contacts at each level, as in
            ``{1: "infected_contacts"}``; one level may be left out. ma and the homophily use
            them. Without them, the ties between levels are estimated from the referrals.
        variant: What the surveys that ma simulates share with this one (§5 of Gile and Handcock
            2015): "matched_seeds", "random_seeds", or "matched_offspring" for the seeds and the
            numbers of recruits by wave and level.
        full_bootstrap: Run ma afresh on every draw, instead of reusing its weights (§3.4).
        rng: A seed or a NumPy generator, for the bootstraps and for ma.

    Returns:
        A ``PrevalenceEstimate``, with one estimate for each level.

    Example:
        Somebody who knows four people is twice as likely to be recruited as somebody who knows
        two, and so counts half as much. The share is (1/4 + 1/4) / (1/4 + 1/4 + 1/2 + 1/2).

        >>> import rds_core as rds
        >>> import pandas as pd
        >>> answers = pd.DataFrame({"hiv": ["yes", "no", "yes", "no"]})
        >>> survey = rds.Survey(recruiter=[-1, 0, 1, 2], degree=[4, 2, 4, 2], data=answers)
        >>> infected = rds.estimate_prevalence(survey, "hiv", population=600).level("yes")
        >>> round(infected.estimate, 3), round(infected.affected)
        (0.333, 200)
    """
    if not isinstance(survey, Survey):
        raise InputError(
            "estimate_prevalence needs a Survey. Get one from a file with read_survey."
        )
    bootstrap = number_of_draws(bootstrap, 10**6)
    one_of("interval", interval, INTERVALS)
    base: list[tuple[str, str]] = []
    not_of_all: list[Note] = []
    skipped = 0
    blanks = None
    if not isinstance(outcome, Outcome):
        outcome = read_outcome(survey, outcome, numeric)
        base, not_of_all, skipped = _who_was_asked(survey, outcome)
        if not not_of_all and not outcome.numeric:
            everybody = np.ones(survey.sample_size, bool)
            blanks = many_blanks(outcome.name, Condition(outcome).met, everybody)
    observed = observe(survey, outcome, ties_to)
    size = as_population(population, survey.sample_size, bootstrap)
    names = method_names(survey, outcome, method, size)
    if population is None and (needy := [n for n in names if METHODS[n].needs_population]):
        raise InputError(f"{needy[0]} needs the size of the population. Give it, or use vh.")
    other_variant = one_of("variant", variant, VARIANTS) != VARIANTS[0]
    if (other_variant or full_bootstrap) and "ma" not in names:
        options = f"{option_name('variant')} and {option_name('full_bootstrap')}"
        raise InputError(f"{options} are options of the method ma. Ask for it.")

    # Those who were not asked are not missing.
    missing = [x for x in missing_data(observed, names) if not base or x.kind != "missing_outcome"]
    if blanks and size.size:
        missing.append(blanks)
    shared = (*survey.warnings, *outcome.warnings, *not_of_all, *missing, *size.warnings)
    blank = PrevalenceEstimate(
        outcome=outcome.name,
        base=tuple(base),
        method="",
        levels=tuple(LevelEstimate(level=name, respondents=0) for name in outcome.levels),
        population=size.size,
        missing_outcome=outcome.missing - skipped,
        missing_degree=int(np.isnan(observed.degree).sum()),
        warnings=shared,
    )
    seed, results = generator(rng).integers(2**63), []
    for name in names:
        own_rng = keyed_generator(seed, name)  # the same whichever others run beside it
        draws = bootstrap if interval == "bootstrap" or name == "ma" else 0
        try:
            fit = fit_method(
                name, observed, size, draws, new_stream(own_rng), variant, full_bootstrap
            )
        except NoEstimate as failure:
            results.append(replace(blank, method=name, failure=str(failure)))
            continue
        warnings = [*shared, *fit.warnings]
        if (failed := np.isnan(fit.draws).any(axis=1).sum()) > 0.025 * len(fit.draws):
            warnings.append(
                Note("failed_draws", methods=(name,), count=failed, draws=len(fit.draws))
            )
        if name == names[0]:
            warnings += doubtful_assumptions(survey, observed, name, fit.weights, size.size)
        weights = pd.Series(
            fit.weights / fit.weights.sum(), survey.data.index, name=f"{name}_weight"
        )
        levels = level_estimates(observed, fit, size, own_rng)
        if bootstrap and (not draws or METHODS[name].needs_population):
            design = weighting(name, observed, fit.weights, size)
            by_trees = with_tree_intervals(levels, design, outcome, size)
            warnings += _much_wider(name, outcome.name, levels, by_trees)
            levels = levels if draws else by_trees
        if not_of_all:
            levels = tuple(replace(x.without_people(), missing=x.missing - skipped) for x in levels)
        results.append(
            replace(blank, method=name, levels=levels, weights=weights, warnings=tuple(warnings))
        )

    warnings = [warning for result in results for warning in result.warnings]
    warnings += bottleneck(survey, outcome) if bootstrap else ()
    return replace(results[0], warnings=as_notes(warnings), others=tuple(results[1:]))


def fit_method(
    name: str,
    observed: Observed,
    population: Population,
    bootstrap: int,
    stream: Stream,
    variant: str = VARIANTS[0],
    full_bootstrap: bool = False,
) -> Fit:
    """One method's weights and bootstrap draws. Raises ``NoEstimate``."""
    if name != "mean" and not observed.usable.any():
        raise NoEstimate("nobody has both a degree and an outcome")
    if METHODS[name].needs_population and population.size is None:
        raise NoEstimate("it needs the size of the population")
    if name == "ma":
        fit = fit_model(observed, population.size or 0, variant, stream)
        draws = model_bootstrap(observed, fit, population.draws, variant, full_bootstrap, stream)
        return Fit(fit.weights, draws, warnings=fit.warnings)
    weights = plain_weights(name, observed, population)
    if name == "ss":
        return Fit(weights, successive_bootstrap(observed, population.draws[:bootstrap], stream))
    reweigh = partial(salganik_heckathorn_draws, observed) if name == "sh" else weights.__mul__
    return Fit(weights, tree_bootstrap(observed, reweigh, bootstrap, stream), with_replacement=True)


def plain_weights(name: str, observed: Observed, population: Population) -> Floats:
    """The weights of a method that simulates nothing."""
    weigh = resolve_name(METHODS[name].weights)
    return weigh(observed, population.size) if METHODS[name].needs_population else weigh(observed)


def method_names(
    survey: Survey, outcome: Outcome, method: str | Sequence[str] | None, population: Population
) -> list[str]:
    """The methods to run: those asked for, or all that apply. The first one leads."""
    partly_asked = outcome.asked is not None
    if not method:
        if survey.uniform:
            return ["mean"]
        # Where the two estimates agree, vh leads, because its interval assumes less.
        lead = ["vh"] if population.size is None else ["vh", "ss"]
        if population.size and survey.sample_size > SMALL_FRACTION * population.size:
            lead.reverse()
        return [*lead, "mean"] if outcome.numeric or partly_asked else [*lead, "sh", "mean"]
    asked = [method] if isinstance(method, str) else method
    names = list(dict.fromkeys(one_of("method", name, METHODS) for name in asked))
    for name in names:
        if survey.uniform and name != "mean":
            raise InputError(f"{name} is for respondent-driven samples. A uniform one needs mean.")
        if outcome.numeric and METHODS[name].needs_levels:
            raise InputError(
                f'{name} needs an outcome with levels, and "{outcome.name}" is numeric. '
                "Use vh or ss, or ask for a categorical outcome."
            )
        if partly_asked and METHODS[name].needs_levels:
            raise InputError(f"{name} needs a question that everybody was asked. Use vh or ss.")
    return names


def _who_was_asked(
    survey: Survey, outcome: Outcome
) -> tuple[list[tuple[str, str]], list[Note], int]:
    """The outcome's base, why its people cannot be counted here, and how many were not asked."""
    pattern = SkipPattern(survey, [np.ones(survey.sample_size, bool)])
    chain, notes = pattern.complete([Condition(outcome)])
    if base := [each.pair for each in chain[:-1]]:
        advised = {"among": "=".join(base[-1])}
        notes.append(Note("asked_of_some", outcome=outcome.name, base=base, options=advised))
    return base, notes, int(np.any([~each.met for each in chain[:-1]], axis=0).sum())


def _much_wider(
    method: str, outcome: str, own: Sequence[LevelEstimate], by_trees: Sequence[LevelEstimate]
) -> Iterator[Note]:
    """A note on the last level whose bootstrap interval is much narrower than ``trees``."""
    pairs = zip(own, by_trees, strict=True)
    for a, b in [(a, b) for a, b in pairs if a.se and b.se and b.se > 1.5 * a.se][-1:]:
        facts = {"outcome": outcome, "own": interval_text(a), "wider": interval_text(b)}
        yield Note(
            "narrow_bootstrap", methods=(method,), group=(outcome, a.level or "mean"), **facts
        )

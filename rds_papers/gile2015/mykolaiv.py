"""Simulated surveys shaped like the one of Gile and Handcock (2015, §5), which is not public."""

from math import comb
from typing import Any

import numpy as np
import pandas as pd

from rds_core.sampling.recruitment import Rules
from rds_core.sampling.sample import survey_by_rules
from rds_core.sampling.seeds import draw_seeds, seed_pool
from rds_core.support.arrays import Floats
from rds_core.support.counting import recruit_counts
from rds_core.support.errors import InputError
from rds_core.support.streams import Rng, generator, keyed_generator, new_stream
from rds_core.survey import Survey
from rds_papers.gile2015.experiments import (
    Condition,
    draw_population,
    infected_share,
    run_conditions,
    true_share,
)

COUPONS = 3
FIG3_VARIANTS = ("random_seeds", "matched_seeds", "matched_offspring")
_ATTEMPTS = 2000


def draw_shaped_survey(condition: Condition, recruits: list[list[float]], *, rng: Rng) -> Survey:
    """A survey from infected seeds that ends in the wave after the last of ``recruits``.

    Surveys of one network are drawn until one has this shape. After 2,000 tries it raises
    ``InputError``.

    Args:
        condition: The population, and the numbers of respondents and of seeds.
        recruits: ``recruits[wave][status]`` is the mean number that a respondent recruits, of three
            coupons. The status is 0 for the uninfected and 1 for the infected.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A ``Survey`` whose ``data`` has the column ``infected``.

    >>> from rds_papers.gile2015 import Condition, draw_shaped_survey
    >>> condition = Condition(population=500, sample_size=60, seeds=6)
    >>> survey = draw_shaped_survey(condition, recruits=[[2, 2], [2, 2], [1, 1]], rng=1)
    >>> survey.sample_size, survey.seeds, int(survey.wave.max())
    (60, 6, 3)
    """
    rng = generator(rng)
    network, stream = draw_population(condition, rng), new_stream(rng)
    infected = network.attributes["infected"]
    pool = seed_pool(network, condition.seeds, "degree", infected == 1)
    rules = Rules(_binomial(np.array(recruits)).cumsum(axis=2), infected, np.zeros(0), True, True)
    for _ in range(_ATTEMPTS):
        seeds = draw_seeds(pool, condition.seeds, np.zeros(network.population, np.bool_), stream)
        survey = survey_by_rules(network, condition.sample_size, seeds, rules, stream)
        if survey.seeds == condition.seeds and survey.wave.max() == len(recruits):
            return survey
    raise InputError(
        f"None of {_ATTEMPTS:,} surveys reached {condition.sample_size:,} respondents in wave "
        f"{len(recruits)}. Change sample_size or seeds."
    )


def recruits_like(table: pd.DataFrame) -> list[list[float]]:
    """Turn a table of recruits into the ``recruits`` that ``draw_shaped_survey`` takes.

    Args:
        table: The columns ``wave``, ``infected`` and ``mean_recruits``, as ``recruits_table`` gives
            them.

    Returns:
        For each wave but the last, the means of the uninfected and of the infected. A missing mean
        is filled in from the nearest waves.

    >>> import pandas as pd
    >>> from rds_papers.gile2015 import recruits_like
    >>> rows = [(0, 1, 3.0), (1, 0, 1.5), (1, 1, 2.0), (2, 0, 0.0)]  # no seed is uninfected
    >>> recruits_like(pd.DataFrame(rows, columns=["wave", "infected", "mean_recruits"]))
    [[1.5, 3.0], [1.5, 2.0]]
    """
    means = table.pivot(index="wave", columns="infected", values="mean_recruits")
    return means.iloc[:-1].interpolate(limit_direction="both").to_numpy().tolist()


def recruits_table(survey: Survey) -> pd.DataFrame:
    """A survey's Table 5: the mean number of recruits by the recruiter's wave and status.

    Args:
        survey: A ``Survey`` whose ``data`` has the column ``infected``.

    Returns:
        A row for each ``wave`` and value of ``infected`` that occurs. ``recruiters`` counts all its
        respondents, also those who recruited nobody. ``mean_recruits`` is their mean.

    >>> import pandas as pd
    >>> import rds_core as rds
    >>> from rds_papers.gile2015 import recruits_table
    >>> data = pd.DataFrame({"infected": [1, 0, 0, 1]})
    >>> recruits_table(rds.Survey(recruiter=[-1, 0, 0, 1], degree=[3, 3, 3, 3], data=data))
       wave  infected  mean_recruits  recruiters
    0     0         1            2.0           1
    1     1         0            0.5           2
    2     2         1            0.0           1
    """
    recruits = pd.Series(recruit_counts(survey.recruiter))
    table = recruits.groupby([survey.wave, survey.data["infected"].to_numpy()]).agg(
        ["mean", "size"]
    )
    table.columns = ["mean_recruits", "recruiters"]
    return table.rename_axis(["wave", "infected"]).reset_index()


def fig3_estimates(survey: Survey, population: int, *, bootstrap: int, rng: Rng) -> pd.DataFrame:
    """The four earlier estimators and the three variants of ma, from the referrals alone.

    Args:
        survey: A ``Survey`` whose ``data`` has the column ``infected``, of 1 or 0.
        population: The size of the population.
        bootstrap: The number of draws behind an interval; 0 for point estimates only.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        Seven rows, with ``method``, ``variant``, ``estimate``, ``se``, ``lower`` and ``upper``.

    >>> from rds_papers.gile2015 import Condition, draw_survey, fig3_estimates
    >>> survey = draw_survey(Condition(population=200, sample_size=60, seeds=6), rng=1)
    >>> table = fig3_estimates(survey, population=200, bootstrap=0, rng=2)
    >>> (table["method"] + " " + table["variant"]).str.strip().tolist()
    ['mean', 'sh', 'vh', 'ss', 'ma random_seeds', 'ma matched_seeds', 'ma matched_offspring']
    """
    options = {"bootstrap": bootstrap, "rng": generator(rng)}
    earlier = infected_share(survey, ["mean", "sh", "vh", "ss"], population, **options)
    rows = [{"variant": ""} | row for row in earlier]
    for variant in FIG3_VARIANTS:
        (row,) = infected_share(survey, ["ma"], population, variant=variant, **options)
        rows.append({"variant": variant} | row)
    return pd.DataFrame(rows)[["method", "variant", "estimate", "se", "lower", "upper"]]


def run_shaped_surveys(
    condition: Condition, recruits: list[list[float]], networks: int, *, seed: int
) -> pd.DataFrame:
    """Run ``fig3_estimates`` on many surveys from ``draw_shaped_survey``, without intervals.

    Args:
        condition, recruits: As in ``draw_shaped_survey``.
        networks: How many networks are drawn, at least 2. Each is surveyed once.
        seed: A whole number that fixes the random numbers.

    Returns:
        The seven rows of ``fig3_estimates`` for each ``network``, with the ``truth``.

    >>> from rds_papers.gile2015 import Condition, run_shaped_surveys
    >>> condition = Condition(population=200, sample_size=40, seeds=6)
    >>> trials = run_shaped_surveys(condition, [[2, 2], [2, 2]], networks=2, seed=1)
    >>> len(trials), trials["truth"].unique().tolist()
    (14, [0.2])
    """
    options = {"recruits": recruits, "seed": seed}
    return run_conditions(shaped_cell, {"simulated": condition}, networks, options)


def shaped_cell(
    condition: dict[str, Any], first: int, last: int, recruits: list[list[float]], seed: int
) -> pd.DataFrame:
    """The networks numbered from ``first`` up to ``last``."""
    shape, frames = Condition(**condition), []
    for network in range(first, last):
        rng = keyed_generator(seed, "gile2015 application", condition, network)
        survey = draw_shaped_survey(shape, recruits, rng=rng)
        frame = fig3_estimates(survey, shape.population, bootstrap=0, rng=rng)
        frames.append(frame.assign(network=network, truth=true_share(shape)))
    return pd.concat(frames, ignore_index=True)


def _binomial(means: Floats) -> Floats:
    chance, returned = means[..., None] / COUPONS, np.arange(COUPONS + 1)
    ways = np.array([comb(COUPONS, k) for k in returned])
    return ways * chance**returned * (1 - chance) ** (COUPONS - returned)

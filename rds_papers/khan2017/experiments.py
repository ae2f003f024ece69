"""The experiments of Khan, Lee and Dombrowski (2017), §4: one setting varied at a time."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from rds_core.networks.families import check_network, random_network
from rds_core.networks.network import Network
from rds_core.sampling.recruitment import interview, run_recruitment, simple_rules
from rds_core.sampling.sample import check_sample
from rds_core.size.preprint_formulas import (
    FAILURES,
    SUBSAMPLE_FRACTION,
    SUBSAMPLES,
    by_people,
    by_reports,
    corrected,
    count_reports,
    excess_matches,
    mean_positive,
    subsampled_excess,
)
from rds_core.support.arrays import Floats
from rds_core.support.errors import InputError, number, one_of, whole_number
from rds_core.support.streams import hash_codes, hash_points, keyed_generator, new_stream
from rds_papers.engine.cells import run_cells
from rds_papers.khan2018.trials import check_scoring

ESTIMATORS = ("preprint_n1", "preprint_n2", "preprint_n3", "preprint_bootstrap")
BASELINE = {
    "sample_size": 500,
    "seeds": 6,
    "coupons": 3,
    "contact_cap": 25,
    "hash_size": 3125,
    # The preprint leaves these open. 10 is the largest mean degree of Khan et al. (2018).
    "mean_degree": 10,
    "subsample_fraction": SUBSAMPLE_FRACTION,
    "subsamples": SUBSAMPLES,
}


def vary(
    setting: str,
    values: Sequence[float],
    populations: Sequence[int],
    *,
    baseline: Mapping[str, float] = BASELINE,
    family: str = "barabasi_albert",
    networks: int = 10,
    samples: int = 100,
    seed: int = 0,
) -> pd.DataFrame:
    """Run the preprint's estimators on simulated surveys, as one setting changes.

    preprint_n1 sees identities, and the others see codes.

    Args:
        setting: The name of the setting to change, a key of ``BASELINE``.
        values: The values that it takes.
        populations: The true sizes.
        baseline: The other settings. Any that you leave out are those of ``BASELINE``.
        family: The kind of network, as in ``random_network``.
        networks: How many networks are drawn for each population and value.
        samples: How many surveys are made of each network.
        seed: A whole number that fixes the random numbers.

    Returns:
        A row for each ``population``, ``value``, ``network``, ``sample`` and ``estimator``. Where
        ``estimate`` is NaN, ``failure`` says why.

    >>> from rds_papers.khan2017 import vary
    >>> trials = vary("sample_size", [100, 200], populations=[1000], networks=1, samples=5)
    >>> trials.groupby("value").size().to_dict()  # 5 surveys and 4 estimators
    {100: 20, 200: 20}
    """
    for name in (setting, *baseline):
        one_of("setting", name, BASELINE)
    check_scoring(whole_number("networks", networks) * whole_number("samples", samples), ())
    points = [
        {"population": population, **BASELINE, **baseline, setting: value}
        for population in populations
        for value in values
    ]
    if not points:
        raise InputError(f"Give at least one population and one value of {setting}.")
    for point in points:
        _check(family, point)
    cells = [
        {"family": family, "design": point, "network": i, "samples": int(samples), "seed": seed}
        for point in points
        for i in range(int(networks))
    ]
    trials = run_cells(_cell, cells, processes=True)
    column = np.repeat([point[setting] for point in points], len(trials) // len(points))
    return trials.assign(family=family, setting=setting, value=column)


def estimate_percentiles(trials: pd.DataFrame) -> pd.DataFrame:
    """Summarise the estimates at each point of an experiment.

    Args:
        trials: The result of ``vary``.

    Returns:
        A row for each ``value``, ``population`` and ``estimator``, with its numbers of ``trials``
        and ``failures``. ``mean``, ``sd``, ``median`` and the percentiles ``p5`` and ``p95`` leave
        out the failures.

    >>> import pandas as pd
    >>> from rds_papers.khan2017 import estimate_percentiles
    >>> point = {"family": "poisson", "setting": "seeds", "value": 6, "population": 1000}
    >>> trials = pd.DataFrame({"estimate": [900, 1100, None], "estimator": "preprint_n3", **point})
    >>> estimate_percentiles(trials)[["trials", "failures", "p5", "median", "p95"]]
       trials  failures     p5  median     p95
    0       3         1  910.0  1000.0  1090.0
    """
    keys = ["family", "setting", "value", "population", "estimator"]
    estimates = trials.groupby(keys, observed=True, sort=False)["estimate"]
    return pd.DataFrame(
        {
            "trials": estimates.size(),
            "failures": estimates.size() - estimates.count(),
            "mean": estimates.mean(),
            "sd": estimates.std(),
            "p5": estimates.quantile(0.05),
            "median": estimates.median(),
            "p95": estimates.quantile(0.95),
        }
    ).reset_index()


def _check(family: str, design: Mapping[str, float]) -> None:
    for name in ("sample_size", "seeds", "coupons", "contact_cap", "subsamples"):
        whole_number(name, design[name])
    number("subsample_fraction", design["subsample_fraction"], 0.01, 1)
    check_scoring(1, [whole_number("hash_size", design["hash_size"], 2)])
    population = whole_number("population", design["population"])
    check_network(family, population, design["mean_degree"])
    check_sample(population, int(design["sample_size"]), int(design["seeds"]))


def _cell(
    family: str, design: Mapping[str, float], network: int, samples: int, seed: int
) -> pd.DataFrame:
    population, mean_degree = int(design["population"]), design["mean_degree"]
    # Every point reuses the same networks and streams, so that curves differ by their setting.
    rng = keyed_generator(seed, "khan2017", family, population, mean_degree, network)
    graph = random_network(family, population, mean_degree, rng=rng)
    scores = _score(graph, design, rng.spawn(samples)).ravel()
    return pd.DataFrame(
        {
            "population": population,
            "network": network,
            "sample": np.repeat(np.arange(samples), len(ESTIMATORS)),
            "estimator": pd.Categorical(ESTIMATORS * samples, ESTIMATORS),
            "estimate": np.where(scores > 0, scores, np.nan),
            "failure": pd.Categorical(list(map(FAILURES.get, scores)), list(FAILURES.values())),
        }
    )


def _score(
    network: Network, design: Mapping[str, float], generators: Sequence[np.random.Generator]
) -> Floats:
    """A row of ``ESTIMATORS`` a generator: ``recruit`` and ``anonymize`` without the Survey."""
    size, seeds, coupons, cap, hash_size, subsamples = (
        int(design[name])
        for name in ("sample_size", "seeds", "coupons", "contact_cap", "hash_size", "subsamples")
    )
    graph, rules, rate = (network.indptr, network.indices), simple_rules(coupons), 1 / hash_size
    taken, scratch = np.zeros(network.population, np.bool_), np.zeros(network.population, np.int32)
    scores = np.empty((len(generators), len(ESTIMATORS)))
    for row, rng in zip(scores, generators, strict=True):
        stream, key = new_stream(rng), new_stream(rng)
        first = rng.choice(network.population, seeds, replace=False)
        people, recruiter = run_recruitment(*graph, first, size, rules, taken, stream)
        _, offsets, contacts = interview(*graph, people, recruiter, cap, scratch, stream)
        own, told = (hash_codes(hash_points(key, each), hash_size) for each in (people, contacts))
        counts = count_reports(own, told)
        excess = subsampled_excess(
            recruiter, own, offsets, told, rate, design["subsample_fraction"], subsamples, stream
        )
        row[:] = (
            by_people(count_reports(people, contacts)),
            by_reports(counts),
            corrected(counts, excess_matches(counts, rate), rate),
            corrected(counts, mean_positive(excess), rate),
        )
    return scores

"""The experiments of Khan et al. (2018): one table of trials, of which each figure is a view."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from rds_core.compiled import Floats
from rds_core.errors import InputError, whole_number
from rds_core.networks.families import check_network, network_bytes, random_network
from rds_core.networks.network import Network, as_network
from rds_core.sampling.sample import check_sample
from rds_core.streams import keyed_generator
from rds_papers.engine.cells import CellFunction, cell_tables
from rds_papers.engine.progress import progress
from rds_papers.khan2018.trials import HASHED, PLAIN, Scorer, check_scoring, score_names, tidy
from rds_papers.own_estimators import Estimator, Estimators, at_setting, by_name, failures, size_by
from rds_papers.parameters import as_list

if TYPE_CHECKING:
    import networkx as nx

SAMPLE_SIZES = (250, 500, 750)
HASH_SIZES = (1_000, 2_000, 32_000, 256_000)


class Own(NamedTuple):
    """The reader's functions, and the built-in estimator whose surveys they get."""

    functions: Sequence[Estimator]
    like: str


def sweep(
    estimators: Estimators,
    *,
    families: Sequence[str],
    populations: Sequence[int],
    mean_degrees: Sequence[float],
    sample_sizes: Sequence[int],
    hash_sizes: Sequence[int] = (),
    graphs: int = 30,
    samples: int = 30,
    seed: int = 2018,
) -> pd.DataFrame:
    """Simulate surveys at every combination of these settings (§4.2), and estimate their sizes.

    Args:
        estimators: Names from "n1", "n2", "n3", "n2_psi" and "n3_psi", and functions of your own
            from a ``Survey`` to a size or None. Its ``__name__`` goes in the column ``estimator``.
            With ``hash_sizes``, a function gets the very surveys of n2_psi and n3_psi. Without, it
            gets those of n2 and n3, in which codes identify people; or, if it stands beside n1
            alone, the uniform samples of n1.
        families, populations, mean_degrees: The networks, as in ``random_network``.
        sample_sizes: The numbers of respondents.
        hash_sizes: The numbers of possible codes. n2_psi and n3_psi need at least one.
        graphs: How many networks are drawn for each setting.
        samples: How many surveys are made of each network.
        seed: A whole number that fixes the random numbers.

    Returns:
        A row for each trial, ``estimator`` and ``hash_size``. A trial is named by its ``family``,
        ``population``, ``mean_degree``, ``sample_size``, ``graph`` and ``sample``. Where
        ``estimate`` is NaN, ``failure`` says why. A function fails a trial if it gives None, or
        anything but a finite size above 0.

    >>> from rds_papers.khan2018 import sweep
    >>> def twice_the_sample(survey):
    ...     return 2 * survey.sample_size
    >>> trials = sweep(
    ...     ["n3", twice_the_sample], families=["poisson"], populations=[900], mean_degrees=[5],
    ...     sample_sizes=[200], graphs=2, samples=10,
    ... )
    >>> trials.groupby("estimator", observed=True)["estimate"].median().round(-2).to_dict()
    {'n3': 900.0, 'twice_the_sample': 400.0}
    """
    populations, sample_sizes = _distinct(populations), _distinct(sample_sizes)
    hash_sizes = _distinct(hash_sizes, least=0)
    grid = itertools.product(_distinct(families), populations, _distinct(mean_degrees))
    settings = pd.DataFrame(grid, columns=["family", "population", "mean_degree"])
    drawn = _widened(sample_sizes, [n for n in SAMPLE_SIZES if n <= min(populations)])
    cells = _graph_cells(settings, drawn, _widened(hash_sizes, HASH_SIZES), graphs, samples, seed)
    return _select(graph_trials, cells, settings, estimators, sample_sizes, hash_sizes)


def sweep_settings(
    settings: pd.DataFrame,
    estimator: Estimators,
    *,
    sample_size: int,
    hash_size: int,
    graphs: int = 30,
    samples: int = 30,
    seed: int = 2018,
) -> pd.DataFrame:
    """As ``sweep``, for a table of settings that need not form a grid.

    Args:
        settings: A row for each setting, with the columns family, population and mean_degree. It
            may also have communities, cross_probability, seed_bias and seeds_anywhere (§6).
        estimator: One estimator or several, as ``estimators`` in ``sweep``.
        sample_size: The number of respondents.
        hash_size: The number of possible codes.
        graphs: How many networks are drawn for each setting.
        samples: How many surveys are made of each network.
        seed: A whole number that fixes the random numbers.

    Returns:
        The trials, as ``sweep`` gives them, with all the columns of ``settings``.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import sweep_settings
    >>> settings = pd.DataFrame({"population": [500, 900], "mean_degree": [8, 5]})
    >>> settings["family"] = "poisson"
    >>> trials = sweep_settings(settings, "n3_psi", sample_size=200, hash_size=32_000, graphs=2)
    >>> trials.groupby("population")["estimate"].median().round(-2).to_dict()
    {500: 500.0, 900: 900.0}
    """
    settings = settings.drop_duplicates()
    cells = _graph_cells(settings, [sample_size], [hash_size], graphs, samples, seed)
    return _select(graph_trials, cells, settings, estimator, [sample_size], [hash_size])


def sweep_network(
    network: Network | nx.Graph,
    estimators: Estimators,
    *,
    sample_sizes: Sequence[int],
    hash_sizes: Sequence[int] = (),
    samples: int = 900,
    seed: int = 2018,
) -> pd.DataFrame:
    """As ``sweep``, on one given network (§7).

    Args:
        network: The population, as a ``Network`` or a networkx graph.
        estimators: Names of estimators and functions of your own, as in ``sweep``.
        sample_sizes: The numbers of respondents.
        hash_sizes: The numbers of possible codes. n2_psi and n3_psi need at least one.
        samples: How many surveys are made at each sample size.
        seed: A whole number that fixes the random numbers.

    Returns:
        The trials, as ``sweep`` gives them, without ``family`` and ``mean_degree``. The column
        ``graph`` numbers the surveys.

    >>> import networkx as nx
    >>> from rds_papers.khan2018 import sweep_network
    >>> graph = nx.random_regular_graph(8, 1000, seed=1)
    >>> trials = sweep_network(graph, ["n2", "n3"], sample_sizes=[200], samples=50)
    >>> trials.groupby("estimator", observed=True)["estimate"].median().round(-2).to_dict()
    {'n2': 1000.0, 'n3': 1000.0}
    """
    network = as_network(network)
    sample_sizes, hash_sizes = _distinct(sample_sizes), _distinct(hash_sizes, least=0)
    scored = _widened(hash_sizes, HASH_SIZES)
    check_scoring(samples, scored)
    shared = {"network": network, "hash_sizes": scored, "samples": samples, "seed": seed}
    cells = [{"sample_size": size, **shared} for size in sample_sizes]
    for size in sample_sizes:
        check_sample(network.population, size, seeds=7)
    settings = pd.DataFrame({"population": [network.population] * len(cells)})
    return _select(network_trials, cells, settings, estimators, sample_sizes, hash_sizes)


def graph_trials(
    family: str,
    population: int,
    mean_degree: float,
    sample_sizes: Sequence[int],
    hash_sizes: Sequence[int],
    graphs: int,
    samples: int,
    seed: int,
    communities: int = 1,
    cross_probability: float = 0.5,
    seed_bias: float = 0,
    seeds_anywhere: bool = False,
    n1: bool = True,
    own: Own | None = None,
) -> pd.DataFrame:
    """One cell: the wide scores of ``samples`` trials of each size on each of ``graphs`` graphs.

    With communities, the first seeds come from community 1 unless ``seeds_anywhere``.
    """
    parts: dict[str, Any] = {"communities": communities, "cross_probability": cross_probability}
    scores = []
    for graph in range(graphs):
        key = (seed, family, population, mean_degree, parts if communities > 1 else {}, graph)
        network = random_network(family, population, mean_degree, **parts, rng=keyed_generator(key))
        first = network.attributes["community"] == 1 if communities > 1 else None
        first = None if seeds_anywhere else first
        scorer = Scorer(network, hash_sizes, seed_bias=seed_bias, seeds_from=first)
        for size in sample_sizes:
            scores.append(_scores(scorer, size, samples, (key, size, seed_bias), own, n1))
    graph_of, size_of, sample_of = np.indices((graphs, len(sample_sizes), samples)).reshape(3, -1)
    return pd.DataFrame(np.concatenate(scores), columns=_columns(hash_sizes, own)).assign(
        sample_size=np.array(sample_sizes, int)[size_of], graph=graph_of, sample=sample_of
    )


def network_trials(
    network: Network,
    sample_size: int,
    hash_sizes: Sequence[int],
    samples: int,
    seed: int,
    own: Own | None = None,
) -> pd.DataFrame:
    """One cell on a given network. Its trials are independent, so each is its own ``graph``."""
    key = (seed, "network", sample_size)
    scores = _scores(Scorer(network, hash_sizes), sample_size, samples, key, own)
    return pd.DataFrame(scores, columns=_columns(hash_sizes, own)).assign(
        sample_size=sample_size, graph=np.arange(samples), sample=0
    )


def _scores(
    scorer: Scorer, size: int, samples: int, key: Any, own: Own | None, n1: bool = True
) -> Floats:
    """A row a trial: the built-in scores, then the reader's ``own`` on the same surveys."""
    scores = scorer.score(size, samples, keyed_generator(*key), n1)
    if own is None:
        return scores
    sizes = [
        [size_by(function, survey) for function in own.functions for survey in surveys]
        for surveys in scorer.surveys(size, samples, keyed_generator(*key), own.like == "n1")
    ]
    return np.hstack([scores, sizes])


def _columns(hash_sizes: Sequence[int], own: Own | None) -> list[str]:
    functions = own.functions if own else ()
    own_names = [name for function in functions for name in _own_columns(function, hash_sizes)]
    return score_names(hash_sizes) + own_names


def _own_columns(function: Estimator, hash_sizes: Sequence[int]) -> list[str]:
    return [f"own {function.__name__}@{size}" for size in hash_sizes or [0]]


def _surveys_like(names: Collection[str], hash_sizes: Sequence[int]) -> str:
    """The estimator whose surveys the reader's functions get, when they stand among ``names``."""
    beside = set(names) & set(PLAIN + HASHED)
    if not hash_sizes:
        return "n1" if beside == {"n1"} else "n3"
    if beside and beside.isdisjoint(HASHED):
        raise InputError(
            f"With hash_sizes your function would see codes, but {min(beside)} is for identities. "
            "Leave hash_sizes out, or compare with n2_psi or n3_psi."
        )
    return "n3_psi"


def _widened(wanted: Sequence[int], usual: Sequence[int]) -> Sequence[int]:
    """All the ``usual`` values if they include those ``wanted``, so that figures share trials."""
    return usual if set(wanted) <= set(usual) else wanted


def _distinct(values: Any, least: int = 1) -> list[Any]:
    found = list(dict.fromkeys(as_list(values)))
    if len(found) < least:
        raise InputError(f"Expected a list of one or more values, not {values!r}.")
    return found


def _graph_cells(
    settings: pd.DataFrame,
    sample_sizes: Sequence[int],
    hash_sizes: Sequence[int],
    graphs: int,
    samples: int,
    seed: int,
) -> list[dict[str, Any]]:
    """The cells for these settings, all checked before any is run."""
    shared = {
        "sample_sizes": sample_sizes,
        "hash_sizes": hash_sizes,
        "graphs": whole_number("graphs", graphs),
        "samples": whole_number("samples", samples),
        "seed": whole_number("seed", seed, 0),
    }
    check_scoring(len(settings) * len(sample_sizes) * graphs * samples, hash_sizes)
    cells = [row | shared for row in settings.to_dict("records")]
    for cell in cells:
        parts = cell.get("communities", 1), cell.get("cross_probability", 0.5)
        check_network(cell["family"], cell["population"], cell["mean_degree"], *parts)
        for size in sample_sizes:
            check_sample(cell["population"] // parts[0] * parts[0], size, seeds=7)
    return cells


def _select(
    function: CellFunction,
    cells: Sequence[Mapping[str, Any]],
    settings: pd.DataFrame,
    estimators: Estimators,
    sample_sizes: Sequence[int],
    hash_sizes: Sequence[int],
) -> pd.DataFrame:
    """Run the cells, and keep what was asked for as a tidy table."""
    named = by_name(estimators, PLAIN + HASHED)
    own = None
    if functions := [each for each in named.values() if each]:
        own = Own(functions, _surveys_like(named, hash_sizes))
        wanted = {"sample_sizes": sample_sizes, "hash_sizes": hash_sizes}
        tables = _unstored(function, cells, settings, own, wanted)
    else:
        sizes = [(cell.get("population", 1), cell.get("mean_degree", 1)) for cell in cells]
        tables = cell_tables(function, cells, size=max(network_bytes(*each) for each in sizes))
    wide = pa.concat_tables(tables).to_pandas(use_threads=False)
    wide["cell"] = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    wide = wide[wide["sample_size"].isin(sample_sizes)].reset_index(drop=True)
    if "family" in settings:
        order = pd.CategoricalDtype(settings["family"].unique())
        settings = settings.astype({"family": order})
    labels = settings.iloc[wide["cell"]].reset_index(drop=True)
    labels = labels.join(wide[["sample_size", "graph", "sample", "degree_sum", "matches"]])
    if own is None:
        return tidy(wide, labels, list(named), hash_sizes)
    parts = []
    for name, each in named.items():
        rows = tidy(wide, labels, [own.like if each else name], hash_sizes)
        if each:
            rows["estimator"] = name
            rows["estimate"] = wide[_own_columns(each, hash_sizes)].to_numpy().ravel("F")
            rows["failure"] = failures(rows["estimate"])
        parts.append(rows)
    kinds = {"estimator": pd.CategoricalDtype(list(named)), "failure": "category"}
    return pd.concat(parts, ignore_index=True).astype(kinds)


def _unstored(
    function: CellFunction,
    cells: Sequence[Mapping[str, Any]],
    settings: pd.DataFrame,
    own: Own,
    wanted: Mapping[str, Any],
) -> list[pa.Table]:
    """Run the cells here with the reader's functions, at only the ``wanted`` sizes."""
    tables = []
    for cell, setting in progress(zip(cells, settings.to_dict("records"), strict=True), len(cells)):
        narrowed = {name: wanted.get(name, value) for name, value in cell.items()}
        with at_setting(setting):
            tables.append(pa.Table.from_pandas(function(**narrowed, own=own)))
    return tables

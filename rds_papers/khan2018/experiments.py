"""The experiments of Khan et al. (2018): one table of trials, of which each figure is a view."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from rds_core.networks.families import FAMILIES, check_network_size
from rds_core.networks.network import Network, as_network
from rds_core.sampling.recruitment import Coupons
from rds_core.sampling.sample import check_sample
from rds_core.support.errors import InputError, one_of, whole_number
from rds_papers.khan2018.cells import graph_trials, network_trials
from rds_papers.khan2018.design import DESIGN_SETTINGS, OURS, PAPER
from rds_papers.khan2018.request import SAMPLE_SIZES, Request, distinct, widened
from rds_papers.own_estimators import Estimators
from rds_papers.own_functions import Function, by_name

if TYPE_CHECKING:
    import networkx as nx

Step = str | Function | Sequence[str | Function]
_NEEDED = ("family", "population", "mean_degree")
_OPTIONAL = ("communities", "cross_probability", "seed_bias", "seeds_anywhere", "n1")


def sweep(
    estimators: Estimators,
    *,
    families: Step,
    populations: Sequence[int],
    mean_degrees: Sequence[float],
    sample_sizes: Sequence[int],
    hash_sizes: Sequence[int] = (),
    graphs: int = 30,
    samples: int = 30,
    seed: int = 2018,
    seeds: int | Sequence[int] = 7,
    coupons: Coupons | Sequence[Coupons] = None,
    contact_cap: int | Sequence[int | None] | None = None,
    code_error: float | Sequence[float] = 0,
    outsiders: float | Sequence[float] = 0,
    recruitment: Step = OURS,
    codes: Step = OURS,
) -> pd.DataFrame:
    """Simulate surveys at every combination of these settings (§4.2), and estimate their sizes.

    A trial draws a network, recruits from it, gives people codes and estimates the size. Each of
    those steps can be a function of your own: ``notebooks/your_experiment.ipynb`` shows how. Your
    functions run on all cores, and their results are never stored. Their ``rng`` is a NumPy
    generator that depends only on the seed and the trial. Their ``__name__`` labels their results.

    Args:
        estimators: Names from "n1", "n2", "n3", "n2_psi" and "n3_psi", and functions from a
            ``Survey`` to a size, to None, or to ``(estimate, lower, upper)``. A function that
            needs random numbers takes ``(survey, rng)``. With ``hash_sizes``, it gets the very
            surveys of n2_psi and n3_psi. Without, it gets those of n2 and n3, in which codes
            identify people; or, if it stands beside n1 alone, the uniform samples of n1.
        families: Names as in ``random_network``, and functions of ``(population, mean_degree,
            rng)`` that give a networkx graph or a ``Network`` of exactly that many people.
        populations, mean_degrees: The sizes of the networks, as in ``random_network``.
        sample_sizes: The numbers of respondents.
        hash_sizes: The numbers of possible codes. n2_psi and n3_psi need at least one.
        graphs: How many networks are drawn for each setting.
        samples: How many surveys are made of each network.
        seed: A whole number that fixes the random numbers.
        seeds, coupons, contact_cap: The design, as in ``recruit``. These and all that follow take
            one value or a list. The defaults are the paper's.
        code_error, outsiders: The shares of the named contacts whose code is wrong, and who could
            not have taken part. The estimators are not told of them.
        recruitment: "paper", or a function of ``(network, sample_size, rng)`` that gives a
            ``Survey`` whose codes are the people's numbers in the network. It chooses its own
            seeds and coupons. The limit on contacts and the faults are then applied to its lists.
        codes: "paper" for a uniformly random hash, or a function of ``(network, hash_size, rng)``
            that gives a whole number for each person. The estimators are told ``hash_size``.

    Returns:
        A row for each trial, ``estimator`` and ``hash_size``. A trial is named by its ``family``,
        ``population``, ``mean_degree``, ``sample_size``, ``graph`` and ``sample``. Each argument
        from ``seeds`` on that is not the paper's is a column too. Where ``estimate`` is NaN,
        ``failure`` says why. A function fails a trial if it gives None, or anything but a finite
        size above 0. If one gives intervals, there are the columns ``lower`` and ``upper``.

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
    design = _design(seeds, coupons, contact_cap, code_error, outsiders, recruitment, codes)
    grid = itertools.product(distinct(families), distinct(populations), distinct(mean_degrees))
    settings = pd.DataFrame(grid, columns=list(_NEEDED))
    request = Request(estimators, sample_sizes, hash_sizes, design)
    return _on_graphs(request, settings, graphs, samples, seed, widen=True)


def sweep_settings(
    settings: pd.DataFrame,
    estimator: Estimators,
    *,
    sample_size: int,
    hash_size: int,
    graphs: int = 30,
    samples: int = 30,
    seed: int = 2018,
    seeds: int | Sequence[int] = 7,
    coupons: Coupons | Sequence[Coupons] = None,
    contact_cap: int | Sequence[int | None] | None = None,
    code_error: float | Sequence[float] = 0,
    outsiders: float | Sequence[float] = 0,
    recruitment: Step = OURS,
    codes: Step = OURS,
) -> pd.DataFrame:
    """As ``sweep``, for a table of settings that need not form a grid.

    Args:
        settings: A row for each setting, with the columns family, population and mean_degree. It
            may also have communities, cross_probability, seed_bias and seeds_anywhere (§6). A
            family may be a function, as in ``sweep``.
        estimator: One estimator or several, as ``estimators`` in ``sweep``.
        sample_size: The number of respondents.
        hash_size: The number of possible codes.
        graphs: How many networks are drawn for each setting.
        samples: How many surveys are made of each network.
        seed: A whole number that fixes the random numbers.
        seeds, coupons, contact_cap, code_error, outsiders, recruitment, codes: As in ``sweep``.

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
    design = _design(seeds, coupons, contact_cap, code_error, outsiders, recruitment, codes)
    request = Request(estimator, [sample_size], [hash_size], design)
    return _on_graphs(request, settings.drop_duplicates(), graphs, samples, seed, widen=False)


def sweep_network(
    network: Network | nx.Graph,
    estimators: Estimators,
    *,
    sample_sizes: Sequence[int],
    hash_sizes: Sequence[int] = (),
    samples: int = 900,
    seed: int = 2018,
    seeds: int | Sequence[int] = 7,
    coupons: Coupons | Sequence[Coupons] = None,
    contact_cap: int | Sequence[int | None] | None = None,
    code_error: float | Sequence[float] = 0,
    outsiders: float | Sequence[float] = 0,
    recruitment: Step = OURS,
    codes: Step = OURS,
) -> pd.DataFrame:
    """As ``sweep``, on one given network (§7).

    Args:
        network: The population, as a ``Network`` or a networkx graph.
        estimators: Names of estimators and functions of your own, as in ``sweep``.
        sample_sizes: The numbers of respondents.
        hash_sizes: The numbers of possible codes. n2_psi and n3_psi need at least one.
        samples: How many surveys are made at each sample size.
        seed: A whole number that fixes the random numbers.
        seeds, coupons, contact_cap, code_error, outsiders, recruitment, codes: As in ``sweep``.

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
    design = _design(seeds, coupons, contact_cap, code_error, outsiders, recruitment, codes)
    request = Request(estimators, sample_sizes, hash_sizes, design)
    network = as_network(network)
    shared = {"network": network, "samples": whole_number("samples", samples), "seed": seed}
    shared |= request.scoring(len(request.sample_sizes) * samples, widen=True)
    cells = []
    for each, size in itertools.product(request.designs, request.sample_sizes):
        check_sample(network.population, size, each.seeds)
        cells.append(shared | {"design": each, "sample_size": size})
    labels = pd.DataFrame({"population": [network.population] * len(cells)})
    return request.run(network_trials, cells, labels, families={})


def _design(*values: Any) -> dict[str, Any]:
    """A sweep's arguments from ``seeds`` to ``codes``, by name."""
    return dict(zip(DESIGN_SETTINGS, values, strict=True))


def _on_graphs(
    request: Request, settings: pd.DataFrame, graphs: int, samples: int, seed: int, widen: bool
) -> pd.DataFrame:
    """Run each row of ``settings`` under each design. All are checked before any is run."""
    _check_columns(settings)
    families = by_name("family", settings["family"].tolist(), FAMILIES)
    names = [getattr(each, "__name__", each) for each in settings["family"]]
    settings = settings.assign(family=pd.Categorical(names, list(families)))
    widen = widen and not any(families.values())

    drawn: Sequence[int] = request.sample_sizes
    if widen and request.is_the_papers:
        drawn = widened(drawn, [n for n in SAMPLE_SIZES if n <= settings["population"].min()])
    shared: dict[str, Any] = {
        "sample_sizes": drawn,
        "graphs": whole_number("graphs", graphs),
        "samples": whole_number("samples", samples),
        "seed": whole_number("seed", seed, 0),
    }
    shared |= request.scoring(len(settings) * len(drawn) * graphs * samples, widen)
    cells = []
    for row in settings.to_dict("records"):
        communities = row.get("communities", 1)
        crossing = row.get("cross_probability", 0.5)
        check_network_size(row["population"], row["mean_degree"], communities, crossing)
        for design in request.designs:
            if design.recruitment != OURS and row.get("seed_bias"):
                raise InputError(f"{design.recruitment} draws its own seeds. Leave out seed_bias.")
            for size in drawn:
                check_sample(row["population"] // communities * communities, size, design.seeds)
            cells.append(shared | row | {"design": design})
    labels = settings.iloc[[k // len(request.designs) for k in range(len(cells))]]
    return request.run(graph_trials, cells, labels, families)


def _check_columns(settings: pd.DataFrame) -> None:
    for name in settings:
        if name in PAPER:
            raise InputError(f"Give {name} as an argument, and not as a column of settings.")
        one_of("column of settings", name, _NEEDED + _OPTIONAL)
    if settings.empty or not set(_NEEDED) <= set(settings):
        raise InputError(f"settings needs one or more rows, and the columns {', '.join(_NEEDED)}.")

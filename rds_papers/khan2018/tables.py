"""The rows of Tables 1 and 2 and the panels of Fig 8 of Khan et al. (2018), as views of trials."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from rds_papers.khan2018.design import design_columns
from rds_papers.khan2018.experiments import sweep_settings
from rds_papers.khan2018.summary import box_statistics

TABLE1_SETTINGS = ["communities", "seed_bias", "cross_probability"]
TABLE2_SETTINGS = ["population", "sample_size", "hash_size", "mean_degree"]
FIG8_SETTINGS = ["panel", "estimator", "population", "sample_size", "hash_size"]
PANELS = {"n1": "a", "n2": "b", "n3": "c", "n2_psi": "d", "n3_psi": "e"}


def vary(base: dict[str, Any], **values: Sequence[Any]) -> pd.DataFrame:
    """Make a table of settings in which one setting at a time is changed.

    Args:
        base: The usual value of each setting, by name.
        values: For each setting to change, the list of its values.

    Returns:
        A row for each value, with a column for each setting. ``segment`` names the one changed.

    >>> from rds_papers.khan2018 import vary
    >>> vary({"population": 5000, "mean_degree": 5}, population=[1000, 9000], mean_degree=[3])
           segment  population  mean_degree
    0   population        1000            5
    1   population        9000            5
    2  mean_degree        5000            3
    """
    rows = [{"segment": name, **base, name: value} for name in values for value in values[name]]
    return pd.DataFrame(rows)


def table1_rows(
    seed_biases: Sequence[float], communities: Sequence[int], cross_probabilities: Sequence[float]
) -> pd.DataFrame:
    """The settings of the three segments of Table 1.

    Args:
        seed_biases: The values of ρ, each with one community.
        communities: The values of K, each with μ = 0.5.
        cross_probabilities: The values of μ, each with 8 communities.

    Returns:
        A row for each value, as ``table1`` takes them.

    >>> from rds_papers.khan2018 import table1_rows
    >>> table1_rows(seed_biases=[-1, 1], communities=[16], cross_probabilities=[0.1])
                 segment  communities  seed_bias  cross_probability
    0          seed_bias            1       -1.0                NaN
    1          seed_bias            1        1.0                NaN
    2        communities           16        0.0                0.5
    3  cross_probability            8        0.0                0.1
    """
    base = {"communities": 8, "seed_bias": 0.0, "cross_probability": 0.5}
    one_community = base | {"communities": 1, "cross_probability": float("nan")}
    segments = [
        vary(one_community, seed_bias=seed_biases),
        vary(base, communities=communities, cross_probability=cross_probabilities),
    ]
    return pd.concat(segments, ignore_index=True)


def table1(
    rows: pd.DataFrame,
    families: Sequence[str] = ("lognormal",),
    *,
    population: int = 10_000,
    mean_degree: float = 5,
    sample_size: int = 500,
    hash_size: int = 256_000,
    seeds_anywhere: bool = False,
    **trials: Any,
) -> pd.DataFrame:
    """Simulate Table 1: n3ψ with biased seeds and with communities (§6).

    Args:
        rows: The settings, from ``table1_rows``.
        families: The kinds of network. The trials of all of them are pooled.
        population, mean_degree: The networks, as in ``random_network``.
        sample_size: The number of respondents.
        hash_size: The number of possible codes.
        seeds_anywhere: Draw the seeds from all communities, not only from the first.
        trials: ``graphs``, ``samples``, ``seed`` and the design, such as ``seeds``, as in
            ``sweep``.

    Returns:
        The ``rows``, with the columns of ``box_statistics`` and their standard errors. With
        several designs, each row stands once for each.

    With no ties between 8 communities, n3ψ counts only the one that holds the seeds:

    >>> from rds_papers.khan2018 import table1, table1_rows
    >>> rows = table1_rows(seed_biases=[0], communities=[], cross_probabilities=[0])
    >>> table = table1(rows, population=8000, sample_size=300, graphs=2, samples=50)
    >>> table[["communities", "median"]].round({"median": -3})
       communities  median
    0            1  8000.0
    1            8  1000.0
    """
    used = rows[TABLE1_SETTINGS].copy()
    used.loc[used["communities"] == 1, "cross_probability"] = 0.5  # it has no effect there
    settings = used.merge(pd.DataFrame({"family": families}), how="cross").assign(
        population=population, mean_degree=mean_degree, seeds_anywhere=seeds_anywhere
    )
    found = sweep_settings(
        settings, "n3_psi", sample_size=sample_size, hash_size=hash_size, **trials
    )
    found["graph"] = found["graph"] * len(families) + found["family"].cat.codes
    statistics = box_statistics(found, TABLE1_SETTINGS, errors=True)
    boxes = used.assign(row=range(len(used))).merge(statistics, how="left")
    labels = rows.iloc[boxes.pop("row")].reset_index(drop=True)
    return labels.join(boxes.drop(columns=TABLE1_SETTINGS))


def failure_rates(trials: pd.DataFrame, hashed_sample_size: int) -> pd.DataFrame:
    """How often each estimator gives no estimate, over all families and mean degrees (Fig 8).

    Args:
        trials: The result of ``sweep``.
        hashed_sample_size: The one sample size of panels (d) and (e), which show n2ψ and n3ψ. Panel
            (f) is n3ψ at all sample sizes.

    Returns:
        A row for each ``panel``, ``estimator``, ``population``, ``sample_size`` and ``hash_size``,
        with the ``failure_rate`` and the other columns of ``box_statistics``.

    >>> from rds_papers.khan2018 import failure_rates, sweep
    >>> trials = sweep(
    ...     ["n1", "n2", "n3", "n2_psi", "n3_psi"], families=["poisson"], populations=[2000],
    ...     mean_degrees=[3], sample_sizes=[50], hash_sizes=[2000], graphs=2, samples=10,
    ... )
    >>> failure_rates(trials, hashed_sample_size=50)[["panel", "estimator", "trials"]]
      panel estimator  trials
    0     a        n1      20
    1     b        n2      20
    2     c        n3      20
    3     d    n2_psi      20
    4     e    n3_psi      20
    5     f    n3_psi      20
    """
    rates = box_statistics(trials, FIG8_SETTINGS[1:])
    rates.insert(0, "panel", rates["estimator"].astype(str).map(PANELS))
    shown = rates["hash_size"].isna() | (rates["sample_size"] == hashed_sample_size)
    panels = pd.concat([rates[shown], rates[rates["panel"] == "e"].assign(panel="f")])
    order = [*design_columns(rates), "panel", "sample_size", "hash_size", "population"]
    return panels.sort_values(order, ignore_index=True)

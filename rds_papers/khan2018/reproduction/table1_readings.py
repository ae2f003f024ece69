"""The readings of §6.2 that were tried for Table 1, whose program is not in the archive."""

import math
from decimal import Decimal
from typing import Any

import pandas as pd

from rds_core.networks.families import PAPER_FAMILIES
from rds_papers.khan2018.reproduction.published import labels, published
from rds_papers.khan2018.reproduction.verdicts import verdict
from rds_papers.khan2018.tables import table1

_ARCHIVED = [family.replace("barabasi_albert", "uniform_attachment") for family in PAPER_FAMILIES]
_OWN_TOO = {"swaps": "mu * (K - 1) / K"}
# How each reading departs from the first. ``swaps`` is the chance that a person starts a swap.
_AS_WRITTEN = {"swaps": "mu", "families": ["lognormal"], "seeds_anywhere": False}
READINGS: dict[str, dict[str, Any]] = {
    "as written": {},
    "seeds from every community": {"seeds_anywhere": True},
    "μ counts ties added (half the swaps)": {"swaps": "mu / 2"},
    "μ is the share of people with an outside tie": {"swaps": "minus_log_rest / 4"},
    "the partner may be in one's own community": _OWN_TOO,
    "five families pooled": {"families": list(PAPER_FAMILIES)},
    "five families pooled, with uniform attachment": {"families": _ARCHIVED},
    "the same, and the partner may be in one's own community": {"families": _ARCHIVED} | _OWN_TOO,
}


def try_readings(graphs: int, samples: int, seed: int) -> pd.DataFrame:
    """Compute Table 1 under each way of reading §6.2, and compare it with the printed table.

    Args:
        graphs: How many networks are drawn for each row. A reading that pools families shares these
            among them, with at least one each.
        samples: How many surveys are made of each network.
        seed: A whole number that fixes the random numbers.

    Returns:
        The 23 rows of Table 1 for each ``reading``. ``median`` and ``iqr`` are ours, and
        ``published_median`` and ``published_iqr`` the paper's. ``median_verdict`` and
        ``iqr_verdict`` compare them.

    >>> from rds_papers.khan2018 import try_readings
    >>> tried = try_readings(graphs=1, samples=4, seed=1)
    >>> tried["reading"].nunique(), tried["reading"].iloc[0]
    (8, 'as written')
    """
    theirs = published("table1")
    rows = labels(theirs).astype({"seed_bias": float})
    tables = []
    symbols = pd.DataFrame({"mu": rows["cross_probability"], "K": rows["communities"]})
    symbols["minus_log_rest"] = symbols["mu"].map(_minus_log_rest)
    for name, changes in READINGS.items():
        reading: dict[str, Any] = _AS_WRITTEN | changes
        swaps = rows.assign(cross_probability=symbols.eval(reading.pop("swaps"), engine="python"))
        each = math.ceil(graphs / len(reading["families"]))
        ours = table1(swaps, **reading, graphs=each, samples=samples, seed=seed)
        table = rows.assign(reading=name)
        for value in ("median", "iqr"):
            error = math.sqrt(2) * ours[f"{value}_se"]
            table[f"published_{value}"], table[value] = theirs[value], ours[value]
            table[f"{value}_verdict"] = verdict(ours[value], theirs[value], error, 0.05)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def _minus_log_rest(share: float) -> float:
    """−log(1 − share). It goes into a seed, and the last bit of ``log1p`` depends on the system."""
    return float(-(1 - Decimal(share)).ln())


def rank_readings(tried: pd.DataFrame) -> pd.DataFrame:
    """Summarise how well each reading of §6.2 fits the printed Table 1.

    Args:
        tried: The result of ``try_readings``.

    Returns:
        A row for each ``reading``, in the order given: how many of its medians and interquartile
        ranges (IQRs) differ, and the worst error of each.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import rank_readings
    >>> tried = pd.DataFrame({"median": [9900, 8000], "median_verdict": ["agrees", "differs"]})
    >>> tried = tried.assign(reading="as written", published_median=10_000)
    >>> tried = tried.assign(iqr=2000, published_iqr=2000, iqr_verdict="agrees")
    >>> rank_readings(tried)[["reading", "medians that differ", "worst of the medians"]]
          reading  medians that differ worst of the medians
    0  as written                    1                 -20%
    """
    rows = []
    for name, table in tried.groupby("reading", sort=False):
        row: dict[str, Any] = {"reading": name}
        for value, noun in (("median", "medians"), ("iqr", "IQRs")):
            errors = (table[value] / table[f"published_{value}"] - 1).fillna(1)
            row[f"{noun} that differ"] = int((table[f"{value}_verdict"] == "differs").sum())
            row[f"worst of the {noun}"] = f"{max(errors, key=abs):+.0%}"
        rows.append(row)
    return pd.DataFrame(rows)

"""Every published number beside ours, with a verdict by one rule."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from rds_papers.khan2018.reproduction.published import labels, published
from rds_papers.khan2018.reproduction.readings import Readings, Tables
from rds_papers.khan2018.summary import QUARTILES

RULE = """\
A published number is itself a Monte Carlo result, about as noisy as our as-published one. So the
error of a difference is √(our error² + our as-published error²), each with the trials of one
graph as a cluster. A number **agrees** if the difference is within three such errors, plus
half of the last printed digit. Otherwise it is **close** if it is within 5% (0.02 for a rate or a
percentage), and otherwise it **differs**."""
VERDICTS = ["agrees", "close", "differs", "not run"]
READINGS = ("as_defined", "as_published")

_QUANTITIES = {
    "boxes": QUARTILES,
    "fig7": QUARTILES,
    "fig8": ["failure_rate"],
    "table1": ["median", "iqr"],
    "table2": ["median", "iqr"],
}
_SOURCES = {"fig7": "Fig 7", "fig8": "Fig 8", "table1": "Table 1", "table2": "Table 2"}

# The quantities of khan2018_text.csv: the statistics each needs, as (name, of the ``versus``
# box?), and its formula, given those and the population.
_FORMULAS: dict[str, tuple[list[tuple[str, bool]], Callable[..., float]]] = {
    "median": ([("median", False)], lambda median, n: median),
    "iqr": ([("iqr", False)], lambda iqr, n: iqr),
    "offset": ([("median", False)], lambda median, n: abs(median / n - 1)),
    "iqr_share": ([("iqr", False), ("median", False)], lambda iqr, median, n: iqr / median),
    "iqr_decrease": ([("iqr", False), ("iqr", True)], lambda a, b, n: 1 - b / a),
    "offset_decrease": (
        [("median", False), ("median", True)],
        lambda a, b, n: abs(a / n - 1) - abs(b / n - 1),
    ),
}
# Percentages that §6.2 and §8.1 quote from Table 1 and Fig 8: the row, and the value.
_QUOTED_DEFICITS = {(8, 0.5): 0.07, (16, 0.5): 0.16, (8, 0.4): 0.14, (8, 0.2): 0.45}
_QUOTED_FAILURES = {"n1": 0.039, "n2": 0.06, "n3": 0.088}


def compare_numbers(readings: Readings) -> pd.DataFrame:
    """Put every published number beside ours, with a verdict by ``RULE``.

    Args:
        readings: The result of ``both_readings``.

    Returns:
        A row for each published number, with its ``source``, ``setting``, ``quantity`` and
        ``published`` value. ``as_defined`` and ``as_published`` are ours. Each has a standard
        error, such as ``as_defined_se``, and a verdict, such as ``as_defined_verdict``: "agrees",
        "close", "differs" or "not run". ``as_defined_failed`` and ``as_published_failed`` are the
        shares of our trials that gave no estimate, and so are not in the number.

    >>> from rds_papers.khan2018 import PaperGrid, both_readings, compare_numbers
    >>> grid = PaperGrid(graphs=1, samples=4, seed=1)
    >>> readings = both_readings(grid, graphs=1, samples=4, seed=1)
    >>> compare_numbers(readings)[["source", "quantity", "published"]].head(3)
      source quantity  published
    0  Fig 1       q1     5028.0
    1  Fig 1   median     6536.0
    2  Fig 1       q3     9269.0
    """
    defined, printed = (_numbers(tables) for tables in (readings.as_defined, readings.as_published))
    table = defined.drop(columns=["ours", "se", "failed", "rounding"])
    for name, ours in zip(READINGS, (defined, printed), strict=True):
        table[name], table[f"{name}_se"] = ours["ours"], ours["se"]
        table[f"{name}_failed"] = ours["failed"]
        error = np.hypot(ours["se"], printed["se"])
        table[f"{name}_verdict"] = verdict(ours["ours"], ours["published"], error, ours["rounding"])
    if readings.skipped:
        table.loc[table["source"] == "Fig 7", [f"{name}_verdict" for name in READINGS]] = "not run"
    return table


def verdict(ours: Any, theirs: Any, error: Any, rounding: Any = 0) -> Any:
    """Apply ``RULE``. A number that we failed to produce differs."""
    difference = np.abs(ours - theirs)
    near = np.where(np.abs(theirs) < 1, 0.02, 0.05 * theirs)
    return np.select(
        [difference <= 3 * error + rounding, difference <= near], VERDICTS[:2], "differs"
    )


def _numbers(tables: Tables) -> pd.DataFrame:
    parts = []
    for name, quantities in _QUANTITIES.items():
        theirs = published(name)
        rows = labels(theirs)
        ours = rows.merge(tables[name], how="left") if name in tables else rows
        source = _SOURCES.get(name) or "Fig " + rows["figure"].astype(str)
        setting = _settings(rows.drop(columns="figure", errors="ignore"))
        for quantity in quantities:
            part = {"source": source, "setting": setting, "quantity": quantity}
            found = {"ours": ours.get(quantity, np.nan), "se": ours.get(f"{quantity}_se", np.nan)}
            found["failed"] = np.nan if name == "fig8" else ours.get("failure_rate", np.nan)
            rounding = 0.00005 if name == "fig8" else 0.05 if "table" in name else 0.5
            parts.append(
                pd.DataFrame(part | {"published": theirs[quantity], "rounding": rounding} | found)
            )
    numbers = pd.concat(parts).rename_axis("row").sort_values(["source", "row"], kind="stable")
    quoted = pd.DataFrame(
        [*_quoted_boxes(tables["boxes"]), *_quoted_rest(tables)], columns=numbers.columns
    )
    return pd.concat([numbers, quoted], ignore_index=True)


def _settings(rows: pd.DataFrame) -> list[str]:
    return [
        " ".join(f"{name}={value}" for name, value in row.items() if pd.notna(value))
        for row in rows.to_dict("records")
    ]


def _quoted_boxes(boxes: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    """Errors are carried through each formula by moving one input at a time."""
    text = published("text")
    keys = ["figure", "population", "sample_size", "hash_size", "mean_degree", "family"]
    first = text[keys].merge(boxes, how="left")
    hashed, versus = text["hash_size"].notna(), text["versus"].astype("Int64")
    other = {"sample_size": text["sample_size"].where(hashed, versus), "hash_size": versus[hashed]}
    second = text[keys].assign(**other).merge(boxes, how="left")
    settings = _settings(text[keys].assign(versus=versus))
    for i, row in enumerate(text.itertuples()):
        needs, formula = _FORMULAS[row.quantity]
        values, errors = (
            np.array([(first, second)[k].at[i, name + end] for name, k in needs])
            for end in ("", "_se")
        )
        ours = formula(*values, row.population)
        moves = [formula(*moved, row.population) - ours for moved in values + np.diag(errors) / 1e3]
        error = np.linalg.norm(moves) * 1e3
        rounding = 0.5 if row.value > 1 else 0.005 if row.value == 0.02 else 0.0005
        failed = max((first, second)[k].at[i, "failure_rate"] for _, k in needs)
        quoted = f"Text §{row.section}", settings[i], row.quantity, row.value
        yield *quoted, rounding, ours, error, failed


def _quoted_rest(tables: Tables) -> Iterator[tuple[Any, ...]]:
    table = tables["table1"].drop_duplicates(["communities", "cross_probability"], keep="last")
    table = table.set_index(["communities", "cross_probability"])
    for (communities, mu), value in _QUOTED_DEFICITS.items():
        median, error = table[["median", "median_se"]].T[communities, mu] / 10_000
        setting = f"communities={communities} cross_probability={mu}"
        failed = table["failure_rate"][communities, mu]
        yield "Text §6.2", setting, "deficit", value, 0.005, 1 - median, error, failed
    rates = (
        tables["fig8"].query("population == 40_000 and sample_size == 250").set_index("estimator")
    )
    for estimator, value in _QUOTED_FAILURES.items():
        rate, error = rates.loc[estimator, ["failure_rate", "failure_rate_se"]]
        setting = f"estimator={estimator} population=40000 sample_size=250"
        yield "Text §8.1", setting, "failure_rate", value, 0.0005, rate, error, np.nan

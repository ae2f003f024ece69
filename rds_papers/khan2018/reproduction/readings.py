"""Everything the paper reports, computed as it defines it and as it published it."""

from dataclasses import dataclass

import pandas as pd

from rds_core.support.errors import DataUnavailable
from rds_papers.datasets.brightkite import load_brightkite
from rds_papers.khan2018.experiments import sweep_network
from rds_papers.khan2018.reproduction.as_published import (
    AS_DEFINED,
    AS_PUBLISHED,
    DIFFERENCES,
    PRINTED_HASH_SIZES,
    PaperGrid,
)
from rds_papers.khan2018.reproduction.published import labels, published, with_published
from rds_papers.khan2018.request import SAMPLE_SIZES
from rds_papers.khan2018.summary import box_statistics
from rds_papers.khan2018.tables import table1

Tables = dict[str, pd.DataFrame]
"""By the names that ``published`` takes. "fig7" is absent if Brightkite is."""


@dataclass(frozen=True)
class Readings:
    """Our numbers under both readings, each row with the published values beside it."""

    as_defined: Tables
    as_published: Tables
    skipped: str = ""


def both_readings(grid: PaperGrid, graphs: int, samples: int, seed: int) -> Readings:
    """Compute everything that the paper reports, as it defines it and as it published it.

    Fig 7 and Table 1 come from other programs than the grid, and are the same under both. Fig 7
    needs Brightkite, which is downloaded if need be.

    Args:
        grid: A ``PaperGrid``.
        graphs, samples, seed: As in ``PaperGrid``, for the trials of Table 1 and Fig 7.

    Returns:
        An object with two dicts of tables, ``as_defined`` and ``as_published``. Their keys are
        "boxes", "fig7", "fig8", "table1" and "table2". Each row has the paper's values beside ours,
        as ``published_median`` and so on. If Brightkite cannot be loaded, "fig7" is absent and
        ``skipped`` says why.

    >>> from rds_papers.khan2018 import PaperGrid, both_readings
    >>> grid = PaperGrid(graphs=1, samples=4, seed=1)
    >>> readings = both_readings(grid, graphs=1, samples=4, seed=1)
    >>> readings.as_published["boxes"][["figure", "population", "published_median"]].head(1)
       figure  population  published_median
    0       1        5000              6536
    """
    rows = labels(published("table1")).astype({"seed_bias": float})
    shared, skipped = {"table1": table1(rows, graphs=graphs, samples=samples, seed=seed)}, ""
    try:
        trials = sweep_network(
            load_brightkite(),
            ["n2_psi", "n3_psi"],
            sample_sizes=SAMPLE_SIZES,
            hash_sizes=PRINTED_HASH_SIZES,
            samples=graphs * samples,
            seed=seed,
        )
        settings = ["estimator", "sample_size", "hash_size", "population"]
        shared["fig7"] = box_statistics(trials, settings, errors=True)
    except DataUnavailable as error:
        skipped = str(error)
    tables = []
    for reading in (AS_DEFINED, AS_PUBLISHED):
        ours = shared | {
            "boxes": grid.boxes(reading),
            "fig8": grid.failure_rates(reading),
            "table2": grid.table2(reading, labels(published("table2"))),
        }
        tables.append({name: with_published(table, name) for name, table in ours.items()})
    return Readings(tables[0], tables[1], skipped)


def fit(boxes: pd.DataFrame, rates: pd.DataFrame) -> dict[str, float]:
    """How far our 900 boxes and 60 failure rates are from the published ones."""
    medians, ranges = (
        (boxes[name] / boxes[f"published_{name}"] - 1).abs().fillna(1) for name in ("median", "iqr")
    )
    return {
        "median error of medians": medians.median(),
        "medians within 2.5%": (medians <= 0.025).mean(),
        "worst median": medians.max(),
        "failed trials in that box": boxes.loc[medians.idxmax(), "failure_rate"],
        "median error of IQRs": ranges.median(),
        "worst failure rate": (rates["failure_rate"] - rates["published_failure_rate"]).abs().max(),
    }


def leave_one_out(grid: PaperGrid) -> pd.DataFrame:
    """Measure how much each of the five differences matters for reproducing the printed figures.

    Args:
        grid: A ``PaperGrid``.

    Returns:
        Seven rows: the fit with all five differences, with each one left out, and with none. The
        columns say how far our medians and interquartile ranges (IQRs) are from the published ones,
        as shares of those. The last is the largest difference in a failure rate.

    >>> from rds_papers.khan2018 import PaperGrid, leave_one_out
    >>> fits = leave_one_out(PaperGrid(graphs=1, samples=4, seed=1))
    >>> fits.index[[0, 1, -1]].tolist()
    ['all five', 'without 1 (pooled)', 'none: as defined']
    >>> errors = fits["median error of medians"]
    >>> bool(errors["all five"] < errors["none: as defined"])
    True
    """
    readings = {"all five": AS_PUBLISHED}
    for number, name in enumerate(DIFFERENCES, 1):
        readings[f"without {number} ({name})"] = AS_PUBLISHED - {name}
    readings["none: as defined"] = AS_DEFINED
    fits = {
        name: fit(
            with_published(grid.boxes(reading, errors=False), "boxes"),
            with_published(grid.failure_rates(reading, errors=False), "fig8"),
        )
        for name, reading in readings.items()
    }
    return pd.DataFrame(fits).T.rename_axis("differences")

"""A column of waves, as a second witness of who recruited whom."""

from typing import NamedTuple

import numpy as np

from rds_core.support.arrays import Bools, Ints
from rds_core.survey import MISSING
from rds_field.formats.table import Table
from rds_field.reading.cells.numbers import blank, to_numbers
from rds_field.reading.headings.columns import is_headed

_NEXT = {str(wave): str(wave + 1) for wave in range(40)}


class WaveConflicts(NamedTuple):
    """The column of waves, and the rows in which it contradicts the recruiter."""

    column: str
    rows: Bools


def wave_conflicts(table: Table, recruiter: Ints) -> WaveConflicts | None:
    """Seeds above the first wave, and recruits who are not one wave after their recruiter.

    None if no column holds waves of recruitment. Whatever its heading, one does if it fits most
    rows. One that is mostly equal for recruiter and recruit holds the rounds of a repeated study.
    """
    recruited = recruiter != MISSING
    some = np.flatnonzero(recruited)[:30]
    for name, cells in table.columns.items():
        headed = is_headed(table, name, "wave")
        pairs = zip(cells[some], cells[recruiter[some]], strict=True)
        if not headed and 2 * sum(_NEXT.get(above) == own for own, above in pairs) <= len(some):
            continue  # as nearly all columns are, which is quick to see
        wave = to_numbers(blank(cells), ".")[0]
        step = np.where(recruited, wave - wave[recruiter], np.nan)
        if not (known := ~np.isnan(step)).any():
            continue
        first = wave == np.nanmin(wave)
        fits = known.sum() >= 10 and (step[known] == 1).mean() > 0.8 and first.sum() > 1
        if fits or (headed and (step[known] == 0).mean() < 0.5):
            late_seed = ~recruited & ~first & ~np.isnan(wave)
            return WaveConflicts(name, late_seed | (known & (step != 1)))
    return None

"""A column of waves, as a second witness of who recruited whom."""

from typing import NamedTuple

import numpy as np

from rds_core.compiled import Bools, Ints
from rds_core.survey import MISSING
from rds_field.formats.table import Table
from rds_field.reading.columns import is_headed
from rds_field.reading.numbers import blank, to_numbers


class WaveConflicts(NamedTuple):
    """The column of waves, and the rows in which it contradicts the recruiter."""

    column: str
    rows: Bools


def wave_conflicts(table: Table, recruiter: Ints) -> WaveConflicts | None:
    """Seeds above the first wave, and recruits who are not one wave after their recruiter.

    None if no column holds waves of recruitment. One that is mostly equal for recruiter and
    recruit holds the rounds of a repeated study.
    """
    recruited = recruiter != MISSING
    for name in table.columns:
        if not is_headed(table, name, "wave"):
            continue
        wave = to_numbers(blank(table.columns[name]), ".")[0]
        step = np.where(recruited, wave - wave[recruiter], np.nan)
        known = ~np.isnan(step)
        if known.any() and (step[known] == 0).mean() < 0.5 and (wave[recruited] > 0).any():
            late_seed = ~recruited & (wave > np.nanmin(wave))
            return WaveConflicts(name, late_seed | (known & (step != 1)))
    return None

"""A column of waves, as a second witness of who recruited whom."""

from typing import NamedTuple

import numpy as np

from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.numbers import blank, to_numbers
from rds_field.reading.headings.usual import is_headed

_NEXT = {str(wave): str(wave + 1) for wave in range(40)}
_SAMPLE = 30  # recruits, for a quick look at every column
_FEWEST = 10  # recruits. Fewer may each be one above their recruiter in some count, by chance
_MOST = 0.8  # of the recruits. It leaves room for the faults that are sought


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
    some = np.flatnonzero(recruited)[:_SAMPLE]
    for name, cells in table.columns.items():
        headed = is_headed(table, name, "wave")
        if not (headed or _mostly_one_more(cells[some], cells[recruiter[some]])):
            continue  # as nearly all columns are, which is quick to see
        wave = to_numbers(blank(cells), ".")[0]
        step = np.where(recruited, wave - wave[recruiter], np.nan)
        known = ~np.isnan(step)
        if known.any() and _are_waves(wave, step[known], headed):
            late_seed = ~recruited & (wave > np.nanmin(wave))
            return WaveConflicts(name, late_seed | (known & (step != 1)))
    return None


def _mostly_one_more(of_recruits: Texts, of_recruiters: Texts) -> bool:
    pairs = zip(of_recruits, of_recruiters, strict=True)
    return sum(_NEXT.get(above) == own for own, above in pairs) > len(of_recruits) / 2


def _are_waves(wave: Floats, steps: Floats, headed: bool) -> bool:
    """``steps`` are the recruits' values minus their recruiters'.

    Without the heading, several must share the lowest value, as seeds do. In a single chain, the
    number of the row also goes up by one.
    """
    if headed and (steps == 0).mean() < 0.5:
        return True
    in_first_wave = (wave == np.nanmin(wave)).sum()
    return bool(len(steps) >= _FEWEST and (steps == 1).mean() > _MOST and in_first_wave > 1)

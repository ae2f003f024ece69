"""The first and the last day of the interviews, and whether surveys lie years apart."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

import numpy as np
import pandas as pd

from rds_core.support.arrays import Floats
from rds_field.formats.table import Texts, each
from rds_field.reading.cells.numbers import blank
from rds_field.reading.cells.sites import rows_by_site
from rds_field.reading.headings.together import is_clock
from rds_field.reading.recruitment.times import SPREADSHEET_EPOCH, possible_readings
from rds_field.support.messages import FieldNote

# Without its time and its time zone, a date stays the day that it was at the site.
_TIME_OF_DAY = re.compile(r"[T ]\d\d?:\d\d[\d:.]* ?(Z|[+-]\d\d:?\d\d|[AaPp][Mm])?$")
_NUMBER = re.compile(r"[\d.,]{1,7}|\d+[.,]\d+")
_MOST_DATED = 0.9  # with fewer dates, the first or the last may well be among the others
_NEARLY_A_YEAR = 330  # days. A yearly survey may come a few weeks earlier than the last one
_PLAUSIBLE_DAYS = (32_874, 54_789)  # from 1990 to 2050, as a spreadsheet counts them
_LONGEST_PAUSE = 180  # days. A longer one is more likely a wrong year than a break in the work


def fieldwork_dates(
    columns: Sequence[Texts], sites: Texts, places: Mapping[str, Texts], date_order: str | None
) -> Iterator[FieldNote]:
    """A note for each of ``sites``. There is none if the column holds only the order of interview.

    ``places`` holds the cells of the "site" and of the "round", as far as the file has them.
    """
    if not (readings := _days(columns, date_order)):
        return
    for rows in rows_by_site(sites).values():
        place = {role: names[rows[0]] for role, names in places.items()}
        periods = {_period(reading[rows]) for reading in readings}
        if len(periods) == 1 and (period := periods.pop()):
            facts = {"first": period[0], "last": period[1], "respondents": len(rows)}
            yield FieldNote("fieldwork", **place, **facts)
        else:
            yield FieldNote("fieldwork_unclear", **place)


def years_apart(
    dates: Sequence[Texts], surveys: Mapping[str, Texts], date_order: str | None
) -> list[str]:
    """The columns of ``surveys`` with two values whose interviews lie about a year or more apart.

    That must hold however the dates are read. A few wrong dates do not move a middle one.
    """
    if not (dates and surveys):
        return []
    # In a CSV file, a spreadsheet's dates may be its numbers of days, such as 44621.
    readings = _days(dates, date_order) or [pd.to_numeric(dates[0], errors="coerce")]
    return [
        name
        for name, values in surveys.items()
        if all(_days_between_middles(days, values) > _NEARLY_A_YEAR for days in readings)
    ]


def _days_between_middles(reading: Floats, surveys: Texts) -> float:
    """From the middle interview of the earliest survey to that of the latest; NaN if unknown."""
    days = pd.Series(reading)
    middles = days.where(days.between(*_PLAUSIBLE_DAYS)).groupby(surveys).median()
    return float(middles.max() - middles.min())


def _days(columns: Sequence[Texts], date_order: str | None) -> list[Floats]:
    """Each row's day, in each way that the dates can be read. It is empty if there are none."""
    cells = min(map(blank, columns), key=lambda column: is_clock(column.tolist()))
    days = each(lambda cell: "" if _NUMBER.fullmatch(cell) else _TIME_OF_DAY.sub("", cell), cells)
    readings = list(possible_readings(days, date_order).values()) if days.any() else []
    return [] if not readings or np.isnan(readings[0]).all() else readings


def _period(days: Floats) -> tuple[date, date] | None:
    """The first and the last of these days, unless either may be wrong.

    >>> [str(day) for day in _period(np.array([45352.0, 45360.0]))]
    ['2024-03-01', '2024-03-09']
    >>> _period(np.array([45352.0, 45360.0, 45360.0 + 365])) is None
    True
    """
    known = np.sort(days[~np.isnan(days)])
    if len(known) < _MOST_DATED * len(days) or (np.diff(known) > _LONGEST_PAUSE).any():
        return None
    epoch = SPREADSHEET_EPOCH.date()
    return epoch + timedelta(int(known[0])), epoch + timedelta(int(known[-1]))

"""The first and the last day of the interviews, which a report states."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from rds_core.compiled import Floats
from rds_field.formats.table import Texts, each
from rds_field.messages import FieldNote
from rds_field.reading.columns import is_clock
from rds_field.reading.numbers import blank
from rds_field.reading.sites import rows_by_site
from rds_field.reading.times import SPREADSHEET_EPOCH, possible_readings

# Without its time and its time zone, a date stays the day that it was at the site.
_TIME_OF_DAY = re.compile(r"[T ]\d\d?:\d\d[\d:.]* ?(Z|[+-]\d\d:?\d\d|[AaPp][Mm])?$")
_NUMBER = re.compile(r"[\d.,]{1,7}|\d+[.,]\d+")
_MOST_DATED = 0.9  # with fewer dates, the first or the last may well be among the others
_LONGEST_PAUSE = 180  # days. A longer one is more likely a wrong year than a break in the work


def fieldwork_dates(
    columns: Sequence[Texts], sites: Texts, places: Mapping[str, Texts], date_order: str | None
) -> Iterator[FieldNote]:
    """A note for each of ``sites``. There is none if the column holds only the order of interview.

    ``places`` holds the cells of the "site" and of the "round", as far as the file has them.
    """
    cells = min(map(blank, columns), key=lambda column: is_clock(column.tolist()))
    days = each(lambda cell: "" if _NUMBER.fullmatch(cell) else _TIME_OF_DAY.sub("", cell), cells)
    if not days.any():
        return
    readings = list(possible_readings(days, date_order).values())
    if np.isnan(readings[0]).all():
        return
    for rows in rows_by_site(sites).values():
        place = {role: names[rows[0]] for role, names in places.items()}
        periods = {_period(reading[rows]) for reading in readings}
        if len(periods) == 1 and (period := periods.pop()):
            facts = {"first": period[0], "last": period[1], "respondents": len(rows)}
            yield FieldNote("fieldwork", **place, **facts)
        else:
            yield FieldNote("fieldwork_unclear", **place)


def _period(days: Floats) -> tuple[date, date] | None:
    """The first and the last of these days, unless either may be wrong."""
    known = np.sort(days[~np.isnan(days)])
    if len(known) < _MOST_DATED * len(days) or (np.diff(known) > _LONGEST_PAUSE).any():
        return None
    epoch = SPREADSHEET_EPOCH.date()
    return epoch + timedelta(int(known[0])), epoch + timedelta(int(known[-1]))

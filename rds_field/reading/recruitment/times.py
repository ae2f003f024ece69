"""The order of interview, from numbers, dates or times."""

import re
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rds_core.support.arrays import Floats, Ints
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Texts, each
from rds_field.reading.cells.numbers import blank, to_numbers
from rds_field.reading.headings.together import is_clock
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import quoted

DATE_ORDERS = {"dmy": (3, 2, 1), "mdy": (3, 1, 2), "ymd": (1, 2, 3)}
"""Which of a date's three numbers is the year, which the month and which the day."""
_SHORT_DATE = re.compile(r"(\d\d?)[./-] ?(\d\d?)[./-] ?(\d{4}|\d\d)(?!\d)\.?,?(.*)")
SPREADSHEET_EPOCH = pd.Timestamp("1899-12-30", tz="UTC")
_TRUSTED = 0.9  # the share of usable times at which the order counts as known
_DAYS_OF_A_DATE = (20_000, 80_000)  # from 1954 to 2119, as a spreadsheet counts them
_LONGEST_SURVEY = 5 * 365  # days
_LAST_SHORT_YEAR = 68  # 68 is 2068 and 69 is 1969, as in Python's strptime
_HAS_A_YEAR = re.compile(r"\d{4}|\d\W?[A-Za-z]{3,}\W*\d")  # 2024, or 3-Mar-24
_LONGEST_DATE = 60  # letters. Only these are searched for a year


def read_times(
    columns: Sequence[Texts], recruiter: Ints, mark: str, date_order: str | None, found: ReadingLog
) -> tuple[Floats, bool]:
    """Numbers that sort as the interviews do, and whether they can be trusted.

    They can if nearly all are there, no earlier than the recruiter's, and not all the same.

    Raises:
        InputError: If the order depends on whether 01/02 is in January or in February.
    """
    time = _as_numbers(_date_with_time(columns), mark, date_order)
    unknown = np.isnan(time)
    early = (recruiter != MISSING) & (time < time[recruiter])
    found.each("missing_time", unknown, "the time of interview is missing, or is not a date.")
    before = "the interview is before the recruiter's in row"
    found.each("early_time", early, lambda at: f"{before} {found.rows[recruiter[at]]}.")
    usable_share = 1 - (unknown | early).mean()
    return time, bool(usable_share >= _TRUSTED and len(set(time[~unknown])) > 1)


def _date_with_time(columns: Sequence[Texts]) -> Texts:
    """The one column, or a column of dates joined to one of times of day."""
    dates, *clocks = sorted(map(blank, columns), key=lambda cells: is_clock(cells.tolist()))
    if not clocks:
        return dates
    days = each(lambda cell: cell.removesuffix("T00:00:00"), dates)
    return np.where((days != "") & (clocks[0] != ""), days + " " + clocks[0], days)


def _as_numbers(cells: Texts, mark: str, date_order: str | None) -> Floats:
    """Numbers as they are, and dates as days. Among dates, 45352 is a date too, but 12 is none."""
    time = to_numbers(cells, mark)[0]
    words = np.isnan(time) & (cells != "")
    if words.any():
        dates = _dates(cells[words], date_order)
        if not np.isnan(dates).all():
            earliest, latest = _DAYS_OF_A_DATE
            time[(time < earliest) | (time > latest)] = np.nan
        time[words] = dates
    return time


def _dates(cells: Texts, date_order: str | None) -> Floats:
    """Days since the spreadsheets' epoch. Day and month are told apart by the whole column."""
    readings = possible_readings(cells, date_order)
    ranks = [np.unique(days, return_inverse=True)[1] for days in readings.values()]
    if not all(np.array_equal(rank, ranks[0]) for rank in ranks):
        example = next(filter(_SHORT_DATE.match, cells))
        raise InputError(
            f"Dates such as {quoted(example)} can be read in more than one way, and the order of "
            f"interview depends on it. Say which with {option('date_order')}: "
            f"{' or '.join(readings)} (d for day, m for month, y for year)."
        )
    return next(iter(readings.values()))


def possible_readings(cells: Texts, date_order: str | None) -> dict[str, Floats]:
    """The days since the spreadsheets' epoch, by each order of day, month and year that fits.

    Those orders fit that leave the fewest cells unread, and then keep the dates close together.

    >>> list(possible_readings(np.array(["01/02/2024", "13/02/2024"], object), None))
    ['dmy']
    """
    if date_order or not any(map(_SHORT_DATE.match, dict.fromkeys(cells))):
        order = date_order or "dmy"
        return {order: _days(cells, order)}
    readings = {order: _days(cells, order) for order in DATE_ORDERS}
    faults = {order: (np.isnan(days).sum(), _spans_years(days)) for order, days in readings.items()}
    fewest = min(faults.values())
    return {order: days for order, days in readings.items() if faults[order] == fewest}


def _spans_years(days: Floats) -> bool:
    """Whether these dates lie further apart than any one survey's, as days read as years do."""
    known = days[~np.isnan(days)]
    return not len(known) or bool(np.ptp(known) > _LONGEST_SURVEY)


def _year_first(cell: str, date_order: str) -> str | None:
    """A date in a form that pandas can read in only one way; None if it is no date.

    >>> _year_first("01/02/24 9:30", "dmy"), _year_first("today", "dmy")
    ('2024-02-01 9:30', None)
    """
    if not (date := _SHORT_DATE.match(cell)):
        # Without a year, the parser would make a date of a word such as "today".
        return cell if _HAS_A_YEAR.search(cell[:_LONGEST_DATE]) else None
    year, month, day = (int(date[group]) for group in DATE_ORDERS[date_order])
    if month > 12 or day > 31:
        return None
    if year < 100:
        year += 1900 if year > _LAST_SHORT_YEAR else 2000
    return f"{year}-{month:02}-{day:02}{date[4]}"


def _days(cells: Texts, date_order: str) -> Floats:
    """Days since the spreadsheets' epoch, by this one order. NaN for what is no date."""
    dates = each(lambda cell: _year_first(cell, date_order), cells)
    with warnings.catch_warnings(action="ignore"):  # about time zones that it does not know
        moments = pd.to_datetime(dates, format="mixed", errors="coerce", utc=True)
    return ((moments - SPREADSHEET_EPOCH) / pd.Timedelta(days=1)).to_numpy(float, copy=True)

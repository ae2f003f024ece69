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
from rds_field.reading.headings.columns import is_clock
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import quoted

DATE_ORDERS = {"dmy": (3, 2, 1), "mdy": (3, 1, 2), "ymd": (1, 2, 3)}  # year, month and day
_SHORT_DATE = re.compile(r"(\d\d?)[./-] ?(\d\d?)[./-] ?(\d{4}|\d\d)(?!\d)\.?,?(.*)")
SPREADSHEET_EPOCH = pd.Timestamp("1899-12-30", tz="UTC")
_TRUSTED = 0.9  # the share of usable times at which the order counts as known


def read_times(
    columns: Sequence[Texts], recruiter: Ints, mark: str, date_order: str | None, found: ReadingLog
) -> tuple[Floats, bool]:
    """Numbers that sort as the interviews do, and whether they can be trusted."""
    parts = sorted(map(blank, columns), key=lambda cells: is_clock(cells.tolist()))
    cells = parts[0]
    if parts[1:]:
        days = each(lambda cell: cell.removesuffix("T00:00:00"), cells)
        cells = np.where((days != "") & (parts[1] != ""), days + " " + parts[1], days)
    time = to_numbers(cells, mark)[0]
    words = np.isnan(time) & (cells != "")
    if words.any():
        dates = _dates(cells[words], date_order)
        if not np.isnan(dates).all():  # a number among dates is a spreadsheet's count of days
            time[(time < 20_000) | (time > 80_000)] = np.nan
        time[words] = dates
    unknown = np.isnan(time)
    early = (recruiter != MISSING) & (time < time[recruiter])
    found.each("missing_time", unknown, "the time of interview is missing, or is not a date.")
    before = "the interview is before the recruiter's in row"
    found.each("early_time", early, lambda at: f"{before} {found.rows[recruiter[at]]}.")
    return time, bool(1 - (unknown | early).mean() >= _TRUSTED and len(set(time[~unknown])) > 1)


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
    """The days since the spreadsheets' epoch, by each order of day, month and year that fits."""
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
    return not len(known) or bool(np.ptp(known) > 5 * 365)


def _days(cells: Texts, date_order: str) -> Floats:
    def standard(cell: str) -> str | None:
        if not (date := _SHORT_DATE.match(cell)):
            # Without a year, the parser would make a date of a word such as "today".
            return cell if re.search(r"\d{4}|\d\W?[A-Za-z]{3,}\W*\d", cell[:60]) else None
        year, month, day = (int(date[group]) for group in DATE_ORDERS[date_order])
        century = 0 if year > 99 else 1900 if year > 68 else 2000
        return (
            f"{century + year}-{month:02}-{day:02}{date[4]}" if month <= 12 and day <= 31 else None
        )

    with warnings.catch_warnings(action="ignore"):  # about time zones that it does not know
        moments = pd.to_datetime(each(standard, cells), format="mixed", errors="coerce", utc=True)
    return ((moments - SPREADSHEET_EPOCH) / pd.Timedelta(days=1)).to_numpy(float, copy=True)

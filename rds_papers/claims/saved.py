"""The tables on which a verdict rests: our saved results, and the papers' printed numbers."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from rds_core.support.errors import InputError
from rds_field.support import settings


@dataclass(frozen=True)
class Saved:
    """A folder of results, such as ``figures``."""

    folder: Path

    def table(self, name: str, where: str = "") -> pd.DataFrame:
        """The rows of ``NAME.csv`` that meet a condition, as ``DataFrame.query`` takes it.

        There must be some, because every test would pass on no rows.
        """
        path = self.folder / f"{name}.csv"
        try:
            table = pd.read_csv(path)
            rows = table.query(where) if where else table
        except FileNotFoundError:
            raise InputError(f"{path} is missing. Run its notebook again.") from None
        except (ValueError, NameError) as error:
            raise InputError(f"{path} is damaged. Run its notebook again.") from error
        if rows.empty:
            raise InputError(f"{path} lacks rows that a verdict needs. Run its notebook again.")
        return rows


def printed(name: str, where: str = "") -> pd.DataFrame:
    """A table of the numbers that a paper printed, such as "gile2015_table4"."""
    return Saved(settings.shipped("data") / "published").table(name, where)


def span(values: pd.Series, form: str) -> str:
    """The smallest and the largest value, as in "39% to 42%"."""
    low, high = format(values.min(), form), format(values.max(), form)
    return low if low == high else f"{low} to {high}"


def listed(values: pd.Series, form: str) -> str:
    """Every value in order, as in "10%, 21% and 30%"."""
    *first, last = (format(value, form) for value in values)
    return f"{', '.join(first)} and {last}" if first else last

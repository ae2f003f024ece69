"""What a table says when it is read with given roles, and the form of a doubt about one of them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_core.support.counting import recruitment_ties
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_field.formats.table import Table
from rds_field.reading.cells.numbers import blank, to_numbers
from rds_field.reading.cells.sites import sites_of
from rds_field.reading.headings.meanings import Roles, argument_name, used_columns
from rds_field.reading.problems import ReadingLog
from rds_field.reading.recruitment.recruiters import read_recruiters
from rds_field.reading.recruitment.times import read_times
from rds_field.reading.recruitment.waves import wave_conflicts
from rds_field.support.messages import quoted

SHARE_OF_SLIPS = 0.1
"""The share of rows that may contradict the right column, since every real file has slips.

With a lower limit, sound but untidy files would be stopped. With a higher one, more wrong columns
would pass.
"""


class Doubt(NamedTuple):
    """The columns that could have a role, the likeliest first, and the reason to ask."""

    role: str
    columns: list[str]
    reason: str

    @classmethod
    def about_versions(cls, role: str, versions: list[str]) -> "Doubt":
        """For one question that stands in several columns. The first has the role so far."""
        reason = (
            f"{quoted(versions[1])} is filled only where {quoted(versions[0])} is empty, so they "
            "seem to be one question in two versions of the form. The first choice joins them."
        )
        return cls(role, [",".join(versions), versions[0]], reason)

    @property
    def question(self) -> str:
        """What to ask the user."""
        choices = [option(argument_name(self.role), name) for name in self.columns]
        return f"{self.reason} Say which is right with {' or '.join(choices)}."

    def candidates(self, table: Table) -> list[str]:
        """Those of the choices that are columns of the table, or several of them joined."""
        known = table.columns.keys()
        return [name for name in self.columns if name in known or set(name.split(",")) <= known]


class Evidence:
    """A trial reading of a table. Of what it finds, only ``warnings`` reach the user."""

    def __init__(self, table: Table, roles: Roles, warnings: list[str] | None = None) -> None:
        self.table = table
        self.roles = roles
        self.size = len(table.rows)
        self.warnings = [] if warnings is None else warnings
        self._log = ReadingLog(table.rows.tolist())

    @property
    def free(self) -> list[str]:
        """The columns without a role."""
        used = used_columns(self.roles)
        return [name for name in self.table.columns if name not in used]

    @cached_property
    def recruiter(self) -> Ints:
        """Each row's recruiter."""
        sites = sites_of(self.table.columns, self.roles)
        return read_recruiters(self.table, self.roles, sites, set(), self._log)

    def numbers(self, name: str, rows: int | None = None) -> Floats:
        """A column, or its first rows, as counts, with NaN for anything else."""
        return to_numbers(blank(self.table.columns[name][:rows]), ".", whole=True)[0]

    def times(self, names: list[str]) -> tuple[Floats, float]:
        """These columns as times, and the share that is missing or before the recruiter's."""
        cells = [self.table.columns[name] for name in names]
        faults = ReadingLog(self._log.rows)
        try:
            time = read_times(cells, self.recruiter, ".", None, faults)[0]
        except InputError:  # the order of day and month is in doubt
            return np.zeros(self.size), np.nan
        return time, len(faults.problems) / self.size

    @cached_property
    def ties_seen(self) -> Ints:
        """How many people each respondent is seen to know, by coupons or by contacts."""
        lists = [self.table.columns[name] for name in self.roles.get("contacts", ())]
        listed = sum(blank(cells) != "" for cells in lists)
        return np.maximum(recruitment_ties(self.recruiter), listed)

    def share_below_ties(self, degree: Floats) -> float:
        """The share of these degrees that are too low for the ties seen. True ones seldom are."""
        return float((degree < self.ties_seen).sum() / max((~np.isnan(degree)).sum(), 1))

    def errors(self) -> int:
        """How many problems of the recruitment would stop an estimate."""
        _ = self.recruiter  # reading them fills the log
        return sum(problem.stops for problem in self._log.problems)

    def contradictions(self) -> float:
        """The share of rows whose recruiter contradicts ids, coupons, waves, dates or degrees."""
        waves = wave_conflicts(self.table, self.recruiter)
        shares = [len(self._log.problems) / self.size, waves.rows.mean() if waves else 0]
        if "time" in self.roles:
            shares.append(self.times(self.roles["time"])[1])
        degree = self.numbers(self.roles["degree"][0])
        return float(np.nansum(shares)) + self.share_below_ties(degree)

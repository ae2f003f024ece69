"""The truth behind a report: who answered what, and how many people each stands for."""

import csv
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

YES = "yes"
NO = "no"
BLANK = ""
FEWEST_SHOWN = 5

Site = str | None
"""A site's name. None stands for all sites together, and for the only one."""


class Cell(NamedTuple):
    """Respondents whom no table tells apart. ``answers`` ends at the first that is not yes."""

    site: Site
    levels: tuple[str, ...]
    answers: tuple[str, ...]

    def answer(self, step: int) -> str | None:
        """The answer at a step, counted from 1. None if they were not asked."""
        return self.answers[step - 1] if step <= len(self.answers) else None


class Row(NamedTuple):
    """A row of a report: one step of the cascade, at a site, for everybody or for one level.

    A pooled row may be ``without`` some sites.
    """

    site: Site
    step: int
    grouping: str | None = None
    level: str | None = None
    without: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Study:
    """A survey's file, and what was asked of it.

    Attributes:
        records: The file's rows, as text.
        steps: The columns of the cascade. Each is asked of those who said yes to the one before.
        method: "vh", or None for the default.
        each_site_chooses: The default method is chosen at each site, and not once for all.
    """

    records: Sequence[Mapping[str, str]]
    site_column: str | None
    groupings: tuple[str, ...]
    steps: tuple[str, ...]
    populations: Mapping[Site, int]
    method: str | None = None
    each_site_chooses: bool = False

    @cached_property
    def cell_of_each(self) -> list[Cell]:
        """Each respondent's cell."""
        return [self._cell(record) for record in self.records]

    @cached_property
    def counts(self) -> Counter[Cell]:
        """The true table of respondents."""
        return Counter(self.cell_of_each)

    @cached_property
    def sample_sizes(self) -> Counter[Site]:
        """The respondents at each site."""
        return Counter(cell.site for cell in self.cell_of_each)

    @cached_property
    def weights(self) -> np.ndarray:
        """The people whom each respondent stands for in their site's rows."""
        degrees = np.array([float(record["degree"]) for record in self.records])
        weights = np.empty(len(degrees))
        for site, population in self.populations.items():
            weigh = successive_sampling if self.method_at(site) == "ss" else volz_heckathorn
            weights[self.is_at(site)] = weigh(degrees[self.is_at(site)], population)
        return weights

    def method_at(self, site: Site) -> str:
        """By default, successive sampling if over a tenth of a site's population took part."""
        if self.method:
            return self.method
        deciding = [site] if self.each_site_chooses else self.populations
        if any(self.sample_sizes[each] > self.populations[each] / 10 for each in deciding):
            return "ss"
        return "vh"

    def is_at(self, site: Site) -> np.ndarray:
        """Which respondents are at a site."""
        return np.array([cell.site == site for cell in self.cell_of_each])

    def levels(self, grouping: str) -> list[str]:
        """The levels that somebody has."""
        return sorted({record[grouping] for record in self.records})

    def belongs(self, cell: Cell, row: Row) -> bool:
        """Whether a cell is of the row's site and level, whatever its answers."""
        if cell.site in row.without or (row.site is not None and cell.site != row.site):
            return False
        return row.grouping is None or cell.levels[self.groupings.index(row.grouping)] == row.level

    def answers_in(self, row: Row) -> Counter[str]:
        """How many of a row's respondents gave each answer. Blanks are left out."""
        answers: Counter[str] = Counter()
        for cell, count in self.counts.items():
            if self.belongs(cell, row) and cell.answer(row.step):
                answers[cell.answer(row.step)] += count
        return answers

    def _cell(self, record: Mapping[str, str]) -> Cell:
        answers = []
        for column in self.steps:
            answers.append(record[column])
            if record[column] != YES:
                break
        site = record[self.site_column] if self.site_column else None
        return Cell(site, tuple(record[column] for column in self.groupings), tuple(answers))


def read_records(path: Path) -> list[dict[str, str]]:
    """The rows of a CSV file."""
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def volz_heckathorn(degrees: np.ndarray, population: float) -> np.ndarray:
    """Weights in proportion to 1 / degree, which add up to the population."""
    return population / degrees / np.sum(1 / degrees)


def successive_sampling(degrees: np.ndarray, population: float) -> np.ndarray:
    """Weights 1 / (1 − exp(−t · degree)), with t found by bisection so that they add up too."""
    too_small, too_large = 0.0, 50.0
    for _ in range(80):
        t = (too_small + too_large) / 2
        weights = -1 / np.expm1(-t * degrees)
        if weights.sum() > population:
            too_small = t
        else:
            too_large = t
    return weights

"""Finding the columns that say who recruited whom, by what they hold.

A link is one way to read the recruitment: ids and recruiters, coupons brought and handed out, or
coupons that spell the chain. To be believed without a heading, it must give the trees of a survey.

At least 60% must have a recruiter, and recruiters at most 3.5 recruits on average. Numbers that
would match by chance, such as ids from 1 up, need 20 respondents and no loop.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from rds_core.answers.words import EMPTY
from rds_core.support.arrays import Bools, Ints
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.identifiers import loose
from rds_field.reading.cells.numbers import blank
from rds_field.reading.cells.sites import at_site, rows_by_site
from rds_field.reading.headings.columns import Roles
from rds_field.reading.recruitment.chains import MOST_RECRUITS, spelled_chain
from rds_field.reading.recruitment.coupons import split_coupons
from rds_field.reading.recruitment.recruiters import roots
from rds_field.reading.recruitment.seeds import NOBODY, seed_marks

_RECRUITED = 0.6  # the least share of respondents who have a recruiter
_SAMPLE = 40  # values of each column that are looked up in all the others, to find pairs to try
_MOST_PAIRS = 2000  # beyond this, some pairs of plain numbers would give trees by chance
_MOST_COUPONS = 16
_MEASUREMENTS = re.compile(r"(?=.*\.\d*[1-9])(-?\d+\.\d+ |NA | )+")
_FEWEST = 20  # respondents, among whom numbers that match by chance may be believed


class Link(NamedTuple):
    """One reading. ``slips`` are the rows that name a recruiter who is not there.

    ``by_chance`` says that the columns hold numbers so close together that any would match.
    """

    roles: Roles
    recruiter: Ints
    slips: Bools
    by_chance: bool = False


class _Column(NamedTuple):
    name: str
    rows: Ints  # of the filled cells; a row is repeated if its cell is a list
    values: Ints  # equal texts have equal numbers, in all columns
    texts: Texts
    distinct: int
    density: float  # the chance that a number in its range is in it; 0 for other text


class LinkSearch:
    """The links among these columns of a table."""

    def __init__(self, table: Table, names: Sequence[str], sites: Texts) -> None:
        self.table, self.sites, self.size = table, sites, len(table.rows)
        parts: list[tuple[str, Ints, Texts]] = []
        number_of_sites = len(set(sites))
        for name in names:
            cells = table.columns[name]
            values = cells.tolist()
            distinct = len(set(values)) * number_of_sites
            few = distinct < min(self.size / 8, (self.size - values.count("")) / 2)
            if few or _MEASUREMENTS.fullmatch(" ".join(values[:40]) + " "):
                continue  # answers, and neither ids nor coupons
            texts = blank(loose(cells), EMPTY)
            parts.append((name, np.flatnonzero(texts != ""), texts[texts != ""]))
            if (split := split_coupons(cells)) and len(split[0]) < 12 * self.size:
                parts.append((name, *split))
        parts = [part for part in parts if len(part[1])]
        keys = [
            at_site(texts, sites[rows]) if number_of_sites > 1 else texts
            for _, rows, texts in parts
        ]
        numbers, distinct_texts = pd.factorize(np.concatenate([np.zeros(0, object), *keys]))
        split_numbers = np.split(numbers, np.cumsum([len(each) for each in keys]))
        self.columns = [
            _Column(name, rows, values, texts, len(pd.unique(values)), _density(texts))
            for (name, rows, texts), values in zip(parts, split_numbers, strict=False)
        ]
        self._holder = np.full(len(distinct_texts), MISSING)

    def _single(self, names: Sequence[str] | None, filled: float) -> list[_Column]:
        """The columns of one value a cell, among these, that are at least this full."""
        first = {column.name: column for column in reversed(self.columns)}
        return [
            column
            for column in reversed(first.values())
            if len(column.rows) >= filled * self.size and (names is None or column.name in names)
        ]

    def _pairs(
        self, these: list[_Column], those: list[_Column], least: float
    ) -> list[tuple[_Column, _Column, bool]]:
        """The pairs in which this share of the first's values is in the second; if by chance."""
        if not these or not those:
            return []

        def matrix(values: list[Ints]) -> sparse.csr_array:
            starts = np.cumsum([0, *map(len, values)])
            shape = len(values), len(self._holder)
            return sparse.csr_array((np.ones(starts[-1]), np.concatenate(values), starts), shape)

        samples = [column.values[:: len(column.values) // _SAMPLE + 1] for column in these]
        found = (matrix(samples) @ matrix([pd.unique(each.values) for each in those]).T).toarray()
        share = found / np.array([len(sample) for sample in samples])[:, None]
        by_chance = share < 2 * np.array([column.density for column in those]) + 0.02
        fits = share >= least
        if (fits & by_chance).sum() > _MOST_PAIRS + len(these):
            fits &= ~by_chance
        pairs = zip(*np.nonzero(fits), strict=True)
        return [
            (these[i], those[j], by_chance[i, j])
            for i, j in pairs
            if these[i].name != those[j].name
        ]

    def _look_up(self, column: _Column, among: Sequence[_Column]) -> Ints:
        """For each row, the row in which the other columns hold its value."""
        for other in among:
            self._holder[other.values] = other.rows
        found = np.full(self.size, MISSING)
        found[column.rows] = self._holder[column.values]
        for other in among:
            self._holder[other.values] = MISSING
        return found

    def by_id(self, ids: Sequence[str] | None, recruiters: Sequence[str] | None) -> Iterator[Link]:
        """The columns whose values are other rows' ids, and form trees. None is any column."""
        keys = [key for key in self._single(ids, 0.9) if key.distinct >= 0.9 * self.size]
        pointers = self._single(recruiters, 0 if recruiters else _RECRUITED)
        for pointer, key, by_chance in self._pairs(pointers, keys, _RECRUITED - 0.2):
            recruiter = self._look_up(pointer, [key])
            strange = recruiter[pointer.rows] == MISSING
            recruiter[recruiter == np.arange(self.size)] = MISSING
            in_order, spread = _like_recruiters(key, recruiter) if by_chance else (False, False)
            if by_chance and not (recruiters or in_order or spread):
                continue
            if self._gives_trees(recruiter, by_chance, named=bool(recruiters)):
                strangers = [text for text in pointer.texts[strange] if text not in NOBODY]
                seeds = (recruiter == MISSING).sum() - len(strangers)
                marks = NOBODY | seed_marks(strangers, key.texts, seeds)
                slips = np.zeros(self.size, bool)
                slips[pointer.rows[strange]] = [
                    text not in marks for text in pointer.texts[strange]
                ]
                if slips.sum() <= 2 + 0.15 * self.size:
                    roles = {"id": [key.name], "recruiter": [pointer.name]}
                    yield Link(roles, recruiter, slips, by_chance and not in_order)

    def by_coupon(
        self, brought: Sequence[str] | None, issued: Sequence[str] | None
    ) -> Iterator[Link]:
        """The columns whose values are among those that other columns hand out."""
        owns = [
            own
            for own in self._single(brought, _RECRUITED)
            if _seldom_repeats(own) and own.distinct > self.size / 2
        ]
        givers = [
            column
            for column in self.columns
            if (issued is None or column.name in issued) and _seldom_repeats(column)
        ]
        options: dict[str, list[tuple[_Column, bool]]] = {}
        for own, giver, by_chance in self._pairs(owns, givers, 0.1):
            options.setdefault(own.name, []).append((giver, by_chance))
        for own in owns:
            starts = sorted(options.get(own.name, []), key=lambda start: start[1])[:_MOST_COUPONS]
            others = self._redeemed(own, givers) if starts else []
            seen: list[_Column] = []
            for start, by_chance in starts:
                if any(start is column for column in seen):
                    continue
                seen += (family := self._family([start], others))
                recruiter = self._look_up(own, family)
                # Answers that are small numbers match by chance too, but some of them repeat.
                unique = all(_seldom_repeats(column, 0.97) for column in (own, *family))
                if by_chance and not (brought or (unique and self.size >= _FEWEST)):
                    continue
                if self._gives_trees(recruiter, by_chance, named=bool(brought)):
                    roles = {"coupon": [own.name], "issued": self._names(family)}
                    # A serial number is among any coupons that were numbered in turn.
                    serial = own.density == 1 and own.distinct == self.size
                    yield Link(roles, recruiter, np.zeros(self.size, bool), by_chance and serial)

    def more_issued(self, brought: str, issued: Sequence[str]) -> list[str]:
        """These columns of coupons handed out, and any others that plainly belong with them."""
        family = [column for column in self.columns if column.name in issued]
        for own in self._single([brought], 0) if family else ():
            others = self._redeemed(own, [each for each in self.columns if _seldom_repeats(each)])
            grown = self._family(family, others)
            if self._gives_trees(self._look_up(own, grown), True, named=True):
                family = grown
        found = {*issued, *self._names(family)}
        return [name for name in self.table.columns if name in found]

    def by_chain(self, names: Sequence[str] | None) -> Iterator[Link]:
        """The columns whose values extend each other."""
        for column in self._single(names, 0.9):
            if column.distinct < 0.9 * self.size or (names is None and self.size < 10):
                continue
            recruiter, slips = np.full(self.size, MISSING), np.zeros(self.size, bool)
            for here in rows_by_site(self.sites).values():
                if chain := spelled_chain(self.table.columns[column.name][here]):
                    recruiter[here] = np.where(chain[0] == MISSING, MISSING, here[chain[0]])
                    slips[here] = chain[1]
            if self._gives_trees(recruiter, False, named=bool(names)):
                yield Link({"coupon": [column.name]}, recruiter, slips)

    def _redeemed(self, own: _Column, givers: list[_Column]) -> list[_Column]:
        """The columns with coupons that other rows brought, those with the most first."""
        self._holder[own.values] = own.rows
        counts = []
        for giver in givers:
            bringer = self._holder[giver.values]
            itself = (bringer == giver.rows).sum()
            counts.append((bringer != MISSING).sum() - 2 * itself)
        self._holder[own.values] = MISSING
        best = np.argsort(counts, kind="stable")[::-1][: 2 * _MOST_COUPONS]
        return [givers[k] for k in best if counts[k] > 0]

    def _family(self, start: list[_Column], others: list[_Column]) -> list[_Column]:
        """The columns that hand out other coupons than the first ones, but of their kind."""
        family = list(start)
        for column in others:
            for member in family:
                self._holder[member.values] = member.rows
            shared = (self._holder[pd.unique(column.values)] != MISSING).sum()
            for member in family:
                self._holder[member.values] = MISSING
            new = all(column.name != member.name for member in family)
            if new and shared <= 0.1 * column.distinct and _same_shape(column, family[0]):
                family.append(column)
        return family

    def _names(self, family: list[_Column]) -> list[str]:
        names = {column.name for column in family}
        return [name for name in self.table.columns if name in names]

    def _gives_trees(self, recruiter: Ints, no_loop: bool, named: bool) -> bool:
        recruited = recruiter[recruiter != MISSING]
        if not self.size / 3 < len(recruited) < self.size:
            return False
        if not named and (
            len(recruited) < max(_RECRUITED * self.size, 6)
            or len(recruited) > MOST_RECRUITS * np.count_nonzero(np.bincount(recruited))
        ):
            return False
        return bool((recruiter[roots(recruiter)] == MISSING).mean() >= (1 if no_loop else 0.5))


def _density(texts: Texts) -> float:
    numbers = sorted({int(text) for text in texts[:300] if text.isdecimal() and len(text) < 19})
    if 2 * len(numbers) < len(set(texts[:300])) or len(numbers) < 2:
        return 0.0
    # Of a longer column only the first values are looked at, which may lie that much further apart.
    return min(1.0, max(len(texts) / 300, 1) / float(np.median(np.diff(numbers))))


def _like_recruiters(key: _Column, recruiter: Ints) -> tuple[bool, bool]:
    """Whether numbers that are ids by chance also behave as recruiters do, and not as ages.

    Either recruiters have lower ids than their recruits or, if ids are in no order, have any id.
    """
    recruits = np.flatnonzero(recruiter != MISSING)
    if (
        len(recruiter) < _FEWEST
        or not len(recruits)
        or (recruiter[roots(recruiter)] != MISSING).any()
    ):
        return False, False
    rank = np.zeros(len(recruiter))
    rank[key.rows] = np.argsort(
        np.lexsort((key.texts.astype(str), np.array(list(map(len, key.texts)))))
    )
    theirs = rank[recruiter[recruits]]
    return bool((theirs < rank[recruits]).mean() > 0.97), bool(
        np.ptp(theirs) > 0.75 * len(key.rows)
    )


def _seldom_repeats(column: _Column, share: float = 0.8) -> bool:
    """Whether nearly all values occur once, but for one that may stand for no coupon."""
    filler = np.unique(column.values, return_counts=True)[1].max()
    return bool(column.distinct >= share * (len(column.values) - filler + 1))


def _same_shape(column: _Column, other: _Column) -> bool:
    """Whether one respondent's values in the two columns are mostly of one size or shape."""
    _, mine, theirs = np.intersect1d(column.rows, other.rows, return_indices=True)
    pairs = zip(column.texts[mine[:200]], other.texts[theirs[:200]], strict=True)
    both = [(one, two) for one, two in pairs if one not in NOBODY and two not in NOBODY]
    if both and all(one.isdecimal() and two.isdecimal() for one, two in both):
        orders = np.log10([[float(text[:300]) for text in pair] for pair in both])
        return bool(abs(np.median(orders[:, 0] - orders[:, 1])) < 0.3 + 1.5 / len(both) ** 0.5)
    shapes = [{re.sub(r"\d+", "#", text) for text in pair} for pair in both]
    alike = [
        len(one) == len(two) or len(shape) == 1
        for (one, two), shape in zip(both, shapes, strict=True)
    ]
    return 2 * sum(alike) >= len(alike)

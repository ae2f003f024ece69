"""An integer programme whose solutions are the tables that could have given a page.

Each cell has an integer count of respondents and a continuous number of people. Those who gave no
answer are taken to be like those who did, so a row may have *imputed* people as well. The exact
number of these is a product of unknowns. The programme only bounds it, by the printed shares.

The auditor knows the design: the populations, the skip pattern, which pairs of levels occur at
each site, and at which of a site's steps anybody gave a rare answer or none.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import milp

from auditor.page import Page, Quantity
from auditor.rounding import Interval
from auditor.rule import between, gaps
from auditor.study import BLANK, FEWEST_SHOWN, NO, YES, Cell, Row, Site, Study

Sum = np.ndarray
"""A linear expression: one coefficient for each variable."""

SECONDS_TO_SOLVE = 20
TOLERANCE = 1e-4
"""In people. It allows for the rounding errors of two programs that compute the same weights."""

SOLVED, INFEASIBLE = 0, 2


class Constraint(NamedTuple):
    """``source`` says where it comes from, for a person to read."""

    expression: Sum
    interval: Interval
    source: str


class Undecided(Exception):
    """The solver neither found a table nor showed that there is none."""


class Programme:
    """``weights`` has, for each site, the people whom one respondent may stand for."""

    def __init__(self, page: Page, study: Study, weights: Mapping[Site, Interval]):
        self.page = page
        self.study = study
        self.cells = list(possible_cells(study))
        self.rows_with_blanks = [row for row in site_rows(study) if self._has_blanks(row)]
        self.gaps = [gap for gap in gaps(page, study, self.cells) if gap.cells]
        # The variables: counts, people, imputed people, and whether each gap holds anybody.
        self.first_gap = 2 * len(self.cells) + len(self.rows_with_blanks)
        self.variables = self.first_gap + len(self.gaps)
        self.constraints = [
            *self._design(weights),
            *self._imputation(),
            *self._printed(),
            *self._rule(),
        ]
        self.truth = self._true_table()

    def respondents(self, chosen: Callable[[Cell], bool]) -> Sum:
        """The number of respondents in the chosen cells."""
        expression = np.zeros(self.variables)
        expression[: len(self.cells)] = [chosen(cell) for cell in self.cells]
        return expression

    def broken_by(self, table: np.ndarray) -> list[str]:
        """The constraints that a table does not meet."""
        return [
            f"{source}: {expression @ table:g} is outside {interval.low:g} to {interval.high:g}"
            for expression, interval, source in self.constraints
            if not interval.low - TOLERANCE <= expression @ table <= interval.high + TOLERANCE
        ]

    def solve(self, further: Sequence[Constraint], reach: Sum | None = None) -> np.ndarray | None:
        """A table that meets the ``further`` constraints too, or None if there is none.

        With a ``reach``, each count stays so close to the true one. That is a quicker search, and
        its None proves nothing.
        """
        is_count = self.respondents(lambda cell: True) > 0
        is_gap = np.arange(self.variables) >= self.first_gap
        low = np.zeros(self.variables)
        high = np.where(is_gap, 1, np.inf)
        if reach is not None:
            low[is_count] = np.maximum(self.truth - reach, 0)[is_count]
            high[is_count] = (self.truth + reach)[is_count]
        constraints = [*self.constraints, *further]
        result = milp(
            np.zeros(self.variables),
            integrality=is_count | is_gap,
            bounds=(low, high),
            constraints=(
                np.array([each.expression for each in constraints]),
                np.array([each.interval.low for each in constraints]) - TOLERANCE,
                np.array([each.interval.high for each in constraints]) + TOLERANCE,
            ),
            options={"time_limit": SECONDS_TO_SOLVE},
        )
        if result.status not in (SOLVED, INFEASIBLE):
            raise Undecided(result.message)
        return result.x

    def _answering(self, row: Row, wanted: Callable[[str], bool]) -> Sum:
        """The respondents of a row who were asked, and whose answer is wanted."""

        def chosen(cell: Cell) -> bool:
            answer = cell.answer(row.step)
            return answer is not None and wanted(answer) and self.study.belongs(cell, row)

        return self.respondents(chosen)

    def _with_yes(self, row: Row) -> Sum:
        return self._answering(row, lambda answer: answer == YES)

    def _used(self, row: Row) -> Sum:
        return self._answering(row, lambda answer: answer != BLANK)

    def _missing(self, row: Row) -> Sum:
        return self._answering(row, lambda answer: answer == BLANK)

    def _weighted(self, respondents: Sum) -> Sum:
        """The people whom these respondents stand for. Their variables follow the counts."""
        return np.roll(respondents, len(self.cells))

    def _imputed(self, row: Row) -> Sum:
        """The people counted as yes in a row, although their respondents gave no answer."""
        expression = np.zeros(self.variables)
        for position, each in enumerate(self.rows_with_blanks, start=2 * len(self.cells)):
            pooled = each._replace(site=None, without=row.without)
            expression[position] = row in (each, pooled) and each.site not in row.without
        return expression

    def _to_impute(self, row: Row) -> Sum:
        """The people who are taken to have reached a row's step, and have no answer there."""
        return self._weighted(self._missing(row)) + self._imputed(row._replace(step=row.step - 1))

    def _people(self, row: Row) -> Sum:
        return self._weighted(self._with_yes(row)) + self._imputed(row)

    def _has_blanks(self, row: Row) -> bool:
        return any(BLANK in x.answers[: row.step] for x in self.cells if x.site == row.site)

    def _design(self, weights: Mapping[Site, Interval]) -> Iterator[Constraint]:
        for site, population in self.study.populations.items():
            total = self.page.totals[site]
            everybody = self._answering(Row(site, step=1), lambda answer: True)
            yield Constraint(everybody, Interval(total, total), f"the respondents at {site}")
            people = self._weighted(everybody)
            yield Constraint(people, Interval(population, population), f"the people at {site}")
        for cell in self.cells:
            count = self.respondents(cell.__eq__)
            yield from ratio(self._weighted(count), count, weights[cell.site], f"weights, {cell}")

    def _imputation(self) -> Iterator[Constraint]:
        for row in self.rows_with_blanks:
            share = self.page.number(row, Quantity.ESTIMATE).within(Interval(0, 1))
            yield from ratio(self._imputed(row), self._to_impute(row), share, f"imputed, {row}")

    def _printed(self) -> Iterator[Constraint]:
        for (row, quantity), interval in self.page.numbers.items():
            yield from self._statement(row, quantity, interval)

    def _statement(self, row: Row, quantity: Quantity, interval: Interval) -> list[Constraint]:
        source = f"{quantity.value}, {row}"
        with_yes = self._with_yes(row)
        used = self._used(row)
        match quantity:
            case Quantity.USED:
                return [Constraint(used, interval, source)]
            case Quantity.MISSING:
                return [Constraint(self._missing(row), interval, source)]
            case Quantity.WITH_YES:
                return [Constraint(with_yes, interval, source)]
            case Quantity.WITHOUT_YES:
                return [Constraint(used - with_yes, interval, source)]
            case Quantity.IN_SAMPLE:
                return ratio(with_yes, used, interval, source)
            case Quantity.PEOPLE:
                return [Constraint(self._people(row), interval, source)]
            case Quantity.OF_FIRST:
                at_first = self._people(row._replace(step=1))
                return ratio(self._people(row), at_first, interval, source)
            case Quantity.ESTIMATE if row.site in self.study.populations:
                return ratio(self._weighted(with_yes), self._weighted(used), interval, source)
            case Quantity.ESTIMATE:  # pooled, and each site counts by its people who were asked
                asked = self._weighted(used) + self._to_impute(row)
                return ratio(self._people(row), asked, interval, source)

    def _rule(self) -> Iterator[Constraint]:
        size_if_any = Interval(FEWEST_SHOWN, sum(self.page.totals.values()))
        for position, gap in enumerate(self.gaps, start=self.first_gap):
            holds_anybody = np.zeros(self.variables)
            holds_anybody[position] = 1
            size = self.respondents(gap.cells.__contains__)
            yield from ratio(size, holds_anybody, size_if_any, f"none or five, {gap.name}")
        for row, other in self.page.alike.items():
            size = self.respondents(between(row, other, self.study, self.cells).__contains__)
            yield Constraint(size, Interval(high=FEWEST_SHOWN - 1), f"{row} is like {other}")

    def _true_table(self) -> np.ndarray:
        table = np.zeros(self.variables)
        positions = {cell: position for position, cell in enumerate(self.cells)}
        for cell, weight in zip(self.study.cell_of_each, self.study.weights, strict=True):
            table[positions[cell]] += 1
            table[positions[cell] + len(self.cells)] += weight
        for row in self.rows_with_blanks:  # each step comes after the one before it
            if answered := self._weighted(self._used(row)) @ table:
                share = self._weighted(self._with_yes(row)) @ table / answered
                table += self._imputed(row) * share * (self._to_impute(row) @ table)
        for position, gap in enumerate(self.gaps, start=self.first_gap):
            table[position] = any(self.study.counts[cell] for cell in gap.cells)
        return table


def ratio(above: Sum, below: Sum, interval: Interval, source: str) -> list[Constraint]:
    """That ``above / below`` lies in an interval, as two linear constraints."""
    return [
        Constraint(above - interval.low * below, Interval(low=0), source),
        Constraint(above - interval.high * below, Interval(high=0), source),
    ]


def site_rows(study: Study) -> Iterator[Row]:
    """Every row that a site could have."""
    for site in study.populations:
        for step in range(1, len(study.steps) + 1):
            yield Row(site, step)
            for grouping in study.groupings:
                for level in study.levels(grouping):
                    yield Row(site, step, grouping, level)


def possible_cells(study: Study) -> Iterator[Cell]:
    """The cells that the design allows, whether or not anybody is in them."""
    for site in study.populations:
        seen = [cell for cell in study.counts if cell.site == site]
        paths = {cell.answers for cell in seen}
        paths |= {(YES,) * before + (NO,) for before in range(len(study.steps))}
        paths.add((YES,) * len(study.steps))
        for levels in sorted({cell.levels for cell in seen}):
            for answers in sorted(paths):
                yield Cell(site, levels, answers)

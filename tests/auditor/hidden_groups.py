"""The groups of one to four respondents whose answers a report must not give away."""

from collections.abc import Iterator
from itertools import permutations, product
from typing import NamedTuple

from auditor.study import FEWEST_SHOWN, Cell, Row, Site, Study


class HiddenGroup(NamedTuple):
    """Those at a site who have one of these pairs of ``levels``, and were asked at a ``step``."""

    site: Site
    step: int
    levels: frozenset[tuple[str, ...]]
    name: str

    def holds(self, cell: Cell) -> bool:
        """Whether a cell's respondents are in the group."""
        was_asked = cell.answer(self.step) is not None
        return was_asked and cell.site == self.site and cell.levels in self.levels


def hidden_groups(study: Study) -> Iterator[HiddenGroup]:
    """Each level, and each difference of two levels, that has under five at a site and a step."""
    for site in study.populations:
        for levels, name in _named_sets(study, site).items():
            for step in range(1, len(study.steps) + 1):
                group = HiddenGroup(site, step, levels, name)
                size = sum(count for cell, count in study.counts.items() if group.holds(cell))
                if 0 < size < FEWEST_SHOWN:
                    yield group


def is_inside(group: HiddenGroup, row: Row, study: Study) -> bool:
    """Whether a row holds all of the group."""
    cells = (Cell(group.site, levels, answers=()) for levels in group.levels)
    return row.step == group.step and all(study.belongs(cell, row) for cell in cells)


def _named_sets(study: Study, site: Site) -> dict[frozenset[tuple[str, ...]], str]:
    """Two descriptions of the same respondents make one set, under the simpler name."""
    pairs = frozenset(cell.levels for cell in study.counts if cell.site == site)
    by_grouping = [
        {
            f"{grouping}: {level}": frozenset(pair for pair in pairs if pair[position] == level)
            for level in study.levels(grouping)
        }
        for position, grouping in enumerate(study.groupings)
    ]
    names = {pairs: "everybody"}
    for levels in by_grouping:
        for name, members in levels.items():
            names.setdefault(members, name)
    for first, second in permutations(by_grouping, 2):
        for name, other in product(first, second):
            names.setdefault(first[name] - second[other], f"{name} but not {other}")
    return names

"""The change between two rounds, and the difference between two sites.

Such surveys are independent, so the interval is made of the two estimates' own margins.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rds_core.prevalence.outcome import Outcome
from rds_core.support.arrays import Bools
from rds_core.support.errors import InputError
from rds_core.support.notes import Note
from rds_field.study.differences import difference
from rds_field.study.places import Place
from rds_field.study.rows import Row
from rds_field.support.messages import FieldNote

_MORE_THAN_CHANCE = 5  # respondents with an answer that nobody gave in the other round
MOST_SITES_COMPARED = 10
"""Every pair is compared, and more sites would give too many pairs to read."""


class Comparison(NamedTuple):
    """``row`` less ``reference``, at each level."""

    row: Row
    reference: Row
    numbers: Sequence[dict[str, float | None]]


def check_for_recoding(outcomes: Iterable[Outcome], rows: Mapping[Place, Bools]) -> list[Note]:
    """With "yes" in one round and "positive" in the next, "yes" would seem to fall to 0%.

    Rounds that share no answer are refused. If one answer goes and another comes, that may be a
    real change, and gets a warning.
    """
    doubtful = []
    for outcome in (each for each in outcomes if not each.numeric):
        given = {place: outcome.values[here].sum(axis=0) for place, here in rows.items()}
        for (first, earlier), (second, later) in combinations(given.items(), 2):
            if first.site != second.site:
                continue
            gone, new = earlier[later == 0], later[earlier == 0]
            if min(gone.max(initial=0), new.max(initial=0)) >= _MORE_THAN_CHANCE:
                doubtful.append(outcome.name)
            varied = np.count_nonzero(earlier) > 1 and np.count_nonzero(later) > 1
            if varied and not (earlier * later).any():
                raise InputError(
                    f'The answers to "{outcome.name}"{first.phrase} are all different from those'
                    f"{second.phrase}, so the rounds cannot be compared. Write them alike in the "
                    'file, or make a column with "join" in a study file.'
                )
    return [FieldNote("answers_renamed", outcome=name) for name in dict.fromkeys(doubtful)]


def changes(
    rows: Sequence[Row], places: Sequence[Place], every_method: bool
) -> Iterator[Comparison]:
    """Each round against each earlier one. All sites together must be the same sites in both."""

    def sites_in(round: str | None) -> set[str | None]:
        return {place.site for place in places if place.round == round}

    for each in _pairs([row for row in rows if row.round], lambda row: row.site, every_method):
        if each.row.site or sites_in(each.row.round) == sites_in(each.reference.round):
            yield each


def site_differences(
    rows: Sequence[Row], places: Sequence[Place], every_method: bool
) -> Iterator[Comparison]:
    """Each site against each earlier one, in the same round and for all groups together."""
    if len({place.site for place in places}) <= MOST_SITES_COMPARED:
        wholes = [row for row in rows if row.site and not row.by]
        yield from _pairs(wholes, lambda row: row.round, every_method)


def _pairs(
    rows: Sequence[Row], within: Callable[[Row], Hashable], every_method: bool
) -> Iterator[Comparison]:
    """Rows on the same question and group: by each method, or by the one that leads in each."""
    alike: dict[Hashable, list[Row]] = {}
    for row in rows:
        if not row.failure and (every_method or row.leads):
            question = row.outcome, row.base, row.step, row.by, row.group
            method = row.method if every_method else None
            alike.setdefault((question, method, within(row)), []).append(row)
    for same in alike.values():
        for reference, row in combinations(same, 2):
            yield Comparison(row, reference, list(map(difference, row.levels, reference.levels)))

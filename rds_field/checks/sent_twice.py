"""Forms that were sent twice: rows that are equal in all but their ids, or nearly so.

A copy may have a remark, empty cells, or a corrected one. Two recruits of one recruiter may also be
alike by chance, so the rows must agree in more than chance explains.
"""

import numpy as np
import pandas as pd

from rds_core.answers.words import pattern
from rds_core.support.arrays import Ints
from rds_core.support.counting import equal_pairs
from rds_field.formats.table import Texts
from rds_field.reading.assemble import Reading
from rds_field.reading.codes.chance import equal_share
from rds_field.support.messages import FieldNote, name_rows

_FALSE_ALARM = 0.002  # the chance that two respondents of a sound survey are as alike
_COLUMNS_FOR_A_CHANGE = 10  # one answer may differ, and one more for so many columns
_MOST_CHANGES = 3  # a copy with more would need more evidence than a file has
# A changed answer could be in any column and of any size, which gives chance many more tries.
_COST_OF_A_CHANGE = 100
_MOST_REMARKS = 0.2  # the share of rows that a column of remarks fills
_MOST_COLUMNS = 8  # that count as evidence. More would seem to say more than they do
_MOST_ROWS = 5000  # from which it is learned how often answers agree
_MOST_SIBLINGS = 6  # that are all compared with each other. Nobody gets more coupons
_MOST_SHOWN = 10


def check_sent_twice(reading: Reading) -> None:
    """Warn of rows that are too alike for two recruits of one recruiter."""
    recruiter = reading.survey.recruiter
    columns = _telling_columns(reading)
    answers = [cells for name, cells in columns.items() if not _may_differ(reading, name)]
    pairs, changes = _alike_siblings(recruiter, answers)
    # Copies must not teach us how often siblings agree, but siblings who are merely alike must. So
    # all pairs are set aside at first, and then only those that stood out.
    for _ in range(2):
        if not len(pairs) or not answers:
            return
        likeness = _Likeness(recruiter, list(columns.values()), copies=pairs[:, 1])
        by_chance = np.array([likeness.pairs_as_alike(*pair) for pair in pairs.tolist()])
        stands_out = by_chance * _COST_OF_A_CHANGE**changes < _FALSE_ALARM
        pairs, changes = pairs[stands_out], changes[stands_out]
    if len(pairs):
        reading.found.warnings.append(_note_on(reading, pairs))


def _note_on(reading: Reading, pairs: Ints) -> FieldNote:
    """It names each form with all its copies, and advises to leave out the later rows."""
    first_of: dict[int, int] = {}
    for one, other in sorted(pairs.tolist()):
        first_of.setdefault(other, first_of.get(one, one))
    sets: dict[int, list[int]] = {}
    for copy, first in first_of.items():
        sets.setdefault(first, [first]).append(copy)
    twins = sorted(sorted(reading.table.rows[same].tolist()) for same in sets.values())
    shown = [*map(name_rows, twins[:_MOST_SHOWN]), *(["..."] if twins[_MOST_SHOWN:] else [])]
    later = ",".join(str(row) for same in twins for row in same[1:])
    advised = {"leave_out": f"rows={later}"}
    return FieldNote("sent_twice", pairs="; ".join(shown), options=advised)


def _telling_columns(reading: Reading) -> dict[str, Texts]:
    """All but the ids, and any other column that differs in every row."""
    return {
        name: cells
        for name, cells in reading.table.columns.items()
        if name not in reading.roles.get("id", ())
        if len(set(cells[:200])) < len(cells[:200]) or len(set(cells)) < len(cells)
    }


def _may_differ(reading: Reading, name: str) -> bool:
    """What the server adds to each copy, and a column of remarks, which few rows have."""
    is_rare = reading.table.columns[name][:_MOST_ROWS].astype(bool).mean() <= _MOST_REMARKS
    return bool(pattern("bookkeeping").fullmatch(name) or (is_rare and name in reading.survey.data))


def _alike_siblings(recruiter: Ints, columns: list[Texts]) -> tuple[Ints, Ints]:
    """Pairs of rows with one recruiter, the earlier first, and how few filled cells differ."""
    order = _with_siblings_together(recruiter, columns)
    pairs = np.concatenate(
        [np.column_stack([order[:-gap], order[gap:]]) for gap in range(1, _MOST_SIBLINGS)]
    )
    pairs = pairs[recruiter[pairs[:, 0]] == recruiter[pairs[:, 1]]]
    differences = np.zeros(len(pairs), int)
    allowed = min(1 + len(columns) // _COLUMNS_FOR_A_CHANGE, _MOST_CHANGES)
    for cells in columns:
        one, other = cells[pairs[:, 0]], cells[pairs[:, 1]]
        differences += (one != other) & one.astype(bool) & other.astype(bool)
        are_alike = differences <= allowed
        pairs, differences = pairs[are_alike], differences[are_alike]
    return np.sort(pairs, axis=1), differences


def _with_siblings_together(recruiter: Ints, columns: list[Texts]) -> Ints:
    """An order of the rows. Many siblings, as the seeds of a random sample, go by their answers."""
    has_many = np.bincount(recruiter + 1)[recruiter + 1] > _MOST_SIBLINGS
    answers = [pd.factorize(cells[has_many])[0] for cells in columns]
    answers.sort(key=lambda values: values.max(initial=0))  # np.lexsort puts the last key first
    by_answers = np.flatnonzero(has_many)[np.lexsort([*answers, recruiter[has_many]])]
    order = np.append(np.flatnonzero(~has_many), by_answers)
    return order[np.argsort(recruiter[order], kind="stable")]


class _Likeness:
    """How often two siblings agree by chance, as learned from the rows that are no ``copies``."""

    def __init__(self, recruiter: Ints, columns: list[Texts], copies: Ints) -> None:
        self._columns = columns
        self._size = len(recruiter)
        self._siblings = _equal_pairs_in(recruiter)
        numbered = [pd.factorize(cells)[0] for cells in columns]
        others = np.setdiff1d(np.arange(self._size), copies)[:_MOST_ROWS]
        self._chances = _chances_to_agree(recruiter[others], [each[others] for each in numbered])
        self._holders = {k: np.bincount(numbered[k])[numbered[k]] for k in self._chances}

    def pairs_as_alike(self, one: int, other: int) -> float:
        """The number of such pairs that chance would give. Empty cells prove nothing."""
        expected = float(self._siblings)
        for k, chance in self._chances.items():
            if self._columns[k][one] == self._columns[k][other] != "":
                expected *= max(chance, (self._holders[k][one] - 2) / self._size)
        return expected


def _chances_to_agree(recruiter: Ints, columns: list[Ints]) -> dict[int, float]:
    """For the most telling columns: how often two rows agree in it, once they agree in an earlier.

    So a column adds nothing if it follows from another, as the year of birth does from the age.
    """
    size = len(recruiter)
    alone = [equal_share(np.bincount(values)) for values in columns]
    earlier, chances = [recruiter], {}
    for k in np.argsort(alone, kind="stable")[:_MOST_COLUMNS].tolist():
        span = columns[k].max() + 1
        chances[k] = max(
            (_equal_pairs_in(other * span + columns[k]) + alone[k]) / (_equal_pairs_in(other) + 1)
            for other in [*earlier, np.zeros(size, np.int64)]
        )
        earlier.append(columns[k])
    return chances


def _equal_pairs_in(values: Ints) -> int:
    return equal_pairs(np.unique(values, return_counts=True)[1])

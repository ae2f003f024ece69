"""Forms that were sent twice: rows that are equal in all but their ids."""

import numpy as np
import pandas as pd

from rds_core.compiled import Ints
from rds_core.words import pattern
from rds_field.messages import FieldNote, name_rows
from rds_field.reading.assemble import Reading
from rds_field.reading.chance import equal_share

_FALSE_ALARM = 0.002  # the chance that two respondents of a sound survey are as alike
_MOST_COLUMNS = 8  # that count as evidence. More would seem to say more than they do
_MOST_ROWS = 5000  # from which it is learned how often answers agree
_MOST_SHOWN = 10


def check_sent_twice(reading: Reading) -> None:
    """Warn of equal rows, if they are too alike for two recruits of one recruiter."""
    survey, table, roles, *_, found = reading
    rows = np.arange(survey.sample_size)
    group = survey.recruiter + 1
    compared = []
    for name, cells in table.columns.items():
        if name in roles.get("id", ()) or pattern("bookkeeping").fullmatch(name):
            continue
        if len(set(cells[:200])) == len(cells[:200]) and len(set(cells)) == len(cells):
            continue  # it differs in every row, as a further id does
        compared.append(cells)
        group = pd.factorize(group * len(rows) + pd.factorize(cells[rows])[0])[0]
        repeated = np.bincount(group)[group] > 1
        rows, group = rows[repeated], group[repeated]
        if not len(rows):
            return
    sets = [rows[same] for same in pd.Series(group).groupby(group).indices.values()]
    if not compared:
        return

    copies = np.concatenate([same[1:] for same in sets])
    others = np.setdiff1d(np.arange(survey.sample_size), copies)[:_MOST_ROWS]
    numbered = [pd.factorize(cells)[0] for cells in compared]
    siblings = _equal_pairs(survey.recruiter)
    chances = _chances_to_agree(survey.recruiter[others], [each[others] for each in numbered])
    holders = {k: np.bincount(numbered[k])[numbered[k]] for k in chances}

    def by_chance(row: int) -> float:
        """The number of pairs of siblings expected to be as alike. Empty cells prove nothing."""
        shares = {k: (holders[k][row] - 2) / survey.sample_size for k in chances}
        return siblings * float(
            np.prod([max(chances[k], shares[k]) for k in chances if compared[k][row]])
        )

    if twins := sorted(
        sorted(table.rows[x].tolist()) for x in sets if by_chance(x[0]) < _FALSE_ALARM
    ):
        shown = [*map(name_rows, twins[:_MOST_SHOWN]), *(["..."] if twins[_MOST_SHOWN:] else [])]
        later = ",".join(str(row) for same in twins for row in same[1:])
        advised = {"leave_out": f"rows={later}"}
        found.warnings.append(FieldNote("sent_twice", pairs="; ".join(shown), options=advised))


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
            (_equal_pairs(other * span + columns[k]) + alone[k]) / (_equal_pairs(other) + 1)
            for other in [*earlier, np.zeros(size, np.int64)]
        )
        earlier.append(columns[k])
    return chances


def _equal_pairs(values: Ints) -> float:
    counts = np.unique(values, return_counts=True)[1]
    return float(counts @ (counts - 1)) / 2

"""Finding a column of ids and a column of recruiters, by what they hold.

The recruiters are other rows' ids, and they form trees. The hard case is ids that count from 1,
because ages and other small numbers are "other rows' ids" too.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from rds_core.support.arrays import Bools, Ints
from rds_core.survey import MISSING
from rds_field.reading.recruitment.seeds import NOBODY, seed_marks
from rds_field.reading.roles.link_index import IndexedColumn, Overlap, ValueIndex
from rds_field.reading.roles.link_trees import (
    FEWEST_ROWS_FOR_CHANCE,
    LEAST_SHARE_RECRUITED,
    Link,
    gives_trees,
    share_reaching_a_seed,
)

LEAST_SHARE_WITH_OWN_ID = 0.9
"""Not all, so that a column with a few empty or repeated ids is found, and those are reported."""
_LEAST_SHARE_OF_SAMPLE = 0.4  # well below the share recruited, since a small sample can be unlucky
_MOST_SHARE_OF_SLIPS = 0.15
_SPARE_SLIPS = 2
_LEAST_SHARE_IN_ORDER = 0.97
_LEAST_SHARE_OF_RANGE = 0.75


def links_by_id(
    index: ValueIndex, ids: Sequence[str] | None, recruiters: Sequence[str] | None
) -> Iterator[Link]:
    """The links between these columns of ids and of recruiters. None stands for any column."""
    id_columns = [
        column
        for column in index.whole_cells(ids, LEAST_SHARE_WITH_OWN_ID)
        if column.distinct >= LEAST_SHARE_WITH_OWN_ID * index.size
    ]
    recruiter_columns = index.whole_cells(recruiters, 0 if recruiters else LEAST_SHARE_RECRUITED)
    for overlap in index.overlaps(recruiter_columns, id_columns, _LEAST_SHARE_OF_SAMPLE):
        if link := _as_link(index, overlap, is_named=bool(recruiters)):
            yield link


def _as_link(index: ValueIndex, overlap: Overlap, is_named: bool) -> Link | None:
    """The link that one pair of columns gives, if it can be believed.

    Some recruiters may be mistyped, or missing from the file. With more than 15%, and two to spare
    for a small file, the column is taken to name other people too, as a column of contacts does.
    """
    column, ids, by_chance = overlap
    recruiter = index.look_up(column, [ids])
    is_no_id = recruiter[column.rows] == MISSING
    recruiter[recruiter == np.arange(index.size)] = MISSING  # some files give seeds their own id
    is_in_order = False
    if by_chance:
        is_in_order, is_spread = _signs_of_recruiters(ids, recruiter)
        if not (is_named or is_in_order or is_spread):
            return None
    if not gives_trees(recruiter, by_chance=by_chance, is_named=is_named):
        return None
    slips = _slips(column, is_no_id, ids, recruiter)
    if slips.sum() > _SPARE_SLIPS + _MOST_SHARE_OF_SLIPS * index.size:
        return None
    roles = {"id": [ids.name], "recruiter": [column.name]}
    return Link(roles, recruiter, slips, by_chance=by_chance and not is_in_order)


def _slips(column: IndexedColumn, is_no_id: Bools, ids: IndexedColumn, recruiter: Ints) -> Bools:
    """The rows whose recruiter is neither an id nor a mark of a seed, such as "seed3"."""
    texts = column.texts[is_no_id]
    strangers = [text for text in texts if text not in NOBODY]
    plain_seeds = (recruiter == MISSING).sum() - len(strangers)
    marks = NOBODY | seed_marks(strangers, ids.texts, plain_seeds)
    slips = np.zeros(len(recruiter), bool)
    slips[column.rows[is_no_id]] = [text not in marks for text in texts]
    return slips


def _signs_of_recruiters(ids: IndexedColumn, recruiter: Ints) -> tuple[bool, bool]:
    """Whether numbers that are ids by chance are in order, and whether they are spread.

    *In order:* where ids are given out in turn, a recruiter's is lower than their recruit's, but
    for a rare slip. An age is above the id in the first few dozen rows.

    *Spread:* where ids are in no order, recruiters come from all over their range. Ages from 18 to
    60 cover only a small part of the ids from 1 to 300. This is the weaker sign.
    """
    recruits = np.flatnonzero(recruiter != MISSING)
    is_too_small = len(recruiter) < FEWEST_ROWS_FOR_CHANCE or not len(recruits)
    if is_too_small or share_reaching_a_seed(recruiter) < 1:
        return False, False
    lengths = np.array(list(map(len, ids.texts)))
    rank = np.zeros(len(recruiter))
    rank[ids.rows] = np.argsort(np.lexsort((ids.texts.astype(str), lengths)))  # 9 before 10
    rank_of_recruiter = rank[recruiter[recruits]]
    is_in_order = (rank_of_recruiter < rank[recruits]).mean() > _LEAST_SHARE_IN_ORDER
    is_spread = np.ptp(rank_of_recruiter) > _LEAST_SHARE_OF_RANGE * len(ids.rows)
    return bool(is_in_order), bool(is_spread)

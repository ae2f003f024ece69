"""Who recruited whom, from a column that holds each recruiter's id.

A cell is another respondent's id, the mark of a seed, or a fault. ``seeds.py`` knows the marks.
"""

from typing import NamedTuple

import numpy as np

from rds_core.answers.words import EMPTY
from rds_core.support.arrays import Bools, Ints
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.identifiers import find_ids, loose, names_left_out, report_damage
from rds_field.reading.cells.numbers import blank
from rds_field.reading.cells.sites import place_columns
from rds_field.reading.headings.meanings import Roles
from rds_field.reading.problems import RECRUITER_LEFT_OUT, ReadingLog
from rds_field.reading.recruitment.seeds import NOBODY, check_marks, flagged_seeds, seed_marks
from rds_field.support.messages import name_rows, quoted


class _Rootless(NamedTuple):
    """The rows that name no other respondent, by what they hold instead."""

    seed: Bools  # nothing, a usual mark such as 0, or a value that the user declared missing
    stranger: Bools  # something else that is nobody's id
    itself: Bools  # the respondent's own id


def from_ids(table: Table, roles: Roles, missing: set[str], found: ReadingLog) -> Ints:
    """Each respondent's recruiter, as a position in the table."""
    id_column = roles["id"][0]
    ids = table.columns[id_column]
    cells = table.columns[roles["recruiter"][0]]
    recruiter = find_ids(ids, cells)
    loose_cells = blank(loose(cells), EMPTY)
    usual_mark = blank(loose_cells, NOBODY) == ""

    seed = (recruiter == MISSING) & (usual_mark | (blank(cells, missing) == ""))
    stranger = (recruiter == MISSING) & ~seed & ~report_damage(cells, "recruiter", found)
    orphan = stranger & names_left_out(table, id_column, cells)
    found.each("recruiter_left_out", orphan, RECRUITER_LEFT_OUT)
    itself = recruiter == np.arange(len(ids))
    # If the seed with the id 0 has the recruiter 0, any other 0 may be a seed or their recruit.
    both = "is both an id and the mark of a seed. Leave every seed's recruiter empty."
    found.each(
        "ambiguous_recruiter",
        itself & usual_mark,
        lambda at: f"recruiter {quoted(cells[at])} {both}",
    )
    recruiter[itself & usual_mark] = MISSING

    rootless = _Rootless(seed, stranger & ~orphan, itself & ~usual_mark)
    if flagged := flagged_seeds(table.columns, seed | rootless.stranger | rootless.itself, cells):
        marked = _seeds_by_flag(*flagged, cells, rootless, found)
    else:
        marked = _seeds_by_mark(table, ids, loose_cells, rootless, found)
    recruiter[marked] = MISSING
    unknown = rootless.stranger & ~marked
    found.each("unknown_recruiter", unknown, lambda at: _not_an_id(cells[at], roles))
    if (doubtful := usual_mark & (recruiter != MISSING)).any():
        found.notes.append(
            f"The recruiter in {name_rows(table.rows[doubtful])} could mark a seed, but "
            "is also somebody's id and was read as that person. Leave it empty for a seed."
        )
    return recruiter


def _seeds_by_flag(
    name: str, flag: Bools, cells: Texts, rootless: _Rootless, found: ReadingLog
) -> Bools:
    """The further seeds that the column ``name`` shows.

    It overrules a recruiter who is a respondent only if all the flagged have that same one, which
    is then their mark.
    """
    found.notes.append(f"{quoted(name)} says who is a seed.")
    unexplained = rootless.stranger | rootless.itself
    marked = flag if len(set(cells[flag])) == 1 else flag & unexplained
    conflict = (flag != (rootless.seed | marked)) & ~unexplained
    found.each("doubtful_seed", conflict, f"the recruiter and {quoted(name)} disagree on a seed.")
    return marked


def _seeds_by_mark(
    table: Table, ids: Texts, loose_cells: Texts, rootless: _Rootless, found: ReadingLog
) -> Bools:
    """The further seeds that the recruiter's cell alone shows.

    A respondent's own id is the study's mark if most of the rootless have it, and else a slip.
    """
    seed, stranger, itself = rootless
    by_own_id = np.zeros_like(itself)
    if itself.sum() > seed.sum() + stranger.sum():
        by_own_id = itself
        found.notes.append(f"Seeds, who are their own recruiter: {name_rows(table.rows[itself])}.")
    marks = seed_marks(loose_cells[stranger].tolist(), loose(ids), (seed | by_own_id).sum())
    by_mark = stranger & (blank(loose_cells, marks) == "")
    if marks:
        found.notes.append(
            f"Seeds, whose recruiter is a mark and nobody's id: {name_rows(table.rows[by_mark])}."
        )
    marked = by_own_id | by_mark
    # S1, S2 and -1 all count as one way of marking a seed.
    ways = np.where(marked | (loose_cells == "-1"), "seed", loose_cells)
    check_marks(ways, seed | marked, found)
    return marked


def _not_an_id(cell: str, roles: Roles) -> str:
    """The message for a stranger who is no mark."""
    start = f"recruiter {quoted(cell)} is not in the column {quoted(roles['id'][0])}"
    if place_columns(roles):
        start += " at this site"
    declaration = option("missing", f"{roles['recruiter'][0]}={cell}")
    return (
        f"{start}. Correct it. If this respondent is a seed, or their recruiter is not in "
        f"the file, give {declaration} to start a tree here."
    )

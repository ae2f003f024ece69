"""Who recruited whom, and the order of interview that follows from it."""

import heapq
from collections import defaultdict
from dataclasses import replace

import numpy as np

from rds_core.answers.words import EMPTY
from rds_core.support.arrays import Floats, Ints
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.identifiers import (
    check_ids,
    find_ids,
    loose,
    loosely,
    names_left_out,
    report_damage,
)
from rds_field.reading.cells.numbers import blank
from rds_field.reading.cells.sites import place_columns, rows_by_site, sites_of
from rds_field.reading.headings.columns import Roles
from rds_field.reading.problems import RECRUITER_LEFT_OUT, ReadingLog
from rds_field.reading.recruitment.chains import from_chain
from rds_field.reading.recruitment.coupons import as_coupons, check_against_coupons, from_coupons
from rds_field.reading.recruitment.seeds import NOBODY, check_marks, flagged_seeds, seed_marks
from rds_field.support.messages import name_rows, quoted


def read_recruiters(
    table: Table, roles: Roles, sites: Texts, missing: set[str], found: ReadingLog
) -> Ints:
    """Each respondent's recruiter, as a position in the table. Each site is read by itself."""
    recruiter = np.full(len(sites), MISSING)
    for here in rows_by_site(sites).values():
        part = table.take(here) if place_columns(roles) else table
        if place_columns(roles) and table.left_out:
            there = loose(sites_of(table.left_out, roles)) == loosely(sites[here[0]])
            part.left_out = {name: cells[there] for name, cells in table.left_out.items()}
        local = _at_one_site(part, roles, missing, replace(found, rows=part.rows.tolist()))
        recruiter[here] = np.where(local == MISSING, MISSING, here[local])
    if "recruiter" in roles or "issued" not in roles:
        return recruiter
    own = roles["coupon"][0]
    if place_columns(roles):
        _check_crossings(table, roles, sites, recruiter, missing, found)
    damaged = any(problem.kind == "damaged_id" for problem in found.problems)
    if (recruiter == MISSING).all() and as_coupons(table.columns[own]).any() and not damaged:
        raise InputError(
            "No coupon that a respondent brought is among those handed out. Check that "
            f"{option('coupon_column')} and {option('issued_columns')} name the right columns, "
            "written the same way."
        )
    return recruiter


def _at_one_site(table: Table, roles: Roles, missing: set[str], found: ReadingLog) -> Ints:
    if "id" in roles and (roles["id"] != roles.get("coupon") or "issued" in roles):
        check_ids(table.columns[roles["id"][0]], found)
    if "recruiter" in roles:
        recruiter = _from_ids(table, roles, missing, found)
        if "issued" in roles:
            check_against_coupons(
                recruiter, table, roles["coupon"][0], roles["issued"], missing, found
            )
    elif "issued" in roles:
        recruiter = from_coupons(table, roles["coupon"][0], roles["issued"], missing, found)
    elif "coupon" in roles:
        recruiter = from_chain(table, roles["coupon"][0], found)
    else:
        recruiter = np.full(len(table.rows), MISSING)
    cut_loops(recruiter, found)
    return recruiter


def _check_crossings(
    table: Table, roles: Roles, sites: Texts, recruiter: Ints, missing: set[str], found: ReadingLog
) -> None:
    """Where no coupon repeats between sites, one from another site is not a seed's."""
    pooled = ReadingLog(found.rows)
    anywhere = from_coupons(table, roles["coupon"][0], roles["issued"], missing, pooled)
    if not any(problem.kind == "ambiguous_recruiter" for problem in pooled.problems):
        message = (
            "the coupon was handed out at another site. Correct the site, or leave out "
            f"{option('site')}."
        )
        found.each("crossed_site", (recruiter == MISSING) & (anywhere != MISSING), message)


def _from_ids(table: Table, roles: Roles, missing: set[str], found: ReadingLog) -> Ints:
    (id_column,), (column,) = roles["id"], roles["recruiter"]
    ids, cells = table.columns[id_column], table.columns[column]
    recruiter, kinds = find_ids(ids, cells), blank(loose(cells), EMPTY)
    usual_mark = blank(kinds, NOBODY) == ""
    itself = recruiter == np.arange(len(ids))
    seed = (recruiter == MISSING) & (usual_mark | (blank(cells, missing) == ""))
    strange = (recruiter == MISSING) & ~seed & ~report_damage(cells, "recruiter", found)
    orphan = strange & names_left_out(table, id_column, cells)
    found.each("recruiter_left_out", orphan, RECRUITER_LEFT_OUT)
    strange &= ~orphan
    both = "is both an id and the mark of a seed. Leave every seed's recruiter empty."
    found.each(
        "ambiguous_recruiter",
        itself & usual_mark,
        lambda at: f"recruiter {quoted(cells[at])} {both}",
    )
    recruiter[itself & usual_mark] = MISSING
    itself &= ~usual_mark

    if flagged := flagged_seeds(table.columns, seed | strange | itself, cells):
        name, flag = flagged
        found.notes.append(f"{quoted(name)} says who is a seed.")
        marked = flag if len(set(cells[flag])) == 1 else flag & (strange | itself)
        conflict = (flag != (seed | marked)) & ~strange & ~itself
        found.each(
            "doubtful_seed", conflict, f"the recruiter and {quoted(name)} disagree on a seed."
        )
    else:
        own_marks = itself if itself.sum() > seed.sum() + strange.sum() else itself & False
        marks = seed_marks(kinds[strange].tolist(), loose(ids), (seed | own_marks).sum())
        marked = own_marks | (strange & (blank(kinds, marks) == ""))
        if own_marks.any():
            found.notes.append(
                f"Seeds, who are their own recruiter: {name_rows(table.rows[own_marks])}."
            )
        if marks:
            found.notes.append(
                "Seeds, whose recruiter is a mark and nobody's id: "
                f"{name_rows(table.rows[marked & strange])}."
            )
        check_marks(np.where(marked | (kinds == "-1"), "seed", kinds), seed | marked, found)
    recruiter[marked] = MISSING

    def unknown(at: int) -> str:
        start = f"recruiter {quoted(cells[at])} is not in the column {quoted(id_column)}"
        if place_columns(roles):
            start += " at this site"
        return (
            f"{start}. Correct it. If this respondent is a seed, or their recruiter is not in "
            f"the file, give {option('missing', f'{column}={cells[at]}')} to start a tree here."
        )

    found.each("unknown_recruiter", strange & ~marked, unknown)
    if (doubtful := usual_mark & (recruiter != MISSING)).any():
        found.notes.append(
            f"The recruiter in {name_rows(table.rows[doubtful])} could mark a seed, but "
            "is also somebody's id and was read as that person. Leave it empty for a seed."
        )
    return recruiter


def roots(recruiter: Ints) -> Ints:
    """The seed that each respondent descends from or, below a loop, somebody on that loop."""
    above = np.where(recruiter == MISSING, np.arange(len(recruiter)), recruiter)
    for _ in range(len(recruiter).bit_length()):
        above = above[above]
    return above


def cut_loops(recruiter: Ints, found: ReadingLog) -> None:
    """Report each loop, and cut it so that the rest can still be checked."""
    starts = np.unique(roots(recruiter))
    parents, reached_from = recruiter.tolist(), [MISSING] * len(recruiter)
    for start in starts[recruiter[starts] != MISSING].tolist():
        position, path = start, []
        while position != MISSING and reached_from[position] == MISSING:
            reached_from[position] = start
            path.append(position)
            position = parents[position]
        if position != MISSING and path and reached_from[position] == start:
            loop = path[path.index(position) :]
            what = "recruited each other in a loop" if loop[1:] else "is their own recruiter"
            who = "these respondents" if loop[1:] else "this respondent"
            found.add(
                "loop", loop, f"{who} {what}. Correct the recruiter, or leave it empty for a seed."
            )
            recruiter[position] = MISSING


def check_strays(table: Table, degree: Floats, ties: Ints, found: ReadingLog) -> None:
    """Report a note or a total among the rows, which would pass for a seed without recruits."""
    stray = (ties == 0) & np.isnan(degree)
    stray[stray] = sum(cells[stray] != "" for cells in table.columns.values()) == 1
    stray[-1] |= len(degree) > 10 and not ties[-1] and degree[-1] == np.nansum(degree[:-1]) > 0
    advice = "Delete it, or complete it if it is a respondent."
    found.each("stray_row", stray, f"this looks like a note or a total. {advice}")


def interview_order(recruiter: Ints, time: Floats) -> Ints:
    """The positions by time, then as in the table, but never a recruit before their recruiter."""
    by_time = np.argsort(np.nan_to_num(time, nan=-np.inf), kind="stable")
    rank = np.argsort(by_time)
    if ((rank[recruiter] < rank) | (recruiter == MISSING)).all():
        return by_time
    recruits = defaultdict(list)
    for place, parent in enumerate(
        np.where(recruiter == MISSING, MISSING, rank[recruiter])[by_time].tolist()
    ):
        recruits[parent].append(place)
    waiting, order = recruits[MISSING], []
    while waiting:
        order.append(heapq.heappop(waiting))
        for recruit in recruits.get(order[-1], ()):
            heapq.heappush(waiting, recruit)
    return by_time[order]

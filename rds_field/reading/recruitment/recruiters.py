"""Who recruited whom, by the best means that the file has.

The recruiter's id comes first (``recruiter_ids.py``), then coupons brought and handed out
(``coupons.py``), then coupons that spell the chain (``chains.py``). With none, all are seeds.
"""

from dataclasses import replace

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.identifiers import check_ids, loose, loosely
from rds_field.reading.cells.sites import place_columns, rows_by_site, sites_of
from rds_field.reading.headings.meanings import Roles
from rds_field.reading.problems import ReadingLog
from rds_field.reading.recruitment.chains import from_chain
from rds_field.reading.recruitment.coupons import as_coupons, check_against_coupons, from_coupons
from rds_field.reading.recruitment.recruiter_ids import from_ids
from rds_field.reading.recruitment.trees import cut_loops

_FEWEST_FOR_A_TOTAL = 10  # rows. In a shorter file, a real degree may be the sum of the others


def read_recruiters(
    table: Table, roles: Roles, sites: Texts, missing: set[str], found: ReadingLog
) -> Ints:
    """Each respondent's recruiter, as a position in the table. Each site is read by itself.

    ``missing`` holds the values that the user declared to mean no coupon.
    """
    recruiter = np.full(len(sites), MISSING)
    for site, here in rows_by_site(sites).items():
        part = _table_of_site(table, roles, site, here)
        local = _at_one_site(part, roles, missing, replace(found, rows=part.rows.tolist()))
        recruiter[here] = np.where(local == MISSING, MISSING, here[local])
    if "issued" in roles and "recruiter" not in roles:
        if place_columns(roles):
            _check_crossings(table, roles, recruiter, missing, found)
        _refuse_unrelated_coupons(table.columns[roles["coupon"][0]], recruiter, found)
    return recruiter


def _table_of_site(table: Table, roles: Roles, site: str, here: Ints) -> Table:
    """The rows ``here``, with only this site's share of the rows that the user left out."""
    if not place_columns(roles):
        return table
    part = table.take(here)
    if table.left_out:
        same_site = loose(sites_of(table.left_out, roles)) == loosely(site)
        part.left_out = {name: cells[same_site] for name, cells in table.left_out.items()}
    return part


def _refuse_unrelated_coupons(brought: Texts, recruiter: Ints, found: ReadingLog) -> None:
    """If no coupon links two people, the columns are wrong, unless damage already explains it."""
    damaged = any(problem.kind == "damaged_id" for problem in found.problems)
    if (recruiter == MISSING).all() and as_coupons(brought).any() and not damaged:
        raise InputError(
            "No coupon that a respondent brought is among those handed out. Check that "
            f"{option('coupon_column')} and {option('issued_columns')} name the right columns, "
            "written the same way."
        )


def _at_one_site(table: Table, roles: Roles, missing: set[str], found: ReadingLog) -> Ints:
    """The recruiters within one site's table, without loops."""
    # Ids that are also the coupons of a chain are checked with that chain.
    if "id" in roles and (roles["id"] != roles.get("coupon") or "issued" in roles):
        check_ids(table.columns[roles["id"][0]], found)
    if "recruiter" in roles:
        recruiter = from_ids(table, roles, missing, found)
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
    table: Table, roles: Roles, recruiter: Ints, missing: set[str], found: ReadingLog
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


def check_strays(table: Table, degree: Floats, ties: Ints, found: ReadingLog) -> None:
    """Report a note or a total among the rows, which would pass for a seed without recruits.

    A note fills one cell, and has no degree. A total is the last row, with the sum of the degrees.
    """
    stray = (ties == 0) & np.isnan(degree)
    cells_filled = sum(cells[stray] != "" for cells in table.columns.values())
    stray[stray] = cells_filled == 1
    if len(degree) > _FEWEST_FOR_A_TOTAL and not ties[-1]:
        stray[-1] |= degree[-1] == np.nansum(degree[:-1]) > 0
    advice = "Delete it, or complete it if it is a respondent."
    found.each("stray_row", stray, f"this looks like a note or a total. {advice}")

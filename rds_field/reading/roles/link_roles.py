"""The roles that say who recruited whom: what is used, what is said about it, and what is asked.

``links.py`` gives the readings that fit the contents. One is used. Several are a question. If there
is none, the headings are followed, so that what is wrong can later be reported row by row.
"""

from rds_core.support.options import option
from rds_field.formats.table import Table
from rds_field.reading.cells.numbers import blank
from rds_field.reading.cells.sites import LIKE_SITE, sites_of
from rds_field.reading.headings.meanings import Roles
from rds_field.reading.headings.together import settle
from rds_field.reading.headings.wording import as_options, where, which
from rds_field.reading.problems import ReadingLog
from rds_field.reading.roles.found_roles import FoundRoles
from rds_field.reading.roles.links import LINK_ROLES, find_links, named_columns
from rds_field.support.messages import quoted

_MOST_READINGS_TO_OFFER = 4


def assign_recruitment(
    table: Table, fixed: Roles, usual: Roles, result: FoundRoles, log: ReadingLog
) -> None:
    """Give out the roles of id, recruiter, coupon brought and coupons handed out."""
    named = named_columns(fixed, usual)
    coupons = {role: settle(table, role, named[role]) or [] for role in ("coupon", "issued")}
    readings, reason = find_links(table, fixed, usual, sites_of(table.columns, fixed))
    if len(readings) > 1:
        _ask_which_reading(readings, result)
        return
    if reason:
        log.notes.append(reason)
    link = readings[0] if readings else _as_the_headings_say(table, fixed, named, coupons)
    if not all(link.values()):
        _ask_for_a_missing_column(table, link, fixed, named, result)
    elif "recruiter" not in link and named["recruiter"] and not fixed.get("coupon"):
        log.notes.append(f"{quoted(named['recruiter'][0])} holds no ids, so coupons were used.")
    for role in LINK_ROLES:
        result.roles.pop(role, None)
    result.roles |= link | _beside_the_link(link, named, coupons)


def _as_the_headings_say(table: Table, fixed: Roles, named: Roles, coupons: Roles) -> Roles:
    """The link to use when none fits. A role for which no column was found has an empty list."""
    user_chose_coupons = fixed.get("coupon") and not fixed.get("recruiter")
    if named["recruiter"] and not user_chose_coupons:
        is_empty = not blank(table.columns[named["recruiter"][0]]).any()
        if is_empty and all(coupons.values()):
            return coupons
        return {"id": named["id"][:1], "recruiter": named["recruiter"][:1]}
    if fixed.get("recruiter") == [] and not _names_coupons(named):
        return {}  # a random sample, in which nobody was recruited
    return coupons


def _names_coupons(named: Roles) -> bool:
    return bool(named["coupon"] or named["issued"])


def _beside_the_link(link: Roles, named: Roles, coupons: Roles) -> Roles:
    """What else is read: coupons to check the recruiters against, or ids to go with coupons."""
    if "recruiter" not in link:
        ids = [name for name in named["id"] if name not in link.get("issued", ())]
        return {"id": ids[:1]}
    taken = {*link["id"], *link["recruiter"]}
    return coupons if all(coupons.values()) and taken.isdisjoint(coupons["issued"]) else {}


def _ask_which_reading(readings: list[Roles], result: FoundRoles) -> None:
    for role in LINK_ROLES:
        if names := [name for roles in readings for name in roles.get(role, ())]:
            result.candidates[role] = list(dict.fromkeys(names))
    ways = "; or ".join(map(as_options, readings[:_MOST_READINGS_TO_OFFER]))
    result.ask(
        "recruiter",
        f"Who recruited whom can be read in {len(readings)} ways, which give different trees. "
        f"Say which with {ways}.",
    )


def _ask_for_a_missing_column(
    table: Table, link: Roles, fixed: Roles, named: Roles, result: FoundRoles
) -> None:
    """Ask for the first column that the link lacks. With no sign of any, name all three ways."""
    absent = [role for role, names in link.items() if not names]
    role = absent[0]
    otherwise = "" if role == "id" else f", or the recruiter's id with {option('recruiter_column')}"
    if len(absent) > 1 and not _names_coupons(named):
        role = "recruiter"
        otherwise = (
            f", or coupons with {option('coupon_column')} and {option('issued_columns')}. For "
            f"a random sample without recruiters, give {option('recruiter_column', 'none')}"
        )
    if named[role]:
        result.candidates[role] = named[role]
        question = which(role, named[role])
    else:
        question = where(table, role, otherwise)
    result.ask(role, " ".join([question, *_possible_causes(table, fixed)]))


def _possible_causes(table: Table, fixed: Roles) -> list[str]:
    """What may have hidden a link: ids that start again at each site, or an unreadable column."""
    causes = []
    sites = [name for name in table.columns if LIKE_SITE.search(name.casefold())]
    if sites and "site" not in fixed:
        causes.append(f"If ids or coupons repeat between sites, give {option('site', sites[0])}.")
    return causes + list(table.unreadable.values())[:1]

"""Which columns say who recruited whom: the user's word first, then headings, then contents."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from rds_core.answers.words import pattern
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.identifiers import find_ids, positions_in
from rds_field.reading.cells.sites import at_site
from rds_field.reading.headings.columns import Roles, settle
from rds_field.reading.recruitment.chains import has_second_wave
from rds_field.reading.recruitment.coupons import as_coupons, handed_out
from rds_field.reading.recruitment.recruiters import roots
from rds_field.reading.roles.link_search import Link, LinkSearch
from rds_field.support.messages import listed, quoted

LINK_ROLES = ("id", "recruiter", "coupon", "issued")


def find_links(table: Table, fixed: Roles, usual: Roles, sites: Texts) -> tuple[list[Roles], str]:
    """Each different reading of the recruitment, and why, if the contents had to decide.

    ``fixed`` holds the columns that the user named, and ``usual`` those with known headings.
    """
    named = {role: fixed.get(role, usual.get(role, [])) for role in LINK_ROLES}
    by_coupon = bool(fixed.get("coupon") or fixed.get("issued")) and not fixed.get("recruiter")
    by_id = not by_coupon and fixed.get("recruiter") != []
    reserved = {name for role in fixed if role not in LINK_ROLES for name in fixed[role]}
    reserved |= {name for role in ("degree", "time", "contacts") for name in usual.get(role, ())}
    free = [
        name
        for name in table.columns
        if name not in reserved or any(name in each for each in named.values())
    ]
    search = cache(lambda: LinkSearch(table, free, sites))

    not_ids = [name for name in free if name not in named["id"]]
    links: list[Link] = []
    if by_id and named["recruiter"]:
        links = list(_headed_ids(table, named))
        if not links and "id" not in fixed:
            links = list(search().by_id(None, named["recruiter"]))
        elif len(readings := _different(links, usual)) == 1:
            return [readings[0].roles], ""
    if not links and not fixed.get("recruiter"):
        if coupons := _headed_coupons(table, named, sites):
            roles, complete = coupons
            if not complete and "issued" not in fixed:
                roles["issued"] = search().more_issued(roles["coupon"][0], roles["issued"])
            added = [name for name in roles["issued"] if name not in named["issued"]]
            return [roles], f"Coupons that were brought are also in {listed(added)}." * bool(added)
        # A known heading narrows the search first, and is then trusted with stranger trees.
        for brought in [named["coupon"]] * bool(named["coupon"]) + [None] * ("coupon" not in fixed):
            if fixed.get("issued") != []:
                links += search().by_coupon(brought, fixed.get("issued") or not_ids)
            if not fixed.get("issued"):
                links += search().by_chain(brought)
            if links and brought:
                break
        else:
            if by_id:
                links += search().by_id(fixed.get("id"), None)
    readings = _different(links, usual)
    return [link.roles for link in readings], _reason(readings[0]) if readings else ""


def _headed_ids(table: Table, named: Roles) -> Iterable[Link]:
    """The pairs of an id and a recruiter, by heading, in which most recruiters are found."""
    for pointer in named["recruiter"]:
        cells = table.columns[pointer]
        filled = as_coupons(cells) != ""
        for key in named["id"]:
            recruiter = find_ids(table.columns[key], cells)
            if 2 * (recruiter[filled] != MISSING).sum() > filled.sum() or (
                not filled.any() and (recruiter != MISSING).any()
            ):
                roles = {"id": [key], "recruiter": [pointer]}
                yield Link(roles, recruiter, filled & (recruiter == MISSING))


def _headed_coupons(table: Table, named: Roles, sites: Texts) -> tuple[Roles, bool] | None:
    """The coupons by heading, if any that was brought was handed out; and whether all were."""
    own, issued = (settle(table, role, named[role]) for role in ("coupon", "issued"))
    if not own or not issued:
        return None
    brought = as_coupons(table.columns[own[0]])
    coupons = handed_out([table.columns[name] for name in issued], brought, set())[1]
    known = positions_in(coupons, brought) != MISSING
    # A column headed "coupon" may also count coupons, or say yes and no.
    varied = len(set(at_site(brought, sites))) > min((brought != "").sum() / 4, 10)
    if not known.any() or not varied:
        return None
    return {"coupon": own, "issued": issued}, bool(known.sum() == (brought != "").sum())


def _different(links: list[Link], usual: Roles) -> list[Link]:
    """The best link, then each that contradicts it and cannot be set aside."""

    def hinted(link: Link) -> bool:
        role = "recruiter" if "recruiter" in link.roles else "coupon"
        names = link.roles[role] + link.roles.get("issued", [])
        return any(map(pattern(f"like_{role}").search, names))

    def has_waves(link: Link) -> bool:  # unlike a column that names everybody's seed
        return has_second_wave(link.recruiter)

    def headed_id(link: Link) -> bool:
        same = [
            other for other in links if other.roles.get("recruiter") == link.roles.get("recruiter")
        ]
        keys = [name for other in same for name in other.roles.get("id", ())]
        best = next((name for name in usual.get("id", ()) if name in keys), None)
        return best is None or link.roles["id"][0] in usual["id"]

    def loop_free(link: Link) -> bool:  # unlike a column that names a friend
        return bool((link.recruiter[roots(link.recruiter)] == MISSING).all())

    for preferred in (hinted, loop_free, has_waves, headed_id):
        links = [link for link in links if preferred(link)] or links
    # A link that rests on chance can confirm another, but not contradict one that does not.
    sure = [link for link in links if not link.by_chance]
    links = [
        link for link in links if not link.by_chance or not sure or not _contradicts(link, sure[0])
    ]
    links.sort(
        key=lambda link: (
            -int(((link.recruiter != MISSING) | link.slips).sum()),
            "recruiter" not in link.roles,
            "issued" not in link.roles,
            int(link.slips.sum()),
        )
    )
    different = links[:1]
    for link in links[1:]:
        if all(_contradicts(link, other) for other in different):
            different.append(link)
    return different


def _contradicts(link: Link, other: Link) -> bool:
    """Whether a link has a tie that the other lacks. A part of it read backwards does not count."""
    recruits = np.flatnonzero((link.recruiter != MISSING) & ~other.slips)
    recruiters = link.recruiter[recruits]
    fewer = len(recruits) < 0.9 * (other.recruiter != MISSING).sum()
    backwards = fewer and (other.recruiter[recruiters] == recruits).all()
    return bool((other.recruiter[recruits] != recruiters).any() and not backwards)


def _reason(link: Link) -> str:
    roles = link.roles
    ties = f"{(link.recruiter != MISSING).sum():,} of {len(link.recruiter):,} rows"
    if "recruiter" in roles:
        what = f"{quoted(roles['recruiter'][0])} holds another row's {quoted(roles['id'][0])}"
    elif "issued" in roles:
        what = f"{quoted(roles['coupon'][0])} is in another row's {listed(roles['issued'])}"
    else:
        what = f"{quoted(roles['coupon'][0])} is another row's with one step added"
    return (
        f"Who recruited whom was found from the contents: in {ties}, {what}, and these form trees."
    )

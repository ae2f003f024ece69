"""Where to look for the columns that say who recruited whom, and in what order.

A *link* is one way to read the recruitment. The first of these steps that finds any is the last:

1. A column named or headed as the recruiter, with the column of ids that it points to.
2. Columns named or headed as the coupon brought and the coupons handed out.
3. A column named or headed as the coupon brought, with whatever columns explain it.
4. Any columns at all.

So a file with plain headings is never searched. ``link_choice.py`` chooses among a step's links.
"""

from collections.abc import Iterator
from functools import cached_property

from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.identifiers import find_ids, positions_in
from rds_field.reading.cells.sites import at_site
from rds_field.reading.headings.meanings import Roles
from rds_field.reading.headings.together import settle
from rds_field.reading.recruitment.coupons import as_coupons, handed_out
from rds_field.reading.roles.link_by_coupon import links_by_chain, links_by_coupon, more_issued
from rds_field.reading.roles.link_by_id import links_by_id
from rds_field.reading.roles.link_choice import different_readings
from rds_field.reading.roles.link_index import ValueIndex
from rds_field.reading.roles.link_trees import Link
from rds_field.support.messages import listed, quoted

LINK_ROLES = ("id", "recruiter", "coupon", "issued")
_MOST_REPEATS_PER_COUPON = 4
_ENOUGH_DIFFERENT_COUPONS = 10


def named_columns(fixed: Roles, usual: Roles) -> Roles:
    """For each role of a link, the columns that the user names, or else those with its heading."""
    return {role: fixed.get(role, usual.get(role, [])) for role in LINK_ROLES}


def find_links(table: Table, fixed: Roles, usual: Roles, sites: Texts) -> tuple[list[Roles], str]:
    """Each different reading of the recruitment, and why, if the contents had to decide.

    ``fixed`` holds the columns that the user named, and ``usual`` those with known headings.
    """
    search = _Search(table, fixed, usual, sites)
    links: list[Link] = []
    if search.may_use_ids and search.named["recruiter"]:
        links = list(_links_by_headed_ids(table, search.named))
        if len(readings := different_readings(links, usual)) == 1:
            return [readings[0].roles], ""
        links = links or search.ids_for_the_named_recruiter()
    if not links and not fixed.get("recruiter"):
        if coupons := search.named_coupons():
            return [coupons], _added_columns(coupons["issued"], search.named["issued"])
        links = search.around_the_named_coupon() or search.anywhere()
    readings = different_readings(links, usual)
    return [link.roles for link in readings], _reason(readings[0]) if readings else ""


class _Search:
    """The steps that look at the contents. None of them overrules a role that the user fixed."""

    def __init__(self, table: Table, fixed: Roles, usual: Roles, sites: Texts) -> None:
        self.table = table
        self.fixed = fixed
        self.sites = sites
        self.named = named_columns(fixed, usual)
        reserved = _reserved_for_other_roles(fixed, usual).difference(*self.named.values())
        self.free = [name for name in table.columns if name not in reserved]

    @cached_property
    def index(self) -> ValueIndex:
        """Made only when a step needs it, since it reads every free column."""
        return ValueIndex(self.table, self.free, self.sites)

    @property
    def may_use_ids(self) -> bool:
        """Not if the user turned the recruiter off, or named coupons and no recruiter."""
        if "recruiter" in self.fixed:
            return bool(self.fixed["recruiter"])
        return not (self.fixed.get("coupon") or self.fixed.get("issued"))

    def ids_for_the_named_recruiter(self) -> list[Link]:
        """Step 1, where the recruiters are in no column that is headed as the id."""
        if "id" in self.fixed:
            return []
        return list(links_by_id(self.index, None, self.named["recruiter"]))

    def named_coupons(self) -> Roles | None:
        """Step 2. It fits if any coupon that was brought was handed out.

        If some were not, a column of coupons may have an odd heading, and is looked for.
        """
        own = settle(self.table, "coupon", self.named["coupon"])
        issued = settle(self.table, "issued", self.named["issued"])
        if not own or not issued:
            return None
        brought = as_coupons(self.table.columns[own[0]])
        coupons = handed_out([self.table.columns[name] for name in issued], brought, set())[1]
        explained = (positions_in(coupons, brought) != MISSING).sum()
        if not explained or not _vary_like_coupons(brought, self.sites):
            return None
        if explained != (brought != "").sum() and "issued" not in self.fixed:
            issued = more_issued(self.index, own[0], issued)
        return {"coupon": own, "issued": issued}

    def around_the_named_coupon(self) -> list[Link]:
        """Step 3. The heading narrows the search, and is then trusted with stranger trees."""
        return self._by_coupons(self.named["coupon"]) if self.named["coupon"] else []

    def anywhere(self) -> list[Link]:
        """Step 4, as for a file whose headings are v1, v2 and so on."""
        links = [] if "coupon" in self.fixed else self._by_coupons(None)
        if self.may_use_ids:
            links += links_by_id(self.index, self.fixed.get("id"), None)
        return links

    def _by_coupons(self, brought: list[str] | None) -> list[Link]:
        """Coupons that other rows handed out, and coupons that spell their own chain."""
        issued = self.fixed.get("issued")
        links: list[Link] = []
        if issued != []:
            not_ids = [name for name in self.free if name not in self.named["id"]]
            links += links_by_coupon(self.index, brought, issued or not_ids)
        if not issued:
            links += links_by_chain(self.index, brought)
        return links


def _reserved_for_other_roles(fixed: Roles, usual: Roles) -> set[str]:
    """Columns that are not searched. Degrees, orders and contacts could all pass for recruiters."""
    by_user = {name for role in fixed if role not in LINK_ROLES for name in fixed[role]}
    by_heading = {name for role in ("degree", "time", "contacts") for name in usual.get(role, ())}
    return by_user | by_heading


def _links_by_headed_ids(table: Table, named: Roles) -> Iterator[Link]:
    """The pairs of an id and a recruiter, by heading, in which most recruiters are found.

    With both headings, a majority is enough. The others are reported later, each with its row.
    """
    for recruiter_column in named["recruiter"]:
        cells = table.columns[recruiter_column]
        filled = as_coupons(cells) != ""
        for id_column in named["id"]:
            recruiter = find_ids(table.columns[id_column], cells)
            is_found = recruiter != MISSING
            # Where every cell looks like a seed's mark, such as 0, it may still be somebody's id.
            fits = is_found[filled].mean() > 0.5 if filled.any() else is_found.any()
            if fits:
                roles = {"id": [id_column], "recruiter": [recruiter_column]}
                yield Link(roles, recruiter, slips=filled & ~is_found)


def _vary_like_coupons(brought: Texts, sites: Texts) -> bool:
    """Whether a column headed "coupon" holds coupons, and not their count, or yes and no.

    Those have a handful of values. The limit is low, so that a file with many reused coupons is
    still read, and its faults are reported.
    """
    enough = min((brought != "").sum() / _MOST_REPEATS_PER_COUPON, _ENOUGH_DIFFERENT_COUPONS)
    return bool(len(set(at_site(brought, sites))) > enough)


def _added_columns(issued: list[str], named: list[str]) -> str:
    """The note on columns of coupons that no heading gave."""
    added = [name for name in issued if name not in named]
    return f"Coupons that were brought are also in {listed(added)}." if added else ""


def _reason(link: Link) -> str:
    """The note that lets the user check a link that was found from the contents."""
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

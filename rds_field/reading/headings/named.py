"""The columns that a user names, who need not get capitals, spaces or accents right."""

import re
from collections.abc import Mapping
from fnmatch import fnmatchcase
from functools import cache

from rds_core.support.errors import InputError, one_of
from rds_field.formats.table import Table, Wanted, tidy
from rds_field.reading.headings.meanings import MEANINGS, SEVERAL, Roles, argument_name
from rds_field.reading.headings.together import is_moment
from rds_field.reading.headings.usual import (
    LONGEST_HEADING,
    bare_heading,
    grouped_role,
    last_part,
    usual_role,
)
from rds_field.reading.headings.wording import which
from rds_field.reading.options import Names, Options

_WORDS = re.compile(rf"(?=.{{1,{LONGEST_HEADING}}}$)[\d.,+-]*[^\d.,+-]", re.S)  # and no number
# A pattern such as "coupon*" also fits the respondent's own column, which is none of the series.
_NOT_OF_THE_SERIES = (("issued", "coupon"), ("contacts", "code"), ("contacts", "recruiter_code"))


def _as_list(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _patterns(names: Names) -> list[str]:
    """The single names in an option's value, which may be "a, b" or ["a", "b"]."""
    return [part.strip() for name in _as_list(names) for part in str(name).split(",")]


def _fits(heading: str, wanted: str) -> bool:
    """Whether the user may mean this heading.

    >>> _fits("Net Size", "net_size"), _fits("Coupon 2", "coupon*"), _fits("Coupon 2", "coupon")
    (True, True, False)
    """
    if "*" in wanted:
        return fnmatchcase(tidy(heading).casefold(), wanted.casefold().replace("[", "[[]"))
    return bare_heading(heading) == bare_heading(wanted) != ""


def named_by_user(options: Options) -> dict[str, Names]:
    """The columns that the user named, by role."""
    given = {role: getattr(options, argument_name(role)) for role in MEANINGS}
    if options.contacts_table is not None:  # the option then names a column of that table
        given["contacts"] = "none"
    return {role: names for role, names in given.items() if names}


def wanted(chosen: Mapping[str, Names], *needed: str) -> Wanted:
    """Look for a table with the usual or the chosen names, and a column for each needed role.

    ``formats/`` knows no role. It finds the row of headings, and the sheet, by these two tests.
    """
    patterns = [(role, part) for role, names in chosen.items() for part in _patterns(names)]

    @cache
    def roles(heading: str) -> set[str | None]:
        named = {role for role, part in patterns if _fits(heading, part)}
        return {usual_role(heading) or grouped_role(heading), *named} - {None}

    return Wanted(
        lambda cells: sum(bool(roles(cell)) for cell in cells if _WORDS.match(cell)),
        lambda headings: set(needed) <= set().union(*map(roles, headings)),
    )


def find_columns(table: Table, names: Names) -> list[str]:
    """The columns that a user names. Commas separate names, and * stands for anything."""
    if (joined := ",".join(_patterns(names))) in table.columns:  # see rows/two_places.py
        return [joined]
    found = []
    for name in _as_list(names):
        for part in [name] if name in table.columns else _patterns(str(name)):
            found += _columns_called(table, part)
    return list(dict.fromkeys(found))


def _columns_called(table: Table, name: str) -> list[str]:
    """The exact heading; or else all that fit; or else the only one that ends so, after a group."""
    if name in table.columns:
        return [name]
    if fitting := [heading for heading in table.columns if _fits(heading, name)]:
        return fitting
    bare = bare_heading(name)
    in_group = [heading for heading in table.columns if bare_heading(last_part(heading)) == bare]
    if bare and len(in_group) == 1:
        return in_group
    return [one_of("column", name, table.columns)]  # its error names the columns that there are


def chosen_columns(table: Table, chosen: Mapping[str, Names]) -> Roles:
    """The columns that the user or the format names. A role that is not to be used has none."""
    found = dict(table.roles)
    if chosen.keys() & {"coupon", "issued"} and "recruiter" not in chosen:
        found.pop("recruiter", None)  # the format's recruiter would overrule the user's coupons
    for role, names in chosen.items():
        found[role] = _columns_for(table, role, names)
    for role, own_role in _NOT_OF_THE_SERIES:
        if role in chosen:
            found[role] = _without_own(table, found[role], own_role, found.get(own_role))
    return found


def _columns_for(table: Table, role: str, names: Names) -> list[str]:
    """If several fit where the role takes one, the user is asked which."""
    if _patterns(names) == ["none"]:
        return []
    found = find_columns(table, names)
    date_and_time = role == "time" and is_moment(table, found)
    if len(found) > 1 and role not in SEVERAL and not date_and_time:
        raise InputError(which(role, found))
    return found


def _without_own(
    table: Table, series: list[str], own_role: str, named: list[str] | None
) -> list[str]:
    """The series without the columns named or headed as ``own_role``, unless that leaves none."""
    own = named or [name for name in table.columns if usual_role(name) == own_role]
    return [name for name in series if name not in own] or series

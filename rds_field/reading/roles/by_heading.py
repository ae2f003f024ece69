"""The degree, the codes and the time, by their usual headings.

One column with such a heading is believed here, and ``doubts.py`` may question it later. Of
several, those are set aside whose contents cannot have the role. If two remain, the user is asked.
"""

from statistics import median

from rds_field.formats.table import Table
from rds_field.reading.headings.meanings import Roles
from rds_field.reading.headings.together import series_of, settle
from rds_field.reading.headings.usual import hints_at
from rds_field.reading.headings.wording import where, which
from rds_field.reading.roles.code_shapes import sample_of_codes
from rds_field.reading.roles.found_roles import CODE_ROLES, FoundRoles
from rds_field.reading.rows.two_places import versions_among
from rds_field.support.messages import listed

_LEAST_SHARE_DIFFERENT = 1 / 4


def assign_by_heading(table: Table, fixed: Roles, usual: Roles, result: FoundRoles) -> None:
    """Give out these roles. Only the degree must be there, so its absence is a question."""
    for role in ("degree", "code", "contacts", "time"):
        if role not in fixed and role in usual:
            _choose_among(table, role, usual[role], result)
    if "degree" not in result.roles | result.candidates:
        _ask_for_the_degree(table, result)


def _choose_among(table: Table, role: str, names: list[str], result: FoundRoles) -> None:
    """Give a role to the columns with its usual heading. Of several, to those that can hold it."""
    settled = settle(table, role, names)
    if settled is None:
        fitting = [
            name
            for name in names
            if _can_have_role(table, role, _sample_of_series(table, name, names), result.roles)
        ]
        if fitting:
            settled = settle(table, role, fitting)
    if settled is not None:
        result.roles[role] = settled
    elif role == "degree" and versions_among(table, names):
        result.roles[role] = names[:1]  # doubts.py asks about the other version, with its advice
    else:
        result.doubt(role, names, which(role, names))


def _sample_of_series(table: Table, name: str, names: list[str]) -> list[str]:
    """Values of a column and of its numbered series. By itself, contact10 may be nearly empty."""
    series = [other for other in names if series_of(other) == series_of(name)]
    return [value for other in series for value in sample_of_codes(table.columns[other])]


def _can_have_role(table: Table, role: str, values: list[str], roles: Roles) -> bool:
    """Whether these values are of the kind that the role needs.

    A degree and a time have digits, so a "network" of phone companies is no degree. Codes vary, so
    a "contact" of 0 and 1 lists nobody. Contacts' codes are as long as own codes, so a "contact"
    with the respondent's phone number lists nobody either.
    """
    if role not in CODE_ROLES:
        return any(letter.isdecimal() for value in values for letter in value)
    if not _is_varied(values):
        return False
    if role == "contacts" and "code" in roles:
        own_codes = sample_of_codes(table.columns[roles["code"][0]])
        return _usual_length(values) == _usual_length(own_codes)
    return True


def _is_varied(values: list[str]) -> bool:
    """Whether these are more varied than answers from a list, which repeat all the time.

    The limit is low, because in a small population the same contact is named by several people.
    """
    return len(set(values)) > _LEAST_SHARE_DIFFERENT * len(values)


def _usual_length(values: list[str]) -> float:
    return median(map(len, values)) if values else 0


def _ask_for_the_degree(table: Table, result: FoundRoles) -> None:
    """Offer the columns whose heading or label speaks of people known, but use none unasked."""
    likely = [name for name in table.columns if hints_at(table, name, "like_degree")]
    hint = f" (is it {listed(likely)}?)" if likely else ""
    result.doubt("degree", likely, where(table, "degree", hint))

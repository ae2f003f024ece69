"""The roles that a column can have."""

Roles = dict[str, list[str]]
"""The headings of the columns that have each role, such as ``{"degree": ["net_size"]}``."""

MEANINGS = {
    "id": ("the respondent's id", "id_column"),
    "recruiter": ("the recruiter's id", "recruiter_column"),
    "coupon": ("the coupon that the respondent brought", "coupon_column"),
    "issued": ("the coupons handed out", "issued_columns"),
    "degree": ("the degree (how many people the respondent knows)", "degree_column"),
    "code": ("the respondent's own code", "code_column"),
    "contacts": ("the contacts' codes", "contact_columns"),
    "recruiter_code": ("the recruiter's code, as the recruit gave it", "recruiter_code_column"),
    "outsiders": ("the number of listed contacts who could not take part", "outsiders_column"),
    "time": ("the date, time or order of interview", "time_column"),
    "site": ("the site", "site"),
    "round": ("the round", "round"),
}
"""By role: what a message calls it, and the option that names its columns."""
NEVER_GUESSED = ("outsiders", "site", "round")
"""These change what is estimated, so only the user can name them."""
SEVERAL = ("issued", "contacts")
"""These may have a series of columns."""
OPTIONAL = ("code", "contacts", "time")
"""Without these, a survey still gives a prevalence."""


def argument_name(role: str) -> str:
    """The argument of ``read_survey`` that names a role's columns."""
    return MEANINGS[role][1]


def used_columns(roles: Roles) -> set[str]:
    """The columns that have any role."""
    return {name for names in roles.values() for name in names}

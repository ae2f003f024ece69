"""How columns and their roles are put to the user: as a question, as options, or in a note."""

from rds_core.support.options import option
from rds_field.formats.table import Table
from rds_field.reading.headings.meanings import MEANINGS, OPTIONAL, SEVERAL, Roles, argument_name
from rds_field.reading.headings.together import series_of
from rds_field.support.messages import listed, quoted

_SHORT = {"coupon": "own coupon", "issued": "coupons handed out", "code": "own code"}
_CANDIDATES_NAMED = 8
_COLUMNS_NAMED = 30


def which(role: str, names: list[str]) -> str:
    """The question to ask where several columns could have a role."""
    if role in SEVERAL:  # the first column of each series stands for it
        names = list({series_of(name): name for name in reversed(names)}.values())[::-1]
    meaning, name = MEANINGS[role]
    several = ", where * stands for any letters or digits" if role in SEVERAL else ""
    unused = f", or do without by giving {option(name, 'none')}" if role in OPTIONAL else ""
    candidates = " or ".join(map(quoted, names[:_CANDIDATES_NAMED]))
    return (
        f"{meaning.capitalize()} could be in {candidates}. Say which "
        f"with {option(name)}{several}{unused}."
    )


def where(table: Table, role: str, otherwise: str = "") -> str:
    """The question to ask where no column has a role."""
    meaning, name = MEANINGS[role]
    return (
        f"No column was recognised as {meaning}. Name it with {option(name)}{otherwise}. The "
        f"columns are {listed(list(table.columns), _COLUMNS_NAMED)}."
    )


def as_options(roles: Roles) -> str:
    """The options that name these columns. Commas join names, unless a name has one itself."""
    options = []
    for role, names in roles.items():
        values = names if "," in "".join(names) else [",".join(names)]
        options += [option(argument_name(role), value) for value in values]
    return " ".join(options)


def describe(roles: Roles) -> str:
    """The mapping in one line.

    >>> describe({"degree": ["net"], "issued": ["c1", "c2", "c3"]})
    'degree = "net"; coupons handed out = "c1" to "c3" (3 columns)'
    """
    parts = []
    for role, names in roles.items():
        shown = " and ".join(map(quoted, names))
        if len(names) > 2:
            shown = f"{quoted(names[0])} to {quoted(names[-1])} ({len(names)} columns)"
        parts.append(f"{_SHORT.get(role, role.replace('_', ' '))} = {shown}")
    return "; ".join(parts)

"""Which column is which: the usual names, and the user's own word."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from difflib import SequenceMatcher
from fnmatch import fnmatchcase
from functools import cache

import numpy as np

from rds_core.answers.meaning import without_number, word_of
from rds_core.answers.words import pattern
from rds_core.support.errors import InputError, one_of
from rds_core.support.options import option
from rds_field.formats.table import Table, Wanted, tidy
from rds_field.reading.cells.numbers import blank
from rds_field.reading.options import Names, Options
from rds_field.support.messages import FieldNote, listed, quoted

Roles = dict[str, list[str]]

_WORDS = re.compile(r"(?=.{1,200}$)[\d.,+-]*[^\d.,+-]", re.S)  # short, and no number
_GROUP = re.compile(r"[/:.-](?=\D)")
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
NEVER_GUESSED = ("outsiders", "site", "round")
_BY_HEADING = [role for role in MEANINGS if role not in NEVER_GUESSED]
_SHORT = {"coupon": "own coupon", "issued": "coupons handed out", "code": "own code"}
SEVERAL = ("issued", "contacts")
_OPTIONAL = ("code", "contacts", "time")


def bare_heading(heading: str) -> str:
    """A heading in lower case, without spaces, punctuation and accents."""
    text = unicodedata.normalize("NFKD", re.sub(r" \[column \d+\]$", "", tidy(heading)))
    return "".join(filter(str.isalnum, text.casefold()))


def usual_role(heading: str) -> str | None:
    """The role that this heading usually has."""
    key = bare_heading(heading)
    return next((role for role in _BY_HEADING if pattern(role).fullmatch(key)), None)


def last_part(heading: str) -> str:
    """A heading without the names of its groups."""
    return _GROUP.split(heading)[-1]


def is_headed(table: Table, name: str, kind: str) -> bool:
    """Whether a column's whole heading or its label is one of a list in ``words.toml``."""
    texts = name, table.titles.get(name) or ""
    return any(pattern(kind).fullmatch(bare_heading(text[:200])) for text in texts)


def hints_at(table: Table, name: str, kind: str) -> bool:
    """Whether a column's heading or its label holds a word of a list in ``words.toml``."""
    return any(map(pattern(kind).search, (name, table.titles.get(name) or "")))


def grouped_role(heading: str) -> str | None:
    """The role of a heading that starts with its group or its number: rds/coupon_1, Q5. Degree."""
    *groups, last = _GROUP.split(heading)
    path = "".join(groups).casefold()
    if (bare := bare_heading(without_number(heading))) != bare_heading(heading) and usual_role(
        bare
    ):
        return None if pattern("vague").fullmatch(bare) else usual_role(bare)
    if (
        not groups
        or pattern("vague").fullmatch(bare_heading(last))
        or (bare_heading(last) == "id" and "rds" not in path)
    ):
        return None
    if bare_heading(last) == "degree" and not re.search("net|rds|social", path):
        return None  # it may be a degree of education
    return usual_role(last)


def _patterns(names: Names) -> list[str]:
    names = [names] if isinstance(names, str) else names
    return [part.strip() for name in names for part in str(name).split(",")]


def _fits(heading: str, wanted: str) -> bool:
    if "*" in wanted:
        return fnmatchcase(tidy(heading).casefold(), wanted.casefold().replace("[", "[[]"))
    return bare_heading(heading) == bare_heading(wanted) != ""


def named_by_user(options: Options) -> dict[str, Names]:
    """The columns that the user named, by role."""
    given = {role: getattr(options, argument_name(role)) for role in MEANINGS}
    if options.contacts_table is not None:
        given["contacts"] = "none"
    return {role: names for role, names in given.items() if names}


def wanted(chosen: Mapping[str, Names], *needed: str) -> Wanted:
    """Look for a table with the usual or the chosen names, and a column for each needed role."""

    @cache
    def roles(heading: str) -> set[str | None]:
        named = {r for r in chosen if any(_fits(heading, p) for p in _patterns(chosen[r]))}
        return {usual_role(heading) or grouped_role(heading), *named} - {None}

    return Wanted(
        lambda cells: sum(bool(roles(cell)) for cell in cells if _WORDS.match(cell)),
        lambda headings: set(needed) <= set().union(*map(roles, headings)),
    )


def find_columns(table: Table, names: Names) -> list[str]:
    """The columns that a user names. Commas separate names, and * stands for anything."""
    if (joined := ",".join(_patterns(names))) in table.columns:  # see two_places.py
        return [joined]
    found = []
    for name in [names] if isinstance(names, str) else names:
        for part in [name] if name in table.columns else _patterns(str(name)):
            fitting = [c for c in table.columns if _fits(c, part)]
            in_group = [
                c for c in table.columns if bare_heading(last_part(c)) == bare_heading(part) != ""
            ]
            fitting = fitting or in_group[: len(in_group) == 1]
            exact = [part] if part in table.columns else []
            found += exact or fitting or [one_of("column", part, table.columns)]
    return list(dict.fromkeys(found))


def headed(table: Table, taken: Collection[str] = ()) -> Roles:
    """The columns whose headings suggest each role. Those within a group come second."""
    plain: Roles = {}
    grouped: Roles = {}
    for name in (name for name in table.columns if name not in taken):
        role = usual_role(name) or grouped_role(name)
        if role and not (role in _OPTIONAL and _holds_yes_and_no(table, name)):
            (plain if usual_role(name) else grouped).setdefault(role, []).append(name)
    # KoboToolbox numbers the submissions in "_id", which is no id of the study's own.
    ids = plain.get("id", []) + grouped.get("id", [])
    own_ids = sorted(ids, key=lambda name: (name.startswith("_"), bare_heading(name) == "recordid"))
    return grouped | plain | ({"id": own_ids} if ids else {})


def _holds_yes_and_no(table: Table, name: str) -> bool:
    """A column "contact" that holds yes and no asks "May we contact you?", and lists nobody."""
    labels = table.labels.get(name, {})
    answers = {labels.get(cell, cell) for cell in blank(table.columns[name][:200])} - {""}
    in_words = any(not answer.isdecimal() for answer in answers)
    return in_words and all(map(word_of, answers))


def chosen_columns(table: Table, chosen: Mapping[str, Names]) -> Roles:
    """The columns that the user or the format names. A role that is not to be used has none."""
    found = dict(table.roles)
    if chosen.keys() & {"coupon", "issued"} and "recruiter" not in chosen:
        found.pop("recruiter", None)
    for role, names in chosen.items():
        found[role] = [] if _patterns(names) == ["none"] else find_columns(table, names)
        date_and_time = role == "time" and is_moment(table, found[role])
        if len(found[role]) > 1 and role not in SEVERAL and not date_and_time:
            raise InputError(which(role, found[role]))
    # A pattern such as "coupon*" also fits the respondent's own column, which is none of a series.
    for role, own in (("issued", "coupon"), ("contacts", "code"), ("contacts", "recruiter_code")):
        if role in chosen:
            mine = found.get(own) or [name for name in table.columns if usual_role(name) == own]
            found[role] = [name for name in found[role] if name not in mine] or found[role]
    return found


def settle(table: Table, role: str, names: list[str]) -> list[str] | None:
    """Which of the columns with a role's usual headings to use; None if that is in doubt."""
    if role in SEVERAL:
        return names if len(set(map(series_of, names))) < 2 else None
    if all(np.array_equal(table.columns[name], table.columns[names[0]]) for name in names[1:]):
        return names[:1]
    return names if role == "time" and is_moment(table, names) else None


def series_of(heading: str) -> str:
    return re.sub(r"\d+", "#", bare_heading(heading))


def is_clock(cells: Sequence[str]) -> bool:
    """Whether a column holds times of day."""
    return all(re.match(r"\d\d?:\d\d|\D*$", cell) for cell in set(cells))


def is_moment(table: Table, names: list[str]) -> bool:
    """Whether these are a date and a time of day, which go together."""
    return sorted(is_clock(table.columns[name].tolist()) for name in names) == [False, True]


def which(role: str, names: list[str]) -> str:
    """The question to ask where several columns could have a role."""
    if role in SEVERAL:
        names = list({series_of(name): name for name in reversed(names)}.values())[::-1]
    meaning, name = MEANINGS[role]
    several = ", where * stands for any letters or digits" if role in SEVERAL else ""
    unused = f", or do without by giving {option(name, 'none')}" if role in _OPTIONAL else ""
    return (
        f"{meaning.capitalize()} could be in {' or '.join(map(quoted, names[:8]))}. Say which "
        f"with {option(name)}{several}{unused}."
    )


def where(table: Table, role: str, otherwise: str = "") -> str:
    """The question to ask where no column has a role."""
    meaning, name = MEANINGS[role]
    return (
        f"No column was recognised as {meaning}. Name it with {option(name)}{otherwise}. The "
        f"columns are {listed(list(table.columns), 30)}."
    )


def used_columns(roles: Roles) -> set[str]:
    """The columns that have any role."""
    return {name for names in roles.values() for name in names}


def near_misses(table: Table, roles: Roles) -> list[str]:
    """Warnings about unused columns that look like one more of a numbered series."""
    used = used_columns(roles)
    stems = {name: series_of(name) for name in table.columns}
    warnings = []
    for role in roles.keys() & SEVERAL:
        stem = stems[roles[role][0]]
        alike = [
            quoted(name)
            for name, other in stems.items()
            if name not in used
            and "#" in other
            and abs(len(other) - len(stem)) <= 1
            and SequenceMatcher(None, stem, other).ratio() >= 0.8
        ]
        if alike:
            warnings.append(FieldNote(f"unread_{role}", columns=", ".join(alike[:5])))
    return sorted(warnings)


def as_options(roles: Roles) -> str:
    """The options that name these columns."""
    values = {
        r: names if "," in "".join(names) else [",".join(names)] for r, names in roles.items()
    }
    return " ".join(option(argument_name(r), value) for r in values for value in values[r])


def argument_name(role: str) -> str:
    """The argument of ``read_survey`` that names a role's columns."""
    return MEANINGS[role][1]


def describe(roles: Roles) -> str:
    """The mapping in one line."""
    parts = []
    for role, names in roles.items():
        shown = " and ".join(map(quoted, names))
        if len(names) > 2:
            shown = f"{quoted(names[0])} to {quoted(names[-1])} ({len(names)} columns)"
        parts.append(f"{_SHORT.get(role, role.replace('_', ' '))} = {shown}")
    return "; ".join(parts)

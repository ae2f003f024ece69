"""The role that a heading suggests. The words, in all languages, are in ``words.toml``."""

import re
import unicodedata
from collections.abc import Collection

from rds_core.answers.meaning import without_number, word_of, wordings
from rds_core.answers.words import pattern
from rds_field.formats.table import Table, tidy
from rds_field.reading.cells.numbers import blank
from rds_field.reading.headings.meanings import MEANINGS, NEVER_GUESSED, OPTIONAL, Roles

_GROUP = re.compile(r"[/:.-](?=\D)")  # what forms put between a group and its question
_BY_HEADING = [role for role in MEANINGS if role not in NEVER_GUESSED]
_ABOUT_NETWORKS = re.compile("net|rds|social")
LONGEST_HEADING = 200  # letters. No usual name is nearly so long
_ENOUGH_ROWS = 200  # to show what kind of answers a column holds


def bare_heading(heading: str) -> str:
    """A heading in lower case, without spaces, punctuation and accents.

    >>> bare_heading("Número de cupón (1)")
    'numerodecupon1'
    """
    text = unicodedata.normalize("NFKD", re.sub(r" \[column \d+\]$", "", tidy(heading)))
    return "".join(filter(str.isalnum, text.casefold()))


def usual_role(heading: str) -> str | None:
    """The role that this heading usually has."""
    key = bare_heading(heading)
    return next((role for role in _BY_HEADING if pattern(role).fullmatch(key)), None)


def last_part(heading: str) -> str:
    """A heading without the names of its groups: "degree" for "network/degree"."""
    return _GROUP.split(heading)[-1]


def is_headed(table: Table, name: str, kind: str) -> bool:
    """Whether a column's whole heading or its label is one of a list in ``words.toml``."""
    texts = name, table.titles.get(name) or ""
    return any(pattern(kind).fullmatch(bare_heading(text[:LONGEST_HEADING])) for text in texts)


def hints_at(table: Table, name: str, kind: str) -> bool:
    """Whether a column's heading or its label holds a word of a list in ``words.toml``."""
    return any(map(pattern(kind).search, (name, table.titles.get(name) or "")))


def grouped_role(heading: str) -> str | None:
    """The role of a heading that starts with its group or its number.

    >>> grouped_role("rds/coupon_1"), grouped_role("Q5. Degree"), grouped_role("education/degree")
    ('issued', 'degree', None)
    """
    unnumbered = bare_heading(without_number(heading))
    if unnumbered != bare_heading(heading) and (role := usual_role(unnumbered)):
        return None if pattern("vague").fullmatch(unnumbered) else role
    *groups, last = _GROUP.split(heading)
    if groups and _keeps_its_meaning(bare_heading(last), "".join(groups).casefold()):
        return usual_role(last)
    return None


def _keeps_its_meaning(name: str, groups: str) -> bool:
    """A group may make a short name another thing's: household/id, or education/degree."""
    if pattern("vague").fullmatch(name):
        return False
    if name == "id":
        return "rds" in groups
    return name != "degree" or bool(_ABOUT_NETWORKS.search(groups))


def headed(table: Table, taken: Collection[str] = ()) -> Roles:
    """The columns whose headings suggest each role, other than those ``taken``.

    Those within a group count only if no plain heading has the role. All ids count, best first.
    """
    plain: Roles = {}
    grouped: Roles = {}
    for name in table.columns:
        if name not in taken and (role := _suggested_role(table, name)):
            (plain if usual_role(name) else grouped).setdefault(role, []).append(name)
    roles = grouped | plain
    if "id" in roles:
        roles["id"] = sorted(plain.get("id", []) + grouped.get("id", []), key=_made_by_software)
    return roles


def _suggested_role(table: Table, name: str) -> str | None:
    role = usual_role(name) or grouped_role(name) or _degree_among_more_words(name)
    return None if role in OPTIONAL and _holds_yes_and_no(table, name) else role


def _degree_among_more_words(heading: str) -> str | None:
    """The degree's heading with a period or a second language. Contents show the other roles.

    >>> [_degree_among_more_words(f"Network size ({x})") for x in ("last month", "on Facebook")]
    ['degree', None]
    """
    if " " not in heading or pattern("not_degree").search(heading):
        return None
    parts = wordings(heading)
    plain = [part for part in parts if not pattern("vague").fullmatch(bare_heading(part))]
    remarks = [part for part in parts if not pattern("like_degree").search(part)]
    remarks += re.findall(r"[(\[](.*?)[)\]]", heading.casefold())  # as in "(Facebook network)"
    says_no_more = all(map(pattern("period").fullmatch, remarks))
    return "degree" if says_no_more and "degree" in map(usual_role, plain) else None


def _made_by_software(heading: str) -> tuple[bool, bool]:
    """Sorts KoboToolbox's "_id" last and REDCap's "record_id" before it: they number the forms."""
    return heading.startswith("_"), bare_heading(heading) == "recordid"


def _holds_yes_and_no(table: Table, name: str) -> bool:
    """A column "contact" that holds yes and no asks "May we contact you?", and lists nobody."""
    labels = table.labels.get(name, {})
    answers = {labels.get(cell, cell) for cell in blank(table.columns[name][:_ENOUGH_ROWS])} - {""}
    in_words = any(not answer.isdecimal() for answer in answers)
    return in_words and all(map(word_of, answers))

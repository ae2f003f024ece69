"""The role of each column, or the question that has to be answered first.

A role is given by the first of these that applies: the user's word; a usual heading, unless the
rest of the file speaks against it (``rival_columns.py``); the contents alone.
"""

import re
from dataclasses import dataclass, field, replace
from statistics import median
from typing import NamedTuple

from rds_core.answers.words import pattern
from rds_core.support.arrays import Ints
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Table
from rds_field.reading.cells.identifiers import loose
from rds_field.reading.cells.numbers import blank
from rds_field.reading.cells.sites import LIKE_SITE, sites_of
from rds_field.reading.headings import columns
from rds_field.reading.headings.columns import MEANINGS, Roles, as_options, settle, where, which
from rds_field.reading.options import Options
from rds_field.reading.problems import ReadingLog
from rds_field.reading.roles.code_search import find_codes, sample_of_codes
from rds_field.reading.roles.links import LINK_ROLES, find_links
from rds_field.reading.roles.rival_columns import Evidence, doubt_about, time_among
from rds_field.reading.rows.two_places import versions_among
from rds_field.support.messages import FieldNote, listed, quoted

_BEYOND_CHANCE = 0.2  # of a column's different values, if they are the right recruiter's code
CODE_ROLES = ("code", "contacts")
_CAN_WAIT = (*CODE_ROLES, "time")  # a prevalence needs none of these
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d")


class Question(NamedTuple):
    """What to ask about a role. If it can wait, it stops only the results that need that role."""

    role: str
    text: str
    can_wait: bool = False


@dataclass
class FoundRoles:
    """The columns by role, those to choose among where a role is in doubt, and what to ask."""

    roles: Roles = field(default_factory=dict)
    candidates: Roles = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)

    def ask(self, role: str, text: str) -> None:
        """Ask something without which the file cannot be read."""
        self.questions.append(Question(role, text))

    def doubt(self, role: str, candidates: list[str], text: str) -> None:
        """Leave a role open, and ask which of these columns has it."""
        self.roles.pop(role, None)
        self.candidates[role] = candidates
        self.questions.append(Question(role, text, can_wait=role in _CAN_WAIT))

    def is_in_doubt(self, *roles: str) -> bool:
        """Whether there is a question about any of these."""
        return any(question.role in roles for question in self.questions)

    @property
    def is_stopped(self) -> bool:
        """Whether a question must be answered before anything more can be found."""
        return not all(question.can_wait for question in self.questions)


def find_roles(table: Table, options: Options, found: ReadingLog) -> FoundRoles:
    """Raises only for a column that the user names and the table does not have."""
    chosen = columns.named_by_user(options)
    fixed = columns.chosen_columns(table, chosen)
    usual = columns.headed(table, {name for names in fixed.values() for name in names})
    result = FoundRoles({role: names for role, names in fixed.items() if names})
    # Ids and coupons can be compared only by their labels, if they have any.
    table = replace(
        table, columns=dict(table.columns), labels=dict(table.labels), left_out=dict(table.left_out)
    )
    table.use_labels(list(table.labels))

    _recruitment(table, fixed, usual, result, found)
    for role in ("degree", "code", "contacts", "time"):
        if role not in fixed and role in usual:
            _by_heading(table, role, usual[role], result)
    if "degree" not in result.roles | result.candidates:
        _ask_for_the_degree(table, result)
    result.roles = {role: names for role, names in result.roles.items() if names}
    if not result.is_stopped:
        _weigh_rivals(table, fixed, result, found)
    if not result.is_stopped:
        _by_contents(Evidence(table, result.roles), fixed, options, result, found)
    result.roles = {role: result.roles[role] for role in MEANINGS if result.roles.get(role)}
    found.warnings += columns.near_misses(table, result.roles)
    return result


def _by_heading(table: Table, role: str, names: list[str], result: FoundRoles) -> None:
    """Give a role to the columns with its usual heading. Of several, to those that can hold it."""
    settled = settle(table, role, names)
    if settled is None and (fitting := _with_fitting_contents(table, role, names, result.roles)):
        settled = settle(table, role, fitting)
    if settled is not None:
        result.roles[role] = settled
    elif role == "degree" and versions_among(table, names):
        result.roles[role] = names[:1]  # its other version is a rival, with advice of its own
    else:
        result.doubt(role, names, which(role, names))


def _with_fitting_contents(table: Table, role: str, names: list[str], roles: Roles) -> list[str]:
    """A "network" of phone companies is no degree, and a "contact" of 0 and 1 lists no codes."""
    fitting = []
    for name in names:
        series = [other for other in names if columns.series_of(other) == columns.series_of(name)]
        values = [code for other in series for code in sample_of_codes(table.columns[other])]
        if role == "contacts" and "code" in roles:
            own = sample_of_codes(table.columns[roles["code"][0]])
            fits = _is_varied(values) and _usual_length(values) == _usual_length(own)
        elif role in CODE_ROLES:
            fits = _is_varied(values)
        else:
            fits = any(letter.isdecimal() for value in values for letter in value)
        if fits:
            fitting.append(name)
    return fitting


def _is_varied(values: list[str]) -> bool:
    """Most codes differ. Answers from a list repeat."""
    return len(set(values)) > len(values) / 4


def _usual_length(values: list[str]) -> float:
    return median(map(len, values)) if values else 0


def _ask_for_the_degree(table: Table, result: FoundRoles) -> None:
    likely = [name for name in table.columns if columns.hints_at(table, name, "like_degree")]
    hint = f" (is it {listed(likely)}?)" if likely else ""
    result.doubt("degree", likely, where(table, "degree", hint))


def _weigh_rivals(table: Table, fixed: Roles, result: FoundRoles, found: ReadingLog) -> None:
    """Ask about each role that a heading gave, and that the rest of the file speaks against."""
    evidence = Evidence(table, dict(result.roles), found.notes)
    for role in ("id", "recruiter", "degree", "time", "code"):
        if role in result.roles and role not in fixed and (doubt := doubt_about(role, evidence)):
            result.doubt(role, doubt.candidates(table), doubt.question)
        if result.is_stopped:
            return


def _recruitment(
    table: Table, fixed: Roles, usual: Roles, result: FoundRoles, found: ReadingLog
) -> None:
    named = {role: fixed.get(role, usual.get(role, [])) for role in LINK_ROLES}
    coupons = {role: settle(table, role, named[role]) or [] for role in ("coupon", "issued")}
    readings, reason = find_links(table, fixed, usual, sites_of(table.columns, fixed))
    if len(readings) > 1:
        for role in LINK_ROLES:
            if names := [name for roles in readings for name in roles.get(role, ())]:
                result.candidates[role] = list(dict.fromkeys(names))
        ways = "; or ".join(map(as_options, readings[:4]))
        result.ask(
            "recruiter",
            f"Who recruited whom can be read in {len(readings)} ways, which give different trees. "
            f"Say which with {ways}.",
        )
        return
    if readings:
        link = readings[0]
        if reason:
            found.notes.append(reason)
    # Nothing fits, so the headings are followed, and what is wrong is then reported by row.
    elif named["recruiter"] and (fixed.get("recruiter") or not fixed.get("coupon")):
        empty = not blank(table.columns[named["recruiter"][0]]).any()
        link = (
            coupons
            if empty and all(coupons.values())
            else {role: named[role][:1] for role in ("id", "recruiter")}
        )
    elif fixed.get("recruiter") == [] and not named["coupon"] + named["issued"]:
        link = {}  # nobody was recruited
    else:
        link = coupons
    if absent := [role for role, names in link.items() if not names]:
        role, otherwise = absent[0], f", or the recruiter's id with {option('recruiter_column')}"
        if len(absent) > 1 and not named["coupon"] + named["issued"]:
            role = "recruiter"
            otherwise = (
                f", or coupons with {option('coupon_column')} and {option('issued_columns')}. For "
                f"a random sample without recruiters, give {option('recruiter_column', 'none')}"
            )
        if named[role]:
            result.candidates[role] = named[role]
        question = (
            which(role, named[role])
            if named[role]
            else where(table, role, "" if role == "id" else otherwise)
        )
        sites = [name for name in table.columns if LIKE_SITE.search(name.casefold())]
        if sites and "site" not in fixed:
            question += f" If ids or coupons repeat between sites, give {option('site', sites[0])}."
        result.ask(role, " ".join([question, *list(table.unreadable.values())[:1]]))
    for role in LINK_ROLES:
        result.roles.pop(role, None)
    result.roles |= link
    if "recruiter" in link:
        taken = {*link["id"], *link["recruiter"]}
        if all(coupons.values()) and taken.isdisjoint(coupons["issued"]):
            result.roles |= coupons  # to check the recruiters against
    else:
        result.roles["id"] = [name for name in named["id"] if name not in link.get("issued", ())][
            :1
        ]
        if named["recruiter"] and not absent and not fixed.get("coupon"):
            found.notes.append(
                f"{quoted(named['recruiter'][0])} holds no ids, so coupons were used."
            )


def _by_contents(
    evidence: Evidence, fixed: Roles, options: Options, result: FoundRoles, found: ReadingLog
) -> None:
    """The codes and the time, where no heading gives them. The trees help to tell."""
    table, roles = evidence.table, result.roles
    used = columns.used_columns(roles)
    # The recruitment has had its choice of columns, so none of these says who recruited whom.
    usual = {} if "recruiter_code" in fixed else columns.headed(table, used)
    headed = usual.get("recruiter_code", [])
    free = [name for name in table.columns if name not in used and name not in headed]
    known: Roles = {role: roles[role] for role in ("code", "contacts") if role in roles}
    lacks_a_time = "time" not in fixed | roles and not result.is_in_doubt("time")
    if lacks_a_time and (time := _time_by_contents(evidence, free)):
        roles["time"] = [time]
    if result.is_in_doubt(*CODE_ROLES):
        return
    if free and len(known) < 2 and [] not in (fixed.get("code"), fixed.get("contacts")):
        degree = evidence.numbers(roles["degree"][0])
        proposal = find_codes(table, free, known, evidence.recruiter, degree)
        if proposal and proposal.sure:
            roles |= proposal.roles
            found.notes.append(
                f"The codes were found from the contents: {listed(roles['contacts'])} hold values "
                f"shaped like those of {quoted(roles['code'][0])}, which recur between respondents."
            )
        elif proposal:
            family = proposal.roles["code"] + proposal.roles["contacts"]
            result.candidates |= {
                role: family for role in ("code", "contacts") if role not in known
            }
            note = FieldNote("unclear_codes", columns=listed(family, 8))
            if options.hash_size:
                result.ask("code", note)
            else:
                found.warnings.append(note)
    _pair_codes(table, fixed, options, result, found)
    for name in headed:
        if "code" in roles and _holds_recruiters_codes(table, name, roles, evidence.recruiter):
            roles.setdefault("recruiter_code", [name])


def _time_by_contents(evidence: Evidence, free: list[str]) -> str | None:
    """The time at which each form was opened, or another time that fits the recruitment.

    Forms are also typed in later from paper, so even the first is used only if it fits.
    """
    table = evidence.table
    stamps = [name for name in free if _TIMESTAMP.match(table.columns[name][0])]
    has_recruits = (evidence.recruiter != MISSING).any()
    for name in filter(pattern("opened").fullmatch, stamps):
        if has_recruits and evidence.times([name])[1] == 0:
            return name
    return time_among(evidence, [x for x in free if columns.hints_at(table, x, "like_time")])


def _holds_recruiters_codes(table: Table, name: str, roles: Roles, recruiter: Ints) -> bool:
    """A column headed "recruiter code" may also hold ids, coupons or the numbers of the staff."""
    cells = loose(blank(table.columns[name]))

    def agreeing(role: str) -> int:
        theirs = loose(table.columns[roles[role][0]])[recruiter]
        return len(set(cells[(cells == theirs) & (recruiter != MISSING)]) - {""})

    ids = agreeing("id") if roles.get("id") else 0
    return not cells.any() or agreeing("code") > max(ids, _BEYOND_CHANCE * len(set(cells)))


def _pair_codes(
    table: Table, fixed: Roles, options: Options, result: FoundRoles, found: ReadingLog
) -> None:
    """Own codes and contacts are of use only together."""
    roles = result.roles
    if options.contacts_table is not None:
        if "code" not in roles:
            result.ask("code", where(table, "code"))
    elif ("code" in roles) != ("contacts" in roles):
        present, absent = ("code", "contacts") if "code" in roles else ("contacts", "code")
        if absent not in fixed and (present in fixed or options.hash_size):
            otherwise = f" or {option('contacts_table')}" if absent == "contacts" else ""
            result.ask(absent, where(table, absent, otherwise))
        elif (name := roles.pop(present)[0]) not in roles.get("id", ()):
            found.notes.append(
                f"{quoted(name)} was not used, as matching needs both own codes and contacts' "
                f"codes ({option('code_column')} and {option('contact_columns')})."
            )

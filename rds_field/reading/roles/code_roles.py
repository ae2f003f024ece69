"""The roles that have to do with codes: what is used, what is said about it, and what is asked.

Only an estimate of size needs codes. A user who gives a hash size wants one, so a doubt about the
codes is then a question. For anybody else it is a warning or a note, and the codes are not used.
"""

from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Table
from rds_field.reading.cells.identifiers import loose
from rds_field.reading.cells.numbers import blank
from rds_field.reading.headings.meanings import Roles
from rds_field.reading.headings.wording import where
from rds_field.reading.options import Options
from rds_field.reading.problems import ReadingLog
from rds_field.reading.roles.code_search import find_codes
from rds_field.reading.roles.evidence import Evidence
from rds_field.reading.roles.found_roles import CODE_ROLES, FoundRoles
from rds_field.support.messages import FieldNote, listed, quoted

_LEAST_SHARE_AGREEING = 0.2


def search_for_codes(
    evidence: Evidence,
    free: list[str],
    fixed: Roles,
    options: Options,
    result: FoundRoles,
    log: ReadingLog,
) -> None:
    """Look among the free columns for own codes, contacts or both, if no heading gave them."""
    known = {role: result.roles[role] for role in CODE_ROLES if role in result.roles}
    is_turned_off = [] in (fixed.get("code"), fixed.get("contacts"))
    if not free or len(known) == len(CODE_ROLES) or is_turned_off:
        return
    degree = evidence.numbers(result.roles["degree"][0])
    proposal = find_codes(evidence.table, free, known, evidence.recruiter, degree)
    if proposal is None:
        return
    if proposal.sure:
        result.roles |= proposal.roles
        log.notes.append(
            f"The codes were found from the contents: {listed(proposal.roles['contacts'])} hold "
            f"values shaped like those of {quoted(proposal.roles['code'][0])}, which recur between "
            "respondents."
        )
    else:
        _report_unclear_codes(proposal.roles, known, options, result, log)


def _report_unclear_codes(
    proposed: Roles, known: Roles, options: Options, result: FoundRoles, log: ReadingLog
) -> None:
    """Name the columns that look like codes, and leave their roles to the user."""
    family = proposed["code"] + proposed["contacts"]
    result.candidates |= {role: family for role in CODE_ROLES if role not in known}
    note = FieldNote("unclear_codes", columns=listed(family, 8))
    if options.hash_size:
        result.ask("code", note)
    else:
        log.warnings.append(note)


def pair_codes(
    table: Table, fixed: Roles, options: Options, result: FoundRoles, log: ReadingLog
) -> None:
    """Own codes and contacts are of use only together. Ask for the other, or do without both."""
    has_code = "code" in result.roles
    if options.contacts_table is not None:
        if not has_code:
            result.ask("code", where(table, "code"))
        return
    if has_code == ("contacts" in result.roles):
        return
    present, absent = ("code", "contacts") if has_code else ("contacts", "code")
    wants_codes = present in fixed or options.hash_size
    if wants_codes and absent not in fixed:
        otherwise = f" or {option('contacts_table')}" if has_code else ""
        result.ask(absent, where(table, absent, otherwise))
        return
    name = result.roles.pop(present)[0]
    if name not in result.roles.get("id", ()):
        log.notes.append(
            f"{quoted(name)} was not used, as matching needs both own codes and contacts' "
            f"codes ({option('code_column')} and {option('contact_columns')})."
        )


def assign_recruiters_code(evidence: Evidence, names: list[str], result: FoundRoles) -> None:
    """Use the first of these columns, all headed like "recruiter code", that holds such codes."""
    if "code" not in result.roles:
        return
    for name in names:
        if _holds_recruiters_codes(evidence, name, result.roles):
            result.roles.setdefault("recruiter_code", [name])


def _holds_recruiters_codes(evidence: Evidence, name: str, roles: Roles) -> bool:
    """Whether a column holds the code of each row's recruiter, or is still empty.

    Under this heading, files also keep ids, coupons or the numbers of the staff. Those equal the
    recruiter's code only by accident. The limit, a fifth of the different values, is far below
    "all", because the column is there to measure how often a code is given wrongly.
    """
    table, recruiter = evidence.table, evidence.recruiter
    cells = loose(blank(table.columns[name]))

    def agreeing_with(role: str) -> int:
        of_recruiter = loose(table.columns[roles[role][0]])[recruiter]
        return len(set(cells[(cells == of_recruiter) & (recruiter != MISSING)]) - {""})

    if not cells.any():
        return True
    as_ids = agreeing_with("id") if roles.get("id") else 0
    return agreeing_with("code") > max(as_ids, _LEAST_SHARE_AGREEING * len(set(cells)))

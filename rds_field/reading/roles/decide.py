"""The role of each column, or the question that has to be answered first.

A role is given by the first of these that applies:

1. The user's word, or the format's. Such roles are called ``fixed``, and are never doubted. A role
   that the user turned off, with "none", is fixed with an empty list of columns.
2. A ``usual`` heading, unless the rest of the file speaks against it.
3. The contents. The time also needs a hint in its heading, as an upload's date would fit as well.

The recruitment is settled first, because its trees are the evidence for the other roles. The degree
is never taken from the contents alone: an age or any other count would look just like it.
"""

from dataclasses import replace

from rds_field.formats.table import Table
from rds_field.reading.headings.meanings import MEANINGS, Roles, used_columns
from rds_field.reading.headings.named import chosen_columns, named_by_user
from rds_field.reading.headings.together import near_misses
from rds_field.reading.headings.usual import headed
from rds_field.reading.options import Options
from rds_field.reading.problems import ReadingLog
from rds_field.reading.roles.by_heading import assign_by_heading
from rds_field.reading.roles.code_roles import assign_recruiters_code, pair_codes, search_for_codes
from rds_field.reading.roles.doubts import doubt_about
from rds_field.reading.roles.evidence import Evidence
from rds_field.reading.roles.found_roles import CODE_ROLES, FoundRoles, Question
from rds_field.reading.roles.link_roles import assign_recruitment
from rds_field.reading.roles.time_search import find_time

__all__ = ["CODE_ROLES", "FoundRoles", "Question", "find_roles"]


def find_roles(table: Table, options: Options, log: ReadingLog) -> FoundRoles:
    """The roles in this table. Raises only for a column that the user names and it lacks."""
    fixed = chosen_columns(table, named_by_user(options))
    usual = headed(table, used_columns(fixed))
    result = FoundRoles(_with_columns(fixed))
    table = _with_labels_for_values(table)

    assign_recruitment(table, fixed, usual, result, log)
    assign_by_heading(table, fixed, usual, result)
    result.roles = _with_columns(result.roles)
    if not result.is_stopped:
        _question_headings(table, fixed, result, log)
    if not result.is_stopped:
        _assign_by_contents(table, fixed, options, result, log)

    result.roles = {role: result.roles[role] for role in MEANINGS if result.roles.get(role)}
    log.warnings += near_misses(table, result.roles)
    return result


def _with_columns(roles: Roles) -> Roles:
    """Those of the roles that have a column."""
    return {role: names for role, names in roles.items() if names}


def _with_labels_for_values(table: Table) -> Table:
    """A copy in which ids and coupons can be compared, though Stata numbered each column apart."""
    copy = replace(
        table, columns=dict(table.columns), labels=dict(table.labels), left_out=dict(table.left_out)
    )
    copy.use_labels(list(copy.labels))
    return copy


def _question_headings(table: Table, fixed: Roles, result: FoundRoles, log: ReadingLog) -> None:
    """Ask about each role that the user did not fix, and that the file speaks against."""
    evidence = Evidence(table, dict(result.roles), log.warnings)
    for role in ("id", "recruiter", "degree", "time", "code"):
        if role in result.roles and role not in fixed and (doubt := doubt_about(role, evidence)):
            result.doubt(role, doubt.candidates(table), doubt.question)
        if result.is_stopped:
            return


def _assign_by_contents(
    table: Table, fixed: Roles, options: Options, result: FoundRoles, log: ReadingLog
) -> None:
    """Find the time and the codes where no heading gives them. The trees help to tell."""
    evidence = Evidence(table, result.roles)
    like_recruiters_code = _headed_as_recruiters_code(table, fixed, result.roles)
    free = [name for name in evidence.free if name not in like_recruiters_code]
    lacks_a_time = "time" not in fixed | result.roles and not result.is_in_doubt("time")
    if lacks_a_time and (time := find_time(evidence, free)):
        result.roles["time"] = [time]
    if not result.is_in_doubt(*CODE_ROLES):
        search_for_codes(evidence, free, fixed, options, result, log)
        pair_codes(table, fixed, options, result, log)
        assign_recruiters_code(evidence, like_recruiters_code, result)


def _headed_as_recruiters_code(table: Table, fixed: Roles, roles: Roles) -> list[str]:
    """The columns headed like "recruiter code" that the recruitment did not take for itself."""
    if "recruiter_code" in fixed:
        return []
    return headed(table, used_columns(roles)).get("recruiter_code", [])

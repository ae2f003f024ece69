"""Does the rest of the file speak against a column that has its role without the user's word?

A heading can mislead: "id" may number the forms, and "date" may be that of birth. Each rule here
looks for one such case, and gives a ``Doubt``. No rule changes a role. The user is asked, with the
likelier column first. ``_RULES``, at the end, lists the rules for each role.
"""

from collections.abc import Callable

import numpy as np

from rds_core.survey import MISSING
from rds_field.formats.table import Texts
from rds_field.reading.cells.identifiers import find_ids, loose
from rds_field.reading.cells.sites import sites_of
from rds_field.reading.headings.usual import hints_at
from rds_field.reading.recruitment.chains import has_second_wave
from rds_field.reading.roles.code_shapes import sample_of_codes
from rds_field.reading.roles.degree_doubts import (
    asked_in_steps,
    continued_elsewhere,
    may_be_schooling,
)
from rds_field.reading.roles.evidence import SHARE_OF_SLIPS, Doubt, Evidence
from rds_field.reading.roles.time_search import time_among
from rds_field.reading.rows.two_places import versions_among
from rds_field.support.messages import quoted

# Only the top of a long file is looked at, to keep reading quick.
_ROWS_TO_COMPARE = 2000
_ROWS_TO_SEE_REPEATS = 200
# Each of these limits is explained in the function that uses it.
_LEAST_SHARE_COUNTING_UP = 0.9
_TIMES_AS_MANY_CONTRADICTIONS = 2
_SPARE_CONTRADICTIONS = 2
_LEAST_SHARE_DIFFERENT_CODES = 0.8
_TIMES_AS_MANY_MATCHES = 4
_SPARE_MATCHES = 10


def doubt_about(role: str, evidence: Evidence) -> Doubt | None:
    """The first reason to doubt the column that has this role."""
    if doubt := _has_another_version(role, evidence):
        return doubt
    for rule in _RULES[role]:
        if doubt := rule(evidence):
            return doubt
    return None


def _has_another_version(role: str, evidence: Evidence) -> Doubt | None:
    """Such as degree_001, which the rows of the form's second version have in place of degree."""
    name = evidence.roles[role][0]
    for versions in versions_among(evidence.table, [name, *evidence.free]):
        if name in versions:
            return Doubt.about_versions(role, versions)
    return None


def _another_id_fits(evidence: Evidence) -> Doubt | None:
    """Whether the recruiters are found in another column too, which gives other trees.

    For example, "id" and "study_no" both run from 1 to 300, in different orders. Every recruiter is
    found in both, and only waves, dates, coupons or degrees can show which was meant.
    """
    if "recruiter" not in evidence.roles:
        return None
    (name,) = evidence.roles["id"]
    for other in _columns_with_the_recruiters(evidence, name):
        alternative = Evidence(evidence.table, evidence.roles | {"id": [other]})
        if np.array_equal(alternative.recruiter, evidence.recruiter):
            continue
        if _fits_about_as_well(alternative, evidence):
            fits_better = alternative.contradictions() < evidence.contradictions()
            is_likelier = fits_better or _counts_rows(evidence, name)
            reason = (
                f"The recruiters are found in {quoted(name)} and also in {quoted(other)}, which "
                "gives other trees."
            )
            return Doubt("id", [other, name] if is_likelier else [name, other], reason)
    return None


def _columns_with_the_recruiters(evidence: Evidence, id_column: str) -> list[str]:
    """The free columns that could be ids, and hold nearly all recruiters that the id column has."""
    columns = evidence.table.columns
    recruiters = columns[evidence.roles["recruiter"][0]][:_ROWS_TO_COMPARE]
    ids = columns[id_column][: 2 * _ROWS_TO_COMPARE]
    recruiters = recruiters[np.isin(loose(recruiters), loose(ids))]
    if not len(recruiters):
        return []
    sites = len(set(sites_of(columns, evidence.roles)[:_ROWS_TO_COMPARE]))

    def could_be_the_id(name: str) -> bool:
        top = columns[name][:_ROWS_TO_SEE_REPEATS]
        if len(set(top)) * sites < len(top):  # an id occurs at most once at each site
            return False
        # A row counter holds every small number, so it proves nothing to find recruiters in it.
        if _counts_rows(evidence, name) and not _counts_rows(evidence, id_column):
            return False
        return bool((find_ids(columns[name], recruiters) == MISSING).mean() <= SHARE_OF_SLIPS)

    return list(filter(could_be_the_id, evidence.free))


def _fits_about_as_well(alternative: Evidence, evidence: Evidence) -> bool:
    """Whether the rest of the file fails to rule out the other trees.

    Wrong ids pair people at random, which tends to make loops and to break waves and dates in many
    rows. Right ids have a few slips. So the other trees are ruled out by more errors, or by more
    than twice the contradictions. Two rows are spared, lest one slip against none should decide.
    """
    if alternative.errors() > evidence.errors():
        return False
    spare = _SPARE_CONTRADICTIONS / evidence.size
    limit = _TIMES_AS_MANY_CONTRADICTIONS * evidence.contradictions() + spare
    return alternative.contradictions() <= limit


def _counts_rows(evidence: Evidence, name: str) -> bool:
    """Whether a column goes up by 1 from row to row, but for gaps where rows were deleted."""
    steps = np.diff(evidence.numbers(name, _ROWS_TO_COMPARE))
    return bool((steps == 1).mean() > _LEAST_SHARE_COUNTING_UP)


def _forms_no_chains(evidence: Evidence) -> Doubt | None:
    """Whether no recruit has a recruit, under a heading that does not speak of recruiting.

    A column such as the head of household also names other rows, but forms no chains.
    """
    (name,) = evidence.roles["recruiter"]
    if hints_at(evidence.table, name, "recruited") or name.casefold().startswith("rec"):
        return None
    if (evidence.recruiter == MISSING).all() or has_second_wave(evidence.recruiter):
        return None
    reason = (
        f"{quoted(name)} holds other rows' ids, but nobody in it was recruited by a recruit, "
        "so it may not be the recruiter. With none, the survey is taken for a random sample."
    )
    return Doubt("recruiter", ["none", name], reason)


def _another_time_fits(evidence: Evidence) -> Doubt | None:
    """Whether the time has more faults than slips explain, and another time has none.

    A date of birth, headed "date", puts about half of the recruits before their recruiters.
    """
    names = evidence.roles["time"]
    others = [name for name in evidence.free if hints_at(evidence.table, name, "like_time")]
    is_faulty = bool(others) and evidence.times(names)[1] > SHARE_OF_SLIPS
    if is_faulty and (other := time_among(evidence, others)):
        reason = (
            f"{quoted(names[0])} does not fit the order in which people recruited each other, and "
            f"{quoted(other)} does."
        )
        return Doubt("time", [other, ",".join(names)], reason)
    return None


def _contacts_name_another_column(evidence: Evidence) -> Doubt | None:
    """Whether the lists name another column's values far more often than the own codes.

    For example, "code" is a laboratory's number, and the lists hold values of "token". A wrong
    column matches by chance, and a copy of the right one matches as often as it does. Four times as
    many matches rule out a copy, and ten more keep a few chance matches from deciding.
    """
    columns = evidence.table.columns
    (name,) = evidence.roles["code"]
    listed: set[str] = set()
    for contacts in evidence.roles.get("contacts", ()):
        listed.update(sample_of_codes(columns[contacts], _ROWS_TO_COMPARE))

    def matches(cells: Texts) -> int:
        return len(listed.intersection(sample_of_codes(cells, _ROWS_TO_COMPARE)))

    limit = _TIMES_AS_MANY_MATCHES * matches(columns[name]) + _SPARE_MATCHES
    for other in [*evidence.free, *evidence.roles.get("id", ())]:
        if _differs_by_row(columns[other]) and matches(columns[other][:_ROWS_TO_COMPARE]) > limit:
            reason = f"Contact lists name the values of {quoted(other)}, and seldom {quoted(name)}."
            return Doubt("code", [other, name], reason)
    return None


def _differs_by_row(cells: Texts) -> bool:
    """Whether most rows have a value of their own. Some people share a code, and some have none."""
    top = cells[:_ROWS_TO_SEE_REPEATS]
    return len(set(top)) > _LEAST_SHARE_DIFFERENT_CODES * len(top)


_RULES: dict[str, list[Callable[[Evidence], Doubt | None]]] = {
    "id": [_another_id_fits],
    "recruiter": [_forms_no_chains],
    "degree": [continued_elsewhere, asked_in_steps, may_be_schooling],
    "time": [_another_time_fits],
    "code": [_contacts_name_another_column],
}

"""From a table to a Survey, without stopping at the first fault.

The steps are those that ``reading/__init__.py`` lists. Arrays are in the order of the file's rows
until ``interview_order`` gives ``order``. The survey's k-th respondent is then row ``order[k]``.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rds_core.size.methods import CODES, methods_with
from rds_core.support.arrays import Floats, Ints
from rds_core.support.counting import recruitment_ties
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_core.survey import MISSING, Survey
from rds_field.formats.table import Table, Texts
from rds_field.reading.answers.declared_missing import declare_missing
from rds_field.reading.answers.degrees import read_degrees
from rds_field.reading.answers.other_columns import read_answers
from rds_field.reading.cells.numbers import blank, file_mark
from rds_field.reading.cells.sites import place_columns, rows_by_site, site_names, sites_of
from rds_field.reading.codes.chance import chance_of_equal_codes
from rds_field.reading.codes.contacts import Codes, read_codes
from rds_field.reading.codes.contacts_table import read_contacts_table
from rds_field.reading.codes.free_ends import free_ends
from rds_field.reading.codes.outsiders import (
    OUTSIDERS,
    read_outsiders,
    say_what_was_measured,
    share_of_outsiders,
)
from rds_field.reading.codes.wrong_codes import measure_code_error
from rds_field.reading.headings.meanings import Roles, used_columns
from rds_field.reading.headings.wording import describe
from rds_field.reading.options import Options
from rds_field.reading.problems import ReadingLog
from rds_field.reading.recruitment.fieldwork_dates import fieldwork_dates
from rds_field.reading.recruitment.recruiters import check_strays, read_recruiters
from rds_field.reading.recruitment.times import read_times
from rds_field.reading.recruitment.trees import interview_order
from rds_field.reading.roles.decide import CODE_ROLES, Question, find_roles
from rds_field.reading.rows.respondents import respondents
from rds_field.support.messages import FieldNote, listed

_PLACES = ("site", "round")
_ALSO_DATA = (*_PLACES, "recruiter_code", "outsiders")  # their columns stay in the survey's data
_REPEATED_HEADING = re.compile(r". \[column \d+\]$")  # as formats/ marks it: "age [column 7]"


class Reading(NamedTuple):
    """A survey with what the checks need of its file. All are in the survey's order.

    The survey is only provisional if any of the problems found stops an estimate.
    """

    survey: Survey
    table: Table
    roles: Roles
    codes: Codes | None
    sites: dict[str, Ints]  # the positions of each site's respondents; empty without sites
    found: ReadingLog

    @property
    def separate_surveys(self) -> list[Ints]:
        """The positions of each one's respondents. A file without sites is one survey."""
        return list(self.sites.values()) or [np.arange(self.survey.sample_size)]


class _File(NamedTuple):
    """A table whose columns are known, with what every later step needs."""

    table: Table
    roles: Roles
    options: Options
    decimal_mark: str
    found: ReadingLog

    def cells(self, role: str) -> list[Texts]:
        """The columns that have this role. There may be none."""
        return [self.table.columns[name] for name in self.roles.get(role, ())]

    def heading(self, role: str) -> str | None:
        """That of the role's first column, if it has one."""
        return self.roles[role][0] if role in self.roles else None


def assemble(table: Table, contacts_table: Table | None, options: Options) -> Reading:
    """Read the table as a survey, and log its faults.

    Raises:
        InputError: Only where the table's columns cannot be made out.
    """
    table = respondents(table, options)
    found = ReadingLog(table.rows.tolist(), notes=table.notes, warnings=table.warnings)
    roles = _roles(table, options, found)
    table.use_labels(name for names in roles.values() for name in names)
    missing = declare_missing(table, roles, options.missing, found)
    sites = _read_sites(table, roles, found)
    others = _data_columns(table, roles)
    mark = file_mark(table, [*others, *roles["degree"], *roles.get("time", ())])
    file = _File(table, roles, options, mark, found)

    recruiter = read_recruiters(table, roles, sites, missing.coupons, found)
    ties = recruitment_ties(recruiter)
    degree = read_degrees(file.cells("degree")[0], roles["degree"][0], ties, mark, found)
    check_strays(table, degree, ties, found)
    time, order_known = _read_times(file, recruiter, sites)
    order = interview_order(recruiter, time)
    recruiter = _reordered(recruiter, order)
    degree = degree[order]

    codes = None
    code_fields: dict[str, Any] = {}
    if "code" in roles:
        codes = _read_codes(file, contacts_table, missing.codes).take(order)
        codes = _with_free_ends(file, codes, recruiter, degree)
        code_fields = _code_fields(file, codes, recruiter)
    data = _read_data(file, others)
    if codes and "outsiders" in roles:
        code_fields["outsiders"] = _measure_outsiders(file, data, codes.take(np.argsort(order)))
    _note_repeated_headings(others, found)
    if uniform := not ties.any():
        found.warnings.append(FieldNote("taken_for_uniform"))

    survey = Survey(
        recruiter=recruiter,
        degree=degree,
        hash_size=options.hash_size,
        data=data.iloc[order].reset_index(drop=True) if others else pd.DataFrame(),
        ids=tuple(_ids(table, roles)[order]),
        uniform=uniform,
        order_known=order_known,
        notes=(FieldNote("columns", roles=describe(roles)), *dict.fromkeys(found.notes)),
        site=file.heading("site"),
        round=file.heading("round"),
        labels=_labels(table, others),
        **code_fields,
    )
    by_site = rows_by_site(sites[order]) if place_columns(roles) else {}
    found = replace(found, rows=table.rows[order].tolist())
    return Reading(survey, table.take(order), roles, codes, by_site, found)


def _roles(table: Table, options: Options, found: ReadingLog) -> Roles:
    """The columns to use, once it is sure that they are enough and can be trusted."""
    result = find_roles(table, options, found)
    if len(set(place_columns(result.roles))) < len(place_columns(result.roles)):
        raise InputError(f"{option('site')} and {option('round')} name the same column.")
    used = [name for names in result.roles.values() for name in names]
    if faults := [table.unreadable[name] for name in used if name in table.unreadable]:
        raise InputError(faults[0])
    _ask_what_cannot_wait(result.questions, options)
    found.warnings += map(_as_a_note, result.questions)
    unused = CODE_ROLES if result.is_in_doubt(*CODE_ROLES) else ()
    return {role: names for role, names in result.roles.items() if role not in unused}


def _ask_what_cannot_wait(questions: Iterable[Question], options: Options) -> None:
    """A question about the codes can wait, unless the options show that a size is wanted."""
    wants_a_size = options.hash_size or options.contacts_table is not None
    for question in questions:
        if not question.can_wait or (question.role in CODE_ROLES and wants_a_size):
            raise InputError(question.text)


def _as_a_note(question: Question) -> FieldNote:
    """A question that has waited. It is asked if one of the note's methods is run."""
    if question.role in CODE_ROLES:
        return FieldNote("codes_in_doubt", question=question.text, needed_by=methods_with(CODES))
    return FieldNote("order_in_doubt", question=question.text, needed_by=["sspse"])


def _read_sites(table: Table, roles: Roles, found: ReadingLog) -> Texts:
    """Each row's site and round. The table is left with one spelling for each."""
    for role in _PLACES:
        for name in roles.get(role, ()):
            names = site_names(table.columns[name])
            table.columns[name] = names
            found.each("missing_site", names == "", f"the {role} is missing. Fill it in.")
    return sites_of(table.columns, roles)


def _data_columns(table: Table, roles: Roles) -> list[str]:
    """The columns that go into the survey's ``data``, where they can be outcomes or groups."""
    used = used_columns({role: names for role, names in roles.items() if role not in _ALSO_DATA})
    return [name for name in table.columns if name not in used]


def _read_times(file: _File, recruiter: Ints, sites: Texts) -> tuple[Floats, bool]:
    """As ``read_times``. Without usable times all are equal, so the order of the rows decides."""
    time, order_known = np.zeros(len(recruiter)), False
    if "time" not in file.roles:
        file.found.notes.append(FieldNote("order_of_rows"))
        return time, order_known
    cells = file.cells("time")
    date_order = file.options.date_order
    try:
        time, order_known = read_times(cells, recruiter, file.decimal_mark, date_order, file.found)
    except InputError as error:  # day and month cannot be told apart. That question can wait
        file.found.warnings.append(_as_a_note(Question("time", str(error))))
    places: dict[str, Texts] = {role: file.cells(role)[0] for role in _PLACES if role in file.roles}
    file.found.notes.extend(fieldwork_dates(cells, sites, places, date_order))
    return time, order_known


def _reordered(recruiter: Ints, order: Ints) -> Ints:
    """The recruiters once the rows are in this order. They are positions, so they change too.

    >>> _reordered(np.array([2, 0, -1]), order=np.array([2, 0, 1])).tolist()
    [-1, 0, 1]
    """
    new_position = np.argsort(order)
    return np.where(recruiter == MISSING, MISSING, new_position[recruiter])[order]


def _read_codes(file: _File, contacts_table: Table | None, missing: set[str]) -> Codes:
    """The codes in the file's order, with the contacts of its own columns or of a second table."""
    contacts = file.cells("contacts")
    reporter: Ints = np.arange(len(file.table.rows))
    if contacts_table:
        contacts, reporter = read_contacts_table(
            contacts_table, file.table, file.roles, file.options, file.found
        )
    own = file.cells("code")[0]
    return read_codes(own, file.cells("recruiter_code"), contacts, reporter, missing, file.found)


def _with_free_ends(file: _File, codes: Codes, recruiter: Ints, degree: Floats) -> Codes:
    """The codes, with a mark on each contact who is not the reporter's recruiter or recruit."""
    rate = chance_of_equal_codes(codes.held, file.options.hash_size)
    is_free = free_ends(codes, recruiter, degree, rate, file.options.contacts_include, file.found)
    return codes._replace(is_free=is_free)


def _code_fields(file: _File, codes: Codes, recruiter: Ints) -> dict[str, Any]:
    """The arguments of ``Survey`` that come from the codes. Its lists hold only free ends."""
    free = codes.free_ends()
    fields: dict[str, Any] = {
        "code": codes.own,
        "contact_offsets": np.append(0, free.listed.cumsum()),
        "contact_codes": free.contact,
    }
    # A column that says who recruited whom agrees with itself, and so measures nothing.
    column = file.roles.get("recruiter_code")
    if column and column != file.roles.get("recruiter"):
        hash_size = file.options.hash_size
        fields["code_error"] = measure_code_error(codes, recruiter, hash_size, file.found)
    return fields


def _read_data(file: _File, names: list[str]) -> pd.DataFrame:
    """These columns as numbers or categories, in the file's order."""
    table = file.table
    data = pd.DataFrame(
        {name: read_answers(table, name, file.decimal_mark, file.found) for name in names}
    )
    for name in place_columns(file.roles):
        if data[name].nunique() < len(set(table.columns[name]) - {""}):
            # Each was read by itself, so two names that look alike stay two sites.
            data[name] = table.columns[name]
    if table.unreadable:  # an estimator that is asked for such a column gives the reason
        data.attrs["unreadable"] = table.unreadable
    return data


def _measure_outsiders(file: _File, data: pd.DataFrame, codes: Codes) -> float | None:
    """The share of outsiders. Their counts go into ``data``. All is in the file's order."""
    name = file.roles["outsiders"][0]
    data.attrs = {OUTSIDERS: name, **data.attrs}
    cells = file.table.columns[name]
    data[name] = read_outsiders(cells, codes.listed, file.decimal_mark, file.found)
    free_ends_of_each = codes.free_ends().listed
    say_what_was_measured(data, free_ends_of_each, file.found)
    return share_of_outsiders(data, free_ends_of_each)


def _note_repeated_headings(names: list[str], found: ReadingLog) -> None:
    if twice := list(filter(_REPEATED_HEADING.search, names)):
        found.notes.append(f"Repeated headings were told apart by position: {listed(twice)}.")


def _labels(table: Table, columns: list[str]) -> dict[str, str]:
    """The file's own labels of these columns and of their values, as ``Survey.labels``."""
    labels = {name: table.titles[name] for name in columns if table.titles.get(name)}
    for name in columns:
        labels |= {f"{name}={value}": text for value, text in table.labels.get(name, {}).items()}
    return labels


def _ids(table: Table, roles: Roles) -> Texts:
    """The ids or, failing those, the coupons if they tell everybody apart, or the rows' numbers."""
    if "id" in roles:
        return table.columns[roles["id"][0]]
    if "coupon" in roles:
        coupons = blank(table.columns[roles["coupon"][0]])
        sites = sites_of(table.columns, roles)
        if coupons.all() and len(set(zip(sites, coupons, strict=True))) == len(coupons):
            return coupons
    return table.rows.astype(str).astype(object)

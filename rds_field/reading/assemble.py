"""From a table to a Survey, without stopping at the first fault."""

import re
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
from rds_field.reading.headings.columns import Roles, describe
from rds_field.reading.options import Options
from rds_field.reading.problems import ReadingLog
from rds_field.reading.recruitment.fieldwork_dates import fieldwork_dates
from rds_field.reading.recruitment.recruiters import check_strays, interview_order, read_recruiters
from rds_field.reading.recruitment.times import read_times
from rds_field.reading.roles.decide import CODE_ROLES, Question, find_roles
from rds_field.reading.rows.respondents import respondents
from rds_field.support.messages import FieldNote, listed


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


def assemble(table: Table, contacts_table: Table | None, options: Options) -> Reading:
    """Raises only where the table's columns cannot be made out."""
    table = respondents(table, options)
    found = ReadingLog(table.rows.tolist(), notes=table.notes, warnings=table.warnings)
    roles = _roles(table, options, found)
    table.use_labels(name for names in roles.values() for name in names)
    missing = declare_missing(table, roles, options.missing, found)
    also_data = ("site", "round", "recruiter_code", "outsiders")
    used = {name for role, names in roles.items() if role not in also_data for name in names}
    others = [name for name in table.columns if name not in used]
    for role in ("site", "round"):
        for name in roles.get(role, ()):
            table.columns[name] = names = site_names(table.columns[name])
            found.each("missing_site", names == "", f"the {role} is missing. Fill it in.")
    sites = sites_of(table.columns, roles)
    mark = file_mark(table, [*others, *roles["degree"], *roles.get("time", ())])

    def cells(role: str) -> list[Texts]:
        return [table.columns[name] for name in roles.get(role, ())]

    ids = _ids(table, roles)
    recruiter = read_recruiters(table, roles, sites, missing.coupons, found)
    ties = recruitment_ties(recruiter)
    degree = read_degrees(cells("degree")[0], roles["degree"][0], ties, mark, found)
    check_strays(table, degree, ties, found)
    time, order_known = np.zeros(len(ids)), False
    if "time" in roles:
        time, order_known = _order_of_interview(
            cells("time"), recruiter, mark, options.date_order, found
        )
        places: dict[str, Texts] = {
            role: cells(role)[0] for role in ("site", "round") if role in roles
        }
        found.notes += fieldwork_dates(cells("time"), sites, places, options.date_order)
    else:
        found.notes.append(FieldNote("order_of_rows"))
    order = interview_order(recruiter, time)
    recruiter = np.where(recruiter == MISSING, MISSING, np.argsort(order)[recruiter])[order]

    codes = None
    coded: dict[str, Any] = {}
    if "code" in roles:
        contacts = cells("contacts")
        reporter: Ints = np.arange(len(ids))
        if contacts_table:
            contacts, reporter = read_contacts_table(contacts_table, table, roles, options, found)
        own, of_recruiter = cells("code")[0], cells("recruiter_code")
        codes = read_codes(own, of_recruiter, contacts, reporter, missing.codes, found).take(order)
        rate = chance_of_equal_codes(codes.held, options.hash_size)
        free = free_ends(codes, recruiter, degree[order], rate, options.contacts_include, found)
        codes = codes._replace(is_free=free)
        ends = np.bincount(codes.reporter[free], minlength=len(ids)).cumsum()
        coded = {
            "code": codes.own,
            "contact_offsets": np.append(0, ends),
            "contact_codes": codes.contact[free],
        }
        # A column that says who recruited whom agrees with itself, and so measures nothing.
        if of_recruiter and roles["recruiter_code"] != roles.get("recruiter"):
            coded["code_error"] = measure_code_error(codes, recruiter, options.hash_size, found)
    data = pd.DataFrame({name: read_answers(table, name, mark, found) for name in others})
    for name in place_columns(roles):
        if data[name].nunique() < len(set(table.columns[name]) - {""}):
            # Each was read by itself, so two names that look alike stay two sites.
            data[name] = table.columns[name]
    if codes and "outsiders" in roles:
        data.attrs[OUTSIDERS] = name = roles["outsiders"][0]
        in_file_order = np.argsort(order)
        data[name] = read_outsiders(table.columns[name], codes.listed[in_file_order], mark, found)
        free_ends_of_each = np.diff(coded["contact_offsets"])[in_file_order]
        coded["outsiders"] = share_of_outsiders(data, free_ends_of_each)
        say_what_was_measured(data, free_ends_of_each, found)
    if twice := [name for name in others if re.search(r". \[column \d+\]$", name)]:
        found.notes.append(f"Repeated headings were told apart by position: {listed(twice)}.")
    if table.unreadable:  # an estimator that is asked for such a column gives the reason
        data.attrs["unreadable"] = table.unreadable
    if uniform := not ties.any():
        found.warnings.append(FieldNote("taken_for_uniform"))

    survey = Survey(
        recruiter=recruiter,
        degree=degree[order],
        hash_size=options.hash_size,
        data=data.iloc[order].reset_index(drop=True) if others else pd.DataFrame(),
        ids=tuple(ids[order]),
        uniform=uniform,
        order_known=order_known,
        notes=(FieldNote("columns", roles=describe(roles)), *dict.fromkeys(found.notes)),
        site=roles["site"][0] if "site" in roles else None,
        round=roles["round"][0] if "round" in roles else None,
        labels=_labels(table, others),
        **coded,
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
    for question in result.questions:
        wants_a_size = options.hash_size or options.contacts_table is not None
        if not question.can_wait or (question.role in CODE_ROLES and wants_a_size):
            raise InputError(question.text)
    found.warnings += map(_as_a_note, result.questions)
    unused = CODE_ROLES if result.is_in_doubt(*CODE_ROLES) else ()
    return {role: names for role, names in result.roles.items() if role not in unused}


def _as_a_note(question: Question) -> FieldNote:
    """A question that has waited. It is asked if one of the note's methods is run."""
    if question.role in CODE_ROLES:
        return FieldNote("codes_in_doubt", question=question.text, needed_by=methods_with(CODES))
    return FieldNote("order_in_doubt", question=question.text, needed_by=["sspse"])


def _order_of_interview(
    cells: list[Texts], recruiter: Ints, mark: str, date_order: str | None, found: ReadingLog
) -> tuple[Floats, bool]:
    """As ``read_times``. If day and month cannot be told apart, that question can wait."""
    try:
        return read_times(cells, recruiter, mark, date_order, found)
    except InputError as error:
        found.warnings.append(_as_a_note(Question("time", str(error))))
        return np.zeros(len(recruiter)), False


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

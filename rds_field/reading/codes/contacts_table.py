"""Contacts in a second table, with one row a contact."""

import numpy as np

from rds_core.support.arrays import Ints
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.identifiers import find_ids, loose
from rds_field.reading.cells.sites import place_columns, rows_by_site, sites_of
from rds_field.reading.headings import columns
from rds_field.reading.headings.columns import Roles
from rds_field.reading.options import Options
from rds_field.reading.problems import ReadingLog
from rds_field.reading.rows.respondents import without_heading_rows
from rds_field.support.messages import FieldNote, quoted

# How the tables of a repeated group point to the main one: KoboToolbox, then ODK and SurveyCTO.
_PARENTS = {"_submission__id": "_id", "_parent_index": "_index", "PARENT_KEY": "KEY"}


def read_contacts_table(
    table: Table, main: Table, roles: Roles, options: Options, found: ReadingLog
) -> tuple[list[Texts], Ints]:
    """The contact columns, and the respondent that each row belongs to; -1 if there is none."""
    table = without_heading_rows(table)
    table.use_labels(table.columns)
    usual = columns.headed(table)
    keys = [
        (there, here)
        for there, here in _PARENTS.items()
        if there in table.columns and here in main.columns
    ]
    if not keys and "id" not in roles:
        raise InputError(columns.where(main, "id"))
    if not keys:
        here = roles["id"][0]
        names = [here] if here in table.columns else _only(table, "id", usual)
        keys = [(names[0], here)]
    there, here = keys[0]
    if options.contact_columns:
        contacts = columns.find_columns(table, options.contact_columns)
    elif "code" in usual and "contacts" in usual:  # one of them may only number the contacts
        raise InputError(f"In the contacts table: {columns.where(table, 'contacts')}")
    else:
        contacts = _only(table, "contacts", {"contacts": usual.get("code", [])} | usual)
    for name in table.unreadable.keys() & {there, *contacts}:
        raise InputError(f"In the contacts table: {table.unreadable[name]}")
    mapping = columns.describe({"id": [there], "contacts": contacts})
    found.notes += [f"Contacts table: {note}" for note in (f"{mapping}.", *table.notes)]
    found.warnings += [FieldNote("contacts_table", text=warning) for warning in table.warnings]

    # The rows that the user left out are matched too, so that their contacts go to nobody else.
    kept, cells = len(main.rows), table.columns[there]
    names = [here, *place_columns(roles)]
    whole = {x: np.append(main.columns[x], main.left_out.get(x, cells[:0])) for x in names}
    ids, sites = whole[here], np.full(len(whole[here]), "", object)
    theirs = np.full(len(cells), "", object)
    if place_columns(roles) and len(set(loose(ids))) < len(ids):
        if lacking := [name for name in place_columns(roles) if name not in table.columns]:
            raise InputError(
                "Ids repeat between sites or rounds, so the contacts table needs the column "
                f"{quoted(lacking[0])} too."
            )
        sites, theirs = loose(sites_of(whole, roles)), loose(sites_of(table.columns, roles))
    reporter = np.full(len(cells), MISSING)
    for site, rows in rows_by_site(sites).items():
        local = find_ids(ids[rows], cells[theirs == site])
        reporter[theirs == site] = np.where(local == MISSING, MISSING, rows[local])
        gone = ids[rows[rows >= kept]]
        if len(gone) and (find_ids(ids[rows[rows < kept]], gone) != MISSING).any():
            raise InputError(
                "A row that was left out has the id of one that was kept, so the contacts table "
                f"cannot tell them apart. If they are of two sites, give {option('site')}."
            )
    advice = "is no respondent's id. Give every row the id of the respondent who named the contact."
    ReadingLog(table.rows.tolist(), found.problems).each(
        "unknown_respondent",
        reporter == MISSING,
        lambda at: f"in the contacts table, {quoted(cells[at])} {advice}",
    )
    return [table.columns[name] for name in contacts], np.where(reporter < kept, reporter, MISSING)


def _only(table: Table, role: str, usual: Roles) -> list[str]:
    if names := columns.settle(table, role, usual.get(role, [])):
        return names
    otherwise = " (it must have the same name in both tables)" * (role == "id")
    question = (
        columns.which(role, usual[role])
        if usual.get(role)
        else columns.where(table, role, otherwise)
    )
    raise InputError(f"In the contacts table: {question}")

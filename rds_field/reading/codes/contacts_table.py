"""Contacts in a second table, with one row a contact.

Forms export a repeated question so. Each row says who named the contact: by that respondent's id,
or by a key that the form's software gave to the submission.
"""

import numpy as np

from rds_core.support.arrays import Ints
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.identifiers import find_ids, loose
from rds_field.reading.cells.sites import place_columns, rows_by_site, sites_of
from rds_field.reading.headings.meanings import Roles
from rds_field.reading.headings.named import find_columns
from rds_field.reading.headings.together import settle
from rds_field.reading.headings.usual import headed
from rds_field.reading.headings.wording import describe, where, which
from rds_field.reading.options import Options
from rds_field.reading.problems import ReadingLog
from rds_field.reading.rows.heading_rows import without_heading_rows
from rds_field.support.messages import FieldNote, quoted

# How the tables of a repeated group point to the main one: KoboToolbox, then ODK and SurveyCTO.
_PARENTS = {"_submission__id": "_id", "_parent_index": "_index", "PARENT_KEY": "KEY"}


def read_contacts_table(
    table: Table, main: Table, roles: Roles, options: Options, found: ReadingLog
) -> tuple[list[Texts], Ints]:
    """The contact columns, and the respondent that each row belongs to; -1 if there is none."""
    table = without_heading_rows(table)
    table.use_labels(table.columns)
    usual = headed(table)
    there, here = _linking_columns(table, main, roles, usual)
    contacts = _contact_columns(table, options, usual)
    for name in table.unreadable.keys() & {there, *contacts}:
        raise InputError(f"In the contacts table: {table.unreadable[name]}")
    mapping = describe({"id": [there], "contacts": contacts})
    found.notes += [f"Contacts table: {note}" for note in (f"{mapping}.", *table.notes)]
    found.warnings += [FieldNote("contacts_table", text=warning) for warning in table.warnings]

    reporter = _reporters(table, there, main, here, roles)
    advice = "is no respondent's id. Give every row the id of the respondent who named the contact."
    ReadingLog(table.rows.tolist(), found.problems).each(
        "unknown_respondent",
        reporter == MISSING,
        lambda at: f"in the contacts table, {quoted(table.columns[there][at])} {advice}",
    )
    reporter[reporter >= len(main.rows)] = MISSING  # the user left these respondents out
    return [table.columns[name] for name in contacts], reporter


def _linking_columns(table: Table, main: Table, roles: Roles, usual: Roles) -> tuple[str, str]:
    """The column that names the respondent in the contacts table, and that in the main one.

    The keys that a form's software wrote come first, as nobody has typed them.
    """
    for there, here in _PARENTS.items():
        if there in table.columns and here in main.columns:
            return there, here
    if "id" not in roles:
        raise InputError(where(main, "id"))
    here = roles["id"][0]
    there = here if here in table.columns else _only(table, "id", usual)[0]
    return there, here


def _contact_columns(table: Table, options: Options, usual: Roles) -> list[str]:
    """Those that the user names, or else by heading. In this table, "code" is the contact's."""
    if options.contact_columns:
        return find_columns(table, options.contact_columns)
    if "code" in usual and "contacts" in usual:  # one of them may only number the contacts
        raise InputError(f"In the contacts table: {where(table, 'contacts')}")
    return _only(table, "contacts", {"contacts": usual.get("code", [])} | usual)


def _reporters(table: Table, there: str, main: Table, here: str, roles: Roles) -> Ints:
    """For each contact, the position in the main table of the respondent who named them.

    The rows that the user left out are matched too, so that their contacts go to nobody else.
    Their positions come after those of the rows that were kept.
    """
    cells = table.columns[there]
    everybody = {
        name: np.append(main.columns[name], main.left_out.get(name, cells[:0]))
        for name in [here, *place_columns(roles)]
    }
    ids = everybody[here]
    if place_columns(roles) and len(set(loose(ids))) < len(ids):
        site_of_contact = _sites_of_contacts(table, roles)
        site_of_respondent = loose(sites_of(everybody, roles))
    else:  # the id is enough, so all count as one site
        site_of_contact = np.full(len(cells), "", object)
        site_of_respondent = np.full(len(ids), "", object)

    reporter = np.full(len(cells), MISSING)
    for site, rows in rows_by_site(site_of_respondent).items():
        is_kept = rows < len(main.rows)
        _refuse_shared_ids(kept=ids[rows[is_kept]], left_out=ids[rows[~is_kept]])
        at_site = site_of_contact == site
        local = find_ids(ids[rows], cells[at_site])
        reporter[at_site] = np.where(local == MISSING, MISSING, rows[local])
    return reporter


def _sites_of_contacts(table: Table, roles: Roles) -> Texts:
    if lacking := [name for name in place_columns(roles) if name not in table.columns]:
        raise InputError(
            "Ids repeat between sites or rounds, so the contacts table needs the column "
            f"{quoted(lacking[0])} too."
        )
    return loose(sites_of(table.columns, roles))


def _refuse_shared_ids(kept: Texts, left_out: Texts) -> None:
    if len(left_out) and (find_ids(kept, left_out) != MISSING).any():
        raise InputError(
            "A row that was left out has the id of one that was kept, so the contacts table "
            f"cannot tell them apart. If they are of two sites, give {option('site')}."
        )


def _only(table: Table, role: str, usual: Roles) -> list[str]:
    """The columns whose headings give them this role. If that is in doubt, the user is asked."""
    if names := settle(table, role, usual.get(role, [])):
        return names
    if usual.get(role):
        question = which(role, usual[role])
    elif role == "id":
        question = where(table, role, " (it must have the same name in both tables)")
    else:
        question = where(table, role)
    raise InputError(f"In the contacts table: {question}")

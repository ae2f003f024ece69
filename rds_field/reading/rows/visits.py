"""Joining the rows that REDCap and its like give each visit or repeated form of one person.

    record_id  redcap_event_name  degree  hiv            record_id  degree  hiv
    7          interview          12               ->    7          12      yes
    7          laboratory                 yes

Where a person's visits give different answers, we do not choose: the column becomes unusable.
"""

import numpy as np
import pandas as pd

from rds_core.answers.words import EMPTY, pattern
from rds_core.support.arrays import Ints
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.numbers import blank
from rds_field.reading.cells.sites import at_site, sites_of
from rds_field.reading.headings.meanings import Roles
from rds_field.reading.headings.named import chosen_columns, named_by_user
from rds_field.reading.headings.usual import headed
from rds_field.reading.options import Options
from rds_field.support.messages import FieldNote, listed, name_rows, quoted


def join_visits(table: Table, options: Options) -> Table:
    """One row for each person, if a column of visits explains why ids repeat."""
    visits = list(filter(pattern("visit").fullmatch, table.columns))
    if not visits:
        return table
    roles = headed(table) | chosen_columns(table, named_by_user(options))
    id_column = _id_column(table, roles, visits)
    if id_column is None:
        return table
    ids = table.columns[id_column]
    sites = _sites_carried_forward(sites_of(table.columns, roles), ids)
    person, people = pd.factorize(at_site(ids, sites))
    if len(people) == len(person) or _has_a_visit_twice(table, visits, person):
        return table

    # A person's main row is the first with a degree. It gives the date, and the number of the row.
    degree = blank(table.columns[roles["degree"][0]]) if roles.get("degree") else sites
    order = np.lexsort((degree == "", person))
    joined = _one_row_each(table.take(order), person[order], roles, visits)
    _note_joining(joined, len(person), visits, id_column)
    return joined


def _id_column(table: Table, roles: Roles, visits: list[str]) -> str | None:
    """The column that names the person in every row. REDCap puts it first, under any heading."""
    from_redcap = any("redcap" in name.casefold() or name == "Event Name" for name in visits)
    names = list(table.columns) if from_redcap else roles.get("id")
    if not names or names[0] in visits or not table.columns[names[0]].all():
        return None
    return names[0]


def _sites_carried_forward(sites: Texts, ids: Texts) -> Texts:
    """The site may be asked only once. A row without one gets the last one given for its id."""
    given = pd.Series(sites, dtype=object).replace("", None)
    return given.groupby(ids).ffill().fillna("").to_numpy(object)


def _has_a_visit_twice(table: Table, visits: list[str], person: Ints) -> bool:
    """If so, two people may share an id. That must be reported, and not hidden by joining them."""
    each_visit = pd.DataFrame({"": person} | {name: table.columns[name] for name in visits})
    return bool(each_visit.duplicated().any())


def _one_row_each(table: Table, person: Ints, roles: Roles, visits: list[str]) -> Table:
    """Join a table that is sorted by ``person``, with each one's main row first."""
    joined = table.take(np.unique(person, return_index=True)[1])
    lists = _columns_of_lists(table, roles, visits)
    may_differ = [*visits, *roles.get("time", ())]
    for name, cells in table.columns.items():
        if name in lists:
            joined.columns[name] = _all_answers(cells, person)
            continue
        joined.columns[name], differs = _first_answers(cells, person, len(joined.rows))
        if len(differs) and name not in may_differ:
            rows = table.rows[(person == person[differs[0]]) & (cells != "")]
            joined.unreadable[name] = (
                f"The column {quoted(name)} cannot be used: one person's visits give different "
                f"values, as in {name_rows(rows)}. Keep only the visit that counts."
            )
    return joined


def _columns_of_lists(table: Table, roles: Roles, visits: list[str]) -> list[str]:
    """A repeated form has a row for each contact or coupon, and all of these count."""
    if any("repeat" in name.casefold() and table.columns[name].any() for name in visits):
        return [*roles.get("contacts", ()), *roles.get("issued", ())]
    return []


def _all_answers(cells: Texts, person: Ints) -> Texts:
    """Each person's answers in one cell, such as "4821;0937"."""
    by_person = pd.Series(cells, dtype=object).groupby(person)
    return by_person.agg(lambda answers: ";".join(filter(None, answers))).to_numpy(object)


def _first_answers(cells: Texts, person: Ints, people: int) -> tuple[Texts, Ints]:
    """Each person's first answer, and the rows that give another."""
    answered = np.flatnonzero(blank(cells, EMPTY) != "")
    first = np.full(people, "", object)
    first[person[answered][::-1]] = cells[answered][::-1]  # backwards, as the last one set stays
    return first, answered[cells[answered] != first[person[answered]]]


def _note_joining(joined: Table, rows_before: int, visits: list[str], id_column: str) -> None:
    differing = ""
    if joined.unreadable:
        differing = f" These cannot be used: {listed([*joined.unreadable])}."
    counts = {"before": rows_before, "after": len(joined.rows)}
    names = {"visits": listed(visits), "column": id_column, "differing": differing}
    joined.notes.append(FieldNote("rows_joined", **counts, **names))

"""One row a respondent: without further heading rows, and with each person's visits joined."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from rds_core.answers.words import EMPTY, pattern
from rds_core.support.arrays import Ints
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.numbers import blank
from rds_field.reading.cells.sites import at_site, sites_of
from rds_field.reading.headings.columns import chosen_columns, headed, named_by_user
from rds_field.reading.options import Options
from rds_field.reading.rows.left_out import leave_out
from rds_field.reading.rows.two_places import with_joined_columns
from rds_field.support.messages import FieldNote, listed, name_rows, quoted

_MOST_HEADING_ROWS = 3
_NUMBER = re.compile(r"[+-]?\d[\d.,]*")


def respondents(table: Table, options: Options) -> Table:
    """A copy of the table with one row a respondent."""
    table = replace(
        table,
        columns=dict(table.columns),
        labels=dict(table.labels),
        unreadable=dict(table.unreadable),
        notes=[*table.notes],
        warnings=[*table.warnings],
    )
    table = with_joined_columns(without_heading_rows(table), options)
    return leave_out(_join_visits(table, options), options.leave_out)


def without_heading_rows(table: Table) -> Table:
    """The table without the questions, labels or units that stand under its header."""
    count = 0
    while count < min(_MOST_HEADING_ROWS, len(table.rows) - 2) and _is_heading(table, count):
        count += 1
    if not count:
        return table
    why = "as units, questions or further headings and no respondent"
    table.notes.append(FieldNote("left_out", why=why, rows=tuple(table.rows[:count])))
    return table.take(np.arange(count, len(table.rows)))


def _is_heading(table: Table, at: int) -> bool:
    """Whether a row has words where the others have numbers, and shares no value with them."""
    row = blank(np.array([cells[at] for cells in table.columns.values()], object))
    if any(cell.startswith('{"ImportId"') for cell in row):  # from Qualtrics
        return True
    if not row.any():  # only dashes, for columns without a unit
        return True
    if any(_NUMBER.fullmatch(cell) for cell in row):
        return False
    over_numbers = 0
    for cell, cells in zip(row, table.columns.values(), strict=True):
        below = [each for each in blank(cells[at + 1 : at + 60]) if each]
        numbers = sum(bool(_NUMBER.fullmatch(each)) for each in below)
        over_numbers += bool(cell) and numbers >= max(0.6 * len(below), len(below) - 3, 1)
    # A seed's row may be all words too, but then its id or its answers come again.
    cells_below = {cell for cells in table.columns.values() for cell in cells[at + 1 : at + 2000]}
    has_id = any(re.fullmatch(r"[A-Za-z]*\W?\d+", cell) for cell in row[:1])
    return over_numbers > has_id and not cells_below.intersection(row) - {""}


def _join_visits(table: Table, options: Options) -> Table:
    """Join the rows that REDCap and its like give each visit or repeated form of one person."""
    visits = [name for name in table.columns if pattern("visit").fullmatch(name)]
    if not visits:
        return table
    roles = headed(table) | chosen_columns(table, named_by_user(options))
    from_redcap = any("redcap" in name.casefold() or name == "Event Name" for name in visits)
    ids = list(table.columns)[:1] if from_redcap else roles.get("id", [])
    if not ids or ids[0] in visits or not table.columns[ids[0]].all():
        return table
    sites = pd.Series(sites_of(table.columns, roles), dtype=object).replace("", None)
    sites = sites.groupby(table.columns[ids[0]]).ffill().fillna("").to_numpy(object)
    person, people = pd.factorize(at_site(table.columns[ids[0]], sites))
    each_visit = pd.DataFrame({"": person} | {name: table.columns[name] for name in visits})
    if len(people) == len(person) or each_visit.duplicated().any():
        return table

    # A person's main row is the first with a degree. It gives the date, and the number of the row.
    degree = blank(table.columns[roles["degree"][0]]) if roles.get("degree") else sites
    order = np.lexsort((degree == "", person))
    person = person[order]
    joined = table.take(order[np.unique(person, return_index=True)[1]])
    repeats = any("repeat" in name.casefold() and table.columns[name].any() for name in visits)
    for name, cells in table.columns.items():
        cells = cells[order]
        if repeats and name in [*roles.get("contacts", ()), *roles.get("issued", ())]:
            lists = pd.Series(cells, dtype=object).groupby(person)
            joined.columns[name] = lists.agg(lambda part: ";".join(filter(None, part))).to_numpy(
                object
            )
            continue
        joined.columns[name], differs = _first_answers(cells, person, len(people))
        if len(differs) and name not in [*visits, *roles.get("time", ())]:
            rows = table.rows[order][(person == person[differs[0]]) & (cells != "")]
            joined.unreadable[name] = (
                f"The column {quoted(name)} cannot be used: one person's visits give different "
                f"values, as in {name_rows(rows)}. Keep only the visit that counts."
            )
    differing = (
        f" These cannot be used: {listed([*joined.unreadable])}." if joined.unreadable else ""
    )
    counts = {"before": len(person), "after": len(people)}
    names = {"visits": listed(visits), "column": ids[0], "differing": differing}
    joined.notes.append(FieldNote("rows_joined", **counts, **names))
    return joined


def _first_answers(cells: Texts, person: Ints, people: int) -> tuple[Texts, Ints]:
    """Each person's first answer, and the rows that give another."""
    answered = np.flatnonzero(blank(cells, EMPTY) != "")
    first = np.full(people, "", object)
    first[person[answered][::-1]] = cells[answered][::-1]
    return first, answered[cells[answered] != first[person[answered]]]

"""Rows that the file itself marks as no respondent's, or as no seed's."""

import numpy as np

from rds_core.compiled import Bools
from rds_core.options import option
from rds_core.survey import MISSING
from rds_core.words import NO, YES, pattern, words
from rds_field.formats.table import Table, Texts, each
from rds_field.messages import quoted
from rds_field.reading.assemble import Reading
from rds_field.reading.columns import is_headed
from rds_field.reading.waves import wave_conflicts


def check_trials(reading: Reading) -> None:
    """Report previews, rejected forms, and the examples of the template."""
    for name, cells in reading.table.columns.items():
        is_id = name in reading.roles.get("id", ())
        if is_id and not pattern("trial_id").search("\n".join(cells.tolist())):
            continue
        if is_id or pattern("status").fullmatch(name):
            for at in np.flatnonzero(_matching(cells, "trial_id" if is_id else "not_real")):
                advice = (
                    f"If it is no interview, give {option('leave_out', f'{name}={cells[at]}')}."
                )
                reading.found.add(
                    "test_row", [at], f"{quoted(name)} is {quoted(cells[at])}. {advice}"
                )


def check_eligible(reading: Reading) -> None:
    """Report those who were screened out or gave no consent. They are not of the sample."""
    table = reading.table
    for name in reading.survey.data:
        marked = _screened_out(table, name)
        for at in np.flatnonzero(marked & ~marked.all()):
            value = table.labels.get(name, {}).get(cell := table.columns[name][at], cell)
            message = (
                f"{quoted(name)} is {quoted(value)}, so this person seems not to belong in the "
                f"survey. To leave such rows out, give {option('leave_out', f'{name}={value}')}. "
                f"To keep them, give {option('leave_out', 'none')}."
            )
            reading.found.add("not_eligible", [at], message)


def _screened_out(table: Table, name: str) -> Bools:
    kind = next(
        (x for x in ("excluded", "admitted", "screening") if is_headed(table, name, x)), None
    )
    cells, labels = table.columns[name], table.labels.get(name, {})
    if kind is None:
        return np.zeros(len(cells), bool)
    cells = each(lambda cell: labels.get(cell, cell).casefold().rstrip("."), cells)
    marked = _matching(cells, "screened_out")
    if kind != "screening" and set(cells) - {""} == {"1", "2"}:  # most rows are respondents
        marked = cells == min("21", key=cells.tolist().count)
    elif kind == "admitted":
        marked |= each(NO.__contains__, cells, bool) | _matching(cells, "refusal")
    elif kind == "excluded":
        marked |= each((YES | words("ticked")).__contains__, cells, bool)
    return marked


def _matching(cells: Texts, kind: str) -> Bools:
    return each(lambda cell: bool(pattern(kind).fullmatch(cell)), cells, bool)


def check_waves(reading: Reading) -> None:
    """Report the rows whose wave does not fit their recruiter."""
    recruiter = reading.survey.recruiter
    if conflicts := wave_conflicts(reading.table, recruiter):
        column = quoted(conflicts.column)
        lost = f"there is no recruiter, but {column} says that this is no seed. Fill it in."
        reading.found.each("wrong_wave", conflicts.rows & (recruiter == MISSING), lost)
        other = f"{column} is not one more than the recruiter's. Check the recruiter."
        reading.found.each("wrong_wave", conflicts.rows & (recruiter != MISSING), other)

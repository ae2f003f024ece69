"""Rows that the file itself marks as no respondent's, or as no seed's."""

import numpy as np

from rds_core.compiled import Bools
from rds_core.options import option
from rds_core.survey import MISSING
from rds_core.words import NO, YES, pattern, words
from rds_field.formats.table import Table, Texts, each
from rds_field.messages import FieldNote, quoted
from rds_field.reading.assemble import Reading
from rds_field.reading.columns import is_headed, last_part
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


def check_eligible(reading: Reading, keep: bool) -> None:
    """Report those who were screened out or gave no consent, unless the user says to ``keep`` them.

    Such people get no coupons. If those who are marked recruit as others do, the mark may mean
    something else, and is only worth a warning.
    """
    table, size = reading.table, reading.survey.sample_size
    recruits = np.bincount(reading.survey.recruiter + 1, minlength=size + 1)[1:] > 0
    for name in reading.survey.data:
        marked = _screened_out(table, name, name, recruits)
        # In a group with a subject of its own, as in "prep/eligible", it may be an answer.
        if in_group := not marked.any() and last_part(name) != name:
            marked = _screened_out(table, name, last_part(name), recruits)
        if not marked.any() or marked.all():
            continue
        as_others = recruits[marked].sum() > 2 and recruits[marked].mean() > recruits.mean() / 2
        if in_group and as_others:
            continue
        if keep or as_others or in_group:
            rows = tuple(table.rows[marked].tolist())
            reading.found.warnings.append(FieldNote("marked_but_kept", column=name, rows=rows))
            continue
        for at in np.flatnonzero(marked):
            value = table.labels.get(name, {}).get(cell := table.columns[name][at], cell)
            message = (
                f"{quoted(name)} is {quoted(value)}, so this person seems not to belong in the "
                f"survey. To leave such rows out, give {option('leave_out', f'{name}={value}')}. "
                f"To keep them, give {option('leave_out', 'none')}."
            )
            reading.found.add("not_eligible", [at], message)


def _screened_out(table: Table, name: str, heading: str, recruits: Bools) -> Bools:
    """The rows that a column marks, if its heading says that it is about taking part."""
    kinds = [
        kind for kind in ("excluded", "admitted", "screening") if is_headed(table, heading, kind)
    ]
    if not kinds:
        return np.zeros(len(recruits), bool)
    labels = table.labels.get(name, {})
    cells = each(lambda cell: labels.get(cell, cell).casefold().rstrip("."), table.columns[name])
    marked = _matching(cells, "screened_out")
    if kinds[0] != "screening" and {"1", "2"} <= set(cells) and not {"0", "3"} & set(cells):
        # Either may mean no. It is the rarer, unless none of the others has a recruit.
        rarer, commoner = sorted([cells == "2", cells == "1"], key=np.count_nonzero)
        if "form" not in heading.casefold().replace("inform", ""):  # or it is the form's version
            marked = commoner if recruits[rarer].any() and not recruits[commoner].any() else rarer
    elif kinds[0] == "admitted":
        marked |= each(NO.__contains__, cells, bool) | _matching(cells, "refusal")
    elif kinds[0] == "excluded":
        marked |= each((YES | words("ticked")).__contains__, cells, bool)
    return marked


def _matching(cells: Texts, kind: str) -> Bools:
    return each(lambda cell: bool(pattern(kind).fullmatch(cell)), cells, bool)


def check_waves(reading: Reading) -> None:
    """Report the rows whose wave does not fit their recruiter."""
    recruiter = reading.survey.recruiter
    if conflicts := wave_conflicts(reading.table, recruiter):
        column = quoted(conflicts.column)
        explained = [x.rows[0] for x in reading.found.problems if x.kind == "recruiter_left_out"]
        conflicts.rows[np.isin(reading.table.rows, explained)] = False
        lost = f"there is no recruiter, but {column} says that this is no seed. Fill it in."
        reading.found.each("wrong_wave", conflicts.rows & (recruiter == MISSING), lost)
        other = f"{column} is not one more than the recruiter's. Check the recruiter."
        reading.found.each("wrong_wave", conflicts.rows & (recruiter != MISSING), other)

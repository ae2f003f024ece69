"""Rows that the file itself marks as trials, or whose wave does not fit their recruiter."""

import numpy as np

from rds_core.answers.words import pattern
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import matching
from rds_field.reading.assemble import Reading
from rds_field.reading.recruitment.waves import wave_conflicts
from rds_field.support.messages import quoted


def check_trials(reading: Reading) -> None:
    """Report previews, rejected forms, and the examples of the template."""
    for name, cells in reading.table.columns.items():
        is_id = name in reading.roles.get("id", ())
        if is_id or pattern("status").fullmatch(name):
            for at in np.flatnonzero(matching(pattern("trial_id" if is_id else "not_real"), cells)):
                advice = (
                    f"If it is no interview, give {option('leave_out', f'{name}={cells[at]}')}."
                )
                reading.found.add(
                    "test_row", [at], f"{quoted(name)} is {quoted(cells[at])}. {advice}"
                )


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

"""Finding the column with the order of interview: a recruit comes after their recruiter."""

import re

from rds_core.answers.words import pattern
from rds_core.survey import MISSING
from rds_field.reading.headings.usual import hints_at
from rds_field.reading.roles.evidence import Evidence

_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d")
_FEWEST_RECRUITS_AND_TIMES = 10


def find_time(evidence: Evidence, free: list[str]) -> str | None:
    """The time at which each form was opened, or else another time that fits the recruitment."""
    like_time = [name for name in free if hints_at(evidence.table, name, "like_time")]
    return _time_of_opening(evidence, free) or time_among(evidence, like_time)


def _time_of_opening(evidence: Evidence, free: list[str]) -> str | None:
    """A tablet's own stamp, such as "start".

    Forms are also typed in later from paper, so it is used only if no row contradicts it.
    """
    stamps = [name for name in free if _TIMESTAMP.match(evidence.table.columns[name][0])]
    has_recruits = (evidence.recruiter != MISSING).any()
    for name in filter(pattern("opened").fullmatch, stamps):
        if has_recruits and evidence.times([name])[1] == 0:
            return name
    return None


def time_among(evidence: Evidence, names: list[str]) -> str | None:
    """The first of these columns that mostly rises from recruiter to recruit, and never falls.

    An unrelated date, such as that of birth, falls at half of the steps. Ten steps without a fall
    would come about once in a thousand files. A column with few different values, such as the
    year, never falls either, but gives no order. So ten different times are needed too.
    """
    for name in names:
        time, share_of_faults = evidence.times([name])
        steps = (time - time[evidence.recruiter])[evidence.recruiter != MISSING]
        is_enough = min(len(steps), len(set(time))) >= _FEWEST_RECRUITS_AND_TIMES
        if share_of_faults == 0 and is_enough and (steps > 0).mean() > 0.5:
            return name
    return None

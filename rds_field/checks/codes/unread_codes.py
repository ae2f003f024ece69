"""Columns that hold more of the contacts' codes, under another heading, and were not read."""

import re

import numpy as np

from rds_field.reading.assemble import Reading
from rds_field.reading.codes.chance import at_least, chance_of_equal_codes
from rds_field.reading.roles.code_shapes import sample_of_codes
from rds_field.support.messages import FieldNote, listed

_SAMPLE = 500  # filled cells of a column
_FALSE_ALARM = 1e-6  # for each series of columns. Ages and incomes are not spread as codes are.
# Nearly every value of a column such as "seed_code" is a respondent's. Of contacts, far fewer are.
_ONLY_RESPONDENTS = 0.95


def check_unread_codes(reading: Reading) -> None:
    """Warn of a series such as more_1 to more_7, if its values recur among the survey's codes."""
    codes, table = reading.codes, reading.table
    assert codes is not None
    series: dict[str, list[str]] = {}
    for name in reading.survey.data:
        if name not in reading.roles.get("recruiter_code", ()):
            series.setdefault(re.sub(r"\d+", "#", name), []).append(name)
    lengths = {len(code) for code in codes.text[:_SAMPLE]}
    known: dict[str, int] = {}
    for names in series.values():
        values = {code for name in names for code in sample_of_codes(table.columns[name], _SAMPLE)}
        if len(values) < 5 or np.mean([len(value) in lengths for value in values]) < 0.8:
            continue  # as nearly all columns are, which is quick to see
        known = known or {text.casefold(): number for number, text in enumerate(codes.text)}
        recurring = [known[value] for value in values if value in known]
        by_chance = len(values) * _share_of_codes_seen(reading, values, known)
        are_respondents = np.count_nonzero(codes.held[recurring]) >= _ONLY_RESPONDENTS * len(values)
        if at_least(len(recurring), by_chance) < _FALSE_ALARM and not are_respondents:
            reading.found.warnings.append(FieldNote("codes_not_read", columns=listed(names, 10)))


def _share_of_codes_seen(reading: Reading, values: set[str], known: dict[str, int]) -> float:
    """The chance that a value which is no code equals one of the survey's codes all the same.

    Numbers may crowd into a range where the codes are dense, so they are judged in their own range.
    """
    assert reading.codes is not None
    share = len(known) * chance_of_equal_codes(reading.codes.held, reading.survey.hash_size)
    if numbers := [int(value) for value in values if value.isdecimal() and len(value) < 18]:
        low, high = min(numbers), max(numbers)
        within = sum(x.isdecimal() and len(x) < 18 and low <= int(x) <= high for x in known)
        share = max(share, within / (high - low + 1))
    return min(share, 1.0)

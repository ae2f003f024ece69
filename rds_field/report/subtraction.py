"""Numbers that are too fine, even when rounded, to protect a hidden group.

The people of all groups together, less those of the groups that are shown, are the hidden group's.
Rounding blurs that in a large survey. But if each respondent stands for 18 people, then 270 less
54 and 160 is three respondents. And in a group of ten, a whole percent is a tenth of a respondent.
The steps of a cascade can be subtracted from each other too.
"""

from collections.abc import Sequence
from dataclasses import replace

from rds_field.presenting.estimates import Estimate
from rds_field.report.rounding import STEP, to_fives, unit_of_two_figures
from rds_field.study.result import FEWEST_RELIABLE


def without_telling_numbers(rows: Sequence[Estimate]) -> list[Estimate]:
    """The rows, less what is too fine in the groups that stand beside a hidden one."""
    return [_coarse_part(row) if row.beside_hidden else row for row in rows]


def without_pooled_counts(rows: Sequence[Estimate]) -> list[Estimate]:
    """The rows, of which the pooled ones count no answer: neither their own, nor their base's.

    A rounded total tells more than its rounded parts: if "10" and "10" make "25", neither is 8 or
    9. The sum of the parts would tell nothing, but with many sites it can be far from the truth.
    """
    return [
        row
        if row.site or row.hidden
        else replace(row, with_answer=None, gives_its_size=row.among is None)
        for row in rows
    ]


def _coarse_part(row: Estimate) -> Estimate:
    """A small group keeps only its counts. A share of the first step is a ratio of people."""
    gives_its_sum = row.equal_weights and row.level is None  # a plain mean, times its count
    if row.value and (gives_its_sum or to_fives(row.used or 0) < FEWEST_RELIABLE):
        return replace(row.only_counts(), withheld=True)
    if _people_are_too_fine(row):
        return replace(row, people=None, of_first=None, withheld=True)
    return row


def _people_are_too_fine(row: Estimate) -> bool:
    """Whether they are rounded to less than what five of its respondents stand for."""
    if row.people is None:
        return False
    people, respondents = row.people.middle, row.with_answer or 0
    return not people or unit_of_two_figures(people) * respondents < STEP * people

"""Weighted numbers that are too fine, even when rounded, to protect a hidden group.

The people of all groups together, less those of the groups that are shown, are the hidden group's.
Rounding blurs that in a large survey. But if each respondent stands for 18 people, then 270 less
54 and 160 is three respondents. And in a group of ten, a whole percent is a tenth of a respondent.
The steps of a cascade can be subtracted from each other too.
"""

from collections.abc import Sequence
from dataclasses import replace

from rds_field.report.estimates import Estimate
from rds_field.report.rounding import STEP, to_fives, unit_of_two_figures
from rds_field.study.result import FEWEST_RELIABLE


def without_telling_numbers(
    rows: Sequence[Estimate], hidden_groups: Sequence[Estimate]
) -> list[Estimate]:
    """The rows, less what is too fine in the groups that stand beside a hidden one."""
    gaps: dict[object, set[str | None]] = {}
    for row in hidden_groups:
        if not row.without:  # or else a row of the other sites takes its place
            gaps.setdefault(_family(row), set()).add(row.site)

    def is_beside_a_gap(row: Estimate) -> bool:
        sites = gaps.get(_family(row), set())
        return row.site in sites if row.site else bool(sites - set(row.without))

    return [_coarse_part(row) if is_beside_a_gap(row) else row for row in rows]


def _family(row: Estimate) -> tuple[object, ...]:
    """What the rows that add up have in common, apart from their site."""
    subject = row.cascade or (row.question, row.level)
    return subject, row.round, row.by, row.method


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

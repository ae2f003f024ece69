"""Numbers of people whose two significant figures are too fine to protect a hidden group.

The people of all groups together, less those of the groups that are shown, are the hidden group's.
Rounding blurs that in a large survey. But if each respondent stands for 18 people, then 270 less
54 and 160 is three respondents. The steps of a cascade can be subtracted from each other too.
"""

from collections.abc import Sequence
from dataclasses import replace

from rds_field.report.estimates import Estimate
from rds_field.report.rounding import STEP, unit_of_two_figures


def without_telling_people(rows: Sequence[Estimate]) -> list[Estimate]:
    """The rows, without the people of groups that stand beside a hidden one and are too fine.

    A group's share of the first step is a ratio of its people, and goes with them.
    """
    beside_a_gap = {
        (site, _family(x)) for x in rows if x.by and x.hidden for site in (x.site, None)
    }
    return [
        replace(row, people=None, of_first=None, people_withheld=True)
        if (row.site, _family(row)) in beside_a_gap and _is_too_fine(row)
        else row
        for row in rows
    ]


def _family(row: Estimate) -> tuple[object, ...]:
    """What the rows that add up have in common, apart from their site."""
    subject = row.cascade or (row.question, row.level)
    return subject, row.round, row.by, row.method


def _is_too_fine(row: Estimate) -> bool:
    """Whether its people are rounded to less than what five of its respondents stand for."""
    if row.people is None:
        return False
    people, respondents = row.people.middle, row.with_answer or 0
    return not people or unit_of_two_figures(people) * respondents < STEP * people

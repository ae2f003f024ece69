"""Numbers of people whose two significant figures are too fine to protect a hidden group.

The people of all groups together, less those of the groups that are shown, are the hidden group's.
Rounding blurs that in a large survey. But if each respondent stands for 18 people, then 270 less
54 and 160 is three respondents.
"""

from collections.abc import Sequence
from dataclasses import replace

from rds_field.report.estimates import Estimate
from rds_field.report.findings import grouped
from rds_field.report.rounding import STEP, unit_of_two_figures


def without_telling_people(rows: Sequence[Estimate]) -> list[Estimate]:
    """The rows, without the people of groups that stand beside a hidden one and are too fine.

    A pooled group loses them with any of its sites, since it would give that site's back.
    """
    too_fine = {
        (site, *_at_any_site(groups[0]))
        for groups in grouped((x for x in rows if x.by), lambda x: (x.site, *_at_any_site(x)))
        if any(row.hidden for row in groups) and _are_fine(groups)
        for site in (groups[0].site, None)
    }
    return [
        replace(row, people=None, people_withheld=True)
        if row.people and (row.site, *_at_any_site(row)) in too_fine
        else row
        for row in rows
    ]


def _at_any_site(row: Estimate) -> tuple[object, ...]:
    """What the groups that add up to one total have in common, apart from their site."""
    return row.question, row.round, row.by, row.level, row.method


def _are_fine(groups: Sequence[Estimate]) -> bool:
    """Whether each shown group's people are rounded to less than five of its respondents' worth."""
    counted = [(x.people.middle, x.with_answer or 0) for x in groups if x.people and not x.hidden]
    return bool(counted) and all(
        unit_of_two_figures(people) * respondents < STEP * people or not people
        for people, respondents in counted
    )

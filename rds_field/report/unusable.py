"""Taking the numbers that are known to be wrong out of a report's rows."""

from collections.abc import Collection, Sequence

from rds_core.notes import Gravity, Note
from rds_field.messages import FieldNote
from rds_field.report.findings import Finding
from rds_field.report.masking import ESTIMATES, PEOPLE, erase

ABOUT_SIZE = ("size", "codes")
"""The subjects of the notes that do not touch the shares."""
UNUSABLE = "it should not be used, as the notes explain"


def drop_wrong_numbers(
    findings: Sequence[Finding], notes: Sequence[Note], other_populations: Collection[str | None]
) -> list[Note]:
    """Erase what a note says not to use, and all that rests on it. Returns the notes on that.

    A number of people rests on the population, and on the share of each condition and group. A
    pooled row rests on every site's numbers of people.
    """
    unusable = [note for note in notes if note.gravity == Gravity.UNUSABLE]
    said: list[Note] = []
    for finding in findings:
        for row in (row for row in finding.every_method if row["estimate"] is not None):
            sites = {None, row["site"]}
            here = [note for note in unusable if row["site"] is None or note.site in sites]
            on_shares = [note for note in here if note.entry.subject not in ABOUT_SIZE]
            on_the_way = {row["by"], *(column for column, _ in finding.base)}
            pooled = row["site"] is None and any(note.site for note in on_shares)
            weighted_by = on_the_way if pooled else {None}
            if any(note.outcome in {None, row["outcome"], *weighted_by} for note in on_shares):
                erase(row, [*ESTIMATES, *PEOPLE])
                row["failure"] = UNUSABLE
            elif row["affected"] is None:
                continue
            elif len(on_shares) < len(here) or any(x.outcome in on_the_way for x in on_shares):
                erase(row, PEOPLE)
                said.append(FieldNote("unusable_population"))
            elif any(row["site"] in (None, site) for site in other_populations):
                erase(row, PEOPLE)
                said.append(FieldNote("other_population"))
    return said

"""The counts of a pooled row, as the sums of its sites' rounded counts.

Rounded by itself, a total tells more than its parts: if 10 and 10 make "25", then neither is 8 or
9. OpenSAFELY's guidance therefore adds up the rounded counts.
"""

from collections.abc import Sequence
from dataclasses import replace

from rds_field.report.estimates import Estimate
from rds_field.report.findings import grouped
from rds_field.report.rounding import to_fives


def with_added_counts(rows: Sequence[Estimate]) -> list[Estimate]:
    """The rows. Where the report does not give each site's count, the pooled one stays."""
    at_sites = grouped((row for row in rows if row.site), lambda row: row.at_any_site)
    parts = {same[0].at_any_site: same for same in at_sites}
    return [row if row.site else _added(row, parts.get(row.at_any_site, [])) for row in rows]


def _added(pooled: Estimate, at_sites: Sequence[Estimate]) -> Estimate:
    parts = [row for row in at_sites if row.site not in pooled.without]
    if pooled.used is None or any(row.hidden for row in parts):
        return pooled
    parts = [row for row in parts if row.used]  # the others say that they have nobody
    used = _total(pooled.used, [row.used for row in parts])
    if pooled.with_answer is None:
        return replace(pooled, used=used)
    with_answer = _total(pooled.with_answer, [row.with_answer for row in parts])
    return replace(pooled, used=used, with_answer=min(with_answer, used))


def _total(exact: int, parts: Sequence[int | None]) -> int:
    """The sum of the rounded parts; ``exact`` if one is under five, or was cut from the table."""
    counts = [part or 0 for part in parts]
    rounded = list(map(to_fives, counts))
    return sum(rounded) if all(rounded) and sum(counts) == exact else exact

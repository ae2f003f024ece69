"""All that a report's page can see. ``publishing.py`` makes it.

Its numbers are rounded. ``words`` and ``diagnostics`` keep the survey to themselves, and give out
only labels and rounded curves.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from importlib.metadata import version
from typing import NamedTuple

from rds_core.size.result import SizeEstimate
from rds_field.report.diagnostics import Diagnostics
from rds_field.report.estimates import Difference, Estimate
from rds_field.report.findings import Finding
from rds_field.report.remarks import Remark
from rds_field.report.sample import Sample
from rds_field.report.wording import Words


class Mixing(NamedTuple):
    """How the people with one answer mix with the rest."""

    outcome: str
    level: str | None
    homophily: float
    differential_activity: float | None


@dataclass(frozen=True, kw_only=True)
class Results:
    """A survey and its estimates, as they may be published.

    A key for a site is None in a study without sites.

    Attributes:
        sites: Each site's sample, if the column of the sites is known; None if it is too small.
        fieldwork: The first and the last day of the interviews at each site, if they are known.
        populations: The size behind each site's numbers of people; under None, that of all.
        sizes: Every method's size at each site, the recommended one first.
        notes: What was found, and what holds for the methods in any survey.
        reading: How the file was read.
        choices: How the prevalence was asked for.
        from_counts: True if some shares have no weights, and so come from the rounded counts.
        names_a_rare_answer: True if an option, such as the cascade, may name a hidden answer.
    """

    study: str | None
    words: Words
    sample: Sample
    sites: Mapping[str, Sample | None]
    fieldwork: Mapping[str | None, tuple[date, date]]
    populations: Mapping[str | None, float]
    sizes: Mapping[str | None, Sequence[SizeEstimate]]
    findings: Sequence[Finding]
    differences: Sequence[Difference]
    mixing: Sequence[Mixing]
    diagnostics: Diagnostics
    notes: Sequence[Remark]
    reading: Sequence[Remark]
    choices: Sequence[Remark]
    interval: str
    from_counts: bool
    names_a_rare_answer: bool
    version: str = field(default_factory=lambda: version("rds-core"))

    @property
    def rows(self) -> list[Estimate]:
        """The rows of all findings, by the methods to report."""
        return [row for finding in self.findings for row in finding.rows]

    @property
    def site_names(self) -> set[str | None]:
        """The sites that have a result, or a place for one."""
        in_tables = (line.site for finding in self.findings for line in finding.lines)
        return {*self.sizes, *in_tables} - {None}

    @property
    def recommended(self) -> dict[str | None, SizeEstimate]:
        """The size to report at each site, where there is one."""
        return {site: sizes[0] for site, sizes in self.sizes.items() if has_number(sizes[0])}


def has_number(size: SizeEstimate) -> bool:
    """Whether a published size gives an estimate or a bound."""
    return size.estimate is not None or size.lower is not None

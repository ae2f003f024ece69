"""All that a report's page can see. ``publishing.py`` makes it.

Its numbers are rounded. ``words`` and ``diagnostics`` keep the survey to themselves, and give out
only labels and rounded curves.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from importlib.metadata import version
from typing import NamedTuple

from rds_core.size_estimate import SizeEstimate
from rds_field.presenting.estimates import Difference, Estimate
from rds_field.presenting.findings import Finding
from rds_field.presenting.wording import Words
from rds_field.report.diagnostics import Diagnostics
from rds_field.report.remarks import Remark
from rds_field.report.sample import Sample
from rds_field.report.study_copy import StudyFile
from rds_field.study.places import WHOLE_STUDY, Place


class Mixing(NamedTuple):
    """How the people with one answer mix with the rest."""

    outcome: str
    level: str | None
    homophily: float
    differential_activity: float | None


@dataclass(frozen=True, kw_only=True)
class Results:
    """A survey and its estimates, as they may be published.

    Attributes:
        who: The definition of the population.
        study_file: None if the results were made in Python, without a study.
        sites: Each site's sample, if the column of the sites is known; None if it is too small.
        fieldwork: The first and the last day of the interviews at each site, if they are known.
        populations: The size behind each site's numbers of people.
        sizes: Every method's size at each site, the recommended one first.
        compared: The places whose size is only there for comparison with a stated population.
        notes: What was found, and what holds for the methods in any survey.
        reading: How the file was read.
        choices: How the prevalence was asked for.
        from_counts: True if some shares have no weights, and so come from the rounded counts.
    """

    title: str | None
    who: str | None
    study_file: StudyFile | None
    words: Words
    sample: Sample
    sites: Mapping[Place, Sample | None]
    fieldwork: Mapping[Place, tuple[date, date]]
    populations: Mapping[Place, float]
    sizes: Mapping[Place, Sequence[SizeEstimate]]
    compared: Collection[Place]
    findings: Sequence[Finding]
    differences: Sequence[Difference]
    mixing: Sequence[Mixing]
    diagnostics: Diagnostics
    notes: Sequence[Remark]
    reading: Sequence[Remark]
    choices: Sequence[Remark]
    interval: str
    from_counts: bool
    version: str = field(default_factory=lambda: version("rds-core"))

    @property
    def rows(self) -> list[Estimate]:
        """The rows of all findings, by the methods to report."""
        return [row for finding in self.findings for row in finding.rows]

    @property
    def places(self) -> set[Place]:
        """The sites and rounds that have a result, or a gap for one. A plain study has none."""
        found = {*self.sizes, *(x.place for finding in self.findings for x in finding.lines)}
        has_sites = any(place.site for place in found)
        return {place for place in found - {WHOLE_STUDY} if place.site or not has_sites}

    @property
    def site_count(self) -> int:
        """The number of sites; 0 in a study without."""
        return len({place.site for place in self.sites or self.places} - {None})

    @property
    def round_count(self) -> int:
        """The number of rounds; 0 in a study without."""
        return len({place.round for place in self.sites or self.places} - {None})

    @property
    def recommended(self) -> dict[Place, SizeEstimate]:
        """The size to report at each site, where there is one."""
        return {site: sizes[0] for site, sizes in self.sizes.items() if has_number(sizes[0])}

    @property
    def behind_the_sizes(self) -> list[str]:
        """The methods that the recommended sizes rest on: their own, or those of their sources."""
        recommended = self.recommended.values()
        sources = [source.size for size in recommended for source in size.sources]
        return list(dict.fromkeys(size.method for size in (*recommended, *sources)))


def has_number(size: SizeEstimate) -> bool:
    """Whether a published size gives an estimate or a bound."""
    return size.estimate is not None or size.lower is not None

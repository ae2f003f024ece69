"""Whatever a report is given, in one shape and safe to publish."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from typing import Any, TypeAlias

import pandas as pd

from rds_core.errors import InputError
from rds_core.notes import Gravity, Note, as_notes
from rds_core.prevalence.result import PrevalenceEstimate
from rds_core.size.result import SizeEstimate
from rds_core.survey import Survey
from rds_field.report.findings import Finding, findings
from rds_field.report.masking import discreet, publishable
from rds_field.report.unusable import drop_wrong_numbers
from rds_field.report.wording import Words, checked_labels
from rds_field.study.rarity import FEWEST_SHOWN
from rds_field.study.result import PrevalenceStudy
from rds_field.study.rows import Row
from rds_field.study.sites import split_sites, warnings_by_site
from rds_field.study.text import Record

Sizes: TypeAlias = SizeEstimate | Mapping[str, SizeEstimate] | None
Shares: TypeAlias = PrevalenceEstimate | PrevalenceStudy | pd.DataFrame | None


@dataclass(frozen=True, kw_only=True)
class Results:
    """A survey and its estimates.

    Attributes:
        sites: Each site's survey, if the column of the sites is known.
        sizes: By site; under None in a study without sites.
        notes: What was found, and what holds for the methods in any survey.
        findings: The prevalence table, masked.
        single: The prevalence of everyone, if the diagnostic plots may be drawn for it.
        choices: How the prevalence was asked for.
    """

    survey: Survey
    study: str | None
    sites: Mapping[str, Survey]
    sizes: Mapping[str | None, SizeEstimate]
    notes: Sequence[Note]
    findings: Sequence[Finding] = ()
    differences: Sequence[Record] = ()
    single: PrevalenceEstimate | None = None
    interval: str = ""
    choices: Sequence[Note] = ()
    version: str = field(default_factory=lambda: version("rds-core"))

    @property
    def words(self) -> Words:
        """What things are called."""
        return Words(self.survey)

    @property
    def rows(self) -> list[Record]:
        """The rows of all findings, by the methods to report."""
        return [row for finding in self.findings for row in finding.rows]

    @property
    def site_names(self) -> set[str | None]:
        """The sites that have a result."""
        return {*self.sizes, *(row["site"] for row in self.rows)} - {None}

    @property
    def gives_a_size(self) -> bool:
        """Whether the report recommends one, at any site."""
        return any(self.gives(size.recommended) for size in self.sizes.values())

    @staticmethod
    def gives(size: SizeEstimate) -> bool:
        """Whether one method has an estimate or a bound, and no note says not to use it."""
        unusable = [note for note in as_notes(size.warnings) if note.gravity == Gravity.UNUSABLE]
        has_number = size.estimate is not None or size.lower is not None
        return has_number and not any(note.holds_for(size.method) for note in unusable)


def gather(
    survey: Survey,
    size: Sizes,
    prevalence: Shares,
    study: str | None,
    labels: Mapping[str, str] | None = None,
) -> Results:
    """Check the arguments of ``write_report``, and bring them together."""
    sizes: dict[Any, SizeEstimate] = {}
    if size is not None:
        sizes = dict(size) if isinstance(size, Mapping) else {None: size}
    kind: Any
    for value, kind, maker in (
        (survey, Survey, "read_survey"),
        *((each, SizeEstimate, "estimate_size") for each in sizes.values()),
        (prevalence, Shares, "estimate_prevalence or tabulate_prevalence"),
    ):
        if not isinstance(value, kind):
            raise InputError(
                f"write_report needs what {maker} returns, not a {type(value).__name__}."
            )
    if isinstance(prevalence, PrevalenceStudy):
        sizes = sizes or dict(prevalence.sizes)
    table = _table(prevalence)
    sites = _sites(survey, size, sizes, table)
    for name in _too_small(sites) & sizes.keys():
        failure = f"it is masked, as there are fewer than {FEWEST_SHOWN} respondents"
        sizes[name] = SizeEstimate(method=sizes[name].method, estimate=None, failure=failure)
    notes = warnings_by_site(survey)
    for name, each in sizes.items():
        notes += as_notes([*each.explanation, *each.warnings], site=name)
    notes = [note for note in notes if not _on_a_refused_size(note, sizes)]
    results = Results(
        survey=replace(survey, labels=checked_labels(survey, labels or {})),
        study=None if study is None else str(study).strip(),
        sites=sites,
        sizes=sizes,
        notes=as_notes(notes),
    )
    if table is None:
        return results
    single = prevalence.single if isinstance(prevalence, PrevalenceStudy) else prevalence
    return _with_table(results, table, single if isinstance(single, PrevalenceEstimate) else None)


def _too_small(sites: Mapping[str, Survey]) -> set[str]:
    return {name for name, site in sites.items() if site.sample_size < FEWEST_SHOWN}


def _on_a_refused_size(note: Note, sizes: Mapping[str | None, SizeEstimate]) -> bool:
    """Whether it only qualifies, and may quote, a size that the report does not give."""
    size = sizes.get(note.site)
    about = [each for each in size.ranked if each.method in note.methods] if size else []
    refused = [each.estimate is not None and not Results.gives(each) for each in about]
    return bool(about) and all(refused) and note.gravity != Gravity.UNUSABLE


def _table(prevalence: Shares) -> pd.DataFrame | None:
    """The prevalence as ``tabulate_prevalence`` gives it. One estimate keeps all its methods."""
    if isinstance(prevalence, PrevalenceStudy):
        plain = prevalence.single and not any(row.by for row in prevalence.rows)
        return replace(prevalence, all_methods=True).table if plain else prevalence.table
    if isinstance(prevalence, PrevalenceEstimate):
        whole = Row(
            outcome=prevalence.outcome, base=prevalence.base, population=prevalence.population
        )
        rows = [
            replace(whole, method=each.method, levels=each.levels, failure=each.failure)
            for each in (prevalence, *prevalence.others)
        ]
        return PrevalenceStudy(rows=rows, warnings=list(prevalence.warnings)).table
    if prevalence is not None and "warnings" not in prevalence.attrs:
        raise InputError("write_report needs the table as tabulate_prevalence returned it.")
    return prevalence


def _sites(
    survey: Survey, size: Sizes, sizes: Mapping[Any, SizeEstimate], table: pd.DataFrame | None
) -> dict[str, Survey]:
    """Each site's survey, by the column that the results or the survey carry."""
    names, column = set(sizes) - {None}, getattr(size, "column", None)
    if table is not None:
        names |= set(table["site"].dropna())
        column = table.attrs.get("site") or column
    if not names or not (column := column or survey.site):
        return {}
    sites = split_sites(survey, column)
    if not names <= sites.keys():
        raise InputError("The results are for other sites than those of this survey.")
    return sites


def _with_table(
    results: Results, table: pd.DataFrame, single: PrevalenceEstimate | None
) -> Results:
    about = table.attrs
    if single and single.weights is not None and len(single.weights) != results.survey.sample_size:
        raise InputError("The prevalence was estimated from another survey than this one.")
    rows, notes = publishable(table), list(as_notes(about["warnings"]))
    found = findings(rows, about)
    notes = [note for note in notes if not _on_a_refused_size(note, results.sizes)]
    notes += drop_wrong_numbers(found, notes, _other_populations(rows, results.sizes))
    # A plot or a measure of mixing crosses the outcome with the order and the trees.
    plottable = single and all(
        not row["failure"] and (row["respondents"] or 0) >= FEWEST_SHOWN
        for row in rows
        if (row["by"], row["method"]) == (None, single.method)
    )
    small = _too_small(results.sites)
    notes = [note for note in discreet(notes, rows) if note.site not in small]
    return replace(
        results,
        findings=found,
        differences=about["differences"],
        single=single if plottable else None,
        interval=about["interval"],
        choices=[x for x in discreet(as_notes(about["notes"]), rows) if x.site not in small],
        notes=as_notes([*results.notes, *notes]),
    )


def _other_populations(
    rows: Sequence[Record], sizes: Mapping[str | None, SizeEstimate]
) -> set[str | None]:
    """The sites whose people were counted in another population than the size that is given."""
    given = {at: size.recommended for at, size in sizes.items() if Results.gives(size.recommended)}
    return {
        row["site"]
        for row in rows
        if row["site"] in given
        and row["affected"] is not None
        and abs((given[row["site"]].estimate or 0) - (row.get("population") or 0)) > 1
    }

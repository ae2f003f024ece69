"""Whatever a report is given, checked and in one shape. Its numbers are still exact."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import pandas as pd

from rds_core.prevalence.result import PrevalenceEstimate
from rds_core.size_estimate import SizeEstimate
from rds_core.support.errors import InputError
from rds_core.support.notes import Note, as_notes
from rds_core.survey import Survey
from rds_field.presenting.estimates import (
    Difference,
    Estimate,
    read_differences,
    read_estimates,
    with_partly_pooled,
)
from rds_field.study.hiding import hidden_levels
from rds_field.study.places import WHOLE_STUDY, Place, rows_by_place
from rds_field.study.result import FOR_A_REPORT, PrevalenceStudy
from rds_field.study.rows import Row, are_alike
from rds_field.study.sites import split_survey

Sizes: TypeAlias = SizeEstimate | Mapping[Any, SizeEstimate] | None
Shares: TypeAlias = PrevalenceEstimate | PrevalenceStudy | pd.DataFrame | None


@dataclass(frozen=True, kw_only=True)
class Prevalence:
    """A prevalence table, with what its ``attrs`` hold.

    Attributes:
        columns: Those of its sites and of its rounds.
        single: The estimate for everybody, if that is of one outcome in the survey as it was read.
    """

    rows: Sequence[Estimate] = ()
    differences: Sequence[Difference] = ()
    warnings: Sequence[Note] = ()
    choices: Sequence[Note] = ()
    interval: str = ""
    columns: tuple[str | None, str | None] = (None, None)
    single: PrevalenceEstimate | None = None


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A survey and its estimates.

    Attributes:
        sites: Each site's survey, if the column of the sites is known.
        compared: The places whose size is only there for comparison with a stated population.
        on_sizes: What a study has to say of its sizes, beyond their own notes.
    """

    survey: Survey
    sites: Mapping[Place, Survey]
    sizes: Mapping[Place, SizeEstimate]
    prevalence: Prevalence = field(default_factory=Prevalence)
    compared: Collection[Place] = ()
    on_sizes: Sequence[Note] = ()

    @property
    def surveys(self) -> Mapping[Place, Survey]:
        """Those of the sites or, without sites, the only one."""
        return self.sites or {WHOLE_STUDY: self.survey}

    @property
    def notes(self) -> tuple[Note, ...]:
        """All that was found about the survey, the sizes and the prevalence."""
        # A result that does mix sites or rounds carries that warning itself.
        notes = [
            x
            for x in as_notes(self.survey.warnings)
            if x.kind not in ("mixed_sites", "mixed_rounds")
        ]
        for site, size in self.sizes.items():
            notes += as_notes([*size.explanation, *size.warnings], **site._asdict())
        return as_notes([*notes, *self.on_sizes, *self.prevalence.warnings])


def gather(survey: Survey, size: Sizes, prevalence: Shares) -> Inputs:
    """Check the arguments of ``write_report``, and bring them together."""
    sizes: dict[Any, SizeEstimate] = {}
    if size is not None:
        sizes = dict(size) if isinstance(size, Mapping) else {WHOLE_STUDY: size}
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
    shares = _prevalence(prevalence)
    weights = shares.single.weights if shares.single else None
    if weights is not None and len(weights) != survey.sample_size:
        raise InputError("The prevalence was estimated from another survey than this one.")
    named = {*sizes, *(row.place for row in shares.rows if row.site or row.round)} - {WHOLE_STUDY}
    site, round = shares.columns if any(shares.columns) else getattr(size, "columns", (None, None))
    sites = {}
    if named and (site or round or survey.site or survey.round):
        # Results by round may mix the sites, so the survey's own column is only a last resort.
        site = site or (None if round else survey.site)
        sites = split_survey(survey, rows_by_place(survey, site, round or survey.round))
    by_key = {place.key: place for place in sites}
    by_place = {
        name if isinstance(name, Place) else by_key.get(str(name), Place(str(name))): each
        for name, each in sizes.items()
    }
    at_sites = {*by_place, *(row.place for row in shares.rows if row.site)} - {WHOLE_STUDY}
    if sites and not at_sites <= sites.keys():
        raise InputError("The results are for other sites than those of this survey.")
    return Inputs(survey=survey, sites=sites, sizes=by_place, prevalence=shares)


def _prevalence(prevalence: Shares) -> Prevalence:
    """One estimate keeps all its methods, where a table has only the leading one."""
    if prevalence is None:
        return Prevalence()
    if isinstance(prevalence, PrevalenceEstimate):
        return replace(_read(_as_study(prevalence).table), single=prevalence)
    if isinstance(prevalence, PrevalenceStudy):
        single = prevalence.single
        if single and not any(row.by for row in prevalence.rows):
            prevalence = replace(prevalence, all_methods=True)
        return replace(_read(prevalence.table), single=single)
    return _read(prevalence)


def _as_study(result: PrevalenceEstimate) -> PrevalenceStudy:
    whole = Row(
        outcome=result.outcome,
        base=result.base,
        population=result.population,
        base_assumed=any(note.kind == "base_assumed" for note in as_notes(result.warnings)),
    )
    rows = [
        replace(
            whole,
            method=each.method,
            levels=each.levels,
            failure=each.failure,
            equal_weights=each.weights is not None and are_alike(each.weights.to_numpy()),
            hidden=hidden_levels(result.levels),
        )
        for each in (result, *result.others)
    ]
    return PrevalenceStudy(rows=rows, warnings=list(result.warnings))


def _read(table: pd.DataFrame) -> Prevalence:
    about = table.attrs
    if "warnings" not in about:
        raise InputError("write_report needs the table as tabulate_prevalence returned it.")
    rows = read_estimates(table, FOR_A_REPORT)
    return Prevalence(
        rows=with_partly_pooled(table, rows),
        differences=list(read_differences(table, rows)),
        warnings=as_notes(about["warnings"]),
        choices=as_notes(about["notes"]),
        interval=about["interval"],
        columns=(about.get("site"), about.get("round")),
    )

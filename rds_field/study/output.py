"""A study's results, as the commands print them."""

from dataclasses import replace
from typing import Any

from rds_core.size_estimate import first_warnings
from rds_core.support.display import text_summary
from rds_core.support.notes import as_notes, place_text
from rds_field.study.result import PrevalenceStudy
from rds_field.study.run import Run
from rds_field.study.sites import warnings_by_place
from rds_field.study.size_output import sizes_as_text
from rds_field.study.text import COMPARISONS, difference_rows
from rds_field.support.messages import FieldNote


def run_as_dict(run: Run) -> dict[str, Any]:
    """What ``--json`` prints. A study without outcomes has the same keys."""
    found = run.prevalence or _only_sizes(run)
    return found.to_dict() | {"notes": [*run.survey.notes, *found.notes]}


def _only_sizes(run: Run) -> PrevalenceStudy:
    sizes = run.sizes.estimates
    warnings = [*warnings_by_place(run.survey, sizes), *run.sizes.notes]
    for place, size in sizes.items():
        warnings += as_notes(size.warnings, **place._asdict())
    return PrevalenceStudy(
        sizes=sizes,
        populations={place: size.recommended.estimate for place, size in sizes.items()},
        warnings=list(as_notes(warnings)),
        notes=[FieldNote("not_for_publishing")],
    )


def run_as_text(run: Run) -> str:
    """What the terminal shows."""
    if (found := run.prevalence) is None:
        sizes = sizes_as_text(run.survey, run.sizes.estimates)
        return "\n\n".join([sizes, *run.sizes.notes, FieldNote("not_for_publishing")])
    parts = ["\n".join(run.survey.notes)]
    for place, size in found.sizes.items():
        if place in run.sizes.populations and place not in run.sizes.compared:
            size = replace(size, warnings=first_warnings(size))  # the prevalence repeats them all
        parts.append(". ".join(filter(None, [place_text(*place), str(size)])))
    if found.single and not any(row.by for row in found.rows):
        parts.append(str(replace(found.single, warnings=(*found.single.warnings, *found.notes))))
    else:
        parts.append(str(found))
    for kind, compared in COMPARISONS.items():
        if rows := difference_rows(found.table, kind):
            parts.append(text_summary(compared.title, rows, header=True))
    return "\n\n".join(parts)

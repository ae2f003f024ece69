"""The size of the population, or of each site's: what ``rds-core size`` and the form do."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rds_core.errors import InputError, one_of
from rds_core.notes import as_notes
from rds_core.options import option
from rds_core.size.estimate import estimate_size
from rds_core.size.result import SizeEstimate
from rds_core.survey import Survey
from rds_field.messages import FieldNote
from rds_field.study.sites import split_sites, warnings_by_site


class SiteSizes(dict[str, SizeEstimate]):
    """Each site's size. ``column`` holds the sites."""

    def __init__(self, column: str) -> None:
        super().__init__()
        self.column = column


def analyse_size(
    survey: Survey,
    method: str | Sequence[str] | None = None,
    *,
    site: str | None = None,
    rng: int = 2018,
    **options: Any,
) -> SizeEstimate | dict[str, SizeEstimate]:
    """``estimate_size`` of the survey or, if ``site`` names a column, of each site by itself.

    Args:
        survey, method, rng, options: As in ``estimate_size``. With sites, ``count`` maps each site
            to its own count of clients.
        site: The column whose values are separate studies.

    Returns:
        A ``SizeEstimate`` or, with sites, a dictionary of them. A site without an estimate says
        why in ``failure``, and ``survey.warnings`` are not repeated for each site.

    Example:
        >>> import rds_core as rds
        >>> import pandas as pd
        >>> answers = pd.DataFrame({"town": list("AAAABBBB"), "client": [1, 0, 1, 0, 1, 0, 0, 0]})
        >>> survey = rds.Survey(recruiter=[-1, 0, 1, 2, -1, 4, 5, 6], degree=[5] * 8, data=answers)
        >>> clients = {"A": 50, "B": 50}
        >>> sizes = rds.analyse_size(survey, site="town", outcome="client", count=clients)
        >>> round(sizes["A"].estimate), round(sizes["B"].estimate)
        (100, 200)
    """
    counts = options.get("count")
    if site is None:
        if isinstance(counts, Mapping):
            raise InputError(f"A count for each site needs {option('site')}, the sites' column.")
        return estimate_size(survey, method, rng=rng, **options)

    sites = split_sites(survey, site)
    if counts is not None:
        named = {one_of("site", s, sites) for s in counts} if isinstance(counts, Mapping) else set()
        if lacking := sorted(sites.keys() - named):
            example = option("count", f"{lacking[0]}=500")
            raise InputError(f"Each site needs its own count, as in {example}.")
    results, errors = SiteSizes(site), []
    for name, part in sites.items():
        own = options | ({"count": counts[name]} if counts else {})
        try:
            results[name] = estimate_size(part, method, rng=rng, **own)
        except InputError as error:
            errors.append(error)
            first = (method if isinstance(method, str) else method[0]) if method else "n3_psi"
            failure = FieldNote("size_refused", error=str(error))
            results[name] = SizeEstimate(method=first, estimate=None, failure=failure)
    if len(errors) == len(sites):  # then the fault is in the options or the whole file
        raise errors[0]
    return results


def sizes_as_dict(survey: Survey, sizes: SizeEstimate | dict[str, SizeEstimate]) -> dict[str, Any]:
    """What ``--json`` prints. With sites, every record and every sentence names its site."""
    notes = [*survey.notes, FieldNote("not_for_publishing")]
    if isinstance(sizes, SizeEstimate):
        return sizes.to_dict() | {"notes": notes}
    parts = {site: size.to_dict() for site, size in sizes.items()}

    def sentences(key: str) -> list[str]:
        return [note for site, part in parts.items() for note in as_notes(part[key], site=site)]

    return {
        "estimates": [
            record | {"site": site} for site, part in parts.items() for record in part["estimates"]
        ],
        "recommended": {site: part["recommended"] for site, part in parts.items()},
        "explanation": sentences("explanation"),
        "warnings": [*warnings_by_site(survey), *sentences("warnings")],
        "sensitivity": [
            record | {"site": site} for site, x in parts.items() for record in x["sensitivity"]
        ],
        "notes": notes,
    }


def sizes_as_text(survey: Survey, sizes: SizeEstimate | dict[str, SizeEstimate]) -> str:
    """What the command prints. What holds for every site is said once, at the end."""
    if isinstance(sizes, SizeEstimate):
        return "\n".join([*survey.notes, "", str(sizes)])
    lines = [*survey.notes, *warnings_by_site(survey)]
    for site, size in sizes.items():
        faults = tuple(note for note in as_notes(size.warnings) if not note.entry.general)
        lines += ["", f'Site "{site}". {replace(size, warnings=faults, cautions=())}']
    cautions = dict.fromkeys(text for size in sizes.values() for text in size.cautions)
    lines += ["", "Each site was estimated by itself. The sizes were not added up."]
    return "\n".join([*lines, *(f"- For any survey: {text}" for text in cautions)])

"""A study's sizes, as the commands print them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rds_core.size_estimate import SizeEstimate
from rds_core.support.notes import as_notes, place_text
from rds_core.survey import Survey
from rds_field.study.places import WHOLE_STUDY, Place
from rds_field.study.sites import warnings_by_place
from rds_field.support.messages import FieldNote


def sizes_as_dict(survey: Survey, sizes: Mapping[Place, SizeEstimate]) -> dict[str, Any]:
    """What ``--json`` prints. With sites, every record and every sentence names its site."""
    notes = [*survey.notes, FieldNote("not_for_publishing")]
    if WHOLE_STUDY in sizes:
        return sizes[WHOLE_STUDY].to_dict() | {"notes": notes}
    parts = {place: size.to_dict() for place, size in sizes.items()}

    def sentences(key: str) -> list[str]:
        return [note for at, part in parts.items() for note in as_notes(part[key], **at._asdict())]

    def records(key: str) -> list[dict[str, Any]]:
        return [record | place_labels(at) for at, part in parts.items() for record in part[key]]

    return {
        "estimates": records("estimates"),
        "recommended": {place.key: part["recommended"] for place, part in parts.items()},
        "explanation": sentences("explanation"),
        "warnings": [*warnings_by_place(survey, sizes), *sentences("warnings")],
        "sensitivity": records("sensitivity"),
        "notes": notes,
    }


def place_labels(place: Place) -> dict[str, str | None]:
    """A record of the JSON has a "round" only in a study with rounds."""
    return {"site": place.site} if place.round is None else place._asdict()


def sizes_as_text(survey: Survey, sizes: Mapping[Place, SizeEstimate]) -> str:
    """What the command prints. What holds for every site is said once, at the end."""
    if WHOLE_STUDY in sizes:
        return "\n".join([*survey.notes, "", str(sizes[WHOLE_STUDY])])
    lines = [*survey.notes, *warnings_by_place(survey, sizes)]
    for place, size in sizes.items():
        faults = tuple(note for note in as_notes(size.warnings) if not note.entry.general)
        lines += ["", f"{place_text(*place)}. {replace(size, warnings=faults, cautions=())}"]
    cautions = dict.fromkeys(text for size in sizes.values() for text in size.cautions)
    each = "round" if any(place.round for place in sizes) else "site"
    lines += ["", f"Each {each} was estimated by itself. The sizes were not added up."]
    return "\n".join([*lines, *(f"- For any survey: {text}" for text in cautions)])

"""What one press of the button Estimate gives."""

import base64
from functools import partial
from typing import NamedTuple

from rds_core.support.notes import fill
from rds_core.survey import Survey
from rds_field.formats.write import table_bytes
from rds_field.presenting.wording import Words
from rds_field.report import page
from rds_field.report.inputs import gather
from rds_field.report.pictures import Pictures
from rds_field.report.publishing import publish_study
from rds_field.report.results import Results
from rds_field.study.places import Place
from rds_field.study.run import Run, run_study
from rds_field.study_file.record import Study
from rds_field.study_file.write import study_text


class Estimated(NamedTuple):
    """``downloads`` holds each file in base 64, by its name. ``advice`` is for the team alone."""

    results: Results
    pictures: Pictures
    advice: list[str]
    downloads: dict[str, str]


def estimate(study: Study, survey: Survey) -> Estimated:
    """Run the study on its survey, which has been read."""
    run = run_study(study, survey, for_a_report=True)
    run.raise_any_errors()
    results = publish_study(run)
    pictures = page.draw_all(results)
    files = {"report.html": page.render(results, pictures).encode()}
    if run.prevalence:
        files["table.xlsx"] = table_bytes(run.prevalence.table_to_save, ".xlsx")
    downloads = {name: base64.b64encode(content).decode() for name, content in files.items()}
    return Estimated(results, pictures, _advice(run), downloads | study_download(study))


def study_download(study: Study) -> dict[str, str]:
    """The whole study file, as one of the ``downloads``."""
    return {"study.toml": base64.b64encode(study_text(study, comments=True).encode()).decode()}


def _advice(run: Run) -> list[str]:
    """The notes that say more to the analyst than to a report's reader, in full."""
    exact = gather(run.survey, run.sizes.estimates, run.prevalence)
    words = Words()  # it has no survey, so it names rare answers too
    return [
        ": ".join(
            filter(None, [Place.of(note).name, fill(note.template, partial(words.fact, note))])
        )
        for note in (*exact.notes, *exact.prevalence.choices)
        if note.kind != "not_for_publishing" and (note.private or note.template != note.entry.text)
    ]

"""``analyse_study``: a study file's results, in Python and for ``rds-core report``."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from rds_core.size_estimate import SizeEstimate
from rds_core.support.options import front_end
from rds_core.survey import Survey
from rds_field.formats.write import table_bytes
from rds_field.study.output import run_as_dict, run_as_text
from rds_field.study.run import Run, run_study
from rds_field.study_file.paths import refuse_to_overwrite, seen_from
from rds_field.study_file.read import THE_STUDY_FILE, read_study
from rds_field.study_file.write import study_text
from rds_field.support.files import utf8_bytes, write_together
from rds_field.support.pasted_path import pasted_path


class StudyResult:
    """What ``analyse_study`` found. Its numbers are exact, and are not for publishing."""

    def __init__(self, run: Run, source: Path) -> None:
        self._run = run
        self._source = source

    @property
    def survey(self) -> Survey:
        """The survey, with the columns that the study makes."""
        return self._run.survey

    @property
    def table(self) -> pd.DataFrame | None:
        """The table of ``tabulate_prevalence``; None if the study has no outcome."""
        return self._run.prevalence and self._run.prevalence.table

    @property
    def sizes(self) -> dict[str | None, SizeEstimate]:
        """The estimated sizes by site, such as "North/2026"; under None in a study of one place."""
        return {place.key: size for place, size in self._run.sizes.estimates.items()}

    def to_dict(self) -> dict[str, Any]:
        """What ``rds-core report --json`` prints."""
        return run_as_dict(self._run)

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the report, and for the team the table and the whole study file. Return them."""
        from rds_field.report import page
        from rds_field.report.publishing import publish_study

        folder, run = Path(folder).expanduser(), self._run
        results = publish_study(run)
        report = folder / "report.html"
        files = {report: utf8_bytes(page.render(results, page.draw_all(results)), report)}
        if run.prevalence:
            with front_end(THE_STUDY_FILE):
                table = run.prevalence.table_to_save
            files |= {
                folder / f"table{kind}": table_bytes(table, kind) for kind in (".csv", ".xlsx")
            }
        if (copy := folder / self._source.name).resolve() != self._source.resolve():
            files[copy] = utf8_bytes(study_text(seen_from(run.study, folder), comments=True), copy)
        refuse_to_overwrite(run.study, {path.name: path for path in files})
        write_together(files)
        return list(files)

    def __repr__(self) -> str:
        return run_as_text(self._run)


def analyse_study(path: str | os.PathLike[str]) -> StudyResult:
    """Run a study file, as ``rds-core report`` does. docs/study-file.md describes the file.

    Args:
        path: The study file, whose name ends in .toml.

    Returns:
        A result with the prevalence ``table``, the ``sizes``, the ``survey`` and ``to_dict()``.
        Its ``save(folder)`` writes the report and the table.

    Raises:
        InputError: If a key or a value is wrong, or a column that the study names cannot be used.

    Example:
        >>> import rds_core as rds
        >>> from rds_papers.output import shipped
        >>> result = rds.analyse_study(shipped("data") / "examples" / "riverton.toml")
        >>> result.table[["site", "round", "outcome"]].head(1)
            site round outcome
        0  East  2023     hiv
    """
    study = read_study(path)
    with front_end(THE_STUDY_FILE):
        run = run_study(study, for_a_report=True)
        run.raise_any_errors()
    return StudyResult(run, pasted_path(path))

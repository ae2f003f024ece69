"""The report and the study file that a command writes beside what it prints."""

from pathlib import Path

from rds_field.study.run import Run
from rds_field.study_file.paths import refuse_to_overwrite
from rds_field.study_file.record import Study


def check_files(study: Study, files: dict[str, Path | None]) -> None:
    """Raise, before any work is done, if one of these cannot be written. Their flags name them."""
    refuse_to_overwrite(study, files)
    if save := files["--save"]:
        from rds_field.study_file.write import check_new_study_file

        check_new_study_file(save)


def write_files(run: Run, report: Path | None, save: Path | None) -> None:
    """Write those that were asked for."""
    if report:
        from rds_field.report import page
        from rds_field.report.publishing import publish_study

        page.save(report, publish_study(run))
    if save:
        from rds_field.study_file.write import save_study

        save_study(run.study, save)


def print_where(files: dict[str, Path | None]) -> None:
    """The keys begin the sentences, as in "report is"."""
    for what, where in files.items():
        if where:
            print(f"\nThe {what} in {where}")

"""The one function that runs a study, whichever way it was stated."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rds_core.support.errors import InputError
from rds_core.survey import Survey
from rds_field.study.labels import checked_labels, with_whole_headings
from rds_field.study.made_columns import with_made_columns
from rds_field.study.places import rows_by_place
from rds_field.study.populations import Sizes, find_sizes
from rds_field.study.sites import split_survey
from rds_field.study_file.paths import located
from rds_field.study_file.record import Study, listed

if TYPE_CHECKING:
    from rds_field.study.result import PrevalenceStudy


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """A study, and all that was found. ``prevalence`` is None if it has no outcome."""

    study: Study
    survey: Survey
    sizes: Sizes
    prevalence: "PrevalenceStudy | None"

    def raise_any_errors(self) -> None:
        """Raise if a column that the study names could not be used."""
        if self.prevalence and self.prevalence.errors:
            raise InputError(" ".join(dict.fromkeys(self.prevalence.errors)))


def run_study(
    study: Study,
    survey: Survey | None = None,
    *,
    for_a_report: bool = False,
    other_methods: bool = True,
) -> Run:
    """Read the survey, make the columns, and estimate the sizes and then the shares.

    Args:
        study: What to do.
        survey: In place of the study's file, if that has been read already.
        for_a_report: Check the labels, and list every usual size method.
        other_methods: Also estimate by the methods that the table does not show, for the JSON.
    """
    if survey is None:
        survey = read_the_file(study)
        site, round = survey.site, survey.round
    else:
        site, round = study.reading.site, study.reading.round or survey.round
    survey = with_made_columns(survey, study.columns)
    if for_a_report and study.labels:
        labels = with_whole_headings(survey, study.labels)
        study = replace(study, labels=labels)
        survey = replace(survey, labels=checked_labels(survey, labels))
    rows = rows_by_place(survey, site, round, listed(study.prevalence.round_order))
    sizes = find_sizes(study, split_survey(survey, rows), for_a_report)
    if not study.outcomes:
        return Run(study, survey, sizes, None)

    from rds_field.study.prevalence import analyse_prevalence  # a size alone starts sooner

    prevalence = analyse_prevalence(study, survey, rows, sizes, (site, round), other_methods)
    return Run(study, survey, sizes, prevalence)


def read_the_file(study: Study) -> Survey:
    """The study's survey, without the columns that the study makes."""
    from rds_field.survey_file import read_survey

    study = located(study)
    return read_survey(str(study.file), **vars(study.reading))

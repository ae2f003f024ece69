"""The files of the half day with no code: the field team's survey and letter, and the answers.

The answers come from the functions that the form calls, with the choices that the learners' sheets
ask for. So they are rounded as the screen and the report are.
"""

from collections import defaultdict
from dataclasses import replace
from importlib.resources import files
from typing import Any

import jinja2

from rds_core.size_estimate import SizeEstimate, estimate_text, interval_text
from rds_field.checks.summary import SurveyCheck
from rds_field.presenting.wording import method_title
from rds_field.reading.options import Options
from rds_field.report.first_page import first_page
from rds_field.report.publishing import publish_study
from rds_field.report.results import Results
from rds_field.report.tables import prevalence_tables
from rds_field.study.places import WHOLE_STUDY
from rds_field.study.run import run_study
from rds_field.study_file.record import Asked, Count, Study
from rds_field.support import settings
from rds_field.support.files import write_text
from rds_field.survey_file import check_survey, read_survey
from rds_papers.workshop.mystery import HASH_SIZE, UNKNOWN_CODE, UNKNOWN_DEGREE, new_mystery

_VISITS_OF_A_CLIENT = 3.2  # in a year, on average


def prepare_half_day(seed: int) -> dict[str, dict[str, SizeEstimate]]:
    """Write the files of the half day with no code into ``output_folder()``.

    They are ``mystery_survey.csv``, as in lesson 5, ``mystery_letter.txt`` with the clinic's
    counts, and ``half_day_answers.md``, which also holds the truth.

    Args:
        seed: A whole number that fixes the town and the survey.

    Returns:
        The rounded sizes that the form shows, by the stage of the work and then by method. The
        stages are "unmended" (the values for no answer are not declared), "mended", "clients"
        (with the clinic's count) and "visits" (with its count of visits, by mistake).

    >>> from rds_papers.workshop import prepare_half_day
    >>> sizes = prepare_half_day(seed=1)
    >>> sizes["visits"]["consensus"].estimate > sizes["clients"]["consensus"].estimate
    True
    """
    mystery = new_mystery(seed)
    visits = round(_VISITS_OF_A_CLIENT * mystery.clients)
    as_it_came = check_survey(mystery.path, degree_column="Q7")
    repeats = [problem.rows for problem in as_it_came.problems if problem.kind == "repeated_id"]
    leave_out = "rows=" + ",".join(str(rows[-1]) for rows in sorted(repeats))

    reading = Options(degree_column="Q7", hash_size=HASH_SIZE, leave_out=leave_out)
    missing = (f"Q7={UNKNOWN_DEGREE}", f"codes={UNKNOWN_CODE}")
    unmended = Study(file=str(mystery.path), reading=reading)
    mended = replace(unmended, reading=replace(reading, missing=missing))
    # The last sheet adds the outcome. It changes no size, but the form then has more cautions.
    final = replace(_with_the_clinic(mended, mystery.clients), outcomes=(Asked(column="HIV"),))
    results = {
        "unmended": _as_the_form_shows(unmended),
        "mended": _as_the_form_shows(mended),
        "clients": _as_the_form_shows(final),
        "visits": _as_the_form_shows(_with_the_clinic(mended, visits)),
    }
    sizes = {
        stage: {size.method: size for size in found.sizes[WHOLE_STUDY]}
        for stage, found in results.items()
    }

    without_repeats = check_survey(mystery.path, **vars(reading))
    facts = {
        "mystery": mystery,
        "visits": visits,
        "as_it_came": as_it_came,
        "without_repeats": without_repeats,
        "rows": _rows_with_each_problem(as_it_came),
        "leave_out": leave_out,
        "missing": "; ".join(missing),
        "hash_size": HASH_SIZE,
        "sizes": sizes,
        "results": results,
        "hiv": _row_of_hiv(results["clients"]),
    }
    for name in ("mystery_letter.txt", "half_day_answers.md"):
        write_text(settings.output_folder() / name, _filled_in(name, facts))
    return sizes


def _with_the_clinic(study: Study, count: int) -> Study:
    clinic = Count(name="Clinic", count=count, outcome="Clinic=yes")
    return replace(study, counts=(clinic,))


def _as_the_form_shows(study: Study) -> Results:
    survey = read_survey(str(study.file), **vars(study.reading))
    run = run_study(study, survey, for_a_report=True)
    run.raise_any_errors()
    return publish_study(run)


def _rows_with_each_problem(check: SurveyCheck) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = defaultdict(list)
    for problem in check.problems:
        rows[problem.kind] += problem.rows
    return dict(rows)


def _row_of_hiv(results: Results) -> dict[str, str]:
    """The cells of the table "HIV: positive", by their headings."""
    table = next(prevalence_tables(results))
    return dict(zip(table.headings[1:], table.rows[0].cells or (), strict=True))


def _filled_in(name: str, facts: dict[str, Any]) -> str:
    """The template of this file, with these facts. One that is missing is an error."""
    environment = jinja2.Environment(
        undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters.update(
        number="{:,.0f}".format, estimate=estimate_text, interval=interval_text
    )
    environment.globals.update(first_page=first_page, method_title=method_title)
    template = files("rds_papers.workshop").joinpath(f"{name}.jinja").read_text(encoding="utf-8")
    return environment.from_string(template).render(facts)

"""``write_report``: one self-contained page on a survey and its estimates."""

import os
from collections.abc import Mapping
from datetime import date
from functools import cache
from pathlib import Path

import jinja2

from rds_core.size_estimate import estimate_text, interval_text
from rds_core.support.display import counted
from rds_core.support.errors import InputError
from rds_core.survey import Survey
from rds_field.presenting.wording import method_title, size_title
from rds_field.report import methods, notes, strobe, tables
from rds_field.report.assumptions import assumptions
from rds_field.report.first_page import date_text, first_page
from rds_field.report.inputs import Shares, Sizes
from rds_field.report.pictures import Pictures, draw_all
from rds_field.report.publishing import publish
from rds_field.report.results import Results
from rds_field.support.files import write_text


def write_report(
    path: str | os.PathLike[str],
    survey: Survey,
    *,
    size: Sizes = None,
    prevalence: Shares = None,
    study: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> None:
    """Write an HTML page for a reader who does not program, with these estimates of ``survey``.

    The page loads nothing from elsewhere, and holds no respondent's id or code. It hides groups of
    fewer than five respondents, and rounds every number.

    Args:
        path: The file to write, which must end in .html.
        survey: The survey that the estimates come from.
        size: What ``estimate_size`` or ``analyse_size`` returned.
        prevalence: What ``estimate_prevalence`` or ``tabulate_prevalence`` returned.
        study: The study's name, for the title.
        labels: What to call columns and answers, as in ``{"hiv": "HIV test", "hiv=1":
            "positive"}``. They add to the labels in an SPSS, Stata or R file.

    Example:
        >>> import rds_core as rds
        >>> from pathlib import Path
        >>> survey = rds.Survey(recruiter=range(-1, 29), degree=[4, 6] * 15)
        >>> survey.data["hiv"] = [1, 0, 0] * 10
        >>> table = rds.tabulate_prevalence(survey, "hiv")
        >>> rds.write_report("report.html", survey, prevalence=table, labels={"hiv=1": "positive"})
        >>> "hiv: positive" in Path("report.html").read_text(encoding="utf-8")
        True
    """
    save(path, publish(survey, size, prevalence, study, labels))


def save(path: str | os.PathLike[str], results: Results) -> None:
    """Write the report of ``results``."""
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report's name must end in .html, which {path.name} does not.")
    write_text(path, render(results, draw_all(results)))


def render(results: Results, pictures: Pictures) -> str:
    """The report's HTML."""
    paragraph = methods.paragraph(results)
    ran = [each.method for sizes in results.sizes.values() for each in sizes]
    weighted = [row.method for each in results.findings for row in each.every_method]
    page = templates().get_template("report/page.html.jinja")
    return page.render(
        results=results,
        today=date_text(date.today()),
        pictures=pictures,
        assumptions=assumptions(ran, bool(results.findings), results.sample.uniform),
        paragraph=paragraph,
        checklist=strobe.checklist(results),
        left_to_the_team=strobe.LEFT_TO_THE_TEAM,
        references=methods.references(f"{paragraph} White et al. 2015"),
        reading=notes.sentences(results.reading, results),
        methods={name: method_title(name) for name in (*ran, *weighted) if name},
    )


@cache
def templates() -> jinja2.Environment:
    """The templates of the report and the form. They escape all text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rds_field", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for function in (
        counted, estimate_text, interval_text, first_page, notes.by_subject, tables.size_tables,
        tables.prevalence_tables, tables.further_tables, size_title,
    ):  # fmt: skip
        environment.globals[function.__name__] = function
    return environment

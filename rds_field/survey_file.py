"""A user's file as a Survey, in three steps: to a table, to a Survey, to its problems.

The steps are ``formats/``, ``reading/`` and ``checks/``, and ``_read`` takes them in turn.
"""

import gc
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from rds_core.support.display import counted
from rds_core.support.errors import InputError, number, one_of
from rds_core.support.notes import as_notes
from rds_core.survey import Survey
from rds_field.checks.codes.crossing_by_site import check_crossing
from rds_field.checks.codes.hash_size import check_hash_size
from rds_field.checks.codes.repeated_codes import check_repeats
from rds_field.checks.codes.unread_codes import check_unread_codes
from rds_field.checks.degrees import check_degrees
from rds_field.checks.rows import check_trials, check_waves
from rds_field.checks.sent_twice import check_sent_twice
from rds_field.checks.site_advice import point_to_site
from rds_field.checks.sites import check_sites
from rds_field.checks.summary import SurveyCheck, summarise
from rds_field.checks.taking_part import check_taking_part
from rds_field.checks.two_versions import check_two_versions
from rds_field.formats.load import Source, read_table
from rds_field.formats.table import Table
from rds_field.reading.answers.declared_missing import entries
from rds_field.reading.assemble import Reading, assemble
from rds_field.reading.codes.free_ends import INCLUDED
from rds_field.reading.headings.named import named_by_user, wanted
from rds_field.reading.options import Names, Options
from rds_field.reading.problems import KINDS, Problem, by_kind
from rds_field.reading.recruitment.times import DATE_ORDERS
from rds_field.support.messages import FieldNote
from rds_field.support.pasted_path import names_a_sheet


def read_survey(
    source: Source,
    *,
    hash_size: float | None = None,
    id_column: str | None = None,
    recruiter_column: str | None = None,
    coupon_column: str | None = None,
    issued_columns: Names | None = None,
    degree_column: str | None = None,
    code_column: str | None = None,
    contact_columns: Names | None = None,
    recruiter_code_column: str | None = None,
    outsiders_column: str | None = None,
    time_column: Names | None = None,
    contacts_table: Source | None = None,
    contacts_include: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    leave_out: Names | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    site: str | None = None,
    round: str | None = None,
) -> Survey:
    """Read a survey from a text file, a workbook, a statistical package's file or a DataFrame.

    Columns are found by heading and contents. The survey's ``notes`` say how it was read, and
    its ``warnings`` what may affect an estimate. Any column may be "none", for not used.

    Args:
        source: The path of a file, or a DataFrame.
        hash_size: The number of equally likely codes; ``math.inf`` if codes identify people.
        id_column, recruiter_column: The respondent's id and their recruiter's. With a recruiter of
            "none" and no coupons, the survey is a uniform random sample.
        coupon_column, issued_columns: The coupon brought and those handed out, in place of
            ``recruiter_column``. Give several columns as a list, or as a pattern: "coupon*".
        degree_column: How many people the respondent knows.
        code_column, contact_columns: The respondent's own code and their contacts' codes.
        recruiter_code_column: The recruiter's code as the recruit gave it, empty where they do
            not have the number. It measures the share of wrong codes, ``Survey.code_error``.
        outsiders_column: How many of the respondent's listed contacts could not take part. It
            measures their share, ``Survey.outsiders``. It is never chosen for you.
        time_column: The date, time or order of interview; or a date and a time of day.
        contacts_table: A second table with one row a contact: a file, a DataFrame, or the name
            of another sheet. ``contact_columns`` then names its column.
        contacts_include: Whether the lists name the "recruiter", the "recruits", "both" or
            "neither". By default this is detected.
        missing: Further values that mean no answer in degrees, codes and coupons; or
            "COLUMN=VALUE" for any one column, where "codes" and "coupons" stand for all such.
        leave_out: Rows that are no respondent's: "COLUMN=VALUE", or "rows=26,27" by their numbers.
            "none" keeps the rows that are marked as not eligible or without consent.
        date_order: "dmy", "mdy" or "ymd", where dates such as 01/02/24 leave it open.
        sheet: The sheet of a workbook, or the data frame of an R file.
        encoding: That of a text file, where it is guessed wrongly.
        site: The column that tells separate studies apart. Ids and coupons may then repeat
            between them. The column stays in the survey's ``data``.
        round: The same for surveys of the same people at different times, which are never pooled.

    Returns:
        A ``Survey``, in order of interview. The columns without a role are in its ``data``.

    Raises:
        InputError: If a column is ambiguous, or if who recruited whom or a degree would be a
            guess. ``check_survey`` lists every problem.

    Example:
        >>> import rds_core as rds
        >>> import pandas as pd
        >>> rows = {"id": ["A", "B", "C"], "recruiter": ["", "A", "B"], "degree": [5, 3, 8]}
        >>> survey = rds.read_survey(pd.DataFrame(rows).assign(hiv=["no", "yes", "no"]))
        >>> survey.recruiter.tolist(), list(survey.data)
        ([-1, 0, 1], ['hiv'])
    """
    given = dict(locals())  # every argument, so that none can be forgotten
    del given["source"]
    options = Options(**given)
    reading = _read(source, options)
    found = reading.found
    _refuse_errors(found.problems)
    warnings = [*found.warnings, *found.summaries(), *_mixed_surveys(reading.survey)]
    return replace(reading.survey, warnings=as_notes(warnings))


def _refuse_errors(problems: list[Problem]) -> None:
    """Raise if any problem stops an estimate, with one line for each kind."""
    errors = [problem for problem in problems if problem.stops]
    if not errors:
        return
    lines = by_kind(errors)
    if len(lines) < len(errors):
        lines.append("rds-core check --all lists every one.")
    opening = f"The survey has {counted(len(errors), 'error')} to fix before estimating."
    raise InputError("\n  ".join([opening, *lines]))


def _mixed_surveys(survey: Survey) -> Iterator[FieldNote]:
    """Warnings that this one ``Survey`` holds several sites, or several rounds."""
    for kind, column in (("mixed_sites", survey.site), ("mixed_rounds", survey.round)):
        if column and survey.data[column].nunique() > 1:
            yield FieldNote(kind)


def check_survey(source: Source, **options: Any) -> SurveyCheck:
    """Describe a survey and list all its problems by row.

    Args:
        source: The path of a file, or a DataFrame.
        options: Those of ``read_survey``.

    Returns:
        A ``SurveyCheck``, also for a file that ``read_survey`` refuses for its problems.

    Example:
        >>> import rds_core as rds
        >>> import pandas as pd
        >>> rows = {"id": ["A", "B", "C"], "recruiter": ["", "A", "B"], "degree": [5, None, 8]}
        >>> rds.check_survey(pd.DataFrame(rows)).lines()
        ['Warning, row 2: the degree is missing.']
    """
    return summarise(_read(source, Options(**options)))


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Python's search for garbage finds none among a file's cells, and slows as they grow."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def _read(source: Source, options: Options) -> Reading:
    """The survey with all its problems, in the order of their rows."""
    _check_options(options)
    sought = wanted(named_by_user(options), "degree")
    table = read_table(source, sought, options.sheet, options.encoding)
    contacts = _contacts_table(source, options)

    reading = assemble(table, contacts, options)
    if not (options.site and options.round):
        point_to_site(reading, table, contacts, options)
        reading = check_sites(reading, options.date_order)

    check_trials(reading)
    check_taking_part(reading, keep="none" in map(str.casefold, entries(options.leave_out)))
    check_sent_twice(reading)
    check_waves(reading)
    check_two_versions(reading)
    check_degrees(reading)
    _check_codes(reading, options.hash_size)
    reading.found.problems.sort(key=lambda each: (each.rows[0], KINDS.index(each.kind)))
    return reading


def _check_options(options: Options) -> None:
    """Refuse an impossible value before a large file is read."""
    if options.hash_size not in (None, math.inf):
        number("hash_size", options.hash_size, 2)
    if options.contacts_include is not None:
        one_of("contacts_include", options.contacts_include, INCLUDED)
    if options.date_order is not None:
        one_of("date_order", options.date_order, DATE_ORDERS)


def _contacts_table(source: Source, options: Options) -> Table | None:
    """The table of contacts, if there is one: another sheet of ``source``, or one of its own."""
    given = options.contacts_table
    if given is None:
        return None
    named = {"id": options.id_column, "contacts": options.contact_columns}
    sought = wanted({role: name for role, name in named.items() if name}, "id", "contacts")
    if isinstance(given, str) and names_a_sheet(given) and isinstance(source, str | Path):
        return read_table(source, sought, given, options.encoding)
    return read_table(given, sought, None, options.encoding)


def _check_codes(reading: Reading, hash_size: float | None) -> None:
    """The checks of the codes, if there are any. A code may well repeat at another site."""
    if not reading.codes:
        return
    check_hash_size(reading)
    check_crossing(reading)
    check_unread_codes(reading)
    for here in reading.separate_surveys:
        found = replace(reading.found, rows=reading.table.rows[here].tolist())
        codes = reading.codes.take(here).renumbered() if reading.sites else reading.codes
        check_repeats(codes, reading.survey.degree[here], hash_size, found)

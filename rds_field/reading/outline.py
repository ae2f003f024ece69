"""What a file holds, for the form and for a first study file. Here a doubt is no error."""

from dataclasses import dataclass, field, replace
from typing import Any

from rds_core.support.errors import InputError
from rds_field.formats.load import Source, read_table
from rds_field.formats.table import WhichSheet
from rds_field.reading.cells.sites import LIKE_SITE
from rds_field.reading.headings.meanings import argument_name
from rds_field.reading.headings.named import named_by_user, wanted
from rds_field.reading.options import Options
from rds_field.reading.problems import ReadingLog
from rds_field.reading.roles.decide import find_roles
from rds_field.reading.rows.respondents import respondents


@dataclass
class Outline:
    """What a file holds, as far as that can be made out. Columns are keyed by argument.

    Attributes:
        sheets, sheet: The visible sheets or the data frames, and the one that was read.
        options: The columns found, as ``read_survey`` would be told them.
        candidates: The columns to choose among where one is in doubt.
        question: What has to be answered before the file can be read, if anything.
    """

    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    headings: list[str] = field(default_factory=list)
    options: dict[str, list[str]] = field(default_factory=dict)
    candidates: dict[str, list[str]] = field(default_factory=dict)
    question: str | None = None


def outline(source: Source, **options: Any) -> Outline:
    """A file's sheets, headings and roles, also where it cannot yet be read as a survey."""
    given = Options(**options)
    result = Outline()
    try:
        table = read_table(
            source, wanted(named_by_user(given), "degree"), given.sheet, given.encoding
        )
        result = Outline(list(table.sheets), table.sheet, list(table.columns))
        table = respondents(table, given)
        found = find_roles(table, given, ReadingLog(table.rows.tolist()))
    except InputError as error:
        sheets = list(error.sheets) if isinstance(error, WhichSheet) else result.sheets
        return replace(result, sheets=sheets, question=error.args[0])
    result.options = {argument_name(role): names for role, names in found.roles.items()}
    result.candidates = {
        argument_name(role): names for role, names in found.candidates.items() if names
    }
    if sites := [name for name in table.columns if LIKE_SITE.search(name.casefold())]:
        result.candidates["site"] = sites
    return replace(result, question=next((each.text for each in found.questions), None))

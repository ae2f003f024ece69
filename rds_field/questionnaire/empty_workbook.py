"""An empty workbook to type a survey into."""

from datetime import date
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

from rds_core.support.errors import InputError
from rds_field.formats.workbook_bytes import workbook_bytes
from rds_field.support.files import refuse_if_there, replacing

_CONTACTS = 10
_TEXT = "@"  # a spreadsheet then keeps leading zeros, and makes no number or date of a code
# Heading, number format, and the two examples.
_COLUMNS = [
    ("id", _TEXT, "example1", "example2"),
    ("recruiter", _TEXT, None, "example1"),
    ("date", "yyyy-mm-dd", date(2025, 3, 3), date(2025, 3, 5)),
    ("degree", "General", 12, 5),
    ("hiv", "General", 0, 1),
    ("code", _TEXT, "04711", "61870"),
    ("recruiter_code", _TEXT, None, "04711"),
    ("contact1", _TEXT, "52210", "33019"),
    ("contact2", _TEXT, "90133", "20954"),
    *((f"contact{k}", _TEXT, None, None) for k in range(3, _CONTACTS + 1)),
]
_HELP = [
    "One row is one respondent. Replace the two example rows. Leave a cell empty for no answer.",
    "id: any number or word that no other respondent has.",
    "recruiter: the id of the respondent who gave them their coupon. Leave it empty for a seed.",
    "date: the day of the interview.",
    "degree: how many people of the population the respondent knows. Write one number.",
    "hiv: an example of an outcome. Rename it, and add a column for each other question.",
    "code: the respondent's own anonymous code. Only an estimate of size needs codes.",
    "recruiter_code: the recruiter's code, made from the number that this respondent has for them. "
    "Leave it empty if they have none. Never copy it from the recruiter's row.",
    "contact1, contact2, ...: the codes of people whom the respondent knows, one in each cell.",
]


def write_template(path: Path) -> None:
    """Write the workbook, but never over a file, which may by now hold a survey."""
    if path.suffix.lower() != ".xlsx":
        raise InputError("The template's name must end in .xlsx: only a workbook keeps formats.")
    refuse_if_there(path)
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "survey", "B2"
    for column, (heading, number_format, *examples) in enumerate(_COLUMNS, 1):
        top = sheet.cell(1, column, heading)
        top.font = Font(bold=True)
        whole = sheet.column_dimensions[top.column_letter]
        whole.number_format, whole.width = number_format, 15
        for row, example in enumerate(examples, 2):
            sheet.cell(row, column, example).number_format = number_format
    notes = book.create_sheet("how to fill it in")
    notes.column_dimensions["A"].width = 100
    for row, line in enumerate(_HELP, 1):
        notes.cell(row, 1, line).alignment = Alignment(wrap_text=True)
    with replacing(path) as partial:
        partial.write_bytes(workbook_bytes(book))

"""The questionnaire as an XLSForm: a workbook with the sheets survey, choices and settings."""

from collections.abc import Iterable, Sequence
from dataclasses import fields

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.worksheet import Worksheet

from rds_field.formats.workbook_bytes import workbook_bytes
from rds_field.questionnaire.questions import OWN_QUESTIONS
from rds_field.questionnaire.row import FormRow

_COLUMNS = [each.name for each in fields(FormRow) if each.name != "to_reword"]
_SENTENCES = ("label", "hint", "constraint_message")
_YELLOW, _GREEN = (PatternFill("solid", fgColor=colour) for colour in ("FFF2A8", "CDEBC5"))
_HELP = [
    "Upload this file to ODK Central or KoboToolbox. The other three sheets are the questionnaire.",
    "Yellow rows: put your study's own conditions and words in their label and hint.",
    f"Green rows: your own questions go between them, in the group {OWN_QUESTIONS}. The question "
    "on age is an example. Put their choices in the sheet choices.",
    "You may change or translate any label, hint and constraint_message. Do not change the other "
    "cells of the rows that are there: they make the codes and delete the digits.",
    "Never add a row of the type audit. Its log can keep the digits that were typed.",
    "Never ask for a name or a phone number in your own questions.",
    "Before you upload a changed questionnaire, raise the version in the sheet settings.",
]


def xlsform(rows: Sequence[FormRow], form_id: str) -> bytes:
    """The content of the file."""
    book = Workbook()
    book.remove(book.worksheets[0])
    survey = _add_sheet(book, "survey", _COLUMNS, map(_cells, rows))
    _mark(survey, rows)
    choices = [("yes_no", "yes", "Yes"), ("yes_no", "no", "No")]
    _add_sheet(book, "choices", ["list_name", "name", "label"], choices)
    _add_sheet(book, "settings", ["form_title", "form_id", "version"], [(form_id, form_id, "1")])
    _add_sheet(book, "how to use it", ["hint"], [[line] for line in _HELP])
    book["how to use it"]["A1"] = "How to use this questionnaire"
    return workbook_bytes(book)


def _cells(row: FormRow) -> list[str | None]:
    values = (getattr(row, column) for column in _COLUMNS)
    return ["yes" if value is True else value or None for value in values]


def _add_sheet(
    book: Workbook, title: str, headings: Sequence[str], rows: Iterable[Sequence[str | None]]
) -> Worksheet:
    sheet: Worksheet = book.create_sheet(title)
    for row in (headings, *rows):
        sheet.append(row)
    sheet.freeze_panes = "A2"
    for top, *cells in sheet.columns:
        top.font = Font(bold=True)
        is_sentence = top.value in _SENTENCES
        sheet.column_dimensions[top.column_letter].width = 60 if is_sentence else 22
        for cell in cells:
            cell.alignment = Alignment(wrap_text=is_sentence, vertical="top")
    return sheet


def _mark(sheet: Worksheet, rows: Sequence[FormRow]) -> None:
    """Colour the rows to reword, and the two ends of the questionnaire's only group."""
    for row, cells in zip(rows, sheet.iter_rows(min_row=2), strict=True):
        for cell in cells:
            if row.to_reword:
                cell.fill = _YELLOW
            elif row.type in ("begin_group", "end_group"):
                cell.fill = _GREEN

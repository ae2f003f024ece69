"""Writing tables, and surveys, so that a spreadsheet takes no text for a formula or a number."""

import csv
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rds_core.support.errors import InputError
from rds_core.survey import MISSING, Survey
from rds_field.support.files import replacing

_MOST_CONTACT_COLUMNS = 50  # longer lists go into one column
_LONGEST_XLSX_CELL = 32_767
_FORMULA = re.compile(r"(?![+-]?[\d.,]*$)([\t\r']|[ \"]*[=+\-@])")
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SEPARATOR = re.compile(r"[,;\t|\n\r]")
# A spreadsheet that assumes another separator ignores the quotation marks, and starts a cell here.
_INNER_FORMULA = re.compile(rf'(?<={_SEPARATOR.pattern})(?=[ "]*[=+\-@])')


def check_destination(path: Path) -> None:
    """Raise unless ``write_table`` knows this kind of file."""
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"The file to write must end in .csv or .xlsx, unlike {path.name}.")


def write_table(table: pd.DataFrame, path: Path, separator: str = ",") -> None:
    """Write CSV or xlsx, by the suffix."""
    check_destination(path)
    content = table_bytes(table, path.suffix, separator)
    with replacing(path) as partial:
        partial.write_bytes(content)


def table_bytes(table: pd.DataFrame, suffix: str, separator: str = ",") -> bytes:
    """The contents of the file that ``write_table`` would write."""
    if suffix.lower() == ".xlsx":
        return _as_workbook(table)
    safe = table.astype(object).map(_defused).rename(columns=_defused)
    cells = [*safe.columns, *safe.to_numpy().ravel()]
    splits = any(isinstance(cell, str) and _SEPARATOR.search(cell) for cell in cells)
    quoting = csv.QUOTE_NONNUMERIC if splits else csv.QUOTE_MINIMAL
    text = safe.to_csv(index=False, sep=separator, lineterminator="\n", quoting=quoting)
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def _defused(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return ("'" if _FORMULA.match(cell) else "") + _INNER_FORMULA.sub("'", cell)


def _as_workbook(table: pd.DataFrame) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import WriteOnlyCell

    from rds_field.formats.workbook_bytes import add_long_sheet, workbook_bytes

    rows = [list(table.columns), *table.itertuples(index=False)]
    if any(isinstance(v, str) and len(v) > _LONGEST_XLSX_CELL for row in rows for v in row):
        raise InputError("A cell is longer than a workbook can hold. Write a .csv file instead.")
    book = Workbook(write_only=True)
    sheet = add_long_sheet(book, "survey")

    def cell(value: Any) -> Any:
        if pd.isna(value) or value == "":
            return None
        if value in (math.inf, -math.inf):  # a workbook has no such number
            value = str(value)
        if not isinstance(value, str):
            return bool(value) if isinstance(value, np.bool_) else value
        text = WriteOnlyCell(sheet, NOT_XML.sub(" ", value))
        text.data_type, text.number_format = "s", "@"
        return text

    for row in rows:
        sheet.append([cell(value) for value in row])
    return workbook_bytes(book)


def survey_table(survey: Survey) -> pd.DataFrame:
    """A simulated survey in the layout that ``read_survey`` recognises. Lists hold free ends."""
    assert survey.code is not None
    assert survey.hash_size is not None
    order = np.arange(1, survey.sample_size + 1)
    ids = np.array([f"R{k:0{len(str(survey.sample_size))}}" for k in order], object)
    codes = np.concatenate([survey.code, survey.contact_codes])
    # The letter keeps a spreadsheet from taking a code for a number.
    width = len(str(codes.max() if survey.hash_size == math.inf else int(survey.hash_size) - 1))
    own, named = np.split(np.array([f"h{c:0{width}}" for c in codes.tolist()], object), [len(ids)])
    lists = [part.tolist() for part in np.split(named, survey.contact_offsets[1:-1])]
    longest = max(map(len, lists))
    if not 0 < longest <= _MOST_CONTACT_COLUMNS:
        contacts = pd.DataFrame({"contacts": [" ".join(part) for part in lists]})
    else:
        padded = [part + [None] * (longest - len(part)) for part in lists]
        contacts = pd.DataFrame(padded, columns=[f"contact{k + 1}" for k in range(longest)])
    first = {
        "id": ids,
        "recruiter": np.where(survey.recruiter == MISSING, "", ids[survey.recruiter]),
        "order": order,
        "degree": survey.degree.astype(np.int64),
    }
    return pd.concat(
        [pd.DataFrame(first), survey.data, pd.DataFrame({"code": own}), contacts], axis=1
    )

"""The columns without a role, such as outcomes, as numbers or as categories."""

import re

import numpy as np
import pandas as pd

from rds_core.answers.meaning import may_be_no_answer
from rds_core.answers.words import DASHES, EMPTY
from rds_core.support.notes import Note
from rds_field.formats.table import Table, Texts, each
from rds_field.reading.cells.answer_spelling import in_usual_spelling
from rds_field.reading.cells.numbers import blank, to_numbers
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote, name_rows, quoted


def read_answers(table: Table, name: str, mark: str, found: ReadingLog) -> pd.Series:
    """A column as numbers if all its values are numbers, and else as text."""
    if name in table.unreadable:
        return pd.Series([None] * len(table.rows))
    position, distinct = pd.factorize(table.columns[name])
    cells = blank(distinct, EMPTY)
    labels = table.labels.get(name, {})
    text = "\n".join(["", *cells.tolist()])
    present = set(cells) - {""} if labels else set()
    if labels and present <= labels.keys():
        return _categories(name, each(lambda cell: labels.get(cell, ""), cells)[position], found)
    if labelled := sorted(present & labels.keys()):
        doubtful = [value for value in labelled if may_be_no_answer(labels[value])]
        value = (doubtful or labelled)[0]
        facts = {"outcome": name, "answer": (name, value), "label": quoted(labels[value])}
        if len(present) > 2:
            note = FieldNote("partly_labelled", options={"missing": f"{name}={value}"}, **facts)
            (found.warnings if doubtful else found.notes).append(note)
        elif doubtful:  # advice to leave it out would leave a single answer
            found.warnings.append(Note("one_sure_answer", **facts))
    digits = blank(cells, DASHES) if re.search("[-–—?]", text) else cells
    numbers, how = to_numbers(digits, mark)
    numbers, filled = numbers[position], digits.astype(bool)[position]
    words = np.isnan(numbers) & filled
    if 0 < words.sum() <= filled.sum() / 10:
        found.notes.append(
            f"{quoted(name)} holds numbers except in {name_rows(table.rows[words])}, so all its "
            "values were read as categories."
        )
    if words.any() or re.search(r"\n0\d", text):
        return _categories(name, cells[position], found)
    if how:
        found.notes.append(f"In {quoted(name)}, {how}.")
    known = numbers[~np.isnan(numbers)]
    if ((known % 1 == 0) & (abs(known) < 2**53)).all():
        whole, absent = np.nan_to_num(numbers).astype(np.int64), np.isnan(numbers)
        return pd.Series(pd.arrays.IntegerArray(whole, absent) if absent.any() else whole)
    return pd.Series(numbers)


def _categories(name: str, cells: Texts, found: ReadingLog) -> pd.Series:
    usual = in_usual_spelling(cells)
    if (usual != cells).any():
        found.notes.append(
            f"In {quoted(name)}, answers that differ only in capitals, accents or a final stop "
            "were joined."
        )
    return pd.Series(each(lambda cell: cell or None, usual))

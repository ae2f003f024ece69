"""The columns without a role, such as outcomes, as numbers or as categories."""

import re

import numpy as np
import pandas as pd

from rds_core.answers.meaning import may_be_no_answer
from rds_core.answers.words import DASHES, EMPTY
from rds_core.support.arrays import Floats
from rds_core.support.notes import Note
from rds_field.formats.table import Table, Texts, each
from rds_field.reading.cells.answer_spelling import in_usual_spelling
from rds_field.reading.cells.numbers import blank, to_numbers
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote, name_rows, quoted

_LEADING_ZERO = re.compile(r"\n0\d")  # 007 is a name, which would lose its zeros as a number
_DASH = re.compile("[-–—?]")
_EXACT = 2**53  # up to here, a float holds every whole number
_ONE_IN = 10  # if so few cells are words, they are probably slips in a column of numbers


def read_answers(table: Table, name: str, mark: str, found: ReadingLog) -> pd.Series:
    """A column as numbers if all its values are numbers, and else as text.

    If the file has a label for every value, as in 1 = yes and 2 = no, the labels are the answers.
    ``mark`` is the file's decimal mark.
    """
    if name in table.unreadable:
        return pd.Series([None] * len(table.rows))
    # Answers repeat, so each is read once. ``position`` spreads them over the rows again.
    position, distinct = pd.factorize(table.columns[name])
    cells = blank(distinct, EMPTY)
    if labels := table.labels.get(name):
        present = set(cells) - {""}
        if present <= labels.keys():
            answers = each(lambda cell: labels.get(cell, ""), cells)
            return _categories(name, answers[position], found)
        _note_partial_labels(name, present, labels, found)

    text = "\n".join(["", *cells.tolist()])
    digits = blank(cells, DASHES) if _DASH.search(text) else cells  # among numbers, "-" is none
    numbers, how = to_numbers(digits, mark)
    numbers = numbers[position]
    filled = digits.astype(bool)[position]
    words = np.isnan(numbers) & filled
    if 0 < words.sum() <= filled.sum() / _ONE_IN:
        found.notes.append(
            f"{quoted(name)} holds numbers except in {name_rows(table.rows[words])}, so all its "
            "values were read as categories."
        )
    if words.any() or _LEADING_ZERO.search(text):
        return _categories(name, cells[position], found)
    if how:
        found.notes.append(f"In {quoted(name)}, {how}.")
    return _whole_if_possible(numbers)


def _note_partial_labels(
    name: str, present: set[str], labels: dict[str, str], found: ReadingLog
) -> None:
    """Point out a labelled value among plain ones, such as 99 = "refused" among ages.

    It stays a number. That is worth a warning if the label sounds like no answer.
    """
    labelled = sorted(present & labels.keys())
    if not labelled:
        return
    doubtful = [value for value in labelled if may_be_no_answer(labels[value])]
    value = (doubtful or labelled)[0]
    facts = {"outcome": name, "answer": (name, value), "label": quoted(labels[value])}
    if len(present) > 2:
        note = FieldNote("partly_labelled", options={"missing": f"{name}={value}"}, **facts)
        (found.warnings if doubtful else found.notes).append(note)
    elif doubtful:  # advice to leave it out would leave a single answer
        found.warnings.append(Note("one_sure_answer", **facts))


def _whole_if_possible(numbers: Floats) -> pd.Series:
    """Whole numbers as integers, also beside missing ones, so that 1 is not shown as 1.0.

    >>> _whole_if_possible(np.array([1.0, np.nan])).tolist()
    [1, <NA>]
    """
    absent = np.isnan(numbers)
    known = numbers[~absent]
    if not ((known % 1 == 0) & (abs(known) < _EXACT)).all():
        return pd.Series(numbers)
    whole = np.nan_to_num(numbers).astype(np.int64)
    return pd.Series(pd.arrays.IntegerArray(whole, absent) if absent.any() else whole)


def _categories(name: str, cells: Texts, found: ReadingLog) -> pd.Series:
    """The answers as text, in one spelling each, with None for an empty cell."""
    usual = in_usual_spelling(cells)
    if (usual != cells).any():
        found.notes.append(
            f"In {quoted(name)}, answers that differ only in capitals, accents or a final stop "
            "were joined."
        )
    return pd.Series(each(lambda cell: cell or None, usual))

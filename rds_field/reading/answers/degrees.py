"""Reading degrees, and finding those that cannot be right."""

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_field.formats.table import Texts
from rds_field.reading.cells.numbers import blank, to_numbers
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import quoted

_LARGEST = 1_000_000  # nobody knows more people. Smaller outliers are left to checks/degrees.py


def read_degrees(cells: Texts, column: str, ties: Ints, mark: str, found: ReadingLog) -> Floats:
    """The degrees, NaN where missing or impossible. ``ties`` counts recruiter and recruits.

    A degree of 0 is impossible for somebody with a tie. Words such as "about 20" are an error,
    because any number that we made of them would set the respondent's weight.
    """
    cells = blank(cells)
    degree, how = to_numbers(cells, mark, whole=True)
    if how:
        found.notes.append(f"In the degrees, {how}.")
    if np.isnan(degree).all():
        raise InputError(
            "The degree column holds no numbers. Name the column that says how many people each "
            f"respondent knows with {option('degree_column')}."
        )
    found.each("missing_degree", cells == "", "the degree is missing.")
    words = np.isnan(degree) & (cells != "")
    found.each("unreadable_degree", words, lambda at: _not_a_number(cells[at], column))
    wrong = (degree < np.minimum(ties, 1)) | (degree > _LARGEST)
    what = "is impossible for this respondent, and is taken as missing."
    found.each("impossible_degree", wrong, lambda at: f"a degree of {cells[at]} {what}")
    return np.where(wrong, np.nan, degree)


def _not_a_number(cell: str, column: str) -> str:
    """The message. Only a cell without digits, such as "many", may be a mark of no answer."""
    advice = "Write one number, or leave it empty if it is not known."
    if not any(map(str.isdecimal, cell)):
        declaration = option("missing", f"{column}={cell}")
        advice = f"Write one number or, if it means no answer, give {declaration}."
    return f"the degree {quoted(cell)} is not a number. {advice}"

"""Reading degrees, and finding those that cannot be right."""

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_field.formats.table import Texts
from rds_field.reading.cells.numbers import blank, to_numbers
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import quoted

_LARGEST = 1_000_000


def read_degrees(cells: Texts, column: str, ties: Ints, mark: str, found: ReadingLog) -> Floats:
    """The degrees, NaN where missing or impossible. ``ties`` counts recruiter and recruits."""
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
    for at in np.flatnonzero(words):
        advice = "Write one number, or leave it empty if it is not known."
        if not any(map(str.isdecimal, cells[at])):
            declaration = option("missing", f"{column}={cells[at]}")
            advice = f"Write one number or, if it means no answer, give {declaration}."
        found.add(
            "unreadable_degree", [at], f"the degree {quoted(cells[at])} is not a number. {advice}"
        )
    wrong = (degree < np.minimum(ties, 1)) | (degree > _LARGEST)
    what = "is impossible for this respondent, and is taken as missing."
    found.each("impossible_degree", wrong, lambda at: f"a degree of {cells[at]} {what}")
    return np.where(wrong, np.nan, degree)

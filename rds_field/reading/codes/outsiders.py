"""The share of outsiders, measured by asking of each contact whether they could take part.

An *outsider* is a listed contact who is not of the population, and so can never be a match. Counted
like the others, outsiders make the population look larger.
"""

import numpy as np
import pandas as pd

from rds_core.support.arrays import Floats, Ints
from rds_field.formats.table import Texts
from rds_field.reading.cells.numbers import blank, to_numbers
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote, quoted

OUTSIDERS = "outsiders"
"""Under this key, the ``attrs`` of a survey's data name the column that counts the outsiders."""
_FEWEST = 100  # contacts. With fewer, the doubt about the share would matter beside the size's
_NEARLY_ALL = 0.99  # a survey's share is below 1. No size is corrected for so many


def read_outsiders(cells: Texts, listed: Ints, mark: str, found: ReadingLog) -> Floats:
    """Each respondent's number of outsiders, NaN without an answer. ``listed`` counts contacts."""
    cells = blank(cells)
    counts = to_numbers(cells, mark, whole=True)[0]
    possible = (counts >= 0) & (counts <= listed) & (counts % 1 == 0)
    found.each(
        "unreadable_outsiders",
        (cells != "") & ~possible,
        lambda at: (
            f"the number of outsiders is {quoted(cells[at])}. It must be from 0 to the number of "
            f"contacts listed, which is {listed[at]}. Correct it, or leave it empty."
        ),
    )
    return np.where(possible, counts, np.nan)


def share_of_outsiders(data: pd.DataFrame, free_ends: Ints) -> float | None:
    """Their share of these respondents' free ends, or None if too few were asked about."""
    outsiders, contacts = _totals(data, free_ends)
    return min(outsiders / contacts, _NEARLY_ALL) if contacts >= _FEWEST else None


def say_what_was_measured(data: pd.DataFrame, free_ends: Ints, found: ReadingLog) -> None:
    """A share comes with a warning, as it holds only the outsiders whom respondents know of."""
    outsiders, contacts = _totals(data, free_ends)
    if contacts < _FEWEST:
        found.notes.append(FieldNote("few_answers_on_outsiders", contacts=contacts, fewest=_FEWEST))
        return
    facts = {"share": outsiders / contacts, "outsiders": outsiders, "contacts": contacts}
    found.warnings.append(FieldNote("outsiders_measured", **facts))


def _totals(data: pd.DataFrame, free_ends: Ints) -> tuple[int, int]:
    """The outsiders and the free ends of those who answered.

    A recruiter or a recruit did take part, so a list has no more outsiders than free ends.
    """
    counts = data[data.attrs[OUTSIDERS]].to_numpy(float)
    answered = ~np.isnan(counts)
    return int(np.minimum(counts, free_ends)[answered].sum()), int(free_ends[answered].sum())

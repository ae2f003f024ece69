"""Degrees that can be used, but may not be right."""

import numpy as np
from scipy.special import pdtrc

from rds_core.answers.no_answer import is_like_a_mark, marks_of_no_answer
from rds_core.support.arrays import Bools, Floats
from rds_core.support.counting import recruitment_ties
from rds_core.support.options import option
from rds_field.reading.assemble import Reading

_MARGIN = 2  # a real degree is often far above the next one, so a mark must be twice as large
_MOST_LEVELS = 9  # and a single digit is a degree, also in a survey of small ones
_HEAPED = 0.002  # the chance of as many holders, judging by the degrees around it


def check_degrees(reading: Reading) -> None:
    """Report codes for no answer, outliers, fractions, and degrees below the ties seen."""
    survey, table, roles, codes, _, found = reading
    degree, column = survey.degree, roles["degree"][0]

    def report(kind: str, faulty: Bools, what: str) -> None:
        found.each(kind, faulty, lambda at: f"the degree {what.format(f'{degree[at]:.15g}')}.")

    largest = np.nanmax(degree, initial=0)
    labelled = f"{largest:.15g}" in table.labels.get(column, ())
    no_answer = _like_no_answer(degree) | (labelled & (degree == largest))
    for at in np.flatnonzero(no_answer):
        cell = table.columns[column][at]
        advice = f"If so, give {option('missing', f'{column}={cell}')}."
        found.add("doubtful_degree", [at], f"the degree {cell} may mean no answer. {advice}")
    report("doubtful_degree", degree % 1 > 0, "{} is a fraction")
    if len(known := degree[degree > 0]) >= 20:
        outlying = (degree > 10 * np.quantile(known, 0.98, method="lower")) & ~no_answer
        report("outlying_degree", outlying, "{} is over ten times nearly everybody else's")
    seen = np.maximum(recruitment_ties(survey.recruiter), codes.listed if codes else 0)
    report("low_degree", degree < seen, "{} is below the contacts listed, or the recruitment ties")


def _like_no_answer(degree: Floats) -> Bools:
    """Who has a value such as 99 that is far above the rest, or far commoner than those near it."""
    values, holders = np.unique(degree[~np.isnan(degree)], return_counts=True)
    coded = np.array([is_like_a_mark(value) for value in values], bool)
    doubtful = np.isin(values, marks_of_no_answer(degree, _MARGIN)) & (values > _MOST_LEVELS)
    exact = ~coded & (values % 5 != 0)  # true answers heap on round numbers
    for k in np.flatnonzero(coded):
        distance = abs(values - values[k])
        usual = (holders[exact & (distance < values[k] / 2)].sum() + 1) / (0.8 * values[k])
        # Where degrees crowd into a narrow range, only the nearest show how common one should be.
        for reach in (3, 6, 12):
            low, high = max(values[k] - reach, values[0]), min(values[k] + reach, values[-1])
            places = np.setdiff1d(np.arange(np.ceil(low), high + 1), values[coded])
            near = holders[exact & (distance <= reach)].sum()
            usual = max(usual, near / max((places % 5 != 0).sum(), 1))
        doubtful[k] |= pdtrc(holders[k] - 1, usual) < _HEAPED
    return np.isin(degree, values[doubtful])

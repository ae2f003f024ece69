"""Three reasons to doubt the column that is headed as the degree.

Every weight comes from the degree, and a wrong column gives a wrong result with no other sign. The
question may have been asked in steps, of which the narrowest is meant. Or "degree" may be one of
education. Or some rows have their answer in another column. The trees give one check: nobody knows
fewer people than they are seen to know.
"""

import numpy as np

from rds_core.answers.no_answer import is_like_a_mark
from rds_core.support.arrays import Floats
from rds_field.formats.table import Table
from rds_field.reading.headings.usual import bare_heading, hints_at
from rds_field.reading.roles.evidence import SHARE_OF_SLIPS, Doubt, Evidence
from rds_field.support.messages import FieldNote, quoted

# Each limit is explained in the function that uses it.
_MOST_COLUMNS_TO_NEXT_STEP = 3
_MOST_SHARE_ABOVE_THE_WHOLE = 0.05
_LEAST_CORRELATION = 0.5
_LEAST_SHARE_ADDING_UP = 0.8
_MOST_POINTS_OF_A_SCALE = 5
_MOST_SHARE_AT_THE_TOP = 0.2
_MOST_LEVELS_OF_SCHOOLING = 8
_MOST_YEARS_OF_SCHOOLING = 25
_FEWEST_RESPONDENTS = 20
_MOST_COLUMNS_TO_OFFER = 3
_MOST_RATIO_OF_MEDIANS = 2
_ROWS_FOR_A_FIRST_LOOK = 200


def asked_in_steps(evidence: Evidence) -> Doubt | None:
    """Whether later steps of the question each count a part of the degree.

    For example: "How many do you know?", "How many of them are adults?", "How many of those did you
    see this month?". A part with another heading, such as "borrowed_from", may be
    no step, and gets only a warning.
    """
    (name,) = evidence.roles["degree"]
    degree = evidence.numbers(name)
    total_of_step = {name: np.nansum(degree)}
    for other in evidence.free:
        if not _could_be_next_step(evidence.table, other, list(total_of_step)):
            continue
        part = _as_narrower_degree(evidence, other, degree)
        if part is None:
            continue
        if _is_headed_like_a_step(evidence.table, other, name):
            total_of_step[other] = np.nansum(part)
        else:
            facts = {"other": other, "column": name, "options": {"degree_column": other}}
            evidence.warnings.append(FieldNote("part_of_the_degree", **facts))
    if len(total_of_step) == 1:
        return None
    narrowest_first = sorted(total_of_step, key=lambda step: total_of_step[step])
    reason = (
        f"{quoted(narrowest_first[0])} seems to count a part of {quoted(name)}, so the degree may "
        "have been asked in steps. Use the last step, which counts the fewest people."
    )
    return Doubt("degree", narrowest_first, reason)


def _could_be_next_step(table: Table, name: str, steps: list[str]) -> bool:
    """Whether a column is headed like a degree, or closely follows a step.

    Steps are asked one after another, but a form may put a note or a check between them.
    """
    names = list(table.columns)
    just_before = names[: names.index(name)][-_MOST_COLUMNS_TO_NEXT_STEP:]
    return any(step in just_before for step in steps) or hints_at(table, name, "like_degree")


def _as_narrower_degree(evidence: Evidence, name: str, degree: Floats) -> Floats | None:
    """A column's values, if they count a part of the degree and could be the degree themselves.

    They could not if they are below the ties seen far more often, as "known with HIV" would be.
    """
    values = _as_count_of_people(evidence, name, degree)
    if values is None or not _is_part(values, degree) or _is_part(degree, values):
        return None
    if _misfit(evidence, values, degree) > SHARE_OF_SLIPS:
        return None
    return None if _has_complement(evidence, name, degree - values) else values


def _is_headed_like_a_step(table: Table, name: str, degree_column: str) -> bool:
    """As "known_seen", "degree_adults" and "q12b" are. "borrowed_from" has its own subject."""
    return (
        bare_heading(name).startswith(bare_heading(degree_column))
        or hints_at(table, name, "like_degree")
        or hints_at(table, name, "like_step")
    )


def _has_complement(evidence: Evidence, name: str, rest: Floats) -> bool:
    """Whether a column beside it holds the rest, as "women known" does beside "men known".

    The two then split the degree, and neither narrows it. People's sums are not always right, so
    four rows of five are enough. An unrelated count would add up in few.
    """
    names = list(evidence.table.columns)
    position = names.index(name)
    beside = names[max(position - 1, 0) : position] + names[position + 1 : position + 2]
    return any(
        (evidence.numbers(other) == rest).mean() > _LEAST_SHARE_ADDING_UP for other in beside
    )


def continued_elsewhere(evidence: Evidence) -> Doubt | None:
    """Whether a column under any heading has such answers only where the degree has none.

    For example, "q14b" of a form with new numbers. A reason for not answering fills the same gaps,
    but has few values. Another count would seldom have a median within a factor of two.
    """
    (name,) = evidence.roles["degree"]
    degree = evidence.numbers(name)
    is_gap = np.isnan(degree)
    if is_gap.all() or not is_gap.any():
        return None
    for other in evidence.free:
        top = evidence.numbers(other, _ROWS_FOR_A_FIRST_LOOK)
        if not np.isnan(top[~is_gap[: len(top)]]).all():
            continue  # as most columns show at once, which saves reading them whole
        values = evidence.numbers(other)
        is_given = ~np.isnan(values)
        if is_given[~is_gap].any() or len(set(values[is_given])) <= _MOST_POINTS_OF_A_SCALE:
            continue
        low, high = sorted([np.nanmedian(values), np.nanmedian(degree)])
        if high <= _MOST_RATIO_OF_MEDIANS * low:
            return Doubt.about_versions("degree", [name, other])
    return None


def may_be_schooling(evidence: Evidence) -> Doubt | None:
    """Whether the degree looks like a level of schooling, or could be years of it.

    Years of schooling stay within 25, and the largest degree of a survey is seldom so low. That
    alone is no reason to ask. It is, if a column such as "people_known" fits the ties as well.
    """
    (name,) = evidence.roles["degree"]
    degree = evidence.numbers(name)
    best_first = _counts_that_fit_as_well(evidence, name, degree)
    others = [other for other in best_first if other != name][:_MOST_COLUMNS_TO_OFFER]
    if hints_at(evidence.table, name, "schooling") or _looks_like_a_level(evidence, degree):
        reason = (
            f"{quoted(name)} looks like a level, such as of schooling, and not like the number of "
            "people whom the respondent knows."
        )
        return Doubt("degree", [*(others or ["COLUMN"]), name], reason)
    if others and _largest_answer(degree) <= _MOST_YEARS_OF_SCHOOLING:
        reason = f"The number of people known could be in {quoted(name)} or {quoted(others[0])}."
        return Doubt("degree", sorted([name, *others], key=best_first.index), reason)
    return None


def _looks_like_a_level(evidence: Evidence, degree: Floats) -> bool:
    """Whether the values stay within 8, and are below the ties seen more often than slips explain.

    For example, people with "degree" 1, for primary school, recruited three others. Among fewer
    than 20 respondents, a slip or two would be enough for that, so they are not judged.
    """
    return (
        evidence.size >= _FEWEST_RESPONDENTS
        and _largest_answer(degree) <= _MOST_LEVELS_OF_SCHOOLING
        and evidence.share_below_ties(degree) > SHARE_OF_SLIPS
    )


def _largest_answer(degree: Floats) -> float:
    """The largest value that is no mark for a missing answer, such as 99."""
    answers = [value for value in np.unique(degree[degree > 0]) if not is_like_a_mark(value)]
    return float(max(answers, default=0))


def _counts_that_fit_as_well(evidence: Evidence, name: str, degree: Floats) -> list[str]:
    """The degree's column, and unrelated ones on people known that fit no worse; the best first."""
    misfit = {name: 0.0}
    for other in evidence.free:
        if not hints_at(evidence.table, other, "like_degree"):
            continue
        values = _as_count_of_people(evidence, other, degree)
        if values is not None and not _is_part(values, degree) and not _is_part(degree, values):
            misfit[other] = _misfit(evidence, values, degree)
    no_worse = [column for column in misfit if misfit[column] <= 0]
    return sorted(no_worse, key=lambda column: misfit[column])


def _misfit(evidence: Evidence, values: Floats, degree: Floats) -> float:
    """By what share of the rows these values are more often below the ties than the degree is."""
    return evidence.share_below_ties(values) - evidence.share_below_ties(degree)


def _as_count_of_people(evidence: Evidence, name: str, degree: Floats) -> Floats | None:
    """A column's values, if they could be another count of the people known.

    Such a count is whole, and most respondents give it. It has more values than a scale from 1 to
    5. Few people have its largest value, whereas many do in "days of use last week", or in a count
    that stops at the number of places in a list.
    """
    values = evidence.numbers(name)
    given = values[~np.isnan(values)]
    if len(set(given)) <= _MOST_POINTS_OF_A_SCALE or len(given) <= len(values) / 2:
        return None
    if (given % 1 != 0).any() or (given == given.max()).mean() >= _MOST_SHARE_AT_THE_TOP:
        return None
    is_copy = np.array_equal(values, degree, equal_nan=True)
    return None if is_copy or hints_at(evidence.table, name, "not_degree") else values


def _is_part(part: Floats, whole: Floats) -> bool:
    """Whether one count is hardly ever above another, and rises with it.

    A part exceeds its whole only by a slip. But any small count, such as that of children, also
    stays below a large one. Its correlation with it is near 0, and the limit lies halfway to 1.
    Logarithms keep a few very large degrees from deciding.
    """
    both = (part > 0) & (whole > 0)
    if len(set(part[both])) < 2 or len(set(whole[both])) < 2:
        return False
    if (part > whole).mean() > _MOST_SHARE_ABOVE_THE_WHOLE:
        return False
    return bool(np.corrcoef(np.log(part[both]), np.log(whole[both]))[0, 1] > _LEAST_CORRELATION)

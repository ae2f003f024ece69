"""The service multiplier: a service's clients, over the share of the population who use it."""

import numpy as np

from rds_core.answers.meaning import all_say_the_opposite, answers_meant_by, is_no, is_yes
from rds_core.prevalence.estimate import estimate_prevalence
from rds_core.size_estimate import SizeEstimate
from rds_core.support.errors import InputError, whole_number
from rds_core.support.notes import Note, as_notes
from rds_core.support.options import option
from rds_core.survey import Survey


def estimate_multiplier(
    survey: Survey,
    *,
    bootstrap: int,
    rng: np.random.Generator,
    count: int | None = None,
    outcome: str | None = None,
) -> SizeEstimate:
    """``count`` over the weighted share of users. The interval is that share's, turned over.

    Args:
        count: The number of different members of the population whom the service saw.
        outcome: A column of yes and no (or 1 and 0), or "COLUMN=VALUE" for any other answers.
    """
    if count is None or outcome is None:
        raise InputError(
            f"multiplier needs {option('count')} (the number of a service's clients) and "
            f"{option('outcome')} (the column that says who used that service)."
        )
    count, column, value = whole_number("count", count), str(outcome), ""
    if outcome not in survey.data and "=" in column:
        column, value = column.rsplit("=", 1)
    shares = estimate_prevalence(survey, column, bootstrap=bootstrap, numeric=False, rng=rng)
    levels = {str(each.level): each for each in shares.levels}
    users = answers_meant_by(value, levels) if value else list(filter(is_yes, levels))
    are_plain = all(is_yes(level) or is_no(level) for level in levels)
    if len(users) > 1 or not (value or are_plain):
        example = option("outcome", f"{column}={shares.levels[0].level}")
        raise InputError(
            f'The answers in "{column}" are not plainly one yes and one no. Say which means '
            f'"used the service", as in {example}.'
        )
    all_said_no = is_yes(value) and all_say_the_opposite(levels, value)
    level = None
    if users:
        level = levels[users.pop()]
    elif value and not all_said_no:
        level = shares.level(value)  # raises if it is no answer, and lists those that there are
    if any(note.kind in ("asked_of_some", "base_in_doubt") for note in as_notes(shares.warnings)):
        # The count over such a share would be the size of the group that was asked.
        failure = f'"{column}" seems not to be asked of all. Write no for those who were not asked'
        return SizeEstimate(method="multiplier", estimate=None, failure=failure)
    if level is None or not level.estimate:
        failure = shares.failure or f'nobody with a degree answered yes in "{column}"'
        return SizeEstimate(method="multiplier", estimate=None, failure=failure)

    size = count / level.estimate
    if level.respondents > count or size < survey.sample_size:
        failure = f"a count of {count:,} is too small for the users whom the survey itself found"
        return SizeEstimate(method="multiplier", estimate=None, failure=failure)
    lower, upper, draws = None, None, None
    if level.lower is not None and level.upper is not None:
        lower = max(count / level.upper, survey.sample_size)
        upper = count / level.lower if level.lower else None
        steps = rng.standard_normal(bootstrap) / 1.96  # lognormal on each side, through both ends
        draws = size * np.where(steps < 0, size / lower, (upper or np.inf) / size) ** steps
    group = (column, str(level.level))
    return SizeEstimate(
        method="multiplier",
        estimate=size,
        lower=lower,
        upper=upper,
        warnings=(*shares.warnings, Note("same_people")),
        explanation=(
            Note("multiplier", outcome=column, group=group, count=count, share=level.estimate),
        ),
        details={"count": count, "outcome": f"{column}={level.level}", "share": level.estimate},
        draws=draws,
    )

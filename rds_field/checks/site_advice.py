"""Advice for a file whose ids or coupons repeat because it holds several sites or rounds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_field.checks.sites import possible_sites
from rds_field.formats.table import Table
from rds_field.reading.assemble import Reading, assemble
from rds_field.reading.cells.sites import looks_like_rounds
from rds_field.reading.options import Options
from rds_field.reading.problems import Problem
from rds_field.support.messages import quoted

_REPEATS = ("repeated_id", "ambiguous_recruiter")
_FEWEST_ERRORS = 3  # almost any column would part the two rows of one slip
_TIMES_FEWER = 3  # the right column removes most errors, but the file may have real ones too
# Each trial reads the whole table again, so only the likeliest columns are tried.
_TRIED_ALONE = 5
_TRIED_IN_PAIRS = 2


def point_to_site(reading: Reading, table: Table, contacts: Table | None, options: Options) -> None:
    """Where ids or coupons repeat, advise the column that would tell them apart, if one does.

    The advice is added to each such problem. ``table`` and ``contacts`` are as they were loaded.
    """
    problems = reading.found.problems
    repeats = [at for at, problem in enumerate(problems) if problem.kind in _REPEATS]
    if not repeats:
        return
    advice = _advice(reading, table, contacts, options)
    for at in repeats:
        problems[at] = problems[at]._replace(message=f"{problems[at].message} {advice}")


def _advice(reading: Reading, table: Table, contacts: Table | None, options: Options) -> str:
    """Name the first column with which the table reads far better; or else only the option."""
    unstated = [role for role in ("site", "round") if not getattr(options, role)]
    for stated in _ways_to_tell_apart(reading, unstated):
        try:
            trial = assemble(table, contacts, replace(options, **stated))
        except InputError:
            continue
        if _removes_most_errors(reading.found.problems, trial.found.problems):
            return " ".join(
                f"Each value of {quoted(name)} seems to be a {role}: give {option(role, name)}."
                for role, name in stated.items()
            )
    flags = " or ".join(map(option, unstated))
    return f"If the file holds several {'s or '.join(unstated)}s, name their column with {flags}."


def _removes_most_errors(before: list[Problem], after: list[Problem]) -> bool:
    """A wrong column parts recruits from their recruiters, so unknown coupons count against it."""
    errors = sum(problem.stops for problem in before)
    left = sum(problem.stops or problem.kind == "unknown_coupon" for problem in after)
    return errors >= _FEWEST_ERRORS and _TIMES_FEWER * left < errors


def _ways_to_tell_apart(reading: Reading, unstated: list[str]) -> Iterator[dict[str, Any]]:
    """Each likely column as the site or as the round; and then one of each together."""
    candidates: dict[str, list[str]] = {"site": [], "round": []}
    site = reading.survey.site
    rounds_given_as_sites = site and looks_like_rounds(site, set(reading.table.columns[site]))
    for name in possible_sites(reading)[:_TRIED_ALONE]:
        values = set(reading.table.columns[name])
        role = "round" if looks_like_rounds(name, values) else "site"
        if role == "site" and rounds_given_as_sites:
            yield {"site": name, "round": site}
        role = role if role in unstated else unstated[0]
        candidates[role].append(name)
        yield {role: name}
    sites = candidates["site"][:_TRIED_IN_PAIRS]
    rounds = candidates["round"][:_TRIED_IN_PAIRS]
    for site, round in product(sites, rounds):
        yield {"site": site, "round": round}

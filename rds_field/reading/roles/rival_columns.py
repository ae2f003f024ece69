"""A heading is one vote. These ask whether the rest of the file points to another column.

The user is asked, with the likelier column first, in these cases:

- Id: the recruiters are found in another column too, which gives other trees. Waves, dates, coupons
  and degrees may rule it out, and a mere row counter is no rival.
- Recruiter: no recruit has a recruit, and the heading does not speak of recruiting.
- Any of these: another version of the heading is filled just where this column is empty.
- Degree: another column looks like a narrower step of the question, also by its heading. Or the
  degree may be schooling:
  it is labelled so; or it is at most 8, and below the ties seen in over a tenth of the rows; or it
  is at most 25, and a column on people known fits those ties as well.
- Order of interview: over a tenth of its values are missing or before the recruiter's, and another
  column with ten or more dates fits.
- Own code: the contact lists name another column's values four times as often.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from rds_core.answers.no_answer import is_like_a_mark
from rds_core.support.arrays import Floats, Ints
from rds_core.support.counting import recruitment_ties
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Table
from rds_field.reading.cells.identifiers import find_ids, loose
from rds_field.reading.cells.numbers import blank, to_numbers
from rds_field.reading.cells.sites import sites_of
from rds_field.reading.headings.columns import (
    Roles,
    argument_name,
    bare_heading,
    hints_at,
    used_columns,
)
from rds_field.reading.problems import ReadingLog
from rds_field.reading.recruitment.chains import has_second_wave
from rds_field.reading.recruitment.recruiters import read_recruiters
from rds_field.reading.recruitment.times import read_times
from rds_field.reading.recruitment.waves import wave_conflicts
from rds_field.reading.roles.code_search import sample_of_codes
from rds_field.reading.rows.two_places import versions_among
from rds_field.support.messages import FieldNote, quoted

_SAMPLE = 2000  # rows that are looked at first
_FEWEST = 10  # recruits, and different times, that show a column to be the order of interview
_MOST_LEVELS, _MOST_YEARS = 8, 25  # of schooling. The largest degree of a survey is seldom so low
_MARGIN = 0.1  # the share of rows by which one column must fit worse, to be ruled out


class Doubt(NamedTuple):
    """The columns that could have a role, the likeliest first, and the reason to ask."""

    role: str
    columns: list[str]
    reason: str

    @property
    def question(self) -> str:
        """What to ask the user."""
        choices = [option(argument_name(self.role), name) for name in self.columns]
        return f"{self.reason} Say which is right with {' or '.join(choices)}."

    def candidates(self, table: Table) -> list[str]:
        """Those of the choices that are columns of the table, or several of them joined."""
        known = table.columns.keys()
        return [name for name in self.columns if name in known or set(name.split(",")) <= known]


class Evidence:
    """What a table says when it is read with these roles."""

    def __init__(self, table: Table, roles: Roles, notes: list[str] | None = None) -> None:
        self.table = table
        self.roles = roles
        self.size = len(table.rows)
        self.notes = [] if notes is None else notes
        self.findings = ReadingLog(table.rows.tolist())

    @property
    def free(self) -> list[str]:
        """The columns without a role."""
        used = used_columns(self.roles)
        return [name for name in self.table.columns if name not in used]

    @cached_property
    def recruiter(self) -> Ints:
        """Each row's recruiter. What is wrong with them goes into ``findings``."""
        sites = sites_of(self.table.columns, self.roles)
        return read_recruiters(self.table, self.roles, sites, set(), self.findings)

    def numbers(self, name: str, rows: int | None = None) -> Floats:
        """A column as counts, with NaN for anything else."""
        return to_numbers(blank(self.table.columns[name][:rows]), ".", whole=True)[0]

    def times(self, names: list[str]) -> tuple[Floats, float]:
        """These columns as times, and the share that is missing or before the recruiter's."""
        cells, faults = [self.table.columns[name] for name in names], ReadingLog(self.findings.rows)
        try:
            time = read_times(cells, self.recruiter, ".", None, faults)[0]
        except InputError:  # the order of day and month is in doubt
            return np.zeros(self.size), np.nan
        return time, len(faults.problems) / self.size

    @cached_property
    def ties_seen(self) -> Ints:
        """How many people each respondent is seen to know, by coupons or by contacts."""
        lists = [self.table.columns[name] for name in self.roles.get("contacts", ())]
        listed = sum(blank(cells) != "" for cells in lists)
        return np.maximum(recruitment_ties(self.recruiter), listed)

    def below_ties(self, degree: Floats) -> float:
        """The share of degrees that are below that."""
        return float((degree < self.ties_seen).sum() / max((~np.isnan(degree)).sum(), 1))

    def contradictions(self) -> float:
        """The share of rows whose recruiter contradicts ids, coupons, waves, dates or degrees."""
        waves = wave_conflicts(self.table, self.recruiter)
        shares = [len(self.findings.problems) / self.size, waves.rows.mean() if waves else 0]
        if "time" in self.roles:
            shares.append(self.times(self.roles["time"])[1])
        return float(np.nansum(shares)) + self.below_ties(self.numbers(self.roles["degree"][0]))


def doubt_about(role: str, evidence: Evidence) -> Doubt | None:
    """The first reason to doubt the column that has this role by its heading."""
    doubts = chain(_other_versions(role, evidence), *(ask(evidence) for ask in _DOUBTS[role]))
    return next(doubts, None)


def _other_versions(role: str, headed: Evidence) -> Iterator[Doubt]:
    """Such as degree_001, which the rows of the form's second version have in place of degree."""
    name = headed.roles[role][0]
    for versions in versions_among(headed.table, [name, *headed.free]):
        if name in versions:
            reason = (
                f"{quoted(versions[1])} is filled only where {quoted(name)} is empty, so they seem "
                "to be one question in two versions of the form. Naming both joins them."
            )
            yield Doubt(role, [",".join(versions), name], reason)


def _other_ids(headed: Evidence) -> Iterator[Doubt]:
    """Another column in which the recruiters are found too, and that gives other trees."""
    table, (name,) = headed.table, headed.roles["id"]
    if "recruiter" not in headed.roles:
        return
    pointers = table.columns[headed.roles["recruiter"][0]][:_SAMPLE]
    pointers = pointers[np.isin(loose(pointers), loose(table.columns[name][: 2 * _SAMPLE]))]
    sites = len(set(sites_of(table.columns, headed.roles)[:_SAMPLE]))
    for other in headed.free if len(pointers) else ():
        cells = table.columns[other]
        if len(set(cells[:200])) * sites < len(cells[:200]):
            continue
        if _counts_rows(headed, other) and not _counts_rows(headed, name):
            continue
        if (find_ids(cells, pointers) == MISSING).mean() > _MARGIN:
            continue
        rival = Evidence(table, headed.roles | {"id": [other]})
        if np.array_equal(rival.recruiter, headed.recruiter):
            continue
        stops = [sum(each.stops for each in x.findings.problems) for x in (rival, headed)]
        theirs, own = rival.contradictions(), headed.contradictions()
        if stops[0] <= stops[1] and theirs <= 2 * own + 2 / headed.size:
            better = theirs < own or _counts_rows(headed, name)
            reason = (
                f"The recruiters are found in {quoted(name)} and also in {quoted(other)}, which "
                "gives other trees."
            )
            yield Doubt("id", [other, name] if better else [name, other], reason)


def _counts_rows(evidence: Evidence, name: str) -> bool:
    return bool((np.diff(evidence.numbers(name, _SAMPLE)) == 1).mean() > 0.9)


def _no_chains(headed: Evidence) -> Iterator[Doubt]:
    """A column such as the head of household also names other rows, but forms no chains."""
    (name,) = headed.roles["recruiter"]
    if hints_at(headed.table, name, "recruited") or name.casefold().startswith("rec"):
        return
    if (headed.recruiter != MISSING).any() and not has_second_wave(headed.recruiter):
        reason = (
            f"{quoted(name)} holds other rows' ids, but nobody in it was recruited by a recruit, "
            "so it may not be the recruiter. With none, the survey is taken for a random sample."
        )
        yield Doubt("recruiter", ["none", name], reason)


def _narrower_degrees(headed: Evidence) -> Iterator[Doubt]:
    """Later steps of the same question, each of which counts a part of those before."""
    table, (name,) = headed.table, headed.roles["degree"]
    degree, names = headed.numbers(name), list(table.columns)
    totals = {name: np.nansum(degree)}
    for other in headed.free:
        follows = any(each in totals for each in names[: names.index(other)][-3:])
        if not (follows or hints_at(table, other, "like_degree")):
            continue
        values = _as_degree(headed, other, degree)
        if values is None or not _is_part(values, degree) or _is_part(degree, values):
            continue
        worse_by = headed.below_ties(values) - headed.below_ties(degree)
        if worse_by > _MARGIN or _has_complement(headed, other, degree - values):
            continue
        if _is_headed_like_a_step(table, other, name):
            totals[other] = np.nansum(values)
        else:
            facts = {"other": other, "column": name, "options": {"degree_column": other}}
            headed.notes.append(FieldNote("part_of_the_degree", **facts))
    if len(totals) > 1:
        narrowest = sorted(totals, key=lambda step: totals[step])
        reason = (
            f"{quoted(narrowest[0])} seems to count a part of {quoted(name)}, so the degree may "
            "have been asked in steps. Then it is the narrowest step."
        )
        yield Doubt("degree", narrowest, reason)


def _is_headed_like_a_step(table: Table, other: str, degree: str) -> bool:
    """As "known_seen", "degree_adults" and "q12b" are. "shared_needle_with" has its own subject."""
    has_the_same_start = bare_heading(other).startswith(bare_heading(degree))
    return has_the_same_start or any(
        hints_at(table, other, x) for x in ("like_degree", "like_step")
    )


def _schooling(headed: Evidence) -> Iterator[Doubt]:
    """A degree may be one of education. Another column may then count the people known."""
    table, (name,) = headed.table, headed.roles["degree"]
    degree = headed.numbers(name)
    answers = [x for x in np.unique(degree[degree > 0]) if not is_like_a_mark(x)]
    largest = max(answers, default=0)
    worse_by = {name: 0.0}
    for other in (each for each in headed.free if hints_at(table, each, "like_degree")):
        values = _as_degree(headed, other, degree)
        if values is not None and not (_is_part(values, degree) or _is_part(degree, values)):
            worse_by[other] = headed.below_ties(values) - headed.below_ties(degree)
    likeliest = sorted((x for x in worse_by if worse_by[x] <= 0), key=lambda x: worse_by[x])
    others = [other for other in likeliest if other != name][:3]
    few_levels = largest <= _MOST_LEVELS and headed.size >= 20
    if hints_at(table, name, "schooling") or (few_levels and headed.below_ties(degree) > _MARGIN):
        reason = (
            f"{quoted(name)} looks like a level, such as of schooling, and not like the number of "
            "people whom the respondent knows."
        )
        yield Doubt("degree", [*(others or ["COLUMN"]), name], reason)
    if others and largest <= _MOST_YEARS:
        reason = f"The number of people known could be in {quoted(name)} or {quoted(others[0])}."
        yield Doubt("degree", sorted([name, *others], key=likeliest.index), reason)


def _as_degree(evidence: Evidence, name: str, degree: Floats) -> Floats | None:
    """A column's values, if they could be another count of all the people known."""
    values = evidence.numbers(name)
    known = values[~np.isnan(values)]
    varied = len(set(known)) > 5 and (known == known.max()).mean() < 0.2
    counts = varied and len(known) > len(values) / 2 and (known % 1 == 0).all()
    copy = np.array_equal(values, degree, equal_nan=True)
    return (
        values if counts and not copy and not hints_at(evidence.table, name, "not_degree") else None
    )


def _is_part(part: Floats, whole: Floats) -> bool:
    """Whether one count rises with another, and is hardly ever above it."""
    both = (part > 0) & (whole > 0)
    if len(set(part[both])) < 2 or len(set(whole[both])) < 2 or (part > whole).mean() > 0.05:
        return False
    return bool(np.corrcoef(np.log(part[both]), np.log(whole[both]))[0, 1] > 0.5)


def _has_complement(evidence: Evidence, name: str, rest: Floats) -> bool:
    """Whether a column beside it holds the rest, as when contacts are counted by their status."""
    names = list(evidence.table.columns)
    beside = names[max(names.index(name) - 1, 0) : names.index(name) + 2]
    return any((evidence.numbers(other) == rest).mean() > 0.8 for other in beside if other != name)


def _other_times(headed: Evidence) -> Iterator[Doubt]:
    """A date such as that of birth puts many recruits before their recruiters."""
    names = headed.roles["time"]
    others = [name for name in headed.free if hints_at(headed.table, name, "like_time")]
    if others and headed.times(names)[1] > _MARGIN and (other := time_among(headed, others)):
        reason = (
            f"{quoted(names[0])} does not fit the order in which people recruited each other, and "
            f"{quoted(other)} does."
        )
        yield Doubt("time", [other, ",".join(names)], reason)


def time_among(evidence: Evidence, names: list[str]) -> str | None:
    """The first of these columns that rises from recruiter to recruit, and never falls."""
    for name in names:
        time, faults = evidence.times([name])
        steps = (time - time[evidence.recruiter])[evidence.recruiter != MISSING]
        if not faults and min(len(steps), len(set(time))) >= _FEWEST and (steps > 0).mean() > 0.5:
            return name
    return None


def _other_codes(headed: Evidence) -> Iterator[Doubt]:
    """A column whose values the contact lists name far more often than the own codes."""
    table, (name,) = headed.table, headed.roles["code"]
    lists = [table.columns[each] for each in headed.roles.get("contacts", ())]
    named = {code for cells in lists for code in sample_of_codes(cells, _SAMPLE)}

    def hits(column: str) -> int:
        cells = table.columns[column][:_SAMPLE]
        full = len(set(cells[:200])) > 0.8 * len(cells[:200])
        return len(named.intersection(sample_of_codes(cells, _SAMPLE))) if full else 0

    own = len(named.intersection(sample_of_codes(table.columns[name], _SAMPLE)))
    for other in [*headed.free, *headed.roles.get("id", ())]:
        if hits(other) > 4 * own + 10:
            reason = f"Contact lists name the values of {quoted(other)}, and seldom {quoted(name)}."
            yield Doubt("code", [other, name], reason)


_DOUBTS: dict[str, list[Callable[[Evidence], Iterator[Doubt]]]] = {
    "id": [_other_ids],
    "recruiter": [_no_chains],
    "degree": [_narrower_degrees, _schooling],
    "time": [_other_times],
    "code": [_other_codes],
}

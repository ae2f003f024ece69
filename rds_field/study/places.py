"""Where and when: the site and the round of each of the surveys that one file may hold."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rds_core.prevalence.outcome import column_of, heading_of, level_name, read_outcome
from rds_core.support.arrays import Bools
from rds_core.support.display import counted
from rds_core.support.errors import InputError, one_of
from rds_core.support.notes import place_text
from rds_core.support.options import option
from rds_core.survey import MISSING, Survey
from rds_field.reading.cells.sites import year_in

Value = TypeVar("Value")


class Place(NamedTuple):
    """One site in one round. Each is None if the study has none, and the site if it is pooled."""

    site: str | None = None
    round: str | None = None

    @classmethod
    def of(cls, about: Any) -> "Place":
        """That of a row or of a note."""
        return cls(about.site, about.round)

    @property
    def key(self) -> str | None:
        """How an option names it: "North", "2026" or "North/2026"."""
        return "/".join(filter(None, self)) or None

    @property
    def name(self) -> str:
        """How a report names it: "North 2026", or "North round 2"."""
        is_code = self.round is not None and self.round.isdecimal() and len(self.round) < 4
        return " ".join(filter(None, [self.site, "round" if is_code else None, self.round]))

    @property
    def phrase(self) -> str:
        """To follow a noun: " at North in 2026". It is empty in a study of one place."""
        at = "" if self.site is None else f" at {self.site}"
        return at if self.round is None else f"{at} in {Place(None, self.round).name}"

    def overlaps(self, other: "Place") -> bool:
        """Whether the two have respondents in common. None stands for every site or round."""
        return all(None in pair or pair[0] == pair[1] for pair in zip(self, other, strict=True))


WHOLE_STUDY = Place()


def at_place(place: Place, error: InputError) -> InputError:
    """The same error, with the site and the round that it is about."""
    where = place_text(*place)
    return InputError(f"{where}: {error}") if where else error


def rows_by_place(
    survey: Survey, site: str | None, round: str | None, round_order: Sequence[str] = ()
) -> dict[Place, Bools]:
    """Who belongs to each place, by these two columns. Each site's rounds follow each other."""
    sites, rounds = _values(survey, site, "site"), _values(survey, round, "round")
    order = _as_stated(round_order, rounds) if round_order else _in_order_of_time(rounds)
    return {
        Place(site_name, round_name): here & rounds[round_name]
        for site_name, here in sites.items()
        for round_name in order
        if (here & rounds[round_name]).any()
    }


def _as_stated(order: Sequence[str], rounds: Collection[str | None]) -> Sequence[str | None]:
    """The rounds as the file spells them. Raises unless ``order`` names each of them."""
    names = {name.casefold(): name for name in rounds if name}
    if not names:
        raise InputError(f"An order of the rounds needs {option('round')}, the rounds' column.")
    if len(order) == 1 and str(order[0]).casefold() not in names:  # such as "spring,autumn"
        order = [name.strip() for name in str(order[0]).split(",")]
    stated = [_as_spelled("round", name, names) for name in order]
    if lacking := [f'"{name}"' for name in names.values() if name not in stated]:
        raise InputError(
            f"The order of the rounds lacks {' and '.join(lacking)}. Name every round in "
            f"{option('round_order')}."
        )
    return list(dict.fromkeys(stated))


def _as_spelled(role: str, typed: object, names: Mapping[str, str]) -> str:
    """A site or a round as the file spells it. ``names`` holds each under its small letters."""
    return names.get(level_name(typed).casefold()) or one_of(role, str(typed), names.values())


def _in_order_of_time(rounds: Mapping[str | None, Bools]) -> list[str | None]:
    """By what every name says, and only then by the rows, which are in order of interview."""
    signs: list[Callable[[str], Any]] = [
        sign for sign in (year_in, _stage) if all(sign(name or "") for name in rounds)
    ]
    # "R2" and "R10" differ in one number. "6 months" and "2 years" do not, nor "12/22" and "03/23".
    if len({re.sub(r"\d+", "", name or "", count=1) for name in rounds}) == 1:
        signs.append(_numbers)

    def time(name: str | None) -> tuple[Any, ...]:
        return *(sign(name or "") for sign in signs), np.median(np.flatnonzero(rounds[name]))

    return sorted(rounds, key=time)


def _stage(name: str) -> list[int]:
    stages = ("base.?line", "mid.?(line|term)|follow", "end.?line")
    return [k for k, stage in enumerate(stages) if re.search(stage, name, re.IGNORECASE)]


def _numbers(name: str) -> list[int]:
    return list(map(int, re.findall(r"\d+", name)))


def _values(survey: Survey, column: str | None, role: str) -> dict[str | None, Bools]:
    """Who has each value of a column. Raises unless every tree lies within one."""
    if column is None:
        return {None: np.ones(survey.sample_size, bool)}
    values = read_outcome(survey, column, numeric=False, role=f"{role} column")
    if nowhere := (values.group == MISSING).sum():
        raise InputError(
            f'The column "{column}" is empty for {counted(nowhere, "respondent")}. '
            f"Give every respondent a {role}."
        )
    group, names = values.group, list(values.levels)
    text = column_of(survey, column, role)
    from_the_reader = heading_of(survey, column) in (survey.site, survey.round)
    if from_the_reader and text.str.casefold().nunique() > len(names):
        # The reader kept names apart that are equal as numbers, such as "1.1" and "1.10".
        distinct, group = np.unique(text.to_numpy(), return_inverse=True)
        names = distinct.tolist()
    recruited = survey.recruiter != MISSING
    if crossing := (group != group[survey.recruiter])[recruited].sum():
        raise InputError(
            f'The recruiter has another "{column}" for {counted(crossing, "respondent")}, so these '
            f"are not separate studies. To compare them as groups, use {option('by', column)}."
        )
    return {name: group == k for k, name in enumerate(names)}


def for_each_place(given: Mapping[Any, Value], places: Collection[Place]) -> dict[Place, Value]:
    """The values by their places. A site's name stands for each of its rounds that has none.

    >>> for_each_place({"a": 1, "A/2": 5}, [Place("A", "1"), Place("A", "2"), Place("B", "1")])
    {Place(site='A', round='1'): 1, Place(site='A', round='2'): 5}
    """
    names = {name.casefold(): name for x in places for name in (x.key, x.site) if name}
    role = "site" if any(place.site for place in places) else "round"
    by_name = {_as_spelled(role, key, names): value for key, value in given.items()}
    return {
        place: by_name[name]
        for place in places
        for name in (place.site, place.key)  # the second takes the place of the first
        if name in by_name
    }

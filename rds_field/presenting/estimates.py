"""The prevalence table as typed rows. This is the only place where a report reads the DataFrame."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from rds_core.prevalence.outcome import level_name
from rds_core.support.errors import InputError
from rds_field.study.places import Place
from rds_field.study.result import FEWEST_RELIABLE
from rds_field.study.text import COMPARISONS, records
from rds_field.support.messages import listed

_NEEDED = (
    "site", "outcome", "among", "by", "group", "level", "method", "n", "respondents", "estimate",
)  # fmt: skip
_ONE_GROUP = ("outcome", "among", "step", "site", "round", "by", "group")


class Quantity(NamedTuple):
    """A number with its 95% interval. An end is None where there is none."""

    middle: float
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """One row of the table. ``site``, ``round``, ``by`` and ``group`` are None for everybody.

    Attributes:
        among: Its base as the table writes it; ``base`` has each column and level by itself.
        level: None for a mean.
        hidden: True if it must not be shown.
        without: The sites that are left out of this pooled row.
        alike: The ``by`` and ``group`` of a shown row, if this one is hidden as nearly the same.
        beside_hidden: True if a hidden group is its neighbour, or if the table no longer says.
        base_assumed: True if ``people`` assumes, unasked, that everybody was asked.
        equal_weights: True if ``value`` is, or nearly is, the sample's own.
        used, missing, with_answer: The respondents in the estimate, those left out of it, and
            those of the first who have this level.
        gives_its_size: False if ``used`` and ``missing`` are not to be printed.
        value: The share or the mean.
        withheld: True if some of its numbers were taken out to protect a hidden group.
        untreated: The value with the degrees as they were reported, if they were changed.
    """

    site: str | None
    round: str | None
    outcome: str
    among: str | None
    base: tuple[tuple[str, str], ...]
    step: int | None
    by: str | None
    group: str | None
    level: str | None
    method: str | None
    hidden: bool = False
    without: tuple[str, ...] = ()
    alike: tuple[str | None, str | None] | None = None
    beside_hidden: bool = False
    base_assumed: bool = False
    equal_weights: bool = False
    failure: str | None = None
    used: int | None = None
    missing: int | None = None
    with_answer: int | None = None
    gives_its_size: bool = True
    value: Quantity | None = None
    untreated: float | None = None
    of_first: Quantity | None = None
    people: Quantity | None = None
    withheld: bool = False
    population: float | None = None
    design_effect: float | None = None

    @property
    def question(self) -> tuple[str, str | None, int | None]:
        """What is estimated, and among whom."""
        return self.outcome, self.among, self.step

    @property
    def place(self) -> Place:
        """Its site and its round."""
        return Place(self.site, self.round)

    @property
    def key(self) -> tuple[object, ...]:
        """What tells it from every other row of the table."""
        return *self.question, *self.place, self.by, self.group, self.level, self.method

    @property
    def at_any_site(self) -> tuple[object, ...]:
        """What a pooled row has in common with its sites' rows."""
        return self.question, self.round, self.by, self.group, self.level, self.method

    @property
    def cascade(self) -> str | None:
        """The column of the first step, if it is a step."""
        columns = [*(column for column, _ in self.base), self.outcome]
        return columns[-self.step] if self.step and len(columns) >= self.step else None

    def only_counts(self) -> "Estimate":
        """The row without any weighted number."""
        return replace(
            self, value=None, untreated=None, of_first=None, people=None, design_effect=None
        )

    @property
    def few(self) -> bool:
        """Whether it rests on so few respondents that it must be used with care."""
        return (self.used or 0) < FEWEST_RELIABLE


class Difference(NamedTuple):
    """The value of ``first`` less that of ``second``, which differs in its group, site or round."""

    kind: str
    first: Estimate
    second: Estimate
    value: Quantity


def read_estimates(table: pd.DataFrame, marks: Sequence[str] = ("rare",)) -> list[Estimate]:
    """The rows of what ``tabulate_prevalence`` returned. It must still have these ``marks``."""
    if lacking := [name for name in (*_NEEDED, *marks) if name not in table]:
        raise InputError(
            f"The table has no column {listed(lacking)}, so small groups could not be hidden. "
            "Give the table with all the columns that tabulate_prevalence returned."
        )
    if spoiled := [name for name in marks if not table[name].isin([True, False]).all()]:
        raise InputError(
            f"The column {listed(spoiled)} must be True or False in every row, or small groups "
            "could not be hidden. Give the table as tabulate_prevalence returned it."
        )
    return [_estimate(record, table.attrs) for record in records(table)]


def with_partly_pooled(table: pd.DataFrame, rows: Sequence[Estimate]) -> list[Estimate]:
    """The rows, with that of the other sites in the place of a pooled one that is hidden."""
    others = (_estimate(record, table.attrs) for record in table.attrs.get("partly_pooled", ()))
    in_its_place = {row.key: row for row in others if row.value and not row.hidden}
    return [in_its_place.get(row.key, row) if row.hidden else row for row in rows]


def read_differences(table: pd.DataFrame, rows: list[Estimate]) -> Iterator[Difference]:
    """Those of the table's differences whose two rows are still among its ``rows``."""
    names = (*_ONE_GROUP, "level")
    by_labels: dict[tuple[object, ...], list[Estimate]] = {}
    for row in rows:
        by_labels.setdefault(tuple(getattr(row, name) for name in names), []).append(row)

    def row_of(labels: Mapping[str, Any]) -> Estimate | None:
        """By the method of the record; or else the only one, as two sites may lead with two."""
        found = by_labels.get(tuple(labels.get(name) for name in names), [])
        same_method = (row for row in found if row.method == labels["method"])
        return next(same_method, found[0] if len(found) == 1 else None)

    for kind, compared in COMPARISONS.items():
        for record in table.attrs.get(kind, []):
            first = row_of(record)
            second = row_of(record | {compared.differ_in: record["reference"]})
            value = _quantity(record, "difference", "lower", "upper")
            if first and second and value:
                yield Difference(kind, first, second, value)


def _estimate(record: Mapping[str, Any], about: Mapping[Any, Any]) -> Estimate:
    """``about`` is the table's ``attrs``, which one that was read from a file no longer has."""
    site, outcome, among, by = (_text(record[name]) for name in ("site", "outcome", "among", "by"))
    beside_hidden = record.get("beside_hidden")
    return Estimate(
        site=site,
        round=_text(record.get("round")),
        outcome=str(outcome),
        among=among,
        base=tuple(about.get("bases", {}).get(among, ())),
        step=_whole(record.get("step")),
        by=by,
        group=_text(record["group"]),
        level=_text(record["level"]),
        method=record["method"],
        hidden=bool(record["rare"]),
        without=record.get("without", ()),
        alike=_twin(record, about.get("alike", ())),
        beside_hidden=by is not None and (beside_hidden is None or bool(beside_hidden)),
        base_assumed=bool(record.get("base_assumed")),
        equal_weights=bool(record.get("equal_weights")),
        failure=record.get("failure"),
        used=_whole(record["n"]),
        missing=_whole(record.get("missing")),
        with_answer=None if record["level"] is None else _whole(record["respondents"]),
        value=_quantity(record, "estimate", "lower", "upper"),
        untreated=record.get("untreated_estimate"),
        of_first=_quantity(record, "of_first", "of_first_lower", "of_first_upper"),
        people=_quantity(record, "affected", "affected_lower", "affected_upper"),
        population=record.get("population"),
        design_effect=record.get("design_effect"),
    )


def _twin(
    record: Mapping[str, Any], twins: Sequence[Mapping[str, Any]]
) -> tuple[str | None, str | None] | None:
    own = (x for x in twins if all(x.get(name) == record.get(name) for name in _ONE_GROUP))
    return next((each["alike"] for each in own), None)


def _quantity(record: Mapping[str, Any], middle: str, lower: str, upper: str) -> Quantity | None:
    if record.get(middle) is None:
        return None
    return Quantity(record[middle], record.get(lower), record.get(upper))


def _text(value: object) -> str | None:
    """A table that was read from a file may hold the level "1" as a number."""
    return value if value is None or isinstance(value, str) else level_name(value)


def _whole(value: float | None) -> int | None:
    return None if value is None else int(value)

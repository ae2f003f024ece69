"""What a study's prevalence analysis found, as a table, as JSON and as text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from rds_core.prevalence.base import base_text
from rds_core.prevalence.result import PrevalenceEstimate, value_text
from rds_core.size_estimate import SizeEstimate
from rds_core.support.display import Rows, Summarised
from rds_core.support.notes import Note
from rds_core.support.options import option
from rds_core.survey import Survey
from rds_field.study.comparisons import Comparison
from rds_field.study.hiding import FEWEST_SHOWN, is_rare
from rds_field.study.places import WHOLE_STUDY, Place
from rds_field.study.rows import Row
from rds_field.study.size_output import place_labels
from rds_field.study.text import failures, table_rows
from rds_field.support.messages import FieldNote

FEWEST_RELIABLE = 25
MASKED = f"masked: fewer than {FEWEST_SHOWN} respondents"
FLAGGED = f"fewer than {FEWEST_RELIABLE} respondents"
_NOT_FOR_PUBLISHING = "Exact numbers: not for publishing."

_LABELS = ["outcome", "among", "by", "group", "level", "method"]
NUMBERS = [
    "n", "respondents", "sample_share", "estimate", "lower", "upper", "se", "design_effect",
    "missing", "affected", "affected_lower", "affected_upper",
]  # fmt: skip
FOR_A_REPORT = ("rare", "base_assumed", "equal_weights")
"""The columns that say what of each row may be published."""
OF_FIRST = {"of_first": "estimate", "of_first_lower": "lower", "of_first_upper": "upper"}


@dataclass(eq=False, repr=False, kw_only=True)
class PrevalenceStudy(Summarised):
    """The result of ``analyse_prevalence``.

    Attributes:
        site, round: The columns of the sites and of the rounds.
        degrees: How the degrees were changed, if they were.
        all_methods: Whether the table shows every method, or only the rows that lead.
        pooled: Whether the sites are pooled.
        sizes: The populations that were estimated.
        estimates: For each site and outcome, the estimate for all who were asked.
        partly_pooled: What a report shows in place of a pooled row that would give a site back.
        untreated: Each row's estimates with the degrees as they were reported.
        errors: Why some of what was asked for could not be done. They are also ``warnings``.
    """

    site: str | None = None
    round: str | None = None
    interval: str = ""
    degrees: str | None = None
    all_methods: bool = True
    pooled: bool = False
    surveys: dict[Place, Survey] = field(default_factory=dict)
    sizes: dict[Place, SizeEstimate] = field(default_factory=dict)
    populations: dict[Place, float | None] = field(default_factory=dict)
    estimates: dict[tuple[Place, str], PrevalenceEstimate] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    partly_pooled: list[Row] = field(default_factory=list)
    changes: list[Comparison] = field(default_factory=list)
    site_differences: list[Comparison] = field(default_factory=list)
    untreated: dict[tuple[Any, ...], float | None] = field(default_factory=dict)
    errors: list[Note] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def single(self) -> PrevalenceEstimate | None:
        """The estimate for everybody, if that is of one outcome in the survey as it was read."""
        (estimate, *others), first = self.estimates.values(), self.rows[0]
        if others or self.site or self.round or self.degrees or first.base or first.step:
            return None
        same = tuple(first.levels) == estimate.levels  # or its people were taken out
        return replace(estimate, warnings=tuple(self.warnings)) if same else None

    @property
    def size(self) -> SizeEstimate | None:
        """The estimated population of a study without sites."""
        return self.sizes.get(WHOLE_STUDY)

    @cached_property
    def table(self) -> pd.DataFrame:
        """What ``tabulate_prevalence`` returns."""
        shown = [row for row in self.rows if self.all_methods or row.leads]
        numbers, texts = [*NUMBERS], ["flag", "failure"]
        if self.degrees:
            numbers.append("untreated_estimate")
            texts.append("degrees")
        if self.rows[0].step:  # a cascade comes first
            numbers += OF_FIRST
            texts.append("step")
        records: list[dict[str, Any]] = []
        for row in shown:
            blank = dict.fromkeys(numbers) if _is_masked(row) else {}
            records += (record | blank for record in self._marked_records(row))
        places = ["site", "round"] if self.round else ["site"]
        marks = [*FOR_A_REPORT, "beside_hidden"]
        columns = [*places, *_LABELS, *numbers, *texts, "population", *marks]
        table = pd.DataFrame(records, columns=columns, dtype=object)
        table = table.astype(dict.fromkeys([*numbers, "population"], float))
        table = table.astype(dict.fromkeys(marks, bool))
        table.attrs = {
            "differences": [d for row in shown for d in self._differences(row, masked=True)],
            "changes": self._compared(self.changes, "round", masked=True),
            "site_differences": self._compared(self.site_differences, "site", masked=True),
            "partly_pooled": [
                record | {"without": row.without}
                for row in self.partly_pooled
                if self.all_methods or row.leads
                for record in self._marked_records(row)
            ],
            "alike": [self._labels(row) | {"alike": row.alike} for row in shown if row.alike],
            "warnings": self.warnings,
            "notes": self.notes,
            "interval": self.interval,
            "site": self.site,
            "round": self.round,
            "bases": {base_text(row.base): row.base for row in shown if row.base},
        }
        return table

    @property
    def table_to_save(self) -> pd.DataFrame:
        """The table for a file. That has no ``attrs``, so a last column says what must be known."""
        assumed = (
            "The number of people assumes that everybody was asked. Say who was with "
            f"{option('among')}."
        )
        notes = {False: _NOT_FOR_PUBLISHING, True: f"{_NOT_FOR_PUBLISHING} {assumed}"}
        return self.table.assign(note=self.table["base_assumed"].map(notes)).convert_dtypes()

    @property
    def weights(self) -> pd.DataFrame:
        """Each respondent's id, and their weight by each method and outcome."""
        several = len({outcome for _, outcome in self.estimates}) > 1
        parts = []
        for place, survey in self.surveys.items():
            named = {role: name for role, name in place._asdict().items() if name}
            columns: dict[str, Any] = {"id": survey.ids, **named}
            for (at, outcome), whole in self.estimates.items():
                for each in (whole, *whole.others) if at == place else ():
                    if each.weights is not None:
                        name = f"{outcome}_{each.method}" if several else each.method
                        columns[f"{name}_weight"] = each.weights
            parts.append(pd.DataFrame(columns, index=survey.data.index))
        return pd.concat(parts, ignore_index=True)

    def compare_with(self, untreated: list[Row]) -> None:
        """Keep the estimates from the degrees as reported, and say how far they moved."""
        for row in untreated:
            self.untreated |= {_key(row, level.level): level.estimate for level in row.levels}
        for row in self.rows:
            if row.by or not (self.all_methods or row.leads) or _is_masked(row):
                continue
            moves = [
                (abs(level.estimate - before), position, level, before)
                for position, level in enumerate(row.levels)
                if level.estimate is not None
                and (before := self.untreated.get(_key(row, level.level))) is not None
            ]
            if moves:
                *_, level, before = max(moves[1:] if len(moves) == 2 else moves)
                self.notes.append(
                    FieldNote(
                        "degrees_moved", **row.place._asdict(), outcome=row.outcome,
                        methods=(row.method,), group=(row.outcome, level.level or "mean"),
                        before=value_text(level, before), after=value_text(level, level.estimate),
                    )
                )  # fmt: skip

    def to_dict(self) -> dict[str, Any]:
        """What ``rds-core prevalence --json`` prints. Nothing in it is masked."""
        outcomes = list({row.outcome for row in self.rows})
        estimates = list(self.estimates.values())
        alone = len(estimates) == 1 and WHOLE_STUDY in self.surveys
        populations = [size for size in self.populations.values() if size is not None]
        # The rounds are of the same people, so their populations are not added up.
        has_total = len(populations) == len(self.populations) and (
            len(populations) == 1 or (self.pooled and not self.round)
        )
        return {
            "outcome": outcomes[0] if len(outcomes) == 1 else None,
            "population": sum(populations) if has_total else None,
            "missing_outcome": estimates[0].missing_outcome if alone else None,
            "missing_degree": sum(
                {at: x.missing_degree for (at, _), x in self.estimates.items()}.values()
            ),
            "estimates": [record for row in self.rows for record in self._records(row)],
            "differences": [each for row in self.rows for each in self._differences(row)],
            "changes": self._compared(self.changes, "round"),
            "site_differences": self._compared(self.site_differences, "site"),
            "interval": self.interval,
            "sites": [
                {
                    **place_labels(at),
                    "population": size,
                    "size": self.sizes[at].to_dict() if at in self.sizes else None,
                }
                for at, size in self.populations.items()
                if at != WHOLE_STUDY
            ],
            "warnings": self.warnings,
            "size": self.size and self.size.to_dict(),
            "notes": self.notes,
        }

    def _labels(self, row: Row) -> dict[str, Any]:
        return {
            "outcome": row.outcome,
            **place_labels(row.place),
            "among": base_text(row.base),
            "by": row.by,
            "group": row.group,
        } | ({"step": row.step} if self.rows[0].step else {})

    def _records(self, row: Row) -> Iterator[dict[str, Any]]:
        for level in row.levels:
            record = {
                "method": row.method,
                **vars(level),
                "failure": row.failure,
                **self._labels(row),
            }
            if self.rows[0].step:
                record |= {key: getattr(row.of_first, name, None) for key, name in OF_FIRST.items()}
            if self.degrees:
                record["degrees"] = self.degrees
                record["untreated_estimate"] = self.untreated.get(_key(row, level.level))
            yield record

    def _marked_records(self, row: Row) -> Iterator[dict[str, Any]]:
        """The records with the columns that the table has, and the JSON has not."""
        for record in self._records(row):
            yield record | {
                "flag": _flag(row),
                "population": row.population,
                "rare": record["level"] in row.hidden,
                "base_assumed": row.base_assumed,
                "equal_weights": row.equal_weights,
                "beside_hidden": row.beside_hidden,
            }

    def _differences(self, row: Row, masked: bool = False) -> list[dict[str, Any]]:
        pairs = (Comparison(row, other, numbers) for other, numbers in row.against)
        return self._compared(pairs, "group", masked)

    def _compared(
        self, comparisons: Iterable[Comparison], differ_in: str, masked: bool = False
    ) -> list[dict[str, Any]]:
        """A record for each level. Its "reference" is the other group, round or site."""
        return [
            self._labels(row)
            | {"reference": getattr(other, differ_in), "method": row.method, "level": level.level}
            | each
            for row, other, numbers in comparisons
            if not masked or not (_is_masked(row) or _is_masked(other))
            for level, each in zip(row.levels, numbers, strict=True)
        ]

    def _summary(self) -> tuple[str, Rows, list[str], bool]:
        title = "Prevalence"
        if self.populations.get(WHOLE_STUDY):
            title += f", in a population of {self.populations[WHOLE_STUDY]:,.0f}"
        return (
            title,
            table_rows(self.table),
            [*self.notes, *failures(self.table), *self.warnings],
            True,
        )


def _is_masked(row: Row) -> bool:
    return is_rare(row.levels[0].n)


def _flag(row: Row) -> str | None:
    if _is_masked(row):
        return MASKED
    return FLAGGED if 0 < row.levels[0].n < FEWEST_RELIABLE else None


def _key(row: Row, level: str | None) -> tuple[Any, ...]:
    return row.place, row.outcome, row.base, row.by, row.group, row.method, level

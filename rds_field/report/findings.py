"""A table's published rows, question by question."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rds_core.words import NO, YES
from rds_field.report.masking import alike
from rds_field.study.text import Record


class Finding(NamedTuple):
    """One outcome among some people. Of a yes and a no, it has only the yes.

    Attributes:
        base: Among whom: the column and the level of each condition.
        step: Its place in a cascade, from 1.
        rows: Those by the method to report.
        every_method: Those, and the ones by other methods.
    """

    outcome: str
    base: Sequence[Sequence[str]]
    step: int | None
    rows: list[Record]
    every_method: list[Record]

    @property
    def estimated(self) -> list[Record]:
        """The rows that have a number to show."""
        return [row for row in self.rows if row["estimate"] is not None]

    @property
    def levels(self) -> list[Any]:
        """The levels of the outcome, or None alone for a mean."""
        return list(dict.fromkeys(row["level"] for row in self.rows if row["method"]))

    @property
    def main(self) -> list[Record]:
        """The estimates for all groups together: the pooled ones, or else those of each site."""
        wholes = [row for row in self.estimated if row["by"] is None]
        return [row for row in wholes if row["site"] is None] or wholes


def findings(rows: Sequence[Record], about: Mapping[Any, Any]) -> list[Finding]:
    """``about`` is the table's ``attrs``, which one that was read from a file no longer has."""
    found = []
    for every in alike(rows, "outcome", "among", "step"):
        levels = {str(row["level"]).casefold() for row in every if row["level"] is not None}
        if len(levels) == 2 and levels & YES and levels & NO:
            every = [row for row in every if str(row["level"]).casefold() not in NO]
        leading = [
            row
            for result in alike(every, "site", "by", "group")
            for row in result
            if row["method"] == result[0]["method"]
        ]
        first = every[0]
        base = about.get("bases", {}).get(first["among"], [])
        if first["among"] and not base:
            base = [part.partition("=")[::2] for part in first["among"].split(" and ")]
        found.append(Finding(first["outcome"], base, first.get("step"), leading, every))
    return found

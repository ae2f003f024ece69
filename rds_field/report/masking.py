"""Which rows and notes may be published. It goes by their fields, before any sentence exists."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from rds_core.notes import Gravity, Note
from rds_core.words import NO, YES
from rds_field.study.rarity import FEWEST_SHOWN
from rds_field.study.result import MASKED, OF_FIRST
from rds_field.study.text import Record, records

PEOPLE = ["affected", "affected_lower", "affected_upper"]
COUNTS = ["n", "respondents", "sample_share", "missing", "design_effect"]
ESTIMATES = ["estimate", "lower", "upper", "se", "untreated_estimate", *OF_FIRST]


def alike(rows: Iterable[Record], *fields: str) -> list[list[Record]]:
    """The rows, in groups that agree in these fields."""
    groups: dict[tuple[Any, ...], list[Record]] = {}
    for row in rows:
        groups.setdefault(tuple(row.get(name) for name in fields), []).append(row)
    return list(groups.values())


def erase(row: Record, fields: Iterable[str]) -> None:
    """Take these numbers out of a row."""
    row.update(dict.fromkeys(fields))


def may_be_named(level: object, respondents: float) -> bool:
    """A rare answer can identify somebody by its words alone, unless it is a plain yes or no."""
    return not 0 < respondents < FEWEST_SHOWN or str(level).casefold() in YES | NO


def publishable(table: pd.DataFrame) -> list[Record]:
    """The table's rows, without any number that tells of a masked group.

    A row gains ``masked`` if it is about such a group, and ``withheld`` if it lost numbers from
    which, with a total, those of the group could be worked out.
    """
    rows = records(table)
    for row in rows:
        row["masked"] = row["flag"] == MASKED or bool(row.get("rare"))
        row["withheld"] = False
        if row["level"] is not None and row["site"] is row["among"] is row["by"] is None:
            row["masked"] |= not may_be_named(row["level"], row["respondents"] or 0)
    for same in alike(rows, "site", "outcome", "by", "group", "level", "method"):
        for row in same:  # one outcome among two bases tells of those who are in only one of them
            row["masked"] |= any(0 < (row["n"] or 0) - (x["n"] or 0) < FEWEST_SHOWN for x in same)
    for row in rows:
        if row["masked"]:
            erase(row, [*PEOPLE, *COUNTS, *ESTIMATES, "failure"])

    outcomes = {str(row["outcome"]).casefold() for row in rows}
    question = ("outcome", "step", "level", "method")
    uncounted: set[tuple[Any, ...]] = set()
    for same in alike(rows, "site", "among", *question):
        total = next((row["n"] or 0 for row in same if row["by"] is None), 0)
        for groups in alike(same, "by"):
            remainder = total - sum(row["n"] or 0 for row in groups)
            if any(row["masked"] for row in groups) and remainder < FEWEST_SHOWN:
                sizes_shown = str(groups[0]["by"]).casefold() in outcomes
                _protect_group([row for row in groups if row["n"]], uncounted, sizes_shown)
    for same in alike(rows, "among", "by", "group", *question):
        for pooled in (row for row in same if row["site"] is None and not row["masked"]):
            _protect_site(pooled, [row for row in same if row["site"] is not None])
    return rows


def _protect_group(
    others: Sequence[Record], uncounted: set[tuple[Any, ...]], sizes_shown: bool
) -> None:
    """The total less the ``others`` would give a masked group, so the smallest loses its counts.

    It stays ``uncounted`` for later outcomes, since one step's count is the next one's base. It
    loses its estimate too if that would give as much away: when it is the only other group, or when
    the groups' column is an outcome, so that their sizes are shown.
    """
    for row in sorted(others, key=lambda row: row["n"])[:1]:
        uncounted.add((row["site"], row["by"], row["group"]))
    for row in others:
        row["withheld"] = True
        erase(row, PEOPLE)
        if (row["site"], row["by"], row["group"]) in uncounted:
            erase(row, COUNTS)
            if len(others) == 1 or sizes_shown:
                erase(row, ESTIMATES)


def _protect_site(pooled: Record, sites: Sequence[Record]) -> None:
    """Sites are pooled by their populations, which are printed, so the sum can be undone."""
    if all(row["masked"] for row in sites):
        return
    if any(row["masked"] or row["withheld"] for row in sites):
        pooled["withheld"] = True
        erase(pooled, [*PEOPLE, *COUNTS])
    if any(row["masked"] or (row["withheld"] and row["estimate"] is None) for row in sites):
        erase(pooled, ESTIMATES)


def discreet(notes: Iterable[Note], rows: Sequence[Record]) -> Iterator[Note]:
    """The notes that do not describe a masked result."""
    for note in notes:
        described = [
            row
            for row in rows
            if (row["outcome"], row["by"]) == (note.outcome, None)
            and note.site in (None, row["site"])
        ]
        if note.group:
            of_level = [row for row in described if row["level"] in (note.group[1], None)]
            if not of_level and note.gravity == Gravity.RECORD:
                continue  # a cascade has no row for that answer, which may be rare
            described = of_level or described
        results = alike(described, "among", "step")
        if not any(all(row["masked"] for row in result) for result in results):
            yield note

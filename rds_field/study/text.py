"""The prevalence table in words, for the terminal and the report."""

from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from rds_core.prevalence.result import LevelEstimate, affected_text, interval_text, value_text
from rds_core.support.notes import Note

Record = dict[str, Any]


class Compared(NamedTuple):
    """What two rows differ in, and the title of their table."""

    differ_in: str
    title: str


COMPARISONS = {
    "differences": Compared("group", "Differences between groups"),
    "site_differences": Compared("site", "Differences between sites"),
    "changes": Compared("round", "Changes between rounds"),
}
"""By their keys in the table's ``attrs`` and in the JSON."""


def records(table: pd.DataFrame) -> list[Record]:
    """The rows of a table, with None in the empty cells."""
    rows: Any = table.astype(object).where(table.notna(), None).to_dict("records")
    return rows


def as_level(record: Record) -> LevelEstimate:
    """A row's numbers. The terminal and the report both print from this, with the same digits."""
    return LevelEstimate(**{k: v for k, v in record.items() if k in LevelEstimate.__annotations__})


def of_first_text(record: Record) -> str:
    """A step's share of the first step of its cascade, with its interval."""
    if record.get("of_first") is None:
        return ""
    level = replace(
        as_level(record), lower=record["of_first_lower"], upper=record["of_first_upper"]
    )
    share = value_text(level, record["of_first"])
    return share if level.lower is None else f"{share} ({interval_text(level)})"


def table_rows(table: pd.DataFrame) -> list[list[str]]:
    """The header, then each row of ``tabulate_prevalence``. Empty columns are left out."""
    sites = table["site"].notna().any()
    rows = []
    for record in records(table):
        level = as_level(record)
        numbers = {
            "n": f"{level.n or 0:,.0f}",
            "in sample": value_text(level, level.sample_share),
            "estimate": value_text(level, level.estimate),
            "95% interval": interval_text(level),
            "with reported degrees": value_text(level, record.get("untreated_estimate")),
            "of first step": of_first_text(record),
            "people": affected_text(level),
            "design effect": "none"
            if level.design_effect is None
            else f"{level.design_effect:.2f}",
            "missing": f"{level.missing or 0:,.0f}",
        }
        if level.estimate is None:
            numbers = dict.fromkeys(numbers, "")
        note = record["flag"] or ("no estimate" if record["failure"] else "")
        rows.append(_labels(record, sites) | numbers | {"note": note})
    return _with_header(rows)


def difference_rows(table: pd.DataFrame, kind: str = "differences") -> list[list[str]]:
    """The same for one kind of the ``COMPARISONS``, if any. Of two levels, only the second."""
    rows, sites = [], table["site"].notna().any()
    levels = table.dropna(subset="level").groupby("outcome")["level"].unique()
    mirrored = {(outcome, names[0]) for outcome, names in levels.items() if len(names) == 2}
    for record in table.attrs.get(kind, []):
        if (record["outcome"], record["level"]) in mirrored:
            continue
        difference, interval = difference_text(record)
        labels = _labels(record, sites)
        labels[COMPARISONS[kind].differ_in] += f" minus {record['reference']}"
        rows.append(labels | {"difference": difference, "95% interval": interval or "none"})
    return _with_header(rows)


def difference_text(record: Record) -> tuple[str, str]:
    """A difference, and its interval if it has one. That of two shares is in percentage points."""
    scale, form, unit = (100, "+.1f", " points") if record["level"] else (1, "+,.4g", "")
    difference, lower, upper = (
        None if record[key] is None else format(scale * record[key], form)
        for key in ("difference", "lower", "upper")
    )
    return f"{difference}{unit}", f"{lower} to {upper}" if lower else ""


def failures(table: pd.DataFrame) -> list[str]:
    """A sentence for each group without an estimate, but for the errors, which are warnings."""
    sentences = []
    for record in records(table[table["failure"].notna()]):
        if not isinstance(record["failure"], Note):
            group = f' where "{record["by"]}" is "{record["group"]}"' if record["by"] else ""
            site = f' at the site "{record["site"]}"' if record["site"] else ""
            site += f' in the round "{record["round"]}"' if record.get("round") else ""
            method = f" from {record['method']}" if record["method"] else ""
            sentences.append(
                f'No estimate of "{record["outcome"]}"{method}{group}{site}: {record["failure"]}.'
            )
    return list(dict.fromkeys(sentences))


def _labels(record: dict[Any, Any], sites: bool) -> dict[str, str]:
    group = record["by"] and f"{record['by']}: {record['group']}"
    return {
        "site": record["site"] or ("all sites" if sites else ""),
        "round": record.get("round") or "",
        "step": str(record.get("step") or ""),
        "outcome": record["outcome"],
        "group": ", ".join(filter(None, [record["among"], group])) or "everybody",
        "level": record["level"] or ("mean" if record.get("failure") is None else ""),
        "method": record["method"] or "",
    }


def _with_header(rows: list[dict[str, str]]) -> list[list[str]]:
    if not rows:
        return []
    shown = [name for name in rows[0] if {row[name] for row in rows} - {"", "none"}]
    return [shown, *([row[name] for name in shown] for row in rows)]

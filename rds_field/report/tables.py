"""The report's tables, as text."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rds_core.prevalence import result as shares
from rds_core.prevalence.methods import METHODS as PREVALENCE_METHODS
from rds_core.size.methods import METHODS as SIZE_METHODS
from rds_core.size.result import IF_KNOWN, estimate_text, interval_text, sensitivity_rows
from rds_field.report.findings import Finding
from rds_field.report.masking import alike
from rds_field.report.results import Results
from rds_field.report.unusable import UNUSABLE
from rds_field.report.wording import Words, method_title
from rds_field.study.result import FLAGGED, MASKED
from rds_field.study.text import Record, as_level, difference_text, of_first_text

_OUTSIDERS = (
    "An outsider is a named contact who could not have taken part: they live elsewhere, have "
    "stopped, or are too young. Each number is an estimate, with an interval of its own."
)
_MARKS = {
    "*": f"Use with care: {FLAGGED}.",
    "†": "Some numbers are withheld, as they would reveal a masked group.",
}


class Row(NamedTuple):
    """``cells`` is one sentence where there are no numbers. A ``main`` row is the one to quote."""

    name: str
    cells: Sequence[str] | str
    note: str = ""
    main: bool = False
    marks: str = ""


class Table(NamedTuple):
    """The first heading stands over the rows' names."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Row]
    note: str = ""


def new_table(title: str, headings: Sequence[str], rows: Sequence[Row], note: str = "") -> Table:
    """A table without its empty columns, and with the meaning of its marks."""
    numbers = [row.cells for row in rows if not isinstance(row.cells, str)]
    kept = [k for k in range(len(headings) - 1) if any(cells[k] for cells in numbers)] or [0]
    rows = [
        row if isinstance(row.cells, str) else row._replace(cells=[row.cells[k] for k in kept])
        for row in rows
    ]
    marks = [f"{m} {text}" for m, text in _MARKS.items() if any(m in row.marks for row in rows)]
    return Table(
        title,
        [headings[0], *(headings[k + 1] for k in kept)],
        rows,
        " ".join([*marks, note]).strip(),
    )


def cells(row: Record) -> dict[str, str]:
    """A row's numbers under their headings, with the digits that the terminal prints."""
    level = as_level(row)
    texts = {
        "Used": _number(row["n"]),
        "Missing": _number(row["missing"]),
        "In the sample": shares.value_text(level, level.sample_share),
        "Estimate": shares.value_text(level, level.estimate),
        "95% interval": shares.interval_text(level),
        "With reported degrees": shares.value_text(level, row.get("untreated_estimate")),
        "Of the first step": of_first_text(row),
        "Design effect": _number(row["design_effect"], 2),
        "People": shares.affected_text(level),
    }
    return {heading: "" if text == "none" else text for heading, text in texts.items()}


def marks(row: Record) -> str:
    """What stands after a row's name."""
    applies = {"*": row["flag"], "†": row["withheld"]}
    return "".join(mark for mark in _MARKS if applies[mark])


def size_tables(results: Results) -> Iterator[Table]:
    """One table a site, with the recommended estimate first."""
    for site, size in results.sizes.items():
        rows: list[Row] = []
        for each in size.ranked:
            matches = _number(each.matches)
            row = Row(
                method_title(each.method), [estimate_text(each), interval_text(each), matches]
            )
            note = SIZE_METHODS[each.method].description if each.method in SIZE_METHODS else ""
            if each.failure:
                note += f" No estimate: {results.words.text(each.failure)}."
            elif not results.gives(each):
                row = row._replace(cells=f"Not given: {UNUSABLE}.")
            rows.append(row._replace(note=note, main=not rows))
        headings = ("Method", "Estimate", "95% interval", "Matches")
        yield new_table(site or "Every method that was run", headings, rows)
        if results.gives(size.recommended) and (table := sensitivity_rows(size.recommended)):
            lines = [Row(f"{wrong} of codes wrong", sizes) for wrong, *sizes in table[1:]]
            title = f"{site}: {IF_KNOWN}" if site else IF_KNOWN
            yield Table(title, ["Contacts", *table[0][1:]], lines, _OUTSIDERS)


def prevalence_tables(results: Results) -> Iterator[Table]:
    """One table a finding. Masked groups and answers are not named, as a name may identify."""
    words = results.words
    for finding in results.findings:
        lines: list[Row] = []
        for block in alike(finding.rows, "site", "by"):
            lines += (_prevalence_row(row, finding, words) for row in block if not row["masked"])
            if any(row["masked"] for row in block):
                name = words.row(block[0] | {"group": None, "level": None}, finding)
                if block[0]["by"]:
                    name += f", by {words.column(block[0]['by'])}"
                what = "Masked" if all(row["masked"] for row in block) else "The rest is masked"
                lines.append(
                    Row(name, f"{what}: a group or an answer has {MASKED.split(': ')[1]}.")
                )
        title = words.title(finding)
        if finding.step:
            title = f"Step {finding.step}. {title}"
        yield new_table(title, ["Who", *cells(finding.rows[0])], lines, _describe(finding.rows))


def _prevalence_row(row: Record, finding: Finding, words: Words) -> Row:
    name = words.row(row, finding)
    if row["failure"]:
        return Row(name, f"No estimate: {words.text(row['failure']).rstrip('.')}.")
    if row["estimate"] is None:
        return Row(name, "Withheld, as it would reveal a masked group.")
    main = row["by"] is None and any(each["by"] for each in finding.rows)
    return Row(name, list(cells(row).values()), main=main, marks=marks(row))


def _describe(rows: Sequence[Record]) -> str:
    used = dict.fromkeys(row["method"] for row in rows if row["estimate"] is not None)
    return " ".join(f"{method_title(x)}: {PREVALENCE_METHODS[x].description}" for x in used)


def further_tables(results: Results) -> Iterator[Table]:
    """The differences between groups, the other methods' estimates, and how the levels mix."""
    words, headings = results.words, ("Estimate", "95% interval")
    for finding in results.findings:
        yield from _differences(results.differences, finding, words)
    for finding in results.findings:
        estimated = [row for row in finding.every_method if row["estimate"] is not None]
        if len(estimated) > len(finding.estimated):
            every = [
                Row(
                    f"{words.row(row, finding)} · {method_title(row['method'])}",
                    [cells(row)[heading] for heading in headings],
                )
                for row in estimated
            ]
            title = f"By every method: {words.title(finding)}"
            yield new_table(title, ("Who", *headings), every, _describe(estimated))
    if single := results.single:
        mixing = [
            Row(
                words.answer(single.outcome, each.level),
                [_number(each.homophily, 2), _number(each.differential_activity, 2)],
            )
            for each in single.levels
            if each.homophily is not None
        ]
        note = (
            "Homophily above 1 means that people with this answer keep to their own kind. "
            "Differential activity above 1 means that they know more people than the rest do."
        )
        if mixing:
            yield Table(
                "How people mix", ("Who", "Homophily", "Differential activity"), mixing, note
            )


def _differences(differences: Sequence[Record], finding: Finding, words: Words) -> Iterator[Table]:
    """Only between groups whose estimates are both published."""

    def place(row: Record, group: str) -> tuple[object, ...]:
        names = ("site", "outcome", "among", "step", "by", "level", "method", group)
        return tuple(row.get(name) for name in names)

    shown = {place(row, "group") for row in finding.estimated}
    lines = [
        Row(
            f"{words.row(pair, finding)}, minus {words.level(pair['by'], pair['reference'])}",
            [text.replace("-", "−") for text in difference_text(pair)],
        )
        for pair in differences
        if {place(pair, "group"), place(pair, "reference")} <= shown
    ]
    if lines:
        note = "Where the interval includes 0, the survey does not show that the groups differ."
        headings = ("Groups", "Difference", "95% interval")
        yield new_table(f"Differences: {words.title(finding)}", headings, lines, note)


def _number(value: float | None, decimals: int = 0) -> str:
    return "" if value is None else f"{value:,.{decimals}f}"

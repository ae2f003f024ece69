"""The page for the person who decides: the size, the main shares, one picture, three caveats."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from rds_field.report.estimates import Estimate
from rds_field.report.findings import Finding, Gap, grouped
from rds_field.report.notes import caveats
from rds_field.report.results import Results
from rds_field.report.tables import Line, TextTable, new_table, result_line
from rds_field.report.wording import joined

MOST_ROWS = 12
"""About as many as fit a printed page, with the rest that it holds."""
MOST_LEVELS = 8
_HEADINGS = ("Estimate", "95% interval", "Of the first step", "People")


class FirstPage(NamedTuple):
    """What it shows.

    Attributes:
        fieldwork: When the interviews took place; empty if that is not known.
        shown: The findings of ``shares``, with only their lines for all groups together.
        population: The sizes behind its numbers of people, if the report does not estimate them.
        complete: False if there are more results for all groups together than it holds.
    """

    fieldwork: str
    shown: list[Finding]
    shares: TextTable | None
    population: str
    caveats: list[str]
    complete: bool


def first_page(results: Results) -> FirstPage:
    """Choose its contents: a whole cascade or the first outcome, then others while they fit."""
    every = _main_results(results.findings)
    has_cascade = any(finding.step and _has_a_result(finding) for finding in every)
    shown: list[Finding] = []
    for finding in every:
        if finding.step and has_cascade:
            shown.append(finding)
        elif _has_a_result(finding) and not shown:
            shown.append(_first_levels(finding))
        elif _has_a_result(finding):
            if sum(len(each.lines) for each in (*shown, finding)) > MOST_ROWS:
                break
            shown.append(finding)
    return FirstPage(
        fieldwork=_fieldwork(results),
        shown=shown,
        shares=_shares(results, shown) if shown else None,
        population=_population(results, shown),
        caveats=caveats(results, [finding.outcome for finding in shown]),
        complete=shown == every,
    )


def date_text(day: date) -> str:
    """ "3 March 2026"."""
    return f"{day.day} {day:%B %Y}"


def _main_results(findings: Sequence[Finding]) -> list[Finding]:
    """Each finding without its groups. An outcome that is also a step of the cascade comes once."""
    once: dict[object, Finding] = {}
    for finding in findings:
        lines = [line for line in finding.lines if line.by is None]
        key = finding.outcome, finding.among, tuple(finding.levels)
        once.setdefault(key, finding._replace(lines=lines))
    return list(once.values())


def _has_a_result(finding: Finding) -> bool:
    """That fewer than five gave an answer is a result too."""
    return any(x.rare_answer if isinstance(x, Gap) else x.value for x in finding.lines)


def _first_levels(finding: Finding) -> Finding:
    later = finding.levels[MOST_LEVELS:]
    lines = [x for x in finding.lines if isinstance(x, Gap) or x.level not in later]
    return finding._replace(lines=lines)


def _fieldwork(results: Results) -> str:
    spans = {
        site: f"on {date_text(first)}"
        if first == last
        else f"from {date_text(first)} to {date_text(last)}"
        for site, (first, last) in results.fieldwork.items()
    }
    if len(set(spans.values())) > 1:
        return joined(f"{span} at {site}" for site, span in spans.items())
    return next(iter(spans.values()), "")


def _shares(results: Results, shown: Sequence[Finding]) -> TextTable:
    rows = [line for finding in shown for line in _lines(results, finding)]
    of_first = "Of the first step"
    if (first := shown[0]).step == 1 and first.levels:
        of_first = (
            f"Of all with {results.words.conditions([(first.outcome, str(first.levels[0]))])}"
        )
    headings = ("Who", "Estimate", "95% interval", of_first, "Number of people (95% interval)")
    return new_table("Main results", headings, rows)


def _lines(results: Results, finding: Finding) -> Iterator[Line]:
    """One line for each level. With sites, it is a heading, and each site has a line below it."""
    words = results.words

    def name(line: Estimate | Gap) -> str:
        if isinstance(line, Estimate) and line.level is not None:
            return words.answer(finding.outcome, line.level)
        if isinstance(line, Gap) and any(row.site == line.site for row in finding.rows):
            return f"{words.column(finding.outcome)}: other answers"
        return words.subject(finding)

    for lines in grouped(finding.lines, name):
        title, among = name(lines[0]), words.among(finding)
        if not results.site_names:
            yield result_line(title, lines[0], _HEADINGS)._replace(note=among)
            continue
        yield Line(", ".join(filter(None, [title, among])), None)
        for line in lines:
            yield result_line(words.site(line, finding), line, _HEADINGS)


def _population(results: Results, shown: Sequence[Finding]) -> str:
    if not any(row.people for finding in shown for row in finding.rows):
        return ""
    sizes = dict(results.populations)
    if len(sizes) > 1:
        sizes.pop(None, None)
    stated = [
        f"{size:,.0f}" if site is None else f"{size:,.0f} at {site}"
        for site, size in sizes.items()
        if site not in results.recommended
    ]
    return joined(stated) if stated else ""

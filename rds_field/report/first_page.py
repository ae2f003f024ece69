"""The page for the person who decides: the size, the main shares, one picture, three caveats."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from rds_field.presenting.estimates import Estimate
from rds_field.presenting.findings import Finding, Gap, grouped
from rds_field.presenting.wording import joined
from rds_field.report.notes import caveats
from rds_field.report.results import Results
from rds_field.report.tables import Line, TextTable, new_table, result_line
from rds_field.study.places import Place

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
    """The dates at each site; or, if there are rounds, those of each round."""
    periods = dict(results.fieldwork)
    if results.round_count > 1:
        by_round = grouped(periods, lambda place: place.round)
        periods = {
            Place(None, places[0].round): (
                min(periods[place][0] for place in places),
                max(periods[place][1] for place in places),
            )
            for places in by_round
        }
    spans = {
        place: f"on {date_text(first)}"
        if first == last
        else f"from {date_text(first)} to {date_text(last)}"
        for place, (first, last) in periods.items()
    }
    if len(set(spans.values())) > 1:
        return joined(f"{span} ({place.name})" for place, span in spans.items())
    return next(iter(spans.values()), "")


def _shares(results: Results, shown: Sequence[Finding]) -> TextTable:
    rows = [line for finding in shown for line in _lines(results, finding)]
    of_first = "Of the first step"
    first, *other_cascades = [each for each in shown if each.step == 1] or shown[:1]
    if first.step == 1 and first.levels and not other_cascades:
        of_first = (
            f"Of all with {results.words.conditions([(first.outcome, str(first.levels[0]))])}"
        )
    people, change = "Number of people (95% interval)", "Change (95% interval)"
    headings = ("Who", "Estimate", "95% interval", of_first, people, change)
    return new_table("Main results", headings, rows)


def _lines(results: Results, finding: Finding) -> Iterator[Line]:
    """One line for each level. With sites, it is a heading, and each site has a line below it."""
    words = results.words

    def name(line: Estimate | Gap) -> str:
        if isinstance(line, Estimate) and line.level is not None:
            return words.answer(finding.outcome, line.level)
        if isinstance(line, Gap) and any(row.place == line.place for row in finding.rows):
            return f"{words.column(finding.outcome)}: other answers"
        return words.subject(finding)

    for lines in grouped(finding.lines, name):
        title, among = name(lines[0]), words.among(finding)
        if not results.places:
            text = result_line(title, lines[0], _HEADINGS)._replace(note=among)
            yield _with_change(text, lines[0], results)
            continue
        yield Line(", ".join(filter(None, [title, among])), None)
        for line in lines:
            text = result_line(words.place(line, finding), line, _HEADINGS)
            yield _with_change(text, line, results)


def _with_change(text: Line, line: Estimate | Gap, results: Results) -> Line:
    """Add a last cell, such as "−3 points since 2023 (−12 to +6)", for the latest earlier round."""
    if not isinstance(text.cells, list):
        return text
    changes = [x for x in results.differences if x.kind == "changes" and x.first == line]
    if not changes:
        return text._replace(cells=[*text.cells, ""])
    _, first, earlier, value = changes[-1]
    scale, unit = (1, "") if first.level is None else (100, " points")
    middle, lower, upper = (None if x is None else _signed(scale * x) for x in value)
    interval = f" ({lower} to {upper})" if lower else ""
    return text._replace(
        cells=[*text.cells, f"{middle}{unit} since {Place(None, earlier.round).name}{interval}"]
    )


def _signed(number: float) -> str:
    return f"{round(number, 9):+,g}".replace("-", "−") if round(number, 9) else "0"


def _population(results: Results, shown: Sequence[Finding]) -> str:
    if not any(row.people for finding in shown for row in finding.rows):
        return ""
    estimated = results.recommended.keys() - set(results.compared)
    sizes = {place: x for place, x in results.populations.items() if place not in estimated}
    if results.site_count:
        sizes = {place: size for place, size in sizes.items() if place.site}
    by_site = {(Place(place.site), size) for place, size in sizes.items()}
    if len(by_site) == len({place.site for place in sizes}):  # each is the same in every round
        sizes = {Place(place.site): size for place, size in sizes.items()}
    return joined(f"{size:,.0f}{place.phrase}" for place, size in sizes.items()) if sizes else ""

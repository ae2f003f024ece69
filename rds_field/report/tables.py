"""The report's tables, as text."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from rds_core.prevalence.methods import METHODS as PREVALENCE_METHODS
from rds_core.size.methods import METHODS as SIZE_METHODS
from rds_core.size_estimate import (
    CONSENSUS,
    IF_KNOWN,
    SOURCES,
    SizeEstimate,
    estimate_text,
    interval_text,
    sensitivity_rows,
    source_cells,
    sources_of,
)
from rds_core.support.display import counted
from rds_field.presenting.estimates import Difference, Estimate, Quantity
from rds_field.presenting.findings import Finding, Gap, grouped
from rds_field.presenting.wording import Words, method_title, size_title
from rds_field.report.results import Results, has_number
from rds_field.report.rounding import count_text, mean_text, percent_text
from rds_field.study.hiding import FEWEST_SHOWN
from rds_field.study.places import Place
from rds_field.study.result import FLAGGED
from rds_field.study.text import COMPARISONS

_OUTSIDERS = (
    "An outsider is a named contact who could not have taken part: they live elsewhere, have "
    "stopped, or are too young. Each number is an estimate, with an interval of its own."
)
_ON_SOURCES = (
    "The confidence is 1, unless the study team trusts a source less. The weight is the source's "
    "share of the consensus. “Without it” is the consensus of the other sources. Every consensus "
    "allows for errors that the sources' own intervals do not show."
)
_WITHHELD = (
    "Some groups lack a share or a number of people, because subtracting it from the others would "
    "tell about a group that is not shown."
)
_PARTLY_POOLED = (
    f"Where a row for all sites leaves some out, those have fewer than {FEWEST_SHOWN} of its "
    "respondents."
)
_FEW, _HIDDEN = "*", "†"
_MARKS = {
    _FEW: f"Use with care: {FLAGGED}.",
    _HIDDEN: f"A result is not shown if it is about fewer than {FEWEST_SHOWN} respondents, or if "
    "comparing it with the others would tell about so few.",
}
HEADINGS = (
    "Used", "Missing", "With this answer", "Estimate", "95% interval", "With reported degrees",
    "Of the first step", "Design effect", "People",
)  # fmt: skip


class Line(NamedTuple):
    """One row of a table, in words.

    Attributes:
        cells: One sentence, where there are no numbers. None makes it a heading for the next rows.
        main: True for the row to quote.
    """

    name: str
    cells: Sequence[str] | str | None
    note: str = ""
    main: bool = False
    mark: str = ""


class TextTable(NamedTuple):
    """The first heading stands over the rows' names."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Line]
    note: str = ""


def new_table(
    title: str, headings: Sequence[str], rows: Sequence[Line], note: str = ""
) -> TextTable:
    """A table without its empty columns, and with the meaning of its marks."""
    numbers = [row.cells for row in rows if isinstance(row.cells, list)]
    kept = [k for k in range(len(headings) - 1) if any(cells[k] for cells in numbers)] or [0]
    rows = [
        row._replace(cells=[row.cells[k] for k in kept]) if isinstance(row.cells, list) else row
        for row in rows
    ]
    marks = [f"{mark} {text}" for mark, text in _MARKS.items() if any(mark == x.mark for x in rows)]
    return TextTable(
        title,
        [headings[0], *(headings[k + 1] for k in kept)],
        rows,
        " ".join([*marks, note]).strip(),
    )


def result_line(name: str, line: Estimate | Gap, headings: Sequence[str]) -> Line:
    """A row's numbers under some of the ``HEADINGS``, or the reason why it has none."""
    if isinstance(line, Gap):
        if line.rare_answer:
            return Line(name, f"Fewer than {FEWEST_SHOWN} respondents gave this answer.")
        return Line(name, "Not shown.", mark=_HIDDEN)
    if line.failure:
        return Line(name, f"No estimate: {line.failure.rstrip('.')}.")
    texts = _cells(line)
    if not any(texts[heading] for heading in headings):
        if line.withheld and not texts["With this answer"]:
            return Line(name, "Not shown.", mark=_HIDDEN)
        if not texts["With this answer"]:
            return Line(name, "No share without weights is given for so few respondents.")
        counts = f"{texts['With this answer']} of {texts['Used']} respondents"
        return Line(name, f"Only the counts are given: {counts}.")
    mark = _FEW if line.few else ""
    if not line.value:
        mark = _HIDDEN if line.withheld else ""
    return Line(name, [texts[heading] for heading in headings], mark=mark)


def _cells(row: Estimate) -> Mapping[str, str]:
    value_text = mean_text if row.level is None else percent_text
    used, missing = (row.used, row.missing) if row.gives_its_size else (None, None)
    counts = {"Used": used, "Missing": missing, "With this answer": row.with_answer}
    return {
        **{name: "" if count is None else count_text(count) for name, count in counts.items()},
        "Estimate": value_text(row.value.middle) if row.value else "",
        "95% interval": _interval(row.value, value_text),
        "With reported degrees": "" if row.untreated is None else value_text(row.untreated),
        "Of the first step": _with_interval(row.of_first, percent_text),
        "Design effect": _ratio(row.design_effect),
        "People": _with_interval(row.people, "{:,.0f}".format),
    }


def _interval(quantity: Quantity | None, text: Callable[[float], str]) -> str:
    if quantity is None or quantity.lower is None:
        return ""
    if quantity.upper is None:
        return f"at least {text(quantity.lower)}"
    return f"{text(quantity.lower)} to {text(quantity.upper)}"


def _with_interval(quantity: Quantity | None, text: Callable[[float], str]) -> str:
    if quantity is None:
        return ""
    interval = _interval(quantity, text)
    return f"{text(quantity.middle)} ({interval})" if interval else text(quantity.middle)


def _ratio(value: float | None) -> str:
    return "" if value is None else f"{value:,.1f}"


def size_tables(results: Results) -> Iterator[TextTable]:
    """One table a site, with the recommended estimate first."""
    for site, sizes in results.sizes.items():
        rows: list[Line] = []
        for size in sizes:
            note = _description(size.method)
            cells: list[str] | str = f"Not given: {size.failure or 'there is no estimate'}."
            if has_number(size):
                matches = "" if size.matches is None else f"{size.matches:,}"
                cells = [estimate_text(size), interval_text(size), matches]
                note += f" No estimate: {size.failure}." if size.failure else ""
            name = ": ".join(filter(None, [method_title(size.method), size.name]))
            rows.append(Line(name, cells, note, main=not rows))
        headings = ("Method", "Estimate", "95% interval", "Matches")
        yield new_table(site.name or "Every method that was run", headings, rows)
        for table in _behind_a_size(sizes):
            yield table._replace(title=": ".join(filter(None, [site.name, table.title])))


def _description(method: str) -> str:
    if method == CONSENSUS:
        return "Combines the sources in the next table. The surer a source, the more it counts."
    return SIZE_METHODS[method].description if method in SIZE_METHODS else ""


def _behind_a_size(sizes: Sequence[SizeEstimate]) -> Iterator[TextTable]:
    """The sources of a consensus, and how far the faults of the codes would move the size."""
    if sources := sources_of(sizes):
        headings = ("Source", "Estimate", "95% interval", "Confidence", "Weight", "Without it")
        lines = [Line(size_title(source.size), source_cells(source)) for source in sources]
        yield TextTable(SOURCES, headings, lines, _ON_SOURCES)
    if table := sensitivity_rows(sizes[0]):
        lines = [Line(f"{wrong} of codes wrong", cells) for wrong, *cells in table[1:]]
        yield TextTable(IF_KNOWN, ["Contacts", *table[0][1:]], lines, _OUTSIDERS)


def prevalence_tables(results: Results) -> Iterator[TextTable]:
    """One table a finding."""
    words = results.words
    for finding in results.findings:
        lines = [_line_of(finding, line, words) for line in finding.lines]
        title = words.title(finding)
        if finding.step:
            title = f"Step {finding.step}. {title}"
        note = _describe(finding.estimated)
        if finding.has_rare_answers:
            note = f"An answer that fewer than {FEWEST_SHOWN} respondents gave is not shown. {note}"
        if any(row.without for row in finding.rows):
            note = f"{_PARTLY_POOLED} {note}"
        if any(row.withheld for row in finding.rows):
            note = f"{_WITHHELD} {note}"
        yield new_table(title, ["Who", *HEADINGS], lines, note)


def _line_of(finding: Finding, line: Estimate | Gap, words: Words) -> Line:
    name = words.row(line, finding)
    if isinstance(line, Gap) and line.alike:
        by, group = line.alike
        other = f"“{words.answer(by, group)}”" if by else "all groups together"
        return Line(name, f"Nearly the same respondents as {other}: see that result.", mark=_HIDDEN)
    has_groups = any(each.by for each in finding.lines)
    return result_line(name, line, HEADINGS)._replace(main=has_groups and line.by is None)


def _describe(rows: Sequence[Estimate]) -> str:
    used = dict.fromkeys(row.method for row in rows if row.method)
    return " ".join(f"{method_title(x)}: {PREVALENCE_METHODS[x].description}" for x in used)


def further_tables(results: Results) -> Iterator[TextTable]:
    """The changes and the differences, the other methods' estimates, and how the levels mix."""
    words = results.words
    for kind, finding in product(reversed(COMPARISONS), results.findings):
        own = [x for x in results.differences if x.kind == kind and x.first in finding.rows]
        for at_a_level in grouped(own, lambda pair: pair.first.level):
            yield _differences(at_a_level, finding, words)
    for finding in results.findings:
        estimated = [row for row in finding.every_method if row.value]
        if len(estimated) > len(finding.estimated):
            yield _every_method(estimated, finding, words)
    if results.mixing:
        lines = [
            Line(words.answer(outcome, level), [_ratio(homophily), _ratio(activity)])
            for outcome, level, homophily, activity in results.mixing
        ]
        note = (
            "Homophily above 1 means that people with this answer keep to their own kind. "
            "Differential activity above 1 means that they know more people than the rest do."
        )
        yield TextTable(
            "How people mix", ("Who", "Homophily", "Differential activity"), lines, note
        )


def _every_method(rows: Sequence[Estimate], finding: Finding, words: Words) -> TextTable:
    headings = ("Estimate", "95% interval")
    lines = [
        result_line(f"{words.row(row, finding)} · {method_title(str(row.method))}", row, headings)
        for row in rows
    ]
    title = f"By every method: {words.title(finding)}"
    return new_table(title, ("Who", *headings), lines, _describe(rows))


def _differences(pairs: Sequence[Difference], finding: Finding, words: Words) -> TextTable:
    """Those at one level of the outcome: "sex: male, compared with female: 15 points lower"."""
    level = pairs[0].first.level

    def change(value: float) -> str:
        points = round(100 * abs(value))
        amount = mean_text(abs(value)) if level is None else counted(points, "point")
        return f"{amount} {'higher' if value > 0 else 'lower'}" if value else amount

    lines = [
        Line(
            _compared(pair, finding, words),
            [change(pair.value.middle), _interval(pair.value, change)],
        )
        for pair in pairs
    ]
    note = "Where the interval runs from lower to higher, the survey does not show a difference."
    if level is not None:
        note = f"A point is a percentage point: 30% is 10 points higher than 20%. {note}"
    subject = words.title(finding._replace(levels=[level]))
    title = f"{COMPARISONS[pairs[0].kind].title} in {subject}"
    return new_table(title, ("Who", "Difference", "95% interval"), lines, note)


def _compared(pair: Difference, finding: Finding, words: Words) -> str:
    """The first row's name, with the part in which the two differ at its end."""
    _, first, second, _ = pair
    place = words.place(first, finding)
    group = first.by and words.answer(first.by, first.group)
    if first.group != second.group:
        parts, other = [place, group], words.level(str(second.by), second.group)
    elif first.round != second.round:
        parts, other = [group, place], Place(None, second.round).name
    else:
        parts, other = [place], second.place.name
    return f"{' · '.join(filter(None, parts))}, compared with {other}"

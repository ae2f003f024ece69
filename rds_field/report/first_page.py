"""The page for the person who decides: the size, the main shares, one picture, three caveats."""

from typing import NamedTuple

from rds_field.report.findings import Finding
from rds_field.report.notes import caveats
from rds_field.report.results import Results
from rds_field.report.tables import Row, Table, cells, marks, new_table
from rds_field.report.wording import joined
from rds_field.study.text import Record

MOST_SITES = 4
MOST_SHARES = 8
_HEADINGS = ("Estimate", "95% interval", "Of the first step", "People")


class FirstPage(NamedTuple):
    """What it shows.

    Attributes:
        sites: Those whose size it gives.
        shown: The rows of ``shares``.
        population: The sizes behind its numbers of people, if the report does not estimate them.
        complete: False if there are more results for all groups together than fit, or if some
            are masked or could not be estimated.
    """

    sites: list[str | None]
    shown: list[tuple[Finding, Record]]
    shares: Table | None
    population: str
    caveats: list[str]
    complete: bool


def first_page(results: Results) -> FirstPage:
    """Choose its contents. An outcome is shown whole or not at all, unless it is the first."""
    every: dict[object, tuple[Finding, Record]] = {}
    shown: list[tuple[Finding, Record]] = []
    for finding in results.findings:
        for row in finding.main:  # an outcome may also be a step of the cascade
            every.setdefault(
                (row["site"], row["outcome"], row["among"], row["level"]), (finding, row)
            )
        if len(every) <= MOST_SHARES or not shown:
            shown = list(every.values())[:MOST_SHARES]
    sites = list(results.sizes)[:MOST_SITES]
    lacking = any(row["by"] is None and row["estimate"] is None for row in results.rows)
    return FirstPage(
        sites=sites,
        shown=shown,
        shares=_shares(results, shown) if shown else None,
        population=_population(results, [row for _, row in shown]),
        caveats=caveats(results, [finding.outcome for finding, _ in shown]),
        complete=len(shown) == len(every) and len(sites) == len(results.sizes) and not lacking,
    )


def share_name(results: Results, row: Record) -> str:
    """ "HIV status: positive", after its site if it has one."""
    name = results.words.answer(row["outcome"], row["level"])
    return name if row["site"] is None else f"{row['site']} · {name}"


def _shares(results: Results, shown: list[tuple[Finding, Record]]) -> Table:
    rows = [
        Row(
            share_name(results, row),
            [cells(row)[heading] for heading in _HEADINGS],
            note=results.words.among(finding),
            marks=marks(row | {"withheld": False}),
        )
        for finding, row in shown
    ]
    pooled = results.site_names and all(row["site"] is None for _, row in shown)
    title = "Main results, for all sites together" if pooled else "Main results"
    finding, row = shown[0]  # a cascade's first step, if that could be estimated
    first = results.words.conditions([(row["outcome"], row["level"])])
    of_first = f"Of all with {first}" if finding.step == 1 else "Of the first step"
    headings = ("Who", "Estimate", "95% interval", of_first, "Number of people (95% interval)")
    return new_table(title, headings, rows)


def _population(results: Results, shown: list[Record]) -> str:
    if all(row["affected"] is None for row in shown):
        return ""
    sizes = {row["site"]: row["population"] for row in results.rows if row.get("population")}
    if len(sizes) > 1:
        sizes.pop(None, None)
    stated = [
        f"{size:,.0f}" if site is None else f"{size:,.0f} at {site}"
        for site, size in sizes.items()
        if site not in results.sizes or not results.gives(results.sizes[site].recommended)
    ]
    return joined(stated) if stated else ""

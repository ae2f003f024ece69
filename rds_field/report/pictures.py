"""The report's figures, as images to embed.

Plots that need seaborn are imported only where they are drawn, because that takes a second.
"""

import base64
import io
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from rds_core.prevalence.result import PrevalenceEstimate
from rds_core.size.result import SizeEstimate
from rds_core.survey import Survey
from rds_field.plots.bars import Bar, draw_bars, draw_cascade
from rds_field.plots.growth import growth_plot
from rds_field.plots.style import new_figure
from rds_field.plots.trees import draw_trees
from rds_field.report.first_page import MOST_SHARES, first_page, share_name
from rds_field.report.growth import size_by_respondents
from rds_field.report.results import Results
from rds_field.report.wording import method_title
from rds_field.study.result import FLAGGED

_BARS = "Each bar is an estimate, and the black line is its 95% interval."
_ROWS_A_PAGE = 32


class Picture(NamedTuple):
    """A PNG image in base 64, with a title and how to read it."""

    png: str
    title: str
    caption: str


Pictures = dict[str, list[Picture]]


def _picture(figure: Figure, title: str, caption: str) -> Picture:
    figure.set_figwidth(min(figure.get_figwidth(), 6.4))  # so that a phone shows readable text
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # the tables show them
        figure.savefig(image := io.BytesIO(), format="png", dpi=160, metadata={"Software": None})
    return Picture(base64.b64encode(image.getvalue()).decode(), title, caption)


def draw_all(results: Results) -> Pictures:
    """The pictures of each section."""
    survey = results.survey
    trees = [] if survey.uniform else [_trees_picture(survey, bool(results.site_names))]
    cascade = []
    if figure := draw_cascade(results.findings, results.words):
        cascade = [_picture(figure, "The cascade: each step is part of the one above", _BARS)]
    fits = sum(len(finding.main) for finding in results.findings if finding.step) <= MOST_SHARES
    first = cascade if cascade and fits else _first_picture(results)
    return {
        "first": first or trees,
        "size": [
            picture if site is None else picture._replace(title=f"{site}: {picture.title}")
            for site, size in results.sizes.items()
            for picture in _size_pictures(survey if site is None else results.sites.get(site), size)
        ],
        "forest": [*([] if fits else cascade), *_forests(results)],
        "prevalence": _prevalence_pictures(survey, results.single) if results.single else [],
        "trees": trees if first else [],
    }


def _first_picture(results: Results) -> list[Picture]:
    """The first page's sizes beside the number who took part, or its shares if they are more."""
    page, bars = first_page(results), []
    shares = [
        Bar(share_name(results, row), row["estimate"], row["lower"], row["upper"])
        for _, row in page.shown
        if row["level"] is not None
    ]
    for site in page.sites:
        size, at = results.sizes[site].recommended, "" if site is None else f" at {site}"
        if results.gives(size) and size.estimate and size.upper:
            bars.append(Bar(f"The population{at}", size.estimate, size.lower, size.upper))
    if len(shares) > len(bars):
        figure = draw_bars(shares, "Share of those who were asked", shares=True)
        return [_picture(figure, "The shares", _BARS)]
    if not bars:
        return []
    if not results.site_names:
        for _, row in page.shown:
            if row["affected"] is not None:
                ends = row["affected_lower"], row["affected_upper"]
                bars.append(Bar(share_name(results, row), row["affected"], *ends))
        bars.append(Bar("Took part in the survey", results.survey.sample_size))
    return [_picture(draw_bars(bars, "People", shares=False), "In people", _BARS)]


def _forests(results: Results) -> Iterator[Picture]:
    """As many forest plots as it takes for each to fit a page. One result needs none."""
    if sum(len(finding.estimated) for finding in results.findings) < 2:
        return
    from rds_field.plots.forest import Panel, draw_forest

    pages: list[list[Panel]] = [[]]
    for finding in results.findings:
        for start in range(0, len(finding.estimated), _ROWS_A_PAGE):
            panel = Panel(finding, finding.estimated[start : start + _ROWS_A_PAGE])
            if pages[-1] and sum(len(x.rows) + 3 for x in (*pages[-1], panel)) > _ROWS_A_PAGE:
                pages.append([])
            pages[-1].append(panel)
    for page in pages:
        caption = "Each dot is an estimate from the tables, and its line is the 95% interval."
        if any(row["flag"] for panel in page for row in panel.rows):
            caption += f" A hollow dot rests on {FLAGGED}."
        yield _picture(draw_forest(page, results.words), "The estimates side by side", caption)


def _size_pictures(survey: Survey | None, size: SizeEstimate) -> list[Picture]:
    """The estimate as the sample grows, and the posterior if there is one."""
    pictures = []
    curve = size_by_respondents(survey, size) if survey else {}
    if survey and curve and Results.gives(final := curve[survey.sample_size]):
        caption = (
            "The estimate from the first respondents only. It should level off. If it still "
            "climbs or falls at the right, the survey may have stopped too soon. Gaps are where "
            "there was no estimate yet, and early values may run off the top."
        )
        figure = growth_plot(curve, survey.order_known, name=method_title(final.method))
        pictures.append(_picture(figure, "The estimate as the sample grows", caption))
    for each in (size, *size.others):
        if each.posterior is not None:
            from rds_field.plots.posterior import plot_posterior

            caption = (
                "The prior is what was believed before the survey, and the posterior is that "
                "belief updated by it. Where they look alike, the survey added little."
            )
            figure = plot_posterior(each.posterior)
            if not Results.gives(each):
                figure.axes[0].set_title("")  # it quotes the size
            pictures.append(_picture(figure, "What the survey adds to the prior guess", caption))
    return pictures


def _prevalence_pictures(survey: Survey, prevalence: PrevalenceEstimate) -> list[Picture]:
    """The convergence and bottleneck plots."""
    from rds_field.plots.prevalence_diagnostics import plot_bottleneck, plot_convergence

    caption = "If the line still drifts at the right, the choice of seeds still matters."
    pictures = [_picture(plot_convergence(survey, prevalence), "As the sample grows", caption)]
    if survey.seeds > 1 and not survey.uniform:
        caption = (
            "Large trees that settle far apart point to a divided population, for which one "
            "number may mislead."
        )
        pictures.append(_picture(plot_bottleneck(survey, prevalence), "Tree by tree", caption))
    return pictures


def _trees_picture(survey: Survey, sites: bool) -> Picture:
    """The recruitment trees. They show no outcome, as a recruiter could find their recruits."""
    matches = survey.code is not None and survey.seeds > 1 and not sites
    figure, axes = new_figure(size=(8, 4.8))
    draw_trees(axes, survey, matches=matches)
    caption = (
        "Each dot is a respondent, below the person who recruited them. The first respondents "
        "(the seeds) are at the top, and each step down is a wave."
    )
    if matches:
        caption += " A match is a contact's code that equals a respondent's; some are by chance."
    return _picture(figure, "Who recruited whom", caption)

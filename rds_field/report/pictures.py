"""The report's figures, as images to embed.

Plots that need seaborn are imported only where they are drawn, because that takes a second.
"""

from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from rds_field.plots.bars import Bar, cascade_bars, cascades, draw_bars, draw_cascade
from rds_field.plots.consensus import plot_consensus
from rds_field.plots.growth import growth_plot
from rds_field.plots.style import new_figure
from rds_field.plots.trees import draw_trees
from rds_field.presenting.wording import method_title
from rds_field.report.first_page import MOST_ROWS, first_page
from rds_field.report.results import Results
from rds_field.report.svg import embedded
from rds_field.study.places import Place
from rds_field.study.result import FLAGGED

_BARS = "Each bar is an estimate, and the black line is its 95% interval."
_ROWS_A_PAGE = 32


class Picture(NamedTuple):
    """An SVG image in base 64, with a title and how to read it."""

    svg: str
    title: str
    caption: str


Pictures = dict[str, list[Picture]]


def _picture(figure: Figure, title: str, caption: str) -> Picture:
    figure.set_figwidth(min(figure.get_figwidth(), 6.4))  # so that a phone shows readable text
    return Picture(embedded(figure), title, caption)


def draw_all(results: Results) -> Pictures:
    """The pictures of each section."""
    trees = [] if results.sample.uniform else [_trees_picture(results)]
    drawn = [cascade_bars(steps, results.words) for steps in cascades(results.findings)]
    title = "The cascade: each step is part of the one above"
    cascade = [_picture(draw_cascade(*x), title, _BARS) for x in drawn if len(x.bars) > 1]
    shares = first_page(results).shares
    has_room = shares is None or len(shares.rows) <= 2 * MOST_ROWS
    fits = has_room and sum(len(x.bars) for x in drawn) <= MOST_ROWS
    first = cascade if cascade and fits else _first_picture(results) if has_room else []
    return {
        "first": first or trees if has_room else [],
        "size": [
            picture._replace(title=": ".join(filter(None, [site.name, picture.title])))
            for site in results.sizes
            for picture in _size_pictures(results, site)
        ],
        "forest": [*([] if fits else cascade), *_forests(results)],
        "prevalence": list(_prevalence_pictures(results)),
        "trees": trees if first or not has_room else [],
    }


def _first_picture(results: Results) -> list[Picture]:
    """The first page's sizes beside the number who took part, or its shares if they are more."""
    words = results.words
    rows = {
        " · ".join(filter(None, [words.place(x, finding), words.answer(x.outcome, x.level)])): x
        for finding in first_page(results).shown
        for x in finding.main
        if x.level is not None
    }
    shares = [Bar(name, *row.value) for name, row in rows.items() if row.value]
    bars = [
        Bar(f"The population{site.phrase}", x.estimate, x.lower, x.upper)
        for site, x in results.recommended.items()
        if x.estimate and x.upper
    ]
    if len(bars) < len(shares) <= MOST_ROWS:
        figure = draw_bars(shares, "Share of those who answered", shares=True)
        return [_picture(figure, "The shares", _BARS)]
    if not bars:
        return []
    if not results.places:
        bars += [Bar(name, *row.people) for name, row in rows.items() if row.people]
        bars.append(Bar("Took part in the survey", results.sample.respondents))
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
    for number, page in enumerate(pages, 1):
        title = "The estimates side by side"
        if len(pages) > 1:
            title += f" ({number} of {len(pages)})"
        caption = "Each dot is an estimate from the tables, and its line is the 95% interval."
        if any(row.few for panel in page for row in panel.rows):
            caption += f" A hollow dot rests on {FLAGGED}."
        yield _picture(draw_forest(page, results.words), title, caption)


def _size_pictures(results: Results, site: Place) -> Iterator[Picture]:
    """The consensus, the estimate as the sample grows, and any posterior of a given size."""
    for consensus in (size for size in results.sizes[site] if size.sources):
        caption = (
            "Each square is a source, and is larger if it has more weight. The shaded band is the "
            "95% interval of the consensus. Below the line, one source is left out at a time: if "
            "that moves the size far, the result depends on that source."
        )
        if any(source.size.upper is None for source in consensus.sources):
            caption += " An arrow marks a source that gives only a lower bound."
        yield _picture(plot_consensus(consensus), "The sources of the size, side by side", caption)
    if curve := results.diagnostics.growth(site):
        caption = (
            "The estimate from the first respondents only. It should level off. If it still "
            "climbs or falls at the right, the survey may have stopped too soon. Gaps are where "
            "there was no estimate yet, and early values may run off the top."
        )
        name = method_title(curve[max(curve)].method)
        figure = growth_plot(curve, results.sample.order_known, name=name)
        yield _picture(figure, "The estimate as the sample grows", caption)
    for size in results.sizes[site]:
        if size.posterior is not None:
            from rds_field.plots.posterior import plot_posterior

            caption = (
                "The prior is what was believed before the survey, and the posterior is that "
                "belief updated by it. Where they look alike, the survey added little."
            )
            figure = plot_posterior(size.posterior)
            figure.axes[0].set_title("")  # it quotes the exact size
            yield _picture(figure, "What the survey adds to the prior guess", caption)


def _prevalence_pictures(results: Results) -> Iterator[Picture]:
    """The convergence and bottleneck plots."""
    if (whole := results.diagnostics.course(by_tree=False)) is None:
        return
    from rds_field.plots.prevalence_diagnostics import draw_bottleneck, draw_convergence

    caption = (
        "If the line still drifts at the right, the choice of seeds still matters. It moves in "
        "steps of ten or more respondents, so that it shows nobody's answer."
    )
    figure = draw_convergence(whole, results.words, results.sample.order_known)
    yield _picture(figure, "As the sample grows", caption)
    several_trees = results.sample.seeds > 1 and not results.sample.uniform
    if several_trees and (by_tree := results.diagnostics.course(by_tree=True)):
        caption = (
            "Large trees that settle far apart point to a divided population, for which one "
            "number may mislead."
        )
        yield _picture(draw_bottleneck(by_tree, results.words), "Tree by tree", caption)


def _trees_picture(results: Results) -> Picture:
    """The recruitment trees."""
    sample = results.sample
    matches = sample.codes is not None and sample.seeds > 1 and not results.places
    figure, axes = new_figure(size=(8, 4.8))
    draw_trees(axes, results.diagnostics.trees, matches=matches)
    axes.set_rasterization_zorder(4)  # thousands of dots and lines make a smaller file as pixels
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_zorder(5)  # but their labels stay text
    caption = (
        "Each dot is a respondent, below the person who recruited them. The first respondents "
        "(the seeds) are at the top, and each step down is a wave."
    )
    if matches:
        caption += " A match is a contact's code that equals a respondent's; some are by chance."
    return _picture(figure, "Who recruited whom", caption)

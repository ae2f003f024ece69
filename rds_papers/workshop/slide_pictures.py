"""Pictures for slides: large, sharp, and with little on them."""

from collections.abc import Callable, Mapping, Sequence
from io import BytesIO

from IPython.display import Image, Markdown, display
from matplotlib.figure import Figure

from rds_field.plots.style import BLUE, new_figure


def show_on_slide(figure: Figure, words: str = "") -> None:
    """Show a figure in the size of a slide, sharp enough for a projector.

    Args:
        figure: A matplotlib figure. Its size is changed.
        words: Markdown to show under it, such as a sentence that is made from its numbers.

    >>> from rds_papers.workshop import plot_bars, show_on_slide
    >>> show_on_slide(plot_bars({"asked": 60, "matches": 12}))
    <IPython.core.display.Image object>
    """
    figure.set_size_inches(8, 3.3)
    for dots in figure.axes[0].collections:  # a projector loses pale dots
        dots.set_alpha(min(1, 2 * (dots.get_alpha() or 1)))
    image = BytesIO()
    figure.savefig(image, format="png", dpi=180)
    display(Image(image.getvalue()))
    if words:
        display(Markdown(words))


def plot_bars(
    values: Mapping[str, float],
    title: str = "",
    colours: str | Sequence[str] = BLUE,
    form: str | Callable[[float], str] = "{:,.0f}",
) -> Figure:
    """A few bars, each with its number at its end.

    Args:
        values: The length of each bar, by its name.
        title: The words above the bars.
        colours: One colour, or one for each bar.
        form: How to write the numbers: a format, or a function of a number.

    Returns:
        The figure.

    >>> from rds_papers.workshop import plot_bars
    >>> [text.get_text() for text in plot_bars({"North": 1200, "South": 80}).axes[0].texts]
    ['1,200', '80']
    """
    figure, axes = new_figure()
    drawn = axes.barh(list(values), list(values.values()), color=colours, height=0.6)
    axes.bar_label(drawn, fmt=form, padding=5, fontweight="bold")
    axes.set(xticks=[], title=title, xlim=(0, 1.15 * max(values.values())))
    axes.spines["bottom"].set_visible(False)
    axes.invert_yaxis()
    return figure

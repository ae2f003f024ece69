"""Convergence and bottleneck plots: has an estimate forgotten its seeds?"""

import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rds_core.prevalence.result import PrevalenceEstimate
from rds_core.survey import Survey
from rds_field.plots.layers import colours_of
from rds_field.plots.style import BLUE, GREY, PALETTE, TRUTH, new_figure, thousands
from rds_field.presenting.wording import Words
from rds_field.study.running import Course, course


def plot_convergence(survey: Survey, result: PrevalenceEstimate) -> Figure:
    """The estimate as the sample grew. If it still drifts at the end, the seeds still matter.

    Args:
        survey: The survey that ``result`` was estimated from.
        result: What ``estimate_prevalence`` returned.

    Returns:
        A figure with a panel for each of the commonest levels.

    Example:
        >>> import rds_core as rds
        >>> survey = rds.recruit(rds.random_network("poisson", 1000, 8, rng=1), 200, rng=1)
        >>> survey.data["hiv"] = ["yes", "no", "no", "no"] * 50
        >>> figure = rds.plot_convergence(survey, rds.estimate_prevalence(survey, "hiv"))
        >>> figure.axes[0].get_title(loc="left")
        'hiv: yes'
    """
    return draw_convergence(course(survey, result, False), Words(survey), survey.order_known)


def plot_bottleneck(survey: Survey, result: PrevalenceEstimate) -> Figure:
    """The same for each tree. Large trees that settle far apart point to a divided network.

    Args:
        survey: The survey that ``result`` was estimated from.
        result: What ``estimate_prevalence`` returned.

    Returns:
        A figure with a line for each tree of ten or more respondents.

    Example:
        >>> import rds_core as rds
        >>> survey = rds.recruit(rds.random_network("poisson", 1000, 8, rng=1), 200, rng=1)
        >>> survey.data["hiv"] = ["yes", "no", "no", "no"] * 50
        >>> figure = rds.plot_bottleneck(survey, rds.estimate_prevalence(survey, "hiv"))
        >>> figure.axes[0].get_title(loc="left")
        'hiv: yes'
    """
    return draw_bottleneck(course(survey, result, True), Words(survey))


def draw_convergence(course: Course, words: Words, order_known: bool) -> Figure:
    """The figure of ``plot_convergence``."""
    running = course.running.droplevel("tree")
    order = "in order of interview" if order_known else "in a guessed order of interview"
    figure, panels = _panels(course, words, "Has the estimate settled?", f"Respondents, {order}")
    for level, axes in panels.items():
        sns.lineplot(running[level], estimator=None, color=BLUE, marker=".", mew=0, ax=axes)
    return figure


def draw_bottleneck(course: Course, words: Words) -> Figure:
    """The figure of ``plot_bottleneck``."""
    running, sizes = course.running, course.tree_sizes
    large = sizes.index[sizes >= 0.05 * sizes.sum()]
    sizes = sizes[sizes.index.isin(running.index.get_level_values("tree"))]
    large = large[large.isin(sizes.index)]
    figure, panels = _panels(
        course, words, "Do the trees agree?", "Respondents in the tree, one line a tree"
    )
    colours = dict.fromkeys(sizes.index, GREY) | colours_of(large, PALETTE[:-1])
    tree, respondents = (running.index.get_level_values(k).to_numpy() for k in (0, 1))
    lines = {"hue": tree, "hue_order": sizes.index, "palette": colours, "legend": False}
    lines |= {"size": tree, "sizes": {each: 1.5 if each in large else 0.7 for each in colours}}
    ends = {"marker": "o", "markevery": [-1], "markersize": 4, "mew": 0}
    for level, axes in panels.items():
        shares = running[level].to_numpy()
        sns.lineplot(x=respondents, y=shares, estimator=None, **lines, **ends, ax=axes)
    return figure


def _panels(
    course: Course, words: Words, title: str, across: str
) -> tuple[Figure, dict[str, Axes]]:
    """One panel for each level, by the name of its column in the running estimates."""
    count = len(course.final)
    size = (7, 1.4 + max(2.2, 1.6 * count))
    figure, grid = new_figure(count, size=size, sharex=True, squeeze=False)
    left_out = f"; {count} commonest levels" if course.some_left_out else ""
    figure.suptitle(f"{title} (dashed: the final estimate{left_out})", fontsize="medium")
    panels = {}
    for (level, estimate), axes in zip(course.final.items(), grid[:, 0], strict=True):
        axes.axhline(estimate, **TRUTH)
        name = words.answer(course.outcome, level)
        axes.set_title(name[:80], loc="left", fontsize="medium", parse_math=False)
        axes.set_ylabel("Mean" if level is None else "Share")
        if level is not None:
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        panels[level or course.outcome] = axes
    grid[-1, 0].set_xlabel(across)
    grid[-1, 0].xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    thousands(grid[-1, 0].xaxis)
    return figure, panels

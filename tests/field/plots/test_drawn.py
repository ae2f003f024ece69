"""What the plots of one survey draw, against numbers worked out by hand."""

from types import SimpleNamespace

import drawn
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import rds_core as rds
from rds_field.plots import draw_trees, growth_plot, new_figure


def test_the_growth_of_an_estimate_has_a_gap_where_it_failed():
    rows = {10: (500, 100, 900), 20: (None,) * 3, 30: (700, 500, 1000), 40: (600, 450, 800)}
    estimates = {
        size: SimpleNamespace(method="n3_psi", estimate=middle, lower=lower, upper=upper)
        for size, (middle, lower, upper) in rows.items()
    }
    figure = growth_plot(estimates, order_known=False)
    (axes,) = figure.axes
    (line,) = drawn.curves(axes)  # matplotlib draws nothing next to a NaN
    np.testing.assert_equal(line.get_xydata(), [[10, 500], [20, np.nan], [30, 700], [40, 600]])
    band = set(map(tuple, axes.collections[0].get_paths()[-1].vertices))
    assert band == {(30, 500), (30, 1000), (40, 450), (40, 800)}
    assert drawn.levels(axes) == [600]
    assert "guessed" in axes.get_xlabel()
    assert sorted(drawn.legend(figure)) == ["95% interval", "estimate from all respondents", "n3ψ"]


def test_a_posterior():
    edges, mass = np.arange(10.0, 51), np.r_[np.zeros(10), np.full(10, 0.1), np.zeros(20)]
    prior = SimpleNamespace(edges=edges, mass=np.full(40, 1 / 40), description="flat", cap=50)
    posterior = SimpleNamespace(
        prior=prior, mass=mass, interval=(21, 28), median=24, mean=25, quantile=lambda _: 29
    )
    (axes,) = rds.plot_posterior(posterior, population=33).axes
    lines = drawn.labelled(axes)
    sizes, density = lines["posterior"].T
    assert_allclose(density, 0.1 * ((sizes >= 20) & (sizes < 30)), atol=1e-12)
    assert_allclose(lines["prior"][:, 1], 1 / 40)
    marks = [lines[name][0, 0] for name in ("posterior median", "posterior mean", "true size")]
    assert marks == [24, 25, 33]
    assert list(axes.collections[0].get_paths()[0].get_extents().intervalx) == [21, 28]
    assert axes.get_title().startswith("Posterior median 24; 95% interval 21 to 28")


def test_convergence_and_bottlenecks():
    # Two chains of 20 and 30. The first 10 respondents and the last 30 say yes.
    recruiter = np.arange(50) - 1
    recruiter[20] = -1
    answers = pd.DataFrame({"hiv": np.repeat([1, 0, 1], [10, 10, 30])})
    survey = rds.Survey(recruiter=recruiter, degree=np.full(50, 2), data=answers)
    result = rds.estimate_prevalence(survey, "hiv", "vh", bootstrap=0)
    (whole,), (trees,) = (
        plot(survey, result).axes for plot in (rds.plot_convergence, rds.plot_bottleneck)
    )
    (line,) = drawn.curves(whole)
    assert_allclose(
        line.get_xydata(), [[10, 1], [20, 1 / 2], [30, 2 / 3], [40, 3 / 4], [50, 4 / 5]]
    )
    larger, smaller = drawn.curves(trees)
    assert_allclose(larger.get_xydata(), [[10, 1], [20, 1], [30, 1]])
    assert_allclose(smaller.get_xydata(), [[10, 1], [20, 1 / 2]])
    assert larger.get_color() != smaller.get_color()
    for axes in (whole, trees):
        assert_allclose(drawn.levels(axes), [0.8])
        assert axes.get_title("left") == "hiv: answer 1"


def test_trees_and_the_matches_across_them():
    survey = rds.Survey(
        recruiter=[-1, 0, 0, -1],
        degree=[2, 2, 1, 1],
        code=[1, 2, 3, 4],
        contact_offsets=[0, 0, 1, 1, 1],
        contact_codes=[4],
    )
    _, axes = new_figure()
    draw_trees(axes, survey, matches=True)
    branches, people, rings, links = axes.collections
    seed, left, right, other = points = people.get_offsets()
    assert points[:, 1].tolist() == [0, 1, 1, 0]
    assert left[0] < seed[0] < right[0] < other[0]
    assert_allclose(branches.get_segments(), [[seed, left], [seed, right]])
    assert_allclose(rings.get_offsets(), [other])
    assert_allclose(links.get_segments(), [[left, other]])

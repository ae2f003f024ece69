"""What a box plot makes its columns, what it says of the design, and how it shows failures."""

import itertools

import drawn
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from numpy.testing import assert_allclose

import rds_core as rds
from rds_field.plots import FAMILY_COLOURS
from rds_papers import gile2015, khan2018
from rds_papers.failed_trials import KEY
from rds_papers.khan2018 import Results, box_grid
from rds_papers.output import output_folder

USUAL = {"estimator": ["n3_psi"], "population": [1000], "sample_size": [250], "hash_size": [99]}
USUAL |= {"mean_degree": [3], "family": ["poisson"]}


def table(**settings):
    settings = USUAL | settings
    rows = pd.DataFrame(itertools.product(*settings.values()), columns=list(settings))
    rows = rows.astype({name: "Int64" for name in ("hash_size", "contact_cap") if name in rows})
    middle = 1000.0 + 100 * rows.index
    offsets = {"low": -500, "q1": -100, "median": 0, "q3": 200, "high": 700}
    rows = rows.assign(**{name: middle + offset for name, offset in offsets.items()})
    return rows.assign(iqr=300, trials=900, failures=0)


def headings(axes):
    return [text.get_text() for text in axes.texts if text.get_position()[1] == 1.03]


def marks(axes):
    """Each mark's place, its height and its number."""
    return sorted((*text.xy, text.get_text()) for text in axes.texts if hasattr(text, "xy"))


def test_a_list_of_seeds_makes_the_columns_and_the_title_says_what_is_held():
    boxes = table(hash_size=[10, 2000, 9000], seeds=[20, 7, 2], code_error=[0.1])
    figure = box_grid(boxes, "hash_size", "Fig 6")
    assert headings(figure.axes[0]) == ["2 seeds", "7 seeds (default)", "20 seeds"]
    assert drawn.dashes(figure.axes[0])[:, 1].tolist() == [1500, 1400, 1300]
    assert figure.get_suptitle().replace("\n", " ") == (
        "Fig 6 Changed from the paper: 2 seeds, 20 seeds, 10% wrong codes. Held fixed: 250 "
        "respondents, 2,000 codes, 1 or 2 coupons, all contacts named, no outsiders."
    )


def test_one_other_value_keeps_the_papers_columns():
    figure = box_grid(table(hash_size=[10, 2000], contact_cap=[5]), "hash_size", "Fig 6")
    assert headings(figure.axes[0]) == ["|Ω| = 10 codes", "|Ω| = 2,000 codes"]
    assert figure.get_suptitle().splitlines()[1] == "Changed from the paper: at most 5 contacts."


def test_a_list_in_across_stays_beside_the_design():
    figure = box_grid(table(hash_size=[10, 20], contact_cap=[5, None]), ["hash_size"], "")
    assert headings(figure.axes[0])[1:3] == [
        "|Ω| = 10 codes\nall contacts named (default)",
        "|Ω| = 20 codes\nat most 5 contacts",
    ]
    assert drawn.dashes(figure.axes[0])[:, 1].tolist() == [1000, 1100, 1200, 1300]


def test_no_box_hides_another():
    figure = box_grid(table(sample_size=[100, 200, 300]), "hash_size", "")
    assert drawn.dashes(figure.axes[0])[:, 1].tolist() == [1100]
    assert figure.get_suptitle().strip() == "Held fixed: 200 respondents."
    with pytest.raises(rds.InputError, match="would hide others"):
        box_grid(table(communities=[1, 8]), "hash_size", "")
    assert headings(box_grid(table(communities=[1, 8]), "communities", "").axes[0])[1] == (
        "communities 8"
    )


def test_estimators_stand_side_by_side_in_shades_of_a_family_that_may_be_new():
    boxes = table(estimator=["n3_psi", "mine"], family=["small_world", "poisson", "rings"])
    figure = box_grid(boxes, "hash_size", "")
    assert drawn.dashes(figure.axes[0])[:, 1].tolist() == [1000, 1300, 1100, 1400, 1200, 1500]
    assert drawn.legend(figure) == ["small_world", "Poisson", "rings", "n3ψ", "mine", "True size"]
    colours = drawn.box_colours(figure.axes[0])
    assert colours[2] == FAMILY_COLOURS["poisson"] and len(set(colours)) == 6
    assert not {colours[0], colours[4]} & set(FAMILY_COLOURS.values())
    whiteness = [sum(to_rgb(colour)) for colour in colours]
    assert (np.diff(whiteness)[::2] > 0.5).all()
    first, second = figure.legends[0].legend_handles[3:5]
    assert sum(second.get_facecolor()) > sum(first.get_facecolor()) + 0.5


def test_an_estimator_without_codes_stands_at_every_hash_size():
    boxes = pd.concat([table(estimator=["n3"], hash_size=[None]), table(hash_size=[5, 10, 20])[1:]])
    figure = box_grid(boxes, "hash_size", "")
    assert drawn.dashes(figure.axes[0])[:, 1].tolist() == [1000, 1100, 1000, 1200]


def with_failures(**settings):
    """Just a tenth, just over it, and all."""
    boxes = table(**settings).assign(failures=[90, 464, 900])
    boxes.loc[2, "low":"iqr"] = np.nan
    return boxes


def test_every_box_plot_marks_the_boxes_that_lost_over_a_tenth():
    ring = rds.random_network("poisson", 1000, 4, rng=1)
    rates = pd.DataFrame({"within a tree": [2], "across trees": [1]}, index=["a"])
    figures = [
        box_grid(with_failures(mean_degree=[3, 5, 10]), "hash_size", ""),
        khan2018.network_boxes(with_failures(sample_size=[10, 20, 30]), 1000, ""),
        khan2018.clustering_figure(ring, rates, with_failures(network=list("abc"))),
    ]
    for figure in figures:
        axes = figure.axes[-1]
        _, second, third = axes.get_xticks()
        assert marks(axes) == [(second, 1800, "52%"), (third, 1000, "100%")]
        assert drawn.legend(figure)[-1] == KEY
        assert axes.get_ylim()[1] > 2000
    assert KEY not in drawn.legend(box_grid(table().assign(failures=90), "hash_size", ""))


def test_the_box_plots_of_prevalences_are_marked_too():
    estimates = {"method": ["vh", "sh"] * 4, "estimate": [0.1, 0.2, 0.2, 0.3, 0.3, 0.4, 0.2, None]}
    figure = gile2015.plot_estimators(pd.DataFrame(estimates).assign(condition="a", truth=0.2))
    assert marks(figure.axes[0]) == [(1, 0.4, "25%")]
    assert drawn.legend(figure) == [KEY]


def test_a_finding_and_the_worst_bias_give_the_failures_that_they_rest_on():
    boxes = with_failures(mean_degree=[3, 5, 10])
    text = khan2018.accuracy_in_words(boxes, "hash_size")
    assert "off by +10%" in text and "degree 5. There, 464 of 900 trials gave no estimate." in text
    assert "In 2 of the 3 boxes, more than a tenth of the trials failed" in text
    assert text.endswith("At worst, 900 of 900 trials gave no estimate.")
    worst = khan2018.accuracy(boxes, "mean_degree")["worst bias"]
    assert worst.tolist() == ["+0.0%", "+10.0% (52% failed)", "no estimate"]
    assert "fail" not in khan2018.accuracy_in_words(boxes[:1], "hash_size")


def test_the_finding_is_about_the_boxes_shown_and_the_file_holds_them_all():
    boxes = table(hash_size=[10, 2000, 9000], seeds=[1, 20]).assign(failures=[0, 0, 450, 0, 0, 0])
    results = Results(boxes, "mine", across="hash_size")
    text = results.finding().data
    assert "With 1 seed, the bias is typically +20.0% and the spread 30%, but 50% of" in text
    assert "With 20 seeds, the bias is typically +30.0% and the spread 30%." in text
    assert "Held fixed: 250 respondents, 2,000 codes" in text
    assert results.accuracy("family")["typical bias"].tolist() == ["+20.0%", "+30.0%"]
    assert results.finding(lambda rows: f"{rows['median'].item():.0f}.").data.startswith(
        "**With 1 seed:** 1200. In 1 of the 1 boxes, more than a tenth of the trials failed and "
        "are left out. At worst, 450 of 900 trials gave no estimate. **With 20 seeds:** 1300. Held"
    )
    results.save_numbers()
    saved = pd.read_csv(output_folder() / "mine.csv")
    assert list(saved) == [*USUAL, "seeds", "q1", "median", "q3", "trials", "failures"]
    assert_allclose(saved["median"], boxes["median"])


def test_a_design_keeps_the_sign_of_its_bias_and_has_none_if_most_trials_failed():
    boxes = table(population=[2000], seeds=[2, 20]).assign(failures=[451, 0])
    text = Results(boxes, "mine", across="hash_size").finding().data
    assert "With 2 seeds, 451 of 900 trials gave no estimate. With 20" in text
    assert "With 20 seeds, the bias is typically -45.0%" in text
    assert khan2018.accuracy(boxes, "family")["typical bias"].tolist() == ["-50.0%", "-45.0%"]


def test_each_estimator_has_its_own_finding_and_accuracy():
    results = Results(table(estimator=["n2", "mine"], mean_degree=[3, 5]), "mine", "hash_size")
    first, second = results.finding().data.split("The median of ")[1:]
    assert first.startswith("n2 is typically 5.0% from the true size. At worst it is off by +10%")
    assert second.startswith("mine is typically 25.0%") and "off by +30%" in second
    bias = results.accuracy()["typical bias"].droplevel("hash_size")
    assert bias.to_dict() == {"n2": "+5.0%", "mine": "+25.0%"}


def test_fig8_has_six_panels_for_each_design():
    sizes = {"populations": 300, "mean_degrees": 10, "sample_sizes": 60, "hash_sizes": 9000}
    names = ["n1", "n2", "n3", "n2_psi", "n3_psi"]
    trials = khan2018.sweep(names, families="poisson", **sizes, graphs=1, samples=4, seeds=[9, 1])
    figure = khan2018.failure_figure(khan2018.failure_rates(trials, 60), "Fig 8")
    n3 = [drawn.curves(axes)[0].get_ydata()[0] for axes in figure.axes[2::6]]
    assert n3 == [1, 0]  # one tree has no match across trees
    headings = [text.get_text() for text in figure.texts if text.get_text().startswith("With")]
    assert headings == ["With 1 seed", "With 9 seeds"]

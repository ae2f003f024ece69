"""The report's tables and its forest plot."""

import re
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from report_text import rows

import rds_core as rds
from rds_field import settings
from rds_field.plots import plot_forest

EXAMPLE = settings.shipped("data") / "examples" / "survey.csv"


@pytest.fixture(scope="module")
def frame():
    frame = pd.read_csv(EXAMPLE, dtype=str).head(200)
    frame["town"] = ["Large"] * 120 + ["Middling"] * 60 + ["Small"] * 17 + ["Tiny"] * 3
    return frame


@pytest.fixture(scope="module")
def survey(frame):
    return rds.read_survey(frame, hash_size=32_000)


@pytest.fixture(scope="module")
def table(survey):
    return rds.tabulate_prevalence(survey, "hiv", by="town", population=5000, rng=1)


def test_the_table_gives_each_group_as_counted_by_hand(frame, survey, table, report):
    html = report(survey, prevalence=table)
    found = rows(html, "hiv: answer 1")
    assert list(found) == [
        "Everyone", "town: Large †", "town: Middling †", "town: Small *†", "Everyone, by town",
    ]  # fmt: skip
    large = frame[frame["town"] == "Large"]
    row = table.query("group == 'Large' and level == '1'").iloc[0]
    assert found["town: Large †"] == [
        "120", "0", f"{(large['hiv'] == '1').mean():.1%}", f"{row.estimate:.1%}",
        f"{row.lower:.1%} to {row.upper:.1%}", f"{row.design_effect:.2f}", "",
    ]  # fmt: skip
    whole = table[table["level"] == "1"].iloc[0]
    people = (
        f"{5000 * whole.estimate:,.0f} ({5000 * whole.lower:,.0f} to {5000 * whole.upper:,.0f})"
    )
    assert found["Everyone"][-1] == people
    assert found["town: Small *†"][:3] == ["", "", ""]
    assert found["Everyone, by town"][0].startswith("The rest is masked")
    assert re.findall(r'class="main"><th scope="row">(.*?)<', html) == ["Everyone"]
    assert "* Use with care" in html and "† Some numbers are withheld" in html
    assert "Tiny" not in html and not re.search(r"\b(nan|None|inf)\b", html)


def test_a_difference_is_the_first_group_less_the_second(survey, table, report):
    found = rows(report(survey, prevalence=table), "Differences: hiv: answer 1")
    share = table[table["level"] == "1"].set_index("group")["estimate"]
    pairs = [("Middling", "Large"), ("Small", "Large"), ("Small", "Middling")]
    assert {name: cells[0] for name, cells in found.items()} == {
        f"town: {a}, minus {b}": f"{100 * (share[a] - share[b]):+.1f} points".replace("-", "−")
        for a, b in pairs
    }
    for cells in found.values():
        middle, low, high = map(float, re.findall(r"[+-][\d.]+", " ".join(cells).replace("−", "-")))
        assert low < middle < high


def test_one_estimate_is_given_by_every_method_with_its_mixing(survey, report):
    result = rds.estimate_prevalence(survey, "hiv", ["vh", "mean"])
    html = report(survey, prevalence=result)
    vh, mean = result.level(1), result["mean"].level(1)
    assert rows(html, "hiv: answer 1")["Everyone"][3] == f"{vh.estimate:.1%}"
    assert rows(html, "By every method: hiv: answer 1") == {
        f"Everyone · {name}": [f"{x.estimate:.1%}", f"{x.lower:.1%} to {x.upper:.1%}"]
        for name, x in {"Volz-Heckathorn estimator": vh, "Sample mean": mean}.items()
    }
    mixing = rows(html, "How people mix")["hiv: answer 1"]
    assert mixing == [f"{vh.homophily:.2f}", f"{vh.differential_activity:.2f}"]
    assert "Use with care" not in html and "withheld" not in html
    assert "By every method" not in report(
        survey, prevalence=rds.tabulate_prevalence(survey, "hiv")
    )


def test_every_size_is_listed_with_the_recommended_one_first(survey, report):
    size = rds.estimate_size(survey, ["n2_psi", "n3_psi", "preprint_n3"], bootstrap=50, rng=1)
    found = rows(report(survey, size), "Every method that was run")
    assert [name.split("estimator")[0] for name in found] == [
        "Between-tree ", "All-matches ", "Preprint's third ",
    ]  # fmt: skip
    assert list(found.values()) == [
        *(
            [f"{x.estimate:,.0f}", f"{x.lower:,.0f} to {x.upper:,.0f}", str(x.matches)]
            for x in (size["n3_psi"], size["n2_psi"])
        ),
        ["Not given: it should not be used, as the notes explain."],
    ]


def test_the_labels_of_a_file_are_used_and_the_users_come_first(frame, report, tmp_path):
    pyreadstat = pytest.importorskip("pyreadstat")
    pyreadstat.write_sav(
        frame[["id", "recruiter", "degree", "town"]]
        .fillna("")
        .assign(hiv=frame["hiv"].astype(float)),
        str(file := tmp_path / "survey.sav"),
        column_labels={"hiv": "Result of the test", "town": "Where"},
        variable_value_labels={"hiv": {0: "non-reactive", 1: "reactive"}},
    )
    survey = rds.read_survey(file)
    table = rds.tabulate_prevalence(survey, "HIV", "town")
    html = report(survey, prevalence=table, labels={"TOWN=large": "the city"})
    assert "Where: the city · reactive †" in rows(html, "Result of the test")
    assert "Home: Large · reactive †" in rows(
        report(survey, prevalence=table, labels={"town": "Home"}), "Result of the test"
    )


@pytest.mark.parametrize("from_a_file", [False, True])
def test_the_forest_draws_each_estimate_and_interval(table, from_a_file):
    saved = pd.read_csv(StringIO(table.to_csv()))
    (axes,) = plot_forest(saved if from_a_file else table).axes
    lines, dots = axes.collections
    expected = table.query("level == '1' and group != 'Tiny'")
    assert [label.get_text() for label in axes.get_yticklabels()] == [
        "Everyone", "town: Large", "town: Middling", "town: Small",
    ]  # fmt: skip
    assert np.allclose(dots.get_offsets(), [[x, y] for y, x in enumerate(expected["estimate"])])
    ends = [segment[:, 0].tolist() for segment in lines.get_segments()]
    assert np.allclose(ends, expected[["lower", "upper"]])
    assert [tuple(colour) == (1, 1, 1, 1) for colour in dots.get_facecolors()] == [0, 0, 0, 1]


def test_the_checklist_counts_a_hand_worked_survey(report):
    file = StringIO("id,recruiter,degree\na,,2\nb,a,4\nc,a,6\nd,b,\ne,,8\n")
    html = report(rds.read_survey(pd.read_csv(file)))
    assert "5 respondents, including 2 seeds; 2 waves after the seeds." in html
    assert "3 (2); 0 (0)." in html and "3 recruited nobody; 1 recruited 1; 1 recruited 2." in html
    assert "Median 5; middle half 3.5 to 6.5. Respondents without one: 1." in html


def test_the_size_is_given_at_each_share_of_faults_with_what_was_measured(report):
    survey = rds.read_survey(EXAMPLE, hash_size=32_000)
    html = report(survey, rds.estimate_size(survey, rng=1))
    found = rows(html, "The size if these shares of the named contacts were known")
    told = rds.estimate_size(survey, "calibrated", code_error=0.2, outsiders=0.1)
    assert found["20% of codes wrong"][1] == f"{told.estimate:,.0f}" and len(found) == 3
    assert "Those rates are assumed" in html
    small = survey.head(60)
    html = report(small, rds.estimate_size(small, rng=1))
    assert (
        "<strong>at least" in html and "cautious lower limit" in html and "were known" not in html
    )


def test_the_checklist_counts_codes_and_many_trees(report):
    codes = {"code": [-1, -1, *range(33)], "hash_size": 1000}
    html = report(rds.Survey(recruiter=[-1] * 34 + [0], degree=[3] * 35, **codes))
    assert "; and 4 smaller trees." in html and "without their own code: 2." in html


def test_one_estimate_of_a_skipped_question_names_its_base(report):
    study = pd.read_csv(EXAMPLE.with_name("study.csv"), dtype=str)
    north = rds.read_survey(study.query("town == 'North'"))
    html = report(north, prevalence=rds.estimate_prevalence(north, "on_art", population=3000))
    assert rows(html, "on_art: yes, among those with “hiv: yes”")["Everyone"][:2] == ["77", "4"]

"""The report's tables and its forest plot."""

import re
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from report_text import people, rows, two_figures

import rds_core as rds
from rds_field.plots import plot_forest
from rds_field.report.pictures import draw_all
from rds_field.report.publishing import publish
from rds_field.support import settings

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
        "Everyone", "town: Large", "town: Middling", "town: Small †", "town: the rest †",
    ]  # fmt: skip
    positive = (frame.query("town == 'Large'")["hiv"] == "1").sum()
    row = table.query("group == 'Large' and level == '1'").iloc[0]
    assert found["town: Large"] == [
        "120", "under 5", str(5 * round(positive / 5)), f"{row.estimate:.0%}",
        f"{row.lower:.0%} to {row.upper:.0%}", f"{row.design_effect:.1f}", "",
    ]  # fmt: skip
    assert found["Everyone"][-1] == people(table.query("level == '1'").iloc[0])
    assert positive % 5 and found["town: Small †"][:4] == ["15", "under 5", "5", ""]
    assert found["town: the rest †"] == ["Not shown."]
    assert re.findall(r'class="main"><th scope="row">(.*?)<', html) == ["Everyone"]
    assert "* Use with care" not in html and "† A result is not shown" in html
    assert "Tiny" not in html and not re.search(r"\b(nan|None|inf)\b", html)


def points(share):
    return f"{abs(100 * share):.0f} points {'higher' if share > 0 else 'lower'}"


def test_a_difference_is_the_first_printed_share_less_the_second(survey, table, report):
    found = rows(report(survey, prevalence=table), "Differences between groups in hiv: answer 1")
    share = table[table["level"] == "1"].set_index("group")["estimate"].round(2)
    ends = {
        (x["group"], x["reference"]): f"{points(x['lower'])} to {points(x['upper'])}"
        for x in table.attrs["differences"]
        if x["level"] == "1"
    }
    assert found == {
        f"town: {a}, compared with {b}": [points(share[a] - share[b]), ends[a, b]]
        for a, b in [("Middling", "Large")]  # beside Tiny, Small has no share
    }


def test_a_mean_and_its_difference_keep_the_digits_that_their_margins_support(report):
    study = rds.read_survey(EXAMPLE.with_name("study.csv"), site="town")
    table = rds.tabulate_prevalence(study, "age", "sex", site="town")
    html = report(study, prevalence=table)
    row, difference = table.iloc[0], table.attrs["differences"][0]
    assert 1 < (row.upper - row.lower) / 2 < 4
    assert rows(html, "age: mean")["North"] == [
        "300", "under 5", f"{round(row.estimate, 1):g}",
        f"{round(row.lower, 1):g} to {round(row.upper, 1):g}",
        f"{row.design_effect:.1f}",
    ]  # fmt: skip
    found = rows(html, "Differences between groups in age: mean")
    assert found["North · sex: male, compared with female"][1] == (
        f"{-round(difference['lower'], 1):g} lower to {round(difference['upper'], 1):g} higher"
    )


def test_one_estimate_is_given_by_every_method_with_its_mixing(survey, report):
    result = rds.estimate_prevalence(survey, "hiv", ["vh", "sh"])
    html = report(survey, prevalence=result)
    vh, sh = result.level(1), result["sh"].level(1)
    assert rows(html, "hiv: answer 1")["Everyone"][3] == f"{vh.estimate:.0%}"
    assert rows(html, "By every method: hiv: answer 1") == {
        f"Everyone · {name} estimator": [f"{x.estimate:.0%}", f"{x.lower:.0%} to {x.upper:.0%}"]
        for name, x in {"Volz-Heckathorn": vh, "Salganik-Heckathorn": sh}.items()
    }
    mixing = rows(html, "How people mix")["hiv: answer 1"]
    assert mixing == [f"{vh.homophily:.1f}", f"{vh.differential_activity:.1f}"]
    assert "Use with care" not in html and "Not shown" not in html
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
            [
                two_figures(x.estimate),
                f"{two_figures(x.lower)} to {two_figures(x.upper)}",
                str(x.matches),
            ]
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
    assert "Where: the city · reactive" in rows(html, "Result of the test")
    assert "Home: Large · reactive" in rows(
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
    # A chain of 14, and a seed with two recruits. Eight have no degree.
    recruiter = [-1, *range(13), -1, 14, 14]
    html = report(rds.Survey(recruiter=recruiter, degree=[*range(1, 10), *[np.nan] * 8]))
    assert "17 respondents, including 2 seeds; 13 waves after the seeds." in html
    assert "15 (13); under 5 (1)." in html
    assert "under 5 recruited nobody; 15 recruited 1; under 5 recruited 2." in html
    assert "Median 5; middle half 3 to 7. Respondents without one: 10." in html


def test_the_size_is_given_at_each_share_of_faults_with_what_was_measured(report):
    survey = rds.read_survey(EXAMPLE, hash_size=32_000)
    html = report(survey, rds.estimate_size(survey, rng=1))
    found = rows(html, "The size if these shares of the named contacts were known")
    told = rds.estimate_size(survey, "calibrated", code_error=0.2, outsiders=0.1)
    assert found["20% of codes wrong"][1] == two_figures(told.estimate) and len(found) == 3
    assert "Those rates are assumed" in html
    small = survey.head(60)
    html = report(small, rds.estimate_size(small, rng=1))
    assert (
        "<strong>at least" in html and "cautious lower limit" in html and "were known" not in html
    )


def test_the_checklist_counts_codes_and_many_trees(report):
    codes = {"code": [-1, -1, *range(33)], "hash_size": 1000}
    html = report(rds.Survey(recruiter=[-1] * 34 + [0], degree=[3] * 35, **codes))
    assert "; and 4 smaller trees." in html and "without their own code: under 5." in html


def test_one_estimate_of_a_skipped_question_names_its_base(report):
    study = pd.read_csv(EXAMPLE.with_name("study.csv"), dtype=str)
    north = rds.read_survey(study.query("town == 'North'"))
    html = report(north, prevalence=rds.estimate_prevalence(north, "on_art", population=3000))
    assert rows(html, "on_art: yes, among those with “hiv: yes”")["Everyone"][:2] == [
        "75",
        "under 5",
    ]


def test_forest_plots_are_numbered_if_there_are_several():
    study = rds.analyse_study(EXAMPLE.with_name("riverton.toml"))
    pictures = draw_all(publish(study.survey, None, study.table))["forest"]
    assert [each.title[-8:] for each in pictures[-3:]] == ["(1 of 3)", "(2 of 3)", "(3 of 3)"]


def test_a_row_without_an_estimate_is_no_further_level(report):
    study = rds.read_survey(EXAMPLE.with_name("study.csv"), site="town")
    study.data.loc[study.data["town"] == "South", "hiv"] = None
    sizes = {"North": 3000, "South": 9000}
    html = report(study, None, rds.tabulate_prevalence(study, "hiv", site="town", population=sizes))
    found = rows(html, "hiv: yes")
    assert found["South"] == ["No estimate: nobody in this group has both an answer and a degree."]
    assert found["All sites"] == ['No estimate: there is no estimate for the site "South".']
    assert found["North"][3] == "29%" and "is not shown" not in html

"""The report's prevalence table and forest plot, and what they must not give away."""

import re
from html import unescape
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rds_field.report.prevalence_rows import publishable

import rds_core as rds
from rds_field import settings
from rds_field.plots import plot_forest
from rds_field.report import page as report
from rds_field.report.results import gather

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


@pytest.fixture
def text(monkeypatch):
    """The report without its pictures, which are slow."""
    nothing = dict.fromkeys(["size", "forest", "prevalence", "trees"], ())
    monkeypatch.setattr(report, "draw_all", lambda results: nothing)
    return lambda survey, size=None, prevalence=None, study=None: report.render(
        gather(survey, size, prevalence, study)
    )


def rows(html, caption):
    """The cells of a table, by the name of their row."""
    body = re.search(rf"(?s)<caption>{caption}</caption>.*?<tbody>(.*?)</tbody>", html)[1]
    cells = (re.findall(r"(?s)<t[hd].*?>(.*?)</t[hd]>", row) for row in body.split("</tr>")[:-1])
    return {unescape(name).replace("\xa0", " "): rest for name, *rest in cells}


def test_the_table_gives_each_group_as_counted_by_hand(frame, survey, table, text):
    html = text(survey, prevalence=table)
    found = rows(html, "hiv = 1")
    assert list(found) == [
        "Everyone", "town = Large †", "town = Middling †", "town = Small *†", "town = (1 group)",
    ]  # fmt: skip
    large = frame[frame["town"] == "Large"]
    row = table.query("group == 'Large' and level == '1'").iloc[0]
    assert found["town = Large †"][:5] == [
        "120", "0", f"{(large['hiv'] == '1').mean():.1%}", f"{row.estimate:.1%}",
        f"{row.lower:.1%} to {row.upper:.1%}",
    ]  # fmt: skip
    assert len(rows(html, "Differences: hiv = 1")) == 3
    assert "Tiny" not in html and not re.search(r"\b(nan|None|inf)\b", html)


def test_the_total_less_the_other_groups_does_not_give_the_masked_one(survey, table, text):
    found = rows(text(survey, prevalence=table), "hiv = 1")
    assert found["town = Small *†"][:3] == ["", "", ""]
    assert [name for name, cells in found.items() if "(" in cells[-1]] == ["Everyone"]  # people


@given(st.lists(st.integers(1, 12), min_size=2, max_size=4))
def test_no_difference_of_published_counts_is_a_small_group(survey, sizes):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    part = survey.head(len(groups))
    part.data["town"] = [f"t{group}" for group in groups]
    table = rds.tabulate_prevalence(part, "hiv", by="town", method="vh", bootstrap=0)
    shown = publishable(table).drop_duplicates(["by", "group"])
    total, counts = shown["n"].iloc[0], shown["n"].iloc[1:]
    assert not (counts < 5).any() and not 0 < total - counts.sum() < 5
    if min(sizes) >= 5:
        assert counts.tolist() == sizes


def test_a_column_of_ids_as_groups_names_nobody(frame, text):
    survey = rds.read_survey(frame.head(12).assign(alias=frame["code"]))
    html = text(survey, prevalence=rds.tabulate_prevalence(survey, "hiv", by="alias"))
    assert "alias = (12 groups)" in html and not re.search(r"h\d{5}", html)


def test_warnings_say_nothing_of_a_masked_group(survey, text):
    table = rds.tabulate_prevalence(survey, "hiv", among="town=Tiny")
    assert any("Fewer than 10" in warning for warning in table.attrs["warnings"])
    html = text(survey, prevalence=table)
    assert "Fewer than 10" not in html and "Masked" in html and "is estimated at" not in html


@pytest.fixture(scope="module")
def sites(frame):
    parts = {"North": frame, "South": frame.head(150), "West": frame.head(3)}
    pooled = pd.concat([part.assign(town=name) for name, part in parts.items()])
    return rds.read_survey(pooled, site="town", hash_size=32_000)


def test_sites_are_apart_and_the_pooled_share_does_not_reveal_a_small_one(sites, text):
    size = rds.analyse_size(sites, "n2_psi", site="town", bootstrap=50)
    populations = {"North": 4000, "South": 3000, "West": 1000}
    table = rds.tabulate_prevalence(sites, "hiv", site="town", population=populations)
    html = text(sites, size, table)
    for name, people in (("North", 200), ("South", 150)):
        assert re.search(
            f"{people} people, the population of {name} .*{size[name].estimate:,.0f}", html
        )
    found = rows(html, "hiv = 1")
    assert table["estimate"].iloc[-1] > 0 and found["All sites"][0].startswith("Withheld")
    assert found["West"] == ["Masked: fewer than 5 respondents."]
    assert 'Site "West"' not in unescape(html)


def test_the_command_writes_the_study_and_its_table(cli, frame, tmp_path):
    frame.to_csv(tmp_path / "survey.csv", index=False)
    run = cli(
        "prevalence", tmp_path / "survey.csv", "--outcome", "hiv", "--by", "town",
        "--study", "<b>Riverton</b>", "--report", tmp_path / "r.html", "--out", tmp_path / "t.csv",
    )  # fmt: skip
    assert run.returncode == 0, run.stderr
    html = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<h1>&lt;b&gt;Riverton&lt;/b&gt;</h1>" in html and "side by side" in html
    written = pd.read_csv(tmp_path / "t.csv").query("group == 'Large' and level == 1")
    assert rows(html, "hiv = 1")["town = Large †"][3] == f"{written['estimate'].item():.1%}"


def test_the_forest_draws_each_estimate_and_interval(table):
    (axes,) = plot_forest(table).axes
    lines, dots = axes.collections
    expected = table.query("level == '1' and group != 'Tiny'")
    assert [label.get_text() for label in axes.get_yticklabels()] == [
        "Everyone", "town = Large", "town = Middling", "town = Small",
    ]  # fmt: skip
    assert dots.get_offsets().tolist() == [[x, y] for y, x in enumerate(expected["estimate"])]
    ends = [segment[:, 0].tolist() for segment in lines.get_segments()]
    assert ends == expected[["lower", "upper"]].to_numpy().tolist()
    assert [tuple(colour) == (1, 1, 1, 1) for colour in dots.get_facecolors()] == [0, 0, 0, 1]


def test_the_checklist_counts_a_hand_worked_survey(text):
    file = StringIO("id,recruiter,degree\na,,2\nb,a,4\nc,a,6\nd,b,\ne,,8\n")
    html = text(rds.read_survey(pd.read_csv(file)))
    assert "5 respondents, including 2 seeds; 2 waves after the seeds." in html
    assert "3 (2); 0 (0)." in html and "3 recruited nobody; 1 recruited 1; 1 recruited 2." in html
    assert "Median 5; middle half 3.5 to 6.5. Respondents without one: 1." in html


def test_the_opening_is_the_recommended_size_with_the_papers_beside_it(text):
    survey = rds.read_survey(EXAMPLE, hash_size=32_000)
    size = rds.estimate_size(survey, rng=1)
    html = unescape(text(survey, size))
    opening, rest = html.split("</div>", 1)
    assert size.recommended.method == "calibrated"
    assert re.findall("<strong>(.*?)</strong>", opening) == [
        f"{size.recommended.estimate:,.0f} people"
    ]
    assert f"n3ψ of Khan et al. (2018), gives <b>{size.estimate:,.0f}</b>" in opening
    assert "not been peer reviewed" in opening and "the paper's n3ψ" in opening
    assert "<b>calibrated</b>: it was" in opening
    before, after = rest.split("Cautions for any survey")
    assert size.cautions and all(text in after and text not in before for text in size.cautions)
    assert "PLoS ONE 2018" in after and "Handcock" not in after

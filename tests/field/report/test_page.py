"""The report shows the results, and nothing that it should not."""

import re
import tomllib
from dataclasses import replace
from html import unescape

import pandas as pd
import pytest
from report_text import two_figures

import rds_core as rds
from rds_field.report.growth import size_by_respondents
from rds_field.support import settings

EXAMPLE = settings.shipped("data") / "examples" / "survey.csv"
MARKUP = r"<i>$\nosuch$</i>"


@pytest.fixture(scope="module")
def frame():
    return pd.read_csv(EXAMPLE, dtype=str).head(200)


def page(tmp_path, survey, **results):
    rds.write_report(tmp_path / "report.html", survey, **results)
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    return re.sub(r'src="data:image/svg\+xml;base64,[^"]+"', "PICTURE", html)


def test_a_full_report(frame, tmp_path):
    frame = frame.rename(columns={"hiv": MARKUP}).replace({MARKUP: {"1": f"z{MARKUP}"}})
    frame.loc[10:14, "code"] = "h31415"
    survey = rds.read_survey(frame, hash_size=32_000)
    size = rds.estimate_size(survey, ["n3_psi", "sspse"], prior_median=4000, bootstrap=50, rng=1)
    prevalence = rds.estimate_prevalence(survey, MARKUP, "vh", population=5000, bootstrap=50, rng=1)
    html = page(tmp_path, survey, size=size, prevalence=prevalence)

    assert f"{two_figures(size.estimate)} people" in html
    assert f"{two_figures(size.lower)} to {two_figures(size.upper)}" in html
    assert f">{prevalence.levels[1].estimate:.0%}<" in html
    assert html.count("PICTURE") == 6
    assert "More respondents share a code than chance allows, in 5 rows." in html
    assert not re.search(r"\b(h\d{5}|R\d{3})\b", html), "a code or an id"
    assert not re.search(r'src=|href="[^#]|url\(|<script|<link|<i>', html)
    assert MARKUP in unescape(html)


def test_failures_are_put_in_words(frame, tmp_path):
    survey = rds.read_survey(frame.head(12), hash_size=32_000)
    html = page(tmp_path, survey, size=rds.estimate_size(survey, rng=1))
    assert re.search("No size is given|The population is <strong>at least", html)
    assert not re.search(r"\b(inf|nan|None)\b", html)


def test_the_curve_ends_at_the_estimate_or_is_left_out(frame):
    survey = rds.read_survey(frame, hash_size=32_000)
    size = rds.estimate_size(survey, "n2_psi", bootstrap=0)
    curve = size_by_respondents(survey, size)
    half = rds.read_survey(frame.head(100), hash_size=32_000)
    assert curve[100].estimate == pytest.approx(rds.estimate_size(half, "n2_psi").estimate)
    assert curve[200] is size
    assert not size_by_respondents(replace(survey, hash_size=5000), size)
    for shares in ({"code_error": 0.1}, {"code_error": 0, "outsiders": 0}):
        told = rds.estimate_size(survey, bootstrap=0, **shares)
        curve = size_by_respondents(survey, told)
        assert curve[200] is told.recommended
        assert (
            curve[190].estimate
            == rds.estimate_size(survey.head(190), "calibrated", **shares).estimate
        )


def test_only_html_is_written(frame, tmp_path):
    with pytest.raises(rds.InputError, match=r"must end in \.html"):
        rds.write_report(tmp_path / "survey.csv", rds.read_survey(frame))


def test_the_command_writes_the_study_and_says_how_to_repeat_it(cli, frame, tmp_path):
    frame.assign(town=["Large"] * 198 + ["Tiny"] * 2).to_csv(
        file := tmp_path / "s.csv", index=False
    )
    asked = "--outcome", "hiv", "--by", "town", "--categorical", "--fill-degrees", "--seed", 7
    private = "--missing", "h00092", "--study", "<b>A</b>", "--label", "town=Tiny: Tiny town"
    run = cli("prevalence", file, *asked, *private, "--report", report := tmp_path / "r.html")
    assert run.returncode == 0, run.stderr
    html = report.read_text(encoding="utf-8")
    assert "<h1>&lt;b&gt;A&lt;/b&gt;</h1>" in html
    assert tomllib.loads(unescape(re.search("(?s)<pre>(.*?)</pre>", html)[1])) == {
        "format": 1, "file": "s.csv", "title": "<b>A</b>", "seed": 7,
        "reading": {"missing": ["HIDDEN"]},
        "outcomes": [{"column": "hiv", "by": ["town"], "numeric": False}],
        "prevalence": {"population": "none", "fill_degrees": True},
    }  # fmt: skip
    assert "Tiny" not in html and str(tmp_path) not in html and "This copy is not complete" in html


def test_a_label_may_be_for_a_heading_with_a_colon(cli, frame, no_pictures, tmp_path):
    frame.rename(columns={"hiv": "Q5: HIV"}).to_csv(file := tmp_path / "s.csv", index=False)
    labels = "--label", "Q5: HIV: Test: rapid", "--label", "Q5: HIV=1: positive"
    run = cli("prevalence", file, "--outcome", "Q5: HIV", *labels, "--report", tmp_path / "r.html")
    assert run.returncode == 0, run.stderr
    assert "<caption>Test: rapid: positive<" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("label", "message"),
    [("hiv positive", "a colon and a space"), ("hvi: A", '"hvi"'), ("hiv=3: A", 'of "hiv": "3"')],
)
def test_a_label_that_would_do_nothing_is_refused(cli, tmp_path, label, message):
    run = cli(
        "prevalence", EXAMPLE, "--outcome", "hiv", "--label", label, "--report", tmp_path / "r.html"
    )
    assert run.returncode == 2 and message in run.stderr

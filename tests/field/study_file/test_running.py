"""``rds-core report``: the example by hand, the other ways to state it, and what is written."""

import json
import re
import shutil
import tomllib
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from report_text import first_page, main_results, plain, rows

import rds_core as rds
from rds_field.study_file.read import read_study
from rds_field.support import settings

EXAMPLES = settings.shipped("data") / "examples"
RIVERTON = EXAMPLES / "riverton.toml"
POPULATIONS = {"East": 3000, "North": 5000, "West": 2800}
SURVEYS = Path(__file__).parents[1] / "survey"


@pytest.fixture(scope="module")
def example():
    return rds.analyse_study(RIVERTON)


@pytest.fixture
def run(tmp_path, no_pictures):
    """The results of a study of survey.csv with these further lines, and its report."""
    frame = pd.read_csv(EXAMPLES / "survey.csv", dtype=str)
    frame["gender"] = ["trans"] * 3 + ["woman", "man"] * 248 + ["other"]
    frame["clinic"] = ["yes", "no", "no", "no", "no"] * 100
    frame.to_csv(tmp_path / "survey.csv", index=False)

    def analysed(lines):
        (file := tmp_path / "study.toml").write_text(f'format = 1\nfile = "survey.csv"\n{lines}')
        result = rds.analyse_study(file)
        return result, result.save(tmp_path / "out")[0].read_text(encoding="utf-8")

    return analysed


def study_file_in(html):
    return unescape(re.search("(?s)<pre>(.*?)</pre>", html)[1])


def test_the_example_gives_the_sums_done_by_hand(example):
    assert len(RIVERTON.read_text(encoding="utf-8").splitlines()) < 50
    frame = pd.read_csv(EXAMPLES / "riverton.csv").assign(weight=lambda x: 1 / x["degree"])
    asked = (frame["sold_sex"] == "yes") | (frame["casual"] == "yes")
    steps = [frame[name] == "yes" for name in ("hiv", "on_art", "suppressed")]
    young = frame["age"].between(0, 24)
    table = example.table.query("level == 'yes'").fillna({"site": "all", "group": "all"})
    table = table.set_index(["outcome", "site", "round", "group"])
    for year in (2023, 2026):
        with_hiv = 0
        for site, population in POPULATIONS.items():
            weight = frame["weight"] * ((frame["district"] == site) & (frame["year"] == year))
            found = table.xs((site, str(year)), level=["site", "round"])
            people = [population * weight[step].sum() / weight.sum() for step in steps]
            assert found["affected"][:3].tolist() == pytest.approx(people)
            assert found["estimate"].iloc[2] == pytest.approx(people[2] / people[1])
            used = weight[frame["condom"] == "yes"]
            assert found.loc[("condom", "all"), ["estimate", "affected"]].tolist() == pytest.approx(
                [used.sum() / weight[asked].sum(), population * used.sum() / weight.sum()]
            )
            share = used[young].sum() / weight[asked & young].sum()
            assert found.loc[("condom", "under 25"), "estimate"] == pytest.approx(share)
            with_hiv += people[0]
        assert table.loc[("hiv", "all", str(year), "all"), "affected"] == pytest.approx(with_hiv)
    assert table.index.get_level_values("group")[-3:].tolist() == [
        "under 25",
        "25 to 34",
        "35 or more",
    ]


def test_the_command_writes_the_report_the_table_and_the_whole_file(
    cli, example, no_pictures, tmp_path
):
    done = cli("report", RIVERTON, "--out", out := tmp_path / "results")
    assert done.returncode == 0 and done.stdout.startswith(str(example))
    assert {x.name for x in out.iterdir()} == {
        "report.html",
        "table.csv",
        "table.xlsx",
        "riverton.toml",
    }
    assert pd.read_csv(out / "table.csv")["estimate"].tolist() == pytest.approx(
        example.table["estimate"].tolist()
    )
    pd.testing.assert_frame_equal(rds.analyse_study(out / "riverton.toml").table, example.table)

    html = (out / "report.html").read_text(encoding="utf-8")
    page = plain(first_page(html))
    assert (
        "The population: People aged 18 or more who injected" in page
        and "3 sites, in 2 rounds" in page
    )
    assert "population of 3,000 at East, 5,000 at North and 2,800 at West." in page
    found = main_results(html)["On treatment: yes, among those with “HIV test: positive”"]
    assert list(found) == [
        f"{site} {year}" for site in (*POPULATIONS, "All sites") for year in (2023, 2026)
    ]
    assert (found["West 2023"][-1], found["West 2026"][-1]) == (
        "",
        "+37 points since 2023 (+18 to +52)",
    )
    title = "Changes between rounds in On treatment: yes, among those with “HIV test: positive”"
    assert rows(html, title)["West 2026, compared with 2023"][0] == "37 points higher"

    # The copy in the report repeats the analysis, in the folder of the survey's file.
    shutil.copy(EXAMPLES / "riverton.csv", tmp_path)
    (tmp_path / "study.toml").write_text(study_file_in(html), encoding="utf-8")
    assert (
        read_study(tmp_path / "study.toml") == read_study(RIVERTON) and "not complete" not in html
    )


def test_where_it_writes_by_default_and_what_it_never_overwrites(cli, run, tmp_path):
    run('# mine\n[[outcomes]]\ncolumn = "hiv"\n[prevalence]\npopulation = 5000')
    study, default = tmp_path / "study.toml", tmp_path / "output" / "study"
    printed = json.loads(cli("report", study, "--json").stdout)
    flags = cli(
        "prevalence", tmp_path / "survey.csv", "--outcome", "hiv", "--population", 5000, "--json"
    )
    by_flags = json.loads(flags.stdout)
    assert printed == by_flags | {"notes": printed["notes"]} and not default.exists()
    assert cli("report", study).returncode == 0 and (default / "report.html").is_file()
    assert cli("report", study, "--out", tmp_path).returncode == 0 and "# mine" in study.read_text()
    (tmp_path / "survey.csv").replace(tmp_path / "table.csv")
    study.write_text(study.read_text().replace("survey.csv", "table.csv"))
    assert "table.csv names a file being read" in cli("report", study, "--out", tmp_path).stderr


def test_the_flags_the_file_and_python_give_the_same_table(cli, tmp_path):
    reading = "--site", "district", "--round", "year", "--missing", "age=-88"
    asked = "--outcome", "age", "--cascade", "hiv,on_art", "--by", "sex", "--cap-degree", 12
    sizes = [
        f"--population={x}" for x in ("East=3,000", "North=5000", "West=2800", "West/2026=2900")
    ]
    files = "--out", tmp_path / "t.csv", "--save", tmp_path / "s.toml"
    done = cli("prevalence", EXAMPLES / "riverton.csv", *reading, *asked, *sizes, *files)
    assert done.returncode == 0, done.stderr
    survey = rds.read_survey(
        EXAMPLES / "riverton.csv", site="district", round="year", missing="age=-88"
    )
    in_python = rds.tabulate_prevalence(
        survey, "age", "sex", site="district", cascade="hiv,on_art", cap_degree=12,
        population=POPULATIONS | {"West/2026": 2900},
    )  # fmt: skip
    pd.testing.assert_frame_equal(rds.analyse_study(tmp_path / "s.toml").table, in_python)
    by_flags = pd.read_csv(tmp_path / "t.csv")
    for name in ("estimate", "upper", "affected", "population"):
        np.testing.assert_allclose(by_flags[name], in_python[name])
    assert in_python.query("site == 'West'")["population"].unique().tolist() == [2800, 2900]


def test_without_a_population_people_rest_on_the_recommended_size(run):
    result, html = run('[reading]\nhash_size = "32,000"\n[[outcomes]]\ncolumn = "hiv"')
    best = rds.estimate_size(rds.read_survey(EXAMPLES / "survey.csv", hash_size=32_000), rng=2018)
    assert result.sizes[None].recommended.upper == best.recommended.upper
    assert result.table["affected"].sum() == pytest.approx(best.recommended.estimate)
    assert "Between-tree estimator" in html
    result, _ = run('[[outcomes]]\ncolumn = "hiv"\n[prevalence]\npopulation = "none"')
    assert not result.sizes and result.table["affected"].isna().all()


def test_beside_a_stated_population_other_sizes_are_for_comparison(run):
    result, html = run(
        '[reading]\ncode_column = "none"\n[[outcomes]]\ncolumn = "hiv"\n[prevalence]\n'
        'population = 9000\n[[counts]]\nname = "Hope"\ncount = 900\noutcome = "clinic=yes"\n'
        '[[sizes]]\nname = "Mapping"\nestimate = 2649\n'
        '[[sizes]]\nname = "Census"\nestimate = 5000\nlower = 3149\nupper = 8000'
    )
    share = rds.estimate_prevalence(result.survey, "clinic").level("yes").estimate
    assert result.sizes[None].estimate == pytest.approx(900 / share)
    assert result.table["affected"].sum() == pytest.approx(9000)
    page = plain(first_page(html))
    assert "For comparison only. The population is estimated at" in page
    assert (
        "assume a population of 9,000" in page
        and len(rows(html, "Main results")["hiv: answer 1"]) == 3
    )
    assert "“Mapping”, gives 2,600 people. It is not combined" in html
    assert rows(html, "The sources of the consensus")["Census"][:2] == ["5,000", "3,100 to 8,000"]
    assert "Service multiplier: Hope" in html and "divides 900 clients" in html
    _, html = run(
        '[[counts]]\nname = "Hope"\ncount = 5\noutcome = "clinic=yes"'  # fewer than say yes
    )
    assert "a count of 5 is too small" in html
    _, html = run(
        '[reading]\ncode_column = "none"\n[[outcomes]]\ncolumn = "hiv"\n'
        '[[sizes]]\nname = "Census"\nestimate = 5000\nlower = 3149\nupper = 8000'
    )
    assert "gives 5,000 people (95% interval, lower end: 3,100; upper end: 8,000). It is" in html
    assert 'leave out "population" under [prevalence]' in str(result)


def test_a_study_of_the_size_alone_has_the_same_keys(run):
    result, html = run("[size]\ncode_error = 0.1")
    with_outcome, _ = run('[[outcomes]]\ncolumn = "hiv"')
    assert result.table is None and result.to_dict().keys() == with_outcome.to_dict().keys()
    assert result.to_dict()["population"] == result.sizes[None].recommended.estimate
    assert (
        result.sizes[None].recommended.faults == {"code_error": 0.1}
        and "<h2>Prevalence" not in html
    )


def test_each_outcome_has_its_own_base_and_groups(run):
    result, _ = run(
        '[prevalence]\npopulation = 5000\n[[outcomes]]\ncolumn = "hiv"\nby = "clinic"\n'
        '[[outcomes]]\ncolumn = "clinic"\namong = "hiv=1"\n'
        '[[outcomes]]\ncolumn = "hiv"\nby = "gender"'
    )
    labels = result.table[["outcome", "among", "by"]].drop_duplicates().to_numpy().tolist()
    assert labels == [
        ["hiv", None, None], ["hiv", None, "clinic"], ["hiv", None, "gender"],
        ["clinic", "hiv=1", None],
    ]  # fmt: skip
    assert len(result.table.query("outcome == 'hiv' and by.isna()")) == 2


def test_two_cascades_are_each_their_own(run):
    cascades = '[[outcomes]]\ncascade = "hiv,clinic"\n[[outcomes]]\ncascade = "gender=man,hiv"'
    result, html = run(f"[prevalence]\npopulation = 5000\n{cascades}")
    alone = rds.tabulate_prevalence(result.survey, cascade="gender=man,hiv", population=5000)
    assert result.table["affected_upper"][2:].tolist() == alone["affected_upper"].tolist()
    assert len(rows(html, "Main results")) == 4 and "Of the first step" in first_page(html)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ('[reading]\ndegree_column = "degre"', 'Unknown column "degre". Did you mean "degree"?'),
        ('[[outcomes]]\ncolumn = "hiv"\n[[outcomes]]\ncolumn = "tb"', 'Unknown outcome "tb"'),
        ('[[outcomes]]\ncolumn = "hiv"\nby = "age"', 'Unknown column "age"'),
        ('[labels]\ntb = "TB"', '"tb"'),
        ("[size]\ncode_error = 5", '"code_error" under [size] must be a share'),
        ("[prevalence]\npopulation = 900", "which need an outcome"),
        ('[reading]\ncode_column = "none"', 'give a guess in "prior_median" under [size]'),
        ('[[counts]]\ncount = 900\noutcome = "clinic"\n' * 2, "would count twice"),
        ('[[outcomes]]\ncascade = "hiv,clinic"\n' * 2, "Two cascades"),
    ],
)  # fmt: skip
def test_what_cannot_be_done_is_an_error_and_writes_nothing(run, tmp_path, lines, words):
    with pytest.raises(rds.InputError, match=re.escape(words)):
        run(lines)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "lines",
    [
        '[[outcomes]]\ncolumn = "hiv"\namong = "gender=trans"',
        '[[outcomes]]\ncascade = "hiv=1, gender=trans"',
        '[columns.x]\nany = ["gender=trans", "hiv=1"]',
        '[columns.x]\nall = ["gender=trans", "hiv=1"]',
        '[columns.x]\nfrom = "gender"\njoin = { woman = ["woman", "trans"] }',
        '[columns.x]\nfrom = "gender"\njoin = { trans = ["other"] }',
        '[[counts]]\ncount = 20\noutcome = "gender=trans"',
        '[reading]\nleave_out = "gender=trans"',
        '[reading]\nmissing = "gender=trans"',
        '[reading]\nleave_out = "id=R500"',
        '[reading]\nleave_out = "rows=501"',
    ],
)
def test_the_reports_copy_hides_what_is_private_and_says_so(run, tmp_path, lines):
    _, html = run(f'{lines}\n[prevalence]\npopulation = 5000\n[[outcomes]]\ncolumn = "clinic"')
    assert "HIDDEN" in study_file_in(html) and "This copy is not complete" in html
    assert not re.search("trans|R500|=501", html) and str(tmp_path) not in html
    assert "HIDDEN" not in (tmp_path / "out" / "study.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize("upper", [9000, None])
def test_a_size_without_an_upper_end_gives_no_numbers_of_people(run, monkeypatch, upper):
    size = rds.SizeEstimate(method="calibrated", estimate=4000, lower=2000, upper=upper)
    monkeypatch.setattr("rds_field.study.populations.estimate_by_each", lambda *_: size)
    result, _ = run('[[outcomes]]\ncolumn = "clinic"')
    assert result.table["affected"].notna().tolist() == [upper is not None] * 2


def test_usual_values_and_a_rare_label_leave_it_complete(run):
    _, html = run(
        '[reading]\nmissing = [999, "clinic=-88"]\n'
        '[[outcomes]]\ncolumn = "hiv"\namong = "gender=man"\n'
        '[prevalence]\npopulation = 5000\n[labels]\n"gender=trans" = "T"\nhiv = "HIV"'
    )
    copy = tomllib.loads(study_file_in(html))
    assert copy["reading"]["missing"] == ["999", "clinic=-88"] and copy["labels"] == {"hiv": "HIV"}
    assert "not complete" not in html


READABLE = [x for x in sorted(SURVEYS.glob("*/*.*")) if x.parent.name in ("awkward", "misread")]


@pytest.mark.parametrize("file", READABLE, ids=lambda file: file.name)
def test_a_draft_reads_its_file_as_the_check_did(cli, tmp_path, file):
    checked = cli("check", file, "--json", "--save", draft := tmp_path / "study.toml")
    if not checked.stdout:
        assert checked.returncode == 2 and not draft.exists()
        return
    again = cli("check", draft, "--json")
    found, expected = json.loads(again.stdout), json.loads(checked.stdout)
    same = ["columns", "tree_sizes", "wave_sizes", "contacts", "matches", "other_columns", "usable"]
    assert [found[key] for key in same] == [expected[key] for key in same]


def test_a_draft_states_every_role_and_its_examples_can_be_used(cli, tmp_path):
    shutil.copy(EXAMPLES / "survey.csv", file := tmp_path / "survey.csv")
    draft = tmp_path / "study.toml"
    assert cli("check", file, "--save", draft).returncode == 0
    reading = read_study(draft).reading
    assert (reading.degree_column, reading.contacts_include) == ("degree", "neither")
    assert reading.recruiter_code_column == "none" and len(reading.contact_columns) == 18
    assert "exists already" in cli("check", file, "--save", draft).stderr
    assert "rds-core report" in cli("size", draft).stderr

    frame = pd.read_csv(file, dtype=str)  # next year's export has a rival column
    frame.assign(people_known=frame["degree"][::-1].to_numpy(int) + 20).to_csv(file, index=False)
    assert cli("check", file).returncode == 2 and cli("check", draft).returncode == 0

    text = re.sub(r'(?m)^# (?=\[|"|\w+ = )', "", draft.read_text(encoding="utf-8"))
    draft.write_text(text, encoding="utf-8")
    study = read_study(draft)
    assert (study.title, study.counts[0].count, len(study.outcomes)) == ("Riverton, 2026", 900, 2)

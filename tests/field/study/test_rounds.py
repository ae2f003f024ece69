"""Rounds are never pooled, and two rounds or two sites are compared as independent samples."""

import json
from math import hypot
from pathlib import Path

import pandas as pd
import pytest
from report_text import first_page, main_results, plain

import rds_core as rds
from rds_field.reading.cells.sites import looks_like_rounds
from rds_field.report.publishing import publish
from rds_field.support import settings

EXAMPLES = settings.shipped("data") / "examples"
TWO_ROUNDS = Path(__file__).parents[1] / "report" / "unsafe" / "two_rounds.csv"
POPULATIONS = {"East": 3000, "North": 5000, "West": 2800}


@pytest.fixture(scope="module")
def frame():
    return pd.read_csv(EXAMPLES / "riverton.csv", dtype=str)


def read(frame):
    return rds.read_survey(frame, site="district", round="year")


def tabulated(frame, outcome="hiv", by=None, **options):
    options = {"site": "district", "population": POPULATIONS} | options
    return rds.tabulate_prevalence(read(frame), outcome, by, **options)


def test_two_years_of_one_city_are_each_given_by_themselves(cli, no_pictures, tmp_path):
    asked = "prevalence", TWO_ROUNDS, "--method", "vh", "--outcome", "hiv", "--json"
    assert 'seems to be a round: give --round "round"' in cli(*asked, "--by", "round").stderr
    done = cli(*asked, "--round", "round", "--population", 7624, "--report", tmp_path / "r.html")
    found = json.loads(done.stdout)
    frame = pd.read_csv(TWO_ROUNDS).assign(weight=lambda x: 1 / x["degree"])
    shares = (
        frame.query("hiv == 'yes'").groupby("round")["weight"].sum()
        / frame.groupby("round")["weight"].sum()
    )
    people = {x["round"]: x["affected"] for x in found["estimates"] if x["level"] == "yes"}
    assert people == pytest.approx({str(year): 7624 * share for year, share in shares.items()})
    assert found["changes"][1]["difference"] == pytest.approx(shares.diff().iloc[1])
    assert found["population"] is None and [x["round"] for x in found["sites"]] == list(people)
    html = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert list(main_results(html)["hiv: yes"]) == list(people)
    assert "a population of 7,600. That" in plain(first_page(html))

    each = [f"--population={year}=7624" for year in people]
    as_sites = json.loads(cli(*asked, "--site", "round", *each).stdout)
    assert {x["site"] for x in as_sites["estimates"]} == set(people) and as_sites[
        "population"
    ] is None
    assert 'count the same people twice. If they are rounds, give --round "round"' in " ".join(
        as_sites["notes"]
    )


@pytest.mark.parametrize(
    ("heading", "values", "rounds"),
    [
        ("survey_year", "a b", True), ("Ronda", "1 2", True), ("survey", "2023 2026", True),
        ("phase", "baseline endline", True), ("s", "round1 round2", True),
        ("s", "North2023 North2026 South2023", True), ("site", "North2023 South2024", False),
        ("site", "1 2", False), ("site", "Groundwater Roundwood", False),
        ("site", "1101 1102", False), ("wave", "1 2", True), ("cycle", "R1 R2", True),
        ("survey", "IBBS2023 BBS2026", True), ("s", "2023a 2026b", True),
    ],
)  # fmt: skip
def test_what_looks_like_rounds(heading, values, rounds):
    assert looks_like_rounds(heading, values.split()) == rounds


def test_a_round_is_what_its_own_file_would_give(frame):
    table = tabulated(frame, "condom", "sex", among="everybody")
    for year, part in frame.groupby("year"):
        survey = rds.read_survey(part, site="district")
        alone = rds.tabulate_prevalence(
            survey, "condom", "sex", "everybody", "district", population=POPULATIONS
        )
        found = table[table["round"] == year].drop(columns="round").reset_index(drop=True)
        pd.testing.assert_frame_equal(found, alone)


def newcombe(first, second):
    """The difference of two independent shares, from their own intervals (Newcombe 1998)."""
    difference = first.estimate - second.estimate
    down = hypot(first.estimate - first.lower, second.upper - second.estimate)
    up = hypot(first.upper - first.estimate, second.estimate - second.lower)
    return pytest.approx([difference, difference - down, difference + up])


def test_changes_and_differences_as_worked_by_hand(frame):
    table = tabulated(frame, by="sex")
    rows = {(x.site, x.round, x.group): x for x in table.itertuples() if x.level == "yes"}
    changes = [x for x in table.attrs["changes"] if x["level"] == "yes"]
    for x in changes:
        later, earlier = (rows[x["site"], year, x["group"]] for year in ("2026", "2023"))
        assert (x["round"], x["reference"]) == ("2026", "2023")
        assert [x["difference"], x["lower"], x["upper"]] == newcombe(later, earlier)
    between = [x for x in table.attrs["site_differences"] if x["level"] == "yes"]
    for x in between:
        first, second = (rows[site, x["round"], None] for site in (x["site"], x["reference"]))
        assert [x["difference"], x["lower"], x["upper"]] == newcombe(first, second)
    assert (len(changes), len(between)) == (4 * 3, 2 * 3)


def test_sites_that_lead_with_different_methods_are_still_compared(frame):
    table = tabulated(frame, population={"East": 1000})
    assert table["method"].tolist()[::4] == ["ss", "vh", "vh"]
    found = [
        x for x in publish(read(frame), None, table).differences if x.kind == "site_differences"
    ]
    assert [(x.first.site, x.second.site) for x in found[:2]] == [
        ("North", "East"),
        ("West", "East"),
    ]


def test_all_sites_are_compared_only_if_they_are_the_same_sites(frame):
    table = tabulated(frame.query("district != 'West' or year == '2026'"))
    assert table[table["site"].isna()].groupby("round")["population"].max().tolist() == [
        8000,
        10800,
    ]
    assert {x["site"] for x in table.attrs["changes"]} == {"East", "North"}
    assert "pooled_sites_differ" in [note.kind for note in table.attrs["warnings"]]
    assert "pooled_sites_differ" not in [note.kind for note in tabulated(frame).attrs["warnings"]]


@pytest.mark.parametrize(
    ("early", "late"),
    [("2023-24", "2026-27"), ("Baseline", "Endline"), ("R2", "R10"), ("12/2023", "03/2026")],
)
def test_the_names_of_rounds_count_before_the_order_of_the_rows(frame, early, late):
    table = tabulated(frame.replace({"year": {"2023": late, "2026": early}}))
    assert {(x["round"], x["reference"]) for x in table.attrs["changes"]} == {(late, early)}


def test_rounds_that_share_no_answer_are_not_compared(frame):
    recoded = frame["hiv"].mask(frame["year"] == "2026", "test " + frame["hiv"])
    with pytest.raises(rds.InputError, match="at East in 2023 are all different from those at"):
        tabulated(frame.assign(hiv=recoded))


def test_one_renamed_answer_is_a_caveat(frame, report):
    recoded = frame["hiv"].mask((frame["year"] == "2026") & (frame["hiv"] == "yes"), "positive")
    for each, renamed in ((frame, False), (frame.assign(hiv=recoded), True)):
        page = first_page(report(read(each), prevalence=tabulated(each)))
        assert ("written differently in two rounds" in page) == renamed


@pytest.mark.parametrize(
    ("early", "late"),
    [
        ("spring", "autumn"),
        ("6 months", "2 years"),
        ("12/22", "03/23"),
        ("9 May 2023", "2 June 2023"),
    ],
)
def test_named_rounds_are_in_the_order_of_their_interviews(frame, early, late):
    table = tabulated(frame.replace({"year": {"2023": early, "2026": late}}))
    assert {(x["round"], x["reference"]) for x in table.attrs["changes"]} == {
        (late, early),
    }


def test_a_small_group_is_hidden_in_its_own_round_and_in_no_change(frame):
    frame = frame.copy()
    frame.loc[frame.index % 25 == 0, "sex"] = "x"
    frame.loc[(frame.index < 250) & (frame.index > 60) & (frame["sex"] == "x"), "sex"] = "male"
    results = publish(read(frame), None, tabulated(frame, by="sex"))
    shown = [(x.site, x.round) for x in results.rows if x.group == "x" and not x.without]
    assert len(shown) == 6 and ("East", "2023") not in shown and (None, "2023") not in shown
    changed = [
        x.first.site for x in results.differences if x.kind == "changes" and x.first.group == "x"
    ]
    assert changed == ["North", "West"]


def test_a_result_that_mixes_rounds_says_so(frame, report):
    survey = rds.read_survey(frame.query("district == 'East'"), round="year")
    mixed = rds.estimate_prevalence(survey, "hiv")
    assert "mixed_rounds" in [note.kind for note in mixed.warnings]
    assert "covers several rounds" in report(survey, prevalence=mixed)
    table = rds.tabulate_prevalence(survey, "hiv")
    assert table["round"].tolist() == ["2023"] * 2 + ["2026"] * 2
    assert "mixed_rounds" not in [note.kind for note in table.attrs["warnings"]]


def test_rounds_with_their_own_ids_are_noticed(frame):
    ids = {name: frame["year"] + "-" + frame[name] for name in ("id", "recruiter")}
    survey = rds.read_survey(frame.assign(**ids), site="district")
    assert [x.options for x in survey.warnings if x.kind == "like_rounds"] == [{"round": "year"}]


def test_each_round_has_its_own_size_and_count(frame, report):
    survey = read(frame.query("district != 'West'"))
    counts = {"East/2023": 900, "East/2026": 1000, "North/2023": 800, "North/2026": 700}
    sizes = rds.analyse_size(survey, site="district", outcome="hiv", count=counts)
    part = rds.read_survey(frame.query("district == 'North' and year == '2026'"))
    assert (
        sizes["North/2026"].estimate == rds.estimate_size(part, count=700, outcome="hiv").estimate
    )
    assert "The population at North in 2026 is estimated at" in report(survey, sizes)
    with pytest.raises(rds.InputError, match="Each site and round needs its own count"):
        rds.analyse_size(survey, site="district", outcome="hiv", count={"East": 900, "North": 800})


def test_the_contacts_of_a_round_stay_in_it():
    frame = pd.read_csv(EXAMPLES / "survey.csv", dtype=str).head(200)
    both = pd.concat([frame.assign(town="A", year=year) for year in (2023, 2026)])
    contacts = both.melt(
        ["town", "year", "id"], [x for x in frame if "contact" in x], value_name="contact"
    )
    options = {
        "site": "town",
        "round": "year",
        "contacts_table": contacts.dropna().drop(columns="variable"),
    }
    check = rds.check_survey(both.filter(regex="^(?!contact)"), **options)
    alone = rds.check_survey(frame).matches
    assert {name: x.matches for name, x in check.sites.items()} == {
        "A/2023": alone,
        "A/2026": alone,
    }


def test_a_stated_order_of_the_rounds_turns_the_change_round(frame):
    (found,), (turned,) = (
        [x for x in table.attrs["changes"] if (x["site"], x["level"]) == ("East", "yes")]
        for table in (tabulated(frame), tabulated(frame, round_order="2026, 2023"))
    )
    assert (turned["round"], turned["reference"]) == ("2023", "2026")
    assert [turned["difference"], turned["lower"]] == [-found["difference"], -found["upper"]]


@pytest.mark.parametrize(
    ("order", "message"), [(["2026"], 'lacks "2023"'), (["2023", "2025"], '"2025"')]
)
def test_an_order_must_name_the_rounds(frame, order, message):
    with pytest.raises(rds.InputError, match=message):
        tabulated(frame, round_order=order)


def test_an_order_needs_rounds(frame):
    survey = rds.read_survey(frame.query("year == '2023'"), site="district")
    with pytest.raises(rds.InputError, match="An order of the rounds needs"):
        rds.tabulate_prevalence(survey, "hiv", site="district", round_order=["2023"])


@pytest.mark.parametrize(
    ("heading", "names", "years", "pooled"),
    [
        ("survey", ("first", "second"), ("2023", "2026"), False),
        ("site", ("IBBS1", "IBBS2"), ("2023", "2026"), False),
        ("site", ("IBBS1", "IBBS2"), ("2023", "2023"), True),
        ("town", ("Alder", "Birch"), ("2023", "2026"), True),
        ("town", ("Round Rock", "Phase Town"), ("2023", "2023"), False),
    ],
)
def test_sites_like_rounds_are_pooled_only_if_the_study_says_so(
    frame, heading, names, years, pooled
):
    parts = [
        frame.query("district == @district and year == @year").assign(**{heading: name})
        for district, name, year in zip(("East", "West"), names, years, strict=True)
    ]
    survey = rds.read_survey(pd.concat(parts), site=heading)
    options = {"site": heading, "population": dict.fromkeys(names, 3000)}
    table = rds.tabulate_prevalence(survey, "hiv", **options)
    assert table["site"].isna().any() == pooled
    assert ("sites_are_places" in " ".join(table.attrs["notes"])) != pooled
    stated = rds.tabulate_prevalence(survey, "hiv", sites_are_places=True, **options)
    assert stated.loc[stated["site"].isna(), "population"].tolist() == [6000, 6000]


@pytest.mark.parametrize(("days", "pooled"), [(300, True), (360, False)])
@pytest.mark.parametrize("site", [None, "study"])
def test_dates_tell_rounds_despite_a_wrong_year_and_wherever_the_site_is_named(
    frame, days, pooled, site
):
    first = frame.query("district == 'East' and year == '2023'").drop(columns=["district", "year"])
    later = pd.to_datetime(first["interview_date"]) + pd.Timedelta(days=days)
    second = first.assign(
        id="b" + first["id"], recruiter="b" + first["recruiter"], interview_date=later.astype(str)
    )
    second.loc[second.index[-1], "interview_date"] = "2042-05-05"
    both = pd.concat([first.assign(study="IBBS"), second.assign(study="BBS")])
    survey = rds.read_survey(both, site=site)
    advice = [x.kind for x in survey.warnings if x.kind.startswith("like_")]
    assert advice == ([] if site else ["like_sites" if pooled else "like_rounds"])
    sizes = {"IBBS": 3000, "BBS": 3000}
    table = rds.tabulate_prevalence(survey, "hiv", site="Study", population=sizes)
    assert table["site"].isna().any() == pooled


@pytest.mark.parametrize(
    ("first", "second", "pooled"),
    [
        (44621, 45717, False),
        (44621, 44700, True),
        (1000, 2000, True),
        ("1900-01-01", "2026-05-05", True),
    ],
)
def test_only_plausible_dates_tell_rounds_and_day_numbers_are_such(frame, first, second, pooled):
    frame = frame.query("year == '2023' and district != 'West'").drop(columns="year")
    frame["interview_date"] = frame["district"].map({"East": first, "North": second})
    survey = rds.read_survey(frame.rename(columns={"district": "study"}), site="study")
    sizes = {"East": 3000, "North": 3000}
    table = rds.tabulate_prevalence(survey, "hiv", site="study", population=sizes)
    assert table["site"].isna().any() == pooled


@pytest.mark.parametrize("stated", [False, True])
def test_towns_that_are_pooled_over_years_get_a_caveat(frame, report, stated):
    frame = frame[(frame["district"] == "East") == (frame["year"] == "2023")].drop(columns="year")
    survey = rds.read_survey(frame, site="district")
    options = {"site": "district", "population": POPULATIONS, "sites_are_places": stated}
    table = rds.tabulate_prevalence(survey, "hiv", **options)
    assert table["site"].isna().any()
    assert ("surveyed in different years" in first_page(report(survey, None, table))) != stated


def test_years_that_are_given_as_sites_beside_towns_are_not_pooled(frame):
    with pytest.raises(rds.InputError, match=r'"district" seems to be a site.*"year" seems to be'):
        rds.read_survey(frame, site="year")
    survey = rds.read_survey(frame, site="year", round="district")
    sizes = {"2023": 3000, "2026": 3000}
    assert (
        rds.tabulate_prevalence(survey, "hiv", site="year", population=sizes)["site"].notna().all()
    )


def test_two_columns_are_not_taken_for_one_site(frame):
    with pytest.raises(rds.InputError, match='could be in "district" or "year"'):
        rds.read_survey(frame, site="district,year")


def test_the_first_page_counts_interviews_and_dates_each_round(frame, report):
    frame = frame.replace({"year": {"2026": "second", "2023": "first"}})
    frame.loc[frame.index[-1], "interview_date"] = "2026-06-09"  # one site ends later
    page = plain(first_page(report(read(frame), prevalence=tabulated(frame, method="vh"))))
    assert "This survey has 1,500 interviews, at 3 sites, in 2 rounds." in page
    assert (
        "took place from 6 March 2023 to 24 April 2023 (first) and from 13 April 2026 to "
        "9 June 2026 (second)." in page
    )
    assert "0 points since first (−12 to +11)" in page and "+0" not in page

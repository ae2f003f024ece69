"""Surveys on which release b45b53f gave a group away, hid too much, or gave a wrong number."""

import json
from pathlib import Path

import pandas as pd
import pytest
from report_text import caveats, main_results, notes, plain, rows

FILES = Path(__file__).with_name("unsafe")
CASCADE = "--cascade", "hiv,aware,on_art,suppressed", "--population", 7624


@pytest.fixture
def run(cli, no_pictures, tmp_path):
    """What ``rds-core prevalence`` prints, its report and its table."""

    def prevalence(name, *options):
        files = "--report", tmp_path / "report.html", "--out", tmp_path / "table.csv"
        done = cli("prevalence", FILES / f"{name}.csv", "--method", "vh", *options, *files)
        assert done.returncode == 0, done.stderr
        html = (tmp_path / "report.html").read_text(encoding="utf-8")
        return done.stdout, html, pd.read_csv(tmp_path / "table.csv")

    return prevalence


def test_a_small_group_at_one_site_is_not_in_the_pooled_row(run):
    sizes = (f"--population={each}" for each in ("Alder=7624", "Birch=7115", "Cedar=2000"))
    printed, html, _ = run(
        "small_group_at_one_site", "--site", "city", "--outcome", "hiv", "--by", "sex", *sizes
    )
    found = rows(html, "hiv: yes")
    assert {name for name, cells in found.items() if cells == ["Not shown."]} == {
        "Alder · sex: the rest †",
    }
    pooled = [name for name in found if name.startswith("All sites") and "transgender" in name]
    assert [name.rstrip(" *") for name in pooled] == ["All sites except Alder · sex: transgender"]
    assert found["Birch · sex: transgender *"][:4] == ["10", "under 5", "5", "60%"]
    assert found["Alder · sex: male"][:4] == ["390", "under 5", "70", "17%"]
    assert "All sites · sex: transgender, compared" not in html
    assert 'Site "Alder": Only 3 respondents gave the answer "transgender"' in printed


def test_of_two_groupings_that_differ_by_three_only_one_is_shown(run):
    by = "--by", "sex_at_birth", "--by", "gender"
    printed, html, _ = run("two_groupings", "--outcome", "hiv", *by, "--population", 7624)
    found = rows(html, "hiv: yes")
    assert found["sex_at_birth: female"][:4] == ["105", "under 5", "35", "32%"]
    for gender, sex in (("woman", "female"), ("man", "male")):
        assert found[f"gender: {gender} †"] == [
            f"Nearly the same respondents as “sex_at_birth: {sex}”: see that result."
        ]
    assert "108" in printed and "108" not in html


@pytest.mark.parametrize(
    ("asked", "shares"),
    [
        (["--outcome", "hiv"], [("29%", "14%")]),
        (
            ["--cascade", "hiv=yes,on_art=yes,suppressed=yes"],
            [("29%", "14%"), ("69%", "84%"), ("83%", "91%")],
        ),
    ],
)
def test_one_rare_answer_hides_nothing_else(run, asked, shares):
    printed, html, _ = run("one_rare_answer", "--site", "town", *asked)
    found = main_results(html)
    assert next(iter(found)) == "hiv: yes"
    assert [(x["North"][0], x["South"][0]) for x in found.values()] == shares
    assert "Not shown" not in html and "indeterminate" not in html and "HIDDEN" not in html
    assert 'Site "North": Only 1 respondent gave the answer "indeterminate" in "hiv"' in printed


@pytest.mark.parametrize(
    ("name", "outcome", "share", "guessed"),
    [("asked_if_either", "condom", "64%", 4911), ("asked_of_some", "shared", "53%", 4076)],
)
def test_no_number_of_people_is_given_until_it_is_known_who_was_asked(
    run, name, outcome, share, guessed
):
    asked = "--outcome", outcome, "--population", 7624
    printed, html, table = run(name, *asked)
    ((title, cells),) = rows(html, "Main results").items()
    assert (title, cells[0], len(cells)) == (f"{outcome}: yes among those who answered", share, 2)
    assert ">People<" not in html and "No number of people is given" in caveats(html)[0]
    assert round(table["affected"][1]) == guessed and f"{guessed:,}" in printed
    assert "Say who was asked with --among" in printed and "--among" in table["note"][1]

    printed, html, table = run(name, *asked, "--among", "everybody")
    assert rows(html, "Main results")[f"{outcome}: yes"][2].startswith(f"{round(guessed, -2):,} (")
    assert "--among" not in printed + table["note"][1]


def test_those_asked_if_either_are_counted_once_a_column_says_so(cli, tmp_path):
    frame = pd.read_csv(FILES / "asked_if_either.csv", dtype=str)
    either = (frame[["sold_sex", "casual"]] == "yes").any(axis=1).map({True: "yes", False: "no"})
    frame.assign(either=either).to_csv(file := tmp_path / "survey.csv", index=False)
    asked = "--outcome", "condom", "--among", "either=yes", "--population", 7624, "--json"
    found = json.loads(cli("prevalence", file, "--method", "vh", *asked).stdout)
    assert round(found["estimates"][1]["affected"]) == 4150


def test_those_who_are_treated_but_unaware_are_named(run):
    printed, html, table = run("treated_but_unaware", *CASCADE)
    assert round(table["affected"][2]) == 1035
    assert "The answers of 15 respondents break the order of the cascade" in printed
    assert (
        "would be 1,288 people, and not 1,035." in printed and "give --count-later-yes." in printed
    )
    assert "“on_art: yes” would be 1,300 people, and not 1,000." in html
    assert caveats(html)[0].startswith("Some answers contradict each other: 15 respondents")
    assert "such as “on_art: yes”, but not “aware: yes”" in notes(html)["The answers"][0]

    printed, html, table = run("treated_but_unaware", *CASCADE, "--count-later-yes")
    assert round(table["affected"][2]) == 1288 and "break the order" not in printed + html
    assert "That changed the answers of 15 respondents." in plain(html)


@pytest.mark.parametrize("as_json", [[], ["--json"]])
@pytest.mark.parametrize(
    "command",
    [
        ["prevalence", "--outcome", "hiv"],
        ["prevalence", "--outcome", "hiv", "--by", "gender"],
        ["size", "--outcome", "hiv", "--count", 900],
    ],
)
def test_the_terminal_and_the_json_say_that_they_are_not_for_publishing(cli, command, as_json):
    printed = cli(command[0], FILES / "two_groupings.csv", *command[1:], *as_json).stdout
    assert printed.count("not for publishing") == 1

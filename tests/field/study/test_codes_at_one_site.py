"""A change of the coding key in one of a file's surveys stops that survey's size, and no other."""

from dataclasses import replace

import pandas as pd
import pytest
from report_text import caveats

import rds_core as rds
from rds_field.support import settings

SOUND = pd.read_csv(settings.shipped("data") / "examples" / "survey.csv", dtype=str)


def with_another_key(rows):
    table = SOUND.copy()
    for column in table.filter(regex="code|contact"):
        table.loc[rows, column] = table.loc[rows, column].str.replace("h", "g")
    return table


def changed_at(row):
    return with_another_key(SOUND.index >= row)


CHANGED = changed_at(250)
EVERY_SECOND = with_another_key(SOUND.index % 2 == 1)
MOSTLY = with_another_key((SOUND.index % 2 == 1) & (SOUND.index % 10 != 1))  # 4 in 5 of those


def read(*parts, **roles):
    return rds.read_survey(pd.concat(parts), hash_size=32_000, **roles)


def estimates(survey, **split):
    sizes = rds.analyse_size(survey, "n3_psi", bootstrap=0, **split)
    return {name: size.estimate for name, size in sizes.items()}


@pytest.fixture(scope="module")
def alone():
    return rds.estimate_size(read(SOUND), "n3_psi", bootstrap=0).estimate


@pytest.mark.parametrize(
    ("role", "sound", "faulty"), [("site", "North", ["South", "West"]), ("round", "2023", ["2026"])]
)
def test_the_report_blames_only_the_faulty(tmp_path, no_pictures, alone, role, sound, faulty):
    parts = [CHANGED.assign(part=[name] + [name.lower()] * 499) for name in faulty]
    survey = read(SOUND.assign(part=sound), *parts, **{role: "part"})
    assert estimates(survey, **{role: "part"}) == {sound: alone} | dict.fromkeys(faulty)
    sizes = rds.analyse_size(survey, bootstrap=200, **{role: "part"})
    rds.write_report(tmp_path / "report.html", survey, size=sizes)
    said = caveats((tmp_path / "report.html").read_text(encoding="utf-8"))
    (caveat,) = (each for each in said if "making anonymous codes changed" in each)
    assert sound not in caveat and "every" not in caveat
    assert all(caveat.count(name) == 1 for name in faulty)


@pytest.mark.parametrize(("first", "second"), [("01", "02"), ("1.1", "1.10")])
def test_one_round_of_one_site_is_told_from_the_others(alone, first, second):
    places = [(first, "2023"), (first, "2026"), (second, "2023")]
    sound = [SOUND.assign(town=town, year=year) for town, year in places]
    survey = read(*sound, CHANGED.assign(town=second, year="2026"), site="town", round="year")
    assert list(estimates(survey, site="Town", round="year").values()) == [alone] * 3 + [None]


def test_the_fault_stays_with_its_respondents_under_another_column(alone):
    parts = SOUND.assign(town="1", region="2"), CHANGED.assign(town="2", region="1")
    survey = read(*parts, site="town")
    assert estimates(survey, site="region") == {"1": None, "2": alone}
    one_region = replace(survey, data=survey.data.assign(region="All"))
    assert estimates(one_region, site="region") == {"All": None}
    renamed = replace(survey, data=survey.data.assign(town=survey.data["town"] + 10))
    assert estimates(renamed, site="town") == {"11": None, "12": None}


def apart(table, mark, **columns):
    """With ids and codes of its own, so that the file can be read without naming its sites."""
    own = {name: mark + table[name] for name in table.filter(regex="^id$|recruiter|code|contact")}
    return table.assign(**own, **columns)


@pytest.mark.parametrize("role", ["site", "round"])
def test_it_is_found_if_the_column_is_named_only_after_reading(role):
    parts = [apart(SOUND, x, region=region, year=f"202{x}") for x, region in ("1a", "2b", "3b")]
    survey = read(*parts, apart(CHANGED, "4", region="a", year="2024"))
    assert estimates(survey, **{role: "year"})["2024"] is None
    (note,) = (x for x in survey.warnings if x.kind == "codes_changed_in_a_part")
    assert note.figures["rows"] == tuple(range(1501, 2001))


def test_districts_within_a_round_do_not_hide_it(alone):
    """No district has enough of the first twenty interviews to show the change by itself."""
    trees = dict(zip(read(SOUND).ids, read(SOUND).tree, strict=True))
    district = [f"District {chr(65 + trees[each])}" for each in SOUND["id"]]
    parts = SOUND.assign(year="2023"), changed_at(20).assign(year="2026")
    survey = read(*(part.assign(district=district) for part in parts), round="year")
    assert estimates(survey, round="year") == {"2023": alone, "2026": None}
    assert [x.round for x in survey.warnings if x.kind == "codes_changed"] == ["2026"]


def on_codes(survey):
    return [x for x in survey.warnings if x.kind.startswith("codes_")]


@pytest.mark.parametrize("role", ["site", "round"])
def test_surveys_that_follow_each_other_keep_their_own_faults(alone, role):
    tables = {"2021": SOUND, "2022": CHANGED, "2023": SOUND, "2024": changed_at(100)}
    parts = [
        apart(table, name, part=name, order=range(500 * k, 500 * k + 500))
        for k, (name, table) in enumerate(tables.items())
    ]
    survey = read(*parts, **{role: "part"})
    assert list(estimates(survey, **{role: "part"}).values()) == [alone, None, alone, None]
    found = {getattr(x, role): (x.figures["before"], x.figures["after"]) for x in on_codes(survey)}
    # The time of a change is estimated, so it can miss by an interview.
    assert found == {"2022": pytest.approx((250, 250), abs=1), "2024": (100, 400)}


def test_an_interviewer_with_another_key_spoils_only_their_own_site(alone):
    north = apart(SOUND, "n", town="North", interviewer=["A", "B"] * 250)
    south = apart(EVERY_SECOND, "s", town="South", interviewer=["C", "D"] * 250)
    survey = read(north, south, site="town")
    assert estimates(survey, site="town") == {"North": alone, "South": None}
    (note,) = on_codes(survey)
    assert note.figures["rows"] in (tuple(range(501, 1001, 2)), tuple(range(502, 1001, 2)))


def test_a_change_at_every_site_is_one_note():
    parts = (apart(CHANGED, town, town=town) for town in ("North", "South"))
    survey = read(*parts, site="town")
    assert estimates(survey, site="town") == {"North": None, "South": None}
    (note,) = on_codes(survey)
    assert (note.site, note.figures["before"], note.figures["after"]) == (None, 500, 500)


def test_a_site_too_small_to_test_shares_the_fault_of_its_time(alone):
    """Its 30 interviews lie on both sides of the change. Those of the later site do not."""
    small = changed_at(15).head(30)
    parts = [
        apart(CHANGED, "a", town="Large"),
        apart(small, "b", town="Small", order=range(236, 266)),
        apart(changed_at(0), "c", town="Later", order=range(1000, 1500)),
    ]
    survey = read(*parts, site="town")
    assert estimates(survey, site="town") == {"Large": None, "Small": None, "Later": alone}
    assert {x.site for x in on_codes(survey) if x.kind == "codes_changed"} == {"Large", "Small"}


@pytest.mark.parametrize("column", ["interviewer", "form_version"])
def test_every_column_is_tested_within_sites_that_are_not_stated(column):
    tables = {"North": SOUND, "South": EVERY_SECOND, "East": SOUND, "West": EVERY_SECOND}
    parts = [apart(x, town, town=town, **{column: ["a", "b"] * 250}) for town, x in tables.items()]
    survey = read(*parts)
    assert estimates(survey, site="town")["South"] is None
    (note,) = (x for x in on_codes(survey) if x.kind == "codes_changed_in_a_part")
    assert note.figures["rows"] == (*range(501, 1001), *range(1501, 2001))


def test_a_small_part_that_only_two_columns_mark_together_is_found():
    faulty = apart(changed_at(150).head(300), "d", town="South", year="2026")
    places = {"a": ("North", "2023"), "b": ("North", "2026"), "c": ("South", "2023")}
    sound = [apart(SOUND, mark, town=town, year=year) for mark, (town, year) in places.items()]
    (note,) = on_codes(read(*sound, faulty))
    assert note.figures["rows"] == tuple(range(1501, 1801))


def test_a_second_fault_of_a_large_site_does_not_hide_the_one_that_it_shares():
    both_faults = CHANGED.copy()
    for column in both_faults.filter(regex="code|contact"):
        both_faults.loc[1::2, column] = "x" + both_faults.loc[1::2, column]
    large = apart(both_faults, "a", town="Large", interviewer=["A", "B"] * 250)
    small = apart(changed_at(15).head(30), "b", town="Small", interviewer="C")
    survey = read(large, small.assign(order=range(236, 266)), site="town")
    assert not on_codes(read(small))
    assert [(x.kind, x.site) for x in on_codes(survey)] == [("codes_changed", None)]


def test_the_other_sites_are_tested_together_again():
    """Of two changes, the test along the interviews gives only the clearer one."""
    parts = [
        apart(CHANGED, "a", town="First"),
        apart(CHANGED, "b", town="Second"),
        apart(CHANGED, "c", town="Later", order=range(1001, 1501)),
        apart(changed_at(15).head(30), "d", town="Small", order=range(1236, 1266)),
    ]
    survey = read(*parts, site="town")
    assert sorted(x.site for x in on_codes(survey)) == ["First", "Later", "Second", "Small"]


def test_the_check_counts_the_warning_at_its_site():
    table = pd.concat([SOUND.assign(town="North"), CHANGED.assign(town="South")])
    sites = rds.check_survey(table, hash_size=32_000, site="town").sites
    kinds = {name: [x.kind for x in check.warnings] for name, check in sites.items()}
    assert kinds == {"North": [], "South": ["codes_changed"]}


def test_a_sound_site_does_not_hide_codes_that_seldom_cross(tmp_path, no_pictures):
    """Four in five of the second interviewer's respondents at South have another key."""
    parts = apart(SOUND, "n", town="North"), apart(MOSTLY, "s", town="South")
    survey = read(*(x.assign(interviewer=["A", "B"] * 250) for x in parts), site="town")
    assert [(x.kind, x.site) for x in on_codes(survey)] == [("codes_seldom_cross", "South")]
    sizes = rds.analyse_size(survey, bootstrap=200, site="town")
    rds.write_report(tmp_path / "report.html", survey, size=sizes)
    said = caveats((tmp_path / "report.html").read_text(encoding="utf-8"))
    (caveat,) = (each for each in said if "interviewer" in each)
    assert "South" in caveat and "North" not in caveat


def test_each_site_with_its_own_interviewers_gets_its_own_note():
    towns = ["South", "West"]
    parts = [apart(MOSTLY, x, town=x, interviewer=[f"{x} A", f"{x} B"] * 250) for x in towns]
    assert [x.site for x in on_codes(read(*parts, site="town"))] == towns


def test_a_small_site_is_warned_of_the_interviewer_whom_it_shares():
    mostly = MOSTLY.assign(interviewer=["A", "B"] * 250)
    small = apart(mostly.head(30), "s", town="Small")
    survey = read(apart(mostly, "l", town="Large"), small, site="town")
    assert not on_codes(read(small))
    found = [(x.kind, x.site) for x in on_codes(survey)]
    assert found == [("codes_seldom_cross", "Large"), ("codes_seldom_cross", "Small")]

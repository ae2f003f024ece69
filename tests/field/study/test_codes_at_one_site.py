"""A change of the coding key in one of a file's surveys stops that survey's size, and no other."""

from dataclasses import replace

import pandas as pd
import pytest
from report_text import caveats

import rds_core as rds
from rds_field import settings

SOUND = pd.read_csv(settings.shipped("data") / "examples" / "survey.csv", dtype=str)


def changed_at(row):
    table = SOUND.copy()
    for column in table.filter(regex="code|contact"):
        table.loc[row:, column] = table.loc[row:, column].str.replace("h", "g")
    return table


CHANGED = changed_at(250)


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

"""A change of the coding key in one of a file's surveys stops that survey's size, and no other."""

from dataclasses import replace

import pandas as pd
import pytest
from report_text import caveats

import rds_core as rds
from rds_field import settings

SOUND = pd.read_csv(settings.shipped("data") / "examples" / "survey.csv", dtype=str)
CHANGED = SOUND.copy()
for column in SOUND.filter(regex="code|contact"):
    CHANGED.loc[250:, column] = SOUND.loc[250:, column].str.replace("h", "g")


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
    assert list(estimates(survey, site="town", round="year").values()) == [alone] * 3 + [None]


def test_the_fault_stays_with_its_respondents_under_another_column(alone):
    parts = SOUND.assign(town="1", region="2"), CHANGED.assign(town="2", region="1")
    survey = read(*parts, site="town")
    assert estimates(survey, site="region") == {"1": None, "2": alone}
    renamed = replace(survey, data=survey.data.assign(town=survey.data["town"] + 10))
    assert estimates(renamed, site="town") == {"11": None, "12": None}


def test_it_is_found_if_the_site_is_named_only_after_reading():
    south = CHANGED.assign(town="South", id="S" + SOUND["id"], recruiter="S" + SOUND["recruiter"])
    for column in south.filter(regex="code|contact"):
        south[column] = "s" + south[column]
    assert estimates(read(SOUND.assign(town="North"), south), site="town")["South"] is None

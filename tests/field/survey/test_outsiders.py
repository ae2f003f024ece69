"""The share of outsiders, from a column that counts them."""

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_field.study.sites import part_of
from rds_field.support import settings

EXPORT = settings.shipped("data") / "examples" / "tablet_export.csv"
OPTIONS = {"outsiders_column": "out", "contacts_include": "both", "hash_size": 10**6}


def chain(outsiders, start=0):
    """Each recruits the next, and lists their recruiter and five others. The last row is first."""
    rows = [
        {
            "id": f"R{k}",
            "recruiter": f"R{k - 1}" if k > start else "",
            "order": k,
            "degree": 9,
            "code": f"c{k:03}9",
            "contacts": ";".join(
                [f"c{k:03}{j}" for j in range(5)] + [f"c{k - 1:03}9" for _ in range(k > start)]
            ),
            "out": count,
        }
        for k, count in enumerate(outsiders, start)
    ]
    return pd.DataFrame(rows[::-1])


def test_the_share_is_of_the_contacts_without_recruiters_and_recruits():
    survey = rds.read_survey(chain([0, 1, 2] * 10), **OPTIONS)
    assert survey.outsiders == 30 / 150
    assert any(
        "20.0% of the contacts are outsiders" in x and "30 of 150" in x for x in survey.warnings
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_list_without_an_answer_is_not_counted(seed):
    table = chain([None] * 10 + [1] * 20)
    table.loc[table["order"] == 3, "contacts"] = "c0030"  # lists differ, so their order matters
    table = table.sample(frac=1, random_state=seed)
    assert rds.read_survey(table, **OPTIONS).outsiders == 20 / 100


def test_a_recruiter_is_never_an_outsider():
    assert rds.read_survey(chain([0] * 29 + [6]), **OPTIONS).outsiders == 5 / 150


def test_under_100_contacts_measure_nothing():
    survey = rds.read_survey(chain([1] * 19), **OPTIONS)
    assert survey.outsiders is None
    assert any("outsiders was not measured" in x and "has 95" in x for x in survey.notes)


def test_the_column_is_never_chosen_by_its_heading():
    assert rds.read_survey(chain([1] * 30).rename(columns={"out": "outsiders"})).outsiders is None


@pytest.mark.parametrize("count", ["6", "-1", "1.5", "yes"])
def test_what_is_no_count_of_the_list_stops_the_estimate(count):
    with pytest.raises(rds.InputError, match=f'row 30: .* is "{count}".* listed, which is 5'):
        rds.read_survey(chain([count] + ["0"] * 29), **OPTIONS)


def test_each_site_has_its_own_share():
    sites = {"North": chain([0] * 30), "South": chain([2] * 30, 100), "West": chain([1] * 5, 200)}
    table = pd.concat([rows.assign(town=name) for name, rows in sites.items()])
    survey = rds.read_survey(table, site="town", **OPTIONS)
    shares = [part_of(survey, np.array(survey.data["town"] == name)).outsiders for name in sites]
    assert shares == [0, 0.4, None]


@pytest.fixture(scope="module")
def export():
    return pd.read_csv(EXPORT, dtype=str).query("took_part == 'yes'")


def test_the_size_is_corrected_as_for_a_stated_share(export):
    measured = rds.read_survey(export, hash_size=12_450, outsiders_column="outsiders")
    plain = rds.read_survey(export, hash_size=12_450)

    def size(survey, **stated):
        return rds.estimate_size(survey, "calibrated", rng=1, **stated).estimate

    assert size(measured) == size(plain, outsiders=186 / 2035) != size(plain)
    assert size(measured, outsiders=0.2) == size(plain, outsiders=0.2)


def test_no_size_is_recommended_if_the_column_counts_the_others(export):
    listed = export["contacts"].str.count(";") + 1
    members = export.assign(outsiders=listed - export["outsiders"].astype(int))
    survey = rds.read_survey(members, hash_size=12_450, outsiders_column="outsiders")
    size = rds.estimate_size(survey, rng=1).recommended
    assert size.estimate is None and "as many outsiders" in size.failure
    assert (size.lower or 0) < 3000

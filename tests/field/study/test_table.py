"""``tabulate_prevalence`` and the command: outcomes, subgroups, cascades, sites and degrees."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rds_core as rds
from rds_field.reading.options import Options
from rds_field.study.run import run_study
from rds_field.study.sites import part_of
from rds_field.study.text import difference_rows
from rds_field.study_file.record import PrevalenceOptions, Study, asked_alike
from rds_field.support.settings import shipped

AWKWARD = Path(__file__).parents[1] / "survey" / "awkward"
FILE = shipped("data") / "examples" / "study.csv"
SIZES = {"North": 3000, "South": 9000}


@pytest.fixture(scope="module")
def study():
    return rds.read_survey(FILE, site="town")


@pytest.fixture(scope="module")
def north(study):
    return part_of(study, (study.data["town"] == "North").to_numpy())


@pytest.fixture
def records(cli):
    """The JSON for a file, and its records of vh at the level "1" or "yes"."""

    def run(file, *arguments):
        found = json.loads(cli("prevalence", AWKWARD / file, *arguments, "--json").stdout)
        wanted = (("vh", "1"), ("vh", "yes"))
        return found, [x for x in found["estimates"] if (x["method"], x["level"]) in wanted]

    return run


def analysed(survey, outcomes, by=None, among=None, site=None, **options):
    asked = asked_alike(outcomes, None, by, among)
    study = Study(
        reading=Options(site=site), outcomes=asked, prevalence=PrevalenceOptions(**options)
    )
    return run_study(study, survey).prevalence


def with_columns(survey, **columns):
    return replace(survey, data=survey.data.assign(**columns))


def share(survey, column, value, rows=True):
    """By Volz and Heckathorn's formula, among the ``rows`` that have an answer."""
    used = (survey.data[column].notna() & rows).to_numpy() & (survey.degree > 0)
    return np.average(survey.data[column][used] == value, weights=1 / survey.degree[used])


def yes(table):
    return table[table["level"] == "yes"]


def test_two_outcomes(records):
    found, rows = records("two_outcomes.csv", "--outcome", "hiv", "--outcome", "hcv")
    assert {x["outcome"]: round(x["estimate"], 4) for x in rows} == {"hiv": 0.2633, "hcv": 0.4959}
    assert found["outcome"] is None


@pytest.mark.parametrize(
    ("file", "south"), [("two_sites_pooled.csv", 0), ("two_sites_same_coupons.csv", 0.7149)]
)
def test_two_sites_are_pooled_only_by_their_populations(records, file, south):
    arguments = file, "--outcome", "hiv", "--site", "site"
    found, rows = records(*arguments)
    assert {x["site"]: round(x["estimate"], 4) for x in rows} == {"North": 0.2851, "South": south}
    assert any("not pooled" in note for note in found["notes"])
    found, rows = records(*arguments, "--population", "North=1,000", "--population", "south=3000")
    assert (rows[2]["site"], found["population"]) == (None, 4000)
    assert rows[2]["estimate"] == pytest.approx((0.2851 + 3 * south) / 4, abs=1e-4)


def test_a_question_asked_only_of_some(records):
    arguments = "outcome_only_asked_of_positives.csv", "--outcome", "on_art", "--population", 1000
    found, _ = records(*arguments)
    assert any("answered only where hiv=1" in warning for warning in found["warnings"])
    found, (row,) = records(*arguments, "--among", "hiv=1")
    assert (round(row["estimate"], 4), round(row["affected"])) == (0.4169, 110)
    assert (row["n"], row["missing"], found["missing_outcome"]) == (10, 0, 0)
    assert not any("only where" in each or "missing" in each for each in found["warnings"])


@pytest.mark.parametrize("among", [["hiv=yes", "on_art=yes"], {"on_art": "YES", "hiv": "yes"}])
def test_a_cascade_multiplies_the_shares_of_its_steps(north, among):
    data = north.data
    assert (data["on_art"].isna() & (data["hiv"] == "yes")).any()
    table = rds.tabulate_prevalence(north, "suppressed", among=among, method="vh", population=3000)
    steps = [share(north, column, "yes") for column in ("hiv", "on_art", "suppressed")]
    (row,) = yes(table).itertuples()
    assert (row.estimate, row.affected) == pytest.approx((steps[2], 3000 * np.prod(steps)))
    assert row.affected_upper / row.affected_lower > row.upper / row.lower


def test_subgroups_and_their_difference(north):
    table = rds.tabulate_prevalence(north, "hiv", "sex", method="vh", population=3000)
    rows = yes(table).set_index("group")
    for sex in ("female", "male"):
        member = north.data["sex"] == sex
        expected, answered = share(north, "hiv", "yes", member), member & north.data["hiv"].notna()
        assert rows.loc[sex, "estimate"] == pytest.approx(expected)
        assert rows.loc[sex, "affected"] == pytest.approx(
            3000 * share(north, "sex", sex) * expected
        )
        assert rows.loc[sex, "n"] == (answered & (north.degree > 0)).sum()
        assert rows.loc[sex, "n"] + rows.loc[sex, "missing"] == member.sum()
    found = table.attrs["differences"][1]
    assert (found["level"], found["group"], found["reference"]) == ("yes", "male", "female")
    assert found["difference"] == pytest.approx(rows["estimate"].diff()["male"])
    assert found["lower"] < found["difference"] < found["upper"]


def test_the_trees_stay_whole_in_a_subgroup():
    # Two chains that differ. No respondent of the group recruited another.
    data = pd.DataFrame({"y": [0, 1] * 40, "group": ["a", "a", "b", "b"] * 20})
    survey = rds.Survey(recruiter=np.r_[-1, -1, 0:78], degree=np.full(80, 5.0), data=data)
    table = rds.tabulate_prevalence(survey, "y", "group")
    assert table["se"].tolist() == pytest.approx([0.5] * 6)


@pytest.mark.parametrize("method", ["mean", "sh", "vh", "ss"])
def test_a_group_of_everybody_is_the_plain_estimate(north, method):
    survey = with_columns(north, all="x")
    table = rds.tabulate_prevalence(survey, "hiv", "all", method=method, population=600)
    numbers = yes(table).loc[:, "n":"affected"].to_numpy()
    assert numbers[1] == pytest.approx(numbers[0])


def test_a_site_gives_what_its_own_file_would(study):
    table = rds.tabulate_prevalence(study, ["hiv", "age"], "sex", site="town", population=SIZES)
    frame = pd.read_csv(FILE, dtype=str).query("town == 'South'")
    alone = rds.tabulate_prevalence(rds.read_survey(frame), ["hiv", "age"], "sex", population=9000)
    south = table[table["site"] == "South"].reset_index(drop=True)
    pd.testing.assert_frame_equal(south.drop(columns="site"), alone.drop(columns="site"))


def test_a_site_keeps_its_own_codes_and_contacts():
    survey = rds.recruit(rds.two_group_network(500, rng=1), 60, seeds=4, rng=1)
    part = part_of(survey, survey.tree % 2 == 1)
    rows = np.flatnonzero(survey.tree % 2)

    def respondents(each, rows):
        contacts = np.split(each.contact_codes, each.contact_offsets[1:-1])
        recruiters = np.where(each.recruiter < 0, -1, each.code[each.recruiter])
        return [(each.code[i], recruiters[i], contacts[i].tolist()) for i in rows]

    assert respondents(part, range(part.sample_size)) == respondents(survey, rows)


def test_pooled_groups_count_by_their_own_sizes(study):
    options = {"site": "town", "method": "vh"}
    table = yes(rds.tabulate_prevalence(study, "hiv", "sex", population=SIZES, **options))
    *sites, pooled = table[table["group"] == "female"].itertuples()
    women = np.array([row.affected / row.estimate for row in sites])
    assert pooled.affected == pytest.approx(sum(row.affected for row in sites))
    assert pooled.estimate == pytest.approx(pooled.affected / women.sum())

    *sites, exact = yes(table[table["group"].isna()]).itertuples()
    assert exact.se == pytest.approx(np.hypot(sites[0].se / 4, 3 * sites[1].se / 4))
    unbounded = rds.SizeEstimate(
        method="n3", estimate=3000.0, lower=400.0, draws=np.array([400, 3000, np.inf])
    )
    sizes = SIZES | {"North": unbounded}
    *_, uncertain = yes(
        rds.tabulate_prevalence(study, "hiv", population=sizes, **options)
    ).itertuples()
    assert uncertain.estimate == pytest.approx(exact.estimate)
    assert uncertain.upper - uncertain.lower > 1.1 * (exact.upper - exact.lower)
    assert np.isnan(uncertain.affected_upper)


@pytest.mark.parametrize("blank", ["hiv", "on_art", "sex"])
def test_a_site_that_did_not_ask_is_not_pooled(study, blank):
    survey = with_columns(study, **{blank: study.data[blank].where(study.data["town"] == "North")})
    table = rds.tabulate_prevalence(survey, "on_art", "sex", "hiv=yes", "town", population=SIZES)
    women = table[table["group"] == "female"]
    assert women[women["site"] == "North"]["estimate"].notna().all()
    (failure,) = women[women["site"].isna()]["failure"]
    assert failure == 'there is no estimate for the site "South"'


def test_small_groups_are_masked_or_flagged(north):
    answered = north.data["hiv"].notna() & (north.degree > 0)
    size = pd.cut(answered.cumsum(), [0, 4, 9, 33, 58, 59, 999], labels=list("abcdfe")).astype(str)
    table = rds.tabulate_prevalence(with_columns(north, size=size), "hiv", "size", population=3000)
    rows = yes(table).set_index("group")
    assert rows.loc[["a", "f"], "n":"affected_upper"].isna().all(axis=None)
    assert rows.loc[list("bcd"), "n"].tolist() == [5, 24, 25]
    flagged = "fewer than 25 respondents"
    assert rows.loc[list("abcd"), "flag"].tolist() == [
        "masked: fewer than 5 respondents",
        flagged,
        flagged,
        None,
    ]
    assert {each["reference"] for each in table.attrs["differences"]} == set("bcd")


@pytest.mark.parametrize(
    ("options", "degrees", "words"),
    [
        ({"cap_degree": 6}, [1, 6, np.nan, 4, 2, 6], "capped at 6 for 2 respondents"),
        ({"raise_degrees": True}, [3, 50, np.nan, 4, 2, 8], "for 1 respondent."),
        ({"fill_degrees": True}, [1, 50, 4, 4, 2, 8], "the median, 4, for 1 respondent"),
    ],
)
def test_degrees_are_treated_as_asked_and_it_is_stated(options, degrees, words):
    survey = rds.Survey(
        recruiter=np.array([-1, 0, 0, 0, 1, 1]),
        degree=np.array([1, 50, np.nan, 4, 2, 8]),
        data=pd.DataFrame({"y": ["yes", "no", "yes", "no", "no", "yes"]}),
    )
    table = rds.tabulate_prevalence(survey, "y", **options)
    before, after = share(survey, "y", "yes"), share(replace(survey, degree=degrees), "y", "yes")
    (row,) = yes(table).itertuples()
    assert (row.untreated_estimate, row.estimate) == pytest.approx((before, after))
    assert words in table.attrs["notes"][0]
    assert f'("yes") from {before:.1%} to {after:.1%}' in table.attrs["notes"][1]
    assert "degrees" not in rds.tabulate_prevalence(survey, "y")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_file_written_is_the_table(cli, study, tmp_path, suffix):
    out, weights = tmp_path / f"table.{suffix}", tmp_path / "weights.csv"
    done = cli(
        "prevalence", FILE, "--site", "town", "--outcome", "hiv", "--outcome", "age",
        "--by", "sex", "--out", out, "--weights", weights,
    )  # fmt: skip
    assert "sex: male minus female" in done.stdout
    written = pd.read_csv(out) if suffix == "csv" else pd.read_excel(out, engine="openpyxl")
    table = rds.tabulate_prevalence(study, ["hiv", "age"], "sex", site="town")
    assert list(written) == [*table, "note"]
    assert set(written["note"]) == {"Exact numbers: not for publishing."}
    assert written["upper"].tolist() == pytest.approx(table["upper"].tolist())
    totals = pd.read_csv(weights).groupby("site")[["hiv_vh_weight", "age_vh_weight"]].sum()
    assert totals.to_numpy() == pytest.approx(1)


def test_the_other_rows_are_still_given(cli, north):
    done = cli(
        "prevalence", AWKWARD / "two_outcomes.csv", "--outcome", "hiv", "--outcome", "tb",
        "--by", "sex",
    )  # fmt: skip
    assert done.returncode == 2
    assert "26.3%" in done.stdout
    assert 'Unknown outcome "tb"' in done.stderr and 'Unknown column "sex"' in done.stderr
    found = analysed(north, "on_art", "hiv", "everybody")
    assert 'where "hiv" is "no": nobody in this group has' in str(found)
    lone = with_columns(north, site=np.where(north.tree == 0, "lone", "rest"))
    table = rds.tabulate_prevalence(lone, "hiv", site="site")
    assert table["estimate"].notna().all()
    assert 'Site "lone": There is only one tree.' in " ".join(table.attrs["warnings"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"among": "hiv"}, "takes COLUMN=VALUE"),
        ({"among": "hiv=maybe"}, 'Unknown value of "hiv": "maybe"'),
        ({"among": "hvi=yes"}, 'Unknown column "hvi"'),
        ({"among": ["hiv=no", "on_art=yes"]}, "the group is empty"),
        ({"among": "hiv=yes", "method": "sh"}, "everybody was asked"),
        ({"site": "sex"}, "is empty for|not separate studies"),
        ({"site": "town", "population": 5000}, "Each site has its own population"),
        ({"site": "town", "population": {"East": 5000}}, 'Unknown site "East"'),
        ({"site": "town", "population": {"North": 50}}, 'Site "North": The population'),
        ({"population": SIZES}, "for each site needs"),
        ({"cap_degree": 0}, "must be at least 1"),
    ],
)
def test_bad_input_is_named(study, options, message):
    with pytest.raises(rds.InputError, match=message):
        rds.tabulate_prevalence(study, "hiv", **options)


ANSWER = st.sampled_from(["a", "a", "b", "b", "c", None])
RESPONDENT = st.tuples(
    st.integers(0, 30), st.sampled_from([1, 2, 8, 0, np.nan]), ANSWER, ANSWER, ANSWER
)
UNBOUNDED = rds.SizeEstimate(method="n3", estimate=60.0, draws=np.array([1, 60, np.inf]))


@settings(max_examples=40)
@given(
    st.lists(RESPONDENT, min_size=1, max_size=30),
    st.sampled_from([None, 30, UNBOUNDED]),
    st.sampled_from([None, "z=a"]),
    st.sampled_from([0, 500]),
)
def test_any_small_study_gets_sound_numbers_or_a_reason(rows, size, among, bootstrap):
    choice, degree, *answers = zip(*[(0, 3, "a", "a", "a"), *rows[1:]], strict=True)
    recruiter = np.array([i - 1 - k % (i + 1) for i, k in enumerate(choice)])
    data = pd.DataFrame(dict(zip("xyz", answers, strict=True))).assign(number=np.add(choice, 0.5))
    survey = rds.Survey(recruiter=recruiter, degree=np.array(degree, float), data=data)
    survey = with_columns(survey, site=survey.tree % 2)
    sizes = dict.fromkeys(survey.data["site"], size)
    found = analysed(
        survey, ["y", "number"], "x", among, "site", population=sizes, bootstrap=bootstrap
    )
    json.dumps(found.to_dict(), allow_nan=False)
    assert not re.search(r"\b(nan|inf|None)\b", f"{found} {difference_rows(found.table)}")
    for x in found.to_dict()["estimates"]:
        assert (x["estimate"] is None) == (x["failure"] is not None)
        if x["lower"] is not None:
            assert bootstrap and x["lower"] <= x["estimate"] <= x["upper"]
            assert x["level"] is None or (x["lower"] >= 0 and x["upper"] <= 1)
        if x["affected_lower"] is not None:
            assert 0 <= x["affected_lower"] <= x["affected"] + 1e-9
            assert x["affected_upper"] is None or x["affected"] <= x["affected_upper"] + 1e-9


def test_sites_are_never_mixed_without_a_warning():
    survey = rds.read_survey(shipped("data") / "examples" / "study.csv", site="town")

    def warned(warnings):
        return any("mixes them" in warning for warning in warnings)

    assert warned(rds.estimate_prevalence(survey, "hiv").warnings)
    assert warned(rds.tabulate_prevalence(survey, "hiv").attrs["warnings"])
    assert not warned(rds.tabulate_prevalence(survey, "hiv", site="town").attrs["warnings"])


def test_the_printed_table_is_the_one_that_was_asked_for(cli, north, tmp_path):
    both = "prevalence", FILE, "--site", "town", "--outcome", "hiv", "--by", "sex"
    printed = cli(*both, "--population", "North=3000", "--population", "South=9000").stdout
    differences = (
        printed.partition("Differences between groups")[2].split("\n\n")[0].splitlines()[3:]
    )
    assert [line.split()[0] for line in differences] == ["North", "South", "all"]
    assert "all sites  hiv      everybody" in printed
    assert analysed(north, "hiv").single.method == "vh"
    assert analysed(north, "on_art").single is None
    treated = analysed(north, "hiv", cap_degree=5)
    assert treated.single is None and treated.to_dict()["outcome"] == "hiv"

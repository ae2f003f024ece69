"""Questions that were asked only of some, and the care cascade, against sums done by hand."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rds_core as rds
from rds_field.plots import plot_cascade
from rds_field.study.run import run_study
from rds_field.study_file.record import Asked, PrevalenceOptions, Study
from rds_field.support.settings import shipped

FILE = shipped("data") / "examples" / "study.csv"
STEPS = "hiv,on_art,suppressed"
# Respondents, their degree, and their answers. A line weighs its respondents over their degree.
LINES = [
    (24, 2, "no", None, None),  # 12
    (12, 4, "yes", "no", None),  # 3
    (8, 8, "yes", "yes", "no"),  # 1
    (16, 4, "yes", "yes", "yes"),  # 4
    (8, 4, "yes", None, None),  # 2
    (6, 2, None, None, None),  # 3
]
# hiv: 10 of the 22 who answered. on_art: 5 of 8. suppressed: 4 of 5.
SHARES = [10 / 22, 5 / 8, 4 / 5]
PEOPLE = [1000, 625, 500]  # of 2,200


def survey_of(lines, columns=("hiv", "on_art", "suppressed")):
    frame = pd.DataFrame([line[1:] for line in lines for _ in range(line[0])])
    frame = frame.sample(frac=1, random_state=1).reset_index(drop=True)
    recruiter = np.maximum(np.arange(len(frame)) - 6, -1)
    data = frame.iloc[:, 1:].set_axis(list(columns), axis=1)
    return rds.Survey(recruiter=recruiter, degree=frame[0].to_numpy(float), data=data)


def with_columns(survey, **columns):
    return replace(survey, data=survey.data.assign(**columns))


def kinds(warnings):
    return {note.kind for note in warnings}


@pytest.fixture(scope="module")
def survey():
    return survey_of(LINES)


@pytest.mark.parametrize(
    "cascade",
    [
        STEPS,
        "hiv=yes, on_art=YES,suppressed=yes",
        ["hiv", "on_art,suppressed"],
        dict.fromkeys(STEPS.split(","), "yes"),
        "hiv,suppressed",  # the answers show that a step lies between
    ],
)
def test_the_cascade_is_the_sums_done_by_hand(survey, cascade):
    table = rds.tabulate_prevalence(survey, cascade=cascade, population=2200)
    columns = ["step", "outcome", "among", "level", "n", "respondents", "missing"]
    assert table[columns].values.tolist() == [
        [1, "hiv", None, "yes", 68, 44, 6],
        [2, "on_art", "hiv=yes", "yes", 36, 24, 8],
        [3, "suppressed", "hiv=yes and on_art=yes", "yes", 24, 16, 0],
    ]  # fmt: skip
    assert table["estimate"].tolist() == pytest.approx(SHARES)
    assert table["sample_share"].tolist() == pytest.approx([44 / 68, 24 / 36, 16 / 24])
    assert table["of_first"].tolist() == pytest.approx([np.nan, 5 / 8, 1 / 2], nan_ok=True)
    assert table["affected"].tolist() == pytest.approx(PEOPLE)
    assert (table["population"] == 2200).all()
    second, third = table.iloc[1], table.iloc[2]
    assert (second.of_first_lower, second.of_first_upper) == (second.lower, second.upper)
    assert third.of_first_lower < 1 / 2 < third.of_first_upper < third.upper


def test_the_command_gives_the_same_sums(survey, cli, tmp_path):
    recruiter = [f"r{k}" if k >= 0 else "" for k in survey.recruiter]
    frame = survey.data.assign(recruiter=recruiter, degree=survey.degree)
    frame.assign(id=[f"r{k}" for k in frame.index]).to_csv(tmp_path / "s.csv", index=False)
    command = "prevalence", tmp_path / "s.csv", "--cascade", STEPS, "--population", 2200
    records = [
        x for x in json.loads(cli(*command, "--json").stdout)["estimates"] if x["method"] == "vh"
    ]
    assert [(x["step"], x["affected"]) for x in records] == [
        *zip([1, 2, 3], map(pytest.approx, PEOPLE), strict=True)
    ]
    last = records[-1]
    assert (
        f"50.0% ({last['of_first_lower']:.1%} to {last['of_first_upper']:.1%})  500 ("
        in cli(*command).stdout
    )


def test_each_group_has_its_own_cascade():
    other = [(10, 2, "no", None, None), (10, 2, "yes", "no", None), (10, 1, "yes", "yes", "yes")]
    lines = [*((*line, "f") for line in LINES), *((*line, "m") for line in other)]
    survey = survey_of(lines, [*STEPS.split(","), "sex"])  # women weigh 25, and men 20
    table = rds.tabulate_prevalence(survey, by="sex", cascade=STEPS, population=4500, method="vh")
    women, men = (table[table["group"] == sex] for sex in "fm")
    assert women["affected"].tolist() == pytest.approx(2500 * np.cumprod(SHARES))
    assert men["affected"].tolist() == pytest.approx([1500, 1000, 1000])
    assert men["of_first"].tolist()[1:] == pytest.approx([2 / 3, 2 / 3])
    assert women["of_first"].tolist()[1:] == pytest.approx([5 / 8, 1 / 2])


def test_sites_are_pooled_by_their_people_at_each_step(survey):
    other = survey_of(
        [
            (20, 2, "no", None, None),
            (10, 2, "yes", "no", None),
            (8, 2, "yes", "yes", "yes"),
            (2, 2, "yes", "yes", "no"),
        ]
    )
    recruiter = np.r_[survey.recruiter, np.where(other.recruiter < 0, -1, other.recruiter + 74)]
    data = pd.concat([survey.data.assign(town="A"), other.data.assign(town="B")], ignore_index=True)
    both = rds.Survey(recruiter=recruiter, degree=np.r_[survey.degree, other.degree], data=data)
    sizes = {"A": 2200, "B": 6000}  # B has 3,000, 1,500 and 1,200
    table = rds.tabulate_prevalence(both, cascade=STEPS, site="town", population=sizes)
    pooled = table[table["site"].isna()]
    assert pooled["affected"].tolist() == pytest.approx([4000, 2125, 1700])
    assert pooled["estimate"].tolist() == pytest.approx([4000 / 8200, 2125 / 4000, 1700 / 2125])
    assert pooled["of_first"].tolist()[1:] == pytest.approx([2125 / 4000, 1700 / 4000])
    assert (pooled["population"] == 8200).all() and table.attrs["site"] == "town"


ANSWER = st.sampled_from(["yes", "yes", "no", None])


@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(1, 20), ANSWER, ANSWER, ANSWER), max_size=8),
    st.sampled_from(["vh", "ss", "mean"]),
)
def test_no_step_has_more_people_than_the_one_before(lines, method):
    survey = survey_of([(8, 3, "yes", "yes", "yes"), *lines])
    try:
        table = rds.tabulate_prevalence(survey, cascade=STEPS, population=300, method=method)
    except rds.InputError as error:
        assert "already a condition" in str(error)
        return
    for name in ("affected", "affected_lower", "affected_upper"):
        assert not (table[name].dropna().diff() > 0).any()
    if table["affected"].notna().all():
        assert table["affected"].tolist() == pytest.approx(300 * table["estimate"].cumprod())


def test_the_chart_has_a_bar_and_an_interval_for_each_step(survey):
    table = rds.tabulate_prevalence(survey, cascade=STEPS, population=2200)
    (axes,) = plot_cascade(table).axes
    assert [bar.get_width() for bar in axes.patches] == pytest.approx(PEOPLE)
    ends = [line[:, 0].tolist() for line in axes.collections[0].get_segments()]
    assert ends == table[["affected_lower", "affected_upper"]].values.tolist()
    (axes,) = plot_cascade(rds.tabulate_prevalence(survey, cascade=STEPS)).axes
    assert [bar.get_width() for bar in axes.patches] == pytest.approx([1, 5 / 8, 1 / 2])
    with pytest.raises(rds.InputError, match="for a cascade"):
        plot_cascade(rds.tabulate_prevalence(survey, "hiv"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cascade": "hiv"}, "two or more steps"),
        ({"cascade": "hiv=yes,hiv=no"}, "each from its own column"),
        ({"cascade": "on_art,hiv"}, "from the widest to the narrowest"),
        ({"cascade": "hiv,on_art", "among": "hiv=yes"}, "already a condition"),
        ({"cascade": "hiv,stage"}, "say which one counts, as in stage=2"),
        ({"cascade": "hiv,art"}, 'Unknown column "art"'),
        ({}, "at least one outcome"),
    ],
)
def test_a_cascade_that_makes_no_sense_is_refused(survey, options, message):
    with pytest.raises(rds.InputError, match=message):
        rds.tabulate_prevalence(with_columns(survey, stage=[1, 2] * 37), **options)


def test_a_skipped_question_is_taken_among_those_who_were_asked(survey):
    table = rds.tabulate_prevalence(survey, ["suppressed", "on_art", "hiv"], population=2200)
    yes = table[table["level"] == "yes"]
    assert yes["among"].tolist() == ["hiv=yes and on_art=yes", "hiv=yes", None]
    assert yes["affected"].tolist() == pytest.approx(PEOPLE[::-1])
    found = [note for note in table.attrs["warnings"] if note.kind == "base_found"]
    assert [note.outcome for note in found] == ["suppressed", "on_art"]
    stated = rds.tabulate_prevalence(survey, "suppressed", among="on_art=yes", population=2200)
    assert stated["affected"].tolist() == pytest.approx([125, 500])


def test_the_user_can_say_that_a_question_applies_to_everybody(survey):
    table = rds.tabulate_prevalence(survey, "on_art", among="everybody", population=2200)
    assert table["among"].isna().all() and table["affected"].tolist() == pytest.approx([825, 1375])


def test_one_estimate_gives_no_people_and_its_advice_can_be_followed(survey):
    result = rds.estimate_prevalence(survey, "on_art", population=2200)
    assert result.base == (("hiv", "yes"),) and "among those with hiv=yes" in repr(result)
    assert result.to_frame()["affected"].isna().all()
    assert result.missing_outcome == result.level("yes").missing == 8
    (note,) = (note for note in result.warnings if note.kind == "asked_of_some")
    assert note.endswith('`among="hiv=yes"` in tabulate_prevalence.')
    table = rds.tabulate_prevalence(survey, "on_art", population=2200, **note.options)
    assert table["affected"].tolist() == pytest.approx([375, 625])
    by_sh = rds.tabulate_prevalence(survey, "on_art", method="sh", population=2200)
    assert by_sh["affected"].isna().all() and "asked_of_some" in kinds(by_sh.attrs["warnings"])


@pytest.mark.parametrize("case", ["a stray answer", "no column says who", "two levels were asked"])
def test_where_the_base_is_in_doubt_no_people_are_given(survey, case):
    data = survey.data[["hiv", "on_art"]].copy()
    if case == "a stray answer":
        data.loc[data["hiv"].eq("no").idxmax(), "on_art"] = "no"
    elif case == "no column says who":
        data = data[["on_art"]]
    else:
        data.loc[data["hiv"].eq("yes") & (data.index % 2 == 0), "hiv"] = "unclear"
    survey = replace(survey, data=data)
    table = rds.tabulate_prevalence(survey, "on_art", population=2200)
    single = rds.estimate_prevalence(survey, "on_art", population=2200)
    for frame, warnings in ((table, table.attrs["warnings"]), (single.to_frame(), single.warnings)):
        assert frame["estimate"].notna().all() and "base_in_doubt" in kinds(warnings)
        assert frame[["affected", "affected_lower", "affected_upper"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("lines", "doubt"),
    [
        ([(90, 3, "yes", "a"), (3, 3, "no", "a"), (12, 3, "no", None)], True),
        ([(60, 3, "yes", "a"), (10, 3, "no", "a"), (40, 3, "no", None)], True),
        ([(40, 3, "old", "a"), (40, 3, "new", "b"), (1, 3, "no", "a"), (39, 3, "no", None)], True),
        ([(2, 3, age, "a" if age >= 35 else None) for age in range(18, 70)], True),
        ([(90, 3, "yes", "a"), (30, 3, "no", "a"), (20, 3, "no", None)], False),
        ([(20, 3, "yes", "a"), (4, 3, "yes", None), (1, 3, "no", "a"), (3, 3, "no", None)], False),
    ],
)
def test_a_group_that_seldom_answered_puts_the_base_in_doubt(lines, doubt):
    table = rds.tabulate_prevalence(survey_of(lines, ["gate", "y"]), "y", population=1000)
    assert (
        table["affected"].isna().all()
        == doubt
        == ("base_in_doubt" in kinds(table.attrs["warnings"]))
    )


def test_a_question_that_one_site_alone_put_only_to_some_is_in_doubt():
    lines = [(100, 3, "A", gate, "a") for gate in "xy"] + [
        (20, 3, "B", "x", "a"),
        (15, 3, "B", "y", None),
    ]
    data = survey_of(lines, ["town", "gate", "y"]).data
    recruiter = pd.Series(data.index).groupby(data["town"]).shift(3, fill_value=-1).to_numpy()
    survey = rds.Survey(recruiter=recruiter, degree=np.full(235, 3), data=data)
    table = rds.tabulate_prevalence(survey, "y", site="town", population={"A": 900, "B": 900})
    assert table["affected"].isna().all()


def test_a_doubt_at_one_step_holds_for_the_later_ones():
    lines = [
        (60, 3, "yes", "yes", "yes", "f"),
        (1, 3, "yes", "no", None, "m"),
        (30, 3, "yes", None, None, "m"),
    ]
    survey = survey_of([*lines, (20, 3, "no", None, None, "f")], [*STEPS.split(","), "sex"])
    table = rds.tabulate_prevalence(survey, cascade=STEPS, population=1000)
    assert table["affected"].notna().tolist() == [True, False, False]


@pytest.mark.parametrize("seed", range(10))
def test_answers_that_are_missing_at_random_are_no_skipped_question(survey, seed):
    rng = np.random.default_rng(seed)
    gaps = pd.Series(rng.choice(["yes", "no"], 74)).mask(rng.random(74) < 0.25)
    table = rds.tabulate_prevalence(with_columns(survey, y=gaps), "y", population=2200)
    assert table["among"].isna().all() and table["affected"].sum() == pytest.approx(2200)


def test_the_example_has_no_more_people_on_treatment_than_with_hiv(cli):
    sizes = "--population", "North=3000", "--population", "South=9000"
    outcomes = "--outcome", "hiv", "--outcome", "on_art"
    found = json.loads(
        cli("prevalence", FILE, "--site", "town", *outcomes, *sizes, "--json").stdout
    )
    people = {
        (x["site"], x["outcome"], x["level"]): x["affected"]
        for x in found["estimates"]
        if x["method"] == "vh"
    }
    for site in ("North", "South", None):
        asked = people[site, "on_art", "yes"] + people[site, "on_art", "no"]
        assert asked == pytest.approx(people[site, "hiv", "yes"])


def test_no_end_of_an_interval_is_above_that_of_the_step_before():
    # By itself, the second step's interval would reach higher: it rests on three answers.
    lines = [(3, 9, "yes", "yes", "yes"), (2, 9, "yes", None, None), (2, 1, "no", None, None)]
    survey = survey_of([*lines, (40, 9, "no", None, None)])
    asked = Asked(cascade="hiv,on_art"), Asked(column="on_art", among="hiv=yes")
    study = Study(outcomes=asked, prevalence=PrevalenceOptions(population=5000, method="vh"))
    first, second, alone = run_study(study, survey).prevalence.rows
    highest = first.levels[0].affected_upper
    assert alone.levels[0].affected_upper > second.levels[0].affected_upper == highest


def test_a_size_that_is_nearly_exact_gives_the_intervals_of_an_exact_one(survey):
    nearly = rds.SizeEstimate(
        method="n3", estimate=200.0, lower=199.0, upper=201.0, draws=np.array([199.99, 200.01])
    )
    exact, close = (
        rds.tabulate_prevalence(survey, cascade=STEPS, population=size, method="ss")
        for size in (200, nearly)
    )
    for name in ("affected_lower", "affected_upper", "of_first_lower"):
        assert close[name].tolist() == pytest.approx(exact[name].tolist(), rel=0.01, nan_ok=True)


@pytest.mark.parametrize(
    ("asked", "others", "base"),
    [(40, 3, "gate=yes"), (40, 2, None), (4, 3, None), (2, 30, None), (8, 30, "gate=yes")],
)
def test_a_base_needs_three_who_were_skipped_and_more_than_chance(asked, others, base):
    survey = survey_of([(asked, 3, "yes", "a"), (others, 3, "no", None)], ["gate", "y"])
    # The chance of so many empty cells is (others / all) ** others: 0.0003, -, 0.08, 0.14, 0.0008.
    assert rds.tabulate_prevalence(survey, "y")["among"].tolist() == [base]


def test_the_note_on_a_doubt_counts_those_who_answered():
    survey = survey_of(
        [(60, 3, "yes", "a"), (10, 3, "no", "a"), (15, 3, "no", None)], ["gate", "y"]
    )
    (note,) = (
        x for x in rds.estimate_prevalence(survey, "y").warnings if x.kind == "base_in_doubt"
    )
    assert "an answer from 70 of 85 respondents" in note


def test_conditions_come_in_the_questionnaires_order(survey):
    backwards = replace(survey, data=survey.data.iloc[:, ::-1])
    for among in (None, ["on_art=yes", "hiv=yes"]):
        table = rds.tabulate_prevalence(backwards, "suppressed", among=among, population=2200)
        assert set(table["among"]) == {"hiv=yes and on_art=yes"}
        assert table["affected"].tolist() == pytest.approx([125, 500])


def test_a_condition_may_be_one_value_of_a_column_with_many(survey):
    survey = with_columns(survey, age=20 + np.arange(74) % 12)
    table = rds.tabulate_prevalence(survey, "hiv", among="age=21", bootstrap=0)
    assert table["n"][0] + table["missing"][0] == 7

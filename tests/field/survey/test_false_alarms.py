"""Sound surveys, and look-alikes of the faults, must be read as they are."""

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_core import InputError, check_survey, estimate_size, read_survey
from rds_field.formats.write import survey_table
from rds_papers.comparison.clustered import clustered_network
from rds_papers.fieldwork.choices import Taste
from rds_papers.fieldwork.simulator import Fieldwork

CROSS_CHECKS = {
    "codes_never_cross", "codes_seldom_cross", "codes_changed", "sent_twice", "wrong_wave",
}  # fmt: skip


def ordinary_survey(number):
    """A sound survey's table, and the other columns that a team would have beside it."""
    rng = np.random.default_rng([23, number])
    size = int(rng.choice([30, 60, 120, 250, 400]))
    people, degree = size * int(rng.choice([3, 8, 25])), rng.uniform(3, 14)
    network = [
        lambda: rds.random_network("lognormal", people, degree, rng=rng),
        lambda: rds.two_group_network(people, degree, homophily=rng.choice([1, 5, 10]), rng=rng),
        lambda: clustered_network(people, degree + 4, rng=rng),
    ][number % 3]()
    survey = Fieldwork(
        seeds=int(rng.integers(2, 9)),
        contact_cap=int(rng.choice([3, 5, 10])),
        contacts=Taste(close=rng.choice([0.0, 2.0])),
        degree_spread=rng.choice([0, 0.5]),
        hash_size=int(rng.choice([1000, 32_000, 10**6])),
    ).survey(network, size, rng)
    age, staff = rng.integers(18, 60, size), rng.choice(list("ABCD"), size)
    mostly_by_tree = np.where(rng.random(size) < 0.9, survey.tree % 3, rng.integers(3, size=size))
    extra = {
        "row_no": np.arange(size) + 1,
        "interviewer": staff if number % 2 else mostly_by_tree,
        "month": np.arange(size) * 4 // size + 1,
        "schooling": rng.integers(1, 5, size),
        "household": rng.integers(1, size, size),
        "household_size": rng.poisson(3, size) + 1,
        "age": age,
        "birth_year": 2025 - age,
        "sex": rng.choice(["m", "f"], size, p=[0.8, 0.2]),
        "wave": survey.wave + number % 2,
        "eligible": "yes",
        "consent_hiv_test": rng.choice(["yes", "no"], size),
        "hiv_knowledge": rng.integers(0, 11, size),
        "times_tested": rng.poisson(1, size),
        "last_test_date": rng.choice(pd.date_range("2020", "2025"), size),
        "partners": rng.geometric(0.2, size),
    }
    kept = [name for name in extra if name in ("interviewer", "month") or rng.random() < 0.7]
    table = survey_table(survey)
    if number % 4 == 0:  # no codes, so that few columns tell respondents apart
        table = table.drop(columns=table.filter(regex="^co").columns)
    if number % 5 < 2:  # ids that count from 1, and no order of interview
        ids = np.arange(size) + 1
        table = table.assign(id=ids, recruiter=np.append(ids, 0)[survey.recruiter])
        table = table.drop(columns="order")
    return table, {name: extra[name] for name in rng.permutation(kept)}, survey


def test_500_sound_surveys(content):
    alarms = []
    for number in range(500):
        table, extra, truth = ordinary_survey(number)
        hash_size = truth.hash_size if "code" in table and number % 7 else None
        try:
            survey = read_survey(
                table.assign(**extra), hash_size=hash_size, contacts_include="neither"
            )
        except InputError as error:
            alarms.append((number, str(error)))
            continue
        alarms += [(number, note) for note in survey.warnings if note.kind in CROSS_CHECKS]
        assert survey.recruiter.tolist() == truth.recruiter.tolist()
        assert np.array_equal(survey.degree, truth.degree)
        assert survey.code is None or content(survey) == content(truth)
    print(*alarms, sep="\n")
    assert len(alarms) <= 10


@pytest.mark.parametrize(
    "name",
    ["faux.csv", "faux_pns.csv", "fauxmadrona.csv", "fauxtime.csv", "nyjazz.csv", "nyjazz.rdsat"],
)
def test_real_surveys(name, third_party):
    assert not {note.kind for note in read_survey(third_party(name)).warnings} & CROSS_CHECKS


def codes_kept_apart(frame, codes):
    """Whether as many different codes are read as were written."""
    names = [name for name in frame if name.startswith(("code", "contact"))]
    distinct = frame[names].stack().dropna().unique()
    written = dict(zip(distinct, codes[: len(distinct)], strict=True))
    survey = read_survey(frame.assign(**frame[names].map(written.get, na_action="ignore")))
    return len({*survey.code, *survey.contact_codes}) == len(distinct)


@pytest.mark.parametrize(
    "codes",
    [
        [f"{a}-{b}" for a in (1, 11, 111, 2, 21, 12) for b in range(1, 130)],
        [f"{sign}{k}" for k in range(10_000, 10_400) for sign in ("", "-")],
        [f"Q{k:03}{mark}z" for k in range(200) for mark in "-_7a"],
        [f"{letter}{k:03}" for k in range(100) for letter in "PРLЖDБ"],
    ],
    ids=["parts of any length", "signed", "Base64", "two whole alphabets"],
)
def test_codes_that_really_differ_are_not_joined(codes, frame):
    assert codes_kept_apart(frame, codes)
    assert not codes_kept_apart(frame, [f"P{gap}{k:03}" for k in range(400) for gap in ("", " ")])


def test_separate_sites_keep_their_own_message(frame):
    other = frame.astype(object).map(lambda x: f"{x[0]}9{x[1:]}" if isinstance(x, str) and x else x)
    both = pd.concat([frame.assign(town="A"), other.assign(town="B")], ignore_index=True)
    assert {note.kind for note in read_survey(both).warnings} & {"like_sites", *CROSS_CHECKS} == {
        "like_sites"
    }
    survey = read_survey(both, site="town")
    assert rds.analyse_size(survey, "n3_psi", site="town")["A"].estimate == pytest.approx(
        estimate_size(read_survey(frame), "n3_psi").estimate
    )


@pytest.mark.parametrize(
    "columns",
    [
        lambda d, rng: {"known_women": rng.binomial(d - 2, 0.8) + 2},
        lambda d, rng: {"a": (a := rng.binomial(d - 3, 0.8) + 3), "b": d - a},
        lambda d, rng: {"people_known_in_all": d + rng.poisson(d)},
        lambda d, rng: {"known_to_police": rng.binomial(d, 0.2)},
        lambda d, rng: {"n_listed": np.minimum(d, 9)},
        lambda d, rng: {"years_known_recruiter": rng.integers(3, 30, len(d))},
        lambda d, rng: {"network_copy_2": d},
        lambda d, rng: {"wave": np.ones_like(d), "eligible_for_prep": rng.integers(2, size=len(d))},
    ],
)
def test_columns_beside_the_degree_that_raise_no_question(columns, frame):
    degree = frame["degree"].to_numpy() + 3
    table = frame[["id", "recruiter"]].assign(degree=degree)
    survey = read_survey(table.assign(**columns(degree, np.random.default_rng(1))))
    assert (survey.degree.tolist(), survey.warnings) == (degree.tolist(), ())


@pytest.mark.parametrize("separator", [" ", "/"])
def test_one_odd_cell_does_not_change_how_lists_are_split(separator, frame):
    wide = frame.filter(regex="^contact")
    lists = [separator.join(row.dropna()) for _, row in wide.iterrows()]
    lists[5] = lists[5].replace(separator, ";")
    frame.loc[9, "code"] = f"no{separator}phone"
    survey = read_survey(frame.drop(columns=wide.columns).assign(contacts=lists))
    assert survey.contact_codes.tolist() == read_survey(frame).contact_codes.tolist()


@pytest.mark.parametrize("rows", [slice(0, 30), slice(90, None), slice(0, None, 5)])
def test_rows_without_codes_are_no_second_key(rows, frame):
    frame = frame.assign(has_phone="yes")
    frame.loc[rows, frame.filter(regex="^co").columns] = None
    frame.loc[rows, "has_phone"] = "no"
    assert not {note.kind for note in read_survey(frame).warnings} & CROSS_CHECKS


def test_answers_are_not_taken_for_the_order_of_interview(frame, simulated):
    rare = np.arange(120) >= 118
    table = frame.drop(columns="order").assign(bipolar_disorder=rare * 1, seed_order=simulated.tree)
    assert not read_survey(table).order_known


@pytest.mark.parametrize(
    "heading", ["prep/eligible", "art/enrolled", "dbs.consent", "stigma/excluded", "consent_2"]
)
def test_answers_on_other_consent_and_eligibility(heading, frame):
    answers = np.where(np.arange(120) % 3, "yes", "no")
    assert read_survey(frame.assign(**{heading: answers, "eligible": "no"})).warnings == ()


def test_marked_people_who_recruit_as_others_do_are_only_warned_of(frame):
    written = np.arange(120) % 2
    (warning,) = read_survey(frame.assign(written_consent=written)).warnings
    assert (warning.kind, warning.rows) == ("marked_but_kept", tuple(range(1, 121, 2)))


def test_sites_whose_names_differ_in_an_accent_stay_two(frame):
    both = pd.concat([frame.assign(city="Vinh"), frame.assign(city="Vĩnh")], ignore_index=True)
    assert set(read_survey(both, site="city").data["city"]) == {"Vinh", "Vĩnh"}


def test_other_counts_beside_degrees_of_the_usual_size(frame):
    rng = np.random.default_rng(1)
    table = frame[["id", "recruiter"]].assign(degree=frame["degree"] * 5)
    assert read_survey(table.assign(know_police=rng.integers(3, 30, 120))).warnings == ()


@pytest.mark.parametrize(("empty", "missing"), [("NA NA NA", None), ("0 0 0 0 0 0", "0")])
def test_a_list_of_marks_for_no_answer_is_no_code(empty, missing, frame):
    table = frame[["id", "recruiter", "degree", "code"]].assign(
        contacts=frame["contact1"].fillna(empty)
    )
    table.loc[:5, "contacts"] = empty
    listed = check_survey(table, missing=missing, contacts_include="neither").contacts
    assert listed == frame["contact1"][6:].count()


def test_one_and_two_in_a_column_on_consent(frame):
    assert read_survey(frame.assign(consent_form=[1] * 100 + [2] * 20)).warnings == ()
    check = check_survey(frame.assign(eligible=[2] + [1] * 119))
    assert [problem.rows for problem in check.problems] == [(1,)]

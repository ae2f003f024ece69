"""A survey in disguise gives the same estimate or a question, and never another number."""

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_core import InputError, check_survey, read_survey
from rds_field.formats.write import survey_table
from rds_field.reading.outline import outline

IDS = [
    lambda n, rng: [str(k + 1) for k in range(n)],
    lambda n, rng: [str(k) for k in rng.permutation(n) + 1],
    lambda n, rng: [f"R{k + 1:03}" for k in range(n)],
    lambda n, rng: [str(k) for k in rng.choice(90_000, n, replace=False) + 10_000],
    lambda n, rng: [f"{k:x}" for k in rng.choice(16**6, n, replace=False) + 16**6],
]
MARKS = ["", "0", "-1", "NA", "seed", "Semilla", "start", "99999", "seed {k}", "S{k}", "{own}"]


def children(recruiter):
    """Each respondent's place among their recruiter's recruits, from 0."""
    return pd.Series(recruiter).groupby(recruiter).cumcount().tolist()


def by_id(survey, ids, rng):
    mark = rng.choice(MARKS)
    cells = [
        ids[parent] if parent >= 0 else mark.format(k=k + 1, own=own)
        for parent, own, k in zip(survey.recruiter, ids, children(survey.recruiter), strict=True)
    ]
    return {"recruiter": cells}


def by_coupon(survey, ids, rng):
    n, place = survey.sample_size, children(survey.recruiter)
    numbers = [np.arange(4 * n) + 1, rng.permutation(4 * n) + 1, rng.choice(10**7, 4 * n, False)]
    form = rng.choice(["{}", "C{:07}"])
    coupons = np.array([form.format(k) for k in numbers[rng.integers(3)]], object)
    issued = coupons[survey.seeds : survey.seeds + 3 * n].reshape(n, 3)
    mark = rng.choice(["", "seed", "0", "{own}"])
    own = [
        issued[parent, k] if parent >= 0 else mark.format(own=coupons[k])
        for parent, k in zip(survey.recruiter, place, strict=True)
    ]
    if rng.random() < 0.3:
        return {"coupon": own, "issued": list(map(rng.choice([";", ", ", " "]).join, issued))}
    return {"coupon": own} | {f"issued{k}": issued[:, k] for k in range(3)}


def by_chain(survey, ids, rng):
    start, step = [
        ("{}", "{}"),
        ("{}", "-{}"),
        ("NY{}", ".{}"),
        ("A-{:02}", "{}"),
        ("{}", "{:02}"),
    ][rng.integers(5)]
    own = []
    for parent, k in zip(survey.recruiter, children(survey.recruiter), strict=True):
        own.append(start.format(k + 1) if parent < 0 else own[parent] + step.format(k + 1))
    return {"coupon": own}


def decoys(survey, ids, rng):
    n = survey.sample_size
    columns = {
        "age": rng.integers(18, 65, n),
        "wave": survey.wave,
        "row": np.arange(n) + 1,
        "locker": rng.permutation(n) + 1,
        "income": rng.integers(0, 5000, n),
        "partners": rng.poisson(2, n),
        "phone": rng.integers(10**8, 10**9, n),
        "specimen": [f"L{k:05}" for k in rng.choice(10**5, n, replace=False)],
        "tree": np.array(ids, object)[survey.recruiter < 0][survey.tree],
        "friend": np.where(rng.random(n) < 0.05, "", rng.choice(ids, n)),
        "met": rng.choice(["friend", "peer", "partner"], n),
        "weight": rng.normal(70, 9, n).round(1),
        "day": pd.Timestamp("2025-01-01") + pd.to_timedelta(rng.integers(0, 90, n), "D"),
    }
    columns["friend"][:2] = ids[1], ids[0]  # without a loop it is a second recruitment
    return {name: columns[name] for name in rng.choice(list(columns), 6, replace=False)}


def disguised(seed):
    """A survey, and its table under meaningless headings with the heading of its outcome."""
    rng = np.random.default_rng(seed)
    n = int(rng.choice([40, 80, 150]))
    network = rds.two_group_network(5 * n, 6, rng=rng)
    survey = rds.recruit(network, n, seeds=int(rng.integers(2, 8)), rng=rng).anonymize(
        20_000, rng=rng
    )
    ids = IDS[rng.integers(len(IDS))](n, rng)
    scheme = [by_id, by_coupon, by_chain][seed % 3]
    clean = survey_table(survey)
    codes = clean.filter(regex="^co")
    if rng.random() < 0.25:
        codes = codes.map(lambda code: str(int(code[1:])), na_action="ignore")
    columns = {"id": ids, **scheme(survey, ids, rng), **decoys(survey, ids, rng)}
    frame = pd.concat([pd.DataFrame(columns), codes, clean[["degree", "infected"]]], axis=1)
    frame = frame.iloc[rng.permutation(n), rng.permutation(frame.shape[1])]
    names = {name: name if name == "degree" else f"v{k}" for k, name in enumerate(frame)}
    return survey, frame.rename(columns=names), names["infected"]


def essence(survey, outcome):
    """Each respondent's degree, outcome, list and line of recruiters, which fix every estimate."""
    named = pd.Series(survey.contact_codes).value_counts().reindex(survey.code, fill_value=0)
    own = zip(
        survey.degree, survey.data[outcome], np.diff(survey.contact_offsets), named, strict=True
    )
    lines = []
    for parent, person in zip(survey.recruiter, own, strict=True):
        lines.append((lines[parent] if parent >= 0 else ()) + tuple(map(float, person)))
    return sorted(lines)


def outcome_of_disguise(seed):
    survey, frame, outcome = disguised(seed)
    try:
        read = read_survey(frame, hash_size=20_000, contacts_include="neither")
    except InputError:
        return "question"
    same = read.code is not None and essence(read, outcome) == essence(survey, "infected")
    return "same" if same else "wrong"


def test_the_same_survey_or_a_question():
    outcomes = pd.Series({seed: outcome_of_disguise(seed) for seed in range(60)})
    assert list(outcomes.index[outcomes == "wrong"]) == []
    assert (outcomes == "same").mean() >= 0.9


def test_the_estimate_itself_is_the_same():
    survey, frame, _ = disguised(0)
    sizes = [
        rds.estimate_size(each, "n3_psi", bootstrap=0).estimate
        for each in (survey, read_survey(frame, hash_size=20_000))
    ]
    assert sizes[1] == pytest.approx(sizes[0])


@pytest.fixture
def nameless(frame):
    return frame[["id", "recruiter", "degree"]].set_axis(["a", "b", "degree"], axis=1)


def test_two_readings_get_a_question_whose_answers_work(nameless, simulated, advice):
    other = nameless["b"].copy()
    other[100] = "R001"
    both = nameless.assign(c=other)
    with pytest.raises(InputError, match="can be read in 2 ways") as error:
        read_survey(both)
    first, second = (read_survey(both, **advice(error.value.args[0], k)) for k in (0, 1))
    assert first.recruiter.tolist() == simulated.recruiter.tolist()
    assert second.recruiter[100] == 0
    assert outline(both).candidates == {"id_column": ["a"], "recruiter_column": ["b", "c"]}


def test_coupons_that_contradict_the_recruiters_get_a_question(nameless, simulated):
    other = rds.recruit(rds.random_network("poisson", 600, 6, rng=1), 120, rng=5)
    with pytest.raises(InputError, match="can be read in 2 ways"):
        read_survey(nameless.assign(c=by_chain(other, None, np.random.default_rng(1))["coupon"]))


def test_a_single_chain_could_run_either_way():
    coupons = [f"C{k * 37 % 101}" for k in range(21)]
    frame = pd.DataFrame({"a": coupons[1:], "b": coupons[:-1], "degree": 5})
    with pytest.raises(InputError, match="can be read in 2 ways"):
        read_survey(frame)


def test_the_degree_is_never_guessed(nameless):
    with pytest.raises(InputError, match=r"degree.column"):
        read_survey(nameless.rename(columns={"degree": "c"}))


@pytest.mark.parametrize("seed", range(20))
def test_answers_alone_are_no_recruitment(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([15, 30, 60]))
    answers = {f"v{top}": rng.integers(0, top, n) for top in (3, 6, 12, 20, 25)}
    ages = np.where(rng.random(n) < 0.1, np.nan, rng.integers(18, 40, n))
    with pytest.raises(InputError, match="No column was recognised as the recruiter"):
        read_survey(pd.DataFrame({"a": np.arange(n) + 1, "degree": 5, "b": ages} | answers))


@pytest.mark.parametrize("headings", [["id", "recruiter"], ["a", "b"]])
@pytest.mark.parametrize("mark", MARKS)
def test_a_slip_stays_an_error(mark, headings, nameless):
    seeds = nameless["b"] == ""
    nameless.loc[seeds, "b"] = [
        mark.format(k=k + 1, own=id_) for k, id_ in enumerate(nameless["a"][seeds])
    ]
    clean = nameless.set_axis([*headings, "degree"], axis=1)
    assert (read_survey(clean).seeds, read_survey(clean).warnings) == (4, ())
    for slip in ("R0O7", "R907", "007", "S107", "forgot"):
        clean.iloc[50, 1] = slip
        problems = check_survey(clean).problems
        assert [(each.kind, each.rows) for each in problems if each.stops] == [
            ("unknown_recruiter", (51,))
        ], slip


def test_one_respondent_who_names_themselves_is_no_seed(frame):
    frame.loc[50, "recruiter"] = frame.loc[50, "id"]
    assert [problem.kind for problem in check_survey(frame).problems] == ["loop"]


def test_an_empty_recruiter_among_marked_seeds_is_doubted(frame):
    frame["recruiter"] = frame["recruiter"].replace("", "seed")
    frame.loc[50, "recruiter"] = ""
    assert "not clear who is a seed in row 51" in read_survey(frame).warnings[0]


def test_a_flag_says_who_is_a_seed(plain, percent):
    flagged = plain.assign(x=np.where(plain["recruiter"] == "", "yes", "no"))
    flagged["recruiter"] = ["500", "731", "500", *plain["recruiter"][3:]]
    assert percent(read_survey(flagged)) == 26.33
    flagged = flagged.rename(columns={"x": "is seed"})
    flagged.loc[10, "recruiter"] = "500"
    assert [problem.rows for problem in check_survey(flagged).problems] == [(11,)]


@pytest.mark.parametrize(
    "spell",
    [
        lambda coupon: coupon.ljust(5, "0"),
        lambda coupon: "-".join(coupon),
        lambda coupon: f"Kyiv/{coupon[0]}-{coupon[1:]}".rstrip("-"),
        lambda coupon: coupon[0] + coupon[1:].translate(str.maketrans("12", "AB")),
    ],
)
def test_other_ways_to_spell_the_chain(spell, awkward):
    frame = pd.read_csv(path := awkward / "coupon_number_holds_chain.csv", dtype=str)
    frame["coupon"] = frame["coupon"].map(spell)
    assert read_survey(frame).recruiter.tolist() == read_survey(path).recruiter.tolist()
    assert not check_survey(frame.drop(index=3)).usable  # their recruits are no seeds


def test_a_tenth_seed_is_not_the_first_ones_recruit():
    coupons = [str(k) for k in range(1, 11)] + [f"{k}{j}" for k in range(2, 10) for j in (1, 2)]
    assert not check_survey(pd.DataFrame({"coupon": coupons, "degree": 5})).usable


def test_a_third_coupon_under_another_heading(awkward):
    frame = pd.read_csv(path := awkward / "kobo_group_paths.csv", sep=";")
    frame["extra"] = frame["rds/coupon_2"].where(frame.index % 2 == 0)
    frame["rds/coupon_2"] = frame["rds/coupon_2"].where(frame.index % 2 == 1)
    assert read_survey(frame).recruiter.tolist() == read_survey(path).recruiter.tolist()


def test_a_recruiter_column_that_holds_coupons(plain):
    coupon = {id_: f"C{k * 7}" for k, id_ in enumerate(plain["id"])}
    frame = plain.assign(card=plain["id"].map(coupon), recruiter=plain["recruiter"].map(coupon))
    assert read_survey(frame).recruiter.tolist() == read_survey(plain).recruiter.tolist()


def test_coupons_numbered_in_turn_spell_no_chain():
    coupons = [*range(1, 8), *range(10, 79, 3)]
    with pytest.raises(InputError, match="the coupons handed out"):
        read_survey(pd.DataFrame({"coupon": coupons, "degree": 5}))


def test_chains_that_repeat_between_sites(awkward, advice):
    one = pd.read_csv(awkward / "coupon_number_holds_chain.csv")
    both = pd.concat([one.assign(city="a"), one.assign(city="b")])
    with pytest.raises(InputError) as error:
        read_survey(both)
    assert read_survey(both, **advice(error.value.args[0])).seeds == 6


def test_many_columns_of_even_numbers_are_no_codes(nameless):
    answers = pd.DataFrame(np.random.default_rng(1).integers(3000, size=(120, 60)))
    survey = read_survey(pd.concat([nameless, answers], axis=1))
    assert (survey.code, survey.data.shape[1], survey.warnings) == (None, 60, ())


def test_columns_that_name_respondents_are_no_codes(frame, simulated):
    ids = frame["id"].to_numpy()
    friend = ids[np.arange(120) ^ 1]
    named = frame[["id", "recruiter", "degree"]].assign(a=ids, b=friend, c=ids[simulated.tree])
    assert read_survey(named).code is None

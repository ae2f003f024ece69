"""The faults of the misread files in other languages, layouts and spellings."""

import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_core import InputError, check_survey, estimate_prevalence, estimate_size, read_survey
from rds_field.formats.write import survey_table

HASH_SIZE = 1_000_000
TWINS = "ABEKMHOPCTX"


@pytest.fixture(scope="module")
def town():
    network = rds.two_group_network(1500, 9, rng=5)
    return rds.recruit(network, 240, seeds=6, rng=6).anonymize(HASH_SIZE, rng=7)


@pytest.fixture
def table(town):
    return survey_table(town).rename(columns={"infected": "hiv"}).astype(object)


@pytest.fixture
def bare(table):
    return table[["id", "recruiter", "degree", "hiv"]].astype({"degree": int, "hiv": int})


@pytest.fixture
def rng():
    return np.random.default_rng(8)


def recoded(table, rows, write):
    columns = [name for name in table if name.startswith(("code", "contact"))]
    changed = table.copy()
    changed.loc[rows, columns] = (
        table.loc[rows, columns].map(write, na_action="ignore").astype(object)
    )
    return changed


def in_one_column(table, separator):
    contacts = table.filter(regex="^contact")
    lists = [separator.join(row.dropna()) for _, row in contacts.iterrows()]
    return table.drop(columns=contacts.columns).assign(contacts=lists)


def size(table, **options):
    survey = read_survey(table, hash_size=HASH_SIZE, **options)
    return estimate_size(survey, "n3_psi", bootstrap=0).estimate


def kinds(table, **options):
    return [note.kind for note in read_survey(table, **options).warnings]


def lettered(code):
    return TWINS[int(code[1])] + TWINS[int(code[2])] + code[3:]


def typed_with(these, those):
    return lambda code: code.translate(str.maketrans(these, those))


SPELLINGS = {
    "stops": (lettered, lambda c: f"{c[0]}.{c[1]}.{c[2:]}"),
    "slash": (lettered, lambda c: f"{c[:2]} / {c[2:]}"),
    "underscore in small letters": (lettered, lambda c: f"{c[:2]}_{c[2:]}".lower()),
    "en dash": (lettered, lambda c: f"{c[:2]}–{c[2:]}"),
    "no-break space": (lettered, lambda c: f"{c[:2]}\u00a0{c[2:]}"),
    "pairs of digits": (lambda c: c[1:], lambda c: f"{c[:2]} {c[2:4]} {c[4:]}"),
    "two groupings": (lambda c: f"{c[1:4]}-{c[4:]}", lambda c: f"{c[:2]}-{c[2]}{c[4:]}"),
    "full width": (lettered, lambda c: "".join(chr(ord(x) + 0xFEE0) for x in c)),
    "Arabic digits": (lambda c: c[1:], typed_with("0123456789", "٠١٢٣٤٥٦٧٨٩")),
    "Bengali digits": (lettered, typed_with("0123456789", "০১২৩৪৫৬৭৮৯")),
    "Greek": (lettered, typed_with("ABEKMHOPTX", "ΑΒΕΚΜΗΟΡΤΧ")),
    "Latin in Russian codes": (
        lambda c: "АБВЖКМНПРС"[int(c[1])] + c[2:],
        typed_with("АВКМНРС", "ABKMHPC"),
    ),
    "any length": (lambda c: f"Z{int(c[1:]) // 7 ** (int(c[-1]) % 2)}", lambda c: f"Z {c[1:]}"),
}


@pytest.mark.parametrize("layout", ["columns", "one column, few rows"])
@pytest.mark.parametrize(("usual", "other"), SPELLINGS.values(), ids=SPELLINGS)
def test_other_spellings_of_codes(usual, other, layout, table):
    clean = recoded(table, table.index, usual)
    typed = recoded(clean, table.index % (2 if layout == "columns" else 13) == 0, other)
    assert size(typed if layout == "columns" else in_one_column(typed, "; ")) == size(clean)


def other_key(code):
    return f"h{(int(code[1:]) * 7919 + 13) % HASH_SIZE:06}"


@pytest.mark.parametrize(
    ("heading", "values"),
    [("enquêteur", ["Awa", "Moussa", "Inès"]), ("tablet", range(1, 9)), ("q7", ["x", "", "y"])],
)
def test_one_of_several_has_another_key(heading, values, table, rng):
    table[heading] = rng.choice(list(values), len(table))
    odd = table[heading] == values[1]
    (warning,) = read_survey(recoded(table, odd, other_key), hash_size=HASH_SIZE).warnings
    assert (warning.kind, warning.figures["column"]) == ("codes_never_cross", heading)
    assert sorted(warning.rows) == (np.flatnonzero(odd) + 1).tolist()
    assert kinds(table) == []


def test_the_key_changed_with_the_month(table):
    table["mes"] = np.array(["enero", "febrero", "marzo", "abril"])[table.index // 60]
    changed = recoded(table, table.index >= 120, other_key)
    assert kinds(changed) in (["codes_never_cross"], ["codes_changed"])
    (warning,) = read_survey(changed.drop(columns="mes")).warnings
    assert warning.kind == "codes_changed"
    assert abs(warning.figures["before"] - 120) < 10
    assert size(changed) is None


def test_two_keys_in_a_uniform_sample(table):
    table = table.drop(columns="recruiter").assign(team=table.index % 2)
    changed = recoded(table, table["team"] == 1, other_key)
    assert "codes_never_cross" in kinds(changed, recruiter_column="none")
    assert kinds(table, recruiter_column="none") == ["taken_for_uniform"]


def renumbered(bare, numbers):
    number = dict(zip(bare["id"], numbers, strict=True))
    return bare.assign(id=numbers, recruiter=[number.get(x, "") for x in bare["recruiter"]])


@pytest.mark.parametrize(
    ("counter", "real"), [("serial", "numero_participante"), ("ID", "код"), ("_id", "rds/pin")]
)
def test_a_counter_has_the_heading_of_the_id(counter, real, bare, town, rng, advice):
    numbered = renumbered(bare, range(1, 241)).rename(columns={"id": real})
    entered = numbered.iloc[np.lexsort((rng.random(240), town.wave))]
    entered.insert(0, counter, range(1, 241))
    with pytest.raises(InputError) as error:
        read_survey(entered)
    assert advice(str(error.value)) == {"id_column": real}


@pytest.mark.parametrize(
    ("headed", "schooling", "real"),
    [
        ("Degree", range(1, 6), "cuantos_conoce"),
        ("degree", [*range(17), 99], "personnes connues"),
        ("deg", range(4), "сколько знаете"),
        ("network", range(1, 5), "tamanho_da_rede"),
    ],
)
def test_another_thing_has_the_heading_of_the_degree(headed, schooling, real, bare, rng, advice):
    bare = bare.rename(columns={"degree": real}).assign(**{headed: rng.choice(schooling, 240)})
    with pytest.raises(InputError) as error:
        read_survey(bare)
    assert advice(str(error.value)) == {"degree_column": real}


def test_schooling_beside_a_degree_without_any_hint(bare, rng):
    bare = bare.rename(columns={"degree": "q14"}).assign(degree=rng.integers(1, 5, 240))
    with pytest.raises(InputError, match="looks like a level"):
        read_survey(bare)


def test_labels_outvote_the_heading(bare, rng, tmp_path, advice):
    bare = bare.rename(columns={"degree": "q14"}).assign(degree=rng.integers(4, 17, 240))
    titles = {"degree": "Years of education", "q14": "How many do you know?"}
    bare.to_stata(tmp_path / "a.dta", variable_labels=titles, write_index=False)
    with pytest.raises(InputError, match="looks like a level") as error:
        read_survey(tmp_path / "a.dta")
    assert advice(str(error.value)) == {"degree_column": "q14"}


@pytest.mark.parametrize(
    "columns",
    [
        ["degree", "de_ellos_adultos", "vistos_30_dias", "hiv"],
        ["net/network_size", "net/q2", "net/q3", "hiv"],
        ["degree", "hiv", "q2", "q3"],
        ["netsize", "known_local", "hiv", "known_seen"],
    ],
)
def test_steps_of_the_degree(columns, bare, rng, advice):
    middle = bare["degree"] + rng.poisson(bare["degree"] / 2)
    steps = [middle + rng.poisson(middle), middle, bare["degree"]]
    names = [name for name in columns if name != "hiv"]
    asked = bare.drop(columns="degree").assign(**dict(zip(names, steps, strict=True)))
    with pytest.raises(InputError, match="in steps") as error:
        read_survey(asked[["id", "recruiter", *columns]])
    assert advice(str(error.value)) == {"degree_column": names[-1]}


@pytest.mark.parametrize(("heading", "head_names"), [("jefe_hogar", "itself"), ("parent_id", "")])
def test_groups_that_are_no_chains(heading, head_names, bare):
    head = bare["id"].to_numpy()[bare.index // 4 * 4]
    bare = bare.drop(columns="recruiter")
    bare[heading] = head if head_names else np.where(head == bare["id"], "", head)
    with pytest.raises(InputError, match="may not be the recruiter"):
        read_survey(bare)


@pytest.mark.parametrize(
    ("heading", "first"), [("Ola", 1), ("rds/wave_no", 0), ("волна", 0), ("q9", 0)]
)
def test_waves_show_a_lost_and_a_wrong_recruiter(heading, first, bare, town):
    bare[heading] = town.wave + first
    assert kinds(bare) == []
    bare.loc[100, "recruiter"] = ""
    bare.loc[200, "recruiter"] = "R001"
    (warning,) = read_survey(bare).warnings
    assert (warning.kind, warning.rows) == ("wrong_wave", (101, 201))


@pytest.mark.parametrize(
    ("heading", "written"),
    [
        (
            "fecha_entrevista",
            lambda k: f"{pd.Timestamp('2025-01-13') + pd.Timedelta(days=k):%d/%m/%Y}",
        ),
        (
            "Дата интервью",
            lambda k: f"{pd.Timestamp('2025-01-13') + pd.Timedelta(days=k):%d.%m.%Y}",
        ),
        ("ordre_inclusion", str),
    ],
)
def test_other_headings_of_the_time(heading, written, bare, rng):
    bare["date_of_birth"] = rng.choice(pd.date_range("1970", "2000"), 240)
    bare[heading] = list(map(written, range(240)))
    survey = read_survey(bare.sample(frac=1, random_state=1))
    assert (survey.order_known, survey.ids) == (True, tuple(bare["id"]))


def test_another_date_has_the_heading_of_the_time(bare, rng, advice):
    bare["date"] = rng.choice(pd.date_range("2020", "2024"), 240)
    bare["enrol_dt"] = pd.date_range("2025-01-01", periods=240)
    with pytest.raises(InputError) as error:
        rds.estimate_size(read_survey(bare), "sspse", prior_median=2000)
    assert advice(str(error.value)) == {"time_column": "enrol_dt"}


def test_another_code_has_the_heading_of_the_own_code(table, advice):
    table = table.rename(columns={"code": "mi_clave"}).assign(code=table["code"].map(other_key))
    with pytest.raises(InputError) as error:
        rds.estimate_size(read_survey(table))
    assert advice(str(error.value)) == {"code_column": "mi_clave"}


@pytest.mark.parametrize(
    ("heading", "stays", "goes"),
    [
        ("Elegível", "Sim", "Não"),
        ("consentimiento_informado", 1, 2),
        ("screening/q3_consent", 1, 0),
        ("Éligible ?", "Oui", "Non"),
        ("Согласие", "да", "нет"),
        ("elig", 1, 0),
        ("Q1a_consent", 2, 1),
        ("consent_form", "signed", "no"),
        ("Do you agree to take part?", "Yes", "No"),
        ("excluded", "", "x"),
        ("ineligible", False, True),
        ("status", "Complete", "Screened out"),
        ("consent_given", "Given", "Refused"),
        ("screening result", "eligible", "Not eligible"),
    ],
)
def test_other_marks_of_no_respondent(heading, stays, goes, bare, advice, percent):
    turned_away = pd.DataFrame({"id": ["", "X1", "X2"], "recruiter": "R009", heading: goes})
    table = pd.concat([bare.assign(**{heading: stays}), turned_away], ignore_index=True)
    problems = [each for each in check_survey(table).problems if each.kind == "not_eligible"]
    assert [problem.rows for problem in problems] == [(241,), (242,), (243,)]
    survey = read_survey(table, **advice(problems[0].message))
    assert (survey.ids, percent(survey)) == (tuple(bare["id"]), percent(read_survey(bare)))


def answers(rng, size=240):
    return {
        "edad": rng.integers(18, 60, size),
        "ingreso": rng.integers(5, 90, size) * 10,
        "barrio": rng.choice(list("ABCDEFGH"), size),
        **{f"p{k}": rng.integers(1, 5, size) for k in range(5)},
    }


@pytest.mark.parametrize("layout", ["KoboToolbox", "codes", "coupons", "uniform"])
def test_other_forms_sent_twice(layout, table, bare, rng, advice):
    sent, options = bare.assign(**answers(rng)), {}
    if layout == "codes":
        sent = table
    if layout == "coupons":
        turn = sent.groupby("recruiter").cumcount().astype(str)
        sent["coupon"] = (sent["recruiter"] + "x" + turn).where(sent["recruiter"] != "", "")
        sent = sent.drop(columns="recruiter").assign(
            coupon1=sent["id"] + "x0", coupon2=sent["id"] + "x1"
        )
    if layout == "uniform":
        sent, options = sent.drop(columns="recruiter"), {"recruiter_column": "none"}
    sent = pd.concat([sent, sent.iloc[[230, 230]].assign(id=["N1", "N2"])], ignore_index=True)
    if layout == "KoboToolbox":
        sent = sent.assign(_uuid=rng.random(242), _submission_time=sent.index // 3, KEY=sent.index)
    (warning,) = [x for x in read_survey(sent, **options).warnings if x.kind == "sent_twice"]
    assert "rows 231, 241 and 242" in warning
    assert read_survey(sent, **options, **advice(warning)).ids == tuple(bare["id"])


def with_answers(bare, *written):
    return bare.assign(hiv=np.resize(np.array(written, object), len(bare)))


@pytest.mark.parametrize(
    ("written", "levels"),
    [
        (["Négatif", "negatif", "NÉGATIF.", "Positif"], 2),
        (["Não", "nao", "Sim", "sim."], 2),
        (["Bogotá", "Bogota", "Medellín", "MEDELLIN"], 2),
        (["Hà Nội", "Ha Noi", "Huế"], 2),
        (["Ещё нет", "Еще нет.", "Да"], 2),
        (["A+", "A-", "A"], 3),
        (["avô", "avó", "avo"], 3),
        (["Ba", "Bà", "Mẹ"], 3),
        (["pêcheur", "pécheur", "pecheur"], 3),
        (["Peña", "Pena", "Ñ", "N"], 4),
        (["мой", "мои"], 2),
        (["कम", "काम", "कमी"], 3),
        (["<1", ">1", "1"], 3),
    ],
)
def test_other_spellings_of_answers(written, levels, bare):
    assert (
        len(estimate_prevalence(read_survey(with_answers(bare, *written)), "hiv").levels) == levels
    )


@pytest.mark.parametrize(
    ("real", "no_answer"),
    [
        (["Sí", "No"], ["No sabe / No responde"]),
        (["Sí", "No"], ["NS/NC", "Se negó a responder"]),
        (["Sim", "Não"], ["Nao sei", "Recusou-se a responder"]),
        (["Oui", "Non"], ["Ne sait pas", "Refus de répondre"]),
        (["Да", "Нет"], ["Затрудняюсь ответить", "Отказ от ответа"]),
        (["1. Yes", "2. No"], ["8. Don't know", "N'a pas répondu", "Não soube responder"]),
        (["1", "2"], ["7", "98", "99"]),
        (["yes", "no"], ["8"]),
        (["0", "1"], ["-8", "-7"]),
        (["+", "-"], ["?"]),
        (["Positive", "-"], []),
        (["1", "9"], []),
        (["1", "2", "3", "4", "5", "6", "7", "8", "9"], []),
    ],
)
def test_other_words_for_no_answer(real, no_answer, bare):
    table = with_answers(bare, *real, *no_answer)
    warnings = estimate_prevalence(read_survey(table), "hiv").warnings
    advised = [note.options["missing"] for note in warnings if note.kind == "doubtful_level"]
    assert sorted(advised) == sorted(f"hiv={each}" for each in no_answer)
    assert set(map(str, read_survey(table, missing=advised).data["hiv"].dropna())) == set(real)


def test_a_key_that_one_interviewer_used_most_of_the_time(table, rng):
    table["interviewer"] = table.index % 2
    changed = recoded(table, (table.index % 2 == 1) & (rng.random(240) < 0.85), other_key)
    assert kinds(changed, hash_size=HASH_SIZE) == ["codes_seldom_cross"]
    assert kinds(changed.rename(columns={"interviewer": "sex"}), hash_size=HASH_SIZE) == []


def test_two_keys_rule_out_each_site_and_not_the_shares(table):
    table["team"] = table.index % 2
    survey = read_survey(
        recoded(table, table["team"] == 1, other_key).assign(city="A"), site="city"
    )
    assert rds.analyse_size(survey, site="city")["A"].recommended.estimate is None
    assert estimate_size(survey, "sspse", prior_median=1500, bootstrap=0).estimate > 240
    assert estimate_prevalence(survey, "hiv").level("1").estimate > 0


def test_the_waves_settle_which_column_is_the_id(bare, town):
    numbered = renumbered(bare, range(1, 241))
    other = np.arange(1, 241)
    swapped = [0, np.flatnonzero((town.wave == 1) & (town.tree == 1))[0]]
    other[swapped] = other[swapped[::-1]]
    with pytest.raises(InputError, match="gives other trees"):
        read_survey(numbered.assign(lab_no=other, degree=9))
    survey = read_survey(numbered.assign(lab_no=other, degree=9, wave=town.wave))
    assert survey.recruiter.tolist() == town.recruiter.tolist()


def test_codes_with_a_space_only_in_the_lists(table):
    clean = recoded(table, table.index, lettered)
    spaced = recoded(clean, clean.index % 2 == 0, lambda code: f"{code[:2]} {code[2:]}")
    assert size(in_one_column(spaced.assign(code=clean["code"]), ";")) == size(clean)


def test_a_large_survey_is_judged_by_a_part_of_its_codes(table, monkeypatch):
    monkeypatch.setattr("rds_field.checks.codes.crossing._MOST_REPORTS", 1200)
    table["team"] = table.index % 2
    assert kinds(table) == []
    assert kinds(recoded(table, table["team"] == 1, other_key)) == ["codes_never_cross"]
    assert kinds(recoded(table, table["team"] == 0, other_key)) == ["codes_never_cross"]


def test_those_who_recruit_nobody_are_the_screened_out_even_if_they_are_most(bare, advice):
    many = pd.DataFrame({"id": [f"X{k}" for k in range(300)], "recruiter": "R009", "eligible": 2})
    with pytest.raises(InputError) as error:
        read_survey(pd.concat([bare.assign(eligible=1), many], ignore_index=True))
    assert advice(str(error.value)) == {"leave_out": "eligible=2"}


def test_the_only_other_answer_is_warned_of_without_advice(bare):
    warnings = estimate_prevalence(read_survey(with_answers(bare, "No", "Refused")), "hiv").warnings
    (note,) = [note for note in warnings if "Refused" in note and "no answer" in note]
    assert (note.kind, note.options) == ("one_sure_answer", {})


def test_eligibility_in_a_group_of_any_name_is_warned_of(bare):
    (warning,) = read_survey(
        bare.assign(**{"tamizaje/elegible": ["sí"] * 237 + ["no"] * 3})
    ).warnings
    assert (warning.kind, warning.rows) == ("marked_but_kept", (238, 239, 240))


def test_the_same_for_a_mean_and_for_a_label(bare, tmp_path):
    table = with_answers(bare, 3, 99).astype({"hiv": int})
    of_mean = estimate_prevalence(read_survey(table), "hiv", numeric=True).warnings
    table.to_stata(tmp_path / "a.dta", value_labels={"hiv": {99: "Refused"}}, write_index=False)
    for warnings in (of_mean, read_survey(tmp_path / "a.dta").warnings):
        (note,) = [note for note in warnings if note.kind == "one_sure_answer"]
        assert '"99" may mean no answer' in note and "missing" not in note

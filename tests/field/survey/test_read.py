"""What the columns mean: recruitment, order, contacts and codes."""

import inspect
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rds_core as rds
from rds_core import InputError, estimate_size, read_survey
from rds_field.commands.check import check
from rds_field.formats.write import survey_table


def table(**columns):
    size = len(next(iter(columns.values())))
    usual = {"id": range(1, size + 1), "recruiter": [None] + [1] * (size - 1), "degree": 9}
    return pd.DataFrame(usual | columns)


def test_python_and_the_command_line_have_the_same_options():
    names = list(inspect.signature(read_survey).parameters)[1:]
    assert set(names) <= set(inspect.signature(check).parameters)


@pytest.mark.parametrize("mark", ["", "seed", "Seed", "-1", "0", "0.0", "NA"])
def test_seeds(mark):
    assert read_survey(table(recruiter=[mark, "1", mark])).recruiter.tolist() == [-1, 0, -1]


def test_zero_is_a_recruiter_where_it_is_an_id():
    assert read_survey(table(id=[0, 1, 2], recruiter=[-1, 0, 1])).recruiter.tolist() == [-1, 0, 1]
    assert (
        "rows 2 and 3 could mark" in read_survey(table(id=[0, 1, 2], recruiter=["", 0, 0])).notes[1]
    )
    with pytest.raises(InputError, match="both an id and the mark of a seed"):
        read_survey(table(id=[0, 1, 2], recruiter=[0, 0, 1]))


def test_ids_match_without_their_zeros_and_capitals():
    survey = read_survey(table(id=["007", "Ab", "c"], recruiter=["", "7", "AB"]))
    assert survey.recruiter.tolist() == [-1, 0, 1]


@given(st.randoms(use_true_random=True))
def test_rows_in_any_order(simulated, content, random):
    frame = survey_table(simulated.head(25))
    shuffled = frame.iloc[random.sample(range(25), 25)]
    assert content(read_survey(shuffled)) == content(simulated.head(25))
    guessed = read_survey(shuffled, time_column="none")
    pairs = {
        guessed.ids[i]: guessed.ids[k] if k >= 0 else "" for i, k in enumerate(guessed.recruiter)
    }
    assert pairs == dict(zip(frame["id"], frame["recruiter"], strict=True))
    assert not guessed.order_known


def test_coupons(frame, simulated, content):
    nth = frame.groupby("recruiter").cumcount().astype(str)
    frame["Own coupon"] = (frame["recruiter"] + "-" + nth).where(frame.pop("recruiter") != "")
    frame["Coupon 1"], frame["Coupon 2"] = frame["id"] + "-0", frame["id"] + "-1"
    assert content(read_survey(frame)) == content(simulated)
    assert content(read_survey(frame.assign(recruiter="NA"))) == content(simulated)


@pytest.mark.parametrize(
    "columns",
    [
        {"date": ["2024-01-02", "2024-02-01", "2024-01-13"]},
        {"date": ["02/01/24", "01/02/24", "13/01/24"]},
        {"date": ["1/2/2024 9:00 AM", "2/1/2024 9:00 AM", "1/13/2024 1:00 PM"]},
        {"date": ["24-01-02", "24-02-01", "24-01-13"]},
        {"date": ["2 Jan 2024", "1-Feb-24", "45304"]},
        {"date": pd.to_datetime(["2024-01-02"] * 3), "time": ["8:00", "14:00", "9:30"]},
        {"order": [1, 10, 9]},
    ],
)
def test_order_of_interview(columns):
    survey = read_survey(table(**columns))
    assert (survey.ids, survey.order_known, survey.warnings) == (("1", "3", "2"), True, ())


def test_dates_that_leave_the_order_open_are_asked_about():
    frame = table(date=["01/01/2024", "01/03/2024", "02/02/2024"])
    with pytest.raises(InputError, match="`date_order`: dmy or mdy"):
        rds.estimate_size(read_survey(frame), "sspse", prior_median=100)
    assert not read_survey(frame).order_known
    assert read_survey(frame, date_order="dmy").ids == ("1", "3", "2")
    assert read_survey(frame, date_order="mdy").ids == ("1", "2", "3")


def test_columns_are_asked_for_and_never_guessed():
    frame = table(network_size=[3, 4, 5])
    with pytest.raises(InputError, match=r'"degree" or "network_size".*degree_column'):
        read_survey(frame)
    survey = read_survey(frame, degree_column="Network Size")
    assert survey.degree.tolist() == [3, 4, 5]
    assert 'degree = "network_size"' in survey.notes[0]
    with pytest.raises(InputError, match='Did you mean "degree"'):
        read_survey(frame, degree_column="degre")
    with pytest.raises(InputError, match="recruiter_column"):
        read_survey(frame.drop(columns=["recruiter", "degree"]))
    with pytest.raises(InputError, match="degree_column"):
        read_survey(frame.rename(columns={"network_size": "degree"}))


def test_unusual_names(frame, simulated, content):
    frame.columns = [name.replace("contact", "ami ").replace("code", "moi") for name in frame]
    assert content(read_survey(frame)) == content(simulated)
    assert read_survey(frame, code_column="none").code is None
    survey = read_survey(frame, code_column="moi", contact_columns="ami*")
    assert content(survey) == content(simulated)


def test_a_pattern_for_contacts_leaves_out_the_own_code(frame, simulated, content):
    assert content(read_survey(frame, contact_columns="co*")) == content(simulated)
    frame = frame.rename(columns={"code": "contact0"})
    survey = read_survey(frame, code_column="contact0", contact_columns="contact*")
    assert content(survey) == content(simulated)


def test_a_misspelt_contact_column_is_not_dropped_in_silence(frame):
    assert '"contcat3"' in read_survey(frame.rename(columns={"contact3": "contcat3"})).warnings[0]


@pytest.mark.parametrize("join", [";".join, ", ".join, " ".join, "|".join, str, list])
def test_contacts_in_one_column(join, frame, simulated, content):
    wide = frame.filter(like="contact")
    lists = [join(row.dropna().tolist()) for _, row in wide.iterrows()]
    survey = read_survey(frame.drop(columns=wide.columns).assign(contacts=lists))
    assert content(survey) == content(simulated)


def test_lists_in_several_columns(frame, simulated, content):
    wide = frame.filter(like="contact")
    lists = [row.dropna().tolist() for _, row in wide.iterrows()]
    frame = frame.drop(columns=wide.columns).assign(
        contacts1=["; ".join(each[:2]) for each in lists],
        contacts2=["|".join(each[2:]) for each in lists],
    )
    assert content(read_survey(frame)) == content(simulated)


def test_own_codes_written_in_another_way_than_the_contacts(frame):
    survey = read_survey(frame.assign(code=frame["code"].str.replace("h", "x")))
    assert [note.kind for note in survey.warnings] == ["respondents_never_named"]


def test_contacts_in_a_second_table(frame, simulated, content, tmp_path):
    wide = list(frame.filter(like="contact"))
    long = frame.melt("id", wide, "slot", "contact_code").dropna()
    frame = frame.drop(columns=wide)
    with pd.ExcelWriter(path := tmp_path / "both.xlsx") as book:
        long.to_excel(book, sheet_name="named", index=False)
        frame.to_excel(book, sheet_name="people", index=False)
    for source, second in ((frame, long), (path, "named"), (path, path)):
        assert content(read_survey(source, contacts_table=second)) == content(simulated)
    long.iloc[2, 0] = "R999"
    with pytest.raises(InputError, match='row 3: in the contacts table, "R999"'):
        read_survey(frame, contacts_table=long)


def with_ties(survey, whom, cap=None):
    """A table whose lists name these too, written out the slow way."""
    lists = [part.tolist() for part in np.split(survey.contact_codes, survey.contact_offsets[1:-1])]
    for recruit, recruiter in enumerate(survey.recruiter):
        if recruiter >= 0 and whom in ("both", "recruiter"):
            lists[recruit].append(survey.code[recruiter])
        if recruiter >= 0 and whom in ("both", "recruits"):
            lists[recruiter].append(survey.code[recruit])
    if cap:
        rng = np.random.default_rng(1)
        lists = [rng.permutation(each)[:cap].tolist() for each in lists]
    offsets = np.cumsum([0, *map(len, lists)])
    return survey_table(
        replace(survey, contact_offsets=offsets, contact_codes=np.concatenate(lists))
    )


@pytest.mark.parametrize("whom", ["both", "recruiter", "recruits", "neither"])
def test_recruiters_and_recruits_are_found_in_the_lists(whom, simulated, content):
    assert content(read_survey(with_ties(simulated, whom))) == content(simulated)
    capped = with_ties(simulated, whom, cap=2)
    detected, stated = read_survey(capped), read_survey(capped, contacts_include=whom)
    assert content(detected) == content(stated)
    assert not detected.warnings + stated.warnings


def test_an_override_is_obeyed_and_doubted(simulated):
    survey = read_survey(with_ties(simulated, "both"), contacts_include="neither")
    assert len(survey.contact_codes) == simulated.degree.sum()
    assert 'the data say "both"' in survey.warnings[0]


def test_only_one_copy_of_the_recruiters_code_goes():
    frame = table(code=["a", "b"], contacts=["b c", "a a d"])
    survey = read_survey(frame, contacts_include="both")
    assert survey.contact_offsets.tolist() == [0, 1, 3]
    assert survey.contact_codes[1] == survey.code[0]


def test_codes_are_text(saved):
    text = (
        "id,recruiter,degree,code,contact1\n1,,5,12E45,12E46\n2,1,5,00123,120E4\n3,1,5,1E123,00123"
    )
    survey = read_survey(saved(text))
    assert len({*survey.code, *survey.contact_codes}) == 5
    assert survey.contact_codes[2] == survey.code[1]


def test_missing_values_of_one_column_leave_the_others_alone():
    frame = table(degree=[5, 99, 0], age=[99, 30, 40], hiv=[0, 9, 1], school=["none", "NA", "None"])
    survey = read_survey(frame, missing=[99, 0, "hiv=9"])
    assert np.isnan(survey.degree).tolist() == [False, True, True]
    assert survey.data["age"].tolist() == [99, 30, 40]
    assert survey.data["hiv"].tolist() == [0, pd.NA, 1]
    assert survey.data["school"].fillna("?").tolist() == ["none", "?", "none"]


@pytest.mark.parametrize(
    ("missing", "warning"), [(99, 'kept in "hiv"'), ("hiv=98,99", "does not occur there")]
)
def test_a_missing_value_that_empties_nothing_is_a_warning(missing, warning):
    assert warning in read_survey(table(hiv=[0, 99, 1]), missing=missing).warnings[0]


def test_a_code_that_marks_seeds_needs_no_option():
    frame = table(recruiter=["999", "1", "999"])
    for survey in (read_survey(frame), read_survey(frame, missing="999")):
        assert (survey.seeds, survey.warnings) == (2, ())


def test_faux_pns_gives_the_reference_value(third_party):
    survey = read_survey(third_party("faux_pns.csv"), hash_size=1000)
    assert estimate_size(survey, "n3_psi", bootstrap=0).estimate == pytest.approx(887.11625)


def test_a_long_chain_listed_backwards():
    ids = np.arange(20_000, 0, -1)
    survey = read_survey(pd.DataFrame({"id": ids, "recruiter": ids - 1, "degree": 2}))
    assert survey.wave.tolist() == list(range(20_000))


def test_no_command_writes_over_the_survey(cli, saved):
    source = saved(text := table(hiv=[0, 1, 1]).to_csv(index=False, lineterminator="\n"))
    run = cli("prevalence", source, "--outcome", "hiv", "--weights", source)
    assert (run.returncode, source.read_text()) == (2, text)
    assert "--weights names a file being read" in run.stderr

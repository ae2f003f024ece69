"""Leaving rows out without editing the file, and a file without recruitment."""

from dataclasses import fields
from inspect import signature

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rds_core import InputError, check_survey, read_survey
from rds_field.formats.write import survey_table
from rds_field.reading.options import Options


def test_python_and_the_commands_have_every_option(cli):
    names = [field.name for field in fields(Options)]
    assert set(names) == set(list(signature(read_survey).parameters)[1:])
    for command in ("check", "size", "prevalence"):
        text = cli(command, "--help").stdout
        assert all(f"--{name.replace('_', '-')} " in text for name in names)


@given(st.sets(st.integers(1, 120), min_size=1, max_size=30))
def test_it_equals_deleting_the_rows(simulated, content, rows):
    frame = survey_table(simulated)
    edited = frame.drop(index=[row - 1 for row in rows])
    orphans = ~edited["recruiter"].isin(["", *edited["id"]])
    edited.loc[orphans, "recruiter"] = ""
    survey = read_survey(frame, leave_out=f"row={','.join(map(str, rows))}")
    assert content(survey) == content(read_survey(edited))
    named = [
        row for note in survey.warnings if note.kind == "recruiter_left_out" for row in note.rows
    ]
    assert named == (edited.index[orphans] + 1).tolist()


def test_conditions_add_up_and_any_spelling_counts(plain):
    plain["piloto"] = ["no"] * 21 + ["Sí", "si", "SI."]
    survey = read_survey(plain, leave_out=["PILOTO=sí", "id=121", "rows=20"])
    assert survey.ids == tuple(map(str, range(101, 120)))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("eligible", "takes a column and a value"),
        ("hiv=7", 'No row has "hiv=7"'),
        ("hvi=1", 'no column "hvi"|column "hvi"'),
        ("row=3,99", 'Row "99" cannot be left out'),
        (["hiv=0", "hiv=1"], "leaves no row"),
    ],
)
def test_mistakes_are_named(entry, message, plain):
    with pytest.raises(InputError, match=message):
        read_survey(plain, leave_out=entry)


def test_the_second_of_two_rows_with_one_id(plain, percent):
    twice = pd.concat([plain, plain.iloc[[3]]], ignore_index=True)
    with pytest.raises(InputError, match="entered twice, use `leave_out`"):
        read_survey(twice)
    survey = read_survey(twice, leave_out="row=25")
    assert (percent(survey), survey.seeds, survey.warnings) == (26.33, 3, ())


def test_their_rows_in_a_table_of_contacts_go_too(frame, content):
    wide = frame.filter(regex="^contact")
    long = frame[["id"]].join(wide.stack().dropna().droplevel(1).rename("contact"), how="inner")
    main = frame.drop(columns=wide.columns)
    survey = read_survey(main, contacts_table=long, leave_out="id=R120")
    assert content(survey) == content(read_survey(frame.iloc[:-1]))
    assert not check_survey(main.iloc[:-1], contacts_table=long).usable


def test_in_an_rdsat_file(awkward):
    path = awkward / "rdsat_zero_one_outcome.rdsat"
    survey = read_survey(path, leave_out="id=124", missing="hiv=none")
    assert (survey.sample_size, survey.data["hiv"].isna().sum()) == (23, 0)


def test_the_report_says_so_and_holds_no_id(frame, saved, cli, tmp_path, no_pictures):
    path, report = saved(frame.to_csv(index=False)), tmp_path / "report.html"
    assert cli("size", path, "--leave-out", "id=R120", "--report", report).returncode == 0
    page = report.read_text(encoding="utf-8")
    assert "Left out, as was asked: fewer than 5 rows." in page
    assert "R120" not in page


@pytest.mark.parametrize("kept", [["id", "recruiter"], ["id"], []])
def test_no_recruiter_means_a_uniform_sample(kept, plain, advice):
    table = plain[[*kept, "degree", "hiv"]]
    survey = read_survey(table, recruiter_column="none")
    assert (survey.uniform, survey.seeds, survey.ids[1]) == (True, 24, "102" if kept else "2")
    if "recruiter" not in kept:
        with pytest.raises(InputError) as error:
            read_survey(table)
        assert advice(str(error.value)) == {"recruiter_column": "none"}


def test_without_a_recruiter_coupons_are_still_used(awkward):
    assert read_survey(awkward / "incoupon_outcoupon.csv", recruiter_column="none").seeds == 3


def test_rows_are_numbers_even_beside_a_column_of_that_name(plain):
    table = plain.assign(row=range(24))
    assert "124" not in read_survey(table, leave_out="rows=24").ids
    assert read_survey(table, leave_out=["row=22,23", "None"]).ids[-1] == "122"


def test_recruits_of_those_left_out_get_one_warning(plain, awkward):
    waves = plain.assign(wave=read_survey(plain).wave)
    assert [note.kind for note in read_survey(waves, leave_out="id=104").warnings] == [
        "recruiter_left_out"
    ]
    for name in ("child_codes_in_one_cell.csv", "incoupon_outcoupon.csv"):
        survey = read_survey(awkward / name, leave_out="rows=5")
        assert ([note.kind for note in survey.warnings], survey.seeds) == (
            ["recruiter_left_out"],
            5,
        )


def test_the_contacts_of_a_site_that_is_left_out_go_to_nobody(frame, content):
    wide = frame.filter(regex="^contact")
    long = frame[["id"]].join(wide.stack().dropna().droplevel(1).rename("contact"), how="inner")
    main, contacts = (
        pd.concat([each.assign(city="A"), each.assign(city="B")], ignore_index=True)
        for each in (frame.drop(columns=wide.columns), long)
    )
    survey = read_survey(main, contacts_table=contacts, site="city", leave_out="city=B")
    assert content(survey) == content(read_survey(frame))
    with pytest.raises(InputError, match="cannot tell them apart"):
        read_survey(main, contacts_table=contacts, leave_out="city=B")


def test_several_columns_and_a_last_comma(plain):
    table = plain.assign(flag_a=[""] * 23 + ["bad"], flag_b=[""] * 22 + ["bad", ""])
    assert read_survey(table, leave_out="flag_*=bad,").sample_size == 22


def test_a_row_left_out_at_one_site_explains_nothing_at_another(plain):
    both = pd.concat([plain.assign(city="A"), plain.drop(index=3).assign(city="B")])
    check = check_survey(both.reset_index(drop=True), site="city", leave_out="rows=4")
    kinds = [problem.kind for problem in check.problems]
    assert kinds == ["recruiter_left_out"] * 2 + ["unknown_recruiter"] * 2


def test_ids_with_labels(plain, tmp_path):
    named = plain.assign(
        id="R" + plain["id"], recruiter=("R" + plain["recruiter"]).replace("R", None)
    )
    named.astype({"id": "category", "recruiter": "category"}).to_stata(
        tmp_path / "a.dta", write_index=False
    )
    assert read_survey(tmp_path / "a.dta", leave_out="id=R104").seeds == 5


def test_the_seeds_of_coupons_that_spell_the_chain(awkward):
    survey = read_survey(awkward / "coupon_number_holds_chain.csv", leave_out="rows=2,3,4")
    assert [(note.kind, len(note.rows)) for note in survey.warnings] == [("recruiter_left_out", 6)]


def test_a_no_that_nobody_gave_is_accepted_only_if_all_said_yes(plain):
    plain["agreed"] = "Yes"
    assert read_survey(plain, leave_out="agreed=no").sample_size == len(plain)
    for other in ("Non", ""):
        plain.loc[5, "agreed"] = other
        with pytest.raises(InputError, match='No row has "agreed=no"'):
            read_survey(plain, leave_out="agreed=no")

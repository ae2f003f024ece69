"""Each remedy that a message offers is applied, and must give the clean file's result."""

import csv
import io
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rds_core import InputError, check_survey, read_survey
from rds_field.formats.write import write_table

LONG = 'Of the people you know, how many (a = any) did you see in the last 30 days, "roughly"?'


@pytest.mark.parametrize("code", ["999", "cannot say"])
def test_a_degree_for_no_answer(code, frame, advice):
    frame = frame.astype({"degree": str}).rename(columns={"degree": LONG}).assign(income=999)
    frame.loc[[5, 6], LONG] = code
    message = check_survey(frame, degree_column=LONG).problems[0].message
    followed = read_survey(frame, degree_column=LONG, **advice(message))
    clean = read_survey(frame.replace({LONG: {code: ""}}), degree_column=LONG)
    np.testing.assert_array_equal(followed.degree, clean.degree)
    assert (followed.warnings, set(followed.data["income"])) == (clean.warnings, {999})


def test_a_placeholder_code_that_is_also_a_degree(frame, simulated, content, advice):
    padded = frame.fillna("9")
    (message,) = [p.message for p in check_survey(padded).problems if p.kind == "placeholder_code"]
    assert 9 in simulated.degree
    assert content(read_survey(padded, **advice(message))) == content(simulated)


def test_a_word_for_no_coupon_that_is_also_a_degree(awkward, percent, advice):
    frame = pd.read_csv(awkward / "incoupon_outcoupon.csv", dtype=str).drop(columns="seed")
    frame.loc[0, "networksize"] = "99"
    filled = frame.fillna("99")
    filled.loc[20:, ["outcoupon1", "outcoupon2"]] = "99"
    message = next(p.message for p in check_survey(filled).problems if p.stops)
    followed, clean = read_survey(filled, **advice(message)), read_survey(frame)
    assert (percent(followed), followed.seeds) == (percent(clean), 3)


def test_a_label_for_no_answer(plain, tmp_path, advice, percent):
    frame = plain.replace("", "0").astype(int)
    frame.loc[[4, 8], "hiv"] = 8
    frame.to_stata(path := tmp_path / "a.dta", value_labels={"hiv": {8: "Refused"}})
    followed = read_survey(path, **advice(read_survey(path).warnings[0]))
    assert percent(followed) == percent(read_survey(frame.replace({"hiv": {8: np.nan}})))
    assert followed.warnings == ()


def test_each_kind_of_problem_is_one_line_with_errors_first(frame, cli, saved):
    frame.loc[10:39, "degree"] = None
    frame.loc[[100, 110], "recruiter"] = ["R777", "R778"]
    path = saved("A title\n\n" + frame.to_csv(index=False))
    brief, every = (
        re.findall("- ((?:ERROR|Warning).*)", cli("check", path, *flag).stdout)
        for flag in ([], ["--all"])
    )
    assert [line[:45] for line in brief] == [
        "ERROR, 2 times, in rows 104 and 114. The firs",
        "Warning, 30 times, in 30 rows (14, 15, 16, 17",
    ]
    assert (len(every), every[1][:15]) == (32, "ERROR, row 114:")


def test_a_row_has_one_number_everywhere(frame, cli, saved, tmp_path):
    frame.loc[100, "degree"] = 5000
    path = saved("A title\n\n" + frame[::-1].to_csv(index=False))
    assert "Warning, row 23: the degree 5000" in cli("check", path).stdout
    size = cli(
        "size",
        path,
        "--method",
        "n2_psi",
        "--bootstrap",
        0,
        "--hash-size",
        "20,000",
        "--report",
        tmp_path / "r.html",
    )
    text = size.stdout
    assert re.findall(r"\bin row (\d+)", text) == ["23"] * text.count("ten times nearly") != []
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "everybody else&#39;s in fewer than 5 rows." in report and "row 23" not in report


def test_seeds_with_coupons_take_one_line(awkward):
    frame = pd.read_csv(awkward / "incoupon_outcoupon.csv", dtype=str).drop(columns="seed")
    frame.loc[:2, "incoupon"] = ["700", "415", "98"]
    assert [problem[:2] for problem in check_survey(frame).problems] == [
        ("unknown_coupon", (1, 2, 3))
    ]


def test_the_keys_of_the_json(cli, awkward):
    check = json.loads(
        cli("check", awkward / "missing_advice_also_erases_degrees.csv", "--json").stdout
    )
    assert set(check) == {
        "respondents", "seeds", "max_wave", "tree_sizes", "wave_sizes", "contacts", "matches",
        "cross_tree_matches", "chance_matches", "columns", "problems", "notes", "warnings",
        "usable", "sites", "other_columns",
    }  # fmt: skip
    assert set(check["problems"][0]) == {"kind", "rows", "message", "stops"}


def test_thousands_in_the_hash_size(cli, frame, saved):
    path = saved(frame.to_csv(index=False))
    runs = [
        cli("check", path, "--json", "--hash-size", size) for size in ("32000", "32,000", "32 000")
    ]
    assert len({run.stdout for run in runs}) == 1
    assert [
        cli("check", path, "--hash-size", size).returncode for size in ("32,00", "32.000", "inf")
    ] == [2, 2, 0]


@pytest.mark.parametrize("written", ",;")
@pytest.mark.parametrize("assumed", ",;\t|")
def test_text_stays_text_whichever_separator_is_assumed(written, assumed, plain, tmp_path):
    texts = ["a;=1+1", "a,=1+1", "a\t@SUM(1)", 'a;"=1+1"', "=1+1", "a|+1+1", "a\n=1+1", "a, b"] * 3
    write_table(plain.assign(**{"note;=2": texts}), path := tmp_path / "a.csv", written)
    cells = [
        cell for row in csv.reader(io.StringIO(path.read_text()), delimiter=assumed) for cell in row
    ]
    assert [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+@"))] == []
    assert read_survey(path).data["note;=2"].tolist() == texts


def test_the_template(cli, tmp_path):
    path = tmp_path / "survey.xlsx"
    assert cli("template", path).returncode == 0
    check = check_survey(path)
    assert set(check.columns) == {
        "id",
        "recruiter",
        "degree",
        "code",
        "contacts",
        "recruiter_code",
        "time",
    }
    assert [problem[:2] for problem in check.problems] == [("test_row", (2,)), ("test_row", (3,))]
    sheet = openpyxl.load_workbook(path)["survey"]
    for top in sheet[1]:
        as_text = sheet.column_dimensions[top.column_letter].number_format == "@"
        assert as_text == (top.value not in ("date", "degree", "hiv"))
    assert (sheet["F2"].value, sheet["F2"].number_format) == ("04711", "@")
    assert [cell.value for cell in sheet["G"]] == ["recruiter_code", None, "04711"]
    before = path.read_bytes()
    assert (cli("template", path).returncode, path.read_bytes()) == (2, before)


def test_codes_that_the_contents_leave_in_doubt(frame, simulated, content):
    codes = frame.filter(regex="^co").columns
    nameless = frame.rename(columns={name: f"v{k}" for k, name in enumerate(codes)})
    nameless["other"] = [f"h{k:05}" for k in np.random.default_rng(1).integers(20_000, size=120)]
    assert "look like anonymous codes" in read_survey(nameless).warnings[0]
    with pytest.raises(InputError, match="look like anonymous codes"):
        read_survey(nameless, hash_size=20_000)
    assert content(read_survey(nameless, code_column="v0", contact_columns="v*")) == content(
        simulated
    )

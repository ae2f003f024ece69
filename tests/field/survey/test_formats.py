"""A survey is the same survey however it was saved."""

import gzip
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rds_core import InputError, check_survey, read_survey
from rds_field.formats import limits
from rds_field.formats.write import write_table

SMALL = "id,recruiter,degree,town\n1,,3,São Paulo\n2,1,4,Zürich\n3,1,5,Zürich\n"

SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "semicolons": lambda text: text.replace(",", ";").replace("\n", "\r\n"),
    "bars and old line ends": lambda text: text.replace(",", " | ").replace("\n", "\r"),
    "sep line": lambda text: "sep=:\n" + text.replace(",", ":"),
    "capitals": lambda text: text.upper(),
    "title": lambda text: "Our study, by id; wave 1\n\n" + text,
    "blank rows": lambda text: text.replace("\n", "\n,,,\n\n"),
    "total and note": lambda text: text + "Total,,,700\nExported on Monday morning\n",
    "two files joined": lambda text: text.replace("\nR050", "\n" + text.split()[0] + "\nR050"),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "padding": lambda text: text.replace(",", "\u00a0\0, "),
    "NA": lambda text: text.replace(",,", ",NA,"),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_text_files(way, frame, simulated, content, saved):
    survey = read_survey(saved(SAVED_AS[way](frame.to_csv(index=False, lineterminator="\n"))))
    assert content(survey) == content(simulated)
    assert survey.data.iloc[:, 0].tolist() == simulated.data["infected"].tolist()
    assert not survey.warnings


SHORT = {"recruiter": "recid"} | {f"contact{k}": f"peer{k}" for k in range(30)}
WRITERS = {
    "a.xlsx": lambda frame, path: frame.to_excel(path, index=False, startrow=2, startcol=1),
    "a.sav": lambda frame, path: pyreadstat.write_sav(frame, str(path)),
    "a.zsav": lambda frame, path: pyreadstat.write_sav(frame, str(path), compress=True),
    "a.dta": lambda frame, path: pyreadstat.write_dta(frame, str(path)),
    "a.por": lambda frame, path: pyreadstat.write_por(frame.rename(columns=SHORT), str(path)),
    "a.xpt": lambda frame, path: pyreadstat.write_xport(frame, str(path)),
    "a.rds": lambda frame, path: rdata.write_rds(path, frame),
    "a.RData": lambda frame, path: rdata.write_rda(path, {"x": frame[["id"]], "y": frame}),
}


@pytest.mark.parametrize("name", WRITERS)
def test_binary_files(name, frame, simulated, content, tmp_path):
    text = frame.columns.drop(["order", "degree", "infected"])
    frame[text] = frame[text].fillna("").astype(object)
    WRITERS[name](frame.astype({"infected": float}), tmp_path / name)
    assert content(read_survey(tmp_path / name)) == content(simulated)


@pytest.mark.parametrize(
    ("towns", "encoding"),
    [(("São Paulo", "Zürich"), "cp1252"), (("Миколаїв", "Одеса"), "cp1251")],
)
def test_code_pages(towns, encoding, saved):
    text = SMALL.replace("São Paulo", towns[0]).replace("Zürich", towns[1])
    survey = read_survey(saved(text.encode(encoding)))
    assert survey.data["town"].tolist() == [towns[0], towns[1], towns[1]]
    assert any(encoding in note for note in survey.notes)


def test_one_stray_byte_does_not_garble_utf8(saved):
    rows = "".join(f"{k},1,4,Zürich\n" for k in range(4, 12))
    survey = read_survey(saved((SMALL + rows).encode() + "12,1,4,Zürich".encode("cp1252")))
    assert set(survey.data["town"]) == {"São Paulo", "Zürich"}


@pytest.mark.parametrize(
    ("text", "degrees", "weights"),
    [
        (
            "id;recruiter;degree;kg\n1;;1.200;70,5\n2;1;4;1.234,5\n3;1;5;",
            [1200, 4, 5],
            [70.5, 1234.5],
        ),
        (
            'id,recruiter,degree,kg\n1,,"1,200",70.5\n2,1,4,"1,234"\n3,1,5,.',
            [1200, 4, 5],
            [70.5, 1234],
        ),
        ("id;recruiter;degree;kg\n1;;3,000;1,250\n2;1;4,000;2\n3;1;5,000;-", [3, 4, 5], [1.25, 2]),
        (
            '"id" "recruiter" "degree" "kg"\n"1" 1 NA 3 2\n"2" 2 1 4 1\n"3" 3 1 5 NA',
            [3, 4, 5],
            [2, 1],
        ),
    ],
)
def test_numbers(text, degrees, weights, saved):
    survey = read_survey(saved(text))
    assert survey.degree.tolist() == degrees
    assert survey.data["kg"].dropna().tolist() == weights


def test_labels_name_an_outcome_and_declared_missing_values_are_missing(tmp_path):
    frame = pd.DataFrame(
        {"id": [1, 2, 3], "recruiter": [0, 1, 1], "degree": [3, 999, 4], "hiv": [1, 2, 9]}
    )
    pyreadstat.write_sav(
        frame,
        str(tmp_path / "a.sav"),
        variable_value_labels={"hiv": {1: "positive", 2: "negative"}, "recruiter": {0: "none"}},
        missing_ranges={"degree": [999], "hiv": [9]},
    )
    survey = read_survey(tmp_path / "a.sav")
    assert survey.data["hiv"].fillna("?").tolist() == ["positive", "negative", "?"]
    assert pd.isna(survey.degree).tolist() == [False, True, False]


def test_encoded_columns_are_read_as_their_labels(frame, simulated, content, tmp_path):
    encoded = frame.replace("", None).map(str, na_action="ignore").astype("category")
    encoded.to_stata(tmp_path / "a.dta", write_index=False)
    assert content(read_survey(tmp_path / "a.dta")) == content(simulated)


def test_bands_of_degree_are_not_taken_for_degrees(frame, tmp_path):
    frame["degree"] = pd.cut(frame["degree"], [0, 5, 10, 99], labels=["1-5", "6-10", "11+"])
    frame[["id", "recruiter", "degree"]].to_stata(tmp_path / "a.dta", write_index=False)
    with pytest.raises(InputError, match="degree column holds no numbers"):
        read_survey(tmp_path / "a.dta")


@pytest.mark.parametrize("missing", ["hiv=9", "hiv=refused"])
def test_a_label_can_be_declared_missing(missing, tmp_path):
    frame = pd.DataFrame({"id": [1, 2], "recruiter": [0, 1], "degree": 3, "hiv": [1, 9]})
    frame.to_stata(tmp_path / "a.dta", value_labels={"hiv": {1: "Yes", 9: "Refused"}})
    survey = read_survey(tmp_path / "a.dta", missing=missing)
    assert survey.data["hiv"].fillna("?").tolist() == ["Yes", "?"]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


ROWS = [["id", "recruiter", "degree"], [1, None, 3], [2, 1, 3], [3, None, 3]]


def test_sheets(tmp_path):
    workbook(path := tmp_path / "a.xlsx", notes=[["Read", "me"]], data=ROWS)
    assert read_survey(path).sample_size == 3
    workbook(path, north=ROWS, south=ROWS[:3])
    with pytest.raises(InputError, match=r'"north", "south".*`sheet`'):
        read_survey(path)
    assert read_survey(path, sheet="south").sample_size == 2


def test_merged_cells_and_formats_read_as_they_show(tmp_path):
    book = workbook(path := tmp_path / "a.xlsx", data=ROWS)
    book["data"].merge_cells("B3:B4")
    book["data"]["A4"].number_format = "000"
    book.save(path)
    survey = read_survey(path)
    assert (survey.recruiter.tolist(), survey.ids) == ([-1, 0, 0], ("1", "2", "003"))


def test_a_formula_without_a_value_makes_no_seed(tmp_path):
    workbook(tmp_path / "a.xlsx", data=[*ROWS, [4, "=A2", 3]])
    with pytest.raises(InputError, match="never calculated, in cell B5"):
        read_survey(tmp_path / "a.xlsx")


@pytest.mark.parametrize("separator", [" ", "\t", ","])
def test_rdsat(separator, saved):
    text = "RDS\n3 2 -9 sex\n1 5 -9 11 12 0\n2 -9 12 21 22 1\n3 4 21 -9 -9 -9\n"
    survey = read_survey(saved(text.replace(" ", separator), "a.txt"))
    assert survey.recruiter.tolist() == [-1, 0, 1]
    assert pd.isna(survey.degree).tolist() == [False, True, False]
    assert survey.data["sex"].tolist() == [0, 1, pd.NA]


def test_rdsat_with_codes(saved, content):
    text = (
        "RDS\n2,3,coupMissing,\n"
        "1,3,c7,c8,coupMissing,coupMissing,3,h52,h61,h74,NA,\n"
        "2,4,c8,coupMissing,coupMissing,coupMissing,3,h9,h74,h80,h3,\n"
    )
    assert content(read_survey(saved(text))) == (
        [-1, 0],
        [3, 4],
        [0, 1],
        [2, 3, 3, 4, 5],
        [0, 2, 5],
    )


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("", "a.csv", "empty"),
        ("id,recruiter,degree\n", "a.csv", "no rows"),
        (SMALL + "4,1,3,Washington, DC\n", "a.csv", "row 5: there are more cells"),
        (SMALL.replace("São", '"São'), "a.csv", "row 2: a quotation mark"),
        ("RDS\n2 1 0 sex\n1 5 0 11 1\n2 5 11 1\n", "a.txt", "row 4: row 2 calls for 5 values"),
        (b"\xd0\xcf\x11\xe0 old", "a.xls", "has a password, is damaged"),
        (b"PK\x03\x04 cut off", "a.xlsx", "damaged"),
        (b"$FL2 cut off", "a.sav", "damaged"),
        (b"\x89PNG\0\0\0\1\0", "a.csv", "not text"),
    ],
)
def test_refusals_name_the_cause(text, name, message, saved):
    with pytest.raises(InputError, match=message):
        read_survey(saved(text, name))


def test_limits(saved, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="1,000,000 rows"):
        read_survey(saved("id,degree\n" + "1,1\n" * 1_000_001))
    with pytest.raises(InputError, match="5,000 columns"):
        read_survey(saved("id,degree" + ",x" * 5000 + "\n1,1\n"))
    monkeypatch.setattr(limits, "MOST_BYTES", 50_000)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 60_000)
    for path in (tmp_path / "a.xlsx", saved(gzip.compress(b" " * 60_000), "a.rds")):
        with pytest.raises(InputError, match="once unpacked"):
            read_survey(path)


CELLS = st.sampled_from(["", "0", "1", "2", "3", "-1", "NA", "seed", "1,5", '"', "1/2/24", "1e9"])


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(CELLS | st.text(max_size=3), min_size=5, max_size=6), max_size=6))
def test_any_table_is_described_or_refused(saved, rows):
    text = "\n".join(["id;recruiter;degree;date;code;contacts", *map(";".join, rows)])
    try:
        check = check_survey(saved(text))
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert (
            sum(check.tree_sizes)
            == sum(check.wave_sizes)
            == check.respondents
            <= len(text.splitlines())
        )


@pytest.mark.parametrize(
    ("name", "respondents", "seeds", "missing"),
    [
        ("faux.csv", 389, 1, 0),
        ("faux_pns.csv", 200, 7, 0),
        ("fauxmadrona.csv", 500, 10, 0),
        ("fauxmadrona.RData", 500, 10, 0),
        ("fauxtime.csv", 511, 6, 0),
        ("nyjazz.csv", 264, 13, 21),
        ("nyjazz.rdsat", 264, 13, 21),
    ],
)
def test_published_surveys_need_no_options(name, respondents, seeds, missing, third_party):
    survey = read_survey(third_party(name))
    assert (survey.sample_size, survey.seeds) == (respondents, seeds)
    assert pd.isna(survey.degree).sum() == missing


def test_a_workbook_keeps_infinity_and_survives_any_character(tmp_path):
    from openpyxl import load_workbook

    table = pd.DataFrame(
        {"a\uffff": ["x\uffffy\ufffez", "\x01", "ü"], "b": [float("inf"), float("-inf"), 2]}
    )
    write_table(table, tmp_path / "a.xlsx")
    rows = list(load_workbook(tmp_path / "a.xlsx").worksheets[0].values)
    assert rows == [("a ", "b"), ("x y z", "inf"), (" ", "-inf"), ("ü", 2)]

"""What a format records beside its cells is honoured: sheets, formulas, classes, precision."""

import io
import re
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata
import xlwt
from rdata.conversion import convert_python_to_r_object as to_r
from rdata.conversion.to_r import build_r_list, build_r_object
from rdata.parser import RObjectType

from rds_core import InputError, check_survey, estimate_prevalence, read_survey
from rds_field.formats.known import NAMES
from rds_field.reading.outline import outline

ROWS = [["id", "recruiter", "degree", "hiv"], [1, None, 3, 1], [2, 1, 3, 0], [3, 1, 3, 0]]


def xlsx(path, rows, change=lambda xml: xml, prepare=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    prepare(book.active)
    book.save(content := io.BytesIO())
    with zipfile.ZipFile(content) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name).decode()))
    return path


def test_strict_open_xml(tmp_path):
    def strict(xml):
        xml = xml.replace("<workbook ", '<workbook conformance="strict" ')
        usual = r"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
        return re.sub(usual, r"http://purl.oclc.org/ooxml/\1/", xml)

    assert read_survey(xlsx(tmp_path / "a.xlsx", ROWS, strict)).recruiter.tolist() == [-1, 0, 0]


def test_formulas_matter_only_in_a_column_that_is_used(tmp_path):
    rows = [[*row, "=C2*2"] for row in ROWS] + [["Total", None, "=SUM(C2:C4)"]]
    rows[0][-1] = "double"
    survey = read_survey(xlsx(tmp_path / "a.xlsx", rows))
    assert estimate_prevalence(survey, "hiv", "mean", bootstrap=0)
    assert survey.data["double"].isna().all()
    with pytest.raises(InputError, match="cells E2, E3, E4"):
        estimate_prevalence(survey, "double")


@pytest.mark.parametrize(("stored", "refused"), [(["0", "0"], True), (["0", "1"], False)])
def test_a_stored_zero_is_a_value_only_beside_other_values(stored, refused, tmp_path):
    values = iter(stored)
    rows = [*ROWS, [4, "=A9", 3, 1], [5, "=A2", 3, 1]]
    path = xlsx(
        tmp_path / "a.xlsx",
        rows,
        lambda x: re.sub("<v ?/>|<v></v>", lambda _: f"<v>{next(values)}</v>", x),
    )
    if refused:
        with pytest.raises(InputError, match="never calculated, in cells B5, B6"):
            read_survey(path)
    else:
        assert read_survey(path).recruiter.tolist() == [-1, 0, 0, -1, 0]


def test_a_formula_whose_value_is_empty_text(tmp_path):
    path = xlsx(
        tmp_path / "a.xlsx",
        [*ROWS, [4, '=""', 3, 1]],
        lambda x: x.replace('r="B5"', 'r="B5" t="str"'),
    )
    assert read_survey(path).seeds == 2


def test_hidden_rows_are_counted_and_named(tmp_path):
    def hide(sheet):
        sheet.row_dimensions[4].hidden = True

    survey = read_survey(xlsx(tmp_path / "a.xlsx", ROWS, prepare=hide))
    assert (survey.sample_size, "but counted: row 4" in survey.warnings[0]) == (3, True)


def test_xls(tmp_path):
    book = xlwt.Workbook()
    pilot, sheet = book.add_sheet("pilot"), book.add_sheet("data")
    pilot.visibility = 1
    for k, heading in enumerate(["id", "recruiter", "degree", "date"]):
        pilot.write(0, k, heading)
        sheet.write(1, k, heading)
    for row, day in ((2, 1), (3, 9), (4, 2)):
        sheet.write(row, 0, row - 1, xlwt.easyxf(num_format_str="000"))
        sheet.write(row, 2, 5)
        sheet.write(row, 3, date(2025, 3, day), xlwt.easyxf(num_format_str="DD/MM/YY"))
    sheet.write_merge(3, 4, 1, 1, 1)
    book.save(path := tmp_path / "a.xls")
    survey = read_survey(path)
    assert (survey.ids, survey.recruiter.tolist()) == (("001", "003", "002"), [-1, 0, 0])
    sheet.write(5, 0, 4)
    sheet.row(5).set_cell_error(1, "#REF!")
    book.save(path)
    assert ("damaged_id", (6,)) in [problem[:2] for problem in check_survey(path).problems]


def ods(path, last_recruiter):
    def cell(value, more=""):
        typed = "string" if isinstance(value, str) else f'float" office:value="{value}'
        text = f"<text:p>{value}</text:p>"
        return f'<t:table-cell office:value-type="{typed}" {more}>{text}</t:table-cell>'

    def row(*cells):
        rest = '<t:table-cell t:number-columns-repeated="16000"/>'
        return f"<t:table-row>{''.join(cells)}{rest}</t:table-row>"

    head = row(*map(cell, ["id", "recruiter", "degree"]))
    body = [
        '<t:table-row t:number-rows-repeated="2"><t:table-cell/></t:table-row>',
        head,
        row(
            cell(1),
            "<t:table-cell><office:annotation><text:p>seed?</text:p></office:annotation></t:table-cell>",
            cell(3),
        ),
        row(cell(2), cell(1, 't:number-rows-spanned="2"'), cell(3)),
        row(cell(3), "<t:covered-table-cell/>", cell(3)),
        row(cell(4), last_recruiter, cell(3))
        if last_recruiter
        else row(cell(4), cell(3, 't:number-columns-repeated="2"')),
        '<t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row>',
    ]
    names = {"office": "office", "t": "table", "text": "text", "style": "style"}
    spaces = " ".join(
        f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in names.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><style:style style:name="h">'
            "<style:table-properties "
            't:display="false"/></style:style>'
            f'<t:table t:name="pilot" t:style-name="h">{head}</t:table>'
            f'<t:table t:name="data">{"".join(body)}</t:table></office:document-content>',
        )
    return path


def test_ods(tmp_path):
    assert read_survey(ods(tmp_path / "a.ods", None)).recruiter.tolist() == [-1, 0, 0, 2]
    error = '<t:table-cell t:formula="of:=1/0" office:string-value="">'
    error += "<text:p>#DIV/0!</text:p></t:table-cell>"
    assert check_survey(ods(tmp_path / "a.ods", error)).problems[0][:2] == ("damaged_id", (7,))
    with pytest.raises(InputError, match="never calculated, in row 7"):
        read_survey(ods(tmp_path / "a.ods", '<t:table-cell t:formula="of:=[.A4]"/>'))


def test_a_web_page_named_xls(saved):
    with pytest.raises(InputError, match="is a web page"):
        read_survey(saved("<html><table><tr><td>id</td></tr></table></html>", "a.xls"))


def test_the_help_lists_the_formats(cli):
    assert NAMES in " ".join(cli("check", "--help").stdout.split())


def r_file(path, **columns):
    """A data frame whose columns are given as (values, attributes)."""

    def vector(values, attributes):
        thing = values if isinstance(values, rdata.parser.RObject) else to_r(np.array(values))
        pairs = [
            (to_r_symbol(name), vector(*each) if isinstance(each, tuple) else to_r(np.array(each)))
            for name, each in attributes.items()
        ]
        return build_r_object(
            thing.info.type,
            value=thing.value,
            is_object="class" in attributes,
            attributes=build_r_list(pairs) if pairs else None,
        )

    def to_r_symbol(name):
        return build_r_object(RObjectType.SYM, value=to_r(np.array([name])).value[0])

    columns = {
        "id": ([1, 2, 3], {}),
        "recruiter": ([0, 1, 1], {}),
        "degree": ([3, 4, 5], {}),
    } | columns
    parts = build_r_object(RObjectType.VEC, value=[vector(*each) for each in columns.values()])
    names = [name.rstrip("_") for name in columns]
    frame = vector(parts, {"names": names, "class": ["data.frame"], "row.names": [1, 2, 3]})
    data = rdata.conversion.convert_python_to_r_data(np.array([1]))
    data.object = frame
    rdata.unparser.unparse_file(path, data, file_type="rds")
    return path


def test_classes_and_attributes_of_r(tmp_path):
    path = r_file(
        tmp_path / "a.rds",
        degree=([2, 1, 3], {"levels": ["10", "25", "4"], "class": ["factor"]}),
        date=([1.7e9, 1.7e9 + 7200, 1.7e9 + 60], {"class": ["POSIXct", "POSIXt"]}),
        hiv=(
            [1.0, 2.0, 97.0],
            {"labels": ([1.0, 2.0], {"names": ["yes", "no"]}), "na_range": [90.0, np.inf]},
        ),
        hiv_=([5, 6, 7], {}),
    )
    survey = read_survey(path)
    assert (survey.ids, survey.degree.tolist()) == (("1", "3", "2"), [25, 4, 10])
    assert survey.data["hiv"].fillna("?").tolist() == ["yes", "?", "no"]
    assert survey.data.iloc[:, 1].tolist() == [5, 7, 6]  # a second column of one name is kept


def test_ids_too_long_for_a_float(tmp_path):
    ids = np.array([20250001, 20250002, 20250003])
    frame = pd.DataFrame({"id": ids, "recruiter": [np.nan, *ids[:2]], "degree": 3})
    frame.astype("float32").to_stata(tmp_path / "a.dta", write_index=False)
    for source in (tmp_path / "a.dta", frame.astype("float32")):
        assert {problem.kind for problem in check_survey(source).problems} >= {"damaged_id"}
    frame.astype(float).to_stata(tmp_path / "a.dta", write_index=False)
    assert read_survey(tmp_path / "a.dta").recruiter.tolist() == [-1, 0, 1]


def test_r_writes_a_round_id_with_an_exponent(saved):
    survey = read_survey(saved("id,recruiter,degree\n100000,NA,3\n100001,1e+05,3\n"))
    assert survey.recruiter.tolist() == [-1, 0]


def test_missing_values_of_stata_and_spss(tmp_path):
    frame = pd.DataFrame({"id": [1, 2, 3], "recruiter": [0, 1, 1], "degree": [3, 98, 120]})
    frame["hiv"] = pd.Series([1, "a", 0], dtype=object)
    labels = {"degree": {98: "Refused"}, "hiv": {"a": "not tested"}}
    pyreadstat.write_dta(
        frame,
        str(tmp_path / "a.dta"),
        missing_user_values={"hiv": ["a"]},
        variable_value_labels=labels,
    )
    frame["hiv"] = ["pos", "X", "neg"]
    pyreadstat.write_sav(
        frame,
        str(tmp_path / "a.sav"),
        missing_ranges={"hiv": ["X"]},
        variable_value_labels={"degree": labels["degree"]},
    )
    for name in ("a.dta", "a.sav"):
        survey = read_survey(tmp_path / name)
        assert (
            survey.data["hiv"].isna().tolist()
            == np.isnan(survey.degree).tolist()
            == [False, True, False]
        )


def test_an_outline_is_given_even_where_reading_fails(awkward):
    several = outline(awkward / "r_list_of_surveys.RData")
    assert (several.sheets, several.headings) == (["first", "second"], [])
    unsure = outline(awkward / "hidden_pilot_sheet.xlsx")
    assert (unsure.sheets, unsure.headings[2]) == (["main"], "how many known")
    assert unsure.options == {"id_column": ["id"], "recruiter_column": ["recruiter"]}
    assert unsure.candidates == {"degree_column": ["how many known"]}
    assert "`degree_column`" in unsure.question
    assert outline(awkward / "plain.csv").question is None

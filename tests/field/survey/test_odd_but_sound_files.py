"""A file is called damaged only if it is. Odd styles and stray bytes are read around."""

import io
import re
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata

import rds_core as rds
from rds_core.support.errors import InputError
from rds_field.formats.load import read_table
from rds_field.reading.headings.named import wanted

SHEET, STYLES, INDEX = "xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml"
CELLS = {"id": ["007", "008"], "date": ["2024-03-01T00:00:00", ""], "town": ["Lome", "Kara"]}


def read(path, encoding=None):
    """The cells by column, and all that is said about them."""
    table = read_table(path, wanted({}), encoding=encoding)
    cells = {name: column.tolist() for name, column in table.columns.items()}
    return cells, " ".join(table.notes + table.warnings)


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


@pytest.fixture(scope="module")
def parts():
    book = openpyxl.Workbook()
    for row in [list(CELLS), [7, date(2024, 3, 1), "Lome"], [8, None, "Kara"]]:
        book.active.append(row)
    book.active["A2"].number_format = book.active["A3"].number_format = "000"
    book.save(content := io.BytesIO())
    archive = zipfile.ZipFile(content)
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def changed(parts, saved):
    """The workbook with a pattern replaced in one part; or in whichever part has it."""

    def change(name, pattern, new):
        name = name or next(each for each in parts if re.search(pattern, parts[each]))
        part, count = re.subn(pattern, lambda _: new, parts[name], count=1, flags=re.S)
        assert count == 1
        return saved(zipped(parts | {name: part}), "a.xlsx")

    return change


@pytest.mark.parametrize("name", ["utf8_in_stata13.dta", "short_colour.xlsx"])
def test_the_prevalence_is_that_of_the_plain_file(name, percent):
    assert percent(rds.read_survey(Path(__file__).parent / "guessed" / name)) == 30.65


@pytest.mark.parametrize(
    ("name", "pattern", "new"),
    [
        (STYLES, rb'<color theme="1" ?/>', b'<color rgb="red"/>'),
        (STYLES, rb'<family val="2" ?/>', b'<family val="99"/>'),
        (STYLES, rb"Calibri", b"Black & Wh\xefte"),
        (STYLES, rb"<fills.*</fills>", b"<fills><fill/></fills>"),
        (STYLES, rb'pivotButton="0"', b'madeUp="1"'),
        (STYLES, rb'<xf numFmtId="165"[^>]*>', b'<mc:Choice><xf numFmtId="165"/></mc:Choice>'),
        ("docProps/core.xml", rb".+", b"<cut"),
        (INDEX, rb"<workbookView ", b'<workbookView xWindow="1.5" madeUp="1" '),
        (SHEET, rb"<pageMargins[^>]*>", b'<pageMargins left="wide"/>'),
        (SHEET, rb"<dimension[^>]*>", b'<dimension ref="all"/>'),
    ],
)
def test_what_no_value_needs_does_no_harm(changed, name, pattern, new):
    assert read(changed(name, pattern, new)) == (CELLS, "")


@pytest.mark.parametrize(
    ("stored", "shown"), [(b"Lom\xe9", "Lomé"), (b"Lo\x0bme", "Lo me"), (b"Lo&#x1F;me", "Lo me")]
)
def test_stray_bytes_in_a_workbook(changed, stored, shown):
    cells, said = read(changed(None, b"Lome", stored))
    assert cells == CELLS | {"town": [shown, "Kara"]}
    assert "bytes that do not belong" in said


def test_stray_bytes_in_ods(saved):
    rows = [(b"id", b"town"), (b"1", b"Lom\xe9\x01")]
    cell = b"<t:table-cell><x:p>%s</x:p></t:table-cell>"
    body = b"".join(b"<t:table-row>%s</t:table-row>" % (cell * 2 % row) for row in rows)
    space = b'"urn:oasis:names:tc:opendocument:xmlns:%s:1.0"'
    xml = b"<t:table xmlns:t=%s xmlns:x=%s>%s</t:table>" % (space % b"table", space % b"text", body)
    cells, said = read(saved(zipped({"mimetype": b"ods", "content.xml": xml}), "a.ods"))
    assert cells == {"id": ["1"], "town": ["Lomé"]}
    assert "bytes that do not belong" in said


def test_lost_number_formats_are_named(changed):
    cells, said = read(changed(STYLES, rb"<cellXfs.*", b""))
    assert cells == CELLS | {"id": ["7", "8"], "date": ["45352", ""]}
    assert "does not say how to show some numbers, in rows 2 and 3" in said


def test_dates_that_count_from_1904(changed):
    cells, _ = read(changed(INDEX, b"<workbookPr", b'<workbookPr date1904="1"'))
    assert cells["date"][0] == "2028-03-02T00:00:00"


def test_a_row_that_is_stored_out_of_turn_is_kept(changed):
    cells, _ = read(changed(SHEET, b'<row r="2"', b'<row r="9"'))
    assert cells["id"] == ["008", "007"]


def test_text_in_several_fonts_without_its_pronunciation(changed):
    runs = b'<r><rPr><color rgb="x"/></rPr><t>Lo</t></r><r><t>me</t></r><rPh><t>ro</t></rPh>'
    assert read(changed(None, b"<t>Lome</t>", runs)) == (CELLS, "")


def test_shared_texts_as_excel_stores_them(parts, saved):
    relations = "xl/_rels/workbook.xml.rels"
    relation = b'<Relationship Id="t" Type="x/sharedStrings" Target="sharedStrings.xml"/></Rel'
    texts = b"<sst><si><t>unused</t></si><si><t>Kara _xD83D__xDE00_</t></si></sst>"
    with_texts = parts | {
        SHEET: re.sub(rb'<c r="C3".*?</c>', b'<c r="C3" t="s"><v>1</v></c>', parts[SHEET]),
        relations: parts[relations].replace(b"</Rel", relation),
        "xl/SharedStrings.xml": texts,
    }
    assert read(saved(zipped(with_texts), "a.xlsx"))[0]["town"] == ["Lome", "Kara 😀"]


@pytest.mark.parametrize(
    ("pattern", "new"),
    [
        (rb'<row r="3".*', b""),
        (rb'<row r="3"', b'<row r="2"'),
        (rb'<c r="C3".*?</c>', b'<c r="C3" t="s"><v>99</v></c>'),
    ],
)
def test_a_damaged_sheet_is_refused(changed, pattern, new):
    with pytest.raises(InputError, match="is damaged"):
        read(changed(SHEET, pattern, new))


def test_a_byte_that_changed_after_saving_is_damage(parts, saved):
    with pytest.raises(InputError, match="is damaged"):
        read(saved(zipped(parts).replace(b"Lome", b"Lom\xe9"), "a.xlsx"))


WRITERS = {
    "13.dta": lambda frame, path: pyreadstat.write_dta(frame, path, version=13),
    "14.dta": lambda frame, path: pyreadstat.write_dta(frame, path, version=14),
    "a.sav": pyreadstat.write_sav,
    "a.xpt": pyreadstat.write_xport,
    "a.rds": lambda frame, path: rdata.write_rds(path, frame, compression=None),
    "a.csv": lambda frame, path: frame.to_csv(path, index=False, encoding="utf-8-sig"),
}


@pytest.fixture(params=WRITERS)
def with_town(request, tmp_path):
    """A file of each format, whose first town is stored as exactly these bytes."""

    def write(stored):
        path, stand_in = tmp_path / request.param, "Q" * len(stored)
        frame = pd.DataFrame({"id": ["a", "b"], "town": [stand_in, "Kara"]}, dtype=object)
        WRITERS[request.param](frame, str(path))
        path.write_bytes(path.read_bytes().replace(stand_in.encode(), stored))
        return path

    return write


@pytest.mark.parametrize("town", ["São Tomé", "Álava 北京"])
def test_utf8_is_read_in_every_format(with_town, town):
    assert read(with_town(town.encode())) == ({"id": ["a", "b"], "town": [town, "Kara"]}, "")


def test_a_stray_last_byte_is_kept_with_a_note(with_town):
    cells, said = read(with_town("Санкт-Петербург Lom".encode() + b"\xe9"))
    assert cells["town"] == ["Санкт-Петербург Lomé", "Kara"]
    assert "UTF-8 but for a few letters" in said


def test_the_users_encoding_is_final(with_town):
    path = with_town("Москва".encode("cp1251"))
    path.write_bytes(path.read_bytes().removeprefix(b"\xef\xbb\xbf"))
    assert read(path, "cp1251")[0]["town"] == ["Москва", "Kara"]
    with pytest.raises(InputError, match="not valid utf-8"):
        read(path, "utf-8")


def test_headings_and_labels_are_decoded_like_cells(tmp_path):
    labels = {"variable_value_labels": {"año": {1: "Sí"}}, "column_labels": ["Año"]}
    pyreadstat.write_sav(pd.DataFrame({"año": [1]}), path := tmp_path / "a.sav", **labels)
    table = read_table(path, wanted({}))
    assert (table.labels, table.titles) == ({"año": {"1": "Sí"}}, {"año": "Año"})


def test_utf8_in_a_file_that_says_otherwise(tmp_path):
    frame = pd.DataFrame({"town": ["Q" * 5]}, dtype=object)
    rdata.write_rds(path := tmp_path / "a.rds", frame, compression=None)
    content = path.read_bytes().replace(b"\x05UTF-8", b"\x06CP1252")
    path.write_bytes(content.replace(b"QQQQQ", "Lomé".encode()))
    cells, said = read(path)
    assert cells == {"town": ["Lomé"]}
    assert "says that its text is CP1252, but it was read as UTF-8" in said


def test_long_texts_of_stata(tmp_path):
    path = tmp_path / "a.dta"
    frame = pd.DataFrame({"town": ["Lomé"], "remark": ["né 北京"]})
    frame.to_stata(path, version=118, convert_strl=["remark"], write_index=False)
    assert read(path) == ({"town": ["Lomé"], "remark": ["né 北京"]}, "")
    path.write_bytes(path.read_bytes().replace("né".encode(), b"n\xe9e"))
    with pytest.raises(InputError, match="may be sound"):
        read(path)


@pytest.mark.parametrize("name", ["13.dta", "14.dta", "a.sav", "a.rds"])
def test_a_statistical_file_that_is_cut_off_is_refused(name, tmp_path):
    frame = pd.DataFrame({"id": [f"é{k}" for k in range(900)]}, dtype=object)
    WRITERS[name](frame, str(path := tmp_path / name))
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="is damaged"):
        read(path)

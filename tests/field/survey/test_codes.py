"""Anonymous codes."""

import csv
import hashlib
import hmac
from collections import Counter
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from scipy.stats import chisquare

from rds_core import InputError, estimate_size, keyed_code, read_survey, telefunken_code
from rds_field.coding.anonymous_codes import alone_with_telefunken_code, telefunken_hash_size
from rds_field.support import settings

KEY = "a key for tests, and no secret"
PHONES = Path(__file__).with_name("phones_in_many_spellings.csv")


@pytest.mark.parametrize(
    "phone",
    ["402-555-0168", "+1 (402) 555 0168", 4025550168, 4025550168.0, "555.0168 ext. 12",
     "tel:5550168", "٤٠٢٥٥٥٠١٦٨"],
)  # fmt: skip
def test_a_telefunken_code_worked_by_hand(phone):
    # From the last digit: 8 and 6 are even and high, 1 odd and low, 0 even and low, 5 odd and high.
    assert telefunken_code(phone) == "EH" "EH" "OL" "EL" "OH" "OH"  # fmt: skip
    assert keyed_code(phone, key=KEY, hash_size=10**9, digits=7) == keyed_code(
        "5550168", key=KEY, hash_size=10**9
    )


@pytest.mark.parametrize(
    "phone",
    ["0168", "4.02555E+09", "555-CALL-NOW", "402 555 0168 402 555 0169", None, float("nan")],
)
def test_what_is_no_phone_number_is_refused_without_being_repeated(phone):
    with pytest.raises(InputError) as error:
        telefunken_code(phone)
    assert str(phone) not in str(error.value)


def test_the_telefunken_hash_size_by_counting():
    counts = Counter(telefunken_code(f"{number:03}", digits=3) for number in range(1000))
    assert len(counts) == 64
    assert telefunken_hash_size(3) == pytest.approx(1000**2 / sum(n**2 for n in counts.values()))


def test_keyed_codes_follow_their_definition_and_are_uniform():
    digest = hmac.new(KEY.encode(), b"zoe1990", hashlib.sha256).hexdigest()
    assert keyed_code(" Zoë, 1990", key=KEY, hash_size=32_000) == f"k{int(digest, 16) % 32_000:05}"
    counts = Counter(keyed_code(number, key=KEY, hash_size=50) for number in range(5000))
    assert len(counts) == 50
    assert chisquare(list(counts.values())).pvalue > 0.001
    with pytest.raises(InputError, match="at least 16"):
        keyed_code("zoe", key="1234", hash_size=50)


@pytest.mark.parametrize(
    "method", [["telefunken"], ["keyed", "--hash-size", 10**6, "--digits", 7]], ids=lambda m: m[0]
)
def test_a_coded_file_keeps_its_matches_and_no_number(method, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("RDS_CORE_KEY", KEY)
    out = tmp_path / "coded.csv"
    run = cli("code", PHONES, "--columns", "code,contact*", "--out", out, "--method", *method)
    assert run.returncode == 0
    assert "555" not in out.read_text()
    survey = read_survey(out, contacts_include="neither")
    assert survey.contact_codes[[0, 1, 5]].tolist() == survey.code[[1, 3, 0]].tolist()


def test_a_key_file_gives_the_same_codes_however_it_was_saved(cli, saved, tmp_path, monkeypatch):
    monkeypatch.delenv("RDS_CORE_KEY", raising=False)
    out = tmp_path / "coded.csv"
    command = ["code", saved("name,age\nZoe,30\n"), "--columns", "name", "--method", "keyed"]
    command += ["--hash-size", 1000, "--out", out]
    assert "--key-file" in cli(*command).stderr
    cli(*command, "--key-file", saved(f"{KEY}\r\n".encode("utf-16"), "key.txt"))
    assert out.read_text() == f"name,age\n{keyed_code('zoe', key=KEY, hash_size=1000)},30\n"


def test_lists_are_split_and_copied_text_stays_text(cli, saved, tmp_path):
    source = saved('phones,remark,change\n"555-0168, 555-0101; NA",=1+1,-3\n')
    for name in ("out.csv", "out.xlsx"):
        cli(
            "code",
            source,
            "--columns",
            "phones",
            "--method",
            "telefunken",
            "--out",
            tmp_path / name,
        )
    codes = f"{telefunken_code(5550168)} {telefunken_code(5550101)}"
    assert list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))[1] == [
        codes,
        "'=1+1",
        "-3",
    ]
    row = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]
    assert [(cell.value, cell.data_type) for cell in row[:2]] == [(codes, "s"), ("=1+1", "s")]


def test_nothing_is_written_over_the_source_or_after_a_fault(cli, saved, tmp_path):
    source = saved("id,phone\n1,555-0168\n2,0168\n")
    command = ["code", source, "--columns", "phone", "--method", "telefunken", "--out"]
    assert "the file being read" in cli(*command, source).stderr
    run = cli(*command, tmp_path / "out.csv")
    assert (run.returncode, 'row 3, column "phone"' in run.stderr) == (2, True)
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize("cell", ["555 0111 / 555 0112", "555-0168 555-0199"])
def test_two_local_numbers_are_not_coded_as_one(cell):
    with pytest.raises(InputError, match="Separate numbers with semicolons"):
        telefunken_code(cell)


def test_a_stand_in_number_does_not_become_a_person(cli, saved, tmp_path):
    source, out = saved("id,phone\n1,000-000-0000\n2,9999999;5550168\n"), tmp_path / "out.csv"
    run = cli("code", source, "--columns", "phone", "--method", "telefunken", "--out", out)
    assert out.read_text() == f"id,phone\n1,\n2,{telefunken_code(5550168)}\n"
    assert "rows 2 and 3" in run.stdout


def test_labels_are_coded_and_copied(cli, tmp_path):
    source, out = tmp_path / "a.dta", tmp_path / "out.csv"
    frame = pd.DataFrame({"phone": ["555-0168"], "hiv": ["positive"]}, dtype="category")
    frame.to_stata(source, write_index=False)
    cli("code", source, "--columns", "phone", "--method", "telefunken", "--out", out)
    assert out.read_text() == f"phone,hiv\n{telefunken_code(5550168)},positive\n"


def test_the_key_is_asked_for_twice(cli, saved, tmp_path, monkeypatch):
    typed = iter([KEY, KEY + "x", KEY, KEY])
    monkeypatch.delenv("RDS_CORE_KEY", raising=False)
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("rds_field.commands.code.getpass", lambda prompt: next(typed))
    out = tmp_path / "coded.csv"
    command = ["code", saved("name,age\nZoe,30\n"), "--columns", "name", "--method", "keyed"]
    command += ["--hash-size", 1000, "--out", out]
    assert "The two keys differ" in cli(*command).stderr
    assert KEY not in cli(*command).stdout
    assert out.read_text() == f"name,age\n{keyed_code('zoe', key=KEY, hash_size=1000)},30\n"


@pytest.mark.parametrize("people", [1, 2, 30])
def test_the_share_alone_with_a_telefunken_code_by_counting(people):
    counts = Counter(telefunken_code(f"{number:03}", digits=3) for number in range(1000))
    alone = sum(n / 1000 * (1 - n / 1000) ** (people - 1) for n in counts.values())
    assert alone_with_telefunken_code(3, people) == pytest.approx(alone)


def test_the_manuals_96_in_100():
    assert round(100 * alone_with_telefunken_code(7, 500)) == 96


def test_codes_made_from_telefunken_codes_have_a_smaller_hash_size(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("RDS_CORE_KEY", KEY)
    codes = [telefunken_code(f"{number:04}", digits=4) for number in range(10_000)]
    pd.DataFrame({"code": codes, "sex": "f"}).to_csv(tmp_path / "in.csv", index=False)
    how = "--columns", "code", "--method", "keyed", "--hash-size", 100
    run = cli("code", tmp_path / "in.csv", *how, "--out", tmp_path / "out.csv")
    assert run.stdout.endswith("Estimate with --hash-size 69.\n")  # 1 / (1/219 + 218/219 / 100)
    shares = pd.read_csv(tmp_path / "out.csv")["code"].value_counts(normalize=True)
    assert 1 / (shares**2).sum() == pytest.approx(69, rel=0.1)


@pytest.mark.parametrize(
    "options",
    [[], ["--columns", "code"], ["--drop", "degree", "--method", "telefunken"],
     ["--drop", "degree", "--columns", "code"], ["--drop", "degree", "--digits", 7]],
)  # fmt: skip
def test_a_forgotten_option_never_gives_a_copy_with_the_numbers(cli, tmp_path, options):
    run = cli("code", PHONES, *options, "--out", tmp_path / "out.csv")
    assert run.returncode == 2 and "--columns" in run.stderr
    assert not (tmp_path / "out.csv").exists()


def test_the_manuals_example_gives_a_size(cli, tmp_path):
    example = settings.shipped("data") / "examples" / "phones.csv"
    how = "--columns", "code,contact*", "--method", "telefunken", "--digits", 7
    assert "--hash-size 12450." in cli("code", example, *how, "--out", tmp_path / "a.csv").stdout
    size = estimate_size(read_survey(tmp_path / "a.csv", hash_size=12_450), "calibrated", rng=1)
    assert size.lower < 3000 < size.upper

"""``rds-core code`` writes no file that still holds an identifier that it coded."""

import csv
import random
import uuid
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rds_field.coding.leftover_identifiers import Identifiers

TWO_COLUMNS = Path(__file__).parent / "unsafe" / "number_in_two_columns.csv"
TELEFUNKEN = ("--method", "telefunken")
KEYED = ("--method", "keyed", "--hash-size", 10_000)


@pytest.fixture
def code(cli, tmp_path, monkeypatch):
    """Code a file or a dict of columns. Give the run, and the rows written or else None."""
    monkeypatch.setenv("RDS_CORE_KEY", "a key for tests, and no secret")

    def run(source, columns, *options):
        out = tmp_path / "coded.csv"
        if isinstance(source, dict):
            pd.DataFrame(source).to_csv(tmp_path / "source.csv", index=False)
            source = tmp_path / "source.csv"
        result = cli("code", source, "--columns", columns, "--out", out, *options)
        if not out.exists():
            return result, None
        return result, list(csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines()))

    return run


def test_a_number_in_two_columns_stops_the_file(code):
    run, written = code(TWO_COLUMNS, "phone,contact1", *TELEFUNKEN)
    assert (run.returncode, written) == (2, None)
    assert 'column "call_back": rows 2, 3 and 4' in run.stderr
    assert "--columns" in run.stderr and "--drop" in run.stderr
    assert "555" not in run.stdout + run.stderr


def test_the_column_can_be_dropped(code):
    _, written = code(TWO_COLUMNS, "phone,contact1", *TELEFUNKEN, "--drop", "call*")
    assert written[0] == {"id": "1", "phone": "OLOLOLELOHOH", "contact1": "ELELOLELOHOH"}


def test_the_column_can_be_coded_too(code):
    _, written = code(TWO_COLUMNS, "phone,contact1,call_back", *TELEFUNKEN)
    assert written[0]["call_back"] == "OLOLOLELOHOH"


@pytest.mark.parametrize(("drop", "words"), [("phone", "both name"), ("callbak", "Did you mean")])
def test_a_wrong_column_to_drop_is_refused(code, drop, words):
    run, written = code(TWO_COLUMNS, "phone", *TELEFUNKEN, "--drop", drop)
    assert (run.returncode, written, words in run.stderr) == (2, None, True)


def test_a_heading_is_searched_and_not_repeated(code):
    source = {"name": ["Ana Silva", "Bo Chen"], "knows_ana_silva": ["no", "Bo Chen"]}
    run, written = code(source, "name", *KEYED)
    assert (run.returncode, written) == (2, None)
    assert "column number 2: its heading" in run.stderr and "column number 2: row 3" in run.stderr
    assert "silva" not in run.stderr.lower()


PHONE_SPELLINGS = [
    *(
        ("4025550111", spelling)
        for spelling in (
            "(402) 555-0111",
            "402.555.0111",
            "402.5550111",
            "+1 402 555 0111",
            "+1.4025550111",
            "0014025550111",
            "555-0111",
            "555.0111",
            "5550111",
            "4 0 2 5 5 5 0 1 1 1",
            "call 402/555/0111 after 5",
            "tel4025550111",
            "402 555 0111 402 555 0199",
            "40255501114025550199",
            "2026-03-24 09:41:07 4025550111",
            "4025550111x23",
            "402-555-0111 ext. 23",
            "4025550111.0",
            "4.025550111E+09",
            "4,025550111E+09",
            "4,025,550,111",
            "٤٠٢٥٥٥٠١١١",
            "４０２－５５５－０１１１",
            "电话4025550111找他",
        )
    ),
    ("555-0111", "+14025550111"),
    ("tel: 402 555 0111 ext 23", "4025550111"),
    ("4025550111.0", "4025550111"),
    ("۴۰۲۵۵۵۰۱۱۱", "4025550111"),
    ("4025550110", "4.02555011E+09"),
    ("0712 345678", "+254712345678"),
    ("+254712345678", "0712345678"),
    ("+254712345678", "2540712345678"),
    ("+7 912 345 67 89", "89123456789"),
    ("+33 6 12 34 56 78", "06.12.34.56.78"),
    ("01632 960123", "960123"),
]
NAME_SPELLINGS = [
    ("José García", "JOSE GARCIA"),
    ("Jose Garcia", "García, José"),
    ("José García", "came with jose_garcia's sister"),
    ("José García", "JoseGarcia"),
    ("Maria Lopez", "marialopez85@x.org"),
    ("Maria Lopez", "photo_MariaLopez1.jpg"),
    ("Maria Lopez", "drmarialopez@x.org"),
    ("Li Na", "li.na85@x.org"),
    ("Li Na", "85nali@x.org"),
    ("Mary O'Brien", "OBrien, Mary"),
    ("Mary OBrien", "O’Brien Mary"),
    ("Nguyễn Văn Đức", "Duc Van Nguyen"),
    ("Ana Maria de la Cruz", "de la Cruz, Ana Maria"),
    ("Иван Семёнов", "СЕМЕНОВ Иван"),
    ("مُحَمَّد علي", "مع محمد علي"),
    ("राम शर्मा", "शर्मा, राम"),
    ("王小明", "他是王小明的朋友"),
    ("王小明", "小明 王"),
    ("王伟", "王伟介绍的"),
    ("สมชาย ใจดี", "มากับสมชายใจดีเมื่อวาน"),
    ("김철수", "김철수에게"),
    ("R001", "r-001"),
    ("A1", "A1"),
    ("1990-03-24", "24/03/1990"),
    ("10234", "10234.0"),
    ("402-555-0111", "+1 4025550111"),
    ("0f8fad5b-d9cb-469f-a165-70867728950e", "uuid:0F8FAD5B-D9CB-469F-A165-70867728950E"),
]


@pytest.mark.parametrize(
    ("identifier", "spelling", "method"),
    [(*pair, TELEFUNKEN) for pair in PHONE_SPELLINGS] + [(*pair, KEYED) for pair in NAME_SPELLINGS],
)
def test_another_spelling_is_found(code, identifier, spelling, method):
    source = {"who": [identifier, ""], "age": [31, 45], "remark": ["fine", spelling]}
    run, written = code(source, "who", *method)
    assert (run.returncode, written) == (2, None)
    assert run.stderr.endswith('column "remark": row 3\n')


@pytest.mark.parametrize(
    ("identifier", "text"),
    [
        ("Ana", "banana"),
        ("Ana", "banana85"),
        ("R001", "R0012"),
        ("AB-20260012", "AB-202600123"),
        ("José García", "José Pérez and Ana García"),
        ("A165", "0f8fad5b-d9cb-469f-a165-70867728950e"),
        ("4025550111", "3125550111"),
        ("4025550111", "402 555 0112"),
        ("2026032409", "2026-03-24 09:41:07"),
        ("4025550111", "40.25550111"),
    ],
)
def test_what_is_only_similar_is_not_found(identifier, text):
    assert not any(Identifiers([[identifier]], phones=False).search([text]))


def test_names_may_occur_by_chance_in_hexadecimal_numbers():
    rng = random.Random(0)
    hashes = [f"{rng.getrandbits(128):032x}" for _ in range(2000)]
    found = Identifiers([["Ada"], ["Bea"], ["Abe"], ["Dee"]], phones=False).search(hashes)
    assert not found.leftovers and found.by_chance


def test_an_id_in_the_recruiters_column_is_found(code):
    run, _ = code({"id": ["R001", "R002", "R003"], "recruiter": ["", "R001", "R001"]}, "id", *KEYED)
    assert 'column "recruiter": rows 3 and 4' in run.stderr


def test_small_ids_may_equal_ages_and_years_and_the_user_is_told(code):
    source = {"id": [19, 20, 1990], "age": [20, 19, 36], "born": [2006, 2007, 1990]}
    run, written = code(source, "id", *KEYED)
    assert [row["age"] for row in written] == ["20", "19", "36"]
    assert run.stdout.count('match: column "age" (2), column "born" (1).') == 1


@pytest.mark.parametrize(
    ("names", "copies"),
    [
        (["1041", "2210", "3377"], ["1041", "2210", "3377"]),
        (["1041", "2210", "3377"], ["by 2210", "03377", "1,041"]),
        (["ML", "JP", "LN"], ["ML", "JP", "LN"]),
        (["ML", "JP", "LN"], ["j.p.", "L N", "with ML"]),
        (["ИС", "ПК", "ДВ"], ["ПК", "ДВ", "ИС"]),
    ],
)
def test_a_copy_of_short_identifiers_stops_the_file(code, names, copies):
    run, written = code({"name": names, "again": copies}, "name", *KEYED)
    assert written is None
    assert run.stderr.endswith('column "again": rows 2, 3 and 4\n')


def study(ids, seed=0):
    """Respondents with these ids, and answers that are as short as the ids."""
    rng = random.Random(seed)
    makers = {
        "age": lambda: rng.randrange(18, 70),
        "born": lambda: rng.randrange(1955, 2008),
        "degree": lambda: int(rng.lognormvariate(2.4, 1)) + 1,
        "price": lambda: 100 * rng.randrange(1, 60),
        "days": lambda: rng.randrange(366),
        "weight": lambda: f"{rng.uniform(50, 90):.1f}",
        "sex": lambda: rng.choice("MF"),
        "hiv": lambda: rng.choice(["yes", "no", "DK"]),
        "state": lambda: rng.choice(["MA", "CA", "AL", "LA", "MS", "MD", "SC", "SD", "NE"]),
        "start": lambda: f"2026-03-{rng.randrange(10, 29)} 09:{rng.randrange(10, 60)}",
    }
    return {"id": list(ids)} | {name: [make() for _ in ids] for name, make in makers.items()}


def recruiters(ids):
    return ["", *(ids[row // 2] for row in range(len(ids) - 1))]


SHORT_IDS = {
    "from 1": range(1, 501),
    "from 1001": range(1001, 2501),
    "round": range(100, 9100, 100),
    "scattered": random.Random(1).sample(range(1, 10_000), 500),
    "initials": [first + last for first in "ACDJLMNS" for last in "ABCDELMS" if first != "N"],
}


@pytest.mark.parametrize("ids", SHORT_IDS.values(), ids=SHORT_IDS)
def test_answers_that_equal_short_ids_are_written_and_a_copy_is_not(code, ids):
    source = study(ids)
    run, written = code(source | {"again": source["id"]}, "id", *KEYED)
    assert written is None
    assert run.stderr.count('column "') == 1 and f'"again": {len(ids):,} rows' in run.stderr
    _, written = code(source, "id", *KEYED)
    assert [int(row["age"]) for row in written] == source["age"]


def test_scattered_short_ids_are_found_under_any_heading(code):
    ids = SHORT_IDS["scattered"]
    run, written = code(study(ids) | {"q7": recruiters(ids)}, "id", *KEYED)
    assert written is None and 'column "q7": 499 rows' in run.stderr


@pytest.mark.parametrize(("coded", "left"), [("id", "recruiter"), ("recruiter", "id")])
def test_consecutive_ids_are_found_by_the_headings(code, coded, left):
    ids = SHORT_IDS["from 1"]
    run, written = code(study(ids) | {"recruiter": recruiters(ids)}, coded, *KEYED)
    assert written is None
    assert run.stderr.count('column "') == 1 and f'column "{left}": ' in run.stderr


def test_consecutive_ids_under_another_heading_come_first_in_the_warning(code):
    ids = SHORT_IDS["from 1"]
    source = {"id": ids, "age": study(ids)["age"], "q7": recruiters(ids)}
    run, written = code(source, "id", *KEYED)
    assert written[3]["q7"] == "2"
    assert "cannot tell" in run.stdout and 'column "q7" (250), column "age" (52)' in run.stdout


def test_a_number_among_many_is_found_in_its_own_row_only(code):
    numbers = random.Random(0).sample(range(20_000_000, 10**8), 4000)
    phones, others = numbers[:2000], numbers[2000:]
    run, written = code({"phone": phones, "other": [phones[0], *others[1:]]}, "phone", *TELEFUNKEN)
    assert written is None and run.stderr.endswith('column "other": row 2\n')
    run, written = code({"phone": phones, "other": [phones[9], *others[1:]]}, "phone", *TELEFUNKEN)
    assert len(written) == 2000 and 'column "other", row 2.' in run.stdout


def export(seed, rows=1000, first_digits="402", digits=10):
    """Five phone numbers a row, as a tablet exports them, and nothing that repeats them."""
    rng = random.Random(seed)

    def number(length):
        return str(rng.randrange(10 ** (length - 1), 10**length))

    def moment():
        return datetime(2026, 3, 1) + timedelta(seconds=rng.uniform(0, 90 * 86_400))

    def place():
        return f"{rng.uniform(40, 41):.7f} {rng.uniform(-97, -96):.7f} {rng.uniform(300, 400)} 4.9"

    makers = {f"phone{k}": lambda: first_digits + number(digits - 3) for k in range(5)}
    makers |= {f"coupon{k}": lambda: number(7) for k in range(4)}
    makers |= {
        "start": lambda: moment().isoformat(timespec="milliseconds") + "+03:00",
        "end": lambda: f"{moment():%d/%m/%Y %H:%M}",
        "today": lambda: f"{moment():%Y-%m-%d}",
        "submitted": lambda: f"{moment().timestamp():.0f}",
        "gps": place,
        "latitude": lambda: f"{rng.uniform(40, 41):.6f}",
        "_uuid": lambda: str(uuid.UUID(int=rng.getrandbits(128), version=4)),
        "_id": lambda: number(8),
        "age": lambda: str(rng.randrange(18, 70)),
        "income": lambda: str(500 * rng.randrange(400)),
        "remark": lambda: rng.choice(["", "came back on 12/03/2026 at 14:30", "paid 15000"]),
    }
    return {name: [make() for _ in range(rows)] for name, make in makers.items()}


@pytest.mark.parametrize("seed", range(5))
def test_a_sound_export_is_written_and_its_chance_matches_are_named(code, seed):
    source = export(seed)
    run, written = code(source, "phone*", *TELEFUNKEN)
    assert [row["coupon0"] for row in written] == source["coupon0"]
    local = {phone[3:] for k in range(5) for phone in source[f"phone{k}"]}
    for coupons in ("coupon0", "coupon1", "coupon2", "coupon3"):
        assert (f'column "{coupons}", row' in run.stdout) == bool(local & set(source[coupons]))


def test_one_number_is_found_in_a_large_export(code):
    source = export(0)
    source["remark"][10] = f"ring {source['phone3'][500][3:]}"
    source["submitted"][20] = source["phone1"][7]
    source["coupon1"][:12] = [phone[3:] for phone in source["phone0"][:12]]
    run, written = code(source, "phone*", *TELEFUNKEN)
    assert written is None
    assert 'column "remark": row 12' in run.stderr and 'column "submitted": row 22' in run.stderr
    assert 'column "coupon1": 1' in run.stderr and "coupon0" not in run.stderr


@given(
    number=st.integers(2 * 10**9, 10**10 - 1).map(str),
    gaps=st.lists(st.sampled_from(["", "", " ", "-", ") ", " - "]), min_size=10, max_size=10),
    before=st.sampled_from(["", "+1", "0", "001 ", "ring ", "17 "]),
    after=st.sampled_from(["", " 42", "x7", ", twice"]),
    zero=st.sampled_from("0٠۰０०๐"),
)
def test_a_number_is_found_however_it_is_written(number, gaps, before, after, zero):
    digits = [chr(ord(zero) + int(digit)) for digit in number]
    text = before + "".join(map(str.__add__, gaps, digits)) + after
    assert Identifiers([[], [number]], phones=True).search([text, "none"]).leftovers == {0}


@given(st.data(), st.lists(st.text("abcéñöжя", min_size=3, max_size=8), min_size=1, max_size=4))
def test_a_name_is_found_in_any_order(data, words):
    gap = data.draw(st.sampled_from([" ", ", ", "-", ""]))
    text = f"with {gap.join(data.draw(st.permutations(words))).upper()} today"
    assert Identifiers([[], [" ".join(words)]], phones=False).search([text, "none"]).leftovers == {
        0
    }


def test_a_number_with_more_digits_after_it_is_found_but_not_in_times():
    rng = np.random.default_rng(1)
    phones = [f"07{number:08}" for number in rng.choice(10**8, 3000, replace=False)]
    coded = Identifiers([[phone] for phone in phones], phones=True)
    coupons = ["", *(f"254{phone[1:]}1" for phone in phones[:-1])]  # from the recruiter's number
    assert coded.search(coupons).leftovers == set(range(1, 3000))
    times = [str(time) for time in 1_767_000_000_000 + rng.choice(10**9, 3000)]
    times[5] = f"1{phones[9][1:]}000"
    assert not coded.search(times).leftovers
    times[5] = f"{phones[5]}01"
    assert coded.search(times).leftovers == {5}

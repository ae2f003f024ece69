"""No count in a group of under five can be worked out from a report.

benchmarks/disclosure.py runs the same auditor on 500 studies. The pages in released/ were written
by release b45b53f, without their pictures. Each ends with the command that made it.
"""

import re
from pathlib import Path

import auditor
import pandas as pd
import pytest
from auditor import programme, rounding
from auditor.hidden_groups import hidden_groups
from auditor.markup import NotUnderstood
from auditor.page import read_page
from auditor.seeded import seeded_study
from auditor.study import Row, Study, read_records
from auditor.verdict import Reader, Unsound, audit, kept_rows, large_rows

import rds_core as rds

HERE = Path(__file__).parent
QUICK_SEEDS = range(1, 6)
SMALL_GROUPS_TELL = (25, 32)
"""The shares of their small groups would give hidden ones away."""
OF_THE_UNSAFE_FILES = Reader(widest_weight=40)
"""Their degrees run from 1 to 275, so their weights vary more than those of the seeded studies."""


def small_group_at_one_site(method=None):
    return Study(
        records=read_records(HERE / "unsafe" / "small_group_at_one_site.csv"),
        site_column="city",
        groupings=("sex",),
        steps=("hiv",),
        populations={"Alder": 7624, "Birch": 7115, "Cedar": 2000},
        method=method,
    )


def two_groupings(method="vh"):
    return Study(
        records=read_records(HERE / "unsafe" / "two_groupings.csv"),
        site_column=None,
        groupings=("sex_at_birth", "gender"),
        steps=("hiv",),
        populations={None: 7624},
        method=method,
    )


def released(name):
    return (HERE / "released" / f"{name}.html").read_text(encoding="utf-8")


def pinned(html, study, reader):
    """The counts that are certain, by each group's site, step and name."""
    verdicts = audit(read_page(html, study), study, reader)
    return {(x.group.site, x.group.step, x.group.name): x.pinned for x in verdicts if x.pinned}


@pytest.fixture
def report_of(report):
    """The report that a study gets today."""

    def write(study):
        survey = rds.read_survey(pd.DataFrame(study.records), site=study.site_column)
        is_cascade = len(study.steps) > 1
        table = rds.tabulate_prevalence(
            survey,
            outcomes=None if is_cascade else study.steps,
            cascade=dict.fromkeys(study.steps, "yes") if is_cascade else None,
            by=study.groupings,
            site=study.site_column,
            population=study.populations if study.site_column else study.populations[None],
            method=study.method,
            rng=2018,
        )
        return report(survey, prevalence=table)

    return write


# Today's reports


@pytest.mark.parametrize("method", [None, "vh"])
@pytest.mark.parametrize("unsafe", [small_group_at_one_site, two_groupings])
def test_the_surveys_that_leaked_pin_nothing(report_of, unsafe, method):
    study = unsafe(method)
    assert list(hidden_groups(study))
    assert pinned(report_of(study), study, OF_THE_UNSAFE_FILES) == {}


@pytest.mark.parametrize("seed", [*QUICK_SEEDS, *SMALL_GROUPS_TELL])
def test_a_seeded_study_pins_nothing(report_of, seed):
    study = seeded_study(seed)
    assert list(hidden_groups(study))
    assert pinned(report_of(study), study, Reader()) == {}


@pytest.mark.parametrize(
    ("seed", "group", "counts"),
    [
        (0, "sex_at_birth: male but not gender: man", {"yes": 1, "no": 1}),
        (19, "sex: transgender", {"yes": 4, "no": 0}),  # "50" is 48 or more; "25" and "15" make 44
    ],
)
def test_some_groups_are_still_pinned(report_of, seed, group, counts):
    """benchmarks/README.md says how many."""
    study = seeded_study(seed)
    assert pinned(report_of(study), study, Reader())["North", 1, group] == counts


@pytest.mark.parametrize("alike", [False, True])
def test_large_rows_keep_their_estimates_or_name_one_that_is_nearly_the_same(report_of, alike):
    kept = []
    for study in map(seeded_study, QUICK_SEEDS):
        if ("gender" in study.groupings) != alike:
            continue
        page = read_page(report_of(study), study)
        sent_on = page.alike if alike else {}
        kept += [sent_on.get(row, row) in kept_rows(page) for row in large_rows(study)]
    assert sum(kept) >= 0.95 * len(kept) > 0


def test_a_pooled_row_is_not_shown_beside_its_twin_although_its_own_sites_are(report_of):
    study = seeded_study(1313)
    page = read_page(report_of(study), study)
    assert page.alike[Row(None, 2, "gender", "man")] == Row(None, 2, "sex_at_birth", "male")


# The auditor can find a leak


def test_it_finds_the_group_that_a_pooled_row_gave_back():
    html = released("small_group_at_one_site")
    found = pinned(html, small_group_at_one_site(), OF_THE_UNSAFE_FILES)
    assert found == {("Alder", 1, "sex: transgender"): {"yes": 2, "no": 1}}


def test_it_finds_the_group_between_two_groupings():
    found = pinned(released("two_groupings"), two_groupings(), OF_THE_UNSAFE_FILES)
    assert found == {(None, 1, "sex_at_birth: male but not gender: man"): {"yes": 3, "no": 0}}


def three_trans_women_without_hiv():
    """Of 100 respondents, each stands for ten people. Four of the 40 who are female have HIV."""
    table = {
        ("female", "woman", "yes"): 4,
        ("female", "woman", "no"): 36,
        ("male", "woman", "no"): 3,
        ("male", "man", "yes"): 7,
        ("male", "man", "no"): 50,
    }
    records = [
        {"degree": "8", "sex": sex, "gender": gender, "hiv": hiv}
        for (sex, gender, hiv), count in table.items()
        for _ in range(count)
    ]
    return Study(
        records=records,
        site_column=None,
        groupings=("sex", "gender"),
        steps=("hiv",),
        populations={None: 1000},
    )


def page_of_100(rows):
    """A page with no count but the total. ``rows`` has each row's cells, by their headings."""
    body = ""
    for name, cells in rows.items():
        texts = (f'<td data-heading="{heading}">{text}</td>' for heading, text in cells.items())
        body += f"<tr><th>{name}</th>{''.join(texts)}</tr>"
    return (
        "<p>It rounds counts of respondents to the nearest 5.</p>"
        f"<table><caption>hiv: yes</caption><tbody>{body}</tbody></table>"
        "<table><tbody><tr><th>13. Participants</th><td>100 respondents</td></tr></tbody></table>"
    )


@pytest.mark.parametrize(
    "rows",
    [
        # As many women have HIV as people who are female, and a respondent stands for two or more.
        {"sex: female": {"People": "40"}, "gender: woman": {"People": "40"}},
        # At most 110.5 of the 1,000 people have HIV, and the two rows hold 109 or more of them.
        {
            "Everyone": {"Estimate": "11.0%"},
            "sex: female": {"People": "40"},
            "gender: man": {"People": "70"},
        },
    ],
)
def test_weighted_numbers_alone_can_pin_a_group(rows):
    study = three_trans_women_without_hiv()
    assert list(pinned(page_of_100(rows), study, Reader()).values()) == [{"yes": 0}]
    for needed in rows:
        others = {name: cells for name, cells in rows.items() if name != needed}
        assert pinned(page_of_100(others), study, Reader()) == {}


def test_a_time_out_counts_as_pinned(monkeypatch):
    monkeypatch.setattr(programme, "SECONDS_TO_SOLVE", 0)
    study = three_trans_women_without_hiv()
    page = read_page(page_of_100({"sex: female": {"Estimate": "10%"}}), study)
    (verdict,) = audit(page, study, Reader())
    assert verdict.undecided
    assert verdict.pinned


# The auditor cannot be blinded


@pytest.mark.parametrize(
    ("printed", "wrong"),
    [(">105<", ">106<"), (">31.4%<", ">32.4%<"), (">35.5%<", ">35.7%<"), (">446 (", ">448 (")],
)
def test_a_wrong_number_of_any_kind_is_noticed(printed, wrong):
    html = released("two_groupings").replace(printed, wrong)
    with pytest.raises(Unsound):
        pinned(html, two_groupings(), OF_THE_UNSAFE_FILES)


@pytest.mark.parametrize(
    ("printed", "changed"),
    [
        (">105<", ">about 105<"),
        ('data-heading="Used"', 'data-heading="Respondents"'),
        (' data-heading="Used"', ""),
        ("<caption>hiv: yes", "<caption>People with HIV"),
        (">gender: man<", ">Men<"),
        ("−13.8 points", "13.8 less"),
        ("13. Participants", "Participants"),
        ("<h2>Prevalence", "<p>3 respondents differ in “gender”.</p><h2>Prevalence"),
        (
            "<h2>Prevalence",
            "<p>It rounds counts of respondents to the nearest 5.</p><h2>Prevalence",
        ),
    ],
)
def test_a_new_layout_is_refused(printed, changed):
    with pytest.raises(NotUnderstood):
        read_page(released("two_groupings").replace(printed, changed), two_groupings())


@pytest.mark.parametrize(
    ("read", "text", "interval"),
    [
        (rounding.count, "under 5", (0, 4)),
        (rounding.count, "5", (5, 7)),
        (rounding.count, "1,300", (1298, 1302)),
        (rounding.people, "76", (75.5, 76.5)),
        (rounding.people, "1,000", (995, 1050)),
        (rounding.people, "4,800", (4750, 4850)),
    ],
)
def test_a_rounded_number_stands_for_all_that_round_to_it(read, text, interval):
    assert read(text, rounded=True) == interval


def test_it_shares_no_code_with_the_product():
    for path in Path(auditor.__file__).parent.glob("*.py"):
        assert not re.search(r"(from|import) rds_", path.read_text(encoding="utf-8")), path.name

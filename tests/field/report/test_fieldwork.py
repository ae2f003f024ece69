"""The first page gives the dates of the interviews, if the file leaves no doubt about them."""

import pandas as pd
import pytest
from report_text import first_page, plain

import rds_core as rds

DAYS = pd.date_range("2026-03-03", periods=30, freq="2D")
NOT_KNOWN = "does not show clearly when the interviews took place"


def chain(dates, **columns):
    ids = [f"R{k}" for k in range(len(dates))]
    links = {"id": ids, "recruiter": ["", *ids[:-1]], "degree": 5, "interview_date": list(dates)}
    return pd.DataFrame(links | columns)


@pytest.fixture
def opening(report):
    return lambda survey, **results: plain(first_page(report(survey, **results)))


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%d.%m.%Y 23:59",
        "%Y-%m-%dT23:30:00.000-05:00", "%Y-%m-%dT00:10:00+07:00",
    ],
)  # fmt: skip
def test_the_first_and_the_last_day(opening, form):
    survey = rds.read_survey(chain(DAYS.strftime(form)))
    assert "The interviews took place from 3 March 2026 to 30 April 2026." in opening(survey)
    assert NOT_KNOWN in opening(survey.head(20))


def test_each_site_has_its_own_dates(opening):
    towns = [chain(DAYS, town="A"), chain(["2027-01-05"] * 30, town="B")]
    survey = rds.read_survey(pd.concat(towns), site="town")
    assert "to 30 April 2026 (A) and on 5 January 2027 (B)." in opening(survey)


@pytest.mark.parametrize(
    "dates",
    [
        [*DAYS.strftime("%Y-%m-%d")[:-1], "2062-04-30"],
        [*DAYS.strftime("%Y-%m-%d")[:20], *[""] * 10],
        [f"01/{month:02}/2026" for month in (2, 3, 4) for _ in range(10)],
    ],
    ids=["a wrong year", "many without a date", "day or month first"],
)
def test_dates_that_may_be_wrong_are_not_given(opening, dates):
    survey = rds.read_survey(chain(dates))
    assert NOT_KNOWN in opening(survey)
    assert any("are not clear, so a report does not give them" in note for note in survey.notes)


@pytest.mark.parametrize("first", [1, 2001, 45000])
def test_an_order_of_interview_is_no_date(opening, first):
    survey = rds.read_survey(chain(range(first, first + 30)), time_column="interview_date")
    assert NOT_KNOWN in opening(survey) and len(survey.notes) == 1

"""From 300 interviews on the tablet to the size."""

import re
import shutil
from xml.etree import ElementTree

import pytest
from odk import exports
from odk.fieldwork import DIGITS, EXAMPLE, HIV_QUESTION, Fieldwork
from odk.tablet import Questionnaire

import rds_core as rds


@pytest.fixture(scope="module")
def form(tmp_path_factory):
    return Questionnaire.written(tmp_path_factory.mktemp("form"), [HIV_QUESTION], digits=DIGITS)


@pytest.fixture(scope="module")
def fieldwork():
    return Fieldwork()


@pytest.fixture(scope="module")
def submissions(form, fieldwork):
    return fieldwork.submissions(form)


def test_no_submission_holds_a_typed_number(fieldwork, submissions):
    assert len(fieldwork.slips) == 5 and min(fieldwork.slips.values()) >= 20
    assert len(fieldwork.typed) > 2000
    sent = re.sub("<instanceID>[^<]*", "", "".join(submissions))  # an id has digits by chance
    assert [digits for digits in fieldwork.typed if digits in sent] == []
    assert re.findall(r"\d{5}", sent) == []


def test_every_code_is_that_of_the_right_number(fieldwork, submissions):
    roots = map(ElementTree.fromstring, submissions)
    took_part = [root for root in roots if root.findtext("took_part") == "yes"]
    assert (len(took_part), len(submissions)) == (300, 305)
    for root, each in zip(took_part, fieldwork.respondents, strict=True):
        assert root.findtext("code") == fieldwork.code(each.person)
        recruiters = each.recruiter and fieldwork.code(each.recruiter.person)
        assert root.findtext("recruiter_code") == recruiters
        codes = list(map(fieldwork.code, each.listed))
        assert [node.text for node in root.findall("contact/contact_code")] == codes
        assert root.findtext("contacts") == ";".join(codes)


LAYOUTS = {
    "central": exports.central,
    "central without group names": lambda *given: exports.central(*given, group_names=False),
    "kobo csv, labels": lambda *given: exports.kobo(*given[:2], given[2] / "form.csv", True),
    "kobo csv, names": lambda *given: exports.kobo(*given[:2], given[2] / "form.csv", False),
    "kobo xlsx, labels": lambda *given: exports.kobo(*given[:2], given[2] / "form.xlsx", True),
    "kobo xlsx, names": lambda *given: exports.kobo(*given[:2], given[2] / "form.xlsx", False),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_export_gives_the_size_of_the_survey_itself(
    layout, form, fieldwork, submissions, tmp_path
):
    export = LAYOUTS[layout](form, submissions, tmp_path)
    study = tmp_path / "form.toml"
    shutil.copy(form.workbook.with_suffix(".toml"), study)
    if export.suffix == ".xlsx":  # as the manual says
        study.write_text(study.read_text().replace("form.csv", "form.xlsx"))
    result = rds.analyse_study(study)
    itself = fieldwork.as_a_survey()
    assert result.survey.recruiter.tolist() == itself.recruiter.tolist()
    assert (result.survey.outsiders, result.survey.code_error) == (itself.outsiders, 0)
    assert [note.kind for note in result.survey.warnings] == ["outsiders_measured"]
    assert result.survey.order_known
    found, wanted = result.sizes[None].recommended, rds.estimate_size(itself, rng=2018).recommended
    assert found.method == "calibrated" and found.lower < 3000 < found.upper
    for figure in ("estimate", "lower", "upper"):
        assert getattr(found, figure) == pytest.approx(getattr(wanted, figure), rel=1e-9)


def test_the_example_export_is_what_the_engine_gives(form, submissions, tmp_path):
    assert exports.central(form, submissions, tmp_path).read_text() == EXAMPLE.read_text()

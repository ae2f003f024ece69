import re

import pytest

import rds_core as rds


@pytest.fixture
def report(no_pictures, tmp_path):
    """The body of the report that ``write_report`` writes."""

    def write(survey, size=None, prevalence=None, **options):
        path = tmp_path / "report.html"
        rds.write_report(path, survey, size=size, prevalence=prevalence, **options)
        return re.search("(?s)<body.*", path.read_text(encoding="utf-8"))[0]

    return write

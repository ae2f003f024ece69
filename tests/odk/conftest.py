"""The questionnaire in ODK's own programs. These tests need Java, and never skip."""

import pytest
from odk.tablet import Questionnaire


@pytest.fixture(scope="session")
def form(tmp_path_factory):
    """The questionnaire as it is written, with 7 digits."""
    return Questionnaire.written(tmp_path_factory.mktemp("form"), digits=7)

"""One quick run of all notebooks, for every test that looks at executed notebooks."""

from types import SimpleNamespace

import pytest

from rds_field.support import settings
from rds_papers.languages.language import Language, language_codes
from rds_papers.runner.notebooks import read_notebook
from rds_papers.runner.run import run_notebooks
from rds_papers.site.classes import phone_class_in

PATTERNS = ("*.ipynb", "related/*.ipynb", "workshop/solutions/*.ipynb", "workshop/[!0-9]*.ipynb")


@pytest.fixture(scope="session")
def quick_run(tmp_path_factory):
    """Mark its tests with ``xdist_group("notebooks")``, so that one worker gets them all."""
    folder = tmp_path_factory.mktemp("quick-run")
    paths = [path for each in PATTERNS for path in sorted(settings.shipped("notebooks").glob(each))]
    notebooks = [read_notebook(path) for path in paths]
    scratch = tmp_path_factory.mktemp("translated")
    notebooks += [phone_class_in(Language(code), scratch) for code in language_codes()]
    variables = {"RDS_CORE_QUICK": "1", "RDS_CORE_JOBS": "1", "RDS_CORE_OFFLINE": "1"}
    variables["RDS_CORE_CACHE"] = str(tmp_path_factory.mktemp("quick-trials"))
    outcomes = run_notebooks(notebooks, [each.quick for each in notebooks], folder, variables)
    return SimpleNamespace(folder=folder, outcomes=outcomes)

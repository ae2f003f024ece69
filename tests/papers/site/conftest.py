"""The quick site, built once by the command, from the run that the notebooks' tests also use."""

import io
import shutil
from contextlib import redirect_stderr
from types import SimpleNamespace

import pytest
import typer

from rds_papers.commands.site import site as command
from rds_papers.runner.notebooks import DEFAULT_TARGETS


@pytest.fixture(scope="session")
def built(quick_run, tmp_path_factory):
    pytest.importorskip("sphinx", reason='the extra "site" is not installed')

    def already_run(notebooks, parameters, out, variables):
        assert variables == {"RDS_CORE_QUICK": "1", "RDS_CORE_OFFLINE": "1"}
        assert parameters == [notebook.quick for notebook in notebooks]
        assert not {notebook.target for notebook in notebooks} & set(DEFAULT_TARGETS)
        shutil.copytree(quick_run.folder, out, dirs_exist_ok=True)
        outcomes = {each.notebook.place: each for each in quick_run.outcomes}
        return [outcomes[notebook.place] for notebook in notebooks]

    out, status = tmp_path_factory.mktemp("site") / "my site é", 0
    with pytest.MonkeyPatch.context() as patch, redirect_stderr(io.StringIO()) as said:
        patch.setattr("rds_papers.runner.run.run_notebooks", already_run)
        try:
            command(out, quick=True, offline=True, repository="https://example.org/_a_/rds.git")
        except typer.Exit as stop:
            status = stop.exit_code
    return SimpleNamespace(folder=out, status=status, stderr=said.getvalue())


@pytest.fixture(scope="session")
def site(built):
    return built.folder


@pytest.fixture
def page(site, browser):
    """A page that fails its test if it asks for anything outside the site, or a script breaks."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 720}, offline=True), []
    page.set_default_timeout(120_000)
    inside = (site.as_uri(), "data:")
    page.on("request", lambda each: each.url.startswith(inside) or faults.append(each.url))
    page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
    yield page
    page.close()
    assert faults == []

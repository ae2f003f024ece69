"""From the site to a running notebook: the repository's address, the wheel and the page."""

import re
import subprocess
from importlib.metadata import PathDistribution
from pathlib import Path
from zipfile import ZipFile

import nbformat
import pytest
from nbformat import v4

from rds_field.support import settings
from rds_papers.runner.notebooks import read_notebook
from rds_papers.runner.outcome import Outcome
from rds_papers.site.clone_commands import for_the_site
from rds_papers.site.notebook_pages import notebook_pages
from rds_papers.site.repository import read_repository
from rds_papers.site.templating import render
from rds_papers.site.wheel import write_wheel

ROOT = settings.checkout()


@pytest.mark.parametrize(
    ("address", "source"),
    [
        ("https://github.com/ann/rds-core", "gh/ann/rds-core"),
        (" HTTPS://www.GitHub.com/Ann/rds.git/ ", "gh/Ann/rds"),
        ("https://gitlab.com/lab/team/rds.git", "gl/lab%2Fteam%2Frds"),
        ("https://example.org:8443/~a/b.git", "git/https%3A%2F%2Fexample.org%3A8443%2F~a%2Fb.git"),
    ],
)
def test_binder_links_have_the_documented_form(address, source):
    assert read_repository(address).binder("notebooks/a.ipynb") == (
        f"https://mybinder.org/v2/{source}/HEAD?urlpath=%2Fdoc%2Ftree%2Fnotebooks%2Fa.ipynb"
    )


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("https://ann:SECRET@example.org/a/b", "may hold a password"),
        ("https://SECRET@example.org/a/b", "may hold a password"),
        ("https://example.org/a/b?token=SECRET", "may hold a password"),
        ("http://ann:SECRET@example.org/a/b", "the https address"),
        ("git@example.org:a/b.git", "the https address"),
        ("", "the https address"),
        ("https://example.org", "the https address"),
        ('https://example.org/a"><b>', "the https address"),
        ("https://example.org/a\n```", "the https address"),
        ("https://example.org/a;ls", "the https address"),
        ("https://github.com/ann", "front page"),
        ("https://github.com/ann/rds/tree/main", "front page"),
        ("https://gitlab.com/ann", "front page"),
        ("https://gitlab.com/ann/rds/-/tree/main", "front page"),
    ],
)
def test_a_bad_address_stops_the_command_at_once(cli, monkeypatch, tmp_path, address, words):
    monkeypatch.setattr("rds_papers.runner.run.run_notebooks", None)
    result = cli("site", "--out", tmp_path / "site", "--repository", address)
    assert result.returncode == 2 and words in result.stderr
    assert "SECRET" not in result.stdout + result.stderr
    assert not (tmp_path / "site").exists()


def test_the_workflow_passes_its_own_address():
    workflow = (ROOT / ".github" / "workflows" / "pages.yml").read_text(encoding="utf-8")
    assert '--repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"' in workflow


def test_without_an_address_the_page_installs_the_wheel_and_has_no_binder():
    page = render("how_to_run.md", wheel="a.whl", repository=None)
    assert re.findall(r"^python -m pip install (.*)", page, re.MULTILINE) == ["a.whl", "a.whl"]
    assert "Binder" not in page and "git clone" not in page


def test_the_pages_command_copies_the_example_files(tmp_path, monkeypatch):
    page = render("how_to_run.md", wheel="a.whl", repository=None)
    monkeypatch.chdir(tmp_path)
    exec(re.search(r'python -c "(.*)"', page)[1], {})
    survey = Path("data/examples/survey.csv")
    assert survey.read_bytes() == (ROOT / survey).read_bytes()


@pytest.mark.parametrize("command", ["python run_all.py", "pip git+URL", "cat data/examples/a"])
def test_the_first_section_that_needs_a_clone_leads_to_the_page(command):
    before = "# Title\nText.\n## Use\n"
    after = f"```\nls\n```\n```sh\n# a comment\n{command}\n```\n## More\n{command}\n"
    note = render("without_a_clone.md")
    assert for_the_site(before + after, "docs/a.md", None) == f"{before}\n{note}\n\n{after}"
    assert for_the_site(before, "docs/a.md", None) == before


def contents(wheel):
    with ZipFile(wheel) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    pytest.importorskip("hatchling", reason='the extra "site" is not installed')
    return write_wheel(tmp_path_factory.mktemp("wheel"))


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git clone")
def test_the_wheel_holds_every_committed_notebook_and_data_file(wheel):
    command = ["git", "ls-files", "notebooks", "data", "docs"]
    committed = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    files = contents(wheel)
    assert "data/examples/survey.csv" in committed
    for place in committed:
        assert files[f"rds_core/shipped/{place}"] == (ROOT / place).read_bytes()


def save_after_a_real_survey(path, code, widget=False):
    """Its answers are left in a cell's output, or else in the state of a widget."""
    cell = v4.new_code_cell(code)
    notebook = v4.new_notebook(cells=[v4.new_markdown_cell("# Title"), cell])
    if widget:
        notebook.metadata["widgets"] = {"state": "hiv"}
    else:
        notebook.cells[1].outputs = [v4.new_output("stream", text="respondent 17: hiv")]
    nbformat.write(notebook, path)


def test_the_wheel_leaves_out_a_users_survey(tmp_path, monkeypatch):
    pytest.importorskip("hatchling", reason='the extra "site" is not installed')
    ours = ["data/examples/survey.csv", "notebooks/a.ipynb", "notebooks/b.ipynb"]
    ours += ["notebooks/images/a.png"]
    theirs = ["data/mine.csv", "data/town/mine.csv", "notebooks/mine.xlsx", "notebooks/notes.md"]
    theirs += ["notebooks/workshop/mine.csv", "notebooks/related/mine.csv", "docs/mine.csv"]
    theirs += ["data/clinic/data/examples/mine.csv"]
    for place in [*ours, *theirs, "README.md"]:
        (tmp_path / place).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / place).touch()
    (tmp_path / "pyproject.toml").write_bytes((ROOT / "pyproject.toml").read_bytes())
    monkeypatch.setattr(settings, "checkout", lambda: tmp_path)
    for name in "ab":
        path = tmp_path / "notebooks" / f"{name}.ipynb"
        save_after_a_real_survey(path, f"print({name})", widget=name == "b")
    files = contents(write_wheel(tmp_path / "site"))
    shipped = sorted(name for name in files if ".dist-info" not in name)
    assert shipped == [f"rds_core/shipped/{place}" for place in ours]
    for name in "ab":
        packed = files[f"rds_core/shipped/notebooks/{name}.ipynb"]
        assert f"print({name})".encode() in packed and b"hiv" not in packed


def test_a_download_leaves_out_saved_outputs(tmp_path, monkeypatch):
    path = tmp_path / "notebooks" / "your_survey.ipynb"
    path.parent.mkdir()
    save_after_a_real_survey(path, "print(table)")
    monkeypatch.setattr(settings, "shipped", lambda place: tmp_path / place)
    (page,) = notebook_pages([Outcome(read_notebook(path), {}, "failed", 0, path)]).values()
    assert "print%28table%29" in page.cells[0].source and "hiv" not in page.cells[0].source


def test_an_installed_package_gives_back_the_wheel_that_it_came_from(wheel, tmp_path, monkeypatch):
    packages = tmp_path / "packages"
    with ZipFile(wheel) as archive:
        archive.extractall(packages)
    (info,) = packages.glob("*.dist-info")
    added = ["../bin/rds-core", "rds_core/__pycache__/a.pyc", f"{info.name}/direct_url.json"]
    with (info / "RECORD").open("a", encoding="utf-8") as record:
        for place in added:  # as pip does
            (packages / place).parent.mkdir(exist_ok=True)
            (packages / place).touch()
            record.write(f"{place},,\n")
    monkeypatch.setattr(settings, "checkout", lambda: None)
    monkeypatch.setattr("rds_papers.site.wheel.distribution", lambda _: PathDistribution(info))

    again = write_wheel(tmp_path / "site")
    assert again.name == wheel.name
    first, second = contents(wheel), contents(again)
    record = f"{info.name}/RECORD"
    assert second.pop(record).splitlines() == first.pop(record).splitlines()
    assert second == first

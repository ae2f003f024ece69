"""The parts of the site that need no run of the notebooks."""

import json

import pytest
from nbformat import v4

from rds_field.support import settings
from rds_papers.runner.notebooks import read_notebook, select
from rds_papers.runner.outcome import Outcome
from rds_papers.site.build import committed_outcomes, notebooks_to_run
from rds_papers.site.notebook_pages import notebook_pages
from rds_papers.site.pages import manual_parts
from rds_papers.site.source_tree import SourceTree

PAGE = "[a](../figures/made.csv) [b](../figures/absent.csv) [c](gone.md) `x[d](../figures/y)`"


def test_without_its_tools_the_command_says_what_to_install(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("rds_papers.commands.site._TOOLS", ("rds-core-absent-tool",))
    result = cli("site", "--out", tmp_path / "site")
    assert result.returncode == 2 and "pip install rds-core-absent-tool" in result.stderr


def test_a_users_files_are_not_overwritten(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("rds_papers.commands.site._TOOLS", ())
    (tmp_path / "index.html").write_text("mine", encoding="utf-8")
    for out, words in ((tmp_path, "holds other files"), (tmp_path / "index.html", "is a file")):
        result = cli("site", "--out", out)
        assert result.returncode == 2 and words in result.stderr


def test_a_stand_in_has_the_page_of_the_real_notebook_and_says_what_it_is():
    (notebook,) = select(["fig7"])
    outcome = Outcome(notebook.on_a_stand_in(), {}, "stand-in", 0, notebook.path)
    page = notebook_pages([outcome])["notebooks/fig7_brightkite.ipynb"]
    assert "This ran on a simulated stand-in" in page.cells[0].source


@pytest.mark.parametrize("status", ["skipped", "failed"])
def test_a_notebook_that_stopped_gets_a_page_that_says_so(status):
    notebook = read_notebook(settings.shipped("notebooks") / "fig7_brightkite.ipynb")
    outcome = Outcome(notebook, {}, status, 0, notebook.path, "no file")
    (page,) = notebook_pages([outcome]).values()
    (opening,) = (cell.source for cell in page.cells)
    assert opening.lstrip().startswith("# Fig 7") and status in opening and "<img" not in opening


def test_an_essay_keeps_its_code_in_view_and_its_figure_in_place(monkeypatch):
    monkeypatch.setattr("rds_papers.site.notebook_pages._ESSAYS", ("fig6_n3_psi",))
    (fig6,) = (each for each in committed_outcomes() if each.notebook.target == "fig6")
    (page,) = notebook_pages([fig6]).values()
    assert "<img" not in page.cells[0].source
    assert not any("hide-input" in cell.metadata.get("tags", ()) for cell in page.cells)


@pytest.mark.parametrize(
    ("step", "has_copy", "is_run"),
    [
        ({"status": "done", "quick": False}, True, False),
        ({"status": "done", "quick": False}, False, True),
        ({"status": "done", "quick": True}, True, True),
        ({"status": "partial", "quick": False}, True, True),
        (None, False, True),  # as in an installed package
    ],
)
def test_only_a_complete_full_size_copy_saves_a_run(tmp_path, monkeypatch, step, has_copy, is_run):
    notebooks = settings.shipped("notebooks")
    monkeypatch.setattr(settings, "shipped", {"notebooks": notebooks, "figures": tmp_path}.get)
    if step:
        record = json.dumps({"steps": {"fig6_n3_psi": step}})
        (tmp_path / "run.json").write_text(record, encoding="utf-8")
    if has_copy:
        (tmp_path / "notebooks").mkdir()
        (tmp_path / "notebooks" / "fig6_n3_psi.ipynb").touch()
    names = [notebook.name for notebook in notebooks_to_run(tmp_path)]
    assert ("fig6_n3_psi" in names) == is_run and "fig5_n2_psi" in names


@pytest.mark.parametrize("complete", [True, False])
def test_only_a_link_to_what_a_skipped_notebook_would_make_becomes_text(tmp_path, complete):
    (tmp_path / "run").mkdir()
    (tmp_path / "run" / "made.csv").write_text("1", encoding="utf-8")
    SourceTree(tmp_path / "tree", tmp_path / "run", complete).write({"docs/page.md": PAGE})
    expected = PAGE if complete else PAGE.replace("[b](../figures/absent.csv)", "b")
    assert (tmp_path / "tree" / "docs" / "page.md").read_text(encoding="utf-8") == expected
    assert (tmp_path / "tree" / "figures" / "made.csv").read_text(encoding="utf-8") == "1"


def test_the_slides_command_writes_decks_that_link_to_the_page(cli, monkeypatch, tmp_path):
    cells = [
        v4.new_markdown_cell("# Not a slide"),
        v4.new_markdown_cell("## Lesson 9", metadata={"lesson": "9_last"}),
        v4.new_markdown_cell('### Vote: why?\n\n<a href="../../explore.html#step=4">See</a>'),
        v4.new_code_cell("from IPython.display import Markdown\nMarkdown(f'**{6 * 7}**')"),
    ]
    (tmp_path / "workshop").mkdir()
    cells[1].metadata["tags"] = ["phones"]
    notebook = v4.new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})
    (tmp_path / "workshop" / "slides.ipynb").write_text(v4.writes(notebook), encoding="utf-8")
    sheet = "# Sheet\n\n[Slides](phones_slides.html), [this](phones.md#top), [guide](README.md)"
    (tmp_path / "workshop" / "phones.md").write_text(sheet, encoding="utf-8")
    monkeypatch.setattr(settings, "shipped", lambda _: tmp_path)
    monkeypatch.setenv("RDS_CORE_JOBS", "1")
    out = tmp_path / "out"
    assert cli("slides", "--out", out).returncode == 0
    names = sorted(path.stem for path in out.iterdir())
    assert names == ["9_last_slides", "explore", "phones", "phones_slides"]
    links = '<a href="phones_slides.html">Slides</a>, <a href="phones.html#top">this</a>, guide'
    assert links in (out / "phones.html").read_text(encoding="utf-8")
    html = (out / "9_last_slides.html").read_text(encoding="utf-8")
    assert html.count("<section") == 2 and "Not a slide" not in html
    assert 'href="explore.html#step=4"' in html and "<strong>42</strong>" in html


def test_the_slides_of_another_language_go_into_its_own_folder(cli, monkeypatch, tmp_path):
    phones = {"tags": ["phones"]}
    cells = [
        v4.new_code_cell('language = "en"', metadata={"tags": ["parameters", "phones"]}),
        v4.new_markdown_cell("## Open the page", metadata=phones),
        v4.new_code_cell(
            "import IPython\nIPython.display.Markdown(f'*{language}*')", metadata=phones
        ),
        v4.new_code_cell("raise Exception('this cell belongs to a lesson only')"),
    ]
    (tmp_path / "workshop").mkdir()
    notebook = v4.new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})
    (tmp_path / "workshop" / "slides.ipynb").write_text(v4.writes(notebook), encoding="utf-8")
    (tmp_path / "workshop" / "phones.md").write_text("# The hour", encoding="utf-8")
    monkeypatch.setattr(settings, "shipped", lambda _: tmp_path)
    monkeypatch.setenv("RDS_CORE_JOBS", "1")
    monkeypatch.chdir(tmp_path)
    assert cli("slides", "--language", "es-AR").returncode == 0
    slides, sheet = (
        (tmp_path / "output" / "slides" / "es" / name).read_text(encoding="utf-8")
        for name in ("phones_slides.html", "phones.html")
    )
    assert "<h1>Abra la página</h1>" in slides and "<em>es</em>" in slides
    assert '<b>semilla</b> · <span lang="en">seed</span>' in sheet


def test_the_manual_follows_the_readmes_table_and_loses_no_page(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "PACKAGE", tmp_path / "rds_core")
    (tmp_path / "docs").mkdir()
    for name in "abc":
        (tmp_path / "docs" / f"{name}.md").touch()
    readme = (
        "See [b](docs/b.md).\n| Use | [c](docs/c.md#top), [b](docs/b.md) |\n| X | [x](docs/x.md) |"
    )
    (tmp_path / "README.md").write_text(readme, encoding="utf-8")
    assert manual_parts() == {"Use": ["docs/c.md", "docs/b.md"], "More": ["docs/a.md"]}

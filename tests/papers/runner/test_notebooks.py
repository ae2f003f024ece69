"""Every notebook, top to bottom, at its quick size. The workshop has tests of its own."""

import ast
import json
import os
import re

import pytest

from rds_field.support import settings
from rds_papers.runner import fork_server
from rds_papers.runner.gallery import gallery
from rds_papers.runner.notebooks import DEFAULT_TARGETS, RELATED_TARGETS, read_notebook, select
from rds_papers.runner.records import read_steps
from rds_papers.runner.run import run_notebooks

FOLDER = settings.shipped("notebooks")
PATHS = sorted([*FOLDER.glob("*.ipynb"), *FOLDER.glob("related/*.ipynb")])
FIGURES = settings.checkout() / "figures"


def outputs(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return [output for cell in cells for output in cell.get("outputs", ())]


@pytest.mark.xdist_group("notebooks")
@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_it_runs_without_a_warning_and_states_its_findings(path, quick_run):
    (outcome,) = [each for each in quick_run.outcomes if each.notebook.path == path]
    notebook = outcome.notebook
    assert set(notebook.quick) <= set(notebook.defaults)
    if outcome.status in ("skipped", "partial", "stand-in") and not os.environ.get("RDS_CORE_DATA"):
        pytest.skip(outcome.reason)
    assert outcome.status == "done", outcome.reason
    assert not [output for output in outputs(outcome.copy) if output.get("name") == "stderr"]
    assert set(outcome.findings) == set(notebook.figures)


@pytest.mark.xdist_group("notebooks")
def test_a_forked_kernel_gives_the_bytes_of_a_plain_one(quick_run, tmp_path, monkeypatch):
    monkeypatch.setattr(fork_server, "SUPPORTED", False)
    (notebook,) = select(["fig3"])
    run_notebooks([notebook], [notebook.quick], tmp_path, {"RDS_CORE_QUICK": "1"})
    for name in ("fig3.csv", "fig3.png", "notebooks/fig3_n3.ipynb"):
        assert (tmp_path / name).read_bytes() == (quick_run.folder / name).read_bytes(), name


@pytest.mark.xdist_group("notebooks")
def test_the_2018_notebooks_print_nothing_of_this_machine(quick_run):
    places = [str(settings.checkout()), "rds-core-", "ipykernel_"]
    for outcome in quick_run.outcomes:
        if outcome.notebook.target in DEFAULT_TARGETS and outcome.status == "done":
            text = outcome.copy.read_text(encoding="utf-8")
            assert not re.findall("|".join([*map(re.escape, places), " at 0x", 'id=."T_']), text)


@pytest.mark.xdist_group("notebooks")
def test_the_method_notebook_gets_by_hand_what_reference_gives(quick_run):
    (outcome,) = [each for each in quick_run.outcomes if each.notebook.name == "method"]
    printed = "".join("".join(output.get("text", "")) for output in outputs(outcome.copy))
    for lines in [
        "n1 = 12 · 20 / 8 = 30.0\nreference.n1 gives 30.0",
        "A = 20 · 26 / 3 = 173.3\nn2 = 173.3 / 8 = 21.7\nreference.n2 gives 21.7",
        "n3 = 342 / 3 / 4 = 28.5\nreference.n3 gives 28.5",
        "5.0 are real if N = 41.\nreference.real_matches gives 5.0",
        "→ 28.54\nn3ψ",
        "→ 40.31\nreference gives 28.54 and 40.31",
        "The two columns agree",
    ]:
        assert lines in printed


@pytest.mark.xdist_group("notebooks")
def test_each_worked_trial_adds_up(quick_run):
    """The counts that a figure notebook puts in the formula give the estimate that it prints."""
    worked = set()
    for outcome in quick_run.outcomes:
        printed = "".join("".join(output.get("text", "")) for output in outputs(outcome.copy))
        for formula, size in re.findall(r"^n\d.* ?= ([-−\d,.·/() ]+) = ([\d,.]+)$", printed, re.M):
            value = eval(formula.translate(str.maketrans("·−", "*-", ",")))
            assert value == pytest.approx(float(size.replace(",", "")), rel=0.002), formula
            worked.add(outcome.notebook.target)
    assert worked >= {"fig1", "fig2", "fig3", "fig5", "fig6", "table1", "table2"}


@pytest.mark.xdist_group("notebooks")
def test_past_every_distance_in_a_tree_the_open_question_gives_n3(quick_run):
    (outcome,) = [each for each in quick_run.outcomes if each.notebook.name == "your_experiment"]
    printed = "".join("".join(output.get("text", "")) for output in outputs(outcome.copy))
    assert "With k = 150, it equals n3 in all 6 trials." in printed


@pytest.mark.parametrize(
    "path", [*FOLDER.glob("fig*"), *FOLDER.glob("table*")], ids=lambda p: p.stem
)
def test_a_figure_notebook_imports_at_most_six_helpers(path):
    code = "\n".join(read_notebook(path).code)
    lines = [line for line in ast.parse(code).body if isinstance(line, ast.ImportFrom)]
    assert sum(len(line.names) for line in lines if line.module != "rds_core") <= 6
    assert not re.findall(r"_list\(|check_numbers|import rds_(?!core as rds)", code)


def test_the_committed_copies_are_small_up_to_date_and_linked():
    copies = [(notebook, FIGURES / "notebooks" / notebook.place) for notebook in select([])]
    assert sum(copy.stat().st_size for _, copy in copies) <= 6_000_000
    for notebook, copy in copies:
        cells = json.loads(copy.read_text(encoding="utf-8"))["cells"]
        code = tuple("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
        assert code == notebook.code, f"Run: rds-core reproduce {notebook.target}"
        assert outputs(copy)
        text = "".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
        for link in re.findall(r"\]\((?!http|#)([^)#\s]+)", text):
            assert (copy.parent / link).exists(), f"{copy.name}: {link}"


def test_the_gallery_has_contents_both_tables_and_short_findings():
    page = (FIGURES / "README.md").read_text(encoding="utf-8")
    assert page == gallery(FIGURES, read_steps(FIGURES))
    contents = re.findall(r"^- \[(.*)\]\(#(.*)\)$", page, re.M)
    assert [title for title, _ in contents] == re.findall(r"^## (.*)", page, re.M)
    assert dict(contents)["Fig 5: n2ψ, from anonymous codes"] == "fig-5-n2ψ-from-anonymous-codes"
    for name in ("table1.md", "table2.md"):
        assert (FIGURES / name).read_text(encoding="utf-8") in page
    findings = " ".join(re.findall(r"^\*\*Finding\.\*\* (.*)", page, re.M))
    assert [each for each in findings.split(". ") if len(each.split()) > 28] == []


def test_notebooks_are_committed_without_outputs():
    for path in FOLDER.rglob("*.ipynb"):
        if not {".ipynb_checkpoints", "output"} & set(path.relative_to(FOLDER).parts):
            assert not outputs(path), path.name


def test_every_target_has_a_notebook_with_a_seed():
    notebooks = select(["all"])
    assert {notebook.target for notebook in notebooks} == {*DEFAULT_TARGETS, *RELATED_TARGETS}
    assert all("seed" in notebook.defaults for notebook in notebooks)

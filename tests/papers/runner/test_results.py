"""What a run leaves in its output folder, and what it leaves alone."""

import errno
import itertools
import json
import re
import shutil
from pathlib import Path

import pytest

from rds_papers.runner.gallery import gallery
from rds_papers.runner.notebooks import select
from rds_papers.runner.outcome import Outcome
from rds_papers.runner.records import read_steps
from rds_papers.runner.results import publish

TOOLS = """
import os, pathlib, sys
from IPython.display import Markdown, display

def make(name, content="whole"):
    path = pathlib.Path(os.environ["RDS_CORE_OUT"], name + ".png")
    path.parent.mkdir(exist_ok=True)
    path.write_text(content)
    display(Markdown(f"{name} is\\n{content}.", metadata={"finding": name}))

class DataUnavailable(Exception): ...

trouble = os.environ.get("TROUBLE")
"""


def files(folder):
    found = (path for path in Path(folder).rglob("*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in found
        if path.name != "run.json" and path.parent.name != "failed"
    }


@pytest.fixture
def paper(notebooks):
    def add(target, code, *figures, text=""):
        notebooks(target, "seed = 1", TOOLS, code, figures=figures, text=text)

    add("fig1", "make('fig1', trouble or 'whole'); assert not trouble", "fig1")
    add("fig7", "if trouble: raise DataUnavailable('offline')\nmake('fig7')", "fig7")
    twins = "make('as_published/fig1', trouble or 'whole')\ntrouble or make('as_published/fig7')"
    links = "[one](fig1.ipynb), [more](compare.ipynb#top), [web](https://example.org/a.html)"
    add("reproduction", twins, "as_published/fig1", "as_published/fig7", text=links)
    go_on = "from rds_papers.datasets.missing import record_missing\n"
    go_on += "trouble and record_missing('A network is not there.')"
    add("compare", f"make('compare', trouble or 'whole')\n{go_on}", "compare")


def test_an_incomplete_run_leaves_complete_results_as_they_are(cli, paper, monkeypatch):
    assert cli("reproduce", "all").returncode == 0
    before, steps = files("figures"), read_steps(Path("figures"))
    page = before["README.md"].decode()
    assert "**Finding.** fig1 is whole.\n\n![fig1](fig1.png)" in page
    assert "[Notebook](notebooks/fig1.ipynb) · [As published](as_published/fig1.png)" in page
    assert "[Notebook](../notebooks/compare.ipynb)" in page
    text = "".join(json.loads(before["notebooks/reproduction.ipynb"])["cells"][0]["source"])
    assert re.findall(r"\]\((.*?)\)", text) == [
        "fig1.ipynb",
        "../../notebooks/compare.ipynb#top",
        "https://example.org/a.html",
    ]

    assert cli("reproduce", "reproduction").returncode == 0
    assert files("figures") == before

    monkeypatch.setenv("TROUBLE", "half")
    run = cli("reproduce", "all")
    statuses = {"fig1": "failed", "fig7": "skipped", "reproduction": "partial"}
    record = json.loads(Path("figures/run.json").read_text())
    assert record["last_run"] == statuses | {"compare": "partial"}
    assert run.stdout.count("earlier results are kept") == 4
    assert files("figures") == before
    assert record["steps"]["fig7"] == steps["fig7"]
    assert "AssertionError" in Path("figures/notebooks/failed/fig1.ipynb").read_text()

    cli("reproduce", "reproduction", "--seed", 2, "--out", "figures")
    assert Path("figures/as_published/fig1.png").read_text() == "half"
    assert "could not be made" in Path("figures/README.md").read_text(encoding="utf-8")


def test_an_executed_notebook_is_the_same_each_time_and_anywhere(cli, notebooks, tmp_path):
    slowly = "import os, time\nfor word in 'ab':\n    print(word, flush=os.getpid() % 2)"
    progress = "from rds_papers.engine import progress as p\n"
    progress += "p._QUIET_SECONDS = 0\nsum(p.progress([1, 2], 2))"
    notebooks("fig1", "seed = 1", slowly, progress, text="See [more](compare.ipynb).")
    for out in ("deep/out{a}", "deep/er/out}"):
        run = cli("reproduce", "fig1", "--seed", 2, "--out", out)
        assert (run.returncode, run.stderr) == (0, "[1/1] fig1: done\n")
    assert files("deep/out{a}") == files("deep/er/out}")
    text = Path("deep/out{a}/notebooks/fig1.ipynb").read_text(encoding="utf-8")
    assert "See more." in text
    assert not re.findall(r"papermill|Simulating|version|\d\d:\d\d|stderr", text)
    assert tmp_path.name not in text


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_record_of_an_earlier_format_still_opens(version, tmp_path):
    shutil.copy(Path(__file__).with_name(f"run-format-{version}.json"), tmp_path / "run.json")
    (tmp_path / "fig4.png").touch()
    steps = read_steps(tmp_path)
    assert steps["fig4_hashing"]["parameters"]["hash_size"] == 12
    assert "![fig4](fig4.png)" in gallery(tmp_path, steps)


@pytest.mark.parametrize(
    ("action", "code"), [("write_bytes", errno.ENOSPC), ("replace", errno.EACCES)]
)
def test_a_notebooks_results_are_replaced_together_or_not_at_all(
    action, code, tmp_path, monkeypatch
):
    """The disk fills, or a file is open in another program, at each possible moment in turn."""
    (notebook,), made, out = select(["table2"]), tmp_path / "made", tmp_path / "out"
    made.mkdir()

    def run(word, *endings):
        for ending in endings:
            (made / f"table2.{ending}").write_bytes(word.encode())
        copy = made / "table2.md"
        publish(Outcome(notebook, {}, "done", 1, copy, "", {"table2": word}), made, out, False)

    def everything():
        return {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}

    run("old", "md", "csv")
    before, real = everything(), getattr(Path, action)
    for moment in itertools.count():
        calls = itertools.count()

        def failing(path, given, moment=moment, calls=calls):
            if path.is_relative_to(out) and next(calls) == moment:
                raise OSError(code, "")
            return real(path, given)

        monkeypatch.setattr(Path, action, failing)
        try:
            run("new", "md", "csv", "tex")
            break
        except OSError as error:
            assert str(error).count("Cannot write") == 1
        assert everything() == before
    assert moment >= 6 and len(everything()) == 6  # three files, the notebook and two records
    assert read_steps(out)[notebook.name]["findings"] == {"table2": "new"}
    page = (out / "README.md").read_text(encoding="utf-8")
    assert "**Finding.** new\n\nnew\n" in page and "[table2.tex](table2.tex)" in page

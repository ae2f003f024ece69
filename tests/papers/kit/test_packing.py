"""What goes into a kit, what never does, and what packing may delete."""

import errno
import hashlib
import json
import shutil
from pathlib import Path

import nbformat
import pytest

from rds_core.support.errors import DataUnavailable
from rds_field.support import settings
from rds_papers.datasets.download import Source, locate
from rds_papers.kit import project, website
from rds_papers.kit.data import known_sources
from rds_papers.kit.wheels import longest_path

ROOT = settings.checkout()
SECRET = "respondent 4711 has HIV"


def write(path, text=SECRET):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git clone")
def test_the_list_of_the_projects_files_is_current():
    listed = (ROOT / project.LIST).read_text(encoding="utf-8")
    assert listed == project.current_list(ROOT), "Run: python -m rds_papers.kit.project"


def test_a_kit_holds_the_project_and_nothing_of_the_teachers(run_pack, teacher, contents, tmp_path):
    ours = set(contents(teacher)) - {project.LIST}
    for place in [
        *("survey.csv", "study.key", "report.html", "analysis.py", "output/site/index.html"),
        *("data/examples/mine.csv", "docs/notes.md", "figures/mine.png", "notebooks/mine.ipynb"),
        *("my-workshop/3.ipynb", "rds_papers/mine.csv", "rds_papers/.ipynb_checkpoints/a.py"),
    ]:
        write(teacher / place)
    notebook = nbformat.read(path := teacher / "notebooks" / "your_survey.ipynb", as_version=4)
    code = next(cell for cell in notebook.cells if cell.cell_type == "code")
    code.outputs = [nbformat.v4.new_output("stream", text=SECRET)]
    notebook.cells.append(nbformat.v4.new_code_cell())  # as running the last cell does
    notebook.metadata["widgets"] = {"state": SECRET}
    nbformat.write(notebook, path)

    assert run_pack("windows", "--out", tmp_path / "clé USB")[0] == 0
    kit = contents(tmp_path / "clé USB")
    assert set(kit) - ours == {
        *("START-HERE.txt", "kit.json", "downloads/CREDITS.txt", "site/index.html"),
        *("wheels/pip-1-py3-none-any.whl", "wheels/for_windows-3.13-py3-none-any.whl"),
    }
    assert ours <= set(kit)
    assert [place for place, content in kit.items() if SECRET.encode() in content] == []
    assert [place for place, content in kit.items() if tmp_path.name.encode() in content] == []
    executed = "figures/notebooks/fig4_hashing.ipynb"
    assert kit[executed] == (ROOT / executed).read_bytes()
    described = json.loads(kit.pop("kit.json"))["files"]
    assert described == {place: hashlib.sha256(each).hexdigest() for place, each in kit.items()}


@pytest.mark.parametrize(
    "place",
    [
        "data/examples/survey.csv",
        "notebooks/your_survey.ipynb",
        "figures/notebooks/fig4_hashing.ipynb",
    ],
)
def test_own_work_under_one_of_our_names_stops_packing(run_pack, teacher, tmp_path, place):
    if place.endswith(".ipynb"):
        notebook = nbformat.read(teacher / place, as_version=4)
        notebook.cells[1].source += f"\n# {SECRET}"
        nbformat.write(notebook, teacher / place)
    else:
        write(teacher / place)
    status, said = run_pack("linux", "--out", tmp_path / "kit")
    assert status == 2 and f"{place} was changed" in said
    assert list(tmp_path.glob("kit/*")) == []


@pytest.mark.parametrize(
    ("name", "edge_list", "status"),
    [
        ("fig7_brightkite", None, 0),
        ("fig7_brightkite_stand_in", None, 0),
        ("fig7_brightkite", "clinic.txt", 2),
        ("fig7_brightkite-Copy1", None, 2),
    ],
)
def test_figures_of_an_own_run_stop_packing(run_pack, teacher, tmp_path, name, edge_list, status):
    step = {"status": "done", "quick": False, "parameters": {"edge_list": edge_list}}
    write(teacher / "figures" / "run.json", json.dumps({"steps": {name: step}}))
    ended, said = run_pack("linux", "--out", tmp_path / "kit")
    assert (ended, f"your own run of {name}" in said) == (status, status == 2)


def test_known_data_are_packed_with_credit_and_found_with_no_variable(
    run_pack, tmp_path, monkeypatch, contents
):
    def source(name):
        checksum = hashlib.sha256(name.encode()).hexdigest()
        return Source(name, "ties", f"nets/{name}.txt", "", f"{name} and Lee 2011", "", checksum)

    sources = [source(name) for name in ("given", "fetched", "forged", "absent")]
    monkeypatch.setattr("rds_papers.kit.data.known_sources", lambda: sources)
    monkeypatch.setenv("RDS_CORE_DATA", str(tmp_path / "data"))
    write(tmp_path / "data/nets/given.txt", "given")
    write(tmp_path / "cache/downloads/nets/fetched.txt", "fetched")
    write(tmp_path / "data/nets/forged.txt")
    write(tmp_path / "data/nets/mine.txt")
    status, said = run_pack("linux", "--out", kit := tmp_path / "kit")
    assert status == 0 and "has not downloaded 2 of the files" in said
    packed = contents(kit / "downloads")
    credits = packed.pop("CREDITS.txt").decode()
    assert packed == {"nets/given.txt": b"given", "nets/fetched.txt": b"fetched"}
    assert "given and Lee 2011" in credits and "fetched and Lee" in credits
    assert "forged" not in credits

    for name in ("RDS_CORE_DATA", "RDS_CORE_CACHE", "RDS_CORE_OFFLINE"):
        monkeypatch.delenv(name)
    assert (settings.data_folder(), settings.offline()) == (None, False)
    monkeypatch.setattr(settings, "checkout", lambda: kit)
    assert locate(sources[0]) == kit / "downloads/nets/given.txt"
    with pytest.raises(DataUnavailable, match="downloads are switched off"):
        locate(sources[3])


def test_a_pasted_picture_stops_packing(run_pack, teacher, tmp_path):
    notebook = nbformat.read(path := teacher / "notebooks" / "your_survey.ipynb", as_version=4)
    notebook.cells[0].attachments = {"clinic.png": {"image/png": "AAAA"}}
    nbformat.write(notebook, path)
    assert run_pack("linux", "--out", tmp_path / "kit")[0] == 2


def test_a_teachers_slides_and_language_are_packed(run_pack, teacher, tmp_path):
    slides, catalogue = "notebooks/workshop/slides.ipynb", "rds_papers/languages/sw.po"
    with (teacher / project.LIST).open("a", encoding="utf-8") as listed:
        listed.write(f"{slides}\t{project._checksum(ROOT, slides)}\n")
    write(teacher / slides, (ROOT / slides).read_text("utf-8").replace("keyrings", "bracelets"))
    write(teacher / catalogue, "Swahili")
    kit = tmp_path / "kit"
    assert run_pack("linux", "--out", kit)[0] == 0
    assert "bracelets" in (kit / slides).read_text("utf-8") and (kit / catalogue).exists()
    wheels = (kit / "wheels").iterdir()
    assert json.loads((kit / "kit.json").read_text())["longest_path"] == longest_path(wheels) > 50


def test_a_file_that_is_saved_in_the_folder_while_packing_is_not_deleted(
    run_pack, tmp_path, monkeypatch
):
    monkeypatch.setattr("rds_papers.kit.pack.start_here", lambda _: write(mine) or "")
    mine = tmp_path / "kit" / "mine.csv"
    assert run_pack("linux", "--out", tmp_path / "kit")[0] == 2 and mine.exists()


def test_every_real_source_has_a_credit():
    lines = (ROOT / "rds_papers/datasets/sources.csv").read_text(encoding="utf-8").splitlines()
    assert len([source for source in known_sources() if source.credit]) == len(lines) - 1


@pytest.mark.parametrize(
    ("system", "command", "for_the_teacher"),
    [
        ("Windows", "py run_all.py --lab", '"Windows installer (64-bit)" of Python 3.12'),
        ("macos", "python3 run_all.py --lab", 'universal2 installer" of Python 3.12'),
        ("linux", "python3 run_all.py --lab", "does not show 3.12"),
    ],
)
def test_the_kit_states_its_python(
    run_pack, tmp_path, monkeypatch, system, command, for_the_teacher
):
    monkeypatch.chdir(tmp_path)
    assert for_the_teacher in run_pack(system, "--python", "3.12")[1]
    text = Path("output", f"rds-core-{system.lower()}", "START-HERE.txt").read_text("ascii")
    assert "with Python 3.12" in text and command in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "required: system"),
        (["android"], "invalid choice: 'android'"),
        (["linux", "--python", "3.9"], "invalid choice: '3.9'"),
        (["macos", "--python", "3.14"], "Intel"),
        (["linux", "--out", "run_all.py"], "is a file"),
        (["linux", "--out", "."], "is not a kit"),
        (["linux", "--out", "other"], "is not a kit"),
    ],
)
def test_bad_input_changes_nothing(run_pack, teacher, monkeypatch, contents, arguments, words):
    monkeypatch.chdir(teacher)
    write(teacher / "other" / "kit.json", '{"finished": false, "files": {}}')  # another program's
    before = contents(teacher)
    status, said = run_pack(*arguments)
    assert status == 2 and words in said
    assert contents(teacher) == before


def test_packing_again_replaces_the_kit_and_reuses_the_site(run_pack, teacher, tmp_path, contents):
    kit, fresh = tmp_path / "kit", tmp_path / "fresh"
    run_pack("windows", "--out", kit)
    for place in (".venv/installed.json", "rds_papers/__pycache__/a.pyc", "site/.DS_Store"):
        write(kit / place)
    assert run_pack("linux", "--out", kit)[0] == run_pack("linux", "--out", fresh)[0] == 0
    assert contents(kit) == contents(fresh) and run_pack.sites_built == 1
    write(teacher / "rds_papers" / "new.py", "")
    assert run_pack("linux", "--out", kit)[0] == 0 and run_pack.sites_built == 2


@pytest.mark.parametrize("place", ["my-workshop/3.ipynb", "notebooks/your_survey.ipynb"])
def test_work_that_was_done_in_a_kit_is_never_deleted(run_pack, tmp_path, contents, place):
    run_pack("linux", "--out", kit := tmp_path / "kit")
    write(kit / place)
    before = contents(kit)
    status, said = run_pack("linux", "--out", kit)
    assert status == 2 and place in said and contents(kit) == before


@pytest.mark.parametrize(
    ("fault", "status"), [(KeyboardInterrupt(), 130), (OSError(errno.ENOSPC, "Disk full"), 1)]
)
def test_packing_that_stopped_half_way_can_be_repeated(
    run_pack, tmp_path, monkeypatch, contents, fault, status
):
    kit, really_copy = tmp_path / "kit", shutil.copyfile

    def copy(source, target, **options):
        if target == kit / "run_all.py":
            target.write_text("cut sho")
            raise fault
        return really_copy(source, target, **options)

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", copy)
        stopped, said = run_pack("linux", "--out", kit)
    assert stopped == status and "not finished" in said
    assert json.loads((kit / "kit.json").read_bytes())["finished"] is False
    assert run_pack("linux", "--out", kit)[0] == 0
    assert contents(kit)["run_all.py"] == (ROOT / "run_all.py").read_bytes()


@pytest.mark.parametrize("status", [0, 1])
def test_the_site_is_built_by_the_copy_with_the_copys_data(tmp_path, status):
    """The copy's stand-in for rds_core writes down what it sees, from another folder too."""
    program = f"""
import os, pathlib, subprocess, sys
out = pathlib.Path(sys.argv[-1])
out.mkdir()
kernel = [sys.executable, "-c", "import rds_core; print(rds_core.NAME)"]
seen = subprocess.check_output(kernel, cwd=out, text=True).split() + sys.argv[1:-2]
(out / "index.html").write_text(" ".join(seen + os.listdir(os.environ["RDS_CORE_DATA"])))
sys.exit({status})
"""
    write(tmp_path / "copy/rds_core/__main__.py", program)
    write(tmp_path / "copy/rds_core/__init__.py", "NAME = 'copy'")
    write(tmp_path / "copy/downloads/ties.txt", "")
    if status:
        for _ in range(2):  # a failed build is not kept
            with pytest.raises(OSError, match="site could not be built"):
                website.site_of(tmp_path / "copy")
    else:
        page = website.site_of(tmp_path / "copy") / "index.html"
        assert page.read_text() == "copy site --quick --offline ties.txt"

"""A kit on a learner's laptop, which may not be the one that it was packed for."""

import ast
import errno
import importlib.util
import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

from rds_papers.kit import laptop

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the kits here are for Linux")
THIS_PYTHON = "{}.{}".format(*sys.version_info)


@pytest.fixture
def kit(run_pack, tmp_path, monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    folder = tmp_path / "Études de José"
    assert run_pack("linux", "--python", THIS_PYTHON, "--out", folder)[0] == 0
    return folder


def state(kit, **facts):
    path = kit / "kit.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | facts))


@pytest.fixture
def run_all(kit, monkeypatch, capsys):
    """The kit's own ``run_all.py``. What it would start with ``-m`` is only written down."""
    really_run = subprocess.run

    def pretend(command, **options):
        if command[1] != "-m":
            return really_run(command, **options)
        run.started.append((list(map(str, command)), options.get("env")))
        (kit / ".venv").mkdir(exist_ok=True)
        return subprocess.CompletedProcess(command, 0)

    def run(*arguments):
        run.started = []
        spec = importlib.util.spec_from_file_location("run_all", kit / "run_all.py")
        with monkeypatch.context() as patch:
            patch.setattr(subprocess, "run", pretend)
            patch.setattr("signal.signal", lambda *_: None)
            try:
                spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
                module.installed_here = lambda: False
                module.imports_this_checkout = lambda _: True
                status = module.main(list(arguments))
            except SystemExit as stop:
                status = stop.code
        return status, capsys.readouterr().err

    return run


def test_an_old_python_can_read_the_file():
    ast.parse(Path(laptop.__file__).read_text(encoding="utf-8"), feature_version=(3, 6))


def test_pip_sees_the_kits_wheels_and_none_of_the_laptops_settings(
    run_all, kit, tmp_path, monkeypatch, wheel
):
    newer = wheel(tmp_path / "elsewhere", "for_linux", "99").parent
    (tmp_path / "pip").mkdir()
    (tmp_path / "pip" / "pip.conf").write_text("[global]\nrequire-hashes = true\n")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    monkeypatch.setenv("PIP_FIND_LINKS", str(newer))
    monkeypatch.setenv("PIP_CONSTRAINT", str(tmp_path / "missing.txt"))
    assert run_all("--lab", "mine")[0] == 0
    (venv, _), (_, for_pip), (install, variables), _, (lab, _) = run_all.started
    assert "--without-pip" in venv and install[-2:] == ["-e", "."]
    assert lab[2:] == ["rds_core", "lab", "mine"]
    assert for_pip == variables | {"PYTHONPATH": str(kit / "wheels" / "pip-1-py3-none-any.whl")}
    assert variables["PIP_NO_INDEX"] == "1"
    trial = [sys.executable, "-m", "pip", "install", "--dry-run", "for_linux"]
    said = subprocess.check_output(trial, env=variables, text=True).replace("_", "-")
    assert f"Would install for-linux-{THIS_PYTHON}" in said


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--site"], "index.html in the folder site"),
        (["article"], "replication.pdf"),
        (["--test"], "tools for --test"),
        (["--pack", "linux"], "copy the folder"),
    ],
)
def test_a_mode_whose_tools_are_not_packed_says_so(run_all, arguments, words):
    status, said = run_all(*arguments)
    assert (status, run_all.started) == (2, []) and words in said


@pytest.mark.parametrize(
    ("facts", "computer", "words"),
    [
        ({"system": "windows"}, {}, "for 64-bit Windows. This computer runs Linux"),
        ({}, {"system": "Darwin"}, "the kit for macOS"),
        ({}, {"machine": "aarch64"}, "processor (aarch64)"),
        ({}, {"libc_ver": ("glibc", "2.9")}, "an older Linux"),
        ({}, {"libc_ver": ("musl", "1.2")}, "without the library glibc"),
        ({"system": "macos"}, {"system": "Darwin", "mac_ver": ("12.7.1",)}, "has macOS 12.7.1"),
        ({"python": "3.99"}, {}, f"needs Python 3.99 (64-bit), and this is Python {THIS_PYTHON}."),
        ({"finished": False}, {}, "packing was stopped"),
        ({"longest_path": 5000}, {}, "path of this folder is too long"),
    ],
)
def test_a_laptop_that_does_not_fit_is_told_why(run_all, kit, monkeypatch, facts, computer, words):
    state(kit, **facts)
    for name, value in computer.items():
        monkeypatch.setattr(platform, name, lambda value=value: value)
    status, said = run_all("--form")
    assert (status, run_all.started) == (2, []) and words in said
    assert list(kit.glob(".*")) == []


@pytest.mark.parametrize(
    ("refused", "words"), [("mkdir", "Nothing can be written"), ("symlink_to", "USB drive")]
)
def test_on_the_drive_itself_the_learner_is_told_to_copy_it(run_all, monkeypatch, refused, words):
    def refuse(*_, **__):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(Path, refused, refuse)
    status, said = run_all("--lab")
    assert status == 2 and words in said and "Copy the whole folder" in said


@pytest.mark.parametrize(
    ("place", "content"),
    [
        *(("wheels/pip-1-py3-none-any.whl", b"PK"), ("kit.json", b""), ("requirements.txt", None)),
        *(("rds_papers/__init__.py", b""), ("notebooks/your_survey.ipynb", None)),
        *(("notebooks/your_survey.ipynb", b""), ("notebooks/your_survey.ipynb", bytes(99))),
    ],
)
def test_a_damaged_copy_is_named_before_pip_starts(run_all, kit, place, content):
    if content is None:
        (kit / place).unlink()
    else:
        (kit / place).write_bytes(content)
    status, said = run_all()
    assert (status, run_all.started) == (2, []) and f"{place} is missing or damaged" in said


def test_a_lesson_that_was_edited_is_no_damage(run_all, kit):
    (kit / "notebooks" / "your_survey.ipynb").write_text("my work")
    assert run_all("--lab")[0] == 0


def test_a_teachers_word_to_the_room_is_no_damage(run_all, kit):
    (kit / "START-HERE.txt").write_text("Room 4")
    assert run_all("--lab")[0] == 0


def test_the_kits_python_makes_the_environment_and_a_new_kit_makes_it_again(
    run_all, kit, monkeypatch
):
    monkeypatch.setattr(laptop.Kit, "python", lambda _: "the/kits/python")
    made = []
    for change in (
        {},
        {},
        {"files": json.loads((kit / "kit.json").read_text())["files"], "new": 1},
    ):
        state(kit, **change)
        run_all("--lab")
        made.append([command[0] for command, _ in run_all.started if "venv" in command])
    assert made == [["the/kits/python"], [], ["the/kits/python"]]


@pytest.mark.parametrize(
    "change", ["", "sys.maxsize = 2**31", "sysconfig.get_platform = 'win-arm64'.strip"]
)
def test_a_python_of_another_kind_does_not_fit(monkeypatch, change):
    monkeypatch.setattr(laptop, "_DESCRIBE", f"import sys, sysconfig\n{change}\n{laptop._DESCRIBE}")
    assert bool(laptop._if_it_fits([sys.executable], THIS_PYTHON)) == (change == "")


def test_a_macs_notes_are_removed_and_no_other_file(run_all, kit):
    (note := kit / "notebooks" / "._your_survey.ipynb").write_bytes(bytes.fromhex("00051607 0002"))
    (other := kit / "._run_all.py").write_text("mine")
    run_all()
    assert not note.exists() and other.exists()


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the kit is for another processor")
def test_an_old_python_hands_the_command_to_the_right_one(kit, tmp_path):
    state(kit, python="3.99")
    right = tmp_path / "python3.99"
    answer = json.dumps([True, "3.99", str(right)])
    right.write_text(f"#!/bin/sh\n[ $1 = -I ] && echo '{answer}' && exit\necho \"$@\"; exit 7\n")
    right.chmod(0o755)
    old = "import runpy, sys; sys.version_info = (3, 8, 18); runpy.run_path('run_all.py')"
    variables = os.environ | {"PATH": str(tmp_path)}
    command = [sys.executable, "-S", "-c", old, "--lab", "mine"]
    run = subprocess.run(command, cwd=kit, env=variables, capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (7, "run_all.py --lab mine\n")

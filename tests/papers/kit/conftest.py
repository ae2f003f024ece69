"""Tiny wheels, a tiny project, and kits that are packed from them with no network."""

import os
import shutil
from pathlib import Path
from zipfile import ZipFile, ZipInfo

import pytest

from rds_field.support import settings
from rds_papers.kit import pack, project
from rds_papers.kit.__main__ import main

ROOT = settings.checkout()


def write_wheel(folder, name, version, needs=(), tag="py3-none-any", files=()):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}-{version}-{tag}.whl"
    lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    lines += [f"Requires-Dist: {need}" for need in needs]
    texts = dict.fromkeys(files, "")
    texts[f"{name}-{version}.dist-info/METADATA"] = "\n".join(lines) + "\n"
    texts[f"{name}-{version}.dist-info/WHEEL"] = f"Wheel-Version: 1.0\nTag: {tag}\n"
    with ZipFile(path, "w") as archive:
        for place, text in texts.items():
            archive.writestr(ZipInfo(place), text)  # with a fixed date, so the bytes are fixed too
    return path


@pytest.fixture
def wheel():
    return write_wheel


@pytest.fixture
def shelf(tmp_path, monkeypatch):
    """The only folder in which pip finds wheels."""
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    (folder := tmp_path / "shelf").mkdir()
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", folder.as_uri())
    return folder


@pytest.fixture
def teacher(tmp_path, monkeypatch):
    """A part of the real project, as a ZIP file gives it: with no git."""
    root = tmp_path / "teacher"
    listed = ["run_all.py", "pyproject.toml", "requirements.txt", "data/examples/survey.csv"]
    listed += ["notebooks/your_survey.ipynb", "figures/notebooks/fig4_hashing.ipynb"]
    listed += ["notebooks/fig7_brightkite.ipynb"]
    code = ["rds_papers/__init__.py", "rds_papers/kit/__init__.py", "rds_papers/kit/laptop.py"]
    for place in [*listed, *code]:
        (root / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / place, root / place)
    lines = [f"{place}\t{project._checksum(root, place)}\n" for place in listed]
    (root / project.LIST).write_text("".join(lines), encoding="utf-8")
    monkeypatch.setattr(settings, "checkout", lambda: root)
    monkeypatch.delenv("RDS_CORE_DATA", raising=False)
    return root


@pytest.fixture
def run_pack(teacher, monkeypatch, capsys):
    """``run_all.py --pack ARGS``, with stand-ins for the downloads and for building the site."""

    def fetch(_, system, python, folder):
        write_wheel(folder, "pip", "1")
        write_wheel(folder, f"for_{system}", python, files=["a" * 50])

    def build(copy, out):
        """Like the real site, it shows every notebook that it finds."""
        out.mkdir()
        shown = [path.read_bytes() for path in copy.glob("notebooks/*.ipynb")]
        (out / "index.html").write_bytes(b"".join(shown))
        run.sites_built += 1

    def run(*arguments):
        capsys.readouterr()
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    run.sites_built = 0
    monkeypatch.setattr(pack, "fetch_wheels", fetch)
    monkeypatch.setattr("rds_papers.kit.website._build", build)
    return run


@pytest.fixture
def contents():
    def read(folder: Path):
        files = [path for path in folder.rglob("*") if path.is_file()]
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}

    return read

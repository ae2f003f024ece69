"""What all tests share: a private store, third-party data, and the command line."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

if os.environ.get("RDS_CORE_DATA"):
    os.environ["RDS_CORE_DATA"] = str(Path(os.environ["RDS_CORE_DATA"]).resolve())


@pytest.fixture(autouse=True)
def _own_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("RDS_CORE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("RDS_CORE_OUT", str(tmp_path / "output"))
    monkeypatch.setenv("RDS_CORE_OFFLINE", "1")


@pytest.fixture(scope="session")
def third_party():
    """Find a third-party data file by name, or skip."""

    def find(name):
        folder = os.environ.get("RDS_CORE_DATA")
        if not folder or not (Path(folder) / name).is_file():
            pytest.skip(f"{name} is third-party data: put it in the folder named by RDS_CORE_DATA")
        return Path(folder) / name

    return find


@pytest.fixture(scope="module")
def browser():
    """Chromium, or a skip."""
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    if not (chromium := next(found, None)):
        pytest.skip("there is no chromium or google-chrome on PATH")
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run ``rds-core ARGS`` in this process."""
    from rds_papers.commands.app import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["rds-core", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return subprocess.CompletedProcess(sys.argv, stop.value.code or 0, out, err)

    return run


@pytest.fixture
def no_pictures(monkeypatch):
    """Reports without their pictures, which are slow and have tests of their own."""
    nothing = {name: [] for name in ("first", "size", "forest", "prevalence", "trees")}
    monkeypatch.setattr("rds_field.report.page.draw_all", lambda results: nothing)


@pytest.fixture
def closed_port():
    """A loopback port that this test holds, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]

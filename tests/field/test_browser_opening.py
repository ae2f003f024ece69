"""How a browser is sent to a server. A script or a mock stands in for it."""

import os
import queue
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rds_field.support import browser

ADDRESS = "http://127.0.0.1:1/?token=secret"


@pytest.fixture
def opened(monkeypatch, tmp_path):
    monkeypatch.delenv("WSL_DISTRO_NAME", raising=False)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr("webbrowser.open", (calls := queue.Queue()).put)
    return calls


@pytest.mark.skipif(sys.platform != "linux", reason="snap browsers exist only on Linux")
def test_the_token_is_in_a_private_file_that_a_snap_may_read(opened, tmp_path, capsys):
    with browser.announced(ADDRESS, True):
        (file,) = tmp_path.glob("[!.]*.html")
        assert opened.get(timeout=60) == file.as_uri()
        assert ADDRESS in file.read_text() and file.stat().st_mode & 0o077 == 0
    assert not file.exists() and ADDRESS in capsys.readouterr().out


def test_the_file_does_not_wait_for_the_server_to_end(opened, tmp_path, monkeypatch):
    monkeypatch.setattr(browser, "_KEPT", 0)
    with browser.announced(ADDRESS, True):
        deadline = time.monotonic() + 60
        while list(tmp_path.glob("*.html")):
            assert time.monotonic() < deadline
            time.sleep(0.01)


def test_without_a_browser_the_address_is_only_printed(opened, tmp_path, capsys):
    with browser.announced(ADDRESS, False):
        assert list(tmp_path.iterdir()) == [] and opened.empty()
    assert ADDRESS in capsys.readouterr().out


@pytest.mark.skipif(os.name == "nt", reason="WSL is Linux")
def test_under_wsl_windows_is_given_its_own_name_for_the_file(opened, tmp_path, monkeypatch):
    monkeypatch.setenv("WSL_DISTRO_NAME", "Ubuntu")
    monkeypatch.setenv("PATH", str(tmp_path))
    browser.open_file(page := tmp_path / "my page.html")
    assert opened.get_nowait() == page.as_uri()  # Windows programs are not there
    (tmp_path / "wslpath").write_text('#!/bin/sh\necho "W:$1:$2"\n')
    (tmp_path / "wslpath").chmod(0o755)
    started, really_start = [], browser.subprocess.Popen

    def start(command, **options):
        return really_start(command, **options) if options else started.append(command)

    monkeypatch.setattr("subprocess.Popen", start)
    browser.open_file(page)
    assert started == [["explorer.exe", f"W:-w:{page}"]] and opened.empty()


@pytest.mark.skipif(os.name == "nt", reason="its browser is a shell script")
@pytest.mark.parametrize("command", [["form"], ["lab", "notebooks"]], ids=["form", "lab"])
def test_a_server_opens_one_browser_and_leaves_nothing_when_its_terminal_closes(command, tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    (script := tmp_path / "browser").write_text(f'#!/bin/sh\necho "$TMPDIR" >> "{tmp_path}/seen"\n')
    script.chmod(0o755)
    variables = {"TMPDIR": str(temporary), "HOME": str(tmp_path), "BROWSER": str(script)}
    environment = os.environ | variables
    environment.pop("WSL_DISTRO_NAME", None)
    with subprocess.Popen(
        [sys.executable, "-m", "rds_core", *command],
        cwd=tmp_path,
        env=environment,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # also under nohup
    ) as server:
        deadline, seen = time.monotonic() + 120, tmp_path / "seen"
        while not (seen.exists() and seen.read_text()) and time.monotonic() < deadline:
            time.sleep(0.1)
        server.send_signal(signal.SIGHUP)
        assert b"[W " not in server.communicate(timeout=120)[1]
    assert seen.read_text().split() == [str(temporary)]  # the user's own, which outlives the server
    assert [*tmp_path.glob("*.html"), *temporary.glob("rds-core-*")] == []

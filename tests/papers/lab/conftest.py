"""The real ``rds-core lab``, started under a Jupyter configuration that it must not heed."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from servers import command_lines

CARELESS = {
    "ServerApp": {"ip": "127.0.0.2", "token": "", "password": "", "allow_origin": "*"},
    "IdentityProvider": {"token": ""},
}
ANOTHER_KERNEL = {"argv": ["no-such-python"], "display_name": "Another", "language": "python"}


@pytest.fixture(scope="package")
def lab(tmp_path_factory):
    with running_lab(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture
def lab_to_stop(tmp_path):
    with running_lab(tmp_path) as running:
        yield running


@contextmanager
def running_lab(home):
    for name, content in {
        "config/jupyter_server_config.json": CARELESS,
        "config/jupyter_lab_config.json": CARELESS,
        "data/kernels/python3/kernel.json": ANOTHER_KERNEL,
        "data/kernels/another/kernel.json": ANOTHER_KERNEL,
        "empty-token": None,
    }.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(json.dumps(content) if content else "", encoding="utf-8")
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_TOKEN_FILE": str(home / "empty-token"),
        "JUPYTER_PORT": str(port),
        "IPYTHONDIR": str(home / "ipython"),
    }
    folder, log = home / "my notebooks é", home / "log"
    command = [sys.executable, "-m", "rds_core", "lab", str(folder), "--no-browser"]
    with log.open("wb") as output:
        server = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
    try:
        children, found = set(), None
        deadline = time.monotonic() + 120
        while not found:
            assert server.poll() is None and time.monotonic() < deadline, log.read_bytes()
            time.sleep(0.1)
            found = re.search(rb"(http://127\S+?)/\S*token=(\w+)\s", log.read_bytes())
            # Look after reading the log: a child may start just before the address is printed.
            children |= set(map(" ".join, command_lines(server.pid)))
        url, root, token = (found[k].decode().strip() for k in range(3))
        yield SimpleNamespace(
            url=url,
            root=root,
            token=token,
            pid=server.pid,
            folder=folder,
            children=children,
            process=server,
        )
    finally:
        server.terminate()
        server.wait(30)

"""What the tests of the lab and of the form ask of the server that they have started."""

import json
from contextlib import suppress

import psutil
import websocket
import zmq
from jupyter_client import BlockingKernelClient


def family(pid):
    """On Windows the process that was started is only a launcher, and the server is its child."""
    first = psutil.Process(pid)
    return [first, *first.children(recursive=True)]


def command_lines(pid):
    found = []
    for process in family(pid):
        with suppress(psutil.Error, OSError):  # Windows raises the second for one that is ending
            found.append(process.cmdline())
    return found


def listening_addresses(pid):
    found = set()
    for process in family(pid):
        with suppress(psutil.NoSuchProcess):
            found |= {
                each.laddr.ip for each in process.net_connections() if each.status == "LISTEN"
            }
    return found


def send_megabytes(root, token, kernel, megabytes):
    """Send one frame of this size to a kernel, and wait for the answer."""
    address = f"{root.replace('http', 'ws')}/api/kernels/{kernel}/channels?token={token}"
    header = {"msg_id": "big", "msg_type": "kernel_info_request", "session": "", "version": "5.3"}
    message = {"header": header, "parent_header": {}, "content": {}, "channel": "shell"}
    link = websocket.create_connection(address, 120, http_no_proxy=["127.0.0.1"])
    link.send(json.dumps(message | {"metadata": {"file": "x" * megabytes * 2**20}}))
    while json.loads(link.recv())["parent_header"].get("msg_id") != "big":
        pass
    link.close()


def assert_only_the_key_hears(pid, kernel):
    """The kernel prints its temporary folder. Only a client with its connection file hears it."""
    file = next(word for words in command_lines(pid) for word in words if kernel in word)
    owner = BlockingKernelClient(connection_file=file)
    owner.load_connection_file()
    with zmq.Context() as context, context.socket(zmq.SUB) as stranger:
        stranger.linger = 0
        stranger.subscribe(b"")
        stranger.connect(f"tcp://127.0.0.1:{owner.iopub_port}")
        owner.start_channels(hb=False)
        try:
            owner.wait_for_ready(120)
            heard = []
            code = "import tempfile; print('code', 4711, tempfile.gettempdir())"
            owner.execute_interactive(code, output_hook=heard.append, timeout=120)
        finally:
            owner.stop_channels()
        assert "code 4711" in str(heard)
        assert not stranger.poll(500)
    return str(heard)

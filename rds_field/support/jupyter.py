"""Making Jupyter use this interpreter, and keep to this user, whatever has been configured."""

import json
import os
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rds_field.support.files import write_text

KERNEL = "python3"  # the name in every notebook's metadata
# Without this, any account on the machine can listen to a kernel's output.
ENCRYPTION = "required"
MESSAGE_BYTES = 2**27  # an uploaded file travels as one message


@contextmanager
def own_kernel(**variables: str) -> Iterator[dict[str, str]]:
    """Yield environment variables under which Jupyter finds this interpreter as "python3".

    The given ``variables`` are set in the kernels alone.
    """
    start = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    description = {
        "argv": [*start, "--IPKernelApp.log_level=ERROR"],
        "display_name": "Python 3 (rds-core)",
        "language": "python",
        "env": {name: value.replace("$", "$$") for name, value in variables.items()},
        "metadata": {"supported_encryption": ["curve"]},
    }
    with tempfile.TemporaryDirectory(prefix="rds-core-") as folder:
        write_text(Path(folder, "kernels", KERNEL, "kernel.json"), json.dumps(description))
        searched = filter(None, [folder, os.environ.get("JUPYTER_PATH")])
        # A kernel may repeat its output in a pipe, for which Windows would choose a code with no ψ.
        yield {"JUPYTER_PATH": os.pathsep.join(searched), "PYTHONIOENCODING": "utf-8"}


@contextmanager
def private_server(**for_kernels: str) -> Iterator[dict[str, object]]:
    """Yield the options of a server for this user on this machine.

    All Jupyter configuration is hidden, so that none can remove the token or open the server.
    """
    for name in list(os.environ):
        if name.startswith(("JUPYTER_TOKEN", "JUPYTER_GATEWAY")):
            del os.environ[name]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        # A closed terminal then stops the server in the usual way, which removes its files.
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    with own_kernel(**for_kernels) as variables:
        os.environ.update(variables, JUPYTER_NO_CONFIG="1")
        yield {
            "MappingKernelManager.transport_encryption": ENCRYPTION,
            "ServerApp.ip": "127.0.0.1",
            "ServerApp.allow_root": hasattr(os, "geteuid") and os.geteuid() == 0,
            "ServerApp.answer_yes": True,  # one Ctrl-C stops it
            "ServerApp.log_level": "ERROR",
            "ServerApp.tornado_settings": {"websocket_max_message_size": MESSAGE_BYTES},
        }

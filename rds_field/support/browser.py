"""Opening a page in the user's browser. This needs only Python's own library."""

import os
import subprocess
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from html import escape
from pathlib import Path

_KEPT = 120  # seconds in which a browser must have read the file that leads to a server


def open_file(path: Path) -> None:
    """Show a file. Under WSL the browser is a Windows program, and knows it by another name."""
    if "WSL_DISTRO_NAME" in os.environ:
        with suppress(OSError, subprocess.CalledProcessError):
            on_windows = subprocess.check_output(["wslpath", "-w", path.resolve()], text=True)
            subprocess.Popen(["explorer.exe", on_windows.strip()])
            return
    webbrowser.open(path.resolve().as_uri())


@contextmanager
def announced(address: str, open_browser: bool) -> Iterator[None]:
    """Print a server's address, and open it. The block runs the server.

    The address holds a token, and other users of the machine can read a browser's command line.
    So the browser is given a private file that leads there. On Linux that lies in the home folder,
    because a snap browser, as on Ubuntu, can read neither /tmp nor hidden folders.
    """
    print(f"If no browser opens, paste this address into one:\n  {address}", flush=True)
    if not open_browser:
        yield
        return
    home = Path.home() if sys.platform == "linux" and os.access(Path.home(), os.W_OK) else None
    handle, name = tempfile.mkstemp(".html", "open-rds-core-", home)  # only its owner can read it
    with os.fdopen(handle, "w", encoding="utf-8") as file:
        file.write(f'<meta http-equiv="refresh" content="0;url={escape(address)}">')
    removal = threading.Timer(_KEPT, Path(name).unlink, [True])
    removal.daemon = True
    removal.start()
    threading.Thread(target=open_file, args=[Path(name)], daemon=True).start()
    try:
        yield
    finally:
        removal.cancel()
        Path(name).unlink(missing_ok=True)

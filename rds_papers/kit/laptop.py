"""A kit on a learner's laptop: does it fit this computer, and with which Python?

``run_all.py`` imports this before anything is installed, under whichever Python the learner has.
So it needs only Python's own library, and keeps to the syntax of Python 3.6.
"""

import hashlib
import json
import os
import platform
import shutil
import signal
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NoReturn

WHEELS = "wheels"
OLDEST_MACOS = 13
OLDEST_GLIBC = (2, 28)  # Debian 10 and Ubuntu 20.04 have it, or a newer one
NEEDS = {
    "windows": "64-bit Windows",
    "macos": f"macOS {OLDEST_MACOS} or newer, on an Apple or Intel processor",
    "linux": "Linux of 2019 or later, on a 64-bit Intel or AMD processor",
}
_SYSTEMS = {"Windows": "windows", "Darwin": "macos", "Linux": "linux"}
# What a Python says of itself. The free-threaded build cannot use the usual wheels, nor can one
# for 32 bits or for Windows on ARM. The usual Python for Windows also runs on an ARM laptop.
_DESCRIBE = """
import json, sys, sysconfig
usual = sys.implementation.name == "cpython" and sys.maxsize > 2**32
usual = usual and not sysconfig.get_config_var("Py_GIL_DISABLED")
usual = usual and sysconfig.get_platform() != "win-arm64"
print(json.dumps([usual, "%d.%d" % sys.version_info[:2], sys.executable]))
"""
# No start needs these. A run writes the first two again, and a teacher may take the answers out.
_NOT_NEEDED = ("figures/*", "site/*", "*/solutions/*", "docs/*", "notebooks/*.md", "START-HERE.txt")
_FOR_EDITING = ("notebooks/*", "data/*")
_MAC_NOTE = b"\x00\x05\x16\x07"  # the first bytes of an "AppleDouble" file


class Kit:
    """The kit in the folder ``root``. Where it cannot be used, a method says why and exits."""

    def __init__(self, root: Path) -> None:
        self.root = root
        try:
            self._facts: dict[str, Any] = json.loads((root / "kit.json").read_bytes())
            finished = self._facts["finished"]
        except (OSError, ValueError, KeyError, TypeError):
            _stop(_damaged("kit.json"))
        if not finished:
            _stop("This kit is not complete: its packing was stopped. It must be packed again.")
        for place in ("requirements.txt", "pyproject.toml"):  # every start reads these
            if not (root / place).is_file():
                _stop(_damaged(place))

    def python(self) -> str:
        """Find the Python that the wheels are for. It need not be the one that is running."""
        self._check_computer()
        version = self._facts["python"]
        for command in _candidates(version):
            found = _if_it_fits(command, version)
            if found:
                return found
        running = platform.python_version()
        if running.startswith(f"{version}."):
            running += " of another kind, such as for 32 bits or for ARM"
        if self._facts["system"] == "linux":
            remedy = "Install it, or ask your teacher for a kit that is for another Python."
        else:
            remedy = "Run its installer, which your teacher has put beside the kit's folder."
        _stop(
            f"This kit needs Python {version} (64-bit), and this is Python {running}.\n{remedy}\n"
            f"When Python {version} is installed, type the same command again. "
            "You can keep your other Python."
        )

    def run_again(self) -> int:
        """Give the learner's command to the kit's Python, and return its exit status."""
        command = [self.python(), *sys.argv]
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the command to handle
        return subprocess.call(command)

    def why_not(self, word: str) -> str:
        """What to tell somebody who asks for a mode whose tools are not among the wheels."""
        instead = {
            "--site": "The site is built already: open index.html in the folder site.",
            "article": "The article is made already: open replication.pdf in the folder figures.",
            "--pack": "To make another kit like this one, copy the folder from the USB drive.",
        }
        usual = "Use a clone of the project, with the internet."
        return f"A kit does not hold the tools for {word}. {instead.get(word, usual)}"

    def prepare(self) -> None:
        """Find now, and say plainly, what would make pip fail after some minutes."""
        self._check_folder()
        self._check_files()
        self._remove_mac_notes()

    def pip_variables(self) -> "dict[str, str]":
        """An environment in which pip sees the kit's wheels, and none of the laptop's settings."""
        hidden = ("PIP_", "PYTHONPATH")
        variables = {name: text for name, text in os.environ.items() if not name.startswith(hidden)}
        variables["PIP_CONFIG_FILE"] = os.devnull
        variables["PIP_NO_INDEX"] = "1"
        variables["PIP_NO_CACHE_DIR"] = "1"
        # pip splits this variable at spaces, and an address has none.
        variables["PIP_FIND_LINKS"] = (self.root / WHEELS).as_uri()
        return variables

    def pip_wheel(self) -> str:
        """pip itself, which Python can run straight from its wheel."""
        (place,) = [place for place in self._facts["files"] if place.startswith(f"{WHEELS}/pip-")]
        return str(self.root / place)

    def _check_computer(self) -> None:
        system = self._facts["system"]
        here = _SYSTEMS.get(platform.system())
        if here != system:
            name = platform.system().replace("Darwin", "macOS")
            fault = f"runs {name}. Ask your teacher for the kit for {name}"
        else:
            fault = _unfit(system)
        if fault:
            _stop(
                f"This kit is for {NEEDS[system]}. This computer {fault}.\n"
                "The guided page works on any computer: open explore.html in the folder figures."
            )

    def _check_folder(self) -> None:
        """Try what the installation will do: write, make a link, and use a long path."""
        copy_it = "Copy the whole folder to your computer's own disk, and start it there."
        trial = self.root / f".trial-{os.getpid()}"
        try:
            trial.mkdir(exist_ok=True)
        except OSError:
            _stop(f"Nothing can be written in {self.root}.\n{copy_it}")
        try:
            if os.name != "nt":
                try:
                    (trial / "link").symlink_to("nothing")
                except OSError:
                    _stop(f"rds-core cannot be installed on a USB drive of this kind.\n{copy_it}")
            letters = self._facts["longest_path"] - len(f"/{trial.name}/")
            try:
                (trial / ("x" * letters)).touch()
            except OSError:
                _stop(
                    f"The path of this folder is too long: {self.root}\n"
                    "Move the folder to a place with a short path, such as C:\\rds, "
                    "and start it there."
                )
        finally:
            shutil.rmtree(trial, ignore_errors=True)

    def _check_files(self) -> None:
        """A drive that is pulled out too early leaves files missing, or cut short."""
        for place, checksum in self._facts["files"].items():
            path = self.root / place
            if _is_among(place, _NOT_NEEDED):
                continue
            if not path.is_file():
                _stop(_damaged(place))
            content = path.read_bytes()
            is_as_packed = hashlib.sha256(content).hexdigest() == checksum
            if not (is_as_packed or (content.strip(b"\0") and _is_among(place, _FOR_EDITING))):
                _stop(_damaged(place))

    def _remove_mac_notes(self) -> None:
        """On a USB drive, a Mac writes "._a.ipynb" beside "a.ipynb". It would pass for one."""
        for place in self._facts["files"]:
            path = self.root / place
            note = path.with_name(f"._{path.name}")
            if note.is_file() and note.read_bytes().startswith(_MAC_NOTE):
                note.unlink()


def _is_among(place: str, patterns: "tuple[str, ...]") -> bool:
    return any(fnmatchcase(place, pattern) for pattern in patterns)


def _unfit(system: str) -> str:
    """Why the wheels do not fit this computer, although it has their system. Else ""."""
    if system == "macos":
        version = platform.mac_ver()[0]
        # Every version from 11 on tells an old Python that it is 10.16.
        if version and version != "10.16" and int(version.split(".")[0]) < OLDEST_MACOS:
            return f"has macOS {version}"
    if system == "linux":
        if platform.machine() != "x86_64":
            return f"has another kind of processor ({platform.machine()})"
        library, version = platform.libc_ver()
        # Before 3.8, Python gave the oldest library that it could use, and not the one in use.
        if sys.version_info >= (3, 8):  # noqa: UP036
            if library != "glibc":
                return "has a kind of Linux without the library glibc"
            if tuple(map(int, version.split(".")[:2])) < OLDEST_GLIBC:
                return "has an older Linux"
    return ""


def _candidates(version: str) -> "list[list[str]]":
    """Commands that may start this version. An installer does not always put it on the PATH."""
    commands = [[getattr(sys, "_base_executable", sys.executable)]]  # not the one in .venv
    if platform.system() == "Windows":
        folder = "Python" + version.replace(".", "")
        for_one_user = Path(os.environ.get("LOCALAPPDATA", ""), "Programs", "Python")
        for parent in (for_one_user, Path(os.environ.get("PROGRAMFILES", ""))):
            commands.append([str(parent / folder / "python.exe")])
        commands.append(["py", f"-{version}"])
    if platform.system() == "Darwin":
        commands.append([f"/Library/Frameworks/Python.framework/Versions/{version}/bin/python3"])
    return [*commands, [f"python{version}"]]


def _if_it_fits(command: "list[str]", version: str) -> str:
    """The path of the Python that this command starts, if the wheels are for it. Else ""."""
    # Or the newer "py" of Windows would try to download a version that is missing.
    variables = dict(os.environ, PYTHON_MANAGER_AUTOMATIC_INSTALL="false")
    try:
        answer = subprocess.check_output(
            [*command, "-I", "-c", _DESCRIBE], stderr=subprocess.DEVNULL, env=variables
        )
        usual, its_version, path = json.loads(answer.decode())
    except (OSError, ValueError, subprocess.CalledProcessError):
        return ""
    return path if usual and its_version == version else ""


def _damaged(place: str) -> str:
    return (
        f"This copy of the kit is not complete: {place} is missing or damaged.\n"
        "Copy the whole folder from the USB drive again. "
        "If your teacher changed that file, the kit must be packed again."
    )


def _stop(message: str) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(2)
